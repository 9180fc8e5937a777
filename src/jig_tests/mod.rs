//! Tests of the whole jig and the whole core, at their pins.

mod equivalence;
mod faults;
mod icarus;
pub mod live;
pub mod mini;
mod picture;
mod power;
mod request;
mod stream;
pub mod wired;
