//! Numbers a function's expressions and branches, in source order, outermost first.

use std::collections::HashMap;

use ofp_core::model::{Branch, Function, Options, Site, SiteId, SiteKind};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Block, Expr, FnArg, Ident, Signature, Stmt};

use crate::rounding::rounds_once;
use crate::shape::{self, bare};
use crate::{Definitions, Syntax, fingerprint, has_cfg, one_line, span_of, walk};

/// Everything about a guarded function that its own source shows.
///
/// `path` is the bare name, and `package_dir` and `file` are empty: the caller knows those.
pub fn describe(signature: &Signature, body: &Block, options: Options) -> Function {
    let mut opened = body.clone();
    shape::open_macros(&mut opened);
    Numbering::of(&opened).describe(signature, body, options)
}

/// The sites and branches of one body. It knows expressions by address, so they must not move.
#[derive(Default)]
pub struct Numbering {
    /// Each expression.
    pub sites: Vec<Site>,
    /// Each branch.
    pub branches: Vec<Branch>,
    /// Whether there is a `#[cfg]` in the body.
    pub has_cfg: bool,
    /// For each statement with a `#[cfg]` on or in it, the first site past it and what it writes.
    conditional: Vec<(*const Stmt, SiteId, Vec<Ident>)>,
    /// The variables that the expressions so far assign, if there is a `#[cfg]` in the body.
    assigned: Vec<Ident>,
    site_ids: HashMap<*const Expr, SiteId>,
    branch_ids: HashMap<*const Expr, u32>,
    else_ids: HashMap<*const syn::Local, u32>,
    parents: Vec<SiteId>,
    /// Whether the body's value comes from a macro that may compute.
    hides_arithmetic: bool,
}

impl Numbering {
    /// Numbers a body that [`shape::open_macros`] has been applied to.
    pub fn of(body: &Block) -> Self {
        let mut numbering = Self {
            has_cfg: has_cfg(body),
            ..Self::default()
        };
        numbering.visit_block(body);
        let last = match body.stmts.last() {
            Some(Stmt::Expr(last, None)) => {
                if let Expr::Macro(call) = bare(last) {
                    Some(&call.mac)
                } else {
                    None
                }
            }
            Some(Stmt::Macro(call)) if call.semi_token.is_none() => Some(&call.mac),
            _ => None,
        };
        numbering.hides_arithmetic = last.is_some_and(|call| !shape::only_looks(call));
        numbering
    }

    /// The site of an expression of the body, looking through parentheses and braces.
    pub fn site(&self, expr: &Expr) -> Option<SiteId> {
        self.site_ids.get(&std::ptr::from_ref(bare(expr))).copied()
    }

    /// The branch of an `if`, `match` or loop.
    pub fn branch(&self, expr: &Expr) -> Option<u32> {
        self.branch_ids.get(&std::ptr::from_ref(expr)).copied()
    }

    /// The branch of a `let .. else`.
    pub fn let_else(&self, local: &syn::Local) -> Option<u32> {
        self.else_ids.get(&std::ptr::from_ref(local)).copied()
    }

    /// The variables that a statement writes in some builds only, or to a value that differs.
    pub fn conditional_writes(&self, stmt: &Stmt) -> &[Ident] {
        let mut all = self.conditional.iter();
        all.find(|(at, ..)| std::ptr::eq(*at, stmt))
            .map_or(&[], |(.., names)| names)
    }

    /// [`describe`], given the body as the user wrote it.
    pub fn describe(&self, signature: &Signature, body: &Block, options: Options) -> Function {
        let untraceable = if signature.constness.is_some() {
            Some("a `const fn` cannot call the recorder; drop `const`, or guard a copy without it")
        } else if signature.asyncness.is_some() && awaits(body) {
            Some("a trace cannot span an `.await`; move the arithmetic into a guarded `fn`")
        } else if self.hides_arithmetic
            && self
                .sites
                .iter()
                .all(|site| site.kind != SiteKind::Operation)
        {
            Some(
                "any arithmetic is inside a macro, which the attribute cannot see into; write it out, or move it into a guarded `fn`",
            )
        } else {
            None
        };
        let mut sites = self.sites.clone();
        for site in sites.iter_mut().filter(|_| untraceable.is_some()) {
            (site.replaceable, site.capturable, site.repeatable) = (false, false, false);
        }
        let parameter = |input: &FnArg| match input {
            FnArg::Receiver(_) => "self".to_string(),
            FnArg::Typed(typed) => match &*typed.pat {
                syn::Pat::Ident(name) => name.ident.to_string(),
                pattern => one_line(pattern),
            },
        };
        Function {
            path: signature.ident.to_string(),
            fingerprint: fingerprint(signature, body),
            span: span_of(&signature.ident),
            options,
            parameters: signature.inputs.iter().map(parameter).collect(),
            steady: shape::steady_parameters(signature, body),
            sites,
            branches: self.branches.clone(),
            untraceable: untraceable.map(String::from),
            rounds_once: signature.constness.is_some() && rounds_once(body),
            conditional_writes: (self.conditional.iter())
                .flat_map(|(_, after, names)| names.iter().map(|name| (*after, name.to_string())))
                .collect(),
            ..Function::default()
        }
    }

    /// Corrects the description of a body by what the package shows of the functions that it calls.
    pub fn forbid_repeating_effects(
        &self,
        body: &Block,
        definitions: &Definitions,
        function: &mut Function,
    ) {
        walk(Syntax::Block(body), &mut |syntax| {
            if let Syntax::Expr(expr) = syntax {
                if let Some(site) = self.site(expr) {
                    let repeatable = &mut function.sites[site as usize].repeatable;
                    *repeatable = *repeatable && definitions.only_computes(bare(expr));
                }
            }
            true
        });
    }

    fn add_branch(&mut self, at: &impl ToTokens, arms: Vec<String>, is_loop: bool) -> u32 {
        let span = span_of(at);
        self.branches.push(Branch {
            span,
            arms,
            is_loop,
            iterator: None,
        });
        self.branches.len() as u32 - 1
    }

    fn number_branch(&mut self, expr: &Expr) -> Option<u32> {
        Some(match expr {
            Expr::If(choice) => self.add_branch(&choice.cond, both_ways(&choice.cond), false),
            Expr::Match(choice) => {
                let subject = one_line(&choice.expr);
                let arm = |arm: &syn::Arm| format!("{subject} matches {}", one_line(&arm.pat));
                self.add_branch(&choice.expr, choice.arms.iter().map(arm).collect(), false)
            }
            Expr::While(repeat) => {
                self.add_branch(&repeat.cond, vec![one_line(&repeat.cond)], true)
            }
            Expr::ForLoop(repeat) => {
                let arm = format!(
                    "for {} in {}",
                    one_line(&repeat.pat),
                    one_line(&repeat.expr)
                );
                let branch = self.add_branch(&repeat.expr, vec![arm], true);
                self.branches[branch as usize].iterator = Some(one_line(&repeat.expr));
                branch
            }
            Expr::Loop(repeat) => self.add_branch(&repeat.loop_token, vec!["loop".into()], true),
            _ => return None,
        })
    }
}

impl<'a> Visit<'a> for Numbering {
    fn visit_expr(&mut self, expr: &'a Expr) {
        let expr = bare(expr);
        if matches!(expr, Expr::Verbatim(empty) if empty.is_empty()) {
            return;
        }
        let id = self.sites.len() as SiteId;
        self.site_ids.insert(expr, id);
        self.sites.push(site(expr));
        if self.has_cfg {
            self.sites[id as usize].is_conditional = has_cfg(expr);
            self.assigned.extend(
                shape::targets(expr)
                    .into_iter()
                    .filter_map(shape::root)
                    .cloned(),
            );
        }
        if let Some(&parent) = self.parents.last() {
            self.sites[parent as usize].operands.push(id);
        }
        if let Some(branch) = self.number_branch(expr) {
            self.branch_ids.insert(expr, branch);
        }
        self.parents.push(id);
        match expr {
            Expr::Call(call) => call.args.iter().for_each(|arg| self.visit_expr(arg)),
            Expr::Repeat(repeat) => self.visit_expr(&repeat.expr),
            Expr::Const(_) | Expr::Async(_) => {}
            _ if shape::literal(expr).is_some() => {}
            _ => visit::visit_expr(self, expr),
        }
        self.parents.pop();
    }

    fn visit_stmt(&mut self, stmt: &'a Stmt) {
        let before = self.assigned.len();
        visit::visit_stmt(self, stmt);
        if self.has_cfg && has_cfg(stmt) {
            let mut written = self.assigned[before..].to_vec();
            if let Stmt::Local(local) = stmt {
                written.extend(shape::bindings(&local.pat).into_iter().cloned());
            }
            self.conditional
                .push((stmt, self.sites.len() as SiteId, written));
        }
    }

    fn visit_local(&mut self, local: &'a syn::Local) {
        if let Some(init) = local.init.as_ref().filter(|init| init.diverge.is_some()) {
            let arms = pattern_both_ways(&init.expr, &local.pat);
            let branch = self.add_branch(&init.expr, arms, false);
            self.else_ids.insert(local, branch);
        }
        visit::visit_local(self, local);
    }

    fn visit_pat(&mut self, pattern: &'a syn::Pat) {
        if let syn::Pat::Guard(guarded) = pattern {
            self.visit_expr(&guarded.guard);
        }
    }

    // What the compiler evaluates, or another function does, has no sites.
    fn visit_item(&mut self, _: &'a syn::Item) {}
    fn visit_type(&mut self, _: &'a syn::Type) {}
    fn visit_generic_argument(&mut self, _: &'a syn::GenericArgument) {}
    fn visit_attribute(&mut self, _: &'a syn::Attribute) {}
}

fn site(expr: &Expr) -> Site {
    let tokens = expr.to_token_stream();
    let span = span_of(&tokens);
    let (callee, operator) = match expr {
        Expr::Binary(binary) => (String::new(), span_of(&binary.op)),
        Expr::Unary(unary) => (String::new(), span_of(&unary.op)),
        Expr::MethodCall(call) => (call.method.to_string(), span_of(&call.method)),
        Expr::Call(call) => (one_line(&call.func), span_of(&call.func)),
        _ => (String::new(), span),
    };
    let kind = if shape::operation(expr).is_some() || shape::is_sin_cos(expr) {
        SiteKind::Operation
    } else if matches!(expr, Expr::Closure(_)) {
        SiteKind::Closure
    } else if callee.is_empty() {
        SiteKind::Other
    } else {
        SiteKind::Call
    };
    let no_mutation =
        |arg: &Expr| !matches!(bare(arg), Expr::Reference(r) if r.mutability.is_some());
    let repeatable = kind == SiteKind::Call
        && match expr {
            Expr::Call(call) => {
                shape::is_plain_place(&call.func) && call.args.iter().all(no_mutation)
            }
            Expr::MethodCall(call) => call.args.iter().all(no_mutation),
            _ => false,
        };
    // A pair, or a place that cannot be read back, has no value to hand over.
    let has_value = !shape::is_sin_cos(expr) && shape::updated(expr).is_none_or(shape::is_pure);
    let is_reduction = matches!(callee.as_str(), "sum" | "product" | "fold");
    let is_choice = matches!(expr, Expr::If(_) | Expr::Match(_));
    Site {
        kind,
        text: one_line(&tokens),
        callee,
        span,
        operator,
        operands: Vec::new(),
        replaceable: (matches!(kind, SiteKind::Operation | SiteKind::Call) || is_choice)
            && has_value
            && !is_reduction,
        capturable: has_value && !matches!(expr, Expr::Closure(_) | Expr::Let(_)),
        repeatable,
        is_conditional: false,
    }
}

fn both_ways(condition: &Expr) -> Vec<String> {
    let text = one_line(bare(condition));
    let otherwise = match bare(condition) {
        Expr::Let(test) => return pattern_both_ways(&test.expr, &test.pat),
        Expr::Unary(not) if matches!(not.op, syn::UnOp::Not(_)) => one_line(bare(&not.expr)),
        Expr::Binary(_) => format!("!({text})"),
        _ => format!("!{text}"),
    };
    vec![text, otherwise]
}

fn pattern_both_ways(subject: &Expr, pattern: &syn::Pat) -> Vec<String> {
    let (subject, pattern) = (one_line(subject), one_line(pattern));
    vec![
        format!("{subject} matches {pattern}"),
        format!("{subject} does not match {pattern}"),
    ]
}

/// Whether the body may suspend. A macro such as `join!` can do so without the word.
fn awaits(body: &Block) -> bool {
    fn mentions(tokens: proc_macro2::TokenStream) -> bool {
        tokens.into_iter().any(|token| match token {
            proc_macro2::TokenTree::Group(group) => mentions(group.stream()),
            proc_macro2::TokenTree::Ident(word) => {
                ["await", "join", "try_join", "select", "pending"]
                    .iter()
                    .any(|w| word == w)
            }
            _ => false,
        })
    }
    mentions(body.to_token_stream())
}
