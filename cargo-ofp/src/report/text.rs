//! The report for a terminal, in the manner of rustc's diagnostics.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use ofp_core::engine::Verdict;

use super::view::{FunctionView, Spot};
use super::wording::{self, Fact};
use crate::output::{self, BOLD, count};

/// How many items of a list are shown without `--verbose`.
const BRIEF: usize = 4;
/// How many findings are shown in full without it.
const IN_FULL: usize = 20;
/// How many characters of a line are shown without it.
const LINE_LENGTH: usize = 160;

/// The output stream strips the colours where they do not belong.
fn render(group: Group<'_>) -> String {
    Renderer::styled().render(&[group])
}

fn snippet<'a>(spot: &'a Spot, label: &'a str) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let (snippet, range) = match &spot.source {
        Some((file, range)) => {
            let start = file.line_start(range.start);
            let end = file.text[range.end..].find(['\r', '\n']);
            let end = end.map_or(file.text.len(), |length| range.end + length);
            let range = range.start - start..range.end - start;
            (Snippet::source(&file.text[start..end]), range)
        }
        None => (Snippet::source(&spot.text), 0..spot.text.len()),
    };
    let mark = AnnotationKind::Primary.span(range);
    let mark = mark.label(Some(label).filter(|label| !label.is_empty()));
    let snippet = snippet
        .path(&spot.file)
        .line_start(spot.line.max(1) as usize);
    snippet.annotation(mark)
}

fn with_facts<'a>(group: Group<'a>, facts: impl IntoIterator<Item = Fact>) -> Group<'a> {
    let message = |(name, text): Fact| Level::NOTE.with_name(name).message(text);
    group.elements(facts.into_iter().map(message))
}

fn branch_facts(view: &FunctionView, all: bool) -> Vec<Fact> {
    if let ([only], Some(finding)) = (&view.branches[..], &view.finding)
        && only.conditions.is_empty()
    {
        let (calls, conditions) = (count(only.calls, "call"), wording::by_argument(finding));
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
    let more = format!(
        "and {} more; `cargo ofp report {}` shows all",
        hidden.len(),
        view.arguments
    );
    let more = (!hidden.is_empty()).then_some(("branch", more));
    branches.iter().map(fact).chain(more).collect()
}

/// Everything about one function. It is an error if it fails `check`.
pub fn diagnostic(view: &FunctionView, is_error: bool, verbose: bool) -> String {
    let level = match view.verdict {
        _ if is_error => Level::ERROR,
        Verdict::Repairable | Verdict::IllConditioned if !view.is_settled() => Level::WARNING,
        _ => Level::NOTE,
    };
    let title = format!("`{}` {}", view.path, wording::headline(view));
    let source = match &view.finding {
        Some(finding) => snippet(&finding.operation, wording::label(finding)),
        None => snippet(&view.location, ""),
    };
    let mut facts = wording::facts(view);
    if !verbose {
        facts = abridged(facts);
    }
    facts.extend(branch_facts(view, verbose));
    // Remedies and failing inputs are of no use in part.
    for (_, text) in facts
        .iter_mut()
        .filter(|(name, _)| !verbose && ["branch", "seen"].contains(name))
    {
        let lines = text
            .lines()
            .map(|line| wording::shortened(line, LINE_LENGTH));
        *text = lines.collect::<Vec<_>>().join("\n");
    }
    facts.extend(wording::help(view).map(|help| ("help", help)));
    if is_error {
        let accept = format!("cargo ofp accept {} --reason \"...\"", view.arguments);
        facts.extend(
            view.lines
                .as_ref()
                .map(|_| ("help", format!("or keep it as it is: `{accept}`"))),
        );
    }
    let group = level
        .primary_title(title)
        .id(view.verdict.name())
        .element(source);
    render(with_facts(group, facts))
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
    let title = Level::ERROR.primary_title(title).id(id);
    render(with_facts(
        title.element(snippet(&view.location, "")),
        facts,
    ))
}

/// An error that has no place in the source.
pub fn plain_error(id: &str, title: &str, help: &str) -> String {
    let title = Level::ERROR.primary_title(title).id(id);
    render(title.element(Level::HELP.message(help)))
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

/// One line of counts.
pub fn summary(views: &[FunctionView]) -> String {
    format!("{BOLD}{}{BOLD:#}", wording::tally(views.iter()))
}

const MORE_FINDINGS: &str = "more findings; name one to see it in full";

/// What a function that is not shown in full is listed under, and what is said of it there.
fn grouping(view: &FunctionView) -> (String, String) {
    let place = format!("{}:{}", view.location.file, view.location.line);
    if let Some(how) = wording::settlement(view) {
        return ("dealt with".into(), how);
    }
    let verdict = view.verdict.name();
    let untested = view.unreached.iter().filter(|arm| !arm.probed);
    let untested: Vec<_> = untested.map(|arm| format!("`{}`", arm.condition)).collect();
    let untested = format!("no test takes {}", untested.join(", "));
    let untested = view
        .unreached
        .iter()
        .any(|arm| !arm.probed)
        .then_some(&untested);
    let gaps: Vec<_> = view.notes.iter().chain(untested).cloned().collect();
    match &view.reason {
        _ if view.finding.is_some() => (MORE_FINDINGS.into(), wording::headline(view)),
        Some(reason) => (format!("{verdict}: {reason}"), place),
        None if gaps.is_empty() => (verdict.into(), place),
        None => (format!("{verdict}, as far as was seen"), gaps.join("; ")),
    }
}

/// Prints the worst open findings in full, and unless `verbose`, only lists of the rest.
pub fn print(views: &[FunctionView], verbose: bool) {
    const LISTED: usize = 10;
    let mut groups: Vec<(String, Vec<String>)> = Vec::new();
    for (rank, view) in super::ranked(views).into_iter().enumerate() {
        let is_shown = verbose || view.finding.is_some() && !view.is_settled() && rank < IN_FULL;
        let full = is_shown.then(|| diagnostic(view, false, verbose));
        for text in faults(view).into_iter().chain(full) {
            output::say(format_args!("{text}\n"));
        }
        if !is_shown {
            let (heading, detail) = grouping(view);
            let line = format!(
                "  {}  {}",
                view.path,
                wording::shortened(&detail, LINE_LENGTH)
            );
            match groups.iter_mut().find(|(other, _)| *other == heading) {
                Some((_, lines)) => lines.push(line),
                None => groups.push((heading, vec![line])),
            }
        }
    }
    for (heading, mut lines) in groups {
        if lines.len() > LISTED + 1 && heading != MORE_FINDINGS {
            let rest = lines.split_off(LISTED).len();
            lines.push(format!("  and {rest} more; --verbose shows all"));
        }
        output::say(format_args!(
            "{BOLD}{heading}{BOLD:#}\n{}\n",
            lines.join("\n")
        ));
    }
    output::say(summary(views));
}
