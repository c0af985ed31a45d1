//! The report as one page, with no script and nothing to fetch.

use std::ops::RangeInclusive;

use ofp_core::engine::{Plot, Repair};

use super::view::{FunctionView, Spot};
use super::{number, plot, wording};

const HEAD: &str = concat!(
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n",
    "<meta http-equiv=\"Content-Security-Policy\" \
     content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
    "<title>Accuracy report</title>\n<style>\n",
    include_str!("page.css"),
    "</style>\n</head>\n<body>\n<h1>Accuracy report</h1>\n",
);
/// Of a longer function, only the lines around the finding are shown.
const MOST_LINES: u32 = 60;

/// Makes text safe in an element or a quoted attribute, of HTML or SVG.
pub fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('"', "&quot;");
    let text = text.replace('<', "&lt;").replace('>', "&gt;");
    text.replace(
        |c: char| c.is_control() && !c.is_ascii_whitespace(),
        "\u{fffd}",
    )
}

/// Escapes a sentence, and sets what is between backticks as code.
fn prose(text: &str) -> String {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => escape(part),
        _ => format!("<code>{}</code>", escape(part)),
    };
    text.split('`').enumerate().map(part).collect()
}

fn badge(verdict: &str) -> String {
    format!("<span class=\"badge {verdict}\">{verdict}</span>")
}

fn table(class: &str, headings: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let row = |cells: Vec<String>| format!("<tr><td>{}</td></tr>\n", cells.join("</td><td>"));
    let (headings, rows) = (
        headings.join("</th><th>"),
        rows.map(row).collect::<String>(),
    );
    format!("<table class=\"{class}\">\n<tr><th>{headings}</th></tr>\n{rows}</table>\n")
}

/// The page, from each function and the repair that was derived for it.
pub fn page(mut functions: Vec<(&FunctionView, Option<Repair>)>) -> String {
    functions.sort_by_key(|(view, _)| std::cmp::Reverse(view.harm()));
    let tally = wording::tally(functions.iter().map(|(view, _)| *view));
    let rows = functions
        .iter()
        .enumerate()
        .map(|(number, (view, repair))| {
            let finding = view.finding.as_ref();
            let status = match repair.as_ref().map(|repair| repair.patch.is_some()) {
                _ if !view.errors.is_empty() => "error",
                _ if view.stale().is_some() => "stale patch",
                _ if view.patched => "patched",
                _ if view.accepted.is_some() => "accepted",
                _ if view.covered_by.is_some() => "dealt with in a callee",
                Some(true) => "patch available",
                Some(false) => "no patch found",
                None => "",
            };
            vec![
                format!(
                    "<a href=\"#f{number}\"><code>{}</code></a>",
                    escape(&view.id)
                ),
                badge(view.verdict.name()),
                finding.map_or(String::new(), |f| format!("{:.0}", f.digits_lost.0)),
                finding.map_or(String::new(), |f| number::rough(f.ulps.0)),
                view.calls.to_string(),
                status.into(),
            ]
        });
    let headings = [
        "function",
        "verdict",
        "digits lost",
        "worst ulps",
        "calls",
        "status",
    ];
    let mut page = format!(
        "{HEAD}<p>{}.</p>\n<p class=\"aside\">Verdicts are about the original code, and rest on \
         sampled inputs. An ulp is the gap between neighbouring f64 values; a correctly rounded \
         result is within half of one.</p>\n{}",
        escape(&tally),
        table("ranking", &headings, rows),
    );
    for (number, (view, repair)) in functions.iter().enumerate() {
        page += &format!(
            "<section id=\"f{number}\">\n{}</section>\n",
            section(view, repair.as_ref())
        );
    }
    page + "</body>\n</html>\n"
}

fn section(view: &FunctionView, repair: Option<&Repair>) -> String {
    let mut html = format!(
        "<h2><code>{}</code> {}</h2>\n<p>It {}.</p>\n",
        escape(&view.id),
        badge(view.verdict.name()),
        escape(&wording::headline(view)),
    );
    let stale = view
        .stale()
        .map(|why| format!("Its patch is stale: {why}."));
    for fault in view.errors.iter().chain(&stale) {
        html += &format!("<p class=\"fault\">{}</p>\n", prose(fault));
    }
    html += &sources(view);
    let mut facts = wording::facts(view);
    if let Some(repair) = repair {
        let replacements = repair.patch.iter().flat_map(|patch| &patch.replacements);
        facts.extend(replacements.flat_map(wording::replacement_facts));
        facts.extend(
            repair
                .remarks
                .iter()
                .map(|remark| ("repair", remark.clone())),
        );
    }
    if repair.is_none_or(|repair| repair.patch.is_some()) {
        facts.extend(wording::help(view).map(|help| ("help", help)));
    }
    let fact = |(name, text): &wording::Fact| format!("<dt>{name}</dt><dd>{}</dd>\n", prose(text));
    html += &format!(
        "<dl>\n{}</dl>\n",
        facts.iter().map(fact).collect::<String>()
    );
    // A slice that misses the error would suggest that there is none.
    let shows_error = |plot: &&Plot| !plot.points.iter().all(|p| p.before <= view.tolerance);
    let plots = repair
        .iter()
        .flat_map(|repair| &repair.plots)
        .filter(shows_error);
    for svg in plots.filter_map(|plot| plot::svg(plot, view.tolerance)) {
        html += &format!("<figure>\n{svg}\n</figure>\n");
    }
    if !view.branches.is_empty() {
        let rows = view.branches.iter().map(|branch| {
            let (condition, worst) = (wording::condition(branch), wording::worst(branch));
            let verdict = badge(branch.verdict.name());
            vec![
                prose(&condition),
                branch.calls.to_string(),
                verdict,
                prose(&worst),
            ]
        });
        html += &table("branches", &["branch", "calls", "verdict", "error"], rows);
    }
    html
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
        return format!(
            "<details><summary>Source</summary>\n{}</details>\n",
            plain()
        );
    };
    let (operation, label) = (&finding.operation, Some(wording::label(finding)));
    if finding.inside.is_none() && lines.contains(&operation.line) {
        return listing(operation, own(operation), label);
    }
    plain() + &listing(operation, around(operation, 2), label)
}

/// Lines of the spot's file. With a label, the spot is marked.
fn listing(spot: &Spot, lines: RangeInclusive<u32>, label: Option<&str>) -> String {
    let place = format!(
        "<p class=\"place\">{}:{}</p>",
        escape(&spot.file),
        spot.line
    );
    let Some((file, mark)) = &spot.source else {
        return format!("{place}<pre>{}</pre>\n", escape(&spot.text));
    };
    let mut html = String::new();
    for (number, line) in lines.filter_map(|n| Some((n, file.lines(n, n)?))) {
        html += &format!("<span class=\"number\">{number}</span>");
        let Some(label) = label.filter(|_| line.contains(&mark.start)) else {
            html += &(escape(&file.text[line]) + "\n");
            continue;
        };
        let end = mark.end.min(line.end);
        let parts = [line.start..mark.start, mark.start..end, end..line.end];
        let [before, marked, after] = parts.map(|part| &file.text[part]);
        let indent = before.replace(|c| c != '\t', " ");
        let [before, marked, after] = [before, marked, after].map(escape);
        html += &format!(
            "{before}<mark>{marked}</mark>{after}\n\
             <span class=\"number\"></span>{indent}<span class=\"label\">^ {label}</span>\n"
        );
    }
    format!("{place}<pre>{html}</pre>\n")
}
