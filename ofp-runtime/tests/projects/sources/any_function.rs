//! Awkward code that must compile and behave the same, guarded or not.

use alloc::{boxed::Box, format, string::String, vec, vec::Vec};
use core::cell::RefCell;
use core::future::Future;
use core::ops::{Add, AddAssign, Index, Mul, Neg, Sub};
use core::sync::atomic::{AtomicU32, Ordering};

pub type Log = RefCell<Vec<String>>;

/// Not `Copy`, and says when it is made, used and dropped.
struct Loud<'a>(&'a Log, f64);

fn loud(log: &Log, value: f64) -> Loud<'_> {
    log.borrow_mut().push(format!("make {value}"));
    Loud(log, value)
}

impl Drop for Loud<'_> {
    fn drop(&mut self) {
        self.0.borrow_mut().push(format!("drop {}", self.1));
    }
}

impl<'a> Add for Loud<'a> {
    type Output = Loud<'a>;
    #[ofp_guard]
    fn add(self, other: Self) -> Self {
        loud(self.0, self.1 + other.1)
    }
}

impl AddAssign<f64> for Loud<'_> {
    #[ofp_guard]
    fn add_assign(&mut self, other: f64) {
        self.1 += other;
    }
}

impl PartialEq for Loud<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.1.to_bits() == other.1.to_bits()
    }
}

impl Index<usize> for Loud<'_> {
    type Output = f64;
    fn index(&self, at: usize) -> &f64 {
        self.0.borrow_mut().push(format!("index {at}"));
        &self.1
    }
}

impl Loud<'_> {
    fn abs(&self) -> f64 {
        self.1
    }
    fn value(&self) -> &f64 {
        &self.1
    }
}

#[ofp_guard]
fn order_and_drops(log: &Log, first: Loud<'_>, _unused: Loud<'_>, mut x: f64) -> f64 {
    let kept = &loud(log, 3.0);
    let wrapped = Some(&loud(log, 4.0));
    let mut all = vec![loud(log, 5.0) + loud(log, 6.0)];
    all[0] += x;
    let y = x + {
        x = 10.0;
        x
    } + x;
    if first == all[0] || all[0] == *kept {
        return 0.0;
    }
    match loud(log, 7.0).value() {
        v if *v > 8.0 => x -= 1.0,
        v => x *= *v,
    }
    let z = all[0].abs() * first[1] + wrapped.map_or(0.0, Loud::abs);
    *loud(log, 8.0).value() * x + y + z + kept[2]
}

#[repr(C, packed)]
#[derive(Clone, Copy)]
struct Packed(u8, f64);

struct Tally {
    total: f64,
    items: Vec<f64>,
}

fn fill(into: &mut Vec<f64>, count: usize, value: f64) {
    into.resize(count + 1, value);
}

impl Tally {
    const HALF: f64 = 0.5;

    #[ofp_guard]
    fn push(&mut self, x: f64) -> &mut Self {
        self.items.push(self.total * x + self.items.len() as f64);
        self.total += x * Self::HALF;
        self
    }

    #[ofp_guard]
    fn borrows(&mut self, out: &mut Vec<f64>, rows: &mut [&mut Vec<f64>], mut packed: Packed) -> &f64 {
        fill(out, out.len(), self.total);
        fill(rows[0], 1, 2.0);
        let again: &mut Vec<f64> = out;
        again[0] -= 1.0;
        Self::push(self, self.total).push(1.0);
        packed.1 += 1.0;
        let mut sum = 0.0;
        let mut next = || {
            sum += 1.0;
            sum
        };
        let once = next() + sum;
        if packed.1 < once || packed.1 * 2.0 > 1.0 {
            out.push(packed.1 + f64::from(packed.0));
        }
        (out[0], self.total) = (self.total, out[0]);
        &self.total
    }
}

trait Shape {
    const SIDES: f64;
    fn side(&self) -> f64;
    #[ofp_guard]
    fn perimeter(&self) -> f64 {
        self.side() * Self::SIDES
    }
}

impl Shape for f64 {
    const SIDES: f64 = 4.0;
    #[ofp_guard]
    fn side(&self) -> f64 {
        *self - self * 0.25
    }
}

#[ofp_guard]
fn generic<T, const N: usize>(xs: [T; N], zero: T) -> T
where
    T: Clone + PartialOrd + Sub<Output = T> + Mul<Output = T> + Neg<Output = T>,
{
    let start = zero.clone();
    xs.iter().cloned().fold(start, |acc, x| if x > zero { acc - x } else { -acc * x })
}

#[ofp_guard]
fn returns_closure(k: f64) -> impl Fn(f64) -> f64 + Send + Copy + 'static {
    move |x| x * k - 1.0
}

#[ofp_guard]
fn coercions(x: f64, f: impl Fn(f64) -> f64) -> (Box<dyn Fn(f64) -> f64>, &'static [f64], &'static f64) {
    const TABLE: [Option<Vec<f64>>; 2] = [const { None }; 2];
    let pointer: fn(f64) -> f64 = |v| v * 2.0 - 1.0;
    let y = pointer(f(x)) + f64::from(-128i8) + (1 + 2) as f64 + TABLE.len() as f64;
    let boxed: Box<dyn Fn(f64) -> f64> = if y > 0.0 { Box::new(move |v| v + y) } else { Box::new(pointer) };
    (boxed, &[1.0 / 3.0, -2.0], &(2.0 * core::f64::consts::PI))
}

#[ofp_guard]
fn inference(x: f32, text: &str) -> Result<(f32, u8, f64), core::num::ParseFloatError> {
    let (mut small, mut count) = (0.1, 250);
    small += x * 3.0;
    count += 5;
    let parsed: f64 = text.parse()?;
    let total: f64 = [parsed, 2.0].iter().map(|v| v * 2.0).sum();
    let zero: f64 = Default::default();
    Ok((small, count, if text == "0" || text < "1" { zero } else { total }))
}

#[ofp_guard]
#[allow(non_snake_case)]
fn control(xs: &[f64], pair: Option<(f64, f64)>) -> Option<f64> {
    let (mut S1, late);
    S1 = pair?.0;
    let [first, .., last] = xs else { return None };
    'outer: for (i, &x) in xs.iter().enumerate() {
        let mut rest = xs[i..].iter();
        while let Some(y) = rest.next() {
            if x < *y {
                continue 'outer;
            } else if i > 2 {
                break 'outer;
            }
            S1 -= x / y;
        }
    }
    late = 'found: {
        if S1 > 0.0 {
            break 'found first - last;
        }
        S1 % 2.0
    };
    #[cfg(any())]
    missing(S1 * 2.0);
    #[cfg(all())]
    let late = late * 2.0;
    assert!(late < 1e9, "{}", late);
    Some(late + S1)
}

#[ofp_guard]
fn recursive(x: f64, n: u32) -> f64 {
    if n == 0 { 1.0 } else { x * recursive(x - 0.5, n - 1) }
}

#[ofp_guard]
fn with_items(x: f64) -> f64 {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    #[ofp_guard]
    fn inner(x: f64) -> f64 {
        x - 1.0
    }
    macro_rules! twice {
        ($e:expr) => {
            $e + $e
        };
    }
    twice!(inner(x) * 2.0) + f64::from(CALLS.fetch_add(1, Ordering::Relaxed))
}

macro_rules! scaled {
    ($name:ident, $factor:expr) => {
        #[ofp_guard]
        fn $name(x: f64) -> f64 {
            $factor * x
        }
    };
}
scaled!(generated, 1.0 + 2.0);

#[ofp_guard]
const fn constant(x: f64) -> f64 {
    x * x - 1.0
}
const EIGHT: f64 = constant(3.0);

#[ofp_guard]
async fn immediate(x: f64) -> f64 {
    x - 1.0
}

#[ofp_guard]
async fn waits(x: f64) -> f64 {
    immediate(x * 2.0).await + async { x - 3.0 }.await
}

fn block_on(future: impl Future<Output = f64> + Send) -> String {
    let mut context = core::task::Context::from_waker(core::task::Waker::noop());
    format!("{:?}", core::pin::pin!(future).poll(&mut context))
}

#[ofp_guard]
unsafe fn raw(pointer: *mut f64) -> f64 {
    unsafe {
        *pointer *= 2.0;
        *pointer - *pointer.add(1)
    }
}

#[ofp_guard]
extern "C" fn foreign(x: f64) -> f64 {
    -x
}

#[ofp_guard]
fn never(x: f64) -> ! {
    panic!("{}", x * 2.0)
}

#[ofp_guard]
pub fn panics(xs: &[f64], at: usize, n: u8) -> f64 {
    if at == 9 {
        never(xs[0]);
    }
    assert!(xs[0] - 1.0 < 5.0);
    xs[at] * f64::from(n + 1)
}

/// Everything that was computed and everything that happened.
struct Grid([f64; 4]);

impl Index<(usize, usize)> for Grid {
    type Output = f64;
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.0[2 * row + column]
    }
}

#[ofp_guard]
fn collections<I>(xs: &mut Vec<f64>, shared: &RefCell<Vec<f64>>, rest: I) -> f64
where
    I: Iterator<Item = f64> + Clone,
{
    let (grid, part, keys) = (Grid([0.5; 4]), 1..xs.len(), [0usize, 1]);
    let names: alloc::collections::BTreeMap<_, _> = core::iter::once((String::from("a"), 1.5)).collect();
    let mut total = xs[part][0] + names["a"] + rest.clone().map(f64::abs).sum::<f64>();
    for x in shared.borrow().iter() {
        total += x;
    }
    for (i, key) in keys.iter().enumerate() {
        xs[i] += grid[(i, *key)] * xs[*key];
        xs[i + 1] -= { xs.push(total); 1.0 };
        let last = xs.len() - 1;
        xs[last] *= recursive(total, 1);
    }
    for x in &mut *xs {
        *x = x.max(0.0);
    }
    let magnitudes = xs.iter().copied().map(f64::abs);
    total + magnitudes.rev().fold(0.0, f64::max) + rest.product::<f64>()
}

pub fn run(x: f64) -> Vec<String> {
    let log = Log::default();
    let mut tally = Tally { total: x, items: Vec::new() };
    let (mut out, mut row, mut pair) = (vec![x], Vec::new(), [x, 1.0]);
    let (boxed, table, tau) = coercions(x, returns_closure(x));
    let numbers = [
        order_and_drops(&log, loud(&log, 1.0), loud(&log, 2.0), x),
        *tally.borrows(&mut out, &mut [&mut row], Packed(1, x)),
        x.perimeter(),
        generic([x, -2.0, 3.0], 0.0),
        f64::from(generic([1, -2], 0)),
        boxed(x) + table[0] + tau,
        recursive(x, 5),
        with_items(x),
        collections(&mut vec![x, 2.0, 3.0], &RefCell::new(vec![x]), [x].iter().copied()),
        generated(x) + constant(x) + EIGHT + foreign(x),
        unsafe { raw(pair.as_mut_ptr()) },
    ];
    let rest = (inference(0.3, "1.5"), inference(0.3, "?"), control(&[x, 2.0, 0.5], Some((x, x))), control(&[], None));
    let mut log = log.into_inner();
    log.extend([format!("{:?}", (numbers.map(f64::to_bits), rest, out, row, tally.items)), block_on(waits(x))]);
    log
}
