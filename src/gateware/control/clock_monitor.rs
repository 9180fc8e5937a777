use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::synchronizer::Synchronizer;
use rust_hdl::prelude::*;

/// Says whether the PLL is locked and its clock really runs. LOCK alone can stay high without one.
///
/// Only a beat under LOCK counts, so one counter also passes over a glitch of LOCK.
///
/// Clock: control. Latency: falls 2.6 us after the last beat that counts; rises after 32
/// beats, by when the serializer has flushed. Powers up low.
#[derive(LogicBlock, Default)]
pub struct ClockMonitor {
    pub clock: Signal<In, Clock>,
    /// These two are asynchronous.
    pub locked: Signal<In, Bit>,
    pub heartbeat: Signal<In, Bit>,
    pub good: Signal<Out, Bit>,
    lock: Settled<Synchronizer<Bit>>,
    beat: Settled<Synchronizer<Bit>>,
    last_beat: DFF<Bit>,
    /// Both counters stop when their top bit sets.
    silent_cycles: DFF<Bits<9>>,
    beats: DFF<Bits<6>>,
}

wakes_on!(ClockMonitor: clock, locked, heartbeat);

impl Logic for ClockMonitor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, last_beat, silent_cycles, beats);
        clock!(self, clock, lock, beat);
        self.lock.foreign.next = self.locked.val();
        self.beat.foreign.next = self.heartbeat.val();
        self.last_beat.d.next = self.beat.synced.val();
        if self.lock.synced.val() & (self.beat.synced.val() != self.last_beat.q.val()) {
            self.silent_cycles.d.next = 0.into();
            if !self.beats.q.val().get_bit(5) {
                self.beats.d.next = self.beats.q.val() + 1;
            }
        } else if !self.silent_cycles.q.val().get_bit(8) {
            self.silent_cycles.d.next = self.silent_cycles.q.val() + 1;
        }
        if self.silent_cycles.q.val().get_bit(8) {
            self.beats.d.next = 0.into();
        }
        self.good.next = self.beats.q.val().get_bit(5);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lvds_jig_sim::Clocked;

    #[test]
    fn needs_both_the_lock_and_a_running_clock() {
        let mut monitor = Clocked::new(ClockMonitor::default(), |b| &mut b.clock);
        for (locked, beating) in [(true, true), (true, false), (true, true), (false, true)] {
            monitor.locked.next = locked;
            for _ in 0..40 {
                monitor.heartbeat.next ^= beating;
                monitor.run(25);
            }
            assert_eq!(monitor.good.val(), locked && beating);
        }
    }

    #[test]
    fn lock_may_drop_for_two_microseconds_but_not_for_three() {
        for (low_cycles, survives) in [(1, true), (200, true), (300, false)] {
            let mut monitor = Clocked::new(ClockMonitor::default(), |b| &mut b.clock);
            let mut good = Vec::new();
            for (locked, cycles) in [(true, 100), (false, low_cycles), (true, 20)] {
                monitor.locked.next = locked;
                for _ in 0..cycles {
                    monitor.heartbeat.next ^= true;
                    good.extend(monitor.trace(1, |b| b.good.val()));
                }
            }
            assert_eq!(good[99..].iter().all(|good| *good), survives);
        }
    }
}
