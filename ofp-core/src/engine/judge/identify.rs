//! Recognising opaque calls by the values that they were seen to return.

use std::collections::BTreeMap;

use crate::catalogue;
use crate::engine::graph::{Callee, Expr, Graph, literal};
use crate::engine::{CallReading, Location};
use crate::model::{FloatType, Function, Kind, Node, Op, Record, Trace};

/// Distinct arguments needed to be sure of a call whose name says nothing.
const ENOUGH: usize = 3;
/// The most recorded calls that are compared.
const COMPARED: usize = 40;
/// Some libraries stop iterating once the result is this near zero, so a gap this small is no
/// evidence against a function that many larger results agree with.
const NEGLIGIBLE: f64 = 1e-22;

/// The methods of the traits in `core::ops`.
const OPERATORS: [(&str, Op); 6] = [
    ("add", Op::Add),
    ("sub", Op::Sub),
    ("mul", Op::Mul),
    ("div", Op::Div),
    ("rem", Op::Rem),
    ("neg", Op::Neg),
];

/// Libraries are less accurate than a float's own methods, but agree to this relative error.
fn agreement(float: FloatType) -> f64 {
    match float {
        FloatType::F32 => 4e-6,
        FloatType::F64 => 1e-10,
    }
}

/// Whether the operation jumps, so that its result is the code's choice and has no error.
pub fn is_stepped(op: Op) -> bool {
    matches!(
        op,
        Op::Floor | Op::Ceil | Op::Round | Op::RoundTiesEven | Op::Trunc | Op::Signum
    )
}

/// What a call computes.
#[derive(Clone)]
pub enum Reading {
    /// One of a float's own methods.
    Op(Op),
    /// A special or declared function.
    Callee(Callee),
}

impl Reading {
    /// The expression that applies it.
    pub fn applied<'g>(self, graph: &'g Graph, operands: &[Expr<'g>]) -> Expr<'g> {
        match self {
            Reading::Op(op) => graph.op(op, operands),
            Reading::Callee(callee) => graph.call(callee, operands),
        }
    }

    fn value(&self, arguments: &[f64]) -> f64 {
        match self {
            Reading::Op(op) => op.apply(std::array::from_fn(|i| *arguments.get(i).unwrap_or(&0.0))),
            Reading::Callee(callee) => callee.rounded(arguments),
        }
    }

    fn name(&self) -> &str {
        match self {
            Reading::Op(op) => op.spelling(),
            Reading::Callee(callee) => callee.name(),
        }
    }

    /// The first recorded call that it does not reproduce.
    fn mismatch<'a>(&self, calls: &'a [Observed]) -> Option<&'a Observed> {
        // Libraries give up at the ends of the range, and lose relative accuracy at roots.
        let mut excuses = calls.len() / 4;
        let is_sizeable = |call: &&Observed| call.result.abs() > NEGLIGIBLE;
        let has_better = calls.iter().filter(is_sizeable).count() >= 2 * ENOUGH;
        calls.iter().find(|call| {
            let expected = call.float.round(self.value(&call.arguments));
            let underflowed = call.float.least_normal() / call.float.epsilon().sqrt();
            let gap = (expected - call.result).abs();
            if gap <= agreement(call.float) * expected.abs()
                || gap < if has_better { NEGLIGIBLE } else { underflowed }
                || !(expected.is_finite() || call.result.is_finite())
            {
                return false;
            }
            let excused = excuses > 0 && (gap < 4.5 * call.float.epsilon() || !gap.is_finite());
            excuses -= usize::from(excused);
            !excused
        })
    }

    /// Whether the user's name for the call contains this function's name.
    fn is_named_by(&self, callee: &str) -> bool {
        let plain = |name: &str| name.replace('_', "").to_lowercase();
        let last = plain(callee.rsplit("::").next().unwrap_or(callee));
        let other = match self {
            Reading::Op(op) => op.spelling().replace("ln", "log").replace("powf", "pow"),
            Reading::Callee(callee) => callee
                .entry()
                .and_then(|e| e.libm)
                .unwrap_or(self.name())
                .into(),
        };
        // C's names for f32 end in `f`, as `sinf` does.
        let spellings = [last.as_str(), last.strip_suffix('f').unwrap_or(&last)];
        let names = [plain(self.name()), plain(&other)];
        (spellings.iter()).any(|last| names.iter().any(|name| last.ends_with(name)))
    }
}

struct Observed {
    arguments: Vec<f64>,
    result: f64,
    float: FloatType,
}

/// A callee as written in one guarded function, and how many numbers it takes.
type Key = (usize, String, usize);

#[derive(Default)]
struct Evidence {
    locations: Vec<Location>,
    calls: Vec<Observed>,
    has_hidden_input: bool,
}

/// What each opaque call in some traces was taken for.
#[derive(Default)]
pub struct Readings {
    known: BTreeMap<Key, Reading>,
    /// For the report.
    pub calls: Vec<CallReading>,
    /// Declarations that are malformed or contradicted.
    pub errors: Vec<String>,
}

fn key_of(record: &Record, trace: &Trace, node: &Node) -> Key {
    let function = trace.frames[node.place.frame as usize] as usize;
    let site = &record.functions[function].sites[node.place.site as usize];
    (function, site.callee.clone(), node.operands.len())
}

impl Readings {
    /// Reads every call in `traces`.
    pub fn new<'a>(record: &Record, traces: impl Iterator<Item = &'a Trace>) -> Self {
        Self::with_at_least(ENOUGH - 1, record, traces)
    }

    /// The same where a call is known by its name once so many of its values agree with that.
    pub fn with_at_least<'a>(
        least: usize,
        record: &Record,
        traces: impl Iterator<Item = &'a Trace>,
    ) -> Self {
        let mut evidence: BTreeMap<Key, Evidence> = BTreeMap::new();
        for trace in traces {
            for (at, node) in trace.nodes.iter().enumerate() {
                let Kind::Call { closed, .. } = node.kind else {
                    continue;
                };
                let key = key_of(record, trace, node);
                let location = Location {
                    function: key.0,
                    site: node.place.site,
                };
                let found = evidence.entry(key).or_default();
                found.has_hidden_input |= !closed;
                if !found.locations.contains(&location) {
                    found.locations.push(location);
                }
                for sample in &trace.samples {
                    let arguments: Vec<f64> = node
                        .operands
                        .iter()
                        .map(|&o| sample.values[o as usize])
                        .collect();
                    let is_new = found.calls.iter().all(|call| call.arguments != arguments);
                    if found.calls.len() < COMPARED
                        && is_new
                        && arguments.iter().all(|x| x.is_finite())
                    {
                        found.calls.push(Observed {
                            arguments,
                            result: sample.values[at],
                            float: node.float,
                        });
                    }
                }
            }
        }
        let mut readings = Self::default();
        for (key, found) in evidence {
            readings.read(&record.functions[key.0], key, &found, least);
        }
        readings
    }

    fn read(&mut self, function: &Function, key: Key, found: &Evidence, least: usize) {
        let (_, callee, arity) = &key;
        let names =
            |declared: &str| callee == declared || callee.ends_with(&format!("::{declared}"));
        let declaration = function
            .options
            .declarations
            .iter()
            .find(|d| names(&d.callee));
        let (reading, formula) = match declaration {
            Some(declaration) => {
                let reading = match Callee::declared(declaration) {
                    Ok(_) if declaration.parameters.len() != *arity => Err(format!(
                        "the call has {arity} numeric argument(s): name each of them"
                    )),
                    Ok(declared) => confirm(Reading::Callee(declared), &found.calls, callee),
                    Err(why) => Err(why),
                };
                let report = |why| {
                    self.errors
                        .push(format!("the declaration of `{callee}` is wrong: {why}"))
                };
                (reading.map_err(report).ok(), declaration.formula.clone())
            }
            None if found.has_hidden_input || function.parameters.contains(callee) => {
                (None, String::new())
            }
            None => {
                let reading = recognise(callee, *arity, &found.calls, least);
                let mut parameters = ["a", "b", "c"][..(arity - 1).min(3)].to_vec();
                parameters.push("x");
                let formula = reading.as_ref().map(|reading| match reading {
                    Reading::Op(Op::Neg) => "-x".into(),
                    Reading::Op(op) if !op.is_method() => format!("a {} x", op.spelling()),
                    _ => format!("{}({})", reading.name(), parameters.join(", ")),
                });
                (reading, formula.unwrap_or_default())
            }
        };
        self.calls
            .extend(found.locations.iter().map(|&location| CallReading {
                location,
                taken_for: reading.is_some().then(|| formula.clone()),
                declared: declaration.is_some(),
                arguments_seen: found.calls.len(),
            }));
        self.known.extend(reading.map(|reading| (key, reading)));
    }

    /// What this call node computes, if that is known.
    pub fn of(&self, record: &Record, trace: &Trace, node: &Node) -> Option<&Reading> {
        self.known.get(&key_of(record, trace, node))
    }
}

fn confirm(reading: Reading, calls: &[Observed], callee: &str) -> Result<Reading, String> {
    let Some(call) = reading.mismatch(calls) else {
        return Ok(reading);
    };
    let arguments: Vec<String> = call.arguments.iter().map(|&x| literal(x)).collect();
    Err(format!(
        "`{callee}({})` returned {}, but the declared formula gives {}; correct or remove the declaration",
        arguments.join(", "),
        literal(call.result),
        literal(reading.value(&call.arguments)),
    ))
}

/// The one function that reproduces `calls`. A name only breaks a tie between functions that do.
fn recognise(callee: &str, arity: usize, calls: &[Observed], least: usize) -> Option<Reading> {
    // Generic and macro-written code spells operators as their traits' methods: `a.mul(b)`.
    let operator = OPERATORS
        .iter()
        .find(|it| callee.rsplit("::").next() == Some(it.0) && it.1.arity() == arity);
    if let Some(reading) = operator
        .map(|it| Reading::Op(it.1))
        .filter(|it| it.mismatch(calls).is_none())
    {
        return Some(reading);
    }
    let telling = calls.iter().filter(|call| call.result.is_normal()).count();
    if telling < least {
        return None;
    }
    let own = Op::ALL
        .iter()
        .filter(|&&op| op.is_method() && op.arity() == arity && op != Op::Powi);
    let special = catalogue::entries()
        .iter()
        .filter(|entry| entry.arity == arity);
    let all = own
        .map(|&op| Reading::Op(op))
        .chain(special.map(|e| Reading::Callee(Callee::of_entry(e))));
    let (mut named, others): (Vec<_>, Vec<_>) =
        all.partition(|reading| reading.is_named_by(callee));
    named.sort_by_key(|reading| std::cmp::Reverse(reading.name().len()));
    let fits = |reading: &Reading| reading.mismatch(calls).is_none();
    if let Some(reading) = named.into_iter().find(fits) {
        return Some(reading);
    }
    if telling < ENOUGH || is_featureless(calls) {
        return None;
    }
    let mut fitting = others.into_iter().filter(fits).filter(is_smooth);
    fitting.next().filter(|_| fitting.next().is_none())
}

/// Choices such as `max` and `floor` agree with too many functions that are not them.
fn is_smooth(reading: &Reading) -> bool {
    let Reading::Op(op) = reading else {
        return true;
    };
    !is_stepped(*op)
        && !matches!(
            op,
            Op::Abs | Op::Min | Op::Max | Op::Clamp | Op::Copysign | Op::Fract | Op::RemEuclid
        )
}

/// Whether the results are just a multiple of a whole power of the argument, as most functions are
/// near zero: such values do not tell one function from another.
fn is_featureless(calls: &[Observed]) -> bool {
    let usable = calls.iter().filter(|call| call.result.is_normal());
    (-3..=4).any(|power| {
        let last = |call: &Observed| call.arguments.last().copied().unwrap_or(1.0);
        let mut factors = usable
            .clone()
            .map(|call| (call.result / last(call).powi(power), call.float));
        let first = factors.next().unwrap_or_default().0;
        factors.all(|(factor, float)| (factor / first - 1.0).abs() < 100.0 * agreement(float))
    })
}
