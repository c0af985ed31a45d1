//! Each loop on friendly data, and on data that defeat it unless it is patched. The true values
//! follow from how the data are made.

use statistics::*;

const TIME: f64 = 1_700_000_000.0;

#[test]
fn sums() {
    assert_eq!(mean(&[1.5, 2.0, 3.5, 9.0]), 4.0);
    assert_eq!(dot(&[1.0, 2.0, 3.0], &[4.0, 5.0, 6.0]), 32.0);
    let near_one = 1.0 + 2f64.powi(-30);
    let results = [
        mean(&[0.1; 256]),
        dot(&[near_one, 1.0, 1.0], &[near_one, -1.0, -2f64.powi(-29)]),
    ];
    assert_eq!(results, [0.1, 2f64.powi(-60)]);
}

#[test]
fn moments() {
    let results = [0.0, TIME].map(|start| {
        let xs = [1.0, 3.0, 5.0, 7.0].map(|x| start + x);
        let line = xs.iter().copied().zip([2.0, 6.0, 10.0, 14.0]);
        (variance(&xs), slope(line), rolling_variance(&xs, 2))
    });
    for result in results {
        assert_eq!(result, (5.0, 2.0, vec![1.0; 3]));
    }
}

#[test]
fn areas() {
    let corners = [(0.0, 0.0), (5.0, 0.0), (5.0, 6.0), (0.0, 6.0), (0.0, 0.0)];
    let areas = [1.0, TIME + 0.5].map(|far| {
        let point = |(x, y): (f64, f64)| Point {
            x: x + far,
            y: y + far,
        };
        ring_area(&corners.map(point))
    });
    assert_eq!(areas, [30.0; 2]);
}

#[test]
fn sizes() {
    assert_eq!(geometric_mean(&[4.0, 9.0]), 6.0);
    assert_eq!(norm(&[2.0, 3.0, 6.0]), 7.0);
    let huge = 2f32.powi(80);
    let (mean, length) = (geometric_mean(&[1e10; 64]), norm(&[3.0 * huge, 4.0 * huge]));
    assert!((mean / 1e10 - 1.0).abs() < 1e-15);
    assert_eq!(length, 5.0 * huge);
}

#[test]
fn exponentials() {
    let results = [0.0, 1000.0].map(|level| {
        let mut scores = [0.0, 0.0, 3f32.ln()].map(|x| x + level as f32);
        softmax(&mut scores);
        (
            log_sum_exp(&[level, level, level + 2f64.ln()]) - level,
            scores[2],
        )
    });
    for (excess, share) in results {
        assert!((excess - 4f64.ln()).abs() < 1e-12 && (share - 0.6).abs() < 1e-4);
    }
}
