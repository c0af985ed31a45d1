//! The data flow of blocks, branches, loops and closures.

use ofp_core::model::flow::{Flow, Origin, Region};
use ofp_core::model::{SiteId, event};
use ofp_syntax::shape::bare;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{BinOp, Block, Expr, Stmt, UnOp};

use super::iterators::{counts, takes_items};
use super::logging::Use;
use super::patterns::whole;
use super::variables::{Effect, Stretch};
use super::{Analysis, Breakable, frame, tag};

impl Analysis<'_> {
    /// Reads a block, and returns the site of its value.
    pub(super) fn block(&mut self, block: &Block) -> Option<SiteId> {
        let (scope, mut value) = (self.variables.open(None), None);
        for stmt in &block.stmts {
            // Where the statements after it are configured out, it is the block's value.
            let earlier = value
                .take()
                .filter(|&site: &SiteId| self.numbering.sites[site as usize].is_conditional);
            self.program.escaping_sites.extend(earlier);
            match stmt {
                Stmt::Local(local) => self.declaration(local),
                Stmt::Item(syn::Item::Macro(definition)) => self.macro_definition(&definition.mac),
                Stmt::Macro(call) => self.macro_call(&call.mac),
                Stmt::Expr(expr, Some(_)) => _ = self.expr(expr, Use::Unread),
                Stmt::Expr(expr, None) => {
                    self.expr(expr, Use::Moved);
                    value = self.numbering.site(expr);
                }
                Stmt::Item(_) => {}
            }
            for name in self.numbering.conditional_writes(stmt) {
                if let Some(id) = self.variables.find(name) {
                    self.variables.get(id).logged = false;
                    self.variables.change(id, None, Effect::Unseen);
                }
            }
        }
        self.variables.close(scope);
        value
    }

    pub(super) fn region(
        &mut self,
        decision: Option<(u32, u32)>,
        comparisons: Option<Vec<SiteId>>,
    ) -> u32 {
        self.program.regions.push(Region {
            decision,
            comparisons,
            ..Region::default()
        });
        self.program.regions.len() as u32 - 1
    }

    /// The statement that logs the start of a region.
    pub(super) fn begin(&self, region: u32, role: u32) -> TokenStream {
        let (frame, tag) = (frame(), tag(event::REGION | role, region));
        quote!(#frame.mark(#tag);)
    }

    /// Notes that the variables from `first` on are bound anew each time a region begins.
    fn declares(&mut self, region: u32, first: usize) {
        self.program.regions[region as usize].variables =
            (first as u32, self.variables.flows.len() as u32);
    }

    /// Reads one arm, and returns its region and value.
    pub(super) fn arm(
        &mut self,
        body: &Expr,
        decision: (u32, u32),
        comparisons: Option<Vec<SiteId>>,
    ) -> (u32, SiteId) {
        let region = self.region(Some(decision), comparisons);
        self.edits.before_expr(body, self.begin(region, 0));
        self.expr(body, Use::Moved);
        (region, self.site(body))
    }

    /// The comparisons that a condition is made of, if it holds nothing else.
    fn comparisons(&self, condition: &Expr) -> Option<Vec<SiteId>> {
        match bare(condition) {
            Expr::Unary(not) if matches!(not.op, UnOp::Not(_)) => self.comparisons(&not.expr),
            Expr::Binary(both)
                if matches!(
                    both.op,
                    BinOp::And(_) | BinOp::Or(_) | BinOp::BitAnd(_) | BinOp::BitOr(_)
                ) =>
            {
                Some(
                    [
                        self.comparisons(&both.left)?,
                        self.comparisons(&both.right)?,
                    ]
                    .concat(),
                )
            }
            other => {
                let site = self.site(other);
                matches!(
                    self.program.flows.get(site as usize)?,
                    Flow::Relation(_) | Flow::Contains(_)
                )
                .then(|| vec![site])
            }
        }
    }

    pub(super) fn control(&mut self, expr: &Expr) {
        let branch = self.numbering.branch(expr).unwrap_or_default();
        match expr {
            Expr::If(choice) => self.choice(expr, choice, branch),
            Expr::Match(choice) => {
                self.expr(&choice.expr, Use::Unread);
                let from = whole(Origin::Site(self.site(&choice.expr)));
                let arms = choice.arms.iter().enumerate().map(|(index, arm)| {
                    let scope = self.variables.open(Some(Stretch::Conditional));
                    self.taking_apart(&choice.expr, &arm.pat, |this| {
                        this.pattern(&arm.pat, from.clone(), true)
                    });
                    let arm = self.arm(&arm.body, (branch, index as u32), None);
                    self.variables.close(scope);
                    arm
                });
                let flow = Flow::Choice(arms.collect());
                self.set(expr, flow);
            }
            Expr::ForLoop(repeat) => {
                let site = self.site(expr);
                self.expr(&repeat.expr, Use::Unread);
                if !counts(&repeat.expr) {
                    let (frame, tag) = (frame(), tag(event::ITEM, site));
                    self.edits.wrap(
                        &repeat.expr,
                        move |items| quote!(#frame.value(#tag, #items)),
                    );
                }
                self.repetition(expr, repeat.label.as_ref(), &repeat.body, |this| {
                    this.taking_items(&repeat.expr, &repeat.pat, |this| {
                        this.typed_pattern(&repeat.pat, None, Origin::Item(site));
                    });
                    this.note_counters(&repeat.pat, &repeat.expr);
                    (None, this.item_addresses(&repeat.pat))
                });
                self.set(expr, Flow::Loop);
            }
            Expr::While(repeat) => {
                self.repetition(expr, repeat.label.as_ref(), &repeat.body, |this| {
                    this.expr(&repeat.cond, Use::Unread);
                    (this.comparisons(&repeat.cond), TokenStream::new())
                })
            }
            Expr::Loop(repeat) => {
                self.repetition(expr, repeat.label.as_ref(), &repeat.body, |_| {
                    (Some(Vec::new()), TokenStream::new())
                });
            }
            Expr::Block(syn::ExprBlock {
                label: Some(label),
                block,
                ..
            }) => {
                let (scope, region) = (
                    self.variables.open(Some(Stretch::Conditional)),
                    self.region(None, None),
                );
                self.edits.before_block(block, self.begin(region, 0));
                self.loops.push(Breakable {
                    label: Some(label.name.ident.to_string()),
                    is_loop: false,
                    values: Vec::new(),
                });
                let last = self.block(block).map(|site| (region, site));
                let breaks = self
                    .loops
                    .pop()
                    .into_iter()
                    .flat_map(|breakable| breakable.values);
                self.set(expr, Flow::Choice(breaks.chain(last).collect()));
                self.variables.close(scope);
            }
            Expr::Block(syn::ExprBlock { block, .. })
            | Expr::Unsafe(syn::ExprUnsafe { block, .. }) => {
                let flow = self.block(block).map_or(Flow::Unknown, Flow::Same);
                self.set(expr, flow);
            }
            Expr::Return(syn::ExprReturn {
                expr: Some(value), ..
            }) => {
                let region = self.jump(expr, value);
                self.program.regions[region as usize].result = Some(self.site(value));
            }
            Expr::Break(syn::ExprBreak {
                expr: Some(value),
                label,
                ..
            }) => {
                let exit = (self.jump(expr, value), self.site(value));
                let label = label.as_ref().map(|label| label.ident.to_string());
                let is_target = |outer: &&mut Breakable| {
                    if label.is_some() {
                        outer.label == label
                    } else {
                        outer.is_loop
                    }
                };
                self.loops
                    .iter_mut()
                    .rev()
                    .find(is_target)
                    .into_iter()
                    .for_each(|target| target.values.push(exit));
            }
            Expr::Closure(_) => self.closure(expr, None),
            _ => {}
        }
    }

    fn choice(&mut self, expr: &Expr, choice: &syn::ExprIf, branch: u32) {
        let outer = self.variables.open(None);
        self.expr(&choice.cond, Use::Unread);
        let comparisons = self.comparisons(&choice.cond);
        self.variables.open(Some(Stretch::Conditional));
        let region = self.region(Some((branch, 0)), comparisons.clone());
        self.edits
            .before_block(&choice.then_branch, self.begin(region, 0));
        let mut arms = Vec::from_iter(self.block(&choice.then_branch).map(|site| (region, site)));
        self.variables.close(outer);
        self.variables.open(Some(Stretch::Conditional));
        match &choice.else_branch {
            Some((_, otherwise)) => arms.push(self.arm(otherwise, (branch, 1), comparisons)),
            None => {
                let region = self.region(Some((branch, 1)), comparisons);
                self.edits.otherwise(choice, self.begin(region, 0));
            }
        }
        self.variables.close(outer);
        self.set(expr, Flow::Choice(arms));
    }

    /// Reads a loop. `head` reads what runs before each round, and returns its comparisons and
    /// any statements to log it.
    fn repetition(
        &mut self,
        expr: &Expr,
        label: Option<&syn::Label>,
        body: &Block,
        head: impl FnOnce(&mut Self) -> (Option<Vec<SiteId>>, TokenStream),
    ) {
        let (scope, first) = (
            self.variables.open(Some(Stretch::Loop)),
            self.variables.flows.len(),
        );
        let label = label.map(|label| label.name.ident.to_string());
        self.loops.push(Breakable {
            label,
            is_loop: true,
            values: Vec::new(),
        });
        let (comparisons, logging) = head(self);
        let region = self.region(
            self.numbering.branch(expr).map(|branch| (branch, 0)),
            comparisons,
        );
        self.program.regions[region as usize].takes_item =
            matches!(expr, Expr::ForLoop(_)).then(|| self.site(expr));
        let begin = self.begin(region, event::REPEATS);
        self.edits.before_block(body, quote!(#begin #logging));
        self.block(body);
        self.declares(region, first);
        let breaks = self
            .loops
            .pop()
            .map(|breakable| breakable.values)
            .unwrap_or_default();
        self.set(expr, Flow::Choice(breaks));
        self.variables.close(scope);
    }

    /// Reads a `return` or `break` with a value, and returns its region.
    fn jump(&mut self, expr: &Expr, value: &Expr) -> u32 {
        self.expr(value, Use::Moved);
        let region = self.region(None, None);
        let begin = self.begin(region, 0);
        self.edits
            .wrap(expr, move |jump| quote!(({ #begin #jump })));
        region
    }

    /// Reads a closure, which may be the argument of a method.
    ///
    /// It captures nothing new, so it keeps its lifetime and traits and can still become a `fn`.
    pub(super) fn closure(&mut self, expr: &Expr, taker: Option<&Expr>) {
        let Expr::Closure(
            closure @ syn::ExprClosure {
                asyncness: None,
                constness: None,
                ..
            },
        ) = expr
        else {
            return;
        };
        let (scope, first) = (
            self.variables.open(Some(Stretch::Closure)),
            self.variables.flows.len(),
        );
        let (site, region) = (self.site(expr), self.region(None, None));
        if closure.capture.is_some() {
            let mut taken = self.locals_in(closure.body.to_token_stream());
            taken.sort_unstable();
            taken.dedup();
            self.program
                .moved
                .extend(taken.into_iter().map(|id| (region, id)));
        }
        let mut addresses = TokenStream::new();
        for (index, input) in closure.inputs.iter().enumerate() {
            let bind = |this: &mut Self| {
                this.typed_pattern(input, None, Origin::Passed(site, index as u32));
            };
            match taker {
                Some(Expr::MethodCall(call)) => self.taking_items(&call.receiver, input, bind),
                _ => bind(self),
            }
            addresses.extend(self.item_addresses(input));
        }
        if let (Some(Expr::MethodCall(call)), Some(item)) = (taker, closure.inputs.last()) {
            if takes_items(call) {
                self.note_counters(item, &call.receiver);
            }
        }
        let (frame, tag) = (frame(), tag(event::RESUME | event::REPEATS, site));
        let resume = quote!(let #frame = ::ofp_runtime::__private::resume(&__OFP_FUNCTION, #tag););
        // A closure that is returned has no call of the function round it, so it starts one.
        let is_late = self.returns_code && self.captured == 0;
        let start = is_late.then(|| {
            let (runtime, call) = (quote!(::ofp_runtime::__private), syn::Ident::new("__ofp_call", proc_macro2::Span::mixed_site()));
            quote!(let #call = #runtime::enter(&__OFP_FUNCTION, #runtime::wanted(&__OFP_FUNCTION, &[]));)
        });
        self.edits
            .before_expr(&closure.body, quote!(#start #resume #addresses));
        let captured = self.captured;
        self.captured = if is_late { first as u32 } else { captured };
        self.expr(&closure.body, Use::Moved);
        self.captured = captured;
        self.program.regions[region as usize].result = Some(self.site(&closure.body));
        self.declares(region, first);
        self.set(
            expr,
            Flow::Closure(region, taker.map(|call| self.site(call))),
        );
        self.variables.close(scope);
    }
}
