//! An expression that remembers how the user wrote it, and what its names stand for.

use std::ops::{Add, Deref, Div, Mul, Neg, Sub};
use std::sync::Arc;

use ofp_core::model::SiteId;

/// What a term does with its operands.
#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    /// A constant, however it is spelled.
    Number(f64),
    /// A name, or any other code as tight as one. `#0` and so on stand for the operands, `#{0}`
    /// for one in a block with its own `let`s, and `#F` for the float type.
    Code(String),
    /// An infix operator.
    Operator(&'static str),
    /// `-` or `&`.
    Prefix(char),
    /// A method, with the receiver as its first operand.
    Method(String),
    /// A function, by its path.
    Function(String),
    /// A cast to this type; to the function's own float type if it is empty.
    Cast(String),
    /// A condition and two values.
    If,
    /// Its operand, which gets a `let` with a name like this.
    Let(String),
}

/// One node of a term.
#[derive(Clone, Debug)]
pub struct Node {
    /// What it does.
    pub head: Head,
    /// What it does that with.
    pub operands: Vec<Term>,
    /// Where the user wrote it. Their text is then what is printed.
    pub site: Option<SiteId>,
    /// What it stands for, if it is a variable, a thin callee or a field that is computed once.
    pub meaning: Option<Term>,
    /// Equal for terms that differ only in names and in the order of sums and products.
    key: String,
}

/// An expression. Terms are equal if they are over the reals, as far as their form shows.
#[derive(Clone, Debug)]
pub struct Term(Arc<Node>);

/// The items of a sum or a product, each with whether it is subtracted or divided by.
pub type Items = Vec<(bool, Term)>;

/// A depth at which every name is looked through.
pub const DEEP: usize = 9;

impl Deref for Term {
    type Target = Node;
    fn deref(&self) -> &Node {
        &self.0
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Term {
    /// A term as it is given, with nothing simplified.
    pub fn new(head: Head, operands: impl Into<Vec<Self>>) -> Self {
        let mut node = Node {
            head,
            operands: operands.into(),
            site: None,
            meaning: None,
            key: String::new(),
        };
        node.key = Self(node.clone().into()).own_key();
        Self(node.into())
    }

    fn own_key(&self) -> String {
        let sorted = |mark: char, items: Items| {
            let mut keys = Vec::from_iter(
                items
                    .iter()
                    .map(|(is, it)| format!("{}{}", u8::from(*is), it.key)),
            );
            keys.sort();
            format!("{mark}[{}]", keys.join(","))
        };
        match (&self.head, self.value()) {
            (_, Some(value)) => value.to_string(),
            (Head::Operator("+" | "-") | Head::Prefix('-'), _) => sorted('+', self.terms(DEEP)),
            (Head::Operator("*" | "/"), _) => sorted('*', self.factors(DEEP)),
            (Head::Let(_) | Head::Prefix(_), _) => self.operands[0].key.clone(),
            (head, _) => {
                let keys = Vec::from_iter(self.operands.iter().map(|it| it.key.as_str()));
                format!("{head:?}({})", keys.join(","))
            }
        }
    }

    /// A constant.
    pub fn number(value: f64) -> Self {
        Self::new(Head::Number(value + 0.0), [])
    }

    /// Code with these operands in its holes.
    pub fn code(text: impl Into<String>, operands: impl Into<Vec<Self>>) -> Self {
        Self::new(Head::Code(text.into()), operands)
    }

    /// `if condition { then } else { otherwise }`.
    pub fn choice(condition: Self, then: Self, otherwise: Self) -> Self {
        Self::new(Head::If, [condition, then, otherwise])
    }

    /// With a method called on it.
    pub fn dot(&self, name: &str, arguments: &[Self]) -> Self {
        Self::new(
            Head::Method(name.into()),
            [std::slice::from_ref(self), arguments].concat(),
        )
    }

    /// With an operator and another term after it.
    pub fn infix(&self, symbol: &'static str, other: &Self) -> Self {
        Self::new(Head::Operator(symbol), [self.clone(), other.clone()])
    }

    /// With a `let` of its own, unless it is a name already.
    pub fn named(&self, name: &str) -> Self {
        match self.is_name() || self.unsigned().is_some_and(|it| it.is_name()) {
            true => self.clone(),
            false => Self::new(Head::Let(name.into()), [self.clone()]),
        }
    }

    /// As written at a site.
    pub fn at(&self, site: Option<SiteId>) -> Self {
        Self(
            Node {
                site,
                ..Node::clone(self)
            }
            .into(),
        )
    }

    /// Standing for another term. One that is too long to be read as a whole stays a name.
    pub fn standing_for(&self, meaning: Option<Self>) -> Self {
        const LONGEST_KEY: usize = 4000;
        match meaning.filter(|it| it.key.len() <= LONGEST_KEY) {
            Some(it) => Self(
                Node {
                    key: it.key.clone(),
                    meaning: Some(it),
                    ..Node::clone(self)
                }
                .into(),
            ),
            None => self.clone(),
        }
    }

    /// Whether it is a variable or a field of one.
    pub fn is_name(&self) -> bool {
        let is_plain = |text: &str| {
            text.chars()
                .all(|c| c.is_alphanumeric() || "_.#$:".contains(c))
        };
        matches!(&self.head, Head::Let(_))
            || matches!(&self.head, Head::Code(text) if is_plain(text))
                && self.operands.iter().all(Self::is_name)
    }

    /// It, and then whatever it stands for in turn.
    pub fn forms(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |it| it.meaning.as_ref())
    }

    /// What it comes to when every name for it is looked through.
    pub fn open(&self) -> &Self {
        self.forms().last().unwrap_or(self)
    }

    /// Its value, if it is arithmetic on constants.
    pub fn value(&self) -> Option<f64> {
        let open = self.open();
        let of = |at: usize| open.operands[at].value();
        match open.head {
            Head::Number(value) => Some(value),
            Head::Prefix('-') => Some(0.0 - of(0)?),
            Head::Operator("+") => Some(of(0)? + of(1)?),
            Head::Operator("-") => Some(of(0)? - of(1)?),
            Head::Operator("*") => Some(of(0)? * of(1)?),
            Head::Operator("/") => Some(of(0)? / of(1)?),
            _ => None,
        }
    }

    /// The operands, if it is a call of a method that passes the test.
    pub fn call(&self, is_it: impl Fn(&str) -> bool) -> Option<&[Self]> {
        let call = self
            .forms()
            .find(|it| matches!(&it.head, Head::Method(name) if is_it(name)));
        call.map(|it| &it.operands[..])
    }

    /// The receiver, if it is a call of this method.
    pub fn under(&self, method: &str) -> Option<&Self> {
        self.call(|name| name == method)?.first()
    }

    /// The two operands, if it is this operation.
    pub fn sides(&self, symbol: &'static str) -> Option<[&Self; 2]> {
        let open = self.open();
        (open.head == Head::Operator(symbol)).then(|| [&open.operands[0], &open.operands[1]])
    }

    /// Without a `&` before it.
    pub fn unborrowed(&self) -> &Self {
        if self.head == Head::Prefix('&') {
            &self.operands[0]
        } else {
            self
        }
    }

    /// Without any clamp to ±1 around it.
    pub fn unclamped(&self) -> &Self {
        let is_one = |it: &Self| it.value().map(f64::abs) == Some(1.0);
        match self.call(|name| ["clamp", "min", "max"].contains(&name)) {
            Some([inner, bounds @ ..]) if bounds.iter().all(is_one) => inner.unclamped(),
            _ => self,
        }
    }

    /// What it is the square of, if its form shows that.
    pub fn root(&self) -> Option<Self> {
        if let Some([base, power]) = self.call(|name| name == "powi" || name == "powf") {
            return (power.value() == Some(2.0)).then(|| base.clone());
        }
        match self.sides("*")? {
            [left, right] if left == right => Some(left.clone()),
            _ => None,
        }
    }

    /// The first that passes a test, of it and all that it is computed from.
    pub fn find(&self, is_it: &dyn Fn(&Self) -> bool) -> Option<&Self> {
        let mut inner = self.operands.iter().chain(&self.meaning);
        is_it(self)
            .then_some(self)
            .or_else(|| inner.find_map(|it| it.find(is_it)))
    }

    /// Whether there is one.
    pub fn has(&self, is_it: &dyn Fn(&Self) -> bool) -> bool {
        self.find(is_it).is_some()
    }

    /// With another term wherever one stands among its operands, or among theirs.
    pub fn replaced(&self, old: &Self, new: &Self) -> Self {
        match self {
            _ if self == old && self.head != Head::Prefix('&') => new.clone(),
            _ if !self.operands.iter().any(|it| it.has(&|it| it == old)) => self.clone(),
            _ => self.with(
                self.operands
                    .iter()
                    .map(|it| it.replaced(old, new))
                    .collect(),
            ),
        }
    }

    /// Whether it is computed from the expression at a site.
    pub fn has_site(&self, site: SiteId) -> bool {
        self.has(&|it| it.site == Some(site))
    }

    /// What it adds and subtracts. Brackets and names are opened `depth` deep.
    pub fn terms(&self, depth: usize) -> Items {
        self.open().items(["+", "-"], depth)
    }

    /// What it multiplies and divides by, likewise. A sign is the factor -1.
    pub fn factors(&self, depth: usize) -> Items {
        self.open().items(["*", "/"], depth)
    }

    fn items(&self, [with, against]: [&'static str; 2], depth: usize) -> Items {
        let inner = |it: &Self, cost: usize, is_against: bool| {
            let cost = cost.max(usize::from(it.meaning.is_some()));
            let items = depth.checked_sub(cost).filter(|_| it.value().is_none());
            let items = items.map(|left| it.open().items([with, against], left));
            let is_opened = |items: &Items| items.len() > 1 || items[0].0;
            let items = items
                .filter(is_opened)
                .unwrap_or_else(|| vec![(false, it.clone())]);
            items
                .into_iter()
                .map(move |(is, it)| (is != is_against, it))
        };
        match (&self.head, &self.operands[..]) {
            (Head::Operator(symbol), [left, right]) if [with, against].contains(symbol) => {
                inner(left, 0, false)
                    .chain(inner(right, 1, *symbol == against))
                    .collect()
            }
            (Head::Prefix('-'), [only]) if with == "+" => inner(only, 0, true).collect(),
            (Head::Prefix('-'), [only]) => [(false, Self::number(-1.0))]
                .into_iter()
                .chain(inner(only, 0, false))
                .collect(),
            _ => vec![(false, self.clone())],
        }
    }

    /// The sum of some items, starting with one that is added.
    pub fn sum(mut items: Items) -> Self {
        let first = items.iter().position(|it| !it.0).map_or(0, |at| at + 1);
        items[..first].rotate_right(first.min(1));
        let step = |sum: Self, (is_taken, it)| if is_taken { sum - it } else { sum + it };
        items.into_iter().fold(Self::number(0.0), step)
    }

    /// The product of some items, with its divisions last.
    pub fn product(mut items: Items) -> Self {
        items.sort_by_key(|it| it.0);
        let step = |product: Self, (divides, it)| if divides { product / it } else { product * it };
        items.into_iter().fold(Self::number(1.0), step)
    }

    /// What it is the negative of, if it is written with a sign in front.
    pub fn unsigned(&self) -> Option<Self> {
        match (&self.head, &self.operands[..]) {
            (Head::Number(value), _) => (*value < 0.0).then(|| Self::number(-value)),
            (Head::Prefix('-'), [only]) => Some(only.clone()),
            (Head::Operator(symbol @ ("*" | "/")), [left, right]) => {
                Some(left.unsigned()?.infix(symbol, right))
            }
            _ => None,
        }
    }

    /// An integer as a float.
    pub fn float(&self) -> Self {
        match (&self.head, &self.operands[..]) {
            (Head::Number(value), _) => Self::number(*value),
            (Head::Prefix('-'), [only]) => -only.float(),
            (Head::Cast(ty), [only]) if ty == "i32" => only.float(),
            (Head::Function(path), [only]) if path == "i32::from" => only.float(),
            _ => Self::new(Head::Cast(String::new()), [self.clone()]),
        }
    }

    /// The same operation on other operands, with trivial arithmetic done.
    pub fn with(&self, operands: Vec<Self>) -> Self {
        let operand = |at: usize| operands[at].clone();
        match self.head {
            Head::Operator("+") => operand(0) + operand(1),
            Head::Operator("-") => operand(0) - operand(1),
            Head::Operator("*") => operand(0) * operand(1),
            Head::Operator("/") => operand(0) / operand(1),
            Head::Prefix('-') => -operand(0),
            Head::Let(ref name) => operand(0).named(name),
            _ => Self::new(self.head.clone(), operands),
        }
    }
}

impl Neg for Term {
    type Output = Self;
    fn neg(self) -> Self {
        match (self.unsigned(), &self.head, &self.operands[..]) {
            (Some(positive), ..) => positive,
            (_, Head::Number(value), _) => Self::number(-value),
            (_, Head::Operator("-"), [left, right]) => right.infix("-", left),
            (_, Head::Operator(symbol @ ("*" | "/")), [left, right]) => {
                (-left.clone()).infix(symbol, right)
            }
            (_, Head::If, [condition, then, otherwise]) => {
                Self::choice(condition.clone(), -then.clone(), -otherwise.clone())
            }
            _ => Self::new(Head::Prefix('-'), [self]),
        }
    }
}

impl Add for Term {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        match (self.value(), other.value(), other.unsigned()) {
            (Some(0.0), ..) => other,
            (_, Some(0.0), _) => self,
            (Some(a), Some(b), _) => Self::number(a + b),
            (.., Some(taken)) => self - taken,
            _ => self.infix("+", &other),
        }
    }
}

impl Sub for Term {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        match (self.value(), other.value(), other.unsigned()) {
            _ if self == other => Self::number(0.0),
            (Some(0.0), ..) => -other,
            (_, Some(0.0), _) => self,
            (Some(a), Some(b), _) => Self::number(a - b),
            (.., Some(added)) => self + added,
            _ => self.infix("-", &other),
        }
    }
}

impl Mul for Term {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        match (self.value(), other.value()) {
            (Some(0.0), _) | (_, Some(0.0)) => Self::number(0.0),
            (Some(1.0), _) => other,
            (_, Some(1.0)) => self,
            (Some(-1.0), _) => -other,
            (_, Some(-1.0)) => -self,
            (Some(a), Some(b)) => Self::number(a * b),
            _ => self.infix("*", &other),
        }
    }
}

impl Div for Term {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        match (self.value(), other.value(), other.unsigned()) {
            (Some(0.0), ..) | (_, Some(1.0), _) => self,
            (.., Some(positive)) => -self / positive,
            _ => self.infix("/", &other),
        }
    }
}

#[cfg(test)]
pub mod tests {
    use ofp_core::model::Op;

    use super::*;

    /// The value of a formula whose variables are single letters.
    fn evaluate(term: &Term, letters: &[f64]) -> f64 {
        let all = Vec::from_iter(term.operands.iter().map(|it| evaluate(it, letters)));
        let truth = |holds: bool| f64::from(u8::from(holds));
        match (&term.head, &all[..]) {
            (Head::Number(value), _) => *value,
            (Head::Code(name), _) if name == "n" || name == "k" => 3.0,
            (Head::Code(name), _) => letters[usize::from(name.as_bytes()[0] - b'a')],
            (Head::Operator("<"), [a, b]) | (Head::Operator(">"), [b, a]) => truth(a < b),
            (Head::Operator("=="), [a, b]) => truth(a == b),
            (Head::Operator("+" | "||"), [a, b]) => a + b,
            (Head::Operator("-"), [a, b]) => a - b,
            (Head::Operator("*" | "&&"), [a, b]) => a * b,
            (Head::Operator("/"), [a, b]) => a / b,
            (Head::Prefix('-'), [a]) => -a,
            (Head::Let(_) | Head::Cast(_), [a]) => *a,
            (Head::If, [holds, a, b]) => *if *holds != 0.0 { a } else { b },
            // Any odd function will do.
            (Head::Function(name), [a]) => {
                if name == "erf" {
                    a.tanh()
                } else {
                    1.0 - a.tanh()
                }
            }
            (Head::Method(name), [a]) if name == "is_normal" => truth(a.is_normal()),
            (Head::Method(name), _) => Op::from_method(name)
                .unwrap()
                .apply([0, 1, 2].map(|at| all[at % all.len()])),
            other => panic!("{other:?}"),
        }
    }

    /// Compares two formulas at seeded points, at which neither loses many digits.
    pub fn assert_equal_over_the_reals(old: &Term, new: &Term) {
        let mut rng = fastrand::Rng::with_seed(1);
        for size in [0.005, 0.9, 3.0].repeat(100) {
            let letters = [(); 26].map(|()| size * (2.0 * rng.f64() - 1.0));
            let [was, is] = [old, new].map(|it| evaluate(it, &letters));
            assert!(
                !was.is_finite() || (was - is).abs() < 1e-9 * was.abs().max(1.0),
                "{}: {was} became {is}",
                old.key
            );
        }
    }
}
