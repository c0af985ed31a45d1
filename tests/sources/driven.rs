//! A library that its tests hardly call, with one fault for each way of reaching a function.
#![deny(warnings)]

mod law {
    #[derive(Clone, Copy, Debug)]
    pub struct Refusal;

    pub struct Decay {
        rate: f64,
    }

    impl Decay {
        pub fn new(rate: f64) -> Result<Self, Refusal> {
            if rate > 0.0 { Ok(Self { rate }) } else { Err(Refusal) }
        }
    }

    impl Decay {
        pub fn any() -> Self {
            let bits = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), 0);
            Self { rate: (1 + bits % 100_000) as f64 }
        }
    }

    pub trait Law {
        fn by_trait(&self, t: f64) -> f64;

        fn by_default(&self, t: f64) -> f64 {
            (1.0 + t).ln()
        }
    }

    impl Law for Decay {
        fn by_trait(&self, t: f64) -> f64 {
            1.0 - (-self.rate * t).exp()
        }
    }
}
pub use law::{Decay, Law, Refusal};

pub enum Every {
    Year,
    Instant,
}

pub struct Rate(pub f64);

pub fn by_variant(every: Every, rate: Rate) -> Rate {
    match every {
        Every::Year => rate,
        Every::Instant => Rate(rate.0.exp() - 1.0),
    }
}

pub fn by_literal(kind: u32, x: f64) -> f64 {
    if kind == 4711 { 1.0 - x.cos() } else { x * 2.0 }
}

pub fn by_slice(xs: &[f64]) -> f64 {
    let n = xs.len() as f64;
    let mean = xs.iter().sum::<f64>() / n;
    xs.iter().map(|x| x * x).sum::<f64>() / n - mean * mean
}

pub fn by_iterator(xs: impl Iterator<Item = f64>) -> Vec<f64> {
    xs.map(|x| x.exp() - 1.0).collect()
}

pub fn by_argument(x: f64, out: &mut (f64, bool)) {
    *out = (x.exp() - 1.0, x > 0.0);
}

pub trait Real: Copy + std::ops::Div<Output = Self> + std::ops::Sub<Output = Self> {}
impl Real for f32 {}

pub fn by_type<T: Real>(a: T, b: T) -> T {
    (b / a - b / (a - b)) / b / b
}

#[derive(Debug)]
pub enum Found<T> {
    Nothing,
    One(T),
}

pub fn by_enum<T: Real>(a: T, b: T) -> Found<T> {
    Found::One((b / a - b / (a - b)) / b / b)
}

#[derive(Default)]
pub struct Sums {
    n: f64,
    sum: f64,
    squares: f64,
}

impl Sums {
    pub fn push(&mut self, x: f64) {
        self.n += 1.0;
        self.sum += x;
        self.squares += x * x;
    }

    pub fn by_feeding(&self) -> f64 {
        self.squares / self.n - (self.sum / self.n) * (self.sum / self.n)
    }
}

#[derive(Default)]
pub struct Pump {
    rate: f64,
}

impl Pump {
    pub fn set(&mut self, rate: f64) {
        self.rate = rate;
    }

    pub fn by_setter(&self) -> f64 {
        self.rate.exp() - 1.0
    }
}

macro_rules! yields {
    ($($name:ident($float:ty)),+) => {$(
        pub struct $name(pub $float);

        impl $name {
            pub fn by_macro(&self) -> $float {
                self.0.exp() - 1.0
            }
        }
    )+};
}
macro_rules! saving {
    () => {
        pub fn saved(&self) -> f64 {
            $crate::note("saved");
            self.0.exp() - 1.0
        }
    };
}
yields!(Yield(f64), ShortYield(f32));

impl Yield {
    saving!();
}

pub struct Heading([f64; 3]);

macro_rules! headings {
    ($($name:ident $step:literal),+) => {
        impl Heading {$(
            pub fn $name(turn: f64) -> Self {
                let angle = (turn * $step).round();
                Self([angle.signum(), 0.0, 0.0])
            }
        )+}
    };
}
headings!(a 2.0, b 3.0, c 4.0, d 5.0, e 6.0, f 7.0, g 8.0, h 9.0);

impl Heading {
    pub fn of_parts(x: f64, y: f64, z: f64) -> Self {
        Self([x, y, z])
    }

    pub fn by_remaking(&self, other: &Self) -> f64 {
        (self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]).acos()
    }
}

pub fn by_test(f: impl Fn(f64) -> f64, x: f64) -> f64 {
    f(1.0) * (x.exp() - 1.0)
}

fn by_caller(x: f64) -> f64 {
    (1.0 + x).sqrt() - 1.0
}

pub fn wrapper(x: f64) -> Option<f64> {
    Some(by_caller(x))
}

fn spared(x: f64) -> f64 {
    1.0 - (-x).exp()
}

pub fn careful(x: f64) -> f64 {
    if x < 0.5 { -(-x).exp_m1() } else { spared(x) }
}

pub fn refusing(x: f64) -> f64 {
    assert!(x >= 0.5);
    1.0 - (-x).exp()
}

pub fn by_rounding(angle: f64) -> f64 {
    ((2.0 * (1.0 - angle.cos())).sqrt() * 6.371e9).round()
}

pub fn counted(x: f64) -> f64 {
    (x / 3.0 + 0.5).floor()
}

pub fn lent<T: std::borrow::Borrow<f64>>(x: T, y: f64) -> f64 {
    x.borrow() - y
}

pub struct Grid<D>(D, f64);

impl Grid<u8> {
    pub fn new(side: f64) -> Self {
        Self(3, side)
    }
}

impl<D: Eq> Grid<D> {
    pub fn area(&self) -> f64 {
        self.1 * self.1
    }
}

pub fn out_of_reach(key: &str, x: f64) -> f64 {
    if key == "versine" { 1.0 - x.cos() } else { x * 2.0 }
}

fn note(path: &str) {
    let _ = std::fs::write(path, "");
}

pub fn writing(x: f64) -> f64 {
    note(concat!(env!("CARGO_MANIFEST_DIR"), "/written"));
    x.exp() - 1.0
}

pub fn endless(mut x: f64) -> f64 {
    while x > 0.0 {
        x = x * 0.5 + 1.0;
    }
    x
}

pub fn bottomless(x: f64) -> f64 {
    if x.is_nan() { x } else { bottomless(x * 1.5) + 1.0 }
}

pub fn greedy(x: f64) -> f64 {
    std::hint::black_box(vec![x; 1 << 30])[7] * 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few() {
        assert_eq!(by_variant(Every::Year, Rate(0.05)).0, 0.05);
        assert!(spared(1.0) > 0.6 && refusing(1.0) > 0.6);
        let step = 0.5;
        for [x, y, z] in [[0.6, 0.0, 0.8], [0.36, 0.48, 0.8]] {
            assert!(Heading::of_parts(x, y, z).by_remaking(&Heading::of_parts(0.48, 0.6, 0.64)) > 0.1);
        }
        assert!(by_test(|y| y * y, step) > 0.6);
    }
}
