use crate::gateware::settled::wakes_on;
use crate::gateware::slices::Slices;
use crate::gateware::table::Sweep;
use rust_hdl::prelude::*;

/// A level that rises from 0 towards 1,024 across the panel: x * 1024 / width, rounded down.
///
/// The fraction and the whole levels add in different cycles, to keep the carry chains short.
///
/// Clock: link. Latency: three cycles. Right from the first time that `x` is 0.
#[derive(LogicBlock, Default)]
pub struct Ramp {
    pub clock: Signal<In, Clock>,
    pub x: Signal<In, Bits<14>>,
    pub sweep: Signal<In, Sweep>,
    /// For the first pixel and the second.
    pub levels: [Signal<Out, Bits<10>>; 2],
    at_start: DFF<Bit>,
    /// Its top bit is the carry into `level`.
    fraction: DFF<Bits<25>>,
    second_carry: DFF<Bit>,
    level: DFF<Bits<10>>,
    first: DFF<Bits<10>>,
    second: DFF<Bits<10>>,
    clock_levels: Signal<Local, Bits<11>>,
    clock_fraction: Signal<Local, Bits<24>>,
    pixel_levels: Signal<Local, Bits<10>>,
    pixel_fraction: Signal<Local, Bits<25>>,
    so_far: Signal<Local, Bits<25>>,
    carry: Signal<Local, Bits<10>>,
}

wakes_on!(Ramp: clock, x, sweep);

impl Logic for Ramp {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, at_start, fraction, second_carry, level, first);
        dff_setup!(self, clock, second);
        // The second pixel exists only on two links, where it is half a clock's step further.
        self.clock_levels.next = self.sweep.val().ramp_levels;
        self.clock_fraction.next = self.sweep.val().ramp_fraction;
        self.pixel_levels.next = self.clock_levels.val().get_bits::<10>(1);
        self.pixel_fraction.next = bit_cast::<25, 23>(self.clock_fraction.val().get_bits::<23>(1));
        if self.clock_levels.val().get_bit(0) {
            self.pixel_fraction.next = self.pixel_fraction.val() | 0x800000;
        }

        self.so_far.next = self.fraction.q.val() & 0xffffff;
        self.at_start.d.next = !self.x.val().any();
        self.fraction.d.next = 0.into();
        if self.x.val().any() {
            self.fraction.d.next =
                self.so_far.val() + bit_cast::<25, 24>(self.clock_fraction.val());
        }

        self.carry.next = bit_cast::<10, 1>(self.fraction.q.val().get_bits::<1>(24));
        self.level.d.next = 0.into();
        if !self.at_start.q.val() {
            self.level.d.next =
                self.level.q.val() + bit_cast::<10, 11>(self.clock_levels.val()) + self.carry.val();
        }
        self.so_far.next = self.so_far.val() + self.pixel_fraction.val();
        self.second_carry.d.next = self.so_far.val().get_bit(24);

        self.carry.next = self.carry.val().replace_bit(0, self.second_carry.q.val());
        self.first.d.next = self.level.q.val();
        self.second.d.next = self.level.q.val() + self.pixel_levels.val() + self.carry.val();
        self.levels[0].next = self.first.q.val();
        self.levels[1].next = self.second.q.val();
    }
}
