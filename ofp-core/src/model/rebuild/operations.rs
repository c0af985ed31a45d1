//! Makes the nodes and comparisons for operations, calls and comparisons.

use super::builder::Builder;
use super::graph::{Key, Observed, Sighting, ThingId, same};
use crate::model::event::{self, Event};
use crate::model::flow::Flow;
use crate::model::{Comparison, FloatType, Kind, Node, NodeId, Op, Relation, SiteId, words};

/// An optimised build may compute a method such as `powi` another way, a few ulps apart.
const METHOD_ULPS: u64 = 4;

impl Builder<'_> {
    /// The value of a site that has just been logged.
    pub(super) fn evaluate(
        &mut self,
        site: SiteId,
        number: Option<Observed>,
        event: &Event,
    ) -> ThingId {
        let flow = self.flow(site);
        let float = number.filter(|number| !number.integer);
        let outcome = (event.tag & event::TYPE == event::BOOLEAN).then_some(event.bits != 0);
        match flow {
            Flow::Literal(..)
            | Flow::Fixed
            | Flow::Constant
            | Flow::Read(..)
            | Flow::Field(..)
            | Flow::Element
            | Flow::Same(_)
            | Flow::Unknown => {
                let seen = Sighting {
                    address: event.address,
                    tag: event.tag,
                };
                return self.read(site, number, seen);
            }
            &Flow::Offset(operand, offset) => {
                return match number {
                    Some(number) => self.offset(site, operand, offset, number),
                    None => self.graph.fresh(),
                };
            }
            // The target is not read, so that its old value does not count as used.
            Flow::Assign => {
                if let &[target, value] = self.operands(site) {
                    let value = self.resolve(value);
                    self.assign(target, value);
                }
                return self.graph.fresh();
            }
            _ => {}
        }
        let operands: Vec<ThingId> = self
            .operands(site)
            .iter()
            .map(|&operand| self.resolve(operand))
            .collect();
        let known = match (flow, operands.as_slice()) {
            (&Flow::Op(op), _) => {
                float.and_then(|value| self.operation(site, op, &operands, Some(value)))
            }
            (&Flow::Update(op), [_, _]) => {
                // Where the target cannot be read back at once, it is checked when it next is.
                let result = self.operation(site, op, &operands, number);
                let result = result.unwrap_or_else(|| self.call(site, &operands, number));
                self.assign(self.operands(site)[0], result);
                Some(result)
            }
            // No build objects if that function changes, so no patch may rely on it.
            (Flow::Constructs(fields), _) if number.is_none() && fields.len() == operands.len() => {
                let parts = fields
                    .iter()
                    .map(|name| Key::of(name))
                    .zip(operands.iter().copied());
                let whole = self.graph.whole(parts);
                Some(self.graph.wrap(Kind::Unpinned, self.place(site), whole))
            }
            (Flow::SinCos, _) => self.sin_cos(site, &operands),
            (Flow::Intended, &[inner]) => {
                let thing = self.graph.wrap(Kind::Intended, self.place(site), inner);
                self.checked(thing, site, number)
            }
            (Flow::Convert, &[inner, ..]) => self.convert(site, inner, number),
            (&Flow::Relation(relation), &[left, ..]) => {
                let right = match (operands.get(1), relation) {
                    (Some(&right), _) => right,
                    // It is `is_zero`.
                    (None, Relation::Eq) => self.zero_like(left, site),
                    (None, _) => left,
                };
                if outcome.is_none()
                    || self
                        .comparison(site, relation, [left, right], outcome)
                        .is_none()
                {
                    self.frame().untested.insert(site);
                }
                Some(self.graph.fresh())
            }
            (Flow::Contains(bounds), &[_, subject]) => {
                for &(relation, bound) in bounds {
                    let bound = self.resolve(bound);
                    if self
                        .comparison(site, relation, [subject, bound], None)
                        .is_none()
                    {
                        self.frame().untested.insert(site);
                    }
                }
                Some(self.graph.fresh())
            }
            (Flow::Compare, _) if number.is_none() => Some(self.graph.fresh()),
            (Flow::Reduce(_), _) => self.total(site, number),
            (Flow::Call(None) | Flow::Mapped(_), _) => (self
                .iterator_method(site, &operands, number))
            .or_else(|| self.collection_method(site, &operands, number)),
            _ => None,
        };
        known
            .or_else(|| self.lent(site, &operands, number))
            .unwrap_or_else(|| self.call(site, &operands, number))
    }

    /// The number itself, where generic code only borrows it through a trait.
    fn lent(
        &mut self,
        site: SiteId,
        operands: &[ThingId],
        number: Option<Observed>,
    ) -> Option<ThingId> {
        let &[only] = operands else { return None };
        let is_lent = matches!(self.callee(site), "borrow" | "as_ref" | "deref");
        (is_lent && number.is_some() && self.graph.number(only).is_some())
            .then(|| self.checked(only, site, number))?
    }

    /// The thing, unless the logged number contradicts it.
    pub(super) fn checked(
        &mut self,
        thing: ThingId,
        site: SiteId,
        number: Option<Observed>,
    ) -> Option<ThingId> {
        let agrees = number.is_none_or(|number| self.graph.observe(thing, number));
        self.introduce(thing, site);
        agrees.then_some(thing)
    }

    fn convert(
        &mut self,
        site: SiteId,
        mut inner: ThingId,
        number: Option<Observed>,
    ) -> Option<ThingId> {
        let callee = self.callee(site);
        if matches!(callee, "unwrap" | "expect") && self.graph.number(inner).is_none() {
            inner = self.graph.part(inner, &Key::of("0"));
        } else if callee == "clone" {
            inner = self.graph.fork(inner);
        } else if callee == "into" && number.is_none() {
            let whole = self.call(site, &[inner], None);
            self.graph.contents(whole).made_from = Some(inner);
            self.graph.things[whole].place = Some(self.place(site));
            return Some(whole);
        }
        let place = self.place(site);
        match (self.graph.number(inner), number) {
            (Some(_), Some(to)) => self.graph.convert(inner, to, place),
            // An `Option` of the number, whose type shows when it is read.
            (Some(_), None) => {
                let content = self.graph.fresh();
                self.graph.things[content].converts = Some((inner, place));
                Some(self.graph.some(content))
            }
            (None, _) => self.checked(inner, site, number),
        }
    }

    /// The float type of the first of these things that has one.
    fn float_type(&self, things: &[ThingId]) -> Option<FloatType> {
        things
            .iter()
            .find_map(|&thing| self.graph.number(thing)?.float)
    }

    /// A node for `op`, if its operands are numbers of the right types and give the logged value.
    fn operation(
        &mut self,
        site: SiteId,
        op: Op,
        operands: &[ThingId],
        logged: Option<Observed>,
    ) -> Option<ThingId> {
        if operands.len() != op.arity() {
            return None;
        }
        let float = logged.map_or(self.float_type(operands), |logged| logged.float)?;
        let (mut actual, mut original) = ([0.0; 3], [0.0; 3]);
        for (index, &operand) in operands.iter().enumerate() {
            let number = self.graph.number(operand)?;
            actual[index] = match (op, index) {
                (Op::Powi, 1) => number.integer.then_some(number.value)?,
                _ => number.as_float(float)?,
            };
        }
        let replayed = op.apply_in(float, actual);
        let logged = logged.map_or(replayed, |logged| logged.value);
        let apart = float.ordinal(replayed).abs_diff(float.ordinal(logged));
        let close = op.is_method() && apart <= METHOD_ULPS;
        // The standard library computes these by formulas that change between its releases.
        let varies = matches!(op, Op::Asinh | Op::Acosh | Op::Atanh);
        if !(same(replayed, logged) || close || varies) {
            return None;
        }
        let operands = self.nodes(operands, float);
        for (value, &node) in original.iter_mut().zip(&operands) {
            *value = self.graph.values[node as usize];
        }
        let is_unpatched = original.iter().zip(actual).all(|(&a, b)| same(a, b));
        let value = if is_unpatched {
            logged
        } else {
            op.apply_in(float, original)
        };
        let node = Node {
            kind: Kind::Op(op),
            float,
            operands,
            place: self.place(site),
        };
        Some(self.graph.computed(node, value, logged))
    }

    fn nodes(&mut self, things: &[ThingId], taken_as: FloatType) -> Vec<NodeId> {
        things
            .iter()
            .map(|&thing| self.graph.node(thing, taken_as))
            .collect()
    }

    /// An operation that happens within the call at `site`. It is checked when its result is read.
    pub(super) fn inner_operation(
        &mut self,
        site: SiteId,
        op: Op,
        operands: &[ThingId],
    ) -> Option<ThingId> {
        let result = self.operation(site, op, operands, None)?;
        self.graph
            .trace
            .parts
            .extend(self.graph.things[result].node);
        Some(result)
    }

    fn sin_cos(&mut self, site: SiteId, operands: &[ThingId]) -> Option<ThingId> {
        let sin = self.inner_operation(site, Op::Sin, operands)?;
        let cos = self.inner_operation(site, Op::Cos, operands)?;
        Some(self.graph.whole([(Key::of("0"), sin), (Key::of("1"), cos)]))
    }

    /// Notes arithmetic that is missing from the graph.
    pub(super) fn unfollowed(&mut self, site: SiteId) {
        let place = self.place(site);
        if !self.graph.trace.unfollowed.contains(&place) {
            self.graph.trace.unfollowed.push(place);
        }
    }

    /// Hands an operand to code that cannot be seen into, and that may change it.
    fn hand_over(&mut self, operand: SiteId, thing: ThingId) {
        if self.graph.number(thing).is_none() {
            let innermost = self.graph.innermost(thing);
            if self.graph.holder(thing) != innermost {
                // The fields of a copy of a constant need no longer be constants.
                self.graph.things[innermost].kind = None;
            }
        }
        if let Flow::Lent(place) = *self.flow(operand) {
            let changed = self.unknown(place);
            self.store(place, changed);
        }
    }

    /// Code that cannot be seen into: an opaque node if a float goes in and comes out.
    fn call(&mut self, site: SiteId, operands: &[ThingId], result: Option<Observed>) -> ThingId {
        let takes_lanes = operands.iter().any(|&it| self.graph.layout(it).is_some());
        let takes_float = takes_lanes || operands.iter().any(|&it| self.graph.float(it).is_some());
        // Such as `exp` on a `Box<f64>`: its argument is out of sight, but its result is rounded.
        let rounds = matches!(*self.flow(site), Flow::Op(op) if op.is_method() && op != Op::Abs);
        let is_node = (takes_float || rounds) && result.is_some_and(|number| !number.integer);
        let is_integer = |number: Option<Observed>| number.is_some_and(|number| number.integer);
        // A compound assignment whose target cannot be read back logs no result.
        let of_integers = match (self.flow(site), operands) {
            (Flow::Update(_), &[_, value]) => {
                is_integer(result) || is_integer(self.graph.number(value))
            }
            _ => is_integer(result),
        };
        if matches!(*self.flow(site), Flow::Op(op) | Flow::Update(op) if op.rounds())
            && !is_node
            && !of_integers
        {
            self.unfollowed(site);
        }
        let (mut positions, mut numbers) = (Vec::new(), Vec::new());
        for (position, &operand) in operands.iter().enumerate() {
            if is_node && self.graph.number(operand).is_some() {
                positions.push(position as u32);
                numbers.push(operand);
            } else {
                self.graph.escape(operand, false);
                self.frame().indexed.clear();
            }
            self.hand_over(self.operands(site)[position], operand);
        }
        match result {
            None => match self.shown.clone().filter(|_| takes_lanes) {
                Some(shown) => self.opaque_lanes(site, &shown),
                None => self.unknown(site),
            },
            Some(number)
                if operands.is_empty()
                    && !number.integer
                    && words::is_a_constant(self.text(site)) =>
            {
                let (kind, place) = (Kind::Constant(self.text(site).into()), self.place(site));
                let constant = self.graph.leaf(kind, Some(number), place);
                self.graph.of_this_build(place, constant)
            }
            Some(number) if !is_node => self.input(site, number),
            Some(Observed { value, float, .. }) => {
                let float = float.unwrap_or_default();
                let nodes = self.nodes(&numbers, self.float_type(&numbers).unwrap_or(float));
                for (&thing, &node) in numbers.iter().zip(&nodes) {
                    let original = self.graph.values[node as usize];
                    self.faithful &= self
                        .graph
                        .number(thing)
                        .is_some_and(|n| n.float.is_none() || same(n.value, original));
                }
                let varies = matches!(self.flow(site), Flow::Call(Some(_)) | Flow::Indirect);
                let closed = positions.len() == operands.len() && !varies;
                let node = Node {
                    kind: Kind::Call { positions, closed },
                    float,
                    operands: nodes,
                    place: self.place(site),
                };
                self.graph.computed(node, value, value)
            }
        }
    }

    /// A literal zero of the thing's type, if that is a float.
    fn zero_like(&mut self, thing: ThingId, site: SiteId) -> ThingId {
        let float = self.graph.number(thing).and_then(|it| it.float);
        let zero = self.graph.leaf(
            Kind::Literal,
            float.map(|it| Observed::of(it, 0.0)),
            self.place(site),
        );
        self.graph.things[zero].is_part = true;
        zero
    }

    /// Records a comparison, if both sides are floats and give the logged outcome.
    pub(super) fn comparison(
        &mut self,
        site: SiteId,
        relation: Relation,
        sides: [ThingId; 2],
        logged: Option<bool>,
    ) -> Option<()> {
        let float = self.float_type(&sides).unwrap_or_default();
        let [left, right] = sides.map(|side| self.graph.number(side)?.as_float(float));
        let outcome = relation.holds_in(float, left?, right?);
        if logged.is_some_and(|logged| logged != outcome) {
            return None;
        }
        let sides = sides.map(|side| self.graph.node(side, float));
        let [left, right] = sides.map(|side| self.graph.values[side as usize]);
        self.faithful &= relation.holds_in(float, left, right) == outcome;
        let (place, position) = (self.place(site), self.graph.values.len() as u32);
        self.graph.trace.comparisons.push(Comparison {
            relation,
            sides,
            outcome,
            place,
            position,
        });
        Some(())
    }
}
