//! What a scan will guard and call, from the source alone.

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::Result;

use super::choose::{self, Guard};
use super::vectors;
use crate::arguments::CargoOptions;
use crate::diff::Touched;
use crate::index::select::{Choice, Located};
use crate::index::{self, Compiled, Config, Sources, expand};
use crate::output::{self, problem};
use crate::runner::plan::{self, Plan};
use crate::workspace::Workspace;

/// A scan before anything is built.
pub struct Prepared {
    /// The source of each chosen package, with the functions that will be guarded.
    pub packages: Vec<Sources>,
    /// The attributes to add to them all.
    pub(super) guards: Vec<Guard>,
    /// The drivers of each, if there are to be any.
    pub(super) plans: Vec<Plan>,
    has_chosen: bool,
}

impl Prepared {
    /// There are drivers if there are `options` to build them with. A diff narrows what they call, but not
    /// what is guarded, so a value is followed as far as in a whole scan.
    pub fn new(
        workspace: &Workspace,
        options: Option<&CargoOptions>,
        choice: &Choice,
    ) -> Result<Self> {
        let (mut packages, mut guards, mut plans) = (Vec::new(), Vec::new(), Vec::new());
        let mut has_chosen = false;
        for package in &workspace.packages {
            if !package.dir().starts_with(&workspace.root) {
                return Err(problem(
                    format!("`{}` lies outside the workspace's folder", package.name),
                    format!("leave it out with `--exclude {}`", package.name),
                ));
            }
            let (mut sources, mut survey) = index::survey(package)?;
            let types = choose::Types::of(&survey.items);
            let vectors = vectors::Vectors::of(package, &survey.items, &types);
            let (items, config) = (
                std::mem::take(&mut survey.items),
                options.map(|it| Config::of(package, it)),
            );
            let items = match &config {
                Some(config) => expand(items, config),
                None => items,
            };
            let roots = sources
                .roots
                .iter()
                .enumerate()
                .filter(|(_, root)| ["lib", "bin", "test"].contains(&&*root.kind));
            let indexes = roots.filter_map(|(number, root)| {
                let own = items.iter().filter(|it| it.root == number);
                Some(Compiled::new(
                    own,
                    config.as_ref()?,
                    root.kind == "bin",
                    &package.edition,
                ))
            });
            let indexes: Vec<_> = indexes.collect();
            let attributed = Vec::from_iter(
                sources
                    .functions
                    .iter()
                    .filter(|it| choice.touches(&it.file.path, &it.lines))
                    .map(|it| plan::Place::of(&it.function)),
            );
            has_chosen |= !attributed.is_empty();
            let own = choose::guards(
                &mut sources,
                survey,
                (&types, &vectors),
                &plan::open_places(&indexes),
                choice,
            );
            let wanted = own
                .iter()
                .filter_map(|guard| guard.entry.clone())
                .chain(attributed);
            let generated = own
                .iter()
                .filter(|guard| guard.is_chosen)
                .map(|guard| guard.name.clone())
                .filter(|name| !name.contains("::"));
            plans.extend(options.map(|_| {
                Plan {
                    bare_roots: (0..)
                        .zip(&sources.roots)
                        .filter(|(_, root)| root.no_std)
                        .map(|(number, _)| number)
                        .collect(),
                    ..Plan::new(&indexes, &wanted.collect(), &generated.collect())
                }
            }));
            guards.extend(own);
            packages.push(sources);
        }
        // A file may belong to several crates.
        guards.sort_by(|a, b| (&a.file.path, a.at).cmp(&(&b.file.path, b.at)));
        guards.dedup_by(|a, b| (&a.file.path, a.at) == (&b.file.path, b.at));
        has_chosen |= guards.iter().any(|it| it.is_chosen);
        let prepared = Self {
            packages,
            guards,
            plans,
            has_chosen,
        };
        // A misspelt name should not cost a build. Only the records name what a macro writes.
        if !prepared.has_macros() && !prepared.is_empty() {
            let functions = prepared.packages.iter().flat_map(|it| &it.functions);
            choice.among(&Vec::from_iter(functions.map(Located::written)))?;
        }
        Ok(prepared)
    }

    /// Whether no function does float arithmetic.
    pub fn is_empty(&self) -> bool {
        self.guards.is_empty() && self.packages.iter().all(|it| it.functions.is_empty())
    }

    /// Whether the user's diff touches one that does.
    pub fn has_chosen(&self) -> bool {
        self.has_chosen
    }

    /// Whether macros write some of them.
    pub fn has_macros(&self) -> bool {
        self.guards.iter().any(|it| !it.name.contains("::"))
    }
}

/// The options that choose only the packages which a diff touches, and those of the user's choice that
/// they depend on.
pub fn packages_for(
    workspace: &Workspace,
    options: &CargoOptions,
    diff: &Touched,
) -> Result<CargoOptions> {
    let mut names = BTreeSet::new();
    for package in &workspace.packages {
        let files = index::scan(package)?.files;
        let is_touched = files
            .iter()
            .any(|own| diff.files().any(|it| *it == own.path));
        names.extend(is_touched.then_some(&package.name));
    }
    let owner = |file: &PathBuf| {
        workspace
            .member_dirs
            .iter()
            .filter(|it| file.starts_with(it))
            .max()
    };
    for folder in BTreeSet::from_iter(diff.files().filter_map(owner)) {
        if workspace.packages.iter().all(|it| it.dir() != folder) {
            output::warn(format_args!(
                "the diff touches the package in `{}`, which is not scanned; --workspace includes it",
                workspace.show(&folder.join("Cargo.toml"))
            ));
        }
    }
    while let Some(needed) = workspace.packages.iter().find(|own| {
        let mut users = workspace
            .packages
            .iter()
            .filter(|it| names.contains(&it.name));
        !names.contains(&own.name)
            && users.any(|it| it.libraries().any(|it| it == own.name.replace('-', "_")))
    }) {
        names.insert(&needed.name);
    }
    // A feature may be that of a package which would be left out.
    Ok(match names.is_empty() || !options.features.is_empty() {
        true => options.clone(),
        false => CargoOptions {
            package: names.into_iter().cloned().collect(),
            workspace: false,
            exclude: Vec::new(),
            ..options.clone()
        },
    })
}
