//! What the printer must know to write one function's fix in place.

use heck::ToSnakeCase;
use ofp_core::engine::printer::{Check, test_name};
use ofp_core::engine::{Edit, Finding, Repair};
use ofp_core::model::{Function, Kind, SiteId, SiteKind};

use crate::index::items::Items;
use crate::index::{SourceFile, Sources, name_of};
use crate::judge::{Analysis, Entry};

/// Starts the name of the copy of a cure that a temporary test holds.
pub const HELPER: &str = "accurate_";

/// The finding that a fix is for.
pub struct Shown<'a> {
    pub finding: &'a Finding,
    /// The site of its output, if that is the function's own.
    pub output: Option<SiteId>,
    /// The error that the fix leaves there.
    pub ulps_after: f64,
}

/// A fix, and the function that it is for.
pub struct Request<'a> {
    /// The package's index.
    pub sources: &'a Sources,
    /// The function's file.
    pub file: &'a SourceFile,
    /// The function.
    pub function: &'a Function,
    /// The package's functions and types.
    pub items: Items,
    /// The fix's edits of the function.
    pub edits: Vec<&'a Edit>,
    /// What they mend.
    pub shown: Option<Shown<'a>>,
    /// The finding's reproducer, if that can stand beside the function.
    pub reproducer: Option<Check>,
    /// The inputs that are integers.
    pub integers: Vec<SiteId>,
    /// The sites that are operations on floats, whatever else has a method of that name.
    pub operations: Vec<SiteId>,
    /// What the name of its test is made from. No other fix in the file has it.
    pub stem: String,
    /// Whether the user has not named the function, so that the fix must be short and plain.
    pub is_unasked: bool,
    /// `core` or `std`, as a path in the crate starts.
    pub library: &'static str,
    /// The package's `rust-version`.
    pub rust_version: Option<&'a str>,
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
        let settings = analysis.subject(entry.function).effective_settings();
        if repair.leaves(&entry.diagnosis, settings.tolerance) {
            return Err("no cure was found that mends it at the reported input".into());
        }
        let shown = finding.map(|finding| Shown {
            finding,
            output: (finding.output.function == entry.function).then_some(finding.output.site),
            ulps_after: repair.ulps_after.unwrap_or(0.0),
        });
        let edits = repair.patch.iter().flat_map(|fix| &fix.edits);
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
        let reproducer = reproducer.map(|it| it.check(repair.ulps_after.filter(|_| it.is_direct)));

        let mut request = Self {
            sources: &analysis.sources,
            file: &guarded.file,
            function: &guarded.function,
            items: Items::around(&analysis.sources.outline, &record.functions[entry.function]),
            edits: edits
                .filter(|edit| edit.function == entry.function)
                .collect(),
            shown,
            reproducer,
            integers: integers.map(|node| node.place.site).collect(),
            operations: operations.filter(is_whole).collect(),
            stem: String::new(),
            is_unasked: !analysis.was_named,
            library: if settings.library.std { "std" } else { "core" },
            rust_version: package.rust_version.as_deref(),
        };
        request.stem = request.free_stem(|_| false);
        Ok(request)
    }

    /// The shortest end of the function's path that gives names which the file does not have.
    pub fn free_stem(&self, is_taken: impl Fn(&str) -> bool) -> String {
        let (path, known) = (&self.function.path, &self.file.words().names);
        let name = name_of(path).to_snake_case();
        let owner = path.rsplit("::").nth(1).unwrap_or_default().to_snake_case();
        let numbered = (2..).map(|number| format!("{name}{number}"));
        let mut stems = [name.clone(), format!("{owner}_{name}")]
            .into_iter()
            .chain(numbered);
        let is_in_file = |stem: &str| known.contains(&test_name(stem));
        stems
            .find(|stem| !is_taken(stem) && !is_in_file(stem))
            .unwrap_or_default()
    }
}
