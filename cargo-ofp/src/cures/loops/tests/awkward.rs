//! Loops that skip, weigh, log and store, whose cures have to allow for that.

use ofp_core::model::FloatType;

use super::{DOUBLE, SINGLE, assert_mended, judged};

const SUMS: &str = "let (mut n, mut s, mut q) = (0.0, 0.0, 0.0);";

fn variance(parameters: &str, step: &str, result: &str) -> String {
    format!(
        "fn f(xs: &[F], {parameters}) -> F {{
    {SUMS}
    for &x in xs {{
        {step}
        n += 1.0;
        s += x;
        q += x * x;
    }}
    let mean = s / n;
    {result}
    q / n - mean * mean
}}"
    )
}

#[test]
fn what_is_formatted_stored_or_compared_gets_its_true_value() {
    let cases = [
        (
            "",
            "println!(\"{mean:.2}\");",
            "\"{mean:.2}\", mean = mean_shifted + origin)",
        ),
        (
            "",
            "eprintln!(\"{} {n}\", mean,);",
            "\"{} {n}\", mean_shifted + origin,)",
        ),
        (
            "out: &mut F",
            "*out = s;",
            "*out = s_shifted + xs.len() as f64 * origin;",
        ),
        (
            "",
            "if xs.len() > 9000 { return mean; }",
            "return mean_shifted + origin;",
        ),
        (
            "",
            "if mean > 1e15 { return 0.0; }",
            "if mean_shifted + origin > 1e15",
        ),
    ];
    for (parameters, result, expected) in cases {
        assert_mended(
            DOUBLE,
            &[],
            &[(&variance(parameters, "", result), expected)],
        );
    }
}

#[test]
fn a_sum_that_only_goes_into_the_result_keeps_its_name() {
    let source = "fn f(xs: &[F]) -> F {
    let (mut n, mut first, mut second) = (0.0, 0.0, 0.0);
    for &x in xs {
        n += 1.0;
        first += x;
        second += x * x;
    }
    second / n - (first / n).powi(2)
}";
    assert_mended(DOUBLE, &[], &[(source, "first += x;")]);
}

#[test]
fn an_item_that_is_also_read_as_it_is_keeps_its_value() {
    let source = variance("out: &mut Vec<F>", "", "").replace("x * x;", "x * x;\n out.push(x);");
    assert_mended(DOUBLE, &[], &[(&source, "let dx = x - origin;")]);
}

#[test]
fn a_list_that_is_drained_is_looked_at_first() {
    let source = "fn f(xs: &mut Vec<F>) -> F {
    let mut sum: F = 0.0;
    while let Some(x) = xs.pop() { sum += x.exp(); }
    sum.ln()
}";
    // From `MIN`, items that are all `-inf` still give `-inf`.
    let top = "let top = xs.iter().copied().fold(f64::MIN, f64::max);\n    while";
    assert_mended(DOUBLE, &[], &[(source, top)]);
}

#[test]
fn a_widened_sum_gets_a_line_of_its_own() {
    let source = "fn f(xs: &[F]) -> F {
    (xs.iter().map(|x| x * x).sum::<F>() / xs.len() as F).sqrt()
}";
    let expected = "let total = xs.iter().map(|x| f64::from(*x).powi(2)).sum::<f64>();
    (total / xs.len() as f64).sqrt() as f32";
    assert_mended(SINGLE, &[], &[(source, expected)]);
}

#[test]
fn the_origin_is_an_item_that_counts() {
    assert_mended(
        DOUBLE,
        &[],
        &[
            (
                &variance("", "if x == -1.0 { continue; }", ""),
                "origin.get_or_insert(x)",
            ),
            (
                "fn f(xs: &[F]) -> F {
    let n = xs.iter().filter(|x| **x > -1e30).count() as F;
    let s: F = xs.iter().filter(|x| **x > -1e30).sum();
    let q: F = xs.iter().filter(|x| **x > -1e30).map(|x| x * x).sum();
    q / n - (s / n).powi(2)
}",
                "xs.iter().filter(|x| **x > -1e30).copied().next()",
            ),
            (
                "fn f(points: &[(F, F)]) -> F {
    let (mut n, mut s, mut q) = (0.0, 0.0, 0.0);
    for &(x, w) in points {
        n += w;
        s += w * x;
        q += w * x * x;
    }
    q / n - (s / n).powi(2)
}",
                "points.iter().map(|&(x, w)| w * x).sum::<f64>() / ",
            ),
        ],
    );
}

#[test]
fn the_largest_exponent_is_one_that_counts() {
    assert_mended(
        DOUBLE,
        &[],
        &[
            (
                "fn f(terms: &[(F, F)]) -> F {
    terms.iter().map(|&(x, w)| w * x.exp()).sum::<F>().ln()
}",
                "if w == 0.0 { None } else { Some(x) }",
            ),
            (
                "fn f(xs: &[F], count: usize) -> F {
    let mut sum = 0.0;
    for (i, x) in xs.iter().enumerate() {
        if i == count { break; }
        sum += x.exp();
    }
    sum.ln()
}",
                "map_while(|(i, x)|",
            ),
        ],
    );
}

#[test]
fn a_symmetry_of_the_tests_arguments_alone_is_not_used() {
    let resumed = variance("before: F", "", "let mean = mean + before / n;");
    assert_mended(
        DOUBLE,
        &[&[1.0, 2.0, 4.0], &[0.0]],
        &[(&resumed, "Carried::new(x) * x")],
    );
    let zipped = "fn f(xs: &[F], ys: &[F]) -> F {
    let (mut sx, mut sy, mut sxy) = (0.0, 0.0, 0.0);
    for (x, y) in xs.iter().zip(ys) {
        sx += x;
        sy += y;
        sxy += x * y;
    }
    sxy - sx * sy / xs.len() as F
}";
    assert_mended(DOUBLE, &[], &[(zipped, "if xs.len() == ys.len() => ")]);
}

#[test]
fn comments_and_the_values_of_literals_stay() {
    let source = "fn f(xs: &[F]) -> F {
    let mut total = 0.0;
    for x in xs { total += /* as read */ x; }
    total
}";
    assert_mended(DOUBLE, &[&[0.1; 300]], &[(source, "/* as read */")]);
    let source = "fn f(xs: &[F]) -> F { xs.iter().map(|x| x * 0.3).sum() }";
    assert_mended(SINGLE, &[&[0.1; 300]], &[(source, "f64::from(0.3_f32)")]);
}

#[test]
fn no_top_is_taken_out_where_another_exponential_would_leave_the_range() {
    let sources = [
        "fn f(xs: &[F]) -> F {
    let rest: F = xs[1..].iter().map(|x| x.exp()).sum();
    let own = xs[0].exp();
    own / (own + rest)
}",
        "fn f(xs: &[F]) -> F {
    let (mut up, mut down): (F, F) = (0.0, 0.0);
    for x in xs {
        up += x.exp();
        down += (-x).exp();
    }
    up.ln() + down.ln()
}",
        "fn f(xs: &[F], masks: &[bool]) -> F {
    let (mut all, mut some): (F, F) = (0.0, 0.0);
    for (x, &is_masked) in xs.iter().zip(masks) {
        all += x.exp();
        if !is_masked {
            some += x.exp();
        }
    }
    all.ln() - some.ln()
}",
    ];
    assert_mended(DOUBLE, &[], &sources.map(|source| (source, "refused")));
}

#[test]
fn the_origin_is_no_item_that_the_loop_forgets() {
    let fade = "if x == -1.0 { continue; } n *= 0.9; s *= 0.9; q *= 0.9;";
    assert_mended(DOUBLE, &[], &[(&variance("", fade, ""), "refused")]);
    let source = "fn f(xs: &[F], warm: usize) -> F {
    let (mut n, mut s, mut q) = (0.0, 0.0, 0.0);
    for x in xs.iter().skip(warm) {
        s = 0.9 * s + x;
        q = 0.9 * q + x * x;
        n = 0.9 * n + 1.0;
    }
    q / n - (s / n) * (s / n)
}";
    let (.., text) = judged(source, FloatType::F64, &[], true).unwrap();
    assert!(text.starts_with("refused"), "{text}");
}

#[test]
fn a_look_ahead_tests_an_item_before_it_is_shadowed() {
    let source = "fn f(xs: &[F]) -> F {
    let mut sum: F = 0.0;
    for &x in xs {
        if x < 9e9 {
            let x = 0.5 * x;
            sum += x.exp();
        }
    }
    sum.ln()
}";
    let expected = "if x < 9e9 {\n            let x = 0.5 * x;\n            Some(x)\n";
    assert_mended(DOUBLE, &[], &[(source, expected)]);
}
