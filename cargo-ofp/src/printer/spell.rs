//! The ways to write one function's fix in place.

use ofp_core::engine::Edit;
use ofp_core::engine::printer::{NumberType, test_name};
use ofp_syntax::{Definitions, shape};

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
use crate::index::names_in;
use crate::judge::contained;

/// The ways to write the fix, the most natural first; or why there is none.
pub fn spellings(request: &Request<'_>) -> Result<Vec<Spelling>, String> {
    contained(|| spell_each_way(request))?
}

fn spell_each_way(request: &Request<'_>) -> Result<Vec<Spelling>, String> {
    let at = request.file.offset(request.function.span.start);
    let home = at.and_then(|at| Home::of(request.file, at));
    let home = home.ok_or("its source cannot be found")?;
    let first = request.edits.first().ok_or("the fix is empty")?;
    let files = request.files.iter();
    let splices = request.edits.iter().map(|it| &it.splice);
    let calls = Calls {
        definitions: Definitions::of_sources(files.map(|file| (&*file.path, &*file.text))),
        operations: &request.operations,
        followed: splices.flat_map(|it| it.through.clone()).collect(),
    };
    let mut ways: Vec<_> = (request.numbers(&home, first, &calls).into_iter())
        .map(|number| (number, false, false))
        .collect();
    ways.push((ways[0].0.clone(), false, true));
    // A helper settles types that the compiler cannot infer in place.
    ways.extend([false, true].map(|second_guess| (ways[0].0.clone(), true, second_guess)));
    let (mut spellings, mut refusal) = (Vec::<Spelling>::new(), None);
    for (number, prefers_helper, second_guess) in ways {
        let body = Body::new(request.file, &home.item, number, &calls);
        match request.spell(&home, &body, prefers_helper, second_guess) {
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
        let (float, text) = (edit.splice.float, &self.file.text);
        let plain = NumberType::plain(float);
        let signature = ofp_syntax::one_line(&home.item.sig);
        if let Some(generic) = NumberType::generic(&home.type_parameters(), text, float) {
            let body = Body::new(self.file, &home.item, plain.clone(), calls);
            let operands = shape::operands(body.expr(edit.splice.site));
            let is_literal = |e: &&syn::Expr| shape::literal(e).is_some_and(|(_, whole)| !whole);
            return match operands.iter().any(is_literal) {
                true => vec![plain, generic],
                false => vec![generic, plain],
            };
        }
        // An alias with several definitions is another type in another build.
        let lines = self.files.iter().flat_map(|file| file.text.lines());
        let all = lines.filter_map(|line| line.split_once("type ")?.1.split_once(" = "));
        let all: Vec<_> = all
            .map(|(name, ty)| (name, ty.trim().trim_end_matches(';')))
            .collect();
        let mut aliases = all.iter().filter(|&&(name, ty)| {
            ty != float.name()
                && ["f32", "f64"].contains(&ty)
                && names_in(text).any(|word| word == name)
                && all.iter().filter(|other| other.0 == name).count() > 1
        });
        match aliases.next().filter(|_| !signature.contains(float.name())) {
            Some((name, _)) => vec![NumberType::alias(name, float)],
            None => vec![plain],
        }
    }

    fn spell(
        &self,
        home: &Home,
        body: &Body<'_>,
        prefers_helper: bool,
        second_guess: bool,
    ) -> Result<Spelling, String> {
        if names_in(&self.file.text[body.range(&home.item.block)]).any(|name| name == "cfg") {
            return Err("its body depends on `cfg`, and only this build was analysed".into());
        }
        let mut tests = regression::of_reproducer(self);
        let mut whole = Draft::default();
        if let [edit] = self.edits[..]
            && let Some(mended) = edit.mended_loop()
        {
            whole = loops::draft(body, mended)?;
            vet(self, &mut whole)?;
            tests.extend(Regression::of(mended.check.clone(), true));
        } else {
            let (mut shipped, mut scaffold) = (Vec::new(), Vec::new());
            for part in self.parts(body, prefers_helper, second_guess)? {
                match part.draft.helpers.is_empty() {
                    true => scaffold.extend(part.checks),
                    false => shipped.extend(part.checks),
                }
                whole.edits.extend(part.draft.edits);
                whole.edits.extend(part.value);
                whole.helpers.extend(part.draft.helpers);
            }
            vet(self, &mut whole)?;
            leftovers::drop_unused(body, &mut whole.edits);
            leftovers::keep_comments(body, &mut whole.edits);
            tests.extend(Regression::of(
                regression::of_function(self, home, body),
                true,
            ));
            tests.extend(Regression::of(shipped, true).or(Regression::of(scaffold, false)));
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
    fn parts(
        &self,
        body: &Body<'_>,
        prefers_helper: bool,
        second_guess: bool,
    ) -> Result<Vec<Part>, String> {
        let (mut parts, mut sites) = (Vec::<Part>::new(), Vec::new());
        let mut edits = self.edits.clone();
        // A cure builds on those inside it.
        edits.sort_by_key(|edit| {
            let range = body.range(body.expr(edit.splice.site));
            (range.end, range.len())
        });
        for edit in edits {
            let splice = &edit.splice;
            // Generic code has a cure for each type that was tested, and only one can be written.
            if (sites.iter()).any(|&(site, float)| site == splice.site && float != splice.float) {
                continue;
            }
            let helper = match parts
                .iter()
                .map(|part| part.draft.helpers.len())
                .sum::<usize>()
            {
                0 => format!("{HELPER}{}", self.stem),
                _ => format!("{HELPER}{}_{}", self.stem, sites.len() + 1),
            };
            sites.push((splice.site, splice.float));
            let style = Style {
                helper: &helper,
                prefers_helper,
                second_guess,
                library: self.library,
                integers: &self.integers,
            };
            let part = Part::new(&Writer {
                body,
                edit,
                formula: edit.formula().ok_or("its cures overlap")?,
                style: &style,
            })?;
            parts.retain_mut(|inner| part.takes_over(inner));
            parts.push(part);
        }
        Ok(parts)
    }
}
