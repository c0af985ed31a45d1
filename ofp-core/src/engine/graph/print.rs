//! Spelling an expression as Rust.

use rustc_hash::FxHashMap;

use super::{Expr, Form, Mode, constant_name};
use crate::engine::Library;
use crate::model::Op;

/// How tightly a piece of text binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Prefix,
    Atom,
}

/// The shortest Rust literal that reads back as `value`.
pub fn literal(value: f64) -> String {
    let sign = if value < 0.0 { "-" } else { "" };
    match value.abs() {
        f64::MAX => format!("{sign}f64::MAX"),
        f64::MIN_POSITIVE => format!("{sign}f64::MIN_POSITIVE"),
        f64::INFINITY => format!("{sign}f64::INFINITY"),
        _ if value.is_nan() => "f64::NAN".into(),
        size if size >= 1e5 && format!("{value:e}").len() < format!("{value:?}").len() => {
            format!("{value:e}")
        }
        _ => format!("{value:?}"),
    }
}

/// Writes expressions, using the names that some of their parts have been given.
#[derive(Clone)]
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
        let library = Library {
            std: true,
            libm: false,
        };
        Self {
            names: names.into_iter().collect(),
            spellings: FxHashMap::default(),
            library,
        }
    }

    /// `e` as Rust.
    pub fn text(&self, e: Expr<'g>) -> String {
        self.spell(e).0
    }

    /// `e` as Rust that a method call can follow.
    pub fn receiver(&self, e: Expr<'g>) -> String {
        match e.as_number() {
            Some(_) if !self.names.contains_key(&e) => format!("f64::from({})", self.text(e)),
            _ => self.at_least(e, Binding::Atom),
        }
    }

    fn at_least(&self, e: Expr<'g>, binding: Binding) -> String {
        let (text, own) = self.spell(e);
        if own < binding {
            format!("({text})")
        } else {
            text
        }
    }

    fn list(&self, items: &[Expr<'g>]) -> String {
        items
            .iter()
            .map(|&e| self.text(e))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn spell(&self, e: Expr<'g>) -> (String, Binding) {
        if let Some(name) = self.names.get(&e) {
            return (name.clone(), Binding::Atom);
        }
        let operands = e.operands();
        let spelling = |key: &str| {
            self.spellings
                .get(key)
                .map_or(key, String::as_str)
                .to_owned()
        };
        let text = match e.form() {
            Form::Var(index) => format!("x{index}"),
            Form::Number(bits) => return number(f64::from_bits(bits)),
            Form::Real(index) => return number(e.graph.real_value(index).to_f64()),
            Form::Op(op) => return self.operation(e, op),
            Form::Cast(float) => format!("({} as {})", self.receiver(operands[0]), float.name()),
            Form::Frozen => return self.spell(operands[0]),
            Form::Call(_) => {
                let name = e.callee().map(|callee| spelling(callee.name()));
                format!("{}({})", name.unwrap_or_default(), self.list(&operands))
            }
            Form::Polynomial(index) => format!(
                "polynomial(&{}, {})",
                spelling(&index.to_string()),
                self.list(&operands)
            ),
            Form::Lift(mode) => match (mode, operands[0].form()) {
                (Mode::Twofold, Form::Real(index)) => {
                    let value = e.graph.real_value(index);
                    let low = ((*value).clone() - value.to_f64()).to_f64();
                    format!(
                        "Twofold::from_parts({}, {})",
                        self.list(&operands),
                        literal(low)
                    )
                }
                _ => format!("{mode:?}::new({})", self.list(&operands)),
            },
            Form::Lower | Form::Leading => format!("{}.get()", self.receiver(operands[0])),
            Form::Remainder => format!("{}.remainder()", self.receiver(operands[0])),
        };
        (text, Binding::Atom)
    }

    fn operation(&self, e: Expr<'g>, op: Op) -> (String, Binding) {
        let (operands, name) = (e.operands(), op.spelling());
        let infix = |own: Binding, tighter: Binding| {
            let lifted = matches!(operands[1].form(), Form::Lift(_));
            let bare = operands[1].lower();
            let right = if lifted && bare.as_number().is_some() {
                bare
            } else {
                operands[1]
            };
            let (left, right) = (
                self.at_least(operands[0], own),
                self.at_least(right, tighter),
            );
            (format!("{left} {name} {right}"), own)
        };
        let from_libm = if self.library.std {
            None
        } else {
            libm_name(op)
        };
        let text = match op {
            Op::Add | Op::Sub => return infix(Binding::Sum, Binding::Product),
            Op::Mul | Op::Div | Op::Rem => return infix(Binding::Product, Binding::Prefix),
            Op::Neg => {
                // `-(a * b)` and `-a * b` are the same f64.
                let (inner, binding) = self.spell(operands[0]);
                return match binding {
                    Binding::Atom => (format!("-{inner}"), Binding::Prefix),
                    Binding::Product if !inner.starts_with('-') => (format!("-{inner}"), binding),
                    _ => (format!("-({inner})"), Binding::Prefix),
                };
            }
            Op::Sqrt | Op::Exp | Op::Ln if e.mode() != Mode::Plain => {
                let plain =
                    from_libm.map_or(format!("f64::{name}"), |name| format!("libm::{name}"));
                format!("{}.{name}({plain})", self.receiver(operands[0]))
            }
            Op::Powi if from_libm.is_none() => {
                let power = match operands[1].as_number() {
                    Some(power) => power.to_string(),
                    None => format!("{} as i32", self.at_least(operands[1], Binding::Prefix)),
                };
                format!("{}.powi({power})", self.receiver(operands[0]))
            }
            _ => match from_libm {
                Some(name) => format!("libm::{name}({})", self.list(&operands)),
                None if operands[0].as_number().is_some() => {
                    format!("f64::{name}({})", self.list(&operands))
                }
                None => format!(
                    "{}.{name}({})",
                    self.receiver(operands[0]),
                    self.list(&operands[1..])
                ),
            },
        };
        (text, Binding::Atom)
    }
}

fn number(value: f64) -> (String, Binding) {
    let (sign, binding) = if value < 0.0 {
        ("-", Binding::Prefix)
    } else {
        ("", Binding::Atom)
    };
    let named = constant_name(value.abs()).map(|name| format!("{sign}consts::{name}"));
    (named.unwrap_or_else(|| literal(value)), binding)
}

/// The `libm` crate's name for an operation that `core` lacks.
fn libm_name(op: Op) -> Option<&'static str> {
    Some(match op {
        _ if in_core(op) => return None,
        Op::ExpM1 => "expm1",
        Op::Ln => "log",
        Op::Ln1p => "log1p",
        Op::Powf | Op::Powi => "pow",
        Op::MulAdd => "fma",
        Op::RoundTiesEven => "rint",
        Op::Log | Op::Fract | Op::RemEuclid => return None,
        _ => op.spelling(),
    })
}

fn in_core(op: Op) -> bool {
    use Op::{Abs, Clamp, Copysign, Max, Min, Recip, Signum, ToDegrees, ToRadians};
    !op.is_method()
        || matches!(
            op,
            Abs | Recip | Min | Max | Clamp | Signum | Copysign | ToDegrees | ToRadians
        )
}

impl Library {
    /// Whether a patch can use this operation.
    pub(in crate::engine) fn offers(self, op: Op) -> bool {
        self.std || in_core(op) || self.libm && libm_name(op).is_some()
    }
}

impl std::fmt::Debug for Expr<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&Printer::new([]).text(*self))
    }
}
