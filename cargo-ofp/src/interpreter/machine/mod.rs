//! An interpreter for the Rust that loops over numbers are written in.
//!
//! A trace shows one call. To try other data, of any length and on any path, and to check a cure
//! as it is written, the function's source is run here: in its own precision, or exactly. Whatever
//! the interpreter does not know stops the run, and is never guessed.

mod blame;
mod calls;
mod choices;
mod constants;
mod control;
mod expressions;
mod iterators;
mod lists;
mod methods;
mod number;
mod questions;
#[cfg(test)]
mod tests;
mod value;

use ofp_core::model::{FloatType, Op};
use rustc_hash::{FxHashMap, FxHashSet};
use syn::{Expr, Ident};

pub use blame::{Blame, Culprit};
pub use choices::{Asked, Choices};
pub use expressions::integer_range;
pub use iterators::from_items;
pub use number::{DEEP, Kind, Number};
pub use value::{Tag, Value};

use crate::index::items::{Definition, Items};
use value::Environment;

/// The most calls that may be under way, which keeps the interpreter's own stack small.
const DEEPEST: usize = 24;

/// The longest array that counts as a point or a pair rather than as data.
pub const LONGEST_RECORD: usize = 4;

/// Why evaluation does not go on to the next expression.
pub enum Stop<'a> {
    Return(Value<'a>),
    Break(Option<&'a Ident>, Value<'a>),
    Continue(Option<&'a Ident>),
    Panic,
    OutOfSteps,
    Unsupported(String),
}

pub type Step<'a, T = Value<'a>> = Result<T, Stop<'a>>;

pub fn unsupported<'a, T>(what: impl Into<String>) -> Step<'a, T> {
    Err(Stop::Unsupported(what.into()))
}

/// Sees, and may change, each number that an expression of the outermost function gives, with the
/// count of references that it is behind. The receiver of `sum` or `product` gives each item.
pub type Watcher<'a> = dyn FnMut(&Expr, &mut Number, usize) + 'a;

/// What a run did besides computing its result.
#[derive(Default)]
pub struct Footprint<'a> {
    /// The functions that were called, each with whether it did arithmetic on floats.
    pub callees: Vec<(&'a Definition, bool)>,
    /// The addresses of the expressions that a run with choices came to.
    pub visited: FxHashSet<usize>,
    /// What went into format strings.
    pub shown: Vec<Value<'a>>,
    /// The function that each call or operator of the outermost function turned out to be.
    pub called: FxHashMap<usize, &'a Definition>,
    /// For each list that the outermost function names, the way to each number in its first item.
    pub lists: FxHashMap<usize, Vec<(String, Number)>>,
    /// About how many processor cycles the arithmetic takes.
    pub cycles: f64,
    /// Whether an exact run had too few bits to be sure of its path.
    pub is_uncertain: bool,
}

pub struct Machine<'a> {
    items: &'a Items,
    root: &'a Definition,
    scope: Environment<'a>,
    /// What a generic float stands for.
    float: FloatType,
    /// The precision, if the run is exact.
    bits: Option<u32>,
    steps_left: u64,
    calls: usize,
    /// What each call and each name that is not a variable was found to mean.
    callees: FxHashMap<usize, calls::Callee<'a>>,
    methods: FxHashMap<(usize, Option<&'a Ident>), &'a Definition>,
    constants: FxHashMap<usize, Value<'a>>,
    kinds: FxHashMap<usize, Option<Kind>>,
    /// Functions that stand in for others.
    pub substitutes: &'a [(&'a Definition, Definition)],
    pub watcher: Option<&'a mut Watcher<'a>>,
    pub blame: Option<Blame<'a>>,
    pub choices: Option<Choices>,
    pub footprint: Footprint<'a>,
}

pub fn address<T>(part: &T) -> usize {
    std::ptr::from_ref(part) as usize
}

impl<'a> Machine<'a> {
    pub fn new(
        items: &'a Items,
        root: &'a Definition,
        float: FloatType,
        bits: Option<u32>,
        steps: u64,
    ) -> Self {
        Self {
            items,
            root,
            scope: Environment {
                function: root,
                home: &root.home,
                latest: None,
            },
            float,
            bits,
            steps_left: steps,
            calls: 0,
            callees: FxHashMap::default(),
            methods: FxHashMap::default(),
            constants: FxHashMap::default(),
            kinds: FxHashMap::default(),
            substitutes: &[],
            watcher: None,
            blame: None,
            choices: None,
            footprint: Footprint::default(),
        }
    }

    /// Calls the outermost function.
    pub fn run(&mut self, arguments: Vec<Value<'a>>) -> Step<'a> {
        self.enter(self.root, arguments)
    }

    pub fn steps_left(&self) -> u64 {
        self.steps_left
    }

    fn spend(&mut self, steps: usize) -> Step<'a, ()> {
        let left = self.steps_left.checked_sub(steps as u64);
        self.steps_left = left.ok_or(Stop::OutOfSteps)?;
        Ok(())
    }

    fn visit(&mut self, expr: &Expr) {
        if self.choices.is_some() {
            self.footprint.visited.insert(address(expr));
        }
    }

    fn is_in_root(&self) -> bool {
        std::ptr::eq(self.scope.function, self.root)
    }

    /// Shows the watcher the value of an expression.
    fn show(&mut self, expr: &Expr, value: Value<'a>) -> Value<'a> {
        if self.watcher.is_none() || !self.is_in_root() {
            return value;
        }
        self.note_list(expr, &value);
        let ((Value::Number(mut number), references), Some(watcher)) =
            (value.behind(), &mut self.watcher)
        else {
            return value;
        };
        let before = number.value.to_bits();
        watcher(expr, &mut number, references);
        if references == 0 || number.value.to_bits() != before {
            Value::Number(number)
        } else {
            value
        }
    }

    fn note_list(&mut self, expr: &Expr, value: &Value<'a>) {
        if self.watcher.is_some()
            && let Value::List(list) = value.behind().0
            && !(list.is_array && list.len() <= LONGEST_RECORD)
            && let Some(first) = list.get(0)
        {
            let fields = || first.borrow().numbers(String::new());
            self.footprint
                .lists
                .entry(address(expr))
                .or_insert_with(fields);
        }
    }

    fn operate(&mut self, at: &'a Expr, op: Op, operands: &mut [Number]) -> Step<'a> {
        self.select(op, operands)?;
        let result = Number::apply(op, operands, self.float, self.bits)?;
        let is_lost = result.as_ref().is_some_and(Number::is_lost);
        let is_beyond = result.as_ref().is_none_or(Number::has_underflowed);
        self.footprint.is_uncertain |= is_lost;
        match &mut self.choices {
            Some(choices) => choices.has_run_out |= is_lost || is_beyond,
            None if is_beyond => return Err(Stop::OutOfSteps),
            None => {}
        }
        let result = result.unwrap_or_else(|| Number::new(f64::NAN, operands[0].kind));
        self.footprint.cycles += cycles(op, result.kind);
        let function = self.scope.function;
        if !self.is_in_root() {
            let mut callees = self.footprint.callees.iter_mut();
            if let Some((_, computes)) = callees.find(|(f, _)| std::ptr::eq(*f, function)) {
                *computes = true;
            }
        }
        if let Some(blame) = &mut self.blame {
            blame.note(Culprit { function, at }, op, operands, &result);
        }
        Ok(Value::Number(result))
    }
}

/// About what an operation adds to a loop on a processor that starts two a cycle.
fn cycles(op: Op, kind: Kind) -> f64 {
    match (op, kind) {
        (Op::Add | Op::Sub, Kind::Carried) => 4.0,
        (Op::Div, Kind::Carried) => 30.0,
        (_, Kind::Carried) => 9.0,
        (Op::Div | Op::Sqrt | Op::Recip, _) => 4.0,
        (Op::Powi | Op::MulAdd, _) => 2.0,
        _ if op.is_method() && op.rounds() => 20.0,
        _ => 0.5,
    }
}
