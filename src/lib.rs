//! An LCD panel tester and FPD-Link transmitter for the iCE40.
//!
//! The `lvds-jig` program is the tester. This library is its transmitter, as rust-hdl blocks for
//! designs of your own. All of it is checked in simulation and by timing analysis, and none on
//! hardware.
//!
//! A [`Panel`] and a [`Timing`] give a [`Mode`]. [`LvdsTx`] sends a pixel stream in that mode. A
//! design that makes its own timing on the link clock can use its parts instead: a [`Splitter`],
//! a [`BitMapper`] for each link, and the [`Serializer`].
//!
//! ```
//! use lvds_jig::{LvdsTx, Mode, Panel, Timing, to_verilog};
//!
//! let mode = Mode::solve(&Panel::load("G260J1-L05")?, Timing::Rated, None)?;
//! let verilog = to_verilog(LvdsTx::<2>::new(&mode), "transmitter")?;
//! assert!(verilog.contains("module transmitter("));
//! # anyhow::Ok(())
//! ```
//!
//! `examples/coords` is a whole design, with the power sequence that every panel needs.
//!
//! The default feature, `cli`, is the program. A design needs only `default-features = false`.

#![warn(missing_docs)]
// Much of the library's code is for the jig, which only the program makes.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod gateware;
mod mode;
mod output;
mod panel;
mod patterns;
mod protocol;
mod signal;
mod suggest;
mod text;

#[cfg(feature = "cli")]
mod build;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod client;
#[cfg(feature = "cli")]
mod failure;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "cli")]
mod flash;
#[cfg(feature = "cli")]
mod import;
#[cfg(feature = "cli")]
mod inspection;
#[cfg(feature = "cli")]
mod simulate;
#[cfg(feature = "cli")]
mod user;
#[cfg(feature = "cli")]
mod web;
#[cfg(feature = "cli")]
mod wiring;

#[cfg(test)]
mod jig_tests;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use gateware::serial::Serializer;
pub use gateware::signals::{Controls, Rgb};
pub use gateware::stream::LvdsTx;
pub use gateware::to_verilog;
pub use gateware::video::{BitMapper, Splitter};
pub use lvds_jig_bsp::primitives::LinkPins;
pub use mode::{Mode, Timing};
pub use panel::{Mapping, Panel};
/// The release of rust-hdl that the blocks are written in.
pub use rust_hdl;
