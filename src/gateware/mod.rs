//! The gateware, in rust-hdl: one block a file, and one folder a clock.
//!
//! rust-hdl turns each `update` into Verilog almost word for word, which sets the style here:
//! - Comparisons have brackets, and arithmetic goes through a sized signal before it is compared.
//! - Bits move down by `Slices::get_bits` and up by `replace_bit`, because shifts simulate slowly.
//! - A name takes one index, so a block in an array has no arrays among its ports.
//! - A figure is a `Fixed` or a decimal literal, because a Rust `const` is copied as its name.
//!
//! A test compares the Rust model with the emitted Verilog on every clock edge.

// The HDL subset has no iterators, and no `if` inside an expression.
#![allow(clippy::needless_range_loop, clippy::collapsible_if)]

pub mod control;
mod crc;
mod edid;
mod emit;
mod fixed;
pub mod jig;
mod lookup;
mod options;
mod parallel;
pub mod serial;
mod settled;
pub mod signals;
mod slices;
pub mod stream;
mod synchronizer;
pub mod table;
mod variant;
pub mod video;

pub use emit::to_verilog;
pub use options::JigOptions;
pub use variant::Variant;

use lvds_jig_bsp::ice40::OSCILLATOR;

/// Control clock cycles in one period of `hz`, to the nearest.
fn cycles_in(hz: f64) -> u32 {
    (OSCILLATOR.0 / hz).round() as u32
}
