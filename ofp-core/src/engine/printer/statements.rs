//! The statements of a function: a `let` for each value that is read twice or would make a line long.

use std::hash::{BuildHasher, BuildHasherDefault};

use rustc_hash::{FxHashMap, FxHasher};

use super::names::describe;
use crate::engine::graph::{Expr, Form, Mode, Printer, order};
use crate::model::{FloatType, Op};

/// The width of a line, as rustfmt has it.
pub const WIDTH: usize = 100;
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

/// Writes the body of one function.
pub struct Statements<'g> {
    /// Knows every value that has a name so far.
    pub printer: Printer<'g>,
    /// The lines so far.
    pub text: String,
    /// How many blocks are open.
    pub depth: usize,
    /// The user's names for values, by their meaning.
    preferred: FxHashMap<u64, String>,
    /// Every name that was bound, in any block.
    pub bound: Vec<String>,
}

impl<'g> Statements<'g> {
    /// An empty body, in which `preferred` names values if they need a name.
    pub fn new(printer: Printer<'g>, preferred: &[(Expr<'g>, String)]) -> Self {
        let preferred = preferred
            .iter()
            .map(|(e, name)| (meaning(*e), name.clone()));
        Self {
            printer,
            text: String::new(),
            depth: 1,
            preferred: preferred.collect(),
            bound: Vec::new(),
        }
    }

    /// Writes a line in the open block.
    pub fn line(&mut self, line: &str) {
        self.text += &format!("{}{line}\n", "    ".repeat(self.depth));
    }

    /// Opens an `if` on all of these conditions, each of which is one of several.
    pub fn open(&mut self, conditions: &[Vec<String>]) {
        let is_alone = conditions.len() == 1;
        let either = |comparisons: &Vec<String>, between: &str| match comparisons.join(between) {
            text if comparisons.len() > 1 && !is_alone => format!("({text})"),
            text => text,
        };
        let joined = |between: &str| {
            conditions
                .iter()
                .map(|comparisons| either(comparisons, between))
                .collect::<Vec<_>>()
        };
        let one_line = format!("if {} {{", joined(" || ").join(" && "));
        if 4 * self.depth + one_line.len() <= WIDTH {
            self.line(&one_line);
        } else {
            let indent = format!("\n{}", "    ".repeat(self.depth + 1));
            let fits = joined(" || ")
                .iter()
                .all(|text| indent.len() + 3 + text.len() <= WIDTH);
            let parts = joined(&if fits {
                " || ".into()
            } else {
                format!("{indent}|| ")
            });
            self.line(&format!("if {}", parts.join(&format!("{indent}&& "))));
            self.line("{");
        }
        self.depth += 1;
    }

    /// Closes blocks until `depth` are open.
    pub fn close_to(&mut self, depth: usize) {
        while self.depth > depth {
            self.depth -= 1;
            self.line("}");
        }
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
        let room = WIDTH - 4 * self.depth - MARGIN;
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
        self.line(&format!("let {name} = {};", self.printer.text(e)));
        self.printer.names.retain(|_, taken| *taken != name);
        self.bound.push(name.clone());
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
            Form::Lift(mode) => format!("{mode:?}::new"),
            _ => "f64::from".into(),
        };
        let text = self.printer.text(value);
        let list: Vec<_> = widened
            .iter()
            .map(|e| names[&e.operands()[0]].clone())
            .collect();
        if list
            .iter()
            .map(|name| text.matches(&format!("{convert}({name})")).count())
            .sum::<usize>()
            <= 2
        {
            return;
        }
        let lines = (2 * list.join(", ").len()).div_ceil(WIDTH - 4 * self.depth - 2 * MARGIN + 8);
        for names in list.chunks(list.len().div_ceil(lines)) {
            self.line(&match names {
                [only] => format!("let {only} = {convert}({only});"),
                _ => format!("let [{0}] = [{0}].map({convert});", names.join(", ")),
            });
        }
        for (e, name) in widened.into_iter().zip(list) {
            self.printer.names.remove(&e.operands()[0]);
            self.printer.names.insert(e, name);
        }
    }
}
