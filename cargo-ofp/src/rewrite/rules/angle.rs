//! The angle between two vectors by `acos`, which loses half of the digits near 0 and π, and is NaN
//! when their dot product rounds past 1.
//!
//! ```text
//! a.normalize().dot(b.normalize()).acos()     a.cross(b).length().atan2(a.dot(b))
//! ```
//!
//! Where there is no cross product, the angle is twice that of the triangle with the sides `u - v`
//! and `u + v`.

use crate::rewrite::Step;
use crate::rewrite::study::Study;
use crate::rewrite::term::{DEEP, Head, Term};

const REASON: &str = "`acos` would lose small angles, and be NaN on rounding past 1.";
/// What vector types call their length.
const LENGTHS: [&str; 5] = ["length", "norm", "magnitude", "mag", "hypot"];

/// A dot product.
pub struct Dot {
    /// Its vectors.
    pub of: [Term; 2],
    is_lent: bool,
}

impl Dot {
    /// The dot product that a term is. A squared length is one too.
    pub fn of(term: &Term) -> Option<Self> {
        let is_square = |name: &str| {
            LENGTHS.iter().any(|it| {
                name.strip_prefix(it)
                    .is_some_and(|it| ["_squared", "_sq", "2"].contains(&it))
            })
        };
        match term.call(|name| name == "dot" || is_square(name))? {
            [only] => Some(Self {
                of: [only.clone(), only.clone()],
                is_lent: false,
            }),
            [a, b] => Some(Self {
                of: [a.clone(), b.unborrowed().clone()],
                is_lent: b.head == Head::Prefix('&'),
            }),
            _ => None,
        }
    }

    /// A method of two vectors, called as this product is.
    pub fn alike(&self, method: &str, [a, b]: [&Term; 2]) -> Term {
        a.dot(
            method,
            &[if self.is_lent {
                Term::new(Head::Prefix('&'), [b.clone()])
            } else {
                b.clone()
            }],
        )
    }
}

/// The cosine of the angle between two vectors.
struct Cosine {
    dot: Dot,
    /// The vectors before they were normalised or divided by, if the code shows that they were.
    raw: Option<[Term; 2]>,
    /// Whether the product is of vectors of length 1.
    is_of_units: bool,
    /// Whether its sign is dropped.
    is_folded: bool,
}

impl Cosine {
    fn under_acos(term: &Term) -> Option<Self> {
        let cosine = term.under("acos")?.unclamped();
        let (is_folded, cosine) = cosine
            .under("abs")
            .map_or((false, cosine), |it| (true, it.unclamped()));
        if let Some(dot) = Dot::of(cosine) {
            let raw = dot.of.each_ref().map(|it| {
                it.call(|name| name.starts_with("normal"))
                    .map(|it| it[0].clone())
            });
            let raw = raw[0].clone().zip(raw[1].clone()).map(<[Term; 2]>::from);
            return Some(Self {
                dot,
                raw,
                is_of_units: true,
                is_folded,
            });
        }
        let [above, below] = cosine.sides("/")?;
        let dot = Dot::of(above).or_else(|| Dot::of(&cosine.factors(DEEP).first()?.1))?;
        let raw = dot
            .of
            .iter()
            .any(|vector| below.has(&|it| it == vector))
            .then(|| dot.of.clone());
        raw.is_some().then_some(Self {
            dot,
            raw,
            is_of_units: false,
            is_folded,
        })
    }

    /// By a product that measures the sine, and the method that gives its size.
    fn by_sine(&self, product: &str, size: &str) -> Option<Term> {
        let vectors = self.raw.as_ref()?.each_ref();
        let dot = self.dot.alike("dot", vectors);
        let dot = if self.is_folded {
            dot.dot("abs", &[])
        } else {
            dot
        };
        Some(
            self.dot
                .alike(product, vectors)
                .dot(size, &[])
                .dot("atan2", &[dot]),
        )
    }

    fn by_half(&self, length: &str, names: [&str; 2]) -> Option<Term> {
        let size = |it: Term| it.dot(length, &[]);
        let unit = |it: &Term| {
            if self.is_of_units {
                it.clone()
            } else {
                it.clone() / size(it.clone())
            }
        };
        let [u, v] = [0, 1].map(|at| unit(&self.dot.of[at]).named(names[at]));
        let [mut gap, mut sum] = [size(u.infix("-", &v)), size(u.infix("+", &v))];
        if self.is_folded {
            let [apart, together] = [gap.named("gap"), sum.named("sum")];
            [gap, sum] = ["min", "max"].map(|it| apart.dot(it, std::slice::from_ref(&together)));
        }
        Some(Term::number(2.0) * gap.dot("atan2", &[sum]))
    }
}

/// The forms of the angle, each with the names that the vector type may have.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    let Some(found) = study
        .targets
        .iter()
        .find_map(|it| Cosine::under_acos(&it.1))
    else {
        return Vec::new();
    };
    let (source, mut lengths) = (study.source, LENGTHS.to_vec());
    let methods = &source.body.file.words().methods;
    let usual = if found.dot.is_lent { "norm" } else { "length" };
    lengths.sort_by_key(|it| {
        (
            !source.calls(it),
            !methods.contains(*it),
            !source.package_has(it),
            *it != usual,
        )
    });
    let step = |form: &dyn Fn(Cosine) -> Option<Term>| {
        study.step("angle", REASON, |term| form(Cosine::under_acos(term)?))
    };
    let in_a_plane = if source.package_has("cross") && !source.package_has("perp_dot") {
        "cross"
    } else {
        "perp_dot"
    };
    let is_free = |names: &[&str; 2]| !names.iter().any(|it| source.body.is_taken(it));
    let names = [["u", "v"], ["a", "b"]]
        .into_iter()
        .find(is_free)
        .unwrap_or(["from", "to"]);
    let steps = [
        step(&|it| it.by_sine("cross", lengths[0])),
        step(&|it| it.by_sine(in_a_plane, "abs")),
        step(&|it| it.by_half(lengths[0], names)),
        step(&|it| it.by_half(lengths[1], names)),
    ];
    steps.into_iter().flatten().collect()
}
