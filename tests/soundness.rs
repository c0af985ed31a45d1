//! A patch computes what the function does, also in the runs that no test made.

use crate::fixture::Fixture;

const TRAPS: &str = include_str!("sources/traps.rs");

const LIBRARY: &str = r#"
pub mod guarded;
pub mod plain;

#[test]
fn record() {
    for (x, y) in [(1e-12, 3e-12), (1e-5, 2e-5), (0.01, 0.3), (0.5, 0.7)] {
        std::hint::black_box((guarded::all(x, y, true), guarded::narrowed(f64::from(x as f32))));
    }
}

#[test]
fn traced() {
    compare();
}

pub fn compare() {
    let mut wrong = std::collections::BTreeMap::new();
    for special in [true, false] {
        for (x, y) in [(0.002, 0.003), (0.01, 0.004), (0.03, 0.2), (0.3, 0.01)] {
            let pairs = guarded::all(x, y, special).into_iter().zip(plain::all(x, y, special));
            for ((call, got), (_, original)) in pairs {
                if !((got / original - 1.0).abs() < 1e-8) {
                    wrong.insert(call, (got, original));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    let is_near = |got: f64, truth: f64| (got / truth - 1.0).abs() < 1e-15;
    assert!(is_near(guarded::closure_twice(1e-20, 2e-20), 3e-20));
    // The rounding of its casts is a part in a million of its result.
    assert!((guarded::narrowed(0.3) / plain::narrowed(0.3) - 1.0).abs() < 1e-12);
    assert!(is_near(guarded::kernel(&[1e-10, 1e-10]), 4e-20));
    assert!(is_near(guarded::one_index(&[1e-9], 0), 1e-27 / 6.0));
    assert!(is_near(guarded::Rate { r: 1.0 }.of_other(&guarded::Rate { r: 1e-20 }), 1e-20));
    assert!(is_near(guarded::Exponential.hazard(1e-20), 1e-20));
}
"#;

#[test]
fn a_special_case_in_the_tests_is_not_taken_for_the_rule() {
    let plain = (TRAPS.replace("#[ofp_guard]", "")).replace("use ofp_runtime::ofp_guard;", "");
    let files = [
        ("src/lib.rs", LIBRARY),
        ("src/main.rs", "fn main() {\n    traps::compare();\n}\n"),
        ("src/guarded.rs", TRAPS),
        ("src/plain.rs", &plain),
    ];
    let fixture = Fixture::package("traps", &files);
    fixture.cargo("test --lib record");
    fixture.cargo("ofp repair").omits("not compile");
    fixture.cargo("test --lib traced").says("1 passed");
    fixture.cargo("run");
}
