use super::settled::wakes_on;
use rust_hdl::prelude::*;

/// Brings a level, or a Gray code, in from another clock.
///
/// Clock: the receiver's. Latency: two cycles. Powers up as zero.
#[derive(LogicBlock, Default)]
pub struct Synchronizer<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub foreign: Signal<In, T>,
    pub synced: Signal<Out, T>,
    unsettled: DFF<T>,
    steady: DFF<T>,
}

wakes_on!(Synchronizer<Bit>: clock, foreign);
wakes_on!(Synchronizer<Bits<2>>: clock, foreign);

impl<T: Synth> Logic for Synchronizer<T> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, unsettled, steady);
        self.unsettled.d.next = self.foreign.val();
        self.steady.d.next = self.unsettled.q.val();
        self.synced.next = self.steady.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lvds_jig_sim::Clocked;

    #[test]
    fn a_level_arrives_after_two_cycles() {
        let mut sync = Clocked::new(Synchronizer::<Bit>::default(), |b| &mut b.clock);
        sync.foreign.next = true;
        assert_eq!(sync.trace(3, |b| b.synced.val()), [false, true, true]);
    }
}
