//! A patch for one expression: candidates, each with its region, tried in order.

use super::clause::{Clause, passing};
use crate::engine::eval::Batch;
use crate::engine::graph::{Expr, Mode, order};
use crate::engine::propose::Candidate;
use crate::model::{Op, Relation};

/// One candidate, and where it is used.
#[derive(Clone, Debug)]
pub struct Piece<'g> {
    /// What is computed.
    pub candidate: Candidate<'g>,
    /// The tests that were fitted to the measurements.
    pub fitted: Vec<Clause<'g>>,
    /// What those tests cost in time and in reading, in bits over the sample.
    pub price: f64,
}

/// The tests that a candidate's derivation calls for: pinned inputs, and each series in its range.
pub fn limits<'g>(candidate: &Candidate<'g>) -> Vec<Clause<'g>> {
    let pinned = candidate
        .pins
        .iter()
        .map(|&(input, value)| Clause::Same(Relation::Eq, [input, value], true));
    let in_range = |node: Expr<'g>| {
        Some(Clause::small(
            *node.operands().first()?,
            node.table()?.radius()?,
        ))
    };
    pinned
        .chain(candidate.form.nodes().into_iter().filter_map(in_range))
        .collect()
}

/// For each point, whether one of the `reads` of a candidate's limits divides by a product that has
/// left the range. The limit may then hold where the series does not.
pub fn misjudged<'g>(reads: &[Expr<'g>], batch: &Batch<'g>) -> Vec<bool> {
    let quotients = order(reads, Expr::is_given)
        .into_iter()
        .filter(|node| node.op() == Some(Op::Div) && node.mode() == Mode::Plain);
    let mut flags = vec![false; batch.points.len()];
    for divisor in quotients.map(|quotient| quotient.operands()[1]) {
        if divisor.op() == Some(Op::Mul) {
            let values = &batch.column(divisor).values;
            flags
                .iter_mut()
                .zip(values)
                .for_each(|(flag, x)| *flag |= !x.is_normal());
        }
    }
    flags
}

impl<'g> Piece<'g> {
    /// Every test of its region.
    pub fn clauses(&self) -> Vec<Clause<'g>> {
        let all = [&limits(&self.candidate)[..], &self.fitted].concat();
        let mut clauses: Vec<Clause<'g>> = Vec::new();
        for clause in essential(all, &[]) {
            let join = |(at, other): (usize, &Clause<'g>)| {
                Some((at, other.joined(&clause).or(clause.joined(other))?))
            };
            match clauses.iter().enumerate().find_map(join) {
                Some((at, both)) => clauses[at] = both,
                None => clauses.push(clause),
            }
        }
        clauses
    }
}

/// `clauses` without those that another of them, or one of `given`, implies.
pub fn essential<'g>(mut clauses: Vec<Clause<'g>>, given: &[Clause<'g>]) -> Vec<Clause<'g>> {
    for at in (0..clauses.len()).rev() {
        let clause = clauses.remove(at);
        if !clauses
            .iter()
            .chain(given)
            .any(|other| other.implies(&clause))
        {
            clauses.insert(at, clause);
        }
    }
    clauses
}

/// The whole patch.
#[derive(Clone, Debug, Default)]
pub struct Plan<'g> {
    /// Tests that must hold for any piece to be used.
    pub required: Vec<Clause<'g>>,
    /// The first whose region holds the input gives the value; if none does, the original.
    pub pieces: Vec<Piece<'g>>,
}

/// What a plan does at one point inside a region.
#[derive(Clone, Copy)]
pub struct Patched {
    /// The piece that applies.
    pub piece: usize,
    /// Its value.
    pub value: f64,
    /// Its expected error in ulps.
    pub expected: f64,
    /// Whether the piece is an identity.
    pub is_identity: bool,
}

impl<'g> Plan<'g> {
    /// For each point, the piece that applies.
    pub fn choices(&self, batch: &Batch<'g>) -> Vec<Option<usize>> {
        let allowed = passing(&self.required, batch);
        let regions: Vec<_> = self
            .pieces
            .iter()
            .map(|piece| passing(&piece.clauses(), batch))
            .collect();
        (0..allowed.len())
            .map(|i| regions.iter().position(|inside| allowed[i] && inside[i]))
            .collect()
    }

    /// For each point, what the plan gives.
    pub fn run(&self, batch: &Batch<'g>) -> Vec<Option<Patched>> {
        let columns: Vec<_> = self
            .pieces
            .iter()
            .map(|piece| batch.column(piece.candidate.expr))
            .collect();
        let patched = |(i, piece): (usize, Option<usize>)| {
            piece.map(|piece| Patched {
                piece,
                value: columns[piece].values[i],
                expected: columns[piece].errors[i],
                is_identity: self.pieces[piece].candidate.is_identity,
            })
        };
        self.choices(batch)
            .into_iter()
            .enumerate()
            .map(patched)
            .collect()
    }

    /// Every expression that it evaluates.
    pub fn reads(&self) -> Vec<Expr<'g>> {
        let clauses = self
            .required
            .iter()
            .copied()
            .chain(self.pieces.iter().flat_map(Piece::clauses));
        clauses
            .flat_map(|clause| clause.reads())
            .chain(self.pieces.iter().map(|piece| piece.candidate.expr))
            .collect()
    }
}
