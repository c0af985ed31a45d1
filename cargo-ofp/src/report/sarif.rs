//! The findings in SARIF 2.1.0, which code scanning shows on a pull request.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use serde_json::{Value, json};
use similar::{Algorithm, DiffTag};

use super::causes::{self, RootCause};
use super::view::{FileEdit, FindingView, FixView, FunctionView, Spot, cause_name};
use super::wording::{self, Fact};
use crate::index::SourceFile;
use crate::patches::checksum;
use crate::workspace::{relative_path, repository_of};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// Gives the `artifactLocation` of a file, by its name in the workspace.
type Locate<'a> = &'a dyn Fn(&str) -> Value;

/// One result for each root cause. Paths start at the repository that holds `workspace`.
pub fn log(views: &[FunctionView], workspace: &Path) -> String {
    let repository = repository_of(workspace);
    let locate = |file: &str| {
        let path = relative_path(repository.unwrap_or(workspace), &workspace.join(file));
        json!({"uri": encoded(&path), "uriBaseId": "%SRCROOT%"})
    };
    let causes = causes::of(views);
    let findings = causes.iter().flat_map(|cause| &cause.lead.finding);
    let rules = BTreeMap::from_iter(findings.map(|it| (cause_name(it.cause), rule(it))));
    let rules = Vec::from_iter(rules.into_values());
    let results = causes.iter().filter_map(|it| result(it, views, &locate));
    let results = Vec::from_iter(results);
    let driver = json!({"name": "OFP", "version": env!("CARGO_PKG_VERSION"), "rules": rules});
    let run =
        json!({"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": results});
    format!(
        "{:#}",
        json!({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]})
    )
}

/// A message, in which braces would be placeholders and square brackets would start a link.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    json!({"text": text.replace('[', "\\[").replace(']', "\\]")})
}

/// A message of a sentence, and a line for each fact.
fn message_with(sentence: String, facts: &[Fact]) -> Value {
    let lines = facts.iter().map(|(name, text)| format!("\n{name}: {text}"));
    message(&(sentence + &String::from_iter(lines)))
}

fn rule(finding: &FindingView) -> Value {
    let (cause, label) = (
        wording::cause_in_words(finding.cause),
        wording::label(finding),
    );
    json!({
        "id": cause_name(finding.cause),
        "shortDescription": message(&format!("Floating-point accuracy is lost to {cause}")),
        "fullDescription": message(&format!("At the marked operation, {label}.")),
        "help": message("`cargo ofp scan FUNCTION` gives the details, and with `--fix` the fix."),
    })
}

fn result(cause: &RootCause<'_>, views: &[FunctionView], locate: Locate<'_>) -> Option<Value> {
    let (view, finding) = (cause.lead, cause.lead.finding.as_ref()?);
    let location =
        |spot: &Spot| json!({"artifactLocation": locate(&spot.file), "region": region_of(spot)});
    let callers = cause.others.iter().enumerate().map(|(id, other)| {
        let message = message(&format!("`{}` shows it too", other.path));
        json!({"id": id, "physicalLocation": location(&other.location), "message": message})
    });
    // An operation in a callee is at fault only with this caller's arguments.
    let spot = if finding.inside.is_some() {
        &view.location
    } else {
        &finding.operation
    };
    let headline = format!("`{}` {}.", view.path, wording::headline(view));
    let mut result = json!({
        "ruleId": cause_name(finding.cause),
        "level": if cause.is_serious() { "warning" } else { "note" },
        "message": message_with(headline, &wording::evidence(finding)),
        "locations": [{
            "physicalLocation": location(spot),
            "logicalLocations": [{"fullyQualifiedName": view.path, "kind": "function"}],
        }],
        "relatedLocations": callers.collect::<Vec<_>>(),
        "partialFingerprints": {
            "ofpOperation/v1": format!("{} {}", view.id, finding.operation.text),
            "primaryLocationLineHash": fingerprint(view, views),
        },
    });
    if let Some(fix) = view.fix.as_ref().and_then(|it| fix(it, locate)) {
        result["fixes"] = json!([fix]);
    }
    Some(result)
}

/// What GitHub follows an alert by: a hash, and a count among the findings that share it. It takes
/// in no position and no neighbouring line, so that the function may move.
fn fingerprint(view: &FunctionView, views: &[FunctionView]) -> String {
    let hash = |it: &FunctionView| {
        let (operation, implements) = (
            &it.finding.as_ref()?.operation.text,
            it.implements.as_deref(),
        );
        let names = [
            &it.package,
            &it.path,
            implements.unwrap_or_default(),
            operation,
        ];
        Some(checksum::of(&names.join(";")))
    };
    let (own, earlier) = (hash(view), views.iter().take_while(|it| it.id != view.id));
    let alike = earlier.filter(|it| it.path == view.path && hash(it) == own);
    format!("{:016x}:{}", own.unwrap_or_default(), alike.count() + 1)
}

fn fix(fix: &FixView, locate: Locate<'_>) -> Option<Value> {
    let change = |file: &str, replacements: Vec<Value>| json!({"artifactLocation": locate(file), "replacements": replacements});
    let changes = match &fix.suggestion {
        Some((spot, cure)) => vec![change(&spot.file, vec![replacement(region_of(spot), cure)])],
        None => Vec::from_iter(
            fix.files
                .iter()
                .map(|it| change(&it.name, replacements(it))),
        ),
    };
    let title = match fix.is_partial {
        true => "Use a more accurate form, which mends a part of the fault",
        false => "Use an accurate form",
    };
    let description = message_with(title.into(), &fix.facts);
    (!changes.is_empty()).then(|| json!({"description": description, "artifactChanges": changes}))
}

fn replacement(region: Value, text: &str) -> Value {
    json!({"deletedRegion": region, "insertedContent": {"text": text}})
}

/// One for each run of changed lines. Every region is of the file as it is.
fn replacements(edit: &FileEdit) -> Vec<Value> {
    // A byte-order mark is in no line.
    let start = edit.before.text.len() - edit.before.text.trim_start_matches('\u{feff}').len();
    let texts = [&edit.before.text, &edit.after].map(|it| it.trim_start_matches('\u{feff}'));
    let [old, new] = texts.map(|it| Vec::from_iter(it.split_inclusive('\n')));
    let byte = |line: usize| start + old[..line].iter().map(|it| it.len()).sum::<usize>();
    let runs = similar::capture_diff_slices(Algorithm::Patience, &old, &new).into_iter();
    let replace = |run: similar::DiffOp| {
        let bytes = byte(run.old_range().start)..byte(run.old_range().end);
        replacement(region(&edit.before, &bytes), &new[run.new_range()].concat())
    };
    runs.filter(|it| it.tag() != DiffTag::Equal)
        .map(replace)
        .collect()
}

fn region(file: &SourceFile, bytes: &Range<usize>) -> Value {
    let column = |at: usize| file.text[file.line_start(at)..at].chars().count() + 1;
    json!({
        "startLine": file.line_of(bytes.start),
        "startColumn": column(bytes.start),
        "endLine": file.line_of(bytes.end),
        "endColumn": column(bytes.end),
    })
}

fn region_of(spot: &Spot) -> Value {
    match &spot.source {
        Some((file, bytes)) => region(file, bytes),
        None => json!({"startLine": spot.line.max(1), "startColumn": spot.column}),
    }
}

/// A path as a relative URI.
fn encoded(path: &str) -> String {
    let byte = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    path.bytes().map(byte).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_leave_out_the_mark_and_end_with_the_file() {
        let edit = FileEdit {
            name: "f".into(),
            before: SourceFile::new("f".into(), "\u{feff}a\r\nb\r\né}".into()),
            after: "\u{feff}x\r\nb\r\né}\r\nhelper".into(),
        };
        let expected = [([1, 1, 2, 1], "x\r\n"), ([3, 1, 3, 3], "é}\r\nhelper")].map(
            |([a, b, c, d], text)| {
                let region =
                    json!({"startLine": a, "startColumn": b, "endLine": c, "endColumn": d});
                replacement(region, text)
            },
        );
        assert_eq!(replacements(&edit), expected);
    }
}
