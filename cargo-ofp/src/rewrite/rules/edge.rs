//! An argument that rounding pushes just over the edge of a domain.
//!
//! ```text
//! cosine.acos()     cosine.clamp(-1.0, 1.0).acos()
//! ```
//!
//! A NaN for an argument that truly lies outside must stay. Where callers can bring that about, only
//! what is just outside is clamped.

use ofp_core::engine::Cause;

use crate::rewrite::Step;
use crate::rewrite::pattern::Identity;
use crate::rewrite::study::Study;
use crate::runner::Leeway;

const PAST_ONE: &str = "rounding can push the argument just past ±1, where the result is NaN.";
const BELOW_ZERO: &str = "rounding can push the square just below 0, where its root is NaN.";

/// The test by which a clamp leaves alone what is clearly outside.
const JUST_PAST: &str = ".abs() < 1.00001";

#[rustfmt::skip]
const CLAMPS: [[&str; 3]; 5] = [
    ["a.acos()", "a.clamp(-1, 1).acos()", PAST_ONE],
    ["a.asin()", "a.clamp(-1, 1).asin()", PAST_ONE],
    ["a.sqrt()", "let square = a; if square < 0 { 0 } else { square.sqrt() }", BELOW_ZERO],
    ["a.acos()", "let cosine = a; if cosine.abs() < 1.00001 { cosine.between(-1, 1).acos() } else { cosine.acos() }", PAST_ONE],
    ["a.asin()", "let sine = a; if sine.abs() < 1.00001 { sine.between(-1, 1).asin() } else { sine.asin() }", PAST_ONE],
];

/// The clamps of the operations that were seen to leave their domains.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    let step = |[from, to, reason]: [&str; 3]| {
        let clamp = Identity::new(from, to);
        let step = study.step(
            if from.contains("sqrt") {
                "root"
            } else {
                "angle"
            },
            reason,
            |term| {
                study
                    .is_at_fault(term, Cause::Edge)
                    .then(|| clamp.apply(term))?
            },
        )?;
        Some(Step {
            leeway: Leeway {
                clamps: !to.contains(JUST_PAST),
                ..step.leeway
            },
            ..step
        })
    };
    CLAMPS.into_iter().filter_map(step).collect()
}
