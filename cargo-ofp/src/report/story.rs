//! What `explain` prints of one call.

use annotate_snippets::{Group, Level};
use ofp_core::engine::{Role, Step, Story, TrueResult, TrueValue};
use ofp_core::model::FloatType;

use super::text::{has_room, render, snippet, with_facts};
use super::view::Spot;
use super::viewer::Viewer;
use super::{inputs, wording};
use crate::explain::Explained;
use crate::judge::Analysis;
use crate::number::{exact, rough, ulps};
use crate::output::{BOLD, WIDTH};

/// A longer result is cut short.
const MOST_SHOWN: usize = 200;

/// As `Debug` prints it, which is how the user met it.
fn number(value: f64, float: FloatType) -> String {
    match value.is_finite() {
        true => exact(value, float),
        false => value.to_string(),
    }
}

fn values(step: &Step) -> String {
    let got = number(step.got, step.float);
    let truth = match &step.truth {
        _ if let Role::Decides(answer) = step.role => {
            return format!("is {answer}, where exact arithmetic gives {}", !answer);
        }
        _ if step.role == Role::Given => return format!("is {got}"),
        TrueValue::Undefined => return format!("is {got}, and has no true value"),
        TrueValue::OutOfRange(text) => text.clone(),
        TrueValue::Near(near, _) if *near != step.got => number(*near, step.float),
        TrueValue::Near(_, 0.0) => return format!("is {got}, which is exact"),
        TrueValue::Near(_, rest) if *rest < 0.0 => format!("{got} - {}", rough(-rest)),
        TrueValue::Near(_, rest) => format!("{got} + {}", rough(*rest)),
    };
    format!("is {got}, where the true value is {truth}")
}

fn label(step: &Step) -> &'static str {
    match step.role {
        Role::Rounds => "this is rounded, and the loss shows later",
        Role::Operand => "",
        Role::Loses(cause) => wording::label_of(cause),
        Role::Breaks => "this breaks down on what was lost before",
        Role::Undefined if step.truth == TrueValue::Undefined => {
            "rounding is not at fault: this has no value at these operands"
        }
        Role::Undefined => "the result is too large for its type",
        Role::Given => "it is so before any arithmetic that was followed",
        Role::Decides(_) => "rounding decides this",
        Role::Borderline => {
            "this is a near tie, which the last digits of the arguments decide; allow a tolerance"
        }
        Role::Whole => "rounding decides which whole number this is",
    }
}

/// What is said of the result, after "is 0.5".
fn verdict(story: &Story, is_alone: bool) -> String {
    let Some(worst) = story.worst else {
        return match story.steps.is_empty() {
            true => ", and rounding decided nothing in the code that OFP follows".into(),
            false => ", and rounding decided a step on the way".into(),
        };
    };
    let TrueResult {
        got, truth, float, ..
    } = worst;
    let part = if is_alone {
        String::new()
    } else {
        format!(" of its {}", number(got, float))
    };
    match story.steps.is_empty() {
        true if worst.ulps() == 0.0 => ", which is right to the last digit".into(),
        true if worst.ulps() <= 8.0 => format!(", which is right to within {}", ulps(worst.ulps())),
        true => format!(
            ", which is right to {} of {} digits",
            (float.digits() - worst.digits_lost()).floor(),
            float.digits()
        ),
        false if truth.is_finite() => {
            format!(", where the true value{part} is {}", number(truth, float))
        }
        false => format!(", and there is no finite true value{part}"),
    }
}

/// The expression, its result, and whether that is right.
pub fn headline(expression: &str, explained: &Explained) -> String {
    let shown = match &*explained.shown {
        "" => "a value that cannot be printed".into(),
        shown => wording::shortened(shown, MOST_SHOWN),
    };
    let rest = match &explained.story {
        Ok(story) => verdict(story, !explained.has_parts()),
        Err(why) => format!(", and OFP cannot tell whether that is right: {why}"),
    };
    let assumed = match (&explained.story, explained.assumed.len()) {
        (Err(_), _) | (_, 0) => String::new(),
        _ => format!(
            ", taking {} as exact",
            inputs::listed(explained.assumed.clone(), 3)
        ),
    };
    format!(
        "`{}` is {shown}{rest}{assumed}",
        wording::shortened(expression, MOST_SHOWN)
    )
}

/// That, and each step at its source line.
pub fn text(expression: &str, explained: &Explained, analysis: &Analysis<'_>) -> String {
    let title = headline(expression, explained);
    let Some(story) = explained
        .story
        .as_ref()
        .ok()
        .filter(|it| !it.steps.is_empty())
    else {
        return title;
    };
    let viewer = Viewer::new(analysis);
    let spots = Vec::from_iter(story.steps.iter().map(|step| {
        let (whole, operator) = (viewer.site(step.at, false), viewer.site(step.at, true));
        let is_one_line = whole
            .source
            .as_ref()
            .is_some_and(|(file, range)| file.line_of(range.end) == whole.line);
        let is_marked_whole = is_one_line && matches!(step.role, Role::Rounds | Role::Operand);
        match if is_marked_whole { whole } else { operator } {
            spot if step.at.function != explained.function => spot,
            spot => Spot {
                file: "the expression".into(),
                line: 1,
                column: 1,
                source: None,
                ..spot
            },
        }
    }));
    let mut groups = Vec::new();
    for (step, spot) in story.steps.iter().zip(&spots) {
        let title = Level::NOTE.secondary_title(match spot.text.len() <= WIDTH / 3 {
            true => format!("`{}` {}", spot.text, values(step)),
            false => format!("this {}", values(step)),
        });
        groups.push(
            match has_room(spot, label(step)) || label(step).is_empty() {
                true => title.element(snippet(spot, label(step))),
                false => with_facts(
                    title.element(snippet(spot, "")),
                    [("cause", label(step).into())],
                ),
            },
        );
    }
    if story
        .worst
        .is_some_and(|it| it.got.is_finite() && it.forced.is_finite() && it.excess() <= 4.0)
    {
        let note = "a change in the last digit of the arguments would move the result as far, so this matters only if they are exact";
        groups.push(Group::with_title(Level::NOTE.secondary_title(note)));
    }
    format!("{BOLD}{title}{BOLD:#}\n\n{}", render(&groups))
}
