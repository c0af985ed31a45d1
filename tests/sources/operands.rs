//! Functions whose operands change, have effects, or are not what they look like. Each loses its
//! digits at a small `x`, where its true result is proportional to `x`.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use ofp_runtime::ofp_guard;

#[derive(Clone, Copy)]
pub struct Tank {
    pub age: f64,
    pub level: f64,
}

impl Tank {
    fn wait(&mut self, step: f64) -> bool {
        self.age += step;
        true
    }

    fn double_after(&mut self, step: f64) -> f64 {
        self.wait(step);
        2.0
    }

    #[ofp_guard]
    pub fn by_pattern(&mut self, step: f64) -> f64 {
        let Tank { age, level } = self;
        let full = age.exp();
        *age += step;
        *level = full - 1.0;
        *level
    }

    #[ofp_guard]
    pub fn by_assertion(&mut self, step: f64) -> f64 {
        let full = self.age.exp();
        assert!(self.wait(step));
        full - 1.0
    }

    #[ofp_guard]
    pub fn read_on_both_sides(&mut self, step: f64) -> f64 {
        let before = self.age.exp();
        let Tank { age, .. } = self;
        *age += step;
        before - (-self.age).exp()
    }

    #[ofp_guard]
    pub fn changed_by_the_right_side(&mut self, step: f64) -> f64 {
        let mut full = self.age.exp();
        full -= {
            full *= 1.0 + step;
            1.0
        };
        full
    }

    #[ofp_guard]
    fn spent(&self) -> f64 {
        (-self.age).exp()
    }

    #[ofp_guard]
    pub fn read_again_by_a_callee(&mut self, waits: bool) -> f64 {
        let before = self.age.exp();
        if waits {
            self.age += 1.0;
        }
        before - self.spent()
    }

    #[ofp_guard]
    pub fn changed_in_the_expression(&mut self, step: f64) -> f64 {
        (self.age * self.double_after(step)).exp() - 1.0
    }
}

#[ofp_guard]
pub fn by_item(tanks: &mut [Tank], step: f64) -> f64 {
    for tank in tanks.iter_mut() {
        let full = tank.age.exp();
        tank.wait(step);
        tank.level = full - 1.0;
    }
    tanks[0].level
}

#[ofp_guard]
pub fn by_option(tank: Option<&mut Tank>, step: f64) -> f64 {
    let Some(tank) = tank else { return 0.0 };
    let before = tank.age.exp();
    tank.wait(step);
    before - (-tank.age).exp()
}

#[ofp_guard]
pub fn by_cell(age: &Cell<f64>, other: &Cell<f64>, step: f64) -> f64 {
    let full = age.get().exp();
    other.set(other.get() + step);
    full - 1.0
}

#[ofp_guard]
pub fn by_ref_cell(tank: &RefCell<Tank>, step: f64) -> f64 {
    let full = tank.borrow().age.exp();
    tank.borrow_mut().age += step;
    full - 1.0
}

#[ofp_guard]
pub fn by_closure(mut x: f64, step: f64) -> f64 {
    let full = x.exp();
    let mut wait = || x += step;
    wait();
    (full - 1.0) * (2.0 + x)
}

#[ofp_guard]
pub fn by_silent_macro(mut x: f64, step: f64) -> f64 {
    macro_rules! wait {
        () => {
            x += step
        };
    }
    let before = x.exp();
    wait!();
    before - (-x).exp()
}

macro_rules! doubled {
    ($name:ident) => {
        let $name = 2.0 * $name + 1.0;
    };
}

#[ofp_guard]
pub fn by_declaring_macro(x: f64) -> f64 {
    let full = x.exp();
    doubled!(x);
    assert!(x >= 1.0);
    full - 1.0
}

#[ofp_guard]
pub fn by_later_round(mut x: f64, step: f64, out: &mut [f64; 2]) -> f64 {
    let full = x.exp();
    for slot in out.iter_mut() {
        *slot = full - 1.0;
        x += step;
    }
    out[1] * (1.0 + x)
}

#[ofp_guard]
pub fn in_turn(x: f64, draw: &mut impl FnMut() -> f64) -> f64 {
    (x * draw()).exp() - (-x / draw()).exp()
}

#[ofp_guard]
pub fn by_iterator(x: f64, ages: &mut impl Iterator<Item = f64>) -> f64 {
    let full = (x * ages.next().unwrap_or(1.0)).exp();
    ages.next();
    full - 1.0
}

static mut DRIFT: f64 = 0.0;

fn drift(step: f64) {
    // SAFETY: one thread runs this.
    unsafe { DRIFT += step };
}

#[ofp_guard]
pub fn by_static(x: f64, step: f64) -> f64 {
    // SAFETY: one thread runs this.
    unsafe {
        DRIFT = x;
        let full = (2.0 * DRIFT).exp();
        drift(step);
        full - 1.0
    }
}

pub struct Meter {
    pub rate: f64,
    pub reads: Cell<u32>,
}

impl Meter {
    #[ofp_guard]
    fn growth(&self, x: f64) -> f64 {
        self.reads.set(self.reads.get() + 1);
        (self.rate * x).exp()
    }

    #[ofp_guard]
    pub fn counted_inside(&self, x: f64) -> f64 {
        self.growth(x) - 1.0
    }

    #[ofp_guard]
    pub fn counted_before(&self, x: f64) -> f64 {
        let growth = self.growth(x);
        growth - 1.0
    }
}

static CALLS: AtomicU32 = AtomicU32::new(0);

fn counting_exp(x: f64) -> f64 {
    CALLS.fetch_add(1, Relaxed);
    x.exp()
}

#[ofp_guard]
pub fn counted_unguarded(x: f64) -> f64 {
    counting_exp(x) - 1.0
}

pub struct Handle<'a> {
    pub tank: &'a mut Tank,
}

impl Handle<'_> {
    #[ofp_guard]
    fn full(&self) -> f64 {
        self.tank.age.exp()
    }

    #[ofp_guard]
    pub fn by_owned_handle(self, step: f64) -> f64 {
        let full = self.full();
        self.tank.wait(step);
        full - 1.0
    }
}

/// Its `exp` is not that of floats.
#[derive(Clone, Copy)]
pub struct Percent(pub f64);

impl Percent {
    #[ofp_guard]
    fn exp(self) -> f64 {
        (self.0 / 100.0).exp()
    }
}

#[ofp_guard]
pub fn named_like_a_float_method(rate: Percent) -> f64 {
    rate.exp() - 1.0
}

#[ofp_guard]
pub fn stored_short(x: f64) -> f64 {
    (x as f32 as f64).exp() - 1.0
}

#[ofp_guard]
pub fn stored_short_earlier(x: f64) -> f64 {
    let short = (3.0 * x) as f32;
    f64::from(short).exp() - 1.0
}

#[ofp_guard]
pub fn wrapped_count(x: f64, n: u32) -> f64 {
    let (whole, wrapped) = (n as f64, f64::from(n as u8));
    (x * whole).exp() - (-x * wrapped).exp()
}

#[ofp_guard]
pub fn default_arm(x: f64, floor: Option<f64>) -> f64 {
    let floor = if let Some(given) = floor { given } else { 1.0 };
    x.exp() - floor
}

#[ofp_guard]
pub fn short_circuit(x: f64, is_raised: bool) -> f64 {
    let mut floor = 1.0;
    let _ = is_raised && {
        floor = 0.5;
        true
    };
    x.exp() - floor
}

#[ofp_guard]
pub fn held_at_zero(x: f64, offset: f64) -> f64 {
    (x + offset).exp() - 1.0
}

const E: f64 = 0.25;

mod consts {
    pub const PI: f64 = 3.0;
}

#[ofp_guard]
pub fn own_constants(x: f64) -> f64 {
    (x * E / consts::PI).exp() - 1.0
}

pub trait Material {
    const RATE: f64;

    #[ofp_guard]
    fn associated(x: f64) -> f64 {
        (Self::RATE * x).exp() - 1.0
    }
}

impl Material for f32 {
    const RATE: f64 = 2.0;
}

impl Material for f64 {
    const RATE: f64 = 5.0;
}

#[ofp_guard]
pub fn explained(x: f64) -> f64 {
    let full = /* continuously */ x.exp();
    full // before tax
        - 1.0
}

/// Each function's name, its result, and whatever else it leaves. The tests' `step` is zero.
pub fn all(x: f64, step: f64) -> Vec<(&'static str, f64, f64)> {
    let mut results = Vec::new();
    let (new, is_usual) = (Tank { age: x, level: 0.0 }, step == 0.0);
    macro_rules! run {
        ($($name:literal $(, $state:ident = $start:expr)?; $call:expr => $left:expr,)*) => {$({
            $(#[allow(unused_mut)] let mut $state = $start;)?
            results.push(($name, $call, $left));
        })*};
    }
    let meter = || Meter { rate: 2.0, reads: Cell::new(0) };
    run! {
        "by_pattern", it = new; it.by_pattern(step) => it.age,
        "by_assertion", it = new; it.by_assertion(step) => it.age,
        "read_on_both_sides", it = new; it.read_on_both_sides(step) => it.age,
        "changed_by_the_right_side", it = new; it.changed_by_the_right_side(step) => it.age,
        "changed_in_the_expression", it = new; it.changed_in_the_expression(step) => it.age,
        "by_item", it = [new; 2]; by_item(&mut it, step) => it[1].age,
        "by_option", it = new; by_option(Some(&mut it), step) => it.age,
        "by_cell", it = Cell::new(x); by_cell(&it, &it, step) => it.get(),
        "by_ref_cell", it = RefCell::new(new); by_ref_cell(&it, step) => it.borrow().age,
        "by_closure"; by_closure(x, step) => 0.0,
        "by_silent_macro"; by_silent_macro(x, step) => 0.0,
        "by_declaring_macro"; by_declaring_macro(x) => 0.0,
        "by_later_round", it = [0.0; 2]; by_later_round(x, step, &mut it) => it[0],
        "in_turn", it = 1.5; in_turn(x, &mut || { it += 1.0; it }) => it,
        "by_iterator", it = [2.0, step, 3.0].into_iter(); by_iterator(x, &mut it) => it.sum(),
        "by_static"; by_static(x, step) => 0.0,
        "counted_inside", it = meter(); it.counted_inside(x) => it.reads.get().into(),
        "counted_before", it = meter(); it.counted_before(x) => it.reads.get().into(),
        "counted_unguarded"; counted_unguarded(x) => CALLS.swap(0, Relaxed).into(),
        "by_owned_handle", it = new; Handle { tank: &mut it }.by_owned_handle(step) => it.age,
        "named_like_a_float_method"; named_like_a_float_method(Percent(100.0 * x)) => 0.0,
        "stored_short"; stored_short(x) => 0.0,
        "stored_short_earlier"; stored_short_earlier(x) => 0.0,
        "wrapped_count"; wrapped_count(x, if is_usual { 3 } else { 259 }) => 0.0,
        "default_arm"; default_arm(x, (!is_usual).then_some(step)) => 0.0,
        "read_again_by_a_callee", it = new; it.read_again_by_a_callee(!is_usual) => it.age,
        "short_circuit"; short_circuit(x, !is_usual) => 0.0,
        "held_at_zero"; held_at_zero(x, step) => 0.0,
        "own_constants"; own_constants(x) => 0.0,
        "associated"; if is_usual { f32::associated(x) } else { f64::associated(x) } => 0.0,
        "explained"; explained(x) => 0.0,
    }
    results
}

#[test]
fn ordinary() {
    for x in [0.02, 0.3, 0.7] {
        assert!(all(x, 0.0).iter().all(|(_, result, _)| *result > 0.0));
    }
}
