//! What a running function logs.
//!
//! The attribute gives every logging point a constant tag. Its fields are plain masks, since the
//! recorder usually runs unoptimised, where even an accessor costs a call.

/// One logged step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Event {
    /// A step, a type, a role, a cell and an id, combined with `|`.
    pub tag: u32,
    /// The low bits of the value's address, or 0.
    pub address: u32,
    /// The value as `f64` bits, a truth value, or the key of a function.
    pub bits: u64,
}

/// The mask for what happened.
pub const STEP: u32 = 7;
/// The site with this id was evaluated.
pub const VALUE: u32 = 0;
/// The variable with this id was bound.
pub const BIND: u32 = 1;
/// The `sum` or the like at this site took an item, or the `for` loop there began.
pub const ITEM: u32 = 2;
/// After any patch, the site with this id has this value.
pub const PATCHED: u32 = 3;
/// The region with this id began.
pub const REGION: u32 = 4;
/// A guarded function began.
pub const ENTER: u32 = 5;
/// The closure at this site began.
pub const RESUME: u32 = 6;
/// The innermost function or closure ended.
pub const LEAVE: u32 = 7;

/// The mask for the type of the value; none of its bits is set for other types.
pub const TYPE: u32 = 3 << 3;
/// A float: an `f64`, unless [`SINGLE`] is set too.
pub const FLOAT: u32 = 1 << 3;
/// An integer.
pub const INTEGER: u32 = 2 << 3;
/// A `bool`.
pub const BOOLEAN: u32 = 3 << 3;

/// The mask for what makes a call worth keeping.
pub const ROLE: u32 = 7 << 5;
/// An extreme value: this may be an input.
pub const INPUT: u32 = 1 << 5;
/// A value far smaller than the one logged before it, which is an operand.
pub const CANCELS: u32 = 2 << 5;
/// A value near zero, as for a logarithm.
pub const VANISHES: u32 = 3 << 5;
/// A value near either end of the exponent range.
pub const SCALES: u32 = 4 << 5;
/// Nothing, but this point can be passed any number of times.
pub const REPEATS: u32 = 5 << 5;

/// The step and role of eight bytes of what `Debug` printed of the value that was logged last.
pub const TEXT: u32 = ITEM | 6 << 5;
/// Set with [`TEXT`] if the value is a quaternion.
pub const QUATERNION: u32 = 1 << CELL_SHIFT;

/// Where the cell starts. Points that share a cell compete for its samples.
pub const CELL_SHIFT: u32 = 8;
/// The mask for the cell, once shifted.
pub const CELL: u32 = 31;
/// Set with [`FLOAT`] for an `f32`. Its bits are those of the `f64` that equals it.
pub const SINGLE: u32 = 1 << 13;
/// Where the id starts.
pub const ID_SHIFT: u32 = 14;
