//! Spelling an expression as mathematics, for comments: `1 - cos x`, `2 sin²(x/2)`.

use rug::Float;

use super::{Expr, Form, Printer, Table, constant_name, is_noise};
use crate::engine::printer::Precedence::{self, Atom, Cast, Prefix, Product, Sum};
use crate::engine::printer::{Text, literal_in};
use crate::model::{FloatType, Op};

/// The terms of a series that are written out before the dots.
const SHOWN_TERMS: usize = 3;

/// `value` as a numerator and a denominator, both under `limit`, if it is such a fraction.
pub fn as_fraction(value: &Float, limit: f64) -> Option<(f64, f64)> {
    let (mut rest, mut earlier, mut last) = (value.clone().abs(), (0.0, 1.0), (1.0, 0.0));
    loop {
        let whole = (rest.clone() + 1e-40_f64).floor().to_f64();
        let next = (whole * last.0 + earlier.0, whole * last.1 + earlier.1);
        (earlier, last) = (last, next);
        if !(last.0 < limit && last.1 < limit) {
            return None;
        }
        if is_noise(&(value.clone().abs() * last.1 - last.0), value) {
            return Some((last.0.copysign(value.to_f64()), last.1));
        }
        rest = (rest - whole).recip();
    }
}

fn raised(power: i32) -> String {
    let digit = |c: char| {
        c.to_digit(10)
            .and_then(|d| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(d as usize))
    };
    power
        .to_string()
        .chars()
        .map(|c| digit(c).unwrap_or('⁻'))
        .collect()
}

fn constant(value: &Float, float: FloatType) -> Text {
    let rounded = value.to_f64();
    if rounded < 0.0 {
        return Text(format!("-{}", constant(&-value.clone(), float).0), Sum);
    }
    let named = match constant_name(FloatType::F64, rounded) {
        Some("PI") => return Text("π".into(), Atom),
        Some("E") => return Text("e".into(), Atom),
        Some("SQRT_2") => return Text("√2".into(), Atom),
        Some("TAU") => Some("2π".into()),
        Some("LN_2") => Some("ln 2".into()),
        Some("LN_10") => Some("ln 10".into()),
        Some("FRAC_1_PI") => Some("1/π".into()),
        name => name
            .and_then(|name| name.strip_prefix("FRAC_PI_"))
            .map(|by| format!("π/{by}")),
    };
    let decimal = literal_in(float, rounded);
    match (named, as_fraction(value, 1e6)) {
        (Some(name), _) => Text(name, Product),
        (_, Some((above, below))) if below > 1.0 => Text(format!("{above}/{below}"), Product),
        _ if decimal.len() <= 12 => Text(decimal.trim_end_matches(".0").into(), Atom),
        _ if (1e-3..1e4).contains(&rounded) => Text(format!("{rounded:.5}…"), Atom),
        _ => Text(format!("{rounded:.5e}").replace('e', "…e"), Atom),
    }
}

impl<'g> Printer<'g> {
    /// `e` as mathematics, whatever it is computed in.
    pub fn notation(&self, e: Expr<'g>) -> String {
        self.noted(e.float(), e).0
    }

    fn noted(&self, float: FloatType, e: Expr<'g>) -> Text {
        if let Some(name) = self.names.get(&e) {
            return Text(name.clone(), Atom);
        }
        let operands = e.operands();
        let part = |i: usize, needed: Precedence| self.noted(float, operands[i]).at(needed);
        let op = match e.form() {
            Form::Var(index) => return Text(format!("x{index}"), Atom),
            Form::Number(bits) => {
                return constant(&Float::with_val(53, f64::from_bits(bits)), float);
            }
            Form::Real(index) => return constant(&e.graph.real_value(index), float),
            Form::Call(_) => return self.applied(float, e, ""),
            Form::Op(op) => op,
            _ => match e.table() {
                Some(table) => return self.series(float, &table, operands[0]),
                None => return self.noted(float, operands[0]),
            },
        };
        let is = |i: usize, value: f64| operands[i].as_number() == Some(value);
        if let Some(rest) = self.after_minus(e) {
            let rest = self.noted(float, rest).at(Product);
            return Text(format!("-{rest}"), Sum);
        }
        let product = match op {
            Op::Add => {
                let (left, right) = (part(0, Sum), part(1, Sum));
                return match right.strip_prefix('-') {
                    Some(rest) => Text(format!("{left} - {rest}"), Sum),
                    None => Text(format!("{left} + {right}"), Sum),
                };
            }
            Op::Sub => {
                let text = format!("{} - {}", part(0, Sum), part(1, Product));
                return Text(text, Sum);
            }
            Op::Abs => return Text(format!("|{}|", part(0, Sum)), Atom),
            Op::Sqrt => return Text(format!("√{}", part(0, Atom)), Prefix),
            Op::Mul if operands[0] == operands[1] => return self.power(float, operands[0], 2),
            Op::Powi | Op::Powf => match e.small_exponent() {
                Some(power) => return self.power(float, operands[0], power),
                None => {
                    let text = format!("{}^{}", part(0, Atom), part(1, Atom));
                    return Text(text, Prefix);
                }
            },
            Op::Mul if is(0, 0.5) => format!("{}/2", part(1, Cast)),
            Op::Mul if is(1, 0.5) => format!("{}/2", part(0, Cast)),
            Op::Mul => {
                let factor = |i: usize| match self.noted(float, operands[i]) {
                    Text(text, Product)
                        if operands[i].op() == Some(Op::Mul) && !text.ends_with("/2") =>
                    {
                        text
                    }
                    noted => noted.at(Cast),
                };
                let (left, right) = (factor(0), factor(1));
                let is_coefficient =
                    left.parse::<f64>().is_ok() && !right.starts_with(char::is_numeric);
                format!("{left}{}{right}", if is_coefficient { " " } else { "·" })
            }
            Op::Div => format!("{}/{}", part(0, Product), part(1, Prefix)),
            Op::Recip => format!("1/{}", part(0, Prefix)),
            _ => return self.applied(float, e, ""),
        };
        Text(product, Product)
    }

    /// `-e`, if `e` is a negation, or a product or quotient that begins with one.
    fn after_minus(&self, e: Expr<'g>) -> Option<Expr<'g>> {
        let op = e.op().filter(|_| !self.names.contains_key(&e))?;
        match (op, &e.operands()[..]) {
            (Op::Neg, &[rest]) => Some(rest),
            (Op::Mul | Op::Div, &[first, second]) if first != second => {
                Some(e.with_operands(&[self.after_minus(first)?, second]))
            }
            _ => None,
        }
    }

    /// A function at its arguments, with `power` on its name.
    fn applied(&self, float: FloatType, e: Expr<'g>, power: &str) -> Text {
        let name = match e.callee() {
            Some(callee) => callee.name().to_owned(),
            None => e.op().map_or("", Op::spelling).to_owned(),
        };
        let arguments: Vec<_> = e
            .operands()
            .iter()
            .map(|&o| self.noted(float, o).0)
            .collect();
        match &arguments[..] {
            [only] if only.len() == 1 && name.len() <= 4 => {
                Text(format!("{name}{power} {only}"), Cast)
            }
            _ => Text(format!("{name}{power}({})", arguments.join(", ")), Atom),
        }
    }

    fn power(&self, float: FloatType, base: Expr<'g>, power: i32) -> Text {
        let is_circular = matches!(
            base.op(),
            Some(Op::Sin | Op::Cos | Op::Tan | Op::Sinh | Op::Cosh)
        );
        if is_circular && power > 0 && !self.names.contains_key(&base) {
            return self.applied(float, base, &raised(power));
        }
        Text(self.noted(float, base).at(Atom) + &raised(power), Prefix)
    }

    fn series(&self, float: FloatType, table: &Table, t: Expr<'g>) -> Text {
        let operands = t.operands();
        let (base, step) = match t.op() {
            Some(Op::Mul) if operands[0] == operands[1] => (operands[0], 2),
            _ => (t, 1),
        };
        let mut text = String::new();
        for (k, c) in (0..)
            .zip(table.known.iter())
            .filter(|term| !term.1.is_zero())
            .take(SHOWN_TERMS)
        {
            let (size, variable) = (
                c.clone().abs(),
                match k * step {
                    1 => self.noted(float, base).at(Prefix),
                    power => self.power(float, base, power).0,
                },
            );
            text += match (text.is_empty(), *c < 0) {
                (true, negative) => {
                    if negative {
                        "-"
                    } else {
                        ""
                    }
                }
                (false, negative) => {
                    if negative {
                        " - "
                    } else {
                        " + "
                    }
                }
            };
            text += &match as_fraction(&size, 1e6) {
                _ if k == 0 => constant(&size, float).0,
                Some((1.0, 1.0)) => variable,
                Some((1.0, below)) => format!("{variable}/{below}"),
                Some((above, below)) if below > 1.0 => format!("{above} {variable}/{below}"),
                _ => format!("{} {variable}", constant(&size, float).0),
            };
        }
        Text(text + " + …", Sum)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn a_leading_minus_needs_no_brackets() {
        let graph = Graph::default();
        let (x, y) = (graph.var(0), graph.var(1));
        let op = |op, left, right| graph.op(op, &[left, right]);
        let product = op(Op::Mul, -x, y);
        for (e, expected) in [
            (op(Op::Div, product, x + y), "-x0·x1/(x0 + x1)"),
            (op(Op::Add, y, product), "x1 - x0·x1"),
            (op(Op::Sub, y, product), "x1 - (-x0·x1)"),
            (op(Op::Mul, -x, -x), "(-x0)²"),
            (op(Op::Div, graph.op(Op::Neg, &[x + y]), y), "-(x0 + x1)/x1"),
        ] {
            assert_eq!(Printer::new([]).notation(e), expected);
        }
    }

    #[test]
    fn it_reads_as_a_textbook_does() {
        let graph = Graph::default();
        let (x, printer) = (graph.var(0), Printer::new([(graph.var(0), "x".into())]));
        for (e, expected) in [
            (1.0 - x.then(Op::Cos), "1 - cos x"),
            (2.0 * (0.5 * x).then(Op::Sin).power(2), "2 sin²(x/2)"),
            (
                1.0 / ((x + 1.0).then(Op::Sqrt) + x.then(Op::Sqrt)),
                "1/(√(x + 1) + √x)",
            ),
            (x.then(Op::Sin) / (x * graph.pi()), "sin x/(x·π)"),
        ] {
            assert_eq!(printer.notation(e), expected);
        }
    }
}
