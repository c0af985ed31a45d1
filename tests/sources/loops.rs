//! Loops in many shapes. `ordinary` is all that OFP is shown; `far` holds only once they are mended.

pub fn variance(xs: &[f32]) -> Option<f32> {
    if xs.len() < 2 {
        return None;
    }
    let (sum, squares) = xs.iter().fold((0.0, 0.0), |(s, q), x| (s + x, q + x * x));
    let n = xs.len() as f32;
    Some((squares - sum * sum / n) / n)
}

pub fn covariance(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut n, mut sx, mut sy, mut sxy) = (0.0, 0.0, 0.0, 0.0);
    for (x, y) in pairs {
        n += 1.0;
        sx += x;
        sy += y;
        sxy += x * y;
    }
    (sxy - sx * sy / n) / n
}

pub struct Polygon {
    corners: Vec<[f64; 2]>,
}

impl Polygon {
    pub fn area(&self) -> f64 {
        let (mut twice, mut i) = (0.0, 0);
        while i < self.corners.len() {
            let (a, b) = (self.corners[i], self.corners[(i + 1) % self.corners.len()]);
            twice += a[0] * b[1] - a[1] * b[0];
            i += 1;
        }
        twice / 2.0
    }
}

pub fn softmax_rows(values: &mut [f32], width: usize) {
    for row in values.chunks_mut(width) {
        let mut total = 0.0;
        for x in row.iter_mut() {
            *x = x.exp();
            total += *x;
        }
        row.iter_mut().for_each(|x| *x /= total);
    }
}

pub fn log_sum_exp(xs: impl Iterator<Item = f64>) -> f64 {
    xs.map(f64::exp).sum::<f64>().ln()
}

pub fn log_likelihood(probabilities: &[f64]) -> f64 {
    probabilities.iter().product::<f64>().ln()
}

pub fn rolling_sum(xs: &[f64], width: usize) -> Vec<f64> {
    let (mut sum, mut sums) = (0.0, Vec::new());
    for (i, x) in xs.iter().enumerate() {
        sum += x;
        if i >= width {
            sum -= xs[i - width];
        }
        sums.push(sum);
    }
    sums
}

/// It is sound, and stays as it is.
pub fn total(xs: &[f64]) -> f64 {
    xs.iter().sum()
}

/// Its cure needs other fields.
#[derive(Default)]
pub struct Moments {
    n: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    pub fn push(&mut self, x: f64) {
        self.n += 1.0;
        self.sum += x;
        self.squares += x * x;
    }

    pub fn spread(&self) -> f64 {
        (self.squares - self.sum * self.sum / self.n) / self.n
    }
}

#[cfg(test)]
fn holds_at(level: f64, length: usize) {
    let xs = [1.0, 3.0, 5.0, 7.0].map(|x| x + level);
    let singles = [1.0, 3.0, 5.0, 7.0].map(|x| x + level.min(1e5) as f32);
    assert_eq!((variance(&singles), variance(&[1.0])), (Some(5.0), None));
    assert_eq!(covariance(xs.iter().map(|x| (*x, -x))), -5.0);
    let corners = vec![[xs[0], xs[0]], [xs[2], xs[1]], [xs[1], xs[3]]];
    assert_eq!(Polygon { corners }.area(), 10.0);
    let mut scores = [1.0, 2.0, singles[0], singles[0]];
    softmax_rows(&mut scores, 2);
    assert!((scores[0] - 0.268_941).abs() < 1e-6 && scores[2..] == [0.5, 0.5]);
    assert!((log_sum_exp(xs.into_iter()) - level - 7.145_078).abs() < 1e-5);
    let likelihood = log_likelihood(&[0.5, 0.25].repeat(length));
    assert!((likelihood / length as f64 - 0.125f64.ln()).abs() < 1e-14);
    assert_eq!(rolling_sum(&[level * 1e9, 1.0, 2.0, 4.0, 8.0], 2)[2..], [3.0, 6.0, 12.0]);
    assert_eq!(total(&xs), 16.0 + 4.0 * level);
}

#[test]
fn ordinary() {
    holds_at(0.0, 2);
    let mut moments = Moments::default();
    [1.0, 3.0].into_iter().for_each(|x| moments.push(x));
    assert_eq!(moments.spread(), 1.0);
}

#[test]
#[ignore = "holds only once the loops are mended"]
fn far() {
    holds_at(1_700_000_000.5, 1000);
}
