//! What a fix's edits leave behind: variables that are no longer used, and comments with no place.

use std::ops::Range;

use ofp_syntax::comments;

use super::body::Body;
use crate::edit::{self, Replacement};
use crate::index::names_in;

fn overlaps(range: &Range<usize>, other: &Range<usize>) -> bool {
    range.start < other.end && other.start < range.end
}

/// Adds the edits that remove each variable whose last use the others took away. One whose value
/// may have effects stays, under a name that draws no warning.
pub fn drop_unused(body: &Body<'_>, edits: &mut Vec<Replacement>) {
    let text = &body.file.text;
    let bound = body.bound.borrow();
    let bindings: Vec<_> = (bound.iter())
        .map(|(site, name)| body.replacing(*site, name))
        .collect();
    // A later variable may hold the last use of an earlier one.
    for variable in body.variables.all.iter().rev() {
        let (name, scope) = (&variable.name, &variable.scope);
        let inside = edits.iter();
        let inside =
            inside.filter(|(range, _)| scope.start <= range.start && range.end <= scope.end);
        let shifted =
            inside.map(|(r, new)| (r.start - scope.start..r.end - scope.start, new.clone()));
        let after = edit::replace(&text[scope.clone()], shifted.collect());
        let says = |text: &str| names_in(text).any(|word| word == name);
        let is_edited = edits
            .iter()
            .any(|(range, _)| overlaps(range, &variable.declared));
        let is_item =
            !variable.scope.is_empty() && variable.scope.contains(&variable.declared.start);
        if name == "self" || is_item || is_edited || !says(&text[scope.clone()]) || says(&after) {
            continue;
        }
        let definition = variable.definition.filter(|(_, it)| body.is_inert(it));
        let statement = definition.map(|(local, _)| body.range(local));
        let holds_a_cure = |own: &Range<usize>| {
            (edits.iter()).any(|edit| overlaps(&edit.0, own) && !bindings.contains(edit))
        };
        match statement.filter(|own| !holds_a_cure(own)) {
            Some(statement) => {
                let rest = &text[statement.end..];
                let blank = rest.len() - rest.trim_start().len();
                edits.retain(|(range, _)| !overlaps(range, &statement));
                edits.push((statement.start..statement.end + blank, String::new()));
            }
            None => edits.push((variable.declared.start..variable.declared.start, "_".into())),
        }
    }
}

/// Adds the edits that put each comment which the others take away above its statement.
pub fn keep_comments(body: &Body<'_>, edits: &mut Vec<Replacement>) {
    let mut written: Vec<&str> = edits.iter().flat_map(|(_, new)| comments(new)).collect();
    let mut rescued = Vec::new();
    for (range, _) in edits.iter() {
        let mut lines = Vec::new();
        for comment in comments(&body.file.text[range.clone()]) {
            match written.iter().position(|it| *it == comment) {
                Some(at) => _ = written.swap_remove(at),
                None => lines.push(comment.to_owned()),
            }
        }
        if !lines.is_empty() {
            rescued.push(body.before_byte(body.statement_start(range.start), &lines));
        }
    }
    // Of the insertions at one place, the first stays first.
    edits.splice(0..0, rescued);
}
