//! When each splice is asked, and which values are kept for it.
//!
//! Where the replaced expression has no effects, the patch is asked first, with its inputs
//! evaluated for it. Elsewhere the original runs first and leaves its inputs in hidden slots.

use std::collections::{BTreeMap, BTreeSet};

use ofp_core::model::{SiteId, Splice};
use ofp_syntax::{Definitions, Effect, shape};
use syn::Expr;

use super::index::Index;
use super::slots::Slot;

pub struct Plan {
    /// The sites whose splices are asked first.
    pub lazy: BTreeSet<SiteId>,
    /// Each slot, and the closure that declares it.
    pub slots: BTreeMap<Slot, Option<SiteId>>,
}

pub struct Planner<'a> {
    pub splices: &'a [Splice],
    pub index: &'a Index<'a>,
    pub definitions: &'a Definitions,
    /// Whether the numbers may be of some type that is not `Copy`.
    pub generic: bool,
}

impl Planner<'_> {
    /// Without `may_skip`, the original always runs.
    pub fn plan(&self, may_skip: bool) -> Plan {
        let mut lazy: BTreeSet<SiteId> = self.splices.iter().map(|splice| splice.site).collect();
        for splice in self.splices {
            if !(may_skip && self.can_ask_first(splice)) {
                lazy.remove(&splice.site);
            }
        }
        loop {
            let slots = self.slots(&lazy);
            // An expression that fills a slot has to run.
            let before = lazy.len();
            lazy.retain(|&site| {
                let is_inside = |slot: &Slot| {
                    *slot != Slot::Input(site) && self.index.contains(site, slot.site())
                };
                !slots.keys().any(is_inside)
            });
            if lazy.len() == before {
                return Plan { lazy, slots };
            }
        }
    }

    fn slots(&self, lazy: &BTreeSet<SiteId>) -> BTreeMap<Slot, Option<SiteId>> {
        let (index, mut slots) = (self.index, BTreeMap::<Slot, Option<SiteId>>::new());
        for splice in self.splices {
            let lazy = lazy.contains(&splice.site);
            let inputs = (splice.inputs.iter()).map(|&it| Slot::of_input(index, splice, it, lazy));
            let fields = (splice.fields.iter()).map(|it| Slot::of_field(index, splice, it, lazy));
            for slot in inputs.chain(fields).flatten() {
                let holds_both = |site: &SiteId| {
                    matches!(index.expr(*site), Expr::Closure(_))
                        && index.contains(*site, splice.site)
                };
                let scope = index.around(slot.site()).find(holds_both);
                // Outer closures have lower numbers, and the function itself is `None`.
                slots
                    .entry(slot)
                    .and_modify(|known| *known = scope.min(*known))
                    .or_insert(scope);
            }
        }
        slots
    }

    fn can_ask_first(&self, splice: &Splice) -> bool {
        let index = self.index;
        let can_repeat = |&input: &SiteId| {
            let expr = index.expr(input);
            let mut around = index.around(input).take_while(|site| *site != splice.site);
            let in_unsafe = around.any(|site| matches!(index.expr(site), Expr::Unsafe(_)));
            shape::is_pure(expr)
                && self.definitions.effect(expr) == Effect::None
                && (shape::variable(expr).is_some() || !in_unsafe)
                && (shape::is_plain_place(expr) || !self.generic)
                && !(self.splices.iter()).any(|other| index.contains(input, other.site))
        };
        let inputs = splice.inputs.iter();
        let mut inside = inputs.filter(|&&input| index.contains(splice.site, input));
        self.can_skip(splice.site, splice) && inside.all(can_repeat)
    }

    /// Whether nothing is lost if `site` does not run when the patch applies.
    fn can_skip(&self, site: SiteId, splice: &Splice) -> bool {
        let expr = self.index.expr(site);
        let is_taken_over =
            splice.through.contains(&site) || splice.calls.iter().any(|(call, _)| *call == site);
        let is_step = match expr {
            // Also if it is named like a method of floats.
            _ if is_taken_over => self.definitions.only_computes(expr),
            _ if self.definitions.is_stateful_operator(expr) => false,
            _ if shape::updated(expr).is_some() => site == splice.site,
            Expr::Unsafe(inner) => inner.block.stmts.len() == 1,
            _ => shape::operation(expr).is_some() || shape::is_pure(expr),
        };
        let mut operands = self.index.operands(site).iter();
        is_step && operands.all(|&operand| self.can_skip(operand, splice))
    }
}
