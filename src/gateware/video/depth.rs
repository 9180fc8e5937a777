//! Between eight bits a colour and ten. Patterns are drawn in ten, and a 24-bit jig leaves the two
//! lowest unconnected, so that synthesis drops them.

use crate::gateware::settled::wakes_on;
use crate::gateware::signals::{DeepRgb, Rgb};
use crate::gateware::slices::Slices;
use rust_hdl::prelude::*;

/// Repeats each colour's two highest bits below it, so that 255 becomes 1023. No clock and no state.
#[derive(LogicBlock, Default)]
pub struct Deepener {
    pub shallow: Signal<In, Rgb>,
    pub deep: Signal<Out, DeepRgb>,
    levels: [Signal<Local, Bits<8>>; 3],
    level: Signal<Local, Bits<8>>,
    deeps: [Signal<Local, Bits<10>>; 3],
}

wakes_on!(Deepener: shallow);

impl Logic for Deepener {
    #[hdl_gen]
    fn update(&mut self) {
        self.levels[0].next = self.shallow.val().red;
        self.levels[1].next = self.shallow.val().green;
        self.levels[2].next = self.shallow.val().blue;
        for c in 0..3 {
            self.level.next = self.levels[c].val();
            self.deeps[c].next = (bit_cast::<10, 8>(self.level.val()) << 2)
                | bit_cast::<10, 2>(self.level.val().get_bits::<2>(6));
        }
        self.deep.next.red = self.deeps[0].val();
        self.deep.next.green = self.deeps[1].val();
        self.deep.next.blue = self.deeps[2].val();
    }
}

/// Parts a ten-bit pixel into the eight bits a colour that lanes 0 to 3 carry as on a 24-bit link,
/// and the two for lane 4: JEIDA's lowest, or VESA's highest. No clock and no state.
#[derive(LogicBlock, Default)]
pub struct LaneSharer {
    pub pixel: Signal<In, DeepRgb>,
    pub jeida: Signal<In, Bit>,
    pub four_lanes: Signal<Out, Rgb>,
    /// In the two lowest bits of each colour, which a JEIDA mapper puts on its lane 3.
    pub fifth_lane: Signal<Out, Rgb>,
    level: Signal<Local, Bits<10>>,
    levels: [Signal<Local, Bits<10>>; 3],
    mains: [Signal<Local, Bits<8>>; 3],
    extras: [Signal<Local, Bits<8>>; 3],
}

wakes_on!(LaneSharer: pixel, jeida);

impl Logic for LaneSharer {
    #[hdl_gen]
    fn update(&mut self) {
        self.levels[0].next = self.pixel.val().red;
        self.levels[1].next = self.pixel.val().green;
        self.levels[2].next = self.pixel.val().blue;
        for c in 0..3 {
            self.level.next = self.levels[c].val();
            self.mains[c].next = self.level.val().get_bits::<8>(0);
            self.extras[c].next = bit_cast::<8, 2>(self.level.val().get_bits::<2>(8));
            if self.jeida.val() {
                self.mains[c].next = self.level.val().get_bits::<8>(2);
                self.extras[c].next = bit_cast::<8, 2>(self.level.val().get_bits::<2>(0));
            }
        }
        self.four_lanes.next.red = self.mains[0].val();
        self.four_lanes.next.green = self.mains[1].val();
        self.four_lanes.next.blue = self.mains[2].val();
        self.fifth_lane.next.red = self.extras[0].val();
        self.fifth_lane.next.green = self.extras[1].val();
        self.fifth_lane.next.blue = self.extras[2].val();
    }
}
