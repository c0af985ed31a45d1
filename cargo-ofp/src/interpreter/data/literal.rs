//! Data written as Rust, for a generated test.

use ofp_core::engine::printer::{grouped, grouped_literal, suffixed_literal};
use syn::Ident;

use super::{Container, Data, Layout, Scalar, Shape, period};
use crate::index::items::{Items, Surroundings, is_private};

/// The most items that a test spells out.
const MOST_ITEMS: usize = 64;

/// Writes the names and values that a test needs, or `None` where the test could not.
pub struct Speller<'a> {
    pub items: &'a Items,
    /// The module that the test imports everything from. With none, it stands in a patch module
    /// and sees only what the whole crate does.
    pub inside: Option<&'a [String]>,
}

impl Speller<'_> {
    /// Whether the test can use something that is private to a module.
    pub fn sees(&self, home: &Surroundings, is_private: bool) -> bool {
        !is_private || self.inside.unwrap_or_default().starts_with(&home.module)
    }

    /// The path of an item.
    pub fn path(&self, home: &Surroundings, name: &Ident, is_private: bool) -> Option<String> {
        if self.inside == Some(&home.module) {
            return Some(name.to_string());
        }
        let modules: String = home.module.iter().map(|name| format!("{name}::")).collect();
        let is_seen = self.sees(home, is_private) && self.items.is_open(&home.module);
        is_seen.then(|| format!("crate::{modules}{name}"))
    }

    /// An expression for a value of this shape.
    pub fn value(
        &self,
        layout: &Layout<'_>,
        shape: &Shape<'_>,
        data: &Data,
        row: usize,
    ) -> Option<String> {
        let each = |shapes: &[Shape<'_>]| -> Option<Vec<String>> {
            shapes
                .iter()
                .map(|shape| self.value(layout, shape, data, row))
                .collect()
        };
        Some(match shape {
            Shape::Column(column) => {
                let (value, float) = (data.columns[*column][row], layout.float_of(*column, data));
                match layout.columns[*column].scalar {
                    Scalar::Float(None) if row == 0 => suffixed_literal(float, value),
                    Scalar::Float(_) => grouped_literal(float, value),
                    Scalar::Int(..) => grouped(format!("{value:.0}")),
                    Scalar::Choice(_) => (value != 0.0).to_string(),
                }
            }
            Shape::Variant(column, home, item) => {
                let variant = &item.variants[data.columns[*column][row] as usize].ident;
                format!(
                    "{}::{variant}",
                    self.path(home, &item.ident, is_private(&item.vis))?
                )
            }
            Shape::List(list, of) => {
                let (container, items) = (layout.lists[*list].container, |of| {
                    self.items(layout, (*list, of), data, row)
                });
                match (container, &**of) {
                    (Container::Iterator, Shape::Ref(false, of)) => {
                        format!("{}.iter()", items(of)?)
                    }
                    (Container::Iterator, _) => format!("IntoIterator::into_iter({})", items(of)?),
                    (Container::Owned | Container::Deque, _) => format!("{}.into()", items(of)?),
                    (Container::Slice | Container::Array(_), _) => items(of)?,
                }
            }
            Shape::Array(items) => format!("[{}]", each(items)?.join(", ")),
            Shape::Tuple(items) => format!("({})", each(items)?.join(", ")),
            Shape::Struct(home, item, fields) => {
                let name = self.path(home, &item.ident, is_private(&item.vis))?;
                let fields = item.fields.iter().zip(each(fields)?).map(|(field, value)| {
                    let label = field.ident.as_ref().map(|name| format!("{name}: "));
                    (self.sees(home, is_private(&field.vis)))
                        .then(|| label.unwrap_or_default() + &value)
                });
                let fields = fields.collect::<Option<Vec<_>>>()?.join(", ");
                match item.fields {
                    syn::Fields::Unnamed(_) => format!("{name}({fields})"),
                    _ => format!("{name} {{ {fields} }}"),
                }
            }
            Shape::Ref(is_mutable, to) => {
                let borrow = if *is_mutable { "&mut " } else { "&" };
                format!("{borrow}{}", self.value(layout, to, data, row)?)
            }
            Shape::Option(option, _) if data.absent.contains(&(*option, row)) => "None".into(),
            Shape::Option(_, content) => {
                format!("Some({})", self.value(layout, content, data, row)?)
            }
            Shape::Opaque => return None,
        })
    }

    /// The items of a list, as an array or else a `Vec`.
    fn items(
        &self,
        layout: &Layout<'_>,
        (list, of): (usize, &Shape<'_>),
        data: &Data,
        row: usize,
    ) -> Option<String> {
        let length = data.lengths[list];
        let repeats = match (of, layout.lists[list].container) {
            (_, Container::Array(_)) => None,
            (Shape::Column(column), _) => period(&data.columns[*column]).filter(|_| row == 0),
            _ => None,
        };
        let count = Some(repeats.unwrap_or(length)).filter(|count| *count <= MOST_ITEMS)?;
        let items = (0..count).map(|i| self.value(layout, of, data, row * length + i));
        let items = items.collect::<Option<Vec<_>>>()?.join(", ");
        Some(match repeats {
            Some(step) => format!("[{items}].repeat({})", length / step),
            None => format!("[{items}]"),
        })
    }
}

#[cfg(test)]
mod tests {
    use ofp_core::engine::Argument;
    use ofp_core::model::FloatType;

    use super::*;

    /// The arguments of `f` that hold these inputs.
    fn spelled(source: &str, inputs: &[(&str, f64)]) -> Option<String> {
        let items = Items::of_text(source);
        let layout = Layout::of(&items, items.functions("f")[0]);
        let input = |&(name, value): &(&str, f64)| Argument {
            name: name.into(),
            value,
            condition: 1.0,
        };
        let data = layout.holding(&Vec::from_iter(inputs.iter().map(input)), FloatType::F32)?;
        let speller = Speller {
            items: &items,
            inside: Some(&[]),
        };
        let values = layout
            .parameters
            .iter()
            .map(|it| speller.value(&layout, &it.1, &data, 0));
        Some(values.collect::<Option<Vec<_>>>()?.join("; "))
    }

    #[test]
    fn each_input_of_a_finding_has_its_place() {
        let source = "struct P { x: f64, on: bool } fn f<T>(p: &P, xs: &[f64], n: u32, t: T) {}";
        let inputs = [
            ("p.x", 1e-9),
            ("xs[1]", 2.5),
            ("n as f64", 1e6),
            ("*t", 0.1),
        ];
        let expected = "&P { x: 1e-9, on: false }; &[2.5, 2.5]; 1_000_000; 0.1_f32";
        assert_eq!(spelled(source, &inputs).unwrap(), expected);
        assert_eq!(spelled(source, &[inputs[1], ("p.mean()", 1.0)]), None);
        assert_eq!(spelled(source, &inputs[..1]), None);
    }
}
