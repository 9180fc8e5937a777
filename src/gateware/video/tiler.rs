use crate::gateware::settled::wakes_on;
use crate::gateware::signals::{Drawing, Rgb, TileWrite};
use crate::gateware::slices::Slices;
use crate::patterns::{TILE_SIDE, Tile};
use lvds_jig_bsp::primitives::BlockRam;
use rust_hdl::prelude::*;

/// Repeats the user's tile over the panel. Each of a clock's two pixels has its own copy of it.
///
/// Clocks: link, and control for `write`, which takes effect at once. Latency: three cycles from
/// `x` and `y`. Powers up with the first named tile.
#[derive(LogicBlock, Default)]
pub struct Tiler {
    pub clock: Signal<In, Clock>,
    pub x: Signal<In, Bits<14>>,
    pub y: Signal<In, Bits<14>>,
    pub two_links: Signal<In, Bit>,
    pub drawing: Signal<In, Drawing>,
    pub write_clock: Signal<In, Clock>,
    pub write: Signal<In, TileWrite>,
    pub pixels: [Signal<Out, Rgb>; 2],
    copies: [TileMemory; 2],
    at_left: DFF<Bit>,
    at_top: DFF<Bit>,
    column: DFF<Bits<3>>,
    row: DFF<Bits<3>>,
    second_column: Signal<Local, Bits<3>>,
}

wakes_on!(Tiler: clock, x, y, two_links, drawing, write_clock, write);

impl Logic for Tiler {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, at_left, at_top, column, row);
        self.at_left.d.next = !self.x.val().any();
        self.at_top.d.next = !self.y.val().any();
        self.second_column.next = self.column.q.val() + 1;
        if self.column.q.val() == self.drawing.val().tile_last_column {
            self.second_column.next = 0.into();
        }
        if self.at_left.q.val() {
            self.column.d.next = 0.into();
            self.row.d.next = self.row.q.val() + 1;
            if self.at_top.q.val() | (self.row.q.val() == self.drawing.val().tile_last_row) {
                self.row.d.next = 0.into();
            }
        } else if !self.two_links.val() {
            self.column.d.next = self.second_column.val();
        } else if self.second_column.val() == self.drawing.val().tile_last_column {
            self.column.d.next = 0.into();
        } else {
            self.column.d.next = self.second_column.val() + 1;
        }

        self.copies[0].column.next = self.column.q.val();
        self.copies[1].column.next = self.second_column.val();
        for i in 0..2 {
            self.copies[i].clock.next = self.clock.val();
            self.copies[i].row.next = self.row.q.val();
            self.copies[i].write_clock.next = self.write_clock.val();
            self.copies[i].write.next = self.write.val();
            self.pixels[i].next = self.copies[i].pixel.val();
        }
    }
}

/// One copy of the tile, in two block RAMs, since each is 16 bits wide.
///
/// Clocks: link, and control for `write`. Latency: one cycle. Powers up with the first named tile.
#[derive(LogicBlock)]
struct TileMemory {
    clock: Signal<In, Clock>,
    column: Signal<In, Bits<3>>,
    row: Signal<In, Bits<3>>,
    write_clock: Signal<In, Clock>,
    write: Signal<In, TileWrite>,
    pixel: Signal<Out, Rgb>,
    red_green: BlockRam,
    blue: BlockRam,
    address: Signal<Local, Bits<8>>,
    red: Signal<Local, Bits<8>>,
    both: Signal<Local, Bits<16>>,
}

impl Default for TileMemory {
    fn default() -> Self {
        let pixels = Tile::at_start().pixels;
        let holding = |word: fn([u8; 3]) -> u16| {
            let at = |index: usize| {
                pixels
                    .get(index / TILE_SIDE)
                    .map(|row| row[index % TILE_SIDE])
            };
            BlockRam::holding(std::array::from_fn(|index| at(index).map_or(0, word)))
        };
        Self {
            clock: Signal::default(),
            column: Signal::default(),
            row: Signal::default(),
            write_clock: Signal::default(),
            write: Signal::default(),
            pixel: Signal::default(),
            red_green: holding(|[red, green, _]| u16::from_be_bytes([red, green])),
            blue: holding(|[.., blue]| blue.into()),
            address: Signal::default(),
            red: Signal::default(),
            both: Signal::default(),
        }
    }
}

impl Logic for TileMemory {
    #[hdl_gen]
    fn update(&mut self) {
        self.address.next = bit_cast::<8, 3>(self.column.val());
        for i in 0..3 {
            self.address.next = self
                .address
                .val()
                .replace_bit(i + 3, self.row.val().get_bit(i));
        }
        self.red.next = self.write.val().red;
        self.both.next = bit_cast::<16, 8>(self.write.val().green);
        for i in 0..8 {
            self.both.next = self
                .both
                .val()
                .replace_bit(i + 8, self.red.val().get_bit(i));
        }
        self.red_green.read_clock.next = self.clock.val();
        self.red_green.read_address.next = self.address.val();
        self.red_green.write_clock.next = self.write_clock.val();
        self.red_green.write.next = self.write.val().strobe;
        self.red_green.write_address.next = bit_cast::<8, 6>(self.write.val().index);
        self.red_green.write_data.next = self.both.val();
        self.blue.read_clock.next = self.clock.val();
        self.blue.read_address.next = self.address.val();
        self.blue.write_clock.next = self.write_clock.val();
        self.blue.write.next = self.write.val().strobe;
        self.blue.write_address.next = bit_cast::<8, 6>(self.write.val().index);
        self.blue.write_data.next = bit_cast::<16, 8>(self.write.val().blue);

        self.pixel.next.red = self.red_green.read_data.val().get_bits::<8>(8);
        self.pixel.next.green = bit_cast::<8, 16>(self.red_green.read_data.val());
        self.pixel.next.blue = bit_cast::<8, 16>(self.blue.read_data.val());
    }
}
