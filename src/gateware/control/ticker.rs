use crate::gateware::settled::wakes_on;
use rust_hdl::prelude::*;

/// A one-cycle pulse at a steady rate.
///
/// Clock: control. Latency: the first pulse comes in the cycle after `run` rises. Powers up low.
#[derive(LogicBlock, Default)]
pub struct Ticker {
    pub clock: Signal<In, Clock>,
    pub run: Signal<In, Bit>,
    /// From [`Ticker::reload`].
    pub reload: Signal<In, Bits<17>>,
    pub tick: Signal<Out, Bit>,
    /// Counts down through zero, so that its top bit ends the period without a comparator.
    remaining: DFF<Bits<17>>,
    ticking: DFF<Bit>,
}

wakes_on!(Ticker: clock, run, reload);

impl Ticker {
    /// Takes a period of 1 to 65,536 cycles.
    pub fn reload(period_cycles: u32) -> Bits<17> {
        (period_cycles.wrapping_sub(2) & 0x1_ffff).to_bits()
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
            let mut ticker = Clocked::new(Ticker::default(), |b| &mut b.clock);
            ticker.reload.next = Ticker::reload(period as u32);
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
