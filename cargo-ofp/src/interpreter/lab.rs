//! One set of data, the true result for it, and how far a computed result is from that.

use std::cell::{Cell, OnceCell};
use std::hash::{Hash, Hasher};

use ofp_core::model::FloatType;
use rustc_hash::FxHasher;
use syn::Ident;

use crate::index::items::{Definition, Items};
use crate::interpreter::data::{Data, Layout, Moved, Reach, Shape};
use crate::interpreter::machine::{
    Blame, Choices, Footprint, Kind, Machine, Number, Stop, Tag, Value, Watcher,
};

/// The steps that one run may take: so many, and so many more for each item of the data.
const STEPS: [u64; 2] = [30_000, 200];
/// The steps that all the runs for one function may take, which is a few seconds' work.
const BUDGET: u64 = 20_000_000;
/// What a step of exact arithmetic costs beside a plain one.
const EXACT_STEP: u64 = 3;
/// How many data sets next to one are enough to show what is usual there.
const NEIGHBOURS: usize = 6;
/// The error that stands for a NaN or an infinity in place of a finite value.
pub const WORST: f64 = 9.223_372_036_854_776e18;

/// Why a run has no result.
#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    Panic,
    OutOfSteps,
    Unsupported(String),
}

/// What a call returned, stored and formatted.
pub struct Outcome {
    /// The floats, those of the result first.
    pub numbers: Vec<Number>,
    /// A hash of all else: variants, lengths, integers.
    pub form: u64,
    /// For each of the floats, whether it is in a list.
    pub is_listed: Vec<bool>,
}

/// One step on the way from a result to a number in it.
#[derive(Clone, Copy)]
pub enum Access<'a> {
    Index(usize),
    /// The struct, if it is no tuple, and the field's name or position.
    Field(Option<&'a Ident>, Option<&'a Ident>, usize),
    Unwrap,
}

/// A run with all that it showed.
pub struct Run<'a> {
    pub outcome: Result<Outcome, Failure>,
    /// The result, and then each argument.
    pub values: Vec<Value<'a>>,
    /// The floats that it formatted, even if it then panicked.
    pub shown: Vec<Number>,
    pub steps: u64,
    pub choices: Option<Choices>,
    pub blame: Option<Blame<'a>>,
    pub footprint: Footprint<'a>,
}

/// How to run.
pub enum Mode<'a> {
    Plain,
    Blaming,
    Exact,
    /// With mended functions in place of these.
    Patched(&'a [(&'a Definition, Definition)]),
    /// Exactly and with choices, outside the search's budget.
    Free(Choices, Option<&'a mut Watcher<'a>>),
    /// Plainly or exactly, outside that budget.
    Aside(bool),
}

/// Where one function, and mended copies of it, are run.
pub struct Lab<'a> {
    pub items: &'a Items,
    pub function: &'a Definition,
    pub layout: Layout<'a>,
    steps_left: Cell<u64>,
}

/// Visits each float in a value with the way to it, and hashes the rest.
pub fn walk<'a>(
    value: &Value<'a>,
    way: &mut Vec<Access<'a>>,
    form: &mut FxHasher,
    visit: &mut impl FnMut(&Number, &[Access<'a>]),
) -> Result<(), Failure> {
    let parts: Vec<_> = match value.behind().0 {
        Value::Number(number) if number.kind != Kind::Carried => {
            visit(&number, way);
            return Ok(());
        }
        Value::Int(value, _) => {
            value.hash(form);
            return Ok(());
        }
        Value::Bool(truth) => {
            truth.hash(form);
            return Ok(());
        }
        Value::Opaque => return Ok(()),
        Value::List(list) => (0..).map(Access::Index).zip(list.all()).collect(),
        Value::Record(tag, fields) => {
            let access = |position, name| match tag {
                Tag::Builtin(_) => Access::Unwrap,
                Tag::Tuple => Access::Field(None, None, position),
                Tag::Named(owner) => Access::Field(Some(owner), name, position),
            };
            match tag {
                Tag::Builtin(name) => name.hash(form),
                Tag::Named(name) => name.hash(form),
                Tag::Tuple => {}
            }
            let fields = fields.into_iter().enumerate();
            fields
                .map(|(i, (name, cell))| (access(i, name), cell))
                .collect()
        }
        _ => {
            return Err(Failure::Unsupported(
                "a result that is computed lazily".into(),
            ));
        }
    };
    parts.len().hash(form);
    for (access, cell) in parts {
        way.push(access);
        walk(&cell.borrow(), way, form, visit)?;
        way.pop();
    }
    Ok(())
}

impl<'a> Lab<'a> {
    pub fn new(items: &'a Items, function: &'a Definition) -> Self {
        Self {
            items,
            function,
            layout: Layout::of(items, function),
            steps_left: Cell::new(BUDGET),
        }
    }

    pub fn is_spent(&self) -> bool {
        self.steps_left.get() == 0
    }

    /// Which of a run's values leave it: the result, and the arguments that it may change.
    pub fn leaving(&self) -> impl Iterator<Item = usize> {
        let changes = |(_, shape): &(String, Shape<'_>)| self.layout.is_writable(shape);
        let parameters = self.layout.parameters.iter().enumerate();
        std::iter::once(0).chain(
            parameters
                .filter(move |(_, p)| changes(p))
                .map(|(i, _)| i + 1),
        )
    }

    pub fn run<'r>(&'r self, function: &'r Definition, data: &Data, mode: Mode<'r>) -> Run<'r> {
        let is_exact = matches!(mode, Mode::Exact | Mode::Free(..) | Mode::Aside(true));
        let is_counted = !matches!(mode, Mode::Free(..) | Mode::Aside(_));
        let items = data.columns.iter().map(Vec::len).sum::<usize>() as u64;
        // A cure may read the data again, and must not run out of steps where the original did not.
        let room = if std::ptr::eq(function, self.function) && !matches!(mode, Mode::Patched(_)) {
            1
        } else {
            4
        };
        let left = if is_counted {
            self.steps_left.get()
        } else {
            u64::MAX
        };
        let steps = left.min(room * (STEPS[0] + STEPS[1] * items));
        let mut machine = Machine::new(self.items, function, data.float, is_exact, steps);
        match mode {
            Mode::Blaming => machine.blame = Some(Blame::default()),
            Mode::Free(choices, watcher) => {
                (machine.choices, machine.watcher) = (Some(choices), watcher)
            }
            Mode::Patched(substitutes) => machine.substitutes = substitutes,
            Mode::Plain | Mode::Exact | Mode::Aside(_) => {}
        }
        let layout: &'r Layout<'r> = &self.layout;
        let mut values = layout.arguments(data);
        let (result, mut form) = (machine.run(values.clone()), FxHasher::default());
        let mut is_listed = Vec::new();
        let mut floats = |values: &mut dyn Iterator<Item = &Value<'r>>| {
            let mut numbers = Vec::new();
            let mut keep = |number: &Number, way: &[Access<'_>]| {
                numbers.push(number.clone());
                is_listed.push(way.iter().any(|step| matches!(step, Access::Index(_))));
            };
            for value in values {
                walk(value, &mut Vec::new(), &mut form, &mut keep)?;
            }
            Ok(numbers)
        };
        let shown = floats(&mut machine.footprint.shown.iter());
        let numbers = match result {
            Ok(result) => {
                values.insert(0, result);
                let left = floats(&mut self.leaving().map(|i| &values[i]));
                left.and_then(|left| Ok([left, shown.clone()?].concat()))
            }
            Err(Stop::Panic) => Err(Failure::Panic),
            Err(Stop::Unsupported(what)) => Err(Failure::Unsupported(what)),
            Err(_) => Err(Failure::OutOfSteps),
        };
        let (steps, form) = (steps - machine.steps_left(), form.finish());
        if is_counted {
            let spent = steps * if is_exact { EXACT_STEP } else { 1 };
            self.steps_left.set(left.saturating_sub(spent));
        }
        let shown = shown.unwrap_or_default();
        is_listed.rotate_left(shown.len());
        Run {
            outcome: numbers.map(|numbers| Outcome {
                numbers,
                form,
                is_listed,
            }),
            shown,
            steps,
            choices: machine.choices,
            values,
            blame: machine.blame,
            footprint: machine.footprint,
        }
    }

    pub fn outcome(&self, function: &Definition, data: &Data) -> Result<Outcome, Failure> {
        self.run(function, data, Mode::Plain).outcome
    }

    pub fn trial(&self, Moved { data, reach }: Moved) -> Trial {
        Trial {
            original: self.outcome(self.function, &data),
            truth: OnceCell::new(),
            forced: OnceCell::new(),
            data,
            reach,
        }
    }
}

pub struct Trial {
    pub data: Data,
    pub reach: Reach,
    pub original: Result<Outcome, Failure>,
    truth: OnceCell<Option<Outcome>>,
    forced: OnceCell<Vec<f64>>,
}

/// The error of one number of a result.
#[derive(Clone, Copy, Debug)]
pub struct Error {
    /// Its position among the result's numbers.
    pub index: usize,
    pub float: FloatType,
    pub got: f64,
    pub truth: f64,
    pub ulps: f64,
    /// The error over the least that the type and the data's own last digits force.
    pub excess: f64,
}

fn distance(got: &Number, truth: &Number) -> f64 {
    ((got.value - truth.value) + (got.remainder() - truth.remainder())).abs()
}

impl Trial {
    /// The result in exact arithmetic, on whatever path that takes.
    pub fn truth(&self, lab: &Lab<'_>) -> Option<&Outcome> {
        let exact = || lab.run(lab.function, &self.data, Mode::Exact).outcome.ok();
        self.truth.get_or_init(exact).as_ref()
    }

    /// The data, each moved by an ulp or two.
    fn nudged(&self, lab: &Lab<'_>, rng: &mut fastrand::Rng) -> Data {
        let layout = &lab.layout;
        let mut nudged = self.data.clone();
        for (column, values) in nudged.columns.iter_mut().enumerate() {
            let float = layout.float_of(column, &self.data);
            let is_float = matches!(
                layout.columns[column].scalar,
                crate::interpreter::data::Scalar::Float(_)
            );
            for value in values.iter_mut().filter(|v| is_float && v.is_normal()) {
                *value += float.ulp(*value) * [-2.0, -1.0, 1.0, 2.0][rng.usize(..4)];
            }
        }
        layout.closed_like(&self.data, nudged)
    }

    /// Trials on data next to these, which show whether a result here is luck.
    pub fn neighbours(&self, lab: &Lab<'_>) -> Vec<Self> {
        let (mut rng, reach) = (fastrand::Rng::with_seed(8), self.reach);
        let next = |_| {
            lab.trial(Moved {
                data: self.nudged(lab, &mut rng),
                reach,
            })
        };
        (0..NEIGHBOURS).map(next).collect()
    }

    /// Trials on these data a few percent larger, where sums round at other places in their binades.
    pub fn relatives(&self, lab: &Lab<'_>) -> Vec<Self> {
        let next = |step: usize| {
            let data = lab
                .layout
                .mapped(&self.data, |_, _, v| v * (1.0 + 0.03 * step as f64));
            lab.trial(Moved {
                data,
                reach: self.reach,
            })
        };
        (1..=NEIGHBOURS).map(next).collect()
    }

    /// How far each number of the true result moves when the data move by about an ulp.
    fn forced(&self, lab: &Lab<'_>, truth: &Outcome) -> &[f64] {
        self.forced.get_or_init(|| {
            let mut rng = fastrand::Rng::with_seed(7);
            let mut forced = vec![0.0f64; truth.numbers.len()];
            // Few data can move so that the changes cancel, and many cannot.
            for _ in 0..if self.data.len() < 20 { 3 } else { 1 } {
                let nudged = self.nudged(lab, &mut rng);
                match lab.run(lab.function, &nudged, Mode::Exact).outcome {
                    Ok(moved) if moved.form == truth.form => {
                        for (forced, (a, b)) in forced
                            .iter_mut()
                            .zip(moved.numbers.iter().zip(&truth.numbers))
                        {
                            let change = distance(a, b) / 2.0;
                            *forced = forced.max(if change.is_nan() {
                                f64::INFINITY
                            } else {
                                change
                            });
                        }
                    }
                    _ => forced.fill(f64::INFINITY),
                }
            }
            forced
        })
    }

    /// The error of each number whose true value is finite, if the two results are of one form.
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
        let errors = pairs.filter_map(|(index, (got, exact))| {
            let float = match got.kind {
                Kind::Float(float) => float,
                _ => self.data.float,
            };
            let (error, ulp) = (distance(got, exact), float.ulp(exact.value));
            let capped = |ratio: f64| if ratio < WORST { ratio } else { WORST };
            float.round(exact.value).is_finite().then(|| {
                let ulps = capped(error / ulp);
                let forced = if ulps > 4.0 {
                    self.forced(lab, truth)[index]
                } else {
                    0.0
                };
                // A zero that the data cannot move has no ulp to speak of but its neighbours'.
                let is_void = forced == 0.0 && exact.value == 0.0;
                let unit = if is_void {
                    float.ulp(size.unwrap_or(0.0))
                } else {
                    ulp + forced
                };
                Error {
                    index,
                    float,
                    got: got.value,
                    truth: exact.value,
                    ulps,
                    excess: if unit.is_finite() {
                        capped(error / unit)
                    } else {
                        0.0
                    },
                }
            })
        });
        Some(errors.collect())
    }

    /// The error with the greatest excess.
    pub fn worst(&self, lab: &Lab<'_>, outcome: &Outcome) -> Option<Error> {
        let errors = self.errors(lab, outcome)?.into_iter();
        errors.max_by(|a, b| a.excess.total_cmp(&b.excess))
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

impl Error {
    /// The decimal digits that it costs.
    pub fn digits_lost(&self) -> f64 {
        self.ulps.max(1.0).log10().min(self.float.digits())
    }

    /// How much the result magnifies the last digit of the data.
    pub fn condition(&self) -> f64 {
        if self.ulps < WORST {
            self.ulps / self.excess
        } else {
            1.0
        }
    }
}
