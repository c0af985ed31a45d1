//! Puts the planned drivers into the copy, where each module includes a file of its own.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use ofp_core::model::stored::checksum;
use syn::Item;

use super::guarded::LeftOut;
use crate::compile::BuildError;
use crate::index::{self, SourceFile};
use crate::runner::plan::{self, Home, Plan};
use crate::scratch::Scratch;
use crate::testing::Suite;
use crate::workspace::Workspace;

/// The drivers of every scanned package.
pub struct Drivers {
    /// The plan of each; empty if nothing is driven.
    pub plans: Vec<Arc<Plan>>,
    /// Cargo's flags for the targets that hold them.
    pub targets: Vec<String>,
    /// Where the included files would be outside the copy: where no glob of members matches.
    folder: PathBuf,
}

/// The byte of a file before which an item can join one of its modules, with no line moved.
fn end_of_module(text: &str, inline: &[String]) -> Option<usize> {
    if inline.is_empty() {
        return Some(text.len());
    }
    let (mut items, mut end) = (index::parse(text).ok()?.items, None);
    for name in inline {
        let (braces, inside) = items.into_iter().find_map(|item| match item {
            Item::Mod(module) if module.ident == name => module.content,
            _ => None,
        })?;
        (items, end) = (inside, Some(braces.span.close().start()));
    }
    SourceFile::new(PathBuf::new(), text.into())
        .offset(end.map(|it| (it.line as u32, it.column as u32))?)
}

impl Drivers {
    /// For the plans of the workspace's packages, in order.
    pub fn new(workspace: &Workspace, plans: Vec<Plan>) -> Self {
        let top = workspace.root.ancestors().last();
        Self {
            targets: if plans.is_empty() {
                Vec::new()
            } else {
                Suite::unit_tests(workspace).targets
            },
            plans: plans.into_iter().map(Arc::new).collect(),
            folder: top.unwrap_or(&workspace.root).join("ofp-drivers"),
        }
    }

    /// Each included file, with its module and its lines.
    fn files(&self, left_out: &LeftOut) -> Vec<(PathBuf, &Home, Vec<&str>)> {
        let mut modules = BTreeMap::<_, Vec<_>>::new();
        for (home, line) in self
            .plans
            .iter()
            .flat_map(|plan| &plan.lines)
            .filter(|_| left_out.all_drivers.is_none())
        {
            let is_left_out = left_out.drivers.contains(&checksum(line.as_bytes()));
            modules
                .entry(home)
                .or_default()
                .push(if is_left_out { "" } else { line });
        }
        let file =
            |(number, (home, lines))| (self.folder.join(format!("{number}.in")), home, lines);
        modules.into_iter().enumerate().map(file).collect()
    }

    /// Adds them to the texts that differ from the user's.
    pub fn add_to(
        &self,
        scratch: &Scratch<'_>,
        texts: &mut BTreeMap<PathBuf, String>,
        left_out: &LeftOut,
    ) -> Result<()> {
        for (path, (file, inline), lines) in self.files(left_out) {
            let mut text = texts
                .remove(file)
                .or(scratch.workspace.read(file)?)
                .unwrap_or_default();
            if let Some(at) = end_of_module(&text, inline) {
                let start = if inline.is_empty() { "\n" } else { "" };
                text.insert_str(
                    at,
                    &format!("{start}#[cfg(test)] include!({:?});", scratch.inward(&path)),
                );
            }
            texts.extend([
                (file.clone(), text),
                (path, plan::module(lines.into_iter())),
            ]);
        }
        Ok(())
    }

    /// Leaves out each line that an error points to, and takes those errors away. Returns how many.
    pub fn leave_out(
        &self,
        scratch: &Scratch<'_>,
        errors: &mut Vec<BuildError>,
        left_out: &mut LeftOut,
    ) -> usize {
        let (files, before) = (self.files(left_out), left_out.drivers.len());
        let line_at = |(path, line): &(PathBuf, u32)| {
            let (.., lines) = files
                .iter()
                .find(|(own, ..)| scratch.inward(own) == *path)?;
            lines.get((*line as usize).checked_sub(2)?)
        };
        errors.retain(|error| {
            let line = error.places.iter().find_map(line_at);
            left_out
                .drivers
                .extend(line.map(|line| checksum(line.as_bytes())));
            line.is_none()
        });
        left_out.drivers.len() - before
    }
}
