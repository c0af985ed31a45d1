//! The real binary, on loops.
