//! The cures. Each proposes the function's text with a few edits, and none is trusted.

mod accumulator;
mod ahead;
mod compensate;
mod edits;
mod expand;
mod exponent;
mod maximum;
mod rename;
mod scale;
mod series;
mod shift;
mod study;
mod symmetry;
#[cfg(test)]
mod tests;
mod tree;
mod widen;

pub use expand::{with_callees, with_closures};
pub use study::Study;
pub use tree::Tree;

/// Every mechanism, those with the smaller and faster cures first.
pub const MECHANISMS: [fn(&Study<'_>) -> Vec<Cure>; 7] = [
    shift::propose,
    maximum::propose,
    exponent::propose,
    widen::propose_f64,
    scale::propose,
    compensate::propose,
    widen::propose_carried,
];

/// A proposal.
#[derive(Clone, Debug)]
pub struct Cure {
    /// The mended function.
    pub text: String,
    /// Why it is needed and how it works, in a sentence.
    pub reason: &'static str,
    /// The mathematics.
    pub identity: &'static str,
    /// Whether it relies on what callees compute: it gives them other numbers, or does their work.
    pub relies_on_callees: bool,
}

impl Cure {
    fn new(text: String, reason: &'static str, identity: &'static str) -> Self {
        Self {
            text,
            reason,
            identity,
            relies_on_callees: false,
        }
    }

    fn moving_data(self) -> Self {
        Self {
            relies_on_callees: true,
            ..self
        }
    }
}
