//! Loops with a detail that `ordinary` does not exercise, and OFP is shown nothing else.
//! `unchanged` holds before they are mended and after, and `far` only after.

pub struct Gauge {
    pub level: f64,
    pub log: Vec<String>,
}

impl Gauge {
    pub fn noise(&mut self, samples: &[f64]) -> f64 {
        let n = samples.len() as f64;
        let level = samples.iter().sum::<f64>() / n;
        let power = samples.iter().map(|v| v * v).sum::<f64>() / n;
        self.log.push(format!("level {level:.2}"));
        if samples.len() > 2000 {
            self.level = level;
        }
        if level > 1e14 {
            return -1.0;
        }
        power - level * level
    }
}

pub fn with_history(samples: &[f64], (count, sum, squares): (f64, f64, f64)) -> f64 {
    let n = count + samples.len() as f64;
    let mean = samples.iter().fold(sum, |sum, v| sum + v) / n;
    samples.iter().fold(squares, |sum, v| sum + v * v) / n - mean * mean
}

pub fn masked(samples: &[f64], is_bad: &[bool]) -> f64 {
    let (mut n, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for (v, is_bad) in samples.iter().zip(is_bad) {
        if !is_bad {
            n += 1.0;
            sum += v;
            squares += v * v;
        }
    }
    (squares - sum * sum / n) / n
}

pub fn evidence(terms: &[(f64, f64)]) -> f64 {
    let mut total = 0.0;
    for &(prior, log_likelihood) in terms {
        total += prior * log_likelihood.exp();
    }
    total.ln()
}

pub fn comoment(xs: &[f64], ys: &[f64]) -> f64 {
    let (mut sx, mut sy, mut sxy) = (0.0, 0.0, 0.0);
    for (x, y) in xs.iter().zip(ys) {
        sx += x;
        sy += y;
        sxy += x * y;
    }
    sxy - sx * sy / xs.len() as f64
}

/// Zero for two lists in one proportion, where rounding may leave the sum just below zero.
pub fn divergence(first: &[f32], second: &[f32]) -> f32 {
    let (a, b): (f32, f32) = (first.iter().sum(), second.iter().sum());
    let mut total = 0.0;
    for (x, y) in first.iter().zip(second) {
        let (p, q) = (x / a, y / b);
        total += p * (p / q).ln();
    }
    total.sqrt()
}

#[cfg(test)]
fn gauge() -> Gauge {
    let log = Vec::new();
    Gauge { level: 0.0, log }
}

#[test]
fn ordinary() {
    let samples = [2.0, 3.0, 7.0, 8.0];
    assert_eq!(gauge().noise(&samples), 6.5);
    assert_eq!(with_history(&samples, (0.0, 0.0, 0.0)), 6.5);
    assert!((masked(&samples, &[false, true, false, false]) - 62.0 / 9.0).abs() < 1e-9);
    assert!((evidence(&[(0.5, -1.0), (0.25, -2.0), (0.25, -3.5)]) + 1.49).abs() < 0.01);
    assert_eq!(comoment(&samples, &[1.0, 0.0, 4.0, 3.0]), 14.0);
    assert!((divergence(&[1.0, 3.0], &[2.0, 2.0]) - 0.3617).abs() < 1e-3);
}

#[test]
#[ignore = "OFP must not see these calls"]
fn unchanged() {
    let mut gauge = gauge();
    assert_eq!(gauge.noise(&[101.0, 103.0].repeat(1500)), 1.0);
    assert_eq!(gauge.noise(&[2e14, 2e14]), -1.0);
    assert_eq!((gauge.level, &*gauge.log[0]), (102.0, "level 102.00"));
    assert_eq!(with_history(&[5.0, 7.0], (2.0, 4.0, 10.0)), 5.0);
    assert_eq!(masked(&[1e20, 1.0, 3.0, 1e20], &[true, false, false, true]), 1.0);
    assert_eq!(evidence(&[(0.0, 500.0), (1.0, -400.0)]), -400.0);
    assert_eq!(comoment(&[2.0, 4.0, 9.0, 9.0], &[1.0, 3.0]), 8.0);
    assert!(divergence(&[1.0, 3.0], &[0.1, 0.3]) < 1e-3);
    assert!(divergence(&[2.0, 29.0], &[0.2, 2.9]) < 1e-3);
}

#[test]
#[ignore = "holds only once the loops are mended"]
fn far() {
    let samples = [2.0, 3.0, 7.0, 8.0].map(|v| v + 1.7e9);
    assert_eq!(gauge().noise(&samples), 6.5);
    assert_eq!(masked(&samples, &[true, false, false, true]), 4.0);
    assert_eq!(evidence(&[(0.0, 900.0), (1.0, -900.0)]), -900.0);
    assert_eq!(comoment(&samples, &samples), 26.0);
}
