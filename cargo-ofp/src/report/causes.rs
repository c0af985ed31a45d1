//! Groups the findings that nobody has dealt with by their root cause.

use ofp_core::engine::Severity;

use super::view::FunctionView;

/// One fault, and every function that shows it.
pub struct RootCause<'a> {
    /// The function to fix.
    pub lead: &'a FunctionView,
    /// Its callers that show it, and the other functions that the same macro wrote.
    pub others: Vec<&'a FunctionView>,
}

impl RootCause<'_> {
    pub fn is_serious(&self) -> bool {
        self.lead.severity == Some(Severity::Serious)
    }
}

/// The most harmful first, and otherwise in source order.
pub fn ranked(views: &[FunctionView]) -> Vec<&FunctionView> {
    let mut ranked: Vec<_> = views.iter().collect();
    ranked.sort_by_key(|view| std::cmp::Reverse(view.harm()));
    ranked
}

/// The root causes, the most harmful first.
pub fn of(views: &[FunctionView]) -> Vec<RootCause<'_>> {
    let mut causes: Vec<RootCause<'_>> = Vec::new();
    let mut open = ranked(views);
    open.retain(|view| view.finding.is_some() && !view.is_settled());
    open.sort_by_key(|view| view.inherited_from.is_some());
    let place = |view: &FunctionView| {
        let operation = &view.finding.as_ref()?.operation;
        Some((operation.file.clone(), operation.line, operation.column))
    };
    for view in open {
        let shows = |cause: &&mut RootCause<'_>| {
            let is_twin = view.lines.is_none() && cause.lead.lines.is_none();
            let mut known = [&cause.lead].into_iter().chain(&cause.others);
            let is_caller = known.any(|other| view.inherited_from.as_ref() == Some(&other.path));
            (is_twin || is_caller) && place(view) == place(cause.lead)
        };
        match causes.iter_mut().find(shows) {
            Some(cause) => cause.others.push(view),
            None => causes.push(RootCause {
                lead: view,
                others: Vec::new(),
            }),
        }
    }
    causes
}
