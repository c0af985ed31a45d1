//! `[package.metadata.ofp]` and `[workspace.metadata.ofp]`.

use anyhow::Result;
use ofp_core::engine::Settings;
use serde_json::Value;

use crate::output::problem;
use crate::workspace::{Package, Workspace};

const VERSION: u64 = 1;

/// A package's settings.
#[derive(Clone, Copy, Debug, Default)]
pub struct Policy {
    /// Those for the engine.
    pub engine: Settings,
    /// Whether `repair` and `check` pass over minor findings.
    pub serious: bool,
    /// Whether `check` fails on findings beyond the tested range.
    pub beyond: bool,
}

/// The settings of a package: its own, then the workspace's, then the defaults.
pub fn of(workspace: &Workspace, package: &Package) -> Result<Policy> {
    let mut settings = Policy::default();
    settings.engine.library.libm = package.always_depends_on("libm");
    let manifest = workspace.show(&package.manifest_path);
    let tables = [
        (&workspace.metadata, "workspace", "Cargo.toml"),
        (&package.metadata, "package", &manifest),
    ];
    for (metadata, table, file) in tables {
        apply(&metadata["ofp"], &mut settings).map_err(|(cause, remedy)| {
            problem(format!("[{table}.metadata.ofp] in {file}: {cause}"), remedy)
        })?;
    }
    Ok(settings)
}

/// The functions, types and modules that a scan may call whatever they may touch.
pub fn driven<'a>(workspace: &'a Workspace, package: &'a Package) -> Vec<&'a str> {
    let lists = [&workspace.metadata, &package.metadata].map(|it| it["ofp"]["drive"].as_array());
    lists
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(Value::as_str)
        .collect()
}

fn apply(table: &Value, settings: &mut Policy) -> Result<(), (String, &'static str)> {
    const KEYS: &str =
        "the keys are `tolerance`, `threshold`, `serious`, `beyond`, `f64`, `drive` and `version`";
    let table = match table {
        Value::Null => return Ok(()),
        Value::Object(table) => table,
        other => return Err((format!("expected a table, found {other}"), KEYS)),
    };
    if let Some(version) = table.get("version").filter(|v| **v != VERSION) {
        return Err((
            format!("this cargo-ofp reads settings of version {VERSION}, not {version}"),
            "update cargo-ofp, or write `version = 1`",
        ));
    }
    for (key, value) in table {
        let switch = match key.as_str() {
            "serious" => Some(&mut settings.serious),
            "beyond" => Some(&mut settings.beyond),
            "f64" => Some(&mut settings.engine.widening.f64),
            _ => None,
        };
        if let Some(switch) = switch {
            let cause = format!("`{key}` must be a boolean, not {value}");
            *switch = value.as_bool().ok_or((cause, "write `true` or `false`"))?;
            continue;
        }
        let (setting, remedy) = match key.as_str() {
            "version" => continue,
            "drive"
                if value
                    .as_array()
                    .is_some_and(|all| all.iter().all(Value::is_string)) =>
            {
                continue;
            }
            "drive" => {
                return Err((
                    format!("`drive` must be a list of names, not {value}"),
                    "write it as `drive = [\"Model::load\", \"ffi\"]`",
                ));
            }
            "tolerance" => (
                &mut settings.engine.tolerance,
                "give an error in ulps, such as `tolerance = 8`",
            ),
            "threshold" => (
                &mut settings.engine.threshold,
                "give a condition number, such as `threshold = 1e5`",
            ),
            _ => return Err((format!("unknown key `{key}`"), KEYS)),
        };
        // Cargo turns `inf` and `nan` into null.
        let found = match value {
            Value::Null => "inf or nan".into(),
            _ => value.to_string(),
        };
        let cause = format!("`{key}` must be a positive number, not {found}");
        *setting = value.as_f64().filter(|v| *v > 0.0).ok_or((cause, remedy))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn integers_and_floats_are_both_numbers() {
        let mut settings = Policy::default();
        let table = json!({"version": 1, "f64": false, "serious": true, "tolerance": 3, "threshold": 2.5e3});
        apply(&table, &mut settings).unwrap();
        assert!(settings.serious && !settings.beyond && !settings.engine.widening.f64);
        let settings = settings.engine;
        assert_eq!((settings.tolerance, settings.threshold), (3.0, 2500.0));
    }

    #[test]
    fn mistakes_are_named() {
        for (table, said) in [
            (json!({"tolerence": 3}), "unknown key `tolerence`"),
            (json!({"tolerance": "3"}), "not \"3\""),
            (json!({"threshold": -1}), "not -1"),
            (json!({"threshold": null}), "not inf or nan"),
            (json!({"speed": 1, "version": 2}), "version 1, not 2"),
            (json!({"serious": 1}), "a boolean, not 1"),
            (json!(7), "expected a table"),
        ] {
            let (cause, _) = apply(&table, &mut Policy::default()).unwrap_err();
            assert!(cause.contains(said), "{cause}");
        }
    }
}
