//! Times every entry: `cargo bench -p ofp-core --features repair --bench catalogue`.

use std::hint::black_box;
use std::time::Instant;

use ofp_core::catalogue::{Entry, entries};
use rug::Float;

/// The least of several timings in microseconds, or a dash where there is no result.
fn time(runs: usize, work: impl Fn() -> bool) -> String {
    let once = |_| {
        let start = Instant::now();
        black_box(work()).then(|| start.elapsed())
    };
    (0..runs)
        .filter_map(once)
        .min()
        .map_or("-".into(), |least| least.as_micros().to_string())
}

/// Arguments that fill the precision, as the results of earlier operations do.
fn arguments(entry: &Entry, x: f64, precision: u32) -> Vec<Float> {
    let x = if entry.name == "lambert_wm1" { -x } else { x };
    let full = |x: f64| Float::with_val(precision, x) * 1_000_002 / 1_000_003;
    let earlier = |a: f64| {
        if entry.name == "polygamma" {
            Float::with_val(64, 2)
        } else {
            full(a)
        }
    };
    [1.3, 0.4, 2.2][..entry.arity - 1]
        .iter()
        .map(|&a| earlier(a))
        .chain([full(x)])
        .collect()
}

fn main() {
    let points = [
        (0.005, 192),
        (0.3, 192),
        (4.3, 192),
        (25.3, 192),
        (1e-100, 1000),
        (1e-300, 3000),
    ];
    print!("{:20}", "µs at x/bits");
    for (x, precision) in points {
        print!("{:>13}", format!("{x:e}/{precision}"));
    }
    println!("{:>13}", "64 terms");
    for entry in entries() {
        print!("{:20}", entry.name);
        for (x, precision) in points {
            let arguments = arguments(entry, x, precision);
            print!(
                "{:>13}",
                time(10, || !(entry.value)(&arguments, precision).is_nan())
            );
        }
        let centre = arguments(entry, 0.3, 320);
        println!(
            "{:>13}",
            time(2, || (entry.taylor)(&centre, 64, 320).is_some())
        );
    }
}
