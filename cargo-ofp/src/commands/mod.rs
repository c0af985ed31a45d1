//! One module for each command.

mod accept;
mod check;
mod fix;
mod init;
mod remove;
mod repair;
mod report;
mod scan;

use anyhow::Result;

use crate::arguments::{Arguments, Command};
use crate::edit::{self, Lock};
use crate::index::select::{self, Selection};
use crate::index::{Guarded, Sources};
use crate::output::{self, problem};
use crate::patches::Plan;
use crate::workspace::Workspace;

/// How a command that did its job ends.
pub enum Outcome {
    /// Exit code 0.
    Done,
    /// Exit code 1: something in the user's code needs their attention.
    NeedsAttention,
}

impl Outcome {
    fn unless(trouble: bool) -> Self {
        if trouble {
            Self::NeedsAttention
        } else {
            Self::Done
        }
    }
}

/// Runs the command that the user gave.
pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let workspace = Workspace::load(&arguments.cargo)?;
    let writing = match &arguments.command {
        Command::Init(options) => !options.dry_run,
        Command::Repair(options) => !options.dry_run,
        Command::Accept(options) => !options.dry_run,
        Command::Remove(options) => !options.dry_run,
        Command::Scan(options) => options.fix && !options.dry_run,
        Command::Report(_) | Command::Check(_) => false,
    };
    // A dry run tries its fixes in the same copy as any other.
    let tries = matches!(&arguments.command, Command::Scan(it) if it.fix)
        || matches!(&arguments.command, Command::Repair(it) if it.inline);
    let _lock = Lock::take(&workspace, writing || tries);
    if writing {
        edit::recover(&workspace.root)?;
    } else if edit::is_interrupted(&workspace.root) {
        output::warn("a run was interrupted while writing; `cargo ofp repair` puts that right");
    }
    match &arguments.command {
        Command::Scan(options) => scan::run(&workspace, options, &arguments.cargo),
        Command::Init(options) => init::run(&workspace, options),
        Command::Report(options) => report::run(&workspace, options),
        Command::Repair(options) => repair::run(&workspace, options, &arguments.cargo),
        Command::Check(options) => check::run(&workspace, options),
        Command::Accept(options) => accept::run(&workspace, options),
        Command::Remove(options) => remove::run(&workspace, options),
    }
}

/// The package and function, as indices, of the one eligible function that `word` means.
fn the_one(
    workspace: &Workspace,
    packages: &[Sources],
    word: &str,
    is_eligible: impl Fn(&Guarded) -> bool,
) -> Result<Option<(usize, usize)>> {
    let guarded = packages.iter().flat_map(|sources| &sources.functions);
    let all: Vec<_> = guarded.map(|guarded| &guarded.function).collect();
    let selection = Selection::new(word, &all)?;
    let mut found = Vec::new();
    for (package, sources) in packages.iter().enumerate() {
        let functions = sources.functions.iter().enumerate();
        let meant = functions.filter(|(_, g)| selection.holds(&g.function) && is_eligible(g));
        found.extend(meant.map(|(function, _)| (package, function)));
    }
    if found.len() > 1 {
        let functions = found
            .iter()
            .map(|&(p, f)| &packages[p].functions[f].function);
        let words = functions.map(|f| select::word_for(workspace, f, all.iter().copied()));
        return Err(problem(
            format!("`{word}` means {} functions", found.len()),
            format!("name one of {}", words.collect::<Vec<_>>().join(", ")),
        ));
    }
    Ok(found.pop())
}

/// A line for each module that a plan lets go of.
fn describe_released(workspace: &Workspace, plan: &Plan<'_>, dry_run: bool) -> Vec<String> {
    let describe = |(name, module): (&String, &crate::patches::Module)| {
        let file = workspace.show(&plan.folder.path_of(name));
        match (module.is_untouched(), dry_run) {
            (true, true) => format!("would remove {file}"),
            (true, false) => format!("removed {file}"),
            (false, _) => {
                format!("kept {file}, which has been edited; nothing uses it, so delete or move it")
            }
        }
    };
    plan.released().into_iter().map(describe).collect()
}
