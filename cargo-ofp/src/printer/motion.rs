//! Which code of a function may be left out, evaluated again later, or evaluated earlier.
//!
//! Each answer is no unless the syntax shows otherwise. A caller that gets a no binds the value
//! where the original computed it, or declines.

use std::collections::HashMap;
use std::ops::Range;

use ofp_core::model::SiteId;
use ofp_syntax::shape::{self, bare};
use ofp_syntax::{Definitions, Effect, Numbering, Syntax, walk};
use syn::{Expr, ImplItemFn, Item};

use super::body::Body;
use super::variables::Variables;
use crate::index::items::mentions;
use crate::index::{SourceFile, names_in};

/// What is known of a function's calls beyond its own text.
pub struct Calls<'a> {
    /// Its package.
    pub definitions: &'a Definitions,
    /// The sites that the traces show to be operations on floats.
    pub operations: &'a [SiteId],
    /// The calls whose callees the engine followed or identified.
    pub followed: Vec<SiteId>,
}

/// Code that may change what an operand reads.
struct Write {
    bytes: Range<usize>,
    /// If it only assigns to whole variables, their names.
    only: Option<Vec<String>>,
    /// If it only assigns to one field of `self`, that field.
    field: Option<String>,
    /// Whether it is a macro that may declare a variable that it is given.
    may_declare: bool,
}

/// What each step of a function may do.
pub struct Effects {
    /// By the start and end of each expression and macro that may do anything but give a value.
    steps: HashMap<(usize, usize), Effect>,
    writes: Vec<Write>,
    /// Loops and closures.
    repeated: Vec<Range<usize>>,
    /// Whether a write need not name what it writes through: in a local macro, or by a pointer.
    has_hidden_writes: bool,
}

fn lies_in(inner: &Range<usize>, outer: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// The field, if an expression is one of `self`.
fn field_of_self(expr: &Expr) -> Option<String> {
    let Expr::Field(field) = bare(expr) else {
        return None;
    };
    (shape::variable(&field.base)? == "self").then(|| ofp_syntax::one_line(&field.member))
}

impl Effects {
    pub fn of(
        (file, item): (&SourceFile, &ImplItemFn),
        numbering: &Numbering,
        variables: &Variables<'_>,
        calls: &Calls<'_>,
    ) -> Self {
        let definitions = &calls.definitions;
        let computes = |expr: &Expr| match (numbering.site(expr), expr) {
            _ if shape::updated(expr).is_some() => false,
            (Some(site), _) if calls.operations.contains(&site) => true,
            (Some(site), _) if calls.followed.contains(&site) => definitions.only_computes(expr),
            (_, Expr::Call(call)) => shape::variable(&call.func)
                .and_then(|name| variables.named(&name.to_string(), file.bytes(name).start))
                .and_then(|closure| closure.definition.filter(|_| !closure.is_mutable))
                .is_some_and(|(_, value)| {
                    matches!(value, Expr::Closure(_)) && definitions.effect(value) == Effect::None
                }),
            _ => false,
        };
        let mut effects = Self {
            steps: HashMap::new(),
            writes: Vec::new(),
            repeated: Vec::new(),
            has_hidden_writes: mentions(quote::quote!(#item), &["unsafe"]),
        };
        walk(Syntax::Block(&item.block), &mut |syntax| {
            let (bytes, only, may_declare) = match syntax {
                Syntax::Item(item) => {
                    effects.has_hidden_writes |= matches!(item, Item::Macro(_));
                    return false;
                }
                Syntax::Expr(expr) if std::ptr::eq(bare(expr), expr) && !computes(expr) => {
                    use Expr::{Closure, ForLoop, Loop, While};
                    if matches!(expr, Closure(_) | ForLoop(_) | Loop(_) | While(_)) {
                        effects.repeated.push(file.bytes(expr));
                    }
                    let targets = shape::targets(expr).into_iter();
                    let names = targets.map(|it| shape::variable(it).map(ToString::to_string));
                    let names: Option<Vec<_>> = names.collect();
                    (file.bytes(expr), names.filter(|it| !it.is_empty()), false)
                }
                Syntax::Macro(call) => (file.bytes(call), None, definitions.may_declare(call)),
                _ => return true,
            };
            let effect = definitions.step(syntax);
            if effect != Effect::None {
                effects.steps.insert((bytes.start, bytes.end), effect);
            }
            if effect == Effect::Writes {
                effects.writes.push(Write {
                    field: match syntax {
                        Syntax::Expr(expr) if let [only] = shape::targets(expr)[..] => {
                            field_of_self(only)
                        }
                        _ => None,
                    },
                    bytes,
                    only,
                    may_declare,
                });
            }
            true
        });
        effects
    }

    /// The loops and closures that may run `to` again and again after one `read`.
    fn repeats(
        &self,
        read: &Range<usize>,
        to: &Range<usize>,
    ) -> impl Iterator<Item = &Range<usize>> {
        (self.repeated.iter()).filter(|body| lies_in(to, body) && !lies_in(read, body))
    }

    /// The writes that may run after `read` has been evaluated, and before `to` has.
    fn between(&self, read: &Range<usize>, to: &Range<usize>) -> impl Iterator<Item = &Write> {
        self.writes.iter().filter(|Write { bytes, .. }| {
            let is_on_the_way = (read.end..=to.end).contains(&bytes.end)
                && !lies_in(bytes, read)
                && !lies_in(to, bytes);
            is_on_the_way || self.repeats(read, to).any(|body| lies_in(bytes, body))
        })
    }
}

impl<'a> Body<'a> {
    /// The outermost steps in an expression that do more than give a value. What lies at one of
    /// the sites in `apart`, or has been bound to a name already, does not count.
    pub fn effects_in(&self, expr: &'a Expr, apart: &[SiteId]) -> Vec<Syntax<'a>> {
        let (bound, mut found) = (self.bound.borrow(), Vec::new());
        let apart = apart.iter().chain(bound.iter().map(|(site, _)| site));
        let apart: Vec<_> = apart.map(|&site| self.expr(site)).collect();
        walk(Syntax::Expr(expr), &mut |syntax| {
            let bytes = match syntax {
                Syntax::Expr(expr) if apart.iter().any(|it| std::ptr::eq(*it, expr)) => {
                    return false;
                }
                Syntax::Expr(expr) => self.range(expr),
                Syntax::Macro(call) => self.range(call),
                other => return !matches!(other, Syntax::Item(_)),
            };
            let is_step = self.effects.steps.contains_key(&(bytes.start, bytes.end));
            found.extend(is_step.then_some(syntax));
            !is_step
        });
        found
    }

    /// Whether an expression only gives a value, so that it may be left out or repeated on the spot.
    pub fn is_inert(&self, expr: &'a Expr) -> bool {
        self.effects_in(expr, &[]).is_empty()
    }

    /// Whether a name has, throughout the code at `to`, the value that it had at `read`.
    pub fn holds(&self, name: &str, read: &Range<usize>, to: &Range<usize>) -> bool {
        let [then, now] = [read, to].map(|at| self.variables.named(name, at.start));
        let says = |bytes: Range<usize>| names_in(&self.file.text[bytes]).any(|it| it == name);
        let mut writes = self.effects.between(read, to);
        let Some(variable) = now else {
            let is_constant = !self.calls.definitions.is_mutable_static(name);
            return then.is_none() && (is_constant || writes.next().is_none());
        };
        // The borrow rules let nothing write through a `&mut` without naming it.
        let is_out_of_reach = || {
            let repeats = self.effects.repeats(read, to).cloned();
            let mut code = repeats.chain(std::iter::once(read.end.min(to.end)..to.end));
            !self.effects.has_hidden_writes && !code.any(says)
        };
        let is_safe = !variable.is_mutable && (variable.is_value || is_out_of_reach());
        then.is_some_and(|then| then.declared == variable.declared)
            && writes.all(|write| match &write.only {
                Some(names) => !names.iter().any(|it| it == name),
                None => is_safe && !(write.may_declare && says(write.bytes.clone())),
            })
    }

    /// Whether an inert expression has, throughout the code at `to`, the value that it had at `read`.
    pub fn keeps(&self, expr: &Expr, read: &Range<usize>, to: &Range<usize>) -> bool {
        let is_quiet = || self.effects.between(read, to).next().is_none();
        // The `self` that is visited next, as the base of a field that nothing on the way writes.
        let mut is_spared = false;
        all_parts(expr, |part| match (part, shape::variable(part)) {
            _ if std::mem::take(&mut is_spared) => true,
            _ if let Some(field) = field_of_self(part) => {
                is_spared = self
                    .effects
                    .between(read, to)
                    .all(|it| it.field.as_ref().is_some_and(|it| *it != field));
                true
            }
            (_, Some(name)) => self.holds(&name.to_string(), read, to),
            _ => !may_read_anything(self, part) || is_quiet(),
        })
    }

    /// Whether no write can change the value of an inert expression.
    pub fn is_fixed(&self, expr: &Expr) -> bool {
        all_parts(expr, |part| match self.variable(part) {
            Some(variable) => !variable.is_mutable && variable.is_value,
            None => !may_read_anything(self, part),
        })
    }

    /// Whether a `let` before its statement could compute a site's value in its stead. With
    /// `has_effects`, that must also change nothing that the statement has read by then.
    pub fn can_hoist(&self, site: SiteId, has_effects: bool) -> bool {
        let statement = self.range(self.statement_around(site));
        let own = self.range(self.expr(site));
        let bound = self.bound.borrow();
        let mut exempt: Vec<_> = bound.iter().map(|it| self.range(self.expr(it.0))).collect();
        let before = statement.start..own.start;
        let earlier = self.sites().map(|site| self.expr(site));
        let earlier = earlier.filter(|&expr| {
            let bytes = self.range(expr);
            lies_in(&bytes, &before) && !exempt.iter().any(|it| lies_in(&bytes, it))
        });
        let earlier: Vec<_> = earlier.collect();
        // The place that an assignment writes is found after its value.
        let targets = self
            .around(site)
            .flat_map(|it| shape::targets(self.expr(it)));
        exempt.extend(targets.map(|target| self.range(target)));
        let is_unmoved = |expr: &Expr| {
            let is_leaf = matches!(expr, Expr::Path(_)) || may_read_anything(self, expr);
            !is_leaf
                || self.is_fixed(expr)
                || exempt.iter().any(|it| lies_in(&self.range(expr), it))
        };
        self.is_certain(site)
            && (earlier.iter())
                .all(|expr| self.is_inert(expr) && (!has_effects || is_unmoved(expr)))
    }
}

/// Whether an inert step may depend on more than its operands, as `queue.len()` does.
fn may_read_anything(body: &Body<'_>, step: &Expr) -> bool {
    match step {
        Expr::Path(_) => shape::last_name(step)
            .is_some_and(|name| body.calls.definitions.is_mutable_static(&name)),
        Expr::MethodCall(call) => shape::operation(step).is_none() && call.method != "unwrap",
        other => matches!(other, Expr::Unsafe(_)),
    }
}

/// Whether evaluating an expression where the original did not can neither panic nor do anything.
pub fn cannot_fail(expr: &Expr) -> bool {
    shape::is_pure(expr) && all_parts(expr, |part| !matches!(part, Expr::Index(_)))
}

/// Whether something is true of an expression and of all those in it.
pub fn all_parts(expr: &Expr, mut is_true: impl FnMut(&Expr) -> bool) -> bool {
    let mut holds = true;
    walk(Syntax::Expr(expr), &mut |syntax| {
        if let Syntax::Expr(part) = syntax {
            holds = holds && is_true(part);
        }
        holds
    });
    holds
}
