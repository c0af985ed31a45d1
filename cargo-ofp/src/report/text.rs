//! The report for a terminal, in the manner of rustc's diagnostics.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Patch, Renderer, Snippet};
use ofp_core::engine::{Severity, Verdict};

use super::inputs;
use super::view::{FunctionView, Spot};
use super::wording::{self, Fact};
use crate::output::{self, BOLD, WIDTH, count};

/// How many items of a list are shown without `--verbose`.
const BRIEF: usize = 4;
/// The most that stands before a fact's label: a line number, and `= `.
const GUTTER: usize = 8;

/// How much is said of a function.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// The fault, its evidence and the next step.
    Brief,
    /// Also its conditioning, and the first few of its branches and calls.
    Usual,
    Everything,
}

/// The output stream strips the colours where they do not belong.
pub(super) fn render(groups: &[Group<'_>]) -> String {
    Renderer::styled().term_width(WIDTH).render(groups)
}

/// The lines that hold a spot, and its bytes within them.
fn excerpt<'a, T: Clone>(spot: &'a Spot) -> (Snippet<'a, T>, Range<usize>) {
    let (text, range) = match &spot.source {
        Some((file, range)) => {
            let start = file.line_start(range.start);
            let end = file.text[range.end..].find(['\r', '\n']);
            let end = end.map_or(file.text.len(), |length| range.end + length);
            (
                &file.text[start..end],
                range.start - start..range.end - start,
            )
        }
        None => (&*spot.text, 0..spot.text.len()),
    };
    let snippet = Snippet::source(text).path(&spot.file);
    (snippet.line_start(spot.line.max(1) as usize), range)
}

pub(super) fn snippet<'a>(spot: &'a Spot, label: &'a str) -> Snippet<'a, Annotation<'a>> {
    let (snippet, range) = excerpt(spot);
    let mark = AnnotationKind::Primary.span(range);
    snippet.annotation(mark.label(Some(label).filter(|label| !label.is_empty())))
}

/// Whether a label fits after a spot. If not, the renderer would cut the source to make room.
pub(super) fn has_room(spot: &Spot, label: &str) -> bool {
    let marked = spot
        .source
        .as_ref()
        .map_or(spot.text.len(), |(_, range)| range.len());
    GUTTER + spot.column as usize + marked + label.len() < WIDTH
}

pub(super) fn with_facts<'a>(group: Group<'a>, facts: impl IntoIterator<Item = Fact>) -> Group<'a> {
    let message = |(name, text): Fact| {
        let text = output::wrapped(&text, WIDTH - GUTTER - name.len() - ": ".len());
        Level::NOTE.with_name(name).message(text)
    };
    group.elements(facts.into_iter().map(message))
}

fn branch_facts(view: &FunctionView, all: bool) -> Vec<Fact> {
    if let ([only], Some(finding)) = (&view.branches[..], &view.finding)
        && only.conditions.is_empty()
    {
        let (calls, conditions) = (count(only.calls, "call"), inputs::conditions(finding));
        return vec![("seen", format!("{calls}, no branches; {conditions}"))];
    }
    let mut branches: Vec<_> = view.branches.iter().collect();
    branches.sort_by_key(|branch| std::cmp::Reverse(branch.verdict));
    let hidden = branches.split_off(if all {
        branches.len()
    } else {
        branches.len().min(BRIEF)
    });
    let fact = |branch: &&super::view::BranchView| {
        let (condition, verdict) = (wording::condition(branch), branch.verdict.name());
        let calls = count(branch.calls, "call");
        let text = format!(
            "{verdict}, {calls} seen: {condition}\n{}",
            wording::worst(branch)
        );
        ("branch", text.trim_end().to_owned())
    };
    let more = format!("and {} more; --verbose shows all", hidden.len(),);
    let more = (!hidden.is_empty()).then_some(("branch", more));
    branches.iter().map(fact).chain(more).collect()
}

/// One function, with the `others` that show its finding. It is an error if it fails `check`.
pub fn diagnostic(
    view: &FunctionView,
    others: &[&FunctionView],
    is_error: bool,
    detail: Detail,
) -> String {
    let level = match view.verdict {
        _ if is_error => Level::ERROR,
        Verdict::Repairable | Verdict::IllConditioned if !view.is_settled() => Level::WARNING,
        _ => Level::NOTE,
    };
    let (id, headline) = (view.verdict.name(), wording::headline(view));
    let room = WIDTH - "warning[]: `` ".len() - id.len() - headline.len();
    let name = if view.path.len() <= room {
        &view.path
    } else {
        wording::short_name(view)
    };
    let title = format!("`{}` {headline}", wording::shortened(name, room));
    let mut facts = facts(view, detail);
    let source = match view
        .finding
        .as_ref()
        .map(|f| (&f.operation, wording::label(f)))
    {
        Some((spot, label)) if has_room(spot, label) => snippet(spot, label),
        Some((spot, label)) => {
            facts.insert(0, ("cause", label.into()));
            snippet(spot, "")
        }
        None => snippet(&view.location, ""),
    };
    facts.extend(wording::shown_by(others));
    let suggestion = suggestion(view);
    let mut help = wording::help(view);
    if let (Some(("no fix", why)), Detail::Brief) = (&mut help, detail) {
        *why = why.split(". ").next().unwrap_or_default().into();
    }
    facts.extend(help.clone().filter(|_| suggestion.is_none()));
    if is_error && view.lines.is_some() {
        let accept = format!("cargo ofp accept {} --reason \"...\"", view.arguments);
        facts.push(("help", format!("to keep it as it is, run `{accept}`")));
    }
    let mut groups = vec![with_facts(
        level.primary_title(title).id(id).element(source),
        facts,
    )];
    if let Some((patch, (_, help))) = suggestion.zip(help) {
        groups.push(
            Level::HELP
                .secondary_title(format!("{help}, or write"))
                .element(patch),
        );
    }
    render(&groups)
}

fn facts(view: &FunctionView, detail: Detail) -> Vec<Fact> {
    let mut facts = match (&view.finding, detail) {
        (Some(finding), Detail::Brief) => {
            return (wording::evidence(finding)
                .into_iter()
                .chain(wording::inside(finding))
                .chain(wording::further(view, 1)))
            .collect();
        }
        (_, Detail::Everything) => wording::facts(view),
        _ => abridged(wording::facts(view)),
    };
    if detail == Detail::Everything && view.severity == Some(Severity::Minor) {
        facts.push(("severity", "minor".into()));
    }
    for (name, text) in branch_facts(view, detail == Detail::Everything) {
        let shorten = |line| match detail {
            Detail::Everything => String::from(line),
            _ => wording::shortened(line, WIDTH - GUTTER - "branch: ".len()),
        };
        facts.push((
            name,
            text.lines().map(shorten).collect::<Vec<_>>().join("\n"),
        ));
    }
    facts
}

/// The fix as rustc would suggest it, if it is one expression and the line then fits.
fn suggestion(view: &FunctionView) -> Option<Snippet<'_, Patch<'_>>> {
    let (spot, cure) = view.fix.as_ref()?.suggestion.as_ref()?;
    let (file, range) = spot.source.as_ref()?;
    let line = file.lines(spot.line, spot.line)?;
    let fits = line.len() + cure.len().saturating_sub(range.len()) + GUTTER <= WIDTH;
    let (snippet, within) = excerpt(spot);
    (fits && range.end <= line.end).then(|| snippet.patch(Patch::new(within, cure)))
}

fn abridged(facts: Vec<Fact>) -> Vec<Fact> {
    let runs = facts.chunk_by(|a, b| a.0 == b.0);
    let shorten = |run: &[Fact]| match run.len() - BRIEF.min(run.len()) {
        0 | 1 => run.to_vec(),
        rest => [&run[..BRIEF], &[(run[0].0, format!("and {rest} more"))]].concat(),
    };
    runs.flat_map(shorten).collect()
}

fn error_at(view: &FunctionView, id: &str, title: String, facts: Vec<Fact>) -> String {
    let title = error_title(id, &title);
    render(&[with_facts(
        title.element(snippet(&view.location, "")),
        facts,
    )])
}

fn error_title<'a>(id: &'a str, title: &str) -> annotate_snippets::Title<'a> {
    let title = output::wrapped(title, WIDTH - "error[]: ".len() - id.len());
    Level::ERROR.primary_title(title).id(id)
}

/// An error that has no place in the source.
pub fn plain_error(id: &str, title: &str, help: &str) -> String {
    let group = Group::with_title(error_title(id, title));
    render(&[with_facts(group, [("help", help.to_owned())])])
}

/// The user's mistakes in a function's attribute, and its stale patch.
pub fn faults(view: &FunctionView) -> Vec<String> {
    let mistake = |error: &String| error_at(view, "attribute", error.clone(), Vec::new());
    let stale = view.patch.iter().filter_map(|patch| {
        let title = format!(
            "the patch of `{}` is stale: {}",
            view.path,
            patch.stale.as_ref()?
        );
        let first = match patch.edited {
            true => format!("{} has been edited, so move it away; ", patch.file),
            false => String::new(),
        };
        let help = format!(
            "{first}run `cargo test`, then `cargo ofp repair {0}` to renew it, \
             or `cargo ofp remove {0}`",
            view.arguments
        );
        Some(error_at(view, "stale", title, vec![("help", help)]))
    });
    view.errors.iter().map(mistake).chain(stale).collect()
}

/// For a function whose records are of older code.
pub fn outdated(view: &FunctionView) -> String {
    let title = format!("`{}` has changed since the tests ran", view.path);
    error_at(
        view,
        "outdated",
        title,
        vec![("help", "run `cargo test`".into())],
    )
}

/// The counts of findings and of verdicts.
pub fn summary(views: &[FunctionView]) -> String {
    let lines = wording::severities(views)
        .into_iter()
        .chain([wording::tally(views.iter())])
        .chain(wording::coverage(views));
    let lines = lines.map(|line| format!("{BOLD}{}{BOLD:#}", output::wrapped(&line, WIDTH)));
    lines.collect::<Vec<_>>().join("\n")
}
