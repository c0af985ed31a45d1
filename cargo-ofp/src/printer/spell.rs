//! The ways to write one function's fix in place.

use ofp_core::engine::Edit;
use ofp_core::engine::printer::{NumberType, test_name};
use ofp_core::model::FloatType;
use ofp_syntax::shape;
use quote::ToTokens;

use super::body::{Body, Draft};
use super::compose::Spelling;
use super::expression::{Style, Writer};
use super::home::Home;
use super::limits::vet;
use super::motion::Calls;
use super::part::Part;
use super::regression::{self, Regression};
use super::request::{HELPER, Request};
use super::{leftovers, loops};

mod conditional;
mod plain;
use crate::index::items::mentions;
use crate::judge::contained;

/// The choices that tell one spelling from another.
#[derive(Clone, Copy, Default)]
struct Way {
    /// As in [`Style`].
    states_types: bool,
    /// As in [`Style`].
    second_guess: bool,
    /// Whether to leave out the formulas, which may collide with the lines of a loop's cure.
    is_loop_alone: bool,
}

/// The ways to write the fix, the most natural first; or why there is none.
pub fn spellings(request: &Request<'_>) -> Result<Vec<Spelling>, String> {
    contained(|| spell_each_way(request))?
}

fn spell_each_way(request: &Request<'_>) -> Result<Vec<Spelling>, String> {
    let at = request.file.offset(request.function.span.start);
    let home = at.and_then(|at| Home::of(request.file, at));
    let home = home.ok_or("its source cannot be found")?;
    let first = request.edits.first().ok_or("the fix is empty")?;

    let splices = request.edits.iter().map(|it| &it.splice);
    let calls = Calls {
        definitions: request.sources.definitions(),
        operations: &request.operations,
        followed: splices.flat_map(|it| it.through.clone()).collect(),
    };
    let (numbers, usual) = (request.numbers(&home, first, &calls), Way::default());
    let others = [
        Way {
            second_guess: true,
            ..usual
        },
        Way {
            states_types: true,
            ..usual
        },
        Way {
            states_types: true,
            second_guess: true,
            ..usual
        },
        Way {
            is_loop_alone: first.mended_loop().is_some(),
            ..usual
        },
    ];
    let ways = numbers
        .iter()
        .map(|number| (number, usual))
        .chain(others.map(|way| (&numbers[0], way)));
    let (mut spellings, mut refusal) = (Vec::<Spelling>::new(), None);
    for (number, way) in ways {
        let body = Body::new(request.file, &home.item, number.clone(), &calls);
        match request.spell(&home, &body, way) {
            Ok(new) if spellings.iter().any(|old| old.edits == new.edits) => {}
            Ok(new) => spellings.push(new),
            Err(why) => _ = refusal.get_or_insert(why),
        }
    }
    match refusal {
        Some(why) if spellings.is_empty() => Err(why),
        _ => Ok(spellings),
    }
}

impl Request<'_> {
    /// What the replaced expression's type may be called, the likeliest first.
    fn numbers(&self, home: &Home, edit: &Edit, calls: &Calls<'_>) -> Vec<NumberType> {
        let (float, words) = (edit.splice.float, self.file.words());
        let plain = NumberType::plain(float);
        let says = |word: &str| words.names.contains(word) || words.paths.contains(word);
        if let Some(generic) = NumberType::generic(&home.type_parameters(), says, float) {
            let body = Body::new(self.file, &home.item, plain.clone(), calls);
            let operands = shape::operands(body.expr(edit.splice.site));
            let is_literal = |e: &&syn::Expr| shape::literal(e).is_some_and(|(_, whole)| !whole);
            return match operands.iter().any(is_literal) {
                true => vec![plain, generic],
                false => vec![generic, plain],
            };
        }
        // An alias with several definitions is another type in another build.
        let is_other = |ty: &syn::Type| shape::float_type(ty).is_some_and(|it| it != float);
        let mut aliases = words.names.iter().filter(|name| {
            let meanings = self.items.aliased(name);
            meanings.len() > 1 && meanings.into_iter().any(is_other)
        });
        match aliases
            .next()
            .filter(|_| !mentions(home.item.sig.to_token_stream(), &[float.name()]))
        {
            Some(name) => vec![NumberType::alias(name, float)],
            None => vec![plain],
        }
    }

    fn spell(&self, home: &Home, body: &Body<'_>, way: Way) -> Result<Spelling, String> {
        let mut tests = regression::of_reproducer(self);
        let (mut whole, mut scaffold) = (Draft::default(), Vec::new());
        for part in self.parts(body, way)? {
            scaffold.extend(part.checks);
            whole.edits.extend(part.draft.edits);
            whole.edits.extend(part.value);
        }
        vet(self, &mut whole)?;
        leftovers::drop_unused(body, &mut whole.edits);
        leftovers::keep_comments(body, &mut whole.edits);
        if let Some(mended) = self.edits.iter().find_map(|it| it.mended_loop()) {
            whole.edits.extend(loops::draft(body, mended)?.edits);
            vet(self, &mut whole)?;
            tests.extend(Regression::of(mended.check.clone(), true));
        } else {
            tests.extend(Regression::of(
                regression::of_function(self, home, body),
                true,
            ));
            tests.extend(Regression::of(scaffold, false));
        }
        Ok(Spelling {
            edits: whole.edits,
            helpers: whole.helpers,
            tests,
            test_name: test_name(&self.stem),
            places: home.places.clone(),
        })
    }

    /// Each edit of an expression, written out.
    fn parts(&self, body: &Body<'_>, way: Way) -> Result<Vec<Part>, String> {
        let (mut parts, mut sites) = (Vec::<Part>::new(), Vec::new());
        let mut edits = self.edits.clone();
        edits.retain(|it| it.formula().is_some() && !way.is_loop_alone);
        // A cure builds on those inside it.
        edits.sort_by_key(|edit| {
            let range = body.range(body.expr(edit.splice.site));
            (range.end, range.len(), edit.splice.float != FloatType::F64)
        });
        for edit in edits {
            let splice = &edit.splice;
            // Generic code has a cure for each type that was tested, and only one can be written.
            // That for f64 comes first, since it is more often right for both.
            if (sites.iter()).any(|&(site, float)| site == splice.site && float != splice.float) {
                continue;
            }
            conditional::vet(body, splice)?;
            let copy = format!("{HELPER}{}_at_{}", self.stem, splice.site);
            sites.push((splice.site, splice.float));
            let style = Style {
                copy: &copy,
                states_types: way.states_types,
                second_guess: way.second_guess,
                library: self.library,
                integers: &self.integers,
            };
            let has_powi =
                self.library == "std" && (!body.number.is_generic() || body.number.has_num_traits);
            let formula = edit.formula().ok_or("its cures overlap")?;
            let part = Part::new(&Writer {
                body,
                edit,
                formula: &plain::plain(formula, has_powi),
                style: &style,
                locals: Default::default(),
            })?;
            parts.retain_mut(|inner| part.takes_over(inner));
            parts.push(part);
        }
        Ok(parts)
    }
}
