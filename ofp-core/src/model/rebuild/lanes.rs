//! The floats in a value of another crate, its *lanes*, as read from what `Debug` printed.

use std::rc::Rc;

use super::graph::Key;
use crate::model::FloatType;
use crate::model::event::{self, Event};

/// How code names the lanes of a short vector that prints no names.
pub const AXES: [&str; 4] = ["x", "y", "z", "w"];

/// How the lanes of a value lie.
#[derive(Default)]
pub struct Layout {
    /// The way to each lane.
    pub paths: Vec<Vec<Key>>,
    /// How many lanes are printed together: a row or a column of a matrix, or all of a vector.
    pub width: usize,
    /// Whether it prints its length, and so may have another in another call.
    pub is_list: bool,
    pub is_quaternion: bool,
}

/// One value that was shown.
pub struct Lanes {
    pub layout: Rc<Layout>,
    pub values: Vec<f64>,
    pub float: FloatType,
    /// Whether it lies in a `Some`.
    pub is_optional: bool,
    /// Whether it is a plain float there.
    pub is_scalar: bool,
}

impl Layout {
    pub fn is_complex(&self) -> bool {
        matches!(&self.paths[..], [first, _] if *first == [Key::of("re")])
    }

    /// The way to the part that code reaches by a key that `Debug` does not print: an index into
    /// a short vector, a pair of indexes, a quaternion's `i`, or the `coords` that are all of it.
    pub fn way_to(&self, key: &Key) -> Option<&[Key]> {
        (self.paths.first()?.first()? != key).then_some(())?;
        let lane = match key {
            Key::Index(index) if matches!(self.paths[0][0], Key::Name(_)) => *index as usize,
            Key::Name(name) if name == "coords" => return Some(&[]),
            Key::Name(name) if self.is_quaternion => {
                ["i", "j", "k"].iter().position(|it| it == name)?
            }
            Key::Name(name) => {
                let (row, column) = name.trim_matches(['[', ']', '(', ')']).split_once(", ")?;
                let [row, column]: [usize; 2] = [row.parse().ok()?, column.parse().ok()?];
                // Arrays, which are indexed by an array, print rows. Matrices print columns.
                match name.starts_with("[[") {
                    true => row * self.width + column,
                    false => column * self.width + row,
                }
            }
            Key::Index(_) => return None,
        };
        self.paths.get(lane).map(Vec::as_slice)
    }
}

/// The floats that lie side by side in one pair of brackets, or the one float of a field.
struct Group {
    fields: Vec<String>,
    values: Vec<f64>,
    is_field: bool,
}

/// The groups of floats in a text, and its first integer.
fn groups(text: &str, float: FloatType) -> (Vec<Group>, Option<usize>) {
    let (mut groups, mut integer) = (Vec::<Group>::new(), None);
    // The field that each open bracket is at.
    let (mut fields, mut is_open) = (vec![None::<&str>], false);
    let is_mark = |c: char| ",:=()[]{}".contains(c);
    for piece in text.split_inclusive(is_mark) {
        let word = piece.trim_end_matches(is_mark).trim();
        let value = match float {
            FloatType::F32 => word.parse::<f32>().map(f64::from),
            FloatType::F64 => word.parse(),
        };
        match (word.parse::<i64>(), value) {
            (Ok(whole), _) => integer = integer.or(Some(whole as usize)),
            (_, Ok(value)) if !piece.ends_with(':') => {
                let is_field = fields.last().is_some_and(Option::is_some);
                match groups.last_mut().filter(|_| is_open && !is_field) {
                    Some(group) => group.values.push(value),
                    None => groups.push(Group {
                        fields: fields.iter().flatten().map(|it| it.to_string()).collect(),
                        values: vec![value],
                        is_field,
                    }),
                }
                is_open = true;
            }
            _ => {}
        }
        match piece.chars().next_back() {
            Some(':') => fields
                .last_mut()
                .into_iter()
                .for_each(|it| *it = Some(word)),
            Some('(' | '[' | '{') => fields.push(None),
            Some(')' | ']' | '}') => (_, is_open) = (fields.pop(), false),
            _ => {}
        }
    }
    (groups, integer)
}

impl Lanes {
    /// The value whose text these events start with.
    pub fn logged(events: &[Event]) -> Option<Self> {
        let is_text = |it: &&Event| it.tag & (event::STEP | event::ROLE) == event::TEXT;
        let marks = events.first().filter(is_text)?.tag;
        let bytes = events.iter().take_while(is_text);
        let bytes: Vec<u8> = bytes.flat_map(|it| it.bits.to_le_bytes()).collect();
        let float = match marks & event::SINGLE {
            0 => FloatType::F64,
            _ => FloatType::F32,
        };
        let text = String::from_utf8_lossy(&bytes);
        Self::read(
            text.trim_end_matches('\0'),
            float,
            marks & event::QUATERNION != 0,
        )
    }

    fn read(text: &str, float: FloatType, is_quaternion: bool) -> Option<Self> {
        let content = text.strip_prefix("Some(");
        let (groups, length) = groups(content.unwrap_or(text), float);
        let values: Vec<f64> = groups.iter().flat_map(|it| it.values.clone()).collect();
        let are_fields = groups.iter().all(|it| it.is_field);
        let is_list = length.is_some() && !groups.iter().any(|it| it.is_field);
        let divides = |width: &usize| *width > 0 && values.len() % width == 0;
        let width = match &groups[..] {
            [] => return None,
            // A matrix on the heap prints one list, and then its height.
            [_] if is_list => length.filter(divides).unwrap_or(values.len()),
            [first, ..] if !are_fields => Some(first.values.len())
                .filter(divides)
                .unwrap_or(values.len()),
            _ => values.len(),
        };
        let index = |at: usize| Key::Index(at as i64);
        let mut paths = Vec::new();
        for (number, group) in groups.iter().enumerate() {
            let (count, fields) = (group.values.len(), &group.fields);
            let has_namesake = || groups.iter().filter(|it| it.fields == *fields).count() > 1;
            let mut way: Vec<Key> = fields.iter().map(|it| Key::of(it)).collect();
            way.extend((!is_list && has_namesake()).then(|| index(number)));
            for at in 0..count {
                let (lane, way) = (paths.len(), way.iter().cloned());
                paths.push(match () {
                    _ if is_list && width == values.len() => vec![index(lane)],
                    _ if is_list => vec![index(lane / width), index(lane % width)],
                    _ if group.is_field => way.collect(),
                    _ if count == 1 => way.chain([Key::of("0")]).collect(),
                    _ if count <= AXES.len() => {
                        way.chain(AXES.get(at).map(|it| Key::of(it))).collect()
                    }
                    _ => way.chain([index(at)]).collect(),
                });
            }
        }
        Some(Self {
            layout: Rc::new(Layout {
                paths,
                width,
                is_list,
                is_quaternion,
            }),
            values,
            float,
            is_optional: content.is_some(),
            is_scalar: content.is_some_and(|it| it.trim_end_matches(')').parse::<f64>().is_ok()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(text: &str) -> String {
        let lanes = Lanes::read(text, FloatType::F64, false).unwrap();
        let paths = lanes.layout.paths.iter().zip(&lanes.values);
        let each = paths.map(|(path, x)| {
            format!(
                "{}={x} ",
                path.iter().map(Key::to_string).collect::<String>()
            )
        });
        format!("{}by {}", each.collect::<String>(), lanes.layout.width)
    }

    #[test]
    fn lanes_are_named_as_code_reads_them() {
        assert_eq!(
            named("Vec3(1.0, -2e-7, NaN)"),
            ".x=1 .y=-0.0000002 .z=NaN by 3"
        );
        assert_eq!(named("Some([[1.0, inf]])"), ".x=1 .y=inf by 2");
        assert_eq!(named("Complex { re: 1.0, im: 2.0 }"), ".re=1 .im=2 by 2");
        assert_eq!(named("Radians(0.5)"), ".0=0.5 by 1");
        assert_eq!(
            named("Mat2 { x_axis: Vec2(1.0, 2.0), y_axis: Vec2(3.0, 4.0) }"),
            ".x_axis.x=1 .x_axis.y=2 .y_axis.x=3 .y_axis.y=4 by 2"
        );
        assert_eq!(
            named("[[1.0, 2.0], [3.0, 4.0]]"),
            "[0].x=1 [0].y=2 [1].x=3 [1].y=4 by 2"
        );
    }

    #[test]
    fn a_value_that_prints_its_length_is_a_list() {
        assert_eq!(
            named("[1.0, 2.0], shape=[2], strides=[1]"),
            "[0]=1 [1]=2 by 2"
        );
        let matrix = "[0][0]=1 [0][1]=2 [1][0]=3 [1][1]=4 by 2";
        assert_eq!(named("[[1.0, 2.0],\n [3.0, 4.0]], shape=[2, 2]"), matrix);
        assert_eq!(
            named("S { data: [1.0, 2.0, 3.0, 4.0], rows: Dyn(2) }"),
            matrix
        );
        assert!(Lanes::read("Rng { index: 64 }", FloatType::F64, false).is_none());
    }
}
