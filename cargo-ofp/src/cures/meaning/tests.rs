//! The check alone, on rewrites that are right and on ones that only look so.

use super::Meaning;
use crate::index::items::Items;
use crate::interpreter::lab::Lab;

/// What is said of `f` once each of these texts in it is replaced.
fn change(source: &str, edits: &[(&str, &str)]) -> Option<String> {
    let sources = Items::of_text(source);
    let original = sources.functions("f")[0];
    let text = edits.iter().fold(
        original.home.text[original.range()].to_string(),
        |text, (old, new)| {
            assert!(text.contains(old), "no `{old}` in {text}");
            text.replace(old, new)
        },
    );
    let lab = Lab::new(&sources, original);
    match Meaning::of(&lab) {
        Ok(meaning) => meaning.change(&original.beside(&text).unwrap()),
        Err(why) => Some(why),
    }
}

/// A variance with these parameters, first lines of a step, and lines after the loop.
fn variance(parameters: &str, step: &str, after: &str) -> String {
    format!(
        "const PRIOR: f64 = 0.0;
        fn f(xs: &[f64], {parameters}) -> (f64, f64) {{
            let (mut n, mut s, mut q) = (0.0, 0.0, 0.0);
            for (i, &x) in xs.iter().enumerate() {{ {step} n += 1.0; s += x; q += x * x; }}
            let (mean, mut other) = (s / n, 0.0);
            {after}
            (q / n - mean * mean, other)
        }}"
    )
}

const FROM_FIRST: [(&str, &str); 2] = [
    (
        "for (",
        "let origin = xs.first().map_or(0.0, |x| *x); for (",
    ),
    ("n += 1.0;", "let x = x - origin; n += 1.0;"),
];
const FROM_USED: [(&str, &str); 2] = [
    ("for (", "let mut origin = None; for ("),
    (
        "n += 1.0;",
        "let x = x - *origin.get_or_insert(x); n += 1.0;",
    ),
];

#[track_caller]
fn assert_says(said: Option<String>, expected: &str, case: &str) {
    let said = said.unwrap_or("the same".into());
    assert!(said.contains(expected), "{case}: {said}");
}

#[test]
fn a_shifted_value_may_not_escape() {
    for (parameters, after, expected) in [
        ("", "let mean = mean as f32 as f64;", "rounds"),
        ("", "", "the same"),
        (
            "",
            "if q / n - mean * mean < 0.0 { return (0.0, 1.0); }",
            "the same",
        ),
        ("", "println!(\"{n} {}\", q - s * mean);", "the same"),
        ("", "let text = format!(\"{mean:.2}\");", "formats"),
        ("", "assert!(xs.len() < 40, \"{s}\");", "formats"),
        (
            "kind: u8",
            "if kind == 19 { return (s, 0.0); }",
            "returns or stores",
        ),
        (
            "",
            "if xs.len() > 1 << 20 { other = mean; }",
            "returns or stores",
        ),
        ("", "if n > 5e4 { other = mean; }", "returns or stores"),
        (
            "out: Option<&mut f64>",
            "if let Some(out) = out { *out = s; }",
            "returns or stores",
        ),
        (
            "cap: Option<f64>",
            "other = cap.unwrap_or(mean);",
            "returns or stores",
        ),
        (
            "",
            "let word = if mean > 1e9 { \"far\" } else { \"near\" };",
            "compares",
        ),
        (
            "",
            "let word = if mean > 0.0 { \"up\" } else { \"down\" };",
            "compares",
        ),
        (
            "",
            "let word = if mean as i64 > 3 { \"up\" } else { \"down\" };",
            "compares",
        ),
        ("", "other = (mean * 1e-9).floor();", "returns or stores"),
        (
            "",
            "if xs.len() == 1 && xs.len() == 2 { note!(); }",
            "reach `note!()`",
        ),
    ] {
        assert_says(
            change(&variance(parameters, "", after), &FROM_FIRST),
            expected,
            after,
        );
    }
}

#[test]
fn a_symmetry_must_hold_for_every_argument() {
    for (parameters, step, after) in [
        ("s0: f64", "", "s += s0; let mean = s / n;"),
        ("ddof: usize", "", "n -= ddof as f64;"),
        ("", "", "q += PRIOR * mean;"),
        ("", "if i >= 1000 { break; }", "n = xs.len() as f64;"),
        ("", "if x.is_nan() { continue; }", "n = xs.len() as f64;"),
        (
            "ys: &[f64]",
            "if i >= ys.len() { break; }",
            "n = xs.len() as f64;",
        ),
        ("", "", "n = n.min(1e6);"),
    ] {
        let said = change(&variance(parameters, step, after), &FROM_USED);
        assert_says(said, "returns or stores", &format!("{step} {after}"));
    }
}

#[test]
fn an_origin_must_be_an_item_that_counts() {
    for (parameters, step) in [
        ("", "if x == -9999.0 { continue; }"),
        ("limit: f64", "if x.abs() > limit { continue; }"),
        ("keep: &[bool]", "if !keep[i] { continue; }"),
        ("from: usize", "if i < from { continue; }"),
    ] {
        let source = variance(parameters, step, "");
        assert_says(change(&source, &FROM_FIRST), "skips", step);
        assert_says(change(&source, &FROM_USED), "the same", step);
    }
    let weighted = "fn f(xs: &[f64], ws: &[f64]) -> f64 {
        let top = 0.0;
        xs.iter().zip(ws).map(|(x, w)| w * (x - top).exp()).sum::<f64>().ln() + top
    }";
    let of_all = "xs.iter().zip(ws).fold(-1.0, |top, (x, _)| x.max(top))";
    assert_says(
        change(weighted, &[("0.0", of_all)]),
        "weighs by zero",
        of_all,
    );
    let of_used = of_all.replace(".fold", ".filter(|p| *p.1 != 0.0).fold");
    assert_says(change(weighted, &[("0.0", &of_used)]), "the same", &of_used);
}

#[test]
fn a_scale_keeps_signs_but_no_other_comparison() {
    let edits = [
        ("x * x", "(x / 8.0) * (x / 8.0)"),
        ("{ norm }", "{ norm * 8.0 }"),
    ];
    for (test, expected) in [("norm > 0.0", "the same"), ("norm > 1e-300", "changes")] {
        let source = format!(
            "fn f(xs: &[f64]) -> f64 {{
                let norm = xs.iter().map(|x| x * x).sum::<f64>().sqrt();
                if {test} {{ norm }} else {{ 1.0 }}
            }}"
        );
        assert_says(change(&source, &edits), expected, test);
    }
}

#[test]
fn a_root_may_not_become_nan() {
    let source = "fn f(xs: &[f64], ys: &[f64]) -> f64 {
        let (a, b): (f64, f64) = (xs.iter().sum(), ys.iter().sum());
        let gaps = xs.iter().zip(ys).map(|(x, y)| (x / a, y / b));
        gaps.map(|(p, q)| (p - q) * (p - q)).sum::<f64>().sqrt()
    }";
    let expanded = [("(p - q) * (p - q)", "p * p - 2.0 * p * q + q * q")];
    assert_says(change(source, &expanded), "gives NaN", "expanded");
}
