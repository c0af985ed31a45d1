//! The interpreter against the compiler: each body is both compiled and interpreted.

use ofp_core::model::FloatType;

use super::{Machine, Stop, Value};
use crate::index::items::Items;

const XS: [f64; 6] = [0.1, 2.5, -3.7, 1e8, 0.3, 4.0];

fn interpreted(items: &str, is_exact: bool) -> Result<f64, String> {
    let sources = Items::of_text(items);
    let mut machine = Machine::new(
        &sources,
        sources.functions("f")[0],
        FloatType::F64,
        is_exact.then_some(super::DEEP),
        100_000,
    );
    let kind = super::Kind::Float(FloatType::F64);
    let xs = Value::list(
        XS.map(|x| Value::Number(super::Number::new(x, kind))),
        false,
    );
    match machine.run(vec![xs.lent()]) {
        Ok(Value::Number(number)) => Ok(number.value),
        Err(Stop::Unsupported(what)) => Err(what),
        Err(Stop::Panic) => Err("panic".into()),
        Err(Stop::OutOfSteps) => Err("steps".into()),
        _ => Err("no number".into()),
    }
}

macro_rules! agree {
    ($xs:ident: $($body:block)+) => {$({
        #[allow(clippy::all)]
        fn f($xs: &[f64]) -> f64 $body
        let source = format!("fn f(xs: &[f64]) -> f64 {}", stringify!($body));
        assert_eq!(interpreted(&source, false), Ok(f(&XS)), "{source}");
    })+};
}

#[test]
fn it_computes_what_the_compiler_does() {
    agree! { xs:
        { xs.iter().rev().skip(1).step_by(2).fold(0.0, |s, x| s * 0.5 + x) }
        { xs.windows(3).map(|w| w[2] - w[0]).chain(xs.chunks(4).map(|c| c.len() as f64)).sum() }
        { xs.iter().enumerate().filter(|(i, x)| i % 2 == 0 && **x > 0.0).map(|(i, &x)| x.powi(i as i32)).sum() }
        { xs.iter().map(|&x| x as f32 * 0.1).sum::<f32>().into() }
        { xs.iter().scan(0.0, |s, x| { *s += x; Some(*s) }).take(4).last().unwrap_or(0.0) }
        { let [first, rest @ .., last] = xs else { return 0.0 }; first - last + rest.len() as f64 }
        { let mut v = xs.to_vec(); v.sort_by(|a, b| a.total_cmp(b)); for x in &mut v[1..=2] { *x *= 3.0; } v[2] + xs[2] }
        { let mut m = vec![vec![0.0; 2]; 2]; m[0][1] = xs[1]; let copy = [1.0, 2.0]; let mut other = copy; other[0] = 5.0; m[1][1] + m[0][1] + copy[0] + other[0] }
        { let mut s = 0.0; 'all: for i in 0..xs.len() { let mut j = 0; while j < i { j += 1; if xs[j] > 1e3 { break 'all; } if j == 1 { continue; } s += xs[j]; } } s }
        { let mut items = xs.iter().copied(); let first = items.next().unwrap(); let n = items.clone().count(); first + items.reduce(f64::max).unwrap() / n as f64 }
        { (u32::BITS + u8::MAX as u32) as f64 + std::f32::consts::PI as f64 + f64::from(f32::EPSILON) * xs[3] }
        { let some: Vec<_> = xs.iter().map(|&x| (x > 0.0).then_some(x)).collect(); some.iter().flatten().map(|x| *x * 0.5).sum() }
        { let mut s = xs[0]; let ref mut alias = s; *alias += xs[1]; s }
        { let mut pair = (xs[0], [xs[1]; 2]); let (ref mut a, [_, ref mut b]) = pair; *a += 1.0; *b *= 2.0; pair.0 - pair.1[1] }
        { match xs.get(9).or(xs.first()).map(|x| x * 2.0) { Some(x) if x > 1.0 => x, Some(x) => -x, None => f64::NAN } }
    }
}

#[test]
fn it_follows_structs_methods_and_operators() {
    let source = "
        #[derive(Clone, Copy, Default)] struct V { x: f64, n: usize }
        const HALF: f64 = 0.5;
        impl Mul<f64> for V { fn mul(self, k: f64) -> V { V { x: self.x * k, ..self } } }
        impl Mul<V> for V { fn mul(self, other: V) -> f64 { self.x * other.x } }
        impl V { fn push(&mut self, x: f64) { self.x += x; self.n += 1; } }
        fn f(xs: &[f64]) -> f64 {
            let mut v = V::default();
            xs[..2].iter().for_each(|x| v.push(*x));
            (v * HALF) * v / v.n as f64
        }";
    assert_eq!(interpreted(source, false), Ok(2.6 * 0.5 * 2.6 / 2.0));
}

#[test]
fn a_name_means_what_is_declared_or_imported() {
    let modules = "
        mod a { pub const STEP: f64 = 2.0; pub const TWICE: f64 = 2.0 * STEP; pub fn exp(x: f64) -> f64 { x } }
        mod b { pub const STEP: f64 = 3.0; pub use super::a::*; }
        struct S; impl S { const STEP: f64 = 5.0; }";
    for (imports, body, expected) in [
        ("use b::STEP;", "STEP + a::STEP + S::STEP", Ok(10.0)),
        (
            "use b::{self as c, *};",
            "TWICE + c::STEP + exp(1.0)",
            Ok(8.0),
        ),
        (
            "use std::f64::consts::*; const E: f64 = 0.5;",
            "TAU / PI + E",
            Ok(2.5),
        ),
        (
            "use std::f32::EPSILON;",
            "EPSILON as f64",
            Ok(f32::EPSILON.into()),
        ),
        ("use libm::exp;", "exp(0.0)", Ok(1.0)),
        (
            "use other::STEP;",
            "STEP",
            Err("the constant `STEP`".into()),
        ),
        ("use other::*;", "TWICE", Err("the constant `TWICE`".into())),
        ("use other::exp;", "exp(0.0)", Err("`exp`".into())),
    ] {
        let source = format!("{modules} {imports} fn f(xs: &[f64]) -> f64 {{ {body} }}");
        assert_eq!(interpreted(&source, false), expected, "{imports} {body}");
    }
}

#[test]
fn an_element_may_be_swapped_with_itself() {
    let source =
        "fn f(xs: &[f64]) -> f64 { let mut v = xs.to_vec(); v.swap(0, 0); v.swap(0, 1); v[1] }";
    assert_eq!(interpreted(source, false), Ok(0.1));
}

#[test]
fn exact_arithmetic_keeps_what_rounding_loses() {
    let source = "fn f(xs: &[f64]) -> f64 { (xs[0] + 1e90) - 1e90 + (xs[1] / 3.0 * 3.0 - xs[1]) }";
    assert_eq!(
        (interpreted(source, false), interpreted(source, true)),
        (Ok(0.0), Ok(0.1))
    );
}

#[test]
fn exact_arithmetic_keeps_a_rounding_that_is_meant() {
    let source =
        "fn f(xs: &[f64]) -> f64 { (xs[0] * 3.0) as f32 as f64 + f64::from(xs[0] as f32) }";
    assert_eq!(
        interpreted(source, true),
        Ok(f64::from(0.3f32) + f64::from(0.1f32))
    );
}

#[test]
fn what_it_does_not_know_stops_the_run() {
    for (body, why) in [
        ("xs[6]", "panic"),
        ("xs[xs.len() - 7]", "panic"),
        ("assert!(xs.is_empty(), \"{}\", 1); 0.0", "panic"),
        ("loop {}", "steps"),
        ("f(xs)", "steps"),
        ("other::erf(xs[0])", "`other::erf`"),
        ("log::info!(); 0.0", "the macro `info!`"),
        ("EPSILON", "the constant `EPSILON`"),
        ("other::PI", "the constant `other::PI`"),
        ("u64::MAX as f64", "the constant `u64::MAX`"),
        ("usize::BITS as f64", "the constant `usize::BITS`"),
        (
            "if cfg!(unix) { 1.0 } else { 2.0 }",
            "code that depends on `cfg`",
        ),
        ("xs[0] + 1f32", "numbers of different types"),
    ] {
        let source = format!("fn f(xs: &[f64]) -> f64 {{ {body} }}");
        assert_eq!(interpreted(&source, false), Err(why.into()), "{body}");
    }
}
