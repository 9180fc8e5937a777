//! Between eight bits a colour and ten. Patterns are drawn in ten, and a 24-bit jig leaves the two
//! lowest unconnected, so that synthesis drops them.

use crate::gateware::settled::wakes_on;
use crate::gateware::signals::{DeepRgb, Rgb};
use rust_hdl::prelude::*;

/// Repeats each colour's two highest bits below it, so that 255 becomes 1023. No clock and no state.
#[derive(LogicBlock, Default)]
pub struct Deepener {
    pub shallow: Signal<In, Rgb>,
    pub deep: Signal<Out, DeepRgb>,
    red: Signal<Local, Bits<8>>,
    green: Signal<Local, Bits<8>>,
    blue: Signal<Local, Bits<8>>,
    fine: Signal<Local, Bits<6>>,
}

wakes_on!(Deepener: shallow);

impl Logic for Deepener {
    #[hdl_gen]
    fn update(&mut self) {
        self.red.next = self.shallow.val().red;
        self.green.next = self.shallow.val().green;
        self.blue.next = self.shallow.val().blue;
        self.fine.next = 0.into();
        for i in 0..2 {
            self.fine.next = self
                .fine
                .val()
                .replace_bit(i, self.red.val().get_bit(i + 6));
            self.fine.next = self
                .fine
                .val()
                .replace_bit(i + 2, self.green.val().get_bit(i + 6));
            self.fine.next = self
                .fine
                .val()
                .replace_bit(i + 4, self.blue.val().get_bit(i + 6));
        }
        self.deep.next.red = self.red.val();
        self.deep.next.green = self.green.val();
        self.deep.next.blue = self.blue.val();
        self.deep.next.fine = self.fine.val();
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
    fine: Signal<Local, Bits<6>>,
    top: Signal<Local, Bits<8>>,
    tops: [Signal<Local, Bits<8>>; 3],
    main: Signal<Local, Bits<8>>,
    extra: Signal<Local, Bits<8>>,
    mains: [Signal<Local, Bits<8>>; 3],
    extras: [Signal<Local, Bits<8>>; 3],
}

wakes_on!(LaneSharer: pixel, jeida);

impl Logic for LaneSharer {
    #[hdl_gen]
    fn update(&mut self) {
        self.fine.next = self.pixel.val().fine;
        self.tops[0].next = self.pixel.val().red;
        self.tops[1].next = self.pixel.val().green;
        self.tops[2].next = self.pixel.val().blue;
        for c in 0..3 {
            self.top.next = self.tops[c].val();
            self.main.next = self.top.val();
            self.extra.next = 0.into();
            if self.jeida.val() {
                for i in 0..2 {
                    self.extra.next = self
                        .extra
                        .val()
                        .replace_bit(i, self.fine.val().get_bit(2 * c + i));
                }
            } else {
                for i in 0..2 {
                    self.extra.next = self
                        .extra
                        .val()
                        .replace_bit(i, self.top.val().get_bit(i + 6));
                    self.main.next = self
                        .main
                        .val()
                        .replace_bit(i, self.fine.val().get_bit(2 * c + i));
                }
                for i in 0..6 {
                    self.main.next = self
                        .main
                        .val()
                        .replace_bit(i + 2, self.top.val().get_bit(i));
                }
            }
            self.mains[c].next = self.main.val();
            self.extras[c].next = self.extra.val();
        }
        self.four_lanes.next.red = self.mains[0].val();
        self.four_lanes.next.green = self.mains[1].val();
        self.four_lanes.next.blue = self.mains[2].val();
        self.fifth_lane.next.red = self.extras[0].val();
        self.fifth_lane.next.green = self.extras[1].val();
        self.fifth_lane.next.blue = self.extras[2].val();
    }
}
