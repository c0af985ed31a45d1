//! Diagnosis and repair: from a function's traces to a verdict and a verified patch.

mod outcome;

pub use outcome::*;

/// Judges one function. Deterministic, and safe to run on many functions at once.
pub fn diagnose(_subject: &Subject<'_>) -> Diagnosis {
    Diagnosis {
        verdict: Verdict::NotAnalysed,
        reason: Some("the engine is not built yet".into()),
        finding: None,
        paths: Vec::new(),
        calls: Vec::new(),
        notes: Vec::new(),
        errors: Vec::new(),
    }
}

/// Derives and verifies a patch for the findings of `diagnosis`.
pub fn repair(_subject: &Subject<'_>, _diagnosis: &Diagnosis) -> Repair {
    Repair::default()
}
