//! Tells the integers that come of other integers from those that floats decide.

use super::builder::Builder;
use super::graph::{Observed, ThingId};
use crate::model::flow::Flow;
use crate::model::{Kind, SiteId, SiteKind};

/// How deep in an expression its operands are looked at.
const MOST_DEPTH: usize = 8;

impl Builder<'_> {
    /// Whether the value of a site is an argument that is no float, or integer arithmetic on such.
    fn is_count(&mut self, site: SiteId, depth: usize) -> bool {
        let (flow, operands) = (self.flow(site), self.operands(site));
        let is_logged = self.frame().latest.contains_key(&site) && depth > 0;
        if is_logged
            || matches!(
                flow,
                Flow::Read(..)
                    | Flow::Field(..)
                    | Flow::Literal(..)
                    | Flow::Constant
                    | Flow::Same(_)
            )
        {
            let thing = self.resolve(site);
            let (graph, innermost) = (&self.graph, self.graph.innermost(thing));
            let root = graph.path(innermost).last().map_or(innermost, |it| it.0);
            let is_given = graph.things[root].is_parameter
                || graph.things[root].is_count
                || graph.things[innermost].length_of.is_some();
            let is_fixed = matches!(
                graph.things[innermost].kind,
                Some(Kind::Literal | Kind::Constant(_))
            );
            return graph.float(innermost).is_none() && (is_given || is_fixed);
        }
        // A method of a whole value may compute with its floats.
        let is_call = (self.description().function.sites.get(site as usize))
            .is_some_and(|it| it.kind == SiteKind::Call);
        let is_plain = |this: &mut Self, operand: SiteId| {
            let thing = this.resolve(operand);
            this.graph.number(thing).is_some()
                || this.graph.things[this.graph.innermost(thing)].is_count
        };
        depth < MOST_DEPTH
            && !operands.is_empty()
            && operands
                .iter()
                .all(|&it| (!is_call || is_plain(self, it)) && self.is_count(it, depth + 1))
    }

    /// Notes how the value of a site came about, if it is an integer or may hold one.
    pub(super) fn note_integer(&mut self, thing: ThingId, site: SiteId, number: Option<Observed>) {
        let is_integer = number.is_some_and(|it| it.integer);
        let is_checked = number.is_none() && self.callee(site).starts_with("checked_");
        let is_place = matches!(
            self.flow(site),
            Flow::Read(..) | Flow::Field(..) | Flow::Element | Flow::Same(_)
        );
        if is_place || !is_integer && !is_checked {
            return;
        }
        let innermost = self.graph.innermost(thing);
        self.graph.things[innermost].is_count |= self.is_count(site, 0);
        if let (&[operand], Flow::Unknown, true) = (
            self.operands(site),
            self.flow(site),
            self.text(site).contains(" as "),
        ) {
            let operand = self.resolve(operand);
            let computed = &self.graph.things[self.graph.innermost(operand)];
            if let (Some(Kind::Op(_)), Some(node)) = (&computed.kind, computed.node) {
                let place = self.place(site);
                self.graph.trace.truncations.push((node, place));
            }
        }
    }
}
