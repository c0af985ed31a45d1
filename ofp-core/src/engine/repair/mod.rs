//! From a diagnosis to a patch: which expressions to replace, and whether the whole function gains.

mod plot;
mod slice;
mod target;

use super::diagnose::{Examination, Path, Readings, diagnose, examine, extremeness};
use super::emit::{self, Section};
use super::eval::Batch;
use super::graph::{Form, Graph, literal, order};
use super::select::{Plan, Problem, Refusal, Solution, solve};
use super::{Diagnosis, Patch, Repair, Settings, Subject, Verdict};
use crate::model::{Kind, NodeId, Splice};
use target::Target;

/// The most expressions of one function that are worked on.
const MOST_PROBLEMS: usize = 12;
/// The most ways that are tried of replacing one faulty operation.
const MOST_OPTIONS: usize = 3;
/// How many times smaller than the original's an error over the tolerance must be: where the function
/// is well-conditioned, and where it is not and the original is often right by chance.
const MARGINS: [f64; 2] = [8.0, 1e4];

/// An expression with a verified plan.
struct Mended<'g, 'e, 'x, 'a> {
    /// The expression on each path that runs it.
    targets: Vec<Target<'g, 'e, 'x, 'a>>,
    problem: Problem<'g>,
    solution: Solution<'g>,
}

/// Derives and verifies a patch for the findings of `diagnosis`.
pub fn repair(subject: &Subject<'_>, diagnosis: &Diagnosis) -> Repair {
    let (settings, (_, traces)) = (subject.effective_settings(), subject.traces());
    let readings = Readings::new(subject.record, traces.iter().copied());
    let failing: Vec<_> = diagnosis
        .paths
        .iter()
        .filter(|path| path.verdict >= Verdict::IllConditioned)
        .collect();
    let graphs: Vec<Graph> = failing.iter().map(|_| Graph::default()).collect();
    let path = |trace: usize| Path {
        record: subject.record,
        trace: &subject.record.traces[trace],
        siblings: &traces,
        readings: &readings,
    };
    let examinations: Vec<_> = failing
        .iter()
        .zip(&graphs)
        .map(|(found, graph)| examine(graph, path(found.trace), settings.tolerance))
        .collect();
    let (graph, mut repair) = (Graph::default(), Repair::default());
    let faults = faults(subject, &graph, &examinations, &mut repair.remarks);
    let margin = MARGINS[usize::from(diagnosis.verdict == Verdict::IllConditioned)];
    let (mut mended, mut tried): (Vec<Mended<'_, '_, '_, '_>>, Vec<_>) = (Vec::new(), Vec::new());
    for options in &faults {
        let mut remark = None;
        for target in options.iter().take(MOST_OPTIONS) {
            let key = (target.place(), target.slice().root);
            if mended.iter().any(|done| done.targets[0].place() == key.0) {
                remark = None;
                break;
            }
            if tried.contains(&key) || tried.len() >= MOST_PROBLEMS {
                continue;
            }
            tried.push(key);
            match mend(target, &faults, &settings, margin, &mended, &mut repair) {
                Ok(done) => {
                    mended.push(done);
                    remark = None;
                    break;
                }
                Err(why) => remark = remark.or(Some(why)),
            }
        }
        repair.remarks.extend(remark);
    }
    repair
        .remarks
        .extend(mended.iter().filter_map(what_remains));
    repair.remarks.dedup();
    mended.sort_by_key(|done| done.targets[0].place());
    repair.patch = (!mended.is_empty()).then(|| assemble(subject, diagnosis, &mended));
    repair
}

/// For each faulty operation, the expressions whose replacement could mend it.
fn faults<'g, 'e, 'x, 'a>(
    subject: &Subject<'_>,
    graph: &'g Graph,
    examinations: &'e [Examination<'x, 'a>],
    remarks: &mut Vec<String>,
) -> Vec<Vec<Target<'g, 'e, 'x, 'a>>> {
    let tolerance = subject.effective_settings().tolerance;
    let mut callee_fails = std::collections::BTreeMap::new();
    let mut faults = Vec::new();
    for examination in examinations {
        let (path, mut seen) = (&examination.path, Vec::new());
        for output in &examination.outputs {
            for (_, blame) in examination.failures(output, tolerance, 8) {
                let culprit = examination.node_of(blame.culprit);
                let key = (path.node(culprit).place, path.node(output.node).place);
                if seen.contains(&key) {
                    continue;
                }
                seen.push(key);
                let function = path.location(culprit).function;
                let fails_alone = || {
                    diagnose(&Subject {
                        function,
                        ..*subject
                    })
                    .verdict
                        == Verdict::Repairable
                };
                let remark = if function != subject.function
                    && *callee_fails.entry(function).or_insert_with(fails_alone)
                {
                    format!(
                        "the fault is in `{}`, so that is the function to repair",
                        subject.record.functions[function].path
                    )
                } else {
                    let options = Target::options(graph, examination, culprit, output.node);
                    if !options.is_empty() {
                        faults.push(options);
                        continue;
                    }
                    format!(
                        "no patch can replace `{}`: it adds up data, or a macro wrote it, or its operands cannot be handed over",
                        path.site(culprit).text
                    )
                };
                if !remarks.contains(&remark) {
                    remarks.push(remark);
                }
            }
        }
    }
    faults
}

/// Solves one target, and checks the result on every path that runs it.
fn mend<'g, 'e, 'x, 'a>(
    target: &Target<'g, 'e, 'x, 'a>,
    faults: &[Vec<Target<'g, 'e, 'x, 'a>>],
    settings: &Settings,
    margin: f64,
    mended: &[Mended<'g, 'e, 'x, 'a>],
    repair: &mut Repair,
) -> Result<Mended<'g, 'e, 'x, 'a>, String> {
    let mut targets = vec![target];
    for other in faults.iter().flatten().filter(|other| {
        other.place() == target.place() && other.slice().root == target.slice().root
    }) {
        if targets
            .iter()
            .all(|known| !std::ptr::eq(known.examination, other.examination))
        {
            targets.push(other);
        }
    }
    let problem = target.problem(&targets[1..], settings, margin);
    let text = &target.examination.path.site(target.slice().node).text;
    let outcome = solve(&problem);
    let plainest = problem
        .seeds
        .iter()
        .min_by(|a, b| extremeness(a).total_cmp(&extremeness(b)));
    if let Some(failing) =
        plainest.filter(|_| settings.plots && (outcome.is_ok() || repair.plots.is_empty()))
    {
        let no_plan = Plan::default();
        repair.plots.push(plot::plot(
            &problem,
            outcome.as_ref().map_or(&no_plan, |solution| &solution.plan),
            failing,
            text,
        ));
    }
    let solution = outcome.map_err(|refusal| match refusal {
        Refusal::NoFailure => format!(
            "`{text}` only reveals errors that its operands already carry, and they come by a way \
             that a patch cannot follow: a loop, a trait method, a value changed in place, or a \
             callee's own state or constants. Write the arithmetic in one expression, or use another \
             algorithm, such as subtracting the mean before summing"
        ),
        Refusal::NoCandidate => format!("no f64 formula that was tried for `{text}` is more accurate; it needs more precision or other inputs"),
        Refusal::Harmful(point, after, before) => format!(
            "the best patch for `{text}` failed verification: at {} it is {after:.3e} ulps off, and the original {before:.3e}",
            inputs_text(&problem, &point)
        ),
    })?;
    let targets = targets
        .into_iter()
        .map(|target| Target {
            examination: target.examination,
            instances: target.instances.clone(),
        })
        .collect();
    let done = Mended {
        targets,
        problem,
        solution,
    };
    let all: Vec<_> = mended.iter().chain([&done]).collect();
    let (mut mends, mut changes) = (0, 0);
    for target in &done.targets {
        let effect = Effect::of(target.examination, &all);
        if effect.worse > 0 {
            return Err(format!(
                "making `{text}` more accurate makes the function's result worse, which relies on its rounding"
            ));
        }
        let earlier = Effect::of(target.examination, &all[..mended.len()]);
        mends += effect.mended.saturating_sub(earlier.mended);
        changes += effect.changed.saturating_sub(earlier.changed);
    }
    // Behind an operand that is cut short, another fault may hide the gain, or leave it to chance.
    if (mends == 0 || 4 * mends < changes) && done.targets[0].has_computed_input() {
        return Err(format!(
            "making `{text}` more accurate does not help, since its operands already carry the error"
        ));
    }
    Ok(done)
}

/// What some plans do to the outputs of a path, as counts of examined points.
#[derive(Default)]
struct Effect {
    /// Where an output is worse.
    worse: usize,
    /// Where one that failed has another value.
    changed: usize,
    /// Where it is far better.
    mended: usize,
}

impl Effect {
    fn of<'x>(examination: &Examination<'x, '_>, mended: &[&Mended<'_, '_, 'x, '_>]) -> Self {
        let mut effect = Self::default();
        let Some(tolerance) = mended.first().map(|done| done.problem.tolerance) else {
            return effect;
        };
        let on_path = mended
            .iter()
            .flat_map(|done| done.targets.iter().map(move |target| (done, target)));
        let on_path =
            on_path.filter(|(_, target)| std::ptr::addr_eq(target.examination, examination));
        let mut instances: Vec<_> = on_path
            .flat_map(|(done, target)| {
                target
                    .instances
                    .iter()
                    .map(move |instance| (done, target, instance))
            })
            .collect();
        instances.sort_by_key(|entry| entry.2.node);
        let batch = Batch::new(examination.batch.points.clone());
        instances.iter().for_each(|(done, target, instance)| {
            target.impose(&done.solution.plan, instance, &batch)
        });

        for output in &examination.outputs {
            let (after, before) = (
                batch.column(output.expr),
                examination.batch.column(output.expr),
            );
            for &(i, exact, was) in &output.results {
                let now = exact.ulps(after.values[i]);
                effect.changed += usize::from(was > tolerance && now != was);
                effect.worse += usize::from(now > tolerance.max(4.0 * was.max(before.errors[i])));
                effect.mended += usize::from(was > tolerance && now < tolerance.max(was / 1e3));
            }
        }
        effect
    }
}

fn inputs_text(problem: &Problem<'_>, point: &[f64]) -> String {
    let pair = |(k, &x): (usize, &f64)| {
        format!(
            "{} = {}",
            problem.printer.text(problem.root.graph.var(k)),
            literal(x)
        )
    };
    point
        .iter()
        .enumerate()
        .map(pair)
        .collect::<Vec<_>>()
        .join(", ")
}

/// The worst error that a plan leaves in the range searched.
fn what_remains(done: &Mended<'_, '_, '_, '_>) -> Option<String> {
    let (trial, target) = (&done.solution.trial, &done.targets[0]);
    let worst = trial
        .failing(done.problem.tolerance)
        .max_by(|&a, &b| trial.error_after(a).total_cmp(&trial.error_after(b)))?;
    Some(format!(
        "`{}` is still {} ulps off at {}, {} the patched regions",
        target.examination.path.site(target.slice().node).text,
        emit::significant(trial.error_after(worst)),
        inputs_text(&done.problem, &trial.cases.batch.points[worst]),
        if trial.patched[worst].is_some() {
            "inside"
        } else {
            "outside"
        },
    ))
}

fn assemble(
    subject: &Subject<'_>,
    diagnosis: &Diagnosis,
    mended: &[Mended<'_, '_, '_, '_>],
) -> Patch {
    let (mut callees, mut relied_on, mut sections) = (Vec::new(), Vec::new(), Vec::new());
    for (k, done) in mended.iter().enumerate() {
        let target = &done.targets[0];
        let (path, slice) = (&target.examination.path, target.slice());
        let used = order(&done.solution.plan.reads(), |_| false);
        let mut variables: Vec<usize> = used
            .iter()
            .filter_map(|e| {
                if let Form::Var(k) = e.form() {
                    Some(k)
                } else {
                    None
                }
            })
            .collect();
        variables.sort_by_key(|&k| (slice.inputs[k].1.is_none(), slice.inputs[k].0));
        let field = |&k: &usize| match (&path.node(slice.inputs[k].0).kind, slice.inputs[k].1) {
            (Kind::Input { name, .. }, None) => Some(name.clone()),
            _ => None,
        };
        let mut calls = target.repeatable_calls();
        calls.sort();
        calls.dedup_by(|a, b| a.0 == b.0);
        calls.retain(|call| {
            used.iter()
                .any(|e| e.callee().is_some_and(|callee| callee.name() == call.0))
        });
        let positions = |id: NodeId| {
            if let Kind::Call { positions, .. } = &path.node(id).kind {
                positions.clone()
            } else {
                Vec::new()
            }
        };
        let own_calls = slice
            .calls
            .iter()
            .map(|&id| path.node(id).place)
            .filter(|place| place.frame == 0);
        let splice = Splice {
            name: if mended.len() == 1 {
                "value".into()
            } else {
                format!("value_{}", k + 1)
            },
            scope: Default::default(),
            site: target.place().site,
            float: path.node(slice.node).float,
            inputs: variables
                .iter()
                .filter_map(|&k| slice.inputs[k].1)
                .collect(),
            fields: variables.iter().filter_map(field).collect(),
            calls: calls
                .iter()
                .map(|call| (path.node(call.1).place.site, positions(call.1)))
                .collect(),
            through: own_calls.map(|place| place.site).collect(),
            constants: slice.constants.clone(),
            callee_constants: slice.callee_constants.clone(),
        };
        callees.extend(
            slice
                .frames
                .iter()
                .map(|&frame| path.trace.frames[frame as usize] as usize),
        );
        relied_on.extend(slice.call_locations(path));
        let calls = calls
            .into_iter()
            .map(|(name, id)| (name, path.site(id).callee.clone()))
            .collect();
        sections.push(Section {
            splice,
            original: &path.site(slice.node).text,
            is_in_closure: path.function(0).is_in_closure(target.place().site),
            variables,
            calls,
            problem: &done.problem,
            solution: &done.solution,
        });
    }
    callees.sort_unstable();
    callees.dedup();
    callees.retain(|&callee| callee != subject.function);
    let calls: Vec<_> = diagnosis
        .calls
        .iter()
        .filter(|call| relied_on.contains(&call.location))
        .cloned()
        .collect();
    let module = emit::module(subject, diagnosis, &sections, &calls);
    Patch {
        module,
        replacements: sections.iter().map(Section::summary).collect(),
        callees,
        calls,
    }
}
