use super::reply::ReplyWriter;
use super::sequencer::Power;
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::signals::{Picture, Rgb};
use rust_hdl::prelude::*;

/// The flags byte of a reply, from bit 0 up.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Flags {
    pub locked: Bit,
    pub clock_fault: Bit,
    pub inverter_fault: Bit,
    pub wanted: Bit,
}

/// Counts frames, and lays the jig's state out as the live bytes of a reply.
///
/// Clock: control. Latency: that of the reply writer. Powers up idle, with no frames counted.
#[derive(LogicBlock, Default)]
pub struct StatusReporter {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    pub next_frame: Signal<In, Bit>,
    pub command: Signal<In, Bits<8>>,
    pub outcome: Signal<In, Bits<2>>,
    pub power: Signal<In, Power>,
    pub flags: Signal<In, Flags>,
    pub picture: Signal<In, Picture>,
    pub duty_percent: Signal<In, Bits<7>>,
    pub tx: Signal<Out, Bit>,
    writer: Settled<ReplyWriter>,
    frames: DFF<Bits<24>>,
    /// Held during a reply, so that its three bytes belong together. Lowest byte first.
    reported: [DFF<Bits<8>>; 3],
    colour: Signal<Local, Rgb>,
    gathered: Signal<Local, Bits<8>>,
}

wakes_on!(StatusReporter: clock, start, next_frame, command, outcome, power, flags, picture, duty_percent);

impl StatusReporter {
    pub fn new(identity: &[u8]) -> Self {
        Self {
            writer: ReplyWriter::new(identity).into(),
            ..Self::default()
        }
    }
}

impl Logic for StatusReporter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, frames);
        clock!(self, clock, writer);
        if self.next_frame.val() {
            self.frames.d.next = self.frames.q.val() + 1;
        }
        for i in 0..3 {
            self.gathered.next = 0.into();
            for bit in 0..8 {
                self.gathered.next = self
                    .gathered
                    .val()
                    .replace_bit(bit, self.frames.q.val().get_bit(8 * i + bit));
            }
            self.reported[i].clock.next = self.clock.val();
            self.reported[i].d.next = self.gathered.val();
            if self.writer.busy.val() {
                self.reported[i].d.next = self.reported[i].q.val();
            }
            self.writer.live[15 - i].next = self.reported[i].q.val();
        }

        self.writer.live[0].next = 1.into();
        self.writer.live[1].next = self.command.val();
        self.writer.live[2].next = bit_cast::<8, 2>(self.outcome.val());
        self.writer.live[3].next = bit_cast::<8, 4>(self.power.val().into());
        if self.power.val() == Power::Locking {
            self.writer.live[3].next = 1.into();
        }
        self.gathered.next = 0.into();
        self.gathered.next = self.gathered.val().replace_bit(0, self.flags.val().locked);
        self.gathered.next = self
            .gathered
            .val()
            .replace_bit(1, self.flags.val().clock_fault);
        self.gathered.next = self
            .gathered
            .val()
            .replace_bit(2, self.flags.val().inverter_fault);
        self.gathered.next = self.gathered.val().replace_bit(3, self.flags.val().wanted);
        self.writer.live[4].next = self.gathered.val().replace_bit(4, self.picture.val().swap);
        self.writer.live[5].next = bit_cast::<8, 5>(self.picture.val().pattern);
        self.writer.live[6].next = bit_cast::<8, 7>(self.duty_percent.val());
        if self.picture.val().three_lanes {
            self.writer.live[7].next = 2.into();
        } else if self.picture.val().jeida {
            self.writer.live[7].next = 1.into();
        } else {
            self.writer.live[7].next = 0.into();
        }
        self.colour.next = self.picture.val().colour;
        self.writer.live[8].next = self.colour.val().red;
        self.writer.live[9].next = self.colour.val().green;
        self.writer.live[10].next = self.colour.val().blue;
        self.writer.live[11].next = self.picture.val().flip_from;
        self.writer.live[12].next = self.picture.val().flip_to;
        self.writer.start.next = self.start.val();
        self.tx.next = self.writer.tx.val();
    }
}
