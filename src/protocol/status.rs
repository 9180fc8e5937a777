use super::{CHECKSUM, Command, EDID_PART_BYTES, Fields, Identity, NOWHERE, Power, SupplyClass};
use crate::panel::Mapping;
use crate::patterns::{Colour, PatternId, Scene, Window};
use rust_hdl::prelude::*;
use serde::Serialize;

/// The order gives the outcomes' numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Done,
    UnknownCommand,
    BadValue,
    /// Power on was asked for with a fault latched, no clock or a wrong supply.
    Faulted,
}

/// How the last reading of the EDID went. The order gives the numbers, for the gateware too.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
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
    pub edid_bytes: Option<[u8; EDID_PART_BYTES]>,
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
        let mut fields = Fields(&bytes);
        let [
            protocol,
            command,
            outcome,
            power,
            flags,
            pattern,
            brightness_percent,
            mapping,
        ] = fields.take()?;
        let (colour, flip, [high, middle, low]) = (fields.take()?, fields.take()?, fields.take()?);
        let flag = |bit: u8| flags >> bit & 1 == 1;
        let outcomes = [
            Outcome::Done,
            Outcome::UnknownCommand,
            Outcome::BadValue,
            Outcome::Faulted,
        ];
        let built_for = Identity::read(&mut fields, protocol)?;
        let mut status = Self {
            command,
            outcome: *outcomes.get(usize::from(outcome))?,
            protocol,
            has_version_2: flag(7),
            power: Power::from_repr(power.into())?,
            power_requested: flag(3),
            locked: flag(0),
            fault: [1, 2, 5, 6].into_iter().any(flag),
            clock_fault: flag(1),
            inverter_fault: flag(2),
            supply_fault: flag(5),
            table_fault: flag(6),
            supply: None,
            frames: u32::from_be_bytes([0, high, middle, low]),
            pattern: PatternId::numbered(pattern).ok_or(pattern),
            colour,
            flip,
            brightness_percent,
            mapping: built_for.mapping_numbered(mapping)?,
            swap: flag(4),
            window: None,
            cursor: None,
            tile_size: None,
            edid: EdidState::NothingRead,
            edid_bytes: None,
            built_for,
        };
        match protocol {
            1 => {}
            2 => status.read_version_2(&mut fields)?,
            _ => return None,
        }
        Some(status)
    }

    fn read_version_2(&mut self, fields: &mut Fields) -> Option<()> {
        let [x, y, right, bottom] = [
            fields.number()?,
            fields.number()?,
            fields.number()?,
            fields.number()?,
        ];
        self.cursor = Some([fields.number()?, fields.number()?]).filter(|at| *at != [NOWHERE; 2]);
        // The gateware takes a window's two edges in either order.
        self.window = Some(Window {
            x: x.min(right),
            y: y.min(bottom),
            width: x.abs_diff(right),
            height: y.abs_diff(bottom),
            ink: fields.take()?,
            paper: fields.take()?,
        });
        self.tile_size = Some(fields.take()?.map(|last: u8| last.saturating_add(1)));
        let [sense, edid] = fields.take()?;
        self.supply = self.built_for.supply.map(|_| SupplyClass::from_bits(sense));
        let states = {
            use EdidState::*;
            [
                NothingRead,
                Reading,
                Done,
                NoAnswer,
                SclStuck,
                SdaStuck,
                Refused,
            ]
        };
        self.edid = *states.get(usize::from(edid))?;
        if self.command == Command::EdidPart as u8 {
            self.edid_bytes = Some(fields.take()?);
        }
        Some(())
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
