//! Method calls, and the methods of numbers, options and ranges.

use std::cmp::Ordering;

use ofp_core::model::{FloatType, Op};
use ofp_syntax::shape::bare;
use ofp_syntax::shape::method_of;
use syn::{Expr, ExprMethodCall, GenericArgument};

use super::{Kind, Machine, Number, Step, Stop, Tag, Value, unsupported};
use crate::index::items::type_ident;

impl<'a> Machine<'a> {
    pub(super) fn method_call(&mut self, at: &'a Expr, call: &'a ExprMethodCall) -> Step<'a> {
        let written = bare(&call.receiver);
        let is_place = matches!(written, Expr::Path(_) | Expr::Field(_) | Expr::Index(_))
            || matches!(written, Expr::Unary(unary) if matches!(unary.op, syn::UnOp::Deref(_)));
        let cell = self.place(written)?;
        let own = cell.borrow().clone();
        let receiver = match own {
            Value::Record(..) => Value::Ref(cell),
            other if is_place => self.show(written, other),
            other => other,
        };
        let arguments = self.eval_all(&call.args)?;
        self.method(at, &call.method.to_string(), receiver, arguments)
    }

    pub(super) fn method(
        &mut self,
        at: &'a Expr,
        name: &str,
        receiver: Value<'a>,
        mut arguments: Vec<Value<'a>>,
    ) -> Step<'a> {
        let (value, references) = receiver.behind();
        let known = match (name, &value) {
            ("clone", Value::Iterator(_)) => Some(self.duplicate(&value)?),
            ("clone" | "to_owned", _) => Some(value.copied(true)),
            ("borrow" | "as_slice" | "as_mut_slice", _) | ("as_ref" | "as_mut", Value::List(_)) => {
                Some(value.lent())
            }
            ("partial_cmp" | "total_cmp" | "cmp", _) if arguments.len() == 1 => {
                let order = self.compare(&value, &arguments[0])?.map(ordering);
                Some(match name {
                    "partial_cmp" => Value::option(order),
                    _ => order.unwrap_or(ordering(match value {
                        // The total order puts the usual NaN last.
                        Value::Number(number) if number.value.is_nan() => Ordering::Greater,
                        _ => Ordering::Less,
                    })),
                })
            }
            (_, Value::Number(number)) => self.of_number(at, name, number, &arguments)?,
            (_, Value::Int(whole, unsigned)) => {
                self.of_integer(name, *whole, *unsigned, &arguments)?
            }
            ("then", Value::Bool(truth)) => {
                let content = truth.then(|| self.apply(at, &arguments[0], Vec::new()));
                Some(Value::option(content.transpose()?))
            }
            ("then_some", Value::Bool(truth)) => {
                Some(Value::option(arguments.pop().filter(|_| *truth)))
            }
            (_, Value::Record(Tag::Builtin(_), _)) => {
                self.of_option(at, name, &receiver, &arguments)?
            }
            ("contains", Value::Range(ends, is_closed)) => Some(Value::Bool(self.is_within(
                &arguments[0],
                ends,
                *is_closed,
            )?)),
            ("into_iter", Value::List(_)) if references == 0 => Some(self.iterate(value)?),
            (_, Value::List(list)) => self.of_list(at, name, list, &arguments)?,
            (_, Value::Iterator(_) | Value::Range(..)) => {
                let items = self.iterate(value)?;
                self.of_iterator(at, name, items, &arguments)?
            }
            ("to_string" | "into", Value::Opaque) => Some(Value::Opaque),
            ("push_str" | "push", Value::Opaque) if matches!(arguments[..], [ref text] if matches!(text.behind().0, Value::Opaque)) => {
                Some(Value::UNIT)
            }
            _ => None,
        };
        if let Some(result) = known {
            return Ok(result);
        }
        arguments.insert(0, receiver);
        self.own_method(at, name, arguments)
    }

    /// The kind of number in the `::<..>` of a call.
    pub(super) fn turbofish(&mut self, at: &'a Expr) -> Option<Kind> {
        match at {
            Expr::MethodCall(call) => match call.turbofish.as_ref()?.args.first()? {
                GenericArgument::Type(ty) => self.kind_of(type_ident(ty)?),
                _ => None,
            },
            _ => None,
        }
    }

    fn of_number(
        &mut self,
        at: &'a Expr,
        name: &str,
        number: &Number,
        arguments: &[Value<'a>],
    ) -> Step<'a, Option<Value<'a>>> {
        let is_exact = self.bits.is_some();
        let cast = |float| Value::Number(number.cast(Kind::Float(float), is_exact));
        let mut operators = [Op::Add, Op::Sub, Op::Mul, Op::Div].into_iter();
        Ok(Some(match (name, arguments) {
            ("get", []) if number.kind == Kind::Carried => cast(FloatType::F64),
            (_, []) if let Some(holds) = self.predicate(name, number)? => Value::Bool(holds),
            ("into", []) => cast(FloatType::F64),
            ("to_f64", []) => Value::option(Some(cast(FloatType::F64))),
            ("to_f32", []) => Value::option(Some(cast(FloatType::F32))),
            ("sin_cos", []) => Value::pair(
                self.operate(at, Op::Sin, &mut [number.clone()])?,
                self.operate(at, Op::Cos, &mut [number.clone()])?,
            ),
            (_, [other]) if let Some(op) = operators.find(|op| method_of(*op) == name) => {
                self.arithmetic(at, op, Value::Number(number.clone()), other.clone())?
            }
            _ => {
                let Some(op) = Op::from_method(name).filter(|op| op.arity() == arguments.len() + 1)
                else {
                    return Ok(None);
                };
                let mut operands = vec![number.clone()];
                for argument in arguments {
                    operands.push(match argument {
                        Value::Number(number) => number.clone(),
                        Value::Int(power, _) => Number::new(*power as f64, Kind::Open),
                        _ => return unsupported(format!("this argument of `{name}`")),
                    });
                }
                self.operate(at, op, &mut operands)?
            }
        }))
    }

    fn of_integer(
        &self,
        name: &str,
        a: i64,
        is_unsigned: bool,
        arguments: &[Value<'a>],
    ) -> Step<'a, Option<Value<'a>>> {
        let whole = |value: i64| Value::Int(value, is_unsigned);
        let checked = |value: Option<i64>| value.map(whole).ok_or(Stop::Panic);
        Ok(Some(match (name, arguments) {
            ("abs", []) => checked(a.checked_abs())?,
            ("into", []) => self.whole(a, Kind::Open),
            ("min", [Value::Int(b, _)]) => whole(a.min(*b)),
            ("max", [Value::Int(b, _)]) => whole(a.max(*b)),
            ("abs_diff", [Value::Int(b, _)]) => checked(a.checked_sub(*b).map(i64::abs))?,
            ("saturating_sub", [Value::Int(b, other)]) if is_unsigned || *other => {
                whole((a - b).max(0))
            }
            ("checked_sub", [Value::Int(b, other)]) if is_unsigned || *other => {
                Value::option((a >= *b).then(|| whole(a - b)))
            }
            ("pow", [power]) => checked(a.checked_pow(power.index()? as u32))?,
            _ => return Ok(None),
        }))
    }

    fn of_option(
        &mut self,
        at: &'a Expr,
        name: &str,
        option: &Value<'a>,
        arguments: &[Value<'a>],
    ) -> Step<'a, Option<Value<'a>>> {
        let (content, whole) = (option.content()?, option.behind().0);
        let tagged = |tag, content| Value::record(Tag::Builtin(tag), [content]);
        let is_result = matches!(whole, Value::Record(Tag::Builtin("Ok"), _));
        Ok(Some(match (name, content, arguments) {
            ("is_some" | "is_ok", content, []) => Value::Bool(content.is_some()),
            ("is_none" | "is_err", content, []) => Value::Bool(content.is_none()),
            ("or", None, [other]) => other.clone(),
            ("or", Some(_), _) => whole,
            ("ok", content, []) => Value::option(content),
            ("unwrap" | "expect", content, _) => content.ok_or(Stop::Panic)?,
            ("unwrap_or" | "unwrap_or_else" | "unwrap_or_default", Some(content), _) => content,
            ("unwrap_or", None, [other]) | ("map_or", None, [other, _]) => other.clone(),
            ("unwrap_or_else", None, [other]) | ("map_or_else", None, [other, _]) => {
                self.apply(at, other, Vec::new())?
            }
            ("ok_or" | "ok_or_else", Some(content), _) => tagged("Ok", content),
            ("ok_or", None, [error]) => tagged("Err", error.clone()),
            ("ok_or_else", None, [f]) => tagged("Err", self.apply(at, f, Vec::new())?),
            ("map_err", None, [f]) if let Some(error) = whole.field(&0.into()) => {
                let error = error.borrow().clone();
                tagged("Err", self.apply(at, f, vec![error])?)
            }
            ("copied" | "cloned", Some(content), []) => {
                tagged("Some", content.behind().0.copied(true))
            }
            ("as_ref", Some(content), []) => tagged("Some", content.lent()),
            ("map", Some(content), [f]) => {
                let tag = if is_result { "Ok" } else { "Some" };
                tagged(tag, self.apply(at, f, vec![content])?)
            }
            ("and_then" | "is_some_and", Some(content), [f])
            | ("map_or" | "map_or_else", Some(content), [_, f]) => {
                self.apply(at, f, vec![content])?
            }
            ("is_some_and", None, _) => Value::Bool(false),
            ("filter", Some(content), [f]) => {
                let is_kept = self.apply(at, f, vec![content.clone().lent()])?.truth()?;
                Value::option(is_kept.then_some(content))
            }
            ("copied" | "cloned" | "as_ref" | "map" | "and_then" | "filter", None, _)
            | ("map_err", ..) => whole,
            ("get_or_insert", content, [other]) if let Value::Ref(cell) = option => {
                let content = content.unwrap_or_else(|| other.clone());
                cell.replace(tagged("Some", content.clone()));
                content.lent()
            }
            _ => return Ok(None),
        }))
    }
}

fn ordering<'a>(order: Ordering) -> Value<'a> {
    let name = ["Less", "Equal", "Greater"][(order as i8 + 1) as usize];
    Value::record(Tag::Builtin(name), [])
}
