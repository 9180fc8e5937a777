//! The `lvds-jig` program, as a user runs it.

mod basics;
mod build;
#[cfg(unix)]
mod cache;
#[cfg(unix)]
mod control;
mod core;
#[cfg(unix)]
mod flash;
mod import;
mod panels;
mod proof;
mod recording;
mod records;
mod spice;
#[cfg(unix)]
mod stand_in_jig;
mod support;
mod wiring;
