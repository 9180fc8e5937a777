//! The bytes of a reply that are fixed when the bitstream is built.

use super::reply::{AsBuilt, PANEL_BYTES};
use crate::mode::Mode;
use crate::output::Output;
use crate::panel::{Checksums, Mapping, Panel};
use crate::signal::Signal;
use crate::text;
use lvds_jig_bsp::pins::Pinout;
use rust_hdl::prelude::ToBits;
use serde::Serialize;
use strum::{Display, FromRepr};

/// A supply as the two sense inputs tell it: bit 0 is over 4 V, and bit 1 over 7 V.
#[derive(Clone, Copy, Debug, PartialEq, Display, FromRepr, Serialize)]
pub enum SupplyClass {
    #[serde(rename = "under-4v")]
    #[strum(to_string = "under 4 V")]
    Under4Volts = 0b00,
    #[serde(rename = "4v-to-7v")]
    #[strum(to_string = "4 to 7 V")]
    Over4Volts = 0b01,
    #[serde(rename = "over-7v")]
    #[strum(to_string = "over 7 V")]
    Over7Volts = 0b11,
    /// No supply gives this, so a sense line is broken.
    #[serde(rename = "impossible")]
    #[strum(to_string = "over 7 V but not over 4 V, so a sense line is broken")]
    Impossible = 0b10,
}

impl SupplyClass {
    /// What the gateware holds the supply to. It needs both sense inputs, and the panel's voltage.
    pub fn guarded(panel: &Panel, pinout: &Pinout) -> Option<Self> {
        pinout
            .ball(Signal::SupplyOver4Volts)
            .and(pinout.ball(Signal::SupplyOver7Volts))?;
        Some(Self::of_volts(panel.supply.volts?.typ))
    }

    fn of_volts(volts: f64) -> Self {
        Self::from_bits(u8::from(volts > 4.0) | (u8::from(volts > 7.0) << 1))
    }

    pub(super) fn from_bits(sense: u8) -> Self {
        Self::from_repr(sense.into()).unwrap_or(Self::Impossible)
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
    /// The panel file's. `None` where that or the jig does not say.
    pub supply_volts: Option<f64>,
    /// `None` for a jig of an earlier release.
    #[serde(skip)]
    pub checksums: Option<Checksums>,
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
        name_from(&name_bytes::<PANEL_BYTES>(name)) == self.panel
    }

    /// The first sign, if any, that two jigs are for different panels: what this one is for, and
    /// what the other is.
    pub fn difference(&self, other: &Self) -> Option<[String; 2]> {
        let differ = |of: fn(&Self) -> String| Some([of(self), of(other)]).filter(|[a, b]| a != b);
        let by_figures = self
            .checksums
            .zip(other.checksums)
            .and_then(|(own, others)| {
                let unlike = |what| [format!("one file's {what}"), "another's".into()];
                differ(|jig| {
                    jig.supply_volts
                        .map_or("an unstated supply".into(), |volts| format!("{volts} V"))
                })
                .or((own.timing != others.timing).then(|| unlike("timing")))
                .or((own.waits != others.waits).then(|| unlike("power waits")))
            });
        differ(|jig| jig.panel.clone())
            .or(differ(|jig| {
                format!(
                    "{}x{} on {}",
                    jig.width,
                    jig.height,
                    text::counted(jig.links.into(), "link")
                )
            }))
            .or(by_figures)
    }

    /// A way in which the jig cannot have been built from this panel's file, if it can tell of one.
    pub fn contradiction(&self, panel: &Panel) -> Option<String> {
        let volts = panel
            .supply
            .volts
            .map(|_| f64::from(millivolts(panel)) / 1e3);
        let from_file = Self {
            panel: name_from(&name_bytes::<PANEL_BYTES>(&panel.name)),
            width: panel.width as u16,
            height: panel.height as u16,
            links: panel.links as u8,
            supply_volts: volts,
            checksums: Some(panel.checksums),
            ..self.clone()
        };
        if let Some([built, file]) = self.difference(&from_file) {
            return Some(format!("{built}, not {file}"));
        }
        // An earlier release's jig has only its guard and its mode to go by.
        if let Some((band, volts)) = self.supply.zip(volts)
            && band != SupplyClass::of_volts(volts)
        {
            return Some(format!("a supply of {band}, not {volts} V"));
        }
        let is_inside = panel
            .timing
            .line_total_clocks
            .contains(self.line_total_clocks.into())
            && panel
                .timing
                .frame_total_lines
                .contains(self.frame_total_lines.into());
        (self.checksums.is_none() && !is_inside)
            .then(|| "timing that is outside the file's ranges".into())
    }

    pub fn is_virtual(&self) -> bool {
        self.board == "virtual"
    }

    pub fn refresh_hz(&self) -> f64 {
        let clocks = f64::from(self.line_total_clocks) * f64::from(self.frame_total_lines);
        f64::from(self.link_clock_hz) / clocks
    }

    /// Version 1's reply ends before the output and the features, and their zeros suit its jigs.
    pub fn read(built: AsBuilt) -> Option<Self> {
        let guarded = SupplyClass::from_bits(built.guarded_sense.to_u8());
        Some(Self {
            panel: name_from(&built.panel),
            board: name_from(&built.board),
            output: Output::from_repr(built.output.index()),
            width: built.width.to_u16(),
            height: built.height.to_u16(),
            links: built.links.to_u8(),
            mapping: mapping_numbered(built.mapping.to_u8(), built.has_ten_bits)?,
            link_clock_hz: built.link_clock_hz.to_u32(),
            line_total_clocks: built.line_total_clocks.to_u16(),
            frame_total_lines: built.frame_total_lines.to_u16(),
            least_duty_percent: built.least_duty_percent.to_u8(),
            supply: built.has_supply_guard.then_some(guarded),
            has_edid_lines: built.has_edid_lines,
            supply_volts: built
                .supply_millivolts
                .any()
                .then(|| f64::from(built.supply_millivolts.to_u16()) / 1e3),
            checksums: built.has_file_figures.then(|| Checksums {
                timing: built.timing_checksum.to_u16(),
                waits: built.waits_checksum.to_u16(),
            }),
        })
    }
}

fn millivolts(panel: &Panel) -> u16 {
    panel
        .supply
        .volts
        .map_or(0, |volts| (volts.typ * 1e3).round() as u16)
}

fn name_bytes<const BYTES: usize>(name: &str) -> [u8; BYTES] {
    let plain = text::plain_ascii(name);
    std::array::from_fn(|index| plain.as_bytes().get(index).copied().unwrap_or(0))
}

fn name_from(bytes: &[u8]) -> String {
    text::plain_ascii(String::from_utf8_lossy(bytes).trim_end_matches('\0'))
}

pub(super) fn mapping_numbered(number: u8, has_ten_bits: bool) -> Option<Mapping> {
    let mut all = Mapping::ALL.iter().copied();
    all.find(|mapping| mapping_number(*mapping) == number && mapping.has_ten_bits() == has_ten_bits)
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

impl AsBuilt {
    pub fn new(mode: &Mode, board: &str, guard: Option<SupplyClass>, has_edid_lines: bool) -> Self {
        let panel = &mode.panel;
        Self {
            links: panel.links.to_bits(),
            mapping: mapping_number(mode.mapping).to_bits(),
            least_duty_percent: panel.backlight.least_duty_percent.to_bits(),
            width: panel.width.to_bits(),
            height: panel.height.to_bits(),
            line_total_clocks: mode.line_total_clocks.to_bits(),
            frame_total_lines: mode.frame_total_lines.to_bits(),
            link_clock_hz: (mode.link_clock_hz().round() as u32).to_bits(),
            board: name_bytes(board),
            panel: name_bytes(&panel.name),
            output: (mode.output as u8).to_bits(),
            has_ten_bits: mode.mapping.has_ten_bits(),
            has_supply_guard: guard.is_some(),
            has_edid_lines,
            supply_millivolts: millivolts(panel).to_bits(),
            timing_checksum: panel.checksums.timing.to_bits(),
            waits_checksum: panel.checksums.waits.to_bits(),
            has_file_figures: true,
            guarded_sense: guard.map_or(0, |class| class as u8).to_bits(),
        }
    }
}
