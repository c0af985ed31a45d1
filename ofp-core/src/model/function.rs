//! What is known about a guarded function without running it.

/// The number of an expression within its function. Comments and formatting do not change it.
pub type SiteId = u32;

/// A stretch of source text. Lines count from 1, columns in characters from 0; all zero if unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// Line and column of the first character.
    pub start: (u32, u32),
    /// Line and column just past the last character.
    pub end: (u32, u32),
}

impl Span {
    /// Whether `inner` lies within it.
    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

/// What sort of expression a site is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SiteKind {
    /// An operator or a method of a float, compound assignment included.
    Operation,
    /// Any other call.
    Call,
    /// A closure.
    Closure,
    /// A variable, field, element, literal or anything else.
    #[default]
    Other,
}

/// One expression of a guarded function.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Site {
    /// What sort of expression it is.
    pub kind: SiteKind,
    /// Its source on one line, spaced as rustfmt would and shortened if very long.
    pub text: String,
    /// For a call, the path or method name as written, such as `libm::erf`.
    pub callee: String,
    /// The whole expression.
    pub span: Span,
    /// The operator, method name or callee: what a report underlines.
    pub operator: Span,
    /// The operand expressions, receiver first.
    pub operands: Vec<SiteId>,
    /// Whether a patch can replace its value.
    pub replaceable: bool,
    /// Whether its value can be handed to a patch.
    pub capturable: bool,
    /// For a call, whether a patch can make it again with other arguments.
    pub repeatable: bool,
    /// Whether there is a `#[cfg]` within it, so that another build may compute it another way.
    pub is_conditional: bool,
}

/// A point where control flow divides.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Branch {
    /// Where it is.
    pub span: Span,
    /// For each arm, the condition under which it runs, in source terms.
    pub arms: Vec<String>,
    /// Whether it decides if a loop goes round again. A loop has one arm, its body.
    pub is_loop: bool,
    /// For a `for` loop, the source of what it iterates over.
    pub iterator: Option<String>,
}

/// The declared range of one argument or field, both ends included.
#[derive(Clone, Debug, PartialEq)]
pub struct Range {
    /// As written: `x`, or `self.rate`.
    pub name: String,
    /// The least value.
    pub low: f64,
    /// The greatest value.
    pub high: f64,
}

/// The user's statement of what a call computes.
#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    /// The path or method name as written at the call.
    pub callee: String,
    /// A name for each numeric argument.
    pub parameters: Vec<String>,
    /// A Rust expression over the parameters and the catalogue.
    pub formula: String,
}

/// The arguments of the attribute.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    /// The declared domain; empty if there is none.
    pub domain: Vec<Range>,
    /// The error in ulps above which there is a finding.
    pub tolerance: Option<f64>,
    /// The condition number above which an input is ill-conditioned.
    pub threshold: Option<f64>,
    /// The rounding is the purpose of the whole function.
    pub intended: bool,
    /// Whether the floats in the values of other crates are logged.
    pub vectors: bool,
    /// Why the user accepts this function's finding, if they do.
    pub accept: Option<String>,
    /// What opaque calls compute.
    pub declarations: Vec<Declaration>,
    /// The module under `ofp_patches` that is wired in.
    pub patch: Option<String>,
    /// The fingerprint that a caller's patch relies on this function to have.
    pub relied_on: Option<u64>,
    /// The fingerprint that this function had when `accept` was written.
    pub accepted_at: Option<u64>,
}

/// A guarded function.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Function {
    /// Module path, type and name, joined by `::`.
    pub path: String,
    /// A hash of the signature and body that ignores comments and formatting.
    pub fingerprint: u64,
    /// The directory of its package's manifest.
    pub package_dir: String,
    /// Its source file.
    pub file: String,
    /// Its name in the signature.
    pub span: Span,
    /// The arguments of the attribute.
    pub options: Options,
    /// The parameters in order, as written; `self` counts.
    pub parameters: Vec<String>,
    /// The parameters that hold one value, under one name, throughout the body.
    pub steady: Vec<String>,
    /// Its expressions, indexed by [`SiteId`].
    pub sites: Vec<Site>,
    /// Its branches.
    pub branches: Vec<Branch>,
    /// Why it cannot be traced at all, with the remedy.
    pub untraceable: Option<String>,
    /// Whether its source shows that each result is an input, or one operation on inputs.
    pub rounds_once: bool,
    /// Each variable that is declared or assigned by a statement with a `#[cfg]` on or in it, after
    /// the number of the first site past that statement.
    pub conditional_writes: Vec<(SiteId, String)>,
}

impl Function {
    /// Whether the two are one, or are written by the same lines of a macro.
    pub fn shares_source_with(&self, other: &Self) -> bool {
        let start = |it: &Self| it.sites.first().map_or(it.span, |site| site.span);
        self.file == other.file && start(self) == start(other)
    }

    /// Whether the call at `site` can be made again elsewhere in the body, with new arguments at
    /// these positions. Its other operands must mean there what they meant in the call.
    pub fn can_repeat(&self, site: SiteId, positions: &[u32]) -> bool {
        let is_steady = |&operand: &SiteId| {
            let text = self.sites[operand as usize].text.trim_start_matches('&');
            let is_place = text
                .chars()
                .all(|c| c.is_alphanumeric() || "_.:\"".contains(c));
            let root = text.split('.').next().unwrap_or_default();
            let is_variable = root.starts_with(|c: char| c.is_lowercase() || c == '_')
                && !root.contains("::")
                && !matches!(root, "true" | "false");
            is_place && (!is_variable || self.steady.iter().any(|steady| steady == root))
        };
        let call = &self.sites[site as usize];
        let mut others = (0..)
            .zip(&call.operands)
            .filter(|(at, _)| !positions.contains(at));
        call.repeatable && others.all(|(_, operand)| is_steady(operand))
    }

    /// Whether a site lies in a closure.
    pub fn is_in_closure(&self, site: SiteId) -> bool {
        let span = self.sites[site as usize].span;
        (self.sites.iter())
            .any(|outer| outer.kind == SiteKind::Closure && outer.span.contains(span))
    }
}
