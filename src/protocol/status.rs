use super::identity::mapping_numbered;
use super::reply::{AsBuilt, Drawing, EDID_PART, Picture, State, VERSION_1_BYTES};
use super::{CHECKSUM, Command, Fields, Identity, NOWHERE, Power, SupplyClass};
use crate::panel::Mapping;
use crate::patterns::{Colour, PatternId, Rgb, Scene, Window};
use rust_hdl::prelude::*;
use serde::Serialize;
use strum::FromRepr;

/// The order gives the outcomes' numbers.
#[derive(Clone, Copy, Debug, PartialEq, FromRepr)]
pub enum Outcome {
    Done,
    UnknownCommand,
    BadValue,
    /// Power on was asked for with a fault latched, no clock or a wrong supply.
    Faulted,
}

/// How the last reading of the EDID went. The order gives the numbers, for the gateware too.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, FromRepr)]
pub enum EdidState {
    NothingRead,
    Reading,
    Done,
    NoAnswer,
    SclStuck,
    SdaStuck,
    /// The panel was not off, or did not stay off.
    Refused,
}

/// The jig's answer to any request: its whole state, after the request.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Status {
    #[serde(skip)]
    pub command: u8,
    #[serde(skip)]
    pub outcome: Outcome,
    pub protocol: u8,
    /// Set in the echo of a marker alone.
    #[serde(skip)]
    pub has_version_2: bool,
    pub built_for: Identity,
    pub power: Power,
    pub power_requested: bool,
    pub locked: bool,
    pub fault: bool,
    pub clock_fault: bool,
    pub inverter_fault: bool,
    pub supply_fault: bool,
    pub table_fault: bool,
    /// What the sense inputs say, where the jig has a guard.
    pub supply: Option<SupplyClass>,
    /// Frames sent since configuration, modulo 2^24.
    pub frames: u32,
    /// Or the number of one that a later release has added.
    #[serde(serialize_with = "by_name")]
    pub pattern: Result<PatternId, u8>,
    pub colour: Colour,
    pub flip: [u8; 2],
    pub brightness_percent: u8,
    pub mapping: Mapping,
    pub swap: bool,
    /// These three are `None` in version 1, and the cursor also when it is off.
    pub window: Option<Window>,
    pub cursor: Option<[u16; 2]>,
    pub tile_size: Option<[u8; 2]>,
    #[serde(skip)]
    pub edid: EdidState,
    /// Only the reply to a request for a part of the EDID has these.
    #[serde(skip)]
    pub edid_bytes: Option<Vec<u8>>,
}

fn by_name<S: serde::Serializer>(
    pattern: &Result<PatternId, u8>,
    to: S,
) -> Result<S::Ok, S::Error> {
    to.serialize_str(&pattern_name(*pattern))
}

pub fn pattern_name(pattern: Result<PatternId, u8>) -> String {
    pattern.map_or_else(
        |number| format!("number {number}"),
        |known| known.to_string(),
    )
}

impl Status {
    /// Reads one line from the jig. `None` if it is damaged, or no reply at all.
    pub fn decode(line: &[u8]) -> Option<Self> {
        let start = line.iter().rposition(|byte| *byte == b'=')?;
        let digits = line[start + 1..].trim_ascii_end().chunks(2);
        let byte = |pair: &[u8]| u8::from_str_radix(std::str::from_utf8(pair).ok()?, 16).ok();
        let bytes: Vec<u8> = digits.map(byte).collect::<Option<_>>()?;
        if CHECKSUM.checksum(&bytes) != 0 {
            return None;
        }
        Self::read(&bytes[..bytes.len().checked_sub(2)?])
    }

    fn read(reply: &[u8]) -> Option<Self> {
        let state = State::read(reply);
        let has_edid_part =
            state.version == 2 && state.command.index() == Command::EdidPart as usize;
        let (fields, edid_bytes) = match state.version.index() {
            1 => (reply.get(..VERSION_1_BYTES)?, None),
            2 if has_edid_part => (
                reply.get(..EDID_PART.start)?,
                Some(reply.get(EDID_PART)?.to_vec()),
            ),
            2 if reply.len() >= EDID_PART.start => (reply, None),
            _ => return None,
        };
        let picture = Picture::read(fields);
        let drawing = (state.version == 2).then(|| Drawing::read(fields));
        let built_for = Identity::read(AsBuilt::read(fields))?;
        let sensed = SupplyClass::from_bits(state.supply_sense.to_u8());
        let pattern = state.pattern.to_u8();
        Some(Self {
            command: state.command.to_u8(),
            outcome: Outcome::from_repr(state.outcome.index())?,
            protocol: state.version.to_u8(),
            has_version_2: state.has_version_2,
            power: Power::from_repr(state.power.index())?,
            power_requested: state.power_requested,
            locked: state.locked,
            fault: state.clock_fault
                || state.inverter_fault
                || state.supply_fault
                || state.table_fault,
            clock_fault: state.clock_fault,
            inverter_fault: state.inverter_fault,
            supply_fault: state.supply_fault,
            table_fault: state.table_fault,
            supply: built_for.supply.and(Some(sensed)),
            frames: state.frames.to_u32(),
            pattern: PatternId::numbered(pattern).ok_or(pattern),
            colour: levels(picture.colour),
            flip: [picture.flip_from, picture.flip_to].map(Bits::to_u8),
            brightness_percent: picture.brightness_percent.to_u8(),
            mapping: mapping_numbered(state.mapping.to_u8(), built_for.mapping.has_ten_bits())?,
            swap: picture.swap,
            window: drawing.map(window),
            cursor: drawing
                .map(|drawn| [drawn.cursor_x, drawn.cursor_y].map(Bits::to_u16))
                .filter(|at| *at != [NOWHERE; 2]),
            tile_size: drawing.map(|drawn| {
                [drawn.tile_last_column, drawn.tile_last_row].map(|last| last.to_u8() + 1)
            }),
            edid: EdidState::from_repr(state.edid_state.index())?,
            edid_bytes,
            built_for,
        })
    }

    /// The supply is off, and nothing asks for it.
    pub fn is_off(&self) -> bool {
        self.power == Power::Off && !self.power_requested
    }

    /// What the jig is drawing, if this release knows its pattern. A reply does not carry the
    /// tile's pixels, so the tile is the one that a jig starts with.
    pub fn scene(&self) -> Option<Scene> {
        Some(Scene {
            colour: self.colour,
            flip: self.flip,
            window: self.window,
            cursor: self.cursor,
            ..Scene::at_start(self.pattern.ok()?)
        })
    }
}

fn levels(colour: Rgb) -> Colour {
    [colour.red, colour.green, colour.blue].map(Bits::to_u8)
}

/// The gateware takes a window's two edges in either order.
fn window(drawn: Drawing) -> Window {
    let [left, top, right, bottom] =
        [drawn.left, drawn.top, drawn.right, drawn.bottom].map(Bits::to_u16);
    Window {
        x: left.min(right),
        y: top.min(bottom),
        width: left.abs_diff(right),
        height: top.abs_diff(bottom),
        ink: levels(drawn.ink),
        paper: levels(drawn.paper),
    }
}
