//! What has become of one function over all rounds.

use std::collections::BTreeSet;

use super::preview::Part;
use crate::judge::Analysis;
use crate::report::wording::{self, Fact};

/// A function in any round: its package, its path, and its place among those with that path.
pub type Key = (usize, String, usize);

/// That of a function of a package, both as indices.
pub fn key(package: usize, analysis: &Analysis<'_>, function: usize) -> Key {
    let all = &analysis.record.functions;
    let path = &all[function].path;
    let earlier = all[..function].iter().filter(|it| it.path == *path);
    (package, path.clone(), earlier.count())
}

/// How far a function is mended.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    Fixed,
    Partly,
    Not,
}

/// One function.
#[derive(Default)]
pub struct Account {
    pub key: Key,
    pub file: String,
    /// Whether it has a finding of its own, and not just a callee's.
    pub is_listed: bool,
    /// What its own fixes change.
    pub parts: Vec<Part>,
    /// The functions whose fixes were in place, and on its way, when it was judged.
    pub relies_on: BTreeSet<Key>,
    /// Whether the next scan is to judge it.
    pub is_watched: bool,
    /// Whether a scan has shown it free of serious findings.
    pub is_clean: bool,
    /// Whether the compiled crate has been seen to be right where it was wrong.
    pub is_seen_mended: bool,
    /// What an ordinary call cost before its rewrite, and then with it.
    pub costs: Vec<f64>,
    /// What its fixes do.
    pub effects: Vec<Fact>,
    /// Why it has no fix, or no further one.
    pub refusals: Vec<String>,
    /// A sampled call that its last fix leaves wrong,
    pub left: Option<String>,
    /// and what the last scan of it found.
    pub remains: Option<String>,
    /// How many tests pin a value that its fixes show to be wrong.
    pub pinned: usize,
}

impl Account {
    fn rest(&self) -> Option<&String> {
        self.remains.as_ref().or(self.left.as_ref())
    }

    /// How far it is mended, by its own fixes or by another's.
    pub fn grade(&self) -> Grade {
        let is_mended = !self.parts.is_empty() || self.is_clean && self.is_seen_mended;
        match (is_mended, self.rest()) {
            (true, None) => Grade::Fixed,
            (true, Some(_)) => Grade::Partly,
            (false, _) => Grade::Not,
        }
    }

    /// What its fixes do and leave. Unless it `says_all`, there is one reason for what is not fixed.
    pub fn facts(&self, says_all: bool) -> Vec<Fact> {
        let (grade, mut facts) = (self.grade(), self.effects.clone());
        if let ([before, .., after], Some((_, first))) = (&self.costs[..], facts.first_mut())
            && !first.contains("; costs ")
        {
            *first += &format!("; {}", wording::cost(after / before));
        }
        if grade == Grade::Fixed && self.parts.is_empty() {
            facts.push(("effect", "the fix of another function mends it".into()));
        }
        if grade == Grade::Partly || self.refusals.is_empty() {
            facts.extend(self.rest().map(|it| ("remains", it.clone())));
        }
        let label = match grade {
            Grade::Fixed => return facts,
            Grade::Partly => "no further fix",
            Grade::Not => "no fix",
        };
        let refusals = self
            .refusals
            .iter()
            .take(if says_all { usize::MAX } else { 1 });
        facts.extend(refusals.map(|it| (label, it.clone())));
        facts
    }
}
