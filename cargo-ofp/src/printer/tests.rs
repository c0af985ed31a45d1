//! Cures, as the engine writes them, put into functions of many shapes.

use ofp_core::engine::Replacement;
use ofp_core::model::{FloatType, Splice};

use super::*;

const EXP_M1: &str = "fn value(x: f64) -> Option<f64> { Some(x.exp_m1()) }";
const CLAMP: &str = "fn value(a: f64) -> Option<f64> {
    if a > 1.0 && a < 1.0 + 4.0 * f64::EPSILON { return Some(1.0); }
    None
}";

fn fixed(source: &str, replaced: &str, inputs: &[&str], code: &str) -> Result<String, String> {
    fixed_by(source, &[(replaced, inputs, code)])
}

/// The source with each cure, given as the expression that it replaces, its inputs and its code.
/// An expression is the first one with its text.
fn fixed_by(source: &str, cures: &[(&str, &[&str], &str)]) -> Result<String, String> {
    let file = Arc::new(SourceFile::new(
        env!("CARGO_MANIFEST_PATH").into(),
        source.into(),
    ));
    let item: syn::ItemFn = syn::parse_str(source).unwrap();
    let function = ofp_syntax::describe(&item.sig, &item.block, Default::default());
    let find = |text: &str| function.sites.iter().position(|s| s.text == text).unwrap() as SiteId;
    let replacement = |&(replaced, inputs, code): &(&str, &[&str], &str)| Replacement {
        splice: Splice {
            name: "value".into(),
            site: find(replaced),
            float: FloatType::F64,
            inputs: inputs.iter().map(|text| find(text)).collect(),
            ..Splice::default()
        },
        regions: Vec::new(),
        ulps_before: 1e16,
        ulps_after: 1.0,
        inputs_verified: 1,
        cost: 1.0,
        reason: "why.".into(),
        suggestion: None,
        suits_any_float: !code.contains("e-"),
        code: code.into(),
        test: String::new(),
        examples: Vec::new(),
        model: None,
    };
    let spellings = spellings(&Request {
        reproducer: None,
        files: std::slice::from_ref(&file),
        file: &file,
        function: &function,
        replacements: &cures.iter().map(replacement).collect::<Vec<_>>(),
        finding: None,
        integers: Vec::new(),
        operations: Vec::new(),
        stem: "f".into(),
        most_lines: MOST_LINES,
        library: "std",
        rust_version: Some("1.40"),
    })?;
    Ok(compose(&file, "2021", &[&spellings[0]], false)
        .after
        .unwrap())
}

/// The fixed source must hold `expected`, white space aside.
#[track_caller]
fn check(source: &str, replaced: &str, inputs: &[&str], code: &str, expected: &str) {
    let fixed = fixed(source, replaced, inputs, code).unwrap();
    let words = fixed.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains(expected), "{fixed}");
}

#[test]
fn a_one_expression_cure_takes_the_users_operands() {
    let source = "fn f(r: f64, t: f64) -> f64 {\n    2.0 * ((r * t).exp() - 1.0)\n}\n";
    let fixed = fixed(source, "(r * t).exp() - 1.0", &["r * t"], EXP_M1).unwrap();
    let body = "    // Accuracy: why.\n    2.0 * (r * t).exp_m1()\n";
    assert_eq!(fixed, format!("fn f(r: f64, t: f64) -> f64 {{\n{body}}}\n"));
}

#[test]
fn a_variable_that_is_no_longer_used_goes() {
    let source = "fn f(x: f64) -> f64 {\n    let e = x.exp();\n    let d = e;\n    d - 1.0\n}\n";
    check(
        source,
        "d - 1.0",
        &["x"],
        EXP_M1,
        "{ // Accuracy: why. x.exp_m1() }",
    );
}

#[test]
fn an_input_that_is_shadowed_or_changed_is_kept() {
    let source = "fn f(x: f64) -> f64 {\n    let x = x.exp();\n    g(x);\n    x - 1.0\n}\n";
    check(
        source,
        "x - 1.0",
        &["x"],
        EXP_M1,
        "let old_x = x; let x = old_x.exp();",
    );
    let source = "fn f(mut x: f64) -> f64 {\n    let mut y = x.exp();\n    x += y;\n    y -= 1.0;\n    x * y\n}\n";
    check(source, "y -= 1.0", &["x"], EXP_M1, "y = old_x.exp_m1();");
}

#[test]
fn a_call_is_made_once_and_in_its_place() {
    let source = "fn f(s: &S) -> f64 {\n    s.mean().asin()\n}\n";
    check(
        source,
        "s.mean().asin()",
        &["s.mean()"],
        CLAMP,
        "else { a.asin() }",
    );
    let source = "fn f(r: &mut R) -> f64 {\n    let e = r.next().exp();\n    e - 1.0\n}\n";
    check(
        source,
        "e - 1.0",
        &["r.next()"],
        EXP_M1,
        "let x = r.next();",
    );
    let source = "fn f(r: &mut R) -> f64 {\n    let mut e = 1.0;\n    if r.on { e = r.next().exp() }\n    e - 1.0\n}\n";
    let refusal = fixed(source, "e - 1.0", &["r.next()"], EXP_M1).unwrap_err();
    assert!(
        refusal.contains("needs the value of `r.next()`"),
        "{refusal}"
    );
}

#[test]
fn an_operand_is_read_again_only_if_nothing_can_have_changed_it() {
    for (parameter, between, is_bound) in [
        ("p: &P", "g(p);", false),
        ("p: &mut P", "assert!(p.t > 0.0);", false),
        ("p: &mut P", "n += 1;", false),
        ("p: &mut P", "g();", false),
        ("p: &mut P", "p.t += 1.0;", true),
        ("p: &mut P", "assert!(p.step());", true),
        ("p: &mut P", "let P { t } = p; *t = 0.0;", true),
        ("p: Lent", "g(p);", true),
        ("mut p: P", "tick!();", true),
    ] {
        let source = format!("fn f({parameter}) -> f64 {{ let e = p.t.exp(); {between} e - 1.0 }}");
        let fixed = fixed(&source, "e - 1.0", &["p.t"], EXP_M1).unwrap();
        let operand = if is_bound { "old_t" } else { "p.t" };
        assert!(fixed.contains(&format!("{operand}.exp_m1()")), "{fixed}");
        assert_eq!(fixed.contains("let old_t = p.t;"), is_bound, "{fixed}");
    }
}

#[test]
fn calls_keep_their_order() {
    let source = "fn f(r: &mut R) -> f64 {\n    r.a().ln() - r.b().ln()\n}\n";
    let (replaced, inputs) = ("r.a().ln() - r.b().ln()", ["r.a()", "r.b()"]);
    let code = "fn value(a: f64, b: f64) -> Option<f64> { Some((a / b).ln()) }";
    check(source, replaced, &inputs, code, "(r.a() / r.b()).ln()");
    let code = code.replace("(a / b)", "-(b / a)");
    let bound = "let a = r.a(); let b = r.b();";
    let words = |source: &str| {
        let fixed = fixed(source, replaced, &inputs, &code).unwrap();
        fixed.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    assert!(words(source).contains(&format!("why. {bound} -(b / a).ln()")));
    // They may not run before a read that came first.
    let source = source.replace(replaced, &format!("r.k * ({replaced})"));
    assert!(words(&source).contains(&format!("r.k * ({{ {bound}")));
}

#[test]
fn what_runs_only_sometimes_is_not_run_always() {
    for operand in ["r.next()", "r.v[3]"] {
        let replaced = format!("(if c {{ {operand}.exp() }} else {{ 1.0 }}) - 1.0");
        let source = format!("fn f(r: &R, c: bool) -> f64 {{\n    {replaced}\n}}\n");
        let refusal = fixed(&source, &replaced, &[operand], EXP_M1).unwrap_err();
        assert!(refusal.contains(operand), "{refusal}");
    }
}

#[test]
fn a_call_stays_when_its_value_is_no_longer_needed() {
    let source = "fn f(r: &R, x: f64) -> f64 {\n    let e = r.grown(x);\n    e - 1.0\n}\n";
    check(source, "e - 1.0", &["x"], EXP_M1, "let _e = r.grown(x);");
    let source = "fn f(r: &R, x: f64) -> f64 {\n    r.grown(x) - 1.0\n}\n";
    let expected = "let _ = r.grown(x); x.exp_m1()";
    check(source, "r.grown(x) - 1.0", &["x"], EXP_M1, expected);
}

#[test]
fn every_comment_is_kept_once() {
    let source = "fn f(x: f64) -> f64 {\n    let e = (2.0 /* a */ * x).exp(/* b */); // c\n    \
                  e // d\n        - 1.0\n}\n";
    let expected = "{ /* b */ // c // d // Accuracy: why. (2.0 /* a */ * x).exp_m1() }";
    check(source, "e - 1.0", &["2.0 * x"], EXP_M1, expected);
}

#[test]
fn references_and_integers_become_floats() {
    let source =
        "fn f(v: &[f64]) -> Vec<f64> {\n    v.iter().map(|x| x.exp() - 1.0).collect()\n}\n";
    check(source, "x.exp() - 1.0", &["x"], EXP_M1, "|x| x.exp_m1()");
    let source = "fn f(x: f64, n: i32) -> f64 {\n    (1.0 + x).powi(n) - 1.0\n}\n";
    let code = "fn value(x: f64, n: f64) -> Option<f64> { Some((n * x.ln_1p()).exp_m1()) }";
    check(
        source,
        "(1.0 + x).powi(n) - 1.0",
        &["x", "n"],
        code,
        "(n as f64 * x.ln_1p()).exp_m1()",
    );
}

#[test]
fn generic_code_stays_generic() {
    let source = "fn f<T: Float>(a: T) -> T {\n    a.sqrt().asin()\n}\n";
    let expected = "let argument = if a > T::one() && a < T::one() + T::from(4.0).unwrap() * T::epsilon() \
                    { T::one() } else { a }; argument.sqrt().asin()";
    check(source, "a", &["a"], CLAMP, expected);
    let series = "fn value(x: f64) -> Option<f64> { if x.abs() < 1e-8 { return Some(x); } None }";
    let expected = "if T::epsilon() == T::from(f64::EPSILON).unwrap() && a.abs()";
    check(source, "a.sqrt().asin()", &["a"], series, expected);
}

#[test]
fn a_generic_clamp_suits_any_release_of_num_traits() {
    let source = "fn f<T: num_traits::Float>(a: T) -> T {\n    a.sqrt().asin()\n}\n";
    let code = "fn value(r: f64) -> Option<f64> { Some(r.clamp(-1.0, 1.0).asin()) }";
    let expected = "num_traits::clamp(a.sqrt(), -T::one(), T::one()).asin()";
    check(source, "a.sqrt().asin()", &["a.sqrt()"], code, expected);
}

#[test]
fn a_long_cure_becomes_a_helper() {
    let source = "fn f(x: f64) -> f64 {\n    x - x.sin()\n}\n";
    let code = "const C: f64 = 0.5;\nfn value(x: f64) -> Option<f64> {\n    // Why.\n    \
                if x < C { return Some(x * x); }\n    None\n}";
    check(
        source,
        "x - x.sin()",
        &["x"],
        code,
        "accurate_f(x).unwrap_or(x - x.sin()) }",
    );
    let helper = "fn accurate_f(x: f64) -> Option<f64> { const C: f64 = 0.5; // Why. if x < C";
    check(source, "x - x.sin()", &["x"], code, helper);
}

#[test]
fn a_cure_builds_on_one_inside_it() {
    let source = "fn f(x: f64) -> f64 {\n    (x.exp() - 1.0).acos()\n}\n";
    let clamp = "fn value(c: f64) -> Option<f64> { Some(c.min(1.0).acos()) }";
    let inner = "x.exp() - 1.0";
    let cures = [
        ("(x.exp() - 1.0).acos()", &[inner][..], clamp),
        (inner, &["x"], EXP_M1),
    ];
    let fixed = fixed_by(source, &cures).unwrap();
    assert!(
        fixed.contains("\n    x.exp_m1().min(1.0).acos()\n"),
        "{fixed}"
    );
}

#[test]
fn what_cannot_be_written_safely_is_declined() {
    let source = "fn f(x: f64) -> f64 {\n    x.exp() - 1.0\n}\n";
    let long = EXP_M1.replace("Some", &("let x = x + x;\n".repeat(MOST_LINES) + "Some"));
    let refusal = fixed(source, "x.exp() - 1.0", &["x"], &long).unwrap_err();
    assert!(refusal.contains("lines"), "{refusal}");
    let recent = "fn value(x: f64) -> Option<f64> { Some(x.clamp(0.0, 1.0)) }";
    let refusal = fixed(source, "x.exp() - 1.0", &["x"], recent).unwrap_err();
    assert!(refusal.contains("Rust 1.50"), "{refusal}");
    let source = source.replace("{\n", "{\n    #[cfg(unix)]\n    let x = 2.0 * x;\n");
    let refusal = fixed(&source, "x.exp() - 1.0", &["x"], EXP_M1).unwrap_err();
    assert!(refusal.contains("cfg"), "{refusal}");
}
