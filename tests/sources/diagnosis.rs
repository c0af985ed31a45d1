//! Faults that friendly tests do not show, in the shapes that real code has them.

use ofp_runtime::ofp_guard;

#[ofp_guard]
pub fn softplus(xs: &[f32]) -> Vec<f32> {
    xs.iter().map(|x| (x.exp() + 1.0).ln()).collect()
}

#[ofp_guard]
pub fn narrowed(x: f64) -> f64 {
    f64::from((x as f32).exp()).ln()
}

#[ofp_guard]
pub fn at_either_type<T: Copy + std::ops::Mul<Output = T> + std::ops::Div<Output = T>>(x: T) -> T {
    let square = x * x;
    let eighth = (square * square) * (square * square);
    eighth * eighth / eighth
}

pub struct Place([f64; 2]);

impl Place {
    fn x(&self) -> f64 {
        self.0[0]
    }

    fn y(&self) -> f64 {
        self.0[1]
    }

    #[ofp_guard]
    pub fn arc_to(&self, other: &Place) -> f64 {
        let north = ((other.y() - self.y()).to_radians() / 2.0).sin();
        let east = ((other.x() - self.x()).to_radians() / 2.0).sin();
        let both = self.y().to_radians().cos() * other.y().to_radians().cos();
        2.0 * (north.powi(2) + both * east.powi(2)).sqrt().asin()
    }
}

pub struct Bell {
    deviation: f64,
    variance: f64,
}

impl Bell {
    #[ofp_guard]
    pub fn new(deviation: f64) -> Self {
        let variance = deviation * deviation;
        Self { deviation, variance }
    }

    /// Cancels only where the variance is not the square of the deviation.
    #[ofp_guard]
    pub fn spread(&self) -> f64 {
        3.0 * self.variance - self.deviation * self.deviation
    }
}

const WEIGHTS: [f64; 3] = [0.5, 0.3, 0.2];

#[ofp_guard]
pub fn weighted(x: f64) -> f64 {
    let mut total = 0.0;
    for weight in WEIGHTS {
        total += weight * x;
    }
    total.exp() - 1.0
}

#[ofp_guard]
pub fn newton_root(x: f64) -> f64 {
    let mut root = x;
    for _ in 0..60 {
        let next = root - (root * root - x) / (2.0 * root);
        if (next - root).abs() < 1e-15 {
            return next;
        }
        root = next;
    }
    root
}

#[derive(Clone, Copy)]
pub struct Arrow {
    x: f64,
    y: f64,
}

impl Arrow {
    fn squared_length(self) -> f64 {
        self.x * self.x + self.y * self.y
    }

    #[ofp_guard]
    pub fn cosine(self) -> f64 {
        self.x / self.squared_length().sqrt()
    }
}

#[ofp_guard]
pub fn add_carefully(sum: f32, lost: f32, x: f32) -> (f32, f32) {
    let y = x - lost;
    let next = sum + y;
    (next, (next - sum) - y)
}

#[ofp_guard]
pub fn chances(lead: f64) -> (f64, f64) {
    let win = 1.0 / (1.0 + (-lead).exp());
    (win, 1.0 - win)
}

#[ofp_guard]
pub fn chance_to_lose(lead: f64) -> f64 {
    1.0 - 1.0 / (1.0 + (-lead).exp())
}

#[ofp_guard]
pub fn over_a_pole(e: f64) -> f64 {
    let stretch = 1.0 / (1.0 - e);
    stretch / (1.0 + stretch)
}

pub struct Complex {
    re: f32,
    im: f32,
}

#[ofp_guard]
pub fn polar_root(z: Complex) -> (f32, f32) {
    let (size, angle) = (z.re.hypot(z.im).sqrt(), z.im.atan2(z.re) / 2.0);
    (size * angle.cos(), size * angle.sin())
}

#[test]
fn calls() {
    use std::hint::black_box;
    black_box(softplus(&[1.3, 0.4]));
    black_box((at_either_type(1.5f32), at_either_type(1.5f64)));
    black_box(Place([-74.006, 40.7128]).arc_to(&Place([-0.1278, 51.5074])));
    for x in [0.7, 3.0] {
        black_box([narrowed(x), Bell::new(x).spread(), weighted(x), newton_root(x)]);
        black_box(Arrow { x, y: 4.0 }.cosine());
        black_box((chances(x), chance_to_lose(x), over_a_pole(x / 4.0)));
        black_box([add_carefully(0.66, 0.0, 68001.22), add_carefully(-x as f32, 1e-8, x as f32)]);
        black_box(polar_root(Complex { re: 1.0 - x as f32, im: 0.5 }));
    }
    black_box(Arrow { x: 0.0, y: 0.0 }.cosine());
}
