//! Writes a call as its user would.

use std::collections::BTreeMap;

use ofp_core::model::FloatType;

use super::call::{Call, Value};
use super::plan::{Driver, Form, Gives, Shape};
use crate::index::PRIMITIVES;
use crate::number::exact;

/// A call as Rust.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Printed {
    /// The `use` declarations that it needs.
    pub imports: Vec<String>,
    /// The statements that come first.
    pub statements: Vec<String>,
    /// The call itself.
    pub expression: String,
    /// The variable of each argument that is lent mutably, by its position.
    pub variables: BTreeMap<usize, String>,
}

struct Printer<'a> {
    drivers: &'a [Driver],
    printed: Printed,
    /// The paths that are imported, by their last names.
    names: BTreeMap<String, String>,
    taken: Vec<String>,
}

/// Writes a call.
pub fn print(call: &Call, drivers: &[Driver]) -> Printed {
    let mut printer = Printer {
        drivers,
        printed: Printed::default(),
        names: BTreeMap::new(),
        taken: vec!["got".into()],
    };
    printer.printed.expression = printer.call(call, true);
    let is_in_prelude =
        |path: &&String| ["std::vec::Vec", "std::boxed::Box"].contains(&path.as_str());
    let paths = printer.names.values().filter(|path| !is_in_prelude(path));
    printer
        .printed
        .imports
        .extend(paths.map(|path| format!("use {path};")));
    printer.printed.imports.sort();
    printer.printed
}

fn number(value: f64, ty: &str, has_suffix: bool) -> String {
    let digits = match ty {
        "bool" => return (value != 0.0).to_string(),
        "f32" => exact(value, FloatType::F32),
        "f64" | "" => exact(value, FloatType::F64),
        _ => format!("{value:.0}"),
    };
    if has_suffix && value.is_finite() {
        format!("{digits}_{ty}")
    } else {
        digits
    }
}

/// The least number of items after which a long list of plain numbers repeats itself.
fn period(items: &[Value]) -> usize {
    let is_plain = |it: &Value| match it {
        Value::Parts(parts) => {
            !parts.is_empty() && parts.iter().all(|it| matches!(it, Value::Number(..)))
        }
        other => matches!(other, Value::Number(..)),
    };
    let repeats = |step: &usize| {
        items.len().is_multiple_of(*step) && items[*step..] == items[..items.len() - step]
    };
    (1..=16)
        .filter(|_| items.len() > 16 && is_plain(&items[0]))
        .find(repeats)
        .unwrap_or(items.len())
}

impl Printer<'_> {
    /// The text with each path cut down to a name that is imported.
    fn short(&mut self, text: &str) -> String {
        let is_part = |c: char| c.is_alphanumeric() || "_:#".contains(c);
        let shorten = |run: &str| {
            let segments: Vec<_> = run.split("::").collect();
            let last_name = segments.iter().rposition(|it| !it.is_empty());
            let is_type = |it: &&str| it.starts_with(char::is_uppercase);
            let at = segments
                .iter()
                .position(is_type)
                .or(last_name.filter(|_| segments[0] == "crate"))
                .unwrap_or(0);
            if at == 0 || segments[0].is_empty() || PRIMITIVES.contains(&segments[0]) {
                return run.to_owned();
            }
            let path = segments[..=at].join("::");
            let is_free = *self
                .names
                .entry(segments[at].into())
                .or_insert(path.clone())
                == path;
            segments[if is_free { at } else { 0 }..].join("::")
        };
        let tight = text
            .replace(" ::<", "::<")
            .replace(" < ", "<")
            .replace("< ", "<")
            .replace(" >", ">");
        let letters: Vec<_> = tight.chars().collect();
        let runs = letters
            .chunk_by(|a, b| is_part(*a) == is_part(*b))
            .map(String::from_iter)
            .collect::<Vec<_>>();
        runs.iter().map(String::as_str).map(shorten).collect()
    }

    /// Binds a value to a new variable, and returns its name.
    fn bind(&mut self, wanted: &str, value: &str) -> String {
        let is_name = wanted != "self"
            && !wanted.starts_with('_')
            && syn::parse_str::<syn::Ident>(wanted).is_ok();
        let stem = if is_name { wanted } else { "value" };
        let mut names = [stem.to_owned()]
            .into_iter()
            .chain((2..).map(|count| format!("{stem}{count}")));
        let name = names
            .find(|it| !self.taken.contains(it) && !self.names.contains_key(it))
            .unwrap_or_default();
        self.taken.push(name.clone());
        self.printed
            .statements
            .push(format!("let mut {name} = {value};"));
        name
    }

    fn value(&mut self, value: &Value, shape: &Shape, has_suffix: bool) -> String {
        let mut each = |items: &[Value], shape: &Shape| {
            let item = |(at, item)| self.value(item, shape, has_suffix && at == 0);
            items
                .iter()
                .enumerate()
                .map(item)
                .collect::<Vec<_>>()
                .join(", ")
        };
        match (value, shape) {
            (_, Shape::Fixed(text)) => (*text).into(),
            (_, Shape::Lent(inner, is_mutable)) => format!(
                "&{}{}",
                if *is_mutable { "mut " } else { "" },
                self.value(value, inner, has_suffix)
            ),
            (Value::Number(value, ty), _) => number(*value, ty, has_suffix),
            (Value::Today(since, ty), _) => {
                format!("{}_{ty}", ofp_core::model::served::TODAY + *since as u64)
            }
            (Value::Made(call), _) => self.made(call),
            (Value::Repeated(item, times), Shape::List(inner, [before, after])) => {
                format!(
                    "{before}{}].repeat({times}){}",
                    self.value(item, inner, has_suffix),
                    &after[1..]
                )
            }
            (Value::Repeated(step, times), _) => {
                let value = self.value(step, shape, has_suffix);
                let last = self.printed.statements.last_mut();
                last.into_iter()
                    .for_each(|it| *it = format!("for _ in 0..{times} {{ {it} }}"));
                value
            }
            (Value::Items(items), Shape::Maybe(_)) if items.is_empty() => "None".into(),
            (Value::Items(items), Shape::Maybe(inner)) => format!("Some({})", each(items, inner)),
            (Value::Items(items), Shape::Array(inner, _)) => format!("[{}]", each(items, inner)),
            (Value::Items(items), Shape::List(inner, [before, after])) => match period(items) {
                all if all == items.len() => format!("{before}{}{after}", each(items, inner)),
                some => format!(
                    "{before}{}].repeat({}){}",
                    each(&items[..some], inner),
                    items.len() / some,
                    &after[1..]
                ),
            },
            (Value::Parts(parts), Shape::Parts(shapes, [before, between, after])) => {
                let parts: Vec<_> = parts
                    .iter()
                    .zip(shapes)
                    .map(|(part, shape)| self.value(part, shape, has_suffix))
                    .collect();
                format!("{}{}{after}", self.short(before), parts.join(between))
            }
            _ => unreachable!("a value has the shape that it was made for"),
        }
    }

    fn made(&mut self, call: &Call) -> String {
        let (text, driver) = (self.call(call, false), &self.drivers[call.key]);
        match driver.gives {
            Gives::Result(unwrapping) => text + unwrapping,
            _ => {
                self.printed.statements.push(text + ";");
                self.printed.variables.remove(&0).unwrap_or_default()
            }
        }
    }

    fn call(&mut self, call: &Call, is_entry: bool) -> String {
        let driver = &self.drivers[call.key];
        let (mut arguments, mut variables) = (Vec::new(), BTreeMap::new());
        for (at, (value, (name, shape))) in
            call.arguments.iter().zip(&driver.parameters).enumerate()
        {
            let is_receiver = at == 0 && matches!(driver.form, Form::Method(..));
            let is_kept = is_entry || at == 0 && driver.gives == Gives::Receiver;
            let mut text = match shape {
                Shape::Lent(inner, true) if is_kept => {
                    let text = self.value(value, inner, driver.needs_suffixes);
                    let (bare, end) = text
                        .strip_suffix("[..]")
                        .map_or((&*text, ""), |bare| (bare, "[..]"));
                    let variable = if self.taken.iter().any(|it| it == bare) {
                        bare.into()
                    } else {
                        self.bind(name, bare)
                    };
                    variables.insert(at, variable.clone());
                    format!("&mut {variable}{end}")
                }
                _ => self.value(value, shape, driver.needs_suffixes),
            };
            if is_receiver {
                text = text
                    .trim_start_matches("&mut ")
                    .trim_start_matches('&')
                    .into();
            } else if !driver.needs_suffixes
                && let Some(array) = text.strip_suffix("[..]")
            {
                text = array.into();
            }
            arguments.push(text);
        }
        self.printed.variables = variables;
        match &driver.form {
            Form::Function(path) => format!("{}({})", self.short(path), arguments.join(", ")),
            Form::Method(name, import) => {
                if let Some(path) = import
                    && self.short(path) == *path
                {
                    self.printed.imports.push(format!("use {path} as _;"));
                }
                format!(
                    "{}.{}({})",
                    arguments[0],
                    self.short(name),
                    arguments[1..].join(", ")
                )
            }
            Form::Operator(sign) if arguments.len() == 1 => format!("({sign}{})", arguments[0]),
            Form::Operator(sign) => format!("({})", arguments.join(&format!(" {sign} "))),
            Form::Fields(path) => {
                let fields = driver
                    .parameters
                    .iter()
                    .zip(arguments)
                    .map(|((name, _), text)| format!("{name}: {text}"));
                format!(
                    "{} {{ {} }}",
                    self.short(path),
                    fields.collect::<Vec<_>>().join(", ")
                )
            }
            Form::Excerpt(excerpt) => {
                let mut text = excerpt.pieces[0].clone();
                for (slot, piece) in call.slots(self.drivers).iter().zip(&excerpt.pieces[1..]) {
                    let digits = number(slot.value, "", false);
                    let (suffix, rest) =
                        piece.split_at(if piece.starts_with("_f") { 4 } else { 0 });
                    let is_bracketed =
                        slot.value < 0.0 && (rest.starts_with('.') || text.ends_with('-'));
                    text += &if is_bracketed {
                        format!("({digits}{suffix}){rest}")
                    } else {
                        digits + piece
                    };
                }
                if excerpt.imports.is_empty() {
                    return self.short(&text);
                }
                self.printed.imports.clone_from(&excerpt.imports);
                self.printed.statements = text.lines().map(String::from).collect();
                self.printed.statements.pop().unwrap_or_default()
            }
        }
    }
}
