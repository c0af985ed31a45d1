//! The one expression type, for traced code and candidate patches alike.

pub mod budget;
mod build;
mod callee;
#[cfg(test)]
mod compiled;
mod constants;
mod library;
mod notation;
mod portable;
mod print;
mod table;

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rug::Float;
use rustc_hash::FxHashMap;

use crate::model::{FloatType, Op, Relation};
pub use callee::Callee;
pub use constants::{
    PRECISION, constant_name, is_named_for, is_noise, is_standard_constant, named_constant,
    resembles_constant,
};
pub use library::Library;
pub use notation::as_fraction;
pub use portable::Portable;
pub use print::{Printer, literal};
pub use table::Table;

/// The number type that a node is computed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Mode {
    /// The node's float type.
    Plain,
    /// [`crate::numbers::Wide`].
    Wide,
    /// [`crate::numbers::Precise`].
    Precise,
}

/// What a node does with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// An input.
    Var(usize),
    /// An f64 constant, by its bits.
    Number(u64),
    /// A constant that f64 can only approximate.
    Real(usize),
    /// An operation.
    Op(Op),
    /// A special or declared function.
    Call(usize),
    /// A truncated power series.
    Polynomial(usize),
    /// Its operand's rounded value, taken as exact.
    Frozen,
    /// Its operand, in the other float type.
    Cast(FloatType),
    /// Its operand, in another number type.
    Lift(Mode),
    /// Its operand, back in f64; NaN where a `Precise` is not known.
    Lower,
    /// 1 where the relation between its two operands has this outcome, and otherwise 0.
    Holds(Relation, bool),
    /// Its second operand where its first is not 0, and otherwise its third.
    Select,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    form: Form,
    operands: [u32; 4],
    arity: u8,
    mode: Mode,
    float: FloatType,
    constant: bool,
}

/// Owns expressions. Equal expressions are one node, and operands precede their users.
#[derive(Default)]
pub struct Graph {
    nodes: RefCell<Vec<Node>>,
    index: RefCell<FxHashMap<Node, u32>>,
    reals: RefCell<Vec<Rc<Float>>>,
    /// The positions in `reals`, by the bits of the nearest f64. A series makes thousands.
    real_index: RefCell<FxHashMap<u64, Vec<usize>>>,
    tables: RefCell<Vec<Rc<Table>>>,
    callees: RefCell<Vec<Rc<Callee>>>,
}

/// A node of a [`Graph`].
#[derive(Clone, Copy)]
pub struct Expr<'g> {
    /// Its owner.
    pub graph: &'g Graph,
    id: u32,
}

/// The operands of a node.
#[derive(Clone, Copy)]
pub struct Operands<'g> {
    items: [Expr<'g>; 4],
    len: usize,
}

impl<'g> std::ops::Deref for Operands<'g> {
    type Target = [Expr<'g>];
    fn deref(&self) -> &Self::Target {
        &self.items[..self.len]
    }
}

impl Graph {
    /// The node of this form over these operands, with no simplification. It is an f32 if any of
    /// them is: a constant, like a literal in Rust, takes the type of the arithmetic that it is in.
    pub fn node<'g>(&'g self, form: Form, operands: &[Expr<'g>]) -> Expr<'g> {
        let float = match form {
            Form::Cast(float) => float,
            _ => operands.iter().map(|e| e.float()).min().unwrap_or_default(),
        };
        if float == FloatType::F64 || operands.iter().all(|e| e.is_constant()) {
            return self.typed_node(float, form, operands);
        }
        // Equal expressions must be one node, however their constants were made.
        let untyped = |&e: &Expr<'g>| match e.form() {
            Form::Number(_) | Form::Real(_) => self.node(e.form(), &[]),
            _ => e,
        };
        let operands: Vec<_> = operands.iter().map(untyped).collect();
        self.typed_node(float, form, &operands)
    }

    fn typed_node<'g>(&'g self, float: FloatType, form: Form, operands: &[Expr<'g>]) -> Expr<'g> {
        budget::spend(1);
        let mode = match form {
            Form::Lift(mode) => mode,
            Form::Op(_) => operands[0].mode(),
            _ => Mode::Plain,
        };
        let node = Node {
            form,
            operands: std::array::from_fn(|i| operands.get(i).map_or(0, |e| e.id)),
            arity: operands.len() as u8,
            mode,
            float,
            constant: !matches!(form, Form::Var(_)) && operands.iter().all(|e| e.is_constant()),
        };
        let id = *self.index.borrow_mut().entry(node).or_insert_with(|| {
            let mut nodes = self.nodes.borrow_mut();
            nodes.push(node);
            nodes.len() as u32 - 1
        });
        Expr { graph: self, id }
    }

    /// The f64 input with this index.
    pub fn var(&self, index: usize) -> Expr<'_> {
        self.var_in(FloatType::F64, index)
    }

    /// The input with this type and index.
    pub fn var_in(&self, float: FloatType, index: usize) -> Expr<'_> {
        self.typed_node(float, Form::Var(index), &[])
    }

    /// An f64 constant.
    pub fn number(&self, value: f64) -> Expr<'_> {
        self.node(Form::Number(value.to_bits()), &[])
    }

    /// An operation, with no simplification.
    pub fn op<'g>(&'g self, op: Op, operands: &[Expr<'g>]) -> Expr<'g> {
        self.node(Form::Op(op), operands)
    }
}

/// The index of an item equal to `item`, which is appended if there is none.
fn intern<T: PartialEq>(items: &RefCell<Vec<Rc<T>>>, item: T) -> usize {
    let mut items = items.borrow_mut();
    items
        .iter()
        .position(|known| **known == item)
        .unwrap_or_else(|| {
            items.push(Rc::new(item));
            items.len() - 1
        })
}

/// Every node under `roots`, operands first, not looking under nodes that `stop` accepts.
pub fn order<'g>(roots: &[Expr<'g>], stop: impl Fn(Expr<'g>) -> bool) -> Vec<Expr<'g>> {
    let Some(graph) = roots.first().map(|root| root.graph) else {
        return Vec::new();
    };
    let mut pending = BinaryHeap::with_capacity(16);
    pending.extend(roots.iter().map(|root| root.id));
    let mut found: Vec<Expr<'g>> = Vec::with_capacity(16);
    while let Some(id) = pending.pop() {
        if found.last().is_none_or(|last| last.id != id) {
            let e = Expr { graph, id };
            found.push(e);
            if !stop(e) {
                let node = e.data();
                node.operands[..node.arity.into()]
                    .iter()
                    .for_each(|&operand| pending.push(operand));
            }
        }
    }
    budget::spend(found.len() / 4);
    found.reverse();
    found
}

impl<'g> Expr<'g> {
    fn data(self) -> Node {
        self.graph.nodes.borrow()[self.id as usize]
    }

    /// Its position in the graph.
    pub fn index(self) -> usize {
        self.id as usize
    }

    /// What it does.
    pub fn form(self) -> Form {
        self.data().form
    }

    /// The number type of its result.
    pub fn mode(self) -> Mode {
        self.data().mode
    }

    /// The float type of its result; f64 for the wider number types.
    pub fn float(self) -> FloatType {
        self.data().float
    }

    /// The index of the input, if it is one.
    pub fn as_input(self) -> Option<usize> {
        match self.form() {
            Form::Var(index) => Some(index),
            _ => None,
        }
    }

    /// It as a `float`.
    pub fn cast(self, float: FloatType) -> Expr<'g> {
        match self.form() {
            _ if self.float() == float => self,
            Form::Cast(FloatType::F64) => self.operands()[0],
            _ => self.graph.node(Form::Cast(float), &[self]),
        }
    }

    /// Whether no input feeds it.
    pub fn is_constant(self) -> bool {
        self.data().constant
    }

    /// Its operands.
    pub fn operands(self) -> Operands<'g> {
        let node = self.data();
        let items = node.operands.map(|id| Expr {
            graph: self.graph,
            id,
        });
        Operands {
            items,
            len: node.arity.into(),
        }
    }

    /// Its operation, if it is one.
    pub fn op(self) -> Option<Op> {
        match self.form() {
            Form::Op(op) => Some(op),
            _ => None,
        }
    }

    /// Its value, if it is an f64 constant.
    pub fn as_number(self) -> Option<f64> {
        match self.form() {
            Form::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// Whether it is an addition or subtraction.
    pub fn is_sum(self) -> bool {
        matches!(self.op(), Some(Op::Add | Op::Sub))
    }

    /// Whether its value is given rather than computed: an input or a frozen value.
    pub fn is_given(self) -> bool {
        matches!(self.form(), Form::Var(_) | Form::Frozen)
    }

    /// Whether it is an input, or the least or greatest of some.
    pub fn is_exact_choice(self) -> bool {
        order(&[self], Expr::is_given)
            .iter()
            .all(|e| e.is_given() || matches!(e.op(), Some(Op::Min | Op::Max)))
    }

    /// It and everything under it, operands first.
    pub fn nodes(self) -> Vec<Expr<'g>> {
        order(&[self], |_| false)
    }

    /// How many nodes it has when shared ones are written out each time, as a formula's text has.
    pub fn written_size(self, is_named: impl Fn(Expr<'g>) -> bool) -> usize {
        let mut sizes: FxHashMap<Expr<'g>, usize> = FxHashMap::default();
        for e in order(&[self], &is_named) {
            let mut parts = if is_named(e) {
                Vec::new()
            } else {
                e.operands().to_vec()
            };
            parts.dedup();
            sizes.insert(
                e,
                parts
                    .iter()
                    .fold(1, |size, part| size.saturating_add(sizes[part])),
            );
        }
        sizes[&self]
    }

    /// Whether `part` is it or under it.
    pub fn contains(self, part: Expr<'g>) -> bool {
        order(&[self], |e| e <= part).contains(&part)
    }

    /// The same form over other operands.
    pub fn with_operands(self, operands: &[Expr<'g>]) -> Expr<'g> {
        if operands.is_empty() {
            return self;
        }
        self.graph.node(self.form(), operands)
    }

    /// Rebuilds it from the leaves up. `change` gets each node, and that node over its rebuilt
    /// operands.
    pub fn rebuild(self, mut change: impl FnMut(Expr<'g>, Expr<'g>) -> Expr<'g>) -> Expr<'g> {
        let mut done: FxHashMap<Expr<'g>, Expr<'g>> = FxHashMap::default();
        for e in self.nodes() {
            let operands: Vec<_> = e.operands().iter().map(|operand| done[operand]).collect();
            done.insert(e, change(e, e.with_operands(&operands)));
        }
        done[&self]
    }

    /// The smallest part of it that `other` has otherwise, and what stands there; `None` if they are one.
    pub fn changed_part(mut self, mut other: Expr<'g>) -> Option<[Expr<'g>; 2]> {
        while self != other {
            let (own, theirs) = (self.operands(), other.operands());
            let mut changed: Vec<_> = own
                .iter()
                .zip(theirs.iter())
                .filter(|pair| pair.0 != pair.1)
                .collect();
            changed.dedup();
            match changed[..] {
                [(&a, &b)] if self.form() == other.form() && !a.is_constant() && !a.is_given() => {
                    (self, other) = (a, b)
                }
                _ => return Some([self, other]),
            }
        }
        None
    }

    /// It with `new` in place of `old`.
    pub fn replace(self, old: Expr<'g>, new: Expr<'g>) -> Expr<'g> {
        self.rebuild(|e, rebuilt| if e == old { new } else { rebuilt })
    }
}

impl PartialEq for Expr<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Expr<'_> {}

impl PartialOrd for Expr<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Expr<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.id.cmp(&other.id)
    }
}

impl Hash for Expr<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}
