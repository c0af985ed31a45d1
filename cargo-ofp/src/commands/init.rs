//! `cargo ofp init`: adds the two dependency lines, and the resolver that keeps them apart.

use std::path::Path;

use anyhow::{Context, Result};
use toml_edit::{Array, DocumentMut, InlineTable, Item, TableLike, Value};

use super::Outcome;
use crate::arguments::Init;
use crate::edit::{self, Change};
use crate::output::{self, problem};
use crate::workspace::{
    Package, Workspace, chosen_resolver, has_first_resolver, real_path, relative_path,
};

const RUNTIME: &str = "ofp-runtime";
const VERSION: &str = concat!(
    env!("CARGO_PKG_VERSION_MAJOR"),
    ".",
    env!("CARGO_PKG_VERSION_MINOR")
);
/// The keys that say where a dependency comes from.
const SOURCE_KEYS: [&str; 8] = [
    "version",
    "path",
    "git",
    "branch",
    "tag",
    "rev",
    "registry",
    "workspace",
];

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Init) -> Result<Outcome> {
    let root_path = workspace.root.join("Cargo.toml");
    let root_text = edit::read(&root_path)?.unwrap_or_default();
    let root: DocumentMut = (root_text.parse())
        .with_context(|| format!("cannot read {}", workspace.show(&root_path)))?;
    let is_shared = || root.get("workspace")?.get("dependencies")?.get(RUNTIME);
    let mut changes = Vec::new();
    for package in &workspace.packages {
        let path = package.manifest_path.clone();
        let name = workspace.show(&path);
        let before = edit::read(&path)?.unwrap_or_default();
        let after = add_dependencies(
            &before,
            chosen_source(package, options)?,
            is_shared().is_some(),
        )
        .with_context(|| format!("cannot edit {name}"))?;
        if after == before {
            output::say(format_args!("{name} already has {RUNTIME}"));
        } else {
            let (before, after) = (Some(before), Some(after));
            changes.push(Change {
                path,
                before,
                after,
            });
        }
    }
    let names: Vec<_> = changes.iter().map(|c| workspace.show(&c.path)).collect();
    let sets_resolver = has_first_resolver(&root) && chosen_resolver(&root).is_none();
    if sets_resolver {
        let earlier = changes
            .extract_if(.., |change| change.path == root_path)
            .next();
        let text = earlier
            .and_then(|change| change.after)
            .unwrap_or_else(|| root_text.clone());
        let (before, after) = (Some(root_text), Some(edited(&text, set_resolver)?));
        changes.push(Change {
            path: root_path,
            before,
            after,
        });
    }
    edit::carry_out(workspace, changes, options.dry_run)?;
    if sets_resolver && !options.dry_run {
        output::say(
            "Set `resolver = \"2\"` in Cargo.toml, so that only test builds have the recorder.",
        );
    } else if !sets_resolver && has_first_resolver(&root) {
        output::warn(
            "`resolver = \"1\"` puts the recorder in normal builds too; change it to \"2\"",
        );
    }
    if !options.dry_run && !names.is_empty() {
        output::say(format_args!(
            "Added {RUNTIME} to {}.\nNext: put #[ofp_runtime::ofp_guard] on a function, \
             run `cargo test`, then `cargo ofp report`.",
            names.join(", ")
        ));
    }
    Ok(Outcome::Done)
}

fn chosen_source(package: &Package, options: &Init) -> Result<Option<InlineTable>> {
    let (key, place) = match (&options.path, &options.git) {
        (Some(path), _) => ("path", runtime_path(package, path)?),
        (None, Some(url)) => ("git", url.clone()),
        (None, None) => return Ok(None),
    };
    // `cargo package` needs the version as well.
    let keys = [("version", VERSION), (key, &place)];
    Ok(Some(keys.into_iter().collect()))
}

/// Accepts the checkout or the crate's own folder. A relative path stays relative.
fn runtime_path(package: &Package, given: &Path) -> Result<String> {
    let is_runtime = |directory: &Path| {
        let text = std::fs::read_to_string(directory.join("Cargo.toml")).ok()?;
        let manifest: DocumentMut = text.parse().ok()?;
        Some(manifest.get("package")?.get("name")?.as_str()? == RUNTIME)
    };
    let candidates = [given.join(RUNTIME), given.to_owned()];
    let found = candidates.iter().find(|d| is_runtime(d) == Some(true));
    let found = found.ok_or_else(|| {
        problem(
            format!("{} does not hold the crate {RUNTIME}", given.display()),
            "give --path the folder that you cloned OFP into",
        )
    })?;
    Ok(if given.is_absolute() {
        found.to_string_lossy().into_owned()
    } else {
        relative_path(package.dir(), &real_path(found))
    })
}

/// The text of a manifest after an edit, with its encoding kept.
fn edited(text: &str, change: impl FnOnce(&mut DocumentMut) -> Result<()>) -> Result<String> {
    let (bom, body) = text.split_at(text.len() - text.trim_start_matches('\u{feff}').len());
    let mut manifest: DocumentMut = body.parse()?;
    let untouched = manifest.to_string();
    change(&mut manifest)?;
    let edited = manifest.to_string();
    if edited == untouched {
        return Ok(text.to_owned());
    }
    // toml_edit writes every line ending as LF.
    let newline = edit::newline_at(text, 0);
    Ok(bom.to_owned() + &edited.replace("\r\n", "\n").replace('\n', newline))
}

fn set_resolver(root: &mut DocumentMut) -> Result<()> {
    let table = if root.contains_key("package") {
        "package"
    } else {
        "workspace"
    };
    root[table]["resolver"] = toml_edit::value("2");
    Ok(())
}

/// With `is_shared`, the workspace's root declares the dependency.
fn add_dependencies(text: &str, chosen: Option<InlineTable>, is_shared: bool) -> Result<String> {
    edited(text, |manifest| add_to(manifest, chosen, is_shared))
}

fn add_to(manifest: &mut DocumentMut, chosen: Option<InlineTable>, is_shared: bool) -> Result<()> {
    // Cargo ignores a table with the old spelling once there is one with the new.
    let spellings = ["dev-dependencies", "dev_dependencies"];
    let for_tests = spellings
        .into_iter()
        .find(|name| manifest.contains_key(name))
        .unwrap_or(spellings[0]);
    let existing = |table: &str| manifest.get(table)?.get(RUNTIME).map(source_of);
    let inherited = || is_shared.then(|| [("workspace", true)].into_iter().collect());
    let source = (chosen.clone())
        .or_else(|| existing("dependencies"))
        .or_else(|| existing(for_tests))
        .or_else(inherited)
        .unwrap_or_else(|| [("version", VERSION)].into_iter().collect());

    for (name, records) in [("dependencies", false), (for_tests, true)] {
        let table = manifest.entry(name).or_insert_with(toml_edit::table);
        let table = table.as_table_like_mut().context("not a table")?;
        let bare_version = source.get("version").filter(|_| source.len() == 1);
        let fresh = bare_version.cloned().unwrap_or(source.clone().into());
        let item = table.entry(RUNTIME).or_insert(Item::Value(fresh));
        if chosen.is_some() && keys_of(&source_of(item)) != keys_of(&source) {
            let entry = as_table(item)?;
            SOURCE_KEYS.iter().for_each(|key| drop(entry.remove(key)));
            for (key, value) in &source {
                entry.insert(key, Item::Value(value.clone()));
            }
            entry.fmt();
        }
        if records {
            enable_recording(as_table(item)?)?;
        }
    }
    Ok(())
}

fn enable_recording(entry: &mut dyn TableLike) -> Result<()> {
    if !entry.contains_key("features") {
        entry.insert("features", toml_edit::value(Array::new()));
        entry.fmt();
    }
    let features = entry.get_mut("features").and_then(Item::as_array_mut);
    let features = features.context("`features` is not a list")?;
    if !features.iter().any(|f| f.as_str() == Some("record")) {
        features.push("record");
    }
    Ok(())
}

fn source_of(item: &Item) -> InlineTable {
    let value_of = |key| match item.as_str() {
        Some(version) => (key == "version").then(|| version.into()),
        None => Some(item.get(key)?.as_value()?.clone().decorated(" ", "")),
    };
    let pairs = SOURCE_KEYS.map(|key| value_of(key).map(|value: Value| (key, value)));
    let mut table: InlineTable = pairs.into_iter().flatten().collect();
    table.fmt();
    table
}

fn keys_of(source: &InlineTable) -> Vec<(&str, Option<&str>)> {
    source.iter().map(|(k, v)| (k, v.as_str())).collect()
}

/// Spells out `name = "0.1"` as a table, keeping its comment.
fn as_table(item: &mut Item) -> Result<&mut dyn TableLike> {
    if let Some(Value::String(version)) = item.as_value() {
        let mut table = source_of(item);
        *table.decor_mut() = version.decor().clone();
        *item = toml_edit::value(table);
    }
    let table = item.as_table_like_mut();
    table.context("the dependency is neither a version nor a table")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn adds_two_lines_once_and_keeps_the_encoding() {
        let before = "\u{feff}[package]\r\nname = \"é\" # ours\r\n\r\n[dependencies]\r\n";
        let after = add_dependencies(before, None, false).unwrap();
        let added = "ofp-runtime = \"0.1\"\r\n\r\n[dev-dependencies]\r\n\
                     ofp-runtime = { version = \"0.1\", features = [\"record\"] }\r\n";
        assert_eq!(after, format!("{before}{added}"));
        assert_eq!(add_dependencies(&after, None, false).unwrap(), after);
    }

    #[test]
    fn follows_the_source_that_is_there() {
        let before = "[dependencies]\nofp-runtime = { git = \"u\", tag = \"t\" }\n";
        let after = add_dependencies(before, None, false).unwrap();
        assert!(after.ends_with("{ git = \"u\", tag = \"t\", features = [\"record\"] }\n"));
    }

    #[test]
    fn a_chosen_source_replaces_the_old_one() {
        let source = || Some([("version", "0.1"), ("path", "p")].into_iter().collect());
        let first = add_dependencies("[dependencies]\nofp-runtime = \"0.1\" # why\n", None, false);
        let after = add_dependencies(&first.unwrap(), source(), false).unwrap();
        assert!(after.contains("ofp-runtime = { version = \"0.1\", path = \"p\" } # why\n"));
        assert_eq!(after.matches("path = \"p\"").count(), 2);
        assert_eq!(add_dependencies(&after, source(), false).unwrap(), after);
    }
}
