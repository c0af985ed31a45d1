//! The values that a logged call handled, and the graph that grows from them.
//!
//! A value becomes a node only when an operation, test or output needs it, so that counters and
//! fields which are merely passed around stay out of the trace.

use std::collections::HashMap;

use crate::model::{Kind, Node, NodeId, Place, Trace};

/// An index into [`Graph::things`].
pub type ThingId = usize;

/// A number as the running code saw it.
#[derive(Clone, Copy)]
pub struct Number {
    pub value: f64,
    pub integer: bool,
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
        let number = Number {
            value: actual,
            integer: false,
        };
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
            return same(known.value, number.value);
        }
        let id = self.innermost(id);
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

    /// The node of a thing that is a number.
    pub fn node(&mut self, id: ThingId) -> NodeId {
        if let Some(node) = self.things[id].node {
            return node;
        }
        let inner = self.things[id].inner.map(|inner| self.node(inner));
        let thing = &self.things[id];
        let place = thing.place.unwrap_or_default();
        let node = match (inner, thing.kind.clone()) {
            (Some(inner), None) => inner,
            (Some(inner), Some(kind)) => {
                let operands = vec![inner];
                self.push(
                    Node {
                        kind,
                        float: Default::default(),
                        operands,
                        place,
                    },
                    self.values[inner as usize],
                )
            }
            (None, kind) => {
                let Number { value, integer } = thing.number.unwrap_or(Number {
                    value: f64::NAN,
                    integer: false,
                });
                let name = thing.name.clone();
                let kind = kind.unwrap_or(Kind::Input { name, integer });
                self.push(
                    Node {
                        kind,
                        float: Default::default(),
                        operands: Vec::new(),
                        place,
                    },
                    value,
                )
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
            if self.float(next).is_none() {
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
            } else if matches!(innermost.kind, Some(Kind::Op(_) | Kind::Call { .. }))
                || (returned && next == id && innermost.place.is_some())
            {
                let node = self.node(next);
                self.trace.outputs.push(node);
            }
        }
    }
}
