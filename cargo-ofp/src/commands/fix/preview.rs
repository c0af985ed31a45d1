//! Takes the changes of a dry run apart by function, for a report to show.
//!
//! A function's fix is what every round did to it and to the functions that it relies on. It can be
//! applied alone, so it comes without the regression tests, which share a module.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::account::{Account, Grade, Key, key};
use super::attempt::Attempt;
use super::ledger::Ledger;
use crate::index::{SourceFile, local_path, names_in};
use crate::judge::Analysis;
use crate::printer::{self, Spelling};
use crate::report::{FileEdit, FixView};
use crate::workspace::Workspace;

/// What one round's fix of a function changes in one file.
pub struct Part {
    round: usize,
    /// The file as that round found it.
    file: Arc<SourceFile>,
    edition: String,
    spelling: Spelling,
}

impl Part {
    /// The parts of a fix that has passed.
    pub fn of(fix: &Attempt<'_>, round: usize) -> impl Iterator<Item = Self> {
        fix.parts().map(move |(file, spelling)| Self {
            round,
            file: file.clone(),
            edition: fix.analysis.package.edition.clone(),
            spelling: Spelling {
                tests: Vec::new(),
                ..spelling.clone()
            },
        })
    }
}

/// The functions of a scan, in the order of a report's views. It outlasts the scan.
pub struct Preview(Vec<Key>);

impl Preview {
    /// For the first scan.
    pub fn new(analyses: &[Analysis<'_>]) -> Self {
        let mut keys = Vec::new();
        for (package, analysis) in analyses.iter().enumerate() {
            let entries = analysis.entries.iter();
            keys.extend(entries.map(|it| key(package, analysis, it.function)));
        }
        Self(keys)
    }

    /// For each function, what `--fix` makes of it; `None` if it does not try.
    pub fn fixes(&self, workspace: &Workspace, ledger: &Ledger) -> Vec<Option<FixView>> {
        let fix = |key: &Key| {
            let account = ledger.find(key).filter(|it| it.is_listed)?;
            Some(fix(workspace, ledger, account))
        };
        self.0.iter().map(fix).collect()
    }
}

fn fix(workspace: &Workspace, ledger: &Ledger, account: &Account) -> FixView {
    let (grade, mut facts) = (account.grade(), account.facts(false));
    if grade == Grade::Not {
        let refusal = facts.into_iter().find(|it| it.0 == "no fix");
        return FixView::refused(refusal.map(|it| it.1));
    }
    let all = relied_on(ledger, account);
    let others = all.iter().filter(|it| it.key != account.key);
    let others = Vec::from_iter(others.map(|it| format!("`{}`", local_path(&it.key.1))));
    if !others.is_empty() {
        facts.push((
            "note",
            format!("this includes the fix of {}", others.join(", ")),
        ));
    }
    let files = files(workspace, ledger, &all).unwrap_or_default();
    if files.is_empty() {
        let why = "its fix cannot be shown apart from the others; `--fix --dry-run` shows them all";
        facts.push(("note", why.into()));
    }
    FixView {
        files,
        is_partial: grade == Grade::Partly,
        facts,
        ..FixView::default()
    }
}

/// An account, and all that it relies on.
fn relied_on<'l>(ledger: &'l Ledger, account: &'l Account) -> Vec<&'l Account> {
    let (mut keys, mut pending) = (BTreeSet::new(), vec![&account.key]);
    while let Some(key) = pending.pop() {
        if keys.insert(key) {
            pending.extend(ledger.find(key).into_iter().flat_map(|it| &it.relies_on));
        }
    }
    keys.into_iter().filter_map(|it| ledger.find(it)).collect()
}

/// The user's files with the fixes of these accounts alone. `None` if one builds on some other.
fn files(workspace: &Workspace, ledger: &Ledger, accounts: &[&Account]) -> Option<Vec<FileEdit>> {
    let mut files = BTreeMap::<&Path, Vec<&Part>>::new();
    for part in accounts.iter().flat_map(|it| &it.parts) {
        files.entry(&part.file.path).or_default().push(part);
    }
    let mut edits = Vec::new();
    for (path, mut parts) in files {
        let Some(before) = ledger.original(path) else {
            continue;
        };
        parts.sort_by_key(|it| it.round);
        let mut rounds = parts.chunk_by(|a, b| a.round == b.round);
        let after = rounds.try_fold(before.to_owned(), with_parts)?;
        edits.extend((after != before).then(|| FileEdit {
            name: workspace.show(path),
            before: SourceFile::new(path.into(), before.into()),
            after,
        }));
    }
    Some(edits)
}

/// A file's text with one round's parts. They were made for a draft that may have had more fixes.
fn with_parts(text: String, parts: &[&Part]) -> Option<String> {
    let (draft, file) = (
        &parts[0].file,
        SourceFile::new(parts[0].file.path.clone(), text),
    );
    let spellings = Vec::from_iter(parts.iter().map(|it| &it.spelling));
    let is_anothers_helper = |name: &str| {
        let item = format!("fn {name}");
        draft.text.contains(&item) && !file.text.contains(&item)
    };
    let mut edits = printer::edits_of(draft, &spellings, false);
    for (range, new) in edits.iter_mut().filter(|_| draft.text != file.text) {
        let is_called = |name: &&str| new.contains(&format!("{name}("));
        if names_in(new).filter(is_called).any(is_anothers_helper) {
            return None;
        }
        *range = same_bytes(&draft.text, range, &file.text)?;
    }
    let whole = Spelling {
        edits,
        helpers: Vec::new(),
        ..spellings[0].clone()
    };
    printer::compose(&file, &parts[0].edition, &[&whole], false).after
}

/// Where some bytes of one text are in another. They are known by the fewest lines before them that
/// leave no doubt.
fn same_bytes(text: &str, bytes: &Range<usize>, other: &str) -> Option<Range<usize>> {
    let starts = text[..bytes.start].rmatch_indices('\n').map(|it| it.0);
    let mut leads = starts.chain([0]).map(|start| &text[start..bytes.end]);
    let is_plain = |lead: &&str| {
        [text, other]
            .iter()
            .all(|it| it.find(lead) == it.rfind(lead))
    };
    let lead = leads.find(is_plain)?;
    let end = other.find(lead)? + lead.len();
    Some(end - bytes.len()..end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_are_found_past_other_fixes_and_not_within_them() {
        let original = "fn a() {\n    x - 1\n}\nfn b() {\n    x - 1\n}\n";
        let draft = "fn a() {\n    // Mended.\n    y\n}\nfn b() {\n    x - 1\n}\n";
        let find = |code: &str| {
            let start = draft.rfind(code).unwrap();
            same_bytes(draft, &(start..start + code.len()), original)
        };
        let second = original.rfind("x - 1").unwrap();
        assert_eq!(find("x - 1"), Some(second..second + 5));
        assert_eq!(find("y"), None);
    }
}
