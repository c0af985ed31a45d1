//! The values of interpreted code.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use syn::{ExprClosure, ExprPath, Ident, Member};

use super::{Machine, Number, Step, Stop, unsupported};
use crate::index::items::{Definition, Surroundings};

/// A variable, a field or an element.
pub type Cell<'a> = Rc<RefCell<Value<'a>>>;

/// Gives the next item of an iterator.
pub type Next<'a> = dyn FnMut(&mut Machine<'a>) -> Result<Option<Value<'a>>, Stop<'a>> + 'a;

#[derive(Clone)]
pub enum Value<'a> {
    Number(Number),
    /// An integer, and whether it is known to be unsigned.
    Int(i64, bool),
    Bool(bool),
    Ref(Cell<'a>),
    /// A tuple, a struct or a variant.
    Record(Tag<'a>, Vec<(Option<&'a Ident>, Cell<'a>)>),
    List(List<'a>),
    /// The start and end of a range, and whether it includes the end.
    Range(Box<[Option<Value<'a>>; 2]>, bool),
    Iterator(Rc<RefCell<Box<Next<'a>>>>),
    Closure(&'a ExprClosure, Environment<'a>),
    Function(&'a ExprPath),
    /// A string, or anything else that is only passed on.
    Opaque,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Tag<'a> {
    Tuple,
    Builtin(&'static str),
    Named(&'a Ident),
}

/// An array, a `Vec`, or a slice of either.
#[derive(Clone)]
pub struct List<'a> {
    pub cells: Rc<RefCell<Vec<Cell<'a>>>>,
    /// For a slice, its part of the cells.
    pub part: Option<Range<usize>>,
    pub is_array: bool,
}

/// The variables in sight, and the function that they belong to.
#[derive(Clone)]
pub struct Environment<'a> {
    pub function: &'a Definition,
    /// Where other names are looked up: around the function, or around a constant that it names.
    pub home: &'a Surroundings,
    pub latest: Option<Rc<Local<'a>>>,
}

pub struct Local<'a> {
    /// `None` for `self`.
    pub name: Option<&'a Ident>,
    pub cell: Cell<'a>,
    pub earlier: Option<Rc<Local<'a>>>,
}

impl<'a> Environment<'a> {
    pub fn bind(&mut self, name: Option<&'a Ident>, value: Value<'a>) {
        let (cell, earlier) = (value.cell(), self.latest.take());
        self.latest = Some(Rc::new(Local {
            name,
            cell,
            earlier,
        }));
    }

    pub fn find(&self, name: &Ident) -> Option<Cell<'a>> {
        let mut all = std::iter::successors(self.latest.as_deref(), |b| b.earlier.as_deref());
        let found = all.find(|b| b.name.map_or_else(|| name == "self", |own| own == name));
        found.map(|binding| binding.cell.clone())
    }
}

impl<'a> List<'a> {
    pub fn range(&self) -> Range<usize> {
        self.part.clone().unwrap_or(0..self.cells.borrow().len())
    }

    pub fn len(&self) -> usize {
        self.range().len()
    }

    pub fn get(&self, index: usize) -> Option<Cell<'a>> {
        let at = self.range().nth(index)?;
        self.cells.borrow().get(at).cloned()
    }

    pub fn all(&self) -> Vec<Cell<'a>> {
        (0..self.len()).filter_map(|i| self.get(i)).collect()
    }

    pub fn slice(&self, part: Range<usize>) -> Option<Value<'a>> {
        let start = self.range().start;
        (part.start <= part.end && part.end <= self.len()).then(|| {
            Value::List(List {
                cells: self.cells.clone(),
                part: Some(start + part.start..start + part.end),
                is_array: false,
            })
        })
    }
}

impl<'a> Value<'a> {
    pub const UNIT: Self = Self::Record(Tag::Tuple, Vec::new());

    pub fn cell(self) -> Cell<'a> {
        Rc::new(RefCell::new(self))
    }

    /// A reference to it.
    pub fn lent(self) -> Self {
        Self::Ref(self.cell())
    }

    pub fn size(count: usize) -> Self {
        Self::Int(count as i64, true)
    }

    pub fn record(tag: Tag<'a>, fields: impl IntoIterator<Item = Self>) -> Self {
        Self::Record(tag, fields.into_iter().map(|v| (None, v.cell())).collect())
    }

    pub fn pair(left: Self, right: Self) -> Self {
        Self::record(Tag::Tuple, [left, right])
    }

    pub fn option(content: Option<Self>) -> Self {
        let name = if content.is_some() { "Some" } else { "None" };
        Self::record(Tag::Builtin(name), content)
    }

    pub fn list(items: impl IntoIterator<Item = Self>, is_array: bool) -> Self {
        let cells = items.into_iter().map(Self::cell).collect();
        Self::List(List {
            cells: Rc::new(RefCell::new(cells)),
            part: None,
            is_array,
        })
    }

    /// What a move or a copy gives. With `deep`, what `clone` gives.
    pub fn copied(&self, deep: bool) -> Self {
        let copy = |cell: &Cell<'a>| cell.borrow().copied(deep);
        match self {
            Self::Record(tag, fields) => {
                let fields = fields.iter().map(|(name, cell)| (*name, copy(cell).cell()));
                Self::Record(*tag, fields.collect())
            }
            Self::List(list) if deep || list.is_array => {
                Self::list(list.all().iter().map(copy), list.is_array)
            }
            other => other.clone(),
        }
    }

    /// What is behind any references, sharing its cells, and how many references there were.
    pub fn behind(&self) -> (Self, usize) {
        match self {
            Self::Ref(cell) => {
                let (value, references) = cell.borrow().behind();
                (value, references + 1)
            }
            other => (other.clone(), 0),
        }
    }

    pub fn field(&self, member: &Member) -> Option<Cell<'a>> {
        match (self, member) {
            (Self::Ref(cell), _) => cell.borrow().field(member),
            (Self::Record(_, fields), Member::Unnamed(at)) => {
                Some(fields.get(at.index as usize)?.1.clone())
            }
            (Self::Record(_, fields), Member::Named(name)) => {
                Some(fields.iter().find(|(own, _)| *own == Some(name))?.1.clone())
            }
            _ => None,
        }
    }

    /// Each float in its fields and arrays, with the way to it after `way`.
    pub fn numbers(&self, way: String) -> Vec<(String, Number)> {
        let parts: Vec<(String, Cell<'a>)> = match self {
            Self::Number(number) => return vec![(way, number.clone())],
            Self::List(list) if list.is_array => {
                (0..).map(|i| format!("[{i}]")).zip(list.all()).collect()
            }
            Self::Record(Tag::Tuple | Tag::Named(_), fields) => {
                let label = |i: usize, name: Option<&Ident>| {
                    name.map_or(format!(".{i}"), |name| format!(".{name}"))
                };
                fields
                    .iter()
                    .enumerate()
                    .map(|(i, (name, cell))| (label(i, *name), cell.clone()))
                    .collect()
            }
            _ => Vec::new(),
        };
        parts
            .iter()
            .flat_map(|(step, cell)| cell.borrow().numbers(format!("{way}{step}")))
            .collect()
    }

    /// The content of a `Some` or an `Ok`.
    pub fn content(&self) -> Step<'a, Option<Self>> {
        match self.behind().0 {
            Self::Record(Tag::Builtin("Some" | "Ok"), fields) => {
                Ok(fields.first().map(|(_, cell)| cell.borrow().clone()))
            }
            Self::Record(Tag::Builtin("None" | "Err"), _) => Ok(None),
            _ => unsupported("an option of an unknown kind"),
        }
    }

    pub fn truth(&self) -> Step<'a, bool> {
        match self.behind().0 {
            Self::Bool(truth) => Ok(truth),
            _ => unsupported("a condition of an unknown kind"),
        }
    }

    pub fn index(&self) -> Step<'a, usize> {
        match self.behind().0 {
            Self::Int(index, _) => usize::try_from(index).or(Err(Stop::Panic)),
            _ => unsupported("an index that is not an integer"),
        }
    }
}
