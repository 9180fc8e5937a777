//! Proof without a board: a design, run against a virtual panel as an operator would run it.

mod bitstream;
mod device;
mod engines;
mod limits;
mod model;
mod session;
pub mod virtual_jig;
mod waits;

pub use bitstream::BitstreamRun;
#[cfg(test)]
pub use engines::verilog_engine;
pub use engines::{Compiler, EngineChoice, simulator};
pub use limits::limits;
pub use model::ModelRun;
pub use session::{Script, Session, Then};
pub use waits::shorten_waits;

pub const FRAME: &str = "frame.png";

/// So that a run that gets no picture does not leave an earlier run's.
pub fn remove_frame(folder: &std::path::Path) -> anyhow::Result<()> {
    lvds_jig_bsp::tool::remove_if_present(&folder.join(FRAME))
}
