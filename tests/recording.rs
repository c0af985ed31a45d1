//! The real binary, on recording.
