//! The UART protocol, version 1, as the host speaks it. `docs/control.md` specifies it.

use crate::mode::Mode;
use crate::panel::Mapping;
use crate::patterns::{Colour, PATTERNS};
use crate::text;
use crc::{CRC_16_IBM_3740, Crc};
use serde::Serialize;
use std::fmt;

pub const BAUD: u32 = 1_000_000;
const VERSION: u8 = 1;
const CHECKSUM: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);
/// The bytes of a reply that change. The jig's identity follows them.
pub const LIVE_BYTES: usize = 16;
const BOARD_BYTES: usize = 8;
const PANEL_BYTES: usize = 32;
/// A whole reply line, with its mark and its line end.
pub const REPLY_CHARACTERS: usize = 148;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    Status,
    Power(bool),
    Pattern(u8),
    Colour(Colour),
    BrightnessPercent(u8),
    Mapping(Mapping),
    Swap(bool),
    Flip([u8; 2]),
    ClearFault,
    /// One of 128 commands that never do anything. Its echo tells new replies from old ones.
    Marker(u8),
}

impl Request {
    /// The command byte and its three arguments.
    fn bytes(self) -> [u8; 4] {
        match self {
            Self::Status => [0; 4],
            Self::Power(on) => [1, on.into(), 0, 0],
            Self::Pattern(number) => [2, number, 0, 0],
            Self::Colour([red, green, blue]) => [3, red, green, blue],
            Self::BrightnessPercent(percent) => [4, percent, 0, 0],
            Self::Mapping(mapping) => [5, mapping as u8, 0, 0],
            Self::Swap(on) => [6, on.into(), 0, 0],
            Self::Flip([from, to]) => [7, from, to, 0],
            Self::ClearFault => [8, 0, 0, 0],
            Self::Marker(number) => [0x80 | number, 0, 0, 0],
        }
    }

    pub fn command(self) -> u8 {
        self.bytes()[0]
    }

    pub fn encode(self) -> String {
        let [command, a, b, c] = self.bytes();
        frame(':', &[VERSION, command, a, b, c])
    }
}

/// A line of the protocol: its mark, then the bytes and their checksum in hex.
pub fn frame(mark: char, bytes: &[u8]) -> String {
    let hex: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    format!("{mark}{hex}{:04X}\n", CHECKSUM.checksum(bytes))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Done,
    UnknownCommand,
    BadValue,
    /// Power on was asked for while a fault is latched.
    Faulted,
}

/// The sequencer's states, in the order of their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum PowerState {
    Off,
    SupplyOn,
    VideoOn,
    InverterOn,
    PwmOn,
    On,
    BlonOff,
    PwmOff,
    InverterOff,
    VideoOff,
}

impl fmt::Display for PowerState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Off => "off",
            Self::SupplyOn => "going up (supply on)",
            Self::VideoOn => "going up (video on)",
            Self::InverterOn => "going up (inverter on)",
            Self::PwmOn => "going up (dimming on)",
            Self::On => "on",
            Self::BlonOff => "going down (BLON off)",
            Self::PwmOff => "going down (dimming off)",
            Self::InverterOff => "going down (inverter off)",
            Self::VideoOff => "going down (video off)",
        })
    }
}

/// What a bitstream was built for.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Identity {
    pub panel: String,
    pub board: String,
    pub width: u16,
    pub height: u16,
    pub links: u8,
    pub mapping: &'static str,
    pub link_clock_hz: u32,
    pub line_total_clocks: u16,
    pub frame_total_lines: u16,
    pub least_duty_percent: u8,
}

impl Identity {
    /// Whether this is the panel of that name, as far as a reply can carry the name.
    pub fn is_for_panel(&self, name: &str) -> bool {
        let sent = text::plain_ascii(name);
        sent.chars().take(PANEL_BYTES).eq(self.panel.chars())
    }

    pub fn is_virtual(&self) -> bool {
        self.board == "virtual"
    }

    pub fn refresh_hz(&self) -> f64 {
        let clocks = f64::from(self.line_total_clocks) * f64::from(self.frame_total_lines);
        f64::from(self.link_clock_hz) / clocks
    }
}

/// The jig's answer to any request: its whole state, after the request.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Status {
    #[serde(skip)]
    pub command: u8,
    #[serde(skip)]
    pub outcome: Outcome,
    pub protocol: u8,
    pub built_for: Identity,
    pub power: PowerState,
    pub power_requested: bool,
    pub locked: bool,
    pub fault: bool,
    pub clock_fault: bool,
    pub inverter_fault: bool,
    /// Frames sent since configuration, modulo 2^24.
    pub frames: u32,
    pub pattern: String,
    pub colour: Colour,
    pub flip: [u8; 2],
    pub brightness_percent: u8,
    pub mapping: &'static str,
    pub swap: bool,
}

/// The part of every reply that is fixed when the bitstream is built.
pub fn identity_bytes(mode: &Mode, board: &str) -> Vec<u8> {
    let panel = &mode.panel;
    let mut bytes = vec![
        panel.links as u8,
        mode.mapping as u8,
        panel.backlight.least_duty_percent,
    ];
    for figure in [
        panel.width,
        panel.height,
        mode.line_total_clocks,
        mode.frame_total_lines,
    ] {
        bytes.extend((figure as u16).to_be_bytes());
    }
    bytes.extend((mode.link_clock_hz().round() as u32).to_be_bytes());
    for (name, length) in [(board, BOARD_BYTES), (&panel.name, PANEL_BYTES)] {
        bytes.extend(
            text::plain_ascii(name)
                .bytes()
                .chain(std::iter::repeat(0))
                .take(length),
        );
    }
    bytes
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
        let states = {
            use PowerState::*;
            [
                Off,
                SupplyOn,
                VideoOn,
                InverterOn,
                PwmOn,
                On,
                BlonOff,
                PwmOff,
                InverterOff,
                VideoOff,
            ]
        };
        let known_pattern = PATTERNS.get(usize::from(pattern));
        (protocol == VERSION).then_some(Self {
            command,
            outcome: *outcomes.get(usize::from(outcome))?,
            protocol,
            built_for: fields.identity()?,
            power: *states.get(usize::from(power))?,
            power_requested: flag(3),
            locked: flag(0),
            fault: flag(1) || flag(2),
            clock_fault: flag(1),
            inverter_fault: flag(2),
            frames: u32::from_be_bytes([0, high, middle, low]),
            pattern: known_pattern.map_or(format!("number {pattern}"), |known| known.name.into()),
            colour,
            flip,
            brightness_percent,
            mapping: mapping_name(mapping)?,
            swap: flag(4),
        })
    }
}

fn mapping_name(number: u8) -> Option<&'static str> {
    Mapping::ALL
        .get(usize::from(number))
        .map(|mapping| mapping.name())
}

struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn take<const BYTES: usize>(&mut self) -> Option<[u8; BYTES]> {
        let (field, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*field)
    }

    fn name<const BYTES: usize>(&mut self) -> Option<String> {
        Some(text::plain_ascii(
            String::from_utf8_lossy(&self.take::<BYTES>()?).trim_end_matches('\0'),
        ))
    }

    fn identity(&mut self) -> Option<Identity> {
        let [links, mapping, least_duty_percent] = self.take()?;
        // Fields are read in the order written here, which is their order on the wire.
        Some(Identity {
            links,
            mapping: mapping_name(mapping)?,
            least_duty_percent,
            width: u16::from_be_bytes(self.take()?),
            height: u16::from_be_bytes(self.take()?),
            line_total_clocks: u16::from_be_bytes(self.take()?),
            frame_total_lines: u16::from_be_bytes(self.take()?),
            link_clock_hz: u32::from_be_bytes(self.take()?),
            board: self.name::<BOARD_BYTES>()?,
            panel: self.name::<PANEL_BYTES>()?,
        })
    }
}
