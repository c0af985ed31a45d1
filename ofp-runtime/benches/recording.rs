//! What tracing a call costs. Run it unoptimised, as tests are, with `--profile dev`.

use std::hint::black_box;
use std::time::Instant;

use criterion::{Criterion, criterion_group, criterion_main};
use ofp_runtime::__private::set_tracing;
use ofp_runtime::ofp_guard;

/// The same functions with and without the attribute.
macro_rules! subjects {
    ($module:ident $(, $guard:meta)?) => {
        mod $module {
            $(#[$guard])?
            pub fn versine_ratio(x: f64) -> f64 {
                (1.0 - x.cos()) / (x * x)
            }

            $(#[$guard])?
            pub fn series_of_100(x: f64) -> f64 {
                let (mut sum, mut term) = (0.0, 1.0);
                for k in 1..=100 {
                    sum += term;
                    term *= -x / f64::from(k);
                }
                sum
            }
        }
    };
}
subjects!(plain);
subjects!(guarded, super::ofp_guard);

type Subject = fn(f64) -> f64;

fn recording(criterion: &mut Criterion) {
    let subjects: [(&str, Subject, Subject); 2] = [
        (
            "versine_ratio",
            plain::versine_ratio,
            guarded::versine_ratio,
        ),
        (
            "series_of_100",
            plain::series_of_100,
            guarded::series_of_100,
        ),
    ];
    for (name, plain, guarded) in subjects {
        let mut group = criterion.benchmark_group(name);
        for (label, function, tracing) in [
            ("unguarded", plain, None),
            ("untraced", guarded, Some(false)),
            ("traced", guarded, Some(true)),
        ] {
            group.bench_function(label, |bencher| {
                bencher.iter_custom(|count| {
                    tracing.into_iter().for_each(set_tracing);
                    let (start, mut x) = (Instant::now(), 0.5);
                    for _ in 0..count {
                        x = if x < 0.9 { x + 0.061_803 } else { x - 0.4 };
                        black_box(function(x));
                    }
                    start.elapsed()
                });
            });
        }
    }
}

criterion_group!(benches, recording);
criterion_main!(benches);
