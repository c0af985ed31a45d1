//! Fitting a region: the few bounds on cheap quantities that keep a candidate's gains and shut out
//! every point that it harms.
//!
//! Bounds come from a fixed grid of round numbers, so they read well and do not hug the sample.

use std::ops::Bound::{Excluded, Included, Unbounded};
use std::sync::LazyLock;

use super::clause::Clause;
use crate::engine::eval::Batch;
use crate::engine::graph::Expr;

/// What each bound must earn, in bits over the sample.
const PRICE_OF_BOUND: f64 = 14.0;
/// The price of a harmed point rises in steps, so that the first bounds follow the broad shape.
const PRICES_OF_HARM: [f64; 4] = [3.0, 30.0, 500.0, 1e7];
const MOST_BOUNDS: usize = 7;
/// The share of a region's gain that is not worth reaching across zero for.
const SLIVER: f64 = 0.02;

/// Magnitude bin `k + 2` holds `EDGES[k]..EDGES[k + 1]`; bin 0 is zero, and bin 1 the subnormals.
static EDGES: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let leads = |decade: i32| match decade {
        -1..=0 => &[
            "1", "1.2", "1.5", "2", "2.5", "3", "4", "5", "6", "7", "8", "9",
        ][..],
        -4..=3 => &["1", "1.5", "2", "3", "5", "7"],
        -18..=18 => &["1", "3"],
        _ if decade % 5 == 0 || matches!(decade.abs(), 153 | 154 | 307) => &["1"],
        _ => &[],
    };
    let round = (-307..=307).flat_map(|decade| {
        leads(decade)
            .iter()
            .filter_map(move |lead| format!("{lead}e{decade}").parse().ok())
    });
    [f64::MIN_POSITIVE]
        .into_iter()
        .chain(round)
        .chain([f64::INFINITY])
        .collect()
});

/// The magnitude bin of infinity, which is also the offset of zero among the signed bins.
fn top() -> usize {
    EDGES.len() + 1
}

/// How finely a quantity may be bounded. The coarser, the less a bound can fit noise.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Grain {
    /// At any round number.
    Value,
    /// At zero, and at the ends of the normal range.
    Range,
    /// At zero.
    Sign,
}

/// A quantity that a region may bound.
pub struct Feature<'g> {
    expr: Expr<'g>,
    grain: Grain,
    /// The signed bin at each point; `None` for NaN.
    bins: Vec<Option<u16>>,
}

impl<'g> Feature<'g> {
    /// `expr` at the points of `batch`.
    pub fn new(expr: Expr<'g>, grain: Grain, batch: &Batch<'g>) -> Self {
        let (edges, top) = (&EDGES[..], top());
        let bin = |&x: &f64| {
            let size = match grain {
                _ if x == 0.0 => 0,
                Grain::Sign => 1,
                Grain::Range if x.is_normal() => 2,
                _ => 1 + edges.partition_point(|&edge| edge <= x.abs()),
            };
            (!x.is_nan()).then_some(if x < 0.0 { top - size } else { top + size } as u16)
        };
        Self {
            expr,
            grain,
            bins: batch.column(expr).values.iter().map(bin).collect(),
        }
    }
}

/// A range of bins, both ends included.
#[derive(Clone, Copy, PartialEq)]
struct Window {
    feature: usize,
    by_magnitude: bool,
    low: usize,
    high: usize,
}

impl Window {
    fn last_bin(&self) -> usize {
        if self.by_magnitude { top() } else { 2 * top() }
    }

    fn holds(&self, bin: Option<u16>, top: usize) -> bool {
        let index = |bin: u16| {
            if self.by_magnitude {
                usize::from(bin).abs_diff(top)
            } else {
                bin.into()
            }
        };
        bin.is_some_and(|bin| (self.low..=self.high).contains(&index(bin)))
    }

    fn bounds(&self) -> usize {
        (usize::from(self.low > 0) + usize::from(self.high < self.last_bin())).max(1)
    }

    fn clause<'g>(&self, e: Expr<'g>) -> Clause<'g> {
        let zero = if self.by_magnitude { 0 } else { top() as isize };
        // The bound between magnitude bins `size - 1` and `size`, which belongs to the latter.
        let edge = |size: isize| EDGES[size as usize - 2];
        let low = match self.low as isize - zero {
            _ if self.low == 0 => Unbounded,
            0 => Included(0.0),
            1 => Excluded(0.0),
            size if size > 0 => Included(edge(size)),
            size => Excluded(-edge(1 - size)),
        };
        let high = match self.high as isize - zero {
            _ if self.high == self.last_bin() => Unbounded,
            0 => Included(0.0),
            -1 => Excluded(0.0),
            size if size > 0 => Excluded(edge(size + 1)),
            size => Included(-edge(-size)),
        };
        Clause::Within(e, self.by_magnitude, low, high)
    }
}

/// What using a candidate would do at one point.
#[derive(Clone, Copy)]
pub struct Effect {
    /// The point.
    pub at: usize,
    /// The bits gained, net of time; `None` if it does harm.
    pub gain: Option<f64>,
}

/// The state of one fit.
struct Fit<'a, 'g> {
    /// Each feature, with the price of computing it.
    features: &'a [(&'a Feature<'g>, f64)],
    effects: &'a [Effect],
    windows: Vec<Window>,
    /// For each effect, a bit for each window that shuts it out.
    misses: Vec<u16>,
}

/// A fitted region.
#[derive(Default)]
pub struct Region<'g> {
    /// Its tests.
    pub clauses: Vec<Clause<'g>>,
    /// The gain at the points inside.
    pub gain: f64,
    /// The price of its tests.
    pub price: f64,
}

/// The region with the most gain, net of its price, and no harm.
pub fn fit<'g>(features: &[(&Feature<'g>, f64)], effects: &[Effect]) -> Option<Region<'g>> {
    let mut fit = Fit {
        features,
        effects,
        windows: Vec::new(),
        misses: vec![0; effects.len()],
    };
    for price in PRICES_OF_HARM {
        for _ in 0..2 * MOST_BOUNDS {
            if !fit.improve(price) {
                break;
            }
        }
        if let Some(gain) = fit
            .passing(None)
            .map(|effect| effect.gain)
            .sum::<Option<f64>>()
        {
            let clauses = fit
                .windows
                .iter()
                .map(|window| window.clause(features[window.feature].0.expr));
            let price = fit.windows.iter().map(|window| fit.price(window)).sum();
            return Some(Region {
                clauses: clauses.collect(),
                gain,
                price,
            });
        }
    }
    None
}

impl Fit<'_, '_> {
    fn price(&self, window: &Window) -> f64 {
        self.features[window.feature].1 + PRICE_OF_BOUND * window.bounds() as f64
    }

    /// The effects inside every window but `except`.
    fn passing(&self, except: Option<usize>) -> impl Iterator<Item = &Effect> {
        let counted = !except.map_or(0, |k| 1 << k);
        let pairs = self.effects.iter().zip(&self.misses);
        pairs
            .filter(move |pair| pair.1 & counted == 0)
            .map(|pair| pair.0)
    }

    /// Replaces window `old`, if any, with `new`, if any.
    fn exchange(&mut self, old: Option<usize>, new: Option<Window>) {
        if let Some(k) = old {
            self.windows.remove(k);
            let below = (1 << k) - 1;
            self.misses
                .iter_mut()
                .for_each(|misses| *misses = *misses & below | *misses >> 1 & !below);
        }
        if let Some(window) = new {
            let (bins, top, k) = (
                &self.features[window.feature].0.bins,
                top(),
                self.windows.len(),
            );
            for (effect, misses) in self.effects.iter().zip(&mut self.misses) {
                *misses |= u16::from(!window.holds(bins[effect.at], top)) << k;
            }
            self.windows.push(window);
        }
    }

    /// Makes the one change of a window that gains most, if any gains.
    fn improve(&mut self, harm: f64) -> bool {
        let valued = |except| -> Vec<(usize, f64)> {
            self.passing(except)
                .map(|effect| (effect.at, effect.gain.unwrap_or(-harm)))
                .collect()
        };
        let total = |values: &[(usize, f64)]| values.iter().map(|value| value.1).sum::<f64>();
        let inside = valued(None);
        let (now, losses) = (
            total(&inside),
            -inside.iter().map(|value| value.1.min(0.0)).sum::<f64>(),
        );
        let mut best: (f64, Option<usize>, Option<Window>) = (1e-3, None, None);
        let mut consider = |gain: f64, old: Option<usize>, new: Option<Window>| {
            if gain > best.0 {
                best = (gain, old, new);
            }
        };
        for (k, old) in self.windows.iter().enumerate() {
            let (values, baseline) = (valued(Some(k)), now - self.price(old));
            consider(total(&values) - baseline, Some(k), None);
            self.best_windows(old.feature, &values)
                .into_iter()
                .for_each(|(window, gain)| consider(gain - baseline, Some(k), Some(window)));
        }
        let has_room = self.windows.iter().map(Window::bounds).sum::<usize>() < MOST_BOUNDS;
        for feature in (0..self.features.len())
            .filter(|&feature| has_room && self.features[feature].1 + PRICE_OF_BOUND < losses)
        {
            self.best_windows(feature, &inside)
                .into_iter()
                .for_each(|(window, gain)| consider(gain - now, None, Some(window)));
        }
        let (_, old, new) = best;
        self.exchange(old, new);
        old.is_some() || new.is_some()
    }

    /// The best window on a feature's magnitude and on its signed value, each with its net gain.
    fn best_windows(&self, feature: usize, values: &[(usize, f64)]) -> [(Window, f64); 2] {
        let (top, Feature { bins, grain, .. }) = (top(), self.features[feature].0);
        let mut signed = vec![0.0; 2 * top + 1];
        for &(at, value) in values {
            if let Some(bin) = bins[at] {
                signed[usize::from(bin)] += value;
            }
        }
        let folded: Vec<f64> = (0..=top)
            .map(|size| signed[top + size] + if size > 0 { signed[top - size] } else { 0.0 })
            .collect();
        [(true, folded), (false, signed)].map(|(by_magnitude, sums)| {
            let zero = if by_magnitude { 0 } else { top };
            let (low, high, gain) = one_sided(&sums, best_run(&sums), zero);
            let window = Window {
                feature,
                by_magnitude,
                low: relaxed(&sums, low, -1, zero, *grain),
                high: relaxed(&sums, high, 1, zero, *grain),
            };
            (window, gain - self.price(&window))
        })
    }
}

/// The run of bins with the largest sum, given that each end that cuts has a price.
fn best_run(sums: &[f64]) -> (usize, usize, f64) {
    let (mut start, mut running, mut total) = (0, 0.0, 0.0);
    let mut best = (0, 0, 0.0, f64::NEG_INFINITY);
    for (bin, &sum) in sums.iter().enumerate() {
        if running <= -PRICE_OF_BOUND && sum > 0.0 {
            (start, running, total) = (bin, -PRICE_OF_BOUND, 0.0);
        }
        (running, total) = (running + sum, total + sum);
        let net = running
            - if bin + 1 < sums.len() {
                PRICE_OF_BOUND
            } else {
                0.0
            };
        if net > best.3 {
            best = (start, bin, total, net);
        }
    }
    (best.0, best.1, best.2)
}

/// A run that is cut on the far side of zero, where it gains next to nothing, ends at zero instead:
/// what spoils the rest of that side is likely to spoil this sliver too.
fn one_sided(
    sums: &[f64],
    (low, high, gain): (usize, usize, f64),
    zero: usize,
) -> (usize, usize, f64) {
    if low >= zero || high <= zero {
        return (low, high, gain);
    }
    let [below, above] =
        [&sums[low..zero], &sums[zero + 1..=high]].map(|side| side.iter().sum::<f64>());
    let is_sliver = |side: f64| side < SLIVER * gain;
    if is_sliver(below) && sums[..low].iter().any(|&sum| sum < 0.0) && below <= above {
        (zero, high, gain - below)
    } else if is_sliver(above) && sums[high + 1..].iter().any(|&sum| sum < 0.0) {
        (low, zero, gain - above)
    } else {
        (low, high, gain)
    }
}

/// Moves the end of a run outwards through bins where nothing is at stake: to a natural boundary
/// if one is there, and otherwise by one bin at most.
fn relaxed(sums: &[f64], end: usize, direction: isize, zero: usize, grain: Grain) -> usize {
    let next = |bin: usize| {
        bin.checked_add_signed(direction)
            .filter(|&next| next < sums.len())
    };
    let free: Vec<usize> = std::iter::successors(Some(end), |&bin| {
        next(bin).filter(|&next| sums[next] == 0.0)
    })
    .collect();
    let is_outward = next(end).is_some_and(|next| next.abs_diff(zero) > end.abs_diff(zero));
    match (grain, end.abs_diff(zero)) {
        (Grain::Range, 2) if is_outward => {
            return *free
                .iter()
                .find(|bin| bin.abs_diff(zero) == top() - 1)
                .unwrap_or(&end);
        }

        (Grain::Sign, 1) if is_outward => return free[free.len() - 1],
        (Grain::Range | Grain::Sign, _) => return end,
        (Grain::Value, _) => {}
    }
    let separates = |bin: usize, inner: usize, outer: usize| {
        next(bin).is_some_and(|next| {
            [[inner, outer], [outer, inner]].contains(&[bin.abs_diff(zero), next.abs_diff(zero)])
        })
    };
    let natural = free.iter().find(|&&bin| separates(bin, 0, 1));
    let natural = natural.or(free
        .iter()
        .take(4)
        .find(|&&bin| separates(bin, 1, 2) || separates(bin, top() - 1, top())));
    *natural.unwrap_or(&free[usize::from(free.len() > 2)])
}
