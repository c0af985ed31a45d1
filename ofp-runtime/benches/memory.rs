//! Peak memory and record size as the number of calls grows, with every call traced.

use std::hint::black_box;

use ofp_core::model::stored::Chunk;
use ofp_runtime::__private::{set_tracing, take_samples};
use ofp_runtime::ofp_guard;

/// Has many paths, so that every limit comes into play.
#[ofp_guard]
fn series(x: f64) -> f64 {
    let (mut sum, mut term, mut k) = (0.0_f64, 1.0_f64, 0.0);
    while term.abs() > 1e-9 * sum.abs() {
        k += 1.0;
        sum += term;
        term *= -x / k;
    }
    if x < 0.0 { sum - 1.0 } else { 1.0 - sum }
}

/// The most memory that the process has held, where the system says.
fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(
        status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:"))?
            .trim()
            .into(),
    )
}

fn main() {
    // `cargo test --all-targets` runs this too, and only needs to see that it works.
    let is_measuring = std::env::args().any(|argument| argument == "--bench");
    set_tracing(true);
    for calls in if is_measuring {
        [1_000_000, 10_000_000]
    } else {
        [10, 100]
    } {
        for call in 0..calls {
            let spread = (f64::from(call) * 0.618_033_988_749_895).fract();
            black_box(series(
                (24.0 * spread - 20.0).exp2() * if call % 2 == 0 { 1.0 } else { -1.0 },
            ));
        }
        let bytes = Chunk {
            entries: take_samples("series"),
            ..Chunk::default()
        }
        .to_bytes()
        .len();
        let memory = peak_memory().unwrap_or_else(|| "unknown".into());
        println!(
            "{calls:>8} calls: peak memory {memory}, record {} kB",
            bytes / 1024
        );
    }
}
