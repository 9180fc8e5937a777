//! Simulation for lvds-jig: a virtual panel that sees only pins, and the engines that drive it.
//!
//! It knows nothing of the transmitter, and so cannot share its mistakes. This crate is a part of
//! `lvds-jig`, which pins its exact version. It has no stable API of its own.

pub mod chips;
mod clocked;
pub mod eeprom;
mod engine;
pub mod panel;
pub mod pins;
mod simulator;
mod time;
mod top_module;
pub mod uart;
pub mod verilator;
mod waveform;

pub use clocked::Clocked;
pub use engine::{Device, Engine, RustEngine, Step};
pub use simulator::{I2cDevice, Simulator};
pub use time::Time;
pub use waveform::Waveform;
