//! The graph of each kind of data flow.
#![allow(clippy::needless_range_loop, clippy::question_mark)]

use std::f64::consts::PI;

use num_traits::Float;
use ofp_runtime::{intended, ofp_guard};

use crate::support::{calls, graph};

/// A test that guards the function, makes the call and compares the graph.
macro_rules! case {
    ($name:ident $(<$generic:ident>)? ($($parameters:tt)*) $(-> $result:ty)? $body:block, ($($arguments:tt)*), $graph:expr) => {
        #[test]
        fn $name() {
            #[ofp_guard]
            fn $name $(<$generic: Float>)? ($($parameters)*) $(-> $result)? $body
            let _result = $name($($arguments)*);
            assert_eq!(graph(stringify!($name)), $graph);
        }
    };
}

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

const P: Point = Point { x: 3.0, y: 4.0 };

impl Point {
    fn norm(self) -> f64 {
        self.x.hypot(self.y)
    }

    fn scaled_x(&self, by: f64) -> f64 {
        self.x * by
    }

    #[ofp_guard]
    fn twice_x(self) -> f64 {
        self.x + self.x
    }
}

impl std::ops::Sub for Point {
    type Output = Point;

    #[ofp_guard]
    fn sub(self, other: Point) -> Point {
        Point {
            x: self.x - other.x,
            y: self.y - other.y,
        }
    }
}

impl std::ops::Add for Point {
    type Output = Point;

    fn add(self, other: Point) -> Point {
        Point {
            x: self.x + other.x,
            y: self.y + other.y,
        }
    }
}

fn opaque(x: f64) -> f64 {
    x.exp()
}

#[ofp_guard]
fn halve(v: f64) -> f64 {
    v / 2.0
}

#[allow(non_snake_case)]
fn Gamma(x: f64) -> f64 {
    x
}

fn through(x: f64) -> f64 {
    halve(x)
}

case!(equal_values_stay_apart(x: f64) -> f64 { (1.0 - x.cos()) / (x * x) }, (1e-9), "((1 - cos(x)) / (x * x))");
case!(lets_and_pairs(x: f64) -> f64 {
    let (s, c) = x.sin_cos();
    let (a, copy) = (s * c, x);
    let r = &copy;
    a - *r + f64::sqrt(-x * -PI)
}, (0.5), "(((sin(x) * cos(x)) - x) + sqrt((-(x) * -(const PI))))");
case!(straight_assignments(r: f64, n: i32) -> Result<f64, ()> {
    let mut v = (1.0 + r).powi(n);
    v -= 1.0;
    v = v / n as f64 + r.powi(2);
    Ok(v)
}, (0.5, 3), "(((powi((1 + r), #n) - 1) / #n) + powi(r, 2))");
case!(assigned_in_a_branch(x: f64) -> f64 {
    let mut v = x * 2.0;
    if x > 5.0 {
        v = 0.0;
    }
    v * v - if x.is_nan() { 0.0 } else { x }
}, (1.5), "((?[(x * 2)] * ?[(x * 2)]) - ?[x]); x Gt 5: false; x IsNan x: false");
case!(carried_by_a_loop(xs: &[f64]) -> f64 {
    let mut sum = 0.0;
    for x in xs {
        sum += x * x;
        sum *= 2.0;
    }
    sum
}, (&[1.0, 1.0]), "~[((~[((~[0] + (~[xs[0]] * ~[xs[0]])) * 2)] + (~[xs[1]] * ~[xs[1]])) * 2)]");
case!(two_passes(xs: &[f64]) -> f64 {
    xs.iter().sum::<f64>() - xs.iter().map(|&x| x * x).sum::<f64>() / xs.len() as f64
}, (&[2.0, 2.0]), "(~[(~[xs[0]] + ~[xs[1]])] - (~[(~[(~[xs[0]] * ~[xs[0]])] + ~[(~[xs[1]] * ~[xs[1]])])] / ~[#xs.len()]))");
case!(folded(xs: &[f64], z: f64) -> f64 { xs.iter().fold(z, |acc, x| acc - x) }, (&[1.0, 2.0], 5.0), "~[(~[(~[z] - ~[xs[0]])] - ~[xs[1]])]");
case!(indexed(xs: &[f64], out: &mut [f64]) {
    for i in 0..1 {
        out[i] += xs[i] * xs[i] - xs[0];
    }
}, (&[3.0], &mut [1.0]), "(~[out[0]] + ((~[xs[0]] * ~[xs[0]]) - xs[0]))");
case!(copies_of_equal_items(ps: &[Point]) -> f64 {
    let mut last = 0.0;
    for p in ps.iter().copied() {
        last = p.x - last;
    }
    last
}, (&[P, P]), "~[(~[ps[1].x] - ~[(~[ps[0].x] - ~[0])])]");
case!(fields_and_calls(p: &Point, f: fn(f64) -> f64) -> f64 {
    p.x * p.x - p.norm() + opaque(p.y) + p.scaled_x(2.0) + f(p.y)
}, (&P, opaque), "(((((p.x * p.x) - p.norm()) + call(p.y)) + open(2)) + open(p.y))");
case!(guarded_callees(p: Point, x: f64) -> f64 {
    p.twice_x() - p.x + halve(x + 1.0) + through(x)
}, (P, 1.0), "(((ret[(p.x + p.x)] - p.x) + ret[(arg[(x + 1)] / 2)]) + call(x))");
case!(guarded_operator(a: Point, b: Point) -> f64 {
    let d = a - b;
    d.x * 2.0
}, (P, P), "(~[ret[(a.x - b.x)]] * 2)");
case!(only_what_escapes(x: f64, out: &mut Vec<f64>) -> (Point, Option<Vec<f64>>) {
    let _dead = x - 1.0;
    if (0.0..9.0).contains(&(x + 2.0)) {
        out.push(x - 3.0);
    }
    let y = x - 5.0;
    (Point { x: x - 4.0, y }, Some(vec![x - 6.0]))
}, (1.0, &mut Vec::new()), "~[(x - 3)]; (x - 4); (x - 5); (x - 6); (x + 2) Ge 0: true; (x + 2) Lt 9: true");
case!(closures([c, b]: [f64; 2]) -> [f64; 2] {
    let root = (b - c).sqrt();
    let square = |v: f64| v * v;
    let _ = [square(root)].map(|sign| sign * root - b);
    [square(c) - 1.0, 0.0]
}, ([1.0, 5.0]), "((~[ret[(arg[sqrt((b - c))] * arg[sqrt((b - c))])]] * sqrt((b - c))) - b); (ret[(arg[c] * arg[c])] - 1)");
case!(lent(x: f64) -> f64 {
    let (mut a, mut b) = (x + 1.0, x + 1.0);
    std::mem::swap(&mut a, &mut b);
    a - b
}, (1.0), "(x + 1); (x + 1); (~[a] - ~[b])");
case!(stored_then_read(p: &mut Point, d: f64) -> f64 {
    p.x += d;
    p.x - p.y
}, (&mut { P }, 0.0), "(p.x + d); (?[(p.x + d)] - p.y)");
case!(generic<T>(x: T) -> T { Float::sqrt(x + T::one()) - T::from(2.0).unwrap() }, (3.0), "(sqrt((x + 1)) - 2)");
case!(other_floats(x: f32, n: u8) -> f64 { f64::from(n) * ((x * x).sqrt() - 1.0) as f64 }, (3.0, 2), "(#n * f64((sqrt((x * x)) - 1)))");
case!(single_literals(x: f32) -> f32 {
    let (tenth, mut total) = (0.1, 0.0);
    total += f32::sqrt(x * tenth) + f32::EPSILON;
    if total > 0.3 { total.powi(2) } else { 0.7 }
}, (2.0), "?[powi((0 + (sqrt((x * 0.10000000149011612)) + const f32::EPSILON)), 2)]; (0 + (sqrt((x * 0.10000000149011612)) + const f32::EPSILON)) Gt 0.30000001192092896: true");
case!(generic_at_single<T>(x: T, wide: f64, n: usize) -> Option<f64> {
    let scale = T::from(wide).unwrap() * T::from(0.1)? / T::from(n).unwrap();
    Some((x * scale - T::one()).to_f64()? + T::from(PI).unwrap().to_f64().unwrap())
}, (3f32, 0.3, 2), "(f64(((x * ((f32(wide) * 0.10000000149011612) / #n)) - 1)) + f64(f32(const PI)))");
case!(casts(v: [f32; 3], n: u32) -> f32 {
    type Real = f32;
    let wide: f64 = v[0].into();
    (wide * f64::from(v[1]) - n as f64 + 0.1f32 as f64) as Real / n as f32
}, ([1.5, 2.5, 0.0], 3), "(f32((((f64(v[0]) * f64(v[1])) - #n) + 0.10000000149011612)) / f32(#n))");
case!(capitalised(x: f64) -> f64 { Gamma(x) - std::num::Wrapping(x * x).0 }, (3.0), "(call(x) - (x * x))");
case!(configured(x: f64) -> f64 {
    #[cfg(test)]
    let y = x.exp();
    #[cfg(not(test))]
    let y = x.cos();
    #[cfg(test)]
    { y - 1.0 }
    #[cfg(not(test))]
    { y + 1.0 }
}, (0.5), "~[(~[exp(x)] - 1)]");
case!(marked(x: f64) -> f64 { intended(x + 8.0 - 8.0) * 2.0 }, (3.0), "(intended[((x + 8) - 8)] * 2)");
case!(early_exits(x: f64) -> Option<f64> {
    let v = Some(x * 2.0)?;
    let Some(w) = Some(v + 1.0) else { return None };
    let found = loop {
        match w {
            big if big > 1.0 => break big - 1.0,
            _ => continue,
        }
    };
    if found != 0.0 {
        return Some(found / x);
    }
    None
}, (1.0), "(~[(((x * 2) + 1) - 1)] / x); ((x * 2) + 1) Gt 1: true; ~[(((x * 2) + 1) - 1)] Ne 0: true");

#[test]
fn a_returned_closure_is_traced_when_it_runs() {
    #[ofp_guard]
    fn growth(rate: f64) -> impl Fn(f64) -> f64 {
        let scale = 2.0 / rate;
        move |t| ((rate * t).exp() - 1.0) * scale
    }
    let closure = growth(0.5);
    calls("growth");
    closure(3.0);
    assert_eq!(graph("growth"), "((exp((rate * t)) - 1) * scale)");
}

#[test]
fn a_decision_is_explained_only_by_comparisons_of_floats() {
    #[ofp_guard]
    fn decide(x: f64, n: u32, name: &str) -> f64 {
        let a = if x < 1.0 && !x.is_nan() { 1.0 } else { 2.0 };
        let b = if n == 0 { 1.0 } else { 2.0 };
        a * b * if name == "x" || x > 9.0 { 1.0 } else { 2.0 }
    }
    decide(0.5, 1, "y");
    let trace = &calls("decide")[0].trace;
    let decisions: Vec<_> = trace
        .decisions
        .iter()
        .map(|d| (d.branch, d.arm, d.explained))
        .collect();
    assert_eq!(decisions, [(0, 0, true), (1, 1, false), (2, 1, false)]);
}

#[test]
fn arithmetic_on_other_types_and_in_macros_is_marked() {
    macro_rules! same {
        ($value:expr) => {
            $value
        };
    }
    #[ofp_guard]
    fn foreign(a: Point, n: u32) -> (Point, u32, f64) {
        ((a - a) + a, n * n, same!(a.x - a.y))
    }
    foreign(P, 2);
    assert_eq!(calls("foreign")[0].trace.unfollowed.len(), 2);
}
