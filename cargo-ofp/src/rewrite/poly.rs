//! Terms multiplied out, as far as a rule needs, so that it can see what cancels.

use super::term::{Head, Term};

/// More would be no help to a reader.
const MOST_MONOMIALS: usize = 24;

/// A coefficient, and a power of each factor.
#[derive(Clone)]
pub struct Monomial(pub f64, pub Vec<(Term, i32)>);

impl Monomial {
    /// Times a power of a factor.
    pub fn times(&self, factor: &Term, power: i32) -> Self {
        let mut factors = self.1.clone();
        match factors.iter_mut().find(|it| it.0 == *factor) {
            Some(known) => known.1 += power,
            None => factors.push((factor.clone(), power)),
        }
        factors.retain(|it| it.1 != 0);
        Self(self.0, factors)
    }

    /// Times another, or with a `power` of -1 divided by it.
    pub fn by(&self, other: &Self, power: i32) -> Self {
        let start = Self(self.0 * other.0.powi(power), self.1.clone());
        other
            .1
            .iter()
            .fold(start, |all, (it, own)| all.times(it, own * power))
    }

    /// Whether the two differ in their coefficients alone.
    pub fn is_like(&self, other: &Self) -> bool {
        self.by(other, -1).1.is_empty()
    }

    /// Whether the two add up to zero.
    pub fn cancels(&self, other: &Self) -> bool {
        self.0 == -other.0 && self.is_like(other)
    }

    /// As a term.
    pub fn term(&self) -> Term {
        let power = |(it, power): &(Term, i32)| match power.abs() {
            1 => (*power < 0, it.clone()),
            size => (*power < 0, it.dot("powi", &[Term::number(size.into())])),
        };
        Term::product(
            [(false, Term::number(self.0))]
                .into_iter()
                .chain(self.1.iter().map(power))
                .collect(),
        )
    }
}

/// A sum of monomials.
#[derive(Clone, Default)]
pub struct Poly(pub Vec<Monomial>);

impl Poly {
    /// A term multiplied out. Names and bracketed sums stay whole unless they hold a factor that is
    /// `wanted`, and those stay whole themselves.
    pub fn of(term: &Term, wanted: &dyn Fn(&Term) -> bool) -> Option<Self> {
        let whole = || Some(Self(vec![Monomial(1.0, vec![(term.clone(), 1)])]));
        let (open, of) = (term.open(), |it: &Term| Self::of(it, wanted));
        let is_product = term.meaning.is_none()
            && (term.root().is_some()
                || matches!(term.head, Head::Operator("*") | Head::Prefix('-')));
        match (&open.head, &open.operands[..]) {
            _ if let Some(value) = term
                .value()
                .filter(|it| it.abs() <= 64.0 && (it * 4.0).fract() == 0.0) =>
            {
                Some(Self::default().plus(Monomial(value, Vec::new())))
            }
            _ if term.forms().any(wanted) || !is_product && !term.has(wanted) => whole(),
            (Head::Operator("+"), [left, right]) => Some(of(left)?.add(&of(right)?, 1.0)),
            (Head::Operator("-"), [left, right]) => Some(of(left)?.add(&of(right)?, -1.0)),
            (Head::Prefix('-'), [only]) => Some(Self::default().add(&of(only)?, -1.0)),
            (Head::Operator("*"), [left, right]) => of(left)?.mul(&of(right)?),
            (Head::Operator("/"), [left, right]) => {
                of(left)?.mul(&Self(vec![Monomial(1.0, vec![(right.clone(), -1)])]))
            }
            _ if let Some(base) = term.root().as_ref().and_then(of) => base.mul(&base),
            _ => whole(),
        }
    }

    /// With one more monomial.
    pub fn plus(mut self, new: Monomial) -> Self {
        match self.0.iter_mut().find(|it| it.is_like(&new)) {
            Some(like) => like.0 += new.0,
            None => self.0.push(new),
        }
        self.0.retain(|it| it.0 != 0.0);
        self
    }

    /// With a multiple of another added.
    pub fn add(self, other: &Self, times: f64) -> Self {
        other.0.iter().fold(self, |sum, it| {
            sum.plus(Monomial(times * it.0, it.1.clone()))
        })
    }

    /// Times another, unless that is too long.
    pub fn mul(&self, other: &Self) -> Option<Self> {
        let pairs = self
            .0
            .iter()
            .flat_map(|a| other.0.iter().map(|b| a.by(b, 1)));
        (self.0.len() * other.0.len() <= MOST_MONOMIALS)
            .then(|| pairs.fold(Self::default(), Self::plus))
    }

    /// With each pair of monomials that `merge` makes one of replaced; `None` if there is no such pair.
    pub fn merged(
        mut self,
        merge: &dyn Fn(&Monomial, &Monomial) -> Option<Monomial>,
    ) -> Option<Self> {
        let all = 0..self.0.len();
        let mut pairs = all
            .clone()
            .flat_map(|a| all.clone().map(move |b| (a, b)))
            .filter(|(a, b)| a != b);
        let (a, b, one) = pairs.find_map(|(a, b)| Some((a, b, merge(&self.0[a], &self.0[b])?)))?;
        self.0[a] = one;
        self.0.remove(b);
        Some(self.clone().merged(merge).unwrap_or(self))
    }

    /// As a term, with what all of its monomials share in front.
    pub fn term(&self) -> Term {
        let (first, others) = match &self.0[..] {
            [] => return Term::number(0.0),
            [only] => return only.term(),
            [first, others @ ..] => (first, others),
        };
        let is_shared = |own: &&(Term, i32)| others.iter().all(|it| it.1.contains(own));
        let size = Some(first.0.abs()).filter(|size| others.iter().all(|it| it.0.abs() == *size));
        let shared = Monomial(
            size.unwrap_or(1.0),
            first.1.iter().filter(is_shared).cloned().collect(),
        );
        let item = |it: &Monomial| {
            (
                it.0 < 0.0,
                Monomial(it.0.abs(), it.1.clone()).by(&shared, -1).term(),
            )
        };
        shared
            .times(&Term::sum(self.0.iter().map(item).collect()), 1)
            .term()
    }
}

#[cfg(test)]
mod tests {
    use super::super::parse::formula;
    use super::*;

    #[test]
    fn what_cancels_goes_and_what_is_shared_comes_out() {
        let collected = |text| {
            Poly::of(&formula(text), &|it| *it == formula("x"))
                .unwrap()
                .term()
        };
        assert_eq!(
            collected("(x + a) * (x - a) - x * x"),
            formula("-a.powi(2)")
        );
        assert_eq!(
            collected("4 * x * (p + q) - 4 * x * r"),
            formula("4 * x * (p + q - r)")
        );
    }
}
