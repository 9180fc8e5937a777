use super::depth::Deepener;
use super::recipe::Brush;
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::signals::{DeepRgb, Rgb};
use crate::gateware::slices::Slices;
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
    grey: Signal<Local, Bits<10>>,
    colour: Signal<Local, DeepRgb>,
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
        self.grey.next = 1023.into();
        if self.brush.val().ramp {
            self.grey.next = self.level.val();
        } else if self.brush.val().steps {
            // A step repeats the level's top four bits all the way down.
            self.grey.next = (self.level.val() & 0x3c0)
                | bit_cast::<10, 6>(self.level.val().get_bits::<6>(4) & 0x3c)
                | bit_cast::<10, 2>(self.level.val().get_bits::<2>(8));
        }
        self.shade.d.next.red = self.grey.val();
        self.shade.d.next.green = self.grey.val();
        self.shade.d.next.blue = self.grey.val();
        if self.brush.val().coords {
            self.shade.d.next.red = (bit_cast::<10, 11>(self.x.val()) << 2)
                | bit_cast::<10, 2>(self.x.val().get_bits::<2>(8));
            self.shade.d.next.green = (bit_cast::<10, 11>(self.y.val()) << 2)
                | bit_cast::<10, 2>(self.y.val().get_bits::<2>(8));
            self.shade.d.next.blue = (self.mixed.val().get_bits::<10>(1) & 0x3fc)
                | bit_cast::<10, 2>(self.diagonal.val());
        }
        // The level's top three bits number the bars.
        if self.brush.val().bars & self.level.val().get_bit(8) {
            self.shade.d.next.red = 0.into();
        }
        if self.brush.val().bars & self.level.val().get_bit(9) {
            self.shade.d.next.green = 0.into();
        }
        if self.brush.val().bars & self.level.val().get_bit(7) {
            self.shade.d.next.blue = 0.into();
        }
        if self.brush.val().tile {
            self.shade.d.next = self.deep_tile.deep.val();
        }

        // Second cycle: ink or paper. The cursor takes each colour to its far end.
        self.colour.next = self.paper.val();
        if self.inked.q.val() {
            self.colour.next.red = self.shade.q.val().red & self.ink.val().red;
            self.colour.next.green = self.shade.q.val().green & self.ink.val().green;
            self.colour.next.blue = self.shade.q.val().blue & self.ink.val().blue;
        }
        self.painted.d.next = self.colour.val();
        if self.marked.q.val() {
            self.painted.d.next.red = 1023.into();
            self.painted.d.next.green = 1023.into();
            self.painted.d.next.blue = 1023.into();
            if (self.colour.val().red & 512).any() {
                self.painted.d.next.red = 0.into();
            }
            if (self.colour.val().green & 512).any() {
                self.painted.d.next.green = 0.into();
            }
            if (self.colour.val().blue & 512).any() {
                self.painted.d.next.blue = 0.into();
            }
        }
        self.pixel.next = self.painted.q.val();
    }
}
