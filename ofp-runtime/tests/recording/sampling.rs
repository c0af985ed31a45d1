//! Which calls are kept, and that their number is bounded.

use std::hint::black_box;

use ofp_core::model::{Conditioning, FloatType, Kind, NODE_LIMIT, Rebuilt, Trust};
use ofp_runtime::__private::take_samples;
use ofp_runtime::ofp_guard;

use crate::support::calls;

fn inputs(call: &Rebuilt) -> Vec<f64> {
    let nodes = call.trace.nodes.iter().zip(&call.values);
    nodes
        .filter(|(node, _)| matches!(node.kind, Kind::Input { .. }))
        .map(|(_, value)| *value)
        .collect()
}

#[test]
fn one_bad_call_among_a_million_is_kept_with_the_extremes() {
    #[ofp_guard]
    fn near_two(x: f64) -> f64 {
        x * x - 2.0
    }
    // It is no extreme, and its exponent is like the others'.
    let bad = std::f64::consts::SQRT_2;
    for i in 0..1_000_000 {
        let x = f64::from(i) * 4e-7 + if i % 2 == 0 { 1.0 } else { 1.5 };
        black_box(near_two(if i == 987_654 { bad } else { x }));
    }
    let kept: Vec<f64> = calls("near_two").iter().flat_map(inputs).collect();
    assert!(
        [bad, 1.0, 999_999.0 * 4e-7 + 1.5]
            .iter()
            .all(|x| kept.contains(x))
    );
    assert!((16..=24).contains(&kept.len()), "{}", kept.len());
}

#[test]
fn a_hot_callee_backs_off_but_not_for_a_new_magnitude() {
    #[ofp_guard]
    fn hot(x: f64) -> f64 {
        (1.0 + x) - 1.0
    }
    #[ofp_guard]
    fn many(rare: f64) -> f64 {
        (0..200_000)
            .map(|i| {
                hot(if i == 150_000 {
                    rare
                } else {
                    1.0 + f64::from(i) * 1e-6
                })
            })
            .sum()
    }
    many(1e-20);
    let entry = take_samples("hot")
        .into_iter()
        .find(|entry| entry.traced > 0)
        .unwrap();
    assert!(entry.traced < 20_000 && entry.traced + entry.untraced > 150_000);
    assert!(
        entry
            .logs
            .iter()
            .flat_map(|log| &log.events.0)
            .any(|event| event.bits == 1e-20f64.to_bits())
    );
    let trace = &calls("many")[0].trace;
    assert!(trace.truncated && trace.nodes.len() <= NODE_LIMIT + 8);
}

#[test]
fn overflow_and_underflow_are_kept() {
    #[ofp_guard]
    fn product(x: f64, y: f64) -> f64 {
        x * y
    }
    let usual = (1..200).map(|i| (f64::from(i), 2.0));
    let extremes = [(1e300, 1e-300), (1e-300, 1e300)];
    usual
        .chain(extremes)
        .chain([(1e-200, 1e-200)])
        .for_each(|(x, y)| _ = product(x, y));
    assert!(
        calls("product")
            .iter()
            .any(|call| inputs(call) == [1e-200, 1e-200])
    );
}

#[test]
fn a_nan_that_a_call_makes_is_kept_among_those_that_it_is_given() {
    #[ofp_guard]
    fn angle(x: f32, y: f32) -> f32 {
        (x * y).acos()
    }
    for i in 1..200 {
        let x = i as f32;
        black_box([
            angle(x, 0.5 / x),
            angle(f32::NAN, x),
            angle(x, f32::INFINITY),
        ]);
    }
    angle(4.0, 0.250_000_03);
    let made = |call: &Rebuilt| call.trace.breakdown(&call.values).is_some();
    assert_eq!(calls("angle").iter().filter(|call| made(call)).count(), 1);
}

#[test]
fn a_loop_at_each_type_keeps_its_own_calls() {
    #[ofp_guard]
    fn doubled<T: num_traits::Float>(xs: &[T]) -> T {
        xs.iter().fold(T::zero(), |total, &x| total + x + x)
    }
    (1..200).for_each(|i| _ = doubled(&[f64::from(i)]));
    doubled(&[7f32]);
    let is_single = |call: &Rebuilt| call.trace.nodes[0].float == FloatType::F32;
    assert!(calls("doubled").iter().any(is_single));
}

#[test]
fn paths_are_bounded_and_the_choice_ignores_the_order_of_calls() {
    #[ofp_guard]
    fn branching(bits: u32, x: f64) -> f64 {
        let step = |bit: u32, y: f64| match (bits >> (2 * bit)) & 3 {
            0 => y + 1.0,
            _ => y * 2.0,
        };
        let a = if bits & 1 == 0 { x } else { -x };
        let b = if bits & 2 == 0 { a } else { a * 3.0 };
        let c = if bits & 4 == 0 { b } else { b * 5.0 };
        let d = if bits & 8 == 0 { c } else { c * 7.0 };
        let e = if bits & 16 == 0 { d } else { d * 9.0 };
        let f = if bits & 32 == 0 { e } else { e * 11.0 };
        step(3, f) - step(3, f) * 0.99
    }
    let kept = |order: Vec<u32>| {
        std::thread::spawn(move || {
            order
                .into_iter()
                .for_each(|i| _ = branching(i % 128, f64::from(i)))
        })
        .join()
        .unwrap();
        let entries = take_samples("branching");
        let mut logs: Vec<(u64, u64)> = entries
            .iter()
            .flat_map(|entry| &entry.logs)
            .map(|log| (log.path, log.hash))
            .collect();
        logs.sort_unstable();
        logs
    };
    let mut forwards = kept((0..512).collect());
    assert_eq!(forwards, kept((0..512).rev().collect()));
    forwards.dedup_by_key(|(path, _)| *path);
    assert!((40..64).contains(&forwards.len()), "{}", forwards.len());
}

#[test]
fn condition_numbers_are_stored_with_the_worst_call() {
    #[ofp_guard]
    fn versine(x: f64) -> f64 {
        1.0 - x.cos()
    }
    [0.5, 1e-3, 1.0].into_iter().for_each(|x| _ = versine(x));
    let entries = take_samples("versine");
    let log = entries.iter().flat_map(|entry| &entry.logs).next().unwrap();
    let Some(Conditioning {
        worst_operation: Some((_, worst)),
        conditions,
        trust: Trust::Sure,
    }) = &log.conditioning
    else {
        panic!("{:?}", log.conditioning);
    };
    assert!((worst / 2e6 - 1.0).abs() < 1e-6 && (conditions[0].1 - 2.0).abs() < 1e-6);
}

#[test]
fn a_call_that_panics_leaves_no_sample_and_spoils_no_other() {
    #[ofp_guard]
    fn checked(x: f64) -> f64 {
        let y = x - 1.0;
        assert!(y > 0.0);
        y * 2.0
    }
    assert!(std::panic::catch_unwind(|| checked(0.0)).is_err());
    checked(2.0);
    assert_eq!(crate::support::graph("checked"), "((x - 1) * 2)");
}
