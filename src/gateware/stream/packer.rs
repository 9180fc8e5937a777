use super::Entry;
use crate::gateware::fixed::Fixed;
use crate::gateware::signals::Rgb;
use rust_hdl::prelude::*;

/// Makes the queue's entries from the stream's beats, pairing lone pixels where there are two links.
///
/// Clock: the user's. Latency: an entry is pushed with the beat that completes it. Powers up
/// waiting for a left pixel.
#[derive(LogicBlock, Default)]
pub struct Packer {
    pub clock: Signal<In, Clock>,
    /// A beat is taken on this edge.
    pub taken: Signal<In, Bit>,
    pub beat: Signal<In, Entry>,
    pub push: Signal<Out, Bit>,
    pub entry: Signal<Out, Entry>,
    held: DFF<Rgb>,
    held_starts_frame: DFF<Bit>,
    holding: DFF<Bit>,
    pairs: Fixed<Bit>,
}

impl Packer {
    pub fn new(pairs: bool) -> Self {
        Self {
            pairs: Fixed::new(pairs),
            ..Self::default()
        }
    }
}

impl Logic for Packer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, held_starts_frame, holding);
        if self.taken.val() {
            self.held.d.next = self.beat.val().left;
            self.held_starts_frame.d.next = self.beat.val().starts_frame;
            // A frame always starts with a left pixel, so a stray one never swaps the links.
            self.holding.d.next = !self.holding.q.val() | self.beat.val().starts_frame;
        }
        self.entry.next = self.beat.val();
        self.push.next = self.taken.val();
        if self.pairs.val() {
            self.entry.next.left = self.held.q.val();
            self.entry.next.right = self.beat.val().left;
            self.entry.next.starts_frame = self.held_starts_frame.q.val();
            self.push.next =
                self.taken.val() & self.holding.q.val() & !self.beat.val().starts_frame;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lvds_jig_sim::Clocked;

    #[test]
    fn pairs_count_from_each_frames_first_pixel() {
        let mut packer = Clocked::new(Packer::new(true), |b| &mut b.clock);
        let mut pushed = Vec::new();
        for number in 0..8 {
            for taken in [false, true] {
                packer.taken.next = taken;
                packer.beat.next.left = [number; 3].into();
                packer.beat.next.starts_frame = number == 3;
                packer.run(0);
                let entry = packer.entry.val();
                let reds = [entry.left, entry.right].map(|pixel| pixel.red.index());
                pushed.extend(packer.push.val().then_some((reds, entry.starts_frame)));
                packer.run(1);
            }
        }
        assert_eq!(pushed, [([0, 1], false), ([3, 4], true), ([5, 6], false)]);
    }
}
