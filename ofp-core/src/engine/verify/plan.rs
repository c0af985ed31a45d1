//! A patch for one expression: candidates, each behind its comparisons, tried in order.

use crate::engine::cures::Candidate;
use crate::engine::eval::Batch;
use crate::engine::graph::{Expr, Form, Mode};
use crate::model::Op;

/// One candidate, and where it is used.
#[derive(Clone, Debug)]
pub struct Piece<'g> {
    /// What is computed.
    pub candidate: Candidate<'g>,
    /// Signs of the trouble that it cures, of which one must show; none if it is always as good.
    pub troubles: Vec<Expr<'g>>,
    /// Comparisons that must all hold for it to be right.
    pub needs: Vec<Expr<'g>>,
}

impl<'g> Piece<'g> {
    /// Every comparison of it.
    pub fn comparisons(&self) -> Vec<Expr<'g>> {
        [&self.needs[..], &self.troubles].concat()
    }

    /// Every expression that it evaluates.
    pub fn reads(&self) -> Vec<Expr<'g>> {
        [&self.comparisons()[..], &[self.candidate.expr]].concat()
    }

    /// Whether a comparison needs the piece's own work, and so waits for the comparisons that spare that work.
    pub fn is_late(&self, comparison: Expr<'g>) -> bool {
        let value = self.candidate.expr;
        !value.is_constant()
            && comparison
                .nodes()
                .iter()
                .any(|&e| e == value || e.mode() != Mode::Plain)
    }

    /// The one comparison that it applies, given that `required` hold.
    fn condition(&self, required: &[Expr<'g>]) -> Expr<'g> {
        let graph = self.candidate.expr.graph;
        let either = |a: Expr<'g>, b: Expr<'g>| graph.op(Op::Max, &[a, b]);
        let all = required.iter().chain(&self.needs).copied();
        let all = all.chain(self.troubles.iter().copied().reduce(either));
        all.fold(graph.number(1.0), |both, comparison| both * comparison)
    }
}

/// The whole patch. As in the wiring, an answer that is not finite is no answer.
#[derive(Clone, Debug, Default)]
pub struct Plan<'g> {
    /// Comparisons that must hold for any piece to be used.
    pub required: Vec<Expr<'g>>,
    /// The first whose comparisons hold gives the value; if none does, the original.
    pub pieces: Vec<Piece<'g>>,
}

/// What a plan does at one point where it answers.
#[derive(Clone, Copy)]
pub struct Patched {
    /// The piece that applies.
    pub piece: usize,
    /// Its value.
    pub value: f64,
    /// Its expected error in ulps.
    pub expected: f64,
}

impl<'g> Plan<'g> {
    /// For each point, the piece whose comparisons hold first.
    pub fn choices(&self, batch: &Batch<'g>) -> Vec<Option<usize>> {
        let condition = |piece: &Piece<'g>| batch.column(piece.condition(&self.required));
        let conditions: Vec<_> = self.pieces.iter().map(condition).collect();
        let choice = |i: usize| conditions.iter().position(|holds| holds.values[i] != 0.0);
        (0..batch.points.len()).map(choice).collect()
    }

    /// For each point, what the plan gives for `original`.
    pub fn run(&self, original: Expr<'g>, batch: &Batch<'g>) -> Vec<Option<Patched>> {
        let column = |piece: &Piece<'g>| batch.column(piece.candidate.expr);
        let columns: Vec<_> = self.pieces.iter().map(column).collect();
        let patched = |(i, piece): (usize, Option<usize>)| {
            let (piece, column) = (piece?, &columns[piece?]);
            let (value, expected) = (original.float().round(column.values[i]), column.errors[i]);
            value.is_finite().then_some(Patched {
                piece,
                value,
                expected,
            })
        };
        self.choices(batch)
            .into_iter()
            .enumerate()
            .map(patched)
            .collect()
    }

    /// For each point where the piece that applies has no finite value, what it has. A fix in place
    /// gives that.
    pub fn unanswered(&self, original: Expr<'g>, batch: &Batch<'g>) -> Vec<Option<f64>> {
        let column = |piece: &Piece<'g>| batch.column(piece.candidate.expr);
        let columns: Vec<_> = self.pieces.iter().map(column).collect();
        let value = |(i, piece): (usize, Option<usize>)| {
            Some(original.float().round(columns[piece?].values[i])).filter(|it| !it.is_finite())
        };
        self.choices(batch)
            .into_iter()
            .enumerate()
            .map(value)
            .collect()
    }

    /// It with `piece` in front.
    pub fn after(&self, piece: &Piece<'g>) -> Self {
        let pieces = [piece].into_iter().chain(&self.pieces).cloned().collect();
        Self {
            required: self.required.clone(),
            pieces,
        }
    }

    /// It for a run that is known to compute `original`. The comparisons of other inputs then hold.
    pub fn given_its_form(&self, original: Expr<'g>) -> Self {
        let mut plan = self.clone();
        (plan.required).retain(|comparison| {
            comparison
                .nodes()
                .iter()
                .all(|&e| !e.is_given() || original.contains(e))
        });
        plan
    }

    /// Its answer as one expression, which is not finite where it has none.
    pub fn answer(&self, original: Expr<'g>) -> Expr<'g> {
        let graph = original.graph;
        let none = graph.meaning_in(original.float(), f64::NAN);
        self.pieces.iter().rfold(none, |later, piece| {
            graph.node(
                Form::Select,
                &[piece.condition(&self.required), piece.candidate.expr, later],
            )
        })
    }

    /// Every expression that it evaluates.
    pub fn reads(&self) -> Vec<Expr<'g>> {
        let own = self.pieces.iter().flat_map(Piece::reads);
        self.required.iter().copied().chain(own).collect()
    }
}

/// For each point of `batch`, whether all of `comparisons` hold.
pub fn passing<'g>(comparisons: &[Expr<'g>], batch: &Batch<'g>) -> Vec<bool> {
    let mut inside = vec![true; batch.points.len()];
    for &comparison in comparisons {
        let holds = batch.column(comparison);
        (inside.iter_mut().zip(&holds.values)).for_each(|(inside, &holds)| *inside &= holds != 0.0);
    }
    inside
}
