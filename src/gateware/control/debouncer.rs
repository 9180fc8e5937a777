use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::synchronizer::Synchronizer;
use rust_hdl::prelude::*;
use std::time::Duration;

/// Follows an input from outside once it has kept its level for a while.
///
/// Clock: control. Latency: that while, and three cycles. Powers up low.
#[derive(LogicBlock, Default)]
pub struct Debouncer {
    pub clock: Signal<In, Clock>,
    pub microsecond: Signal<In, Bit>,
    pub raw: Signal<In, Bit>,
    pub level: Signal<Out, Bit>,
    /// The input on this clock, bounces and all.
    pub sample: Signal<Out, Bit>,
    sampled: Settled<Synchronizer<Bit>>,
    /// Counts down while the input differs. Its top bit is the end of the wait.
    remaining_us: DFF<Bits<22>>,
    armed: DFF<Bit>,
    steady: DFF<Bit>,
    wait_us: Fixed<Bits<22>>,
}

wakes_on!(Debouncer: clock, microsecond, raw);

impl Debouncer {
    /// Takes a wait of up to two seconds.
    pub fn new(wait: Duration) -> Self {
        Self {
            wait_us: fixed(wait.as_micros() as u64),
            ..Self::default()
        }
    }
}

impl Logic for Debouncer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, remaining_us, armed, steady);
        clock!(self, clock, sampled);
        self.sampled.foreign.next = self.raw.val();
        self.armed.d.next = self.sampled.synced.val() != self.steady.q.val();
        if !self.armed.q.val() {
            self.remaining_us.d.next = self.wait_us.val();
        } else if self.remaining_us.q.val().get_bit(21) {
            self.steady.d.next = !self.steady.q.val();
            self.armed.d.next = false;
        } else if self.microsecond.val() {
            self.remaining_us.d.next = self.remaining_us.q.val() - 1;
        }
        self.sample.next = self.sampled.synced.val();
        self.level.next = self.steady.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lvds_jig_sim::Clocked;

    #[test]
    fn ignores_bounces_in_both_directions() {
        let mut input = Clocked::new(Debouncer::new(Duration::from_micros(20)), |b| &mut b.clock);
        input.microsecond.next = true;
        for level in [true, false] {
            for (raw, cycles) in [
                (level, 19),
                (!level, 1),
                (level, 19),
                (!level, 9),
                (level, 20),
            ] {
                input.raw.next = raw;
                assert!(!input.trace(cycles, |b| b.level.val()).contains(&level));
            }
            input.run(5);
            assert_eq!(input.trace(50, |b| b.level.val()), [level; 50]);
        }
    }
}
