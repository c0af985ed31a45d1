//! The findings in SARIF 2.1.0, which code scanning shows on a pull request.

use std::path::Path;

use serde_json::{Value, json};

use super::causes::{self, RootCause};
use super::view::{FunctionView, Spot, cause_name};
use super::wording;
use crate::workspace::relative_path;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// One result for each root cause. Paths start at the repository that holds `workspace`.
pub fn log(views: &[FunctionView], workspace: &Path) -> String {
    let repository = workspace.ancestors().find(|dir| dir.join(".git").exists());
    let uri = |spot: &Spot| {
        let path = relative_path(repository.unwrap_or(workspace), &workspace.join(&spot.file));
        json!({"uri": encoded(&path), "uriBaseId": "%SRCROOT%"})
    };
    let causes = causes::of(views);
    let mut rules: Vec<Value> = Vec::new();
    for finding in causes.iter().flat_map(|cause| &cause.lead.finding) {
        let name = wording::cause_in_words(finding.cause);
        let rule = json!({
            "id": cause_name(finding.cause),
            "shortDescription": {"text": format!("Floating-point accuracy is lost to {name}")},
            "fullDescription": {"text": format!("At the marked operation, {}.", wording::label(finding))},
            "help": {"text": "`cargo ofp scan FUNCTION` gives the details, and with `--fix` the fix."},
        });
        if !rules.contains(&rule) {
            rules.push(rule);
        }
    }
    let results: Vec<_> = causes.iter().filter_map(|c| result(c, &uri)).collect();
    let driver = json!({"name": "OFP", "version": env!("CARGO_PKG_VERSION"), "rules": rules});
    let run =
        json!({"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": results});
    format!(
        "{:#}",
        json!({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]})
    )
}

fn result(cause: &RootCause<'_>, uri: &dyn Fn(&Spot) -> Value) -> Option<Value> {
    let (view, finding) = (cause.lead, cause.lead.finding.as_ref()?);
    let location = |spot: &Spot| json!({"artifactLocation": uri(spot), "region": region(spot)});
    let facts = wording::evidence(finding).into_iter();
    let facts: String = facts
        .map(|(name, text)| format!("\n{name}: {text}"))
        .collect();
    let text = format!("`{}` {}.{facts}", view.path, wording::headline(view));
    let callers = cause.others.iter().enumerate().map(|(id, other)| {
        let message = json!({"text": format!("`{}` shows it too", other.path)});
        json!({"id": id, "physicalLocation": location(&other.location), "message": message})
    });
    // An operation in a callee is at fault only with this caller's arguments.
    let spot = if finding.inside.is_some() {
        &view.location
    } else {
        &finding.operation
    };
    let mut result = json!({
        "ruleId": cause_name(finding.cause),
        "level": if cause.is_serious() { "warning" } else { "note" },
        // Square brackets would start a link.
        "message": {"text": text.replace('[', "\\[").replace(']', "\\]")},
        "locations": [{
            "physicalLocation": location(spot),
            "logicalLocations": [{"fullyQualifiedName": view.path, "kind": "function"}],
        }],
        "relatedLocations": callers.collect::<Vec<_>>(),
        "partialFingerprints": {"ofpOperation/v1": format!("{} {}", view.id, finding.operation.text)},
    });
    if let Some((spot, cure)) = view.fix.as_ref().and_then(|fix| fix.suggestion.as_ref()) {
        let replacement = json!({"deletedRegion": region(spot), "insertedContent": {"text": cure}});
        let change = json!({"artifactLocation": uri(spot), "replacements": [replacement]});
        result["fixes"] =
            json!([{"description": {"text": "Use an accurate form"}, "artifactChanges": [change]}]);
    }
    Some(result)
}

fn region(spot: &Spot) -> Value {
    let mut region = json!({"startLine": spot.line.max(1), "startColumn": spot.column});
    if let Some((file, range)) = &spot.source {
        let last_line = &file.text[file.line_start(range.end)..range.end];
        region["endLine"] = file.line_of(range.end).into();
        region["endColumn"] = (last_line.chars().count() + 1).into();
    }
    region
}

/// A path as a relative URI.
fn encoded(path: &str) -> String {
    let byte = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    path.bytes().map(byte).collect()
}
