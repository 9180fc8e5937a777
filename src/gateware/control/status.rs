use super::decoder::Echo;
use super::reply::ReplyWriter;
use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::signals::{Drawing, Picture, Rgb};
use crate::protocol::{Command, EDID_PART_BYTES, Power, REPLY_BYTES};
use rust_hdl::prelude::*;

/// The flags byte of a reply, from bit 0 up.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Flags {
    pub locked: Bit,
    pub clock_fault: Bit,
    pub inverter_fault: Bit,
    pub wanted: Bit,
    pub swap: Bit,
    pub supply_fault: Bit,
    pub table_fault: Bit,
    pub has_version_2: Bit,
}

/// Counts frames, and lays the jig's state out as the bytes of a reply, as
/// `docs/reference/protocol.md` lists them.
///
/// Clock: control. Latency: that of the reply writer. Powers up idle, with no frames counted.
#[derive(LogicBlock, Default)]
pub struct StatusReporter {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    pub next_frame: Signal<In, Bit>,
    pub echo: Signal<In, Echo>,
    pub power: Signal<In, Power>,
    pub flags: Signal<In, Flags>,
    pub picture: Signal<In, Picture>,
    pub drawing: Signal<In, Drawing>,
    pub duty_percent: Signal<In, Bits<7>>,
    pub supply_sense: Signal<In, Bits<2>>,
    /// The table's byte for `index`, some cycles later. It is zero for the bytes made here.
    pub identity: Signal<In, Bits<8>>,
    pub edid_state: Signal<In, Bits<3>>,
    /// The EDID's byte for the low five bits of `index`, some cycles later.
    pub edid_byte: Signal<In, Bits<8>>,
    pub index: Signal<Out, Bits<7>>,
    pub tx: Signal<Out, Bit>,
    writer: Settled<ReplyWriter>,
    frames: DFF<Bits<24>>,
    /// These three hold during a reply, so that its bytes belong together.
    reported_frames: DFF<Bits<24>>,
    version_2: DFF<Bit>,
    has_edid_part: DFF<Bit>,
    /// Three registers keep each multiplexer short. One that has nothing for `index` is zero.
    basic: DFF<Bits<8>>,
    extra: DFF<Bits<8>>,
    coordinate: DFF<Bits<13>>,
    is_last: DFF<Bit>,
    colour: Signal<Local, Rgb>,
    paper: Signal<Local, Rgb>,
    half: Signal<Local, Bits<8>>,
    supply_on: Fixed<Bits<8>>,
    last_of_version_1: Fixed<Bits<7>>,
    last_of_version_2: Fixed<Bits<7>>,
    last_of_edid_part: Fixed<Bits<7>>,
    edid_part_command: Fixed<Bits<8>>,
}

wakes_on!(StatusReporter: clock, start, next_frame, echo, power, flags, picture, drawing, duty_percent, supply_sense, identity, edid_state, edid_byte);

impl StatusReporter {
    pub fn new(bit_cycles: u32) -> Self {
        Self {
            writer: ReplyWriter::new(bit_cycles).into(),
            supply_on: fixed(Power::SupplyOn as u8),
            last_of_version_1: fixed(REPLY_BYTES[0] as u8 - 1),
            last_of_version_2: fixed(REPLY_BYTES[1] as u8 - 1),
            last_of_edid_part: fixed((REPLY_BYTES[1] + EDID_PART_BYTES - 1) as u8),
            edid_part_command: fixed(Command::EdidPart as u8),
            ..Self::default()
        }
    }
}

impl Logic for StatusReporter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            frames,
            reported_frames,
            version_2,
            has_edid_part,
            basic,
            extra,
            coordinate,
            is_last
        );
        clock!(self, clock, writer);
        if self.next_frame.val() {
            self.frames.d.next = self.frames.q.val() + 1;
        }
        if !self.writer.busy.val() {
            self.reported_frames.d.next = self.frames.q.val();
            self.version_2.d.next = self.echo.val().version_2;
            self.has_edid_part.d.next = self.echo.val().command == self.edid_part_command.val();
        }

        self.colour.next = self.picture.val().colour;
        self.basic.d.next = 0.into();
        match self.writer.index.val().index() {
            0 => {
                self.basic.d.next = 1.into();
                if self.version_2.q.val() {
                    self.basic.d.next = 2.into();
                }
            }
            1 => self.basic.d.next = self.echo.val().command,
            2 => self.basic.d.next = bit_cast::<8, 2>(self.echo.val().outcome),
            3 => {
                self.basic.d.next = bit_cast::<8, 4>(self.power.val().into());
                if self.power.val() == Power::Locking {
                    self.basic.d.next = self.supply_on.val();
                }
            }
            4 => self.basic.d.next = self.flags.val().into(),
            5 => self.basic.d.next = bit_cast::<8, 5>(self.picture.val().pattern),
            6 => self.basic.d.next = bit_cast::<8, 7>(self.duty_percent.val()),
            7 => {
                if self.picture.val().three_lanes {
                    self.basic.d.next = 2.into();
                } else if self.picture.val().jeida {
                    self.basic.d.next = 1.into();
                }
            }
            8 => self.basic.d.next = self.colour.val().red,
            9 => self.basic.d.next = self.colour.val().green,
            10 => self.basic.d.next = self.colour.val().blue,
            11 => self.basic.d.next = self.picture.val().flip_from,
            12 => self.basic.d.next = self.picture.val().flip_to,
            13 => self.basic.d.next = self.reported_frames.q.val().get_bits::<8>(16),
            14 => self.basic.d.next = self.reported_frames.q.val().get_bits::<8>(8),
            15 => self.basic.d.next = bit_cast::<8, 24>(self.reported_frames.q.val()),
            _ => {}
        }

        self.colour.next = self.drawing.val().ink;
        self.paper.next = self.drawing.val().paper;
        self.extra.d.next = 0.into();
        self.coordinate.d.next = 0.into();
        match (self.writer.index.val() | 1).index() {
            75 => self.coordinate.d.next = self.drawing.val().left,
            77 => self.coordinate.d.next = self.drawing.val().top,
            79 => self.coordinate.d.next = self.drawing.val().right,
            81 => self.coordinate.d.next = self.drawing.val().bottom,
            83 => self.coordinate.d.next = self.drawing.val().cursor_x,
            85 => self.coordinate.d.next = self.drawing.val().cursor_y,
            _ => {}
        }
        match self.writer.index.val().index() {
            86 => self.extra.d.next = self.colour.val().red,
            87 => self.extra.d.next = self.colour.val().green,
            88 => self.extra.d.next = self.colour.val().blue,
            89 => self.extra.d.next = self.paper.val().red,
            90 => self.extra.d.next = self.paper.val().green,
            91 => self.extra.d.next = self.paper.val().blue,
            92 => self.extra.d.next = bit_cast::<8, 3>(self.drawing.val().tile_last_column),
            93 => self.extra.d.next = bit_cast::<8, 3>(self.drawing.val().tile_last_row),
            94 => self.extra.d.next = bit_cast::<8, 2>(self.supply_sense.val()),
            95 => self.extra.d.next = bit_cast::<8, 3>(self.edid_state.val()),
            _ => {}
        }
        // Bytes 96 to 127.
        if self.writer.index.val().get_bit(6) & self.writer.index.val().get_bit(5) {
            self.extra.d.next = self.edid_byte.val();
        }
        self.half.next = bit_cast::<8, 13>(self.coordinate.q.val());
        if !self.writer.index.val().get_bit(0) {
            self.half.next = 0.into();
            for i in 0..5 {
                self.half.next = self
                    .half
                    .val()
                    .replace_bit(i, self.coordinate.q.val().get_bit(i + 8));
            }
        }

        self.is_last.d.next = self.writer.index.val() == self.last_of_version_1.val();
        if self.version_2.q.val() {
            self.is_last.d.next = self.writer.index.val() == self.last_of_version_2.val();
            if self.has_edid_part.q.val() {
                self.is_last.d.next = self.writer.index.val() == self.last_of_edid_part.val();
            }
        }
        self.writer.start.next = self.start.val();
        self.writer.data.next =
            self.basic.q.val() | self.extra.q.val() | self.half.val() | self.identity.val();
        self.writer.is_last.next = self.is_last.q.val();
        self.index.next = self.writer.index.val();
        self.tx.next = self.writer.tx.val();
    }
}
