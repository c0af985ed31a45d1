//! Running sums of data that lie far from zero, from which a method takes a variance or a slope.
//!
//! The first item becomes an origin, in a new private field, and the sums are of distances from it.
//! A sum that another method reads keeps its value, and gets a shifted twin.
//!
//! ```text
//! self.sum += x;              let x = x - *self.origin.get_or_insert(x);
//! self.squares += x * x;      self.sum += x;
//!                             self.squares += x * x;
//! ```

use std::collections::BTreeSet;
use std::ops::Range;

use ofp_core::engine::Cause;
use ofp_syntax::shape;
use ofp_syntax::{Syntax, one_line, walk};
use syn::Expr;

use crate::edit::{self, Replacement};
use crate::index::names_in;
use crate::printer::marked;
use crate::rewrite::Step;
use crate::rewrite::fields::{Fields, Use, assigned};
use crate::rewrite::parse::constant;
use crate::rewrite::study::Study;

const REASON: &str = "measure from the first item, or the sums cancel far from zero.";

/// The variables in what is added to a field, or taken from it, in order.
fn variables<'a>(update: &Use<'a>) -> Vec<&'a Expr> {
    let mut found = Vec::new();
    if let Some(value) = update.write.and_then(assigned) {
        walk(Syntax::Expr(value), &mut |syntax| match syntax {
            Syntax::Expr(it)
                if shape::variable(it)
                    .is_some_and(|it| !it.to_string().starts_with(char::is_uppercase)) =>
            {
                found.push(it);
                false
            }
            _ => true,
        });
    }
    found
}

/// The sums that one method reads.
struct Sums<'f, 'a> {
    fields: &'f Fields<'a>,
    /// The bytes of that method.
    reader: Range<usize>,
    /// Every addition to one of them, and every subtraction.
    updates: Vec<&'f Use<'a>>,
}

impl<'f, 'a> Sums<'f, 'a> {
    fn of(fields: &'f Fields<'a>, reader: Range<usize>) -> Option<Self> {
        let read = BTreeSet::from_iter(
            fields
                .uses
                .iter()
                .filter(|it| it.function == reader)
                .map(|it| &it.field),
        );
        let writes = fields
            .uses
            .iter()
            .filter(|it| read.contains(&it.field) && !variables(it).is_empty());
        let updates = Vec::from_iter(writes);
        let is_a_sum = |it: &&Use<'a>| {
            let is_step = matches!(it.write, Some(Expr::Binary(it)) if matches!(it.op, syn::BinOp::AddAssign(_) | syn::BinOp::SubAssign(_)));
            is_step
                && fields.private(&it.field).is_some()
                && variables(it).iter().all(|it| one_line(*it) != "self")
        };
        (updates.iter().all(is_a_sum) && updates.iter().any(|it| variables(it).len() > 1))
            .then_some(Self {
                fields,
                reader,
                updates,
            })
    }

    /// What the data are called that the variable at some place in an update holds: as in the field's
    /// last update, which is most often the one that adds.
    fn series(&self, update: &Use<'a>, at: usize) -> Option<String> {
        let last = self.updates.iter().rfind(|it| it.field == update.field)?;
        Some(one_line(*variables(last).get(at)?))
    }

    fn is_read_elsewhere(&self, field: &str) -> bool {
        self.fields
            .uses
            .iter()
            .any(|it| it.field == field && it.write.is_none() && it.function != self.reader)
    }

    /// The edits that shift these series.
    fn shifted(&self, series: &[String]) -> Option<Vec<Replacement>> {
        let (file, mut edits) = (self.fields.file, Vec::new());
        let origin = |name: &str| {
            if series.len() == 1 {
                "origin".into()
            } else {
                format!("{name}_origin")
            }
        };
        let moved = |update: &Use<'a>| {
            let all = variables(update).into_iter().enumerate();
            Vec::from_iter(all.filter_map(|(at, it)| {
                Some((
                    it,
                    self.series(update, at).filter(|it| series.contains(it))?,
                ))
            }))
        };
        let updates = Vec::from_iter(
            self.updates
                .iter()
                .copied()
                .filter(|it| !moved(it).is_empty()),
        );
        let mut sums = Vec::from_iter(updates.iter().map(|it| &it.field));
        sums.sort();
        sums.dedup();
        let twins = Vec::from_iter(sums.iter().copied().filter(|it| self.is_read_elsewhere(it)));
        for (number, block) in updates.chunk_by(|a, b| a.block == b.block).enumerate() {
            let (start, mut lets) = (
                file.bytes(block[0].write?).start,
                Vec::from_iter((number == 0).then(|| marked(REASON))),
            );
            // A name keeps its value for any other code that still reads it.
            let own = block
                .iter()
                .filter(|it| !twins.contains(&&it.field))
                .filter_map(|it| it.write);
            let own = own
                .map(|it| file.bytes(it))
                .map(|it| (it.start - start..it.end - start, String::new()));
            let later = edit::replace(&file.text[start..block[0].block.end], own.collect());
            let renamed = |name: String| {
                if names_in(&later).any(|it| it == name) {
                    format!("{name}_shifted")
                } else {
                    name
                }
            };
            for update in block {
                let (whole, mut inner) = (file.bytes(update.write?), Vec::new());
                for (variable, series) in moved(update) {
                    let name = one_line(variable);
                    let line = format!(
                        "let {} = {name} - *self.{}.get_or_insert({name});",
                        renamed(name.clone()),
                        origin(&series)
                    );
                    lets.extend((!lets.contains(&line)).then_some(line));
                    inner.push((file.bytes(variable), renamed(name)));
                }
                if !twins.contains(&&update.field) {
                    edits.extend(inner);
                    continue;
                }
                inner.push((
                    file.bytes(update.expr),
                    format!("self.{}_shifted", update.field),
                ));
                let inner = inner
                    .into_iter()
                    .map(|(it, text)| (it.start - whole.start..it.end - whole.start, text));
                edits.push((
                    whole.end..whole.end,
                    format!(
                        ";\n{}",
                        edit::replace(&file.text[whole.clone()], inner.collect())
                    ),
                ));
            }
            edits.insert(0, (start..start, lets.join("\n") + "\n"));
        }
        let float = one_line(&self.fields.private(sums.first()?)?.ty);
        let origins = series
            .iter()
            .map(|it| (origin(it), format!("Option<{float}>"), "None".to_owned()));
        let added = Vec::from_iter(
            origins.chain(
                twins
                    .iter()
                    .map(|it| (format!("{it}_shifted"), float.clone(), "0.0".into())),
            ),
        );
        (!added
            .iter()
            .any(|it| self.fields.file.text.contains(&format!("self.{}", it.0))))
        .then_some(())?;
        for it in self
            .fields
            .uses
            .iter()
            .filter(|it| sums.contains(&&it.field))
        {
            match it.write {
                None if twins.contains(&&it.field) && it.function == self.reader => {
                    edits.push((file.bytes(it.expr), format!("self.{}_shifted", it.field)))
                }
                Some(reset @ Expr::Assign(_)) if it.field == *sums[0] => {
                    (constant(assigned(reset)?) == Some(0.0)).then_some(())?;
                    let end = file.bytes(reset).end;
                    edits.push((
                        end..end,
                        added
                            .iter()
                            .map(|it| format!(";\nself.{} = {}", it.0, it.2))
                            .collect(),
                    ));
                }
                _ => {}
            }
        }
        let end = file.bytes(self.fields.item.fields.iter().last()?).end;
        edits.push((
            end..end,
            added
                .iter()
                .map(|it| format!(",\n{}: {}", it.0, it.1))
                .collect(),
        ));
        for literal in &self.fields.literals {
            let given = literal
                .fields
                .iter()
                .filter(|it| sums.contains(&&one_line(&it.member)));
            given
                .clone()
                .all(|it| constant(&it.expr) == Some(0.0))
                .then_some(())?;
            let end = file.bytes(literal.fields.last()?).end;
            edits.extend((given.count() > 0).then(|| {
                (
                    end..end,
                    added
                        .iter()
                        .map(|it| format!(",\n{}: {}", it.0, it.2))
                        .collect(),
                )
            }));
        }
        Some(edits)
    }
}

/// The step that shifts every series, and then those that leave one out, which may be a weight.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    let fields = study
        .source
        .fields
        .as_ref()
        .filter(|it| it.may_change() && study.has_cause(&[Cause::Cancellation, Cause::Edge]));
    let Some(sums) = fields.and_then(|it| Sums::of(it, study.source.located.bytes())) else {
        return Vec::new();
    };
    let mut all = Vec::new();
    for update in &sums.updates {
        for name in (0..variables(update).len()).filter_map(|at| sums.series(update, at)) {
            all.extend((!all.contains(&name)).then_some(name));
        }
    }
    let fewer = all
        .iter()
        .map(|left| Vec::from_iter(all.iter().filter(|it| *it != left).cloned()));
    let choices = [all.clone()]
        .into_iter()
        .chain(fewer.filter(|it| !it.is_empty()));
    choices
        .filter_map(|series| Some(study.step_of_fields(sums.shifted(&series)?)))
        .collect()
}
