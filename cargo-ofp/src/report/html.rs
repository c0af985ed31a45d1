//! The report as one page, with no script and nothing to fetch.

use std::ops::RangeInclusive;

use ofp_core::engine::Plot;
use similar::{Algorithm, ChangeTag, TextDiff};

use super::causes::{self, RootCause};
use super::markup::{escape, path, prose};
use super::plot;
use super::view::{FileEdit, FindingView, FunctionView, Spot};
use super::wording::{self, Fact};
use crate::number;
use crate::output::count;

const HEAD: &str = concat!(
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n",
    "<meta http-equiv=\"Content-Security-Policy\" \
     content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
    "<title>Accuracy report</title>\n<style>\n",
    include_str!("page.css"),
    "</style>\n</head>\n<body>\n",
);
/// Of a longer function, only the lines around the finding are shown.
const MOST_LINES: u32 = 12;
/// How many findings get a plot and a derived fix, which take a while.
const DERIVED: usize = 12;

fn badge(name: &str) -> String {
    format!("<span class=\"badge {name}\">{name}</span>")
}

/// The ids of the functions whose plots and derived fixes the page shows.
pub fn shown(views: &[FunctionView]) -> Vec<String> {
    let open = causes::of(views).into_iter().map(|cause| cause.lead);
    let patched = views.iter().filter(|view| view.patched);
    open.chain(patched)
        .take(DERIVED)
        .map(|view| view.id.clone())
        .collect()
}

/// The page. It opens on the worst finding; what matters less is folded away.
pub fn page(views: &[FunctionView]) -> String {
    let counts = wording::severities(views)
        .into_iter()
        .chain([wording::tally(views.iter())]);
    let counts = escape(&counts.collect::<Vec<_>>().join(". "));
    let mut page = format!(
        "{HEAD}<header>\n<h1>Accuracy report</h1>\n<p class=\"aside\">{counts}.</p>\n</header>\n"
    );
    let mut causes = causes::of(views);
    let serious = causes.iter().filter(|cause| cause.is_serious()).count();
    let folded = causes.split_off(serious.clamp(1, DERIVED).min(causes.len()));
    for cause in &causes {
        let (title, body) = (title(cause.lead), section(cause.lead, &cause.others));
        page += &format!("<section>\n<h2>{title}</h2>\n{body}</section>\n");
    }
    let (serious, minor): (Vec<_>, Vec<_>) = folded.into_iter().partition(RootCause::is_serious);
    let mut rest = causes::ranked(views);
    rest.retain(|view| view.finding.is_none() || view.is_settled());
    let rest = rest.into_iter().map(|lead| RootCause {
        lead,
        others: Vec::new(),
    });
    let groups = [
        ("more serious finding", serious),
        ("minor finding", minor),
        ("other function", rest.collect()),
    ];
    for (noun, group) in groups.iter().filter(|(_, group)| !group.is_empty()) {
        page += &format!("<section>\n<h2>{}</h2>\n", count(group.len(), noun));
        for RootCause { lead, others } in group {
            let is_broken = lead.stale().is_some() || !lead.errors.is_empty();
            let open = if is_broken || causes.is_empty() && lead.patched {
                " open"
            } else {
                ""
            };
            let (title, body) = (title(lead), section(lead, others));
            page += &format!(
                "<details{open}><summary>{title}</summary>\n<div>{body}</div></details>\n"
            );
        }
        page += "</section>\n";
    }
    page + "<p class=\"aside\">Verdicts are about the original code, and rest on sampled inputs. An \
            ulp is the gap between neighbouring floats; a correctly rounded result is within half \
            of one.</p>\n</body>\n</html>\n"
}

fn title(view: &FunctionView) -> String {
    let is_serious = view.severity == Some(ofp_core::engine::Severity::Serious);
    let badge = badge(match view.verdict.name() {
        _ if view.patched => "patched",
        _ if view.is_settled() => "dealt with",
        _ if is_serious => "serious",
        verdict => verdict,
    });
    let headline = view.finding.as_ref().map(|_| wording::headline(view));
    format!(
        "{badge} {} {}",
        path(&view.id),
        escape(&headline.unwrap_or_default())
    )
}

fn list(facts: impl IntoIterator<Item = Fact>) -> String {
    let fact = |(name, text): Fact| format!("<dt>{name}</dt><dd>{}</dd>\n", prose(&text));
    format!(
        "<dl>\n{}</dl>\n",
        facts.into_iter().map(fact).collect::<String>()
    )
}

fn section(view: &FunctionView, others: &[&FunctionView]) -> String {
    let stale = view
        .stale()
        .map(|why| format!("Its patch is stale: {why}."));
    let faults = view.errors.iter().chain(&stale);
    let faults: String = faults
        .map(|f| format!("<p class=\"fault\">{}</p>\n", prose(f)))
        .collect();
    let Some(finding) = &view.finding else {
        let place = place(&view.location.file, view.location.line);
        return faults + &place + &list(wording::facts(view)) + &branches(view);
    };
    let mut facts = wording::facts(view);
    let more = facts.split_off(wording::evidence(finding).len());
    facts.extend(wording::shown_by(others));
    let more = format!(
        "<details><summary>Conditioning and branches</summary>\n{}{}</details>\n",
        list(more),
        branches(view)
    );
    format!(
        "{faults}<div class=\"columns\">\n<div>{}{}{}</div>\n<div>{}{}{more}</div>\n</div>\n",
        sources(view),
        list(facts),
        fix(view),
        figures(view, finding),
        reproducer(finding),
    )
}

fn figures(view: &FunctionView, finding: &FindingView) -> String {
    let Some(fix) = &view.fix else {
        return String::new();
    };
    // A slice that misses the error would suggest that there is none.
    let shows_error = |plot: &&Plot| !plot.points.iter().all(|p| p.before <= view.tolerance);
    let figure = |plot: &Plot| {
        let [wide, narrow] =
            [plot::WIDE, plot::NARROW].map(|it| plot::svg(plot, view.tolerance, finding.float, it));
        let mut caption = format!(
            "The error of `{}` as `{}` varies",
            plot.expression, plot.axis
        );
        for (index, (name, value)) in plot.held.iter().enumerate() {
            let lead = if index == 0 { ", with" } else { "," };
            caption += &format!("{lead} `{name} = {}`", number::exact(*value, finding.float));
        }
        if !fix.files.is_empty() && plot.points.iter().all(|it| it.after.is_none()) {
            caption += ". The fix is not plotted: it was checked on the compiled crate";
        }
        Some(format!(
            "<figure>\n<div class=\"wide\">{}</div>\n<div class=\"narrow\">{}</div>\n\
             <figcaption>{}.</figcaption>\n</figure>\n",
            wide?,
            narrow?,
            prose(&caption)
        ))
    };
    fix.plots
        .iter()
        .filter(shows_error)
        .filter_map(figure)
        .collect()
}

fn reproducer(finding: &FindingView) -> String {
    let test = finding.reproducer.iter().map(|it| {
        let place = prose(&format!(
            "It fails until the fault is mended. Put it at the end of `{}`.",
            it.file
        ));
        format!(
            "<h3>A test that shows it</h3>\n<p class=\"aside\">{place}</p>\n{}",
            code(&it.test)
        )
    });
    test.collect()
}

fn fix(view: &FunctionView) -> String {
    let help = wording::help(view);
    let Some(fix) = view.fix.as_ref().filter(|it| !it.facts.is_empty()) else {
        return list(help);
    };
    let title = if fix.is_partial {
        "A partial fix"
    } else {
        "The fix"
    };
    let module = (!fix.module.is_empty()).then(|| code(&fix.module));
    let code = String::from_iter(module.into_iter().chain(fix.files.iter().map(diff)));
    // A scan of this function alone may come to another fix.
    let whole = "run this scan with `--fix` instead of `--html` to write every fix, with its test";
    let help = help.map(|(name, own)| (name, if view.is_scan { whole.into() } else { own }));
    let facts = list(fix.facts.iter().cloned().chain(help));
    format!("<h3>{title}</h3>\n{code}{facts}")
}

/// Every changed line of a file, each run with its place and a line on either side.
fn diff(edit: &FileEdit) -> String {
    let diff = TextDiff::configure()
        .algorithm(Algorithm::Patience)
        .diff_lines(&edit.before.text, &edit.after);
    let mut html = String::new();
    for run in diff.grouped_ops(1) {
        let changes = Vec::from_iter(run.iter().flat_map(|op| diff.iter_changes(op)));
        let margin = margin(changes.iter().map(|it| it.value()));
        let lines = changes.iter().map(|change| {
            let (element, sign) = match change.tag() {
                ChangeTag::Insert => ("ins", "+"),
                ChangeTag::Delete => ("del", "-"),
                ChangeTag::Equal => ("span", ""),
            };
            let text = change.value().trim_end().get(margin..).unwrap_or_default();
            line(element, sign, &escape(text))
        });
        let place = place(&edit.name, run[0].old_range().start as u32 + 1);
        html += &format!(
            "{place}<pre class=\"diff\">{}</pre>\n",
            String::from_iter(lines)
        );
    }
    html
}

/// The indentation that some lines share, in bytes.
fn margin<'a>(lines: impl Iterator<Item = &'a str>) -> usize {
    let lines = lines.filter(|line| !line.trim().is_empty());
    let indents = lines.map(|line| line.len() - line.trim_start_matches([' ', '\t']).len());
    indents.min().unwrap_or(0)
}

/// A line of code, already escaped, with a number or a sign that is not copied with it. If it is
/// too long it wraps, further in than it starts.
fn line(element: &str, gutter: &str, html: &str) -> String {
    let indent = html.len() - html.trim_start_matches(' ').len();
    format!(
        "<{element} data-gutter=\"{gutter}\" style=\"--indent:{indent}ch\">{html}\n</{element}>"
    )
}

fn code(text: &str) -> String {
    let lines = text.trim().lines().map(|it| line("span", "", &escape(it)));
    format!("<pre>{}</pre>\n", String::from_iter(lines))
}

fn branches(view: &FunctionView) -> String {
    let rows = view.branches.iter().map(|branch| {
        let (condition, worst) = (wording::condition(branch), wording::worst(branch));
        let (calls, verdict) = (branch.calls.to_string(), badge(branch.verdict.name()));
        let cells = [prose(&condition), calls, verdict, prose(&worst)];
        format!("<tr><td>{}</td></tr>\n", cells.join("</td><td>"))
    });
    let headings = "<tr><th>branch</th><th>calls</th><th>verdict</th><th>error</th></tr>";
    match rows.collect::<String>() {
        rows if rows.is_empty() => rows,
        rows => format!("<table>\n{headings}\n{rows}</table>\n"),
    }
}

fn place(file: &str, line: u32) -> String {
    format!("<p class=\"place\">{}:{line}</p>", escape(file))
}

/// The function, and the callee too if the operation at fault is there.
fn sources(view: &FunctionView) -> String {
    let around =
        |spot: &Spot, reach: u32| spot.line.saturating_sub(reach).max(1)..=spot.line + reach;
    let lines = view.lines.clone().unwrap_or(around(&view.location, 0));
    let own = |focus: &Spot| {
        let near = around(focus, MOST_LINES / 2);
        *lines.start().max(near.start())..=*lines.end().min(near.end())
    };
    let plain = || listing(&view.location, own(&view.location), None);
    let Some(finding) = &view.finding else {
        return plain();
    };
    let (operation, label) = (&finding.operation, Some(wording::label(finding)));
    if finding.inside.is_none() && lines.contains(&operation.line) {
        return listing(operation, own(operation), label);
    }
    plain() + &listing(operation, around(operation, 2), label)
}

/// Lines of the spot's file. With a label, the spot is marked.
fn listing(spot: &Spot, lines: RangeInclusive<u32>, label: Option<&str>) -> String {
    let place = place(&spot.file, spot.line);
    let Some((file, mark)) = &spot.source else {
        return place + &code(&spot.text);
    };
    let lines = Vec::from_iter(lines.filter_map(|n| Some((n, file.lines(n, n)?))));
    let margin = margin(lines.iter().map(|(_, bytes)| &file.text[bytes.clone()]));
    let mut html = String::new();
    for (number, bytes) in lines {
        let (start, end) = (
            file.text
                .ceil_char_boundary(bytes.start + margin)
                .min(bytes.end),
            bytes.end,
        );
        let text = if label.is_some() && (start..end).contains(&mark.start) {
            let parts = [
                start..mark.start,
                mark.start..mark.end.min(end),
                mark.end.min(end)..end,
            ];
            let [before, marked, after] = parts.map(|part| escape(&file.text[part]));
            format!("{before}<mark>{marked}</mark>{after}")
        } else {
            escape(&file.text[start..end])
        };
        html += &line("span", &number.to_string(), &text);
    }
    let label = label.map(|label| format!("<p class=\"label\">{}</p>\n", escape(label)));
    format!(
        "{place}<pre class=\"source\">{html}</pre>\n{}",
        label.unwrap_or_default()
    )
}
