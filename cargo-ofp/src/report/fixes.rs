//! Derives, in memory, the fixes that a report shows or suggests.

use ofp_core::engine::printer::items;
use rayon::prelude::*;

use super::view::{FixView, FunctionView, Spot};
use crate::index::SourceFile;
use crate::judge::{Analysis, Entry};
use crate::printer::{self, Request, Spelling};
use crate::progress::Progress;
use crate::rewrite::{self, Rewritten};
use crate::withdrawn;

/// Gives each view whose id is `wanted` its fix. `for_page` adds the plots and the code.
pub fn add(
    analyses: &[Analysis<'_>],
    views: &mut [FunctionView],
    wanted: &[String],
    for_page: bool,
) {
    let entries = analyses.iter();
    let entries = entries.flat_map(|analysis| analysis.entries.iter().map(move |e| (analysis, e)));
    let chosen = views.iter_mut().zip(entries);
    let chosen = chosen.filter(|(view, _)| view.finding.is_some() && wanted.contains(&view.id));
    let chosen: Vec<_> = chosen.collect();
    Progress::show("Deriving", chosen.len(), |progress| {
        let chosen = chosen.into_par_iter().with_max_len(1);
        chosen.for_each(|(view, (analysis, entry))| {
            view.fix = Some(progress.step(&view.path, || fix(analysis, entry, for_page)));
        });
    });
}

fn fix(analysis: &Analysis<'_>, entry: &Entry, for_page: bool) -> FixView {
    let mut repair = match analysis.is_scan {
        true => analysis.derive_plain(entry, |settings| settings.plots = for_page),
        false => analysis.derive(entry, for_page),
    };
    let request = Request::new(analysis, entry, &repair);
    let spelled = request.and_then(|request| printer::spellings(&request));
    let spelled = spelled.map(|mut spellings| spellings.swap_remove(0));
    let edits = || repair.patch.iter().flat_map(|fix| &fix.edits);
    let is_short = edits().all(|edit| edit.formula().is_some_and(|it| it.is_brief));
    let spelling = spelled.as_ref().ok().filter(|_| is_short);
    let suggestion = spelling.and_then(|spelling| suggestion(analysis, entry, spelling));
    let code = match withdrawn::reason(analysis, entry) {
        _ if repair.patch.is_none() => Ok(String::new()),
        Some(why) => Err(why),
        None if !analysis.is_scan => Ok(edits().map(items).collect()),
        None => spelled.map(|spelling| match for_page {
            true => diff(
                analysis,
                &analysis.sources.functions[entry.function].file,
                spelling,
            ),
            false => String::new(),
        }),
    };
    if let Err(why) = &code {
        (repair.patch, repair.remarks) = (None, vec![why.clone()]);
    }
    let proposal = proposal(analysis, entry);
    FixView {
        is_proposal: proposal.is_some(),
        suggestion: suggestion.filter(|_| repair.patch.is_some()),
        code: match proposal {
            Some(it) if for_page => diff(analysis, &it.file, it.spelling),
            _ => code.unwrap_or_default(),
        },
        repair,
    }
}

/// The rewrite that `scan --fix` would try first, unless it has tried in vain.
fn proposal(analysis: &Analysis<'_>, entry: &Entry) -> Option<Rewritten> {
    (analysis.runner.is_some() && withdrawn::reason(analysis, entry).is_none()).then_some(())?;
    let steps = rewrite::steps(analysis, entry);
    steps
        .chunks(1)
        .find_map(|step| rewrite::written(analysis, entry, step, 0)?.pop())
}

/// The one expression that a fix replaces, and what with, if it does nothing else.
fn suggestion(analysis: &Analysis<'_>, entry: &Entry, fix: &Spelling) -> Option<(Spot, String)> {
    let file = &analysis.guarded(entry.function)?.file;
    let mut edits = fix
        .edits
        .iter()
        .filter(|(_, text)| !text.contains(printer::MARK));
    let ((range, text), None, []) = (edits.next()?, edits.next(), &fix.helpers[..]) else {
        return None;
    };
    let lead = &file.text[file.line_start(range.start)..range.start];
    let spot = Spot {
        file: analysis.workspace.show(&file.path),
        line: file.line_of(range.start),
        column: lead.chars().count() as u32 + 1,
        text: file.text[range.clone()].into(),
        source: Some((file.clone(), range.clone())),
    };
    (!text.contains('\n')).then(|| (spot, text.clone()))
}

/// The lines that `scan --fix` would remove and add, without the test.
fn diff(analysis: &Analysis<'_>, file: &SourceFile, mut fix: Spelling) -> String {
    fix.tests.clear();
    let change = printer::compose(file, &analysis.package.edition, &[&fix], false);
    let new = change.after.unwrap_or_default();
    let diff = similar::TextDiff::from_lines(&file.text, &new);
    let diff = diff.unified_diff().context_radius(0).to_string();
    let changed = diff.lines().filter(|line| line.starts_with(['+', '-']));
    changed.collect::<Vec<_>>().join("\n")
}
