//! Removing the cancellation from one sum.
//!
//! The terms that cancel at the witness have their atoms split into a leading part and a change,
//! until the leading parts are alike and cancel exactly, on paper rather than in f64.

use crate::engine::algebra::{Poly, Term};
use crate::engine::cures::failure::{Failure, Promise};
use crate::engine::graph::Expr;
use crate::model::Op;

/// The most terms in a sum along the way, since each substitution multiplies them.
const LARGEST: usize = 30;
/// The most moves in a row, so that the search backs out of a line that leads nowhere.
const DEEPEST: usize = 10;
/// The most sums that are looked at. The search branches at every move.
const VISITS: usize = 48;
/// The search ends at this many results, since each is rewritten further.
const RESULTS: usize = 4;
/// A sum whose largest term is within this many bits of its value is settled.
const SETTLED: f64 = 1.8;

/// `sum * scale`.
#[derive(Clone)]
struct State<'g> {
    sum: Poly<'g>,
    scale: Term<'g>,
    /// Exact differences, which must not be opened again.
    sealed: Vec<Expr<'g>>,
}

#[derive(Clone, Copy)]
enum Move<'g> {
    Substitute(Expr<'g>, Expr<'g>),
    Series(Expr<'g>),
    Conjugate(Expr<'g>),
    /// Writes an input as a nearby input or constant plus their exact difference.
    Near(Expr<'g>, Expr<'g>),
}

struct Search<'g, 'w> {
    failure: &'w Failure<'g, 'w>,
    original: Expr<'g>,
    visits: usize,
    results: Vec<Expr<'g>>,
    /// The least cancellation reached, in bits, for when none of it settles.
    closest: (f64, Option<State<'g>>),
}

impl<'g> Failure<'g, '_> {
    /// Expressions equal to the sum `e` whose terms do not cancel at the witness, or cancel less.
    pub(super) fn without_cancellation(&self, e: Expr<'g>) -> Vec<Expr<'g>> {
        let start = State {
            sum: Poly::of(e),
            scale: Term::constant(1.0),
            sealed: Vec::new(),
        };
        let mut search = Search {
            failure: self,
            original: e,
            visits: 0,
            results: Vec::new(),
            closest: (0.0, None),
        };
        search.closest.0 = search.excess(&start) - 6.0;
        search.visit(&start, 0, 3);
        if let (true, Some(state)) = (search.results.is_empty(), search.closest.1.take()) {
            search.finish(&state);
        }
        search.results
    }
}

impl<'g> Search<'g, '_> {
    /// How many bits the largest term lies above the value of the sum.
    fn excess(&self, state: &State<'g>) -> f64 {
        let witness = self.failure.witness;
        let top = state
            .sum
            .terms
            .iter()
            .map(|term| term.size(witness))
            .fold(f64::NEG_INFINITY, f64::max);
        top + state.scale.size(witness) - witness.size(self.original)
    }

    /// Searches depth first, departing from the most promising move at most `detours` times.
    fn visit(&mut self, state: &State<'g>, depth: usize, detours: usize) {
        self.visits += 1;
        self.failure.visits.update(|left| left.saturating_sub(1));
        let (witness, excess) = (self.failure.witness, self.excess(state));
        if excess.is_nan() || state.sum.is_zero() {
            return;
        }
        if excess < SETTLED {
            return self.finish(state);
        }
        let top = excess + witness.size(self.original) - state.scale.size(witness);
        let leaders: Vec<&Term<'g>> = state
            .sum
            .terms
            .iter()
            .filter(|term| term.size(witness) > top - (excess - 0.5).min(8.0))
            .collect();
        if let Some(unit) = self.exact_unit(&leaders) {
            return self.finish(&State {
                sum: state.sum.times(&unit.raised(-1)),
                scale: &state.scale * &unit,
                sealed: Vec::new(),
            });
        }
        if excess < self.closest.0 {
            self.closest = (excess - 1.0, Some(state.clone()));
        }
        let (atoms, mut taken) = (differing_atoms(&leaders), 0);
        for step in self.moves(state, &atoms) {
            if taken > detours
                || depth >= DEEPEST
                || self.visits >= VISITS
                || self.results.len() >= RESULTS
            {
                break;
            }
            if let Some(next) = self.apply(state, step, &atoms) {
                self.visit(&next, depth + 1, detours - taken);
                taken += 1;
            }
        }
    }

    fn finish(&mut self, state: &State<'g>) {
        let graph = self.original.graph;
        let e = (&state.scale * &state.sum.as_term(graph, self.failure.witness)).expr(graph);
        if e != self.original && !self.results.contains(&e) {
            self.results.push(e);
        }
    }

    /// The factor that leaves two leading terms as exact values, whose difference f64 gets right.
    fn exact_unit(&self, leaders: &[&Term<'g>]) -> Option<Term<'g>> {
        let &[a, b] = leaders else { return None };
        let ratio = a.over(b);
        let is_exact = |&(atom, k): &(Expr<'g>, i32)| {
            k.abs() == 1 && self.failure.witness.expected_error(atom) == 0.0
        };
        let (own, term) = match ratio.powers[..] {
            _ if !ratio.powers.iter().all(is_exact) => return None,
            [(atom, 1)] => (atom, a),
            [(atom, _)] => (atom, b),
            [(first, k), (_, other)]
                if k == -other && ratio.coefficient.to_f64().to_bits() << 12 == 0 =>
            {
                (first, if k > 0 { a } else { b })
            }
            _ => return None,
        };
        Some(term.over(&Term::atom(own)))
    }

    fn moves(&self, state: &State<'g>, atoms: &[Expr<'g>]) -> Vec<Move<'g>> {
        let (failure, witness) = (self.failure, self.failure.witness);
        let mut moves = Vec::new();
        for &atom in atoms
            .iter()
            .rev()
            .filter(|atom| !state.sealed.contains(atom))
        {
            if atom.is_sum() {
                moves.push((
                    if failure.cancels(atom) {
                        Promise::Remote
                    } else {
                        Promise::Opening
                    },
                    Move::Substitute(atom, atom),
                ));
            } else if atom.is_exact_choice() {
                let others = atoms
                    .iter()
                    .copied()
                    .filter(|&other| other < atom && other.is_exact_choice());
                let targets = others
                    .flat_map(|other| [other, -other])
                    .chain([atom.num(witness.rounded(atom).round())]);
                let is_near = |&target: &Expr<'g>| {
                    let gap = witness.size(atom - target) - witness.size(atom);
                    // An input that is exactly whole was only typed so.
                    gap < -2.0
                        && (!target.is_constant() || gap.is_finite() && witness.size(target) < 4.5)
                };
                moves.extend(
                    targets
                        .filter(is_near)
                        .take(1)
                        .map(|target| (Promise::Series, Move::Near(atom, target))),
                );
            } else {
                moves.extend(
                    failure
                        .splits(atom, atoms)
                        .into_iter()
                        .map(|(promise, form)| (promise, Move::Substitute(atom, form))),
                );
                moves.push((Promise::Series, Move::Series(atom)));
                moves.extend(
                    (atom.op() == Some(Op::Sqrt))
                        .then_some((Promise::Conjugate, Move::Conjugate(atom))),
                );
            }
        }
        moves.sort_by_key(|step| step.0);
        moves.into_iter().map(|step| step.1).collect()
    }

    fn apply(&self, state: &State<'g>, step: Move<'g>, atoms: &[Expr<'g>]) -> Option<State<'g>> {
        let mut next = state.clone();
        let (atom, replacement) = match step {
            Move::Substitute(atom, form) => (atom, Poly::of(form)),
            Move::Series(atom) => (atom, Poly::of(self.failure.series_split(atom, atoms)?)),
            Move::Near(atom, target) => {
                next.sealed.push(atom - target);
                (
                    atom,
                    Poly::of(target).plus(&Term::atom(atom - target).into(), 1.0),
                )
            }
            Move::Conjugate(root) => return self.conjugate(next, root),
        };
        let (sum, cleared) = state.sum.substituted(atom, &replacement, LARGEST)?;
        // An atom in every term stays whole, outside.
        next.scale = &state.scale * &Term::atom(atom).raised(-cleared);
        Some(State { sum, ..next })
    }

    /// `p + q * root` as `(p^2 - q^2 * root^2) / (p - q * root)`.
    fn conjugate(&self, mut state: State<'g>, root: Expr<'g>) -> Option<State<'g>> {
        let (graph, witness) = (root.graph, self.failure.witness);
        let flip = |term: &Term<'g>| {
            term.clone().scaled(if term.power_of(root) % 2 == 0 {
                1.0
            } else {
                -1.0
            })
        };
        let conjugate: Poly<'g> = state.sum.terms.iter().map(flip).collect();
        let product =
            Some(&state.sum * &conjugate).filter(|product| product.terms.len() <= LARGEST)?;
        let without_squared_signs = |mut term: Term<'g>| {
            let is_one =
                |&(atom, k): &(Expr<'g>, i32)| k % 2 == 0 && self.failure.signs.contains(&atom);
            if term.powers.iter().any(is_one) {
                self.failure.uses_signs.set(true);
                term.powers.retain(|factor| !is_one(factor));
            }
            term
        };
        state.sum = product
            .terms
            .into_iter()
            .map(without_squared_signs)
            .collect();
        state.scale = state.scale.over(&conjugate.as_term(graph, witness));
        Some(state)
    }
}

/// The atoms that are not a common factor of the terms.
fn differing_atoms<'g>(terms: &[&Term<'g>]) -> Vec<Expr<'g>> {
    let factors = terms.iter().flat_map(|term| &term.powers);
    let mut atoms: Vec<_> = factors
        .filter(|&&(atom, k)| terms.iter().any(|term| term.power_of(atom) != k))
        .map(|f| f.0)
        .collect();
    atoms.sort_unstable();
    atoms.dedup();
    atoms
}
