//! Blocks, branches, loops and patterns.

use ofp_syntax::shape;
use syn::{Block, Expr, Label, Pat, Stmt};

use super::value::Cell;
use super::{Machine, Step, Stop, Tag, Value, unsupported};

impl<'a> Machine<'a> {
    /// Runs something, and then forgets the variables that it declared.
    fn scoped<T>(&mut self, run: impl FnOnce(&mut Self) -> Step<'a, T>) -> Step<'a, T> {
        let outer = self.scope.latest.clone();
        let result = run(self);
        self.scope.latest = outer;
        result
    }

    pub(super) fn block(&mut self, block: &'a Block) -> Step<'a> {
        self.scoped(|machine| {
            let mut value = Value::UNIT;
            for statement in &block.stmts {
                value = machine.statement(statement)?;
            }
            Ok(value)
        })
    }

    pub(super) fn labelled(&mut self, block: &'a syn::ExprBlock) -> Step<'a> {
        match self.block(&block.block) {
            Err(Stop::Break(label @ Some(_), value)) if label == name_of(&block.label) => Ok(value),
            other => other,
        }
    }

    fn statement(&mut self, statement: &'a Stmt) -> Step<'a> {
        match statement {
            Stmt::Expr(expr, None) => return self.eval(expr),
            Stmt::Expr(expr, Some(_)) => drop(self.eval(expr)?),
            Stmt::Macro(call) => return unknown(&call.mac),
            Stmt::Item(_) => {}
            Stmt::Local(local) => {
                let Some(init) = &local.init else {
                    for name in shape::bindings(&local.pat) {
                        self.scope.bind(Some(name), Value::Opaque);
                    }
                    return Ok(Value::UNIT);
                };
                let is_bound = if shape::has_ref(&local.pat, false) {
                    self.test(&local.pat, &init.expr)?
                } else {
                    let value = self.eval(&init.expr)?;
                    self.bind(&local.pat, value)?
                };
                if !is_bound {
                    return match &init.diverge {
                        Some((_, otherwise)) => self.eval(otherwise),
                        None => unsupported("a pattern for an unknown type"),
                    };
                }
            }
        }
        Ok(Value::UNIT)
    }

    pub(super) fn control(&mut self, expr: &'a Expr) -> Step<'a> {
        let mut carried = |value: &'a Option<Box<Expr>>| match value {
            Some(value) => self.eval(value),
            None => Ok(Value::UNIT),
        };
        match expr {
            Expr::Return(exit) => Err(Stop::Return(carried(&exit.expr)?)),
            Expr::Break(exit) => {
                let label = exit.label.as_ref().map(|label| &label.ident);
                Err(Stop::Break(label, carried(&exit.expr)?))
            }
            Expr::Continue(skip) => Err(Stop::Continue(skip.label.as_ref().map(|l| &l.ident))),
            Expr::Try(attempt) => {
                let value = self.eval(&attempt.expr)?;
                value.content()?.ok_or(Stop::Return(value))
            }
            Expr::Macro(call) => unknown(&call.mac),
            Expr::Let(test) => Ok(Value::Bool(self.test(&test.pat, &test.expr)?)),
            Expr::If(choice) => {
                let taken =
                    self.scoped(|machine| match machine.eval(&choice.cond)?.truth()? {
                        true => machine.block(&choice.then_branch).map(Some),
                        false => Ok(None),
                    })?;
                match (taken, &choice.else_branch) {
                    (None, Some((_, otherwise))) => self.eval(otherwise),
                    (taken, _) => Ok(taken.unwrap_or(Value::UNIT)),
                }
            }
            Expr::Match(choice) => self.choose(choice),
            Expr::ForLoop(repeat) => {
                let items = self.eval(&repeat.expr)?;
                let items = self.iterate(items)?;
                self.repeat(&repeat.label, &repeat.body, |machine| {
                    match machine.next(&items)? {
                        Some(item) => machine.bind(&repeat.pat, item),
                        None => Ok(false),
                    }
                })
            }
            Expr::While(repeat) => self.repeat(&repeat.label, &repeat.body, |machine| {
                machine.eval(&repeat.cond)?.truth()
            }),
            Expr::Loop(repeat) => self.repeat(&repeat.label, &repeat.body, |_| Ok(true)),
            _ => unsupported(format!("`{}`", ofp_syntax::one_line(expr))),
        }
    }

    fn repeat(
        &mut self,
        label: &'a Option<Label>,
        body: &'a Block,
        mut goes_on: impl FnMut(&mut Self) -> Step<'a, bool>,
    ) -> Step<'a> {
        let is_own = |named: Option<&syn::Ident>| named.is_none() || named == name_of(label);
        loop {
            self.spend(1)?;
            let round =
                self.scoped(|machine| Ok(goes_on(machine)? && machine.block(body).map(|_| true)?));
            match round {
                Ok(true) => {}
                Ok(false) => return Ok(Value::UNIT),
                Err(Stop::Continue(named)) if is_own(named) => {}
                Err(Stop::Break(named, value)) if is_own(named) => return Ok(value),
                Err(stop) => return Err(stop),
            }
        }
    }

    fn choose(&mut self, choice: &'a syn::ExprMatch) -> Step<'a> {
        let subject = self.place(&choice.expr)?;
        for arm in &choice.arms {
            let taken = self.scoped(|machine| {
                if !machine.matches(&arm.pat, &subject, false)? {
                    return Ok(None);
                }
                machine.eval(&arm.body).map(Some)
            })?;
            if let Some(value) = taken {
                return Ok(value);
            }
        }
        unsupported("a pattern for an unknown type")
    }

    fn test(&mut self, pattern: &'a Pat, subject: &'a Expr) -> Step<'a, bool> {
        let subject = self.place(subject)?;
        self.matches(pattern, &subject, false)
    }

    /// Binds the variables of a pattern, if it matches.
    pub(super) fn bind(&mut self, pattern: &'a Pat, mut value: Value<'a>) -> Step<'a, bool> {
        match pattern {
            Pat::Type(typed) => {
                self.declare(&mut value, &typed.ty)?;
                self.bind(&typed.pat, value)
            }
            Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none() => {
                self.scope.bind(Some(&name.ident), value);
                Ok(true)
            }
            _ => self.matches(pattern, &value.cell(), false),
        }
    }

    /// The same for a place. With `lends`, variables refer to its parts.
    fn matches(&mut self, pattern: &'a Pat, cell: &Cell<'a>, lends: bool) -> Step<'a, bool> {
        let (value, references) = cell.borrow().behind();
        let inner = lends || references > 0;
        match (pattern, &value) {
            (Pat::Wild(_) | Pat::Rest(_), _) => Ok(true),
            (Pat::Paren(inner), _) => self.matches(&inner.pat, cell, lends),
            (Pat::Guard(guarded), _) => {
                Ok(self.matches(&guarded.pat, cell, lends)?
                    && self.eval(&guarded.guard)?.truth()?)
            }
            (Pat::Or(cases), _) => {
                for case in &cases.cases {
                    if self.matches(case, cell, lends)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            (Pat::Ident(name), Value::Record(tag, _)) if is_variant(&name.ident) => {
                Ok(self.has_tag(*tag, &name.ident))
            }
            (Pat::Ident(name), _) if !is_variant(&name.ident) => {
                let bound = match lends || name.by_ref.is_some() {
                    true => Value::Ref(cell.clone()),
                    false => cell.borrow().copied(false),
                };
                self.scope.bind(Some(&name.ident), bound);
                let further = name.subpat.as_ref();
                further.map_or(Ok(true), |(_, further)| self.matches(further, cell, lends))
            }
            (Pat::Reference(reference), _) => match &*cell.borrow() {
                Value::Ref(inner) => self.matches(&reference.pat, inner, false),
                _ => unsupported("`&` in a pattern for what is not a reference"),
            },
            (Pat::Lit(literal), _) => {
                let own = self.freed_integer(self.literal(&literal.lit)?);
                let order = self.compare(&value, &own)?;
                Ok(order.is_some_and(|order| order.is_eq()))
            }
            (Pat::Range(range), _) => {
                let mut end = |end: &'a Option<Box<Expr>>| end.as_ref().map(|e| self.eval(e));
                let ends = [end(&range.start).transpose()?, end(&range.end).transpose()?];
                let is_closed = matches!(range.limits, syn::RangeLimits::Closed(_));
                self.is_within(&value, &ends, is_closed)
            }
            (Pat::Path(path), Value::Record(tag, _)) => Ok(self.has_tag(*tag, last(&path.path))),
            (Pat::Tuple(syn::PatTuple { elems, .. }), Value::Record(_, fields)) => {
                let cells: Vec<_> = fields.iter().map(|(_, cell)| cell.clone()).collect();
                self.match_each(elems.iter().collect(), &cells, inner)
            }
            (Pat::TupleStruct(variant), Value::Record(tag, fields)) => {
                let cells: Vec<_> = fields.iter().map(|(_, cell)| cell.clone()).collect();
                Ok(self.has_tag(*tag, last(&variant.path))
                    && self.match_each(variant.elems.iter().collect(), &cells, inner)?)
            }
            (Pat::Struct(record), Value::Record(tag, _)) => {
                let mut holds = self.has_tag(*tag, last(&record.path));
                for field in &record.fields {
                    let cell = value.field(&field.member).filter(|_| holds);
                    holds =
                        cell.map_or(Ok(false), |cell| self.matches(&field.pat, &cell, inner))?;
                }
                Ok(holds)
            }
            (Pat::Slice(slice), Value::List(list)) => {
                self.match_each(slice.elems.iter().collect(), &list.all(), inner)
            }
            _ => unsupported(format!("the pattern `{}`", ofp_syntax::one_line(pattern))),
        }
    }

    fn match_each(
        &mut self,
        patterns: Vec<&'a Pat>,
        cells: &[Cell<'a>],
        lends: bool,
    ) -> Step<'a, bool> {
        let is_rest = |pattern: &&Pat| match pattern {
            Pat::Ident(name) => matches!(&name.subpat, Some((_, p)) if matches!(**p, Pat::Rest(_))),
            other => matches!(other, Pat::Rest(_)),
        };
        let mut cells = cells.to_vec();
        if let Some(at) = patterns.iter().position(is_rest)
            && let Some(count) = (cells.len() + 1).checked_sub(patterns.len())
        {
            let rest = cells.drain(at..at + count).collect();
            cells.insert(at, Value::of_cells(rest).cell());
        }
        let mut holds = patterns.len() == cells.len();
        for (pattern, cell) in patterns.into_iter().zip(&cells) {
            holds = holds && self.matches(pattern, cell, lends)?;
        }
        Ok(holds)
    }

    fn has_tag(&self, tag: Tag<'a>, name: &syn::Ident) -> bool {
        match tag {
            Tag::Tuple => false,
            Tag::Builtin(own) => name == own,
            Tag::Named(own) => name == own || name == "Self",
        }
    }
}

fn unknown<'a>(call: &syn::Macro) -> Step<'a> {
    unsupported(format!("the macro `{}!`", shape::macro_name(call)))
}

fn name_of(label: &Option<Label>) -> Option<&syn::Ident> {
    label.as_ref().map(|label| &label.name.ident)
}

fn last(path: &syn::Path) -> &syn::Ident {
    &path.segments[path.segments.len() - 1].ident
}

/// Whether a name in a pattern is, by its case, no variable.
fn is_variant(name: &syn::Ident) -> bool {
    name.to_string().starts_with(char::is_uppercase)
}
