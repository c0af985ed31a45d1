//! Has `cargo test` run the tests that a fix adds to a target with `test = false`.

use anyhow::Result;
use toml_edit::{DocumentMut, Item, TableLike, Value};

use crate::edit::{self, Change};
use crate::index::{self, Placed};
use crate::workspace::{Package, Target, real_path};

fn tests_in(text: Option<&String>) -> usize {
    text.map_or(0, |text| text.matches("#[test]").count())
}

/// Adds the change of the manifest that the package's new tests need, and returns what to tell the
/// user. A target that had tests already is left as it is, since those are kept apart on purpose.
pub fn switch_on(package: &Package, changes: &mut Vec<Change>) -> Result<Vec<String>> {
    let off = Vec::from_iter(package.targets.iter().filter(|it| it.has_unit_tests_off()));
    if off.is_empty() {
        return Ok(Vec::new());
    }
    let (sources, survey) = index::survey(package)?;
    let before = edit::read(&package.manifest_path)?.unwrap_or_default();
    let (mut manifest, mut notes) = (before.parse::<DocumentMut>()?, Vec::new());
    let mut is_changed = false;
    for target in off {
        let own = survey.items.iter().filter(|item| {
            let root = &sources.roots[item.root];
            root.kind == target.kind()
                && root.name.replace('-', "_") == target.name.replace('-', "_")
        });
        let gains_tests = |item: &Placed| {
            let mut own = changes.iter().filter(|it| it.path == item.file.path);
            own.any(|it| tests_in(it.after.as_ref()) > tests_in(it.before.as_ref()))
        };
        if !own.clone().any(gains_tests) {
            continue;
        }
        let had_tests = own.clone().any(|item| item.is_test);
        let (name, package) = (&target.name, &package.name);
        match switch(&mut manifest, target).filter(|_| !had_tests) {
            Some(switch) => {
                let decor = switch.decor().clone();
                (*switch, is_changed) = (true.into(), true);
                *switch.decor_mut() = decor;
                notes.push(format!(
                    "`{name}` gets `test = true` in Cargo.toml, so that `cargo test` runs its new tests"
                ));
            }
            None => {
                let flag = match target.kind() {
                    "lib" => "--lib".into(),
                    kind => format!("--{kind} {name}"),
                };
                notes.push(format!(
                    "`{name}` has `test = false`, so its new tests run only with `cargo test -p {package} {flag}`"
                ));
            }
        }
    }
    let newline = edit::newline_at(&before, 0);
    changes.extend(is_changed.then(|| {
        Change {
            path: real_path(&package.manifest_path),
            after: Some(
                manifest
                    .to_string()
                    .replace('\r', "")
                    .replace('\n', newline),
            ),
            before: Some(before),
        }
    }));
    Ok(notes)
}

/// The value of the target's `test`.
fn switch<'m>(manifest: &'m mut DocumentMut, target: &Target) -> Option<&'m mut Value> {
    let tables: Vec<&mut dyn TableLike> = match manifest.get_mut(target.kind())? {
        Item::ArrayOfTables(all) => all.iter_mut().map(|it| it as _).collect(),
        one => vec![one.as_table_like_mut()?],
    };
    let name = |table: &dyn TableLike| table.get("name")?.as_str().map(String::from);
    let mut tables = tables.into_iter();
    let own = tables.find(|it| target.kind() == "lib" || name(*it).as_ref() == Some(&target.name));
    own?.get_mut("test")?.as_value_mut()
}
