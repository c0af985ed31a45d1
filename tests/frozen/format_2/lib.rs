//! A crate with patches in format 2: an f32 splice, and two mended bodies. Never regenerate them:
//! they stand for those users have committed.

mod ofp_patches;

use ofp_runtime::ofp_guard;

#[ofp_guard(patch = "growth")]
pub fn growth(x: f32) -> f32 {
    x.exp() - 1.0
}

#[ofp_guard(patch = "softmax")]
pub fn softmax(scores: &mut [f32]) {
    let total: f32 = scores.iter().map(|x| x.exp()).sum();
    for score in scores.iter_mut() {
        *score = score.exp() / total;
    }
}

#[ofp_guard(patch = "rolling_squares")]
pub fn rolling_squares(xs: &[f64]) -> f64 {
    let (mut sum, mut squares) = (0.0, 0.0);
    for (i, x) in xs.iter().enumerate() {
        sum += x;
        squares += x * x;
        if i >= 2 {
            sum -= xs[i - 2];
            squares -= xs[i - 2] * xs[i - 2];
        }
    }
    squares - sum * sum / 2.0
}

#[test]
fn the_patches_apply() {
    let mut scores = [200.0, 200.0];
    softmax(&mut scores);
    let squares = rolling_squares(&[1e9 + 0.5, 1e9, 1.0, 3.0]);
    assert_eq!((growth(1e-10), scores, squares), (1e-10, [0.5, 0.5], 2.0));
}
