//! Writes a verified patch into the user's own function as plain Rust, with a reason and a test.
//!
//! Syntax does not show every type, so a fix may have several spellings. The caller compiles them
//! in turn, the most natural first.

mod body;
mod compose;
mod cure;
mod expression;
mod home;
mod leftovers;
mod loops;
pub mod mended;
mod motion;
mod number;
mod operands;
mod part;
mod precedence;
mod regression;
#[cfg(test)]
mod tests;
mod tidy;
mod values;
mod variables;

use std::sync::Arc;

use ofp_core::engine::{Finding, Repair, Replacement};
use ofp_core::model::{Function, Kind, Scope, SiteId, SiteKind};
use ofp_syntax::{Definitions, shape};

pub use self::body::MARK;
use self::body::{Body, Draft};
pub use self::compose::{Spelling, Test, compose};
use self::expression::Style;
use self::home::Home;
use self::motion::Calls;
use self::number::NumberType;
use self::part::Part;
use self::values::Values;
use crate::index::{SourceFile, name_of, names_in};
use crate::judge::{Analysis, Entry, contained};

/// Starts the name of a helper.
pub const HELPER: &str = "accurate_";

/// A longer fix, tables and comments aside, is more than a maintainer would take into their source.
const MOST_LINES: usize = 20;

/// The methods that a cure may call which are not in every Rust, and the minor release of each.
const RECENT: [(&str, u32); 10] = [
    (".copysign(", 35),
    (".rfold(", 27),
    (".clamp(", 50),
    ("].map(", 55),
    (".is_subnormal(", 53),
    ("const _: () = assert!", 57),
    (".round_ties_even(", 77),
    ("midpoint(", 85),
    (".next_up(", 86),
    (".next_down(", 86),
];

/// A patch, and the function that it is for.
pub struct Request<'a> {
    /// The package's files.
    pub files: &'a [Arc<SourceFile>],
    /// The function's file.
    pub file: &'a SourceFile,
    /// The function.
    pub function: &'a Function,
    /// What the engine derived.
    pub replacements: &'a [Replacement],
    /// The finding, the site of its output if that is the function's own, and the error that the
    /// patch leaves there.
    pub finding: Option<(&'a Finding, Option<SiteId>, f64)>,
    /// The lines of the finding's reproducer, if that can stand beside the function.
    pub reproducer: Option<Vec<String>>,
    /// The inputs that are integers.
    pub integers: Vec<SiteId>,
    /// The sites that are operations on floats, whatever else has a method of that name.
    pub operations: Vec<SiteId>,
    /// What the names of its helper and its test are made from. No other fix in the file has it.
    pub stem: String,
    /// The most lines of code that it may add.
    pub most_lines: usize,
    /// `core` or `std`, as a path in the crate starts.
    pub library: &'static str,
    /// The package's `rust-version`.
    pub rust_version: Option<&'a str>,
}

/// The ways to write the fix, the most natural first; or why there is none.
pub fn spellings(request: &Request<'_>) -> Result<Vec<Spelling>, String> {
    contained(|| spell_each_way(request))?
}

fn spell_each_way(request: &Request<'_>) -> Result<Vec<Spelling>, String> {
    let at = request.file.offset(request.function.span.start);
    let home = at.and_then(|at| Home::of(request.file, at));
    let home = home.ok_or("its source cannot be found")?;
    let first = request.replacements.first().ok_or("the patch is empty")?;
    let files = request.files.iter();
    let splices = request.replacements.iter().map(|it| &it.splice);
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

impl<'a> Request<'a> {
    /// The request for a repair that was derived in plain Rust; or why it is not worth making.
    pub fn new(
        analysis: &'a Analysis<'_>,
        entry: &'a Entry,
        repair: &'a Repair,
    ) -> Result<Self, String> {
        let guarded = analysis
            .guarded(entry.function)
            .ok_or("a macro writes it")?;
        let (record, package) = (&analysis.record, analysis.package);
        let finding = entry.diagnosis.finding();
        let tolerance = analysis.policy.engine.tolerance;
        let remains = |(finding, after): (&Finding, f64)| finding.remains(after, tolerance);
        if finding.zip(repair.ulps_after).is_some_and(remains) {
            return Err("no cure was found that mends it at the reported input".into());
        }
        let finding = finding.map(|finding| {
            let is_own = finding.output.function == entry.function;
            let output = is_own.then_some(finding.output.site);
            (finding, output, repair.ulps_after.unwrap_or(0.0))
        });
        let nodes = entry
            .diagnosis
            .paths
            .iter()
            .flat_map(|path| &record.traces[path.trace].nodes);
        let own = nodes.filter(|node| node.place.frame == 0);
        let integers =
            (own.clone()).filter(|it| matches!(it.kind, Kind::Input { integer: true, .. }));
        let sites = &guarded.function.sites;
        let operations = own
            .filter(|it| matches!(it.kind, Kind::Op(_)))
            .map(|it| it.place.site);
        // The steps of a `sum` are at its site, but it is more than they are.
        let is_whole = |&site: &SiteId| sites[site as usize].kind == SiteKind::Operation;
        let reproducer = entry
            .reproducers
            .first()
            .map(|(it, _)| it)
            .filter(|it| it.file == guarded.file.path || it.scope.as_deref() == Some("crate"));
        let reproducer = reproducer.map(|it| it.lines(repair.ulps_after.filter(|_| it.is_direct)));
        let has_std = analysis.subject(entry.function).settings.library.std;
        let mut request = Self {
            files: &analysis.sources.files,
            file: &guarded.file,
            function: &guarded.function,
            replacements: repair
                .patch
                .as_ref()
                .map_or(&[], |patch| &patch.replacements),
            finding,
            reproducer,
            integers: integers.map(|node| node.place.site).collect(),
            operations: operations.filter(is_whole).collect(),
            stem: String::new(),
            most_lines: if analysis.was_named {
                usize::MAX
            } else {
                MOST_LINES
            },
            library: if has_std { "std" } else { "core" },
            rust_version: package.rust_version.as_deref(),
        };
        request.stem = request.free_stem(|_| false);
        Ok(request)
    }

    /// The shortest end of the function's path that gives names which the file does not have.
    pub fn free_stem(&self, is_taken: impl Fn(&str) -> bool) -> String {
        let (path, text) = (&self.function.path, &self.file.text);
        let name = regression::snake_case(name_of(path));
        let owner = regression::snake_case(path.rsplit("::").nth(1).unwrap_or_default());
        let numbered = (2..).map(|number| format!("{name}{number}"));
        let mut stems = [name.clone(), format!("{owner}_{name}")]
            .into_iter()
            .chain(numbered);
        let is_in_file = |stem: &str| {
            let names = [format!("{HELPER}{stem}"), format!("{stem}_is_accurate")];
            names_in(text).any(|word| names.iter().any(|name| name == word))
        };
        stems
            .find(|stem| !is_taken(stem) && !is_in_file(stem))
            .unwrap_or_default()
    }

    /// What the replaced expression's type may be called, the likeliest first.
    fn numbers(
        &self,
        home: &Home,
        replacement: &Replacement,
        calls: &Calls<'_>,
    ) -> Vec<NumberType> {
        let (float, text) = (replacement.splice.float, &self.file.text);
        let plain = NumberType::plain(float);
        let signature = ofp_syntax::one_line(&home.item.sig);
        if let Some(generic) = NumberType::generic(&home.type_parameters(), text, float) {
            let body = Body::new(self.file, &home.item, plain.clone(), calls);
            let operands = shape::operands(body.expr(replacement.splice.site));
            let is_literal = |e: &&syn::Expr| shape::literal(e).is_some_and(|(_, whole)| !whole);
            return match operands.iter().any(is_literal) {
                true => vec![plain, generic],
                false => vec![generic, plain],
            };
        }
        // An alias with several definitions is another type in another build.
        let aliases = self.files.iter().flat_map(|file| file.text.lines());
        let aliases = aliases.filter_map(|line| {
            let (name, ty) = line.split_once("type ")?.1.split_once(" = ")?;
            (ty.trim() != format!("{};", float.name()) && ["f32;", "f64;"].contains(&ty.trim()))
                .then_some(name)
        });
        let mut aliases = aliases.filter(|name| {
            names_in(text).any(|word| word == *name)
                && values::definitions(self.files, name).len() > 1
        });
        match aliases.next().filter(|_| !signature.contains(float.name())) {
            Some(name) => vec![NumberType::alias(name, float)],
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
        if let [mended] = self.replacements
            && mended.splice.scope != Scope::Expression
        {
            let mut draft = loops::draft(body, mended)?;
            self.vet(&mut draft)?;
            let test_name = format!("{}_is_accurate", self.stem);
            return Ok(Spelling {
                edits: draft.edits,
                helpers: draft.helpers,
                tests: self
                    .reproducing(&test_name)
                    .into_iter()
                    .chain(loops::test(mended, &test_name))
                    .collect(),
                test_name,
                places: home.places.clone(),
            });
        }
        let (mut whole, mut sites) = (Draft::default(), Vec::new());
        let mut parts: Vec<Part> = Vec::new();
        let mut replacements: Vec<_> = self.replacements.iter().collect();
        // A cure builds on those inside it.
        replacements.sort_by_key(|replacement| {
            let range = body.range(body.expr(replacement.splice.site));
            (range.end, range.len())
        });
        for replacement in replacements {
            let splice = &replacement.splice;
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
            let part = Part::new(body, replacement, &style)?;
            parts.retain_mut(|inner| part.takes_over(inner));
            parts.push(part);
        }
        let (mut shipped, mut scaffold) = (Vec::new(), Vec::new());
        for part in parts {
            match part.draft.helpers.is_empty() {
                true => scaffold.push(format!("{{\n{}\n}}", part.test.join("\n"))),
                false => shipped.extend(part.test),
            }
            whole.edits.extend(part.draft.edits);
            whole.edits.extend(part.value);
            whole.helpers.extend(part.draft.helpers);
        }
        self.vet(&mut whole)?;
        leftovers::drop_unused(body, &mut whole.edits);
        leftovers::keep_comments(body, &mut whole.edits);
        let name = format!("{}_is_accurate", self.stem);
        let test = |lines: &[String], is_kept| {
            let text = regression::function(&name, lines);
            (!lines.is_empty()).then_some(Test {
                text,
                is_kept,
                is_reproducer: false,
            })
        };
        let tests = [
            self.calling(home, body)
                .and_then(|lines| test(&lines, true)),
            test(&shipped, true).or_else(|| test(&scaffold, false)),
        ];
        Ok(Spelling {
            edits: whole.edits,
            helpers: whole.helpers,
            tests: self
                .reproducing(&name)
                .into_iter()
                .chain(tests.into_iter().flatten())
                .collect(),
            test_name: name,
            places: home.places.clone(),
        })
    }

    /// The reproducer as a test: first without the imports that the file seems to have.
    fn reproducing(&self, name: &str) -> Vec<Test> {
        let Some(whole) = &self.reproducer else {
            return Vec::new();
        };
        let is_in_scope = |line: &str| {
            let imported = line
                .strip_prefix("use ")
                .and_then(|it| it.strip_suffix(';')?.rsplit("::").next());
            imported.is_some_and(|it| {
                line == "use super::*;" || names_in(&self.file.text).any(|word| word == it)
            })
        };
        let mut ways = vec![
            Vec::from_iter(whole.iter().filter(|it| !is_in_scope(it)).cloned()),
            whole.clone(),
        ];
        ways.dedup();
        let test = |lines: Vec<String>| Test {
            text: regression::function(name, &lines),
            is_kept: true,
            is_reproducer: true,
        };
        ways.into_iter().map(test).collect()
    }

    /// The lines of a test that calls the function itself.
    fn calling(&self, home: &Home, body: &Body<'_>) -> Option<Vec<String>> {
        let (finding, output, ulps) = self.finding?;
        let values = Values {
            files: self.files,
            file: self.file,
            number: &body.number,
            owner: home.owner.as_ref(),
            arguments: &finding.arguments,
            placed: Default::default(),
        };
        regression::of_function((home, body), &values, (finding, output), ulps)
    }

    /// Fails if the edits collide, are too long, or need a newer Rust than the package promises.
    fn vet(&self, draft: &mut Draft) -> Result<(), String> {
        draft
            .edits
            .retain(|(range, text)| !range.is_empty() || !text.is_empty());
        draft
            .edits
            .sort_by_key(|(range, _)| (range.start, range.end));
        draft.edits.dedup();
        if draft
            .edits
            .windows(2)
            .any(|pair| pair[0].0.end > pair[1].0.start)
        {
            return Err("its cures overlap; `cargo ofp repair` can do that".into());
        }
        let minor = self
            .rust_version
            .and_then(|v| v.split('.').nth(1)?.parse().ok());
        let code = draft
            .edits
            .iter()
            .map(|(_, text)| text)
            .chain(&draft.helpers);
        let code: String = code.flat_map(|text| [text, "\n"]).collect();
        let is_code = |line: &&str| {
            let line = line.trim_start().trim_start_matches('-');
            line.starts_with(|c: char| c.is_alphabetic() || "(*!".contains(c))
        };
        let lines = code.lines().filter(is_code).count();
        if lines > self.most_lines {
            return Err(format!(
                "its cure takes {lines} lines; name the function to have it all the same"
            ));
        }
        let is_too_new = |(word, since): &&(&str, u32)| {
            minor.is_some_and(|minor: u32| minor < *since) && code.contains(word)
        };
        match RECENT.iter().find(is_too_new) {
            Some((word, since)) => Err(format!(
                "it uses `{}`, which needs Rust 1.{since}, above the package's `rust-version`",
                word.trim_matches(['.', '(', ']'])
            )),
            None => Ok(()),
        }
    }
}
