//! The sentences that the text and the page share. Code is between backticks.

use ofp_core::engine::{Cause, Replacement, Verdict};

use super::number::{exact, rough, ulps};
use super::view::{BranchView, FindingView, FunctionView, InputView};
use crate::output::count;
use crate::source::name_of;

/// A loop over data can have thousands of inputs.
const MOST_INPUTS: usize = 8;

/// A label, and what is said under it.
pub type Fact = (&'static str, String);

pub fn cause_name(cause: Cause) -> &'static str {
    match cause {
        Cause::Cancellation => "cancellation",
        Cause::Amplification => "amplification",
        Cause::Overflow => "overflow",
        Cause::Underflow => "underflow",
        Cause::Indeterminate => "indeterminate",
        Cause::Accumulation => "accumulation",
        Cause::Edge => "domain_edge",
        Cause::Library => "library",
    }
}

/// At most `most` characters of `text`, marked if that is not all.
pub fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.to_owned(),
    }
}

/// What follows the function's name in a title.
pub fn headline(view: &FunctionView) -> String {
    let Some(finding) = &view.finding else {
        return match view.verdict {
            Verdict::Accurate => format!("has no sampled error over {}", ulps(view.tolerance)),
            Verdict::PrecisionSpecific => "relies on rounding".into(),
            _ => "was not analysed".into(),
        };
    };
    let digits = match finding.digits_lost.0.round() {
        16.0.. => "all 16 digits".into(),
        digits => format!("{} of 16 digits", digits.max(1.0)),
    };
    let cause = match finding.cause {
        Cause::Amplification => "magnified rounding error",
        Cause::Indeterminate => "a removable singularity",
        Cause::Accumulation => "accumulated rounding error",
        other => cause_name(other),
    };
    let unpatched = if view.patched {
        " without its patch"
    } else {
        ""
    };
    format!("loses {digits} to {cause}{unpatched}")
}

/// What the underlined operation does wrong.
pub fn label(finding: &FindingView) -> &'static str {
    match finding.cause {
        Cause::Cancellation => "nearly equal values cancel here, leaving their rounding errors",
        Cause::Amplification => "this magnifies the rounding error of its operand",
        Cause::Overflow => "this overflows, though the result would fit",
        Cause::Underflow => "this underflows, though the result would fit",
        Cause::Indeterminate => "this gives NaN, though the function has a limit here",
        Cause::Accumulation => "rounding errors add up here",
        Cause::Edge => "rounding pushes the argument just outside this function's domain",
        Cause::Library => "this function's own result is inaccurate here",
    }
}

/// A list of the first inputs.
fn inputs(finding: &FindingView, show: impl Fn(&InputView) -> String) -> String {
    let shown = finding.input.iter().take(MOST_INPUTS);
    let mut parts: Vec<_> = shown.map(show).collect();
    if finding.input.len() > MOST_INPUTS {
        parts.push(format!("and {} more", finding.input.len() - MOST_INPUTS));
    }
    if parts.is_empty() {
        return "none".into();
    }
    parts.join(", ")
}

fn finding_facts(view: &FunctionView, finding: &FindingView) -> Vec<Fact> {
    let meaning = if view.verdict == Verdict::IllConditioned {
        "the problem itself is sensitive here: any error already in the input is magnified as much"
    } else if finding.ulps.0 <= 4.0 * finding.function_condition.0 {
        "an error of an ulp or two in the input would cost as much, so this matters only if the input is exact"
    } else {
        "the formula loses the digits, not the problem, so f64 can do better"
    };
    let conditions = format!(
        "{} for the operation, {} for the function (how much each magnifies a relative error)",
        rough(finding.operation_condition.0),
        rough(finding.function_condition.0),
    );
    let mut facts = vec![
        (
            "input",
            inputs(finding, |i| format!("{} = {}", i.name, exact(i.value.0))),
        ),
        (
            "got",
            format!("{} for `{}`", exact(finding.got.0), finding.output.text),
        ),
        (
            "true",
            format!(
                "{}, which is {} away",
                exact(finding.truth.0),
                ulps(finding.ulps.0)
            ),
        ),
        ("condition", conditions),
        ("note", meaning.into()),
    ];
    let inside = finding.inside.iter();
    facts.extend(inside.map(|callee| {
        (
            "note",
            format!("the operation is in `{callee}`, which it calls"),
        )
    }));
    facts
}

/// Everything about a function but its branches and the next step.
pub fn facts(view: &FunctionView) -> Vec<Fact> {
    let finding = view.finding.iter();
    let mut facts: Vec<_> = finding.flat_map(|f| finding_facts(view, f)).collect();
    facts.extend(view.reason.iter().map(|reason| ("reason", reason.clone())));
    for call in &view.unguarded_calls {
        let seen = count(call.arguments_seen, "argument");
        let reading = match (&call.taken_for, call.declared) {
            (Some(meaning), true) => format!("is declared as `{meaning}`, and agrees at {seen}"),
            (Some(meaning), false) => format!("was taken for `{meaning}`, by its values at {seen}"),
            (None, _) => "was not recognised, so its result counts as an input".into(),
        };
        let fact = ("call", format!("`{}` {reading}", call.call.text));
        if !facts.contains(&fact) {
            facts.push(fact);
        }
    }
    for arm in &view.unreached {
        let probed = if arm.probed {
            "; it was reached from the domain"
        } else {
            ""
        };
        let (condition, line) = (&arm.condition, arm.line);
        facts.push((
            "untested",
            format!("no test takes `{condition}` on line {line}{probed}"),
        ));
    }
    facts.extend(view.notes.iter().map(|note| ("note", note.clone())));
    facts.extend(settlement(view).map(|how| ("status", how)));
    facts
}

/// How the user has dealt with the finding.
pub fn settlement(view: &FunctionView) -> Option<String> {
    let patch = view.patch.as_ref().filter(|_| view.patched);
    let edited = |edited| {
        if edited {
            ", which has been edited"
        } else {
            ""
        }
    };
    (patch.map(|patch| format!("patched by {}{}", patch.file, edited(patch.edited))))
        .or_else(|| Some(format!("accepted: {}", view.accepted.as_ref()?)))
        .or_else(|| Some(format!("dealt with in `{}`", view.covered_by.as_ref()?)))
}

/// The next command to run.
pub fn help(view: &FunctionView) -> Option<String> {
    let arguments = &view.arguments;
    match view.verdict {
        _ if view.is_settled() || view.stale().is_some() || !view.errors.is_empty() => None,
        Verdict::Repairable | Verdict::IllConditioned if view.lines.is_none() => Some(
            "a macro generates it, so it cannot be patched; move the arithmetic into a plain \
             guarded function, or add `accept = \"why\"` to its attribute"
                .into(),
        ),
        Verdict::Repairable => Some(format!("run `cargo ofp repair {arguments}`")),
        Verdict::IllConditioned => Some(format!(
            "`cargo ofp repair {arguments}` looks for a patch that is accurate for exact inputs"
        )),
        _ => None,
    }
}

/// When a branch is taken.
pub fn condition(branch: &BranchView) -> String {
    let runs = branch.conditions.chunk_by(|a, b| a.inside == b.inside);
    let runs = runs.map(|run| {
        let arms: Vec<_> = run.iter().map(|c| format!("`{}`", c.condition)).collect();
        let callee = run[0].inside.as_deref().map(name_of);
        callee.map_or(String::new(), |name| format!("in {name}, ")) + &arms.join(", ")
    });
    let conditions = runs.collect::<Vec<_>>().join("; ");
    if conditions.is_empty() {
        return "always".into();
    }
    conditions
}

/// The function's condition number for each input.
pub fn by_argument(finding: &FindingView) -> String {
    let conditions = inputs(finding, |input| {
        format!("{} for {}", rough(input.condition.0), input.name)
    });
    format!("the function's condition is {conditions}")
}

/// A branch's worst operation and its condition numbers, or why it has none.
pub fn worst(branch: &BranchView) -> String {
    let worst = branch.worst.iter().map(|worst| {
        format!(
            "worst {}, at `{}` (condition {}); {}",
            ulps(worst.ulps.0),
            worst.operation.text,
            rough(worst.operation_condition.0),
            by_argument(worst),
        )
    });
    worst
        .chain(branch.reason.clone())
        .collect::<Vec<_>>()
        .join("; ")
}

/// The errors before and after one replacement, then its regions.
pub fn replacement_facts(replacement: &Replacement) -> Vec<Fact> {
    let errors = format!(
        "{} before, {} after (the worst of {})",
        ulps(replacement.ulps_before),
        ulps(replacement.ulps_after),
        count(replacement.inputs_verified, "sampled input"),
    );
    let regions = replacement.regions.iter();
    let regions = regions.map(|(condition, method)| ("where", format!("{condition}: {method}")));
    [("error", errors)].into_iter().chain(regions).collect()
}

/// How many functions have each verdict.
pub fn tally<'a>(views: impl Iterator<Item = &'a FunctionView> + Clone) -> String {
    use Verdict::{Accurate, IllConditioned, NotAnalysed, PrecisionSpecific, Repairable};
    let part = |verdict: Verdict| {
        let these = views.clone().filter(|view| view.verdict == verdict);
        let patched = these.clone().filter(|view| view.patched).count();
        let accepted = these
            .clone()
            .filter(|v| v.finding.is_some() && v.is_settled() && !v.patched);
        let settled = [
            (patched, "patched"),
            (accepted.count(), "accepted or dealt with in a callee"),
        ];
        let settled = settled.iter().filter(|(number, _)| *number > 0);
        let settled: Vec<_> = settled
            .map(|(number, how)| format!("{number} {how}"))
            .collect();
        match (these.count(), verdict.name()) {
            (0, _) => None,
            (number, name) if settled.is_empty() => Some(format!("{number} {name}")),
            (number, name) => Some(format!("{number} {name} ({})", settled.join(", "))),
        }
    };
    let verdicts = [
        Repairable,
        IllConditioned,
        PrecisionSpecific,
        Accurate,
        NotAnalysed,
    ];
    let parts: Vec<_> = verdicts.into_iter().filter_map(part).collect();
    let all = count(views.count(), "guarded function");
    format!("{all}: {}", parts.join(", "))
        .trim_end_matches([':', ' '])
        .into()
}
