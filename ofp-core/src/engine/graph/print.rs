//! Spelling an expression as Rust.

use rustc_hash::FxHashMap;

use super::library::{Library, libm_name};
use super::{Expr, Form, Mode, constant_name};
use crate::model::{FloatType, Op, Relation};

/// How tightly a piece of text binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Binding {
    Comparison,
    Sum,
    Product,
    Cast,
    Prefix,
    Atom,
}

/// `text` as an operand that must bind at least as tightly as `needed`.
pub(super) fn enclosed((text, own): (String, Binding), needed: Binding) -> String {
    if own < needed {
        format!("({text})")
    } else {
        text
    }
}

/// The shortest Rust literal that reads back as the f64 `value`.
pub fn literal(value: f64) -> String {
    literal_in(FloatType::F64, value)
}

/// The shortest Rust literal that reads back as `value`, rounded to `float`.
pub fn literal_in(float: FloatType, value: f64) -> String {
    let (value, name) = (float.round(value), float.name());
    let sign = if value < 0.0 { "-" } else { "" };
    let (plain, scientific) = match float {
        FloatType::F32 => (format!("{:?}", value as f32), format!("{:e}", value as f32)),
        FloatType::F64 => (format!("{value:?}"), format!("{value:e}")),
    };
    match value.abs() {
        size if size == float.greatest() => format!("{sign}{name}::MAX"),
        size if size == float.least_normal() => format!("{sign}{name}::MIN_POSITIVE"),
        size if size == float.epsilon() => format!("{sign}{name}::EPSILON"),
        f64::INFINITY => format!("{sign}{name}::INFINITY"),
        _ if value.is_nan() => format!("{name}::NAN"),
        size if size >= 1e5 && scientific.len() < plain.len() => scientific,
        _ => plain,
    }
}

/// The same with long runs of digits in groups of three, as source code has them.
pub fn grouped_literal(float: FloatType, value: f64) -> String {
    let text = literal_in(float, value);
    if text.contains("::") {
        return text;
    }
    let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let (sign, digits) = digits.split_at(usize::from(value.is_sign_negative()));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if whole.len().max(fraction.len()) <= 5 {
        return text;
    }
    let joined = |groups: Vec<&[u8]>| String::from_utf8_lossy(&groups.join(&b'_')).into_owned();
    let whole = joined(whole.as_bytes().rchunks(3).rev().collect());
    let point = if fraction.is_empty() { "" } else { "." };
    let fraction = joined(fraction.as_bytes().chunks(3).collect());
    format!("{sign}{whole}{point}{fraction}{exponent}")
}

/// Writes expressions, using the names that some of their parts have been given.
#[derive(Clone, Default)]
pub struct Printer<'g> {
    /// The nodes that are written as a name.
    pub names: FxHashMap<Expr<'g>, String>,
    /// How each callee, by its own name, is spelled; and each series, by its table's index.
    pub spellings: FxHashMap<String, String>,
    /// Where elementary functions come from.
    pub library: Library,
}

impl<'g> Printer<'g> {
    /// A printer that knows only these names.
    pub fn new(names: impl IntoIterator<Item = (Expr<'g>, String)>) -> Self {
        Self {
            names: names.into_iter().collect(),
            ..Self::default()
        }
    }

    /// `e` as Rust.
    pub fn text(&self, e: Expr<'g>) -> String {
        self.text_in(e.float(), e)
    }

    /// `e` as Rust, where a constant is to be a `float`.
    pub fn text_in(&self, float: FloatType, e: Expr<'g>) -> String {
        self.spell(float, e).0
    }

    /// `e` as Rust that a method call can follow.
    pub fn receiver(&self, e: Expr<'g>) -> String {
        let spelled = self.spell(e.float(), e);
        if self.is_untyped(e) {
            return format!("{}::from({})", e.float().name(), spelled.0);
        }
        enclosed(spelled, Binding::Atom)
    }

    /// Whether Rust cannot tell its type from its text.
    fn is_untyped(&self, e: Expr<'g>) -> bool {
        e.is_constant() && e.mode() == Mode::Plain && !self.names.contains_key(&e)
    }

    fn list(&self, float: FloatType, items: &[Expr<'g>]) -> String {
        let texts: Vec<_> = items.iter().map(|&e| self.text_in(float, e)).collect();
        texts.join(", ")
    }

    fn spelling(&self, key: &str) -> String {
        self.spellings.get(key).map_or(key, String::as_str).into()
    }

    fn spell(&self, context: FloatType, e: Expr<'g>) -> (String, Binding) {
        if let Some(name) = self.names.get(&e) {
            return (name.clone(), Binding::Atom);
        }
        let (operands, float) = (e.operands(), e.float().min(context));
        let text = match e.form() {
            Form::Var(index) => format!("x{index}"),
            Form::Number(bits) => return number(float, f64::from_bits(bits)),
            Form::Real(index) => return number(float, e.graph.real_value(index).to_f64()),
            Form::Op(op) => return self.operation(float, e, op),
            Form::Holds(relation, outcome) => return self.comparison(e, relation, outcome),
            Form::Frozen => return self.spell(float, operands[0]),
            Form::Select => format!("select({})", self.list(float, &operands)),
            Form::Cast(FloatType::F32) => {
                let wide = enclosed(self.spell(FloatType::F64, operands[0]), Binding::Cast);
                return (format!("{wide} as f32"), Binding::Cast);
            }
            Form::Cast(_) if operands[0].as_number().is_some() => {
                format!("f64::from({}_f32)", self.text(operands[0]))
            }
            Form::Cast(_) => format!("f64::from({})", self.text(operands[0])),
            Form::Call(_) => {
                let name = e.callee().map(|callee| self.spelling(callee.name()));
                format!(
                    "{}({})",
                    name.unwrap_or_default(),
                    self.list(float, &operands)
                )
            }
            Form::Polynomial(index) => format!(
                "{}.iter().rfold(0.0, |tail, term| term + {} * tail)",
                self.spelling(&index.to_string()),
                enclosed(self.spell(float, operands[0]), Binding::Product),
            ),
            Form::Lift(mode) => self.lifted(mode, operands[0]),
            Form::Lower if operands[0].mode() == Mode::Precise => {
                format!("{}.rounded()?", self.receiver(operands[0]))
            }
            Form::Lower => format!("{}.get()", self.receiver(operands[0])),
        };
        (text, Binding::Atom)
    }

    fn lifted(&self, mode: Mode, e: Expr<'g>) -> String {
        match (mode, e.form()) {
            (Mode::Precise, Form::Real(_)) if e == e.graph.pi() => "Precise::PI".into(),
            (Mode::Precise, Form::Real(_)) => {
                let low = grouped_literal(FloatType::F64, e.remainder());
                format!("Precise::constant({}, {low})", self.text(e))
            }
            _ => format!("{mode:?}::new({})", self.text(e)),
        }
    }

    fn comparison(&self, e: Expr<'g>, relation: Relation, outcome: bool) -> (String, Binding) {
        let (sides, not) = (e.operands(), if outcome { "" } else { "!" });
        let side = |i: usize| match self.spell(e.float(), sides[i]) {
            // `x as f32 < y` would open a list of type arguments.
            (text, _) if text.ends_with("as f32") => format!("({text})"),
            (text, _) => text,
        };
        match (relation_spelling(relation), outcome) {
            (symbol, true) if symbol.len() <= 2 => (
                format!("{} {symbol} {}", side(0), side(1)),
                Binding::Comparison,
            ),
            (symbol, false) if symbol.len() <= 2 => (
                format!("!({} {symbol} {})", side(0), side(1)),
                Binding::Prefix,
            ),
            (method, _) => (
                format!("{not}{}.{method}()", self.receiver(sides[0])),
                Binding::Prefix,
            ),
        }
    }

    fn operation(&self, float: FloatType, e: Expr<'g>, op: Op) -> (String, Binding) {
        let (operands, name) = (e.operands(), op.spelling());
        let infix = |own: Binding, tighter: Binding| {
            // The wider number types take a plain f64 on the right.
            let right = match operands[1].form() {
                _ if self.names.contains_key(&operands[1]) => operands[1],
                Form::Lift(Mode::Wide) => operands[1].lower(),
                Form::Lift(_) if !matches!(operands[1].lower().form(), Form::Real(_)) => {
                    operands[1].lower()
                }
                _ => operands[1],
            };
            let left = enclosed(self.spell(float, operands[0]), own);
            let right = enclosed(self.spell(float, right), tighter);
            (format!("{left} {name} {right}"), own)
        };
        let is_own_method = self.library.has_method(op) || e.mode() == Mode::Precise;
        let from_libm = libm_name(op).filter(|_| !is_own_method).map(|name| {
            let suffix = if float == FloatType::F32 { "f" } else { "" };
            format!("libm::{name}{suffix}")
        });
        let rest = match (
            op,
            operands.last().and_then(|power| power.lower().as_number()),
        ) {
            (Op::Powi, Some(power)) => power.to_string(),
            (Op::Powi, None) => {
                format!(
                    "{} as i32",
                    enclosed(self.spell(float, operands[1].lower()), Binding::Cast)
                )
            }
            _ => self.list(float, &operands[1..]),
        };
        let text = match (op, from_libm) {
            (Op::Add | Op::Sub, _) => return infix(Binding::Sum, Binding::Product),
            (Op::Mul | Op::Div | Op::Rem, _) => return infix(Binding::Product, Binding::Cast),
            (Op::Neg, _) => {
                return match self.spell(float, operands[0]) {
                    (inner, Binding::Atom) => (format!("-{inner}"), Binding::Prefix),
                    // `-(a * b)` and `-a * b` are the same number.
                    (inner, Binding::Product) if !inner.starts_with('-') => {
                        (format!("-{inner}"), Binding::Product)
                    }
                    (inner, _) => (format!("-({inner})"), Binding::Prefix),
                };
            }
            (Op::Sqrt | Op::Exp | Op::Ln, plain) if e.mode() == Mode::Wide => {
                let plain = plain.unwrap_or(format!("f64::{name}"));
                format!("{}.{name}({plain})", self.receiver(operands[0]))
            }
            (_, Some(function)) => format!("{function}({})", self.list(float, &operands)),
            _ if self.is_untyped(operands[0]) => {
                let (first, comma) = (
                    self.text_in(float, operands[0]),
                    if rest.is_empty() { "" } else { ", " },
                );
                format!("{}::{name}({first}{comma}{rest})", float.name())
            }
            _ => format!("{}.{name}({rest})", self.receiver(operands[0])),
        };
        (text, Binding::Atom)
    }
}

fn number(float: FloatType, value: f64) -> (String, Binding) {
    let (sign, binding) = match value.is_sign_negative() {
        true => ("-", Binding::Prefix),
        false => ("", Binding::Atom),
    };
    let named = constant_name(float, value.abs());
    let named = named.map(|name| format!("{sign}core::{}::consts::{name}", float.name()));
    (
        named.unwrap_or_else(|| grouped_literal(float, value)),
        binding,
    )
}

fn relation_spelling(relation: Relation) -> &'static str {
    match relation {
        Relation::Lt => "<",
        Relation::Le => "<=",
        Relation::Gt => ">",
        Relation::Ge => ">=",
        Relation::Eq => "==",
        Relation::Ne => "!=",
        Relation::IsNan => "is_nan",
        Relation::IsFinite => "is_finite",
        Relation::IsInfinite => "is_infinite",
        Relation::IsNormal => "is_normal",
        Relation::IsSignNegative => "is_sign_negative",
        Relation::IsSignPositive => "is_sign_positive",
    }
}

impl std::fmt::Debug for Expr<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&Printer::default().text(*self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn constants_take_the_type_of_their_arithmetic() {
        let graph = Graph::default();
        let x = graph.var_in(FloatType::F32, 0);
        let single = x * graph.pi() + 1.0 / 3.0;
        assert_eq!(
            format!("{single:?}"),
            "x0 * core::f32::consts::PI + 0.333_333_34"
        );
        let double = (x.cast(FloatType::F64) / 123_456.0).cast(FloatType::F32);
        assert_eq!(
            format!("{:?}", double.then(Op::Exp)),
            "((f64::from(x0) / 123_456.0) as f32).exp()"
        );
    }

    #[test]
    fn without_std_functions_come_from_libm() {
        let graph = Graph::default();
        let printer = Printer {
            library: Library {
                std: false,
                libm: true,
                methods: 0,
            },
            ..Printer::default()
        };
        let e = graph.var_in(FloatType::F32, 0).then(Op::Abs).then(Op::Ln1p);
        assert_eq!(printer.text(e), "libm::log1pf(x0.abs())");
    }
}
