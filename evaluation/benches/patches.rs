//! The time of the patched elementary functions, against the originals and against rug.
//!
//! After criterion's own output it prints the geometric means of the ratios, from the fastest
//! sample of each benchmark.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput};
use evaluation::{Case, ELEMENTARY, errors};

const INPUTS: usize = 1000;

/// Benchmarks `function` over `inputs`, and gives the least nanoseconds a call that were seen.
fn time(
    criterion: &mut Criterion,
    case: &Case,
    version: &str,
    inputs: &[f64],
    function: impl Fn(&[f64]) -> f64,
) -> f64 {
    let mut least = f64::NAN;
    let mut group = criterion.benchmark_group(case.name);
    group.throughput(Throughput::Elements(inputs.len() as u64));
    group.bench_function(version, |bencher| {
        bencher.iter_custom(|passes| {
            let start = Instant::now();
            for _ in 0..passes {
                for point in inputs.chunks(1) {
                    black_box(function(black_box(point)));
                }
            }
            let elapsed = start.elapsed();
            least = least.min(elapsed.as_secs_f64() * 1e9 / (passes as f64 * inputs.len() as f64));
            elapsed
        });
    });
    least
}

/// The least precision, in steps of 8 bits, at which rug is as accurate as the patch.
fn matching_precision(case: &Case, inputs: &[f64]) -> u32 {
    let precise = case.precise();
    let truths: Vec<_> = inputs.iter().map(|&x| precise.at(&[x], 500)).collect();
    let worst = |function: &dyn Fn(f64) -> f64| {
        inputs
            .iter()
            .zip(&truths)
            .map(|(&x, truth)| errors(function(x), truth)[1])
            .fold(0.0, f64::max)
    };
    let patched = worst(&|x| (case.patched)(&[x]));
    (56..500)
        .step_by(8)
        .find(|&bits| worst(&|x| precise.at(&[x], bits).to_f64()) <= patched)
        .unwrap_or(500)
}

fn main() {
    let brief = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(100));
    let criterion = &mut brief
        .measurement_time(Duration::from_millis(400))
        .configure_from_args();
    let mut ratios: Vec<[f64; 3]> = Vec::new();
    for case in ELEMENTARY {
        let inside = case.around_centre(INPUTS, |t| 0.01 * 1e-10_f64.powf(t));
        let outside = case.around_centre(INPUTS, |t| 0.55 + 0.35 * t);
        let [inner, outer] = [("inside", &inside), ("outside", &outside)].map(|(place, inputs)| {
            [("original", case.original), ("patched", case.patched)].map(|(version, function)| {
                time(
                    criterion,
                    case,
                    &format!("{version} {place}"),
                    inputs,
                    black_box(function),
                )
            })
        });
        let (precise, bits) = (case.precise(), matching_precision(case, &inside));
        let rug = time(
            criterion,
            case,
            &format!("rug at {bits} bits"),
            &inside,
            |x| precise.at(x, bits).to_f64(),
        );
        ratios.push([inner[1] / inner[0], outer[1] / outer[0], rug / inner[1]]);
    }
    for (k, label) in [
        "patched / original, inside",
        "patched / original, outside",
        "rug / patched, inside",
    ]
    .into_iter()
    .enumerate()
    {
        let column = ratios.iter().map(|row| row[k]);
        let mean = (column.clone().map(f64::ln).sum::<f64>() / ratios.len() as f64).exp();
        let (least, most) = (
            column.clone().fold(f64::NAN, f64::min),
            column.fold(f64::NAN, f64::max),
        );
        println!("{label}: geometric mean {mean:.2}, from {least:.2} to {most:.2}");
    }
}
