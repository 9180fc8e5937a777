use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::synchronizer::Synchronizer;
use rust_hdl::prelude::*;

/// Compares the supply that is connected with the one that the panel takes.
///
/// Clock: control. Latency: three cycles for `agrees`, and 2.6 us more for `wrong`. Powers up with
/// both low.
#[derive(LogicBlock, Default)]
pub struct SupplyGuard {
    pub clock: Signal<In, Clock>,
    /// Asynchronous. Bit 0 says that the supply is over 4 V, and bit 1 that it is over 7 V.
    pub sense: Signal<In, Bits<2>>,
    pub expected: Signal<In, Bits<2>>,
    /// While low, any supply agrees.
    pub guarded: Signal<In, Bit>,
    pub sensed: Signal<Out, Bits<2>>,
    pub agrees: Signal<Out, Bit>,
    /// It has disagreed for longer than a spike on the harness.
    pub wrong: Signal<Out, Bit>,
    sampled: Settled<Synchronizer<Bits<2>>>,
    is_right: DFF<Bit>,
    /// Stops when its top bit sets.
    wrong_cycles: DFF<Bits<9>>,
}

wakes_on!(SupplyGuard: clock, sense, expected, guarded);

impl Logic for SupplyGuard {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_right, wrong_cycles);
        clock!(self, clock, sampled);
        self.sampled.foreign.next = self.sense.val();
        self.is_right.d.next =
            !self.guarded.val() | (self.sampled.synced.val() == self.expected.val());
        if self.is_right.q.val() {
            self.wrong_cycles.d.next = 0.into();
        } else if !self.wrong_cycles.q.val().get_bit(8) {
            self.wrong_cycles.d.next = self.wrong_cycles.q.val() + 1;
        }
        self.sensed.next = self.sampled.synced.val();
        self.agrees.next = self.is_right.q.val();
        self.wrong.next = self.wrong_cycles.q.val().get_bit(8);
    }
}
