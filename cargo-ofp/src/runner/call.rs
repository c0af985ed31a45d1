//! One call as data: a driver, and the values of its arguments.

use ofp_core::model::FloatType;

use super::plan::{Driver, Form, Gives, Shape};

/// An argument, or a part of one.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A number or a truth value, and its type; no type for a literal of an excerpt.
    Number(f64, &'static str),
    /// The items of a list, an array or an `Option`, or the literals of an excerpt.
    Items(Vec<Value>),
    /// The parts of a tuple or the like.
    Parts(Vec<Value>),
    /// What another driver gives.
    Made(Call),
    /// An integer of this type, so much after [`TODAY`](ofp_core::model::served::TODAY).
    Today(f64, &'static str),
    /// A list of one item, or the result of one step, that is repeated so many times.
    Repeated(Box<Value>, usize),
}

/// A call of the driver with this key.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// The driver's index in the plan.
    pub key: usize,
    /// A value for each of its parameters.
    pub arguments: Vec<Value>,
}

/// A number of a call.
#[derive(Clone, Debug)]
pub struct Slot {
    /// What the called function most likely calls it, such as `self.rate` or `xs[2]`.
    pub name: String,
    /// Its value.
    pub value: f64,
    /// Its type, if that is known.
    pub ty: &'static str,
}

impl Slot {
    /// The number to write here so that arithmetic in this type sees `value`.
    pub fn written(&self, value: f64, float: FloatType) -> f64 {
        match self.ty.is_empty() && float == FloatType::F32 && float.round(value) == value {
            true => (value as f32).to_string().parse().unwrap_or(value),
            false => value,
        }
    }

    /// Whether it takes fractions.
    pub fn is_float(&self) -> bool {
        is_float(self.ty)
    }

    /// Whether the function would see this number in it.
    pub fn holds(&self, seen: f64) -> bool {
        self.value == seen || self.ty.is_empty() && f64::from(self.value as f32) == seen
    }
}

fn is_float(ty: &str) -> bool {
    ["f64", "f32", ""].contains(&ty)
}

/// The nearest value that the type has.
pub fn fitted(value: f64, ty: &str) -> f64 {
    // A `usize` is apt to be a length, which would take all memory. Any whole f64 is printed exactly.
    let bits = ty
        .get(1..)
        .and_then(|bits| bits.parse().ok())
        .unwrap_or(32)
        .min(62);
    match ty {
        "f32" => f64::from(value as f32),
        _ if is_float(ty) => value,
        _ if value.is_nan() => 0.0,
        "bool" => f64::from(u8::from(value > 0.5)),
        _ if ty.starts_with('u') => value.round().clamp(0.0, 2f64.powi(bits) - 1.0) + 0.0,
        _ => {
            value
                .round()
                .clamp(1.0 - 2f64.powi(bits - 1), 2f64.powi(bits - 1) - 1.0)
                + 0.0
        }
    }
}

/// Is shown each value with its name and shape, before its parts. `shape` is `None` in an excerpt.
pub type Visitor<'v> = dyn FnMut(&str, Option<&Shape>, &mut Value) + 'v;

impl Value {
    fn put(&self, tape: &mut Vec<f64>) {
        match self {
            Self::Number(value, _) => tape.push(*value),
            Self::Items(values) | Self::Parts(values) => {
                tape.extend(matches!(self, Self::Items(_)).then_some(values.len() as f64));
                values.iter().for_each(|value| value.put(tape));
            }
            Self::Made(call) => tape.extend(call.tape()),
            Self::Today(since, _) => tape.extend([f64::INFINITY, *since]),
            Self::Repeated(once, times) => {
                tape.push(-(*times as f64));
                let Self::Made(step) = &**once else {
                    return once.put(tape);
                };
                step.arguments[0].put(tape);
                tape.push(step.key as f64);
                step.arguments[1..].iter().for_each(|value| value.put(tape));
            }
        }
    }

    fn visit(
        &mut self,
        name: &str,
        shape: Option<&Shape>,
        drivers: &[Driver],
        visitor: &mut Visitor<'_>,
    ) {
        if let Some(Shape::Lent(inner, _)) = shape {
            return self.visit(name, Some(inner), drivers, visitor);
        }
        visitor(name, shape, self);
        match (self, shape) {
            (Self::Made(call), _) => call.visit_as(name, drivers, visitor),
            (Self::Repeated(item, _), Some(Shape::List(inner, _))) => {
                item.visit(&format!("{name}[0]"), Some(inner), drivers, visitor)
            }
            (Self::Repeated(step, _), _) => step.visit(name, shape, drivers, visitor),
            (Self::Items(items), Some(Shape::Maybe(inner))) => items
                .iter_mut()
                .for_each(|it| it.visit(name, Some(inner), drivers, visitor)),
            (Self::Items(items), _) => {
                let inner = match shape {
                    Some(Shape::List(inner, _) | Shape::Array(inner, _)) => Some(&**inner),
                    _ => None,
                };
                for (at, item) in items.iter_mut().enumerate() {
                    item.visit(&format!("{name}[{at}]"), inner, drivers, visitor);
                }
            }
            (Self::Parts(parts), Some(Shape::Parts(shapes, [_, between, _]))) => {
                for (at, (part, shape)) in parts.iter_mut().zip(shapes).enumerate() {
                    let name = match *between {
                        "" => name.into(),
                        ", " => format!("{name}.{at}"),
                        _ => format!("{name}.{}", ["start", "end"][at]),
                    };
                    part.visit(&name, Some(shape), drivers, visitor);
                }
            }
            _ => {}
        }
    }
}

impl Call {
    /// What the executable is sent.
    pub fn tape(&self) -> Vec<f64> {
        let mut tape = vec![self.key as f64];
        self.arguments.iter().for_each(|value| value.put(&mut tape));
        tape
    }

    /// Shows the visitor every value.
    pub fn visit(&mut self, drivers: &[Driver], visitor: &mut Visitor<'_>) {
        self.visit_as("", drivers, visitor);
    }

    /// How many calls have changed the value that this one gives, itself included.
    pub fn steps(&self, drivers: &[Driver]) -> usize {
        match (drivers[self.key].gives, self.arguments.first()) {
            (Gives::Receiver, Some(Value::Made(before))) => 1 + before.steps(drivers),
            _ => 0,
        }
    }

    /// `whole` names the value that it makes. What is fed to a value in turn is named `pushed[i]`.
    fn visit_as(&mut self, whole: &str, drivers: &[Driver], visitor: &mut Visitor<'_>) {
        let (driver, steps) = (&drivers[self.key], self.steps(drivers));
        for (at, value) in self.arguments.iter_mut().enumerate() {
            let parameter = driver.parameters.get(at);
            let name = match (parameter, at) {
                (None, _) => whole.into(),
                (Some((name, _)), _) if name.is_empty() => whole.into(),
                (Some((name, _)), _) if whole.is_empty() => name.clone(),
                (_, 0) if steps > 0 => whole.into(),
                _ if steps > 0 && driver.parameters.len() == 2 => format!("pushed[{}]", steps - 1),
                _ if steps > 0 => format!("pushed[{}].{}", steps - 1, at - 1),
                (Some((name, _)), _) => format!("{whole}.{name}"),
            };
            value.visit(&name, parameter.map(|(_, shape)| shape), drivers, visitor);
        }
    }

    /// Its numbers, in order.
    pub fn slots(&self, drivers: &[Driver]) -> Vec<Slot> {
        let mut slots = Vec::new();
        self.clone().visit(drivers, &mut |name, _, value| {
            if let &mut Value::Number(value, ty) = value {
                slots.push(Slot {
                    name: name.into(),
                    value,
                    ty,
                });
            }
        });
        slots
    }

    /// The same call with these numbers, as far as their types have them.
    pub fn with(&self, drivers: &[Driver], numbers: impl IntoIterator<Item = f64>) -> Self {
        let (mut call, mut numbers) = (self.clone(), numbers.into_iter());
        call.visit(drivers, &mut |_, _, value| {
            if let Value::Number(value, ty) = value {
                *value = fitted(numbers.next().unwrap_or(*value), ty);
            }
        });
        call
    }

    /// The same call with another number in one slot.
    pub fn with_one(&self, drivers: &[Driver], slot: usize, value: f64) -> Self {
        let before = self
            .slots(drivers)
            .into_iter()
            .take(slot)
            .map(|it| it.value);
        self.with(drivers, before.chain([value]))
    }

    /// The same call with one step fewer, for each step that changes one of its values.
    pub fn without_a_step(&self, drivers: &[Driver]) -> Vec<Self> {
        let without = |mut number: usize| {
            let (mut call, mut is_dropped) = (self.clone(), false);
            call.visit(drivers, &mut |_, _, value| {
                if !is_dropped
                    && let Value::Made(step) = value
                    && step.steps(drivers) > 0
                {
                    match number.checked_sub(1) {
                        Some(left) => number = left,
                        None => (*value, is_dropped) = (step.arguments[0].clone(), true),
                    }
                }
            });
            is_dropped.then_some(call)
        };
        (0..).map_while(without).collect()
    }

    /// Whether it is cut from a test, and so has that test's imports and file.
    pub fn is_from_a_test(&self, drivers: &[Driver]) -> bool {
        matches!(&drivers[self.key].form, Form::Excerpt(it) if !it.imports.is_empty())
    }
}
