//! The variables of a function: where each is in scope, and what its declaration shows.

use std::ops::Range;

use ofp_syntax::{Syntax, one_line, shape, walk};
use syn::visit::{self, Visit};
use syn::{Block, Expr, FnArg, ImplItemFn, Item, Local, Pat, Stmt, Type};

use crate::index::SourceFile;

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
    /// Whether it can be assigned.
    pub is_mutable: bool,
    /// Whether syntax shows that nothing can be written through it.
    pub is_value: bool,
    pub indirection: Indirection,
    /// Its `let`, if that binds nothing else, and the value there.
    pub definition: Option<(&'a Local, &'a Expr)>,
}

/// All the variables of a function.
pub struct Variables<'a> {
    file: &'a SourceFile,
    /// In the order of their scopes' starts.
    pub all: Vec<Variable<'a>>,
    /// The name of the type of its numbers.
    number: String,
    /// The bytes of each variable that is an operand of an operator, and whether that is `*`. No
    /// `&mut` has any other.
    operands: Vec<(Range<usize>, bool)>,
    /// The bytes of each block, outer ones first.
    pub blocks: Vec<Range<usize>>,
}

impl<'a> Variables<'a> {
    pub fn of(file: &'a SourceFile, function: &'a ImplItemFn, number: &str) -> Self {
        let mut variables = Self {
            file,
            all: Vec::new(),
            number: number.into(),
            operands: Vec::new(),
            blocks: Vec::new(),
        };
        let scope = file.bytes(&function.block);
        for input in &function.sig.inputs {
            match input {
                FnArg::Typed(typed) => variables.bind(&typed.pat, Some(&typed.ty), "", &scope),
                FnArg::Receiver(receiver) => variables.all.push(Variable {
                    name: "self".into(),
                    declared: file.bytes(receiver),
                    scope: scope.clone(),
                    is_mutable: receiver.mutability.is_some(),
                    is_value: shape::is_shared(receiver),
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
        for (operand, is_dereferenced) in std::mem::take(&mut variables.operands) {
            let (name, at) = (&file.text[operand.clone()], operand.start);
            let all = variables.all.iter_mut();
            if let Some(variable) = all
                .rev()
                .find(|it| it.name == name && it.scope.contains(&at))
            {
                variable.is_value |= !is_dereferenced;
                variable.indirection.is_reference |= is_dereferenced;
            }
        }
        variables
    }

    /// The variable that a name means at a byte.
    pub fn named(&self, name: &str, at: usize) -> Option<&Variable<'a>> {
        (self.all.iter()).rfind(|variable| variable.name == name && variable.scope.contains(&at))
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
        let is_value = ty.is_some_and(|ty| {
            shape::is_read_only(ty) || shape::type_name(ty).is_some_and(|name| name == self.number)
        });
        let mut mutable = Vec::new();
        walk(Syntax::Pat(pattern), &mut |syntax| {
            if let Syntax::Pat(Pat::Ident(name)) = syntax {
                mutable.extend(name.mutability.map(|_| &name.ident));
            }
            true
        });
        for name in shape::bindings(pattern) {
            let is_borrowed = ty_text.starts_with('&') || lends && !copies;
            self.all.push(Variable {
                name: name.to_string(),
                declared: self.file.bytes(name),
                scope: scope.clone(),
                is_mutable: mutable.contains(&name),
                is_value,
                indirection: Indirection {
                    is_reference: is_borrowed && !written.contains(&format!("&{name}")),
                    is_sure: is_whole && ty.is_some(),
                },
                definition: None,
            });
        }
    }

    /// A constant or static of a block, which means nothing or something else outside it.
    fn bind_item(&mut self, name: &syn::Ident, is_mutable: bool, block: &Block) {
        self.all.push(Variable {
            name: name.to_string(),
            declared: self.file.bytes(name),
            scope: self.file.bytes(block),
            is_mutable,
            is_value: true,
            indirection: Indirection {
                is_reference: false,
                is_sure: true,
            },
            definition: None,
        });
    }

    /// Binds the patterns of the `let`s in a condition.
    fn bind_conditions(&mut self, condition: &Expr, body: &Block) {
        match condition {
            Expr::Let(test) => {
                let scope = self.file.bytes(test).end..self.file.bytes(body).end;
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
        let scope = self.file.bytes(&closure.body);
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
        self.blocks.push(self.file.bytes(block));
        for statement in &block.stmts {
            let local = match statement {
                Stmt::Local(local) => local,
                Stmt::Item(Item::Const(item)) => {
                    self.bind_item(&item.ident, false, block);
                    continue;
                }
                Stmt::Item(Item::Static(item)) => {
                    let is_mutable = matches!(item.mutability, syn::StaticMutability::Mut(_));
                    self.bind_item(&item.ident, is_mutable, block);
                    continue;
                }
                _ => continue,
            };
            let first = self.all.len();
            let scope = self.file.bytes(local).end..self.file.bytes(block).end;
            let value = local.init.as_ref().map(|init| &*init.expr);
            let is_computed = value.is_some_and(|value| shape::operation(value).is_some());
            let source = value.filter(|_| !is_computed).map(one_line);
            self.bind(&local.pat, None, &source.unwrap_or_default(), &scope);
            // One that is declared without a value is assigned later.
            for variable in &mut self.all[first..] {
                variable.is_mutable |= value.is_none();
            }
            let mut pattern = &local.pat;
            if let Pat::Type(typed) = pattern {
                pattern = &typed.pat;
            }
            if let (Pat::Ident(_), Some(variable)) = (pattern, self.all.last_mut()) {
                variable.definition = value.map(|value| (local, value));
                variable.indirection.is_sure |= is_computed;
                variable.is_value |= is_computed
                    || value.is_some_and(|it| {
                        shape::literal(it).is_some()
                            || matches!(it, Expr::Cast(cast) if shape::is_read_only(&cast.ty))
                    });
            }
        }
        visit::visit_block(self, block);
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Binary(_) | Expr::Unary(_) => {
                let is_dereferenced = shape::root(expr).is_some();
                let names = shape::operands(expr)
                    .into_iter()
                    .filter_map(shape::variable);
                let names = names.filter(|_| is_dereferenced || shape::operation(expr).is_some());
                (self.operands).extend(names.map(|name| (self.file.bytes(name), is_dereferenced)));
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
                self.bind(&repeat.pat, None, &source, &self.file.bytes(&repeat.body));
            }
            Expr::Match(choice) => {
                for arm in &choice.arms {
                    self.bind(
                        &arm.pat,
                        None,
                        &one_line(&choice.expr),
                        &self.file.bytes(arm),
                    );
                }
            }
            Expr::Closure(closure) => {
                let start = self.file.bytes(&closure.body).start;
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
