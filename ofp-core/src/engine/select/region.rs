//! Fitting a region: the few bounds on cheap quantities that keep a candidate's gains and shut out
//! every point that it harms.
//!
//! Bounds come from a fixed grid of round numbers, so they read well and do not hug the sample.

use std::ops::Bound::{Excluded, Included, Unbounded};
use std::ops::Range;
use std::rc::Rc;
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

/// Magnitudes far from everyday ones, and from those at which a value or its square leaves the range.
const REMOTE: [Range<f64>; 4] = [1e-305..1e-155, 1e-150..1e-20, 1e20..1e150, 1e155..1e305];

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

    /// How many of its bounds lie at a magnitude that has no meaning of its own.
    fn remote_bounds(&self) -> usize {
        let zero = if self.by_magnitude { 0 } else { top() };
        let is_remote = |bin: &usize| {
            let edge = bin.abs_diff(zero).checked_sub(2).and_then(|k| EDGES.get(k));
            edge.is_some_and(|edge| REMOTE.iter().any(|range| range.contains(edge)))
        };
        [self.low, self.high].into_iter().filter(is_remote).count()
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

/// A feature as one candidate's region may use it.
pub struct Offer<'g> {
    /// The feature.
    pub feature: Rc<Feature<'g>>,
    /// The price of computing it.
    pub price: f64,
    /// The price of bounding it at a remote magnitude, which is likely to fit the sample only.
    pub remote: f64,
    /// Whether it is a slow part of the candidate itself. That is tested last, and is free except at
    /// the points that it turns away.
    pub is_late: bool,
}

/// The state of one fit.
struct Fit<'a, 'g> {
    offers: &'a [Offer<'g>],
    effects: &'a [Effect],
    /// What is lost at a point that only a late test turns away.
    waste: f64,
    windows: Vec<Window>,
    /// For each effect, a bit for each window that shuts it out.
    misses: Vec<u16>,
}

/// What a window would gain at each point by letting it through, and what is gained regardless.
struct Stakes {
    at: Vec<(usize, f64)>,
    regardless: f64,
}

impl Stakes {
    fn total(&self) -> f64 {
        self.regardless + self.at.iter().map(|stake| stake.1).sum::<f64>()
    }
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

/// The region with the most gain, net of its price, and no harm. `waste` is the price of the
/// candidate's time at one point.
pub fn fit<'g>(offers: &[Offer<'g>], effects: &[Effect], waste: f64) -> Option<Region<'g>> {
    let mut fit = Fit {
        offers,
        effects,
        waste,
        windows: Vec::new(),
        misses: vec![0; effects.len()],
    };
    for price in PRICES_OF_HARM {
        for _ in 0..2 * MOST_BOUNDS {
            if !fit.improve(price) {
                break;
            }
        }
        let inside = effects.iter().zip(&fit.misses).filter(|pair| *pair.1 == 0);
        if let Some(gain) = inside.map(|pair| pair.0.gain).sum::<Option<f64>>() {
            let clauses = fit
                .windows
                .iter()
                .map(|window| window.clause(offers[window.feature].feature.expr));
            let wasted = gain - fit.stakes(None, false, price).total();
            return Some(Region {
                clauses: clauses.collect(),
                gain,
                price: wasted + fit.windows.iter().map(|w| fit.price(w)).sum::<f64>(),
            });
        }
    }
    None
}

impl Fit<'_, '_> {
    fn price(&self, window: &Window) -> f64 {
        let offer = &self.offers[window.feature];
        offer.price
            + PRICE_OF_BOUND * window.bounds() as f64
            + offer.remote * window.remote_bounds() as f64
    }

    /// The stakes of one more window, late or not, given every window but `except`.
    fn stakes(&self, except: Option<usize>, is_late: bool, harm: f64) -> Stakes {
        let [early, late] = [false, true].map(|kind| {
            let is_counted = |&k: &usize| {
                Some(k) != except && self.offers[self.windows[k].feature].is_late == kind
            };
            (0..self.windows.len())
                .filter(is_counted)
                .fold(0, |mask, k| mask | 1 << k)
        });
        let (mut at, mut regardless) = (Vec::with_capacity(self.effects.len()), 0.0);
        let reached = self
            .effects
            .iter()
            .zip(&self.misses)
            .filter(|pair| pair.1 & early == 0);
        for (effect, misses) in reached {
            let gain = (misses & late == 0).then(|| effect.gain.unwrap_or(-harm));
            if is_late {
                regardless -= self.waste;
                at.extend(gain.map(|gain| (effect.at, gain + self.waste)));
            } else {
                at.push((effect.at, gain.unwrap_or(-self.waste)));
            }
        }
        Stakes { at, regardless }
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
                &self.offers[window.feature].feature.bins,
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
        let inside = [false, true].map(|is_late| self.stakes(None, is_late, harm));
        let now = inside[0].total();
        let losses = -inside[0]
            .at
            .iter()
            .map(|stake| stake.1.min(0.0))
            .sum::<f64>();
        let mut best: (f64, Option<usize>, Option<Window>) = (1e-3, None, None);
        let mut consider = |gain: f64, old: Option<usize>, new: Option<Window>| {
            if gain > best.0 {
                best = (gain, old, new);
            }
        };
        for (k, old) in self.windows.iter().enumerate() {
            let stakes = self.stakes(Some(k), self.offers[old.feature].is_late, harm);
            let baseline = now - self.price(old);
            consider(stakes.total() - baseline, Some(k), None);
            self.best_windows(old.feature, &stakes)
                .into_iter()
                .for_each(|(window, gain)| consider(gain - baseline, Some(k), Some(window)));
        }
        let has_room = self.windows.iter().map(Window::bounds).sum::<usize>() < MOST_BOUNDS;
        for feature in (0..self.offers.len())
            .filter(|&feature| has_room && self.offers[feature].price + PRICE_OF_BOUND < losses)
        {
            self.best_windows(feature, &inside[usize::from(self.offers[feature].is_late)])
                .into_iter()
                .for_each(|(window, gain)| consider(gain - now, None, Some(window)));
        }
        let (_, old, new) = best;
        self.exchange(old, new);
        old.is_some() || new.is_some()
    }

    /// The best window on a feature's magnitude and on its signed value, each with its net gain.
    fn best_windows(&self, feature: usize, stakes: &Stakes) -> [(Window, f64); 2] {
        let (top, Feature { bins, grain, .. }) = (top(), &*self.offers[feature].feature);
        let mut signed = vec![0.0; 2 * top + 1];
        for &(at, value) in &stakes.at {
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
            (window, stakes.regardless + gain - self.price(&window))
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
