//! Arguments that rounding pushes over the edge of a domain.

use super::Case;
use crate::engine::{Cause, Origin, Severity, Verdict};
use crate::model::FloatType::{F32, F64};

#[track_caller]
fn assert_edge(case: &Case, function: &str) -> f64 {
    let finding = case.finding();
    assert_eq!(
        (finding.cause, case.culprit(&finding)),
        (Cause::Edge, function),
        "{finding:?}"
    );
    assert!(finding.got.is_nan() && finding.severity == Severity::Serious);
    assert_eq!(case.diagnosis().verdict, Verdict::Repairable);
    finding.truth
}

#[test]
fn the_rare_nan_at_the_antipodes_is_found_from_a_test_of_two_cities() {
    for (finish, function) in [
        ("asin(sqrt(h))", "asin"),
        ("atan2(sqrt(h), sqrt(1 - h))", "sqrt"),
    ] {
        let case = Case::new(F64, "p.x p.y q.x q.y")
            .computes("n = sin(to_radians(q_y - p_y) / 2); e = sin(to_radians(q_x - p_x) / 2)")
            .computes("h = n*n + cos(to_radians(p_y)) * cos(to_radians(q_y)) * (e*e)")
            .computes(finish)
            .tested(&[[-74.006, 40.7128, -0.1278, 51.5074]]);
        assert!((assert_edge(&case, function) - std::f64::consts::FRAC_PI_2).abs() < 1e-7);
    }
}

#[test]
fn a_quaternion_whose_norm_is_an_ulp_off_gets_the_value_at_the_edge() {
    for float in [F32, F64] {
        let case = Case::new(float, "q.w q.x q.y q.z")
            .computes("asin(2 * (q_w * q_y - q_x * q_z))")
            .tested(&[[0.98334744, 0.0342708, 0.10602051, 0.14357218]]);
        assert!((assert_edge(&case, "asin").abs() - std::f64::consts::FRAC_PI_2).abs() < 1e-3);
    }
}

#[test]
fn unit_vectors_are_tried_even_if_the_tests_use_only_the_axes() {
    let case = Case::new(F32, "a.x a.y a.z b.x b.y b.z")
        .computes("acos(a_x * b_x + a_y * b_y + a_z * b_z)")
        .tested(&[[1.0, 0.0, 0.0, 0.0, 1.0, 0.0]]);
    assert_edge(&case, "acos");
}

#[test]
fn a_lone_component_of_a_unit_vector_may_be_an_ulp_over_one() {
    for (formula, function) in [("2 * acos(q_w)", "acos"), ("sqrt(1 - q_w * q_w)", "sqrt")] {
        let case = Case::new(F32, "q.w")
            .computes(formula)
            .tested(&[[0.8], [-0.5]]);
        let diagnosis = case.diagnosis();
        assert!(
            case.points().contains(&vec![1.0 + f64::from(f32::EPSILON)]),
            "{diagnosis:?}"
        );
        assert_edge(&case, function);
    }
}

#[test]
fn the_trace_of_a_rotation_may_be_an_ulp_over_three() {
    let case = Case::new(F64, "r.xx r.yy r.zz")
        .computes("acos((r_xx + r_yy + r_zz - 1) / 2)")
        .tested(&[[0.5, 0.5, 1.0], [1.0, -0.6, -0.6]]);
    assert_edge(&case, "acos");
}

#[test]
fn an_argument_that_a_pole_throws_far_outside_is_at_no_edge() {
    let case = Case::new(F64, "lat sun")
        .computes("a = to_radians(lat); b = to_radians(sun)")
        .computes("acos((-0.0145 - sin(a) * sin(b)) / (cos(a) * cos(b)))");
    let case = case.tested(&[[10.0, -23.0], [0.0, -90.0]]);
    let finding = case.diagnosis().findings.into_iter().next();
    let is_at_the_pole =
        |f: &crate::engine::Finding| f.arguments.iter().any(|a| a.value.abs() == 90.0);
    assert!(!finding.as_ref().is_some_and(is_at_the_pole), "{finding:?}");
}

#[test]
fn a_flat_triangle_of_decimals_is_at_the_edge() {
    let case = Case::new(F64, "a b c")
        .computes("acos((a*a + b*b - c*c) / (2*a*b))")
        .tested(&[[3.0, 4.0, 5.0], [2.0, 2.0, 1.5]]);
    assert_edge(&case, "acos");
}

#[test]
fn a_tests_own_slightly_negative_variance_comes_first() {
    let deviation = || Case::new(F64, "self.m2 self.n").computes("sqrt(self_m2 / (self_n - 1))");
    let case = deviation().tested(&[[8.0, 3.0], [-1e-17, 5.0]]);
    assert_eq!(assert_edge(&case, "sqrt"), 0.0);
    assert_eq!(case.finding().origin, Origin::Test);
    let meant = deviation().tested(&[[8.0, 3.0], [1e20, 3.0], [-4.0, 2.0]]);
    assert_eq!(meant.diagnosis().verdict, Verdict::Accurate);
}

#[test]
fn an_argument_that_is_clamped_or_plainly_outside_is_no_finding() {
    for formula in [
        "asin(x)",
        "sqrt(x - y)",
        "acos(clamp(x / y, -1, 1))",
        "sqrt(max(x * y - 1, 0))",
        "sqrt(x*x + y*y)",
    ] {
        let case =
            Case::new(F64, "x y")
                .computes(formula)
                .tested(&[[0.9, 0.5], [3.0, 0.7], [-4.0, 2.0]]);
        let finding = case.diagnosis().findings.into_iter().next();
        assert!(
            finding.as_ref().is_none_or(|f| f.cause != Cause::Edge),
            "{formula}: {finding:?}"
        );
    }
}
