//! Expressions other than control flow and calls.

use std::cmp::Ordering::{Equal, Greater, Less};

use ofp_core::model::{FloatType, Op};
use ofp_syntax::shape;
use syn::{BinOp, Expr, Item, Lit, Type, UnOp};

use super::value::Cell;
use super::{Kind, Machine, Number, Step, Stop, Tag, Value, address, unsupported};
use crate::index::items::type_ident;

impl<'a> Machine<'a> {
    pub(super) fn eval(&mut self, expr: &'a Expr) -> Step<'a> {
        self.spend(1)?;
        self.visit(expr);
        let value = match expr {
            Expr::Paren(inner) => return self.eval(&inner.expr),
            Expr::Group(inner) => return self.eval(&inner.expr),
            Expr::Block(block) => return self.labelled(block),
            Expr::Unsafe(inner) => return self.block(&inner.block),
            Expr::Lit(literal) => self.literal(&literal.lit)?,
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) => self.read(expr)?,
            Expr::Unary(unary) => self.unary(expr, unary)?,
            Expr::Binary(binary) => self.binary(expr, binary)?,
            Expr::Reference(reference) => {
                let cell = self.place(&reference.expr)?;
                self.note_list(shape::bare(&reference.expr), &cell.borrow());
                Value::Ref(cell)
            }
            Expr::Assign(assign) => {
                let value = self.eval(&assign.right)?;
                self.assign(&assign.left, value)?;
                Value::UNIT
            }
            Expr::Cast(cast) => {
                let value = self.eval(&cast.expr)?;
                self.convert(&value, type_ident(&cast.ty))?
            }
            Expr::Call(call) => self.call(expr, call)?,
            Expr::MethodCall(call) => self.method_call(expr, call)?,
            Expr::Closure(closure) => Value::Closure(closure, self.scope.clone()),
            Expr::Tuple(_) | Expr::Array(_) | Expr::Repeat(_) | Expr::Struct(_) => {
                self.compound(expr)?
            }
            Expr::Range(range) => {
                let mut end = |end: &'a Option<Box<Expr>>| end.as_ref().map(|e| self.eval(e));
                let ends = [end(&range.start).transpose()?, end(&range.end).transpose()?];
                let is_closed = matches!(range.limits, syn::RangeLimits::Closed(_));
                Value::Range(Box::new(ends), is_closed)
            }
            _ => self.control(expr)?,
        };
        let value = self.freed(expr, value);
        Ok(self.show(expr, value))
    }

    pub(super) fn eval_all(
        &mut self,
        all: impl IntoIterator<Item = &'a Expr>,
    ) -> Step<'a, Vec<Value<'a>>> {
        all.into_iter().map(|expr| self.eval(expr)).collect()
    }

    fn read(&mut self, expr: &'a Expr) -> Step<'a> {
        let cell = self.place(expr)?;
        Ok(cell.borrow().copied(false))
    }

    pub(super) fn literal(&self, literal: &Lit) -> Step<'a> {
        let float = |digits: &str, suffix: &str| {
            let kind = named_kind(suffix).unwrap_or(Kind::Open);
            Value::Number(Number::new(digits.parse().unwrap_or(f64::NAN), kind))
        };
        Ok(match literal {
            Lit::Float(lit) => float(lit.base10_digits(), lit.suffix()),
            Lit::Int(lit) if lit.suffix().starts_with('f') => {
                float(lit.base10_digits(), lit.suffix())
            }
            Lit::Int(lit) => match lit.base10_digits().parse() {
                Ok(value) => Value::Int(value, lit.suffix().starts_with('u')),
                Err(_) => return unsupported("an integer of over 63 bits"),
            },
            Lit::Bool(lit) => Value::Bool(lit.value),
            _ => Value::Opaque,
        })
    }

    /// The cell that an expression names, or a new one with its value.
    pub(super) fn place(&mut self, expr: &'a Expr) -> Step<'a, Cell<'a>> {
        self.visit(expr);
        match expr {
            Expr::Paren(inner) => self.place(&inner.expr),
            Expr::Path(path) => match path.path.get_ident().and_then(|n| self.scope.find(n)) {
                Some(cell) => Ok(cell),
                None => Ok(self.constant(path)?.cell()),
            },
            Expr::Field(field) => {
                let cell = self.place(&field.base)?.borrow().field(&field.member);
                cell.map_or_else(|| unsupported("a field of an unknown type"), Ok)
            }
            Expr::Index(index) => {
                let (base, at) = (self.place(&index.expr)?, self.eval(&index.index)?);
                let base = base.borrow().behind().0;
                self.note_list(shape::bare(&index.expr), &base);
                match base {
                    Value::List(list) => list.at(&at)?.ok_or(Stop::Panic),
                    _ => unsupported("an index into an unknown type"),
                }
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                let outer = self.place(&unary.expr)?;
                match &*outer.borrow() {
                    Value::Ref(cell) => Ok(cell.clone()),
                    Value::List(_) => Ok(outer.clone()),
                    _ => unsupported("`*` on what is not a reference"),
                }
            }
            _ => Ok(self.eval(expr)?.cell()),
        }
    }

    fn assign(&mut self, target: &'a Expr, value: Value<'a>) -> Step<'a, ()> {
        self.visit(target);
        match (target, value) {
            (Expr::Infer(_), _) => {}
            (Expr::Tuple(targets), Value::Record(_, fields)) => {
                for (target, (_, cell)) in targets.elems.iter().zip(fields) {
                    self.assign(target, cell.borrow().clone())?;
                }
            }
            (_, value) => {
                let cell = self.place(target)?;
                self.store(&cell, value)?;
            }
        }
        Ok(())
    }

    fn store(&self, cell: &Cell<'a>, mut value: Value<'a>) -> Step<'a, ()> {
        if let (Value::Number(old), Value::Number(new)) = (&*cell.borrow(), &mut value) {
            *new = new.declared(old.kind, self.bits.is_some())?;
        }
        cell.replace(value);
        Ok(())
    }

    fn compound(&mut self, expr: &'a Expr) -> Step<'a> {
        Ok(match expr {
            Expr::Tuple(tuple) => Value::record(Tag::Tuple, self.eval_all(&tuple.elems)?),
            Expr::Array(array) => Value::list(self.eval_all(&array.elems)?, true),
            Expr::Repeat(repeat) => {
                let (item, count) = (self.eval(&repeat.expr)?, self.eval(&repeat.len)?.index()?);
                self.spend(count)?;
                Value::list((0..count).map(|_| item.copied(true)), true)
            }
            Expr::Struct(literal) => {
                let mut fields = Vec::new();
                for field in &literal.fields {
                    let syn::Member::Named(name) = &field.member else {
                        return unsupported("a numbered field in braces");
                    };
                    fields.push((Some(name), self.eval(&field.expr)?.cell()));
                }
                let name = self.type_name(&literal.path.segments[literal.path.segments.len() - 1]);
                if let Some(rest) = &literal.rest {
                    let is_default = matches!(&**rest, Expr::Call(call)
                        if shape::last_name(&call.func).is_some_and(|name| name == "default"));
                    let rest = match is_default {
                        true => {
                            self.visit(rest);
                            self.default_of(rest, name)?
                        }
                        false => self.eval(rest)?,
                    };
                    if let Value::Record(_, mut others) = rest {
                        others.retain(|(name, _)| fields.iter().all(|(own, _)| own != name));
                        fields.extend(others);
                    }
                }
                // Values are compared and listed field by field, so the order is fixed.
                fields.sort_by_key(|(name, _)| *name);
                Value::Record(Tag::Named(name), fields)
            }
            _ => Value::Opaque,
        })
    }

    fn unary(&mut self, expr: &'a Expr, unary: &'a syn::ExprUnary) -> Step<'a> {
        if matches!(unary.op, UnOp::Deref(_)) {
            return self.read(expr);
        }
        let operand = self.eval(&unary.expr)?;
        match (unary.op, operand.behind().0) {
            (UnOp::Not(_), Value::Bool(truth)) => Ok(Value::Bool(!truth)),
            (UnOp::Neg(_), Value::Number(number)) if shape::literal(expr).is_some() => {
                Ok(Value::Number(Number::new(-number.value, number.kind)))
            }
            (UnOp::Neg(_), Value::Number(number)) => self.operate(expr, Op::Neg, &mut [number]),
            (UnOp::Neg(_), Value::Int(value, _)) => Ok(Value::Int(-value, false)),
            (UnOp::Neg(_), Value::Record(..)) => self.own_method(expr, "neg", vec![operand]),
            _ => unsupported("an operator on an unknown type"),
        }
    }

    fn binary(&mut self, expr: &'a Expr, binary: &'a syn::ExprBinary) -> Step<'a> {
        if let Some((op, true)) = shape::arithmetic(&binary.op) {
            let (right, cell) = (self.eval(&binary.right)?, self.place(&binary.left)?);
            let left = cell.borrow().clone();
            if let Value::Record(..) = left {
                let name = format!("{}_assign", shape::method_of(op));
                return self.own_method(expr, &name, vec![Value::Ref(cell), right]);
            }
            let left = self.show(shape::bare(&binary.left), left);
            let result = self.arithmetic(expr, op, left, right)?;
            let result = self.show(expr, result);
            self.store(&cell, result)?;
            return Ok(Value::UNIT);
        }
        let left = self.eval(&binary.left)?;
        match binary.op {
            BinOp::And(_) if !left.truth()? => return Ok(left),
            BinOp::Or(_) if left.truth()? => return Ok(left),
            BinOp::And(_) | BinOp::Or(_) => return self.eval(&binary.right),
            _ => {}
        }
        let right = self.eval(&binary.right)?;
        if let Some((op, _)) = shape::arithmetic(&binary.op) {
            return self.arithmetic(expr, op, left, right);
        }
        if let (Value::Int(a, unsigned), Value::Int(b, _)) = (&left, &right) {
            let by = u32::try_from(*b).ok().filter(|by| *by < 63);
            match (binary.op, by) {
                (BinOp::Shl(_), Some(by)) => return Ok(Value::Int(a << by, *unsigned)),
                (BinOp::Shr(_), Some(by)) => return Ok(Value::Int(a >> by, *unsigned)),
                (BinOp::BitAnd(_), _) => return Ok(Value::Int(a & b, *unsigned)),
                _ => {}
            }
        }
        let order = self.compare(&left, &right)?;
        Ok(Value::Bool(match binary.op {
            BinOp::Eq(_) => order == Some(Equal),
            BinOp::Ne(_) => order != Some(Equal),
            _ if matches!(left.behind().0, Value::Record(Tag::Named(_), _)) => {
                return unsupported("the order of structs or variants");
            }
            BinOp::Lt(_) => order == Some(Less),
            BinOp::Gt(_) => order == Some(Greater),
            BinOp::Le(_) => matches!(order, Some(Less | Equal)),
            BinOp::Ge(_) => matches!(order, Some(Greater | Equal)),
            _ => return unsupported("an operation on bits"),
        }))
    }

    pub(super) fn arithmetic(
        &mut self,
        at: &'a Expr,
        op: Op,
        left: Value<'a>,
        right: Value<'a>,
    ) -> Step<'a> {
        match (left.behind().0, right.behind().0) {
            (Value::Number(a), Value::Number(b)) => self.operate(at, op, &mut [a, b]),
            (Value::Int(a, first), Value::Int(b, second)) => {
                let result = match op {
                    Op::Add => a.checked_add(b),
                    Op::Sub => a.checked_sub(b),
                    Op::Mul => a.checked_mul(b),
                    Op::Div => a.checked_div(b),
                    _ => a.checked_rem(b),
                };
                let is_unsigned = first || second;
                let result = result.filter(|result| *result >= 0 || !is_unsigned);
                Ok(Value::Int(result.ok_or(Stop::Panic)?, is_unsigned))
            }
            _ => self.own_method(at, shape::method_of(op), vec![left, right]),
        }
    }

    /// A value as the type of this name.
    pub(super) fn convert(&mut self, value: &Value<'a>, ty: Option<&'a syn::Ident>) -> Step<'a> {
        let Some(ty) = ty else {
            return unsupported("a cast to an unknown type");
        };
        let value = match value.behind().0 {
            Value::Bool(truth) => Value::Int(truth.into(), true),
            other => other,
        };
        match (value, self.kind_of(ty)) {
            (Value::Number(number), Some(kind)) => Ok(Value::Number(self.cast(&number, kind))),
            (Value::Int(value, _), Some(kind)) => Ok(self.whole(value, kind)),
            (value, _) => {
                let (least, most) = integer_range(&ty.to_string())?;
                let whole = match value {
                    Value::Number(number) => {
                        if let Some(choices) = &mut self.choices {
                            choices.note("cast", &number);
                        }
                        (number.value as i64).clamp(least, most)
                    }
                    Value::Int(value, _) if (least..=most).contains(&value) => value,
                    _ => return unsupported("a cast that wraps round"),
                };
                Ok(Value::Int(whole, least == 0))
            }
        }
    }

    /// A float as another type. The rounding of `x as f32 as f64` is meant, so it is part of the
    /// true result, and a cure must round the same value there.
    fn cast(&mut self, number: &Number, kind: Kind) -> Number {
        let [single, double] = [FloatType::F32, FloatType::F64].map(Kind::Float);
        let mut cast = number.cast(kind, self.bits.is_some());
        cast.is_narrowed = (number.kind, kind) == (double, single);
        match &mut self.choices {
            Some(choices) if cast.is_narrowed => choices.note("narrow", number),
            None if number.is_narrowed && kind == double => {
                return number.cast(single, false).cast(double, false);
            }
            _ => {}
        }
        cast
    }

    pub(super) fn whole(&self, value: i64, kind: Kind) -> Value<'a> {
        let number = Number::new(value as f64, Kind::Float(FloatType::F64));
        Value::Number(number.cast(kind, self.bits.is_some()))
    }

    /// The kind of number that a type's name stands for here.
    pub(super) fn kind_of(&mut self, name: &'a syn::Ident) -> Option<Kind> {
        if let Some(known) = self.kinds.get(&address(name)) {
            return *known;
        }
        let function = self.scope.function;
        let kind = if let Some(bounds) = function.bounds(name) {
            let is_other = |bound: &&syn::Path| {
                let name = bound.segments.last().map(|last| last.ident.to_string());
                name.is_some_and(|name| name.contains("Iterator") || name.starts_with("Fn"))
            };
            (!bounds.iter().any(is_other)).then_some(Kind::Float(self.float))
        } else if name == "Self" {
            function.owner().and_then(|owner| self.kind_of(owner))
        } else if let Some(kind) = named_kind(&name.to_string()) {
            Some(kind)
        } else if let Some((_, Item::Type(alias))) = self.items.item(name, &function.home) {
            type_ident(&alias.ty).and_then(|name| named_kind(&name.to_string()))
        } else {
            None
        };
        self.kinds.insert(address(name), kind);
        kind
    }

    /// Gives a value the type that is written for it.
    pub(super) fn declare(&mut self, value: &mut Value<'a>, ty: &'a Type) -> Step<'a, ()> {
        match (value, ty) {
            (Value::Number(number), Type::Path(_)) => {
                if let Some(kind) = type_ident(ty).and_then(|name| self.kind_of(name)) {
                    *number = number.declared(kind, self.bits.is_some())?;
                }
            }
            (Value::Int(_, is_unsigned), _) => {
                *is_unsigned |= type_ident(ty)
                    .is_some_and(|name| matches!(integer_range(&name.to_string()), Ok((0, _))));
            }
            (Value::Record(Tag::Tuple, fields), Type::Tuple(types)) => {
                for ((_, cell), ty) in fields.iter().zip(&types.elems) {
                    self.declare(&mut cell.borrow_mut(), ty)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

pub(super) fn named_kind(name: &str) -> Option<Kind> {
    match name {
        "f32" => Some(Kind::Float(FloatType::F32)),
        "f64" => Some(Kind::Float(FloatType::F64)),
        "Carried" => Some(Kind::Carried),
        _ => None,
    }
}

/// The least and greatest values of the integer type of this name, as far as `i64` holds them.
pub fn integer_range<'a>(name: &str) -> Step<'a, (i64, i64)> {
    let bits: u32 = match name.strip_prefix(['i', 'u']) {
        Some("size" | "64" | "128") => 64,
        Some(bits @ ("8" | "16" | "32")) => bits.parse().unwrap_or(64),
        _ => return unsupported(format!("the type `{name}`")),
    };
    Ok(match name.starts_with('u') {
        true => (0, i64::MAX >> 63u32.saturating_sub(bits)),
        false => (i64::MIN >> (64 - bits), i64::MAX >> (64 - bits)),
    })
}
