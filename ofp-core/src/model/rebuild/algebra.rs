//! What a call on vectors, matrices, quaternions or complex numbers may compute.
//!
//! This is the mathematics that all such crates share, and no crate's interface. A name only says
//! which formulas to try first. One is taken if it gives every lane of the result, bit for bit.

use std::rc::Rc;

use super::lanes::Layout;
use super::terms::{Order, Term};
use crate::model::Op;

/// One argument of a call. A plain number has one term and no layout.
pub struct Operand<'s> {
    pub terms: Vec<Term<'s>>,
    pub layout: Option<Rc<Layout>>,
}

type Terms<'s> = Option<Vec<Term<'s>>>;
pub type Formula = for<'s> fn(&[Operand<'s>], Order) -> Terms<'s>;

/// The names that each group of formulas goes by. An operator has its symbol.
pub const FORMULAS: &[(&str, &[Formula])] = &[
    (
        "* mul",
        &[
            complex_product,
            quaternion_product,
            rotation::<false>,
            rotation_by_squares,
        ],
    ),
    ("+ add", &[|it, _| complex_shift(Op::Add, it)]),
    ("- sub", &[|it, _| complex_shift(Op::Sub, it)]),
    ("/ div", &[complex_quotient, by_reciprocal]),
    (
        "* mul dot mul_vec2 mul_vec3 mul_vec4 mul_mat2 mul_mat3 mul_mat4",
        &[matrix_product::<false>, matrix_product::<true>],
    ),
    ("mul_quat", &[quaternion_product]),
    (
        "transform_vector rotate_vector mul_vec3",
        &[rotation::<false>, rotation_by_squares],
    ),
    ("inverse_transform_vector", &[rotation::<true>]),
    ("conj conjugate inverse", &[conjugate]),
    ("component_mul", &[|it, _| each(Op::Mul, it)]),
    ("scale", &[|it, _| each(Op::Mul, it)]),
    ("unscale component_div", &[|it, _| each(Op::Div, it)]),
    ("dot inner", &[dot]),
    ("cross perp perp_dot", &[cross]),
    (
        "length_squared norm_squared norm_sqr magnitude2 magnitude_squared square_length mag_sq",
        &[|it, order| Some(vec![squared(&only(it)?.terms, order)?])],
    ),
    (
        "length norm magnitude mag",
        &[modulus, |it, order| {
            Some(vec![length(&only(it)?.terms, order)?])
        }],
    ),
    (
        "distance_squared distance2",
        &[|it, order| Some(vec![squared(&difference(it)?, order)?])],
    ),
    (
        "distance distance_to metric_distance",
        &[|it, order| Some(vec![length(&difference(it)?, order)?])],
    ),
    (
        "normalize normalized new_normalize try_normalize normalize_or_zero try_new",
        &[direction::<false>, direction::<true>],
    ),
    ("lerp", &[mix::<false>, mix::<true>]),
    ("arg", &[argument]),
    ("exp", &[complex_exponential]),
    (
        "sum element_sum",
        &[|it, order| Some(vec![order.fold(Op::Add, &only(it)?.terms)?])],
    ),
    (
        "product element_product",
        &[|it, order| Some(vec![order.fold(Op::Mul, &only(it)?.terms)?])],
    ),
    (
        "max max_element",
        &[|it, order| Some(vec![order.fold(Op::Max, &only(it)?.terms)?])],
    ),
    (
        "min min_element",
        &[|it, order| Some(vec![order.fold(Op::Min, &only(it)?.terms)?])],
    ),
    ("mean", &[mean]),
    ("t transpose", &[transpose]),
];

impl<'s> Operand<'s> {
    fn complex(&self) -> Option<[Term<'s>; 2]> {
        self.layout.as_ref().filter(|it| it.is_complex())?;
        self.terms[..].try_into().ok()
    }

    fn quaternion(&self) -> Option<[Term<'s>; 4]> {
        self.layout.as_ref().filter(|it| it.is_quaternion)?;
        self.terms[..].try_into().ok()
    }

    /// The lanes that are printed together, or `across` those.
    fn lines(&self, across: bool) -> Option<Vec<Vec<Term<'s>>>> {
        let width = self.layout.as_ref()?.width;
        let line = |at: usize| self.terms[at..].iter().copied().step_by(width).collect();
        Some(match across {
            true => (0..width).map(line).collect(),
            false => self.terms.chunks(width).map(<[_]>::to_vec).collect(),
        })
    }

    fn is_matrix(&self) -> bool {
        (self.layout.as_ref()).is_some_and(|it| it.width < self.terms.len())
    }
}

fn only<'o, 's>(operands: &'o [Operand<'s>]) -> Option<&'o Operand<'s>> {
    operands.first().filter(|_| operands.len() == 1)
}

/// An operation on each lane, with a plain number standing for every lane.
pub fn each<'s>(op: Op, operands: &[Operand<'s>]) -> Terms<'s> {
    let count = operands.iter().map(|it| it.terms.len()).max()?;
    let fits = |it: &Operand<'s>| it.terms.len() == count || it.layout.is_none();
    (operands.len() == op.arity() && operands.iter().all(fits)).then_some(())?;
    let lane = |at: usize| {
        let terms = Vec::from_iter(operands.iter().map(|it| it.terms[at % it.terms.len()]));
        terms[0].apply(op, &terms[1..])
    };
    Some((0..count).map(lane).collect())
}

fn scaled<'s>(vector: &[Term<'s>], factor: Term<'s>) -> Vec<Term<'s>> {
    vector.iter().map(|&it| it * factor).collect()
}

fn added<'s>(a: &[Term<'s>], b: &[Term<'s>]) -> Vec<Term<'s>> {
    a.iter().zip(b).map(|(&a, &b)| a + b).collect()
}

fn crossed<'s>(a: &[Term<'s>], b: &[Term<'s>]) -> Terms<'s> {
    let minor = |i: usize, j: usize| a[i] * b[j] - a[j] * b[i];
    match (a.len(), b.len()) {
        (2, 2) => Some(vec![minor(0, 1)]),
        (3, 3) => Some(vec![minor(1, 2), minor(2, 0), minor(0, 1)]),
        _ => None,
    }
}

fn squared<'s>(vector: &[Term<'s>], order: Order) -> Option<Term<'s>> {
    order.dot(vector, vector)
}

pub fn length<'s>(vector: &[Term<'s>], order: Order) -> Option<Term<'s>> {
    Some(squared(vector, order)?.apply(Op::Sqrt, &[]))
}

fn difference<'s>(operands: &[Operand<'s>]) -> Terms<'s> {
    each(Op::Sub, operands)
}

fn dot<'s>(operands: &[Operand<'s>], order: Order) -> Terms<'s> {
    let [a, b] = operands else { return None };
    Some(vec![order.dot(&a.terms, &b.terms)?])
}

fn cross<'s>(operands: &[Operand<'s>], _: Order) -> Terms<'s> {
    let [a, b] = operands else { return None };
    crossed(&a.terms, &b.terms)
}

fn by_reciprocal<'s>(operands: &[Operand<'s>], _: Order) -> Terms<'s> {
    let [
        vector,
        Operand {
            terms,
            layout: None,
        },
    ] = operands
    else {
        return None;
    };
    // Where that is exact, it is the division that the code shows.
    let factor = terms[0].apply(Op::Recip, &[]);
    let (product, quotient) = (scaled(&vector.terms, factor), each(Op::Div, operands)?);
    let differs = |(a, b): (&Term<'s>, &Term<'s>)| a.value() != b.value();
    product
        .iter()
        .zip(&quotient)
        .any(differs)
        .then_some(product)
}

fn direction<'s, const BY_RECIPROCAL: bool>(operands: &[Operand<'s>], order: Order) -> Terms<'s> {
    let vector = &operands.first()?.terms;
    let length = length(vector, order)?;
    Some(match BY_RECIPROCAL {
        true => scaled(vector, length.apply(Op::Recip, &[])),
        false => vector.iter().map(|&it| it / length).collect(),
    })
}

fn mix<'s, const BY_DIFFERENCE: bool>(operands: &[Operand<'s>], _: Order) -> Terms<'s> {
    let [a, b, share] = operands else { return None };
    let (share, pairs) = (share.terms[0], a.terms.iter().zip(&b.terms));
    let lane = |(&a, &b): (&Term<'s>, &Term<'s>)| match BY_DIFFERENCE {
        true => a + (b - a) * share,
        false => a * (share.number(1.0) - share) + b * share,
    };
    Some(pairs.map(lane).collect())
}

fn mean<'s>(operands: &[Operand<'s>], order: Order) -> Terms<'s> {
    let terms = &only(operands)?.terms;
    let sum = order.fold(Op::Add, terms)?;
    Some(vec![sum / sum.number(terms.len() as f64)])
}

fn transpose<'s>(operands: &[Operand<'s>], _: Order) -> Terms<'s> {
    Some(only(operands)?.lines(true)?.concat())
}

/// Lists are taken to print their rows and other matrices their columns, or `CONVERSELY`.
fn matrix_product<'s, const CONVERSELY: bool>(operands: &[Operand<'s>], order: Order) -> Terms<'s> {
    let [a, b] = operands else { return None };
    (a.is_matrix() || b.is_matrix()).then_some(())?;
    let prints_rows = a.layout.as_ref()?.is_list != CONVERSELY;
    let rows = a.lines(a.is_matrix() && !prints_rows)?;
    let columns = b.lines(b.is_matrix() && prints_rows)?;
    let (outer, inner) = if prints_rows {
        (&rows, &columns)
    } else {
        (&columns, &rows)
    };
    let pairs = outer.iter().flat_map(|a| inner.iter().map(move |b| (a, b)));
    let is_small = outer.len() * inner.len() * rows[0].len() <= super::NODE_LIMIT / 8;
    is_small.then(|| pairs.map(|(a, b)| order.dot(a, b)).collect())?
}

/// A real number added to a complex one, or one taken from the other.
fn complex_shift<'s>(op: Op, operands: &[Operand<'s>]) -> Terms<'s> {
    let [a, b] = operands else { return None };
    match (a.complex(), b.complex(), &a.terms[..], &b.terms[..]) {
        (Some([re, im]), None, _, &[real]) => Some(vec![re.apply(op, &[real]), im]),
        (None, Some([re, im]), &[real], _) => Some(vec![
            real.apply(op, &[re]),
            if op == Op::Sub { -im } else { im },
        ]),
        _ => None,
    }
}

fn complex_product<'s>(operands: &[Operand<'s>], _: Order) -> Terms<'s> {
    let [z, w] = operands else { return None };
    let ([a, b], [c, d]) = (z.complex()?, w.complex()?);
    Some(vec![a * c - b * d, a * d + b * c])
}

fn complex_quotient<'s>(operands: &[Operand<'s>], _: Order) -> Terms<'s> {
    let [z, w] = operands else { return None };
    let [c, d] = w.complex()?;
    let square = c * c + d * d;
    Some(match (z.complex(), z.terms[0]) {
        (Some([a, b]), _) => vec![(a * c + b * d) / square, (b * c - a * d) / square],
        (None, a) => vec![a * c / square, -(a * d / square)],
    })
}

fn modulus<'s>(operands: &[Operand<'s>], _: Order) -> Terms<'s> {
    let [re, im] = only(operands)?.complex()?;
    Some(vec![re.apply(Op::Hypot, &[im])])
}

fn argument<'s>(operands: &[Operand<'s>], _: Order) -> Terms<'s> {
    let [re, im] = only(operands)?.complex()?;
    Some(vec![im.apply(Op::Atan2, &[re])])
}

fn complex_exponential<'s>(operands: &[Operand<'s>], _: Order) -> Terms<'s> {
    let [re, im] = only(operands)?.complex()?;
    let turn = [Op::Cos, Op::Sin].map(|op| im.apply(op, &[]));
    Some(scaled(&turn, re.apply(Op::Exp, &[])))
}

fn conjugate<'s>(operands: &[Operand<'s>], _: Order) -> Terms<'s> {
    let value = only(operands)?;
    let complex = value.complex().map(|[re, im]| vec![re, -im]);
    complex.or_else(|| value.quaternion().map(|[x, y, z, w]| vec![-x, -y, -z, w]))
}

fn quaternion_product<'s>(operands: &[Operand<'s>], order: Order) -> Terms<'s> {
    let [p, q] = operands else { return None };
    let ([a, b, c, d], [x, y, z, w]) = (p.quaternion()?, q.quaternion()?);
    let rows = [[x, w, z, -y], [y, -z, w, x], [z, y, -x, w], [w, -x, -y, -z]];
    rows.iter()
        .map(|row| order.dot(&[d, a, b, c], row))
        .collect()
}

/// A vector turned by a quaternion, or `BACK`, with two cross products.
fn rotation<'s, const BACK: bool>(operands: &[Operand<'s>], _: Order) -> Terms<'s> {
    let [q, v] = operands else { return None };
    let [x, y, z, w] = q.quaternion()?;
    let axis = if BACK { [-x, -y, -z] } else { [x, y, z] };
    let twice = scaled(&crossed(&axis, &v.terms)?, w.number(2.0));
    Some(added(
        &added(&scaled(&twice, w), &crossed(&axis, &twice)?),
        &v.terms,
    ))
}

/// The same with one cross product, which scales with the square of the quaternion's length.
fn rotation_by_squares<'s>(operands: &[Operand<'s>], order: Order) -> Terms<'s> {
    let [q, v] = operands else { return None };
    let ([x, y, z, w], v) = (q.quaternion()?, &v.terms);
    let (axis, two) = ([x, y, z], w.number(2.0));
    let kept = scaled(v, w * w - squared(&axis, order)?);
    let along = scaled(&axis, order.dot(v, &axis)? * two);
    Some(added(
        &added(&kept, &along),
        &scaled(&crossed(&axis, v)?, w * two),
    ))
}
