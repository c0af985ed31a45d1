//! The lints of `clippy::pedantic` that a piece of generated code sets off on purpose.

use crate::engine::graph::resembles_constant;

/// Clippy's limits.
const MOST_ARGUMENTS: usize = 7;
const MOST_SINGLE_LETTERS: usize = 4;

/// The `#[allow]` line that `code` needs, if any. `names` are the variables that it binds.
pub fn allowances(code: &str, names: &[String]) -> String {
    let lines: Vec<_> = code
        .lines()
        .map(|line| line.split("//").next().unwrap_or_default())
        .collect();
    let code = lines.join("\n");
    let digits = code.replace('_', "");
    let compares = |symbol: &str| {
        code.match_indices(symbol)
            .any(|(at, _)| !code[at..].starts_with(&format!("{symbol}0.0 ")))
    };
    let is_alike = |(k, a): (usize, &String)| {
        let is_near =
            |b: &String| a != b && a.len().min(b.len()) > 3 && strsim::levenshtein(a, b) == 1;
        names[..k].iter().any(is_near)
    };
    let is_range = |condition: &str| condition.contains(" >= ") && condition.contains(" <");
    let arguments = code
        .split_once(") ->")
        .map_or(0, |(signature, _)| signature.matches(':').count());
    let lints = [
        (
            "approx_constant",
            digits
                .split(|c: char| !c.is_ascii_digit() && c != '.')
                .any(resembles_constant),
        ),
        (
            "cast_possible_truncation",
            code.contains(" as f32") || code.contains(" as i32"),
        ),
        ("float_cmp", compares(" == ") || compares(" != ")),
        (
            "manual_midpoint",
            code.contains(") / 2.0") && code.contains(" + "),
        ),
        ("manual_range_contains", code.split('{').any(is_range)),
        (
            "many_single_char_names",
            names.iter().filter(|name| name.len() == 1).count() > MOST_SINGLE_LETTERS,
        ),
        (
            "neg_cmp_op_on_partial_ord",
            lines
                .iter()
                .any(|line| line.contains("!(") && line.contains("EPSILON")),
        ),
        ("similar_names", names.iter().enumerate().any(is_alike)),
        ("too_many_arguments", arguments > MOST_ARGUMENTS),
        (
            "unnecessary_wraps",
            code.contains("-> Option") && !code.contains("None") && !code.contains("rounded()"),
        ),
    ];
    let needed = lints.iter().filter(|lint| lint.1);
    needed
        .map(|lint| format!("#[allow(clippy::{})]\n", lint.0))
        .collect()
}
