//! A private `f32` field that takes very many small steps, each of which it rounds.
//!
//! The field becomes an `f64`, and so does the arithmetic of its steps. Whatever reads it gets an `f32`.
//!
//! ```text
//! self.time += dt;     self.time += f64::from(dt);
//! self.time            self.time as f32
//! ```

use ofp_core::engine::Basis;
use ofp_core::model::Op;
use ofp_syntax::one_line;
use ofp_syntax::shape::{self, bare};
use syn::Expr;

use crate::edit::Replacement;
use crate::printer::marked;
use crate::rewrite::Step;
use crate::rewrite::fields::{Fields, assigned};
use crate::rewrite::source::Source;
use crate::rewrite::study::Study;

struct Widening<'s, 'a> {
    source: &'s Source<'a>,
    fields: &'s Fields<'a>,
    field: &'s str,
    edits: Vec<Replacement>,
    /// The first byte of each name that is read as an `f64`.
    wide: Vec<usize>,
}

impl<'a> Widening<'_, 'a> {
    fn edit(&mut self, expr: &impl quote::ToTokens, change: impl Fn(&str) -> String) {
        let bytes = self.fields.file.bytes(expr);
        self.edits
            .push((bytes.clone(), change(&self.fields.file.text[bytes])));
    }

    /// Makes an expression an `f64`, and returns the variables in it, which are not yet.
    fn widen<'e>(&mut self, expr: &'e Expr) -> Vec<&'e Expr> {
        match bare(expr) {
            it if one_line(it) == format!("self.{}", self.field) => {
                self.wide.push(self.fields.file.bytes(it).start)
            }
            it if shape::literal(it).is_some() => self.edit(it, |text| text.replace("f32", "f64")),
            it if shape::variable(it).is_some() => return vec![it],
            Expr::Cast(it) => self.edit(&it.ty, |_| "f64".into()),
            Expr::MethodCall(it) if it.method == "as_secs_f32" => {
                self.edit(&it.method, |_| "as_secs_f64".into())
            }
            it if let Some(op) = shape::operation(it).filter(|_| !matches!(it, Expr::Call(_))) => {
                let floats = if op == Op::Powi { 1 } else { usize::MAX };
                return shape::operands(it)
                    .into_iter()
                    .take(floats)
                    .flat_map(|it| self.widen(it))
                    .collect();
            }
            it => self.edit(it, |text| format!("f64::from({text})")),
        }
        Vec::new()
    }

    /// Widens the `let` of each variable that nothing else reads, and converts the others.
    fn settle(&mut self, mut names: Vec<&'a Expr>) {
        let (body, file) = (self.source.body, self.fields.file);
        let declared = |it: &Expr| body.variable(it).map(|it| it.declared.start);
        for variable in body.variables.all.iter().rev() {
            let is_it = |it: &&Expr| declared(it) == Some(variable.declared.start);
            let uses = body
                .sites()
                .map(|site| body.expr(site))
                .filter(is_it)
                .count();
            let (own, others): (Vec<_>, Vec<_>) = names.iter().copied().partition(is_it);
            let is_plain = |it: &(&syn::Local, &Expr)| {
                matches!(it.0.pat, syn::Pat::Ident(_)) && shape::operation(bare(it.1)).is_some()
            };
            if let Some((_, value)) = variable
                .definition
                .filter(is_plain)
                .filter(|_| uses > 0 && own.len() == uses)
            {
                names = [others, self.widen(value)].concat();
            }
        }
        self.edits.extend(
            names
                .iter()
                .map(|it| (file.bytes(*it), format!("f64::from({})", one_line(*it)))),
        );
    }

    fn all(mut self) -> Option<Vec<Replacement>> {
        let (fields, name, mut names) = (self.fields, self.field, Vec::new());
        let uses = fields.uses.iter().filter(|it| it.field == name);
        for write in uses.clone().filter_map(|it| it.write) {
            names.extend(self.widen(assigned(write)?));
        }
        for given in fields
            .literals
            .iter()
            .flat_map(|it| &it.fields)
            .filter(|it| one_line(&it.member) == name)
        {
            match given.colon_token {
                Some(_) => names.extend(self.widen(&given.expr)),
                None => self.edit(given, |text| format!("{text}: f64::from({text})")),
            }
        }
        self.settle(names);
        for read in uses
            .filter(|it| it.write.is_none())
            .map(|it| fields.file.bytes(it.expr))
        {
            let is_receiver = fields.file.text[read.end..]
                .trim_start()
                .starts_with(['.', '<']);
            let cast = if is_receiver {
                format!("(self.{name} as f32)")
            } else {
                format!("self.{name} as f32")
            };
            self.edits
                .extend((!self.wide.contains(&read.start)).then_some((read, cast)));
        }
        let (field, reason) = (
            fields.private(name)?,
            "an `f32` would round away the small steps that it takes.",
        );
        let start = fields.file.bytes(field).start;
        self.edits.push((start..start, marked(reason) + "\n"));
        self.edit(&field.ty, |_| "f64".into());
        self.edits
            .retain(|(bytes, new)| fields.file.text[bytes.clone()] != *new);
        Some(self.edits)
    }
}

/// A step for each such field that the function writes.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    let is_over_time = study
        .findings
        .iter()
        .any(|it| it.basis == Basis::Repetition);
    let (source, Some(fields)) = (
        study.source,
        study
            .source
            .fields
            .as_ref()
            .filter(|it| is_over_time && it.may_change()),
    ) else {
        return Vec::new();
    };
    let written = fields
        .uses
        .iter()
        .filter(|it| it.write.is_some() && it.function == source.located.bytes());
    let mut names = Vec::from_iter(written.map(|it| &*it.field).filter(|it| {
        fields
            .private(it)
            .is_some_and(|it| one_line(&it.ty) == "f32")
    }));
    names.dedup();
    let step = |field| {
        Widening {
            source,
            fields,
            field,
            edits: Vec::new(),
            wide: Vec::new(),
        }
        .all()
    };
    names
        .into_iter()
        .filter_map(step)
        .map(|edits| study.step_of_fields(edits))
        .collect()
}
