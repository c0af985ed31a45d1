//! Follows items through loops, iterator adaptors, their closures, and sums.

use super::builder::{Adaptor, Builder, Run};
use super::graph::{Contents, Home, Key, Observed, Sighting, Stream, ThingId};
use crate::model::flow::{Flow, Origin};
use crate::model::{Kind, Op, SiteId};

impl Builder<'_> {
    /// The value of an integer that can count elements.
    pub(super) fn count(&self, thing: ThingId) -> Option<i64> {
        let number = self.graph.number(thing).filter(|number| number.integer)?;
        (0.0..=f64::from(i32::MAX))
            .contains(&number.value)
            .then_some(number.value as i64)
    }

    /// The result of a method of `Iterator`, or of one that starts an iterator.
    pub(super) fn iterator_method(
        &mut self,
        site: SiteId,
        operands: &[ThingId],
        number: Option<Observed>,
    ) -> Option<ThingId> {
        let (name, place) = (self.callee(site), self.place(site));
        if let Some(run) = self.frame().runs.remove(&site) {
            return self.finish(site, run, number);
        }
        let (&receiver, arguments) = operands.split_first()?;
        let count = arguments.first().and_then(|&argument| self.count(argument));
        let stream = match (name, arguments, number) {
            ("fold", &[first, _], _) if self.closure_at(site, 2).is_some() => {
                return self.accumulated(first, site, number);
            }
            ("sum" | "product", [], Some(_)) => {
                let op = if name == "sum" { Op::Add } else { Op::Mul };
                let items = self.drain(receiver)?;
                items
                    .into_iter()
                    .for_each(|item| self.reduce(site, op, item));
                return self.total(site, number);
            }
            (_, _, Some(_)) => return None,
            ("then", [_], _) => {
                let content = self.frame().contents.remove(&site)?;
                let content = self.graph.unpinned_part(place, content);
                return Some(self.graph.some(content));
            }
            ("iter" | "iter_mut" | "into_iter", [], _) => {
                return Some(self.graph.iterate(receiver));
            }
            // `Option` has some of these too.
            ("copied" | "cloned" | "by_ref" | "fuse", [], _) | ("take", [_], _) => {
                return Some(self.graph.wrap(Kind::Unpinned, place, receiver));
            }
            ("windows" | "chunks" | "chunks_mut" | "chunks_exact" | "chunks_exact_mut", [_], _) => {
                let step = if name == "windows" { 1 } else { count? };
                Stream::Elements {
                    of: receiver,
                    next: 0,
                    step,
                    windows: true,
                }
            }
            ("skip" | "step_by", [_], _) => {
                let (skipped, stride) = if name == "skip" {
                    (count?, 1)
                } else {
                    (0, count?)
                };
                let items = self.graph.iterate(receiver);
                self.graph.thin(items, skipped, stride);
                return Some(items);
            }
            ("rev", [], _) => {
                let items = self.graph.iterate(receiver);
                return self.graph.reverse(items).map(|()| items);
            }
            ("enumerate", [], _) => Stream::Enumerate(self.graph.iterate(receiver)),
            ("zip", &[other], _) => {
                Stream::Zip(self.graph.iterate(receiver), self.graph.iterate(other))
            }
            ("next", [], _) => {
                if self.graph.stream(receiver).is_none() {
                    let innermost = self.graph.innermost(receiver);
                    self.graph.contents(innermost).stream = Some(self.graph.elements(receiver));
                }
                let item = self.graph.pull(receiver, place);
                return Some(self.graph.some(item));
            }
            ("last", [], _) => {
                let item = match self.graph.stream(receiver)? {
                    Stream::Made { .. } => receiver,
                    _ => self.graph.reverse(receiver).map(|()| receiver)?,
                };
                let item = self.graph.pull(item, place);
                return Some(self.graph.some(item));
            }
            ("collect", [], _) => return self.collect(site, receiver),
            _ => return self.adaptor(site, operands),
        };
        Some(self.graph.iterator(stream))
    }

    /// The closure that is the operand of a call at this position, written there or named.
    fn closure_at(&self, call: SiteId, position: usize) -> Option<SiteId> {
        let mut site = *self.operands(call).get(position)?;
        if let Flow::Read(variable, 0) = *self.flow(site) {
            let variable = self
                .description()
                .program
                .variables
                .get(variable as usize)?;
            let Origin::Site(value) = variable.origin else {
                return None;
            };
            site = value;
        }
        matches!(self.flow(site), Flow::Closure(..)).then_some(site)
    }

    /// An iterator whose closure runs as its items are taken.
    fn adaptor(&mut self, site: SiteId, operands: &[ThingId]) -> Option<ThingId> {
        let feeds = match (self.flow(site), self.callee(site)) {
            (Flow::Mapped(_), _) => site,
            (_, "map" | "filter_map" | "map_while" | "scan" | "flat_map")
            | (_, "filter" | "take_while" | "skip_while" | "inspect") => {
                self.closure_at(site, operands.len().checked_sub(1)?)?
            }
            _ => return None,
        };
        let from = self.graph.iterate(*operands.first()?);
        let made = self.graph.iterator(Stream::Made {
            from,
            pending: Vec::new(),
        });
        let state = match *operands {
            [_, first, _] => Some(self.graph.whole([(Key::Index(0), first)])),
            _ => None,
        };
        let state = state.map(|state| self.graph.copy(state, self.current));
        self.frame().adaptors.insert(
            feeds,
            Adaptor {
                site,
                from,
                made,
                state,
            },
        );
        // What each result of `flat_map` yields in turn is not followed.
        Some(if self.callee(site) == "flat_map" {
            self.unknown(site)
        } else {
            made
        })
    }

    /// What a closure that is starting was given, if an iterator calls it. `next` is the site that
    /// is logged when it ends.
    pub(super) fn closure_arguments(
        &mut self,
        closure: SiteId,
        next: Option<SiteId>,
    ) -> Option<Vec<ThingId>> {
        let place = self.place(closure);
        if let Some(&Adaptor {
            site,
            from,
            made,
            state,
        }) = self.frame().adaptors.get(&closure)
        {
            let item = self.graph.pull(from, place);
            if matches!(
                self.callee(site),
                "filter" | "take_while" | "skip_while" | "inspect"
            ) {
                self.pass_on(made, item);
            }
            let state = state.map(|state| self.graph.element(state, 0, place));
            return Some(state.into_iter().chain([item]).collect());
        }
        let Flow::Closure(_, Some(call)) = *self.flow(closure) else {
            return None;
        };
        let name = self.callee(call);
        if !matches!(
            name,
            "fold" | "reduce" | "map" | "for_each" | "try_for_each" | "all" | "any" | "position"
        ) {
            return None;
        }
        let mut run = match self.frame().runs.remove(&call) {
            Some(run) => run,
            None => self.start(call, next == Some(call))?,
        };
        let carried = run
            .carried
            .take()
            .map(|carried| self.graph.unpinned_part(place, carried));
        let item = self.graph.pull(run.items, place);
        self.frame().runs.insert(call, run);
        Some(carried.into_iter().chain([item]).collect())
    }

    /// Begins a call that runs its closure before it returns.
    fn start(&mut self, call: SiteId, runs_once: bool) -> Option<Run> {
        let (name, operands) = (self.callee(call), self.operands(call));
        let mut receiver = self.resolve(*operands.first()?);
        let is_option = name == "map" && runs_once && self.graph.end(receiver) == 0;
        if is_option {
            let content = self.graph.part(receiver, &Key::of("0"));
            receiver = self.graph.whole([(Key::Index(0), content)]);
        }
        let items = self.graph.iterate(receiver);
        let carried = match name {
            "fold" => Some(self.resolve(*operands.get(1)?)),
            "reduce" => Some(self.graph.pull(items, self.place(call))),
            _ => None,
        };
        Some(Run {
            items,
            carried,
            results: Vec::new(),
            is_option,
        })
    }

    fn pass_on(&mut self, made: ThingId, item: ThingId) {
        if let Some(Stream::Made { pending, .. }) = self.graph.stream(made) {
            pending.push(item);
        }
    }

    /// Takes the result of a closure that the function did not call itself.
    pub(super) fn closure_result(&mut self, closure: SiteId, result: ThingId) {
        if let Some(&Adaptor { site, made, .. }) = self.frame().adaptors.get(&closure) {
            return match self.callee(site) {
                "map" | "flat_map" => self.pass_on(made, result),
                "filter_map" | "map_while" | "scan" => {
                    let content = self.graph.part(result, &Key::of("0"));
                    // Nothing has been put in a `None`.
                    if self.graph.things[self.graph.innermost(content)]
                        .part_of
                        .is_none()
                    {
                        self.pass_on(made, content);
                    }
                }
                _ => {}
            };
        }
        if let Flow::Closure(_, Some(call)) = *self.flow(closure) {
            let name = self.callee(call);
            match (name, self.frame().runs.get_mut(&call)) {
                ("fold" | "reduce", Some(run)) => return run.carried = Some(result),
                ("map", Some(run)) => return run.results.push(result),
                ("then", None) => {
                    self.frame().contents.insert(call, result);
                    return;
                }
                _ => {}
            }
        }
        self.graph.escape(result, false);
    }

    /// The result of a call whose closure has run.
    fn finish(&mut self, site: SiteId, run: Run, number: Option<Observed>) -> Option<ThingId> {
        let result = match (self.callee(site), run.carried, &run.results[..]) {
            ("fold", Some(total), _) => total,
            ("reduce", Some(total), _) if number.is_none() => self.graph.some(total),
            ("map", _, &[content]) if run.is_option => self.graph.some(content),
            ("map", ..) => self.collection(site, run.results),
            (_, carried, _) => {
                carried
                    .into_iter()
                    .for_each(|carried| self.graph.escape(carried, false));
                self.graph.fresh()
            }
        };
        self.accumulated(result, site, number)
            .or_else(|| Some(self.input(site, number?)))
    }

    /// A new collection of these elements.
    fn collection(&mut self, site: SiteId, elements: Vec<ThingId>) -> ThingId {
        let empty = self.unknown(site);
        let collection = self.graph.copy(empty, usize::MAX);
        self.graph.contents(collection).end = Some(0);
        elements
            .into_iter()
            .for_each(|element| self.graph.append(collection, element));
        collection
    }

    fn collect(&mut self, site: SiteId, items: ThingId) -> Option<ThingId> {
        let collection = match *self.graph.stream(items)? {
            Stream::Elements {
                of,
                next: next @ 0..,
                step: 1,
                windows: false,
            } => {
                let view = self.graph.view(of, next);
                self.graph.copy(view, usize::MAX)
            }
            _ => {
                let elements = self.drain(items)?;
                self.collection(site, elements)
            }
        };
        Some(
            self.graph
                .wrap(Kind::Unpinned, self.place(site), collection),
        )
    }

    /// The items that a closure has made and nothing has taken, or the elements of a collection
    /// that this call made.
    pub(super) fn drain(&mut self, items: ThingId) -> Option<Vec<ThingId>> {
        match self.graph.stream(items) {
            Some(Stream::Made { pending, .. }) => Some(std::mem::take(pending)),
            Some(_) => None,
            None => {
                let made = |contents: &Contents| {
                    contents
                        .end
                        .filter(|&end| end <= contents.held.len() as i64)
                };
                let indexes = self.graph.start(items)..self.graph.find(items, made)?;
                Some(
                    indexes
                        .map(|index| self.graph.part(items, &Key::Index(index)))
                        .collect(),
                )
            }
        }
    }

    /// Handles the start of a `for` loop, or an item that a `sum` or the like takes.
    pub(super) fn item(
        &mut self,
        site: SiteId,
        number: Option<Observed>,
        seen: Sighting,
    ) -> Option<()> {
        let (place, source) = (self.place(site), *self.operands(site).first()?);
        let items = match *self.flow(site) {
            Flow::Loop => {
                let collection = self.resolve(source);
                let items = self.graph.iterate(collection);
                self.frame().taken.insert(site, items);
                return Some(());
            }
            Flow::Mapped(_) => self.frame().adaptors.get(&site)?.from,
            _ if self.frame().taken.contains_key(&site) => self.frame().taken[&site],
            _ => {
                let collection = self.resolve(source);
                let items = self.graph.iterate(collection);
                *self.frame().taken.entry(site).or_insert(items)
            }
        };
        let item = self.graph.pull(items, place);
        let Some(number) = number.filter(|number| !number.integer) else {
            self.graph.escape(item, false);
            return number.is_none().then(|| self.unfollowed(site));
        };
        let item = self.check_item(item, number, seen, site);
        let source = self.text(source);
        self.graph
            .introduce(item, place, || format!("an item of {source}"));
        match *self.flow(site) {
            Flow::Reduce(op) => self.reduce(site, op, item),
            Flow::Mapped(op) => {
                let (made, result) = (
                    self.frame().adaptors.get(&site)?.made,
                    self.inner_operation(site, op, &[item])?,
                );
                self.pass_on(made, result);
            }
            _ => {}
        }
        Some(())
    }

    /// The item, or what stands for it if it does not hold this number.
    pub(super) fn check_item(
        &mut self,
        item: ThingId,
        number: Observed,
        seen: Sighting,
        site: SiteId,
    ) -> ThingId {
        if self.graph.observe_at(item, number, seen) {
            return item;
        }
        let recalled = match self.home(item) {
            Some(Home::Element(of, index)) => self.recall(of, &Key::Index(index), number, site),
            _ => None,
        };
        recalled.unwrap_or_else(|| {
            self.graph.escape(item, false);
            let other = self.graph.unknown_item();
            self.graph.observe_at(other, number, seen);
            other
        })
    }

    /// Adds one item to a `sum`, a `product`, or a fold by a method such as `f64::max`.
    fn reduce(&mut self, site: SiteId, op: Op, item: ThingId) {
        let place = self.place(site);
        let total = match (self.frame().totals.get(&site).copied(), self.operands(site)) {
            (None, &[_, first, _]) => Some(self.resolve(first)),
            (total, _) => total,
        };
        let item = self.graph.unpinned_part(place, item);
        let next = total.and_then(|total| {
            let operands = [self.graph.unpinned_part(place, total), item];
            self.inner_operation(site, op, &operands).or_else(|| {
                self.graph.escape(total, false);
                None
            })
        });
        self.frame().totals.insert(site, next.unwrap_or(item));
    }

    /// The result of the reduction at `site`, which has just ended.
    pub(super) fn total(&mut self, site: SiteId, number: Option<Observed>) -> Option<ThingId> {
        self.frame().taken.remove(&site);
        let mut total = self.frame().totals.remove(&site)?;
        if number.is_none() {
            total = self.graph.some(total);
        }
        self.accumulated(total, site, number)
    }

    fn accumulated(
        &mut self,
        total: ThingId,
        site: SiteId,
        number: Option<Observed>,
    ) -> Option<ThingId> {
        let joined = self.graph.wrap(Kind::Unpinned, self.place(site), total);
        self.checked(joined, site, number).or_else(|| {
            self.graph.escape(total, false);
            None
        })
    }
}
