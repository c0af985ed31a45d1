//! One set of data for a loop, and how far each number of a result is from its true value.

use std::cell::OnceCell;
use std::ops::Deref;

use fastrand::Rng;
use ofp_core::engine::{SHAKE, TrueResult, shaken};

use crate::interpreter::data::{Data, Moved, Reach, Scalar};
use crate::interpreter::lab::{Failure, Lab, Outcome};
use crate::interpreter::machine::Kind;

/// How many data sets next to one are enough to show what is usual there.
const NEIGHBOURS: usize = 6;

/// Some data, and what the original does with them.
pub struct Trial {
    pub data: Data,
    pub reach: Reach,
    pub original: Result<Outcome, Failure>,
    truth: OnceCell<Option<Outcome>>,
    forced: OnceCell<Vec<f64>>,
}

/// One number of a result, with its true value.
#[derive(Clone, Copy, Debug)]
pub struct Error {
    /// Its position among the result's numbers.
    pub index: usize,
    result: TrueResult,
}

impl Deref for Error {
    type Target = TrueResult;

    fn deref(&self) -> &TrueResult {
        &self.result
    }
}

impl Trial {
    /// Runs the original.
    pub fn new(lab: &Lab<'_>, Moved { data, reach }: Moved) -> Self {
        Self {
            original: lab.outcome(lab.function, &data),
            truth: OnceCell::new(),
            forced: OnceCell::new(),
            data,
            reach,
        }
    }

    /// The result over the reals.
    pub fn truth(&self, lab: &Lab<'_>) -> Option<&Outcome> {
        self.truth.get_or_init(|| lab.truth(&self.data)).as_ref()
    }

    /// Whether an error on these data is serious, if they are plausible.
    pub fn is_serious(&self, error: &TrueResult) -> bool {
        error.is_serious(self.reach != Reach::Test)
    }

    /// The data, each moved in its last digits.
    fn shaken(&self, lab: &Lab<'_>, rng: &mut Rng) -> Data {
        let (layout, mut moved) = (&lab.layout, self.data.clone());
        for (column, values) in moved.columns.iter_mut().enumerate() {
            let float = layout.float_of(column, &self.data);
            let is_float = matches!(layout.columns[column].scalar, Scalar::Float(_));
            for value in values.iter_mut().filter(|v| is_float && v.is_normal()) {
                *value = float.round(*value + shaken(float.ulp(*value), rng));
            }
        }
        layout.closed_like(&self.data, moved)
    }

    /// Trials on data next to these, which show whether a result here is luck.
    pub fn neighbours(&self, lab: &Lab<'_>) -> Vec<Self> {
        let (mut rng, reach) = (Rng::with_seed(8), self.reach);
        let next = |_| {
            Self::new(
                lab,
                Moved {
                    data: self.shaken(lab, &mut rng),
                    reach,
                },
            )
        };
        (0..NEIGHBOURS).map(next).collect()
    }

    /// Trials on these data a few percent larger, where sums round at other places in their binades.
    pub fn relatives(&self, lab: &Lab<'_>) -> Vec<Self> {
        let next = |step: usize| {
            let data = lab
                .layout
                .mapped(&self.data, |_, _, v| v * (1.0 + 0.03 * step as f64));
            Self::new(
                lab,
                Moved {
                    data,
                    reach: self.reach,
                },
            )
        };
        (1..=NEIGHBOURS).map(next).collect()
    }

    /// How far each number of the true result moves when the data move by about an ulp.
    fn forced(&self, lab: &Lab<'_>, truth: &Outcome) -> &[f64] {
        self.forced.get_or_init(|| {
            let (mut rng, mut forced) = (Rng::with_seed(7), vec![0.0f64; truth.numbers.len()]);
            // Few data can move so that the changes cancel, and many cannot.
            for _ in 0..if self.data.len() < 20 { 3 } else { 1 } {
                let moved = lab.truth(&self.shaken(lab, &mut rng));
                let Some(moved) = moved.filter(|it| it.form == truth.form) else {
                    return vec![f64::INFINITY; forced.len()];
                };
                for ((forced, a), b) in forced.iter_mut().zip(&moved.numbers).zip(&truth.numbers) {
                    let change = (a.value - b.value).abs() / SHAKE;
                    *forced = forced.max(if change.is_nan() {
                        f64::INFINITY
                    } else {
                        change
                    });
                }
            }
            forced
        })
    }

    /// Each number of a result with its true value, if the two results are of one form.
    pub fn errors(&self, lab: &Lab<'_>, outcome: &Outcome) -> Option<Vec<Error>> {
        let truth = self.truth(lab).filter(|truth| truth.form == outcome.form)?;
        let largest = |values: &mut dyn Iterator<Item = f64>| {
            values
                .filter(|v| v.is_finite() && *v != 0.0)
                .map(f64::abs)
                .reduce(f64::max)
        };
        let size = largest(&mut truth.numbers.iter().map(|number| number.value))
            .or_else(|| largest(&mut self.data.columns.iter().flatten().copied()));
        let pairs = outcome.numbers.iter().zip(&truth.numbers).enumerate();
        let errors = pairs.map(|(index, (got, exact))| {
            let float = match got.kind {
                Kind::Float(float) => float,
                _ => self.data.float,
            };
            let mut result = TrueResult {
                got: got.value,
                truth: exact.value,
                forced: float.ulp(exact.value),
                float,
            };
            // What the data force takes more runs to measure, and explains nothing of a few ulps.
            if result.ulps() > 4.0 {
                result.forced = match self.forced(lab, truth)[index] {
                    // A zero that the data cannot move has no ulp to speak of but its neighbours'.
                    0.0 if exact.value == 0.0 => float.ulp(size.unwrap_or(0.0)),
                    forced => result.forced + forced,
                };
            }
            Error { index, result }
        });
        Some(errors.collect())
    }

    /// The error with the greatest excess, among the numbers that come of the lists. The others are
    /// no work of the loop's.
    pub fn worst(&self, lab: &Lab<'_>, outcome: &Outcome) -> Option<Error> {
        let (truth, errors) = (self.truth(lab)?, self.errors(lab, outcome)?.into_iter());
        let errors = errors
            .filter(|it| truth.numbers[it.index].items | outcome.numbers[it.index].items != 0);
        errors.max_by(|a, b| a.excess().total_cmp(&b.excess()))
    }

    /// The excess that the roundings of so long a loop may come to, with no fault in it.
    pub fn noise(&self) -> f64 {
        let length = self.data.len() as f64;
        match self.reach {
            // Measured from an outlier that counts, each rounding is magnified by the length.
            Reach::Outlier => 2.0 * length * length,
            _ => 2.0 * length.clamp(16.0, 200.0),
        }
    }
}
