//! The real binary, on diagnosis.
