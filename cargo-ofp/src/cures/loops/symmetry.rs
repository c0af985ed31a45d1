//! Finds by experiment how a function's results follow when some of its numbers are moved, and so
//! where the move has to be undone. The cures that shift and scale share this.

use std::collections::BTreeSet;

use ofp_core::engine::printer::Text;
use ofp_core::model::{FloatType, Op};
use ofp_syntax::shape;
use syn::{Expr, Stmt};

use super::edits::Edits;
use super::study::Study;
use crate::interpreter::data::Data;
use crate::interpreter::lab::Mode;
use crate::interpreter::machine::{Choices, Kind, Number};

/// How numbers are moved.
#[derive(Clone, Copy, PartialEq)]
pub enum Move {
    Subtract,
    Divide,
}

/// What a value needs to be as it was.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Undo {
    /// So many times the amount added, or that power of it multiplied.
    Times(i32),
    /// The amount added once for each item.
    PerItem,
}

/// The amounts of the experiment: small, so that branches go the same way, and unlike any constant.
const AMOUNTS: [f64; 2] = [0.043_701, 1.043_701];
/// The relative difference below which two values of exact runs on f64 data count as one.
const SAME: f64 = 1e-9;

/// For each node, its values without and with the move, and the length of the data.
type Pairs = Vec<Option<Vec<(f64, f64, usize)>>>;

/// The values of each node in one run, and the choices that it made.
fn values(
    study: &Study<'_>,
    (data, choices): (&Data, Choices),
    reads: &[usize],
    change: impl Fn(f64) -> f64,
) -> Option<(Vec<Vec<f64>>, Choices)> {
    let mut values = vec![Vec::new(); study.seen.len()];
    let mut watch = |expr: &Expr, number: &mut Number, _| {
        let Some(node) = study.tree.number(expr) else {
            return;
        };
        if reads.contains(&node) {
            let kind = number.kind;
            *number = Number::new(change(number.value), Kind::Open);
            number.kind = kind;
        }
        values[node].push(number.value);
    };
    let mode = Mode::Free(choices, Some(&mut watch));
    let choices = study.lab.run(study.tree.function, data, mode).choices?;
    Some((values, choices))
}

impl Move {
    fn amount(self) -> f64 {
        AMOUNTS[usize::from(self == Self::Divide)]
    }

    fn op(self) -> Op {
        match self {
            Self::Subtract => Op::Sub,
            Self::Divide => Op::Div,
        }
    }

    /// What is added to the name of a moved number.
    fn suffix(self) -> &'static str {
        match self {
            Self::Subtract => "shifted",
            Self::Divide => "scaled",
        }
    }

    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Subtract => value - self.amount(),
            Self::Divide => value / self.amount(),
        }
    }

    fn undoes(self, undo: Undo, &(was, now, length): &(f64, f64, usize)) -> bool {
        let undone = match (self, undo) {
            (Self::Subtract, Undo::Times(times)) => now + f64::from(times) * self.amount(),
            (Self::Subtract, Undo::PerItem) => now + length as f64 * self.amount(),
            (Self::Divide, Undo::Times(power)) => now * self.amount().powi(power),
            (Self::Divide, Undo::PerItem) => return false,
        };
        (undone - was).abs() <= SAME * (was.abs() + now.abs()) + SAME * SAME.sqrt()
            || !undone.is_finite() && !was.is_finite()
    }

    /// Where and how to undo the move of the numbers at `reads`, so that the function's results
    /// and branches are as they were on these data. `None` if there is no way.
    pub fn undoings(
        self,
        study: &Study<'_>,
        reads: &[usize],
        data: &[(Data, u64)],
    ) -> Option<Vec<(usize, Undo)>> {
        let mut pairs: Pairs = vec![Some(Vec::new()); study.seen.len()];
        for (data, seed) in data {
            let choices = Choices::leading(*seed, &data.lengths);
            let (was, choices) = values(study, (data, choices), &[], |v| v)?;
            let (now, _) = values(study, (data, choices.repeating()), reads, |v| self.apply(v))?;
            for (pairs, (was, now)) in pairs.iter_mut().zip(was.iter().zip(&now)) {
                let new = was
                    .iter()
                    .zip(now)
                    .map(|(was, now)| (*was, *now, data.len()));
                pairs.take_if(|_| was.len() != now.len());
                pairs.iter_mut().for_each(|pairs| pairs.extend(new.clone()));
            }
        }
        let mut pending: Vec<usize> = study
            .outputs
            .iter()
            .copied()
            .chain(self.compared(study))
            .collect();
        let (mut done, mut found) = (BTreeSet::new(), Vec::new());
        let accumulators = study.accumulators();
        while let Some(node) = pending.pop() {
            if !done.insert(node) {
                continue;
            }
            let values = pairs[node].as_ref()?;
            let ways = [0, 1, -1, 2]
                .map(Undo::Times)
                .into_iter()
                .chain([Undo::PerItem]);
            let ways = ways.filter(|way| self == Self::Divide || *way != Undo::Times(2));
            let can_wrap =
                shape::updated(study.tree.expr(node)).is_none() && !study.is_updated(node);
            match ways
                .into_iter()
                .find(|way| values.iter().all(|pair| self.undoes(*way, pair)))
            {
                Some(Undo::Times(0)) => {}
                Some(undo) if can_wrap => found.push((node, undo)),
                _ if accumulators.contains(&node) || study.inputs(node).is_empty() => return None,
                _ => pending.extend(study.inputs(node)),
            }
        }
        (!data.is_empty()).then_some(found)
    }

    /// The numbers that the function compares or rounds. A scale does not change how one compares with zero.
    fn compared(self, study: &Study<'_>) -> Vec<usize> {
        let tree = &study.tree;
        let is_zero = |&side: &usize| {
            shape::literal(tree.expr(side)).is_some_and(|(value, _)| value == 0.0)
                || tree.text(side).ends_with("zero()")
        };
        let comparisons = tree.nodes.iter().filter(|node| match node.expr {
            Expr::Binary(binary) => {
                shape::arithmetic(&binary.op).is_none()
                    && !(self == Self::Divide && node.children.iter().any(is_zero))
            }
            Expr::Cast(cast) => {
                shape::is_integer(&cast.ty) || shape::float_type(&cast.ty) == Some(FloatType::F32)
            }
            Expr::MethodCall(call) => call.method.to_string().starts_with("is_"),
            _ => false,
        });
        let sides = comparisons.flat_map(|node| node.children.iter().copied());
        sides.filter(|&side| study.seen[side].is_some()).collect()
    }

    /// Moves the numbers at a node by the variable `by`.
    pub fn write<'a>(self, study: &Study<'_>, edits: &mut Edits<'a>, node: usize, by: &str) {
        let (op, by, references) = (self.op(), Text::atom(by), study.derefs(node));
        if study.is_items(node) {
            let name = if by.0 == "x" { "item" } else { "x" };
            let moved = Text::atom(name).read(references).then(op, &by);
            edits.wrap(node, move |items| {
                items.dot(&format!("map(|{name}| {moved})"))
            });
        } else {
            edits.wrap(node, move |number| number.read(references).then(op, &by));
        }
    }

    /// Undoes the move at a node. `count` is the number of items, if code can say it.
    pub fn write_undoing(
        self,
        edits: &mut Edits<'_>,
        (node, undo): (usize, Undo),
        by: &Text,
        count: Option<Text>,
    ) -> Option<()> {
        let (by, times) = match undo {
            Undo::Times(times) => (by.clone(), times),
            Undo::PerItem => (count?.then(Op::Mul, by), 1),
        };
        let op = match (self, times > 0) {
            (Self::Subtract, true) => Op::Add,
            (Self::Subtract, false) => Op::Sub,
            (Self::Divide, true) => Op::Mul,
            (Self::Divide, false) => Op::Div,
        };
        edits.rename(node, self.suffix());
        edits.wrap(node, move |value| {
            (0..times.abs()).fold(value, |value, _| value.then(op, &by))
        });
        Some(())
    }
}

/// Whether a node's value goes into arithmetic or a call, where another can stand in for it.
pub fn is_operand(study: &Study<'_>, node: usize) -> bool {
    let Some(parent) = study.tree.nodes[node]
        .parent
        .filter(|_| !study.is_updated(node))
    else {
        return false;
    };
    let is_own_call = |name: &str| {
        !study.lab.items.functions(name).is_empty() && !["push", "from"].contains(&name)
    };
    match (study.tree.expr(parent), study.op(parent)) {
        (_, Some(op)) => !matches!(op, Op::Min | Op::Max),
        (Expr::Call(call), None) => {
            shape::last_name(&call.func).is_some_and(|name| is_own_call(&name))
        }
        (Expr::MethodCall(call), None) => {
            let is_receiver = study.tree.number(&call.receiver) == Some(node);
            !is_receiver
                && !study
                    .lab
                    .items
                    .functions(&call.method.to_string())
                    .is_empty()
        }
        _ => false,
    }
}

/// Drops each read whose move would be undone on the spot, together with that undoing.
pub fn cancel(reads: &mut Vec<usize>, undoings: &mut Vec<(usize, Undo)>) {
    undoings.retain(|&(node, _)| {
        let at = reads.iter().position(|&read| read == node);
        at.map(|at| reads.remove(at)).is_none()
    });
}

/// A word for the numbers at a node: `x` for `p.x`, `*x` and `xs[i]`.
pub fn word_for(text: &str) -> String {
    let mut plain = String::new();
    let mut depth = 0;
    for character in text.chars() {
        depth += i32::from(character == '[') - i32::from(character == ']');
        plain.extend((depth == 0 && character != ']').then_some(character));
    }
    let words = plain.rsplit(|c: char| !c.is_alphanumeric() && c != '_');
    let mut words = words.filter(|word| word.starts_with(char::is_lowercase) && *word != "self");
    let word = words.next().unwrap_or("x");
    let singular = word
        .strip_suffix('s')
        .filter(|stem| text.ends_with(']') && !stem.is_empty());
    singular.unwrap_or(word).into()
}

/// Whether these are all the reads of a variable from an anchor on, so that a `let` there can take
/// its name over.
fn can_shadow(study: &Study<'_>, reads: &[usize], anchor: usize) -> bool {
    let tree = &study.tree;
    let name = shape::variable(tree.expr(reads[0]));
    let mut later = tree.all().filter(|&node| {
        let is_in_sight = (tree.anchors[anchor].sight).contains(&tree.nodes[node].range.start);
        is_in_sight && shape::variable(tree.expr(node)) == name
    });
    name.is_some() && tree.repeater(reads[0]).is_some() && later.all(|node| reads.contains(&node))
}

/// Moves the one number at `reads` by `by`, in a `let` before an anchor.
pub fn bind_move(
    study: &Study<'_>,
    edits: &mut Edits<'_>,
    (how, by): (Move, &Text),
    reads: &[usize],
    anchor: usize,
) {
    let written = edits.written(reads[0]);
    let moved = written.read(study.derefs(reads[0])).then(how.op(), by);
    if can_shadow(study, reads, anchor) {
        // It goes ahead of the sums before it, beside the moves of other variables.
        let anchors = &study.tree.anchors;
        let is_step = |&earlier: &usize| {
            matches!(anchors[earlier].statement, Some(Stmt::Expr(step, _)) if shape::updated(step).is_some())
                && can_shadow(study, reads, earlier)
        };
        let before = (0..anchor)
            .rev()
            .filter(|&it| anchors[it].sight.end == anchors[anchor].sight.end);
        let first = before.take_while(is_step).last().unwrap_or(anchor);
        return edits.before(first, &format!("let {written} = {moved};"));
    }
    let name = edits.fresh(&match word_for(&written.0) {
        letter if letter.len() == 1 && how == Move::Subtract => format!("d{letter}"),
        word => format!("{word}_{}", how.suffix()),
    });
    edits.before(anchor, &format!("let {name} = {moved};"));
    for &read in reads {
        let name = Text::atom(&name);
        edits.wrap(read, move |_| name.clone());
    }
}

/// Moves the numbers at `reads` by `by`. One that is read several times is moved once.
pub fn write_moves(study: &Study<'_>, edits: &mut Edits<'_>, how: Move, reads: &[usize], by: &str) {
    let tree = &study.tree;
    let mut rest = reads.to_vec();
    while let Some(&first) = rest.first() {
        let is_same = |&mut read: &mut usize| {
            tree.text(read) == tree.text(first) && tree.repeater(read) == tree.repeater(first)
        };
        let same: Vec<usize> = rest.extract_if(.., is_same).collect();
        let is_pure = !study.is_items(first) && shape::is_pure(tree.expr(first));
        let is_shorter = |&anchor: &usize| {
            let has_block = tree.anchors[anchor].statement.is_some();
            same.len() > 2 || same.len() == 2 && has_block && can_shadow(study, &same, anchor)
        };
        let anchor = tree.anchors_for(&same).pop();
        match anchor.filter(|anchor| is_pure && is_shorter(anchor)) {
            Some(anchor) => bind_move(study, edits, (how, &Text::atom(by)), &same, anchor),
            None => (same.iter()).for_each(|&read| how.write(study, edits, read, by)),
        }
    }
}
