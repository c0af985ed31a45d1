//! The rules, one to a file. Each opens with the cause that it cures, and a before and after.

mod angle;
mod casts;
mod complement;
mod edge;
mod exponentials;
mod identities;
mod limit;
mod logarithms;
mod newton;
mod origin;
mod passes;
mod projection;
mod quadratic;
mod scaling;
mod signs;
mod widen;

use super::Step;
use super::study::Study;

/// Every rule. Those that remove a cause come before those that only keep it from showing.
const RULES: [fn(&Study<'_, '_>) -> Vec<Step>; 16] = [
    origin::propose,
    widen::propose,
    passes::propose,
    casts::propose,
    angle::propose,
    projection::propose,
    quadratic::propose,
    identities::propose,
    exponentials::propose,
    complement::propose,
    logarithms::propose,
    scaling::propose,
    signs::propose,
    newton::propose,
    limit::propose,
    edge::propose,
];

/// What the rules propose for one function.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    RULES.iter().flat_map(|rule| rule(study)).collect()
}
