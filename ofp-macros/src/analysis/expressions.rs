//! The data flow of places, operators, assignments and aggregates.

use ofp_core::model::flow::{Flow, Origin};
use ofp_core::model::{Op, Relation, event};
use ofp_syntax::shape::{self, bare};
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{BinOp, Expr, UnOp};

use super::logging::{Use, role};
use super::macro_calls::{computes, is_a_number, is_of_one_name};
use super::patterns::{member, position, whole};
use super::variables::{Reading, Stretch};
use super::{Analysis, Read, frame};

fn relation(op: &BinOp) -> Option<Relation> {
    Some(match op {
        BinOp::Lt(_) => Relation::Lt,
        BinOp::Le(_) => Relation::Le,
        BinOp::Gt(_) => Relation::Gt,
        BinOp::Ge(_) => Relation::Ge,
        BinOp::Eq(_) => Relation::Eq,
        BinOp::Ne(_) => Relation::Ne,
        _ => return None,
    })
}

impl Analysis<'_> {
    /// Reads an expression. Returns whether its value will have been logged, or is a literal.
    pub(super) fn expr(&mut self, expr: &Expr, how: Use) -> bool {
        let expr = bare(expr);
        if self.numbering.site(expr).is_none() {
            return false;
        }
        if let Some((value, integer)) = shape::literal(expr) {
            self.set(expr, Flow::Literal(value, integer));
            return true;
        }
        if self.is_constant(expr) {
            self.set(expr, Flow::Constant);
            return self.log_place(expr, how);
        }
        match expr {
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Try(_) => {
                return self.place(expr, how);
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                return self.place(expr, how);
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
                return self.arithmetic(expr, Op::Neg, how);
            }
            Expr::Unary(unary) => _ = self.expr(&unary.expr, Use::Unread),
            Expr::Binary(binary) => return self.binary(expr, binary, how),
            Expr::Call(_) | Expr::MethodCall(_) => return self.call(expr),
            Expr::Cast(cast) => return self.cast(expr, cast, how),
            Expr::Assign(assign) => self.assignment(expr, assign),
            Expr::Reference(reference) => {
                self.reference(expr, &reference.expr, reference.mutability.is_some())
            }
            Expr::RawAddr(raw) => self.reference(
                expr,
                &raw.expr,
                matches!(raw.mutability, syn::PointerMutability::Mut(_)),
            ),
            Expr::Tuple(tuple) => self.sequence(expr, &tuple.elems, false),
            Expr::Array(array) => self.sequence(expr, &array.elems, true),
            Expr::Struct(literal) => {
                self.parts(
                    expr,
                    literal
                        .fields
                        .iter()
                        .map(|field| (member(&field.member), &field.expr))
                        .collect(),
                );
                literal
                    .rest
                    .iter()
                    .for_each(|rest| self.escapes(rest, Use::Unread));
            }
            Expr::Repeat(repeat)
                if self.mentions_local(&repeat.expr) || shape::literal(&repeat.expr).is_some() =>
            {
                self.expr(&repeat.expr, Use::Moved);
                self.set(expr, Flow::Filled(self.site(&repeat.expr)));
            }
            // The element may have to stay a constant expression.
            Expr::Repeat(_) => self.set(expr, Flow::Table),
            Expr::Range(range) => range
                .start
                .iter()
                .chain(&range.end)
                .for_each(|end| _ = self.expr(end, Use::Unread)),
            Expr::Let(test) => {
                self.expr(&test.expr, Use::Unread);
                let origin = Origin::Site(self.site(&test.expr));
                self.taking_apart(&test.expr, &test.pat, |this| {
                    this.pattern(&test.pat, whole(origin), true)
                });
            }
            Expr::Macro(call)
                if matches!(how, Use::Moved | Use::Borrowed) && is_a_number(&call.mac) =>
            {
                self.set(expr, Flow::Call(None));
                return self.log_place(expr, how);
            }
            Expr::Macro(call) => {
                self.macro_call(&call.mac);
                if !shape::only_looks(&call.mac)
                    && self.mentions_local(expr)
                    && computes(call.mac.tokens.clone())
                {
                    self.set(expr, Flow::Hidden);
                } else if how == Use::Moved && is_of_one_name(&call.mac) {
                    return self.log_place(expr, how);
                }
            }
            _ => self.control(expr),
        }
        false
    }

    /// Reads an expression whose value goes where it cannot be followed.
    pub(super) fn escapes(&mut self, expr: &Expr, how: Use) {
        self.expr(expr, how);
        self.program.escaping_sites.push(self.site(expr));
    }

    /// Whether it is a `const` item, or a fixed part of one.
    fn is_constant(&self, expr: &Expr) -> bool {
        match bare(expr) {
            Expr::Field(field) => self.is_constant(&field.base),
            Expr::Index(index) => {
                self.is_constant(&index.expr) && shape::literal(&index.index).is_some()
            }
            other => {
                let is_capitals = |name: String| {
                    name.contains(char::is_uppercase) && !name.contains(char::is_lowercase)
                };
                self.local(other).is_none()
                    && !self.is_mutable_static(other)
                    && shape::last_name(other).is_some_and(is_capitals)
            }
        }
    }

    fn is_mutable_static(&self, expr: &Expr) -> bool {
        shape::last_name(expr).is_some_and(|name| self.definitions.is_mutable_static(&name))
    }

    fn place(&mut self, expr: &Expr, how: Use) -> bool {
        let flow = match expr {
            Expr::Field(field) => {
                self.expr(&field.base, Use::Unread);
                if self
                    .root(&field.base)
                    .is_some_and(|(_, first)| first.is_none())
                {
                    self.reads_as(&field.base, Reading::Base);
                }
                Flow::Field(self.site(&field.base), member(&field.member), 0)
            }
            Expr::Try(attempt) => {
                self.expr(&attempt.expr, Use::Unread);
                Flow::Field(self.site(&attempt.expr), position(0, false), 0)
            }
            Expr::Index(index) => {
                self.expr(&index.expr, Use::Unread);
                let outer = std::mem::replace(&mut self.in_index, true);
                self.reads_as(&index.expr, Reading::Behind);
                self.index(&index.index);
                self.in_index = outer;
                let base = self.site(&index.expr);
                match shape::literal(&index.index) {
                    Some((at, _)) => Flow::Field(base, position(at as usize, true), 0),
                    None => Flow::Element,
                }
            }
            Expr::Unary(unary) => {
                self.expr(&unary.expr, Use::Unread);
                self.reads_as(&unary.expr, Reading::Behind);
                Flow::Same(self.site(&unary.expr))
            }
            _ => match self.local(expr) {
                Some(id) => Flow::Read(id, 0),
                // Each read is an input of its own. It may not be borrowed.
                None if how == Use::Moved && self.is_mutable_static(expr) => {
                    self.log_result(expr, event::INPUT, TokenStream::new());
                    return true;
                }
                None => return false,
            },
        };
        self.set(expr, flow);
        if let Some((variable, field)) = self.root(expr) {
            let (site, at) = (self.site(expr), self.variables.now());
            self.reads.push(Read {
                site,
                variable,
                field,
                at,
                reading: match shape::variable(expr) {
                    Some(_) => Reading::Whole,
                    None => Reading::Behind,
                },
            });
        }
        // `self` is nearly always a struct, and often a `&mut` that must not be moved.
        let is_self = shape::variable(expr).is_some_and(|name| name == "self");
        how != Use::Unread && !is_self && self.log_place(expr, how)
    }

    /// Logs the integers that say which element or slice an index picks.
    fn index(&mut self, index: &Expr) {
        let Expr::Range(range) = bare(index) else {
            self.expr(index, Use::Moved);
            return;
        };
        range
            .start
            .iter()
            .for_each(|start| _ = self.expr(start, Use::Moved));
        range
            .end
            .iter()
            .for_each(|end| _ = self.expr(end, Use::Unread));
        self.set(
            index,
            Flow::From(range.start.as_deref().map(|start| self.site(start))),
        );
    }

    fn binary(&mut self, expr: &Expr, binary: &syn::ExprBinary, how: Use) -> bool {
        let (left, right) = (&*binary.left, &*binary.right);
        match (shape::arithmetic(&binary.op), relation(&binary.op)) {
            (Some((op, false)), _) => return self.arithmetic(expr, op, how),
            (Some((op, true)), _) => self.update(expr, op, left, right),
            (_, Some(relation)) if !self.is_integer(left) && !self.is_integer(right) => {
                let peeks = self.operands(&[(left, Use::Borrowed), (right, Use::Borrowed)], false);
                self.set(expr, Flow::Relation(relation));
                self.log_result(expr, 0, peeks);
            }
            _ => {
                self.expr(left, Use::Unread);
                let lazy = matches!(binary.op, BinOp::And(_) | BinOp::Or(_));
                let (_, stretch) = self.variables.open(lazy.then_some(Stretch::Lazy));
                self.expr(right, Use::Unread);
                // What a chain of `let` conditions binds stays visible.
                self.variables.close((usize::MAX, stretch));
                if binary.op.to_token_stream().to_string().ends_with('=')
                    && relation(&binary.op).is_none()
                {
                    self.changes(left, true);
                }
            }
        }
        false
    }

    fn arithmetic(&mut self, expr: &Expr, op: Op, how: Use) -> bool {
        let operands = shape::operands(expr);
        if self.is_integer(expr) {
            operands
                .iter()
                .for_each(|operand| _ = self.expr(operand, Use::Unread));
            let last = operands.last().and_then(|last| shape::literal(last));
            if let (Op::Add | Op::Sub, Some((size, _))) = (op, last) {
                let offset = if op == Op::Add { size } else { -size };
                self.set(expr, Flow::Offset(self.site(operands[0]), offset as i64));
            }
            if how != Use::Unread {
                self.log_result(expr, event::INPUT, TokenStream::new());
            }
            return how != Use::Unread;
        }
        let operands: Vec<_> = operands
            .into_iter()
            .map(|operand| (operand, Use::Moved))
            .collect();
        let peeks = self.operands(&operands, role(op) == event::CANCELS);
        self.set(expr, Flow::Op(op));
        self.log_result(expr, role(op), peeks);
        true
    }

    fn update(&mut self, expr: &Expr, op: Op, target: &Expr, value: &Expr) {
        let is_integer = self.is_integer(target) || self.is_integer(value);
        let mut peeks = if is_integer {
            self.expr(value, Use::Unread);
            TokenStream::new()
        } else {
            self.operands(&[(value, Use::Moved)], role(op) == event::CANCELS)
        };
        self.expr(target, Use::Unread);
        self.changes(target, true);
        if is_integer {
            return;
        }
        self.set(expr, Flow::Update(op));
        let is_element = !self.is_local_place(target);
        let is_steady = shape::is_pure(value) || self.has_steady_indexes(target);
        if is_element && !(self.is_simple_element(target) && is_steady) {
            return self.log_result(expr, 0, peeks);
        }
        // A closure that is called for the value may still be borrowing a local target, and a
        // call may make room for an element.
        if shape::is_pure(value) || !(is_element || self.local(target).is_some()) {
            peeks.extend(self.peek(target, true));
        }
        let shown = self.show_place(target, true);
        let (frame, tag, target) = (
            frame(),
            self.value_tag(expr, role(op)),
            bare(target).to_token_stream(),
        );
        self.edits.wrap(
            expr,
            move |expr| quote!(({ #peeks #expr; #frame.note(#tag, &raw const #target); #shown })),
        );
    }

    /// Whether it is a place whose indexes are all plain integers.
    pub(super) fn is_simple_element(&self, place: &Expr) -> bool {
        match bare(place) {
            Expr::Index(index) => {
                let is_plain = |index: &Expr| self.is_integer(index) && shape::is_pure(index);
                self.is_simple_element(&index.expr)
                    && shape::coordinates(&index.index).into_iter().all(is_plain)
            }
            Expr::Field(field) => self.is_simple_element(&field.base),
            other => self.is_local_place(other),
        }
    }

    /// Whether no variable in the indexes of a place can change.
    fn has_steady_indexes(&self, place: &Expr) -> bool {
        let locals = shape::indexes(place)
            .into_iter()
            .flat_map(|index| self.locals_in(index.to_token_stream()));
        locals
            .into_iter()
            .all(|id| !self.variables.bindings[id as usize].mutable)
    }

    fn assignment(&mut self, expr: &Expr, assign: &syn::ExprAssign) {
        // With `_` or a pattern on the left, the right side may be a place that is not moved.
        let whole = matches!(
            bare(&assign.left),
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Unary(_)
        );
        self.expr(&assign.right, if whole { Use::Moved } else { Use::Unread });
        self.target(&assign.left);
        self.set(expr, Flow::Assign);
        self.log_result(expr, 0, TokenStream::new());
    }

    fn target(&mut self, target: &Expr) {
        let parts: Vec<(String, &Expr)> = match bare(target) {
            Expr::Tuple(tuple) => tuple
                .elems
                .iter()
                .enumerate()
                .map(|(i, e)| (position(i, false), e))
                .collect(),
            Expr::Call(tuple) => tuple
                .args
                .iter()
                .enumerate()
                .map(|(i, e)| (position(i, false), e))
                .collect(),
            Expr::Array(array) => array
                .elems
                .iter()
                .enumerate()
                .map(|(i, e)| (position(i, true), e))
                .collect(),
            Expr::Struct(fields) => fields
                .fields
                .iter()
                .map(|f| (member(&f.member), &f.expr))
                .collect(),
            place => {
                self.expr(place, Use::Unread);
                return self.changes(place, true);
            }
        };
        parts.iter().for_each(|(_, part)| self.target(part));
        let parts = parts
            .into_iter()
            .map(|(name, part)| (name, self.site(part)))
            .collect();
        self.set(target, Flow::Parts(parts));
    }

    fn cast(&mut self, expr: &Expr, cast: &syn::ExprCast, how: Use) -> bool {
        // Any other name may be an alias of a float type.
        let to_float = matches!(&*cast.ty, syn::Type::Path(_) | syn::Type::Group(_))
            && !shape::is_integer(&cast.ty);
        let is_operand = shape::is_integer(&cast.ty) && how != Use::Unread;
        if !(to_float || is_operand) {
            self.expr(&cast.expr, Use::Unread);
            return false;
        }
        let peeks = self.operands(&[(&cast.expr, Use::Moved)], false);
        // That the tests' integers fitted a small type says nothing of other ones.
        let may_wrap = matches!(
            shape::type_name(&cast.ty).as_deref(),
            Some("u8" | "i8" | "u16" | "i16")
        );
        if to_float || (self.is_integer(&cast.expr) && !may_wrap) {
            self.set(expr, Flow::Convert);
        }
        self.log_result(expr, 0, peeks);
        true
    }

    fn reference(&mut self, expr: &Expr, place: &Expr, mutable: bool) {
        // A borrow of a constant expression may need to be promoted to a `'static` one.
        if !self.mentions_local(place) {
            if let Some((value, integer)) = shape::literal(place) {
                self.set(expr, Flow::Literal(value, integer));
            } else if !mutable
                && (self.is_constant(place)
                    || matches!(bare(place), Expr::Array(_) | Expr::Index(_)))
            {
                self.set(expr, Flow::Table);
            }
            return;
        }
        self.expr(place, Use::Unread);
        // The type that `&call()` is coerced to would be taken for that of the logged value. Nothing
        // is expected of a tuple whose field is read, and it lives as long as the value would.
        let is_result = match bare(place) {
            Expr::Unary(unary) => !matches!(unary.op, syn::UnOp::Deref(_)),
            other => matches!(other, Expr::Call(_) | Expr::MethodCall(_) | Expr::Binary(_)),
        };
        if is_result && self.edits.is_wrapped(place) {
            self.edits.wrap(place, |value| quote!((#value,).0));
        }
        let site = self.site(place);
        self.set(
            expr,
            if mutable {
                Flow::Lent(site)
            } else {
                Flow::Same(site)
            },
        );
        if mutable {
            self.changes(place, false);
        }
    }

    pub(super) fn sequence<'e>(
        &mut self,
        expr: &Expr,
        elements: impl IntoIterator<Item = &'e Expr>,
        is_array: bool,
    ) {
        let named = elements
            .into_iter()
            .enumerate()
            .map(|(index, element)| (position(index, is_array), element));
        self.parts(expr, named.collect());
    }

    fn parts(&mut self, expr: &Expr, parts: Vec<(String, &Expr)>) {
        let parts = parts.into_iter().map(|(name, part)| {
            self.expr(part, Use::Moved);
            (name, self.site(part))
        });
        let flow = Flow::Parts(parts.collect());
        self.set(expr, flow);
    }

    /// The local that each word of `tokens` may be, repeats included.
    pub(super) fn locals_in(&self, tokens: TokenStream) -> Vec<u32> {
        let mut found = Vec::new();
        for token in tokens {
            match token {
                TokenTree::Group(group) => found.extend(self.locals_in(group.stream())),
                TokenTree::Ident(name) => found.extend(self.variables.find(&name)),
                _ => {}
            }
        }
        found
    }

    fn mentions_local(&self, expr: &Expr) -> bool {
        !self.locals_in(expr.to_token_stream()).is_empty()
    }
}
