use super::uart::UartTransmitter;
use crate::gateware::crc::Crc;
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::slices::Slices;
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Part {
    Idle,
    Mark,
    HighDigit,
    LowDigit,
    Checksum,
    End,
}

/// Sends a reply line: its bytes and their checksum, in hex.
///
/// A reply that is asked for during another follows it. Clock: control. Latency: starts within a
/// microsecond, and takes 20 us a byte. Powers up idle.
#[derive(LogicBlock, Default)]
pub struct ReplyWriter {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    /// The byte at `index`, and whether it ends the reply. They are read once, a character's time
    /// after `index` has changed.
    pub data: Signal<In, Bits<8>>,
    pub is_last: Signal<In, Bit>,
    pub index: Signal<Out, Bits<8>>,
    pub busy: Signal<Out, Bit>,
    pub tx: Signal<Out, Bit>,
    uart: Settled<UartTransmitter>,
    crc: Settled<Crc>,
    part: DFF<Part>,
    asked: DFF<Bit>,
    place: DFF<Bits<8>>,
    held: DFF<Bits<8>>,
    digit: DFF<Bits<4>>,
    character: DFF<Bits<8>>,
    /// Counts idle cycles of the UART, in which the next character makes its way through the
    /// registers above.
    pause: DFF<Bits<4>>,
    send: Signal<Local, Bit>,
}

wakes_on!(ReplyWriter: clock, start, data, is_last);

impl ReplyWriter {
    pub fn new(bit_cycles: u32) -> Self {
        Self {
            uart: UartTransmitter::new(bit_cycles).into(),
            ..Self::default()
        }
    }
}

impl Logic for ReplyWriter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, part, asked, place, held, digit, character, pause
        );
        clock!(self, clock, uart, crc);
        if self.digit.q.val() < 10 {
            self.character.d.next = bit_cast::<8, 4>(self.digit.q.val()) | 48;
        } else {
            self.character.d.next = bit_cast::<8, 4>(self.digit.q.val()) + 55;
        }

        self.send.next = self.pause.q.val().get_bit(3);
        self.pause.d.next = self.pause.q.val() + 1;
        if self.uart.busy.val() | self.send.val() | (self.part.q.val() == Part::Idle) {
            self.pause.d.next = 0.into();
        }
        self.uart.send.next = self.send.val();
        self.uart.data.next = self.character.q.val();
        self.crc.restart.next = self.part.q.val() == Part::Mark;
        self.crc.feed.next = self.send.val();
        self.crc.digit.next = self.digit.q.val();

        match self.part.q.val() {
            Part::Mark => {
                self.character.d.next = 61.into();
                self.place.d.next = 0.into();
                if self.send.val() {
                    self.part.d.next = Part::HighDigit;
                }
            }
            Part::HighDigit => {
                if self.uart.busy.val() {
                    self.held.d.next = self.data.val();
                } else {
                    self.digit.d.next = self.held.q.val().get_bits::<4>(4);
                }
                if self.send.val() {
                    self.part.d.next = Part::LowDigit;
                }
            }
            Part::LowDigit => {
                self.digit.d.next = bit_cast::<4, 8>(self.held.q.val());
                if self.send.val() {
                    self.place.d.next = self.place.q.val() + 1;
                    self.part.d.next = Part::HighDigit;
                    if self.is_last.val() {
                        self.place.d.next = 0.into();
                        self.part.d.next = Part::Checksum;
                    }
                }
            }
            Part::Checksum => {
                self.digit.d.next = self.crc.top_digit.val();
                if self.send.val() {
                    self.place.d.next = self.place.q.val() + 1;
                    if self.place.q.val().get_bit(0) & self.place.q.val().get_bit(1) {
                        self.part.d.next = Part::End;
                    }
                }
            }
            Part::End => {
                self.character.d.next = 10.into();
                if self.send.val() {
                    self.part.d.next = Part::Idle;
                }
            }
            _ => {
                self.part.d.next = Part::Idle;
                if self.asked.q.val() {
                    self.asked.d.next = false;
                    self.part.d.next = Part::Mark;
                }
            }
        }
        if self.start.val() {
            self.asked.d.next = true;
        }
        self.index.next = self.place.q.val();
        self.busy.next = self.part.q.val() != Part::Idle;
        self.tx.next = self.uart.tx.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::frame;
    use lvds_jig_sim::Clocked;
    use lvds_jig_sim::{Time, uart::Receiver};

    #[test]
    fn sends_the_hosts_framing_and_answers_a_request_that_came_meanwhile() {
        let mut writer = Clocked::new(ReplyWriter::new(100), |b| &mut b.clock);
        let bytes: Vec<u8> = (0..16).map(|i| i * 17).chain([0xa9, 0x0f]).collect();
        let mut receiver = Receiver::default();
        for cycle in 0..120_000 {
            writer.start.next = cycle == 10 || cycle == 5000;
            let index = writer.index.val().index();
            (writer.data.next, writer.is_last.next) =
                (bytes[index].to_bits(), index + 1 == bytes.len());
            writer.run(1);
            receiver.observe(Time::from_nanos(10 * cycle), writer.tx.val());
        }
        let line = frame('=', &bytes);
        assert_eq!(String::from_utf8(receiver.take()).unwrap(), line.repeat(2));
    }
}
