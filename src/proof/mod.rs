//! Proof without a board: a design, run against a virtual panel as an operator would run it.

mod engines;
mod limits;
mod session;

pub use engines::{VERILATOR, bench, bitstream_engine, verilog_engine};
pub use limits::limits;
pub use session::{Script, Session, Then, shorten_waits};
