use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::wakes_on;
use crate::gateware::slices::Slices;
use lvds_jig_bsp::primitives::{Edge, EdgeRegister};
use rust_hdl::prelude::*;

/// Every other bit of one lane: those that leave on one edge of the serial clock.
///
/// Clock: serial, on its own edge alone. Latency: the first bit is on `legs` three cycles after
/// `load`. Powers up with both legs low.
#[derive(LogicBlock, Default)]
pub struct Shifter {
    pub clock: Signal<In, Clock>,
    /// High once in seven cycles. The inputs below are read a cycle later, and only then.
    pub load: Signal<In, Bit>,
    /// Two words of all four lanes, in the order of sending.
    pub earlier: Signal<In, Bits<28>>,
    pub later: Signal<In, Bits<28>>,
    /// Low holds both legs low.
    pub send: Signal<In, Bit>,
    /// Bit 0 is the negative leg, bit 1 the positive.
    pub legs: Signal<Out, Bits<2>>,
    /// A copy of `load` for this shifter alone, which the placer can keep beside it.
    loading: EdgeRegister<Bit>,
    queue: EdgeRegister<Bits<7>>,
    sending: EdgeRegister<Bit>,
    /// One more register, which the placer can move towards each pad.
    outgoing: EdgeRegister<Bits<2>>,
    next_queue: Signal<Local, Bits<7>>,
    /// Where in `earlier` its first bit is.
    first: Fixed<Bits<5>>,
    _bits_from_earlier: usize,
}

wakes_on!(Shifter: both edges of clock, load, earlier, later, send);

impl Shifter {
    pub fn new(lane: u32, edge: Edge) -> Self {
        let slot = u32::from(edge == Edge::Falling);
        Self {
            loading: EdgeRegister::new(edge),
            queue: EdgeRegister::new(edge),
            sending: EdgeRegister::new(edge),
            outgoing: EdgeRegister::new(edge),
            first: fixed(7 * lane + 6 - slot),
            _bits_from_earlier: 4 - slot as usize,
            ..Self::default()
        }
    }
}

impl Logic for Shifter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, loading, queue, sending, outgoing);
        self.loading.d.next = self.load.val();

        self.next_queue.next = self.queue.q.val();
        self.sending.d.next = self.sending.q.val();
        if self.loading.q.val() {
            for i in 0..self._bits_from_earlier {
                self.next_queue.next = self.next_queue.val().replace_bit(
                    i,
                    self.earlier.val().get_bit(self.first.val().index() - 2 * i),
                );
            }
            for i in self._bits_from_earlier..7 {
                self.next_queue.next = self.next_queue.val().replace_bit(
                    i,
                    self.later
                        .val()
                        .get_bit(self.first.val().index() + 7 - 2 * i),
                );
            }
            self.sending.d.next = self.send.val();
        } else {
            self.next_queue.next =
                (self.queue.q.val() & 0x40) | bit_cast::<7, 6>(self.queue.q.val().get_bits::<6>(1));
        }
        self.queue.d.next = self.next_queue.val();

        self.outgoing.d.next = 0.into();
        if self.sending.q.val() {
            if self.queue.q.val().get_bit(0) {
                self.outgoing.d.next = 2.into();
            } else {
                self.outgoing.d.next = 1.into();
            }
        }
        self.legs.next = self.outgoing.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lvds_jig_sim::Clocked;

    #[test]
    fn sends_every_other_slot_on_complementary_legs() {
        for (edge, expected) in [
            (Edge::Rising, [2, 2, 1, 1, 1, 2, 2]),
            (Edge::Falling, [1, 2, 2, 2, 1, 1, 2]),
        ] {
            let mut shifter = Clocked::new(Shifter::new(2, edge), |b| &mut b.clock);
            shifter.earlier.next = bits(0b1011010 << 14);
            shifter.later.next = bits(0b1001011 << 14);
            shifter.send.next = true;
            shifter.load.next = true;
            shifter.run(1);
            shifter.load.next = false;
            assert_eq!(shifter.trace(1, |b| b.legs.val().index()), [0]);
            assert_eq!(
                shifter.trace(7, |b| b.legs.val().index()),
                expected,
                "{edge:?}"
            );
        }
    }
}
