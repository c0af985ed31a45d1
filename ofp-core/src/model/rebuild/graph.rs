//! The values that a logged call handled, and the graph that grows from them.
//!
//! A value becomes a node only when an operation, test or output needs it, so that counters and
//! fields which are merely passed around stay out of the trace.

use std::collections::HashMap;

use crate::model::{FloatType, Kind, Node, NodeId, Place, Trace};

/// An index into [`Graph::things`].
pub type ThingId = usize;

/// A number as the running code saw it.
#[derive(Clone, Copy)]
pub struct Number {
    pub value: f64,
    pub integer: bool,
    /// `None` for an integer, and for a literal whose type nothing has shown yet.
    pub float: Option<FloatType>,
}

impl Number {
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
    /// As the user would write it; empty until known.
    pub name: String,
    pub number: Option<Number>,
    /// The kind of node it becomes, if not an input.
    pub kind: Option<Kind>,
    pub place: Option<Place>,
    pub node: Option<NodeId>,
    /// The thing that it passes on.
    pub inner: Option<ThingId>,
    /// The number that it is converted from, and where, while its own type is not known.
    pub converts: Option<(ThingId, Place)>,
    pub fields: Vec<(String, ThingId)>,
    /// Set if it is or lies in an element of a collection, to the loop variable that reached it.
    pub element: Option<Option<(u64, u32)>>,
    escaped: bool,
}

#[derive(Default)]
pub struct Graph {
    pub trace: Trace,
    /// The value of each node in the unpatched code.
    pub values: Vec<f64>,
    pub things: Vec<Thing>,
    /// The first element seen with each address and value.
    elements: HashMap<(u32, u64), ThingId>,
}

pub fn same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
}

impl Graph {
    pub fn fresh(&mut self) -> ThingId {
        self.things.push(Thing::default());
        self.things.len() - 1
    }

    pub fn leaf(&mut self, kind: Kind, number: Option<Number>, place: Place) -> ThingId {
        let id = self.fresh();
        let thing = &mut self.things[id];
        (thing.kind, thing.number, thing.place) = (Some(kind), number, Some(place));
        id
    }

    /// `inner`, behind a node that passes it on.
    pub fn wrap(&mut self, kind: Kind, place: Place, inner: ThingId) -> ThingId {
        let id = self.leaf(kind, None, place);
        self.things[id].inner = Some(inner);
        id
    }

    /// A node that is `original` in the unpatched code and was `actual` in the run.
    pub fn computed(&mut self, node: Node, original: f64, actual: f64) -> ThingId {
        let number = Number::of(node.float, actual);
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
    fn chain(&self, id: ThingId) -> impl Iterator<Item = ThingId> {
        std::iter::successors(Some(id), |&id| self.things[id].inner)
    }

    pub fn innermost(&self, id: ThingId) -> ThingId {
        self.chain(id).last().unwrap_or(id)
    }

    pub fn number(&self, id: ThingId) -> Option<Number> {
        self.chain(id).find_map(|id| self.things[id].number)
    }

    pub fn float(&self, id: ThingId) -> Option<f64> {
        self.number(id)
            .filter(|number| !number.integer)
            .map(|number| number.value)
    }

    /// Whether the thing can be this number. If it had no value, it now has.
    pub fn observe(&mut self, id: ThingId, number: Number, address: u32) -> bool {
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
        if let Some((from, place)) = self.things[id].converts.take() {
            self.things[id].inner = self.convert(from, number, place);
            if self.things[id].inner.is_some() {
                return true;
            }
            self.escape(from, false);
        }
        if let Some(variable) = self.things[id].element
            && address != 0
        {
            let first = *self
                .elements
                .entry((address, number.value.to_bits()))
                .or_insert(id);
            // A variable that meets one address twice holds copies of equal items, not one item.
            if first != id && (variable.is_none() || self.things[first].element != Some(variable)) {
                (self.things[id].inner, self.things[id].kind) = (Some(first), Some(Kind::Unpinned));
                return true;
            }
        }
        self.things[id].number = Some(number);
        true
    }

    /// The number `inner` after a cast or conversion at `place`, if that explains the value `to`.
    pub fn convert(&mut self, inner: ThingId, to: Number, place: Place) -> Option<ThingId> {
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
        match from.float {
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
            _ if !self.observe(inner, to, 0) => None,
            // The same node, but from here on it counts as a float.
            _ if from.integer => {
                let cast = self.fresh();
                let thing = &mut self.things[cast];
                (thing.inner, thing.number, thing.place) = (Some(inner), Some(to), Some(place));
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
                let number = thing.number.unwrap_or(Number::of(float, f64::NAN));
                let kind = kind.unwrap_or_else(|| Kind::Input {
                    name: thing.name.clone(),
                    integer: number.integer,
                });
                let value = number.as_float(float).unwrap_or(number.value);
                self.push(node(kind, float, Vec::new()), value)
            }
        };
        self.things[id].node = Some(node);
        node
    }

    pub fn known_field(&self, id: ThingId, name: &str) -> Option<ThingId> {
        let mut fields = self.things[id].fields.iter();
        fields
            .find(|(known, _)| known == name)
            .map(|(_, field)| *field)
    }

    pub fn field(&mut self, id: ThingId, name: &str) -> ThingId {
        if let Some(field) = self.known_field(id, name) {
            return field;
        }
        let field = match (self.things[id].inner, self.things[id].kind.clone()) {
            (Some(inner), kind) => {
                let field = self.field(inner, name);
                let is_input = self.things[field].kind.is_none();
                match kind {
                    // A callee reads the very fields that its caller does.
                    None => return field,
                    Some(Kind::Argument) if is_input => return field,
                    Some(kind) => self.wrap(kind, self.things[id].place.unwrap_or_default(), field),
                }
            }
            (None, _) => {
                let field = self.fresh();
                let Thing {
                    name: base,
                    element,
                    ..
                } = &self.things[id];
                let (element, dot) = (*element, if name.starts_with('[') { "" } else { "." });
                if !base.is_empty() {
                    self.things[field].name = format!("{base}{dot}{name}");
                }
                // A literal index and a loop can reach the same element.
                self.things[field].element = element.or(dot.is_empty().then_some(None));
                field
            }
        };
        self.things[id].fields.push((name.into(), field));
        field
    }

    pub fn set_field(&mut self, id: ThingId, name: &str, value: ThingId) {
        let chain: Vec<ThingId> = self.chain(id).collect();
        for &id in &chain {
            self.things[id].fields.retain(|(known, _)| known != name);
        }
        let innermost = self.innermost(id);
        self.things[innermost].fields.push((name.into(), value));
    }

    /// Makes outputs of the computed numbers in a thing; if `returned`, of a plain number too.
    pub fn escape(&mut self, id: ThingId, returned: bool) {
        let mut pending = vec![id];
        while let Some(next) = pending.pop() {
            if std::mem::replace(&mut self.things[next].escaped, true) && next != id {
                continue;
            }
            let innermost = &self.things[self.innermost(next)];
            if let Some((from, _)) = innermost.converts {
                pending.push(from);
            } else if self.float(next).is_none() {
                // The fields of a wrapper are wrapped too, so that `intended` covers them.
                let names: Vec<String> =
                    innermost.fields.iter().rev().map(|f| f.0.clone()).collect();
                pending.extend(
                    names
                        .iter()
                        .map(|name| self.field(next, name))
                        .collect::<Vec<_>>(),
                );
                if pending.len() > self.things.len() || self.things.len() > 1 << 20 {
                    return;
                }
            } else if matches!(
                innermost.kind,
                Some(Kind::Op(_) | Kind::Call { .. } | Kind::Cast)
            ) || (returned && next == id && innermost.place.is_some())
            {
                let node = self.node(next, FloatType::default());
                self.trace.outputs.push(node);
            }
        }
    }
}
