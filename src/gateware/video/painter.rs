use super::depth::Deepener;
use super::recipe::Brush;
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::signals::{DeepRgb, Rgb};
use rust_hdl::prelude::*;

/// What follows from a pixel's position alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Spot {
    pub x: Bits<11>,
    pub y: Bits<11>,
    pub ramp_level: Bits<10>,
    pub on_column: Bit,
    pub on_row: Bit,
    pub on_moving_bar: Bit,
    pub on_cursor: Bit,
}

/// Colours one link's pixel. There are two of these, side by side.
///
/// Clock: link. Latency: two cycles from `spot` and `tile`. Powers up black.
#[derive(LogicBlock, Default)]
pub struct Painter {
    pub clock: Signal<In, Clock>,
    pub spot: Signal<In, Spot>,
    pub tile: Signal<In, Rgb>,
    /// These three are steady throughout a frame.
    pub brush: Signal<In, Brush>,
    pub ink: Signal<In, DeepRgb>,
    pub paper: Signal<In, DeepRgb>,
    pub pixel: Signal<Out, DeepRgb>,
    deep_tile: Settled<Deepener>,
    inked: DFF<Bit>,
    marked: DFF<Bit>,
    /// Which bits of the ink this pixel keeps.
    shade: DFF<DeepRgb>,
    painted: DFF<DeepRgb>,
    x: Signal<Local, Bits<11>>,
    y: Signal<Local, Bits<11>>,
    mixed: Signal<Local, Bits<11>>,
    diagonal: Signal<Local, Bits<2>>,
    level: Signal<Local, Bits<10>>,
    red: Signal<Local, Bits<8>>,
    green: Signal<Local, Bits<8>>,
    blue: Signal<Local, Bits<8>>,
    fine: Signal<Local, Bits<6>>,
    /// Each colour in which all bits are high, from red in bit 0.
    full: Signal<Local, Bits<3>>,
}

wakes_on!(Painter: clock, spot, tile, brush, ink, paper);

impl Logic for Painter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, inked, marked, shade, painted);

        // First cycle: the brush picks a shade, and says whether there is ink.
        self.marked.d.next = self.spot.val().on_cursor;
        if self.brush.val().moving {
            self.inked.d.next = self.spot.val().on_moving_bar;
        } else if self.spot.val().on_column != self.spot.val().on_row {
            self.inked.d.next = self.brush.val().ink_on_one;
        } else {
            self.inked.d.next = self.spot.val().on_row | self.brush.val().ink_on_neither;
        }
        self.x.next = self.spot.val().x;
        self.y.next = self.spot.val().y;
        self.mixed.next = self.x.val() ^ self.y.val();
        self.diagonal.next = bit_cast::<2, 11>(self.x.val()) + bit_cast::<2, 11>(self.y.val());
        self.level.next = self.spot.val().ramp_level;
        self.deep_tile.shallow.next = self.tile.val();
        self.red.next = 255.into();
        self.green.next = 255.into();
        self.blue.next = 255.into();
        self.fine.next = 63.into();
        if self.brush.val().ramp | self.brush.val().steps {
            for i in 0..8 {
                self.red.next = self
                    .red
                    .val()
                    .replace_bit(i, self.level.val().get_bit(i + 2));
            }
            for c in 0..3 {
                for i in 0..2 {
                    self.fine.next = self
                        .fine
                        .val()
                        .replace_bit(2 * c + i, self.level.val().get_bit(i));
                }
            }
            // A step repeats the level's top four bits all the way down.
            if self.brush.val().steps {
                for i in 0..4 {
                    self.red.next = self
                        .red
                        .val()
                        .replace_bit(i, self.level.val().get_bit(i + 6));
                }
                for c in 0..3 {
                    for i in 0..2 {
                        self.fine.next = self
                            .fine
                            .val()
                            .replace_bit(2 * c + i, self.level.val().get_bit(i + 8));
                    }
                }
            }
            self.green.next = self.red.val();
            self.blue.next = self.red.val();
        }
        if self.brush.val().coords {
            self.red.next = bit_cast::<8, 11>(self.x.val());
            self.green.next = bit_cast::<8, 11>(self.y.val());
            for i in 0..8 {
                self.blue.next = self
                    .blue
                    .val()
                    .replace_bit(i, self.mixed.val().get_bit(i + 3));
            }
            for i in 0..2 {
                self.fine.next = self.fine.val().replace_bit(i, self.x.val().get_bit(i + 8));
                self.fine.next = self
                    .fine
                    .val()
                    .replace_bit(i + 2, self.y.val().get_bit(i + 8));
                self.fine.next = self
                    .fine
                    .val()
                    .replace_bit(i + 4, self.diagonal.val().get_bit(i));
            }
        }
        // The level's top three bits number the bars.
        if self.brush.val().bars & self.level.val().get_bit(8) {
            self.red.next = 0.into();
            self.fine.next = self.fine.val() & 0b111100;
        }
        if self.brush.val().bars & self.level.val().get_bit(9) {
            self.green.next = 0.into();
            self.fine.next = self.fine.val() & 0b110011;
        }
        if self.brush.val().bars & self.level.val().get_bit(7) {
            self.blue.next = 0.into();
            self.fine.next = self.fine.val() & 0b001111;
        }
        self.shade.d.next.red = self.red.val();
        self.shade.d.next.green = self.green.val();
        self.shade.d.next.blue = self.blue.val();
        self.shade.d.next.fine = self.fine.val();
        if self.brush.val().tile {
            self.shade.d.next = self.deep_tile.deep.val();
        }

        // Second cycle: ink or paper. The cursor takes each colour to its far end.
        self.red.next = self.paper.val().red;
        self.green.next = self.paper.val().green;
        self.blue.next = self.paper.val().blue;
        self.fine.next = self.paper.val().fine;
        if self.inked.q.val() {
            self.red.next = self.shade.q.val().red & self.ink.val().red;
            self.green.next = self.shade.q.val().green & self.ink.val().green;
            self.blue.next = self.shade.q.val().blue & self.ink.val().blue;
            self.fine.next = self.shade.q.val().fine & self.ink.val().fine;
        }
        self.full.next = 0.into();
        self.full.next = self.full.val().replace_bit(0, !self.red.val().get_bit(7));
        self.full.next = self.full.val().replace_bit(1, !self.green.val().get_bit(7));
        self.full.next = self.full.val().replace_bit(2, !self.blue.val().get_bit(7));
        if self.marked.q.val() {
            for i in 0..8 {
                self.red.next = self.red.val().replace_bit(i, self.full.val().get_bit(0));
                self.green.next = self.green.val().replace_bit(i, self.full.val().get_bit(1));
                self.blue.next = self.blue.val().replace_bit(i, self.full.val().get_bit(2));
            }
            for c in 0..3 {
                for i in 0..2 {
                    self.fine.next = self
                        .fine
                        .val()
                        .replace_bit(2 * c + i, self.full.val().get_bit(c));
                }
            }
        }
        self.painted.d.next.red = self.red.val();
        self.painted.d.next.green = self.green.val();
        self.painted.d.next.blue = self.blue.val();
        self.painted.d.next.fine = self.fine.val();
        self.pixel.next = self.painted.q.val();
    }
}
