//! Withdraws the fixes that make the compiled crate worse at some call.

use anyhow::Result;
use rayon::prelude::*;

use super::{Attempt, Job, changes};
use crate::compile::Built;
use crate::edit::Change;
use crate::judge::contained;
use crate::output;
use crate::runner::Before;

/// Builds the drivers with some changes to the source.
pub type Rebuild<'a> = &'a dyn Fn(&[Change]) -> Result<Built>;

/// For each fix, calls through its function as the code is now.
pub fn record(fixes: &[Attempt<'_>]) -> Vec<Vec<Before>> {
    let record = |fix: &Attempt<'_>| {
        let runner = fix.analysis.runner.as_ref().filter(|_| fix.is_live())?;
        let shown = fix
            .entry
            .reproducers
            .iter()
            .map(|(_, call)| call.clone())
            .collect();
        contained(|| runner.before(&fix.analysis.subject(fix.entry.function), shown)).ok()
    };
    fixes
        .par_iter()
        .with_max_len(1)
        .map(|fix| record(fix).unwrap_or_default())
        .collect()
}

/// Makes those calls again with the fixes, and returns how many fixes that withdraws.
pub fn withdraw_harmful(
    job: &Job<'_>,
    fixes: &mut [Attempt<'_>],
    before: &[Vec<Before>],
) -> Result<usize> {
    let live: Vec<_> = (0..fixes.len()).filter(|&it| fixes[it].is_live()).collect();
    let Some(rebuild) = job
        .rebuild
        .filter(|_| live.iter().any(|&it| !before[it].is_empty()))
    else {
        return Ok(0);
    };
    output::status("Comparing", "the compiled crate with and without the fixes");
    let built = rebuild(&changes(fixes.iter(), false))?;
    let mut harms = Vec::new();
    for &index in &live {
        let (fix, calls) = (&fixes[index], Vec::from_iter(&before[index]));
        let judged = fix
            .analysis
            .runner
            .as_ref()
            .and_then(|it| it.after(&calls, &built.executables));
        let Some(judged) = judged.filter(|_| built.errors.is_empty()) else {
            harms.push((
                0,
                vec![index],
                "its fix could not be run against the code as it was".into(),
            ));
            continue;
        };
        for (call, harm) in calls.iter().zip(judged) {
            let is_passed = |other: &usize| {
                fixes[*other].package == fix.package
                    && call
                        .functions
                        .contains(&(fixes[*other].entry.function as u32))
            };
            let passed: Vec<_> = [index]
                .into_iter()
                .chain(
                    live.iter()
                        .copied()
                        .filter(|it| *it != index)
                        .filter(is_passed),
                )
                .collect();
            harms.extend(harm.map(|harm| (passed.len(), passed, format!("with its fix, {harm}"))));
        }
    }
    // A call through several fixes is put down to one that is harmful by itself, if there is one.
    harms.sort_by_key(|(count, ..)| *count);
    for (_, passed, why) in harms {
        if passed.iter().all(|&it| fixes[it].is_live()) {
            fixes[passed[0]].withdraw(why);
        }
    }
    Ok(live.iter().filter(|&&it| !fixes[it].is_live()).count())
}
