//! Values on their way through collections, iterators and mutated fields.
#![allow(
    clippy::needless_range_loop,
    clippy::while_let_on_iterator,
    clippy::useless_vec
)]

use std::collections::VecDeque;

use ofp_core::model::{Kind, Node};
use ofp_runtime::ofp_guard;

use crate::support::{calls, formula};

/// The outputs of the only kept call with no marks of their routes, and then its data.
fn summary(name: &str) -> String {
    let [call] = &calls(name)[..] else {
        panic!("{name} was not called once")
    };
    assert_eq!(call.trace.unfollowed, []);
    let mut plain = call.clone();
    let through = |mut id: u32| loop {
        match &call.trace.nodes[id as usize] {
            Node {
                kind: Kind::Op(_) | Kind::Call { .. },
                ..
            } => break id,
            Node { operands, .. } if operands.is_empty() => break id,
            Node { operands, .. } => id = operands[0],
        }
    };
    for node in &mut plain.trace.nodes {
        node.operands
            .iter_mut()
            .for_each(|operand| *operand = through(*operand));
    }
    let outputs = call
        .trace
        .outputs
        .iter()
        .map(|&id| formula(&plain, through(id)));
    let outputs: Vec<String> = outputs.collect();
    let elements = call
        .trace
        .elements
        .iter()
        .map(|e| format!(" {}[{}]{}", e.collection, e.index, e.field));
    let lengths = call
        .trace
        .lengths
        .iter()
        .map(|l| format!(" |{}|{:+}", l.collection, l.offset));
    format!(
        "{} <-{}",
        outputs.join("; "),
        elements.chain(lengths).collect::<String>()
    )
}

macro_rules! case {
    ($name:ident ($($parameters:tt)*) $(-> $result:ty)? $body:block, ($($arguments:tt)*), $summary:expr) => {
        #[test]
        fn $name() {
            #[ofp_guard]
            fn $name($($parameters)*) $(-> $result)? $body
            let _result = $name($($arguments)*);
            assert_eq!(summary(stringify!($name)), $summary);
        }
    };
}

#[derive(Clone, Copy, Default)]
struct Point {
    x: f64,
    y: f64,
}

/// Equal, so that only the routes can tell them apart.
const TWO: [Point; 2] = [Point { x: 1.0, y: 1.0 }; 2];
const WEIGHTS: [f64; 2] = [0.25, 0.5];

impl Point {
    const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    #[ofp_guard]
    fn advance(&mut self, by: f64) {
        self.x += by;
    }

    #[ofp_guard]
    fn flip(&mut self) {
        *self = Point {
            x: -self.y,
            y: self.x,
        };
    }

    #[ofp_guard]
    fn doubled(mut self) -> Point {
        self.x *= 2.0;
        self
    }
}

#[ofp_guard]
fn add_to(total: &mut f64, x: f64) {
    *total += x;
}

#[ofp_guard]
fn horner(z: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, c| sum * z + c)
}

fn unguarded(x: f64) -> f64 {
    x + 1.0
}

case!(stored_element(xs: &mut [f64], x: f64) {
    for i in 0..xs.len() {
        xs[i] = x.exp();
        xs[i] -= 1.0;
    }
}, (&mut [7.0], 0.5), "(exp(x) - 1) <-");
case!(in_place(xs: &mut [f32]) -> f32 {
    for slot in xs.iter_mut() {
        *slot = slot.exp();
    }
    xs.iter_mut().for_each(|slot| *slot -= 1.0);
    xs[1]
}, (&mut [2.0, 2.0]), "(exp(xs[0]) - 1); (exp(xs[1]) - 1) <- xs[0] xs[1]");
case!(pushed(x: f64) -> f64 {
    let mut ys = Vec::new();
    ys.push(x.exp());
    ys.push(x.cos());
    ys.iter().map(|y| y - 1.0).product::<f64>() + ys.last().unwrap() - ys.pop().unwrap()
}, (0.0), "((((exp(x) - 1) * (cos(x) - 1)) + cos(x)) - cos(x)) <-");
case!(collected(xs: &[f64]) -> Vec<f64> {
    let top = xs.iter().copied().fold(f64::MIN, f64::max);
    let grown: Vec<f64> = xs.iter().map(|x| (x - top).exp()).collect();
    let total: f64 = grown.iter().sum();
    grown.into_iter().take(1).map(|e| e / total).collect()
}, (&[1.0, 1.0]), "(exp((xs[0] - max(max(const f64::MIN, xs[0]), xs[1]))) / (exp((xs[0] - max(max(const f64::MIN, xs[0]), xs[1]))) + exp((xs[1] - max(max(const f64::MIN, xs[0]), xs[1]))))) <- xs[0] xs[1]");
case!(collected_into_an_option(xs: &[f64]) -> Option<f64> {
    let ys = xs.iter().map(|x| Some(x - 1.0)).collect::<Option<Vec<f64>>>()?;
    Some(ys.len() as f64)
}, (&[1.0]), "(xs[0] - 1) <- xs[0]");
case!(two_passes(xs: &[f64]) -> f64 {
    let mean = xs.iter().sum::<f64>() / xs.len() as f64;
    let mut squares = 0.0;
    for &x in xs.iter().skip(1) {
        squares += (x - mean).powi(2);
    }
    squares / (xs.len() - 1) as f64
}, (&[2.0, 2.0]), "((0 + powi((xs[1] - ((xs[0] + xs[1]) / #xs.len())), 2)) / #xs.len() - 1) <- xs[0] xs[1] |xs|+0 |xs|-1");
case!(tuple_fold(ring: &[Point]) -> f64 {
    let (a, b) = ring.windows(2).fold((0.0, 0.0), |m, e| (m.0 + e[0].x * e[1].y, m.1 + e[1].x));
    a / b + ring[0].x
}, (&TWO), "(((0 + (ring[0].x * ring[1].y)) / (0 + ring[1].x)) + ring[0].x) <- ring[0].x ring[1].x ring[1].y");
case!(zipped(xs: &[f64], ps: &[Point]) -> f64 {
    let mut total = 0.0;
    for (i, (x, p)) in xs.iter().zip(ps.iter().copied()).enumerate() {
        total += x * p.y * xs[i];
    }
    total
}, (&[1.0, 1.0], &TWO), "((0 + ((xs[0] * ps[0].y) * xs[0])) + ((xs[1] * ps[1].y) * xs[1])) <- ps[0].y ps[1].y xs[0] xs[1]");
case!(chunked(xs: &[f64]) -> f64 {
    xs[1..].chunks(2).filter(|pair| pair[0] > 0.0).map(|pair| pair[0] * pair[1]).sum()
}, (&[1.0, -1.0, 1.0, 1.0, 1.0]), "(xs[3] * xs[4]) <- xs[1] xs[3] xs[4]");
case!(one_shot(mut xs: impl Iterator<Item = f64>, ys: impl Iterator<Item = f64>) -> Option<f64> {
    let mut total = xs.next()?;
    while let Some(x) = xs.next() {
        total -= x;
    }
    Some(total / ys.map(f64::exp).sum::<f64>())
}, ([1.0, 1.0].into_iter(), [1.0].into_iter()), "((xs[0] - xs[1]) / exp(ys[0])) <- xs[0] xs[1] ys[0]");
case!(nested(rows: &[Vec<f64>]) -> f64 {
    let mut total = 0.0;
    for row in rows {
        for x in row {
            total += x;
        }
    }
    total
}, (&[vec![1.0], vec![1.0, 1.0]]), "(((0 + rows[0][0]) + rows[1][0]) + rows[1][1]) <- rows[0][0] rows[1][0] rows[1][1]");
case!(eliminated(mut m: Vec<Vec<f64>>) -> f64 {
    m.swap(0, 1);
    for r in 1..2 {
        m[r][r] -= m[r][0] / m[0][0] * m[0][r];
    }
    m[1][1]
}, (vec![vec![1.0, 1.0], vec![1.0, 1.0]]), "(m[0][1] - ((m[0][0] / m[1][0]) * m[1][1])) <- m[0][0] m[0][1] m[1][0] m[1][1]");
case!(wrapped_round(ps: &[Point]) -> f64 {
    ps.iter().zip(ps.iter().cycle().skip(1)).map(|(p, q)| p.x * q.x).sum()
}, (&TWO), "((ps[0].x * ps[1].x) + (ps[1].x * ps[0].x)) <- ps[0].x ps[1].x");
case!(tables(z: f64, k: usize) -> f64 { horner(z, &WEIGHTS) * WEIGHTS[k] }, (3.0, 1), "(((((0 * z) + const WEIGHTS[-1]) * z) + const WEIGHTS[-2]) * const WEIGHTS[1]) <-");
case!(from_the_back(cs: &[f64]) -> f64 { horner(2.0, cs) }, (&[1.0, 1.0]), "((((0 * 2) + cs[1]) * 2) + cs[0]) <- cs[0] cs[1]");
case!(accumulator(xs: &[f64]) -> f64 {
    let (mut p, mut total) = (Point::default(), 0.0);
    for &x in xs {
        p.advance(x);
        add_to(&mut total, x);
    }
    p.flip();
    p.doubled().x + p.x + p.y - total
}, (&[0.0]), "((((-(const Point::default().y) * 2) + -(const Point::default().y)) + (const Point::default().x + xs[0])) - (0 + xs[0])) <- xs[0]");
case!(filled(x: f64, n: usize) -> Vec<Vec<f64>> {
    let mut grid = vec![vec![0.0; n]; n];
    for i in 0..n {
        grid[i][0] += unguarded(x);
    }
    grid
}, (1.0, 2), "(0 + call(x)); (0 + call(x)) <-");
case!(sorted(xs: &[f64]) -> f64 {
    let mut ys: Vec<f64> = xs.iter().map(|x| x * x).collect();
    ys.reverse();
    ys[0] - ys[1]
}, (&[2.0, 3.0]), "(xs[0] * xs[0]); (xs[1] * xs[1]); ((xs[1] * xs[1]) - (xs[0] * xs[0])) <- xs[0] xs[1]");
case!(sliding(xs: &[f64]) -> f64 {
    let (mut window, mut total) = (VecDeque::new(), 0.0);
    for &x in xs {
        window.push_back(x);
        total += x;
        if let Some(old) = window.pop_front() {
            total -= old;
        }
    }
    total
}, (&[1.0, 1.0]), "((((0 + xs[0]) - xs[0]) + xs[1]) - xs[1]) <- xs[0] xs[1]");
case!(running(xs: &[f64], bias: Option<f64>) -> (Vec<f64>, Option<f64>) {
    let sums = xs.iter().scan(0.0, |sum, x| {
        *sum += x;
        Some(*sum)
    });
    (sums.collect(), bias.map(|b| b + 1.0).map(|b| b - 1.0))
}, (&[1.0, 1.0], Some(1.0)), "(0 + xs[0]); ((0 + xs[0]) + xs[1]); ((bias.0 + 1) - 1) <- xs[0] xs[1]");
case!(constructed(x: f64) -> f64 {
    let p = Point::new(x.cos(), x.exp());
    p.y - p.x
}, (0.0), "(exp(x) - cos(x)) <-");
case!(scattered(bins: &[usize], x: f64) -> [f64; 1] {
    let mut totals = [0.0; 1];
    for &bin in bins {
        totals[bin] += x;
    }
    totals
}, (&[0, 0], 1.0), "((0 + x) + x) <-");
case!(copied_before_a_write(p: &mut Point) -> f64 {
    let old = *p;
    p.x += 1.0;
    p.x - old.x
}, (&mut { TWO[0] }), "(p.x + 1); ((p.x + 1) - p.x) <-");

#[test]
fn a_value_that_a_long_loop_only_passes_along_needs_little_stack() {
    #[ofp_guard]
    fn passes(xs: &[f64], z: f64) -> f64 {
        let step = |mut p: Point, x: f64| {
            p.x += x;
            p
        };
        let p = xs
            .iter()
            .fold(Point { x: 0.0, y: z * z }, |p, x| step(p, *x));
        p.y - p.x
    }
    passes(&[1.0; 2000], 3.0);
    let small = std::thread::Builder::new().stack_size(512 << 10);
    let call = small
        .spawn(|| calls("passes").remove(0))
        .unwrap()
        .join()
        .unwrap();
    let inputs = call
        .trace
        .nodes
        .iter()
        .filter(|node| matches!(node.kind, Kind::Input { .. }));
    assert_eq!((inputs.count(), call.trace.elements.len()), (2001, 2000));
}

#[test]
fn a_field_of_a_vector_is_not_the_value_of_its_expression() {
    #[ofp_guard]
    fn of_vector(p: Point, x: f64) -> (f64, f64) {
        (p.doubled().x, horner(x, &[1.0]))
    }
    of_vector(TWO[0], 1.0);
    let trace = &calls("of_vector")[0].trace;
    let returns = (0..)
        .zip(&trace.nodes)
        .filter(|(_, node)| matches!(node.kind, Kind::Return { .. }));
    let mut whole: Vec<bool> = returns.map(|(id, _)| trace.is_value_of_site(id)).collect();
    whole.sort_unstable();
    assert_eq!(whole, [false, true]);
}
