//! One trace, with the questions that diagnosis and repair ask of it.

use std::borrow::Cow;

use super::identify::{Reading, Readings};
use crate::engine::Location;
use crate::model::{Branch, Decision, Function, Kind, Node, NodeId, Record, Site, Trace};

/// The most nodes of another trace that is consulted about this one. It bounds the work.
pub const SIBLING_NODES: usize = 400;

/// One trace, with what is needed to interpret it.
#[derive(Clone, Copy)]
pub struct Path<'a> {
    /// The records.
    pub record: &'a Record,
    /// The trace.
    pub trace: &'a Trace,
    /// Every trace of the same function.
    pub siblings: &'a [&'a Trace],
    /// What its opaque calls compute.
    pub readings: &'a Readings,
}

impl<'a> Path<'a> {
    /// The function that runs in `frame`.
    pub fn function(&self, frame: u32) -> &'a Function {
        &self.record.functions[self.trace.frames[frame as usize] as usize]
    }

    /// The names that its arguments go by.
    pub fn parameters(&self) -> Cow<'a, [String]> {
        let own = &self.function(0).parameters;
        match self.trace.is_history {
            true => [&own[..], &["pushed".into()]].concat().into(),
            false => own.into(),
        }
    }

    /// A node.
    pub fn node(&self, id: NodeId) -> &'a Node {
        &self.trace.nodes[id as usize]
    }

    /// The expression that produced a node.
    pub fn site(&self, id: NodeId) -> &'a Site {
        let place = self.node(id).place;
        &self.function(place.frame).sites[place.site as usize]
    }

    /// The site of a node, in whichever function it lies.
    pub fn location(&self, id: NodeId) -> Location {
        Location::of(self.trace, self.node(id).place)
    }

    /// What a node computes from its operands, if it is an operation or a known call.
    pub fn reading(&self, id: NodeId) -> Option<Reading> {
        match self.node(id).kind {
            Kind::Op(op) => Some(Reading::Op(op)),
            Kind::Call { .. } => self
                .readings
                .of(self.record, self.trace, self.node(id))
                .cloned(),
            _ => None,
        }
    }

    /// The value of a literal or constant.
    pub fn constant(&self, id: NodeId) -> f64 {
        self.trace.samples[0].values[id as usize]
    }

    /// The branch at which a decision was made.
    pub fn branch(&self, decision: &Decision) -> Option<&'a Branch> {
        let branches = &self.function(decision.frame).branches;
        branches.get(decision.branch as usize)
    }

    /// The source of each condition on this path that the trace does not explain.
    pub fn untraced_conditions(&self) -> Vec<&'a str> {
        let untraced = self.trace.decisions.iter().filter(|d| !d.explained);
        let text = |decision: &Decision| {
            let branch = self.branch(decision)?;
            // A `for` loop's pattern only names its items, though a closure may choose among them.
            let items = branch.iterator.as_deref();
            let arm = branch.arms.get(decision.arm as usize).map(String::as_str);
            items.filter(|items| !items.contains('|')).or(arm)
        };
        let mut conditions: Vec<_> = untraced.filter_map(text).collect();
        conditions.sort_unstable();
        conditions.dedup();
        conditions
    }
}
