//! A formula as Rust, in given names and a given number type.

use std::collections::HashMap;

use super::formula::{Guard, Head, Series, Step, Term};
use super::lints::of_literals;
use super::number::{NumberType, grouped_literal};
use super::precedence::{Precedence, Text};
use super::text::{WIDTH, comment, indented};
use crate::engine::graph::constant_name;
use crate::model::FloatType;

/// Writes the parts of a formula.
#[derive(Clone)]
pub struct Renderer {
    /// The type that the formula's own is written as.
    pub number: NumberType,
    /// What variables, and constants such as `f64::consts::PI`, are written as if not as themselves.
    pub names: HashMap<String, Text>,
    /// Expressions, without white space, whose values variables already hold.
    pub known: HashMap<String, String>,
    /// `core` or `std`, as the path of a constant starts; `None` if `consts` is imported.
    pub library: Option<&'static str>,
}

impl Renderer {
    /// One that writes a formula in its own names and type.
    pub fn plain(float: FloatType) -> Self {
        Self {
            number: NumberType::plain(float),
            names: HashMap::new(),
            known: HashMap::new(),
            library: Some("core"),
        }
    }

    /// A term.
    pub fn text(&self, Term(head, operands): &Term) -> Text {
        let number = &self.number;
        let texts: Vec<_> = operands.iter().map(|operand| self.text(operand)).collect();
        let list = |texts: &[Text]| Vec::from_iter(texts.iter().map(|it| &*it.0)).join(", ");
        let call = |path: &str| match operands.is_empty() {
            true => Text::atom(path),
            false => Text::atom(format!("{path}({})", list(&texts))),
        };
        let text = match head {
            Head::Name(name) => self.names.get(name).cloned().unwrap_or(Text::atom(name)),
            Head::Number(float, value) => self.constant(*float, *value),
            Head::Infix(symbol) => texts[0].infix(symbol, &texts[1]),
            Head::Prefix(sign) => {
                let operand = match texts[0].0.starts_with(*sign) {
                    true => format!("({})", texts[0]),
                    false => texts[0].at(Precedence::Prefix),
                };
                Text(format!("{sign}{operand}"), Precedence::Prefix)
            }
            // `Float` has no `clamp` in older releases of num-traits. The function passes a NaN on too.
            Head::Method("clamp") if number.has_num_traits => call("num_traits::clamp"),
            Head::Method(name) => {
                // A method is called through a reference as it is.
                let is_name = |it: &&str| it.chars().all(|c| c.is_alphanumeric() || c == '_');
                let behind = texts[0].0.strip_prefix('*').filter(is_name);
                let receiver = behind.map_or(texts[0].clone(), Text::atom);
                receiver.dot(&format!("{name}({})", list(&texts[1..])))
            }
            Head::Associated(_, name) if number.is_open() => call(&number.associated(name)),
            Head::Associated(float, name) => call(&format!("{}::{name}", float.name())),
            Head::Wider(mode, name) => call(&format!("{mode:?}::{name}")),
            Head::Path(path) => call(path),
            Head::Cast(ty) => texts[0].cast(ty),
            Head::Array => Text::atom(format!("[{}]", list(&texts))),
            Head::Series(table) => {
                let converted = match number.is_open() {
                    true => format!(".map(|&c| {})", number.named("c")),
                    false => String::new(),
                };
                Text::atom(format!(
                    "{table}.iter(){converted}.rfold({}, |tail, term| term + {} * tail)",
                    number.literal(0.0),
                    texts[0].at(Precedence::Product),
                ))
            }
            Head::Rounded => texts[0].dot("rounded()?"),
        };
        self.or_known(text)
    }

    /// An expression, or the variable that already holds its value.
    pub fn or_known(&self, text: Text) -> Text {
        self.known.get(&text.squeezed()).map_or(text, Text::atom)
    }

    fn constant(&self, float: FloatType, value: f64) -> Text {
        let Some(name) = constant_name(float, value) else {
            return Text::atom(match self.number.is_open() {
                true => self.number.literal(value),
                false => grouped_literal(float, value),
            });
        };
        let path = format!("{}::consts::{name}", float.name());
        match (self.names.get(&path), self.library) {
            (Some(written), _) => written.clone(),
            (None, Some(library)) => self.number.named(&format!("{library}::{path}")),
            (None, None) => self.number.named(&format!("consts::{name}")),
        }
    }

    /// Each group of a guard as an operand of `&&`, with `or` between its comparisons.
    fn groups(&self, guard: &Guard, or: &str) -> Vec<String> {
        let group = |comparisons: &Vec<Term>| {
            let text = Vec::from_iter(comparisons.iter().map(|it| self.text(it).0)).join(or);
            match comparisons.len() > 1 && guard.0.len() > 1 {
                true => format!("({text})"),
                false => text,
            }
        };
        guard.0.iter().map(group).collect()
    }

    /// A guard on one line.
    pub fn guard(&self, guard: &Guard) -> Text {
        let own = match &guard.0[..] {
            [only] if only.len() > 1 => Precedence::Or,
            _ => Precedence::And,
        };
        Text(self.groups(guard, " || ").join(" && "), own)
    }

    /// The `if` and the brace that open an arm, where `room` columns are left.
    fn opening(&self, guard: &Guard, room: usize) -> String {
        let one_line = format!("if {} {{", self.guard(guard));
        if one_line.len() <= room {
            return one_line;
        }
        let mut groups = self.groups(guard, " || ");
        if groups
            .iter()
            .any(|text| "    && ".len() + text.len() >= room)
        {
            groups = self.groups(guard, "\n    || ");
        }
        format!("if {}\n{{", groups.join("\n    && "))
    }

    /// The `let` that gives these names to a value, or to its items.
    pub fn binding(names: &[String], value: &Text) -> String {
        match names {
            [only] => format!("let {only} = {value};"),
            _ => format!("let [{}] = {value};", names.join(", ")),
        }
    }

    /// The lines of a function's body, indented. `is_optional` says that it returns an `Option`.
    pub fn body(&self, steps: &[Step], is_optional: bool) -> String {
        match steps.last() {
            Some(Step::Answer(_)) => self.block(steps, is_optional, 1),
            _ => self.block(steps, is_optional, 1) + "    None\n",
        }
    }

    fn block(&self, steps: &[Step], is_optional: bool, depth: usize) -> String {
        let step = |step: &Step| match step {
            Step::Let(names, value) => Self::binding(names, &self.text(value)),
            Step::Reason(reason) => comment("//", reason, 4 * depth),
            Step::Arm(guard, inside) => {
                let inside = self.block(inside, is_optional, depth + 1);
                format!("{}\n{inside}}}", self.opening(guard, WIDTH - 4 * depth))
            }
            Step::Answer(value) => {
                let answer = match value {
                    Term(Head::Rounded, precise) => self.text(&precise[0]).dot("rounded()").0,
                    _ if is_optional => format!("Some({})", self.text(value)),
                    _ => self.text(value).0,
                };
                match depth {
                    1 => answer,
                    _ => format!("return {answer};"),
                }
            }
        };
        steps.iter().map(|it| indented(&step(it))).collect()
    }

    /// The constant that holds a series' coefficients.
    pub fn table(series: &Series) -> String {
        let (name, float, coefficients) = (&series.name, series.float, &series.coefficients);
        let values = coefficients.iter().map(|coefficient| coefficient.0);
        let literals = Vec::from_iter(values.clone().map(|c| grouped_literal(float, c) + ","));
        let width = literals.iter().map(String::len).max().unwrap_or(0);
        let row = |(literal, (_, fraction)): (&String, &(f64, _))| match fraction {
            Some((above, below)) => format!("    {literal:width$} // {above}/{below}\n"),
            None => format!("    {literal}\n"),
        };
        format!(
            "/// Coefficients, from the constant term up.\n{}#[rustfmt::skip]\nconst {name}: [{}; {}] = [\n{}];\n",
            of_literals(float, values),
            float.name(),
            literals.len(),
            String::from_iter(literals.iter().zip(coefficients).map(row)),
        )
    }
}
