//! Derives, in memory, the fixes that a report shows or suggests.

use ofp_core::engine::Repair;
use rayon::prelude::*;

use super::view::{FixView, FunctionView};
use super::viewer;
use crate::analysis::{Analysis, Entry};
use crate::inline::{self, Request};
use crate::progress::Progress;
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
    let function = &analysis.record.functions[entry.function];
    let mut repair = match analysis.is_scan {
        true => analysis.derive_plain(entry, for_page),
        false => analysis.derive(entry, for_page),
    };
    let code = match withdrawn::reason(analysis.workspace, function) {
        _ if repair.patch.is_none() => Ok(String::new()),
        Some(why) => Err(why),
        None if analysis.is_scan => diff(analysis, entry, &repair, for_page),
        None => {
            let replacements = repair.patch.iter().flat_map(|patch| &patch.replacements);
            Ok(replacements.map(|replacement| &*replacement.code).collect())
        }
    };
    if let Err(why) = &code {
        (repair.patch, repair.remarks) = (None, vec![why.clone()]);
    }
    let replacements = repair.patch.iter().flat_map(|patch| &patch.replacements);
    let suggestions = replacements.map(|replacement| {
        let span = function.sites.get(replacement.splice.site as usize)?.span;
        let spot = viewer::spot(analysis, entry.function, span, "", None);
        Some((spot, replacement.suggestion.clone()?))
    });
    FixView {
        suggestions: suggestions.collect::<Option<_>>().unwrap_or_default(),
        code: code.unwrap_or_default(),
        repair,
    }
}

/// The lines that `scan --fix` would remove and add, without the test; or why it would not.
fn diff(
    analysis: &Analysis<'_>,
    entry: &Entry,
    repair: &Repair,
    is_shown: bool,
) -> Result<String, String> {
    let request = Request::new(analysis, entry, repair)?;
    let mut spelling = inline::spellings(&request)?.swap_remove(0);
    if !is_shown {
        return Ok(String::new());
    }
    spelling.tests.clear();
    let change = inline::compose(request.file, &analysis.package.edition, &[&spelling], false);
    let new = change.after.unwrap_or_default();
    let diff = similar::TextDiff::from_lines(&request.file.text, &new);
    let diff = diff.unified_diff().context_radius(0).to_string();
    let changed = diff.lines().filter(|line| line.starts_with(['+', '-']));
    Ok(changed.collect::<Vec<_>>().join("\n"))
}
