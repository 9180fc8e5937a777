//! The reusable core: from a pixel stream in the user's clock to the link clock's blocks.

mod fifo;
mod lvds_tx;
mod packer;
mod reader;

pub use lvds_tx::LvdsTx;

use super::signals::Rgb;
use rust_hdl::prelude::*;

/// What crosses to the link clock at a time: two neighbouring pixels, or just `left`.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Entry {
    left: Rgb,
    right: Rgb,
    starts_frame: Bit,
}
