//! What the rules are shown: a function's expressions as terms, and which of them are at fault.

use ofp_core::engine::{Cause, Finding};
use ofp_core::model::SiteId;

use super::Step;
use super::source::Source;
use super::term::{Head, Term};
use crate::edit::Replacement;
use crate::index::name_of;
use crate::runner::Leeway;

/// The longest code that a comment quotes.
const QUOTED: usize = 32;

/// One function, and the findings that pass through it.
pub struct Study<'s, 'a> {
    /// The function.
    pub source: &'s Source<'a>,
    /// Its index in the record.
    pub function: usize,
    /// The findings.
    pub findings: &'s [&'s Finding],
    /// The expressions that may be replaced, inner ones first.
    pub targets: Vec<(SiteId, Term)>,
    /// The expressions at fault, or else those that call or show a fault.
    faults: Vec<(SiteId, Term)>,
}

impl<'s, 'a> Study<'s, 'a> {
    /// Reads every expression.
    pub fn new(source: &'s Source<'a>, function: usize, findings: &'s [&'s Finding]) -> Self {
        let (body, mut sites) = (source.body, Vec::new());
        for Finding {
            operation, output, ..
        } in findings
        {
            let holder = name_of(&source.analysis.record.functions[operation.function].path);
            let calls = Vec::from_iter(source.calls_of(holder));
            match operation.function == function {
                true => sites.push(operation.site),
                false if calls.is_empty() => {
                    sites.extend((output.function == function).then_some(output.site))
                }
                false => sites.extend(calls),
            }
        }
        let with_term = |site: SiteId| Some((site, source.term(site)?));
        let is_free = |&site: &SiteId| {
            body.is_inert(body.expr(site)) && !source.function.sites[site as usize].is_conditional
        };
        let mut targets = Vec::from_iter(body.sites().filter(is_free).filter_map(with_term));
        targets.retain(|(_, it)| {
            !matches!(it.head, Head::Number(_) | Head::Code(_) | Head::Function(_))
        });
        // A callee that is more than another name for a method is rewritten in its own body.
        let is_an_alias = |call: &Term, meaning: &Term| {
            meaning
                .operands
                .iter()
                .all(|it| call.operands.contains(it.unclamped()))
        };
        targets.retain(|(_, it)| {
            it.meaning
                .as_ref()
                .is_none_or(|meaning| is_an_alias(it, meaning))
        });
        targets.sort_by_key(|(site, _)| {
            let range = body.range(body.expr(*site));
            (range.end, range.len())
        });
        Self {
            source,
            function,
            findings,
            targets,
            faults: sites.into_iter().filter_map(with_term).collect(),
        }
    }

    /// Whether some finding has one of these causes.
    pub fn has_cause(&self, causes: &[Cause]) -> bool {
        self.findings.iter().any(|it| causes.contains(&it.cause))
    }

    /// Whether a term is the very operation that some finding blames, for this cause.
    pub fn is_at_fault(&self, term: &Term, cause: Cause) -> bool {
        let is_it = |it: &&Finding| {
            (it.operation.function, Some(it.operation.site)) == (self.function, term.site)
        };
        self.findings
            .iter()
            .any(|it| it.cause == cause && is_it(it))
    }

    /// Whether a term is computed from a faulty expression.
    pub fn holds_a_fault(&self, term: &Term) -> bool {
        // A fault may lie in a closure, which is one term.
        let mut sites = self
            .faults
            .iter()
            .flat_map(|it| self.source.body.around(it.0));
        sites.any(|site| term.has_site(site))
    }

    /// Whether an expression is computed from a faulty one, or a faulty one from it.
    fn is_near_a_fault(&self, site: SiteId, term: &Term) -> bool {
        let feeds = |fault: &(SiteId, Term)| {
            fault.1.has_site(site) || self.source.body.around(site).any(|outer| outer == fault.0)
        };
        self.holds_a_fault(term) || self.faults.iter().any(feeds)
    }

    /// The step that applies a rule wherever it bears on a fault, and to every other copy of those
    /// expressions. The rule is applied to the innermost that it can be. In the reason, `{}` stands
    /// for the old code.
    pub fn step(
        &self,
        name: &'static str,
        reason: &str,
        rule: impl Fn(&Term) -> Option<Term>,
    ) -> Option<Step> {
        self.step_among(self.targets.iter(), name, reason, rule)
    }

    /// The same for the outermost.
    pub fn outer_step(
        &self,
        name: &'static str,
        reason: &str,
        rule: impl Fn(&Term) -> Option<Term>,
    ) -> Option<Step> {
        self.step_among(self.targets.iter().rev(), name, reason, rule)
    }

    /// The step that makes these edits to the fields of the function's struct, and to their uses.
    pub fn step_of_fields(&self, edits: Vec<Replacement>) -> Step {
        let (functions, own) = (&self.source.analysis.record.functions, self.source.function);
        let users = self.source.fields.iter().flat_map(|it| &it.uses);
        let uses_them = |&index: &usize| {
            let at = self.source.body.file.offset(functions[index].span.start);
            functions[index].file == own.file
                && users
                    .clone()
                    .any(|it| at.is_some_and(|at| it.function.contains(&at)))
        };
        Step {
            function: self.function,
            others: (0..functions.len()).filter(uses_them).collect(),
            leeway: Leeway {
                changes_fields: true,
                ..Leeway::default()
            },
            edits,
            ..Step::default()
        }
    }

    fn step_among<'t>(
        &self,
        targets: impl Iterator<Item = &'t (SiteId, Term)>,
        name: &'static str,
        reason: &str,
        rule: impl Fn(&Term) -> Option<Term>,
    ) -> Option<Step> {
        let mut found = Vec::<(SiteId, &Term, Term)>::new();
        for (site, old) in targets {
            let is_done = found
                .iter()
                .any(|it| old.has_site(it.0) || it.1.has_site(*site));
            found.extend(
                (!is_done)
                    .then(|| rule(old))
                    .flatten()
                    .map(|new| (*site, old, new)),
            );
        }
        let near = Vec::from_iter(found.iter().filter(|it| self.is_near_a_fault(it.0, it.1)));
        let quoted = Some(self.source.body.text(near.first()?.0))
            .filter(|it| it.len() <= QUOTED && !it.contains('\n'));
        let reason = reason.replace(
            "{}",
            &quoted.map_or("the plain formula".into(), |it| format!("`{it}`")),
        );
        let chosen = found
            .iter()
            .filter(|it| near.iter().any(|other| other.1 == it.1));
        let is_repeated = |old: &Term| found.iter().filter(|it| it.1 == old).count() > 1;
        let sites = chosen.map(|(site, old, new)| {
            (
                *site,
                if is_repeated(old) {
                    new.named(name)
                } else {
                    new.clone()
                },
            )
        });
        Some(Step {
            function: self.function,
            sites: sites.collect(),
            reason,
            name,
            ..Step::default()
        })
    }
}
