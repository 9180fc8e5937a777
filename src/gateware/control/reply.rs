use super::crc::Crc;
use super::uart::UartTransmitter;
use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::lookup::Lookup;
use crate::gateware::settled::{Settled, wakes_on};
use crate::remote::protocol::LIVE_BYTES;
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

/// Sends a reply line: the live bytes, the jig's identity and a checksum, in hex.
///
/// A reply that is asked for during another follows it. Clock: control. Latency: starts within a
/// microsecond, and takes 1.5 ms. Powers up idle.
#[derive(LogicBlock, Default)]
pub struct ReplyWriter {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    /// Each is read once, shortly before it is sent.
    pub live: [Signal<In, Bits<8>>; LIVE_BYTES],
    pub busy: Signal<Out, Bit>,
    pub tx: Signal<Out, Bit>,
    uart: Settled<UartTransmitter>,
    crc: Settled<Crc>,
    identity: Lookup<Bits<8>, 7>,
    part: DFF<Part>,
    asked: DFF<Bit>,
    index: DFF<Bits<7>>,
    is_last: DFF<Bit>,
    live_byte: DFF<Bits<8>>,
    fixed_byte: DFF<Bits<8>>,
    held: DFF<Bits<8>>,
    digit: DFF<Bits<4>>,
    character: DFF<Bits<8>>,
    /// Counts idle cycles of the UART, in which the next character makes its way through the
    /// registers above.
    pause: DFF<Bits<4>>,
    send: Signal<Local, Bit>,
    last_index: Fixed<Bits<7>>,
}

wakes_on!(ReplyWriter: clock, start, live);

impl ReplyWriter {
    pub fn new(identity: &[u8]) -> Self {
        let bytes = [0; LIVE_BYTES].iter().chain(identity);
        Self {
            identity: Lookup::of(bytes.map(|byte| byte.to_bits())),
            last_index: fixed((LIVE_BYTES + identity.len() - 1) as u64),
            ..Self::default()
        }
    }
}

impl Logic for ReplyWriter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, part, asked, index, is_last, live_byte, fixed_byte, held, digit,
            character, pause
        );
        clock!(self, clock, uart, crc);
        self.identity.address.next = self.index.q.val();
        self.fixed_byte.d.next = self.identity.data.val();
        self.live_byte.d.next = 0.into();
        for i in 0..self.live.len() {
            if self.index.q.val().index() == i {
                self.live_byte.d.next = self.live[i].val();
            }
        }
        self.is_last.d.next = self.index.q.val() == self.last_index.val();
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
                self.index.d.next = 0.into();
                if self.send.val() {
                    self.part.d.next = Part::HighDigit;
                }
            }
            Part::HighDigit => {
                if self.uart.busy.val() {
                    self.held.d.next = self.live_byte.q.val() | self.fixed_byte.q.val();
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
                    self.index.d.next = self.index.q.val() + 1;
                    self.part.d.next = Part::HighDigit;
                    if self.is_last.q.val() {
                        self.index.d.next = 0.into();
                        self.part.d.next = Part::Checksum;
                    }
                }
            }
            Part::Checksum => {
                self.digit.d.next = self.crc.top_digit.val();
                if self.send.val() {
                    self.index.d.next = self.index.q.val() + 1;
                    if self.index.q.val().get_bit(0) & self.index.q.val().get_bit(1) {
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
        self.busy.next = self.part.q.val() != Part::Idle;
        self.tx.next = self.uart.tx.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::remote::protocol::frame;
    use lvds_jig_sim::Clocked;
    use lvds_jig_sim::{Time, uart::Receiver};

    #[test]
    fn sends_the_hosts_framing_and_answers_a_request_that_came_meanwhile() {
        let mut writer = Clocked::new(ReplyWriter::new(&[0xa9, 0x0f]), |b| &mut b.clock);
        let live: Vec<u8> = (0..16).map(|i| i * 17).collect();
        for (input, byte) in writer.live.iter_mut().zip(&live) {
            input.next = byte.to_bits();
        }
        let mut receiver = Receiver::default();
        for cycle in 0..120_000 {
            writer.start.next = cycle == 10 || cycle == 5000;
            writer.run(1);
            receiver.observe(Time::from_nanos(10 * cycle), writer.tx.val());
        }
        let line = frame('=', &[&live[..], &[0xa9, 0x0f]].concat());
        assert_eq!(String::from_utf8(receiver.take()).unwrap(), line.repeat(2));
    }
}
