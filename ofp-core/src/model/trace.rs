//! What the recorder stores: one expression graph for each path through a function.

use super::{FloatType, Function, Op, SiteId};

/// An index into [`Trace::nodes`].
pub type NodeId = u32;

/// A site in one of the calls that make up a trace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    /// An index into [`Trace::frames`]; 0 is the traced function itself.
    pub frame: u32,
    /// The site within that frame's function.
    pub site: SiteId,
}

/// Where a node's value comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// A value of unknown origin. Two reads share a node only if syntax shows them to be one value.
    Input {
        /// As the user would write it: `x`, `self.p`, `trials`, `axis.angle()`.
        name: String,
        /// Whether it is an integer, cast to a float or given to `powi`.
        integer: bool,
    },
    /// A number written in the source.
    Literal,
    /// A `const` item, by the path written.
    Constant(String),
    /// An operation. Operand `i` was written at the site's operand `i`.
    Op(Op),
    /// Its one operand, converted from the other float type to the node's own.
    Cast,
    /// An unguarded call that took at least one float and returned one. Its operands are the
    /// numeric arguments.
    Call {
        /// For each operand, its index among the site's operands.
        positions: Vec<u32>,
        /// Whether those are all of its arguments, so that no receiver or other value feeds it.
        closed: bool,
    },
    /// Its one operand, where the branches taken could bring a different definition: the value of
    /// an `if`, or of a variable that a branch assigns.
    Join,
    /// Its one operand, by a route that another run need not take even with the same branches:
    /// through a loop, a trait's dispatch, code that may have changed it, or an index that
    /// happened to equal another. No patch looks through it.
    Unpinned,
    /// Its one operand, as an argument entering the local closure at this site. The node's own
    /// place is the argument expression.
    Passed(SiteId),
    /// Its one operand, as the result of the local closure at this site. The node's own place is
    /// the call.
    Yielded(SiteId),
    /// Its one operand, as returned by the guarded callee in this frame. The node's own place is
    /// the call in the caller.
    Return {
        /// The callee's frame.
        frame: u32,
    },
    /// Its one operand, as an argument entering a guarded callee. The node's own place is the
    /// argument expression in the caller.
    Argument,
    /// Its one operand, which the user marked as rounding on purpose.
    Intended,
}

/// One value of a trace.
#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// Where the value comes from.
    pub kind: Kind,
    /// The type of the value. An integer has that of the arithmetic which takes it.
    pub float: FloatType,
    /// Earlier nodes.
    pub operands: Vec<NodeId>,
    /// The expression that produced it, or first read it.
    pub place: Place,
}

/// A question about floats. The `Is` forms ignore their right side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `is_nan`
    IsNan,
    /// `is_finite`
    IsFinite,
    /// `is_infinite`
    IsInfinite,
    /// `is_normal`
    IsNormal,
    /// `is_sign_negative`
    IsSignNegative,
    /// `is_sign_positive`
    IsSignPositive,
}

impl Relation {
    /// The answer for these values of the type `float`.
    pub fn holds_in(self, float: FloatType, left: f64, right: f64) -> bool {
        match self {
            Relation::IsNormal => float.is_normal(left),
            _ => self.holds(left, right),
        }
    }

    /// The answer for these `f64` values.
    pub fn holds(self, left: f64, right: f64) -> bool {
        match self {
            Relation::Lt => left < right,
            Relation::Le => left <= right,
            Relation::Gt => left > right,
            Relation::Ge => left >= right,
            Relation::Eq => left == right,
            Relation::Ne => left != right,
            Relation::IsNan => left.is_nan(),
            Relation::IsFinite => left.is_finite(),
            Relation::IsInfinite => left.is_infinite(),
            Relation::IsNormal => left.is_normal(),
            Relation::IsSignNegative => left.is_sign_negative(),
            Relation::IsSignPositive => left.is_sign_positive(),
        }
    }
}

/// A question that the code asked about floats, and the answer on this path.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    /// The question.
    pub relation: Relation,
    /// Its sides; the same node twice for the `Is` forms.
    pub sides: [NodeId; 2],
    /// The answer.
    pub outcome: bool,
    /// Where it was asked.
    pub place: Place,
    /// How many nodes existed by then.
    pub position: u32,
}

/// An arm that the path took.
#[derive(Clone, Debug, PartialEq)]
pub struct Decision {
    /// An index into [`Trace::frames`].
    pub frame: u32,
    /// An index into that function's branches.
    pub branch: u32,
    /// An index into that branch's arms.
    pub arm: u32,
    /// Whether the trace's comparisons alone settle it.
    pub explained: bool,
    /// How many nodes existed by then.
    pub position: u32,
}

/// An input that is an element of a collection, or a part of one: `{collection}[{index}]{field}`.
#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    /// The input. Every read of the element, in any loop or callee, leads to this one node.
    pub node: NodeId,
    /// As the user would write it: `xs`, `self.0`, `ring.lines()`.
    pub collection: String,
    /// Its position in the collection, or among the items of an iterator.
    pub index: u32,
    /// The way from the element to the number: nothing, `.x`, `.start.y`, `[2]`.
    pub field: String,
}

/// An integer input that is the length of a collection, plus a constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Length {
    /// The input.
    pub node: NodeId,
    /// As in [`Element::collection`].
    pub collection: String,
    /// -1 for `xs.len() - 1`.
    pub offset: i64,
}

/// How far a condition number computed in f64 can be believed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Trust {
    /// No cancellation affected it.
    Sure,
    /// It cancelled or overflowed itself, or passed through an opaque call.
    #[default]
    Unsure,
}

/// One call that took a path.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sample {
    /// The value of every node.
    pub values: Vec<f64>,
    /// The node with the largest condition number, and that number.
    pub worst_operation: Option<(NodeId, f64)>,
    /// The function's condition number for each input node, the largest over the outputs.
    pub conditions: Vec<(NodeId, f64)>,
    /// How far `conditions` can be believed.
    pub trust: Trust,
    /// Whether the tool made the call, from the declared domain or by a driver, rather than a test.
    pub probed: bool,
    /// Whether a driver made it, at numbers like the crate's own.
    pub is_typical: bool,
    /// Whether a driver made it by moving such a call as real data move.
    pub is_moved: bool,
    /// Whether a test that fails made it.
    pub is_failing: bool,
}

impl Sample {
    /// Whether its inputs are a picture of what the crate's users pass.
    pub fn is_own(&self) -> bool {
        !self.probed || self.is_typical
    }
}

/// One path through a guarded function and its guarded callees.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace {
    /// For each guarded call, an index into [`Record::functions`]; the first is the function itself.
    pub frames: Vec<u32>,
    /// The graph, operands first.
    pub nodes: Vec<Node>,
    /// The nodes whose values leave it: returned, stored, or handed to untraced code.
    pub outputs: Vec<NodeId>,
    /// Every comparison of floats, in order.
    pub comparisons: Vec<Comparison>,
    /// Every arm taken, in order.
    pub decisions: Vec<Decision>,
    /// How many calls from tests took this path.
    pub calls: u64,
    /// The worst calls, those with each input's extremes, and some of the rest.
    pub samples: Vec<Sample>,
    /// Whether the call ran past the limit on trace length, so that its end is missing.
    pub truncated: bool,
    /// The operations that ran on something other than floats and integers, such as SIMD or a
    /// vector whose operators are not guarded. Whatever they rounded is missing from the graph.
    pub unfollowed: Vec<Place>,
    /// The calls and operators of other crates that were identified by their values. The nodes at
    /// such a place are arithmetic inside that crate.
    pub foreign: Vec<Place>,
    /// The integer inputs that are computed from integer arguments alone, and from no float.
    pub counts: Vec<NodeId>,
    /// Each computed float that is cast to an integer, with the place of the cast.
    pub truncations: Vec<(NodeId, Place)>,
    /// Whether it starts with the calls that made the receiver: its constructor, and the methods
    /// that changed it. Their arguments are then its inputs, as `self.rate` and `pushed[0]`.
    pub is_history: bool,
    /// The inputs that lie in collections which a loop or a computed index reads, by collection
    /// and then by index.
    pub elements: Vec<Element>,
    /// The inputs that are lengths of collections.
    pub lengths: Vec<Length>,
    /// In order, the nodes that are not the value of the expression at their place but only a part
    /// of it: a field of a vector, the content of an `Option`, a step of a `sum`. Also those that
    /// are its value only in this build, or for this implementation of a trait.
    pub parts: Vec<NodeId>,
}

impl Trace {
    /// Whether the expression at a node's place has that node as its value. Only then can a patch
    /// replace the expression for it, or take it from there.
    pub fn is_value_of_site(&self, id: NodeId) -> bool {
        self.parts.binary_search(&id).is_err()
    }

    /// If the lists of its one call are points of which the last is the first again, makes those two
    /// one input. A ring that is closed stays so when its last digits move.
    pub fn close_rings(&mut self) {
        let mut columns = std::collections::BTreeMap::<_, Vec<NodeId>>::new();
        for Element {
            node,
            collection,
            field,
            ..
        } in &self.elements
        {
            columns.entry((collection, field)).or_default().push(*node);
        }
        let value = |id: NodeId| self.samples[0].values[id as usize];
        let ends = |nodes: Vec<NodeId>| match nodes[..] {
            [first, _, .., last] if value(first) == value(last) => {
                Some((first.min(last), first.max(last)))
            }
            _ => None,
        };
        let ends: Option<Vec<_>> = columns.into_values().map(ends).collect();
        for (first, last) in ends.filter(|it| it.len() > 1).unwrap_or_default() {
            let node = &mut self.nodes[last as usize];
            (node.kind, node.operands) = (Kind::Unpinned, vec![first]);
            self.elements.retain(|it| it.node != last);
        }
    }

    /// Whether a call with these values made a NaN or an infinity from finite ones at this node.
    pub fn breaks_down_at(&self, values: &[f64], id: NodeId) -> bool {
        let node = &self.nodes[id as usize];
        !values[id as usize].is_finite()
            && matches!(node.kind, Kind::Op(_) | Kind::Call { .. } | Kind::Cast)
            && (node.operands.iter()).all(|&operand| values[operand as usize].is_finite())
    }

    /// The first node at which a call with these values made a NaN or an infinity from finite ones.
    pub fn breakdown(&self, values: &[f64]) -> Option<NodeId> {
        (0..self.nodes.len() as NodeId).find(|&id| self.breaks_down_at(values, id))
    }
}

/// Everything recorded for some set of functions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    /// Every guarded function, reached or not.
    pub functions: Vec<Function>,
    /// Every path.
    pub traces: Vec<Trace>,
    /// For a function's index, how many calls took paths past the limit on path count.
    pub dropped: Vec<(u32, u64)>,
    /// For a function's index, about how many calls ran untraced because it was so hot.
    pub untraced: Vec<(u32, u64)>,
}
