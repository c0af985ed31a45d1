//! Loops whose cure lies in a row, a computed list, a callee or a single pass, and those with none.

use ofp_core::engine::Cause;
use ofp_core::model::FloatType;

use super::{BOTH, DOUBLE, RING, SINGLE, assert_mended, judged};

#[test]
fn each_row_and_each_computed_list_has_its_own_origin() {
    assert_mended(
        SINGLE,
        &[&[1.0, 2.0, 4.0, 3.0, 7.0, 5.0], &[3.0]],
        &[(
            "fn f(xs: &mut [F], d: usize) {
    for row in xs.chunks_exact_mut(d) {
        let mean = row.iter().sum::<F>() / d as F;
        let variance = row.iter().map(|x| x * x).sum::<F>() / d as F - mean * mean;
        row.iter_mut().for_each(|x| *x = (*x - mean) / (variance + 1e-5).sqrt());
    }
}",
            "row.first().copied()",
        )],
    );
    assert_mended(
        DOUBLE,
        &[],
        &[(
            "fn f(prices: &[F]) -> F {
    let logs: Vec<F> = prices.iter().map(|p| p.ln()).collect();
    let n = logs.len() as F;
    logs.iter().map(|r| r * r).sum::<F>() / n - (logs.iter().sum::<F>() / n).powi(2)
}",
            "logs.first().copied()",
        )],
    );
}

#[test]
fn a_cure_reaches_into_small_callees() {
    assert_mended(
        DOUBLE,
        &[],
        &[(
            "fn total(xs: &[F]) -> F { xs.iter().sum() }
fn dot(a: &[F], b: &[F]) -> F { a.iter().zip(b).map(|(p, q)| p * q).sum() }
fn f(data: &[F]) -> F {
    let n = data.len() as F;
    dot(data, data) / n - (total(data) / n).powi(2)
}",
            "(p - origin) * (q - origin)",
        )],
    );
    assert_mended(
        DOUBLE,
        RING,
        &[(
            "impl P { fn cross(&self, o: &P) -> F { self.x * o.y - self.y * o.x } }
fn f(ring: &[P]) -> F {
    ring.windows(2).map(|e| e[0].cross(&e[1])).sum()
}",
            "(e[0].x - x0) * (e[1].y - y0)",
        )],
    );
}

#[test]
fn a_cure_reaches_into_a_local_closure() {
    assert_mended(
        DOUBLE,
        &[],
        &[(
            "fn f(data: &[F]) -> F {
    let n = data.len() as F;
    let mean = |xs: &[F]| xs.iter().sum::<F>() / n;
    data.iter().map(|x| x * x).sum::<F>() / n - mean(data) * mean(data)
}",
            "origin",
        )],
    );
}

#[test]
fn exponentials_are_mended_in_one_pass_and_under_a_logarithm() {
    assert_mended(
        BOTH,
        &[],
        &[
            (
                "fn f(xs: impl Iterator<Item = F>) -> F {
    xs.map(|x| x.exp()).sum::<F>().ln()
}",
                "xs.fold(0.0, |total, x| add_exp(total, x, &mut top))",
            ),
            (
                "fn f(xs: &[F]) -> Vec<F> {
    let total: F = xs.iter().map(|x| x.exp()).sum();
    xs.iter().map(|x| (x.exp() / total).ln()).collect()
}",
                "x - top - total.ln()",
            ),
        ],
    );
}

#[test]
fn an_overflow_is_shown_ahead_of_digits_that_a_test_loses() {
    let source = "fn f(xs: &[F]) -> Vec<F> {
    let total: F = xs.iter().map(|x| x.exp()).sum();
    xs.iter().map(|x| (x.exp() / total).ln()).collect()
}";
    let (cause, ..) = judged(source, FloatType::F32, &[&[13.0, -3.0, 1.0]], false).unwrap();
    assert_eq!(cause, Cause::Overflow);
}

#[test]
fn a_plain_cure_names_nothing_of_the_runtime() {
    let source = "fn f(a: &[F], b: &[F]) -> F { a.iter().zip(b).map(|(x, y)| x * y).sum() }";
    let columns: &[&[f64]] = &[&[1e8 + 0.1, 0.3, -1e8], &[1e8 + 0.1, 0.7, 1e8 + 0.2]];
    let (.., text) = judged(source, FloatType::F64, columns, true).unwrap();
    assert!(text.starts_with("refused"), "{text}");
}

#[test]
fn a_path_that_no_data_reach_is_not_mended() {
    let source = "fn f(xs: &[F]) -> F {
    let (mut s, mut q) = (0.0, 0.0);
    for x in xs { s += x; q += x * x; if xs.is_empty() { s *= 2.0; } }
    q - s * s / xs.len() as F
}";
    let (.., text) = judged(source, FloatType::F64, &[], false).unwrap();
    assert!(
        text.contains("no data that were tried reach `s *= 2.0`"),
        "{text}"
    );
}

#[test]
fn points_and_rows_of_a_fixed_width_are_not_taken_for_the_data() {
    assert_mended(
        DOUBLE,
        &[],
        &[(
            "fn f(corners: &[[F; 2]]) -> F {
    let (mut twice, mut i) = (0.0, 0);
    while i < corners.len() {
        let (a, b) = (corners[i], corners[(i + 1) % corners.len()]);
        twice += a[0] * b[1] - a[1] * b[0];
        i += 1;
    }
    twice / 2.0
}",
            "corners.first().map_or((0.0, 0.0), |p| (p[0], p[1]))",
        )],
    );
    assert_mended(
        SINGLE,
        &[&[1.0, 2.0, 1.0, 1.0], &[2.0]],
        &[(
            "fn f(values: &mut [F], width: usize) {
    for row in values.chunks_mut(width) {
        let mut total = 0.0;
        for x in row.iter_mut() {
            *x = x.exp();
            total += *x;
        }
        row.iter_mut().for_each(|x| *x /= total);
    }
}",
            "let top = row.iter().copied()",
        )],
    );
    assert_mended(
        DOUBLE,
        &[&[1e-200, 3e-200], &[0.0, 1e-200]],
        &[(
            "fn f(a: &[Option<F>], b: &[Option<F>]) -> F {
    let squares = a.iter().zip(b).map(|(p, q)| {
        let gap = p.unwrap_or(0.0) - q.unwrap_or(0.0);
        gap * gap
    });
    squares.sum::<F>().sqrt()
}",
            ".sqrt() * scale",
        )],
    );
}
