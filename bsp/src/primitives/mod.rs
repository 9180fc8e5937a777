//! The iCE40's vendor primitives as rust-hdl blocks: Verilog text for synthesis, and a Rust model
//! for simulation.

mod block_ram;
mod clocks;
mod i2c;
mod pads;
mod parallel_pads;
mod register;

pub use block_ram::BlockRam;
pub use clocks::{GlobalBuffer, Pll};
pub use i2c::{I2cPads, I2cPins};
pub use pads::{LinkPins, PadUse, Pads, PairPins};
pub use parallel_pads::{ClockPad, OutputPads};
pub use register::{Edge, EdgeRegister};

use rust_hdl::prelude::{Verilog, Wrapper};

/// Verilog models of the primitives above, for simulators and lint.
pub const VERILOG_MODELS: &str = include_str!("models.v");
/// Apart from the others, because the reusable core leaves its RAM to synthesis.
pub const BLOCK_RAM_MODEL: &str = include_str!("block_ram.v");

fn wrapped(code: String) -> Verilog {
    Verilog::Wrapper(Wrapper {
        code,
        cores: String::new(),
    })
}
