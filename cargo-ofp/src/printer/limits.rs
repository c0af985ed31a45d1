//! What a fix in place must keep to.

use ofp_core::engine::printer::{Formula, Step};

use super::body::Draft;
use super::request::Request;

/// A longer fix, comments aside, is more than a maintainer would take into their source.
const MOST_LINES: usize = 20;
/// The same for the conditions and the `let`s of one formula. Signs of trouble joined by `||` are one condition.
const MOST_TESTS: usize = 1;
const MOST_LETS: usize = 2;

/// The characters that rustfmt gets on a line, after its indent and breaking only between operands.
const LINE: usize = 72;

/// The methods that a cure may call which are not in every Rust, and the minor release of each.
const RECENT: [(&str, u32); 9] = [
    (".copysign(", 35),
    (".clamp(", 50),
    ("].map(", 55),
    (".is_subnormal(", 53),
    ("const _: () = assert!", 57),
    (".round_ties_even(", 77),
    ("midpoint(", 85),
    (".next_up(", 86),
    (".next_down(", 86),
];

/// Fails if the edits collide, are too long or intricate, or need a newer Rust than the package promises.
pub fn vet(request: &Request<'_>, draft: &mut Draft) -> Result<(), String> {
    draft
        .edits
        .retain(|(range, text)| !range.is_empty() || !text.is_empty());
    draft
        .edits
        .sort_by_key(|(range, _)| (range.start, range.end));
    draft.edits.dedup();
    if draft
        .edits
        .windows(2)
        .any(|pair| pair[0].0.end > pair[1].0.start)
    {
        return Err("its cures overlap; `cargo ofp repair` can do that".into());
    }
    let minor = request
        .rust_version
        .and_then(|v| v.split('.').nth(1)?.parse().ok());
    let code = draft.edits.iter().map(|(_, text)| text);
    let code: String = code.flat_map(|text| [text, "\n"]).collect();
    let written = code
        .lines()
        .map(str::trim)
        .filter(|it| !it.starts_with("//"));
    let lines: usize = written.map(|line| line.len().div_ceil(LINE)).sum();
    if request.is_unasked && lines > MOST_LINES {
        return Err(format!(
            "its cure takes about {lines} lines; name the function to have it all the same"
        ));
    }
    // A maintainer takes a formula that they can check by eye.
    let is_intricate = |formula: &Formula| {
        let steps = formula.all_steps();
        let tests = steps.iter().map(|it| match it {
            Step::Arm(guard, _) => guard.0.len(),
            _ => 0,
        });
        tests.sum::<usize>() > MOST_TESTS
            || steps
                .iter()
                .filter(|it| matches!(it, Step::Let(..)))
                .count()
                > MOST_LETS
    };
    let mut formulas = request.edits.iter().filter_map(|it| it.formula());
    let tries_the_original = [".is_finite()", ".is_normal()"]
        .iter()
        .any(|it| code.contains(it));
    if request.is_unasked
        && formulas.any(|it| {
            is_intricate(it)
                || tries_the_original && request.edits.iter().all(|it| it.formula().is_some())
        })
    {
        return Err("its cure needs tests or new variables that would be hard to review; name the function to have it all the same".into());
    }
    let is_too_new = |(word, since): &&(&str, u32)| {
        minor.is_some_and(|minor: u32| minor < *since) && code.contains(word)
    };
    match RECENT.iter().find(is_too_new) {
        Some((word, since)) => Err(format!(
            "it uses `{}`, which needs Rust 1.{since}, above the package's `rust-version`",
            word.trim_matches(['.', '(', ']'])
        )),
        None => Ok(()),
    }
}
