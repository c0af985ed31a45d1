//! `[package.metadata.ofp]` and `[workspace.metadata.ofp]`.

use anyhow::Result;
use ofp_core::engine::Settings;
use serde_json::Value;

use crate::output::problem;
use crate::workspace::{Package, Workspace};

const VERSION: u64 = 1;

/// The settings of a package: its own, then the workspace's, then the defaults.
pub fn of(workspace: &Workspace, package: &Package) -> Result<Settings> {
    let mut settings = Settings::default();
    settings.library.libm = package.always_depends_on("libm");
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

fn apply(table: &Value, settings: &mut Settings) -> Result<(), (String, &'static str)> {
    const KEYS: &str = "the keys are `tolerance`, `threshold` and `version`";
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
        let (setting, remedy) = match key.as_str() {
            "version" => continue,
            "tolerance" => (
                &mut settings.tolerance,
                "give an error in ulps, such as `tolerance = 8`",
            ),
            "threshold" => (
                &mut settings.threshold,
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
        let mut settings = Settings::default();
        let table = json!({"version": 1, "tolerance": 3, "threshold": 2.5e3});
        apply(&table, &mut settings).unwrap();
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
            (json!(7), "expected a table"),
        ] {
            let (cause, _) = apply(&table, &mut Settings::default()).unwrap_err();
            assert!(cause.contains(said), "{cause}");
        }
    }
}
