//! The data flow of a guarded function, as the attribute read it from the syntax.
//!
//! A test only logs values. With a [`Program`], such a log can be turned into a graph afterwards.

use super::wire::wire;
use super::{Function, Op, Relation, SiteId};

/// Set in a version if the place may have been changed other than by a plain assignment.
pub const UNSEEN_CHANGE: u32 = 1 << 31;

/// Where the value of a site comes from. Operands not named here are the site's own.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Flow {
    /// Syntax does not say.
    #[default]
    Unknown,
    /// A number in the source, and whether it is an integer.
    Literal(f64, bool),
    /// A number that a type supplies, such as `T::one()`.
    Fixed,
    /// A `const` item.
    Constant,
    /// A value that depends on no variable, such as `&TABLE`: whatever lies in it is a constant.
    Table,
    /// An array or vector, each of whose elements is the value of this site.
    Filled(SiteId),
    /// An integer that is the value of another site plus this much.
    Offset(SiteId, i64),
    /// A range that picks a slice, with its start.
    From(Option<SiteId>),
    /// A variable, and its version. Version 0 means that only one definition can reach here;
    /// otherwise, reads with one version see the same definition.
    Read(u32, u32),
    /// A part of another site's value by name, and its version as for a variable.
    Field(SiteId, String, u32),
    /// An element or slice at a computed index.
    Element,
    /// The value of another site: behind `&` or `*`, or at the end of a block.
    Same(SiteId),
    /// A place that is lent with `&mut`.
    Lent(SiteId),
    /// Its first operand, if the value shows that a cast or conversion kept it.
    Convert,
    /// A tuple, array, struct or variant.
    Parts(Vec<(String, SiteId)>),
    /// The site that goes with whichever of these regions was entered last.
    Choice(Vec<(u32, SiteId)>),
    /// An operation, if its operands are floats.
    Op(Op),
    /// A compound assignment.
    Update(Op),
    /// An assignment.
    Assign,
    /// `sin_cos`.
    SinCos,
    /// A call, with the closure's site if it is a call of a local closure.
    Call(Option<SiteId>),
    /// A call that only puts its arguments in these fields, unless it turns out to be guarded.
    Constructs(Vec<String>),
    /// A macro whose arguments hold arithmetic.
    Hidden,
    /// A call whose callee can differ between runs: a parameter, or a function of a generic type.
    Indirect,
    /// A call that only compares its operands.
    Compare,
    /// `intended(..)`.
    Intended,
    /// A question about its operands.
    Relation(Relation),
    /// `(low..high).contains(..)`: each bound, with the relation that the argument has to it.
    Contains(Vec<(Relation, SiteId)>),
    /// A closure: its region, and the method call that it is an argument of.
    Closure(u32, Option<SiteId>),
    /// `sum`, `product`, or a fold by a method such as `f64::max`, whose items are logged.
    Reduce(Op),
    /// `map` by a method such as `f64::exp`, whose items are logged.
    Mapped(Op),
    /// A `for` loop, whose start is logged unless it counts.
    Loop,
}

/// What a pattern is matched against.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Origin {
    /// Nothing yet, or nothing that syntax shows.
    #[default]
    Unknown,
    /// The current item of the `for` loop at this site.
    Item(SiteId),
    /// A parameter of the function.
    Parameter(u32),
    /// A parameter of the closure at this site.
    Passed(SiteId, u32),
    /// The value of a site.
    Site(SiteId),
}

/// A local variable.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Variable {
    /// What its pattern is matched against.
    pub origin: Origin,
    /// The fields that lead from there to its first value.
    pub path: Vec<String>,
    /// Whether it is `mut` and no reference, so that a write to a part of it changes only it.
    pub is_owned: bool,
    /// For one that a `let` with a `#[cfg]` declares, the variable that has its name without it.
    pub shadows: Option<u32>,
}

/// Code whose start is logged: an arm, a loop body, a closure, a `return` or a `break`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Region {
    /// The branch and arm.
    pub decision: Option<(u32, u32)>,
    /// The comparisons that the condition is made of, if it holds nothing else.
    pub comparisons: Option<Vec<SiteId>>,
    /// The first variable that it declares, and one past the last.
    pub variables: (u32, u32),
    /// The `for` loop whose body it is.
    pub takes_item: Option<SiteId>,
    /// The result of the function or closure from here on.
    pub result: Option<SiteId>,
}

/// The data flow of one function.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    /// One for each site.
    pub flows: Vec<Flow>,
    /// Its variables, those of closures included.
    pub variables: Vec<Variable>,
    /// Its regions.
    pub regions: Vec<Region>,
    /// Its final expression.
    pub result: Option<SiteId>,
    /// The sites whose values go where they cannot be followed.
    pub escaping_sites: Vec<SiteId>,
    /// The variables that macros are given.
    pub escaping_variables: Vec<u32>,
    /// The region of each `move` closure with each variable that it takes, perhaps to another thread.
    pub moved: Vec<(u32, u32)>,
    /// In order, the calls and constants whose names may mean something else in another build.
    pub varying: Vec<SiteId>,
}

/// The source that a function depends on, outside its own body.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Context {
    /// The functions, constants and macros that it names.
    pub mentions: Vec<String>,
    /// A hash of their definitions in its package, and of those that they name in turn.
    pub used: u64,
    /// A hash of the source that could define the function itself.
    pub origin: u64,
    /// The ids of the files that these hashes cover.
    pub files: Vec<u32>,
}

/// What decides whether a call that reached a function once always reaches it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dispatch {
    /// The type of its `impl` as written; empty if it is in none.
    pub owner: String,
    /// Whether it is a method of a trait, or may be.
    pub is_of_trait: bool,
    /// Whether `Self` may stand for several types.
    pub has_generic_self: bool,
    /// Whether its signature has type parameters.
    pub has_type_parameters: bool,
    /// The `cfg` conditions under which it is compiled.
    pub conditions: Vec<String>,
    /// Whether another build may run other code for it, even under those conditions.
    pub varies: bool,
}

/// All that the attribute knows about a function. It is compiled into the test executable.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Description {
    /// The function; its path is only its name.
    pub function: Function,
    /// The name of its package, which stays the same when the project's folder is moved.
    pub package: String,
    /// Its data flow.
    pub program: Program,
    /// The source around it when it was built.
    pub context: Context,
    /// Whether a macro wrote it.
    pub generated: bool,
    /// How calls reach it.
    pub dispatch: Dispatch,
}

wire!(enum Flow {
    0 Unknown, 1 Literal(value, integer), 2 Fixed, 3 Constant, 4 Read(variable, version),
    5 Field(base, name, version), 6 Element, 7 Same(site), 8 Lent(site), 9 Convert,
    10 Parts(parts), 11 Choice(arms), 12 Op(op), 13 Update(op), 14 Assign, 15 SinCos,
    16 Call(closure), 17 Compare, 18 Intended, 19 Relation(relation), 20 Contains(bounds),
    21 Closure(region, taker), 22 Reduce(op), 23 Mapped(op), 24 Indirect, 25 Loop, 26 Table,
    27 Filled(element), 28 Offset(operand, offset), 29 From(start), 30 Constructs(fields), 31 Hidden
});
wire!(enum Origin {
    0 Unknown, 1 Item(site), 2 Parameter(index), 3 Passed(closure, index), 4 Site(site)
});
wire!(struct Variable { origin, path, is_owned, shadows });
wire!(struct Region { decision, comparisons, variables, takes_item, result });
wire!(struct Program {
    flows, variables, regions, result, escaping_sites, escaping_variables, moved, varying
});
wire!(struct Context { mentions, used, origin, files });
wire!(struct Dispatch { owner, is_of_trait, has_generic_self, has_type_parameters, conditions, varies });
wire!(struct Description { function, package, program, context, generated, dispatch });
