//! Follows values through variables, fields and elements.

use super::Builder;
use super::graph::{Number, ThingId};
use crate::model::flow::{Flow, Origin, UNSEEN_CHANGE};
use crate::model::{Kind, SiteId};

/// Chains of copies longer than this are cut, which bounds the stack whatever the record holds.
const DEPTH_LIMIT: usize = 200;

impl Builder<'_> {
    /// The value that `site` had when it was last evaluated.
    pub(super) fn resolve(&mut self, site: SiteId) -> ThingId {
        if let Some(&thing) = self.frame().latest.get(&site) {
            return thing;
        }
        if self.depth > DEPTH_LIMIT || self.graph.things.len() > 1 << 20 {
            return self.graph.fresh();
        }
        self.depth += 1;
        let thing = self.derive(site);
        self.depth -= 1;
        self.introduce(thing, site);
        thing
    }

    /// The value of `site` by syntax alone.
    fn derive(&mut self, site: SiteId) -> ThingId {
        let place = self.place(site);
        match self.flow(site) {
            &Flow::Literal(value, integer) => {
                let thing =
                    self.graph
                        .leaf(Kind::Literal, Some(Number::untyped(value, integer)), place);
                self.frame().latest.insert(site, thing);
                thing
            }
            Flow::Fixed => self.graph.leaf(Kind::Literal, None, place),
            Flow::Constant => self
                .graph
                .leaf(Kind::Constant(self.text(site)), None, place),
            &Flow::Read(variable, version) => {
                let thing = self.variable(variable);
                self.join(thing, version, site)
            }
            Flow::Field(base, name, version) => {
                let base = self.resolve(*base);
                let thing = self.graph.field(base, name);
                self.join(thing, *version, site)
            }
            Flow::Element => {
                let thing = self.graph.fresh();
                self.graph.things[thing].element = Some(None);
                thing
            }
            &Flow::Same(inner) => self.resolve(inner),
            &Flow::Lent(inner) => {
                let (before, after) = (self.resolve(inner), self.graph.fresh());
                self.graph.escape(before, false);
                self.store(inner, after);
                before
            }
            Flow::Parts(parts) => {
                let fields = parts
                    .iter()
                    .map(|(name, part)| (name.clone(), self.resolve(*part)))
                    .collect();
                let thing = self.graph.fresh();
                self.graph.things[thing].fields = fields;
                thing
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
        let Some(variable) = self.description().program.variables.get(id as usize) else {
            return self.graph.fresh();
        };
        let known = match variable.origin {
            Origin::Unknown => Some(self.graph.fresh()),
            Origin::Item => None,
            Origin::Parameter(index) => self.frame().arguments.get(index as usize).copied(),
            Origin::Passed(closure, index) => self
                .frame()
                .passed
                .get(&closure)
                .and_then(|passed| passed.get(index as usize))
                .copied(),
            Origin::Site(site) => Some(self.resolve(site)),
            Origin::Carried(closure, first) => {
                self.frame().latest.get(&closure).copied().or_else(|| {
                    let thing = self.resolve(first?);
                    Some(self.graph.wrap(Kind::Unpinned, self.place(first?), thing))
                })
            }
        };
        let whole = known.unwrap_or_else(|| {
            let item = self.graph.fresh();
            self.graph.things[item].element = Some(Some((self.frame().key, id)));
            item
        });
        let thing = variable
            .path
            .iter()
            .fold(whole, |thing, name| self.graph.field(thing, name));
        self.frame().variables.insert(id, thing);
        thing
    }

    /// The variable, made an unknown one first if it does not hold this number.
    pub(super) fn observe_variable(&mut self, id: u32, number: Number, address: u32) -> ThingId {
        let mut thing = self.variable(id);
        if !self.graph.observe(thing, number, address) {
            thing = self.graph.fresh();
            self.graph.observe(thing, number, address);
            self.frame().variables.insert(id, thing);
        }
        thing
    }

    /// The value of a site that computes nothing, checked against the logged number.
    pub(super) fn read(&mut self, site: SiteId, number: Option<Number>, address: u32) -> ThingId {
        let mut thing = self.derive(site);
        if let Some(number) = number {
            if address != 0
                && self.graph.things[thing].element == Some(None)
                && self.graph.number(thing).is_none()
            {
                let spelling = (self.text(site), address);
                thing = *self.frame().indexed.entry(spelling).or_insert(thing);
            }
            if !self.graph.observe(thing, number, address) {
                thing = self.input(site, number);
                self.store(site, thing);
            }
            self.introduce(thing, site);
        }
        thing
    }

    /// A number of unknown origin.
    pub(super) fn input(&mut self, site: SiteId, number: Number) -> ThingId {
        let thing = self.graph.fresh();
        self.graph.observe(thing, number, 0);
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

    pub(super) fn text(&self, site: SiteId) -> String {
        let sites = &self.description().function.sites;
        sites
            .get(site as usize)
            .map(|site| site.text.clone())
            .unwrap_or_default()
    }

    /// Assigns to `target`. Anywhere but in a variable, the value is an output.
    pub(super) fn assign(&mut self, target: SiteId, thing: ThingId) {
        match self.flow(target) {
            Flow::Parts(parts) => {
                for (name, part) in parts.iter().filter(|(_, part)| *part > target) {
                    let field = self.graph.field(thing, name);
                    self.assign(*part, field);
                }
            }
            Flow::Read(..) => self.store(target, thing),
            _ => {
                self.graph.escape(thing, false);
                self.store(target, thing);
            }
        }
    }

    fn store(&mut self, target: SiteId, thing: ThingId) {
        if !matches!(self.flow(target), Flow::Read(..)) {
            self.frame().indexed.clear();
        }
        match self.flow(target) {
            &Flow::Read(variable, _) => _ = self.frame().variables.insert(variable, thing),
            &Flow::Same(inner) if inner > target => self.store(inner, thing),
            Flow::Field(base, name, _) => {
                let base = self.resolve(*base);
                self.graph.set_field(base, name, thing);
            }
            _ => {}
        }
    }
}
