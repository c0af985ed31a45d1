//! The arguments of a function, as columns of numbers that can be moved and made longer.

mod arbitrary;
mod layout;
mod literal;
mod moves;
mod recorded;

use ofp_core::model::FloatType;

pub use arbitrary::{Style, arbitrary};
pub use layout::{Container, Layout, Scalar, Shape};
pub use literal::Speller;
pub use moves::{Moved, Reach, challenges, explorations};
pub use recorded::{Recorded, recorded};

use crate::interpreter::machine::{Kind, Number, Tag, Value, from_items};

/// One value for each of a function's arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct Data {
    /// What a generic float stands for.
    pub float: FloatType,
    /// The length of each list of the layout.
    pub lengths: Vec<usize>,
    /// The values of each of its columns, row by row.
    pub columns: Vec<Vec<f64>>,
    /// The options that are `None`, each by its number and its row.
    pub absent: Vec<(usize, usize)>,
}

impl Data {
    /// How many numbers the longest column holds.
    pub fn len(&self) -> usize {
        self.columns.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// The length of the longest list.
    pub fn longest(&self) -> usize {
        self.lengths.iter().copied().max().unwrap_or(0)
    }

    /// Whether the lists that are in no other, and whose types leave their lengths open, have one.
    pub fn is_even(&self, layout: &Layout<'_>) -> bool {
        let lists = layout.open_lists();
        lists
            .iter()
            .all(|&list| self.lengths[list] == self.lengths[lists[0]])
    }

    pub fn is_finite(&self) -> bool {
        self.columns.iter().flatten().all(|value| value.is_finite())
    }
}

impl<'a> Layout<'a> {
    /// The arguments, for the interpreter.
    pub fn arguments(&self, data: &Data) -> Vec<Value<'a>> {
        let values = self.parameters.iter();
        values
            .map(|(_, shape)| self.value(shape, data, 0))
            .collect()
    }

    fn value(&self, shape: &Shape<'a>, data: &Data, row: usize) -> Value<'a> {
        let each = |shapes: &[Shape<'a>]| -> Vec<_> {
            shapes.iter().map(|s| self.value(s, data, row)).collect()
        };
        match shape {
            Shape::Column(column) => {
                let (value, described) = (data.columns[*column][row], &self.columns[*column]);
                match described.scalar {
                    Scalar::Float(float) => {
                        let mut number =
                            Number::new(value, Kind::Float(float.unwrap_or(data.float)));
                        number.column = Some(*column as u16);
                        if described.is_data() {
                            number.items = 1 << ((row * self.columns.len() + column) % 64);
                        }
                        Value::Number(number)
                    }
                    Scalar::Int(least, _) => Value::Int(value as i64, least == 0),
                    Scalar::Choice(_) => Value::Bool(value != 0.0),
                }
            }
            Shape::Variant(column, _, item) => {
                let variant = &item.variants[data.columns[*column][row] as usize];
                Value::record(Tag::Named(&variant.ident), [])
            }
            Shape::List(list, of) => {
                let length = data.lengths[*list];
                let rows = row * length..(row + 1) * length;
                let items: Vec<_> = rows.map(|row| self.value(of, data, row)).collect();
                match self.lists[*list].container {
                    Container::Iterator => from_items(items.into_iter()),
                    container => Value::list(items, matches!(container, Container::Array(_))),
                }
            }
            Shape::Array(items) => Value::list(each(items), true),
            Shape::Tuple(items) => Value::record(Tag::Tuple, each(items)),
            Shape::Struct(_, item, fields) => {
                let names = item.fields.iter().map(|field| field.ident.as_ref());
                let mut fields: Vec<_> = names
                    .zip(each(fields).into_iter().map(Value::cell))
                    .collect();
                fields.sort_by_key(|(name, _)| *name);
                Value::Record(Tag::Named(&item.ident), fields)
            }
            Shape::Ref(_, to) => self.value(to, data, row).lent(),
            Shape::Option(option, _) if data.absent.contains(&(*option, row)) => {
                Value::option(None)
            }
            Shape::Option(_, content) => Value::option(Some(self.value(content, data, row))),
            Shape::Opaque => Value::Opaque,
        }
    }

    /// Each number under the name that the user would give it. A long column that repeats itself
    /// is given once, as in `xs[0..1000]` or `xs[(1..1000).step_by(4)]`.
    pub fn named(&self, data: &Data) -> Vec<(String, f64)> {
        let mut named = Vec::new();
        for (index, (column, values)) in self.columns.iter().zip(&data.columns).enumerate() {
            let first_list = column.lists.first().copied();
            let group = self
                .columns
                .iter()
                .position(|c| c.lists.first() == first_list.as_ref());
            let group = group.filter(|_| first_list.is_some()).unwrap_or(index);
            let period = period(values).filter(|_| column.lists.len() == 1);
            for (row, &value) in values.iter().enumerate().take(period.unwrap_or(usize::MAX)) {
                let end = values.len();
                let name = match period {
                    Some(1) => column.path.replace("[]", &format!("[0..{end}]")),
                    Some(step) => column
                        .path
                        .replace("[]", &format!("[({row}..{end}).step_by({step})]")),
                    None => column.name(&data.lengths, row),
                };
                named.push(((group, row * data.len() / end), name, value));
            }
        }
        named.sort_by_key(|(order, ..)| *order);
        named
            .into_iter()
            .map(|(_, name, value)| (name, value))
            .collect()
    }
}

/// After how many values a long column repeats itself, if after a few.
fn period(values: &[f64]) -> Option<usize> {
    const FEW: usize = 16;
    let repeats = |&step: &usize| {
        values.len().is_multiple_of(step) && values[step..] == values[..values.len() - step]
    };
    (1..=FEW).filter(|_| values.len() > FEW).find(repeats)
}
