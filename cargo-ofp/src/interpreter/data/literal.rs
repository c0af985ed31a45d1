//! Data written as Rust, for a generated test.

use ofp_core::model::FloatType;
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

/// A float as clippy likes it: with its digits in threes, if they are many.
pub fn float_literal(value: f64, float: FloatType) -> String {
    let text = match float {
        _ if value.is_nan() => return format!("{}::NAN", float.name()),
        _ if value == f64::INFINITY => return format!("{}::INFINITY", float.name()),
        _ if value.is_infinite() => return format!("{}::NEG_INFINITY", float.name()),
        FloatType::F32 => format!("{:?}", value as f32),
        FloatType::F64 => format!("{value:?}"),
    };
    let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let (sign, digits) = digits.split_at(usize::from(digits.starts_with('-')));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if whole.len() <= 5 && fraction.len() <= 5 {
        return text;
    }
    let joined = |parts: Vec<&[u8]>| String::from_utf8_lossy(&parts.join(&b'_')).into_owned();
    let whole = joined(whole.as_bytes().rchunks(3).rev().collect());
    format!(
        "{sign}{whole}.{}{exponent}",
        joined(fraction.as_bytes().chunks(3).collect())
    )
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
                    Scalar::Float(None) if row == 0 && value.is_finite() => {
                        format!("{}_{}", float_literal(value, float), float.name())
                    }
                    Scalar::Float(_) => float_literal(value, float),
                    Scalar::Int(..) => float_literal(value, FloatType::F64).replace(".0", ""),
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
    use super::*;

    #[test]
    fn long_literals_are_grouped() {
        let written =
            [0.1, -1_000_000.1, 1.234_567e-30, 1e24].map(|v| float_literal(v, FloatType::F64));
        assert_eq!(written, ["0.1", "-1_000_000.1", "1.234_567e-30", "1e24"]);
        assert_eq!(float_literal(0.1f32.into(), FloatType::F32), "0.1");
    }
}
