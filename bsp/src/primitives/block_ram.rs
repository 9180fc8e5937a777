use super::wrapped;
use crate::image::{RamTile, RamWords};
use rust_hdl::prelude::*;

/// A block RAM of 256 words, with a clock for each port.
///
/// Latency: `read_data` follows `read_address` by a cycle. Powers up with its contents, but a real
/// one reads zero for about 3 us after configuration.
#[derive(LogicBlock)]
pub struct BlockRam {
    pub read_clock: Signal<In, Clock>,
    pub read_address: Signal<In, Bits<8>>,
    pub read_data: Signal<Out, Bits<16>>,
    pub write_clock: Signal<In, Clock>,
    pub write: Signal<In, Bit>,
    pub write_address: Signal<In, Bits<8>>,
    pub write_data: Signal<In, Bits<16>>,
    _words: Box<RamWords>,
    _tile: Option<RamTile>,
}

impl Default for BlockRam {
    fn default() -> Self {
        Self::holding([0; 256])
    }
}

impl BlockRam {
    pub fn holding(words: RamWords) -> Self {
        Self {
            read_clock: Signal::default(),
            read_address: Signal::default(),
            read_data: Signal::default(),
            write_clock: Signal::default(),
            write: Signal::default(),
            write_address: Signal::default(),
            write_data: Signal::default(),
            _words: Box::new(words),
            _tile: None,
        }
    }

    /// Fixes it at a tile, where it can be found in any bitstream.
    pub fn at(self, tile: RamTile) -> Self {
        Self {
            _tile: Some(tile),
            ..self
        }
    }

    /// The text by which a block RAM's place and contents stand in the Verilog.
    pub fn instance(words: &RamWords, tile: Option<RamTile>) -> String {
        let site = tile.map_or(String::new(), |RamTile { x, y }| {
            format!("(* keep, BEL = \"X{x}/Y{y}/ram\" *) ")
        });
        let row = |(number, row): (usize, &[u16])| {
            let digits: String = row.iter().rev().map(|word| format!("{word:04x}")).collect();
            format!(".INIT_{number:X}(256'h{digits})")
        };
        let rows: Vec<String> = words.chunks(16).enumerate().map(row).collect();
        format!("{site}SB_RAM40_4K #({})", rows.join(", "))
    }
}

impl Logic for BlockRam {
    fn update(&mut self) {
        if self.read_clock.pos_edge() {
            self.read_data.next = self._words[self.read_address.val().index()].to_bits();
        }
        if self.write_clock.pos_edge() && self.write.val() {
            self._words[self.write_address.val().index()] = self.write_data.val().index() as u16;
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        wrapped(format!(
            "{} memory (
    .RCLK(read_clock), .RCLKE(1'b1), .RE(1'b1), .RADDR({{3'b0, read_address}}), .RDATA(read_data),
    .WCLK(write_clock), .WCLKE(write), .WE(1'b1), .WADDR({{3'b0, write_address}}),
    .WDATA(write_data), .MASK(16'b0)
);",
            Self::instance(&self._words, self._tile)
        ))
    }
}
