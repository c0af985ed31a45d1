//! Prints the OFP-Repair paper's evaluation, redone on the committed patches, as Markdown tables.

use evaluation::{BUGS, Case, ELEMENTARY, SPECIAL, errors};

const SAMPLES: usize = 1000;
/// The paper's range about each worst point, and the distance at which it takes condition numbers.
const RADIUS: f64 = 0.01;
const DISTANCE: f64 = 1e-5;
/// The precision of true values: near a worst point, and where inputs go down to 1e-300.
const BITS: [u32; 2] = [400, 1400];

/// The condition number, by a difference of true values.
fn condition(case: &Case) -> f64 {
    let (precise, x) = (case.precise(), case.centre() + DISTANCE);
    let ratio = precise.at(&[x.next_up()], BITS[0]) / precise.at(&[x], BITS[0]) - 1u8;
    (ratio.to_f64() * x / (x.next_up() - x)).abs()
}

/// The largest absolute and relative errors, of the original and of the patch.
fn worst(case: &Case, points: impl Iterator<Item = Vec<f64>>, bits: u32) -> [[f64; 2]; 2] {
    let (precise, mut worst) = (case.precise(), [[0.0; 2]; 2]);
    for point in points {
        let truth = precise.at(&point, bits);
        assert!(
            truth.is_finite(),
            "{} has no true value at {point:?}",
            case.name
        );
        for (worst, version) in worst
            .iter_mut()
            .zip([case.original, case.patched])
            .filter(|_| truth.to_f64().is_normal())
        {
            let errors = errors(version(&point), &truth);
            *worst = [0, 1].map(|k| errors[k].max(worst[k]));
        }
    }
    worst
}

fn benchmark_functions() {
    println!(
        "| function | condition number | original, relative | uniform, absolute | uniform, relative | near, absolute | near, relative |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    let mut rows: Vec<[f64; 5]> = Vec::new();
    for case in ELEMENTARY.iter().chain(SPECIAL) {
        let measure = |distance: fn(f64) -> f64| {
            let mut inputs = case.around_centre(SAMPLES, distance);
            inputs.retain(|x| (case.domain[0].1..=case.domain[0].2).contains(x));
            worst(case, inputs.into_iter().map(|x| vec![x]), BITS[0])
        };
        let [_, uniform] = measure(|t| RADIUS * t);
        let [before, near] = measure(|t| RADIUS * 1e-13_f64.powf(t));
        let row = [condition(case), uniform[0], uniform[1], near[0], near[1]];
        let cells: Vec<String> = row[1..]
            .iter()
            .map(|error| format!("{error:.1e}"))
            .collect();
        println!(
            "| `{}` | {:.2e} | {:.1e} | {} |",
            case.name,
            row[0],
            before[1],
            cells.join(" | ")
        );
        rows.push(row);
    }
    let mean = |k: usize| rows.iter().map(|row| row[k]).sum::<f64>() / rows.len() as f64;
    println!(
        "| mean of {} | {:.2e} | | {} |",
        rows.len(),
        mean(0),
        [1, 2, 3, 4].map(|k| format!("{:.2e}", mean(k))).join(" | ")
    );
}

fn real_bugs() {
    println!("| function | original, relative | patched, relative |\n| --- | --- | --- |");
    for case in BUGS {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut coordinate = |&(_, low, high): &(&str, f64, f64)| {
            let (t, least) = (rng.f64(), if low > 0.0 { low } else { 1e-20 });
            let x = if rng.bool() {
                low + (high - low) * t
            } else {
                least.powf(1.0 - t) * high.powf(t)
            };
            x.clamp(low, high)
        };
        let points = (0..SAMPLES).map(|_| case.domain.iter().map(&mut coordinate).collect());
        let [before, after] = worst(case, points, BITS[1]);
        println!("| `{}` | {:.1e} | {:.1e} |", case.name, before[1], after[1]);
    }
}

fn main() {
    benchmark_functions();
    println!();
    real_bugs();
}
