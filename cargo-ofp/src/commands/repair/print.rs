//! Tells the user what `repair` did.

use ofp_core::engine::Verdict;

use super::Work;
use super::decide::{Decision, Step};
use crate::arguments::Repair;
use crate::output::{self, BOLD, GREEN, RED, YELLOW, count};
use crate::patches::Plan;
use crate::report::wording;

/// Prints a paragraph for each function that needs one, and a summary.
pub fn outcome(work: &[Work<'_>], changed: usize, options: &Repair) {
    let dry_run = options.dry_run;
    for work in work {
        let plan = work.plan();
        for step in &work.steps {
            paragraph(step, &plan, options);
        }
        let released = crate::commands::describe_released(work.analysis.workspace, &plan, dry_run);
        released.iter().for_each(output::say);
    }
    let steps = || work.iter().flat_map(|work| &work.steps);
    let number = |is: fn(&Step<'_>) -> bool| steps().filter(|step| is(step)).count();
    let written = number(|step| step.patch().is_some());
    let tallies = [
        (written, if dry_run { "to patch" } else { "patched" }),
        (
            number(|s| matches!(s.decision, Decision::Current)),
            "already patched",
        ),
        (
            number(|s| matches!(s.decision, Decision::Remove)),
            "no longer patched",
        ),
        (
            number(|s| matches!(s.decision, Decision::Refused)),
            "not patched",
        ),
        (
            number(|s| matches!(s.decision, Decision::Blocked)),
            "blocked",
        ),
    ];
    let tallies = tallies.iter().filter(|(number, _)| *number > 0);
    let tallies: Vec<_> = tallies.map(|(n, what)| format!(", {n} {what}")).collect();
    let files = match (changed, dry_run) {
        (0, _) => "Nothing changed.".into(),
        (_, true) => format!(
            "{} would change; nothing was written.",
            count(changed, "file")
        ),
        (_, false) if options.test => format!("{} changed.", count(changed, "file")),
        (_, false) => format!(
            "{} changed. Next: run `cargo test`, and commit.",
            count(changed, "file")
        ),
    };
    let functions = count(steps().count(), "function");
    output::say(format_args!(
        "{BOLD}{functions}{}.{BOLD:#} {files}",
        tallies.concat()
    ));
    match number(|step| step.entry.is_outdated) {
        0 => {}
        outdated => output::warn(format_args!(
            "{} changed since the tests ran; run `cargo test`, then this again",
            count(outdated, "function")
        )),
    }
}

fn paragraph(step: &Step<'_>, plan: &Plan<'_>, options: &Repair) {
    let (was_named, dry_run) = (!options.functions.is_empty(), options.dry_run);
    let in_full = was_named || options.verbose;
    let Step {
        analysis, entry, ..
    } = step;
    let function = step.function();
    let path = &function.path;
    let mut lines = Vec::new();
    let title = match &step.decision {
        Decision::Write(repair) => {
            lines.push(wording::effect(entry.diagnosis.finding(), repair));
            let edits = repair.patch.iter().flat_map(|patch| &patch.edits);
            for edit in edits.filter(|_| in_full) {
                let site = function.sites.get(edit.splice.site as usize);
                lines.extend(site.map(|site| format!("`{}`", site.text)));
                let facts = wording::edit_facts(edit).into_iter();
                lines.extend(facts.map(|(name, text)| format!("  {name} {text}")));
            }
            let name = plan.name_for(entry.function).map_or("", String::as_str);
            let file = analysis.workspace.show(&plan.folder.path_of(name));
            let verb = if dry_run { "would patch" } else { "patched" };
            format!("{GREEN}{verb}{GREEN:#} `{path}` in {file}")
        }
        Decision::Refused => format!("{YELLOW}not patched{YELLOW:#} `{path}`"),
        Decision::Remove => {
            let verdict = entry.diagnosis.verdict.name();
            format!("{YELLOW}no longer patched{YELLOW:#} `{path}`, whose verdict is {verdict}")
        }
        Decision::Blocked => format!("{RED}blocked{RED:#} `{path}`"),
        Decision::Current if was_named || !step.remarks.is_empty() => {
            format!("`{path}` already has a current patch")
        }
        Decision::Nothing if was_named => {
            lines.extend(entry.diagnosis.reason.clone());
            match &function.options.accept {
                Some(why) if entry.has_finding() => {
                    format!("`{path}` is accepted ({why}); delete `accept` to have it patched")
                }
                _ => format!(
                    "`{path}` is {}, so it gets no patch",
                    entry.diagnosis.verdict.name()
                ),
            }
        }
        _ => return,
    };
    let shown = match &step.decision {
        _ if in_full => usize::MAX,
        // Only that the old patch was stale.
        Decision::Write(repair) => step.remarks.len() - repair.remarks.len(),
        Decision::Refused => 1,
        _ => usize::MAX,
    };
    let remarks = step.remarks.iter().take(shown);
    lines.extend(remarks.map(|remark| format!("note: {remark}")));
    let is_refused = matches!(step.decision, Decision::Refused);
    if in_full && is_refused && entry.diagnosis.verdict == Verdict::Repairable {
        let arguments = analysis.arguments_for(entry.function);
        lines.push(format!(
            "help: to keep it as it is, run `cargo ofp accept {arguments} --reason \"...\"`"
        ));
    }
    output::paragraph(&title, &lines);
}
