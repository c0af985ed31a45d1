//! The real binary, on diagnosis.

use crate::fixture::Fixture;

#[test]
fn friendly_tests_lead_to_the_faults_that_users_meet_and_to_no_others() {
    let library = include_str!("sources/diagnosis.rs");
    let fixture = Fixture::package("diagnosis", &[("src/lib.rs", library)]);
    fixture.cargo("test --lib");
    let report = fixture.report("");
    let function = |name: &str| &report[&format!("diagnosis::{name}")];
    let inputs = |name: &str| -> Vec<&str> {
        let inputs = function(name)["finding"]["input"]
            .as_array()
            .unwrap()
            .iter();
        inputs
            .map(|input| input["name"].as_str().unwrap())
            .collect()
    };

    for (name, cause) in [
        ("softplus", "overflow"),
        ("narrowed", "overflow"),
        ("at_either_type", "overflow"),
        ("Place::arc_to", "domain_edge"),
        ("weighted", "cancellation"),
        ("chance_to_lose", "cancellation"),
    ] {
        let function = function(name);
        assert_eq!(function["severity"], "serious", "{function}");
        assert_eq!(function["finding"]["cause"], cause, "{function}");
        assert_eq!(function["finding"]["origin"], "beyond", "{function}");
    }
    assert_eq!(inputs("weighted"), ["x"]);
    assert_eq!(inputs("Place::arc_to").len(), 4);

    for name in ["add_carefully", "chances", "over_a_pole", "polar_root"] {
        assert_ne!(function(name)["severity"], "serious", "{}", function(name));
    }
    assert_eq!(function("Arrow::cosine")["verdict"], "not_analysed");
    for name in ["Bell::spread", "newton_root"] {
        assert_eq!(function(name)["verdict"], "accurate", "{}", function(name));
    }
}

#[test]
fn the_true_value_is_that_of_the_arm_which_exact_arithmetic_takes() {
    let library = "#[ofp_runtime::ofp_guard]
        pub fn chord(x: f64) -> f64 { let d = 1.0 - x.cos(); if d > 0.0 { (2.0 * d).sqrt() } else { 3.0 * d } }
        #[test] fn both() { assert!(chord(1.0) > chord(1e-9)); }";
    let fixture = Fixture::package("true-branch", &[("src/lib.rs", library)]);
    fixture.cargo("test --lib");
    let report = fixture.report("");
    let branches = report["true_branch::chord"]["branches"].as_array().unwrap();
    assert_eq!(branches.len(), 2);
    for worst in branches.iter().map(|branch| &branch["worst"]) {
        let x = worst["input"][0]["value"].as_f64().unwrap();
        let chord = 2.0 * (x / 2.0).sin().abs();
        assert!(
            (worst["truth"].as_f64().unwrap() / chord - 1.0).abs() < 1e-14,
            "{worst}"
        );
    }
}
