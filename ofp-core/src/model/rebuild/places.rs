//! Follows values through variables, fields and elements.

use super::builder::Builder;
use super::graph::{Home, Key, Observed, Sighting, THING_LIMIT, ThingId};
use crate::model::flow::{Description, Flow, Origin, UNSEEN_CHANGE};
use crate::model::{Kind, SiteId};

/// Chains of copies longer than this are cut, which bounds the stack whatever the record holds.
const DEPTH_LIMIT: usize = 200;

impl Builder<'_> {
    /// The value that `site` had when it was last evaluated.
    pub(super) fn resolve(&mut self, site: SiteId) -> ThingId {
        if let Some(&thing) = self.frame().latest.get(&site) {
            return thing;
        }
        if self.depth > DEPTH_LIMIT || self.graph.things.len() > THING_LIMIT {
            return self.graph.fresh();
        }
        self.depth += 1;
        let thing = self.derive(site);
        self.depth -= 1;
        self.introduce(thing, site);
        self.in_this_build(site, thing)
    }

    /// The thing, marked if another build may give the site another value.
    pub(super) fn in_this_build(&mut self, site: SiteId, thing: ThingId) -> ThingId {
        let Description {
            function, program, ..
        } = self.description();
        let is_conditional = function
            .sites
            .get(site as usize)
            .is_some_and(|site| site.is_conditional);
        if is_conditional || program.varying.binary_search(&site).is_ok() {
            return self.graph.of_this_build(self.place(site), thing);
        }
        thing
    }

    /// The value of `site` by syntax alone.
    fn derive(&mut self, site: SiteId) -> ThingId {
        let place = self.place(site);
        match self.flow(site) {
            &Flow::Literal(value, integer) => {
                let thing = self.graph.leaf(
                    Kind::Literal,
                    Some(Observed::untyped(value, integer)),
                    place,
                );
                self.frame().latest.insert(site, thing);
                thing
            }
            Flow::Fixed => self.graph.leaf(Kind::Literal, None, place),
            Flow::Constant => self
                .graph
                .leaf(Kind::Constant(self.text(site).into()), None, place),
            Flow::Hidden => {
                self.unfollowed(site);
                self.graph.fresh()
            }
            Flow::Table => self.table(site),
            &Flow::Filled(element) => {
                let (thing, fill) = (self.graph.fresh(), self.resolve(element));
                self.graph.things[thing].place = Some(place);
                self.graph.contents(thing).fill = Some(fill);
                thing
            }
            &Flow::Read(variable, version) => {
                let thing = self.variable(variable);
                self.join(thing, version, site)
            }
            Flow::Field(base, name, version) => {
                let base = self.resolve(*base);
                let thing = self.graph.part(base, &Key::of(name));
                self.join(thing, *version, site)
            }
            Flow::Element => self
                .element(site)
                .unwrap_or_else(|| self.graph.unknown_item()),
            &Flow::Same(inner) => self.resolve(inner),
            &Flow::Lent(inner) => {
                let thing = self.resolve(inner);
                let reference = self.graph.alias(thing);
                // Where an index has just led, it need not lead later.
                self.graph.things[reference].home = match self.flow(inner) {
                    Flow::Element => self.home(thing),
                    _ => Some(Home::At(self.current, inner)),
                };
                reference
            }
            Flow::Parts(parts) => {
                let part = |(name, part): &(String, SiteId)| (Key::of(name), self.resolve(*part));
                let parts: Vec<_> = parts.iter().map(part).collect();
                self.graph.whole(parts)
            }
            Flow::Choice(arms) => {
                let began = &self.frame().began;
                let taken = arms
                    .iter()
                    .filter_map(|(region, site)| Some((began.get(region)?, *site)))
                    .max();
                let thing = match taken.map(|(_, site)| site) {
                    Some(taken) => self.resolve(taken),
                    None => self.graph.fresh(),
                };
                self.graph.wrap(self.chosen(), place, thing)
            }
            _ => self.graph.fresh(),
        }
    }

    fn join(&mut self, thing: ThingId, version: u32, site: SiteId) -> ThingId {
        if version == 0 {
            return thing;
        }
        if let Some(&joined) = self.frame().joins.get(&(thing, version)) {
            return joined;
        }
        let kind = if version & UNSEEN_CHANGE == 0 {
            self.chosen()
        } else {
            Kind::Unpinned
        };
        let joined = self.graph.wrap(kind, self.place(site), thing);
        self.frame().joins.insert((thing, version), joined);
        joined
    }

    pub(super) fn variable(&mut self, id: u32) -> ThingId {
        if let Some(&thing) = self.frame().variables.get(&id) {
            return thing;
        }
        let variable = self.description().program.variables.get(id as usize);
        match variable
            .and_then(|variable| variable.shadows)
            .filter(|&earlier| earlier < id)
        {
            // Its `let` would have been logged, so this build does not have it.
            Some(earlier) => self.variable(earlier),
            None => self.declare(id),
        }
    }

    /// Gives a variable its first value.
    pub(super) fn declare(&mut self, id: u32) -> ThingId {
        let Some(variable) = self.description().program.variables.get(id as usize) else {
            return self.graph.fresh();
        };
        let known = match variable.origin {
            Origin::Unknown => Some(self.graph.fresh()),
            Origin::Item(site) => self.frame().items.get(&site).copied(),
            Origin::Parameter(index) => self.frame().arguments.get(index as usize).copied(),
            Origin::Passed(closure, index) => self
                .frame()
                .passed
                .get(&closure)
                .and_then(|passed| passed.get(index as usize))
                .copied(),
            Origin::Site(site) => Some(self.resolve(site)),
        };
        let whole = known.unwrap_or_else(|| self.graph.unknown_item());
        let part = |thing, name: &String| self.graph.part(thing, &Key::of(name));
        let thing = variable.path.iter().fold(whole, part);
        self.bind(id, thing)
    }

    /// Whether a variable holds a value of its own that it may change.
    pub(super) fn owns(&self, variable: u32) -> bool {
        let variables = &self.description().program.variables;
        variables
            .get(variable as usize)
            .is_some_and(|variable| variable.is_owned)
    }

    fn bind(&mut self, variable: u32, mut thing: ThingId) -> ThingId {
        if self.owns(variable) {
            thing = self.graph.copy(thing, self.current);
        }
        self.frame().variables.insert(variable, thing);
        thing
    }

    /// Has a variable hold this number, as another thing if it cannot as the one that it is.
    pub(super) fn observe_variable(&mut self, id: u32, number: Observed, seen: Sighting) {
        let thing = self.variable(id);
        let thing = self.check_item(thing, number, seen, 0);
        self.frame().variables.insert(id, thing);
    }

    /// The value of a site that computes nothing, checked against the logged number.
    pub(super) fn read(
        &mut self,
        site: SiteId,
        number: Option<Observed>,
        seen: Sighting,
    ) -> ThingId {
        let mut thing = self.derive(site);
        let Some(number) = number else { return thing };
        if !self.graph.observe_at(thing, number, seen) {
            let part = match (self.flow(site), self.home(thing)) {
                (Flow::Field(base, name, _), _) => Some((self.resolve(*base), Key::of(name))),
                (_, Some(Home::Element(of, index))) => Some((of, Key::Index(index))),
                _ => None,
            };
            let recalled = part.and_then(|(whole, key)| self.recall(whole, &key, number, site));
            thing = recalled.unwrap_or_else(|| {
                self.graph.escape(thing, false);
                let other = self.graph.unknown_item();
                self.graph.observe_at(other, number, seen);
                self.store(site, other);
                other
            });
        }
        self.introduce(thing, site);
        thing
    }

    /// The value that a part had before, or that another element has, if it is this number.
    pub(super) fn recall(
        &mut self,
        whole: ThingId,
        key: &Key,
        number: Observed,
        site: SiteId,
    ) -> Option<ThingId> {
        let thing = self.graph.recall(whole, key, number)?;
        Some(self.graph.unpinned_part(self.place(site), thing))
    }

    /// A value other than a number that a call gave.
    pub(super) fn unknown(&mut self, site: SiteId) -> ThingId {
        let thing = self.graph.fresh();
        self.graph.things[thing].source = Some(self.place(site));
        thing
    }

    /// A number of unknown origin.
    pub(super) fn input(&mut self, site: SiteId, number: Observed) -> ThingId {
        let thing = self.graph.fresh();
        self.graph.observe(thing, number);
        self.introduce(thing, site);
        thing
    }

    pub(super) fn introduce(&mut self, thing: ThingId, site: SiteId) {
        let (function, is_callee) = (&self.description().function, self.current > 0);
        self.graph.introduce(thing, self.place(site), || {
            let text = function
                .sites
                .get(site as usize)
                .map_or("", |site| &site.text);
            let text = text.trim_start_matches(['*', '&']);
            if is_callee {
                format!("{text} in {}", function.path)
            } else {
                text.into()
            }
        });
    }

    /// Assigns to `target`, which may be a pattern.
    pub(super) fn assign(&mut self, target: SiteId, thing: ThingId) {
        let Flow::Parts(parts) = self.flow(target) else {
            return self.store(target, thing);
        };
        for (name, part) in parts.iter().filter(|(_, part)| *part > target) {
            let field = self.graph.part(thing, &Key::of(name));
            self.assign(*part, field);
        }
    }

    /// Assigns to a place. Where that cannot be followed, the value is an output.
    pub(super) fn store(&mut self, target: SiteId, thing: ThingId) {
        let flow = self.flow(target);
        if !matches!(flow, Flow::Read(..)) {
            self.frame().indexed.clear();
        }
        match flow {
            &Flow::Read(variable, _) => _ = self.bind(variable, thing),
            &Flow::Same(reference) if reference > target => self.store_behind(reference, thing),
            Flow::Field(base, name, _) => {
                let base = self.resolve(*base);
                self.store_part(base, Key::of(name), thing, target);
            }
            Flow::Element => match self.indexed(target) {
                Some((base, Some(key))) => self.store_part(base, key, thing, target),
                _ => self.graph.escape(thing, false),
            },
            _ => self.graph.escape(thing, false),
        }
    }

    fn store_part(&mut self, whole: ThingId, key: Key, mut thing: ThingId, site: SiteId) {
        // Nothing in the caller's syntax shows what a callee writes.
        if self.current != 0 && self.graph.owner(self.graph.holder(whole)) != Some(self.current) {
            thing = self.graph.unpinned_part(self.place(site), thing);
        }
        self.graph.store(whole, key, thing);
    }

    /// Where a write through this thing goes. A value that was stored is a copy, and has no home.
    pub(super) fn home(&self, thing: ThingId) -> Option<Home> {
        let things = self.graph.chain(thing).map(|id| &self.graph.things[id]);
        things
            .take_while(|thing| thing.read_back.is_none())
            .find_map(|thing| thing.home)
    }

    /// Assigns to what the reference at a site refers to.
    fn store_behind(&mut self, reference: SiteId, thing: ThingId) {
        let old = self.resolve(reference);
        // Memory that nothing else is known to reach.
        let home = self
            .home(old)
            .unwrap_or_else(|| Home::Element(self.graph.fresh(), 0));
        match home {
            Home::Element(of, index) => self.store_part(of, Key::Index(index), thing, reference),
            _ if self.depth > DEPTH_LIMIT => self.graph.escape(thing, false),
            Home::At(frame, site) | Home::Behind(frame, site) => {
                let thing = self.graph.unpinned_part(self.place(reference), thing);
                let current = std::mem::replace(&mut self.current, frame);
                self.depth += 1;
                match home {
                    Home::At(..) => self.store(site, thing),
                    _ => self.store_behind(site, thing),
                }
                (self.current, self.depth) = (current, self.depth - 1);
            }
        }
        let updated = self.graph.alias(thing);
        self.graph.things[updated].home = Some(home);
        match *self.flow(reference) {
            Flow::Read(variable, _) => _ = self.frame().variables.insert(variable, updated),
            Flow::Field(..) if self.depth <= DEPTH_LIMIT => self.store(reference, updated),
            _ => {}
        }
    }
}
