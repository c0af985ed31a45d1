//! Puts the fixes of one file together.

use std::collections::{BTreeMap, BTreeSet};

use ofp_core::engine::printer::test_function;

use super::home::Places;
use super::regression::Regression;
use super::tidy;
use crate::edit::{self, Change, Replacement};
use crate::index::SourceFile;

/// One way to write a fix.
#[derive(Clone)]
pub struct Spelling {
    /// The changes to the function.
    pub edits: Vec<Replacement>,
    /// The private functions that it now calls.
    pub helpers: Vec<String>,
    /// The tests that could come with it, the best first. Only the first is written.
    pub tests: Vec<Regression>,
    /// The name that each of them has.
    pub test_name: String,
    /// Where its helpers and its test go.
    pub places: Places,
}

fn indented(text: &str, indent: &str) -> String {
    let line = |line: &str| match line.is_empty() {
        true => "\n".to_owned(),
        false => format!("\n{indent}{line}"),
    };
    text.lines().map(line).collect()
}

/// The file with these fixes. `is_trial` includes the tests that do not stay.
pub fn compose(file: &SourceFile, edition: &str, fixes: &[&Spelling], is_trial: bool) -> Change {
    let new = edit::replace(&file.text, edits_of(file, fixes, is_trial));
    Change {
        path: file.path.clone(),
        before: Some(file.text.clone()),
        after: Some(tidy::format_touched(&file.path, edition, &file.text, new)),
    }
}

/// The same as edits, with nothing formatted. Fixes that need one helper share it.
pub fn edits_of(file: &SourceFile, fixes: &[&Spelling], is_trial: bool) -> Vec<Replacement> {
    let (old, mut helpers) = (&file.text, BTreeSet::new());
    // An item goes after any comment on the last line of the one before.
    let after = |at: usize| {
        let rest = old[at..].lines().next().unwrap_or_default();
        at + if rest.trim_start().starts_with("//") {
            rest.len()
        } else {
            0
        }
    };
    let (mut edits, mut modules) = (Vec::new(), BTreeMap::<_, (_, String)>::new());
    for fix in fixes {
        let Places { indent, cfgs, .. } = &fix.places;
        let mut insert = |at: usize, text: String| edits.push((after(at)..after(at), text));
        for helper in fix.helpers.iter().filter(|it| helpers.insert(*it)) {
            // Attributes go after the doc comment.
            let docs = helper.lines().take_while(|line| line.starts_with("///"));
            let (docs, code) = helper.split_at(docs.map(|line| line.len() + 1).sum());
            insert(
                fix.places.after_item,
                indented(&format!("\n{docs}{cfgs}{code}"), indent),
            );
        }
        if let Some(test) = fix.tests.first().filter(|test| is_trial || test.is_kept) {
            let test = test_function(&fix.test_name, "", &test.checks);
            let text = indented(&format!("\n{cfgs}{test}"), "    ");
            match fix.places.in_tests {
                Some(at) => insert(at, indented(&text[1..], indent)),
                None => {
                    modules
                        .entry(fix.places.module_end)
                        .or_insert((indent, String::new()))
                        .1 += &text
                }
            }
        }
        edits.extend(fix.edits.iter().cloned());
    }
    for (at, (indent, tests)) in modules {
        let is_free = |name: &&str| !file.words().names.contains(*name);
        let name = ["tests", "accuracy_tests"].into_iter().find(is_free);
        let name = name.unwrap_or("more_accuracy_tests");
        let module = format!("\n#[cfg(test)]\nmod {name} {{\n    use super::*;{tests}\n}}");
        edits.push((after(at)..after(at), indented(&module, indent)));
    }
    for (range, text) in &mut edits {
        *text = text
            .replace('\r', "")
            .replace('\n', edit::newline_at(old, range.start));
    }
    edits
}
