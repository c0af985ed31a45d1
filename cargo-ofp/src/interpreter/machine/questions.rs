//! What code asks about its values: comparisons, predicates, and which of two is the larger.

use std::cmp::Ordering;

use ofp_core::model::Op;
use ofp_syntax::shape;
use syn::Expr;

use super::{Kind, Machine, Number, Step, Tag, Value, unsupported};

impl<'a> Machine<'a> {
    fn order(&mut self, a: &Number, b: &Number) -> Step<'a, Option<Ordering>> {
        let (truth, is_certain) = a.compare(b, self.bits)?;
        self.footprint.is_uncertain |= !is_certain;
        let choices = self.choices.as_mut();
        Ok(choices.map_or(truth, |choices| choices.order((a, b), truth)))
    }

    pub(super) fn compare(
        &mut self,
        left: &Value<'a>,
        right: &Value<'a>,
    ) -> Step<'a, Option<Ordering>> {
        let cells = |value: Value<'a>| match value {
            Value::Record(_, fields) => fields.into_iter().map(|(_, cell)| cell).collect(),
            Value::List(list) => list.all(),
            _ => Vec::new(),
        };
        Ok(match (left.behind().0, right.behind().0) {
            (Value::Number(a), Value::Number(b)) => self.order(&a, &b)?,
            (Value::Int(a, _), Value::Int(b, _)) => Some(a.cmp(&b)),
            (Value::Bool(a), Value::Bool(b)) => Some(a.cmp(&b)),
            (Value::Record(Tag::Named(name), _), _)
                if self
                    .items
                    .functions("eq")
                    .iter()
                    .any(|f| f.owner() == Some(name)) =>
            {
                return unsupported(format!("a comparison that `{name}` defines"));
            }
            (Value::Record(a, _), Value::Record(b, _)) if a != b => None,
            (a @ Value::Record(..), b @ Value::Record(..))
            | (a @ Value::List(_), b @ Value::List(_)) => {
                let (a, b) = (cells(a), cells(b));
                for (a, b) in a.iter().zip(&b) {
                    let order = self.compare(&a.borrow(), &b.borrow())?;
                    if order != Some(Ordering::Equal) {
                        return Ok(order);
                    }
                }
                Some(a.len().cmp(&b.len()))
            }
            _ => return unsupported("a comparison of unknown values"),
        })
    }

    pub(super) fn is_within(
        &mut self,
        value: &Value<'a>,
        [start, end]: &[Option<Value<'a>>; 2],
        is_closed: bool,
    ) -> Step<'a, bool> {
        let mut order = |end: &Option<Value<'a>>, open| match end {
            Some(end) => self.compare(value, end),
            None => Ok(Some(open)),
        };
        let (low, high) = (
            order(start, Ordering::Greater)?,
            order(end, Ordering::Less)?,
        );
        Ok(low.is_some_and(Ordering::is_ge)
            && high.is_some_and(|high| high.is_lt() || is_closed && high.is_eq()))
    }

    /// The answer of a method such as `is_nan`, if the name is that of one.
    pub(super) fn predicate(&mut self, name: &str, number: &Number) -> Step<'a, Option<bool>> {
        let float = match number.kind {
            Kind::Float(float) => float,
            _ => self.float,
        };
        let (topic, truth) = match name {
            "is_nan" => ("nan", number.value.is_nan()),
            "is_finite" => ("finite", number.is_finite()),
            "is_infinite" => ("infinite", !number.is_finite() && !number.value.is_nan()),
            "is_normal" => ("normal", float.is_normal(number.value)),
            "is_sign_negative" => ("negative", number.value.is_sign_negative()),
            "is_sign_positive" => ("positive", number.value.is_sign_positive()),
            "is_zero" if !self.items.has_in_trait(name) => {
                let order = self.order(number, &Number::new(0.0, Kind::Open))?;
                return Ok(Some(order == Some(Ordering::Equal)));
            }
            _ => return Ok(None),
        };
        let choices = self.choices.as_mut();
        Ok(Some(
            choices.map_or(truth, |c| c.holds(topic, number, truth)),
        ))
    }

    /// In a run with choices, makes every operand of `min`, `max` or `clamp` the one that is chosen.
    pub(super) fn select(&mut self, op: Op, operands: &mut [Number]) -> Step<'a, ()> {
        let beyond: &[Ordering] = match op {
            _ if self.choices.is_none() => return Ok(()),
            Op::Min => &[Ordering::Greater],
            Op::Max => &[Ordering::Less],
            Op::Clamp => &[Ordering::Less, Ordering::Greater],
            _ => return Ok(()),
        };
        let mut chosen = 0;
        for (position, beyond) in (1..).zip(beyond) {
            let order = self.order(&operands[0], &operands[position])?;
            if order == Some(*beyond) || op != Op::Clamp && operands[0].value.is_nan() {
                chosen = position;
            }
        }
        let mut kinds = operands.iter().map(|operand| operand.kind);
        let kind = kinds.find(|kind| *kind != Kind::Open).unwrap_or(Kind::Open);
        operands.fill(operands[chosen].declared(kind, true)?);
        Ok(())
    }

    /// The value of an expression, or what stands in for it if it is an integer that the code
    /// spells out and the run has choices.
    pub(super) fn freed(&mut self, expr: &Expr, value: Value<'a>) -> Value<'a> {
        match value {
            Value::Int(..) if self.choices.is_some() && self.is_constant(expr) => {
                self.freed_integer(value)
            }
            _ => value,
        }
    }

    pub(super) fn freed_integer(&mut self, value: Value<'a>) -> Value<'a> {
        match (&mut self.choices, value) {
            (Some(choices), Value::Int(whole, is_unsigned)) => {
                Value::Int(choices.integer(whole), is_unsigned)
            }
            (_, value) => value,
        }
    }

    fn is_constant(&self, expr: &Expr) -> bool {
        match shape::bare(expr) {
            Expr::Lit(_) => true,
            Expr::Path(path) => {
                (path.path.get_ident()).is_none_or(|n| self.scope.find(n).is_none())
            }
            inner @ (Expr::Binary(_) | Expr::Unary(_) | Expr::Cast(_) | Expr::MethodCall(_)) => {
                shape::operands(inner).iter().all(|e| self.is_constant(e))
            }
            _ => false,
        }
    }
}
