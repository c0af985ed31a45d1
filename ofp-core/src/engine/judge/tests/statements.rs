//! What a diagnosis says must be true.

use super::Case;
use crate::engine::{Cause, Origin, Severity, Verdict};
use crate::model::FloatType::{F32, F64};

fn is_serious(case: &Case) -> bool {
    (case.diagnosis().findings.into_iter().next())
        .is_some_and(|finding| finding.severity == Severity::Serious)
}

#[test]
fn only_evidence_makes_rounding_the_purpose() {
    let verdict = |float, steps| {
        let case = Case::new(float, "a b").computes(steps);
        case.tested(&[[0.3, 1e-9], [700.1, 0.7]])
            .diagnosis()
            .verdict
    };
    for (float, steps) in [
        (F64, "(a + 6755399441055744) - 6755399441055744"),
        (F32, "(a + 12582912) - 12582912"),
        (F64, "s = a + b; b - (s - a)"),
        (F32, "s = 4097 * a; s - (s - a)"),
        (F64, "mul_add(a, b, -(a * b))"),
    ] {
        assert_eq!(verdict(float, steps), Verdict::PrecisionSpecific, "{steps}");
    }
    for steps in ["next = a - b / 3; next - a", "1 - (1 - b)"] {
        assert_eq!(verdict(F64, steps), Verdict::Repairable, "{steps}");
    }
}

#[test]
fn a_variance_of_equal_values_is_a_finding() {
    let names: Vec<String> = (0..70).map(|i| format!("x{i}")).collect();
    let squares: Vec<String> = names.iter().map(|x| format!("{x} * {x}")).collect();
    let mut case = Case::new(F64, &names.join(" ")).computes("s = 0; q = 0");
    for (k, (x, square)) in names.iter().zip(&squares).enumerate() {
        let [s, q] = ["s", "q"].map(|total| {
            if k == 0 {
                total.into()
            } else {
                format!("{total}{}", k - 1)
            }
        });
        case = case.computes(&format!("s{k} = {s} + {x}; q{k} = {q} + {square}"));
    }
    let finding = case
        .computes("m = s69 / 70; q69 / 70 - m * m")
        .tested(&[[0.1; 70]])
        .finding();
    assert_eq!((finding.truth, finding.origin), (0.0, Origin::Test));
}

#[test]
fn a_tests_own_nan_comes_before_what_the_search_finds() {
    let case = Case::new(F64, "x")
        .computes("(1 - cos(x)) / (x * x)")
        .tested(&[[0.0], [1.0]]);
    let finding = case.finding();
    assert_eq!(
        (finding.origin, finding.cause, finding.truth),
        (Origin::Test, Cause::Indeterminate, 0.5)
    );
}

#[test]
fn the_zero_vector_has_no_direction() {
    for steps in [
        "v_x / hypot(v_x, v_y)",
        "v_x * (1 / sqrt(v_x * v_x + v_y * v_y))",
        "v_x / abs(v_x)",
        "(v_x - v_y) / hypot(v_x - v_y, 0)",
    ] {
        let case = Case::new(F64, "v.x v.y")
            .computes(steps)
            .tested(&[[0.0, 0.0], [3.0, -4.0]]);
        let diagnosis = case.diagnosis();
        assert!(
            diagnosis
                .paths
                .iter()
                .all(|it| it.verdict == Verdict::Accurate),
            "{steps}"
        );
        let bases = Vec::from_iter(diagnosis.findings.iter().map(|it| it.basis));
        assert_eq!(
            bases == [crate::engine::Basis::Extreme],
            steps.contains("sqrt"),
            "{steps}"
        );
    }
}

#[test]
fn nor_has_it_where_its_length_was_computed_out_of_sight() {
    let case = Case::new(F64, "v.x v.squared()").computes("v_x / sqrt(v_squared)");
    let diagnosis = case.tested(&[[0.0, 0.0], [3.0, 25.0]]).diagnosis();
    assert_eq!(diagnosis.verdict, Verdict::NotAnalysed);
    assert!(diagnosis.reason.unwrap().contains("tried only as recorded"));
}

#[test]
fn a_limit_beside_a_result_that_has_none_is_not_serious() {
    let case = Case::new(F64, "eye center up")
        .computes("d = center - eye; f = d / abs(d); f; up * f * f")
        .tested(&[[1.0, 2.0, 3.0], [2.0, -1.0, 1.0]]);
    assert!(!is_serious(&case));
}

#[test]
fn a_zero_times_an_overflow_does_not_hide_an_everyday_cancellation() {
    let case = Case::new(F64, "x eta b")
        .computes("1 - exp(-eta * (exp(b * x) - 1))")
        .tested(&[[1.0, 1.0, 1.0], [0.5, 2.0, 0.5], [2.0, 0.3, 1.2]]);
    assert_eq!(case.finding().cause, Cause::Cancellation);
}

#[test]
fn a_point_of_a_range_is_known_no_better_than_its_ends() {
    let case = Case::new(F64, "x self.low self.high")
        .computes("exp(2 * ln_1p(-(x - self_low) / (self_high - self_low)))")
        .tested(&[[0.0, -1.0, 2.0], [1.5, -1.0, 2.0], [0.5, 0.0, 1.0]]);
    assert!(!is_serious(&case));
}

#[test]
fn a_range_of_no_width_is_not_the_input_that_is_shown() {
    let case = Case::new(F64, "self.low self.mode self.high")
        .computes("l = self_low; m = self_mode; h = self_high; sqrt(l * l + m * m + h * h - l * m - l * h - m * h)")
        .tested(&[[1.0, 3.0, 5.0], [0.0, 0.5, 2.0]]);
    assert!(!is_serious(&case) || case.finding().truth > 0.0);
}

#[test]
fn the_logarithm_of_an_underflow_blames_the_underflow() {
    let case = Case::new(F64, "x")
        .computes("ln(exp(-x * x) / 3)")
        .tested(&[[2.0]]);
    let finding = case.finding();
    assert_eq!(
        (finding.cause, case.culprit(&finding)),
        (Cause::Underflow, "exp")
    );
}

#[test]
fn an_inaccurate_library_call_is_blamed_itself_with_the_value_that_it_gave() {
    let sloppy = |x: f64| x.exp() * (1.0 + 3e-12);
    let case = Case::new(F64, "x")
        .calls("fast::exp", "x", sloppy)
        .computes("called * 3");
    let case = case.tested(&[[0.5], [1.0], [2.0]]);
    let finding = case.finding();
    assert_eq!(
        (finding.cause, case.culprit(&finding)),
        (Cause::Library, "fast::exp")
    );
    assert_eq!(finding.got, sloppy(finding.arguments[0].value) * 3.0);

    let case = Case::new(F64, "x")
        .computes("3 * atanh(x)")
        .declaring("x", -1.0, 1.0)
        .tested(&[[0.5]]);
    // Whether `atanh` is inaccurate depends on the version of Rust.
    if let Some(finding) = case.diagnosis().findings.into_iter().next() {
        assert_eq!(
            (finding.cause, case.culprit(&finding)),
            (Cause::Library, "atanh")
        );
    }
}

#[test]
fn functions_of_f32_are_identified_in_f32() {
    let case = Case::new(F32, "x").calls("libm::cosf", "x", |x| libm::cosf(x as f32).into());
    let case = case.computes("1 - called").tested(&[[0.5], [1.0]]);
    assert_eq!(
        case.diagnosis().calls[0].taken_for.as_deref(),
        Some("cos(x)")
    );
    assert_eq!(case.finding().cause, Cause::Cancellation);
}

#[test]
fn an_operator_is_known_by_its_traits_method() {
    let case = Case::new(F32, "x")
        .calls("neg", "x.exp()", |x| -x)
        .computes("1 + called")
        .tested(&[[0.5]]);
    assert_eq!(case.diagnosis().calls[0].taken_for.as_deref(), Some("-x"));
    assert_eq!(case.finding().cause, Cause::Cancellation);
}

#[test]
fn what_was_not_followed_is_never_accurate() {
    let reason = |case: &Case| {
        let diagnosis = case.diagnosis();
        assert_eq!(diagnosis.verdict, Verdict::NotAnalysed);
        diagnosis.reason.unwrap()
    };
    let unknown = || Case::new(F64, "x").calls("model", "x", |x| (x * x * x).exp());
    assert!(
        reason(&unknown().computes("called").tested(&[[0.5]]))
            .starts_with("its result is that of `model`")
    );
    assert!(
        reason(&unknown().computes("called * 3").tested(&[[0.5], [20.0]]))
            .starts_with("a test got NaN or infinity")
    );

    let mut case = Case::new(F64, "x").computes("x * 3").tested(&[[0.5]]);
    let place = case.trace().nodes[2].place;
    case.trace().unfollowed.push(place);
    assert!(reason(&case).contains("a type that is not followed"));
}

#[test]
fn less_data_is_advised_only_where_no_test_has_it() {
    let mut case = Case::new(F64, "x").computes("x * 3").tested(&[[0.5]]);
    let short = case.trace().clone();
    case.trace().truncated = true;
    assert!(case.diagnosis().reason.unwrap().contains("less data"));
    case.record.traces.push(short);
    assert!(
        case.diagnosis()
            .reason
            .unwrap()
            .contains("the shorter calls were judged")
    );
}
