//! Follows floats through the vectors, matrices and arrays of other crates.
//!
//! Their code is not guarded, but their lanes are logged, so each call is identified by its values.

use std::cell::RefCell;
use std::rc::Rc;

use super::algebra::{self, FORMULAS, Operand};
use super::builder::Builder;
use super::graph::{Graph, Key, Observed, ThingId, same};
use super::lanes::{Lanes, Layout};
use super::terms::{Order, Sheet, Step, Term};
use crate::model::flow::Flow;
use crate::model::{FloatType, Kind, Node, Relation, SiteId};

/// The starts of the names of calls that may only move numbers about.
const MOVES: [&str; 14] = [
    "new", "from", "into", "to_", "as_", "clone", "view", "splat", "extend", "truncate", "vec",
    "point", "row", "col",
];

fn is_equal(a: f64, b: f64) -> bool {
    a == b || same(a, b)
}

/// Whether a value has so many digits that no other formula would give it by accident.
fn is_telling(value: f64, float: FloatType) -> bool {
    let zeros = float.ordinal(value.abs()).trailing_zeros();
    value.is_normal() && zeros < 12
}

/// The operands' lanes that the result is made of: in their order, with the first put last as a
/// quaternion's real part is, or else each by its value.
fn moved<'s>(operands: &[Operand<'s>], wanted: &[f64]) -> Option<Vec<Term<'s>>> {
    let all: Vec<Term<'s>> = operands.iter().flat_map(|it| it.terms.clone()).collect();
    let gives = |terms: &Vec<Term<'s>>| terms.iter().zip(wanted).all(|(a, &b)| same(a.value(), b));
    let from =
        |start: usize| Vec::from_iter(all.iter().cycle().skip(start).take(wanted.len()).copied());
    let by_value = |&value: &f64| {
        let mut holders = all.iter().filter(|it| same(it.value(), value));
        holders.next().filter(|_| holders.next().is_none()).copied()
    };
    let in_order = (0..all.len().min(2)).map(from).find(gives);
    in_order.or_else(|| wanted.iter().map(by_value).collect())
}

impl Graph {
    pub fn layout(&self, id: ThingId) -> Option<Rc<Layout>> {
        self.has_lanes
            .then(|| self.find(id, |contents| contents.layout.clone()))?
    }

    pub fn part_at(&mut self, id: ThingId, way: &[Key]) -> ThingId {
        way.iter().fold(id, |whole, key| self.part(whole, key))
    }

    fn lay_out(&mut self, id: ThingId, layout: &Rc<Layout>) {
        let holder = self.holder(id);
        self.contents(holder).layout = Some(layout.clone());
        self.has_lanes = true;
    }

    /// A new value with the lanes at these ends of their ways.
    fn nested(&mut self, lanes: &[(&[Key], ThingId)]) -> ThingId {
        if let [([], lane), ..] = lanes {
            return *lane;
        }
        let mut parts = Vec::new();
        for alike in lanes.chunk_by(|a, b| a.0.first() == b.0.first()) {
            let rest = alike
                .iter()
                .filter_map(|(way, lane)| Some((way.get(1..)?, *lane)));
            let rest: Vec<_> = rest.collect();
            parts.extend(
                alike[0]
                    .0
                    .first()
                    .map(|key| (key.clone(), self.nested(&rest))),
            );
        }
        self.whole(parts)
    }

    /// The value that was shown, with these as its lanes.
    fn shown_as(&mut self, shown: &Lanes, lanes: Vec<ThingId>) -> ThingId {
        let mut value = lanes[0];
        if !shown.is_scalar {
            let ways = shown.layout.paths.iter().map(Vec::as_slice);
            value = self.nested(&Vec::from_iter(ways.zip(lanes)));
            self.lay_out(value, &shown.layout);
        }
        if shown.is_optional {
            self.some(value)
        } else {
            value
        }
    }
}

impl Builder<'_> {
    /// The thing with the lanes that were shown of it; or another, if it cannot have them.
    pub(super) fn with_lanes(&mut self, thing: ThingId, shown: &Lanes, site: SiteId) -> ThingId {
        if shown.is_scalar || self.observe_lanes(thing, shown, site) {
            return thing;
        }
        self.graph.escape(thing, false);
        let other = self.unknown(site);
        self.observe_lanes(other, shown, site);
        if matches!(self.flow(site), Flow::Read(..) | Flow::Field(..)) {
            self.store(site, other);
        }
        other
    }

    fn observe_lanes(&mut self, mut thing: ThingId, shown: &Lanes, site: SiteId) -> bool {
        if shown.is_optional {
            thing = self.graph.part(thing, &Key::of("0"));
        }
        let (place, text) = (
            self.place(site),
            self.text(site).trim_start_matches(['*', '&']),
        );
        for (way, &value) in shown.layout.paths.iter().zip(&shown.values) {
            let lane = self.graph.part_at(thing, way);
            let (innermost, known) = (self.graph.innermost(lane), self.graph.number(lane));
            if known.is_some_and(|it| is_equal(it.value, value)) {
                continue;
            } else if !self.graph.observe(lane, Observed::of(shown.float, value)) {
                return false;
            }
            self.graph.things[innermost].is_part = true;
            let name = || {
                way.iter()
                    .fold(text.to_owned(), |name, key| format!("{name}{key}"))
            };
            self.graph.introduce(lane, place, name);
        }
        self.graph.lay_out(thing, &shown.layout);
        true
    }

    /// The result of an unknown call on vectors: each lane is a step of which nothing is known.
    pub(super) fn opaque_lanes(&mut self, site: SiteId, shown: &Lanes) -> ThingId {
        let node = Node {
            kind: Kind::Call {
                positions: Vec::new(),
                closed: false,
            },
            float: shown.float,
            operands: Vec::new(),
            place: self.place(site),
        };
        let lane = |&value: &f64| {
            let lane = self.graph.computed(node.clone(), value, value);
            self.graph.trace.parts.extend(self.graph.things[lane].node);
            lane
        };
        let lanes = shown.values.iter().map(lane).collect();
        self.graph.shown_as(shown, lanes)
    }

    /// The numbers of each argument that has any, on the sheet.
    fn given<'s>(&mut self, site: SiteId, sheet: &'s Sheet) -> Option<Vec<Operand<'s>>> {
        let mut given = Vec::new();
        for &operand in self.operands(site) {
            let thing = self.resolve(operand);
            let layout = self.graph.layout(thing);
            let lanes = match &layout {
                Some(layout) => layout
                    .paths
                    .iter()
                    .map(|way| self.graph.part_at(thing, way))
                    .collect(),
                None => vec![thing],
            };
            let term = |lane: ThingId| {
                let value = self.graph.number(lane)?.as_float(sheet.float)?;
                Some(sheet.push(Step::Given(lane), value))
            };
            let is_index = self.graph.number(thing).is_some_and(|it| it.integer);
            if !is_index {
                let terms = lanes.into_iter().map(term).collect::<Option<_>>()?;
                given.push(Operand { terms, layout });
            }
        }
        Some(given)
    }

    /// The result of a call or an operator on vectors, if a formula gives it.
    pub(super) fn vector_call(
        &mut self,
        site: SiteId,
        number: Option<Observed>,
        shown: Option<&Lanes>,
    ) -> Option<ThingId> {
        let (wanted, float) = match (shown, number) {
            (Some(shown), _) => (shown.values.clone(), shown.float),
            (None, Some(number)) if self.graph.has_lanes => (vec![number.value], number.float?),
            _ => return None,
        };
        let callee = self.callee(site).rsplit("::").next()?;
        let (op, name) = match *self.flow(site) {
            Flow::Op(op) | Flow::Update(op) => (Some(op), op.spelling()),
            Flow::Call(None) | Flow::Indirect | Flow::Convert => (None, callee),
            _ => return None,
        };
        let sheet = Sheet {
            float,
            steps: RefCell::default(),
        };
        let given = self.given(site, &sheet)?;
        let takes_lanes = given.iter().any(|it| it.layout.is_some());
        (takes_lanes || shown.is_some_and(|it| !it.is_scalar)).then_some(())?;
        let gives = |terms: &Vec<Term<'_>>| {
            terms.len() == wanted.len()
                && terms
                    .iter()
                    .zip(&wanted)
                    .all(|(a, &b)| is_equal(a.value(), b))
        };
        let tried = |is_named: bool| {
            let groups = FORMULAS
                .iter()
                .filter(|(names, _)| names.split(' ').any(|it| it == name) == is_named);
            let formulas = groups
                .flat_map(|(_, formulas)| *formulas)
                .filter(|_| takes_lanes);
            let mut tries = formulas.flat_map(|formula| Order::ALL.map(|order| (formula, order)));
            tries.find_map(|(formula, order)| formula(&given, order).filter(gives))
        };
        let is_telling = wanted.iter().any(|&it| is_telling(it, float));
        let is_getter = name.len() <= 4 && name.chars().all(|it| "xyzw".contains(it));
        let may_move = op.is_none()
            && (is_telling || is_getter || MOVES.iter().any(|it| name.starts_with(it)));
        let terms = (tried(true))
            .or_else(|| algebra::each(op?, &given).filter(gives))
            .or_else(|| moved(&given, &wanted).filter(|_| may_move))
            .or_else(|| (is_telling && wanted.len() <= 16).then(|| tried(false))?)?;
        // Such a call gives this result only while the vector is long enough.
        let is_checked = name.starts_with("try_") || name.ends_with("_or_zero");
        let check = given.first().filter(|_| is_checked).and_then(|vector| {
            let length = algebra::length(&vector.terms, Order::FromTheLeft)?;
            Some([
                length,
                given.get(1).map_or(length.number(0.0), |it| it.terms[0]),
            ])
        });
        let all = [&terms[..], check.as_ref().map_or(&[], |it| it)].concat();
        let mut things = self.written_out(site, &sheet, &all)?;
        if let [length, least] = things.split_off(terms.len())[..] {
            self.comparison(site, Relation::Gt, [length, least], None);
        }
        let place = self.place(site);
        let result = match shown {
            Some(shown) => self.graph.shown_as(shown, things),
            None => things[0],
        };
        let result = self.graph.wrap(Kind::Unpinned, place, result);
        self.graph.things[result].number = number;
        if let Flow::Update(_) = self.flow(site) {
            self.assign(self.operands(site)[0], result);
        }
        Some(result)
    }

    /// Adds the steps that lead to some terms to the trace, where no patch may look through them.
    fn written_out(
        &mut self,
        site: SiteId,
        sheet: &Sheet,
        terms: &[Term<'_>],
    ) -> Option<Vec<ThingId>> {
        let (steps, place) = (sheet.steps.borrow(), self.place(site));
        let mut is_needed = vec![false; steps.len()];
        terms.iter().for_each(|it| is_needed[it.index] = true);
        for (index, (step, _)) in steps.iter().enumerate().rev() {
            if let (Step::Op(_, operands), true) = (step, is_needed[index]) {
                operands.iter().for_each(|&it| is_needed[it] = true);
            }
        }
        let mut things = vec![0; steps.len()];
        for (index, (step, value)) in steps.iter().enumerate().filter(|it| is_needed[it.0]) {
            things[index] = match step {
                &Step::Given(lane) => {
                    // A literal that makes a vector has that vector's type.
                    self.graph.observe(lane, Observed::of(sheet.float, *value));
                    self.graph.unpinned_part(place, lane)
                }
                Step::Literal => {
                    let literal = self.graph.leaf(
                        Kind::Literal,
                        Some(Observed::of(sheet.float, *value)),
                        place,
                    );
                    self.graph.things[literal].is_part = true;
                    literal
                }
                Step::Op(op, operands) => {
                    let operands = Vec::from_iter(operands.iter().map(|&it| things[it]));
                    self.inner_operation(site, *op, &operands)?
                }
            };
        }
        if !self.graph.trace.foreign.contains(&place) {
            self.graph.trace.foreign.push(place);
        }
        Some(terms.iter().map(|it| things[it.index]).collect())
    }
}
