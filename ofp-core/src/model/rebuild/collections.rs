//! The methods of slices, `Vec` and `VecDeque`, known by their names.
//!
//! Another type may give one of these names another meaning. No harm comes of that: what is found
//! this way is unpinned, and is dropped if a logged value contradicts it.

use super::builder::Builder;
use super::graph::{Key, Observed, ThingId};
use crate::model::flow::Flow;
use crate::model::{Kind, SiteId};

impl<'a> Builder<'a> {
    /// The result of such a method.
    pub(super) fn collection_method(
        &mut self,
        site: SiteId,
        operands: &[ThingId],
        number: Option<Observed>,
    ) -> Option<ThingId> {
        let (name, place) = (self.callee(site), self.place(site));
        let Some((&of, arguments)) = operands.split_first() else {
            return self.initial_value(site).filter(|_| number.is_none());
        };
        if self.graph.number(of).is_some() {
            return None;
        }
        let (start, end, holder) = (
            self.graph.start(of),
            self.graph.end(of),
            self.graph.holder(of),
        );
        let count = arguments.first().and_then(|&argument| self.count(argument));
        let index = match (name, arguments, number) {
            ("len", [], Some(number)) if number.integer => {
                return Some(self.length(site, of, number));
            }
            ("get_unchecked" | "get_unchecked_mut", [_], _) => {
                let element = self.graph.element(of, count?, place);
                return self.checked(element, site, number);
            }
            (_, _, Some(_)) => return None,
            ("get" | "get_mut", [_], _) => start + count?,
            ("first" | "first_mut" | "front", [], _) => start,
            ("last" | "last_mut" | "back", [], _) if self.graph.stream(of).is_none() => end - 1,
            ("pop" | "pop_back", [], _) if end > start => {
                self.graph.contents(holder).end = Some(end - 1);
                end - 1
            }
            ("pop_front", [], _) => {
                self.graph.contents(holder).start = start + 1;
                start
            }
            (
                "as_slice" | "as_mut_slice" | "to_vec" | "as_ref" | "as_mut" | "into_boxed_slice",
                [],
                _,
            ) => {
                return Some(self.graph.wrap(Kind::Unpinned, place, of));
            }
            ("split_at" | "split_at_mut", [_], _) => {
                let halves = [0, count?].map(|from| self.graph.view(of, from));
                let pair = self
                    .graph
                    .whole([(Key::of("0"), halves[0]), (Key::of("1"), halves[1])]);
                return Some(self.graph.wrap(Kind::Unpinned, place, pair));
            }
            ("split_first", [], _) => {
                let (first, rest) = (self.graph.element(of, 0, place), self.graph.view(of, 1));
                let pair = self
                    .graph
                    .whole([(Key::of("0"), first), (Key::of("1"), rest)]);
                let option = self.graph.some(pair);
                return Some(self.graph.wrap(Kind::Unpinned, place, option));
            }
            _ => {
                return self
                    .change(site, of, arguments)
                    .map(|()| self.graph.fresh());
            }
        };
        let element = self.graph.element(of, index, place);
        self.graph.things[element].is_part = true;
        Some(self.graph.some(element))
    }

    /// Follows a method that gives nothing to follow in turn.
    fn change(&mut self, site: SiteId, of: ThingId, arguments: &[ThingId]) -> Option<()> {
        let place = self.place(site);
        let added = match (self.callee(site), arguments) {
            ("is_empty", []) | ("reserve", [_]) => Vec::new(),
            ("push" | "push_back", &[element]) => vec![element],
            ("extend", &[items]) => self.drain(items)?,
            ("swap", &[first, second]) => {
                let indexes = [self.count(first)?, self.count(second)?];
                let elements = indexes.map(|index| self.graph.element(of, index, place));
                self.graph.store(of, Key::Index(indexes[0]), elements[1]);
                self.graph.store(of, Key::Index(indexes[1]), elements[0]);
                Vec::new()
            }
            ("clear", []) => {
                let (start, holder) = (self.graph.start(of), self.graph.holder(of));
                self.graph.contents(holder).end = Some(start);
                Vec::new()
            }
            _ => return None,
        };
        for element in added {
            let element = self.graph.unpinned_part(place, element);
            self.graph.append(of, element);
        }
        Some(())
    }

    /// What `Type::default()` and the like give, whose fields depend on no input.
    fn initial_value(&mut self, site: SiteId) -> Option<ThingId> {
        let (_, name) = self.callee(site).rsplit_once("::")?;
        matches!(
            name,
            "default" | "new" | "zero" | "zeros" | "one" | "identity"
        )
        .then(|| self.table(site))
    }

    /// A value whose parts are all constants.
    pub(super) fn table(&mut self, site: SiteId) -> ThingId {
        let (name, place) = (self.text(site).trim_start_matches('&'), self.place(site));
        let table = self.graph.leaf(Kind::Constant(name.into()), None, place);
        self.graph.wrap(Kind::Unpinned, place, table)
    }

    /// The length of a collection: one input, for as long as it stays the same.
    fn length(&mut self, site: SiteId, of: ThingId, number: Observed) -> ThingId {
        let (start, holder) = (self.graph.start(of), self.graph.holder(of));
        let known = self.graph.contents(holder).length;
        let length = known.filter(|&length| self.graph.observe(length, number));
        let length = length.unwrap_or_else(|| self.input(site, number));
        self.graph.things[length].length_of = Some((self.graph.innermost(of), 0));
        // The length of an iterator is what is left of it.
        let end = self
            .count(length)
            .filter(|_| self.graph.stream(of).is_none())
            .map(|count| start + count);
        let contents = self.graph.contents(holder);
        (contents.length, contents.end) = (Some(length), end);
        self.graph.wrap(Kind::Unpinned, self.place(site), length)
    }

    /// An integer that is `operand` plus `offset`.
    pub(super) fn offset(
        &mut self,
        site: SiteId,
        operand: SiteId,
        offset: i64,
        number: Observed,
    ) -> ThingId {
        let (thing, operand) = (self.input(site, number), self.resolve(operand));
        let length = self.graph.things[self.graph.innermost(operand)].length_of;
        if self
            .count(operand)
            .is_some_and(|count| count.saturating_add(offset) as f64 == number.value)
        {
            self.graph.things[thing].length_of =
                length.map(|(of, before)| (of, before.saturating_add(offset)));
        }
        thing
    }

    /// The collection and the key that an index expression has just named.
    pub(super) fn indexed(&mut self, site: SiteId) -> Option<(ThingId, Option<Key>)> {
        let &[base, index] = self.operands(site) else {
            return None;
        };
        let base = self.resolve(base);
        let key = match self.flow(index) {
            Flow::Parts(parts) => {
                let mut counts = Vec::new();
                for (_, part) in parts {
                    let part = self.resolve(*part);
                    counts.push(self.count(part).map(|count| count.to_string()));
                }
                let (open, close) = if self.text(index).starts_with('[') {
                    ('[', ']')
                } else {
                    ('(', ')')
                };
                let counts = counts.into_iter().collect::<Option<Vec<_>>>();
                counts.map(|counts| Key::Name(format!("[{open}{}{close}]", counts.join(", "))))
            }
            _ => {
                let index = self.resolve(index);
                self.count(index)
                    .map(|count| Key::Index(self.graph.start(base) + count))
            }
        };
        Some((base, key))
    }

    /// The element or slice that an index expression has just named.
    pub(super) fn element(&mut self, site: SiteId) -> Option<ThingId> {
        let ((base, key), place) = (self.indexed(site)?, self.place(site));
        let element = match (&key, self.flow(self.operands(site)[1])) {
            (&Some(Key::Index(index)), _) => Some(self.graph.element(base, index, place)),
            (Some(key), _) => {
                let element = self.graph.part(base, key);
                Some(self.graph.wrap(Kind::Unpinned, place, element))
            }
            (None, &Flow::From(start)) => {
                let start = start.map(|start| self.resolve(start));
                let view = start
                    .map_or(Some(0), |start| self.count(start))
                    .map(|start| self.graph.view(base, start));
                view.map(|view| self.graph.wrap(Kind::Unpinned, place, view))
            }
            _ => None,
        };
        let Some(element) = element else {
            self.graph.escape(base, false);
            return None;
        };
        let Some(key) = key else { return Some(element) };
        // Two expressions that are written alike are one value in every run, until a write.
        let spelling = (self.text(site), self.graph.holder(base), key);
        Some(*self.frame().indexed.entry(spelling).or_insert(element))
    }
}
