//! Board support for lvds-jig: the Alchitry Cu, its iCE40 and the open toolchain.
//!
//! This crate is a part of `lvds-jig`, which pins its exact version. It has no stable API of its
//! own.

pub mod board;
pub mod cache;
mod failure;
pub mod ice40;
pub mod image;
pub mod pins;
pub mod pll;
pub mod primitives;
pub mod programmer;
mod system;
pub mod timing;
pub mod tool;
pub mod toolchain;
mod units;
pub mod verilog;

pub use failure::Failure;
pub use system::System;
pub use units::Hertz;
