//! Functions whose patches, written by the test, give answers that show what they were passed.
//!
//! `// name: site | inputs | calls | other | answer` describes a splice of the function below it.

use core::sync::atomic::{AtomicU32, Ordering};

use ofp_runtime::ofp_guard;

mod ofp_patches;

const SCALE: f64 = 2.0;

// lazy: 1.0 - x * SCALE | x, x * SCALE | | constant SCALE | (a < 0.1).then_some(a + 10.0 * b)
#[ofp_guard(patch = "lazy")]
pub fn lazy(x: f64) -> f64 {
    let y = (1.0 - x * SCALE).abs();
    if y > 0.5 { y * 2.0 } else { y }
}

// earlier: t - s | t, x + 1.0, n | | | Some(a + 10.0 * b + 100.0 * c)
// outer: (t - s) * 2.0 | t - s | | | Some(a + 0.5)
#[ofp_guard(patch = "earlier")]
pub fn earlier(x: f64, n: u8) -> (f64, f64) {
    let x = x + 1.0;
    let (t, s) = (x * f64::from(n), 3.0);
    ((t - s) * 2.0, x)
}

// updates: value -= 1.0 | value, r | | | Some(a * b)
// after: value * value | value -= 1.0 | | | Some(a + 0.25)
#[ofp_guard(patch = "updates")]
pub fn updates(r: &f64) -> f64 {
    let mut value = 1.0 + r;
    value -= 1.0;
    value * value
}

// lent: *total -= y | total, y | | | Some(10.0 * a + b)
#[ofp_guard(patch = "lent")]
pub fn lent(total: &mut f64, ys: &[f64]) {
    let before = *total;
    for y in ys {
        *total -= y;
    }
    *total += before;
}

// closures: sign * root - b | sign, root, xs[0] | | | (a > 0.0).then_some(b + c)
#[ofp_guard(patch = "closures")]
pub fn closures(xs: &[f64]) -> impl Fn(f64) -> f64 + use<> {
    let (b, root) = (xs[0], xs[1] * 2.0);
    move |sign| sign * root - b
}

static CALLS: AtomicU32 = AtomicU32::new(0);

// The attribute cannot read what a macro writes, so this stands for a function of another crate.
macro_rules! foreign {
    () => {
        unsafe fn library_cdf(x: f64, order: i32) -> f64 {
            CALLS.fetch_add(1, Ordering::Relaxed);
            x * f64::from(order)
        }
    };
}
foreign!();

// reflected: 1.0 - unsafe { library_cdf(z, 3) } | z | library_cdf(z, 3) | | Some(f(-a))
#[ofp_guard(patch = "reflected")]
pub fn reflected(z: f64) -> f64 {
    // SAFETY: there is nothing to uphold.
    1.0 - unsafe { library_cdf(z, 3) }
}

// effects: next() - x | x | | | Some(a)
#[ofp_guard(patch = "effects")]
pub fn effects(x: f64, mut next: impl FnMut() -> f64) -> f64 {
    next() - x
}

// generic: x.clone() * x - y | x, y | | | Some(a + 10.0 * b)
#[ofp_guard(patch = "generic")]
pub fn generic<T: Clone + core::ops::Mul<Output = T> + core::ops::Sub<Output = T>>(x: T, y: T) -> T {
    x.clone() * x - y
}

// wide: x - y | x, y | | | Some(a + 10.0 * b)
// narrow: x - y | y | | float f32 | Some(100.0 * a)
#[ofp_guard(patch = "either")]
pub fn either<T: Copy + core::ops::Sub<Output = T>>(x: T, y: T) -> T {
    x - y
}

fn halve(x: f32) -> f32 {
    x / 2.0
}

// single: y -= halve(x) | y, n, x | halve(x) | float f32 | Some(a + b + f(10.0 * c))
#[ofp_guard(patch = "single")]
pub fn single(x: f32, n: u8) -> f32 {
    let mut y = x * f32::from(n);
    y -= halve(x);
    y
}

// widened: x.into() - 1.0 | x | | | Some(9.0 / a)
#[ofp_guard(patch = "widened")]
pub fn widened<T: Copy + Into<f64>>(x: T) -> f64 {
    x.into() - 1.0
}

// released: x.into() - 1.0 | x | | format 1 | Some(9.0 / a)
#[ofp_guard(patch = "released")]
pub fn released<T: Copy + Into<f64>>(x: T) -> f64 {
    x.into() - 1.0
}

// narrowed: x as f32 - 1.0 | x | | float f32 | Some(a)
#[ofp_guard(patch = "narrowed")]
pub fn narrowed(x: f64) -> f32 {
    x as f32 - 1.0
}

// square: x * x - 1.0 | x | | float f32 | Some((a - 1.0) * (a + 1.0))
#[ofp_guard(patch = "wired")]
#[inline(never)]
pub fn wired(x: f32) -> f32 {
    x * x - 1.0
}

#[inline(never)]
pub fn by_hand(x: f32) -> f32 {
    let answer = (x - 1.0) * (x + 1.0);
    if answer.is_finite() { answer } else { x * x - 1.0 }
}

// drained: xs.sum() | xs | | body once | xs.product()
#[ofp_guard(patch = "drained")]
pub fn drained(xs: impl Iterator<Item = f32>) -> f32 {
    xs.sum()
}

pub struct Decay {
    pub rate: f64,
}

impl Decay {
    #[ofp_guard(relied_on = "RELIED")]
    pub fn cdf(&self, t: f64) -> f64 {
        self.rate * t
    }

    // total: self.rate | xs | | body replayed | let mut n = self.rate; for x in xs { n += x; } n
    #[ofp_guard(patch = "total")]
    pub fn total(&self, xs: &[f64]) -> f64 {
        if xs.is_empty() {
            return 0.0;
        }
        self.rate * xs[0]
    }

    // tail: 1.0 - self.cdf(t) | t | | through self.cdf(t), field self.rate | Some(a + 10.0 * b)
    #[ofp_guard(patch = "tail")]
    pub fn tail(&self, t: f64) -> f64 {
        1.0 - self.cdf(t)
    }
}

/// Panics unless every patch is applied.
pub fn check() {
    assert_eq!([lazy(0.015625), lazy(2.0)], [0.328125, 6.0]);
    assert_eq!(earlier(1.0, 4), (428.5, 2.0));
    assert_eq!(updates(&2.0), 6.25);
    assert_eq!([1.0, -1.0].map(closures(&[3.0, 5.0])), [13.0, -13.0]);
    let mut total = 2.0;
    lent(&mut total, &[3.0]);
    assert_eq!(total, 25.0);
    assert_eq!(reflected(2.0), -6.0);
    let mut count = 0.0;
    let next = || {
        count += 1.0;
        count
    };
    assert_eq!((effects(7.0, next), count), (7.0, 1.0));
    assert_eq!((generic(2.0, 3.0), generic(2f32, 3.0), generic(2, 3)), (32.0, 1.0, 1));
    assert_eq!((either(2.0, 3.0), either(2f32, 3.0), either(2, 3)), (32.0, 300.0, -1));
    assert_eq!((single(2.0, 3), narrowed(3.0)), (19.0, 2.0));
    assert_eq!([widened(3f32), released(3f32), released(3f64)], [3.0, 2.0, 3.0]);
    assert_eq!([widened(0.0), released(0.0)], [-1.0, f64::INFINITY]);
    assert_eq!(drained([2.0, 3.0].into_iter()), 6.0);
    assert_eq!(Decay { rate: 2.0 }.total(&[3.0, 4.0]), 9.0);
    assert_eq!(Decay { rate: 2.0 }.tail(3.0), 23.0);
}

/// How often the library was called.
pub fn calls() -> u32 {
    CALLS.load(Ordering::Relaxed)
}

#[test]
fn patches_apply() {
    check();
}
