//! The fold in a function: how numbers flow between its expressions, as runs with any
//! arguments and through every arm show.

use std::collections::BTreeSet;

use ofp_core::engine::printer::NumberType;
use ofp_core::engine::{Cause, Settings};
use ofp_core::model::{FloatType, Op};
use ofp_syntax::shape;
use rustc_hash::{FxHashMap, FxHashSet};
use syn::{Expr, Ident, Item};

use super::tree::Tree;
use crate::cures::meaning::Meaning;
use crate::index::items::{Definition, traits};
use crate::interpreter::data::{Data, Style};
use crate::interpreter::lab::{Lab, Mode};
use crate::interpreter::machine::{Choices, Kind, Number, address};

/// How many runs an experiment makes, besides those that it needs to take every arm.
const EXPERIMENTS: usize = 12;

/// What was seen of one expression that gives numbers.
#[derive(Clone)]
pub struct Seen {
    pub kind: Kind,
    pub references: usize,
    /// The column, if each value was an unchanged item of that one.
    pub column: Option<usize>,
    /// The expressions that its values came from unchanged.
    pub from: BTreeSet<usize>,
    /// Whether each value was a whole number, as a count is.
    pub is_whole: bool,
}

/// All that a cure is derived from.
pub struct Study<'a> {
    pub lab: &'a Lab<'a>,
    pub tree: Tree<'a>,
    pub seen: Vec<Option<Seen>>,
    /// The expressions whose values are returned or stored.
    pub outputs: BTreeSet<usize>,
    /// Each list that an expression names, with the way to each number in its first item.
    pub listed: Vec<(usize, String, Number)>,
    /// Data to experiment on, each with the seed of its choices. Their lists are of one length.
    pub ordinary: Vec<(Data, u64)>,
    pub cause: Cause,
    pub settings: Settings,
}

impl<'a> Study<'a> {
    pub fn new(
        lab: &'a Lab<'a>,
        function: &'a Definition,
        meaning: &Meaning<'_>,
        cause: Cause,
        settings: Settings,
    ) -> Self {
        let tree = Tree::of(function);
        let (mut seen, mut outputs) = (vec![None::<Seen>; tree.nodes.len()], BTreeSet::new());
        let (mut visited, mut ordinary, mut lists) = (
            FxHashSet::<usize>::default(),
            Vec::new(),
            FxHashMap::default(),
        );
        for free in &meaning.runs {
            let (data, choices) = (&free.data, Choices::leading(free.seed, &free.data.lengths));
            let mut watch = |expr: &Expr, number: &mut Number, references| {
                if let Some(node) = tree.number(expr) {
                    note(&mut seen[node], number, references);
                    number.from = Some(node as u32);
                }
            };
            let run = lab.run(function, data, Mode::Free(choices, Some(&mut watch)));
            lists.extend(run.footprint.lists);
            let numbers = run
                .outcome
                .as_ref()
                .map_or(&run.shown, |outcome| &outcome.numbers);
            outputs.extend(
                numbers
                    .iter()
                    .filter_map(|number| Some(number.from? as usize)),
            );
            let is_usual = free.style == Style::Plain
                && run.outcome.is_ok()
                && numbers.iter().all(Number::is_finite)
                && data.longest() >= 3
                && data.is_even(&lab.layout);
            let is_telling = ordinary.len() < EXPERIMENTS && numbers.iter().any(|n| n.items != 0);
            if is_usual && (is_telling || !free.visited.is_subset(&visited)) {
                visited.extend(&free.visited);
                ordinary.push((data.clone(), free.seed));
            }
        }
        let fields = |node: usize| {
            let fields = lists.get(&address(tree.expr(node))).into_iter().flatten();
            fields.map(move |(field, number): &(String, Number)| {
                (node, field.clone(), number.clone())
            })
        };
        let listed = tree.all().flat_map(fields).collect();
        Self {
            lab,
            tree,
            seen,
            outputs,
            listed,
            ordinary,
            cause,
            settings,
        }
    }

    /// The expressions that give numbers.
    pub fn numbers(&self) -> impl Iterator<Item = (usize, &Seen)> {
        self.seen
            .iter()
            .enumerate()
            .filter_map(|(node, seen)| Some((node, seen.as_ref()?)))
    }

    /// The operation on floats that a node does.
    pub fn op(&self, node: usize) -> Option<Op> {
        self.seen[node].as_ref().and(self.tree.op(node))
    }

    pub fn references(&self, node: usize) -> usize {
        self.seen[node].as_ref().map_or(0, |seen| seen.references)
    }

    /// How many `*` a node needs on the left of an operator. `f32` and `f64` take a shared
    /// reference there, and a type parameter or a `&mut` does not.
    pub fn derefs(&self, node: usize) -> usize {
        let (function, parent) = (self.tree.function, self.tree.nodes[node].parent);
        let text = &function.home.text[function.range()];
        let is_operand = parent.is_some_and(|it| matches!(self.tree.expr(it), Expr::Binary(_)));
        let lends = ["&mut", "_mut", "ref mut", "mut self", "&'"];
        let is_shared = is_operand || !lends.iter().any(|word| text.contains(word));
        let is_taken = is_shared && !self.lab.layout.is_generic();
        self.references(node).saturating_sub(usize::from(is_taken))
    }

    /// Whether a node stands for the items that its parent adds up or multiplies.
    pub fn is_items(&self, node: usize) -> bool {
        self.tree.nodes[node]
            .parent
            .is_some_and(|parent| self.tree.is_total(parent))
    }

    /// Whether it is the `x` of `x += y`.
    pub fn is_updated(&self, node: usize) -> bool {
        let parent = self.tree.nodes[node]
            .parent
            .map(|parent| self.tree.expr(parent));
        parent
            .and_then(shape::updated)
            .is_some_and(|target| self.tree.number(target) == Some(node))
    }

    /// The operands of an operation, or else where a node's values came from.
    pub fn inputs(&self, node: usize) -> Vec<usize> {
        match (&self.seen[node], self.op(node)) {
            (_, Some(_)) => {
                let children = self.tree.nodes[node].children.iter().copied();
                children
                    .filter(|&child| self.seen[child].is_some())
                    .collect()
            }
            (Some(seen), None) => seen.from.iter().copied().collect(),
            (None, None) => Vec::new(),
        }
    }

    /// The nodes that these depend on, by way of those that `passes`.
    pub fn upstream(
        &self,
        from: impl IntoIterator<Item = usize>,
        passes: impl Fn(usize) -> bool,
    ) -> BTreeSet<usize> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(from));
        while let Some(node) = pending.pop() {
            let new = self
                .inputs(node)
                .into_iter()
                .filter(|&input| found.insert(input));
            pending.extend(new.filter(|&input| passes(input)));
        }
        found
    }

    /// The operations and other sources whose values reach a node unchanged.
    pub fn producers(&self, node: usize) -> BTreeSet<usize> {
        let is_source = |&n: &usize| self.op(n).is_some() || self.inputs(n).is_empty();
        if is_source(&node) {
            return [node].into();
        }
        self.upstream([node], |n| !is_source(&n))
            .into_iter()
            .filter(is_source)
            .collect()
    }

    /// The operand through which an operation's own results come back to it, unchanged but for
    /// other steps of the same sort.
    pub fn carried_operand(&self, node: usize) -> Option<usize> {
        let is_additive = |op| matches!(op, Op::Add | Op::Sub);
        let op = self
            .op(node)
            .filter(|op| !op.is_method() && *op != Op::Neg)?;
        let is_alike = |n: usize| {
            self.op(n)
                .is_none_or(|other| is_additive(other) == is_additive(op) && !other.is_method())
        };
        let operands = self
            .inputs(node)
            .into_iter()
            .take(if matches!(op, Op::Add | Op::Mul) {
                2
            } else {
                1
            });
        operands.into_iter().find(|&operand| {
            is_alike(operand) && self.upstream([operand], is_alike).contains(&node)
        })
    }

    /// The operations that build up a value over the data, counts aside.
    pub fn accumulators(&self) -> Vec<usize> {
        let builds = |node: usize| {
            self.tree.is_total(node) || self.upstream([node], |_| true).contains(&node)
        };
        let nodes = self
            .numbers()
            .filter(|(node, seen)| self.op(*node).is_some() && !seen.is_whole);
        nodes
            .map(|(node, _)| node)
            .filter(|&node| builds(node))
            .collect()
    }

    /// The type of a node's numbers, unless it is generic without the methods of a float.
    pub fn number_type(&self, node: usize) -> Option<NumberType> {
        let Kind::Float(float) = self.seen[node].as_ref()?.kind else {
            return None;
        };
        if float == FloatType::F64 || !self.lab.layout.is_generic() {
            return Some(NumberType::plain(float));
        }
        let function = self.tree.function;
        let parameters = [&function.home.generics, &function.signature.generics]
            .into_iter()
            .flat_map(syn::Generics::type_params);
        let is_float = |name: &&Ident| {
            function
                .bounds(name)
                .into_iter()
                .flatten()
                .any(|bound| self.implies_float(bound, 0))
        };
        let floats: Vec<&Ident> = parameters
            .map(|parameter| &parameter.ident)
            .filter(is_float)
            .collect();
        let [name] = floats[..] else { return None };
        Some(NumberType::of_parameter(&name.to_string(), float))
    }

    fn implies_float(&self, bound: &syn::Path, depth: usize) -> bool {
        let Some(last) = bound.segments.last().filter(|_| depth < 4) else {
            return false;
        };
        match self.lab.items.item(&last.ident, &self.tree.function.home) {
            Some((_, Item::Trait(item))) => {
                traits(&item.supertraits).any(|b| self.implies_float(b, depth + 1))
            }
            _ => last.ident == "Float" || last.ident == "FloatCore",
        }
    }
}

fn note(seen: &mut Option<Seen>, number: &Number, references: usize) {
    let column = number.column.map(usize::from);
    let seen = seen.get_or_insert(Seen {
        kind: number.kind,
        references,
        column,
        from: BTreeSet::new(),
        is_whole: true,
    });
    if seen.kind == Kind::Open {
        seen.kind = number.kind;
    }
    seen.column = seen.column.filter(|_| seen.column == column);
    seen.from.extend(number.from.map(|node| node as usize));
    seen.is_whole &= !number.value.is_finite() || number.value.fract() == 0.0;
}
