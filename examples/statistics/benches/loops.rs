//! The time of each loop at three lengths. `docs/speed.md` says how to set it beside the originals'.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use statistics::*;

fn loops(criterion: &mut Criterion) {
    for length in [10, 1_000, 1_000_000] {
        // Near one, so that the originals' products and exponentials stay in range too.
        let wobble = |i: u32| 1.0 + f64::from(i).sin() / 1024.0;
        let xs: Vec<f64> = (0..length).map(wobble).collect();
        let mut singles: Vec<f32> = xs.iter().map(|x| *x as f32).collect();
        let mut ring: Vec<Point> = xs.iter().map(|&x| Point { x, y: x * x }).collect();
        ring.push(ring[0]);
        let data = || black_box(&xs[..]);
        let mut time = |name: &str, run: &mut dyn FnMut() -> f64| {
            let id = BenchmarkId::from_parameter(length);
            let mut group = criterion.benchmark_group(name);
            group.bench_function(id, |bencher| bencher.iter(&mut *run));
        };
        time("mean", &mut || mean(data()));
        time("variance", &mut || variance(data()));
        time("slope", &mut || slope(data().iter().map(|&x| (x, -x))));
        time("rolling_variance", &mut || rolling_variance(data(), 4)[0]);
        time("geometric_mean", &mut || geometric_mean(data()));
        time("log_sum_exp", &mut || log_sum_exp(data()));
        time("dot", &mut || dot(data(), data()));
        time("ring_area", &mut || ring_area(black_box(&ring)));
        time("norm", &mut || norm(black_box(&singles)).into());
        time("softmax", &mut || {
            softmax(black_box(&mut singles));
            singles[0].into()
        });
    }
}

criterion_group!(benches, loops);
criterion_main!(benches);
