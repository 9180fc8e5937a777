use crate::gateware::settled::wakes_on;
use crate::gateware::slices::Slices;
use rust_hdl::prelude::*;

/// The protocol's CRC-16 (polynomial 0x1021, from 0xFFFF), a hex digit at a time.
///
/// Clock: control. Latency: one cycle. Powers up as zero, so `restart` must come first.
#[derive(LogicBlock, Default)]
pub struct Crc {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    pub digit: Signal<In, Bits<4>>,
    pub feed: Signal<In, Bit>,
    pub sum: Signal<Out, Bits<16>>,
    /// The sum's highest digit. Feeding it back in brings up the next one.
    pub top_digit: Signal<Out, Bits<4>>,
    value: DFF<Bits<16>>,
    mixed: Signal<Local, Bits<16>>,
}

wakes_on!(Crc: clock, restart, digit, feed);

impl Logic for Crc {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, value);
        self.top_digit.next = self.value.q.val().get_bits::<4>(12);
        self.mixed.next = bit_cast::<16, 4>(self.top_digit.val() ^ self.digit.val());
        if self.restart.val() {
            self.value.d.next = 0xffff.into();
        } else if self.feed.val() {
            // Four steps at once: the polynomial's terms are far enough apart not to meet.
            self.value.d.next = (self.value.q.val() << 4)
                ^ (self.mixed.val() << 12)
                ^ (self.mixed.val() << 5)
                ^ self.mixed.val();
        }
        self.sum.next = self.value.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lvds_jig_sim::Clocked;

    #[test]
    fn gives_the_catalogue_check_value() {
        let mut crc = Clocked::new(Crc::default(), |b| &mut b.clock);
        crc.restart.next = true;
        crc.run(1);
        (crc.restart.next, crc.feed.next) = (false, true);
        for digit in b"123456789".iter().flat_map(|byte| [byte >> 4, byte & 15]) {
            crc.digit.next = digit.to_bits();
            crc.run(1);
        }
        assert_eq!(crc.sum.val(), 0x29b1);
    }
}
