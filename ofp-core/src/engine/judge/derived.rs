//! Fields that a guarded constructor computes from others, as `Self { sd, variance: sd * sd }` does.
//!
//! A trace does not say which field an output went into. So a constructor's formula is taken for a
//! field's if it gives that field from the others in every recorded call.

use super::identify::Readings;
use super::inputs::{Input, Source};
use super::lower::{Lowered, inputs_under};
use super::names::{grouped, owner_and_part};
use super::path::{Path, SIBLING_NODES};
use super::tape::Tape;
use crate::engine::eval::Point;
use crate::engine::graph::Graph;
use crate::model::{Function, Kind, NodeId, Trace};

/// The most traces of constructors that are tried for one path.
const MOST_TRACES: usize = 8;

/// One field, and how it follows from others.
pub struct Derived {
    /// The field's input.
    pub field: usize,
    /// The inputs that it is computed from, each with its variable in the formula.
    pub sources: Vec<(usize, usize)>,
    /// The constructor's formula; `None` if some of it was not followed.
    formula: Option<Tape>,
}

impl Derived {
    /// What the constructor gives the field at `point`, if its formula is known.
    pub fn value(&self, point: &[f64]) -> Option<f64> {
        let variables = self.sources.iter().map(|source| source.1 + 1).max()?;
        let mut arguments = vec![0.0; variables];
        (self.sources.iter()).for_each(|&(input, variable)| arguments[variable] = point[input]);
        Some(self.formula.as_ref()?.run::<1>(&arguments, &mut Vec::new())[0])
    }
}

/// The derived fields among `inputs`, whose recorded values are `calls`.
pub fn derived_fields(path: &Path<'_>, inputs: &[Input], calls: &[Point]) -> Vec<Derived> {
    let is_field = |&i: &usize| {
        let input = &inputs[i];
        input.source == Source::Argument && input.name.contains('.') && !input.extent.declared
    };
    let fields: Vec<usize> = (0..inputs.len()).filter(is_field).collect();
    let mut owners = grouped(&fields, |i| inputs[i].name.rsplit_once('.').map(|it| it.0));
    owners.retain(|fields| fields.len() > 1);
    if owners.is_empty() {
        return Vec::new();
    }
    let type_of = |function: &Function| function.path.rsplit_once("::").map(|it| it.0.to_owned());
    let own_type = type_of(path.function(0));
    let constructs = |function: &Function| {
        let (owner, name) = function.path.rsplit_once("::").unwrap_or_default();
        (name.starts_with("new") || own_type.as_deref() == Some(owner))
            && function.parameters.iter().all(|name| name != "self")
    };
    let constructs: Vec<bool> = path.record.functions.iter().map(constructs).collect();
    let is_candidate = |trace: &&Trace| {
        let function = trace.frames.first().copied();
        function.is_some_and(|f| constructs[f as usize] && f != path.trace.frames[0])
            && trace.nodes.len() <= SIBLING_NODES
            && !trace.is_history
            && (trace.outputs.iter()).any(|&output| {
                let mut fields = owners.iter().flatten();
                fields.any(|&field| matching_call(trace, output, calls, field).is_some())
            })
    };
    let mut found: Vec<Derived> = Vec::new();
    for trace in path
        .record
        .traces
        .iter()
        .filter(is_candidate)
        .take(MOST_TRACES)
    {
        let (graph, readings) = (Graph::default(), Readings::default());
        let constructor = Path {
            trace,
            siblings: &[],
            readings: &readings,
            ..*path
        };
        let lowered = Lowered::new(&graph, &constructor, &[]);
        for (fields, &field) in owners
            .iter()
            .flat_map(|all| all.iter().map(move |f| (all, f)))
        {
            let is_used = |d: &Derived| d.field == field || d.sources.iter().any(|s| s.0 == field);
            if found.iter().any(is_used) {
                continue;
            }
            let fit = |&output: &NodeId| {
                let (made, call) = matching_call(trace, output, calls, field)?;
                let holder = |argument: &Input| {
                    let holds =
                        |&&k: &&usize| k != field && call[k] == made[argument.node as usize];
                    let is_namesake =
                        |&&k: &&usize| owner_and_part(&inputs[k].name).1 == argument.name;
                    fields.iter().filter(holds).max_by_key(is_namesake).copied()
                };
                let derived = formula(&lowered, output, field, holder)?;
                let agrees = |call: &Point| derived.value(call).is_none_or(|x| x == call[field]);
                calls.iter().all(agrees).then_some(derived)
            };
            found.extend(trace.outputs.iter().find_map(fit));
        }
    }
    found
}

/// The values in a call of a constructor whose `output` was what `field` held in one of `calls`,
/// and that call. Zero and one are too common to show anything.
fn matching_call<'t, 'c>(
    constructor: &'t Trace,
    output: NodeId,
    calls: &'c [Point],
    field: usize,
) -> Option<(&'t [f64], &'c Point)> {
    constructor.samples.iter().find_map(|sample| {
        let value = sample.values[output as usize];
        let mut nodes = constructor.nodes.iter().zip(&sample.values);
        let call = calls.iter().find(|call| call[field] == value)?;
        let is_copied =
            nodes.any(|(node, &x)| matches!(node.kind, Kind::Input { .. }) && x == value);
        (value != 0.0 && value.abs() != 1.0 && !is_copied).then_some((&sample.values[..], call))
    })
}

/// `field` as the constructor's `output`, if `holder` finds a field for each argument under that.
fn formula(
    constructor: &Lowered<'_>,
    output: NodeId,
    field: usize,
    holder: impl Fn(&Input) -> Option<usize>,
) -> Option<Derived> {
    let expr = constructor.exprs[output as usize];
    let (mut variables, mut is_followed) = (Vec::new(), true);
    for variable in inputs_under(&[expr]) {
        match &constructor.inputs[variable].source {
            Source::Computed(sources) => {
                variables.extend(sources);
                is_followed = false;
            }
            _ => variables.push(variable),
        }
    }
    let source = |&variable: &usize| Some((holder(&constructor.inputs[variable])?, variable));
    let sources: Vec<_> = variables.iter().map(source).collect::<Option<_>>()?;
    (!sources.is_empty()).then(|| Derived {
        field,
        sources,
        formula: is_followed.then(|| Tape::new(&[expr])),
    })
}
