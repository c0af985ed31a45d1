//! Patches give true values, whatever the means that they need.

use crate::fixture::{Fixture, VERSINE, calling};

fn with_libm(name: &str, library: &str) -> Fixture {
    let fixture = Fixture::package(name, &[("src/lib.rs", library)]);
    fixture.replace(
        "Cargo.toml",
        "[dependencies]",
        "[dependencies]\nlibm = \"0.2\"",
    );
    fixture
}

#[test]
fn every_means_of_repair_gives_true_values() {
    let fixture = with_libm("means", include_str!("sources/repairs.rs"));
    fixture.cargo("test --lib record");
    fixture.run("test --lib true_values").exits(101);
    fixture.cargo("ofp repair");
    fixture.cargo("test --lib");
    fixture.cargo("clippy -- -D warnings");
    let module = fixture.read("src/ofp_patches/limit_through_a_call.rs");
    assert!(
        module.contains("`libm::erf` is taken to compute `erf(x)`"),
        "{module}"
    );
}

#[test]
fn a_crate_without_std_gets_a_patch_without_it() {
    let function = VERSINE
        .replace("x.cos()", "libm::cos(x)")
        .replace("1.0..=1.0", "50.0..=50.0");
    let calls = calling(&["versine(0.5)", "versine(-2.0)", "versine(30.0)"]);
    let fixture = with_libm(
        "bare",
        &format!("#![cfg_attr(not(test), no_std)]\n{function}{calls}"),
    );
    fixture.cargo("test --lib");
    fixture.cargo("ofp repair").says("1 patched");
    fixture.replace(
        "src/lib.rs",
        "std::hint::black_box(versine(0.5))",
        "assert_eq!(versine(1e-9), 0.5)",
    );
    fixture.cargo("test --lib");
    fixture.cargo("build");
}

#[test]
fn a_patch_fits_however_its_inputs_are_held() {
    let program = r#"fn main() { assert_eq!(held::inaccurate(), ["boxed"]) }"#;
    let library = include_str!("sources/shapes.rs");
    let fixture = Fixture::package("held", &[("src/lib.rs", library), ("src/main.rs", program)]);
    fixture.cargo("test --lib record");
    assert_eq!(fixture.report("")["held::boxed"]["verdict"], "not_analysed");
    fixture.cargo("ofp repair");
    fixture.cargo("test --lib");
    fixture.cargo("run");
}

#[test]
fn a_call_is_made_again_through_a_c_library_but_not_if_it_counts() {
    let library = "use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use ofp_runtime::ofp_guard;

unsafe extern \"C\" {
    safe fn erfc(x: f64) -> f64;
    safe fn fegetround() -> i32;
}

fn tail(z: f64) -> f64 {
    fegetround();
    0.5 * erfc(z * std::f64::consts::FRAC_1_SQRT_2)
}

static CALLS: AtomicU32 = AtomicU32::new(0);

fn counted_tail(z: f64) -> f64 {
    CALLS.fetch_add(1, Relaxed);
    tail(z)
}

#[ofp_guard(domain(z = -8.0..=0.0))]
pub fn plain(z: f64) -> f64 {
    1.0 - tail(z)
}

#[ofp_guard(domain(z = -8.0..=0.0))]
pub fn counted(z: f64) -> f64 {
    1.0 - counted_tail(z)
}

#[test]
fn record() {
    for z in [-0.3, -1.1, -1.9] {
        assert!(plain(z) + counted(z) < 1.0);
    }
}

#[test]
fn true_value() {
    assert!((plain(-8.0) / 6.220960574271784e-16 - 1.0).abs() < 1e-13);
    counted(-8.0);
    assert_eq!(CALLS.load(Relaxed), 1);
}
";
    let fixture = Fixture::package("bound", &[("src/lib.rs", library)]);
    fixture.cargo("test --lib record");
    fixture.run("ofp repair").says("patched `bound::plain`");
    fixture.cargo("test --lib true_value").omits("stale");
    fixture.run("ofp check").omits("stale");
}
