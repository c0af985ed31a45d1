//! Formulas put into functions of many shapes.

use std::sync::Arc;

use ofp_core::engine::printer::{Formula, Guard, Head, Series, Step, Term};
use ofp_core::engine::{Cure, Edit};
use ofp_core::model::{FloatType, SiteId, Splice};
use ofp_syntax::{one_line, shape};
use syn::Expr;

use super::*;
use crate::index::SourceFile;

/// The term that is written so.
fn term(text: &str) -> Term {
    fn read(expr: &Expr) -> Term {
        let expr = shape::bare(expr);
        let head = match expr {
            Expr::Binary(binary) => Head::Infix(one_line(&binary.op).leak()),
            Expr::Unary(_) => Head::Prefix('-'),
            Expr::MethodCall(call) => Head::Method(call.method.to_string().leak()),
            _ => match (shape::literal(expr), &*one_line(expr)) {
                (Some((value, _)), _) => Head::Number(FloatType::F64, value),
                (_, "f64::EPSILON") => Head::Number(FloatType::F64, f64::EPSILON),
                (_, name) => Head::Name(name.into()),
            },
        };
        head.of(shape::operands(expr).into_iter().map(read))
    }
    read(&syn::parse_str(text).unwrap())
}

/// The formula that gives `value` where all of the comparisons hold.
fn formula(parameters: &[&str], comparisons: &[&str], value: &str) -> Formula {
    let answer = Step::Answer(term(value));
    let guard = Guard(comparisons.iter().map(|it| vec![term(it)]).collect());
    Formula {
        parameters: parameters.iter().map(|it| it.to_string()).collect(),
        steps: vec![match comparisons {
            [] => answer,
            _ => Step::Arm(guard, vec![answer]),
        }],
        suits_any_float: true,
        ..Formula::default()
    }
}

fn exp_m1() -> Formula {
    formula(&["x"], &[], "x.exp_m1()")
}

fn clamp() -> Formula {
    formula(&["a"], &["a > 1.0", "a < 1.0 + 4.0 * f64::EPSILON"], "1.0")
}

fn fixed(source: &str, replaced: &str, inputs: &[&str], cure: &Formula) -> Result<String, String> {
    fixed_by(source, &[(replaced, inputs, cure)])
}

/// The source with each cure, given as the expression that it replaces, its inputs and its formula.
/// An expression is the first one with its text.
fn fixed_by(source: &str, cures: &[(&str, &[&str], &Formula)]) -> Result<String, String> {
    Ok(each_way(source, cures)?.remove(0))
}

/// The same in each of its spellings.
fn each_way(source: &str, cures: &[(&str, &[&str], &Formula)]) -> Result<Vec<String>, String> {
    let file = Arc::new(SourceFile::new(
        env!("CARGO_MANIFEST_PATH").into(),
        source.into(),
    ));
    let item: syn::ItemFn = syn::parse_str(source).unwrap();
    let function = ofp_syntax::describe(&item.sig, &item.block, Default::default());
    let find = |text: &str| function.sites.iter().position(|s| s.text == text).unwrap() as SiteId;
    let edit = |&(replaced, inputs, cure): &(&str, &[&str], &Formula)| Edit {
        function: 0,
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
        cure: Cure::Formula(cure.clone()),
    };
    let edits: Vec<_> = cures.iter().map(edit).collect();
    let spellings = spellings(&Request {
        reproducer: None,
        sources: &crate::index::of_text(source).0,
        file: &file,
        function: &function,
        items: crate::index::items::Items::of_text(source),
        edits: edits.iter().collect(),
        shown: None,
        integers: Vec::new(),
        operations: Vec::new(),
        stem: "f".into(),
        is_unasked: source.contains(UNASKED),
        library: "std",
        rust_version: Some("1.40"),
    })?;
    let composed = |spelling| compose(&file, "2021", &[spelling], false).after.unwrap();
    Ok(spellings.iter().map(composed).collect())
}

/// Marks a function that the user has not named.
const UNASKED: &str = "// unasked";

/// The fixed source must hold `expected`, white space aside.
#[track_caller]
fn check(source: &str, replaced: &str, inputs: &[&str], cure: &Formula, expected: &str) {
    let fixed = fixed(source, replaced, inputs, cure).unwrap();
    let words = fixed.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains(expected), "{fixed}");
}

#[test]
fn a_one_expression_cure_takes_the_users_operands() {
    let source = "fn f(r: f64, t: f64) -> f64 {\n    2.0 * ((r * t).exp() - 1.0)\n}\n";
    let fixed = fixed(source, "(r * t).exp() - 1.0", &["r * t"], &exp_m1()).unwrap();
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
        &exp_m1(),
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
        &exp_m1(),
        "let old_x = x; let x = old_x.exp();",
    );
    let source = "fn f(mut x: f64) -> f64 {\n    let mut y = x.exp();\n    x += y;\n    y -= 1.0;\n    x * y\n}\n";
    check(source, "y -= 1.0", &["x"], &exp_m1(), "y = old_x.exp_m1();");
}

#[test]
fn a_call_is_made_once_and_in_its_place() {
    let source = "fn f(s: &S) -> f64 {\n    s.mean().asin()\n}\n";
    check(
        source,
        "s.mean().asin()",
        &["s.mean()"],
        &clamp(),
        "else { a.asin() }",
    );
    let source = "fn f(r: &mut R) -> f64 {\n    let e = r.next().exp();\n    e - 1.0\n}\n";
    check(
        source,
        "e - 1.0",
        &["r.next()"],
        &exp_m1(),
        "let x = r.next();",
    );
    let source = "fn f(r: &mut R) -> f64 {\n    let mut e = 1.0;\n    if r.on { e = r.next().exp() }\n    e - 1.0\n}\n";
    let refusal = fixed(source, "e - 1.0", &["r.next()"], &exp_m1()).unwrap_err();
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
        let fixed = fixed(&source, "e - 1.0", &["p.t"], &exp_m1()).unwrap();
        let operand = if is_bound { "old_t" } else { "p.t" };
        assert!(fixed.contains(&format!("{operand}.exp_m1()")), "{fixed}");
        assert_eq!(fixed.contains("let old_t = p.t;"), is_bound, "{fixed}");
    }
}

#[test]
fn calls_keep_their_order() {
    let source = "fn f(r: &mut R) -> f64 {\n    r.a().ln() - r.b().ln()\n}\n";
    let (replaced, inputs) = ("r.a().ln() - r.b().ln()", ["r.a()", "r.b()"]);
    let cure = &formula(&["a", "b"], &[], "(a / b).ln()");
    check(source, replaced, &inputs, cure, "(r.a() / r.b()).ln()");
    let cure = formula(&["a", "b"], &[], "-(b / a).ln()");
    let bound = "let a = r.a(); let b = r.b();";
    let words = |source: &str| {
        let fixed = fixed(source, replaced, &inputs, &cure).unwrap();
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
        let refusal = fixed(&source, &replaced, &[operand], &exp_m1()).unwrap_err();
        assert!(refusal.contains(operand), "{refusal}");
    }
}

#[test]
fn a_call_stays_when_its_value_is_no_longer_needed() {
    let source = "fn f(r: &R, x: f64) -> f64 {\n    let e = r.grown(x);\n    e - 1.0\n}\n";
    check(source, "e - 1.0", &["x"], &exp_m1(), "let _e = r.grown(x);");
    let source = "fn f(r: &R, x: f64) -> f64 {\n    r.grown(x) - 1.0\n}\n";
    let expected = "let _ = r.grown(x); x.exp_m1()";
    check(source, "r.grown(x) - 1.0", &["x"], &exp_m1(), expected);
}

#[test]
fn every_comment_is_kept_once() {
    let source = "fn f(x: f64) -> f64 {\n    let e = (2.0 /* a */ * x).exp(/* b */); // c\n    \
                  e // d\n        - 1.0\n}\n";
    let expected = "{ /* b */ // c // d // Accuracy: why. (2.0 /* a */ * x).exp_m1() }";
    check(source, "e - 1.0", &["2.0 * x"], &exp_m1(), expected);
}

#[test]
fn references_and_integers_become_floats() {
    let source =
        "fn f(v: &[f64]) -> Vec<f64> {\n    v.iter().map(|x| x.exp() - 1.0).collect()\n}\n";
    check(source, "x.exp() - 1.0", &["x"], &exp_m1(), "|x| x.exp_m1()");
    let source = "fn f(x: f64, n: i32) -> f64 {\n    (1.0 + x).powi(n) - 1.0\n}\n";
    let cure = &formula(&["x", "n"], &[], "(n * x.ln_1p()).exp_m1()");
    check(
        source,
        "(1.0 + x).powi(n) - 1.0",
        &["x", "n"],
        cure,
        "(n as f64 * x.ln_1p()).exp_m1()",
    );
}

#[test]
fn a_later_spelling_states_the_types() {
    let source = "fn f() -> f64 {\n    let x = 0.5;\n    f64::exp(x) - 1.0\n}\n";
    let ways = each_way(source, &[("f64::exp(x) - 1.0", &["x"], &exp_m1())]).unwrap();
    let typed = "let x_value: f64 = x;\n    x_value.exp_m1()\n";
    assert!(ways[1..].iter().any(|it| it.contains(typed)), "{ways:?}");
}

#[test]
fn generic_code_stays_generic() {
    let source = "fn f<T: Float>(a: T) -> T {\n    a.sqrt().asin()\n}\n";
    let expected = "let argument = if a > T::one() && a < T::one() + T::from(4.0).unwrap() * T::epsilon() \
                    { T::one() } else { a }; argument.sqrt().asin()";
    check(source, "a", &["a"], &clamp(), expected);
    let series = &Formula {
        suits_any_float: false,
        ..formula(&["x"], &["x.abs() < 1e-8"], "x")
    };
    let expected = "if T::epsilon() == T::from(f64::EPSILON).unwrap() && a.abs()";
    check(source, "a.sqrt().asin()", &["a"], series, expected);
}

#[test]
fn a_generic_clamp_suits_any_release_of_num_traits() {
    let source = "fn f<T: num_traits::Float>(a: T) -> T {\n    a.sqrt().asin()\n}\n";
    let cure = &formula(&["r"], &[], "r.clamp(-1.0, 1.0).asin()");
    let expected = "num_traits::clamp(a.sqrt(), -T::one(), T::one()).asin()";
    check(source, "a.sqrt().asin()", &["a.sqrt()"], cure, expected);
}

#[test]
fn a_series_is_spelled_out_in_place() {
    let source = "fn f(x: f64) -> f64 {\n    x - x.sin()\n}\n";
    let series = Head::Series("C".into()).of([term("x * x")]);
    let inside = vec![
        Step::Let(vec!["series".into()], series),
        Step::Answer(term("x * series")),
    ];
    let cure = &Formula {
        tables: vec![Series {
            name: "C".into(),
            float: FloatType::F64,
            coefficients: vec![
                (0.5, Some((1.0, 2.0))),
                (-0.4, Some((-2.0, 5.0))),
                (0.0, None),
                (0.3, None),
            ],
        }],
        steps: vec![
            Step::Reason("Why.".into()),
            Step::Arm(Guard(vec![vec![term("x < 0.5")]]), inside),
        ],
        ..exp_m1()
    };
    let expected =
        "if x < 0.5 { x * (0.5 - 2.0 * x * x / 5.0 + 0.3 * x.powi(6)) } else { x - x.sin() } }";
    check(source, "x - x.sin()", &["x"], cure, expected);
}

#[test]
fn several_pieces_are_one_chain_that_ends_in_the_original() {
    let source = "fn f(x: f64) -> f64 {\n    x - x.sin()\n}\n";
    let arm = |test: &str, inside| Step::Arm(Guard(vec![vec![term(test)]]), inside);
    let half = |value: &str| Step::Let(vec!["half".into()], term(value));
    let late = arm("half < 1.0", vec![Step::Answer(term("half"))]);
    let square = vec![half("x / 2.0"), Step::Answer(term("half * half"))];
    let cure = &Formula {
        steps: vec![
            arm("x < 0.5", vec![half("0.5 * x"), late]),
            arm("x > 9.0", square),
        ],
        ..exp_m1()
    };
    let expected = "let half = 0.5 * x; if x < 0.5 && half < 1.0 { half } \
                    else if x > 9.0 { (x / 2.0).powi(2) } else { x - x.sin() }";
    check(source, "x - x.sin()", &["x"], cure, expected);
}

#[test]
fn only_a_cfg_that_bears_on_the_edit_is_declined() {
    for (statement, is_declined) in [
        ("#[cfg(unix)] assert!(x > 0.0);", false),
        ("#[cfg(unix)] let other = 2.0;", false),
        ("if cfg!(unix) { log(); }", false),
        ("#[cfg(unix)] let x = 2.0 * x;", true),
        ("if cfg!(unix) { x += 1.0; }", true),
        (
            "let k = if cfg!(unix) { 2.0 } else { 1.0 }; let x = k * x;",
            true,
        ),
    ] {
        let source = format!("fn f(mut x: f64) -> f64 {{ {statement} x.exp() - 1.0 }}");
        let fixed = fixed(&source, "x.exp() - 1.0", &["x"], &exp_m1());
        assert_eq!(
            fixed.is_err_and(|why| why.contains("`cfg`")),
            is_declined,
            "{statement}"
        );
    }
}

#[test]
fn a_cure_builds_on_one_inside_it() {
    let source = "fn f(x: f64) -> f64 {\n    (x.exp() - 1.0).acos()\n}\n";
    let clamp = &formula(&["c"], &[], "c.min(1.0).acos()");
    let inner = "x.exp() - 1.0";
    let cures = [
        ("(x.exp() - 1.0).acos()", &[inner][..], clamp),
        (inner, &["x"], &exp_m1()),
    ];
    let fixed = fixed_by(source, &cures).unwrap();
    assert!(
        fixed.contains("\n    x.exp_m1().min(1.0).acos()\n"),
        "{fixed}"
    );
}

#[test]
fn what_cannot_be_written_safely_is_declined() {
    let source = &format!("fn f(x: f64) -> f64 {{\n    x.exp() - 1.0\n}}\n{UNASKED}");
    let mut long = exp_m1();
    let doubling = Step::Let(vec!["x".into()], term("x + x"));
    long.steps.splice(..0, vec![doubling.clone(); 3]);
    let refusal = fixed(source, "x.exp() - 1.0", &["x"], &long).unwrap_err();
    assert!(refusal.contains("hard to review"), "{refusal}");
    long.steps.splice(..0, vec![doubling; 18]);
    let refusal = fixed(source, "x.exp() - 1.0", &["x"], &long).unwrap_err();
    assert!(refusal.contains("lines"), "{refusal}");
    let wide = formula(
        &["x"],
        &[],
        &vec!["(x.exp_m1() * x.ln_1p() * x.sinh())"; 45].join(" + "),
    );
    let refusal = fixed(source, "x.exp() - 1.0", &["x"], &wide).unwrap_err();
    assert!(refusal.contains("lines"), "{refusal}");
    let recent = &formula(&["x"], &[], "x.clamp(0.0, 1.0)");
    let refusal = fixed(source, "x.exp() - 1.0", &["x"], recent).unwrap_err();
    assert!(refusal.contains("Rust 1.50"), "{refusal}");
}
