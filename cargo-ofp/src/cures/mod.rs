//! The fourth stage: proposes fixes, and has the judge verify them. Nothing is written.

pub mod fold;
pub mod loops;
pub mod meaning;
pub mod select;

use std::collections::BTreeSet;

use ofp_core::engine::{self, Repair, Settings, Subject};
use ofp_core::model::Record;

use crate::index::Guarded;
use crate::index::words::{self, Words};
use crate::judge::loops::Fold;
use crate::judge::{Analysis, Entry, contained};

fn refusal(remark: impl Into<String>) -> Repair {
    Repair {
        remarks: vec![remark.into()],
        ..Repair::default()
    }
}

/// The methods that a function calls.
fn methods(Guarded { file, lines, .. }: &Guarded) -> BTreeSet<String> {
    let text = &file.text[file.lines(*lines.start(), *lines.end()).unwrap_or_default()];
    Words::of(&words::tokens(text)).methods
}

impl Analysis<'_> {
    /// A patch for a module.
    pub fn derive(&self, entry: &Entry, plots: bool) -> Repair {
        let mut subject = self.subject(entry.function);
        subject.settings.plots = plots;
        let obstacle = match self.guarded(entry.function) {
            None => Some(
                "its attribute is inside a macro or goes by another name, so it cannot be edited; \
                 move the arithmetic into a plain function with #[ofp_guard]",
            ),
            Some(guarded) if guarded.is_conditional => Some(
                "its attribute is inside `cfg_attr`, so other builds would go unpatched; \
                 write #[ofp_guard] on its own",
            ),
            Some(_) => None,
        };
        if let Some(obstacle) = obstacle {
            return refusal(obstacle);
        }
        let repair = self.ask(&subject, entry);
        let mut callees = repair.patch.iter().flat_map(|patch| &patch.callees);
        match callees.find(|&&callee| self.guarded(callee).is_none()) {
            Some(&callee) => refusal(format!(
                "the patch would rely on `{}`, which is in another package or a macro, where a \
                 change would go unnoticed; repair that function, or move it into this package",
                self.record.functions[callee].path
            )),
            None => repair,
        }
    }

    /// A patch that names nothing of OFP's, to be written into the function itself. `adjust` has a say
    /// in the settings.
    pub fn derive_plain(&self, entry: &Entry, adjust: impl FnOnce(&mut Settings)) -> Repair {
        let Some(own @ Guarded { file, .. }) = self.guarded(entry.function) else {
            return refusal(
                "no known identity mends it, and OFP derives other cures only outside macros; move the arithmetic into a plain function",
            );
        };
        let mut subject = self.subject(entry.function);
        subject.settings.widening.runtime = false;
        // Without `std`, the methods come from a trait. If the function calls any, it may call those that
        // others do.
        let library = &mut subject.settings.library;
        if !library.std {
            let says = |word: &str| file.words().names.contains(word);
            let has_all = says("num_traits") && (says("Float") || says("Real"));
            let (plain, others) = (*library, &self.sources.functions);
            let called = methods(own);
            library.add_methods(|name| has_all || called.contains(name));
            if library.offers_more_than(plain) {
                let called = BTreeSet::from_iter(others.iter().flat_map(methods));
                library.add_methods(|name| called.contains(name));
            }
        }
        adjust(&mut subject.settings);
        self.ask(&subject, entry)
    }

    fn ask(&self, subject: &Subject<'_>, entry: &Entry) -> Repair {
        let (fold, mut diagnosis) = (
            Fold::new(subject, &self.sources.outline),
            entry.diagnosis.clone(),
        );
        if let Some(advice) = diagnosis.finding().and_then(|it| it.basis.advice()) {
            // A module mends all that it can. An edit in place answers for the finding that is shown.
            if diagnosis.findings.len() == 1 || !subject.settings.widening.runtime {
                return refusal(advice);
            }
            diagnosis.findings.remove(0);
        }
        contained(|| fold::repair(&fold, &diagnosis)).unwrap_or_else(refusal)
    }

    /// Each result that another record of this package holds, with its true value.
    pub fn recorded_results(&self, record: &Record) -> Vec<(f64, f64)> {
        let of = |function| {
            let subject = Subject {
                record,
                function,
                settings: self.policy.engine,
            };
            contained(|| engine::recorded_results(&subject)).unwrap_or_default()
        };
        (0..record.functions.len()).flat_map(of).collect()
    }
}
