use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::wakes_on;
use rust_hdl::prelude::*;

/// A one-cycle pulse at a steady rate.
///
/// Clock: control. Latency: the first pulse comes in the cycle after `run` rises. Powers up low.
#[derive(LogicBlock, Default)]
pub struct Ticker {
    pub clock: Signal<In, Clock>,
    pub run: Signal<In, Bit>,
    pub tick: Signal<Out, Bit>,
    /// Counts down through zero, so that its top bit ends the period without a comparator.
    remaining: DFF<Bits<17>>,
    ticking: DFF<Bit>,
    reload: Fixed<Bits<17>>,
}

wakes_on!(Ticker: clock, run);

impl Ticker {
    /// Takes a period of 1 to 65,536 cycles.
    pub fn new(period_cycles: u32) -> Self {
        Self {
            reload: fixed(period_cycles.wrapping_sub(2) & 0x1_ffff),
            ..Self::default()
        }
    }
}

impl Logic for Ticker {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, remaining, ticking);
        self.remaining.d.next = self.remaining.q.val() - 1;
        if !self.run.val() {
            self.remaining.d.next = 131071.into();
        } else if self.remaining.q.val().get_bit(16) {
            self.remaining.d.next = self.reload.val();
        }
        self.ticking.d.next = self.run.val() & self.remaining.q.val().get_bit(16);
        self.tick.next = self.ticking.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lvds_jig_sim::Clocked;

    #[test]
    fn ticks_exactly_once_a_period() {
        for period in [1, 2, 100, 50_000] {
            let mut ticker = Clocked::new(Ticker::new(period as u32), |b| &mut b.clock);
            assert_eq!(ticker.trace(3, |b| b.tick.val()), [false; 3]);
            ticker.run.next = true;
            let ticks = ticker.trace(3 * period, |b| b.tick.val());
            assert!(
                ticks
                    .iter()
                    .enumerate()
                    .all(|(cycle, tick)| *tick == (cycle % period == 0))
            );
        }
    }
}
