// `LogicStruct` derives public helpers that cannot be given documentation.
#![allow(missing_docs)]

use rust_hdl::prelude::*;

/// A pixel. In Verilog it is 24 bits, `0xRRGGBB`.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Rgb {
    /// Bits 7 to 0.
    pub blue: Bits<8>,
    /// Bits 15 to 8.
    pub green: Bits<8>,
    /// Bits 23 to 16.
    pub red: Bits<8>,
}

impl From<[u8; 3]> for Rgb {
    fn from([red, green, blue]: [u8; 3]) -> Self {
        Self {
            red: red.to_bits(),
            green: green.to_bits(),
            blue: blue.to_bits(),
        }
    }
}
