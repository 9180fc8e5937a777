use crate::gateware::slices::Slices;
use crate::gateware::synchronizer::Synchronizer;
use rust_hdl::prelude::*;

/// A queue of 256 entries between two clocks, in block RAM. Its counts cross as Gray codes.
///
/// Clocks: the writer's and the reader's, unrelated. Latency: three read clocks. Powers up empty.
#[derive(LogicBlock, Default)]
pub struct Fifo<T: Synth> {
    pub write_clock: Signal<In, Clock>,
    /// While low, there is no room.
    pub open: Signal<In, Bit>,
    /// Only while `has_room`.
    pub push: Signal<In, Bit>,
    pub tail: Signal<In, T>,
    pub has_room: Signal<Out, Bit>,
    pub read_clock: Signal<In, Clock>,
    /// Only while `has_head`. The next entry shows after the edge.
    pub pop: Signal<In, Bit>,
    pub head: Signal<Out, T>,
    pub has_head: Signal<Out, Bit>,
    memory: RAM<T, 8>,
    written: Count,
    read: Count,
    written_seen: Synchronizer<Bits<9>>,
    read_seen: Synchronizer<Bits<9>>,
    room: DFF<Bit>,
    filled: DFF<Bit>,
    /// The Gray code of a count that is 256 ahead of the reader's.
    a_lap_ahead: Signal<Local, Bits<9>>,
}

impl<T: Synth> Logic for Fifo<T> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, write_clock, written, read_seen, room);
        self.written.step.next = self.push.val();
        self.read_seen.foreign.next = self.read.gray.val();
        self.a_lap_ahead.next = self.read_seen.synced.val() ^ 0b110000000;
        self.room.d.next =
            self.open.val() & (self.written.next_gray.val() != self.a_lap_ahead.val());
        self.has_room.next = self.room.q.val();
        self.memory.write_clock.next = self.write_clock.val();
        self.memory.write_enable.next = self.push.val();
        self.memory.write_address.next = self.written.address.val();
        self.memory.write_data.next = self.tail.val();

        clock!(self, read_clock, read, written_seen, filled);
        self.read.step.next = self.pop.val();
        self.written_seen.foreign.next = self.written.gray.val();
        self.filled.d.next = self.read.next_gray.val() != self.written_seen.synced.val();
        self.has_head.next = self.filled.q.val();
        self.memory.read_clock.next = self.read_clock.val();
        self.memory.read_address.next = self.read.next_address.val();
        self.head.next = self.memory.read_data.val();
    }
}

/// One side's count of entries, with a bit more than an address so that full differs from empty.
///
/// Clock: that side's. Latency: the `next_` outputs follow `step` at once. Powers up as zero.
#[derive(LogicBlock, Default)]
struct Count {
    clock: Signal<In, Clock>,
    step: Signal<In, Bit>,
    address: Signal<Out, Bits<8>>,
    next_address: Signal<Out, Bits<8>>,
    /// Straight from a register, so that the other clock never sees two bits move.
    gray: Signal<Out, Bits<9>>,
    next_gray: Signal<Out, Bits<9>>,
    count: DFF<Bits<9>>,
    coded: DFF<Bits<9>>,
    following: Signal<Local, Bits<9>>,
}

impl Logic for Count {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, coded);
        // `step` comes late in the cycle, so it only chooses between finished values.
        self.following.next = self.count.q.val() + 1;
        self.address.next = self.count.q.val().get_bits::<8>(0);
        self.next_address.next = self.address.val();
        self.next_gray.next = self.coded.q.val();
        if self.step.val() {
            self.count.d.next = self.following.val();
            self.next_address.next = self.following.val().get_bits::<8>(0);
            self.next_gray.next = self.following.val() ^ (self.following.val() >> 1);
        }
        self.coded.d.next = self.next_gray.val();
        self.gray.next = self.coded.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_order_and_holds_exactly_256_whatever_the_clocks_do() {
        let (mut fifo, mut rng) = (Fifo::<Bits<16>>::default(), fastrand::Rng::with_seed(12));
        let (mut pushed, mut popped, mut most_held) = (0, 0, 0);
        fifo.open.next = true;
        assert!(simulate(&mut fifo, 20));
        for writer_percent in [90, 10, 50, 97, 3] {
            for _ in 0..1500 {
                let (is_writers_edge, acts) = (rng.u8(..100) < writer_percent, rng.u8(..10) > 0);
                fifo.tail.next = bits(pushed);
                fifo.push.next = acts && fifo.has_room.val();
                fifo.pop.next = acts && fifo.has_head.val();
                if is_writers_edge {
                    pushed += u64::from(fifo.push.next);
                } else if fifo.pop.next {
                    assert_eq!(fifo.head.val(), bits::<16>(popped));
                    popped += 1;
                }
                for high in [false, true, false] {
                    fifo.write_clock.next = (high && is_writers_edge).into();
                    fifo.read_clock.next = (high && !is_writers_edge).into();
                    assert!(simulate(&mut fifo, 20));
                }
                most_held = most_held.max(pushed - popped);
            }
        }
        assert_eq!(most_held, 256);
        assert!(popped > 1024 && pushed - popped < 3, "{pushed} {popped}");
    }
}
