//! Each mechanism on functions in several shapes, with no compiler and no records.

use ofp_core::engine::{Cause, Settings, Severity, Widening};
use ofp_core::model::FloatType;

mod awkward;
mod shapes;

use crate::cures::select::select;
use crate::index::items::Items;
use crate::interpreter::data::{Recorded, recorded};
use crate::interpreter::lab::Lab;
use crate::judge::survey::survey;

const POINT: &str = "#[derive(Clone, Copy)] struct P<T = F> { x: T, y: T }";
const RING: &[&[f64]] = &[&[1.0, 4.0, 2.0, 1.0], &[1.0, 2.0, 5.0, 1.0]];

/// The fault of the function `f`, with `F` for its float type, and its mended text. The columns
/// stand for a test's data. `is_plain` asks for a cure that needs no runtime.
fn judged(
    source: &str,
    float: FloatType,
    columns: &[&[f64]],
    is_plain: bool,
) -> Option<(Cause, Severity, String)> {
    let text = format!("{POINT}\n{source}")
        .replace("Float", "\0")
        .replace('F', float.name())
        .replace('\0', "Float");
    let sources = Items::of_text(&text);
    let lab = Lab::new(&sources, sources.functions("f")[0]);
    let mut call: Recorded = recorded(&lab.layout, None);
    call.data.float = float;
    for (index, values) in columns.iter().enumerate() {
        call.data.columns[index] = values.iter().map(|value| float.round(*value)).collect();
        if let [list] = lab.layout.columns[index].lists[..] {
            call.data.lengths[list] = values.len();
        }
    }
    if !columns.is_empty() {
        call.unknown.retain(|&column| column >= columns.len());
        let data = call.guesses(&lab.layout).next().unwrap();
        let outcome = lab.outcome(lab.function, &data).unwrap();
        call.computed = outcome.numbers.iter().map(|number| number.value).collect();
        call.computed.sort_by(f64::total_cmp);
    }
    let survey = survey(&lab, &[call], &|_| true, 8.0).unwrap()?;
    let fault = survey.faults.first()?;
    let widening = Widening {
        f64: true,
        runtime: !is_plain,
    };
    let settings = Settings {
        widening,
        ..Settings::default()
    };
    let text = match select(&lab, &survey, settings) {
        Ok(mut choice) => choice.cures.pop().unwrap().text,
        Err(why) => format!("refused: {why:?}"),
    };
    Some((fault.cause, fault.severity, text))
}

#[track_caller]
fn assert_mended(floats: &[FloatType], columns: &[&[f64]], cases: &[(&str, &str)]) {
    let mut missed = Vec::new();
    for (source, expected) in cases {
        for &float in floats {
            let found = judged(source, float, columns, false);
            let text = found.as_ref().map_or("no fault", |(.., text)| text);
            println!(
                "{float:?} {:?}\n{text}\n",
                found.as_ref().map(|found| (found.0, found.1))
            );
            if !text.contains(expected) {
                missed.push(format!(
                    "{float:?}: no `{expected}` for\n{source}\nin\n{text}\n"
                ));
            }
        }
    }
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}

const BOTH: &[FloatType] = &[FloatType::F64, FloatType::F32];
const DOUBLE: &[FloatType] = &[FloatType::F64];
const SINGLE: &[FloatType] = &[FloatType::F32];

#[test]
fn moments_are_measured_from_the_first_item() {
    assert_mended(
        BOTH,
        &[],
        &[
            (
                "fn f<T: Float>(xs: &[T]) -> T {
    let (q, s) = xs.iter().fold((T::zero(), T::zero()), |a, &x| (a.0 + x * x, a.1 + x));
    let n = T::from(xs.len()).unwrap();
    q / n - (s / n).powi(2)
}",
                "let x = x - origin;",
            ),
            (
                "fn f(xs: &[F]) -> (F, F) {
    let n = xs.len() as F;
    let mean = xs.iter().sum::<F>() / n;
    let squares: F = xs.iter().map(|x| x * x).sum();
    (mean, (squares / n - mean * mean).sqrt())
}",
                "(mean_shifted + origin, ",
            ),
            (
                "fn f(xs: &[F], ys: &[F]) -> Option<F> {
    if xs.len() < 2 { return None; }
    let (mut sx, mut sy, mut sxy, mut i) = (0.0, 0.0, 0.0, 0);
    while i < xs.len() {
        sx += xs[i];
        sy += ys[i];
        sxy += xs[i] * ys[i];
        i += 1;
    }
    let n = xs.len() as F;
    Some((sxy - sx * sy / n) / (n - 1.0))
}",
                "(xs[i] - x0) * (ys[i] - y0)",
            ),
            (
                "fn f(points: &[(F, F)]) -> (F, F) {
    let n = points.len() as F;
    let (mut sx, mut sy, mut sxx, mut sxy) = (0.0, 0.0, 0.0, 0.0);
    for &(x, y) in points {
        sx += x;
        sy += y;
        sxx += x * x;
        sxy += x * y;
    }
    let slope = (n * sxy - sx * sy) / (n * sxx - sx * sx);
    (slope, (sy - slope * sx) / n)
}",
                "let x = x - x0;\n        let y = y - y0;\n",
            ),
            (
                "fn f(xs: &[F]) -> F {
    let n = xs.len() as F;
    let moment = |k: i32| xs.iter().map(|x| x.powi(k)).sum::<F>() / n;
    let (m1, m2, m3) = (moment(1), moment(2), moment(3));
    (m3 - 3.0 * m1 * m2 + 2.0 * m1.powi(3)) / (m2 - m1 * m1).powf(1.5)
}",
                "(x - origin).powi(k)",
            ),
        ],
    );
}

#[test]
fn tests_that_are_all_far_from_zero_give_the_same_cure() {
    let source = "fn f(xs: &[F]) -> (F, F) {
    let n = xs.len() as F;
    let mean = xs.iter().sum::<F>() / n;
    (mean, xs.iter().map(|x| x * x).sum::<F>() / n - mean * mean)
}";
    assert_mended(
        DOUBLE,
        &[&[1e9 + 4.0, 1e9 + 7.0, 1e9 + 13.0, 1e9 + 16.0]],
        &[(source, "(mean_shifted + origin, ")],
    );
}

#[test]
fn an_iterator_is_measured_from_its_first_item() {
    assert_mended(
        BOTH,
        &[],
        &[(
            "fn f(xs: impl Iterator<Item = F>) -> F {
    let (mut n, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for x in xs {
        n += 1.0;
        sum += x;
        squares += x * x;
    }
    (squares - sum * sum / n) / n
}",
            "origin.get_or_insert(",
        )],
    );
}

#[test]
fn only_a_closed_ring_is_moved() {
    assert_mended(
        BOTH,
        RING,
        &[
            (
                "fn f<T: Float>(ring: &[P<T>]) -> T {
    ring.windows(2).fold(T::zero(), |sum, e| sum + (e[0].x * e[1].y - e[0].y * e[1].x))
}",
                "if first.x == last.x && ",
            ),
            (
                "fn f(ring: &[P]) -> P {
    let (mut area, mut x, mut y) = (0.0, 0.0, 0.0);
    for (a, b) in ring.iter().zip(ring.iter().skip(1)) {
        let cross = a.x * b.y - b.x * a.y;
        area += cross;
        x += (a.x + b.x) * cross;
        y += (a.y + b.y) * cross;
    }
    P { x: x / (3.0 * area), y: y / (3.0 * area) }
}",
                "(3.0 * area) + y0",
            ),
        ],
    );
    assert_mended(
        BOTH,
        &[],
        &[(
            "fn f(p: &[[F; 2]]) -> F {
    let n = p.len();
    (0..n).map(|i| p[i][0] * p[(i + 1) % n][1] - p[(i + 1) % n][0] * p[i][1]).sum::<F>().abs() / 2.0
}",
            "(p[i][0] - x0)",
        )],
    );
}

#[test]
fn the_largest_exponent_is_taken_out() {
    assert_mended(
        BOTH,
        &[],
        &[
            (
                "fn f<T: Float>(xs: &[T]) -> T {
    xs.iter().map(|x| x.exp()).fold(T::zero(), |s, x| s + x).ln()
}",
                ".ln() + top",
            ),
            (
                "fn f(xs: &[F]) -> F {
    xs.iter().copied().map(F::exp).sum::<F>().ln()
}",
                "(x - top).exp()",
            ),
            (
                "fn f(xs: &mut [F]) {
    let mut sum = 0.0;
    for x in xs.iter_mut() {
        *x = x.exp();
        sum += *x;
    }
    xs.iter_mut().for_each(|x| *x /= sum);
}",
                "(*x - top).exp()",
            ),
            (
                "fn f(energies: &[F], t: F) -> Vec<F> {
    let weights: Vec<F> = energies.iter().map(|e| (-e / t).exp()).collect();
    let z: F = weights.iter().sum();
    weights.iter().map(|w| w / z).collect()
}",
                "(-e / t - top).exp()",
            ),
            (
                "fn f(rows: &[Vec<F>], label: usize) -> F {
    let mut loss = 0.0;
    for row in rows {
        let z: F = row.iter().map(|x| x.exp()).sum();
        loss += z.ln() - row[label];
    }
    loss
}",
                "let top = row.iter()",
            ),
        ],
    );
}

#[test]
fn a_long_product_is_kept_in_range() {
    assert_mended(
        BOTH,
        &[],
        &[
            (
                "fn f(xs: &[F]) -> F {
    xs.iter().product::<F>().powf(1.0 / xs.len() as F)
}",
                "else { product_steps * ",
            ),
            (
                "fn f<T: Float>(ps: &[T]) -> T {
    let mut likelihood = T::one();
    for p in ps {
        likelihood = likelihood * *p;
    }
    likelihood.ln()
}",
                "likelihood_steps * step.ln()",
            ),
        ],
    );
}

#[test]
fn extreme_data_are_scaled_or_widened() {
    let norm = "fn f(xs: &[F]) -> F {
    xs.iter().map(|x| x * x).sum::<F>().sqrt()
}";
    assert_mended(SINGLE, &[], &[(norm, ".sum::<f64>().sqrt() as f32")]);
    assert_mended(DOUBLE, &[&[3e200, 4e200]], &[(norm, ".sqrt() * scale")]);
    assert_mended(
        SINGLE,
        &[],
        &[(
            "fn f<T: Float>(a: &[T], b: &[T]) -> T {
    let (mut ab, mut aa, mut bb) = (T::zero(), T::zero(), T::zero());
    for (&x, &y) in a.iter().zip(b) {
        ab = ab + x * y;
        aa = aa + x * x;
        bb = bb + y * y;
    }
    ab / (aa * bb).sqrt()
}",
            "y_scale",
        )],
    );
}

#[test]
fn a_sum_that_a_test_shows_to_drift_carries_its_errors() {
    let cases = [
        "fn f(xs: &[F]) -> F {
    let mut total = 0.0;
    for x in xs { total += x; }
    total / xs.len() as F
}",
        "fn f(xs: &[F]) -> F {
    xs.iter().sum::<F>() / xs.len() as F
}",
        "fn f(xs: &[F]) -> Vec<F> {
    let (mut running, mut out) = (0.0, Vec::new());
    for x in xs {
        running += x;
        out.push(running);
    }
    out
}",
    ];
    assert_mended(
        DOUBLE,
        &[&[0.1; 300]],
        &cases.map(|case| (case, "corrected(")),
    );
    assert_mended(
        SINGLE,
        &[&[0.1; 300]],
        &cases.map(|case| (case, "f64::from")),
    );
    assert_mended(
        BOTH,
        &[&[0.1; 300]],
        &[(
            "fn f<T: Float>(xs: &[T]) -> T {
    xs.iter().fold(T::zero(), |sum, &x| sum + x)
}",
            "add(sum, x, &mut sum_lost)",
        )],
    );
}

#[test]
fn what_no_symmetry_mends_is_carried_up_to_its_cancellation() {
    assert_mended(
        DOUBLE,
        &[],
        &[(
            "fn f(xs: &[F], width: usize) -> Vec<F> {
    let n = width as F;
    let (mut total, mut squares, mut out) = (0.0, 0.0, Vec::new());
    for i in 0..xs.len() {
        if i >= width {
            total -= xs[i - width];
            squares -= xs[i - width] * xs[i - width];
        }
        total += xs[i];
        squares += xs[i] * xs[i];
        if i + 1 >= width {
            let mean = total / n;
            let variance: F = (squares - n * mean * mean) / (n - 1.0);
            out.push(variance.max(0.0).sqrt());
        }
    }
    out
}",
            "squares += Carried::new(xs[i]) * xs[i];",
        )],
    );
    assert_mended(
        DOUBLE,
        &[&[1e8 + 0.1, 0.3, -1e8], &[1e8 + 0.1, 0.7, 1e8 + 0.2]],
        &[(
            "fn f(a: &[F], b: &[F]) -> F {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}",
            ".sum::<Carried>().get()",
        )],
    );
}

#[test]
fn sound_loops_are_left_alone() {
    let sound = [
        "fn f(xs: &[F]) -> F { xs.iter().sum() }",
        "fn f(a: &[F], b: &[F]) -> F { a.iter().zip(b).map(|(x, y)| x * y).sum() }",
        "fn f(xs: &[F]) -> F { xs.iter().map(|x| x * x).sum::<F>().sqrt() }",
        "fn f(xs: &[F]) -> F { let m = xs.iter().sum::<F>() / xs.len() as F; xs.iter().map(|x| (x - m).powi(2)).sum() }",
        "fn f(xs: &[F]) -> F { let m = xs.iter().sum::<F>() / xs.len() as F; xs.iter().map(|x| x - m).sum() }",
        "fn f(xs: &[F]) -> F { let (mut n, mut m, mut q) = (0.0, 0.0, 0.0); for x in xs { n += 1.0; let d = x - m; m += d / n; q += d * (x - m); } q / n }",
        "fn f(xs: &[F]) -> F { let m = xs.iter().copied().fold(F::MIN, F::max); m + xs.iter().map(|x| (x - m).exp()).sum::<F>().ln() }",
        "fn f(c: &[F], x: F) -> F { c.iter().rev().fold(0.0, |sum, c| sum * x + c) }",
        "fn f(xs: &[F]) -> F { xs.iter().product() }",
    ];
    for source in sound {
        assert_eq!(judged(source, FloatType::F64, &[], false), None, "{source}");
    }
}
