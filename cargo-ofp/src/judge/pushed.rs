//! The loop that an accumulator struct stands for: `push` for each item, and then a result method.
//!
//! No guarded function need hold that loop, so it is written here, and judged like any other.

use ofp_core::model::{Function, Record};
use syn::{FnArg, ReceiverKind};

use crate::index::items::{Definition, Items};

/// What is said of a fault in such a loop.
pub const ADVICE: &str = "the sums in its fields have already lost the digits, and a cure needs \
    other fields: keep a running mean and sums of deviations from it (Welford's algorithm), or the \
    largest exponent so far for a sum of exponentials";

/// The guarded methods of the same type that take a few arguments.
pub fn siblings<'a>(
    record: &'a Record,
    result: &'a Function,
) -> impl Iterator<Item = &'a Function> {
    let owner = |function: &'a Function| function.path.rsplit_once("::").map(|(owner, _)| owner);
    record.functions.iter().filter(move |other| {
        result.parameters == ["self"]
            && owner(other) == owner(result)
            && (2..=4).contains(&other.parameters.len())
            && other.parameters[0] == "self"
    })
}

/// A function that pushes a slice of items and gives the result, if `feeder` adds to its receiver.
pub fn driver(items: &Items, result: &Definition, feeder: &Definition) -> Option<Definition> {
    let takes_mutably = matches!(
        feeder.signature.receiver()?.kind,
        ReceiverKind::Reference(_, _, Some(_))
    );
    (takes_mutably && feeder.updates().iter().any(|(_, name)| name == "self")).then_some(())?;
    let types = feeder
        .signature
        .inputs
        .iter()
        .filter_map(|input| match input {
            FnArg::Typed(typed) => Some(feeder.text(&typed.ty)),
            FnArg::Receiver(_) => None,
        });
    let types: Vec<&str> = types.collect();
    let is_constructor =
        |f: &&Definition| f.owner() == result.owner() && f.signature.inputs.is_empty();
    let start = if items.functions("new").iter().any(is_constructor) {
        "new"
    } else {
        "default"
    };
    let (item, arguments) = match types[..] {
        [only] => (only.to_string(), "item".to_string()),
        _ => (
            format!("({})", types.join(", ")),
            (0..types.len()).map(|i| format!("item.{i}, ")).collect(),
        ),
    };
    let (push, finish) = (&feeder.signature.ident, &result.signature.ident);
    let text = format!(
        "fn pushed(pushed: &[{item}]) {{
            let mut state = Self::{start}();
            for &item in pushed {{ state.{push}({arguments}); }}
            state.{finish}()
        }}"
    );
    result.beside(&text)
}
