//! The time of `report`, `repair` and `scan` on crates of 30 to 300 functions.

use std::time::Duration;

use criterion::{
    BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main,
};

#[allow(dead_code, reason = "the end-to-end tests use the rest")]
#[path = "../../tests/fixture.rs"]
mod fixture;

use fixture::{Fixture, Ran, calling, manifest};

/// Bodies that each need a different kind of patch. `K` makes every copy a different function.
const BODIES: [&str; 5] = [
    "(1.0 - (K * x).cos()) / (x * y)",
    "((K * x).exp() - 1.0) * y",
    "(y + K * x).sqrt() - y.sqrt()",
    "(1.0 + K * x).ln() / y",
    "(K * x - (K * x).sin()) / y",
];

fn body(k: usize) -> String {
    BODIES[k % BODIES.len()].replace('K', &format!("1.{k:03}1"))
}

/// A crate of `count` guarded functions, whose tests have run.
fn recorded(count: usize) -> Fixture {
    let function = |k: usize| {
        let body = body(k);
        format!(
            "#[ofp_runtime::ofp_guard(domain(x = 0.0..=1.0, y = 1.0..=2.0))]\npub fn f{k}(x: f64, y: f64) -> f64 {{\n    {body}\n}}\n"
        )
    };
    let calls: Vec<String> = (0..count).map(|k| format!("f{k}(0.5, 1.5)")).collect();
    let source = (0..count).map(function).collect::<String>()
        + &calling(&calls.iter().map(String::as_str).collect::<Vec<_>>());
    let fixture = Fixture::package(&format!("scaling-{count}"), &[("src/lib.rs", &source)]);
    fixture.cargo("test --lib");
    fixture
}

fn scaling(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("tool");
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    group
        .warm_up_time(Duration::from_millis(1))
        .measurement_time(Duration::from_millis(1));
    for count in [30, 100, 300] {
        let fixture = recorded(count);
        group.throughput(Throughput::Elements(count as u64));
        let threads = if count == 30 { &["0", "1"][..] } else { &["0"] };
        for (command, &threads) in ["report", "repair --dry-run"]
            .into_iter()
            .flat_map(|command| threads.iter().map(move |n| (command, n)))
        {
            let name = if threads == "1" {
                format!("{command} on one thread")
            } else {
                command.into()
            };
            group.bench_function(BenchmarkId::new(name, count), |bencher| {
                bencher.iter(|| {
                    Ran::of(
                        fixture
                            .command(&format!("ofp {command}"))
                            .env("RAYON_NUM_THREADS", threads),
                    )
                    .exits(0)
                });
            });
        }
    }
}

/// A scan of a crate with no test, after a change: it builds, calls, analyses and reproduces.
fn scanning(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("scan");
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    group
        .warm_up_time(Duration::from_millis(1))
        .measurement_time(Duration::from_millis(1));
    for count in [30, 100, 300] {
        let function = |k: usize| {
            format!(
                "pub fn f{k}(x: f64, y: f64) -> f64 {{\n    {}\n}}\n",
                body(k)
            )
        };
        let mut source: String = (0..count).map(function).collect();
        let fixture =
            Fixture::with_files(&[("Cargo.toml", &manifest(&format!("scanning-{count}")))]);
        group.throughput(Throughput::Elements(count as u64));
        group.bench_function(BenchmarkId::from_parameter(count), |bencher| {
            bencher.iter(|| {
                source.push('\n');
                fixture.write("src/lib.rs", &source);
                fixture.cargo("ofp scan --json")
            });
        });
    }
}

criterion_group!(benches, scaling, scanning);
criterion_main!(benches);
