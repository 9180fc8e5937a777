//! From a panel's ranges and the FPGA's limits to one exact mode.

mod per_link;
mod search;
#[cfg(test)]
mod tests;
mod warnings;

use crate::panel::{Mapping, Panel, SyncPulse, Syncs};
use anyhow::{Result, bail};
use lvds_jig_bsp::{Hertz, ice40, pll::PllSettings};
use serde::Serialize;

/// Seven bits a link clock, sent on both edges of the serial clock.
const SERIAL_CYCLES_PER_LINK_CLOCK: f64 = 3.5;

/// Which of a panel's modes to drive. Each keeps to the panel's ranges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// Inside the iCE40's pin rating, as near the typical frame rate as that allows.
    #[default]
    Rated,
    /// The data sheet's typical totals, at the nearest clock.
    Typical,
    /// The slowest link clock.
    Min,
    /// The fastest link clock.
    Max,
}

/// One exact way to drive a panel: a clock that the PLL makes, totals and a mapping.
#[derive(Clone, Debug)]
pub struct Mode {
    pub(crate) panel: Panel,
    pub(crate) mapping: Mapping,
    pub(crate) pll: PllSettings,
    pub(crate) line_total_clocks: u32,
    pub(crate) frame_total_lines: u32,
    warnings: Vec<String>,
}

/// What `plan --json` prints. Scripts rely on these keys.
#[derive(Serialize)]
pub(crate) struct Summary<'a> {
    panel: &'a str,
    width: u32,
    height: u32,
    links: u32,
    mapping: &'a str,
    link_clock_hz: f64,
    line_total_clocks: u32,
    frame_total_lines: u32,
    refresh_hz: f64,
    line_rate_hz: f64,
    lane_mbps: f64,
    serial_clock_hz: f64,
    pll: PllSettings,
    within_fpga_rating: bool,
    warnings: &'a [String],
    assumed: &'a [String],
}

impl Mode {
    /// Finds the mode, aiming for `refresh_hz` or else the panel's typical frame rate.
    ///
    /// An impossible request fails with the limit that it breaks, and what would work.
    pub fn solve(panel: &Panel, timing: Timing, refresh_hz: Option<f64>) -> Result<Self> {
        let found = search::solve(panel, timing, refresh_hz)?;
        let mut mode = Self {
            panel: panel.clone(),
            mapping: panel.mapping,
            pll: found.pll,
            line_total_clocks: found.line_total_clocks,
            frame_total_lines: found.frame_total_lines,
            warnings: Vec::new(),
        };
        mode.warnings = warnings::collect(&mode, timing, refresh_hz);
        Ok(mode)
    }

    /// The same mode with another mapping. Fails where the panel file rules that mapping out.
    pub fn with_mapping(mut self, mapping: Mapping) -> Result<Self> {
        let name = &self.panel.name;
        match &self.panel.mappings {
            Some(taken) if !taken.contains(&mapping) => {
                let taken: Vec<&str> = taken.iter().map(|mapping| mapping.name()).collect();
                bail!(
                    "{name} does not take the {mapping} mapping; use {}",
                    taken.join(" or ")
                );
            }
            None if mapping != self.panel.mapping => self.warnings.push(format!(
                "the panel file names only {}; if {name} does not take {mapping}, colours will \
                 be wrong",
                self.panel.mapping
            )),
            _ => {}
        }
        self.mapping = mapping;
        Ok(self)
    }

    /// The frequency on each link's clock pair.
    pub fn link_clock_hz(&self) -> f64 {
        link_clock(self.pll.output()).0
    }

    /// Frames a second.
    pub fn refresh_hz(&self) -> f64 {
        self.line_rate_hz() / f64::from(self.frame_total_lines)
    }

    /// What a user should know before driving a panel in this mode.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn line_rate_hz(&self) -> f64 {
        self.link_clock_hz() / f64::from(self.line_total_clocks)
    }

    pub(crate) fn lane_mbps(&self) -> f64 {
        self.pll.output().mhz() * 2.0
    }

    pub(crate) fn within_fpga_rating(&self) -> bool {
        self.pll.output() <= ice40::PIN_RATING
    }

    /// The level that selects this mapping, where the panel has a SELLVDS pin.
    pub(crate) fn sellvds_high(&self) -> Option<bool> {
        let is_vesa = self.mapping == Mapping::Vesa24;
        self.panel.sellvds.map(|pin| pin.high_is_vesa == is_vesa)
    }

    /// The panel's sync pulses, moved and shortened where they would not fit this mode's blanking.
    pub(crate) fn syncs(&self) -> Option<Syncs> {
        let fit = |pulse: SyncPulse, blank: u32| {
            let length = pulse.length.min(blank);
            SyncPulse {
                front_porch: pulse.front_porch.min(blank - length),
                length,
                ..pulse
            }
        };
        self.panel.syncs.map(|syncs| Syncs {
            horizontal: fit(
                syncs.horizontal,
                self.line_total_clocks - self.panel.active_clocks(),
            ),
            vertical: fit(syncs.vertical, self.frame_total_lines - self.panel.height),
        })
    }

    pub(crate) fn summary(&self) -> Summary<'_> {
        Summary {
            panel: &self.panel.name,
            width: self.panel.width,
            height: self.panel.height,
            links: self.panel.links,
            mapping: self.mapping.name(),
            link_clock_hz: self.link_clock_hz(),
            line_total_clocks: self.line_total_clocks,
            frame_total_lines: self.frame_total_lines,
            refresh_hz: self.refresh_hz(),
            line_rate_hz: self.line_rate_hz(),
            lane_mbps: self.lane_mbps(),
            serial_clock_hz: self.pll.output().0,
            pll: self.pll,
            within_fpga_rating: self.within_fpga_rating(),
            warnings: &self.warnings,
            assumed: &self.panel.source.assumed,
        }
    }
}

/// The link clock that a serial clock makes.
pub(crate) fn link_clock(serial_clock: Hertz) -> Hertz {
    Hertz(serial_clock.0 / SERIAL_CYCLES_PER_LINK_CLOCK)
}
