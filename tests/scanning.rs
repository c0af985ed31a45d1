//! The real binary, on scanning.
