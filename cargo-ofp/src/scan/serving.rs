//! Hands the copy's test executables to the runner.

use anyhow::Result;
use ofp_core::model::stored::Chunk;

use super::Scan;
use super::guarded::GuardedCopy;
use crate::compile::{Built, Executable};
use crate::edit::Change;
use crate::index::Sources;
use crate::index::select::{self, Located};
use crate::records::{self, Loaded};
use crate::runner::{self, Runner, plan::Place};
use crate::workspace::{Package, real_path};
use crate::{output, settings};

impl Scan<'_> {
    /// Whether the copy has drivers.
    pub fn drives(&self) -> bool {
        !self.drivers.plans.is_empty() && self.state.left_out.all_drivers.is_none()
    }

    /// A copy of an executable, since a build with fixes takes the place of the original.
    fn set_aside(&self, executable: &Executable) -> Result<Executable> {
        let name = executable.path.file_name().unwrap_or_default();
        let path = executable
            .path
            .with_file_name(format!("served-{}", name.display()));
        std::fs::copy(&executable.path, &path).map_err(|error| self.scratch.failure(error))?;
        Ok(Executable {
            path,
            ..executable.clone()
        })
    }

    /// What a package's tests recorded, with the paths that only drivers take.
    pub(super) fn load_and_explore(
        &self,
        package: &Package,
        sources: &Sources,
    ) -> Result<(Result<Loaded>, Option<Runner>)> {
        let is_own = |it: &&Executable| {
            package
                .targets
                .iter()
                .any(|target| self.scratch.inward(&real_path(&target.src_path)) == it.root)
        };
        let mut served = Vec::new();
        for executable in self
            .built
            .executables
            .iter()
            .filter(is_own)
            .filter(|_| self.drives())
        {
            if records::has_standard_harness(&executable.path)? {
                match runner::inventory(executable) {
                    Ok(inventory) if inventory.drivers.is_empty() => {}
                    Ok(inventory) => served.push((self.set_aside(executable)?, inventory)),
                    // One that has no guarded function has no runtime to answer.
                    Err(_)
                        if !sources.roots.iter().any(|root| {
                            root.kind == "lib"
                                && self.scratch.inward(&root.file.path) == executable.root
                        }) || sources.functions.is_empty() => {}
                    Err(error) => output::warn(format_args!(
                        "cannot call the functions of `{}`: {error}; only the tests' own calls are used",
                        package.name
                    )),
                }
            }
        }
        let inventories = served.iter_mut().map(|(_, it)| Chunk {
            entries: std::mem::take(&mut it.functions),
            ..Chunk::default()
        });
        let mut loaded = self.load(
            &self.scratch.folder,
            package,
            sources,
            &inventories.collect::<Vec<_>>(),
        );
        if let Ok(loaded) = &mut loaded {
            self.mark_failures(&mut loaded.record, package, sources);
        }
        let number = self
            .workspace
            .packages
            .iter()
            .position(|it| it.id == package.id);
        let (
            Ok(Loaded {
                record, legends, ..
            }),
            Some(plan),
        ) = (
            &mut loaded,
            number
                .and_then(|it| self.drivers.plans.get(it))
                .filter(|_| self.drives()),
        )
        else {
            return Ok((loaded, None));
        };
        let all = record.functions.iter().enumerate();
        let all = Vec::from_iter(all.map(|(at, it)| Located::new(it, sources.functions.get(at))));
        let named = settings::driven(self.workspace, package).into_iter();
        let allowed = named.flat_map(|word| select::meant(word, &all).unwrap_or_default());
        let allowed = Vec::from_iter(allowed.flat_map(|it| Place::all_of(all[it].function)));
        let mut libraries = self.built.libraries.clone();
        // Its own library is judged function by function.
        let is_own = |name: &str| {
            package
                .targets
                .iter()
                .any(|it| it.kind() == "lib" && it.name.replace('-', "_") == name)
        };
        libraries.retain(|name, _| !is_own(name));
        libraries.extend(
            package
                .renamed()
                .filter_map(|[name, own]| Some((name, self.built.libraries.get(&own)?.clone()))),
        );
        let built = served
            .into_iter()
            .zip(legends.drain(..))
            .map(|((executable, inventory), legend)| (executable, inventory, legend));
        let mut runner = Runner::new(plan.clone(), built.collect(), &libraries, |place| {
            allowed.contains(place)
        });
        output::status("Calling", format_args!("the functions of {}", package.name));
        runner.explore(record);
        Ok((loaded, Some(runner)))
    }

    /// Builds the drivers against the source with these changes, and with no attribute. The copy
    /// then gets its guarded source back.
    pub fn build_changed(&self, changes: &[Change]) -> Result<Built> {
        let (copy, left_out) = (
            GuardedCopy {
                scratch: &self.scratch,
                drivers: &self.drivers,
            },
            &self.state.left_out,
        );
        let texts = changes
            .iter()
            .filter_map(|change| Some((change.path.clone(), change.after.clone()?)));
        copy.write_with(texts.collect(), left_out)?;
        let tests = self
            .workspace
            .packages
            .iter()
            .flat_map(|it| &it.targets)
            .filter(|it| it.kind() == "test");
        let is_built = |root: &std::path::Path| {
            self.built
                .executables
                .iter()
                .any(|it| it.root == self.scratch.inward(&real_path(root)))
        };
        let has_drivers = |root: &std::path::Path| {
            self.drivers
                .plans
                .iter()
                .flat_map(|it| &it.drivers)
                .any(|it| {
                    it.file
                        .starts_with(real_path(root).parent().unwrap_or(root))
                })
        };
        let tests = tests
            .filter(|it| is_built(&it.src_path) && has_drivers(&it.src_path))
            .map(|it| format!("--test={}", it.name));
        let built = self.cargo.build_tests(&Vec::from_iter(
            self.drivers.targets.iter().cloned().chain(tests),
        ));
        copy.write(&self.guards, left_out)?;
        let mut built = built?;
        for (path, _) in built.errors.iter_mut().flat_map(|error| &mut error.places) {
            *path = self.scratch.outward(path);
        }
        Ok(built)
    }
}
