//! The comment lines on top of a patch module, which tell the attribute how to wire it in.
//!
//! ```text
//! // ofp-patch: 2
//! // function: shop::tail 5d0c8e7a1b2f3c4d
//! // splice: tail site=0 float=f32 inputs=3 calls=2(0) through=2 constants=4:0.5
//! // relies-on: shop::scale 0123456789abcdef
//! // call: 2 erf(x)
//! // checksum: 89ab
//! ```

use std::fmt::{self, Display};
use std::str::FromStr;

use ofp_core::model::{FloatType, Scope, SiteId, Splice};

/// The format that this crate writes. It reads the earlier ones too.
pub const VERSION: u32 = 2;

/// What a patch module says about itself.
#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    /// The format that it is in.
    pub version: u32,
    /// The path of the patched function.
    pub function: String,
    /// Its fingerprint when the patch was derived.
    pub fingerprint: u64,
    /// The expressions that the patch replaces.
    pub splices: Vec<Splice>,
    /// The path and fingerprint of each guarded callee whose body the patch relies on.
    pub callees: Vec<(String, u64)>,
    /// The site of each unguarded call that the patch relies on, and what it was taken for.
    pub calls: Vec<(SiteId, String)>,
    /// Lets the tool tell whether the module was edited. The attribute ignores it.
    pub checksum: String,
}

impl Default for Header {
    fn default() -> Self {
        Self {
            version: VERSION,
            function: String::new(),
            fingerprint: 0,
            splices: Vec::new(),
            callees: Vec::new(),
            calls: Vec::new(),
            checksum: String::new(),
        }
    }
}

/// Why a file has no usable header.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum HeaderError {
    /// The file does not start with one.
    Missing,
    /// A later release wrote it, in this format.
    Newer(u32),
    /// This line of it cannot be read, or is absent.
    Damaged(String),
}

impl Display for HeaderError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => write!(f, "it has no `// ofp-patch:` header"),
            Self::Newer(version) => write!(
                f,
                "it is in patch format {version}, but this release of OFP reads up to format {VERSION}"
            ),
            Self::Damaged(line) => write!(f, "its header is damaged at `{line}`"),
        }
    }
}

impl std::error::Error for HeaderError {}

impl Header {
    /// Reads the header of a module's text. Other `//` comments above or among it are skipped.
    pub fn parse(module: &str) -> Result<Self, HeaderError> {
        let lines = module.trim_start_matches('\u{feff}').lines().map(str::trim);
        let mut lines = (lines.filter(|line| !line.is_empty()))
            .map_while(|line| {
                line.strip_prefix("//")
                    .filter(|rest| !rest.starts_with(['!', '/']))
            })
            .map(str::trim)
            .skip_while(|line| !line.starts_with("ofp-patch:"));
        let first = lines.next().ok_or(HeaderError::Missing)?;
        let version = match first["ofp-patch:".len()..].trim().parse() {
            Ok(version @ 1..=VERSION) => version,
            Ok(version) if version > VERSION => return Err(HeaderError::Newer(version)),
            _ => return Err(HeaderError::Damaged(first.into())),
        };
        let mut header = Self {
            version,
            ..Self::default()
        };
        for line in lines {
            (header.read(line)).ok_or_else(|| HeaderError::Damaged(line.into()))?;
        }
        if header.function.is_empty() {
            return Err(HeaderError::Damaged("function:".into()));
        }
        Ok(header)
    }

    fn read(&mut self, line: &str) -> Option<()> {
        let (key, value) = line.split_once(':').unwrap_or_default();
        let value = value.trim();
        let identity = || {
            let (path, hex) = value.rsplit_once(' ')?;
            Some((path.to_string(), u64::from_str_radix(hex, 16).ok()?))
        };
        match key {
            "function" => (self.function, self.fingerprint) = identity()?,
            "relies-on" => self.callees.push(identity()?),
            "splice" => {
                let is_allowed = |new: &Splice| self.version > 1 || new.float == FloatType::F64;
                self.splices.push(splice(value).filter(is_allowed)?);
            }
            "body" if self.version > 1 => self.splices.push(body(value)?),
            "call" => {
                let (site, meaning) = value.split_once(' ')?;
                self.calls.push((site.parse().ok()?, meaning.into()));
            }
            "checksum" => self.checksum = value.into(),
            _ => {}
        }
        Some(())
    }
}

fn body(text: &str) -> Option<Splice> {
    let (text, scope) = match text.strip_suffix(" replayed") {
        Some(text) => (text, Scope::ReplayedBody),
        None => (text, Scope::Body),
    };
    Some(Splice {
        scope,
        ..splice(text)?
    })
}

fn splice(text: &str) -> Option<Splice> {
    let mut words = text.split_whitespace();
    let mut splice = Splice {
        name: words.next()?.into(),
        site: words.next()?.strip_prefix("site=")?.parse().ok()?,
        ..Splice::default()
    };
    syn::parse_str::<syn::Ident>(&splice.name).ok()?;
    for word in words {
        match word.split_once('=')? {
            ("float", "f32") => splice.float = FloatType::F32,
            ("inputs", list) => splice.inputs = numbers(list)?,
            ("fields", list) => splice.fields = list.split(',').map(String::from).collect(),
            ("through", list) => splice.through = numbers(list)?,
            ("calls", list) => {
                for call in list.strip_suffix(')')?.split("),") {
                    let (site, positions) = call.split_once('(')?;
                    splice.calls.push((site.parse().ok()?, numbers(positions)?));
                }
            }
            ("constants", list) => splice.constants = valued(list)?,
            ("callee-constants", list) => splice.callee_constants = valued(list)?,
            _ => return None,
        }
    }
    Some(splice)
}

/// Reads a list of `key:value`.
fn valued<K: FromStr>(list: &str) -> Option<Vec<(K, f64)>> {
    let pair = |pair: &str| {
        let (key, value) = pair.rsplit_once(':')?;
        Some((key.parse().ok()?, value.parse().ok()?))
    };
    list.split(',').map(pair).collect()
}

fn numbers<T: FromStr>(list: &str) -> Option<Vec<T>> {
    list.split_terminator(',').map(|n| n.parse().ok()).collect()
}

fn joined<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(",")
}

/// One comment line for each fact, each ending in a newline.
impl Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "// ofp-patch: {}", self.version)?;
        writeln!(
            f,
            "// function: {} {:016x}",
            self.function, self.fingerprint
        )?;
        for splice in &self.splices {
            let (key, end) = match splice.scope {
                Scope::Expression => ("splice", ""),
                Scope::Body => ("body", ""),
                Scope::ReplayedBody => ("body", " replayed"),
            };
            write!(f, "// {key}: {} site={}", splice.name, splice.site)?;
            if splice.float == FloatType::F32 {
                write!(f, " float=f32")?;
            }
            let call =
                |(site, at): &(_, Vec<u32>)| format!("{site}({})", joined(at, u32::to_string));
            let lists = [
                ("inputs", joined(&splice.inputs, u32::to_string)),
                ("fields", splice.fields.join(",")),
                ("calls", joined(&splice.calls, call)),
                ("through", joined(&splice.through, u32::to_string)),
                (
                    "constants",
                    joined(&splice.constants, |(site, v)| format!("{site}:{v:?}")),
                ),
                (
                    "callee-constants",
                    joined(&splice.callee_constants, |(path, v)| {
                        format!("{path}:{v:?}")
                    }),
                ),
            ];
            for (key, list) in lists.iter().filter(|(_, list)| !list.is_empty()) {
                write!(f, " {key}={list}")?;
            }
            writeln!(f, "{end}")?;
        }
        for (path, fingerprint) in &self.callees {
            writeln!(f, "// relies-on: {path} {fingerprint:016x}")?;
        }
        for (site, meaning) in &self.calls {
            writeln!(f, "// call: {site} {meaning}")?;
        }
        if !self.checksum.is_empty() {
            writeln!(f, "// checksum: {}", self.checksum)?;
        }
        Ok(())
    }
}
