//! What a panel's data sheet says, as data. Field names are the keys of the panel file.

pub(crate) mod catalogue;
mod checksums;
mod connector;
mod file;
mod mapping;
pub(crate) mod optical;
mod plugs;
mod reader;
#[cfg(test)]
mod tests;
mod waits;

pub(crate) use catalogue::DATA_SHEET_PANELS;
pub(crate) use connector::Connector;
pub(crate) use file::{MOST_PIXELS, MOST_TOTAL};
pub use mapping::Mapping;
pub(crate) use plugs::{HEADER_2X15, PLUGS, Plug};
pub(crate) use waits::{Load, PowerDelays, USUAL_RISE_MS, Wait};

use crate::text;
use anyhow::{Context, Result};
pub(crate) use checksums::Checksums;
use std::fmt;
use std::path::Path;

/// An LCD panel: its size, timing limits, power sequence and wiring.
#[derive(Clone, Debug, PartialEq)]
pub struct Panel {
    pub(crate) name: String,
    pub(crate) maker: Option<String>,
    /// What device trees call it, such as `auo,g133han01`.
    pub(crate) compatible: Vec<String>,
    pub(crate) diagonal_inches: Option<f64>,
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) links: u32,
    pub(crate) mapping: Mapping,
    /// Every mapping that the panel takes, where the file says.
    pub(crate) mappings: Option<Vec<Mapping>>,
    pub(crate) source: Source,
    pub(crate) timing: TimingLimits,
    /// None for a DE-only panel.
    pub(crate) syncs: Option<Syncs>,
    pub(crate) power: PowerDelays,
    pub(crate) supply: Supply,
    pub(crate) input: InputLevels,
    pub(crate) sellvds: Option<Sellvds>,
    pub(crate) connector: Option<Connector>,
    pub(crate) backlight: Backlight,
    pub(crate) optical: optical::Optical,
    /// Of the file as it was read. A simulation that shortens the waits leaves them as they are.
    pub(crate) checksums: Checksums,
}

/// A data sheet's minimum, typical and maximum. A lone number is all three.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Figure {
    pub min: f64,
    pub typ: f64,
    pub max: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Source {
    pub data_sheet: Option<String>,
    pub version: Option<String>,
    pub assumed: Vec<String>,
}

/// Per link, as data sheets print it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TimingLimits {
    pub link_clock_mhz: Figure,
    pub line_total_clocks: Figure,
    pub frame_total_lines: Figure,
    /// Bands of frame rate. A lone figure is an aim, and no limit.
    pub refresh_hz: Vec<Figure>,
}

/// The keys under `[timing]` of each pulse's front porch, length and level.
pub(crate) const HSYNC_KEYS: [&str; 3] = ["h_front_porch_clocks", "hsync_clocks", "hsync_active"];
pub(crate) const VSYNC_KEYS: [&str; 3] = ["v_front_porch_lines", "vsync_lines", "vsync_active"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Syncs {
    pub horizontal: SyncPulse,
    pub vertical: SyncPulse,
}

/// In link clocks for HS, in lines for VS.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SyncPulse {
    pub front_porch: u32,
    pub length: u32,
    pub active_high: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Supply {
    pub volts: Option<Figure>,
    pub absolute_max_volts: Option<f64>,
    pub current_amps: Option<f64>,
    pub inrush_amps: Option<f64>,
    pub rise_ms: Option<Figure>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct InputLevels {
    /// A lone figure is a threshold.
    pub differential_mv: Option<Figure>,
    pub common_mode_volts: Option<Figure>,
    pub setup_ps: Option<f64>,
    pub hold_ps: Option<f64>,
    pub jitter_ps: Option<f64>,
}

/// The pin that tells the panel which mapping it gets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sellvds {
    pub high_is_vesa: bool,
    pub open_is_vesa: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BacklightKind {
    /// The file does not say.
    Unknown,
    /// A bare cell.
    None,
    /// Lamps without an inverter.
    Lamps,
    Inverter,
    /// LEDs with their driver.
    Led,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Backlight {
    pub kind: BacklightKind,
    pub supply_volts: Option<f64>,
    pub supply_amps: Option<f64>,
    pub inrush_amps: Option<f64>,
    pub rise_ms: Option<Figure>,
    pub lamp_khz: Option<Figure>,
    /// The dimming input takes a level, so the PWM is a carrier for an RC filter.
    pub analog_dimming: bool,
    pub pwm_hz: Figure,
    pub pwm_active_high: bool,
    pub least_duty_percent: u8,
    pub start_duty_percent: u8,
    /// Whether a high ERR input shuts the panel down.
    pub watch_err: bool,
    pub connector: Option<Connector>,
}

impl Panel {
    /// A built-in panel by its name or `compatible`, in any letter case, or else the panel file
    /// at that path.
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self> {
        let path = name_or_path.as_ref();
        let name = path.to_string_lossy();
        let looks_like_a_path = name.contains(['/', '\\']) || name.ends_with(".toml");
        // A panel that a release adds must not take the place of the user's file of that name.
        let is_users = path.exists() && !path.is_dir() && !catalogue::is_from_data_sheet(&name);
        if looks_like_a_path || is_users {
            Self::parse(&text::read_file(path)?).with_context(|| name.into_owned())
        } else {
            Self::parse(catalogue::text_of(&name)?)
        }
    }

    /// Reads the text of a panel file.
    pub fn parse(text: &str) -> Result<Self> {
        let mut panel = file::parse(text)?;
        panel.checksums = Checksums::of(&panel);
        Ok(panel)
    }

    /// The panel's model name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Visible pixels in a line.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Visible lines in a frame.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Link clocks with DE high in a line.
    pub(crate) fn active_clocks(&self) -> u32 {
        self.width / self.links
    }
}

impl Figure {
    pub const fn lone(value: f64) -> Self {
        Self {
            min: value,
            typ: value,
            max: value,
        }
    }

    /// A wait that has no most.
    pub const fn at_least(value: f64) -> Self {
        Self {
            max: f64::INFINITY,
            ..Self::lone(value)
        }
    }

    pub fn map(self, convert: impl Fn(f64) -> f64) -> Self {
        let [min, typ, max] = [self.min, self.typ, self.max].map(convert);
        Self { min, typ, max }
    }

    pub fn is_lone(self) -> bool {
        self.min == self.max
    }

    pub fn contains(self, value: f64) -> bool {
        // A limit such as 60 MHz must admit the clock that is exactly that but for rounding.
        let slack = value.abs() * 1e-12;
        (self.min - slack..=self.max + slack).contains(&value)
    }

    /// The range itself, or a lone figure give or take 1 %.
    pub fn with_tolerance(self) -> Self {
        if !self.is_lone() {
            return self;
        }
        Self {
            min: self.typ * 0.99,
            max: self.typ * 1.01,
            ..self
        }
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_lone() {
            write!(f, "{}", self.typ)
        } else {
            write!(f, "{} to {}", self.min, self.max)
        }
    }
}

impl TimingLimits {
    /// The bands that limit the frame rate. Empty where the file sets no limit.
    pub fn refresh_bands(&self) -> Vec<Figure> {
        if self.refresh_hz.iter().all(|band| band.is_lone()) {
            return Vec::new();
        }
        self.refresh_hz
            .iter()
            .map(|band| band.with_tolerance())
            .collect()
    }

    /// Of the rates that the file calls typical, the one that its typical clock and totals make.
    pub fn typical_refresh_hz(&self) -> f64 {
        let frame_clocks = self.line_total_clocks.typ * self.frame_total_lines.typ;
        let derived_hz = self.link_clock_mhz.typ * 1e6 / frame_clocks;
        let stated = self.refresh_hz.iter().map(|band| band.typ);
        stated
            .min_by(|a, b| (a - derived_hz).abs().total_cmp(&(b - derived_hz).abs()))
            .unwrap_or(derived_hz)
    }
}
