//! Runs one function, or a mended copy of it, on a set of data, and gathers what leaves it.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

use ofp_core::engine::Real;
use rustc_hash::FxHasher;
use syn::Ident;

use crate::index::items::{Definition, Items};
use crate::interpreter::data::{Data, Layout, Shape};
use crate::interpreter::machine::{
    Blame, Choices, DEEP, Footprint, Kind, Machine, Number, Stop, Tag, Value, Watcher,
};

/// The steps that one run may take: so many, and so many more for each item of the data.
const STEPS: [u64; 2] = [30_000, 200];
/// The steps that all the runs for one function may take, which is a few seconds' work.
const BUDGET: u64 = 20_000_000;
/// What a step of exact arithmetic costs beside a plain one.
const EXACT_STEP: u64 = 3;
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
    /// Exactly, at this precision.
    Exact(u32),
    /// With mended functions in place of these.
    Patched(&'a [(&'a Definition, Definition)]),
    /// Exactly and with choices, outside the search's budget.
    Free(Choices, Option<&'a mut Watcher<'a>>),
    /// Plainly or at some precision, outside that budget.
    Aside(Option<u32>),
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
        let bits = match mode {
            Mode::Exact(bits) => Some(bits),
            Mode::Aside(bits) => bits,
            Mode::Free(..) => Some(DEEP),
            _ => None,
        };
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
        let mut machine = Machine::new(self.items, function, data.float, bits, steps);
        match mode {
            Mode::Blaming => machine.blame = Some(Blame::default()),
            Mode::Free(choices, watcher) => {
                (machine.choices, machine.watcher) = (Some(choices), watcher)
            }
            Mode::Patched(substitutes) => machine.substitutes = substitutes,
            Mode::Plain | Mode::Exact(_) | Mode::Aside(_) => {}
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
            let spent = steps * if bits.is_some() { EXACT_STEP } else { 1 };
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

    /// The result over the reals, on whatever path that takes, if the oracle can tell.
    pub fn truth(&self, data: &Data) -> Option<Outcome> {
        Real::precisions()
            .find_map(|bits| {
                let run = self.run(self.function, data, Mode::Exact(bits));
                let mut numbers = run.outcome.iter().flat_map(|it| &it.numbers);
                (!run.footprint.is_uncertain && numbers.all(Number::is_certain))
                    .then_some(run.outcome)
            })?
            .ok()
    }

    /// The result in the function's own precision.
    pub fn outcome(&self, function: &Definition, data: &Data) -> Result<Outcome, Failure> {
        self.run(function, data, Mode::Plain).outcome
    }
}
