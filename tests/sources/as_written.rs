//! Code as people write it. Each `bad_` function has a fault, and no `good_` one has.

use std::collections::VecDeque;
use std::ops::{Add, Div, Mul, Sub};
use std::time::Duration;

pub trait Real: Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> {
    const ONE: Self;
    fn four() -> Self;
    fn root(self) -> Self;
    fn is_under(self, limit: Self) -> bool;
}

macro_rules! real {
    ($($float:ty)*) => {$(
        impl Real for $float {
            const ONE: Self = 1.0;
            fn four() -> Self { 4.0 }
            fn root(self) -> Self { self.sqrt() }
            fn is_under(self, limit: Self) -> bool { self < limit }
        }
    )*};
}
real!(f32 f64);

pub fn bad_constants<F: Real>(x: F) -> F {
    (F::ONE + F::four() * x * x).root() - F::ONE
}

macro_rules! one { () => { 1.0_f64 }; }
macro_rules! number { ($value:expr) => { f64::from($value) }; }

pub fn bad_macros(x: f64) -> f64 {
    if x < number!(-0.5) { one!().min(x) } else { one!() - (x / number!(2)).cos() }
}

macro_rules! plane {
    ($($name:ident $method:ident $op:tt)*) => {
        pub mod plane {
            #[derive(Clone, Copy, Debug)]
            pub struct Pair { pub x: f64, pub y: f64 }
            $(impl std::ops::$name for Pair {
                type Output = Pair;
                fn $method(self, other: Pair) -> Pair { Pair { x: self.x $op other.x, y: self.y $op other.y } }
            })*
            pub fn bad_in_a_module(x: f64) -> f64 { 1.0 - x.cos() }
        }
    };
}
plane!(Add add + Sub sub - Mul mul *);

pub fn bad_operators(a: plane::Pair, b: plane::Pair) -> f64 {
    (a * a + b * b - (a + a) * b).x
}

pub fn bad_container(x: f64) -> f64 {
    let mut queue = VecDeque::new();
    queue.push_back(x.exp());
    queue.pop_front().unwrap() - 1.0
}

pub fn bad_last(x: f64) -> f64 {
    let powers = [x.exp(), (2.0 * x).exp()];
    powers.iter().last().unwrap() - 1.0
}

pub fn bad_count(rate: f64, months: u32) -> f64 {
    1.0 - (1.0 + rate).powi(-(months as i32))
}

pub fn bad_duration(rate: f64, time: Duration) -> f64 {
    1.0 - (-rate * time.as_secs_f64()).exp()
}

pub fn bad_seconds(start_time: u32, end_time: u32) -> f32 {
    end_time as f32 - start_time as f32
}

pub fn bad_nanoseconds(start_ns: u64, end_ns: u64) -> f64 {
    (end_ns as f64 - start_ns as f64) / 1e9
}

pub fn good_nanoseconds(start_ns: u64, end_ns: u64) -> f64 {
    end_ns.saturating_sub(start_ns) as f64 / 1e9
}

pub struct Rng(pub u64);

impl Rng {
    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        f64::from_bits(0x3ff << 52 | self.0 >> 12).fract()
    }
}

pub fn bad_draw(rng: &mut Rng, p: f64) -> f64 {
    (rng.uniform().ln() / (1.0 - p).ln()).abs()
}

pub fn bad_inside(px: f64, py: f64, cx: f64, cy: f64) -> bool {
    px * px - 2.0 * px * cx + cx * cx + py * py - 2.0 * py * cy + cy * cy < 25.0
}

pub fn good_inside(px: f64, py: f64, cx: f64, cy: f64) -> bool {
    (px - cx).hypot(py - cy) < 5.0
}

pub fn bad_whole(p: f64) -> u64 {
    (0.5f64.ln() / (1.0 - p).ln()).ceil() as u64
}

pub fn bad_rounded(x: f64) -> f64 {
    (1e6 * (1.0 - x.cos()) / (x * x)).round()
}

pub fn good_rounded(amount: f64) -> f64 {
    (amount * 100.0).round() / 100.0
}

pub fn bad_panic(a: f64, b: f64) -> u8 {
    if a * a - 2.0 * a * b + b * b + 1e-3 < 0.0 {
        panic!("a square is negative");
    }
    1
}

#[derive(Default)]
pub struct Clock { time: f32 }

impl Clock {
    pub fn bad_tick(&mut self, dt: f32) -> f32 {
        self.time += dt;
        self.time
    }
}

#[derive(Default)]
pub struct Watch { time: f64 }

impl Watch {
    pub fn good_tick(&mut self, dt: f32) -> f64 {
        self.time += f64::from(dt);
        self.time
    }
}

pub fn bad_mean(samples: &[f32]) -> f32 {
    samples.iter().sum::<f32>() / samples.len() as f32
}

pub struct Wear { shape: f64, scale_power: f64 }

impl Wear {
    pub fn new(shape: f64, scale: f64) -> Option<Self> {
        (shape > 0.0 && scale > 0.0).then(|| Self { shape, scale_power: scale.powf(-shape) })
    }

    pub fn bad_hazard(&self, x: f64) -> f64 {
        x.powf(self.shape) * self.scale_power
    }
}

fn bad_tail(z: f64) -> f64 {
    1.0 + z.tanh()
}

pub fn share(price: f64, strike: f64) -> f64 {
    price * bad_tail(4.0 * (price / strike).ln())
}

pub fn far_norm(x: f64, y: f64) -> f64 {
    (x * x + y * y).sqrt()
}

#[test]
fn ordinary() {
    assert!(share(42.0, 40.0) > 42.0);
    assert!(Wear::new(2.0, 100.0).unwrap().bad_hazard(90.0) < 1.0);
    assert!(bad_draw(&mut Rng(1), 0.25) > 0.0 && bad_whole(0.25) == 3);
}
