//! The bytes of a reply that are fixed when the bitstream is built.

use super::Fields;
use crate::mode::Mode;
use crate::output::Output;
use crate::panel::{Mapping, Panel};
use crate::signal::Signal;
use crate::text;
use lvds_jig_bsp::pins::Pinout;
use serde::Serialize;
use std::fmt;

/// The bytes of a reply that come before these.
const LEADING_BYTES: usize = 16;
const BOARD_BYTES: usize = 8;
const PANEL_BYTES: usize = 32;
/// Bits of version 2's features.
const TEN_BITS: u8 = 1;
const SUPPLY_GUARD: u8 = 2;
const EDID_LINES: u8 = 4;

/// A supply as the two sense inputs tell it: bit 0 is over 4 V, and bit 1 over 7 V.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum SupplyClass {
    #[serde(rename = "under-4v")]
    Under4Volts = 0b00,
    #[serde(rename = "4v-to-7v")]
    Over4Volts = 0b01,
    #[serde(rename = "over-7v")]
    Over7Volts = 0b11,
    /// No supply gives this, so a sense line is broken.
    #[serde(rename = "impossible")]
    Impossible = 0b10,
}

impl SupplyClass {
    /// What the gateware holds the supply to. It needs both sense inputs, and the panel's voltage.
    pub fn guarded(panel: &Panel, pinout: &Pinout) -> Option<Self> {
        pinout
            .ball(Signal::SupplyOver4Volts)
            .and(pinout.ball(Signal::SupplyOver7Volts))?;
        let volts = panel.supply.volts?.typ;
        Some(Self::from_bits(
            u8::from(volts > 4.0) | (u8::from(volts > 7.0) << 1),
        ))
    }

    pub(super) fn from_bits(sense: u8) -> Self {
        [
            Self::Under4Volts,
            Self::Over4Volts,
            Self::Impossible,
            Self::Over7Volts,
        ][usize::from(sense & 3)]
    }
}

impl fmt::Display for SupplyClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Under4Volts => "under 4 V",
            Self::Over4Volts => "4 to 7 V",
            Self::Over7Volts => "over 7 V",
            Self::Impossible => "over 7 V but not over 4 V, so a sense line is broken",
        })
    }
}

/// What a bitstream was built for.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Identity {
    pub panel: String,
    pub board: String,
    /// `None` for one that a later release has added.
    #[serde(serialize_with = "or_unknown")]
    pub output: Option<Output>,
    pub width: u16,
    pub height: u16,
    pub links: u8,
    pub mapping: Mapping,
    pub link_clock_hz: u32,
    pub line_total_clocks: u16,
    pub frame_total_lines: u16,
    pub least_duty_percent: u8,
    /// The supply that the jig insists on. `None` where it has no guard.
    pub supply: Option<SupplyClass>,
    pub has_edid_lines: bool,
    #[serde(skip)]
    pub has_ten_bits: bool,
}

fn or_unknown<S: serde::Serializer>(output: &Option<Output>, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_str(&output_name(*output))
}

pub fn output_name(output: Option<Output>) -> String {
    output.map_or("unknown".into(), |output| output.to_string())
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

    /// The mapping that a number of the protocol stands for on this jig.
    pub(super) fn mapping_numbered(&self, number: u8) -> Option<Mapping> {
        let fits = |mapping: &Mapping| {
            mapping_number(*mapping) == number && mapping.has_ten_bits() == self.has_ten_bits
        };
        Mapping::ALL.iter().copied().find(fits)
    }

    pub(super) fn read(fields: &mut Fields, version: u8) -> Option<Self> {
        let [links, mapping, least_duty_percent] = fields.take()?;
        let [width, height, line_total_clocks, frame_total_lines] = [
            fields.number()?,
            fields.number()?,
            fields.number()?,
            fields.number()?,
        ];
        let link_clock_hz = u32::from_be_bytes(fields.take()?);
        let name =
            |bytes: &[u8]| text::plain_ascii(String::from_utf8_lossy(bytes).trim_end_matches('\0'));
        let board = name(&fields.take::<BOARD_BYTES>()?);
        let panel = name(&fields.take::<PANEL_BYTES>()?);
        // A jig that has only version 1 has the direct output and none of the features.
        let [output, features, supply] = if version > 1 { fields.take()? } else { [0; 3] };
        let mut identity = Self {
            panel,
            board,
            output: Output::from_repr(output.into()),
            width,
            height,
            links,
            mapping: Mapping::Vesa24,
            link_clock_hz,
            line_total_clocks,
            frame_total_lines,
            least_duty_percent,
            supply: (features & SUPPLY_GUARD != 0).then(|| SupplyClass::from_bits(supply)),
            has_edid_lines: features & EDID_LINES != 0,
            has_ten_bits: features & TEN_BITS != 0,
        };
        identity.mapping = identity.mapping_numbered(mapping)?;
        Some(identity)
    }
}

/// The ten-bit mappings share their families' numbers, so that a program for version 1 can still
/// read such a jig's replies, and switch it off.
pub(super) fn mapping_number(mapping: Mapping) -> u8 {
    match mapping {
        Mapping::Vesa24 | Mapping::Vesa30 => 0,
        Mapping::Jeida24 | Mapping::Jeida30 => 1,
        Mapping::Jeida18 => 2,
    }
}

/// A reply as far as its last fixed byte, with zeros for the bytes that change.
pub fn fixed_bytes(
    mode: &Mode,
    board: &str,
    guard: Option<SupplyClass>,
    has_edid_lines: bool,
) -> Vec<u8> {
    let panel = &mode.panel;
    let mut bytes = vec![0; LEADING_BYTES];
    bytes.extend([
        panel.links as u8,
        mapping_number(mode.mapping),
        panel.backlight.least_duty_percent,
    ]);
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
    let features = [
        (TEN_BITS, mode.mapping.has_ten_bits()),
        (SUPPLY_GUARD, guard.is_some()),
        (EDID_LINES, has_edid_lines),
    ];
    bytes.extend([
        mode.output as u8,
        features
            .into_iter()
            .map(|(bit, present)| bit * u8::from(present))
            .sum(),
        guard.map_or(0, |class| class as u8),
    ]);
    bytes
}
