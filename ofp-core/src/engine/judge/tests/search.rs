//! The search beyond the tests, and severity.

use super::Case;
use crate::engine::judge::everyday::digits;
use crate::engine::{Cause, Origin, Severity, Verdict};
use crate::model::FloatType::{F32, F64};

#[test]
fn a_friendly_test_leads_to_the_overflow_at_a_round_number() {
    for float in [F32, F64] {
        let case = Case::new(float, "x")
            .computes("ln(exp(x) + 1)")
            .tested(&[[1.3]]);
        let (diagnosis, finding) = (case.diagnosis(), case.finding());
        assert_eq!(
            (finding.cause, case.culprit(&finding)),
            (Cause::Overflow, "exp")
        );
        assert_eq!(
            (finding.severity, finding.origin),
            (Severity::Serious, Origin::Beyond)
        );
        let x = finding.arguments[0].value;
        assert!(digits(float, x) <= 2 && x < 5000.0, "{x}");
        assert_eq!(
            (finding.got, finding.truth, finding.float),
            (f64::INFINITY, x, float)
        );
        assert_eq!(finding.digits_lost, float.digits());
        assert_eq!(diagnosis.verdict, Verdict::Repairable);
        assert_eq!(diagnosis.verdict_in_range(), Verdict::Accurate);
    }
}

#[test]
fn a_unit_triangle_leads_to_one_far_from_the_origin() {
    for float in [F32, F64] {
        let finding = Case::new(float, "a.x a.y b.x b.y c.x c.y")
            .computes("(a_x*b_y - a_y*b_x + (b_x*c_y - b_y*c_x) + (c_x*a_y - c_y*a_x)) / 2")
            .tested(&[[0.0, 0.0, 1.0, 0.0, 0.0, 1.0]])
            .finding();
        assert_eq!(
            (finding.cause, finding.severity),
            (Cause::Cancellation, Severity::Serious)
        );
        assert!(finding.excess >= 1e3 && finding.origin == Origin::Beyond);
    }
}

#[test]
fn an_error_that_the_problem_forces_is_never_serious() {
    let calls = [
        [1.0, 2.0, 3.0, 4.0],
        [0.1, 0.7, -2.1, 0.3],
        [0.5, -1.0, 2.0, 0.25],
    ];
    for formula in [
        "a_x * b_x + a_y * b_y",
        "a_x * b_y - a_y * b_x",
        "a_x + a_y * (b_x - a_x)",
        "sqrt((a_x - b_x) * (a_x - b_x) + (a_y - b_y) * (a_y - b_y))",
        "a_x * cos(PI / 2) + a_y * sin(PI / 2)",
        "cos(a_x * PI) * b_x",
        "1 / (a_x * b_y - a_y * b_x + 0.3)",
        "a_x / sqrt(a_x * a_x + a_y * a_y)",
    ] {
        for float in [F32, F64] {
            let case = Case::new(float, "a.x a.y b.x b.y")
                .computes(formula)
                .tested(&calls);
            let finding = case.diagnosis().findings.into_iter().next();
            let is_minor = |f: &crate::engine::Finding| {
                f.severity == Severity::Minor
                    && (f.origin != Origin::Beyond || f.basis == crate::engine::Basis::Extreme)
            };
            assert!(
                finding.as_ref().is_none_or(is_minor),
                "{formula}: {finding:?}"
            );
        }
    }
}

#[test]
fn rounding_beside_the_usual_results_matters_only_in_the_tail_of_a_function() {
    let severity = |inputs, formula| {
        let case = Case::new(F64, inputs)
            .computes(formula)
            .tested(&[[0.5, 1.0], [0.2, 3.0]]);
        case.diagnosis()
            .findings
            .into_iter()
            .next()
            .map(|finding| finding.severity)
    };
    assert_eq!(severity("t r", "1 - exp(-t * r)"), Some(Severity::Serious));
    assert_ne!(
        severity("t r", "r * (1 - (1 - t))"),
        Some(Severity::Serious)
    );
}

#[test]
fn an_overflow_at_a_rate_that_has_outgrown_its_tests_is_not_serious() {
    let is_serious = |rate: f64| {
        let case = Case::new(F64, "price strike rate")
            .computes("d = ln(price / (strike * exp(-rate))) + 5; d * exp(-d * d)")
            .tested(&[[5.0, 4.5, rate]]);
        let finding = case.diagnosis().findings.into_iter().next();
        finding.is_some_and(|f| f.severity == Severity::Serious && f.got.is_nan())
    };
    assert!(is_serious(5.0) && !is_serious(0.05));
}

#[test]
fn a_filters_small_coefficient_is_serious_beside_its_large_ones() {
    let case = Case::new(F32, "w q")
        .computes("a = 1 + sin(w) / q; (1 - cos(w)) / a; cos(w) / a; (2 - a) / a")
        .tested(&[[0.14, 1.4]]);
    assert_eq!(case.finding().severity, Severity::Serious);
}

#[test]
fn one_part_of_a_vector_need_be_no_better_than_the_whole() {
    let case = Case::new(F32, "a.x a.y b.x b.y")
        .computes(
            "k = (a_x * b_x + a_y * b_y) / (b_x * b_x + b_y * b_y); a_x - b_x * k; a_y - b_y * k",
        )
        .tested(&[[1.0, 2.0, 3.0, 1.0], [0.5, -1.0, 0.0, 2.0]]);
    assert_eq!(case.finding().severity, Severity::Minor);
}

#[test]
fn a_test_of_the_types_limits_is_reported_but_minor() {
    let case = Case::new(F32, "v.x v.y").computes("sqrt(v_x * v_x + v_y * v_y)");
    let finding = case.tested(&[[3.0, 4.0], [f32::MAX.into(), 0.0]]).finding();
    assert_eq!((finding.origin, finding.got), (Origin::Test, f64::INFINITY));
    assert_eq!(finding.severity, Severity::Minor);
}

#[test]
fn positions_are_offset_while_directions_stay() {
    let finding = Case::new(F32, "p.x p.y u.x u.y q.x q.y v.x v.y")
        .computes(
            "a = p_x * (p_y + u_y) - p_y * (p_x + u_x); b = q_x * (q_y + v_y) - q_y * (q_x + v_x)",
        )
        .computes("(b * u_x - a * v_x) / (u_x * v_y - u_y * v_x)")
        .tested(&[
            [0.0, 0.0, 1.0, 1.0, 0.0, 2.0, 1.0, -1.0],
            [1.0, 3.0, 2.0, 0.0, 4.0, -1.0, 0.0, 5.0],
        ])
        .finding();
    assert_eq!(finding.severity, Severity::Serious);
}

#[test]
fn a_declared_domain_is_never_left() {
    let case = Case::new(F64, "x")
        .computes("ln(exp(x) + 1)")
        .declaring("x", 0.0, 20.0)
        .tested(&[[1.3]]);
    assert_eq!(case.diagnosis().verdict, Verdict::Accurate);
    assert!(
        case.points()
            .iter()
            .all(|point| (0.0..=20.0).contains(&point[0]))
    );
}

#[test]
fn an_underflow_at_absurd_sizes_is_minor_unless_the_domain_names_them() {
    let length = |low: f64| {
        let case = Case::new(F64, "x y").computes("sqrt(x*x + y*y)");
        case.declaring("x", low, 1.0)
            .declaring("y", low, 1.0)
            .tested(&[[0.3, 0.4]])
            .finding()
    };
    assert_eq!(
        (length(0.0).cause, length(0.0).severity),
        (Cause::Underflow, Severity::Minor)
    );
    assert!(
        length(0.0)
            .arguments
            .iter()
            .all(|it| digits(F64, it.value) <= 2)
    );
    assert_eq!(length(1e-300).severity, Severity::Serious);
}

#[test]
fn a_share_that_exceeds_one_at_whole_numbers_is_serious() {
    let finding = Case::new(F64, "c.r c.g c.b")
        .computes("hi = max(max(c_r, c_g), c_b) / 255; lo = min(min(c_r, c_g), c_b) / 255")
        .computes("(hi - lo) / (1 - abs(2 * ((hi + lo) / 2) - 1))")
        .declaring("c.r", 0.0, 255.0)
        .declaring("c.g", 0.0, 255.0)
        .declaring("c.b", 0.0, 255.0)
        .tested(&[[0.0, 127.0, 255.0], [120.0, 60.0, 90.0]])
        .finding();
    assert_eq!(
        (finding.severity, finding.broken_bound),
        (Severity::Serious, Some(1.0))
    );
    assert!(finding.got > 1.0 && finding.truth <= 1.0, "{finding:?}");
}

#[test]
fn the_finding_can_be_replayed() {
    let case = Case::new(F32, "x")
        .computes("1 - cos(x)")
        .tested(&[[0.5], [2.0]]);
    let finding = case.finding();
    let (trace, node, point) = finding.replay.clone().unwrap();
    assert_eq!((trace, node), (0, case.record.traces[0].outputs[0]));
    assert_eq!(finding.got, f64::from(1.0 - (point[0] as f32).cos()));
    assert_eq!(
        finding.truth as f32,
        (2.0 * (point[0] / 2.0).sin().powi(2)) as f32
    );
    assert!(case.points().contains(&point));
}

/// Whether a formula that was tested at one call has a serious finding.
fn is_serious_from<const N: usize>(inputs: &str, steps: &str, call: [f64; N]) -> bool {
    let finding = Case::new(F64, inputs)
        .computes(steps)
        .tested(&[call])
        .diagnosis()
        .findings
        .into_iter()
        .next();
    finding.is_some_and(|it| it.severity == Severity::Serious)
}

#[test]
fn a_small_error_in_a_small_result_is_serious_only_in_a_tail() {
    assert!(is_serious_from("x", "ln(1 + x)", [0.3]));
    assert!(!is_serious_from("x", "0.0003 * tan(pi - x)", [0.3]));
}

#[test]
fn a_zero_that_sends_a_function_to_infinity_is_no_input() {
    assert!(is_serious_from("p", "p * ln(p)", [0.3]));
    assert!(!is_serious_from(
        "s k v",
        "d = ln(s / k) / v; exp(-d * d) / s",
        [5.0, 4.5, 0.3]
    ));
}
