//! A crate with mended bodies in format 2, all but one of which hold only for arguments like those
//! of `ordinary`. Never regenerate them: they stand for those users have committed.

mod ofp_patches;

use ofp_runtime::ofp_guard;

#[ofp_guard(patch = "spread")]
pub fn spread(readings: &[f64]) -> f64 {
    let n = readings.len() as f64;
    let mean = readings.iter().sum::<f64>() / n;
    readings.iter().map(|r| r * r).sum::<f64>() / n - mean * mean
}

#[ofp_guard(patch = "labelled")]
pub fn labelled(readings: &[f64]) -> (String, f64) {
    let n = readings.len() as f64;
    let mean = readings.iter().sum::<f64>() / n;
    let squares: f64 = readings.iter().map(|r| r * r).sum();
    (format!("{mean:.1} V"), squares / n - mean * mean)
}

#[ofp_guard(patch = "padded")]
pub fn padded(readings: &[f64], zeros: f64) -> f64 {
    let n = readings.len() as f64 + zeros;
    let mean = readings.iter().sum::<f64>() / n;
    readings.iter().map(|r| r * r).sum::<f64>() / n - mean * mean
}

#[ofp_guard(patch = "valid_only")]
pub fn valid_only(readings: &[f64]) -> f64 {
    let (mut n, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for r in readings.iter().filter(|r| **r < 1e30) {
        n += 1.0;
        sum += r;
        squares += r * r;
    }
    (squares - sum * sum / n) / n
}

#[ofp_guard(patch = "mixture")]
pub fn mixture(parts: &[(f64, f64)]) -> f64 {
    let mut total = 0.0;
    for (share, log_density) in parts {
        total += share * log_density.exp();
    }
    total.ln()
}

#[test]
fn ordinary() {
    let readings = [1.0, 2.0, 4.0, 9.0];
    assert_eq!((spread(&readings), labelled(&readings).1), (9.5, 9.5));
    assert_eq!((padded(&readings, 0.0), valid_only(&readings)), (9.5, 9.5));
    assert!((mixture(&[(0.25, -1.0), (0.5, -2.0), (0.25, -4.0)]) + 1.807).abs() < 1e-3);
}

#[test]
#[ignore = "holds only once the patches are renewed"]
fn renewed() {
    assert_eq!(labelled(&[1e9 + 1.0, 1e9 + 3.0]), ("1000000002.0 V".into(), 1.0));
    assert_eq!(padded(&[4.0, 4.0], 2.0), 4.0);
    assert_eq!(valid_only(&[1e35, 1e9 + 1.0, 1e9 + 3.0, 1e35]), 1.0);
    assert_eq!(mixture(&[(0.0, 0.0), (1.0, -900.0)]), -900.0);
}
