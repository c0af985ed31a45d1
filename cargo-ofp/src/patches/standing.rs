//! Whether a wired patch still belongs to its function, as far as the source shows.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use ofp_core::engine::Diagnosis;
use ofp_core::model::flow::Program;
use ofp_core::model::{Function, Record, Scope};
use ofp_syntax::{Definitions, Header, HeaderError};

use super::{Folder, Module, assumptions};
use crate::index::{Guarded, Sources, local_path, name_of};
use crate::records::Loaded;

/// Why a patch cannot be trusted.
#[derive(Clone, Debug, PartialEq)]
pub enum Staleness {
    /// Its file is gone.
    Missing,
    /// Its file is not a patch that this release can read.
    Unreadable(HeaderError),
    /// The function's code changed.
    Changed,
    /// This guarded callee changed or is gone.
    CalleeChanged(String),
    /// It was written for the function at this path.
    Moved(String),
    /// A constant or an unguarded call changed, or would in another build, as described.
    Assumption(String),
    /// It does not mean what the function does, as described.
    Flawed(String),
}

impl fmt::Display for Staleness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => write!(f, "its file is missing"),
            Self::Unreadable(error) => write!(f, "{error}"),
            Self::Changed => write!(f, "the function has changed since it was written"),
            Self::CalleeChanged(path) => write!(f, "it relies on `{path}`, which has changed"),
            Self::Moved(path) => write!(f, "it was written for `{path}`, since renamed or moved"),
            Self::Assumption(what) | Self::Flawed(what) => write!(f, "{what}"),
        }
    }
}

/// `None` if the function has no patch, or a current one.
///
/// `observed` is the record, the function's index in it, and its diagnosis.
pub fn standing(
    guarded: &Guarded,
    sources: &Sources,
    folder: &Folder,
    observed: (&Record, usize, &Diagnosis),
) -> Option<Staleness> {
    let function = &guarded.function;
    let Some(Module { text, header }) = folder.modules.get(function.options.patch.as_ref()?) else {
        return Some(Staleness::Missing);
    };
    let header = match header {
        Ok(header) => header,
        Err(error) => return Some(Staleness::Unreadable(error.clone())),
    };
    if header.fingerprint != function.fingerprint {
        return Some(Staleness::Changed);
    }
    for (path, fingerprint) in &header.callees {
        let functions = sources.functions.iter().map(|guarded| &guarded.function);
        let mut namesakes = functions.filter(|f| name_of(&f.path) == name_of(path));
        let in_place = namesakes
            .clone()
            .filter(|f| local_path(&f.path) == local_path(path));
        let in_place: Vec<_> = in_place.map(|f| f.fingerprint).collect();
        // A callee that only moved is as good as it was.
        let moved = in_place.is_empty() && namesakes.any(|f| f.fingerprint == *fingerprint);
        if !in_place.contains(fingerprint) && !moved {
            return Some(Staleness::CalleeChanged(path.clone()));
        }
    }
    if let Some(why) = build_dependence(header, function) {
        return Some(Staleness::Assumption(why));
    }
    let (record, index, diagnosis) = observed;
    if let Some(what) = assumptions::broken((header, text), record, index, diagnosis) {
        return Some(Staleness::Assumption(what));
    }
    let has_moved = local_path(&header.function) != local_path(&function.path);
    has_moved.then(|| Staleness::Moved(header.function.clone()))
}

/// What is wrong with a mended body as OFP wrote it. One that the user has edited is theirs.
pub fn flaw(guarded: &Guarded, sources: &Sources, folder: &Folder) -> Option<String> {
    let module = folder
        .modules
        .get(guarded.function.options.patch.as_ref()?)?;
    let mut splices = module.header.as_ref().ok()?.splices.iter();
    let body = splices.find(|splice| splice.scope != Scope::Expression && module.is_untouched())?;
    crate::cures::fold::flaw(
        &sources.outline,
        &guarded.function,
        &module.text,
        &body.name,
    )
}

/// The functions whose splices the attribute sets aside for changing their meaning, with how.
pub fn misfits(sources: &Sources, folder: &Folder, loaded: &Loaded) -> BTreeMap<usize, String> {
    let misfit = |(index, program): &(usize, Program)| {
        let guarded = &sources.functions[*index];
        let name = guarded.function.options.patch.as_ref()?;
        let header = folder.modules.get(name)?.header.as_ref().ok()?;
        let is_current = header.fingerprint == guarded.function.fingerprint;
        let item = guarded.item().filter(|_| is_current)?;
        let function = (&item.sig, &item.block, program);
        ofp_syntax::change_of_meaning(header, function, &loaded.definitions)
            .map(|how| (*index, how))
    };
    loaded.programs.iter().filter_map(misfit).collect()
}

/// What a patch in format 1 takes for granted although a `cfg` decides it.
fn build_dependence(header: &Header, function: &Function) -> Option<String> {
    let definitions =
        (header.version == 1).then(|| Definitions::of_package(Path::new(&function.package_dir)))?;
    let owner = function
        .path
        .rsplit("::")
        .nth(1)
        .filter(|owner| owner.starts_with(char::is_uppercase));
    let (file, name) = (Path::new(&function.file), name_of(&function.path));
    let outlook = definitions
        .variants
        .outlook(file, owner.unwrap_or_default(), name);
    ofp_syntax::build_dependence(header, function, &outlook)
}
