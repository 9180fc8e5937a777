//! The kinds of error that have exit codes of their own. Any other is bad input.

use lvds_jig_bsp::tool::ToolError;
use std::fmt;

/// The board is not there. The text says how to get it.
#[derive(Debug)]
pub struct Missing(pub String);

/// A check did not pass.
#[derive(Debug)]
pub struct Failed(pub String);

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Display for Failed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Missing {}
impl std::error::Error for Failed {}

pub fn exit_code(error: &anyhow::Error) -> u8 {
    match error.downcast_ref() {
        Some(ToolError::Failed(_)) => 1,
        Some(ToolError::Missing(_)) => 3,
        None if error.is::<Failed>() => 1,
        None if error.is::<Missing>() => 3,
        None => 2,
    }
}
