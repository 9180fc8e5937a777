use crate::gateware::settled::wakes_on;
use rust_hdl::prelude::*;

/// Counts the first moments after configuration, in which the first clock edges may be runts and
/// block RAM reads zero.
///
/// Clock: control. Latency: as its outputs say. Powers up with both low.
#[derive(LogicBlock, Default)]
pub struct PowerOnReset {
    pub clock: Signal<In, Clock>,
    /// High from 15.4 us on.
    pub released: Signal<Out, Bit>,
    /// High from 164 us on, which is three times as long as the PLL takes to lock.
    pub lock_is_due: Signal<Out, Bit>,
    cycles: DFF<Bits<15>>,
    over: DFF<Bit>,
}

wakes_on!(PowerOnReset: clock);

impl Logic for PowerOnReset {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, cycles, over);
        if !self.cycles.q.val().get_bit(14) {
            self.cycles.d.next = self.cycles.q.val() + 1;
        }
        if self.cycles.q.val().get_bit(10) & self.cycles.q.val().get_bit(9) {
            self.over.d.next = true;
        }
        self.released.next = self.over.q.val();
        self.lock_is_due.next = self.cycles.q.val().get_bit(14);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lvds_jig_sim::Clocked;

    #[test]
    fn lasts_fifteen_microseconds_and_never_returns() {
        let mut reset = Clocked::new(PowerOnReset::default(), |b| &mut b.clock);
        assert_eq!(reset.run_until(2000, |b| b.released.val()), 1537);
        assert!(!reset.trace(40_000, |b| b.released.val()).contains(&false));
        assert!(reset.lock_is_due.val());
    }
}
