//! The values that a logged call handled, and the graph that grows from them.
//!
//! A value becomes a node only when an operation, test or output needs it, so that counters and
//! fields which are merely passed around stay out of the trace.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt;
use std::rc::Rc;

use super::lanes::Layout;
use crate::model::{FloatType, Kind, Node, NodeId, Place, SiteId, Trace, words};

/// An index into [`Graph::things`].
pub type ThingId = usize;

/// The most things that one call makes, which bounds memory whatever the record holds.
pub const THING_LIMIT: usize = 1 << 20;

/// How many of the latest results that left the trace are looked for when a value enters it.
const MOST_HANDED_BACK: usize = 32;

/// The name of a part of a thing.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key {
    /// A field, or an element at an index that is not one integer.
    Name(String),
    /// An element. While the length is unknown, -1 is the last.
    Index(i64),
}

impl Key {
    /// From its spelling in a [`Flow`](crate::model::flow::Flow): `x`, `0` or `[0]`.
    pub fn of(name: &str) -> Key {
        let index = name
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']')?.parse::<u32>().ok());
        index.map_or_else(|| Key::Name(name.into()), |index| Key::Index(index.into()))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Key::Name(name) if name.starts_with('[') => f.write_str(name),
            Key::Name(name) => write!(f, ".{name}"),
            Key::Index(index) => write!(f, "[{index}]"),
        }
    }
}

/// Where a write through a reference goes.
#[derive(Clone, Copy)]
pub enum Home {
    /// An element of a collection.
    Element(ThingId, i64),
    /// The place that a site of this frame names.
    At(usize, SiteId),
    /// What the reference at a site of this frame refers to.
    Behind(usize, SiteId),
}

/// How an iterator gets its items.
#[derive(Clone)]
pub enum Stream {
    /// The elements of a collection, or with `windows` the slices that start at them.
    Elements {
        of: ThingId,
        next: i64,
        step: i64,
        windows: bool,
    },
    Zip(ThingId, ThingId),
    Enumerate(ThingId),
    /// A closure takes each item of `from`, and leaves what it passes on in `pending`.
    Made {
        from: ThingId,
        pending: Vec<ThingId>,
    },
}

/// What is known of a thing that has parts.
#[derive(Default)]
pub struct Contents {
    /// Each part that was put in it or has changed, in order, and how many of those have escaped.
    pub held: Vec<Key>,
    pub escaped: usize,
    /// The thing that holds it.
    pub within: Option<(ThingId, Key)>,
    /// Set for a local copy of the thing that it passes on, to the frame that owns the copy.
    pub owner: Option<usize>,
    /// One past the greatest index that has been reached.
    pub reached: i64,
    /// One past its last index.
    pub end: Option<i64>,
    /// How many elements have been taken from its front.
    pub start: i64,
    /// The input that its length last was.
    pub length: Option<ThingId>,
    /// Whether a loop or a computed index has read it.
    pub is_data: bool,
    /// What each element is at first.
    pub fill: Option<ThingId>,
    /// The collection that it is a slice of, and from which index.
    pub view: Option<(ThingId, i64)>,
    pub stream: Option<Stream>,
    /// What it is the `into()` of.
    pub made_from: Option<ThingId>,
    /// Where its floats lie, if it is a value of another crate that was shown.
    pub layout: Option<Rc<Layout>>,
}

/// A number as the running code saw it.
#[derive(Clone, Copy)]
pub struct Observed {
    pub value: f64,
    pub integer: bool,
    /// `None` for an integer, and for a literal whose type nothing has shown yet.
    pub float: Option<FloatType>,
}

impl Observed {
    /// A float of a known type.
    pub fn of(float: FloatType, value: f64) -> Self {
        Self {
            value,
            integer: false,
            float: Some(float),
        }
    }

    /// An integer, or a literal.
    pub fn untyped(value: f64, integer: bool) -> Self {
        Self {
            value,
            integer,
            float: None,
        }
    }

    /// Its value if it can be of this type. A literal means its nearest value of the type.
    pub fn as_float(self, float: FloatType) -> Option<f64> {
        (!self.integer && self.float.is_none_or(|own| own == float))
            .then(|| float.round(self.value))
    }
}

/// Any value: a number, something with fields, or something not looked at yet.
#[derive(Default)]
pub struct Thing {
    /// As the code that first read it wrote it; empty until then.
    pub name: String,
    /// Whether it is the traced function's parameter of that name.
    pub is_parameter: bool,
    /// Whether it is an integer that is computed from integer arguments alone.
    pub is_count: bool,
    /// The call that gave it, if it is no number.
    pub source: Option<Place>,
    /// The thing that it was first found in.
    pub part_of: Option<(ThingId, Key)>,
    /// The collection whose length it is, and what is added to that.
    pub length_of: Option<(ThingId, i64)>,
    pub number: Option<Observed>,
    /// The kind of node it becomes, if not an input.
    pub kind: Option<Kind>,
    pub place: Option<Place>,
    pub node: Option<NodeId>,
    /// The thing that it passes on.
    pub inner: Option<ThingId>,
    /// The number that it is converted from, and where, while its own type is not known.
    pub converts: Option<(ThingId, Place)>,
    pub contents: Option<Box<Contents>>,
    pub home: Option<Home>,
    /// Whether it is only a part of the value of the expression at its place.
    pub is_part: bool,
    /// Whether it may be an element that another route has reached, which its address would show.
    pub is_loose: bool,
    /// Set if it stands for a stored value, to whether that has been read back.
    pub read_back: Option<bool>,
    /// How many things lie inside it, one in another.
    pub depth: u32,
}

#[derive(Default)]
pub struct Graph {
    pub trace: Trace,
    /// The value of each node in the unpatched code.
    pub values: Vec<f64>,
    pub things: Vec<Thing>,
    pub parts: BTreeMap<(ThingId, Key), ThingId>,
    /// What a part was before the latest writes to it.
    pub former: BTreeMap<(ThingId, Key), Vec<ThingId>>,
    /// The parts that have been assigned.
    pub stores: BTreeSet<(ThingId, Key)>,
    /// For a thing that passes another on, and a part of the other, that part as passed on.
    pub passed_parts: HashMap<(ThingId, ThingId), ThingId>,
    /// The input nodes, with their things.
    pub inputs: Vec<(NodeId, ThingId)>,
    /// How many elements have been searched for a value.
    pub searched: usize,
    /// Whether any thing has a layout.
    pub has_lanes: bool,
    /// The first element seen with each address and value, and the tag of the event that read it.
    elements: HashMap<(u32, u64), (ThingId, u32)>,
}

/// Where a logged number lay, and the tag of its event. An address of 0 is unknown.
#[derive(Clone, Copy, Default)]
pub struct Sighting {
    pub address: u32,
    pub tag: u32,
}

pub fn same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
}

impl Graph {
    pub fn fresh(&mut self) -> ThingId {
        self.things.push(Thing::default());
        self.things.len() - 1
    }

    pub fn leaf(&mut self, kind: Kind, number: Option<Observed>, place: Place) -> ThingId {
        let id = self.fresh();
        let thing = &mut self.things[id];
        (thing.kind, thing.number, thing.place) = (Some(kind), number, Some(place));
        id
    }

    /// `inner`, behind a thing that makes no node.
    pub fn alias(&mut self, inner: ThingId) -> ThingId {
        let id = self.fresh();
        (self.things[id].inner, self.things[id].depth) =
            (Some(inner), self.things[inner].depth + 1);
        id
    }

    /// A node that is `original` in the unpatched code and was `actual` in the run.
    pub fn computed(&mut self, node: Node, original: f64, actual: f64) -> ThingId {
        let number = Observed::of(node.float, actual);
        let id = self.leaf(node.kind.clone(), Some(number), node.place);
        self.things[id].node = Some(self.push(node, original));
        id
    }

    fn push(&mut self, node: Node, value: f64) -> NodeId {
        self.trace.nodes.push(node);
        self.values.push(value);
        self.values.len() as NodeId - 1
    }

    /// The things from this one inwards.
    pub fn chain(&self, id: ThingId) -> impl Iterator<Item = ThingId> {
        std::iter::successors(Some(id), |&id| self.things[id].inner)
    }

    pub fn innermost(&self, id: ThingId) -> ThingId {
        self.chain(id).last().unwrap_or(id)
    }

    pub fn number(&self, id: ThingId) -> Option<Observed> {
        self.chain(id).find_map(|id| self.things[id].number)
    }

    pub fn float(&self, id: ThingId) -> Option<f64> {
        self.number(id)
            .filter(|number| !number.integer)
            .map(|number| number.value)
    }

    /// Whether the thing can be this number. If it had no value, it now has.
    pub fn observe(&mut self, id: ThingId, number: Observed) -> bool {
        self.observe_at(id, number, Sighting::default())
    }

    /// The same for a number that was read from memory.
    pub fn observe_at(&mut self, id: ThingId, number: Observed, seen: Sighting) -> bool {
        if let Some(known) = self.number(id) {
            let Some(float) = number.float.filter(|_| !known.integer) else {
                return same(known.value, number.value);
            };
            let agrees = known
                .as_float(float)
                .is_some_and(|value| same(value, number.value));
            if agrees && known.float.is_none() {
                let literal = self.innermost(id);
                self.things[literal].number = Some(number);
            }
            return agrees;
        }
        let id = self.innermost(id);
        if let Some((from, place)) = self.things[id].converts {
            self.things[id].inner = self.convert(from, number, place);
            if self.things[id].inner.is_some() {
                return true;
            }
            self.things[id].converts = None;
        }
        match self.seen_before(id, number, seen) {
            Some(first) => {
                (self.things[id].inner, self.things[id].kind) = (Some(first), Some(Kind::Unpinned))
            }
            None => self.things[id].number = Some(number),
        }
        true
    }

    /// The things that this one was found in, from the nearest outwards, each with the key.
    pub fn path(&self, id: ThingId) -> impl Iterator<Item = &(ThingId, Key)> {
        let part_of = |id: ThingId| self.things[id].part_of.as_ref();
        std::iter::successors(part_of(id), move |(whole, _)| part_of(*whole))
    }

    /// Whether the way to a thing from a parameter is known, so that no other thing is the same.
    fn is_located(&self, id: ThingId) -> bool {
        let is_counted = |(_, key): &(ThingId, Key)| !matches!(key, Key::Index(..0));
        let root = self.path(id).last().map_or(id, |(root, _)| *root);
        self.things[root].is_parameter && self.path(id).all(is_counted)
    }

    /// The element that had this address and value when another route reached it.
    fn seen_before(&mut self, id: ThingId, number: Observed, seen: Sighting) -> Option<ThingId> {
        let thing = &self.things[id];
        if seen.address == 0 || !thing.is_loose || thing.kind.is_some() {
            return None;
        }
        let key = (seen.address, number.value.to_bits());
        let (first, tag) = *self.elements.entry(key).or_insert((id, seen.tag));
        let (was_located, is_located) = (self.is_located(first), self.is_located(id));
        let is_alike = self.number(first)?.float == number.float;
        // A read that meets one address twice sees copies of equal items, not one item.
        if tag == seen.tag || (was_located && is_located) || !is_alike {
            return None;
        }
        if is_located && self.path(id).all(|(whole, _)| *whole != first) {
            self.things[first].part_of = self.things[id].part_of.clone();
        }
        Some(first)
    }

    /// The number `inner` after a cast or conversion at `place`, if that explains the value `to`.
    pub fn convert(&mut self, inner: ThingId, to: Observed, place: Place) -> Option<ThingId> {
        let from = self.number(inner)?;
        let Some(float) = to.float else {
            return (from.integer && same(from.value, to.value)).then_some(inner);
        };
        let gives = |from: f64| same(float.round(from), to.value);
        if self.things[inner].kind == Some(Kind::Literal) {
            // The literal itself may be an `f32` that is widened.
            let agrees = gives(from.value) || gives(FloatType::F32.round(from.value));
            return agrees.then(|| self.leaf(Kind::Literal, Some(to), place));
        }
        // A time is too large for an `f32`, however small the tests' are.
        let is_narrowed = from.integer
            && float == FloatType::F32
            && (from.value != to.value
                || words::is_a_time(&self.things[self.innermost(inner)].name));
        match from.float.or(is_narrowed.then_some(FloatType::F64)) {
            Some(other) if other != float => gives(from.value).then(|| {
                let operand = self.node(inner, other);
                let original = float.round(self.values[operand as usize]);
                let node = Node {
                    kind: Kind::Cast,
                    float,
                    operands: vec![operand],
                    place,
                };
                self.computed(node, original, to.value)
            }),
            _ if !self.observe(inner, to) => None,
            // The same node, but from here on it counts as a float.
            _ if from.integer => {
                let cast = self.alias(inner);
                (self.things[cast].number, self.things[cast].place) = (Some(to), Some(place));
                Some(cast)
            }
            _ => Some(inner),
        }
    }

    /// Gives a thing that has none a name and a place.
    pub fn introduce(&mut self, id: ThingId, place: Place, name: impl FnOnce() -> String) {
        let unplaced =
            |&id: &ThingId| self.things[id].kind.is_some() && self.things[id].place.is_none();
        let alias = self.chain(id).find(unplaced);
        if let Some(alias) = alias {
            self.things[alias].place = Some(place);
        }
        let id = self.innermost(id);
        let thing = &mut self.things[id];
        if thing.number.is_some() && thing.node.is_none() {
            thing.place.get_or_insert(place);
            if thing.name.is_empty() {
                thing.name = name();
            }
        }
    }

    /// The one result that went into code which is not followed, such as a small container, and has
    /// the value that now comes out of such code. Zero and one are too common to show anything.
    fn handed_back(&self, id: ThingId, number: Observed) -> Option<NodeId> {
        let root = self.path(id).last().map_or(id, |(root, _)| *root);
        let is_telling = number.value.is_normal() && number.value.abs() != 1.0;
        (is_telling && !self.things[root].is_parameter).then_some(())?;
        let recent = self.trace.outputs.iter().rev().take(MOST_HANDED_BACK);
        let mut equal = recent.filter(|&&it| {
            self.values[it as usize] == number.value
                && Some(self.trace.nodes[it as usize].float) == number.float
        });
        let first = *equal.next()?;
        equal.all(|&it| it == first).then_some(first)
    }

    /// The node of a thing that is a number. One with no float type of its own gets `taken_as`.
    pub fn node(&mut self, id: ThingId, taken_as: FloatType) -> NodeId {
        if let Some(node) = self.things[id].node {
            return node;
        }
        let own = self.things[id].number.and_then(|number| number.float);
        let float = own.unwrap_or(taken_as);
        let inner = self.things[id].inner.map(|inner| self.node(inner, float));
        let thing = &self.things[id];
        let (kind, place) = (thing.kind.clone(), thing.place.unwrap_or_default());
        let node = |kind, float, operands| Node {
            kind,
            float,
            operands,
            place,
        };
        let node = match inner {
            Some(inner) => {
                let (from, value) = (
                    self.trace.nodes[inner as usize].float,
                    self.values[inner as usize],
                );
                match kind {
                    Some(kind) => self.push(node(kind, from, vec![inner]), value),
                    // An integer that is converted to both float types.
                    None if own.is_some_and(|own| own != from) => {
                        self.push(node(Kind::Cast, float, vec![inner]), float.round(value))
                    }
                    None => inner,
                }
            }
            None => {
                let number = thing.number.unwrap_or(Observed::of(float, f64::NAN));
                let kind = kind.unwrap_or_else(|| Kind::Input {
                    name: thing.name.clone(),
                    integer: number.integer,
                });
                let value = number.as_float(float).unwrap_or(number.value);
                let is_input = matches!(kind, Kind::Input { .. });
                match is_input.then(|| self.handed_back(id, number)).flatten() {
                    Some(earlier) => self.push(node(Kind::Unpinned, float, vec![earlier]), value),
                    None => {
                        let next = self.values.len() as NodeId;
                        self.inputs.extend(is_input.then_some((next, id)));
                        self.trace
                            .counts
                            .extend((is_input && self.things[id].is_count).then_some(next));
                        self.push(node(kind, float, Vec::new()), value)
                    }
                }
            }
        };
        if self.things[id].is_part {
            self.trace.parts.push(node);
        }
        self.things[id].node = Some(node);
        node
    }
}
