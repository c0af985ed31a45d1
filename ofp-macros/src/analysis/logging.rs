//! How each kind of expression is logged without changing what it moves, borrows or infers.
//!
//! | form | used for | why it is harmless |
//! | --- | --- | --- |
//! | `value(tag, e)` | results | they are temporaries already |
//! | `peek(tag, &raw const p)` ahead of `p` | variables and fields | `p` itself is left as written |
//! | `*look(tag, &p)` | elements | it is still a place, evaluated once |

use ofp_core::model::flow::Flow;
use ofp_core::model::{Op, event};
use ofp_syntax::shape::{self, bare};
use proc_macro2::TokenStream;
use quote::quote;
use syn::Expr;

use super::variables::Sort;
use super::{Analysis, frame, tag};

/// The cells that a function's own inputs and operations get; callees share the rest.
const OWN_CELLS: usize = 24;

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// It is moved or copied.
    Moved,
    /// It may be borrowed instead, as by a comparison or a method.
    Borrowed,
    /// It is an argument, which is reborrowed if it is a `&mut`.
    Passed,
    /// It must stay a place, or cannot be a float.
    Unread,
}

/// What makes a call with this operation worth keeping.
pub fn role(op: Op) -> u32 {
    match op {
        Op::Add
        | Op::Sub
        | Op::MulAdd
        | Op::Rem
        | Op::RemEuclid
        | Op::Fract
        | Op::Sin
        | Op::Cos
        | Op::Tan => event::CANCELS,
        Op::Ln | Op::Log | Op::Log2 | Op::Log10 | Op::Acos | Op::Acosh => event::VANISHES,
        Op::Mul | Op::Div | Op::Exp | Op::Exp2 | Op::Powi | Op::Powf | Op::Sinh | Op::Cosh => {
            event::SCALES
        }
        _ => 0,
    }
}

pub fn has_index(place: &Expr) -> bool {
    !shape::indexes(place).is_empty()
}

impl Analysis<'_> {
    /// The cell for a subject, ready to be part of a tag.
    pub(super) fn cell(&mut self, subject: String) -> u32 {
        let index = self
            .cells
            .iter()
            .position(|known| *known == subject)
            .unwrap_or_else(|| {
                self.cells.push(subject);
                self.cells.len() - 1
            });
        ((index % OWN_CELLS) as u32) << event::CELL_SHIFT
    }

    pub(super) fn value_tag(&mut self, expr: &Expr, role: u32) -> u32 {
        // The extremes of an index make no call worth keeping.
        let role = if self.in_index && role == event::INPUT {
            0
        } else {
            role
        };
        let site = self.site(expr);
        let cell = match role {
            0 | event::SCALES => 0,
            _ => self.cell(self.numbering.sites[site as usize].text.clone()),
        };
        tag(event::VALUE | role | cell, site)
    }

    /// Logs a result, and before it is computed, its operands.
    pub(super) fn log_result(&mut self, expr: &Expr, role: u32, peeks: TokenStream) {
        let (frame, tag) = (frame(), self.value_tag(expr, role));
        self.edits.wrap(expr, move |expr| match peeks.is_empty() {
            true => quote!(#frame.value(#tag, #expr)),
            false => quote!(#frame.value({ #peeks #tag }, #expr)),
        });
        self.show_result(expr);
    }

    /// A statement that logs a variable or field, or nothing if there is no need.
    pub(super) fn peek(&mut self, place: &Expr, always: bool) -> TokenStream {
        let mut role = event::INPUT;
        if let Some(id) = self.local(place) {
            let binding = &self.variables.bindings[id as usize];
            let logged = binding.logged && id >= self.captured;
            if matches!(binding.sort, Sort::Other | Sort::Iterator) || (logged && !always) {
                return self.show_place(place, false);
            }
            if logged || binding.mutable {
                role = 0;
            }
        }
        let shown = self.show_place(place, false);
        let (frame, tag, place) = (frame(), self.value_tag(place, role), bare(place));
        // The place is copied as written, so its indexes are logged here too.
        let indexes = shape::indexes(place)
            .into_iter()
            .flat_map(shape::coordinates);
        let indexes = indexes
            .filter(|index| shape::literal(index).is_none())
            .map(|index| {
                let (tag, index) = (self::tag(event::VALUE, self.site(index)), bare(index));
                quote!(#frame.value(#tag, #index);)
            });
        quote!(#(#indexes)* #frame.peek(#tag, &raw const #place); #shown)
    }

    /// Whether it is a local, or fields and dereferences of one.
    pub(super) fn is_local_place(&self, expr: &Expr) -> bool {
        shape::is_plain_place(expr) && self.root(expr).is_some()
    }

    /// Logs a place where it stands. Returns whether its value is then known.
    pub(super) fn log_place(&mut self, place: &Expr, how: Use) -> bool {
        let is_constant = self.program.flows[self.site(place) as usize] == Flow::Constant;
        let role = if is_constant { 0 } else { event::INPUT };
        let peek = self.is_local_place(place).then(|| self.peek(place, false));
        match (how, peek) {
            (Use::Unread, _) => return false,
            (_, Some(peek)) if peek.is_empty() => {}
            (Use::Moved, Some(peek)) => self
                .edits
                .wrap(place, move |place| quote!(({ #peek #place }))),
            (Use::Moved, None) if !has_index(place) => {
                self.log_result(place, role, TokenStream::new())
            }
            _ => {
                let tag = self.value_tag(place, role);
                let look = self.look(tag);
                self.edits.wrap(place, look);
            }
        }
        true
    }

    /// Reads the operands of one operation or call. Returns statements that log those which can be
    /// logged ahead of it. With `always`, the last event before its result is sure to be an operand.
    pub(super) fn operands(&mut self, operands: &[(&Expr, Use)], always: bool) -> TokenStream {
        let (mut peeks, mut undisturbed, mut logs_any) = (TokenStream::new(), true, false);
        let mut skipped = None;
        for &(operand, how) in operands {
            let place = match bare(operand) {
                Expr::Reference(reference) if reference.mutability.is_none() => &reference.expr,
                other => other,
            };
            // `look` would make an element shared, and so too any `&mut` that is stored in it.
            let may_be_unique = how == Use::Passed
                && has_index(place)
                && self
                    .root(place)
                    .is_some_and(|(id, _)| self.variables.get(id).mutable);
            let how = match how {
                Use::Passed if may_be_unique => Use::Unread,
                Use::Passed => Use::Moved,
                other => other,
            };
            if undisturbed
                && (self.is_local_place(place) || may_be_unique && self.is_simple_element(place))
            {
                self.expr(operand, Use::Unread);
                let is_object =
                    how == Use::Unread && shape::variable(place).is_some_and(|name| name == "self");
                let peek = if is_object {
                    TokenStream::new()
                } else {
                    self.peek(place, false)
                };
                skipped = skipped.or(peek.is_empty().then_some(place));
                logs_any |= !peek.is_empty();
                peeks.extend(peek);
            } else {
                self.expr(operand, how);
                if self.is_local_place(place) && !std::ptr::eq(place, bare(operand)) {
                    let shown = self.show_place(place, false);
                    if !shown.is_empty() {
                        self.edits
                            .wrap(operand, move |lent| quote!(({ #shown #lent })));
                    }
                }
                logs_any |= shape::literal(operand).is_none();
                undisturbed &= shape::is_pure(operand);
            }
        }
        if let Some(place) = skipped.filter(|_| always && !logs_any) {
            peeks.extend(self.peek(place, true));
        }
        peeks
    }

    /// Whether syntax shows that an expression is an integer.
    pub(super) fn is_integer(&self, expr: &Expr) -> bool {
        match bare(expr) {
            Expr::Cast(cast) => shape::is_integer(&cast.ty),
            Expr::MethodCall(call) => call.method == "len" && call.args.is_empty(),
            Expr::Binary(binary) if shape::arithmetic(&binary.op).is_some() => {
                self.is_integer(&binary.left) || self.is_integer(&binary.right)
            }
            Expr::Unary(unary) => self.is_integer(&unary.expr),
            other => match self.local(other) {
                Some(id) => self.variables.bindings[id as usize].sort == Sort::Integer,
                None => shape::literal(other).is_some_and(|(_, integer)| integer),
            },
        }
    }
}
