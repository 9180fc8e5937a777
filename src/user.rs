//! The person or script that runs a command, as its work sees them. Only `cli` prints.

use anyhow::Result;
use std::fmt::Arguments;

pub trait User {
    /// A line of the result.
    fn result(&self, text: &str) -> Result<()>;
    fn progress(&self, text: &str);
    fn warning(&self, text: &str);
    /// `done` goes from 0 to 1. It is cheap to call often.
    fn advance(&self, done: f64, doing: Arguments);
    /// `None` where there is nobody to ask.
    fn agrees(&self, question: &str) -> Option<bool>;
}
