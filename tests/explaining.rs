//! `cargo ofp explain`.

use crate::fixture::{Fixture, Ran, manifest};

const LIBRARY: &str = r#"pub mod finance {
    pub struct Loan { principal: f64, monthly: f64, months: i32 }

    impl Loan {
        pub fn new(principal: f64, rate: f64, months: i32) -> Option<Self> {
            (months > 0).then_some(Self { principal, monthly: rate / 12.0, months })
        }

        pub fn payment(&self) -> f64 {
            self.principal * self.monthly / (1.0 - (1.0 + self.monthly).powi(-self.months))
        }
    }
}

pub fn root(x: f64) -> f64 {
    assert!(x != 7.0, "not seven");
    (x - 5.0).sqrt()
}

pub fn mean(xs: &[f64]) -> f64 {
    xs.iter().sum::<f64>() / xs.len() as f64
}

pub fn sag(angle: f64) -> f64 {
    ((2.0 * (1.0 - angle.cos())).sqrt() * 6.371e9).round()
}

pub fn seconds(from: u64, to: u64) -> f64 {
    (to as f64 - from as f64) * 1e-9
}

unsafe extern "C" {
    pub safe fn erf(x: f64) -> f64;
    #[link_name = "y1"]
    pub safe fn secret(x: f64) -> f64;
}
"#;

fn library(name: &str) -> Fixture {
    Fixture::with_files(&[("Cargo.toml", &manifest(name)), ("src/lib.rs", LIBRARY)])
}

fn explain(fixture: &Fixture, flags: &str, expression: &str) -> Ran {
    Ran::of(
        fixture
            .command(&format!("ofp explain -q {flags}"))
            .arg(expression),
    )
}

#[test]
fn a_nan_is_explained_and_its_fix_is_written_only_when_asked() {
    let (fixture, call) = (
        library("explained_loan"),
        "Loan::new(2e5, 0.0, 400)?.payment()",
    );
    let before = fixture.files();
    explain(&fixture, "", call)
        .exits(0)
        .says("is NaN, where the true value is 500.0")
        .says("`self.principal * self.monthly` is 0.0, which is exact")
        .says("src/lib.rs:10:43")
        .says("+            if self.monthly == 0.0 {")
        .says("is 500.0, which is right to the last digit");
    assert_eq!(fixture.files(), before);
    explain(&fixture, "--fix", call)
        .exits(0)
        .says("fixed `finance::Loan::payment`");
    assert!(!fixture.read("src/lib.rs").contains("ofp"));
    let after = explain(&fixture, "", call).exits(0).stdout;
    assert_eq!(
        after,
        format!("`{call}` is 500.0, which is right to the last digit\n")
    );
}

#[test]
fn each_kind_of_call_gets_its_own_account() {
    let fixture = library("explained_kinds");
    for (expression, said) in [
        ("root(1.0)", "rounding is not at fault"),
        ("root(f64::NAN)", "`f64::NAN` is NaN"),
        (
            "1.0 - (-1e-17f64).exp()",
            "is 1.0, where the true value is 1.0 - 1e-17",
        ),
        (
            "(1000f64.exp() + 1.0).ln()",
            "is inf, where the true value is 1.970e434",
        ),
        (
            "1e-17f64.exp() > 1.0",
            "is false, where exact arithmetic gives true",
        ),
        ("(0.3f64 / 0.1) as u32", "this is a near tie"),
        ("0.1f64 + 0.2 == 0.3", "this is a near tie"),
        ("(0.35f64 / 0.1) as u32", "rounding decided nothing"),
        (
            "seconds(1_700_000_000_000_000_000, 1_700_000_000_000_000_100)",
            "an integer with more digits",
        ),
        // What the expression computes for an argument is the user's number.
        ("root(5.0 + 1e-12)", "which is right"),
        ("mean(&[0.1; 100_000])", "cannot tell whether that is right"),
    ] {
        explain(&fixture, "", expression)
            .exits(0)
            .says(said)
            .omits("fix");
    }
    explain(&fixture, "", "root(7.0)")
        .exits(2)
        .says("panics: not seven");
    explain(&fixture, "", "root(\"a\")")
        .exits(2)
        .says("expected `f64`")
        .omits("ofp_");
}

#[cfg(unix)]
#[test]
fn a_foreign_function_is_known_by_name_or_else_not_vouched_for() {
    let fixture = library("explained_foreign");
    explain(&fixture, "", "1.0 - erf(7.0)")
        .says("is 0.0, where the true value is 4.18382560777941");
    for expression in ["secret(2.5)", "secret(2.5) - 0.1459181379667"] {
        explain(&fixture, "", expression)
            .exits(0)
            .says("cannot tell whether that is right");
    }
}

#[test]
fn a_wrong_whole_number_is_not_taken_for_the_right_one() {
    explain(&library("explained_whole"), "", "sag(2e-9)")
        .exits(0)
        .says("is 0.0, where the true value is 13.0")
        .omits("where 0.0 is right");
}
