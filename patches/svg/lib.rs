//! `docs/reference/build.md` says why this stands in for svg 0.10.

pub use later::*;
