//! Records the tests of a workspace that does not know OFP, by guarding a scratch copy of it.
//!
//! No line moves in the copy and no expression changes, so what is recorded there is joined to the
//! user's own source.

mod choose;
mod drivers;
mod failing;
mod guarded;
mod prepared;
mod program;
mod runtime;
mod serving;
#[cfg(test)]
mod tests;
mod vectors;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use ofp_core::model::stored::Chunk;
use ofp_core::model::{Function, Record, Span};
use serde::{Deserialize, Serialize};

use self::choose::Guard;
use self::drivers::Drivers;
use self::guarded::{ATTRIBUTE, GuardedCopy, LeftOut};
pub use self::prepared::{Prepared, packages_for};
pub use self::program::Program;
use crate::arguments::CargoOptions;
use crate::compile::{Built, Cargo};
use crate::index::Sources;
use crate::judge::Analysis;
use crate::output::{self, count, problem};
use crate::progress::Progress;
use crate::records::{self, Loaded};
use crate::scratch::{Scratch, Trial};
use crate::testing::{End, Results, Suite, Target, Test};
use crate::workspace::{Package, Workspace, real_path};

/// What the last scan left for the next. Like the records, it is a cache.
#[derive(Default, Deserialize, Serialize)]
struct State {
    /// The release that wrote it.
    tool: String,
    left_out: LeftOut,
    /// The files and arguments that the tests ran with.
    run: String,
    timeout: Option<Duration>,
    results: Results,
}

/// What to record.
pub struct Request<'a> {
    /// The options for cargo.
    pub cargo: &'a CargoOptions,
    /// The tests.
    pub suite: &'a Suite,
    /// The user's limit for them.
    pub timeout: Option<Duration>,
    /// A program to run in their place.
    pub program: Option<&'a Program>,
    /// Calls that count as those of a failing test.
    pub reported: Option<&'a Record>,
}

/// A workspace whose tests have been recorded.
pub struct Scan<'w> {
    workspace: &'w Workspace,
    scratch: Scratch<'w>,
    guards: Vec<Guard>,
    drivers: Drivers,
    built: Built,
    state: State,
    /// Whether a program ran in place of the tests.
    is_run: bool,
    reported: Option<Record>,
    /// Runs cargo on the copy.
    cargo: Cargo,
    _lock: File,
}

impl<'w> Scan<'w> {
    /// Guards a copy and runs its tests, unless nothing has changed since they last ran. Also
    /// gives the source of each package, with the functions that were guarded.
    pub fn run(
        workspace: &'w Workspace,
        prepared: Prepared,
        request: &Request<'_>,
    ) -> Result<(Self, Vec<Sources>)> {
        if prepared.is_empty() {
            return Err(problem(
                "no function here does float arithmetic, outside tests and examples",
                "in a workspace, choose packages with -p or --workspace",
            ));
        }
        let Prepared {
            packages,
            guards,
            plans,
            ..
        } = prepared;
        let (options, timeout, units) =
            (request.cargo, request.timeout, Suite::unit_tests(workspace));
        let suite = request.program.map_or(request.suite, |_| &units);
        let drivers = Drivers::new(workspace, plans);
        let scratch = Scratch::of(workspace, "ofp-scan");
        scratch.create()?;
        let lock = File::create(scratch.folder.join("lock"))?;
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            output::status("Blocking", "waiting for another scan to finish");
            lock.lock()?;
        }
        let file = scratch.folder.join("state.json");
        let tool = env!("CARGO_PKG_VERSION");
        let state = fs::read(&file).ok();
        let state = state.and_then(|bytes| serde_json::from_slice::<State>(&bytes).ok());
        let mut state = state.filter(|state| state.tool == tool).unwrap_or_default();
        // If this run is interrupted, the next must not trust the records.
        let _ = fs::remove_file(&file);

        let computing = guards.iter().filter(|guard| !guard.is_carrier).count();
        let what = format!("a copy with {} guarded", count(computing, "function"));
        output::status("Building", what);
        let mut ready = Progress::watch("Building", |_| {
            GuardedCopy {
                scratch: &scratch,
                drivers: &drivers,
            }
            .build(options, suite, &guards, &mut state.left_out)
        })?;
        let run = format!("{} {suite:?} {:?}", ready.hash, ready.cargo.flags);
        ready.cargo.timeout = timeout;
        // A test that hung may end under another limit.
        let is_limit_alike = state.timeout == timeout || state.results.that(End::Hung).count() == 0;
        let is_recorded = ready.built.was_fresh && state.run == run && is_limit_alike;
        let mut scan = Self {
            workspace,
            scratch,
            guards,
            drivers,
            built: ready.built,
            state,
            is_run: request.program.is_some(),
            reported: request.reported.cloned(),
            cargo: ready.cargo,
            _lock: lock,
        };
        if let Some(program) = request.program {
            (scan.state.run, scan.state.results) = Default::default();
            _ = fs::remove_dir_all(scan.scratch.folder.join("failing"));
            program.record(&scan.cargo, &scan.scratch.folder)?;
        } else if is_recorded && scan.records().is_dir() {
            output::status(
                "Reusing",
                "the last run of the tests, as nothing has changed",
            );
        } else {
            output::status("Testing", "the copy");
            scan.state.results = suite.record(&scan.cargo, None, &scan.scratch.folder)?;
            scan.record_failures(suite)?;
            (scan.state.run, scan.state.timeout) = (run, timeout);
        }
        scan.state.tool = tool.into();
        fs::write(&file, serde_json::to_vec(&scan.state)?).context("cannot save the scan")?;
        if !workspace.has_drafts() {
            scan.tell()?;
        }
        Ok((scan, packages))
    }

    /// The folder that the records of its tests lie in.
    pub fn records(&self) -> PathBuf {
        self.scratch.folder.join("ofp")
    }

    /// Names what was left out, and fails if nothing can be called.
    fn tell(&self) -> Result<()> {
        let State {
            left_out, results, ..
        } = &self.state;
        for guard in self.guards.iter().filter(|guard| !guard.is_carrier) {
            if let Some(why) = left_out.reason(guard) {
                let (name, file) = (&guard.name, self.workspace.show(&guard.file.path));
                output::warn(format_args!(
                    "`{name}` ({file}:{}) is left out: with the attribute it does not compile\n  \
                     note: {why}",
                    guard.file.line_of(guard.at),
                ));
            }
        }
        for (test, why) in &left_out.tests {
            let test = self.workspace.show(test);
            output::warn(format_args!(
                "{test} is left out: it does not compile\n  note: {why}"
            ));
        }
        if let Some(why) = &left_out.all_drivers {
            output::warn(format_args!(
                "only the tests' own calls are used, since the drivers do not compile\n  note: {why}"
            ));
        }
        results.warn_of_hangs();
        let failed = Vec::from_iter(results.failures().filter(|test| test.end != End::Hung));
        if let Some(first) = failed.first() {
            let failed = count(failed.len(), "test");
            output::warn(format_args!(
                "{failed} failed, starting with {first}; the scan goes on"
            ));
        } else if !self.drives()
            && !self.is_run
            && results.tests.iter().all(|test| test.end == End::Ignored)
        {
            return Err(problem(
                "no test ran, so there are no calls to start from",
                "add a test that calls the functions with ordinary inputs, or widen the filter",
            ));
        }
        Ok(())
    }

    /// Joins a package's source to what the tests recorded.
    pub fn analysis(&self, package: &'w Package, sources: Sources) -> Result<Analysis<'w>> {
        let (loaded, runner) = self.load_and_explore(package, &sources)?;
        let mut analysis = Analysis::new(self.workspace, package, sources, loaded, runner)?;
        (analysis.is_scan, analysis.is_run) = (true, self.is_run);
        for (index, guarded) in analysis.sources.functions.iter().enumerate() {
            let is_its = |g: &&Guard| g.lines == guarded.lines && g.name == guarded.function.path;
            let Some(guard) = self.guards.iter().find(is_its) else {
                continue;
            };
            if guard.is_carrier {
                analysis.unlisted.insert(index);
            } else if let Some(why) = self.state.left_out.reason(guard) {
                let why = format!("it does not compile with the attribute: {why}");
                analysis.record.functions[index].untraceable = Some(why);
            }
        }
        let written = analysis.sources.functions.len();
        for (index, function) in analysis.record.functions.iter().enumerate().skip(written) {
            let is_its = |it: &Guard| {
                it.lines.contains(&function.span.start.0)
                    && it.file.path == Path::new(&function.file)
            };
            if self.guards.iter().any(|it| it.is_carrier && is_its(it)) {
                analysis.unlisted.insert(index);
            }
        }
        Ok(analysis)
    }

    /// What the tests do without any fix. If all passed when they were recorded, that says it. If
    /// not, the attribute may be why, so they are run without it.
    pub fn baseline(&self, trial: &Trial<'_>, suite: &Suite) -> Result<Results> {
        let recorded = &self.state.results;
        let mut results = match recorded.failures().all(|test| test.end == End::Hung) {
            _ if self.is_run => trial.baseline(suite, None, None)?,
            true => recorded.clone(),
            false => trial.baseline(suite, Some(recorded), None)?,
        };
        for package in &self.workspace.packages {
            let broken = &self.state.left_out.tests;
            for test in
                (package.targets.iter()).filter(|t| broken.contains_key(&real_path(&t.src_path)))
            {
                let target = Target {
                    package: package.name.clone(),
                    kind: test.kind().into(),
                    name: test.name.clone(),
                };
                results.tests.retain(|test| test.target != target);
                results.tests.push(Test::new(&target, "", End::NotRun));
            }
        }
        Ok(results)
    }

    /// The suite without the integration tests that do not compile.
    pub fn buildable(&self, suite: &Suite) -> Suite {
        let (broken, mut suite) = (&self.state.left_out.tests, suite.clone());
        if !broken.is_empty() {
            let targets = self.workspace.packages.iter().flat_map(|p| &p.targets);
            let tests = targets
                .filter(|t| t.kind() == "test" && !broken.contains_key(&real_path(&t.src_path)));
            suite.targets = Suite::unit_tests(self.workspace).targets;
            suite
                .targets
                .extend(tests.map(|test| format!("--test={}", test.name)));
        }
        suite
    }

    /// What these tests alone record of each package, in the copy.
    pub fn replay(&self, suite: &Suite, analyses: &[Analysis<'_>]) -> Result<Vec<Record>> {
        let folder = self.scratch.folder.join("replay");
        suite.record(&self.cargo, Some(&self.state.results), &folder)?;
        let loaded = analyses
            .iter()
            .map(|a| self.load(&folder, a.package, &a.sources, &[]));
        Ok(loaded
            .map(|loaded| loaded.map(|l| l.record).unwrap_or_default())
            .collect())
    }

    /// The records in `folder`, in terms of the user's own files.
    fn load(
        &self,
        folder: &Path,
        package: &Package,
        sources: &Sources,
        inventories: &[Chunk],
    ) -> Result<Loaded> {
        let relocate = |function: &mut Function, way: &dyn Fn(&Path) -> PathBuf| {
            for path in [&mut function.file, &mut function.package_dir] {
                *path = way(path.as_ref()).to_string_lossy().into_owned();
            }
        };
        let mut functions = sources.described();
        for function in &mut functions {
            relocate(function, &|path| self.scratch.inward(path));
        }
        let mut loaded = records::load(
            &[folder],
            &self.scratch.inward(package.dir()),
            functions,
            inventories,
        )?;
        for (index, function) in loaded.record.functions.iter_mut().enumerate() {
            relocate(function, &|path| self.scratch.outward(path));
            if index >= sources.functions.len() {
                self.restore_columns(function);
            }
        }
        Ok(loaded)
    }

    /// A function that only the copy describes has the copy's columns, which differ after an
    /// attribute on the same line.
    fn restore_columns(&self, function: &mut Function) {
        let guards = self.guards.iter();
        let guards = guards.filter(|guard| guard.file.path == Path::new(&function.file));
        let added = guards.filter(|guard| self.state.left_out.reason(guard).is_none());
        let added = added.map(|Guard { file, at, .. }| {
            let column = file.text[file.line_start(*at)..*at].chars().count();
            (file.line_of(*at), column as u32)
        });
        let added: Vec<_> = added.collect();
        let sites = function.sites.iter_mut();
        let spans = sites.flat_map(|site| [&mut site.span, &mut site.operator]);
        for Span { start, end } in spans.chain([&mut function.span]) {
            for (line, column) in [start, end] {
                for (_, from) in added.iter().filter(|(other, _)| other == line) {
                    if *column > *from {
                        *column = column.saturating_sub(ATTRIBUTE.len() as u32);
                    }
                }
            }
        }
    }
}
