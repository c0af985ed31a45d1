//! The sentences that the text and the page share. Code is between backticks.

use ofp_core::engine::{Basis, Cause, Edit, Finding, Origin, Repair, Verdict};

use super::view::{BranchView, FindingView, FunctionView, cause_name};
use super::{causes, inputs};
use crate::index::{local_path, name_of};
use crate::number::{exact, rough, ulps};
use crate::output::count;

/// A label, and what is said under it.
pub type Fact = (&'static str, String);

/// What accuracy is lost to.
pub fn cause_in_words(cause: Cause) -> &'static str {
    match cause {
        Cause::Amplification => "magnified rounding error",
        Cause::Indeterminate => "a removable singularity",
        Cause::Accumulation => "accumulated rounding error",
        Cause::Edge => "rounding at the edge of a domain",
        Cause::Library => "an inaccurate library function",
        other => cause_name(other),
    }
}

/// The end of a function's path: its name, after its type if it is a method.
pub fn short_name(view: &FunctionView) -> &str {
    let path = local_path(&view.path);
    let mut starts = path.rmatch_indices("::").map(|(at, _)| at + 2).chain([0]);
    let name = starts.next().unwrap_or(0);
    let owner = starts
        .next()
        .filter(|&at| path[at..].starts_with(char::is_uppercase));
    &path[owner.unwrap_or(name)..]
}

/// At most `most` characters of `text`, marked if that is not all.
pub fn shortened(text: &str, most: usize) -> String {
    match text.chars().count() > most {
        true => text
            .chars()
            .take(most.saturating_sub(3))
            .chain("...".chars())
            .collect(),
        false => text.to_owned(),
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
    let all = finding.float.digits();
    let loss = match (finding.digits_lost.0.round(), finding.got.0) {
        _ if finding.basis == Basis::Comparison => "decides wrongly through".into(),
        _ if finding.basis == Basis::Whole => "gives the wrong whole number through".into(),
        (_, got) if got.is_nan() => "gives NaN through".into(),
        (_, got) if got.is_infinite() && finding.truth.0.is_finite() => {
            "gives infinity through".into()
        }
        (digits, _) if digits >= all => format!("loses all {all} digits to"),
        (..3.0, _) if let Some(bound) = finding.broken_bound => {
            format!(
                "oversteps its bound of {} through",
                exact(bound.0, finding.float)
            )
        }
        (digits, _) => format!("loses {} of {all} digits to", digits.max(1.0)),
    };
    let cause = cause_in_words(finding.cause);
    let unpatched = if view.patched {
        " without its patch"
    } else {
        ""
    };
    format!("{loss} {cause}{unpatched}")
}

/// What the underlined operation does wrong.
pub fn label(finding: &FindingView) -> &'static str {
    label_of(finding.cause)
}

/// The same for a cause.
pub fn label_of(cause: Cause) -> &'static str {
    match cause {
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

/// The input at which the function fails, and how.
pub fn evidence(finding: &FindingView) -> Vec<Fact> {
    let float = finding.float;
    let origin = match finding.origin {
        _ if finding.basis == Basis::FailingTest => "from a test that fails",
        _ if finding.basis == Basis::Extreme => "far beyond the tested range",
        Origin::Test => "from a test",
        Origin::Range => "within the tested or declared range",
        Origin::Beyond => "beyond the tested range",
    };
    let (got, truth) = (
        exact(finding.got.0, float),
        exact(float.round(finding.truth.0), float),
    );
    let error = match finding.broken_bound {
        Some(bound) => format!(", and never passes {}", exact(bound.0, float)),
        None if finding.got.0.is_finite() => format!(", {} away", ulps(finding.ulps.0)),
        None => String::new(),
    };
    let mut input = ("input", format!("{} ({origin})", inputs::values(finding)));
    let got = (
        "got",
        match (finding.basis, finding.got.0 != 0.0) {
            (Basis::Comparison, got) => format!(
                "{got} for `{}`, where exact arithmetic gives {}",
                finding.output.text, !got
            ),
            (Basis::Whole, _) => format!(
                "{} for `{}`, where exact arithmetic gives {}",
                finding.got.0, finding.output.text, finding.truth.0
            ),
            _ => format!("{got}, where the true value is {truth}{error}"),
        },
    );
    let Some(shown) = &finding.reproducer else {
        return vec![input, got];
    };
    if shown.is_direct {
        input = ("call", format!("`{}`", shown.call));
        return vec![input, got];
    }
    let [outer, truth] =
        [shown.got, shown.truth].map(|it| exact(shown.float.round(it.0), shown.float));
    vec![
        input,
        got,
        (
            "call",
            format!("`{}` then gives {outer} for {truth}", shown.call),
        ),
    ]
}

/// The functions that show a finding besides the one that is to be fixed.
pub fn shown_by(others: &[&FunctionView]) -> Option<Fact> {
    const NAMED: usize = 4;
    let names = others.iter().map(|view| format!("`{}`", short_name(view)));
    (!others.is_empty()).then(|| ("also in", inputs::listed(names.collect(), NAMED)))
}

/// Says where the operation is, if the function does not hold it.
pub fn inside(finding: &FindingView) -> Option<Fact> {
    if finding.in_dependency {
        let call = &finding.operation.text;
        return Some((
            "note",
            format!(
                "the operation is inside another crate's code for `{call}`, which OFP never edits"
            ),
        ));
    }
    let callee = finding.inside.as_ref()?;
    Some((
        "note",
        format!("the operation is in `{callee}`, which it calls"),
    ))
}

fn finding_facts(view: &FunctionView, finding: &FindingView) -> Vec<Fact> {
    let meaning = if finding.basis == Basis::Comparison && finding.excess.0 < 1.0 {
        "the input lies within an ulp of the boundary, so this matters only where answers must agree with one another".into()
    } else if view.verdict == Verdict::IllConditioned {
        "the problem itself is sensitive here: any error already in the input is magnified as much"
            .into()
    } else if finding.ulps.0 <= 4.0 * finding.function_condition.0 && finding.broken_bound.is_none()
    {
        "an error of an ulp or two in the input would cost as much, so this matters only if the input is exact".into()
    } else {
        let float = finding.float.name();
        format!("the formula loses the digits, not the problem, so {float} can do better")
    };
    let conditions = format!(
        "{} for the operation, {} for the function (how much each magnifies a relative error)",
        rough(finding.operation_condition.0),
        rough(finding.function_condition.0),
    );
    let mut facts = evidence(finding);
    facts.push(("for", format!("`{}`", finding.output.text)));
    facts.extend([("condition", conditions), ("note", meaning)]);
    facts.extend(inside(finding));
    facts
}

/// Up to `most` of the findings after the first: where each is, and what shows it.
pub fn further(view: &FunctionView, most: usize) -> Vec<Fact> {
    let describe = |finding: &FindingView| {
        let (at, cause) = (&finding.operation, cause_in_words(finding.cause));
        let place = match &finding.inside {
            Some(_) => format!("at {}:{}", at.file, at.line),
            None => format!("on line {}", at.line),
        };
        let also = (
            "also",
            format!("`{}` {place} goes wrong through {cause}", at.text),
        );
        [also].into_iter().chain(evidence(finding))
    };
    let hidden = view.findings.len().saturating_sub(1).saturating_sub(most);
    let rest = (hidden > 0).then(|| ("also", format!("{hidden} more; --verbose shows all")));
    view.findings
        .iter()
        .skip(1)
        .take(most)
        .flat_map(describe)
        .chain(rest)
        .collect()
}

/// Everything about a function but its branches and the next step.
pub fn facts(view: &FunctionView) -> Vec<Fact> {
    let finding = view.finding.iter();
    let mut facts: Vec<_> = finding.flat_map(|f| finding_facts(view, f)).collect();
    facts.extend(further(view, usize::MAX));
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
            if view.is_scan {
                "; OFP reached it"
            } else {
                "; it was reached from the domain"
            }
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

/// The next command to run; or why there is none.
pub fn help(view: &FunctionView) -> Option<Fact> {
    let command = match view.is_scan {
        true => format!("`cargo ofp scan {} --fix`", view.arguments),
        false => format!("`cargo ofp repair {}`", view.arguments),
    };
    let remark = view.fix.as_ref().and_then(|fix| fix.repair.remarks.first());
    let help = match view.verdict {
        _ if view.is_settled() || view.stale().is_some() || !view.errors.is_empty() => return None,
        _ if view.finding.is_none() => return None,
        _ if view.is_unfixable() => {
            return Some(("no fix", remark.cloned().unwrap_or("none was found".into())));
        }
        _ if view.lines.is_none() && !view.is_scan => {
            "a macro writes it, so OFP cannot edit it; move the arithmetic into a plain function"
                .into()
        }
        Verdict::IllConditioned => {
            format!("{command} looks for a fix that is accurate for exact inputs")
        }
        _ => format!("run {command}"),
    };
    Some(("help", help))
}

/// What a patch does at the finding's input, if that is known, and what it costs.
pub fn effect(finding: Option<&Finding>, repair: &Repair) -> String {
    let before = finding.map(|finding| match finding.got {
        got if got.is_finite() => format!("{} off", ulps(finding.ulps)),
        got => got.to_string(),
    });
    outcome(before, repair)
}

/// What a fix costs, if it takes so many times as long.
pub fn cost(ratio: f64) -> String {
    match rough(ratio).as_str() {
        "0" | "1" => "costs about the same".into(),
        times => format!("costs about {times} times as much"),
    }
}

/// What a fix does, given how wrong the result was.
pub fn outcome(before: Option<String>, repair: &Repair) -> String {
    let edits = repair.patch.iter().flat_map(|patch| &patch.edits);
    let cost = cost(edits.map(|r| r.cost).fold(0.0, f64::max));
    let error = before.map(|before| match repair.ulps_after {
        Some(after) => format!(
            "at the reported input, {before} before and {} after",
            ulps(after)
        ),
        None => "its effect at the reported input is not known".into(),
    });
    Vec::from_iter(error.into_iter().chain([cost])).join("; ")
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

/// A branch's worst operation and its condition numbers, or why it has none.
pub fn worst(branch: &BranchView) -> String {
    let worst = branch.worst.iter().map(|worst| {
        format!(
            "worst {}, at `{}` (condition {}); {}",
            ulps(worst.ulps.0),
            worst.operation.text,
            rough(worst.operation_condition.0),
            inputs::conditions(worst),
        )
    });
    worst
        .chain(branch.reason.clone())
        .collect::<Vec<_>>()
        .join("; ")
}

/// The errors before and after one edit, then its regions.
pub fn edit_facts(edit: &Edit) -> Vec<Fact> {
    let errors = format!(
        "of this expression in its regions, {} without the patch and {} with it (the worst of {})",
        ulps(edit.ulps_before),
        ulps(edit.ulps_after),
        count(edit.inputs_verified, "sampled input"),
    );
    let regions = edit.regions.iter();
    let regions = regions.map(|(condition, method)| match condition.as_str() {
        "always" => ("always", method.clone()),
        "otherwise" => ("else", method.clone()),
        _ => ("where", format!("{condition}: {method}")),
    });
    [("error", errors)].into_iter().chain(regions).collect()
}

/// How many root causes there are of each severity; `None` if there is no open finding.
pub fn severities(views: &[FunctionView]) -> Option<String> {
    let causes = causes::of(views);
    let serious = causes.iter().filter(|cause| cause.is_serious()).count();
    let (minor, findings) = (causes.len() - serious, count(serious, "serious finding"));
    (!causes.is_empty()).then(|| format!("{findings}, {minor} minor"))
}

/// The share of a scan's functions and arms that were run.
pub fn coverage(views: &[FunctionView]) -> Option<String> {
    let called = views.iter().filter(|view| view.is_called);
    let taken =
        |view: &FunctionView| view.arms - view.unreached.iter().filter(|arm| !arm.probed).count();
    let (ran, took) = (called.clone().count(), called.map(taken).sum::<usize>());
    let share = |part: usize, all: usize, noun: &str| {
        format!("{part} of {} ({}%)", count(all, noun), 100 * part / all)
    };
    let arms: usize = views.iter().map(|view| view.arms).sum();
    views.iter().any(|view| view.is_scan).then(|| {
        let of_arms = (arms > 0).then(|| format!(" and {}", share(took, arms, "arm")));
        let rest = if ran < views.len() || took < arms {
            "; --verbose names the rest"
        } else {
            ""
        };
        format!(
            "ran {}{}{rest}",
            share(ran, views.len(), "function"),
            of_arms.unwrap_or_default()
        )
    })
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
    let is_scan = views.clone().any(|view| view.is_scan);
    let all = count(
        views.count(),
        if is_scan {
            "function"
        } else {
            "guarded function"
        },
    );
    format!("{all}: {}", parts.join(", "))
        .trim_end_matches([':', ' '])
        .into()
}
