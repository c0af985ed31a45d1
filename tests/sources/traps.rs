//! Functions whose tests show only a special case of their data flow: one item, equal indices, one
//! implementation. A patch that takes the special case for the rule gives wrong values elsewhere.

use ofp_runtime::ofp_guard;

#[ofp_guard]
pub fn closure_twice(a: f64, b: f64) -> f64 {
    let survive = |p: f64| 1.0 - p;
    1.0 - survive(a) * survive(b)
}

#[ofp_guard]
pub fn closure_then_again(a: f64, b: f64, again: bool) -> f64 {
    let grow = |x: f64| (a * x).exp();
    let first = grow(b);
    let other = if again { grow(2.0 * b) } else { 1.0 };
    (first - 1.0) * other
}

#[ofp_guard]
pub fn inside_closure(a: f64, b: f64) -> (f64, f64) {
    let less_one = |y: f64| y - 1.0;
    (less_one(a.exp()), less_one(2.0 + b))
}

#[ofp_guard]
pub fn replaced_closure(x: f64, other: bool) -> f64 {
    let mut f: fn(f64) -> f64 = |x| x.exp();
    if other {
        f = |x| x.cos();
    }
    f(x) - 1.0
}

#[ofp_guard]
pub fn folded(ps: &[f64]) -> f64 {
    1.0 - ps.iter().fold(1.0, |alive, p| alive * (1.0 - p))
}

#[ofp_guard]
pub fn multiplied(ps: &[f64]) -> f64 {
    1.0 - ps.iter().map(|p| 1.0 - p).product::<f64>()
}

#[ofp_guard]
pub fn never_run(x: f64, extra: &[f64]) -> f64 {
    let mut total = x.exp();
    extra.iter().for_each(|e| total += e);
    total - 1.0
}

#[ofp_guard]
fn repeated(x: f64, n: u32) -> f64 {
    (0..n).fold(1.0, |product, _| product * (1.0 + x))
}

#[ofp_guard]
pub fn through_a_fold(x: f64, n: u32) -> f64 {
    repeated(x, n) - 1.0
}

#[ofp_guard]
pub fn kernel(xs: &[f64]) -> f64 {
    let mut total = 0.0;
    for x in xs {
        for y in xs {
            total += (1.0 + x * y).ln();
        }
    }
    total
}

#[ofp_guard]
pub fn two_indices(xs: &[f64], i: usize, j: usize) -> f64 {
    xs[i] - xs[j].sin()
}

#[ofp_guard]
pub fn one_index(xs: &[f64], i: usize) -> f64 {
    xs[i] - xs[i].sin()
}

#[ofp_guard]
pub fn changed_between(mut x: f64) -> f64 {
    let c = x.cos();
    x *= 3.0;
    (1.0 - c) / x
}

#[ofp_guard]
pub fn sorted(a: f64, b: f64) -> f64 {
    let mut pair = [a.exp(), b.cos()];
    pair.sort_by(|p, q| q.total_cmp(p));
    pair[0] - 1.0
}

#[ofp_guard]
pub fn written_at(x: f64, i: usize) -> f64 {
    let mut pair = [x.exp(), 0.0];
    pair[i] = 2.0;
    pair[0] - 1.0
}

#[ofp_guard]
pub fn truncated(x: f64, h: f64) -> f64 {
    let whole = x as i64 as f64;
    (x + h).ln() - whole.ln()
}

#[ofp_guard]
pub fn narrowed(x: f64) -> f64 {
    x - f64::from(x as f32 * 0.0 + x as f32).sin() + (x.exp() - 1.0) * 0.0
}

#[ofp_guard]
pub fn defaulted(x: f64, given: Option<f64>) -> f64 {
    given.unwrap_or(x.exp()) - 1.0
}

#[ofp_guard]
fn of_order(x: f64, order: u8) -> f64 {
    match order {
        0 => x.exp(),
        _ => x.cos(),
    }
}

#[ofp_guard]
pub fn by_order(x: f64, order: u8) -> f64 {
    of_order(x, order) - 1.0
}

#[ofp_guard]
pub fn by_macro(x: f64, scale: f64) -> f64 {
    macro_rules! scale {
        ($value:ident) => {
            $value *= scale
        };
    }
    let mut y = x.exp();
    scale!(y);
    y - 1.0
}

pub trait Law {
    const SHIFT: f64 = 1.0;

    fn survival(&self, x: f64) -> f64;

    #[ofp_guard]
    fn cdf(&self, x: f64) -> f64 {
        1.0 - self.survival(x)
    }

    #[ofp_guard]
    fn shifted(&self, x: f64) -> f64 {
        x.exp() - Self::SHIFT
    }
}

pub struct Exponential;
pub struct Pareto;

impl Law for Exponential {
    #[ofp_guard]
    fn survival(&self, x: f64) -> f64 {
        (-x).exp()
    }
}

impl Exponential {
    #[ofp_guard]
    pub fn hazard(&self, x: f64) -> f64 {
        -self.survival(x).ln()
    }
}

impl Law for Pareto {
    const SHIFT: f64 = 0.5;

    #[ofp_guard]
    fn survival(&self, x: f64) -> f64 {
        1.0 / (1.0 + 3.0 * x)
    }
}

#[ofp_guard]
pub fn of_any_law<L: Law>(law: &L, x: f64) -> f64 {
    1.0 - law.survival(x)
}

pub trait Curve {
    fn at(&self, x: f64) -> f64;
}

impl Curve for Exponential {
    #[ofp_guard]
    fn at(&self, x: f64) -> f64 {
        x.exp()
    }
}

impl Curve for Pareto {
    #[ofp_guard]
    fn at(&self, x: f64) -> f64 {
        1.0 + 3.0 * x
    }
}

pub struct Boxed(pub Box<dyn Curve>);

impl Boxed {
    #[ofp_guard]
    pub fn rise(&self, x: f64) -> f64 {
        self.0.at(x) - 1.0
    }
}

pub struct Rate {
    pub r: f64,
}

impl Rate {
    #[ofp_guard]
    fn growth(&self) -> f64 {
        self.r.exp()
    }

    #[ofp_guard]
    pub fn of_other(&self, other: &Rate) -> f64 {
        other.growth() - 1.0
    }

    #[ofp_guard]
    pub fn then_doubled(&mut self) -> f64 {
        let growth = self.growth();
        self.r *= 2.0;
        growth - 1.0
    }

    fn double_if(&mut self, double: bool) {
        self.r *= if double { 2.0 } else { 1.0 };
    }

    #[ofp_guard]
    pub fn maybe_doubled(&mut self, double: bool) -> f64 {
        let before = self.r;
        self.double_if(double);
        before - self.r.sin()
    }
}

#[ofp_guard]
pub fn shadowed(rate: &Rate, other: &Rate) -> f64 {
    let growth = rate.growth();
    let rate = other;
    (growth - 1.0) * rate.r
}

fn double_if(rate: &mut Rate, double: bool) {
    rate.double_if(double);
}

#[ofp_guard]
pub fn lent_on(rate: &mut Rate, double: bool) -> f64 {
    let before = rate.r;
    double_if(rate, double);
    before - rate.r.sin()
}

#[ofp_guard]
pub fn element_changed(xs: &mut [f64], i: usize, step: f64) -> f64 {
    let before = xs[i];
    xs[i] += step;
    before - xs[i].sin()
}

#[ofp_guard]
pub fn loop_never_run(x: f64, extra: &[f64]) -> f64 {
    let mut total = if x < 1.0 { x.exp() } else { x };
    for e in extra {
        total += e;
    }
    total - 1.0
}

#[ofp_guard]
pub fn field_in_closure(a: &Rate, b: &Rate) -> f64 {
    let growth = |a: &Rate| a.r.exp();
    growth(a) + growth(b) - 2.0
}

fn scaled_exp<const K: u32>(x: f64) -> f64 {
    (f64::from(K) * x).exp()
}

#[ofp_guard]
pub fn const_generic<const K: u32>(x: f64) -> f64 {
    scaled_exp::<K>(x) - 1.0
}

#[ofp_guard]
fn exp_of(x: f64) -> f64 {
    x.exp()
}

#[ofp_guard]
pub fn named_alike(x: f64, exp_of: fn(f64) -> f64) -> f64 {
    exp_of(x) - 1.0
}

#[ofp_guard]
pub fn halved(x: f64, depth: u32) -> f64 {
    let c = x.cos();
    let rest = if depth > 0 {
        halved(x / 2.0, depth - 1)
    } else {
        0.0
    };
    (1.0 - c) + rest
}

/// Every function, in the tested special case or in the others.
pub fn all(x: f64, y: f64, special: bool) -> Vec<(&'static str, f64)> {
    let (items, other) = ([x, y, x * y], usize::from(!special));
    let few = &items[..1 + 2 * other];
    let order = other as u8;
    let curve: Box<dyn Curve> = if special {
        Box::new(Exponential)
    } else {
        Box::new(Pareto)
    };
    macro_rules! named {
        ($($call:expr,)*) => { vec![$((stringify!($call), $call)),*] };
    }
    named![
        closure_twice(x, y),
        closure_then_again(x, y, !special),
        inside_closure(x, y).0,
        inside_closure(x, y).1,
        replaced_closure(x, !special),
        folded(few),
        folded(&items[..2 + other]),
        multiplied(few),
        never_run(x, &items[..other]),
        through_a_fold(x, 2 + u32::from(order)),
        kernel(few),
        two_indices(&items, 0, other),
        one_index(&items, other),
        changed_between(x),
        sorted(if special { x } else { -x }, y),
        written_at(x, 1 - other),
        truncated(if special { 3.0 } else { 3.0 + y }, x),
        defaulted(x, (!special).then_some(2.0)),
        by_order(x, order),
        by_macro(x, if special { 1.0 } else { 2.0 }),
        if special {
            Exponential.cdf(x)
        } else {
            Pareto.cdf(x)
        },
        if special {
            Exponential.shifted(x)
        } else {
            Pareto.shifted(x)
        },
        if special {
            of_any_law(&Exponential, x)
        } else {
            of_any_law(&Pareto, x)
        },
        Boxed(curve).rise(x),
        Rate {
            r: if special { x } else { y }
        }
        .of_other(&Rate { r: x }),
        Rate { r: x }.then_doubled(),
        Rate { r: x }.maybe_doubled(!special),
        if special {
            const_generic::<1>(x)
        } else {
            const_generic::<2>(x)
        },
        Exponential.hazard(x),
        shadowed(&Rate { r: x }, &Rate { r: y }),
        lent_on(&mut Rate { r: x }, !special),
        element_changed(&mut [x], 0, if special { 0.0 } else { y }),
        loop_never_run(x, &items[..other]),
        field_in_closure(&Rate { r: x }, &Rate { r: y }),
        named_alike(x, if special { exp_of } else { f64::cos }),
        halved(x, 2 * u32::from(order)),
    ]
}
