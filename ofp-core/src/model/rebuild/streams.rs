//! Iterators: which thing each next item is. A logged value then checks the answer.

use super::graph::{Graph, Key, Stream, ThingId};
use crate::model::Place;

/// How many adaptors deep an iterator is followed.
const MOST_ADAPTORS: usize = 12;

impl Graph {
    /// A new iterator.
    pub fn iterator(&mut self, stream: Stream) -> ThingId {
        let id = self.fresh();
        self.contents(id).stream = Some(stream);
        id
    }

    pub fn stream(&mut self, id: ThingId) -> Option<&mut Stream> {
        let innermost = self.innermost(id);
        self.things[innermost].contents.as_mut()?.stream.as_mut()
    }

    /// The elements of a collection, from its first.
    pub fn elements(&self, of: ThingId) -> Stream {
        Stream::Elements {
            of,
            next: self.start(of),
            step: 1,
            windows: false,
        }
    }

    /// The thing if it is a known iterator, or else one over its elements.
    pub fn iterate(&mut self, id: ThingId) -> ThingId {
        match self.stream(id) {
            Some(_) => id,
            None => self.iterator(self.elements(id)),
        }
    }

    /// An item of which nothing is known.
    pub fn unknown_item(&mut self) -> ThingId {
        let item = self.fresh();
        self.things[item].is_loose = true;
        item
    }

    /// The next item, as the code at `place` takes it.
    pub fn pull(&mut self, id: ThingId, place: Place) -> ThingId {
        let item = self.next_item(id, place, MOST_ADAPTORS);
        self.things[item].is_part = true;
        item
    }

    fn next_item(&mut self, id: ThingId, place: Place, depth: usize) -> ThingId {
        let pair = match self.stream(id).filter(|_| depth > 0) {
            Some(Stream::Elements {
                of,
                next,
                step,
                windows,
            }) => {
                let (of, index, windows) = (*of, *next, *windows);
                *next = next
                    .saturating_add(*step)
                    .clamp(i32::MIN.into(), i32::MAX.into());
                if !windows {
                    return self.element(of, index, place);
                }
                let window = self.view(of, index);
                return self.unpinned_part(place, window);
            }
            Some(Stream::Made { pending, .. }) => {
                let item = pending.pop().unwrap_or_else(|| self.unknown_item());
                return self.unpinned_part(place, item);
            }
            Some(&mut Stream::Zip(first, second)) => {
                [first, second].map(|side| self.next_item(side, place, depth - 1))
            }
            Some(&mut Stream::Enumerate(items)) => {
                [self.fresh(), self.next_item(items, place, depth - 1)]
            }
            None => return self.unknown_item(),
        };
        pair.iter()
            .for_each(|&side| self.things[side].is_part = true);
        self.whole([(Key::of("0"), pair[0]), (Key::of("1"), pair[1])])
    }

    /// The iterators over collections that feed this one. With `through_closures`, also those that
    /// feed its closures.
    fn sources(&mut self, id: ThingId, through_closures: bool) -> Vec<ThingId> {
        let (mut pending, mut found) = (vec![id], Vec::new());
        for _ in 0..MOST_ADAPTORS {
            let Some(next) = pending.pop() else { break };
            match self.stream(next) {
                Some(Stream::Elements { .. }) => found.push(next),
                Some(&mut Stream::Zip(first, second)) => pending.extend([first, second]),
                Some(&mut Stream::Enumerate(from)) => pending.push(from),
                Some(&mut Stream::Made { from, .. }) if through_closures => pending.push(from),
                _ => {}
            }
        }
        found
    }

    /// Has an iterator leave out `skipped` items, and then take one in every `stride`. A closure
    /// runs for the others too, and its latest result is the one that is taken.
    pub fn thin(&mut self, id: ThingId, skipped: i64, stride: i64) {
        for source in self.sources(id, false) {
            if let Some(Stream::Elements { next, step, .. }) = self.stream(source) {
                let bounded = |n: i64| n.clamp(i32::MIN.into(), i32::MAX.into());
                (*next, *step) = (bounded(*next + skipped * *step), bounded(*step * stride));
            }
        }
    }

    /// Turns an iterator round, if the ends of its collections can be told.
    pub fn reverse(&mut self, id: ThingId) -> Option<()> {
        let mut reversed = Vec::new();
        for source in self.sources(id, true) {
            let &mut Stream::Elements {
                of,
                step: 1,
                windows: false,
                ..
            } = self.stream(source)?
            else {
                return None;
            };
            reversed.push((
                source,
                Stream::Elements {
                    of,
                    next: self.end(of) - 1,
                    step: -1,
                    windows: false,
                },
            ));
        }
        for (source, stream) in reversed {
            *self.stream(source)? = stream;
        }
        Some(())
    }

    /// An iterator that stands where this one does, and goes on by itself.
    pub fn fork(&mut self, id: ThingId) -> ThingId {
        self.forked(id, MOST_ADAPTORS)
    }

    fn forked(&mut self, id: ThingId, depth: usize) -> ThingId {
        let stream = match self.stream(id).filter(|_| depth > 0) {
            Some(&mut Stream::Zip(first, second)) => Stream::Zip(
                self.forked(first, depth - 1),
                self.forked(second, depth - 1),
            ),
            Some(&mut Stream::Enumerate(from)) => Stream::Enumerate(self.forked(from, depth - 1)),
            Some(stream @ Stream::Elements { .. }) => stream.clone(),
            // Both copies run one closure, so its items cannot be told apart.
            Some(Stream::Made { .. }) | None => return id,
        };
        self.iterator(stream)
    }
}
