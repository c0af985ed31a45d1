//! Holds every function to true values from mpmath. Without the patches, this fails.

use applied::finance::*;
use applied::geometry::*;
use applied::physics::*;
use applied::statistics::*;

const ULPS: f64 = 8.0;

fn call(name: &str, inputs: &[f64]) -> f64 {
    match (name, inputs) {
        ("kinetic_energy", &[mass, speed]) => Body { mass, speed }.kinetic_energy(),
        ("planck", &[f, t]) => planck(f, t),
        ("langevin", &[b, m]) => langevin(b, m),
        ("drag_fall", &[g, k, t]) => drag_fall(g, k, t),
        ("redshift", &[s, r]) => redshift(s, r).unwrap(),
        ("dipole", &[r, d]) => dipole(r, d),
        ("einstein_heat", &[theta, t]) => einstein_heat(theta, t),
        ("mortgage", &[p, r, n]) => mortgage(p, r, n as u32),
        ("growth_rate", &[a, b, n]) => growth_rate(a, b, n),
        ("vasicek_variance", &[sigma, reversion, t]) => Vasicek { sigma, reversion }.variance(t),
        ("growing_annuity", &[r, g, n]) => growing_annuity(r, g, n as i32),
        ("softplus", &[x]) => softplus(&[x])[0],
        ("log_sum_exp", &[a, b]) => log_sum_exp(a, b),
        ("entropy", &[p]) => entropy(p),
        ("box_cox", &[x, lambda]) => box_cox(x, lambda),
        ("poisson_deviance", &[y, mean]) => poisson_deviance(&[(y, mean)]),
        ("sagitta", &[radius, h]) => Circle { radius }.sagitta(h),
        ("segment_area", &[radius, t]) => Circle { radius }.segment_area(t),
        ("horizon", &[radius, h]) => Circle { radius }.horizon(h),
        ("third_side", &[a, b, t]) => third_side([a, b], t),
        _ => panic!("no function {name} of {} inputs", inputs.len()),
    }
}

#[test]
fn results_are_accurate() {
    let mut failures = Vec::new();
    for line in include_str!("reference.tsv").lines() {
        let (name, numbers) = line.split_once('\t').unwrap();
        let numbers: Vec<f64> = numbers.split('\t').map(|x| x.parse().unwrap()).collect();
        let (truth, inputs) = numbers.split_last().unwrap();
        let got = call(name, inputs);
        if !(-ULPS..=ULPS).contains(&((got / truth - 1.0) / f64::EPSILON)) {
            failures.push(format!("{name}{inputs:?} is {got:?}, not {truth:?}"));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}
