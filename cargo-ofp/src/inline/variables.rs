//! The variables of a function: where each is in scope, and where it may change.

use std::ops::Range;

use ofp_syntax::{one_line, shape};
use syn::visit::{self, Visit};
use syn::{Block, Expr, FnArg, ImplItemFn, Local, Pat, Stmt, Type};

use super::home::bytes;
use super::precedence::children;
use crate::source::SourceFile;

/// Whether a variable holds a reference. Syntax does not always tell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Indirection {
    /// The likelier answer.
    pub is_reference: bool,
    /// Whether a type or an operator shows it.
    pub is_sure: bool,
}

/// One variable.
pub struct Variable<'a> {
    pub name: String,
    /// The bytes of its name in its pattern.
    pub declared: Range<usize>,
    /// The bytes in which it can be named, unless it is shadowed.
    pub scope: Range<usize>,
    /// Whether it, or what it refers to, can be written.
    pub is_mutable: bool,
    pub indirection: Indirection,
    /// Its `let`, if that binds nothing else, and the value there.
    pub definition: Option<(&'a Local, &'a Expr)>,
}

/// All the variables of a function.
pub struct Variables<'a> {
    file: &'a SourceFile,
    /// In the order of their scopes' starts.
    pub all: Vec<Variable<'a>>,
    /// Each name whose value may change, and the byte from which it has.
    changes: Vec<(String, usize)>,
    loops: Vec<Range<usize>>,
    /// The bytes of each block, outer ones first.
    pub blocks: Vec<Range<usize>>,
}

impl<'a> Variables<'a> {
    pub fn of(file: &'a SourceFile, function: &'a ImplItemFn) -> Self {
        let mut variables = Self {
            file,
            all: Vec::new(),
            changes: Vec::new(),
            loops: Vec::new(),
            blocks: Vec::new(),
        };
        let scope = bytes(file, &function.block);
        for input in &function.sig.inputs {
            match input {
                FnArg::Typed(typed) => variables.bind(&typed.pat, Some(&typed.ty), "", &scope),
                FnArg::Receiver(receiver) => variables.all.push(Variable {
                    name: "self".into(),
                    declared: bytes(file, receiver),
                    scope: scope.clone(),
                    is_mutable: shape::is_mutable(receiver),
                    indirection: Indirection {
                        is_reference: one_line(receiver).contains('&'),
                        is_sure: true,
                    },
                    definition: None,
                }),
            }
        }
        variables.visit_block(&function.block);
        variables.all.sort_by_key(|variable| variable.scope.start);
        variables
    }

    /// The variable that a name means at a byte.
    pub fn named(&self, name: &str, at: usize) -> Option<&Variable<'a>> {
        (self.all.iter()).rfind(|variable| variable.name == name && variable.scope.contains(&at))
    }

    /// Whether a name has at the byte `to` the value that it had when control last passed `from`.
    pub fn holds(&self, name: &str, from: usize, to: usize) -> bool {
        let (then, now) = (self.named(name, from), self.named(name, to));
        let is_between = |at: usize| {
            let repeats = |body: &&Range<usize>| body.contains(&to) && !body.contains(&from);
            (from.min(to) < at && at <= from.max(to))
                || (self.loops.iter().filter(repeats)).any(|body| body.contains(&at))
        };
        let changes = (self.changes.iter()).any(|(other, at)| other == name && is_between(*at));
        then.map(|v| &v.declared) == now.map(|v| &v.declared)
            && !(changes && now.is_some_and(|variable| variable.is_mutable))
    }

    /// The same for every name in an expression.
    pub fn hold(&self, expr: &Expr, from: usize, to: usize) -> bool {
        shape::variable(expr).is_none_or(|name| self.holds(&name.to_string(), from, to))
            && (children(expr).iter()).all(|child| self.hold(child, from, to))
    }

    /// `source` is the text of what the pattern takes apart.
    fn bind(&mut self, pattern: &Pat, ty: Option<&Type>, source: &str, scope: &Range<usize>) {
        if let Pat::Type(typed) = pattern {
            return self.bind(&typed.pat, Some(&typed.ty), source, scope);
        }
        let (written, ty_text) = (one_line(pattern), ty.map(one_line).unwrap_or_default());
        let lends = source.starts_with('&')
            || [".iter", ".get(", ".first(", ".last("]
                .iter()
                .any(|call| source.contains(call));
        let copies = [".copied(", ".cloned(", ".map(", ".sum", ".fold("];
        let copies = copies.iter().any(|call| source.contains(call));
        let is_whole = matches!(pattern, Pat::Ident(_));
        for name in shape::bindings(pattern) {
            let is_borrowed = ty_text.starts_with('&') || lends && !copies;
            self.all.push(Variable {
                name: name.to_string(),
                declared: bytes(self.file, name),
                scope: scope.clone(),
                is_mutable: [&*written, &ty_text, source]
                    .iter()
                    .any(|t| t.contains("mut")),
                indirection: Indirection {
                    is_reference: is_borrowed && !written.contains(&format!("&{name}")),
                    is_sure: is_whole && ty.is_some(),
                },
                definition: None,
            });
        }
    }

    fn may_change(&mut self, place: &Expr, by: &Expr) {
        let end = bytes(self.file, by).end;
        let root = shape::root(place).map(|name| (name.to_string(), end));
        self.changes.extend(root);
    }

    /// Binds the patterns of the `let`s in a condition.
    fn bind_conditions(&mut self, condition: &Expr, body: &Block) {
        match condition {
            Expr::Let(test) => {
                let scope = bytes(self.file, test).end..bytes(self.file, body).end;
                self.bind(&test.pat, None, &one_line(&test.expr), &scope);
            }
            Expr::Binary(both) => {
                self.bind_conditions(&both.left, body);
                self.bind_conditions(&both.right, body);
            }
            _ => {}
        }
    }

    fn bind_closure(&mut self, closure: &syn::ExprClosure, source: &str) {
        let scope = bytes(self.file, &closure.body);
        for (position, pattern) in closure.inputs.iter().enumerate() {
            // Of several, the first ones are accumulators.
            let is_item = position + 1 == closure.inputs.len();
            self.bind(pattern, None, if is_item { source } else { "" }, &scope);
        }
    }
}

impl<'a> Visit<'a> for Variables<'a> {
    fn visit_item(&mut self, _: &'a syn::Item) {}

    fn visit_block(&mut self, block: &'a Block) {
        self.blocks.push(bytes(self.file, block));
        for statement in &block.stmts {
            let Stmt::Local(local) = statement else {
                continue;
            };
            let scope = bytes(self.file, local).end..bytes(self.file, block).end;
            let value = local.init.as_ref().map(|init| &*init.expr);
            let is_computed = value.is_some_and(|value| shape::operation(value).is_some());
            let source = value.filter(|_| !is_computed).map(one_line);
            self.bind(&local.pat, None, &source.unwrap_or_default(), &scope);
            let mut pattern = &local.pat;
            if let Pat::Type(typed) = pattern {
                pattern = &typed.pat;
            }
            if let (Pat::Ident(_), Some(variable)) = (pattern, self.all.last_mut()) {
                variable.definition = value.map(|value| (local, value));
                variable.indirection.is_sure |= is_computed;
            }
        }
        visit::visit_block(self, block);
    }

    fn visit_macro(&mut self, call: &'a syn::Macro) {
        if !shape::only_looks(call) {
            let (end, text) = (bytes(self.file, call).end, call.tokens.to_string());
            let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
            self.changes.extend(words.map(|word| (word.into(), end)));
        }
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        if matches!(expr, Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_)) {
            self.loops.push(bytes(self.file, expr));
        }
        match expr {
            Expr::Assign(assignment) => {
                let parts = children(&assignment.left).into_iter();
                parts
                    .chain([&*assignment.left])
                    .for_each(|place| self.may_change(place, expr));
            }
            Expr::Binary(binary) if is_assignment(&binary.op) => {
                self.may_change(&binary.left, expr)
            }
            Expr::Reference(lent) if lent.mutability.is_some() => self.may_change(&lent.expr, expr),
            Expr::Call(_) | Expr::MethodCall(_) if shape::operation(expr).is_none() => {
                for operand in shape::operands(expr) {
                    self.may_change(operand, expr);
                }
            }
            Expr::If(choice) => self.bind_conditions(&choice.cond, &choice.then_branch),
            Expr::While(repeat) => self.bind_conditions(&repeat.cond, &repeat.body),
            Expr::ForLoop(repeat) => {
                // A bare name is most often a slice.
                let lent = if shape::variable(&repeat.expr).is_some() {
                    "&"
                } else {
                    ""
                };
                let source = format!("{lent}{}", one_line(&repeat.expr));
                self.bind(&repeat.pat, None, &source, &bytes(self.file, &repeat.body));
            }
            Expr::Match(choice) => {
                for arm in &choice.arms {
                    self.bind(
                        &arm.pat,
                        None,
                        &one_line(&choice.expr),
                        &bytes(self.file, arm),
                    );
                }
            }
            Expr::Closure(closure) => {
                let start = bytes(self.file, &closure.body).start;
                if !self.all.iter().any(|v| v.scope.start == start) {
                    self.bind_closure(closure, "");
                }
            }
            _ => {}
        }
        if let Expr::MethodCall(call) = expr {
            for argument in &call.args {
                if let Expr::Closure(closure) = argument {
                    self.bind_closure(closure, &one_line(&call.receiver));
                }
            }
        }
        visit::visit_expr(self, expr);
    }
}

/// Whether an operator also assigns.
pub fn is_assignment(operator: &syn::BinOp) -> bool {
    let text = one_line(operator);
    text.trim().ends_with('=') && !["==", "!=", "<=", ">="].contains(&text.trim())
}
