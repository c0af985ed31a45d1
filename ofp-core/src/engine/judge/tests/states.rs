//! The search stays among states that can occur.

use super::Case;
use crate::engine::{Severity, Verdict};
use crate::model::Branch;
use crate::model::FloatType::F64;

#[test]
fn relations_that_all_calls_share_are_kept() {
    let points = Case::new(F64, "self.min self.max self.rate count q.x q.y")
        .computes("(self_max - self_min) * self_rate * count + q_x * q_y")
        .tested(&[
            [0.0, 1.0, 2.0, 3.0, 0.6, 0.8],
            [-2.0, 5.0, 0.5, 9.0, -1.0, 0.0],
        ])
        .points();
    for point in &points {
        let [min, max, rate, count, x, y] = point[..] else {
            unreachable!()
        };
        assert!(min < max && rate > 0.0 && count.fract() == 0.0, "{point:?}");
        assert!((x.hypot(y) - 1.0).abs() < 1e-15, "{point:?}");
    }
    assert!(points.iter().any(|point| point[0].abs() > 1e3));
}

#[test]
fn a_field_moves_with_the_one_that_its_constructor_derives_it_from() {
    let mut case = Case::new(F64, "unused");
    case.begin("subject::Type::new", "sd");
    case = case.computes("sd * sd").tested(&[[3.0], [0.5]]);
    case.begin("subject::Type::method", "self.sd self.variance x");
    case = case
        .computes("x * self_sd / self_variance")
        .tested(&[[3.0, 9.0, 1.0], [2.0, 4.0, -1.0]]);
    let points = case.points();
    assert!(points.iter().all(|point| point[1] == point[0] * point[0]));
    assert!(points.iter().any(|point| point[0] > 100.0));
}

#[test]
fn a_value_computed_out_of_sight_is_never_varied_apart_from_its_source() {
    let case = Case::new(F64, "v.x v.length() t")
        .computes("(v_length - v_x) * t")
        .tested(&[[3.0, 5.0, 1.0], [5.0, 13.0, 2.0]]);
    let is_recorded = |point: &Vec<f64>| point[..2] == [3.0, 5.0] || point[..2] == [5.0, 13.0];
    assert!(case.points().iter().all(is_recorded));
    let diagnosis = case.diagnosis();
    assert_eq!(diagnosis.verdict, Verdict::NotAnalysed);
    assert!(
        diagnosis
            .reason
            .unwrap()
            .contains("`v.length()` was not followed")
    );
}

#[test]
fn nor_is_a_variable_of_unknown_origin() {
    let mut case = Case::new(F64, "z sign")
        .computes("z * z / (sign + z)")
        .tested(&[[0.5, 1.0], [-1.0, -1.0]]);
    case.function().parameters.pop();
    assert_eq!(case.diagnosis().verdict, Verdict::NotAnalysed);
}

#[test]
fn a_long_loops_counters_are_no_arguments_and_do_not_stop_the_search() {
    let counters: Vec<String> = (1..100).map(|k| format!("count{k}")).collect();
    let mut case = Case::new(F64, &format!("x {}", counters.join(" ")))
        .computes("(exp(x) - 1) * count7")
        .tested(&[std::array::from_fn::<_, 100, _>(|k| k.max(1) as f64)]);
    case.function().parameters.truncate(1);
    case.function().branches.push(Branch {
        is_loop: true,
        ..Branch::default()
    });
    let finding = case.finding();
    assert_eq!(
        (finding.severity, finding.arguments.len()),
        (Severity::Serious, 1)
    );
}

#[test]
fn a_factor_beside_an_unknown_call_is_searched_by_itself() {
    let case = Case::new(F64, "x")
        .calls("weight", "x", |x| x * x.cos() + x.sin().powi(3))
        .computes("called * (exp(x) - 1)")
        .tested(&[[0.5], [2.0]]);
    let finding = case.finding();
    assert_eq!(
        (finding.severity, case.culprit(&finding)),
        (Severity::Serious, "-")
    );
    assert_eq!(finding.got, finding.arguments[0].value.exp() - 1.0);
}
