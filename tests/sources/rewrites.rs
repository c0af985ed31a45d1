use std::ops::{Add, Mul, Sub};

pub enum Filter {
    Low,
    Band,
}

pub fn coefficients(kind: Filter, angle: f32) -> [f32; 3] {
    let (sin, cos) = angle.sin_cos();
    match kind {
        Filter::Low => [0.5 * (1.0 - cos), 1.0 - cos, (1.0 - cos) * 0.5],
        Filter::Band => [sin, 0.0, -sin],
    }
}

pub fn annuity(rate: f64, periods: u16) -> f64 {
    ((1.0 + rate).powi(i32::from(periods)) - 1.0) / rate
}

pub trait Real: Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    const ONE: Self;
    fn exp(self) -> Self;
    fn exp_m1(self) -> Self;
}

macro_rules! real {
    ($float:ident, $name:ident) => {
        impl Real for $float {
            const ONE: Self = 1.0;
            fn exp(self) -> Self {
                $float::exp(self)
            }
            fn exp_m1(self) -> Self {
                $float::exp_m1(self)
            }
        }

        pub fn $name(gain: $float) -> $float {
            (1.0 + gain).ln()
        }
    };
}
real!(f32, nats_f32);
real!(f64, nats_f64);

pub fn grown<S: Real>(x: S) -> S {
    x.exp() - S::ONE
}

pub fn excess_kurtosis(s2: f64) -> f64 {
    (4.0 * s2).exp() + 2.0 * (3.0 * s2).exp() + 3.0 * (2.0 * s2).exp() - 6.0
}

pub fn geometric_mean(xs: &[f64]) -> f64 {
    xs.iter().product::<f64>().powf(1.0 / xs.len() as f64)
}

fn phi(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

pub fn shortfall(amount: f64, x: f64) -> f64 {
    amount - amount * phi(x)
}

pub fn roots(a: f64, b: f64, c: f64) -> Option<(f64, f64)> {
    let d = b * b - 4.0 * a * c;
    if a == 0.0 || d < 0.0 {
        return None;
    }
    Some(((-b - d.sqrt()) / (2.0 * a), (-b + d.sqrt()) / (2.0 * a)))
}

#[derive(Clone, Copy, Debug)]
pub struct Arrow {
    pub x: f64,
    pub y: f64,
}

impl Arrow {
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    pub fn length(self) -> f64 {
        self.x.hypot(self.y)
    }

    pub fn angle_to(self, other: Self) -> f64 {
        (self.dot(other) / (self.length() * other.length())).acos()
    }
}

pub fn elapsed(start_time: f64, end_time: f64) -> f32 {
    end_time as f32 - start_time as f32
}

pub fn spread(xs: &[f64]) -> (f64, f64) {
    let (mut sum, mut squares) = (0.0, 0.0);
    for x in xs {
        sum += x;
        squares += x * x;
    }
    let n = xs.len() as f64;
    (sum, (squares - sum * sum / n) / n)
}

#[derive(Debug, Default)]
pub struct Moments {
    count: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    pub fn push(&mut self, x: f64) {
        self.count += 1.0;
        self.sum += x;
        self.squares += x * x;
    }

    pub fn total(&self) -> f64 {
        self.sum
    }

    pub fn variance(&self) -> f64 {
        (self.squares - self.sum * self.sum / self.count) / self.count
    }
}

#[derive(Debug)]
pub struct Clock {
    seconds: f32,
}

impl Clock {
    pub fn starting_at(seconds: f32) -> Self {
        Self { seconds }
    }

    pub fn tick(&mut self, dt: f32) {
        self.seconds += dt;
    }

    pub fn now(&self) -> f32 {
        self.seconds
    }
}

pub struct Lifetime {
    shape: f64,
    scale: f64,
    factor: f64,
}

impl Lifetime {
    pub fn new(shape: f64, scale: f64) -> Option<Self> {
        (shape > 0.0 && scale > 0.0).then(|| Self { shape, scale, factor: scale.powf(-shape) })
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    pub fn survival(&self, t: f64) -> f64 {
        (-t.powf(self.shape) * self.factor).exp()
    }
}

pub struct Erlang {
    pub order: f64,
}

impl Erlang {
    pub fn weight(&self, x: f64) -> f64 {
        x.powf(self.order) * (-x).exp()
    }

    pub fn ln_weight(&self, x: f64) -> f64 {
        self.weight(x).ln()
    }
}

pub struct Decay {
    pub age: f32,
}

impl Decay {
    /// Only one of its two faults has a cure, since the field is public.
    pub fn step(&mut self, dt: f32) -> f32 {
        self.age += dt;
        1.0 - (-dt).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_calls() {
        assert!(grown(1.0f32) > 1.0 && grown(1.0f64) > 1.0);
        assert!(Lifetime::new(40.0, 1000.0).unwrap().survival(990.0) < 1.0);
        assert!(Erlang { order: 90.0 }.weight(100.0) > 0.0);
    }
}
