//! The statements of a function: a `let` for each value that is read twice or would make a line long.

use std::hash::{BuildHasher, BuildHasherDefault};

use rustc_hash::{FxHashMap, FxHasher};

use super::formula::{Guard, Head, Step, Term};
use super::names::describe;
use super::text::WIDTH;
use crate::engine::graph::{Expr, Form, Mode, Printer, order};
use crate::model::{FloatType, Op};

/// The room that `let name = ` or `return Some(` and the end of the statement take.
const MARGIN: usize = 18;

/// A hash of what a node computes over the reals, whatever the arithmetic and the order of factors.
fn meaning(e: Expr<'_>) -> u64 {
    let mut known: FxHashMap<Expr<'_>, u64> = FxHashMap::default();
    for node in e.nodes() {
        let mut parts: Vec<u64> = node
            .operands()
            .iter()
            .map(|operand| known[operand])
            .collect();
        if matches!(node.op(), Some(Op::Add | Op::Mul)) {
            parts.sort_unstable();
        }
        let own = match node.form() {
            Form::Lift(_) | Form::Lower | Form::Cast(_) => parts[0],
            form => BuildHasherDefault::<FxHasher>::default().hash_one((form, parts)),
        };
        known.insert(node, own);
    }
    known[&e]
}

/// Gathers the steps of one function.
pub struct Statements<'g> {
    /// Knows every value that has a name so far.
    pub printer: Printer<'g>,
    /// The steps so far of the innermost open block.
    pub steps: Vec<Step>,
    /// Each open arm, outermost first: the steps before it, and its guard.
    around: Vec<(Vec<Step>, Guard)>,
    /// The user's names for values, by their meaning.
    preferred: FxHashMap<u64, String>,
}

impl<'g> Statements<'g> {
    /// An empty body, in which `preferred` names values if they need a name.
    pub fn new(printer: Printer<'g>, preferred: &[(Expr<'g>, String)]) -> Self {
        let preferred = preferred
            .iter()
            .map(|(e, name)| (meaning(*e), name.clone()));
        Self {
            printer,
            steps: Vec::new(),
            around: Vec::new(),
            preferred: preferred.collect(),
        }
    }

    /// How many blocks are open.
    pub fn depth(&self) -> usize {
        self.around.len() + 1
    }

    /// Opens an arm on all of `needs` and one of `troubles`, unless there are none.
    pub fn open(&mut self, needs: &[Expr<'g>], troubles: &[Expr<'g>], later: &[Expr<'g>]) {
        self.prepare(needs, later);
        let groups = needs
            .chunks(1)
            .chain([troubles])
            .filter(|group| !group.is_empty());
        let terms = |group: &[Expr<'g>]| group.iter().map(|&e| self.printer.term(e)).collect();
        let guard = Guard(groups.map(terms).collect());
        if !guard.0.is_empty() {
            self.around.push((std::mem::take(&mut self.steps), guard));
        }
    }

    /// Closes blocks until `depth` are open.
    pub fn close_to(&mut self, depth: usize) {
        for (before, guard) in self.around.drain(depth - 1..).rev() {
            let inside = std::mem::replace(&mut self.steps, before);
            self.steps.push(Step::Arm(guard, inside));
        }
    }

    /// Gives `value` as the function's result, of the type `float`.
    pub fn answer(&mut self, float: FloatType, value: Expr<'g>) {
        self.prepare(&[value], &[]);
        self.steps
            .push(Step::Answer(self.printer.term_in(float, value)));
    }

    /// The nodes that must still be written for `roots`.
    fn unwritten(&self, roots: &[Expr<'g>]) -> Vec<Expr<'g>> {
        let is_leaf = |e: Expr<'g>| self.printer.names.contains_key(&e) || e.operands().is_empty();
        order(roots, is_leaf)
            .into_iter()
            .filter(|&e| !is_leaf(e))
            .collect()
    }

    /// How often the text of `roots` would have each node, if every node had a name.
    fn uses(&self, roots: &[Expr<'g>]) -> FxHashMap<Expr<'g>, usize> {
        let mut uses = FxHashMap::default();
        let reads = |e: Expr<'g>| match e.form() {
            Form::Holds(..) if e.operands()[0] == e.operands()[1] => vec![e.operands()[0]],
            // Inside the closure of a series it would be computed for every term.
            Form::Polynomial(_) => vec![e.operands()[0]; 2],
            _ => e.operands().to_vec(),
        };
        for e in self
            .unwritten(roots)
            .into_iter()
            .flat_map(reads)
            .chain(roots.iter().copied())
        {
            *uses.entry(e).or_default() += 1;
        }
        uses
    }

    /// Whether writing it out again is as short as a name would be.
    fn is_trivial(&self, e: Expr<'g>) -> bool {
        let is_simple = |operand: Expr<'g>| {
            self.printer.names.contains_key(&operand) || operand.as_number().is_some()
        };
        let is_free = matches!(e.op(), Some(Op::Neg | Op::Abs))
            || matches!(e.form(), Form::Cast(_) | Form::Lift(_));
        let is_cheap =
            e.op().is_some_and(|op| !op.is_method() && op != Op::Div) && e.mode() == Mode::Plain;
        matches!(e.form(), Form::Holds(..))
            || e.is_constant() && self.printer.text(e).len() < 30
            || e.operands().iter().all(|&o| is_simple(o))
                && (is_free || is_cheap && self.printer.text(e).len() < 8)
    }

    /// Writes the `let`s that `roots` need, given that `later` is still to be written in this block.
    pub fn prepare(&mut self, roots: &[Expr<'g>], later: &[Expr<'g>]) {
        let uses = self.uses(&[roots, later].concat());
        let later = &[roots, later].concat();
        let room = WIDTH - 4 * self.depth() - MARGIN;
        for e in self.unwritten(roots) {
            while self.printer.text(e).len() > room {
                let parts = self
                    .unwritten(&e.operands())
                    .into_iter()
                    .filter(|&part| !self.is_trivial(part));
                let rank = |&part: &Expr<'g>| {
                    let length = self.printer.text(part).len();
                    (
                        length > room / 4 && self.preferred.contains_key(&meaning(part)),
                        length,
                    )
                };
                let Some(longest) = parts.max_by_key(rank) else {
                    break;
                };
                self.bind(longest, later);
            }
            if uses[&e] > 1 && !self.is_trivial(e) {
                self.bind(e, later);
            }
        }
    }

    fn bind(&mut self, e: Expr<'g>, later: &[Expr<'g>]) {
        let names = &self.printer.names;
        let wanted = self.preferred.get(&meaning(e)).cloned();
        let wanted = wanted.unwrap_or_else(|| describe(e, &|part| names.get(&part).cloned()));
        // The same value in a wider type may take over a name that nothing reads any more.
        let still_read = order(later, |part| part == e || names.contains_key(&part));
        let is_taken = |name: &String| {
            let holds = |(other, taken): (&Expr<'g>, &String)| {
                taken == name && (still_read.contains(other) || meaning(*other) != meaning(e))
            };
            names.iter().any(holds) || self.printer.spellings.values().any(|taken| taken == name)
        };
        let is_wider = names.keys().any(|&other| meaning(other) == meaning(e));
        let numbered = (2..).map(|n| format!("{wanted}_{n}"));
        let mut choices = [wanted.clone()]
            .into_iter()
            .chain(is_wider.then(|| format!("wide_{wanted}")))
            .chain(numbered);
        let name = choices.find(|name| !is_taken(name)).unwrap_or_default();
        self.steps
            .push(Step::Let(vec![name.clone()], self.printer.term(e)));
        self.printer.names.retain(|_, taken| *taken != name);
        self.printer.names.insert(e, name);
    }

    /// Gives the inputs of `value` its wider number type under their own names, so that the formula
    /// reads as the user wrote it. It does nothing if `value` or `others` also read them as they are.
    pub fn widen_inputs(&mut self, value: Expr<'g>, others: &[Expr<'g>]) {
        let names = &self.printer.names;
        let widens = |e: Expr<'g>| {
            matches!(e.form(), Form::Lift(_) | Form::Cast(FloatType::F64))
                && names.contains_key(&e.operands()[0])
        };
        let read = order(&[&[value], others].concat(), |e| {
            widens(e) || names.contains_key(&e)
        });
        // The exponent of `powi` stays a plain number.
        let is_exponent = |e: Expr<'g>| {
            read.iter()
                .any(|user| user.op() == Some(Op::Powi) && user.operands()[1] == e)
        };
        let mut widened: Vec<_> = read
            .iter()
            .copied()
            .filter(|&e| widens(e) && !read.contains(&e.operands()[0]) && !is_exponent(e))
            .collect();
        let Some(form) = widened.first().map(|first| first.form()) else {
            return;
        };
        widened.retain(|e| e.form() == form);
        widened.sort_by_key(|e| e.operands()[0]);
        let convert = match form {
            Form::Lift(mode) => Head::Wider(mode, "new"),
            _ => Head::Associated(FloatType::F64, "from"),
        };
        let list: Vec<_> = widened
            .iter()
            .map(|e| names[&e.operands()[0]].clone())
            .collect();
        let converted = |name: &String| convert.clone().of([Term::name(name)]);
        let is_conversion = |part: &&Term| list.iter().any(|name| **part == converted(name));
        if self
            .printer
            .term(value)
            .parts()
            .into_iter()
            .filter(is_conversion)
            .count()
            <= 2
        {
            return;
        }
        let lines = (2 * list.join(", ").len()).div_ceil(WIDTH - 4 * self.depth() - 2 * MARGIN + 8);
        for names in list.chunks(list.len().div_ceil(lines)) {
            let all = Head::Array.of(names.iter().map(|name| Term::name(name)));
            let value = match names {
                [only] => converted(only),
                _ => Head::Method("map").of([all, convert.clone().of([])]),
            };
            self.steps.push(Step::Let(names.to_vec(), value));
        }
        for (e, name) in widened.into_iter().zip(list) {
            self.printer.names.remove(&e.operands()[0]);
            self.printer.names.insert(e, name);
        }
    }
}
