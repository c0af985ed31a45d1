//! From mended expressions to a fix: its edits, and what it relies on.

use super::effect::Applied;
use super::target::Target;
use crate::engine::graph::{Expr, order};
use crate::engine::printer::{self, Evidence, Section};
use crate::engine::verify::{Plan, Problem};
use crate::engine::{Diagnosis, Fix, Subject};
use crate::model::{Kind, NodeId, SiteId, Splice};

/// A function whose condition number is over this still magnifies the errors of its inputs noticeably.
const SENSITIVE: f64 = 1e3;

/// An expression with a verified plan.
pub struct Mended<'g> {
    /// The expression, on the first path that runs it.
    pub target: Target<'g>,
    /// What was asked.
    pub problem: Problem<'g>,
    /// What was found.
    pub plan: Plan<'g>,
    /// What verification found.
    pub evidence: Evidence,
    /// Whether it is a clamp.
    pub is_clamp: bool,
}

impl<'g> Mended<'g> {
    /// Its splice, as the engine runs it.
    pub fn applied(&self) -> Applied<'g> {
        self.target.applied(&self.plan)
    }

    fn section(&self, name: String, all: &[Mended<'g>]) -> Section<'g> {
        let (target, path) = (&self.target, &self.target.examination.path);
        let (slice, mut printer) = (target.slice(), self.problem.printer.clone());
        // Another splice inside this one would change what the user's own variables hold.
        let lies_inside = |other: &Mended<'g>| {
            let is_it =
                |&id: &NodeId| id != slice.node && path.node(id).place == other.target.place();
            !other.is_clamp && slice.exprs.keys().any(is_it)
        };
        let is_alone = !all.iter().any(lies_inside);
        let named = target.named_values();
        let handed: Vec<_> = named
            .iter()
            .filter(|_| is_alone && slice.required.is_empty())
            .collect();
        let is_handed = |e: Expr<'g>| handed.iter().any(|value| value.expr == e);
        let read = order(&self.plan.reads(), is_handed);
        let mut sites: Vec<(NodeId, SiteId, Expr<'g>)> = Vec::new();
        let mut fields = Vec::new();
        for (&(node, site), &input) in slice
            .inputs
            .iter()
            .zip(&self.problem.inputs)
            .filter(|pair| read.contains(pair.1))
        {
            match (site, &path.node(node).kind) {
                (Some(site), _) => sites.push((node, site, input)),
                (None, Kind::Input { name, .. }) => fields.push((input, name.clone())),
                (None, _) => {}
            }
        }
        printer.names.retain(|input, _| read.contains(input));
        for value in handed.iter().filter(|value| read.contains(&value.expr)) {
            sites.push((value.node, value.site, value.expr));
            printer.names.insert(value.expr, value.name.clone());
        }
        sites.sort_unstable();
        let mut calls = target.repeatable_calls();
        calls.sort();
        calls.dedup_by(|a, b| a.0 == b.0);
        calls.retain(|call| {
            read.iter()
                .any(|&e| !is_handed(e) && e.callee().is_some_and(|callee| callee.name() == call.0))
        });
        let positions = |id: NodeId| match &path.node(id).kind {
            Kind::Call { positions, .. } => positions.clone(),
            _ => Vec::new(),
        };
        let own_calls = slice
            .calls
            .iter()
            .map(|&id| path.node(id).place)
            .filter(|place| place.frame == 0);
        let splice = Splice {
            name,
            site: target.place().site,
            float: self.problem.float(),
            inputs: sites.iter().map(|input| input.1).collect(),
            fields: fields.iter().map(|field| field.1.clone()).collect(),
            calls: calls
                .iter()
                .map(|call| (path.node(call.1).place.site, positions(call.1)))
                .collect(),
            through: own_calls.map(|place| place.site).collect(),
            constants: slice.constants.clone(),
            callee_constants: slice.callee_constants.clone(),
            ..Splice::default()
        };
        Section {
            splice,
            source: path.site(slice.node).text.clone(),
            original: self.problem.root,
            plan: self.plan.clone(),
            parameters: sites
                .into_iter()
                .map(|input| input.2)
                .chain(fields.iter().map(|field| field.0))
                .collect(),
            calls: calls
                .into_iter()
                .map(|(name, id)| (name, path.site(id).callee.clone()))
                .collect(),
            printer,
            preferred: named
                .into_iter()
                .map(|value| (value.expr, value.name))
                .collect(),
            may_repeat_original: is_alone
                && slice.calls.is_empty()
                && self.problem.toolbox.can_evaluate(slice.root),
            is_in_place: self.problem.is_in_place(),
            is_in_closure: path.function(0).is_in_closure(target.place().site),
            evidence: self.evidence.clone(),
        }
    }
}

/// The fix that holds all of `mended`.
pub fn assemble(subject: &Subject<'_>, diagnosis: &Diagnosis, mended: &[Mended<'_>]) -> Fix {
    let (mut callees, mut relied_on, mut edits, mut names) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for done in mended {
        let (path, slice) = (&done.target.examination.path, done.target.slice());
        callees.extend(
            slice
                .frames
                .iter()
                .map(|&frame| path.trace.frames[frame as usize] as usize),
        );
        relied_on.extend(slice.call_locations(path));
        let has_twin = mended
            .iter()
            .any(|other| other.problem.float() != done.problem.float());
        let kind = if done.is_clamp { "clamped" } else { "value" };
        names.push(if has_twin {
            format!("{kind}_{}", done.problem.float().name())
        } else {
            kind.into()
        });
    }
    let mut tables = 0;
    for (done, name) in mended
        .iter()
        .zip(printer::identifiers(names.iter().map(String::as_str)))
    {
        edits.push(
            done.section(name, mended)
                .edit(subject.function, &mut tables),
        );
    }
    callees.sort_unstable();
    callees.dedup();
    callees.retain(|&callee| callee != subject.function);
    let calls: Vec<_> = diagnosis
        .calls
        .iter()
        .filter(|call| relied_on.contains(&call.location))
        .cloned()
        .collect();
    let mut worst = diagnosis
        .paths
        .iter()
        .filter_map(|path| path.worst.as_ref());
    Fix {
        edits,
        callees,
        calls,
        is_sensitive: worst.any(|worst| worst.function_condition > SENSITIVE),
    }
}
