//! One patch file: its header, then the engine's module.

use ofp_core::engine::{Fix, printer};
use ofp_core::model::Record;
use ofp_syntax::{Header, HeaderError};

use super::{assumptions, checksum};

const CHECKSUM: &str = "// checksum:";

/// A file of the patches folder.
pub struct Module {
    /// Its text.
    pub text: String,
    /// What it says about itself.
    pub header: Result<Header, HeaderError>,
}

impl Module {
    /// Reads a file's text.
    pub fn new(text: String) -> Self {
        let header = Header::parse(&text);
        Self { text, header }
    }

    /// The file for a patch of `record.functions[function]`.
    pub fn generate(record: &Record, function: usize, patch: &Fix) -> Self {
        let identity = |&index: &usize| {
            let function = &record.functions[index];
            (function.path.clone(), function.fingerprint)
        };
        let own_calls = patch
            .calls
            .iter()
            .filter(|c| c.location.function == function);
        let (path, fingerprint) = identity(&function);
        let mut callees: Vec<_> = patch.callees.iter().map(identity).collect();
        callees.sort();
        callees.dedup();
        let header = Header {
            function: path,
            fingerprint,
            splices: patch
                .edits
                .iter()
                .filter(|edit| edit.function == function)
                .map(|edit| edit.splice.clone())
                .collect(),
            callees,
            calls: own_calls
                .filter_map(|call| Some((call.location.site, call.taken_for.clone()?)))
                .collect(),
            ..Header::default()
        };
        let head = header.to_string() + &assumptions::lines(record, function, patch);
        let module = printer::module(record, function, patch);
        let sum = checksum::of(&format!("{head}{module}"));
        Self::new(format!("{head}{CHECKSUM} {sum:016x}\n\n{module}"))
    }

    /// Whether it was ever a patch, as opposed to a file of the user's own.
    pub fn is_generated(&self) -> bool {
        self.header != Err(HeaderError::Missing)
    }

    /// Whether it is as OFP wrote it, apart from layout. No other file is replaced or deleted.
    pub fn is_untouched(&self) -> bool {
        let lines = self.text.lines().filter(|line| !line.starts_with(CHECKSUM));
        let sum = checksum::of(&lines.collect::<Vec<_>>().join("\n"));
        (self.header.as_ref()).is_ok_and(|header| header.checksum == format!("{sum:016x}"))
    }

    /// The path and fingerprint of each guarded function that it relies on.
    pub fn callees(&self) -> &[(String, u64)] {
        self.header.as_ref().map_or(&[], |header| &header.callees)
    }
}
