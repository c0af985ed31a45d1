//! A product whose factors overflow or vanish, though it, its root or its logarithm would not.
//!
//! ```text
//! rate.powf(k) * (-x).exp() / gamma(k)     (k * rate.ln() - x - ln_gamma(k)).exp()
//! ```
//!
//! Logarithms cost time and a few last digits, so the plain product stays where it is a normal number.

use ofp_core::engine::Cause;
use ofp_core::engine::printer::Precedence;
use ofp_syntax::shape;

use crate::index::name_of;
use crate::rewrite::Step;
use crate::rewrite::pattern::Identity;
use crate::rewrite::study::Study;
use crate::rewrite::term::{Head, Items, Term};

const REASON: &str = "use logarithms where the product overflows or vanishes.";

/// The logarithm of a factor that can be very large or small, in a form that is not.
fn logarithm(study: &Study<'_, '_>, factor: &Term) -> Option<Term> {
    const FORMS: [[&str; 2]; 5] = [
        ["a.exp()", "a"],
        ["a.powf(b)", "b * a.ln()"],
        ["a.powi(b)", "b.float() * a.ln()"],
        ["1 + a * a", "2 * a.hypot(1).ln()"],
        ["a * a + b * b", "2 * a.hypot(b).ln()"],
    ];
    if let Some(square) = factor.under("sqrt") {
        return Some(of_factors(study, square)? / Term::number(2.0));
    }
    let twin = factor.forms().find_map(|call| {
        let Head::Function(path) = &call.head else {
            return None;
        };
        let name = name_of(path);
        let twin = [format!("ln_{name}"), format!("l{name}")]
            .into_iter()
            .find(|it| study.source.may_call(it))?;
        Some(Term::new(
            Head::Function(format!("{}{twin}", path.strip_suffix(name)?)),
            call.operands.clone(),
        ))
    });
    twin.or_else(|| {
        FORMS
            .iter()
            .filter(|_| factor.terms(0).len() <= 2)
            .find_map(|[from, to]| Identity::new(from, to).apply(factor))
    })
}

/// The same function in logarithms, if the type has that: `ln_pdf` for `pdf`.
fn sibling(study: &Study<'_, '_>) -> Option<Term> {
    let signature = &study.source.located.home.item.sig;
    let name = format!("ln_{}", signature.ident);
    (study.source.body.file.text.contains(&format!("fn {name}(")) && study.source.may_call(&name))
        .then_some(())?;
    let arguments = Vec::from_iter(
        shape::parameter_names(signature)
            .into_iter()
            .map(|it| Term::code(it, [])),
    );
    let head = if signature.receiver().is_some() {
        Head::Method(name)
    } else {
        Head::Function(name)
    };
    Some(Term::new(head, arguments).dot("exp", &[]))
}

/// The product as the exponential of a sum, if at least two factors have logarithms.
fn in_logarithms(study: &Study<'_, '_>, term: &Term) -> Option<Term> {
    let (mut plain, mut logarithms) = (Items::new(), Items::new());
    for (divides, factor) in term.factors(1) {
        match logarithm(study, &factor) {
            Some(it) => logarithms.push((divides, it)),
            None => plain.push((divides, factor)),
        }
    }
    (logarithms.len() > 1).then_some(())?;
    plain.push((false, Term::sum(logarithms).dot("exp", &[])));
    Some(Term::product(plain))
}

/// `then` of the product where that is normal, and otherwise `instead`.
fn guarded(product: &Term, then: impl Fn(&Term) -> Term, instead: Term) -> Term {
    let product = product.named("product");
    Term::choice(product.dot("is_normal", &[]), then(&product), instead)
}

/// The logarithm of a product as a sum, if some factor can be very large or small.
fn of_factors(study: &Study<'_, '_>, product: &Term) -> Option<Term> {
    let factors = product.factors(0);
    let each = |(divides, it): &(bool, Term)| {
        (
            *divides,
            logarithm(study, it).unwrap_or_else(|| it.dot("ln", &[])),
        )
    };
    factors
        .iter()
        .any(|it| logarithm(study, &it.1).is_some())
        .then(|| Term::sum(factors.iter().map(each).collect()))
}

/// A root of the product of many items, or the logarithm of that of another crate's array. A loop
/// that ends in a logarithm has a cure of its own, which rounds less.
fn of_items(term: &Term, item: &str) -> Option<Term> {
    let (product, power) = term
        .call(|name| name == "powf" || name == "ln")?
        .split_first()?;
    let is_read_again =
        |items: &Term| !power.is_empty() && items.under("iter").is_some_and(Term::is_name);
    let sum = match product.call(|name| name == "product" || name == "fold")? {
        [array] if array.is_name() && array.meaning.is_none() => Term::code(
            format!("#0.iter().map(|x| {item}.ln()).sum::<#F>()"),
            [array.clone()],
        ),
        [items] if is_read_again(items) => Term::code(
            format!("#0.map(|x| {item}.ln()).sum::<#F>()"),
            [items.clone()],
        ),
        [items, start, _] if is_read_again(items) && start.value() == Some(1.0) => Term::code(
            format!("#0.fold(#1, |sum, x| sum + {item}.ln())"),
            [items.clone(), Term::number(0.0)],
        ),
        _ => return None,
    };
    Some(match power {
        [power] => {
            let factors = if power.is_name() {
                vec![(false, power.clone())]
            } else {
                power.factors(0)
            };
            let scaled = Term::product([vec![(false, sum)], factors].concat());
            guarded(
                product,
                |it| it.dot("powf", std::slice::from_ref(power)),
                scaled.dot("exp", &[]),
            )
        }
        _ => guarded(product, |it| it.dot("ln", &[]), sum),
    })
}

/// The steps, the plainest first.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    if !study.has_cause(&[Cause::Overflow, Cause::Underflow]) {
        return Vec::new();
    }
    let (name, mut steps) = ("value", Vec::new());
    steps.extend(
        ["x", "x.abs()"]
            .iter()
            .filter_map(|item| study.step(name, REASON, |term| of_items(term, item))),
    );
    let as_a_sum = |term: &Term| of_factors(study, term.under("ln")?);
    steps.extend(study.step(
        "logarithm",
        "add logarithms, since the product can overflow or vanish.",
        as_a_sum,
    ));
    let or_a_sum = |term: &Term| {
        Some(guarded(
            term.under("ln")?,
            |it| it.dot("ln", &[]),
            as_a_sum(term)?,
        ))
    };
    steps.extend(study.step("logarithm", REASON, or_a_sum));
    let sibling = sibling(study);
    // The sibling gives the function's result, so it can stand for nothing less.
    let is_result = |term: &Term| {
        term.site
            .is_some_and(|site| study.source.body.needed(site) == Precedence::Loose)
    };
    let instead = |term: &Term| {
        in_logarithms(study, term)
            .map(|own| sibling.clone().filter(|_| is_result(term)).unwrap_or(own))
    };
    steps.extend(study.outer_step(name, REASON, |term| {
        Some(guarded(term, Term::clone, instead(term)?))
    }));
    // A factor that is subnormal has lost its digits, though the product is normal.
    steps.extend(study.outer_step(
        name,
        "use logarithms, since the factors can overflow or vanish.",
        instead,
    ));
    steps
}
