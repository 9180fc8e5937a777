//! Proof without a board: a design, run against a virtual panel as an operator would run it.

mod device;
mod engines;
mod limits;
mod session;
pub mod virtual_jig;
mod waits;

#[cfg(test)]
pub use engines::verilog_engine;
pub use engines::{Compiler, EngineChoice, simulator};
pub use limits::limits;
pub use session::{Progress, Script, Session, Then};
pub use waits::{TableWait, shorten_waits, table_waits};
