//! The UART protocol, versions 1 and 2. `docs/reference/protocol.md` specifies it, and the gateware
//! takes its numbers from here.

mod fields;
mod identity;
mod power;
pub mod reply;
mod request;
mod status;

pub use fields::Fields;
pub use identity::{Identity, SupplyClass, output_name};
pub use power::Power;
pub use request::{Command, Request};
pub use status::{EdidState, Outcome, Status, pattern_name};

use crc::{CRC_16_IBM_3740, Crc};

pub const BAUD: u32 = 1_000_000;
pub const CHECKSUM: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);
/// A whole version 1 reply line, with its mark, its checksum and its line end.
pub const REPLY_CHARACTERS: usize = 2 * reply::VERSION_1_BYTES + 6;
/// The command for the tile's first pixel. The other 63 follow it.
pub const FIRST_TILE_PIXEL: u8 = 0x40;
/// A marker with this first value asks whether the jig speaks version 2.
pub const VERSION_QUESTION: u8 = 2;
/// The highest coordinate. No panel reaches it, so a cursor there is off.
pub const NOWHERE: u16 = 8191;

/// A line of the protocol: its mark, then the bytes and their checksum in hex.
pub fn frame(mark: char, bytes: &[u8]) -> String {
    let hex: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    format!("{mark}{hex}{:04X}\n", CHECKSUM.checksum(bytes))
}
