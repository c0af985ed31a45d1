//! Finds a formula in a term, whatever the order of its sums and products and whatever is named.
//!
//! A pattern's variables are single letters. The last in a sum or a product takes all that is left.

use super::parse::formula;
use super::term::{DEEP, Head, Items, Term};

/// How far names and brackets are opened, the least first, so that most of them stay.
const DEPTHS: [usize; 3] = [0, 1, DEEP];
/// Longer sums and products have too many orders to try.
const MOST_ITEMS: usize = 8;
/// With more items beside a formula, putting it together would reorder too much of the user's.
const MOST_OTHERS: usize = 2;
/// Where the call that a pattern's function matched is kept among its variables.
const CALLED: &str = "called";

/// What a pattern's variables stand for.
#[derive(Clone, Default)]
pub struct Bindings(Vec<(String, Term)>);

fn variable(pattern: &Term) -> Option<&str> {
    match &pattern.head {
        Head::Code(name) if name.len() == 1 || name == "old" => Some(name),
        _ => None,
    }
}

/// A sum or a product.
#[derive(Clone, Copy, PartialEq)]
enum Chain {
    Sum,
    Product,
}

impl Chain {
    fn of(pattern: &Term) -> Option<Self> {
        match pattern.head {
            Head::Operator("+" | "-") | Head::Prefix('-') => Some(Self::Sum),
            Head::Operator("*" | "/") => Some(Self::Product),
            _ => None,
        }
    }

    fn items(self, term: &Term, depth: usize) -> Items {
        let items = if self == Self::Sum {
            term.terms(depth)
        } else {
            term.factors(depth)
        };
        match &items[..] {
            [(false, _)] => vec![(false, term.clone())],
            _ => items,
        }
    }

    fn joined(self, items: Items) -> Term {
        if self == Self::Sum {
            Term::sum(items)
        } else {
            Term::product(items)
        }
    }
}

fn flipped(items: &[(bool, Term)], by: bool) -> Items {
    items
        .iter()
        .map(|(is, it)| (*is != by, it.clone()))
        .collect()
}

impl Bindings {
    /// What a variable stands for.
    pub fn get(&self, name: &str) -> Option<&Term> {
        self.0.iter().find(|it| it.0 == name).map(|it| &it.1)
    }

    fn bind(&self, name: &str, term: &Term) -> Vec<Self> {
        match self.get(name) {
            Some(known) => Vec::from_iter((known == term).then(|| self.clone())),
            None => vec![Self([&self.0[..], &[(name.into(), term.clone())]].concat())],
        }
    }

    /// Each way to match the items of a pattern with some of a term's, and the term's that are left.
    fn among(&self, chain: Chain, wanted: &[(bool, Term)], items: &Items) -> Vec<(Self, Items)> {
        let Some(((is_against, first), others)) = wanted.split_first() else {
            return vec![(self.clone(), items.clone())];
        };
        let mut found = Vec::new();
        if let (Some(name), [], 1..) = (variable(first), others, items.len()) {
            let rest = chain.joined(flipped(items, *is_against));
            found.extend(
                self.bind(name, &rest)
                    .into_iter()
                    .map(|it| (it, Vec::new())),
            );
        }
        for at in (0..items.len()).filter(|&at| items[at].0 == *is_against) {
            let mut left = items.clone();
            let (_, item) = left.remove(at);
            found.extend(
                self.matching(first, &item)
                    .iter()
                    .flat_map(|it| it.among(chain, others, &left)),
            );
        }
        found
    }

    fn in_chain(&self, chain: Chain, pattern: &Term, items: &Items) -> Vec<(Self, Items)> {
        let mut wanted = chain.items(pattern, 0);
        wanted.sort_by_key(|it| variable(&it.1).is_some());
        if items.len() > MOST_ITEMS {
            Vec::new()
        } else {
            self.among(chain, &wanted, items)
        }
    }

    fn each(&self, patterns: &[Term], terms: &[Term]) -> Vec<Self> {
        let start = Vec::from_iter((patterns.len() == terms.len()).then(|| self.clone()));
        let step = |found: Vec<Self>, (pattern, term)| {
            found
                .iter()
                .flat_map(|it| it.matching(pattern, term))
                .collect()
        };
        patterns.iter().zip(terms).fold(start, step)
    }

    /// Each way in which the whole of a term is the pattern.
    fn matching(&self, pattern: &Term, term: &Term) -> Vec<Self> {
        match &pattern.head {
            _ if let Some(name) = variable(pattern) => self.bind(name, term),
            _ if let Some(value) = pattern.value() => {
                Vec::from_iter((term.value() == Some(value)).then(|| self.clone()))
            }
            _ if let Some(base) = pattern.root() => term
                .root()
                .map_or(Vec::new(), |root| self.matching(&base, &root)),
            _ if let Some(chain) = Chain::of(pattern) => {
                let at = |depth| self.in_chain(chain, pattern, &chain.items(term, depth));
                let whole = |depth| {
                    Vec::from_iter(
                        at(depth)
                            .into_iter()
                            .filter(|it| it.1.is_empty())
                            .map(|it| it.0),
                    )
                };
                DEPTHS
                    .into_iter()
                    .map(whole)
                    .find(|it| !it.is_empty())
                    .unwrap_or_default()
            }
            Head::Method(name) => match term.call(|it| it == name) {
                Some([only]) if name == "acos" => {
                    self.each(&pattern.operands, &[only.unclamped().clone()])
                }
                operands => operands.map_or(Vec::new(), |it| self.each(&pattern.operands, it)),
            },
            Head::Function(name) => {
                let is_it = |it: &&Term| {
                    matches!(&it.head, Head::Function(path) | Head::Method(path)
                    if path.rsplit("::").next().is_some_and(|last| last == name || last.strip_suffix('f') == Some(name)))
                };
                let calls = term.forms().filter(is_it);
                calls
                    .flat_map(|call| {
                        self.bind(CALLED, call)
                            .pop()
                            .unwrap_or_default()
                            .each(&pattern.operands, &call.operands)
                    })
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    /// A rule's replacement, with its variables filled in. A function is called as the matched one was.
    pub fn fill(&self, template: &Term) -> Term {
        let operands = Vec::from_iter(template.operands.iter().map(|it| self.fill(it)));
        match (&template.head, self.get(CALLED).map(|it| &it.head)) {
            _ if let Some(bound) = variable(template).and_then(|name| self.get(name)) => {
                bound.clone()
            }
            (Head::Method(name), _) if name == "float" => operands[0].float(),
            (Head::Function(name), Some(Head::Method(_))) => {
                Term::new(Head::Method(name.clone()), operands)
            }
            (Head::Function(name), Some(Head::Function(path))) => {
                let last = path.rsplit("::").next().unwrap_or_default();
                let suffix = if last.ends_with("ff") || last.ends_with("cf") {
                    "f"
                } else {
                    ""
                };
                Term::new(
                    Head::Function(format!(
                        "{}{name}{suffix}",
                        &path[..path.len() - last.len()]
                    )),
                    operands,
                )
            }
            _ => template.with(operands),
        }
    }
}

/// A formula and what may stand in its place. There, `old` is what was found.
pub struct Identity {
    from: Term,
    to: Term,
}

impl Identity {
    /// From the two as Rust, in which whole numbers are floats too.
    pub fn new(from: &str, to: &str) -> Self {
        Self {
            from: formula(from),
            to: formula(to),
        }
    }

    /// The term with the formula replaced, if it is that, its negative, or has it among its items.
    pub fn apply(&self, term: &Term) -> Option<Term> {
        let (none, chain) = (Bindings::default(), Chain::of(&self.from));
        let filled =
            |found: &Bindings, old: &Term| Some(found.bind("old", old).pop()?.fill(&self.to));
        let Some(chain) = chain else {
            return filled(none.matching(&self.from, term).first()?, term);
        };
        let mut ways = DEPTHS
            .into_iter()
            .flat_map(|depth| [(depth, false), (depth, true)]);
        ways.find_map(|(depth, is_negated)| {
            (chain == Chain::Sum || !is_negated).then_some(())?;
            let items = chain.items(term, depth);
            let (found, rest) = none
                .in_chain(chain, &self.from, &flipped(&items, is_negated))
                .into_iter()
                .find(|it| it.1.len() <= MOST_OTHERS)?;
            let old = match (rest.is_empty(), is_negated) {
                (true, false) => term.clone(),
                _ => found.fill(&self.from),
            };
            let new = filled(&found, &old)?;
            let new = if is_negated { -new } else { new };
            Some(chain.joined([flipped(&rest, is_negated), vec![(false, new)]].concat()))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn applied(from: &str, to: &str, term: &str) -> Option<Term> {
        Identity::new(from, to).apply(&formula(term))
    }

    #[test]
    fn a_formula_is_found_in_any_order_with_either_sign_and_among_other_items() {
        let grown = |term| applied("a.exp() - 1", "a.exp_m1()", term);
        assert_eq!(
            grown("1 - (2 * x).exp()"),
            Some(formula("-(x * 2).exp_m1()"))
        );
        assert_eq!(grown("x.exp() + y - 1"), Some(formula("x.exp_m1() + y")));
        assert_eq!(grown("x.exp() + 1"), None);
        assert_eq!(grown("x.exp() - 2"), None);
    }

    #[test]
    fn the_last_variable_takes_what_is_left_and_a_repeated_one_must_agree() {
        assert_eq!(
            applied("(1 + a).ln()", "a.ln_1p()", "(1 - x + y).ln()"),
            Some(formula("(y - x).ln_1p()"))
        );
        let share = |term| applied("1 - a / (a + b)", "b / (a + b)", term);
        assert_eq!(
            share("1 - p * q / (r + q * p)"),
            Some(formula("r / (p * q + r)"))
        );
        assert_eq!(share("1 - p / (q + r)"), None);
    }

    #[test]
    fn a_function_is_called_as_the_one_that_it_replaces() {
        let tail = |term| applied("1 - erf(a)", "erfc(a)", term);
        assert_eq!(tail("1 - libm::erff(x)"), Some(formula("libm::erfcf(x)")));
        assert_eq!(tail("1 - x.erf()"), Some(formula("x.erfc()")));
    }
}
