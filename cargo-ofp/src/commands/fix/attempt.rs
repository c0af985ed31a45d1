//! One function with a finding, and what becomes of it in one round.

use std::collections::BTreeMap;
use std::sync::Arc;

use heck::ToSnakeCase;
use ofp_core::engine::Repair;
use ofp_core::engine::printer::{Check, test_name};
use ofp_core::model::Function;

use super::search::Search;
use crate::edit::Change;
use crate::index::{SourceFile, name_of};
use crate::judge::{Analysis, Entry};
use crate::printer::{self, Regression, Request, Spelling};
use crate::rewrite::{self, Rewritten};
use crate::runner::{Before, Reproducer};
use crate::testing::Test;

/// What is next for a function.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// A rewrite is sought.
    Search,
    /// The engine is asked.
    Derive,
    /// Its fix, if it has one, is built and tested.
    Tried,
}

/// One function with a finding.
pub struct Attempt<'a> {
    /// An index into the analyses.
    pub package: usize,
    pub analysis: &'a Analysis<'a>,
    pub entry: &'a Entry,
    /// The function's file.
    pub file: Arc<SourceFile>,
    pub stage: Stage,
    /// The calls that a fix is judged on, as the code is now, once they have been made.
    pub before: Option<Vec<Before>>,
    pub search: Search,
    /// The changes of its rewrite, if it has one.
    pub rewritten: Vec<Rewritten>,
    /// What the engine found, if it was asked.
    pub repair: Repair,
    /// Whether a fix has broken a test, so that the engine is to change only results that are seriously wrong.
    is_cautious: bool,
    /// What the names of its helper and its test are made from.
    stem: String,
    /// The ways to write it that have not failed yet; for a rewrite, only its test. With none, it is not fixed.
    pub spellings: Vec<Spelling>,
    /// Why it is not fixed; or what else the user should know.
    pub remarks: Vec<String>,
    /// Whether the compiled crate has been seen to be right where it was wrong.
    pub is_seen_mended: bool,
    /// A sampled call that is still seriously wrong with the fix.
    pub left: Option<String>,
    /// The tests that now fail because the value that they pin is wrong.
    pub pinned: Vec<(Test, String)>,
}

impl<'a> Attempt<'a> {
    pub fn new(package: usize, analysis: &'a Analysis<'a>, entry: &'a Entry) -> Self {
        let path = std::path::Path::new(&analysis.record.functions[entry.function].file);
        let file = analysis
            .sources
            .files
            .iter()
            .find(|it| it.path == path)
            .cloned();
        Self {
            package,
            analysis,
            entry,
            file: file.unwrap_or_else(|| SourceFile::new(path.into(), String::new()).into()),
            stage: Stage::Search,
            before: None,
            search: Search::default(),
            rewritten: Vec::new(),
            repair: Repair::default(),
            is_cautious: false,
            stem: String::new(),
            spellings: Vec::new(),
            remarks: Vec::new(),
            is_seen_mended: false,
            left: None,
            pinned: Vec::new(),
        }
    }

    pub fn function(&self) -> &'a Function {
        &self.analysis.record.functions[self.entry.function]
    }

    pub fn path(&self) -> &'a str {
        &self.function().path
    }

    pub fn is_live(&self) -> bool {
        !self.spellings.is_empty()
    }

    /// Whether the engine's fix of its callee leaves it wrong, so that it needs one of its own.
    pub fn is_left_by(&self, fixes: &[Self]) -> bool {
        let own = fixes.iter().filter(|fix| fix.package == self.package);
        let patches = Vec::from_iter(own.filter_map(|fix| fix.repair.patch.as_ref()));
        let callee = self.analysis.inherited_from(self.entry);
        let mut edits = patches.iter().flat_map(|patch| &patch.edits);
        edits.any(|edit| Some(edit.function) == callee)
            && !self.analysis.is_mended_by(self.entry, &patches)
    }

    /// Asks the engine, unless it has a rewrite. Why a rewrite failed is the first thing to say.
    pub fn derive(&mut self) {
        if self.rewritten.is_empty() {
            let is_cautious = self.is_cautious;
            self.repair = self
                .analysis
                .derive_plain(self.entry, |settings| settings.cautious = is_cautious);
            let refusal = self.remarks.pop().filter(|_| self.repair.patch.is_none());
            self.remarks = refusal
                .into_iter()
                .chain(self.repair.remarks.clone())
                .collect();
        }
    }

    /// Writes its fix in every way, under names that the others in its file do not have.
    pub fn spell(&mut self, others: &[&Self]) {
        let others = Vec::from_iter(others.iter().filter(|it| it.file.path == self.file.path));
        let is_taken = |stem: &str| others.iter().any(|it| it.stem == stem);
        if !self.rewritten.is_empty() {
            self.spellings = Vec::from_iter(self.test_of_rewrite(is_taken));
        } else if self.repair.patch.is_some() {
            let spelled =
                Request::new(self.analysis, self.entry, &self.repair).and_then(|mut request| {
                    request.stem = request.free_stem(is_taken);
                    Ok((printer::spellings(&request)?, request.stem))
                });
            match spelled {
                Ok(spelled) => (self.spellings, self.stem) = spelled,
                Err(why) => self.withdraw(why),
            }
        }
    }

    fn test_of_rewrite(&mut self, is_taken: impl Fn(&str) -> bool) -> Option<Spelling> {
        let (file, places) = rewrite::home(self.analysis, self.entry.function)?;
        let (name, owner) = (
            name_of(self.path()),
            self.path().rsplit("::").nth(1).unwrap_or_default(),
        );
        let stems = [
            name.to_snake_case(),
            format!("{owner}_{name}").to_snake_case(),
        ]
        .into_iter();
        let mut stems =
            stems.chain((2..).map(|number| format!("{}{number}", name.to_snake_case())));
        self.stem =
            stems.find(|it| !is_taken(it) && !file.words().names.contains(&test_name(it)))?;
        let fits = |it: &&Reproducer| it.file == file.path || it.scope.as_deref() == Some("crate");
        let whole = self
            .search
            .mended
            .iter()
            .find(fits)
            .map(|it| it.check(None));
        let is_in_scope = |line: &str| {
            let imported = line
                .strip_prefix("use ")
                .and_then(|it| it.strip_suffix(';')?.rsplit("::").next());
            imported.is_some_and(|it| it == "*" || file.words().names.contains(it))
        };
        let short = whole.clone().map(|it| Check {
            setup: it
                .setup
                .iter()
                .filter(|it| !is_in_scope(it))
                .cloned()
                .collect(),
            ..it
        });
        let test = |check| Regression {
            checks: vec![check],
            is_kept: true,
            is_reproducer: true,
        };
        let tests = short.into_iter().chain(whole).map(test).collect();
        Some(Spelling {
            edits: Vec::new(),
            helpers: Vec::new(),
            tests,
            test_name: test_name(&self.stem),
            places,
        })
    }

    /// After it has broken a test: seeks another rewrite, or has the engine leave all but the seriously
    /// wrong results as they are, or else withdraws it.
    pub fn retreat(&mut self, why: String) {
        let was_rewritten = !self.rewritten.is_empty();
        self.withdraw(why);
        match (
            was_rewritten,
            std::mem::replace(&mut self.is_cautious, true),
        ) {
            (true, _) => self.stage = Stage::Search,
            (false, false) => self.stage = Stage::Derive,
            (false, true) => {}
        }
    }

    pub fn withdraw(&mut self, why: String) {
        self.spellings.clear();
        self.rewritten.clear();
        self.pinned.clear();
        self.search.start_over();
        self.remarks = vec![why];
    }

    /// Each part of its fix, in its first spelling, with the file that it is for.
    pub fn parts(&self) -> impl Iterator<Item = (&Arc<SourceFile>, &Spelling)> {
        let rewritten = self.rewritten.iter().map(|it| (&it.file, &it.spelling));
        rewritten.chain(self.spellings.first().map(|it| (&self.file, it)))
    }
}

/// The files with these fixes.
pub fn changes<'f, 'a: 'f>(
    fixes: impl Iterator<Item = &'f Attempt<'a>>,
    is_trial: bool,
) -> Vec<Change> {
    let mut files = BTreeMap::new();
    for fix in fixes.filter(|fix| fix.is_live()) {
        for (file, spelling) in fix.parts() {
            let edition = &fix.analysis.package.edition;
            files
                .entry(&file.path)
                .or_insert((file, edition, Vec::new()))
                .2
                .push(spelling);
        }
    }
    let all = files
        .into_values()
        .map(|(file, edition, spellings)| printer::compose(file, edition, &spellings, is_trial));
    all.filter(|it| it.before != it.after).collect()
}
