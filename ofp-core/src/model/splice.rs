//! How one function of a patch module is joined to the user's code.

use super::{FloatType, SiteId};

/// How much of a function a splice replaces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scope {
    /// One expression.
    #[default]
    Expression,
    /// The whole body, by that of the module's function of this name: a mended copy, whose
    /// variables can hold state across a loop. The site only says where the fault was.
    Body,
    /// The same, where the function consumes and changes nothing. A test build then runs the
    /// original as well, to record it.
    ReplayedBody,
}

/// Replaces the value of one expression with `name(inputs.., fields.., calls..)` where that is `Some`.
///
/// With `F` for its float type, the patch function takes an `F` for each input and field, then an
/// `impl Fn(F, ..) -> F` for each call, and returns `Option<F>`. A site may have a splice of each type.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Splice {
    /// The function in the patch module.
    pub name: String,
    /// How much it replaces.
    pub scope: Scope,
    /// The expression whose value is replaced.
    pub site: SiteId,
    /// The type of that expression, and of the patch's arguments and result. At any other, the
    /// splice stands aside. So it does if it is f32 and an input is f64; an f32 input is widened.
    pub float: FloatType,
    /// The expressions whose latest values are the arguments. Each is evaluated before or within
    /// `site`, and may be an integer or a reference.
    pub inputs: Vec<SiteId>,
    /// Fields such as `self.rate` that only a guarded callee reads, passed after the inputs as they
    /// were at the first of the calls in `through`.
    pub fields: Vec<String>,
    /// The calls that the patch makes itself, each with the positions among the site's operands
    /// of the arguments that it supplies.
    pub calls: Vec<(SiteId, Vec<u32>)>,
    /// The calls whose work the patch does. One that only computes need not run when it applies.
    pub through: Vec<SiteId>,
    /// The named constants that the patch was derived with, and their values.
    pub constants: Vec<(SiteId, f64)>,
    /// The same for constants that only a guarded callee names, by their paths.
    pub callee_constants: Vec<(String, f64)>,
}
