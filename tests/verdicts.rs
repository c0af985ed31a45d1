//! Each verdict, on code that must get it.

use crate::fixture::Fixture;

#[test]
fn every_function_gets_its_verdict_and_only_findings_are_patched() {
    let library = include_str!("sources/verdicts.rs");
    let fixture = Fixture::package("verdicts", &[("src/lib.rs", library)]);
    fixture.cargo("test --lib");
    fixture.cargo("ofp repair");
    let report = fixture.report("");
    assert_eq!(
        report.len(),
        library.matches("ofp_guard(").count() + library.matches("ofp_guard]").count()
    );
    for (path, function) in &report {
        let expected = path.split("::").nth(1).unwrap();
        assert_eq!(function["verdict"], expected, "{path}");
        assert!(
            function["patched"] == false || !function["finding"].is_null(),
            "{path}"
        );
    }

    let repairable = |name: &str| &report[&format!("verdicts::repairable::{name}")];
    for (name, cause, is_patched) in [
        ("overflow", "overflow", true),
        ("underflow", "underflow", true),
        ("one_pass_variance", "cancellation", true),
        ("in_an_untested_branch", "cancellation", true),
        ("around_an_unknown_call", "cancellation", true),
        ("continued_fraction", "cancellation", true),
    ] {
        assert_eq!(repairable(name)["finding"]["cause"], cause, "{name}");
        assert_eq!(repairable(name)["patched"], is_patched, "{name}");
    }
    let blocked = &report["verdicts::not_analysed::through_an_unknown_call"]["reason"];
    assert!(
        blocked
            .as_str()
            .unwrap()
            .contains("declare(super::unknown(x) = ..)"),
        "{blocked}"
    );
}
