//! The fixes that a report shows or suggests: derived in memory, or as `--fix` has tried them.

use std::sync::Arc;

use ofp_core::engine::Repair;
use ofp_core::engine::printer::items;
use proc_macro2::TokenStream;
use rayon::prelude::*;

use super::view::{FixView, FunctionView, Spot};
use super::wording;
use crate::index::SourceFile;
use crate::judge::{Analysis, Entry};
use crate::patches::checksum;
use crate::printer::{self, Request, Spelling};
use crate::progress::Progress;
use crate::rewrite::{self, Rewritten};
use crate::{edit, withdrawn};

/// Gives each view whose id is `wanted` the fix that needs no build. `for_page` adds the plots.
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

/// Puts what `--fix` has tried, for each view in turn, in the place of what [`add`] derived. Of
/// that only the plots stay, and their "after" only if it is of the same code.
pub fn replace(views: &mut [FunctionView], tried: impl IntoIterator<Item = Option<FixView>>) {
    let mut tried = tried.into_iter();
    for view in views {
        let (derived, tried) = (view.fix.take(), tried.next().flatten());
        let Some(derived) = derived else {
            view.fix = tried;
            continue;
        };
        let mut fix = tried.unwrap_or(FixView {
            refusal: derived.refusal,
            ..FixView::default()
        });
        fix.plots = derived.plots;
        if !matches!(&fix.files[..], [only] if derived.plotted == Some(code_sum(&only.after))) {
            fix.plot_no_fix();
        }
        view.fix = Some(fix);
    }
}

fn fix(analysis: &Analysis<'_>, entry: &Entry, for_page: bool) -> FixView {
    let Some(first) = first_rewrite(analysis, entry) else {
        return derived(analysis, entry, for_page);
    };
    // With no call to judge it on, `--fix` may go straight to the engine.
    let is_tried = !entry.reproducers.is_empty();
    FixView {
        refusal: None,
        suggestion: suggestion(analysis, &first.file, &first.spelling).filter(|_| is_tried),
        ..match for_page {
            true => derived(analysis, entry, for_page),
            false => FixView::default(),
        }
    }
}

/// The rewrite that `scan --fix` would try first, unless it has tried in vain.
fn first_rewrite(analysis: &Analysis<'_>, entry: &Entry) -> Option<Rewritten> {
    (analysis.runner.is_some() && withdrawn::reason(analysis, entry).is_none()).then_some(())?;
    rewrite::steps(analysis, entry).chunks(1).find_map(|step| {
        (0..rewrite::DIALECTS).find_map(|it| rewrite::written(analysis, entry, step, it)?.pop())
    })
}

/// The engine's fix.
fn derived(analysis: &Analysis<'_>, entry: &Entry, for_page: bool) -> FixView {
    let repair = match analysis.is_scan {
        true => analysis.derive_plain(entry, |settings| settings.plots = for_page),
        false => analysis.derive(entry, for_page),
    };
    let mut fix = written(analysis, entry, &repair).unwrap_or_else(FixView::refused);
    fix.plots = repair.plots;
    if fix.refusal.is_some() {
        fix.plot_no_fix();
    }
    fix
}

/// A repair as code; or why there is none, if that is known.
fn written(
    analysis: &Analysis<'_>,
    entry: &Entry,
    repair: &Repair,
) -> Result<FixView, Option<String>> {
    let patch = repair
        .patch
        .as_ref()
        .ok_or(repair.remarks.first().cloned())?;
    if let Some(why) = withdrawn::reason(analysis, entry) {
        return Err(Some(why));
    }
    let file = &analysis.guarded(entry.function).ok_or(None)?.file;
    let request = Request::new(analysis, entry, repair);
    let spelled = request.and_then(|request| printer::spellings(&request));
    let spelled = spelled.map(|mut spellings| Spelling {
        tests: Vec::new(),
        ..spellings.swap_remove(0)
    });
    let is_short = (patch.edits.iter()).all(|edit| edit.formula().is_some_and(|it| it.is_brief));
    let short = spelled.as_ref().ok().filter(|_| is_short);
    let suggestion = short.and_then(|spelling| suggestion(analysis, file, spelling));
    if analysis.is_scan {
        let edits = printer::edits_of(file, &[&spelled?], false);
        return Ok(FixView {
            suggestion,
            plotted: Some(code_sum(&edit::replace(&file.text, edits))),
            ..FixView::default()
        });
    }
    let effect = ("effect", wording::effect(entry.diagnosis.finding(), repair));
    let remarks = repair.remarks.iter().map(|it| ("note", it.clone()));
    Ok(FixView {
        suggestion,
        module: patch.edits.iter().map(items).collect(),
        facts: [effect].into_iter().chain(remarks).collect(),
        ..FixView::default()
    })
}

/// A number that two texts share if they differ only in layout and comments.
fn code_sum(text: &str) -> u64 {
    let tokens = text.parse::<TokenStream>().map(|it| it.to_string());
    checksum::of(tokens.as_deref().unwrap_or(text))
}

/// The one expression that a fix replaces, and what with, if it does nothing else.
fn suggestion(
    analysis: &Analysis<'_>,
    file: &Arc<SourceFile>,
    fix: &Spelling,
) -> Option<(Spot, String)> {
    let is_no_code = |line: &str| line.is_empty() || line.starts_with("//");
    let mut edits = (fix.edits.iter())
        .filter(|(range, text)| !range.is_empty() || !text.lines().map(str::trim).all(is_no_code));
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
