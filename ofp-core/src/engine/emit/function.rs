//! The patch function for one expression, laid out as rustfmt would.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::{Section, comment, sentence};
use crate::engine::eval::cost;
use crate::engine::graph::{Expr, Form, Printer, order};
use crate::engine::select::{CHEAP, Clause, essential};
use crate::model::Op;

/// rustfmt leaves an expression of this many characters on one line.
const WIDEST_EXPRESSION: usize = 58;
const WIDEST_LINE: usize = 100;

/// Writes the statements of one function.
struct Body<'g> {
    printer: Printer<'g>,
    text: String,
    /// How often the piece being written reads each node.
    uses: FxHashMap<Expr<'g>, usize>,
}

impl<'g> Section<'g, '_> {
    /// The tests that every piece needs, and then each piece's own.
    pub(super) fn clauses(&self) -> (Vec<Clause<'g>>, Vec<Vec<Clause<'g>>>) {
        let plan = &self.solution.plan;
        let own: Vec<_> = plan
            .pieces
            .iter()
            .map(|piece| essential(piece.clauses(), &plan.required))
            .collect();
        let mut shared = plan.required.clone();
        shared.retain(|clause| {
            !own.iter()
                .all(|clauses| clauses.iter().any(|other| other.implies(clause)))
        });
        (shared, own)
    }

    /// The function's source, from its signature on.
    pub(super) fn function(&self, printer: Printer<'g>) -> String {
        let graph = self.problem.root.graph;
        let mut parameters: Vec<_> = self
            .variables
            .iter()
            .map(|&k| format!("{}: f64", printer.text(graph.var(k))))
            .collect();
        for (name, _) in &self.calls {
            let arguments = vec![
                "f64";
                self.arguments_of(name)
                    .first()
                    .map_or(1, |call| call.operands().len())
            ];
            parameters.push(format!(
                "{}: impl Fn({}) -> f64",
                printer.spellings[name],
                arguments.join(", ")
            ));
        }
        let signature = |parameters: String| {
            format!(
                "pub(crate) fn {}({parameters}) -> Option<f64> {{\n",
                self.splice.name
            )
        };
        let mut text = signature(parameters.join(", "));
        if text.len() > WIDEST_LINE + 1 {
            text = signature(parameters.iter().fold("\n".into(), |list, parameter| {
                list + "    " + parameter + ",\n"
            }));
        }
        let mut body = Body {
            printer,
            text,
            uses: FxHashMap::default(),
        };
        let (shared, own) = self.clauses();
        let pieces = &self.solution.plan.pieces;
        let mut depth = 1;
        if pieces.len() > 1 && !shared.is_empty() {
            body.count_uses(&shared.iter().flat_map(Clause::reads).collect::<Vec<_>>());
            depth += body.open(&shared, depth);
        }
        for (piece, mut clauses) in pieces.iter().zip(own) {
            if pieces.len() == 1 {
                clauses.extend(&shared);
            }
            body.text += &comment(
                &"    ".repeat(depth),
                "//",
                &sentence(&piece.candidate.method),
            );
            if !body.piece(piece.candidate.expr, &clauses, depth) {
                break;
            }
        }
        let is_total = body
            .text
            .lines()
            .last()
            .is_some_and(|line| line.starts_with("    Some("));
        body.close(depth, 1);
        body.text + if is_total { "}\n" } else { "    None\n}\n" }
    }

    /// The calls in the plan to the callee of this name.
    pub(super) fn arguments_of(&self, name: &str) -> Vec<Expr<'g>> {
        let mut nodes = order(&self.solution.plan.reads(), |_| false);
        nodes.retain(|e| e.callee().is_some_and(|callee| callee.name() == name));
        nodes
    }
}

impl<'g> Body<'g> {
    fn line(&mut self, depth: usize, line: &str) {
        let _ = writeln!(self.text, "{}{line}", "    ".repeat(depth));
    }

    fn close(&mut self, from: usize, to: usize) {
        (to..from).rev().for_each(|depth| self.line(depth, "}"));
    }

    /// The nodes that must be written for `roots`.
    fn unwritten(&self, roots: &[Expr<'g>]) -> Vec<Expr<'g>> {
        let is_leaf = |e: Expr<'g>| self.printer.names.contains_key(&e) || e.operands().is_empty();
        order(roots, is_leaf)
            .into_iter()
            .filter(|&e| !is_leaf(e))
            .collect()
    }

    fn count_uses(&mut self, roots: &[Expr<'g>]) {
        self.uses.clear();
        let operands: Vec<_> = self
            .unwritten(roots)
            .iter()
            .flat_map(|e| e.operands().to_vec())
            .collect();
        roots
            .iter()
            .chain(&operands)
            .for_each(|&e| *self.uses.entry(e).or_default() += 1);
    }

    /// Writes one piece, and says whether any input gets past it.
    fn piece(&mut self, e: Expr<'g>, clauses: &[Clause<'g>], depth: usize) -> bool {
        let reads = |clause: &Clause<'g>| {
            let repeats = clause.conditions(&self.printer).len();
            clause.reads().repeat(repeats)
        };
        self.count_uses(
            &clauses
                .iter()
                .flat_map(reads)
                .chain([e])
                .collect::<Vec<_>>(),
        );
        let is_cheap = |clause: &Clause<'g>| clause.reads().iter().all(|&read| cost(read) < CHEAP);
        let (mut first, mut later): (Vec<_>, Vec<_>) =
            clauses.iter().partition(|clause| is_cheap(clause));
        let needs_lets = |clause: &Clause<'g>| {
            self.unwritten(&clause.reads())
                .iter()
                .any(|node| self.uses[node] > 1)
        };
        let price = |clause: &Clause<'g>| clause.reads().into_iter().map(cost).sum::<f64>();
        later.sort_by(|a, b| price(a).total_cmp(&price(b)));
        if !later.iter().any(needs_lets) {
            first.append(&mut later);
        } else if first.is_empty() {
            first.push(later.remove(0));
        }
        let mut inner = depth + self.open(&first, depth);
        let outer_names = self.printer.names.clone();
        inner += self.open(&later, inner);
        self.prepare(e, inner, WIDEST_EXPRESSION - 6);
        let value = self.printer.text(e);
        self.line(
            inner,
            &if inner == 1 {
                format!("Some({value})")
            } else {
                format!("return Some({value});")
            },
        );
        self.close(inner, depth);
        self.printer.names = outer_names;
        inner > depth
    }

    /// Opens an `if` on `clauses`, unless there are none, and says how many levels that added.
    fn open(&mut self, clauses: &[Clause<'g>], depth: usize) -> usize {
        clauses
            .iter()
            .flat_map(Clause::reads)
            .for_each(|read| self.prepare(read, depth, 24));
        let conditions: Vec<String> = clauses
            .iter()
            .flat_map(|clause| clause.conditions(&self.printer))
            .collect();
        let Some((first, rest)) = conditions.split_first() else {
            return 0;
        };
        let one_line = format!("if {} {{", conditions.join(" && "));
        if 4 * depth + one_line.len() <= WIDEST_LINE {
            self.line(depth, &one_line);
        } else if 4 * depth + one_line.len() - 2 <= WIDEST_LINE {
            self.line(depth, one_line.trim_end_matches(" {"));
            self.line(depth, "{");
        } else {
            self.line(depth, &format!("if {first}"));
            rest.iter()
                .for_each(|condition| self.line(depth + 1, &format!("&& {condition}")));
            self.line(depth, "{");
        }
        1
    }

    /// Writes a `let` for each part of `root` that is read twice or would make a line too long.
    fn prepare(&mut self, root: Expr<'g>, depth: usize, width: usize) {
        for e in self.unwritten(&[root]) {
            while self.printer.text(e).len() > WIDEST_EXPRESSION {
                let operands = e.operands();
                let unnamed = operands
                    .iter()
                    .filter(|operand| !self.printer.names.contains_key(operand));
                let Some(&longest) =
                    unnamed.max_by_key(|&&operand| self.printer.text(operand).len())
                else {
                    break;
                };
                self.bind(longest, depth);
            }
            let is_trivial = e.is_constant()
                || e.op() == Some(Op::Neg) && self.printer.text(e).len() < 12
                || matches!(e.form(), Form::Lower | Form::Leading)
                    && e != root
                    && self.printer.text(e).len() < 10;
            if self.uses.get(&e).is_some_and(|&uses| uses > 1) && !is_trivial
                || e == root && self.printer.text(e).len() > width
            {
                self.bind(e, depth);
            }
        }
    }

    fn bind(&mut self, e: Expr<'g>, depth: usize) {
        let is_free = |name: &String| {
            !self
                .printer
                .names
                .values()
                .chain(self.printer.spellings.values())
                .any(|taken| taken == name)
        };
        let letters = ["t", "u", "v", "w"].map(String::from).into_iter();
        let name = letters
            .chain((1..).map(|n| format!("t{n}")))
            .find(is_free)
            .unwrap_or_default();
        self.line(depth, &format!("let {name} = {};", self.printer.text(e)));
        self.printer.names.insert(e, name);
    }
}
