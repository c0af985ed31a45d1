//! One module for each command.

mod accept;
mod check;
mod explain;
mod fix;
mod init;
mod remove;
mod repair;
mod report;
mod scan;
mod scanner;

use anyhow::Result;

use crate::arguments::{Arguments, Command};
use crate::edit::{self, Lock};
use crate::output;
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
        Command::Explain(options) => options.fix,
        Command::Report(_) | Command::Check(_) => false,
    };
    // A dry run tries its fixes in the same copy as any other.
    let tries = matches!(&arguments.command, Command::Scan(it) if it.fix)
        || matches!(&arguments.command, Command::Explain(_))
        || matches!(&arguments.command, Command::Repair(it) if it.inline);
    let _lock = Lock::take(&workspace, writing || tries);
    if writing {
        edit::recover(&workspace.root)?;
    } else if edit::is_interrupted(&workspace.root) {
        output::warn("a run was interrupted while writing; `cargo ofp repair` puts that right");
    }
    match &arguments.command {
        Command::Scan(options) => scan::run(&workspace, options, &arguments.cargo),
        Command::Explain(options) => explain::run(&workspace, options, &arguments.cargo),
        Command::Init(options) => init::run(&workspace, options),
        Command::Report(options) => report::run(&workspace, options),
        Command::Repair(options) => repair::run(&workspace, options, &arguments.cargo),
        Command::Check(options) => check::run(&workspace, options),
        Command::Accept(options) => accept::run(&workspace, options, &arguments.cargo),
        Command::Remove(options) => remove::run(&workspace, options),
    }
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
