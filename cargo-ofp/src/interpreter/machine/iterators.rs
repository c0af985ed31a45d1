//! Iterators. They are as lazy as Rust's, and can be read only once.

use std::cell::RefCell;
use std::rc::Rc;

use ofp_core::model::Op;
use ofp_syntax::shape::bare;
use syn::Expr;

use super::{Kind, Machine, Number, Step, Stop, Tag, Value, unsupported};

type Item<'a> = Step<'a, Option<Value<'a>>>;

fn lazy<'a>(next: impl FnMut(&mut Machine<'a>) -> Item<'a> + 'a) -> Value<'a> {
    Value::Iterator(Rc::new(RefCell::new(Box::new(next))))
}

pub fn from_items<'a>(mut items: impl Iterator<Item = Value<'a>> + 'a) -> Value<'a> {
    lazy(move |_| Ok(items.next()))
}

impl<'a> Machine<'a> {
    /// What `into_iter` gives.
    pub(super) fn iterate(&mut self, items: Value<'a>) -> Step<'a> {
        Ok(match items.behind() {
            (iterator @ Value::Iterator(_), _) => iterator,
            (Value::List(list), references) => {
                let cells = (0..).map_while(move |index| list.get(index));
                match references {
                    0 => from_items(cells.map(|cell| cell.borrow().clone())),
                    _ => from_items(cells.map(Value::Ref)),
                }
            }
            (Value::Range(ends, is_closed), _) => {
                let (start, end, is_unsigned) = match *ends {
                    [Some(Value::Int(start, a)), Some(Value::Int(end, b))] => {
                        (start, end.saturating_add(is_closed.into()), a || b)
                    }
                    [Some(Value::Int(start, a)), None] => (start, i64::MAX, a),
                    _ => return unsupported("this range"),
                };
                from_items((start..end).map(move |index| Value::Int(index, is_unsigned)))
            }
            (option @ Value::Record(Tag::Builtin(_), _), references) => {
                let cell = option.content()?.and(option.field(&0.into()));
                from_items(cell.into_iter().map(move |cell| match references {
                    0 => cell.borrow().clone(),
                    _ => Value::Ref(cell),
                }))
            }
            _ => return unsupported("a loop over an unknown type"),
        })
    }

    pub(super) fn next(&mut self, items: &Value<'a>) -> Item<'a> {
        self.spend(1)?;
        match items {
            Value::Iterator(next) if let Ok(mut next) = next.try_borrow_mut() => next(self),
            _ => unsupported("an iterator of an unknown type"),
        }
    }

    pub(super) fn drain(&mut self, items: &Value<'a>) -> Step<'a, Vec<Value<'a>>> {
        std::iter::from_fn(|| self.next(items).transpose()).collect()
    }

    /// A second iterator over the items that are left. The first keeps them too.
    pub(super) fn duplicate(&mut self, items: &Value<'a>) -> Step<'a> {
        let Value::Iterator(shared) = items else {
            return unsupported("an iterator of an unknown type");
        };
        let all = self.drain(items)?;
        let mut own = all.clone().into_iter();
        *shared.borrow_mut() = Box::new(move |_| Ok(own.next()));
        Ok(from_items(all.into_iter()))
    }

    pub(super) fn of_iterator(
        &mut self,
        at: &'a Expr,
        name: &str,
        items: Value<'a>,
        arguments: &[Value<'a>],
    ) -> Item<'a> {
        let f = arguments.last().cloned().unwrap_or(Value::Opaque);
        Ok(Some(match (name, arguments) {
            ("into_iter" | "by_ref" | "fuse", []) => items,
            ("copied" | "cloned", []) => lazy(move |m| match m.next(&items)? {
                Some(Value::Ref(cell)) => Ok(Some(cell.borrow().copied(true))),
                Some(_) => unsupported("a copy of what is not a reference"),
                None => Ok(None),
            }),
            ("map", [_]) => lazy(move |m| {
                m.next(&items)?
                    .map(|x| m.apply(at, &f, vec![x]))
                    .transpose()
            }),
            ("map_while", [_]) => lazy(move |m| match m.next(&items)? {
                Some(item) => m.apply(at, &f, vec![item])?.content(),
                None => Ok(None),
            }),
            ("enumerate", []) => {
                let indexes = from_items((0..).map(Value::size));
                return self.of_iterator(at, "zip", indexes, &[items]);
            }
            ("zip", [_]) => {
                let others = self.iterate(f)?;
                lazy(move |m| match m.next(&items)? {
                    Some(left) => Ok(m.next(&others)?.map(|right| Value::pair(left, right))),
                    None => Ok(None),
                })
            }
            ("chain", [_]) => {
                let others = self.iterate(f)?;
                lazy(move |m| {
                    m.next(&items)?
                        .map_or_else(|| m.next(&others), |x| Ok(Some(x)))
                })
            }
            ("filter" | "take_while", [_]) => {
                let goes_on = name == "filter";
                lazy(move |m| {
                    while let Some(item) = m.next(&items)? {
                        match m.apply(at, &f, vec![item.clone().lent()])?.truth()? {
                            false if goes_on => {}
                            holds => return Ok(holds.then_some(item)),
                        }
                    }
                    Ok(None)
                })
            }
            ("filter_map" | "flat_map", [_]) => {
                let mapped = self.of_iterator(at, "map", items, arguments)?;
                return self.of_iterator(at, "flatten", mapped.unwrap_or(Value::Opaque), &[]);
            }
            ("flatten", []) => {
                let mut inner = from_items(std::iter::empty());
                lazy(move |m| {
                    loop {
                        if let Some(item) = m.next(&inner)? {
                            return Ok(Some(item));
                        }
                        match m.next(&items)? {
                            Some(more) => inner = m.iterate(more)?,
                            None => return Ok(None),
                        }
                    }
                })
            }
            ("scan", [state, _]) => {
                let state = state.clone().lent();
                lazy(move |m| match m.next(&items)? {
                    Some(item) => m.apply(at, &f, vec![state.clone(), item])?.content(),
                    None => Ok(None),
                })
            }
            ("skip" | "take" | "step_by", [count]) => {
                let (count, mut seen) = (count.index()?, 0);
                let (first, step, end) = match name {
                    "skip" => (count, 1, usize::MAX),
                    "take" => (0, 1, count),
                    _ if count == 0 => return Err(Stop::Panic),
                    _ => (0, count, usize::MAX),
                };
                lazy(move |m| {
                    while seen < end {
                        seen += 1;
                        let item = m.next(&items)?;
                        if item.is_none() || seen > first && (seen - 1) % step == 0 {
                            return Ok(item);
                        }
                    }
                    Ok(None)
                })
            }
            ("rev", []) => from_items(self.drain(&items)?.into_iter().rev()),
            ("cycle", []) => from_items(self.drain(&items)?.into_iter().cycle()),
            _ => return self.consume(at, name, &items, arguments),
        }))
    }

    fn consume(
        &mut self,
        at: &'a Expr,
        name: &str,
        items: &Value<'a>,
        arguments: &[Value<'a>],
    ) -> Item<'a> {
        Ok(Some(match (name, arguments) {
            ("next", []) => Value::option(self.next(items)?),
            ("collect", []) => Value::list(self.drain(items)?, false),
            ("count", []) => Value::size(self.drain(items)?.len()),
            ("last", []) => Value::option(self.drain(items)?.pop()),
            ("len", []) => {
                let copy = self.duplicate(items)?;
                Value::size(self.drain(&copy)?.len())
            }
            ("unzip", []) => {
                let pairs = self.drain(items)?;
                let side = |side: usize| {
                    pairs
                        .iter()
                        .filter_map(move |pair| pair.field(&side.into()))
                };
                Value::pair(
                    Value::of_cells(side(0).collect()),
                    Value::of_cells(side(1).collect()),
                )
            }
            ("sum", []) => self.total(at, Op::Add, items)?,
            ("product", []) => self.total(at, Op::Mul, items)?,
            ("fold", [start, f]) => self.fold(at, items, start.clone(), f)?,
            ("reduce", [f]) => {
                let first = self.next(items)?;
                Value::option(
                    first
                        .map(|first| self.fold(at, items, first, f))
                        .transpose()?,
                )
            }
            ("for_each", [f]) => {
                while let Some(item) = self.next(items)? {
                    self.apply(at, f, vec![item])?;
                }
                Value::UNIT
            }
            ("all" | "any", [f]) => {
                let (sought, mut is_found) = (name == "any", false);
                while !is_found && let Some(item) = self.next(items)? {
                    is_found = self.apply(at, f, vec![item])?.truth()? == sought;
                }
                Value::Bool(is_found == sought)
            }
            ("max_by" | "min_by", [f]) => {
                let mut best = self.next(items)?;
                while let (Some(old), Some(new)) = (best.clone(), self.next(items)?) {
                    let order = self.apply(at, f, vec![old.lent(), new.clone().lent()])?;
                    if matches!(order, Value::Record(Tag::Builtin("Greater"), _))
                        == (name == "min_by")
                    {
                        best = Some(new);
                    }
                }
                Value::option(best)
            }
            _ => return Ok(None),
        }))
    }

    fn fold(
        &mut self,
        at: &'a Expr,
        items: &Value<'a>,
        mut state: Value<'a>,
        f: &Value<'a>,
    ) -> Step<'a> {
        while let Some(item) = self.next(items)? {
            state = self.apply(at, f, vec![state, item])?;
        }
        Ok(state)
    }

    fn total(&mut self, at: &'a Expr, op: Op, items: &Value<'a>) -> Step<'a> {
        let kind = self.turbofish(at).unwrap_or(Kind::Open);
        let mut total = None;
        while let Some(mut item) = self.next(items)? {
            if let Expr::MethodCall(call) = at {
                item = self.show(bare(&call.receiver), item);
            }
            if let (Value::Number(number), _) = item.behind() {
                item = Value::Number(number.declared(kind, self.bits.is_some())?);
            }
            total = Some(match total {
                Some(total) => self.arithmetic(at, op, total, item)?,
                None => item.behind().0,
            });
        }
        let empty = if op == Op::Add { -0.0 } else { 1.0 };
        Ok(match total {
            // A sum of one item is no longer that item to whoever watches.
            Some(Value::Number(mut total)) => {
                (total.column, total.from) = (None, None);
                Value::Number(total)
            }
            Some(other) => other,
            None => Value::Number(Number::new(empty, kind)),
        })
    }
}
