//! Ten loops over data, written as textbooks give them. None declares a domain.

mod ofp_patches;

use ofp_runtime::ofp_guard;

/// The arithmetic mean.
#[ofp_guard(patch = "mean")]
pub fn mean(xs: &[f64]) -> f64 {
    let mut total = 0.0;
    for x in xs {
        total += x;
    }
    total / xs.len() as f64
}

/// The variance of a population.
#[ofp_guard(patch = "variance")]
pub fn variance(xs: &[f64]) -> f64 {
    let (mut sum, mut squares) = (0.0, 0.0);
    for x in xs {
        sum += x;
        squares += x * x;
    }
    let n = xs.len() as f64;
    (squares - sum * sum / n) / n
}

/// The slope of the least-squares line through some points, which can be read only once.
#[ofp_guard(patch = "slope")]
pub fn slope(points: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut n, mut sx, mut sy, mut sxx, mut sxy) = (0.0, 0.0, 0.0, 0.0, 0.0);
    for (x, y) in points {
        n += 1.0;
        sx += x;
        sy += y;
        sxx += x * x;
        sxy += x * y;
    }
    (n * sxy - sx * sy) / (n * sxx - sx * sx)
}

/// The variance of each run of `width` values.
#[ofp_guard(patch = "rolling_variance")]
pub fn rolling_variance(xs: &[f64], width: usize) -> Vec<f64> {
    let n = width as f64;
    let (mut sum, mut squares) = (0.0, 0.0);
    let mut variances = Vec::new();
    for (i, x) in xs.iter().enumerate() {
        sum += x;
        squares += x * x;
        if i + 1 >= width {
            variances.push((squares - sum * sum / n) / n);
            let oldest = xs[i + 1 - width];
            sum -= oldest;
            squares -= oldest * oldest;
        }
    }
    variances
}

/// The `n`th root of the product of `n` values.
#[ofp_guard(patch = "geometric_mean")]
pub fn geometric_mean(xs: &[f64]) -> f64 {
    let product: f64 = xs.iter().product();
    product.powf(1.0 / xs.len() as f64)
}

/// The logarithm of a sum of exponentials.
#[ofp_guard(patch = "log_sum_exp")]
pub fn log_sum_exp(xs: &[f64]) -> f64 {
    xs.iter().map(|x| x.exp()).sum::<f64>().ln()
}

/// Turns scores into probabilities.
#[ofp_guard(patch = "softmax")]
pub fn softmax(scores: &mut [f32]) {
    let mut total = 0.0;
    for score in scores.iter_mut() {
        *score = score.exp();
        total += *score;
    }
    for score in scores.iter_mut() {
        *score /= total;
    }
}

/// The length of a vector.
#[ofp_guard(patch = "norm")]
pub fn norm(xs: &[f32]) -> f32 {
    xs.iter().map(|x| x * x).sum::<f32>().sqrt()
}

/// The dot product.
#[ofp_guard(patch = "dot")]
pub fn dot(xs: &[f64], ys: &[f64]) -> f64 {
    xs.iter().zip(ys).map(|(x, y)| x * y).sum()
}

/// A point of the plane.
#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// The signed area of a ring whose last point is its first.
#[ofp_guard(patch = "ring_area")]
pub fn ring_area(ring: &[Point]) -> f64 {
    let mut twice = 0.0;
    for edge in ring.windows(2) {
        twice += edge[0].x * edge[1].y - edge[0].y * edge[1].x;
    }
    twice / 2.0
}
