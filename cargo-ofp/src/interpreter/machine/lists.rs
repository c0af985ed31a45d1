//! The methods of slices, arrays, `Vec` and `VecDeque`.

use std::cell::RefCell;
use std::rc::Rc;

use syn::Expr;

use super::iterators::from_items;
use super::value::{Cell, List};
use super::{Machine, Step, Stop, Tag, Value};

impl<'a> Value<'a> {
    /// A `Vec` of these very cells.
    pub(super) fn of_cells(cells: Vec<Cell<'a>>) -> Self {
        Self::List(List {
            cells: Rc::new(RefCell::new(cells)),
            part: None,
            is_array: false,
        })
    }
}

impl<'a> List<'a> {
    /// The element at an index, or the slice at a range, if it is within bounds.
    pub(super) fn at(&self, index: &Value<'a>) -> Step<'a, Option<Cell<'a>>> {
        let Value::Range(ends, is_closed) = index else {
            return Ok(self.get(index.index()?));
        };
        let start = ends[0].as_ref().map_or(Ok(0), Value::index)?;
        let end = ends[1].as_ref().map_or(Ok(self.len()), Value::index)?;
        Ok(self
            .slice(start..end + usize::from(*is_closed))
            .map(Value::cell))
    }
}

impl<'a> Machine<'a> {
    pub(super) fn of_list(
        &mut self,
        at: &'a Expr,
        name: &str,
        list: &List<'a>,
        arguments: &[Value<'a>],
    ) -> Step<'a, Option<Value<'a>>> {
        let length = list.len();
        let lent = |cell: Option<Cell<'a>>| Value::option(cell.map(Value::Ref));
        let part = |start, end| list.slice(start..end).map(Value::lent).ok_or(Stop::Panic);
        Ok(Some(match (name.trim_end_matches("_mut"), arguments) {
            ("len", []) => Value::size(length),
            ("is_empty", []) => Value::Bool(length == 0),
            ("iter" | "into_iter", []) => self.iterate(Value::List(list.clone()).lent())?,
            ("first" | "front", []) => lent(list.get(0)),
            ("last" | "back", []) => lent(list.get(length.saturating_sub(1))),
            ("get", [index]) => lent(list.at(index)?),
            ("get_unchecked", [index]) => Value::Ref(list.at(index)?.ok_or(Stop::Panic)?),
            ("to_vec", []) => {
                self.spend(length)?;
                Value::list(
                    list.all().iter().map(|cell| cell.borrow().copied(true)),
                    false,
                )
            }
            ("split_at", [middle]) => {
                Value::pair(part(0, middle.index()?)?, part(middle.index()?, length)?)
            }
            ("split_first", []) => match list.get(0) {
                Some(first) => {
                    Value::option(Some(Value::pair(Value::Ref(first), part(1, length)?)))
                }
                None => Value::option(None),
            },
            (name @ ("windows" | "chunks" | "chunks_exact"), [size]) => {
                let size = Some(size.index()?)
                    .filter(|size| *size > 0)
                    .ok_or(Stop::Panic)?;
                let (step, list) = (if name == "windows" { 1 } else { size }, list.clone());
                let most = if name == "chunks" { length } else { usize::MAX };
                let starts = (0..length).step_by(step);
                let parts =
                    starts.map_while(move |start| list.slice(start..most.min(start + size)));
                from_items(parts.map(Value::lent))
            }
            ("map", [f]) => {
                let mut items = Vec::new();
                for cell in list.all() {
                    let item = cell.borrow().copied(false);
                    items.push(self.apply(at, f, vec![item])?);
                }
                Value::list(items, true)
            }
            (name, _) => return self.change_list(at, name, list, arguments),
        }))
    }

    fn change_list(
        &mut self,
        at: &'a Expr,
        name: &str,
        list: &List<'a>,
        arguments: &[Value<'a>],
    ) -> Step<'a, Option<Value<'a>>> {
        let taken = |cell: Cell<'a>| cell.borrow().clone();
        let length = list.len();
        match (name, arguments) {
            ("push" | "push_back", [item]) => list.cells.borrow_mut().push(item.clone().cell()),
            ("pop" | "pop_back", []) => {
                return Ok(Some(Value::option(
                    list.cells.borrow_mut().pop().map(taken),
                )));
            }
            ("pop_front", []) => {
                let first = (length > 0).then(|| list.cells.borrow_mut().remove(0));
                return Ok(Some(Value::option(first.map(taken))));
            }
            ("remove", [index]) if index.index()? < length => {
                return Ok(Some(taken(list.cells.borrow_mut().remove(index.index()?))));
            }
            ("clear", []) => list.cells.borrow_mut().clear(),
            ("reserve", [_]) => {}
            ("extend" | "extend_from_slice", [items]) => {
                let items = self.iterate(items.clone())?;
                let items = self.drain(&items)?;
                let copies = items.iter().map(|item| item.behind().0.copied(true).cell());
                list.cells.borrow_mut().extend(copies);
            }
            ("fill", [item]) => {
                self.spend(length)?;
                for cell in list.all() {
                    cell.replace(item.copied(true));
                }
            }
            ("swap", [a, b]) => {
                let cells = list.at(a)?.zip(list.at(b)?);
                let (a, b) = cells.ok_or(Stop::Panic)?;
                if !std::rc::Rc::ptr_eq(&a, &b) {
                    a.swap(&b);
                }
            }
            ("reverse", []) => {
                let range = list.range();
                list.cells.borrow_mut()[range].reverse();
            }
            ("sort_by" | "sort_unstable_by", [compare]) => {
                let mut sorted: Vec<Cell<'a>> = Vec::new();
                for cell in list.all() {
                    let (mut low, mut high) = (0, sorted.len());
                    while low < high {
                        let middle = usize::midpoint(low, high);
                        let pair = [&cell, &sorted[middle]].map(|cell| Value::Ref(cell.clone()));
                        match self.apply(at, compare, pair.into())? {
                            Value::Record(Tag::Builtin("Less"), _) => high = middle,
                            _ => low = middle + 1,
                        }
                    }
                    sorted.insert(low, cell);
                }
                let range = list.range();
                list.cells.borrow_mut()[range].clone_from_slice(&sorted);
            }
            _ => return Ok(None),
        }
        Ok(Some(Value::UNIT))
    }
}
