//! The whole report for a terminal: what is shown in full, and what is only listed or counted.

use super::causes::{self, RootCause};
use super::text::{self, Detail};
use super::view::FunctionView;
use super::{inputs, wording};
use crate::index::local_path;
use crate::output::{self, BOLD, WIDTH, count};

/// A report that is longer than this is not read.
const MOST_LINES: usize = 190;
/// The most findings that are shown in full, and the least.
const IN_FULL: (usize, usize) = (20, 5);
/// With up to this many functions, each one is named.
const FEW_FUNCTIONS: usize = 20;

/// How much to say of each finding, unless the user asks for everything.
pub fn detail(views: &[FunctionView]) -> Detail {
    match views.len() > FEW_FUNCTIONS || views.iter().any(|view| view.is_scan) {
        true => Detail::Brief,
        false => Detail::Usual,
    }
}

/// The ids of the functions whose fixes the report may show.
pub fn shown(views: &[FunctionView], verbose: bool) -> Vec<String> {
    let causes = causes::of(views).into_iter();
    let shown = causes.filter(|cause| verbose || cause.is_serious());
    shown
        .take(IN_FULL.0)
        .map(|cause| cause.lead.id.clone())
        .collect()
}

/// Every function in full, or else each serious root cause and short accounts of the rest.
pub fn report(views: &[FunctionView], verbose: bool) -> String {
    let mut blocks = Vec::new();
    for view in causes::ranked(views) {
        blocks.extend(text::faults(view));
        blocks.extend(verbose.then(|| text::diagnostic(view, &[], false, Detail::Everything)));
    }
    if !verbose {
        let (serious, minor): (Vec<_>, Vec<_>) = causes::of(views)
            .into_iter()
            .partition(RootCause::is_serious);
        let rest: Vec<_> = minors(&minor).into_iter().chain(others(views)).collect();
        let taken: usize = blocks.iter().chain(&rest).map(|block| height(block)).sum();
        blocks.extend(findings(
            &serious,
            detail(views),
            MOST_LINES.saturating_sub(taken),
        ));
        blocks.extend(rest);
    }
    blocks.push(text::summary(views));
    blocks.join("\n\n")
}

/// The lines of a block, with the blank one after it.
fn height(block: &str) -> usize {
    block.lines().count() + 1
}

fn heading(title: &str, lines: impl Iterator<Item = String>) -> String {
    let lines = lines.map(|line| format!("\n  {}", wording::shortened(&line, WIDTH - 3)));
    format!(
        "{BOLD}{}{BOLD:#}{}",
        output::wrapped(title, WIDTH),
        lines.collect::<String>()
    )
}

/// As many in full as leave a line for each of the others.
fn findings(serious: &[RootCause<'_>], detail: Detail, mut room: usize) -> Vec<String> {
    let mut blocks = Vec::new();
    for cause in serious.iter().take(IN_FULL.0) {
        let block = text::diagnostic(cause.lead, &cause.others, false, detail);
        let others = serious.len() - blocks.len() - 1;
        if blocks.len() >= IN_FULL.1 && height(&block) + others + 2 > room {
            break;
        }
        room = room.saturating_sub(height(&block));
        blocks.push(block);
    }
    let rest = &serious[blocks.len()..];
    let line = |cause: &RootCause<'_>| {
        let view = cause.lead;
        format!("{} {}", local_path(&view.path), wording::headline(view))
    };
    let title = format!("{} more; name one to see it in full", rest.len());
    blocks.extend(
        (!rest.is_empty()).then(|| heading(&format!("serious, {title}"), rest.iter().map(line))),
    );
    blocks
}

fn minors(minor: &[RootCause<'_>]) -> Option<String> {
    const NAMED: usize = 3;
    let names = minor
        .iter()
        .map(|cause| wording::short_name(cause.lead).to_owned());
    let title = format!(
        "{}, in {}; --verbose shows all",
        count(minor.len(), "minor finding"),
        inputs::listed(names.collect(), NAMED),
    );
    (!minor.is_empty()).then(|| heading(&title, std::iter::empty()))
}

/// What a function with no open finding is listed under, and what is said of it there.
fn grouping(view: &FunctionView) -> (String, String) {
    let place = format!("{}:{}", view.location.file, view.location.line);
    if let Some(how) = wording::settlement(view) {
        return ("dealt with".into(), how);
    }
    let verdict = view.verdict.name();
    let untested = view.unreached.iter().filter(|arm| !arm.probed);
    let untested: Vec<_> = untested.map(|arm| format!("`{}`", arm.condition)).collect();
    let untested = (!untested.is_empty()).then(|| format!("no test takes {}", untested.join(", ")));
    let gaps: Vec<_> = view.notes.iter().cloned().chain(untested).collect();
    match &view.reason {
        Some(reason) => (format!("{verdict}: {reason}"), place),
        None if gaps.is_empty() => (verdict.into(), place),
        None => (format!("{verdict}, as far as was seen"), gaps.join("; ")),
    }
}

/// The functions with no open finding: each of a few, or else the commonest reasons for silence.
fn others(views: &[FunctionView]) -> Vec<String> {
    const REASONS: usize = 3;
    let mut groups: Vec<(String, Vec<String>)> = Vec::new();
    let closed = causes::ranked(views).into_iter();
    for view in closed.filter(|view| view.finding.is_none() || view.is_settled()) {
        let (title, detail) = grouping(view);
        let line = format!("{}  {detail}", view.path);
        match groups.iter_mut().find(|(other, _)| *other == title) {
            Some((_, lines)) => lines.push(line),
            None => groups.push((title, vec![line])),
        }
    }
    if views.len() <= FEW_FUNCTIONS {
        let groups = groups.into_iter();
        return groups
            .map(|(title, lines)| heading(&title, lines.into_iter()))
            .collect();
    }
    let reasons = groups
        .iter()
        .filter_map(|(title, lines)| Some((lines.len(), title.strip_prefix("not_analysed: ")?)));
    let mut reasons: Vec<_> = reasons.collect();
    reasons.sort_by_key(|(number, _)| std::cmp::Reverse(*number));
    let lines = reasons.iter().take(REASONS);
    let lines = lines.map(|(number, reason)| format!("{}: {reason}", count(number, "function")));
    Vec::from_iter((!reasons.is_empty()).then(|| heading("not analysed", lines)))
}
