//! The fields and elements of things: reading them, writing them, and which become outputs.

use std::collections::HashSet;

use super::graph::{Contents, Graph, Home, Key, Observed, Stream, THING_LIMIT, ThingId, same};
use super::lanes::AXES;
use crate::model::{FloatType, Kind, Place};

/// A value that a loop only passes along gains a wrapper each round. Past this many, one
/// `Unpinned` stands for them all, which bounds the stack.
const MOST_WRAPPERS: u32 = 64;
/// How deep in structs and collections a value is followed.
const MOST_NESTING: usize = 16;
/// How many overwritten values of a part are remembered, for copies that still hold them.
const FORMER_VALUES: usize = 4;
/// How many elements one call may search by value, since each search is linear.
const SEARCH_LIMIT: usize = 1 << 20;

impl Graph {
    pub fn contents(&mut self, id: ThingId) -> &mut Contents {
        self.things[id].contents.get_or_insert_default()
    }

    /// The first answer among the contents of this thing and those inside it.
    pub fn find<T>(&self, id: ThingId, ask: impl Fn(&Contents) -> Option<T>) -> Option<T> {
        self.chain(id)
            .find_map(|id| ask(self.things[id].contents.as_deref()?))
    }

    /// The frame whose local copy this very thing is.
    pub fn owner(&self, id: ThingId) -> Option<usize> {
        self.things[id].contents.as_ref()?.owner
    }

    /// The thing that a write to a part of this one changes.
    pub fn holder(&self, id: ThingId) -> ThingId {
        let copy = self.chain(id).find(|&id| self.owner(id).is_some());
        copy.unwrap_or_else(|| self.innermost(id))
    }

    /// `inner`, behind a node that passes it on.
    pub fn wrap(&mut self, kind: Kind, place: Place, mut inner: ThingId) -> ThingId {
        let (thing, mut home) = (&self.things[inner], None);
        if thing.depth > MOST_WRAPPERS {
            inner = self.flattened(inner, place);
        } else if kind == Kind::Unpinned
            && thing.kind == Some(Kind::Unpinned)
            && thing.number.is_none()
        {
            (inner, home) = (thing.inner.unwrap_or(inner), thing.home);
        }
        let id = self.alias(inner);
        let thing = &mut self.things[id];
        (thing.kind, thing.place, thing.home) = (Some(kind), Some(place), home);
        id
    }

    /// `inner` behind an `Unpinned`, at an expression of whose value it is only a part.
    pub fn unpinned_part(&mut self, place: Place, inner: ThingId) -> ThingId {
        let id = self.wrap(Kind::Unpinned, place, inner);
        self.things[id].is_part = true;
        id
    }

    /// `inner`, the value at `place` here but not in every build or for every type. No patch may
    /// look through it or stand in for it.
    pub fn of_this_build(&mut self, place: Place, inner: ThingId) -> ThingId {
        let thing = &mut self.things[inner];
        if thing.place == Some(place) && !thing.is_parameter {
            thing.is_part = true;
            self.trace.parts.extend(thing.node);
        }
        self.wrap(Kind::Unpinned, place, inner)
    }

    fn flattened(&mut self, id: ThingId, place: Place) -> ThingId {
        let innermost = self.innermost(id);
        let mut flat = self.alias(innermost);
        let copies: Vec<ThingId> = self
            .chain(id)
            .filter(|&id| self.owner(id).is_some())
            .collect();
        for &copy in copies.iter().rev() {
            let Contents {
                owner,
                reached,
                end,
                start,
                ref held,
                ..
            } = *self.contents(copy);
            for key in held.clone() {
                if let Some(&part) = self.parts.get(&(copy, key.clone())) {
                    if self.parts.insert((flat, key.clone()), part).is_none() {
                        self.contents(flat).held.push(key);
                    }
                }
            }
            let all = self.contents(flat);
            (all.owner, all.end) = (owner, end.or(all.end));
            (all.reached, all.start) = (all.reached.max(reached), all.start.max(start));
        }
        flat = self.alias(flat);
        (self.things[flat].kind, self.things[flat].place) = (Some(Kind::Unpinned), Some(place));
        flat
    }

    /// A value that a local of this frame owns, so that writes to it leave the original alone.
    pub fn copy(&mut self, id: ThingId, frame: usize) -> ThingId {
        if self.number(id).is_some() || self.things[id].depth > 2 * MOST_WRAPPERS {
            return id;
        }
        let copy = self.alias(id);
        self.contents(copy).owner = Some(frame);
        copy
    }

    /// A tuple, struct, array or variant with these parts.
    pub fn whole(&mut self, parts: impl IntoIterator<Item = (Key, ThingId)>) -> ThingId {
        let whole = self.fresh();
        for (key, part) in parts {
            if let Key::Index(index) = key {
                self.contents(whole).end = Some(index + 1);
            }
            self.set_part(whole, key, part);
        }
        whole
    }

    /// `Some(content)`.
    pub fn some(&mut self, content: ThingId) -> ThingId {
        self.whole([(Key::of("0"), content)])
    }

    /// The slice of a collection that starts at an index.
    pub fn view(&mut self, of: ThingId, from: i64) -> ThingId {
        let (view, innermost) = (self.fresh(), self.innermost(of));
        self.contents(innermost).is_data = true;
        // A slice of a slice is one of the first collection, however often it is taken.
        let outer = self
            .contents(innermost)
            .view
            .filter(|_| self.holder(of) == innermost);
        let (of, before) = outer.unwrap_or((of, 0));
        self.contents(view).view = Some((of, before + from));
        self.things[view].depth = self.things[of].depth + 1;
        view
    }

    /// For an element of a slice, the collection and the index there.
    fn viewed(&self, id: ThingId, key: &Key) -> Option<(ThingId, Key)> {
        let (of, from) = self.things[id].contents.as_ref()?.view?;
        match *key {
            Key::Index(index @ 0..) if self.things[id].depth <= 4 * MOST_WRAPPERS => {
                Some((of, Key::Index(from + index)))
            }
            _ => None,
        }
    }

    /// A field or element. One that nothing has put there is of unknown origin.
    pub fn part(&mut self, id: ThingId, key: &Key) -> ThingId {
        if let Some((of, key)) = self.viewed(id, key) {
            return self.part(of, &key);
        }
        if let Some(way) = self.layout(id).as_ref().and_then(|it| it.way_to(key)) {
            return self.part_at(id, way);
        }
        if let Some(&part) = self.parts.get(&(id, key.clone())) {
            if let Some(read_back) = &mut self.things[part].read_back {
                *read_back = true;
            }
            return part;
        }
        let Some(inner) = self.things[id].inner else {
            let part = self
                .axis(id, key)
                .unwrap_or_else(|| self.first_part(id, key));
            self.parts.insert((id, key.clone()), part);
            return part;
        };
        let part = self.part(inner, key);
        if let Some(&passed) = self.passed_parts.get(&(id, part)) {
            return passed;
        }
        let is_input = || self.chain(part).all(|id| self.things[id].kind.is_none());
        let passed = match (self.things[id].kind.clone(), self.owner(id)) {
            (None, None) => return part,
            (None, Some(frame)) => {
                let copy = self.copy(part, frame);
                if copy != part {
                    self.contents(copy).within = Some((id, key.clone()));
                }
                copy
            }
            // A callee reads the very fields that its caller does.
            (Some(Kind::Argument), _) if is_input() => return part,
            (Some(kind), _) => {
                let passed = self.wrap(kind, self.things[id].place.unwrap_or_default(), part);
                self.things[passed].is_part = true;
                passed
            }
        };
        self.passed_parts.insert((id, part), passed);
        passed
    }

    /// The coordinate that a vector gives for an index, or as that item of its iterator.
    fn axis(&self, id: ThingId, key: &Key) -> Option<ThingId> {
        let Key::Index(index) = *key else { return None };
        let axis = AXES.get(usize::try_from(index).ok()?)?;
        self.parts.get(&(id, Key::of(axis))).copied()
    }

    /// What a part of `value.into()` is if it has that value: the same part, or a number that fills
    /// all. Only a value that has been seen can say so, and a conversion of units keeps a zero.
    fn same_part(&mut self, value: ThingId, key: &Key) -> Option<ThingId> {
        let part = if self.number(value).is_some() {
            value
        } else {
            self.part(value, key)
        };
        self.number(part).filter(|it| it.value != 0.0).map(|_| part)
    }

    fn first_part(&mut self, id: ThingId, key: &Key) -> ThingId {
        let place = self.things[id].place.unwrap_or_default();
        if let Some(Kind::Constant(table)) = &self.things[id].kind {
            let entry = self.leaf(Kind::Constant(format!("{table}{key}")), None, place);
            self.things[entry].is_part = true;
            return self.unpinned_part(place, entry);
        }
        if let (Key::Index(_), Some(fill)) = (key, self.contents(id).fill) {
            let element = self.copy(fill, usize::MAX);
            let element = self.unpinned_part(place, element);
            self.hold(id, key, element);
            return element;
        }
        let (part, source) = (self.fresh(), self.contents(id).made_from);
        self.things[part].converts = source
            .and_then(|it| self.same_part(it, key))
            .zip(Some(place));
        self.things[part].part_of = Some((id, key.clone()));
        // A literal index and a loop can reach the same element.
        self.things[part].is_loose = self.things[id].is_loose || key.to_string().starts_with('[');
        self.hold(id, key, part);
        part
    }

    /// Notes where a part lies, so that a change within it counts as a change of the whole.
    fn hold(&mut self, whole: ThingId, key: &Key, part: ThingId) {
        if self.number(part).is_none() {
            let holder = self.holder(part);
            self.contents(holder).within = Some((whole, key.clone()));
        }
    }

    /// The element at a position that the run chose, as a reference to it.
    pub fn element(&mut self, of: ThingId, index: i64, place: Place) -> ThingId {
        let innermost = self.innermost(of);
        let contents = self.contents(innermost);
        (contents.is_data, contents.reached) = (true, contents.reached.max(index + 1));
        let element = self.part(of, &Key::Index(index));
        let element = self.wrap(Kind::Unpinned, place, element);
        self.things[element].home = Some(Home::Element(of, index));
        element
    }

    /// The index of a collection's first element.
    pub fn start(&self, id: ThingId) -> i64 {
        self.find(id, |contents| {
            Some(contents.start).filter(|start| *start != 0)
        })
        .unwrap_or(0)
    }

    /// One past the index of its last element, as far as is known.
    pub fn end(&self, id: ThingId) -> i64 {
        let reached = self
            .chain(id)
            .filter_map(|id| Some(self.things[id].contents.as_ref()?.reached));
        self.find(id, |contents| contents.end)
            .or(reached.max())
            .unwrap_or(0)
    }

    /// Puts a value in a part, and returns where it went.
    fn set_part(&mut self, id: ThingId, key: Key, value: ThingId) -> (ThingId, Key) {
        let holder = self.holder(id);
        if let Some((of, key)) = self.viewed(holder, &key) {
            return self.set_part(of, key, value);
        }
        if let Some([way @ .., last]) = self.layout(id).as_ref().and_then(|it| it.way_to(&key)) {
            let whole = self.part_at(id, way);
            return self.set_part(whole, last.clone(), value);
        }
        let slot = (holder, key);
        if let Some(old) = self.parts.insert(slot.clone(), value) {
            let former = self.former.entry(slot.clone()).or_default();
            former.insert(0, old);
            former.truncate(FORMER_VALUES);
        }
        self.hold(holder, &slot.1, value);
        let mut changed = Some(slot.clone());
        for _ in 0..MOST_NESTING {
            let Some((whole, key)) = changed else { break };
            let contents = self.contents(whole);
            if contents.held.last() != Some(&key) || contents.escaped == contents.held.len() {
                contents.held.push(key);
            }
            changed = contents.within.clone();
        }
        slot
    }

    /// Assigns a part.
    pub fn store(&mut self, id: ThingId, key: Key, value: ThingId) {
        let stored = self.alias(value);
        self.things[stored].read_back = Some(false);
        let slot = self.set_part(id, key, stored);
        self.stores.insert(slot);
    }

    /// Adds an element at the end.
    pub fn append(&mut self, id: ThingId, value: ThingId) {
        let (end, holder) = (self.end(id), self.holder(id));
        self.contents(holder).end = Some(end + 1);
        self.store(id, Key::Index(end), value);
    }

    /// The thing with this value that the part once was, or that lies elsewhere in the collection,
    /// as after a sort.
    pub fn recall(&mut self, id: ThingId, key: &Key, number: Observed) -> Option<ThingId> {
        let chain: Vec<ThingId> = self.chain(id).collect();
        let mut searched = self.searched;
        let former = chain
            .iter()
            .filter_map(|&id| self.former.get(&(id, key.clone())));
        let elements = chain
            .iter()
            .filter(|_| matches!(key, Key::Index(_)))
            .flat_map(|&id| {
                let all = (id, Key::Index(i64::MIN))..=(id, Key::Index(i64::MAX));
                self.parts.range(all).map(|(_, element)| element)
            });
        let is_it = |thing: &&ThingId| {
            let known = self.number(**thing);
            known
                .is_some_and(|known| known.float == number.float && same(known.value, number.value))
        };
        let within_limit = |_: &&ThingId| {
            searched += 1;
            searched < SEARCH_LIMIT
        };
        let found = former
            .flatten()
            .chain(elements)
            .take_while(within_limit)
            .find(is_it)
            .copied();
        self.searched = searched;
        found
    }

    /// Makes outputs of the computed numbers in a thing; if `returned`, of a plain number too.
    pub fn escape(&mut self, id: ThingId, returned: bool) {
        let (mut pending, mut visited) = (vec![(id, 0)], HashSet::new());
        while let Some((next, depth)) = pending.pop() {
            let innermost = &self.things[self.innermost(next)];
            if self.float(next).is_some() {
                let is_computed = matches!(
                    innermost.kind,
                    Some(Kind::Op(_) | Kind::Call { .. } | Kind::Cast)
                );
                if is_computed || (returned && next == id && innermost.place.is_some()) {
                    let node = self.node(next, FloatType::default());
                    self.trace.outputs.push(node);
                }
            } else if depth < MOST_NESTING
                && self.things.len() < THING_LIMIT
                && visited.insert(self.holder(next))
            {
                let within = self.within(next);
                pending.extend(within.into_iter().rev().map(|part| (part, depth + 1)));
            }
        }
    }

    /// What has been put in a thing since it last escaped, and what it reads from.
    fn within(&mut self, id: ThingId) -> Vec<ThingId> {
        let (holder, mut keys, mut found) = (self.holder(id), Vec::new(), Vec::new());
        for inner in self.chain(id).collect::<Vec<_>>() {
            found.extend(self.things[inner].converts.map(|(from, _)| from));
            let Some(contents) = &mut self.things[inner].contents else {
                continue;
            };
            keys.extend_from_slice(&contents.held[contents.escaped..]);
            if inner == holder {
                contents.escaped = contents.held.len();
            }
            found.extend(
                contents
                    .fill
                    .into_iter()
                    .chain(contents.view.map(|(of, _)| of)),
            );
            found.extend(match contents.stream {
                Some(Stream::Elements { of, .. } | Stream::Enumerate(of)) => vec![of],
                Some(Stream::Zip(first, second)) => vec![first, second],
                Some(Stream::Made { .. }) | None => Vec::new(),
            });
        }
        // The parts of a wrapper are wrapped too, so that `intended` covers them.
        found.extend(
            keys.iter()
                .map(|key| self.part(id, key))
                .collect::<Vec<_>>(),
        );
        found
    }

    /// Makes outputs of what the call leaves behind: the last value of each place that others can
    /// see, and whatever was stored or yielded but not seen to be used.
    pub fn escape_leftovers(&mut self) {
        let mut left = Vec::new();
        for slot in std::mem::take(&mut self.stores) {
            let stored = self.parts[&slot];
            if self.owner(slot.0).is_none() || self.things[stored].read_back == Some(false) {
                left.push(stored);
            }
        }
        for contents in self
            .things
            .iter_mut()
            .filter_map(|thing| thing.contents.as_mut())
        {
            if let Some(Stream::Made { pending, .. }) = &mut contents.stream {
                left.append(pending);
            }
        }
        left.sort_unstable();
        left.into_iter().for_each(|thing| self.escape(thing, false));
    }
}
