//! The UART: eight data bits, no parity, one stop bit.

use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::synchronizer::Synchronizer;
use rust_hdl::prelude::*;

/// Clock: control. Latency: a byte is out in the middle of its stop bit. Powers up idle.
#[derive(LogicBlock, Default)]
pub struct UartReceiver {
    pub clock: Signal<In, Clock>,
    pub rx: Signal<In, Bit>,
    /// Steady from a cycle before `received` until the next byte's first data bit.
    pub data: Signal<Out, Bits<8>>,
    pub received: Signal<Out, Bit>,
    /// Inverted, so that it powers up as an idle line.
    low: Settled<Synchronizer<Bit>>,
    was_low: DFF<Bit>,
    /// 0 when idle, then 1 for the start bit up to 10 for the stop bit.
    slot: DFF<Bits<4>>,
    cycles: DFF<Bits<7>>,
    sampling: DFF<Bit>,
    shifted: DFF<Bits<8>>,
    done: DFF<Bit>,
    last_cycle: Fixed<Bits<7>>,
    middle_cycle: Fixed<Bits<7>>,
}

wakes_on!(UartReceiver: clock, rx);

impl UartReceiver {
    pub fn new(bit_cycles: u32) -> Self {
        Self {
            last_cycle: fixed(bit_cycles - 1),
            middle_cycle: fixed(bit_cycles / 2 - 2),
            ..Self::default()
        }
    }
}

impl Logic for UartReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, was_low, slot, cycles, sampling, shifted, done);
        clock!(self, clock, low);
        self.low.foreign.next = !self.rx.val();
        self.was_low.d.next = self.low.synced.val();
        self.done.d.next = false;
        self.cycles.d.next = self.cycles.q.val() + 1;
        if !self.slot.q.val().any() | (self.cycles.q.val() == self.last_cycle.val()) {
            self.cycles.d.next = 0.into();
        }
        self.sampling.d.next = self.cycles.q.val() == self.middle_cycle.val();

        if !self.slot.q.val().any() {
            if self.low.synced.val() & !self.was_low.q.val() {
                self.slot.d.next = 1.into();
            }
        } else if self.sampling.q.val() {
            self.slot.d.next = self.slot.q.val() + 1;
            if self.slot.q.val() == 1 {
                // Too short for a start bit: a spike.
                if !self.low.synced.val() {
                    self.slot.d.next = 0.into();
                }
            } else if self.slot.q.val() == 10 {
                self.slot.d.next = 0.into();
                self.done.d.next = !self.low.synced.val();
            } else {
                self.shifted.d.next = self.shifted.q.val() >> 1;
                if !self.low.synced.val() {
                    self.shifted.d.next = (self.shifted.q.val() >> 1) | 128;
                }
            }
        }
        self.data.next = self.shifted.q.val();
        self.received.next = self.done.q.val();
    }
}

/// Clock: control. Latency: the start bit begins a cycle after `send`. Powers up idle.
#[derive(LogicBlock, Default)]
pub struct UartTransmitter {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Bits<8>>,
    /// Counts only while `busy` is low.
    pub send: Signal<In, Bit>,
    pub busy: Signal<Out, Bit>,
    pub tx: Signal<Out, Bit>,
    /// The slots still to send, inverted, so that zero is an idle line.
    lows: DFF<Bits<9>>,
    slots: DFF<Bits<4>>,
    cycles: DFF<Bits<7>>,
    slot_ends: DFF<Bit>,
    sending: DFF<Bit>,
    inverted: Signal<Local, Bits<8>>,
    last_cycle: Fixed<Bits<7>>,
}

wakes_on!(UartTransmitter: clock, data, send);

impl UartTransmitter {
    pub fn new(bit_cycles: u32) -> Self {
        Self {
            last_cycle: fixed(bit_cycles - 2),
            ..Self::default()
        }
    }
}

impl Logic for UartTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, lows, slots, cycles, slot_ends, sending);
        self.inverted.next = !self.data.val();
        self.cycles.d.next = self.cycles.q.val() + 1;
        self.slot_ends.d.next = self.cycles.q.val() == self.last_cycle.val();
        if !self.sending.q.val() {
            self.cycles.d.next = 0.into();
            self.slots.d.next = 9.into();
            if self.send.val() {
                self.sending.d.next = true;
                self.lows.d.next = (bit_cast::<9, 8>(self.inverted.val()) << 1) | 1;
            }
        } else if self.slot_ends.q.val() {
            self.cycles.d.next = 0.into();
            self.lows.d.next = self.lows.q.val() >> 1;
            self.slots.d.next = self.slots.q.val() - 1;
            self.sending.d.next = self.slots.q.val().any();
        }
        self.busy.next = self.sending.q.val();
        self.tx.next = !self.lows.q.val().get_bit(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lvds_jig_sim::Clocked;

    fn slots(byte: u8) -> Vec<bool> {
        [false]
            .into_iter()
            .chain((0..8).map(|bit| byte >> bit & 1 == 1))
            .chain([true])
            .collect()
    }

    #[test]
    fn receives_back_to_back_at_three_percent_off_and_drops_spikes_and_breaks() {
        let mut uart = Clocked::new(UartReceiver::new(100), |b| &mut b.clock);
        let mut line = vec![
            (true, 50),
            (false, 20),
            (true, 200),
            (false, 3000),
            (true, 200),
        ];
        for (byte, cycles) in [(0x00, 100), (0xff, 97), (0x3a, 103), (0xc5, 100)] {
            line.extend(slots(byte).into_iter().map(|level| (level, cycles)));
        }
        let mut bytes = Vec::new();
        for (level, cycles) in line {
            uart.rx.next = level;
            bytes.extend(
                uart.trace(cycles, |b| b.received.val().then(|| b.data.val().index()))
                    .into_iter()
                    .flatten(),
            );
        }
        assert_eq!(bytes, [0x00, 0xff, 0x3a, 0xc5]);
    }

    #[test]
    fn sends_a_hundred_cycles_a_slot_from_an_idle_line() {
        let mut uart = Clocked::new(UartTransmitter::new(100), |b| &mut b.clock);
        assert!(uart.tx.val());
        (uart.data.next, uart.send.next) = (bits(0x4d), true);
        let expected: Vec<bool> = slots(0x4d)
            .into_iter()
            .flat_map(|level| [level; 100])
            .collect();
        assert_eq!(uart.trace(1000, |b| b.tx.val()), expected);
        assert_eq!(uart.trace(2, |b| b.busy.val()), [false, true]);
    }
}
