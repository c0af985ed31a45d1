//! Calls functions across their declared domains, to reach the branches that no test did.
//!
//! The tool runs the test executable with `--list`, so that no test runs, and this at its exit.
//! Each call is announced in a progress file first. If one aborts or hangs, the tool starts the
//! executable again and says which calls to leave out.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::PathBuf;
use std::{env, panic, ptr};

use ofp_core::model::Wire;
use ofp_core::model::flow::{Description, Flow};
use ofp_core::model::stored::Chunk;

use super::inputs::{self, Range, Values};
use super::registry::{self, Guarded, Probe};
use super::thread::with_thread;
use super::{mode, output};

/// The name of the package whose functions are to be called.
const PACKAGE: &str = "OFP_PROBE_PACKAGE";
/// Numbers: the function to start at, how many of its calls to make, and the calls to leave out.
const RESUME: &str = "OFP_PROBE_RESUME";
/// A function gets no more calls once they have logged this many events.
const EVENTS: u64 = 300_000;
/// How many boundaries between paths are narrowed down.
const BOUNDARIES: usize = 8;

pub fn probe_all() -> io::Result<()> {
    let path = PathBuf::from(env::var_os(mode::PROBE_OUTPUT).unwrap_or_default());
    let mut chunks = File::options().create(true).append(true).open(&path)?;
    let progress = File::options()
        .create(true)
        .write(true)
        .truncate(false)
        .open(path.with_extension("at"))?;
    let resume = env::var(RESUME).unwrap_or_default();
    let resume: Vec<u32> = resume
        .split(' ')
        .filter_map(|number| number.parse().ok())
        .collect();
    let (mut functions, package) = (registry::all(), env::var(PACKAGE).unwrap_or_default());
    functions.retain(|function| {
        function
            .probe
            .as_ref()
            .is_some_and(|probe| probe.package == package)
    });
    for (index, &function) in (0..).zip(&functions) {
        let (limit, left_out) = match resume.as_slice() {
            [first, ..] if index < *first => continue,
            [first, limit, left_out @ ..] if index == *first => (*limit, left_out),
            _ => (u32::MAX, &[][..]),
        };
        if let Some(probe) = &function.probe {
            // Probing its callers may have called it outside its own domain.
            *function.samples.lock() = Some(Box::default());
            Prober {
                probe,
                progress: &progress,
                index,
                calls: 0,
                limit,
                left_out,
            }
            .explore(function);
        }
        let entries = output::drain(&registry::all(), |other| ptr::eq(other, function));
        chunks.write_all(
            &Chunk {
                probed: true,
                entries,
                ..Chunk::default()
            }
            .to_bytes(),
        )?;
    }
    (&progress).rewind()?;
    (&progress).write_all(&[0xff; 8])
}

struct Prober<'a> {
    probe: &'a Probe,
    progress: &'a File,
    index: u32,
    calls: u32,
    limit: u32,
    left_out: &'a [u32],
}

impl Prober<'_> {
    fn explore(&mut self, function: &Guarded) {
        let range = |&(low, high, values): &(u64, u64, Values)| Range {
            low: f64::from_bits(low),
            high: f64::from_bits(high),
            values,
        };
        let ranges: Vec<Range> = self.probe.ranges.iter().map(range).collect();
        let flows = Description::decode(function.description)
            .unwrap_or_default()
            .program
            .flows;
        let literal = |flow: &Flow| {
            if let Flow::Literal(value, _) = flow {
                Some(*value)
            } else {
                None
            }
        };
        let points = inputs::points(
            &ranges,
            &flows.iter().filter_map(literal).collect::<Vec<_>>(),
        );
        with_thread(|thread| (thread.budgets.unlimited, thread.budgets.spent) = (true, 0));
        let mut visited: Vec<(Vec<f64>, u64)> = points
            .into_iter()
            .filter_map(|point| self.call(&point).map(|shape| (point, shape)))
            .collect();
        visited.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));

        // Between two inputs with different paths lie their boundary, and perhaps a third path.
        let mut gaps: Vec<_> = visited
            .windows(2)
            .filter(|pair| pair[0].1 != pair[1].1)
            .map(|pair| (pair[0].clone(), pair[1].clone()))
            .collect();
        let mut narrowed = Vec::new();
        while let Some((mut low, mut high)) = gaps.pop().filter(|_| narrowed.len() < BOUNDARIES) {
            let sides = (low.1, high.1, low.0[0] < 0.0);
            if narrowed.contains(&sides) {
                continue;
            }
            narrowed.push(sides);
            while let Some(middle) = inputs::between(&ranges, &low.0, &high.0) {
                let Some(shape) = self.call(&middle) else {
                    break;
                };
                if shape == low.1 {
                    low = (middle, shape);
                } else {
                    let outer = std::mem::replace(&mut high, (middle, shape));
                    gaps.extend((outer.1 != shape).then(|| (high.clone(), outer)));
                }
            }
        }
    }

    /// Calls the function, and returns the shape of its path; that of a panic is 0.
    fn call(&mut self, point: &[f64]) -> Option<u64> {
        let call = self.calls;
        self.calls += 1;
        if call >= self.limit
            || self.left_out.contains(&call)
            || with_thread(|thread| thread.budgets.spent)? > EVENTS
        {
            return None;
        }
        self.progress.rewind().ok()?;
        self.progress
            .write_all(&(u64::from(self.index) << 32 | u64::from(call)).to_le_bytes())
            .ok()?;
        let function = self.probe.call;
        let returned = panic::catch_unwind(|| function(point)).is_ok();
        with_thread(|thread| if returned { thread.last_shape } else { 0 })
    }
}
