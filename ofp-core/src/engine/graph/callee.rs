//! Functions outside f64's own: catalogue entries and the user's declarations.

use std::cell::RefCell;
use std::rc::Rc;

use rug::Float;
use rustc_hash::FxHashMap;

use super::{Expr, Form, Graph, intern, order};
use crate::catalogue::Entry;
use crate::catalogue::formula::{self, Formula};
use crate::engine::eval::{Oracle, Truth};
use crate::model::{Declaration, Op};

/// What an opaque call computes.
#[derive(Clone)]
pub struct Callee {
    meaning: Meaning,
    /// Rounded values, which cost a multiprecision evaluation each.
    memo: RefCell<FxHashMap<[u64; 4], f64>>,
}

#[derive(Clone)]
enum Meaning {
    Entry(&'static Entry),
    Declared(Declaration, Rc<Formula>),
}

impl PartialEq for Callee {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name() && self.entry().is_some() == other.entry().is_some()
    }
}

impl Callee {
    /// A catalogue entry.
    pub fn of_entry(entry: &'static Entry) -> Self {
        Self {
            meaning: Meaning::Entry(entry),
            memo: RefCell::default(),
        }
    }

    /// What the user declared, or what is wrong with the declaration.
    pub fn declared(declaration: &Declaration) -> Result<Self, String> {
        let formula = Rc::new(formula::parse(&declaration.formula)?);
        let meaning = Meaning::Declared(declaration.clone(), formula);
        let callee = Self {
            meaning,
            memo: RefCell::default(),
        };
        let graph = Graph::default();
        let arguments: Vec<_> = (0..declaration.parameters.len())
            .map(|i| graph.var(i))
            .collect();
        match callee.body(&arguments) {
            Some(_) if arguments.len() <= 4 => Ok(callee),
            _ => Err("it needs one to four parameters, and may use no other variable".into()),
        }
    }

    /// The catalogue's name for it, or the path that was declared.
    pub fn name(&self) -> &str {
        match &self.meaning {
            Meaning::Entry(entry) => entry.name,
            Meaning::Declared(declaration, _) => &declaration.callee,
        }
    }

    /// Its catalogue entry, unless it is declared.
    pub fn entry(&self) -> Option<&'static Entry> {
        match self.meaning {
            Meaning::Entry(entry) => Some(entry),
            Meaning::Declared(..) => None,
        }
    }

    /// What the user declared of it, unless it is in the catalogue.
    pub fn declaration(&self) -> Option<&Declaration> {
        match &self.meaning {
            Meaning::Entry(_) => None,
            Meaning::Declared(declaration, _) => Some(declaration),
        }
    }

    /// The declared formula at these arguments.
    pub fn body<'g>(&self, arguments: &[Expr<'g>]) -> Option<Expr<'g>> {
        let Meaning::Declared(declaration, formula) = &self.meaning else {
            return None;
        };
        let names = declaration.parameters.iter().map(String::as_str);
        let bound: Vec<_> = names.zip(arguments.iter().copied()).collect();
        arguments.first()?.graph.instantiate(formula, &bound)
    }

    /// Its true value, or NaN.
    pub fn value(&self, arguments: &[&Float], precision: u32) -> Float {
        let owned: Vec<Float> = arguments.iter().map(|&x| x.clone()).collect();
        if let Some(entry) = self.entry() {
            return (entry.value)(&owned, precision);
        }
        let graph = Graph::default();
        let vars: Vec<_> = (0..owned.len()).map(|i| graph.var(i)).collect();
        let mut oracle = Oracle::default();
        vars.iter()
            .zip(owned)
            .for_each(|(&var, value)| oracle.give(var, value));
        match self.body(&vars).map(|body| oracle.truth(body, precision)) {
            Some(Truth::Real(value)) => value,
            _ => Float::with_val(precision, f64::NAN),
        }
    }

    /// Its value rounded to f64, which stands in for what the real call returns.
    pub fn rounded(&self, arguments: &[f64]) -> f64 {
        if arguments.iter().any(|x| x.is_nan()) {
            return f64::NAN;
        }
        let key = std::array::from_fn(|i| arguments.get(i).map_or(0, |x| x.to_bits()));
        *self.memo.borrow_mut().entry(key).or_insert_with(|| {
            let exact: Vec<Float> = arguments.iter().map(|&x| Float::with_val(53, x)).collect();
            self.value(&exact.iter().collect::<Vec<_>>(), 64).to_f64()
        })
    }
}

impl Graph {
    /// A call to `callee`.
    pub fn call<'g>(&'g self, callee: Callee, arguments: &[Expr<'g>]) -> Expr<'g> {
        self.node(Form::Call(intern(&self.callees, callee)), arguments)
    }

    /// `formula` with its names bound; `None` if one is not.
    pub fn instantiate<'g>(
        &'g self,
        formula: &Formula,
        names: &[(&str, Expr<'g>)],
    ) -> Option<Expr<'g>> {
        let all = |parts: &[Formula]| -> Option<Vec<_>> {
            parts
                .iter()
                .map(|part| self.instantiate(part, names))
                .collect()
        };
        Some(match formula {
            Formula::Number(value) => self.number(*value),
            Formula::Pi => self.pi(),
            Formula::Name(name) => names.iter().find(|bound| bound.0 == name)?.1,
            Formula::Op(Op::Neg, parts) => -all(parts)?[0],
            Formula::Op(op, parts) => self.op(*op, &all(parts)?),
            Formula::Special(entry, parts) => self.call(Callee::of_entry(entry), &all(parts)?),
        })
    }
}

impl<'g> Expr<'g> {
    /// What it calls, if it is a call.
    pub fn callee(self) -> Option<Rc<Callee>> {
        match self.form() {
            Form::Call(index) => Some(self.graph.callees.borrow()[index].clone()),
            _ => None,
        }
    }

    /// The formulas that the catalogue gives for this call.
    pub fn identities(self) -> impl Iterator<Item = Expr<'g>> {
        let texts = self
            .callee()
            .and_then(|callee| callee.entry())
            .map_or(&[][..], |entry| entry.identities);
        texts
            .iter()
            .filter_map(move |text| self.at_arguments(text, None))
    }

    /// This call in elementary functions, if it is only a name for them.
    pub fn elementary_identity(self) -> Option<Expr<'g>> {
        let is_elementary = |formula: &Expr<'g>| {
            order(&[*formula], |e| self.operands().contains(&e))
                .iter()
                .all(|e| e.callee().is_none() || self.operands().contains(e))
        };
        self.identities().next().filter(is_elementary)
    }

    /// One of the catalogue's formulas at this call's arguments, with `t` bound if given.
    pub fn at_arguments(self, text: &str, t: Option<Expr<'g>>) -> Option<Expr<'g>> {
        let operands = self.operands();
        let (&last, earlier) = operands.split_last()?;
        let mut names: Vec<_> = ["a", "b", "c"]
            .into_iter()
            .zip(earlier.iter().copied())
            .collect();
        names.push(("x", last));
        names.extend(t.map(|t| ("t", t)));
        self.graph.instantiate(&formula::parse(text).ok()?, &names)
    }
}
