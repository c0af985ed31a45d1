//! The report as one page, with no script and nothing to fetch.

use std::ops::RangeInclusive;

use ofp_core::engine::Plot;

use super::causes::{self, RootCause};
use super::markup::{escape, path, prose};
use super::plot;
use super::view::{FunctionView, Spot};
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
/// How many findings get a fix and a plot, which take a while to derive.
const DERIVED: usize = 12;

fn badge(name: &str) -> String {
    format!("<span class=\"badge {name}\">{name}</span>")
}

/// The ids of the functions whose fixes and plots the page shows.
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
        return faults + &place(&view.location) + &list(wording::facts(view)) + &branches(view);
    };
    let mut facts = wording::facts(view);
    let more = facts.split_off(wording::evidence(finding).len());
    facts.extend(wording::shown_by(others));
    let more = format!(
        "<details><summary>Conditioning and branches</summary>\n{}{}</details>\n",
        list(more),
        branches(view)
    );
    // A slice that misses the error would suggest that there is none.
    let shows_error = |plot: &&Plot| !plot.points.iter().all(|p| p.before <= view.tolerance);
    let plots = view
        .fix
        .iter()
        .flat_map(|fix| &fix.repair.plots)
        .filter(shows_error);
    let plots = plots.filter_map(|plot| plot::svg(plot, view.tolerance, finding.float));
    let plots: String = plots
        .map(|svg| format!("<figure>\n{svg}\n</figure>\n"))
        .collect();
    format!(
        "{faults}<div class=\"columns\">\n<div>{}{}{}</div>\n<div>{plots}{more}</div>\n</div>\n",
        sources(view),
        list(facts),
        fix(view),
    )
}

fn fix(view: &FunctionView) -> String {
    let help = wording::help(view);
    let (Some(fix), Some(finding)) = (
        view.fix.as_ref().filter(|_| !view.is_unfixable()),
        &view.finding,
    ) else {
        return list(help);
    };
    let indent = |line: &str| line.len() - line[1..].trim_start().len();
    let shared = fix
        .code
        .lines()
        .filter(|line| line.len() > 1)
        .map(indent)
        .min();
    let line = |line: &str| {
        let (sign, code) = (
            line.chars().next(),
            line.get(shared.unwrap_or(1)..).unwrap_or(""),
        );
        match sign.filter(|_| view.is_scan) {
            Some('+') => format!("<ins>+ {}</ins>\n", escape(code)),
            Some(_) => format!("<del>- {}</del>\n", escape(code)),
            None => escape(line) + "\n",
        }
    };
    let before = match finding.got.0 {
        got if got.is_finite() => format!("{} off", number::ulps(finding.ulps.0)),
        got => got.to_string(),
    };
    let effect = match fix.is_proposal {
        true => (
            "note",
            "this is tried first, and kept if the compiled crate bears it out".into(),
        ),
        false => ("effect", wording::outcome(Some(before), &fix.repair)),
    };
    let remarks = fix
        .repair
        .remarks
        .iter()
        .filter(|_| !fix.is_proposal)
        .map(|remark| ("note", remark.clone()));
    let code: String = fix.code.lines().map(line).collect();
    let facts = list([effect].into_iter().chain(remarks).chain(help));
    format!("<h3>The fix</h3>\n<pre>{code}</pre>\n{facts}")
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

fn place(spot: &Spot) -> String {
    format!(
        "<p class=\"place\">{}:{}</p>",
        escape(&spot.file),
        spot.line
    )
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
    let place = place(spot);
    let Some((file, mark)) = &spot.source else {
        return format!("{place}<pre>{}</pre>\n", escape(&spot.text));
    };
    let mut html = String::new();
    for (number, line) in lines.filter_map(|n| Some((n, file.lines(n, n)?))) {
        html += &format!("<span class=\"number\">{number}</span>");
        if label.is_none() || !line.contains(&mark.start) {
            html += &(escape(&file.text[line]) + "\n");
            continue;
        }
        let end = mark.end.min(line.end);
        let parts = [line.start..mark.start, mark.start..end, end..line.end];
        let [before, marked, after] = parts.map(|part| escape(&file.text[part]));
        html += &format!("{before}<mark>{marked}</mark>{after}\n");
    }
    let label = label.map(|label| format!("<p class=\"label\">{}</p>\n", escape(label)));
    format!("{place}<pre>{html}</pre>\n{}", label.unwrap_or_default())
}
