//! Functions whose patches could make something worse.

use ofp_runtime::ofp_guard;

#[ofp_guard(domain(lat1 = -90.0..=90.0, lon1 = -180.0..=180.0, lat2 = -90.0..=90.0, lon2 = -180.0..=180.0))]
pub fn haversine(lat1: f64, lon1: f64, lat2: f64, lon2: f64) -> f64 {
    let north = ((lat2 - lat1).to_radians() / 2.0).sin();
    let east = ((lon2 - lon1).to_radians() / 2.0).sin();
    let a = north * north + lat1.to_radians().cos() * lat2.to_radians().cos() * east * east;
    2.0 * a.sqrt().atan2((1.0 - a).sqrt())
}

#[ofp_guard]
pub fn roots(c0: f64, c1: f64, c2: f64) -> Option<(f64, f64)> {
    let (sum, product) = (c1 / c2, c0 / c2);
    let discriminant = sum * sum - 4.0 * product;
    if discriminant < 0.0 {
        return None;
    }
    let root = discriminant.sqrt();
    Some(((-sum - root) / 2.0, (-sum + root) / 2.0))
}

#[ofp_guard]
pub fn pareto_cdf(scale: f64, shape: f64, x: f64) -> f64 {
    1.0 - (scale / x).powf(shape)
}

#[ofp_guard(domain(a = -9.0..=9.0, b = -9.0..=9.0, c = -9.0..=9.0, d = -9.0..=9.0))]
pub fn cross(a: f64, b: f64, c: f64, d: f64) -> f64 {
    a * d - b * c
}

#[ofp_guard]
pub fn deviation(mean_square: f64, mean: f64) -> f64 {
    (mean_square - mean * mean).sqrt()
}

#[ofp_guard]
pub fn angle(ax: f32, ay: f32, bx: f32, by: f32) -> f32 {
    ((ax * bx + ay * by) / (ax * ax + ay * ay).sqrt() / (bx * bx + by * by).sqrt()).acos()
}

#[ofp_guard]
pub fn slerp(a: [f32; 2], b: [f32; 2], t: f32) -> [f32; 2] {
    let angle = (a[0] * b[0] + a[1] * b[1]).acos();
    let sine = angle.sin();
    let (from, to) = (((1.0 - t) * angle).sin() / sine, (t * angle).sin() / sine);
    [a[0] * from + b[0] * to, a[1] * from + b[1] * to]
}

#[ofp_guard]
pub fn odometry(step: [f64; 2], left: f64, right: f64) -> [f64; 2] {
    let turn = right - left;
    let (ahead, aside) = (turn.sin() / turn, (1.0 - turn.cos()) / turn);
    [step[0] * ahead - step[1] * aside, step[0] * aside + step[1] * ahead]
}

#[ofp_guard]
pub fn crossing(from: f32, ctrl: f32, to: f32, y: f32) -> f32 {
    let (a, b, c) = (from - 2.0 * ctrl + to, 2.0 * (ctrl - from), from - y);
    (-b + (b * b - 4.0 * a * c).sqrt()) / (2.0 * a)
}

#[ofp_guard]
pub fn growth(x: f64) -> f64 {
    x.exp() - 1.0
}

#[ofp_guard]
pub fn transformed(m: [f64; 3], x: f64, y: f64) -> f64 {
    m[0] * x + m[1] * y + m[2]
}

#[ofp_guard]
pub fn zigzag(hue: f64) -> f64 {
    1.0 - (hue / 60.0 % 2.0 - 1.0).abs()
}

#[ofp_guard]
pub fn low_pass(turn: f32, damping: f32) -> [f32; 3] {
    let gain = (1.0 - turn.cos()) / (1.0 + damping);
    [gain / 2.0, gain, gain / 2.0]
}
