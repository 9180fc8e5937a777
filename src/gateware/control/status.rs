use super::decoder::Echo;
use super::reply::ReplyWriter;
use super::selector::ByteSelector;
use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::{Settled, wakes_on};
use crate::protocol::reply::{self, Drawing, EDID_PART, Picture, State};
use crate::protocol::{Command, Power};
use rust_hdl::prelude::*;

/// Counts frames, and gathers the bytes of a reply as `protocol::reply` lays them out.
///
/// Clock: control. Latency: that of the reply writer. Powers up idle, with no frames counted.
#[derive(LogicBlock, Default)]
pub struct StatusReporter {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    pub next_frame: Signal<In, Bit>,
    pub echo: Signal<In, Echo>,
    pub power: Signal<In, Power>,
    /// The fields that follow from no other input.
    pub state: Signal<In, State>,
    pub picture: Signal<In, Picture>,
    pub drawing: Signal<In, Drawing>,
    /// The table's byte for `index`, some cycles later. It is zero for the bytes made here.
    pub identity: Signal<In, Bits<8>>,
    /// The EDID's byte for the low five bits of `index`, some cycles later.
    pub edid_byte: Signal<In, Bits<8>>,
    pub index: Signal<Out, Bits<8>>,
    pub tx: Signal<Out, Bit>,
    writer: Settled<ReplyWriter>,
    frames: DFF<Bits<24>>,
    /// These three hold during a reply, so that its bytes belong together.
    reported_frames: DFF<Bits<24>>,
    version_2: DFF<Bit>,
    has_edid_part: DFF<Bit>,
    of_state: ByteSelector<State>,
    of_picture: ByteSelector<Picture>,
    of_drawing: ByteSelector<Drawing>,
    in_edid_part: DFF<Bit>,
    is_last: DFF<Bit>,
    supply_on: Fixed<Bits<8>>,
    last_of_version_1: Fixed<Bits<8>>,
    last_of_version_2: Fixed<Bits<8>>,
    first_of_edid_part: Fixed<Bits<8>>,
    last_of_edid_part: Fixed<Bits<8>>,
    edid_part_command: Fixed<Bits<8>>,
}

wakes_on!(StatusReporter: clock, start, next_frame, echo, power, state, picture, drawing, identity, edid_byte);

impl StatusReporter {
    pub fn new(bit_cycles: u32) -> Self {
        Self {
            writer: ReplyWriter::new(bit_cycles).into(),
            supply_on: fixed(Power::SupplyOn as u8),
            last_of_version_1: fixed(reply::VERSION_1_BYTES as u64 - 1),
            last_of_version_2: fixed(reply::version_2_bytes() as u64 - 1),
            first_of_edid_part: fixed(EDID_PART.start as u64),
            last_of_edid_part: fixed(EDID_PART.end as u64 - 1),
            edid_part_command: fixed(Command::EdidPart as u8),
            ..Self::default()
        }
    }
}

impl Logic for StatusReporter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, frames, reported_frames, version_2);
        dff_setup!(self, clock, has_edid_part, in_edid_part, is_last);
        clock!(self, clock, writer, of_state, of_picture, of_drawing);
        if self.next_frame.val() {
            self.frames.d.next = self.frames.q.val() + 1;
        }
        if !self.writer.busy.val() {
            self.reported_frames.d.next = self.frames.q.val();
            self.version_2.d.next = self.echo.val().version_2;
            self.has_edid_part.d.next = self.echo.val().command == self.edid_part_command.val();
        }

        self.of_state.fields.next = self.state.val();
        self.of_state.fields.next.version = 1.into();
        if self.version_2.q.val() {
            self.of_state.fields.next.version = 2.into();
        }
        self.of_state.fields.next.command = self.echo.val().command;
        self.of_state.fields.next.outcome = bit_cast::<8, 2>(self.echo.val().outcome);
        self.of_state.fields.next.has_version_2 = self.echo.val().asked_version;
        self.of_state.fields.next.power = bit_cast::<8, 4>(self.power.val().into());
        if self.power.val() == Power::Locking {
            self.of_state.fields.next.power = self.supply_on.val();
        }
        self.of_state.fields.next.pattern = bit_cast::<8, 5>(self.picture.val().pattern);
        if self.picture.val().three_lanes {
            self.of_state.fields.next.mapping = 2.into();
        } else if self.picture.val().jeida {
            self.of_state.fields.next.mapping = 1.into();
        }
        self.of_state.fields.next.frames = self.reported_frames.q.val();
        self.of_picture.fields.next = self.picture.val();
        self.of_drawing.fields.next = self.drawing.val();
        self.of_state.index.next = self.writer.index.val();
        self.of_picture.index.next = self.writer.index.val();
        self.of_drawing.index.next = self.writer.index.val();

        self.is_last.d.next = self.writer.index.val() == self.last_of_version_1.val();
        if self.version_2.q.val() {
            self.is_last.d.next = self.writer.index.val() == self.last_of_version_2.val();
            if self.has_edid_part.q.val() {
                self.is_last.d.next = self.writer.index.val() == self.last_of_edid_part.val();
            }
        }
        self.in_edid_part.d.next = self.has_edid_part.q.val()
            & ((self.writer.index.val() & 0xe0) == self.first_of_edid_part.val());
        self.writer.data.next = self.of_state.data.val()
            | self.of_picture.data.val()
            | self.of_drawing.data.val()
            | self.identity.val();
        if self.in_edid_part.q.val() {
            self.writer.data.next = self.edid_byte.val();
        }
        self.writer.start.next = self.start.val();
        self.writer.is_last.next = self.is_last.q.val();
        self.index.next = self.writer.index.val();
        self.tx.next = self.writer.tx.val();
    }
}
