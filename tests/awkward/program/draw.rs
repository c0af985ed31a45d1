//! Seeded arguments that exercise a function's details, and on which its old text is accurate.
//!
//! Whatever enters the arithmetic is of the size of one. Huge values go only where the function
//! ignores them, so a list is drawn after the arguments that say which of its items count.

/// `f32` or `f64`.
pub trait Float: Copy {
    /// Of a value for `f32` and one for `f64`, this type's.
    fn choose(single: f64, double: f64) -> f64;
    fn of(value: f64) -> Self;
}

impl Float for f32 {
    fn choose(single: f64, _: f64) -> f64 {
        single
    }
    fn of(value: f64) -> Self {
        value as f32
    }
}

impl Float for f64 {
    fn choose(_: f64, double: f64) -> f64 {
        double
    }
    fn of(value: f64) -> Self {
        value
    }
}

/// What the items of a list are for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Data {
    Samples,
    /// Even an outlier's exponential is finite, so that a weight of zero silences it.
    Exponents,
    /// Few enough for their product to stay in range.
    Factors,
    /// An item that is skipped is still read as another's neighbour, so none is an outlier.
    Neighbours,
}

impl Data {
    /// A length that some lists exceed.
    pub fn long(self) -> usize {
        if self == Self::Factors { 30 } else { 1000 }
    }
}

/// The arguments of one call.
#[derive(Default)]
pub struct Draw {
    state: u64,
    /// Unless zero, the seed of a change to the last few digits of each number.
    jitter: u64,
    /// For each place in the lists, whether the function ignores it.
    ignored: Vec<bool>,
    /// These three apply to the first list only.
    pub sentinel: Option<f64>,
    pub uneven: bool,
    pub first_overwritten: bool,
}

/// A number from 0 to 1, by SplitMix64.
fn unit(state: &mut u64) -> f64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
}

impl Draw {
    pub fn new(state: u64, jitter: u64) -> Self {
        Self {
            state,
            jitter,
            ..Self::default()
        }
    }

    pub fn chance(&mut self, chance: f64) -> bool {
        unit(&mut self.state) < chance
    }

    pub fn whole(&mut self, least: usize, most: usize) -> usize {
        least + (unit(&mut self.state) * (most - least + 1) as f64) as usize
    }

    pub fn number<F: Float>(&mut self, low: f64, high: f64) -> F {
        let value = low + (high - low) * unit(&mut self.state);
        if self.jitter == 0 {
            return F::of(value);
        }
        let change = (unit(&mut self.jitter) - 0.5) * F::choose(2e-5, 2e-12);
        F::of(value + change * (1.0 + value.abs()))
    }

    /// Half the time ordinary, and otherwise towards zero (`-1.0`) or infinity (`1.0`), where a
    /// patch applies. The old result is then still right to many places after the point.
    pub fn towards<F: Float>(&mut self, direction: f64) -> F {
        let digits = unit(&mut self.state) * F::choose(3.0, 7.0) * f64::from(self.chance(0.5));
        let scale = 10f64.powf(direction * digits);
        self.number(0.2 * scale, 2.0 * scale)
    }

    /// Chooses the length of the lists.
    pub fn length(&mut self, data: Data) {
        let length = match self.whole(0, 11) {
            0 => data.long() + self.whole(1, 9),
            1 => self.whole(0, 2),
            _ => self.whole(3, 12),
        };
        self.ignored = vec![false; length];
    }

    /// Notes which places the function uses.
    fn using(&mut self, used: impl Fn(usize) -> bool) {
        for (place, ignored) in self.ignored.iter_mut().enumerate() {
            *ignored |= !used(place);
        }
    }

    /// A few places are false, most often the first and the last.
    fn holes(&mut self) -> Vec<bool> {
        let length = self.ignored.len();
        let odds = |place| {
            if place == 0 || place + 1 == length {
                0.4
            } else {
                0.85
            }
        };
        (0..length).map(|place| self.chance(odds(place))).collect()
    }

    pub fn mask(&mut self) -> Vec<bool> {
        let mask = self.holes();
        self.using(|place| mask[place]);
        mask
    }

    pub fn weights<F: Float>(&mut self) -> Vec<F> {
        let mask = self.mask().into_iter();
        mask.map(|used| {
            if used {
                self.number(0.25, 1.5)
            } else {
                F::of(0.0)
            }
        })
        .collect()
    }

    pub fn skip(&mut self) -> usize {
        let skip = self.whole(0, 2);
        self.using(|place| place >= skip);
        skip
    }

    pub fn take(&mut self) -> usize {
        let take = self.ignored.len().saturating_sub(self.whole(0, 2));
        self.using(|place| place < take);
        take
    }

    pub fn step_by(&mut self) -> usize {
        let step = self.whole(1, 3);
        self.using(|place| place % step == 0);
        step
    }

    pub fn list<F: Float>(&mut self, data: Data) -> Vec<F> {
        let (low, high) = match data {
            Data::Factors => (0.8, 1.25),
            Data::Exponents if self.chance(0.5) => {
                (F::choose(-27.0, -62.0), F::choose(-24.0, -59.0))
            }
            _ => (-1.0, 2.0),
        };
        let mut outlying = self.ignored.clone();
        if std::mem::take(&mut self.uneven) {
            outlying.resize((outlying.len() + self.whole(0, 3)).saturating_sub(1), true);
        }
        if std::mem::take(&mut self.first_overwritten) && !outlying.is_empty() {
            outlying[0] = true;
        }
        let outliers = data != Data::Neighbours && self.chance(0.7);
        let outlier = match data {
            Data::Exponents => F::choose(85.0, 700.0),
            _ => F::choose(1e6, 1e12),
        };
        let item = |far| {
            if far && outliers {
                F::of(outlier)
            } else {
                self.number(low, high)
            }
        };
        let mut list: Vec<F> = outlying.into_iter().map(item).collect();
        if let Some(sentinel) = self.sentinel.take() {
            let items = list.iter_mut().zip(self.holes());
            items
                .filter(|(_, kept)| !kept)
                .for_each(|(item, _)| *item = F::of(sentinel));
        }
        list
    }
}
