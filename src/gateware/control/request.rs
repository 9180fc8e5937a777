use super::uart::UartReceiver;
use crate::gateware::crc::Crc;
use crate::gateware::settled::{Settled, wakes_on};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Request {
    pub command: Bits<8>,
    pub a: Bits<8>,
    pub b: Bits<8>,
    pub c: Bits<8>,
    pub version_2: Bit,
}

/// Reads request lines from the UART, and passes on only those that are whole, and of version 1 or 2.
///
/// A colon always starts afresh, so whatever came before it does no harm. Clock: control.
/// Latency: three cycles from the line's end. Powers up waiting for a colon.
#[derive(LogicBlock, Default)]
pub struct RequestReader {
    pub clock: Signal<In, Clock>,
    pub rx: Signal<In, Bit>,
    /// Steady for many cycles before and after `valid`.
    pub request: Signal<Out, Request>,
    pub valid: Signal<Out, Bit>,
    uart: Settled<UartReceiver>,
    crc: Settled<Crc>,
    /// One of these three is high for a cycle after each character, unless it is none of them.
    is_start: DFF<Bit>,
    is_digit: DFF<Bit>,
    is_end: DFF<Bit>,
    is_any: DFF<Bit>,
    digit: DFF<Bits<4>>,
    previous: DFF<Bits<4>>,
    digits: DFF<Bits<4>>,
    well_formed: DFF<Bit>,
    whole: DFF<Bit>,
    storing: DFF<Bit>,
    fields: DFF<Request>,
    accepted: DFF<Bit>,
    character: Signal<Local, Bits<8>>,
    low: Signal<Local, Bits<4>>,
    is_letter: Signal<Local, Bit>,
    is_numeral: Signal<Local, Bit>,
}

wakes_on!(RequestReader: clock, rx);

impl RequestReader {
    pub fn new(bit_cycles: u32) -> Self {
        Self {
            uart: UartReceiver::new(bit_cycles).into(),
            ..Self::default()
        }
    }
}

impl Logic for RequestReader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_start, is_digit, is_end, is_any, digit);
        dff_setup!(self, clock, previous, digits, well_formed, whole, storing);
        dff_setup!(self, clock, fields, accepted);
        clock!(self, clock, uart, crc);
        self.uart.rx.next = self.rx.val();

        // In ASCII, ':' is 58, '0' to '9' are 0x30 to 0x39, and 'A' and 'a' are 0x41 and 0x61.
        self.character.next = self.uart.data.val();
        self.low.next = bit_cast::<4, 8>(self.character.val());
        self.is_numeral.next =
            ((self.character.val() & 0xf8) == 0x30) | ((self.character.val() & 0xfe) == 0x38);
        self.is_letter.next =
            ((self.character.val() & 0xd8) == 0x40) & (self.low.val() != 0) & (self.low.val() != 7);
        self.is_any.d.next = self.uart.received.val();
        self.is_start.d.next = self.uart.received.val() & (self.character.val() == 58);
        self.is_end.d.next = self.uart.received.val()
            & ((self.character.val() == 10) | (self.character.val() == 13));
        self.is_digit.d.next =
            self.uart.received.val() & (self.is_numeral.val() | self.is_letter.val());
        self.digit.d.next = self.low.val();
        if self.character.val().get_bit(6) {
            self.digit.d.next = self.low.val() + 9;
        }

        self.crc.restart.next = self.is_start.q.val();
        self.crc.feed.next = self.is_digit.q.val();
        self.crc.digit.next = self.digit.q.val();
        self.whole.d.next = (self.digits.q.val() == 14) & !self.crc.sum.val().any();
        // Digits 0 and 1 are the version, 2 to 9 the fields, and 10 to 13 the checksum.
        self.storing.d.next = self.digits.q.val().get_bit(0) & (self.digits.q.val() < 10);
        self.accepted.d.next = self.is_end.q.val() & self.well_formed.q.val() & self.whole.q.val();
        if self.is_start.q.val() {
            self.well_formed.d.next = true;
            self.digits.d.next = 0.into();
        } else if self.is_digit.q.val() {
            self.digits.d.next = self.digits.q.val() + 1;
            self.previous.d.next = self.digit.q.val();
            if (self.digits.q.val() == 14)
                | ((self.digits.q.val() == 1)
                    & (self.previous.q.val().any()
                        | ((self.digit.q.val() != 1) & (self.digit.q.val() != 2))))
            {
                self.well_formed.d.next = false;
            }
            if self.digits.q.val() == 1 {
                self.fields.d.next.version_2 = self.digit.q.val().get_bit(1);
            }
        } else if self.is_any.q.val() {
            self.well_formed.d.next = false;
        }
        if self.is_digit.q.val() & self.storing.q.val() {
            self.fields.d.next.command = self.fields.q.val().a;
            self.fields.d.next.a = self.fields.q.val().b;
            self.fields.d.next.b = self.fields.q.val().c;
            self.fields.d.next.c = (bit_cast::<8, 4>(self.previous.q.val()) << 4)
                | bit_cast::<8, 4>(self.digit.q.val());
        }
        self.request.next = self.fields.q.val();
        self.valid.next = self.accepted.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::frame;
    use lvds_jig_sim::Clocked;

    fn accepted(text: &[u8]) -> Vec<[usize; 4]> {
        let mut reader = Clocked::new(RequestReader::new(100), |b| &mut b.clock);
        let mut requests = Vec::new();
        for level in [true].into_iter().chain(lvds_jig_sim::uart::levels(text)) {
            reader.rx.next = level;
            let seen = reader.trace(100, |b| b.valid.val().then(|| b.request.val()));
            requests.extend(
                seen.into_iter()
                    .flatten()
                    .map(|r| [r.command, r.a, r.b, r.c].map(|f| f.index())),
            );
        }
        requests
    }

    #[test]
    fn takes_a_whole_line_in_either_case_whatever_came_before() {
        let line = frame(':', &[1, 3, 0xab, 0xcd, 0xef]);
        let text = format!(
            "noise{}{}{}",
            &line[..7],
            line,
            line.to_lowercase().replace('\n', "\r\n")
        );
        assert_eq!(accepted(text.as_bytes()), [[3, 0xab, 0xcd, 0xef]; 2]);
    }

    #[test]
    fn a_lost_changed_or_added_character_spoils_the_line() {
        let line = frame(':', &[1, 1, 1, 0, 0]).into_bytes();
        let mut text = Vec::new();
        for at in 0..line.len() {
            let (before, after) = line.split_at(at);
            text.extend([before, &after[1..], b"~\n"].concat());
            text.extend([before, &[after[0] ^ 1], &after[1..], b"~\n"].concat());
            text.extend([b":", &before[at.min(1)..], b"0", &line[at.max(1)..]].concat());
        }
        // Good checksums, but another version, and a line that would wrap the digit counter.
        text.extend(frame(':', &[3, 1, 1, 0, 0]).bytes());
        text.extend(frame(':', &[0x11, 1, 1, 0, 0]).bytes());
        text.extend(frame(':', &[1; 13]).bytes());
        assert_eq!(accepted(&text), [[0; 4]; 0]);
    }
}
