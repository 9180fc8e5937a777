//! The kinds of error that are not the user's input. Each text gives the remedy.

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// A tool, the board or the jig on it is not there.
    #[error("{0}")]
    Missing(String),
    /// A check did not pass, or a tool ran and failed.
    #[error("{0}")]
    Failed(String),
}
