//! `cargo ofp accept`: notes why a finding does not matter, in the attribute if the function has
//! one and else in the workspace's file.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use ofp_core::model::Function;

use super::Outcome;
use super::scanner::Scanner;
use crate::acceptances::{self, Acceptances};
use crate::arguments::{Accept, CargoOptions};
use crate::edit::{self, Change};
use crate::index::select::{self, Choice, Located};
use crate::index::{Guarded, Sources};
use crate::judge;
use crate::output::{self, count, problem};
use crate::report::{self, FunctionView};
use crate::scan::Prepared;
use crate::workspace::Workspace;

/// The functions of one package. Those of `sources` come first.
#[derive(Clone, Copy)]
struct Known<'a> {
    sources: &'a Sources,
    functions: &'a [Function],
}

/// A package and one of its functions, as indices.
type Chosen = BTreeSet<(usize, usize)>;

/// Runs the command.
pub fn run(workspace: &Workspace, options: &Accept, cargo: &CargoOptions) -> Result<Outcome> {
    if options.reason.trim().is_empty() {
        let remedy = "say why the finding does not matter, for whoever reads the code next";
        return Err(problem("the reason is empty", remedy));
    }
    let file = Acceptances::of(workspace)?;
    if !options.all {
        let prepared = Prepared::new(workspace, None, &Choice::default())?;
        let described = Vec::from_iter(prepared.packages.iter().map(Sources::described));
        let known = prepared.packages.iter().zip(&described);
        let known = Vec::from_iter(known.map(|(sources, functions)| Known { sources, functions }));
        let all = Vec::from_iter(known.iter().flat_map(located).map(|it| it.1));
        // Only a scan knows what macros write.
        if !prepared.has_macros() || Choice::of(&options.functions).among(&all).is_ok() {
            let chosen = named(workspace, &known, &options.functions)?;
            return write(workspace, options, file, &known, &chosen);
        }
    }
    let scanner = Scanner::new(cargo, &options.calls);
    let (_scan, mut analyses) = scanner.scan(workspace)?;
    let mut chosen = Chosen::new();
    if options.all {
        analyses = judge::judge(analyses, &Choice::default())?;
        chosen = those(&analyses, FunctionView::fails_the_scan);
        // The first functions of a scan are those with the attribute, in the same order.
        let recorded = judge::analyse(workspace, &Choice::default())?;
        let is_written =
            |&(package, function): &(usize, usize)| recorded[package].guarded(function).is_some();
        chosen.extend(
            those(&recorded, FunctionView::is_open)
                .into_iter()
                .filter(is_written),
        );
    }
    let known = Vec::from_iter(analyses.iter().map(|it| Known {
        sources: &it.sources,
        functions: &it.record.functions,
    }));
    chosen.extend(named(workspace, &known, &options.functions)?);
    write(workspace, options, file, &known, &chosen)
}

fn those(analyses: &[judge::Analysis<'_>], is_wanted: fn(&FunctionView) -> bool) -> Chosen {
    let all = analyses.iter().enumerate();
    let all = all.flat_map(|(package, it)| it.entries.iter().map(move |it| (package, it.function)));
    let all = all.zip(report::views(analyses));
    all.filter(|it| is_wanted(&it.1)).map(|it| it.0).collect()
}

/// Each function with its index. The record of a package also has its callees in others.
fn located<'a>(known: &Known<'a>) -> impl Iterator<Item = (usize, Located<'a>)> + use<'a> {
    let Known { sources, functions } = *known;
    let is_own = |it: &Function| {
        sources
            .files
            .iter()
            .any(|file| file.path == std::path::Path::new(&it.file))
    };
    let own = functions.iter().enumerate().filter(move |it| is_own(it.1));
    own.map(|(at, it)| (at, Located::new(it, sources.functions.get(at))))
}

/// The one function that each word means. Those that the same lines of a macro write count as one.
fn named(workspace: &Workspace, known: &[Known<'_>], words: &[String]) -> Result<Chosen> {
    let numbered = known.iter().enumerate();
    let all =
        numbered.flat_map(|(package, it)| located(it).map(move |(at, it)| ((package, at), it)));
    let (places, all): (Vec<_>, Vec<_>) = all.unzip();
    let mut chosen = Chosen::new();
    for word in words {
        let found = select::meant(word, &all)?;
        select::require_one(workspace, word, &found, &all)?;
        chosen.extend(found.into_iter().map(|it| places[it]));
    }
    Ok(chosen)
}

fn in_attributes(chosen: &[&Guarded], reason: &str) -> Vec<Change> {
    let mut files = BTreeMap::new();
    for guarded in chosen {
        let fingerprint = format!("{:016x}", guarded.function.fingerprint);
        let arguments = [
            ("accept", Some(reason.to_owned())),
            ("accepted_at", Some(fingerprint)),
        ];
        if let Some(replacement) = guarded.with_arguments(&arguments) {
            let file = files.entry(&guarded.file.path);
            file.or_insert((&guarded.file.text, Vec::new()))
                .1
                .push(replacement);
        }
    }
    let changes = files
        .into_iter()
        .map(|(path, (text, replacements))| Change {
            path: path.clone(),
            before: Some(text.clone()),
            after: Some(edit::replace(text, replacements)),
        });
    changes.collect()
}

fn write(
    workspace: &Workspace,
    options: &Accept,
    mut file: Acceptances,
    known: &[Known<'_>],
    chosen: &Chosen,
) -> Result<Outcome> {
    let (reason, mut guarded) = (options.reason.trim(), Vec::new());
    for &(package, at) in chosen {
        let (Known { sources, functions }, name) =
            (known[package], &workspace.packages[package].name);
        match sources.functions.get(at).filter(|it| it.has_attribute()) {
            Some(source) => guarded.push(source),
            None => file.add(name, &functions[at], functions, reason),
        }
    }
    let (mut changes, in_file) = (
        in_attributes(&guarded, reason),
        chosen.len() - guarded.len(),
    );
    changes.extend(file.change().filter(|_| in_file > 0));
    edit::carry_out(workspace, changes, options.dry_run)?;
    for &(package, at) in chosen.iter().filter(|_| !options.dry_run) {
        let path = &known[package].functions[at].path;
        output::say(format_args!("accepted `{path}`, until its code changes"));
    }
    if chosen.is_empty() {
        output::say("There is no finding to accept.");
    } else if in_file > 0 && !options.dry_run {
        let (number, file) = (count(in_file, "acceptance"), acceptances::FILE);
        output::say(format_args!("Wrote {number} to {file}. Next: commit it."));
    }
    Ok(Outcome::Done)
}
