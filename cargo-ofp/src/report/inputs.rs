//! A finding's input as the user would write it.

use super::view::{FindingView, InputView};
use crate::number::exact;

/// A loop over data can have thousands of inputs.
const MOST_INPUTS: usize = 8;
/// This many elements of one collection are shown, so that a small data set can be pasted whole.
const MOST_ELEMENTS: usize = 16;

/// The first few, and how many more there are.
pub fn listed(mut parts: Vec<String>, most: usize) -> String {
    if parts.len() > most + 1 {
        let rest = parts.split_off(most).len();
        parts.push(format!("and {rest} more"));
    }
    match parts.is_empty() {
        true => "none".into(),
        false => parts.join(", "),
    }
}

/// `ring[..].x` and 2 for `ring[2].x`; `xs` and 2 for `xs[2]`.
fn element(name: &str) -> Option<(String, usize)> {
    let (collection, rest) = name.rsplit_once('[')?;
    let (index, field) = rest.split_once(']')?;
    let all = if field.is_empty() { "" } else { "[..]" };
    Some((format!("{collection}{all}{field}"), index.parse().ok()?))
}

/// `x = 0.5, xs = [1.0, 2.0]`.
pub fn values(finding: &FindingView) -> String {
    let value = |input: &InputView| match input.is_integer {
        true => input.value.0.to_string(),
        false => exact(input.value.0, finding.float),
    };
    let mut runs: Vec<(String, Vec<(usize, &InputView)>)> = Vec::new();
    for input in &finding.input {
        let (name, index) = element(&input.name).unwrap_or((input.name.clone(), 0));
        match runs.iter_mut().find(|(other, _)| *other == name) {
            Some((_, run)) => run.push((index, input)),
            None => runs.push((name, vec![(index, input)])),
        }
    }
    let mut parts = Vec::new();
    for (name, mut run) in runs {
        run.sort_by_key(|(index, _)| *index);
        if run.len() > 1 && run.iter().map(|(index, _)| *index).eq(0..run.len()) {
            let values = run.iter().map(|(_, input)| value(input)).collect();
            parts.push(format!("{name} = [{}]", listed(values, MOST_ELEMENTS)));
        } else {
            parts.extend(
                run.iter()
                    .map(|(_, i)| format!("{} = {}", i.name, value(i))),
            );
        }
    }
    listed(parts, MOST_INPUTS)
}

/// The function's condition number for each input.
pub fn conditions(finding: &FindingView) -> String {
    let inputs = finding.input.iter();
    if inputs.len() > 2 && inputs.clone().all(|i| i.condition.0 == f64::INFINITY) {
        return "the function's condition is infinite for every input".into();
    }
    let parts = inputs.map(|i| format!("{} for {}", crate::number::rough(i.condition.0), i.name));
    format!(
        "the function's condition is {}",
        listed(parts.collect(), MOST_INPUTS)
    )
}
