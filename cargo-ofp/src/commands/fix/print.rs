//! Tells the user what was fixed in place.

use super::{Attempt, Job};
use crate::output::{self, BOLD, GREEN, YELLOW, count};
use crate::report::wording;
use crate::testing::TestChanges;

/// Prints a few lines for each function, and a summary. `tests` is given if the crate's were run.
pub fn outcome(job: &Job<'_>, fixes: &[Attempt<'_>], tests: Option<&TestChanges>) {
    let (fixed, unfixed): (Vec<_>, Vec<_>) = fixes.iter().partition(|fix| fix.is_live());
    let verb = if job.dry_run { "would fix" } else { "fixed" };
    for fix in &fixed {
        let finding = fix.entry.diagnosis.finding();
        let mut lines = vec![wording::effect(finding, &fix.repair)];
        if job.verbose || job.was_named {
            lines.extend(fix.remarks.iter().map(|remark| format!("note: {remark}")));
        }
        if !fix.spellings[0].tests.first().is_some_and(|t| t.is_kept) {
            lines.push("note: no regression test was added, since OFP cannot call it".into());
        }
        for (failure, pin) in &fix.pinned {
            lines.push(format!("note: update the test {failure}: {pin}"));
        }
        paragraph(format!("{GREEN}{verb}{GREEN:#}"), fix, &lines);
    }
    for fix in &unfixed {
        let shown = if job.verbose || job.was_named {
            usize::MAX
        } else {
            1
        };
        let lines: Vec<_> = fix.remarks.iter().take(shown).cloned().collect();
        paragraph(format!("{YELLOW}not fixed{YELLOW:#}"), fix, &lines);
    }
    tests.inspect(|tests| tests.print_unjudged());
    let pinned: usize = fixed.iter().map(|fix| fix.pinned.len()).sum();
    let next = match (fixed.len(), pinned, tests) {
        (0, ..) => "Nothing changed.".into(),
        _ if job.dry_run => "Nothing was written, compiled or tested.".into(),
        (_, 0, Some(tests)) if tests.is_conclusive() => {
            tests.summary() + " Next: read the diff, and commit."
        }
        (_, 0, Some(tests)) => tests.summary() + " Next: run `cargo test`, and commit.",
        (_, 0, None) => "Next: run `cargo test`, and commit.".into(),
        _ => format!(
            "Next: update the wrong value in {}, and commit.",
            count(pinned, "test")
        ),
    };
    let done = if job.dry_run { "to fix" } else { "fixed" };
    let tally = match (fixes.len(), unfixed.len()) {
        (0, _) if job.was_named => "There is no finding to fix.".into(),
        (0, _) if job.only_serious => "There is no serious finding to fix.".into(),
        (0, _) => "There is no finding to fix.".into(),
        (_, 0) => format!("{} {done}.", count(fixed.len(), "function")),
        (_, left) => format!("{} {done}, {left} not.", count(fixed.len(), "function")),
    };
    output::say(format_args!("{BOLD}{tally}{BOLD:#} {next}"));
}

fn paragraph(verb: String, fix: &Attempt<'_>, lines: &[String]) {
    let function = &fix.analysis.record.functions[fix.entry.function];
    let file = fix.analysis.workspace.show(function.file.as_ref());
    let path = crate::index::local_path(fix.path());
    output::paragraph(&format!("{verb} `{path}` in {file}"), lines);
}
