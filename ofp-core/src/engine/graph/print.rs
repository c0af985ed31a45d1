//! An expression as a term of Rust.

use rustc_hash::FxHashMap;

use super::library::{Library, libm_name};
use super::{Expr, Form, Mode};
use crate::engine::printer::{Head, Renderer, Term, grouped_literal, literal_in, suffixed_literal};
use crate::model::{FloatType, Op, Relation};

/// The shortest Rust literal that reads back as the f64 `value`.
pub fn literal(value: f64) -> String {
    literal_in(FloatType::F64, value)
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
        Renderer::plain(e.float()).text(&self.term(e)).0
    }

    /// `e` as a term.
    pub fn term(&self, e: Expr<'g>) -> Term {
        self.term_in(e.float(), e)
    }

    /// `e` as a term that a method call can follow.
    fn receiver(&self, e: Expr<'g>) -> Term {
        match self.is_untyped(e) {
            true => Head::Associated(e.float(), "from").of([self.term(e)]),
            false => self.term(e),
        }
    }

    /// Whether Rust cannot tell its type from its text.
    fn is_untyped(&self, e: Expr<'g>) -> bool {
        e.is_constant() && e.mode() == Mode::Plain && !self.names.contains_key(&e)
    }

    fn spelling(&self, key: &str) -> String {
        self.spellings.get(key).map_or(key, String::as_str).into()
    }

    /// `e` as a term, where a constant is to be of the type `context`.
    pub fn term_in(&self, context: FloatType, e: Expr<'g>) -> Term {
        if let Some(name) = self.names.get(&e) {
            return Term::name(name);
        }
        let (operands, float) = (e.operands(), e.float().min(context));
        let all = operands.iter().map(|&operand| self.term_in(float, operand));
        match e.form() {
            Form::Var(index) => Term::name(&format!("x{index}")),
            Form::Number(bits) => Term::number(float, f64::from_bits(bits)),
            Form::Real(index) => Term::number(float, e.graph.real_value(index).to_f64()),
            Form::Op(op) => self.operation(float, e, op),
            Form::Holds(relation, outcome) => self.comparison(e, relation, outcome),
            Form::Frozen => self.term_in(float, operands[0]),
            Form::Select => Head::Path("select".into()).of(all),
            Form::Cast(FloatType::F32) => Head::Cast("f32").of([self.term(operands[0])]),
            Form::Cast(_) => {
                let narrow = match operands[0].as_number() {
                    Some(value) => Head::Path(suffixed_literal(FloatType::F32, value)).of([]),
                    None => self.term(operands[0]),
                };
                Head::Associated(FloatType::F64, "from").of([narrow])
            }
            Form::Call(_) => {
                let name = e.callee().map(|callee| self.spelling(callee.name()));
                Head::Path(name.unwrap_or_default()).of(all)
            }
            Form::Polynomial(index) => Head::Series(self.spelling(&index.to_string())).of(all),
            Form::Lift(mode) => self.lifted(mode, operands[0]),
            Form::Lower if operands[0].mode() == Mode::Precise => {
                Head::Rounded.of([self.receiver(operands[0])])
            }
            Form::Lower => Head::Method("get").of([self.receiver(operands[0])]),
        }
    }

    fn lifted(&self, mode: Mode, e: Expr<'g>) -> Term {
        match (mode, e.form()) {
            (Mode::Precise, Form::Real(_)) if e == e.graph.pi() => Head::Wider(mode, "PI").of([]),
            (Mode::Precise, Form::Real(_)) => {
                let low = Head::Path(grouped_literal(FloatType::F64, e.remainder()));
                Head::Wider(mode, "constant").of([self.term(e), low.of([])])
            }
            _ => Head::Wider(mode, "new").of([self.term(e)]),
        }
    }

    fn comparison(&self, e: Expr<'g>, relation: Relation, outcome: bool) -> Term {
        let sides = e.operands();
        let holds = match relation_spelling(relation) {
            symbol if symbol.len() <= 2 => {
                Head::Infix(symbol).of([0, 1].map(|i| self.term_in(e.float(), sides[i])))
            }
            method => Head::Method(method).of([self.receiver(sides[0])]),
        };
        match outcome {
            true => holds,
            false => Head::Prefix('!').of([holds]),
        }
    }

    fn operation(&self, float: FloatType, e: Expr<'g>, op: Op) -> Term {
        let (operands, name) = (e.operands(), op.spelling());
        let term = |&operand: &Expr<'g>| self.term_in(float, operand);
        let is_own_method = self.library.has_method(op) || e.mode() == Mode::Precise;
        let from_libm = libm_name(op).filter(|_| !is_own_method).map(|name| {
            let suffix = if float == FloatType::F32 { "f" } else { "" };
            Head::Path(format!("libm::{name}{suffix}"))
        });
        let (head, first) = match (op, from_libm) {
            (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Rem, _) => {
                // The wider number types take a plain f64 on the right.
                let right = match operands[1].form() {
                    _ if self.names.contains_key(&operands[1]) => operands[1],
                    Form::Lift(Mode::Wide) => operands[1].lower(),
                    Form::Lift(_) if !matches!(operands[1].lower().form(), Form::Real(_)) => {
                        operands[1].lower()
                    }
                    _ => operands[1],
                };
                return Head::Infix(name).of([term(&operands[0]), term(&right)]);
            }
            (Op::Neg, _) => return term(&operands[0]).negated(),
            (Op::Sqrt | Op::Exp | Op::Ln, plain) if e.mode() == Mode::Wide => {
                let plain = plain.unwrap_or(Head::Associated(FloatType::F64, name));
                return Head::Method(name).of([self.receiver(operands[0]), plain.of([])]);
            }
            (_, Some(function)) => (function, term(&operands[0])),
            _ if self.is_untyped(operands[0]) => {
                (Head::Associated(float, name), term(&operands[0]))
            }
            _ => (Head::Method(name), self.term(operands[0])),
        };
        let rest = operands[1..].iter().map(|operand| match op {
            Op::Powi => match operand.lower().as_number() {
                Some(power) => Head::Path(power.to_string()).of([]),
                None => Head::Cast("i32").of([term(&operand.lower())]),
            },
            _ => term(operand),
        });
        head.of([first].into_iter().chain(rest))
    }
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
