//! From a panel's ranges and the FPGA's limits to one exact mode.

mod jig;
mod per_link;
mod search;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod verdict_tests;
mod warnings;

use crate::output::Output;
use crate::panel::{Mapping, Panel, SyncPulse, Syncs, Wait};
use crate::patterns::Canvas;
use anyhow::{Result, bail, ensure};
use lvds_jig_bsp::pll::PllSettings;
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// Which of a panel's modes to drive. Each keeps to the panel's ranges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Timing {
    /// Inside the iCE40's pin rating, as near the typical frame rate as that allows. On the
    /// transmitter output every mode is inside it, so this is `typical`.
    #[default]
    Rated,
    /// The data sheet's typical totals, at the nearest clock. The frame rate is what those make,
    /// such as 59.01 Hz for the V260B1-L07, unless you ask for one.
    Typical,
    /// The slowest link clock that panel and PLL allow.
    Min,
    /// The fastest link clock that panel and PLL allow.
    Max,
}

/// One exact way to drive a panel: a clock that the PLL makes, totals and a mapping.
#[derive(Clone, Debug)]
pub struct Mode {
    pub(crate) panel: Panel,
    pub(crate) output: Output,
    pub(crate) mapping: Mapping,
    pub(crate) pll: PllSettings,
    pub(crate) line_total_clocks: u32,
    pub(crate) frame_total_lines: u32,
    /// The output's, which a simulation cuts with the other waits.
    pub(crate) lock_time: Duration,
    warnings: Vec<String>,
}

/// What `plan --json` prints. Scripts rely on these keys. Read from an earlier release's report,
/// it may lack some.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Summary {
    pub panel: Option<String>,
    width: u32,
    height: u32,
    links: u32,
    pub mapping: Option<Mapping>,
    pub output: Option<Output>,
    pub link_clock_hz: f64,
    line_total_clocks: u32,
    frame_total_lines: u32,
    pub refresh_hz: f64,
    line_rate_hz: f64,
    lane_mbps: f64,
    serial_clock_hz: f64,
    #[serde(skip_deserializing)]
    pll: PllSettings,
    within_fpga_rating: bool,
    warnings: Vec<String>,
    assumed: Vec<String>,
}

impl Mode {
    /// Finds the mode, aiming for `refresh_hz` or else the panel's typical frame rate.
    ///
    /// An impossible request fails with the limit that it breaks, and what would work. So does a
    /// panel with ten bits a colour, for which the library's blocks have no fifth lane.
    pub fn solve(panel: &Panel, timing: Timing, refresh_hz: Option<f64>) -> Result<Self> {
        Self::solve_for_any_design(Output::Direct, panel, timing, refresh_hz, None)?.for_core()
    }

    /// The same mode with another mapping. Fails where the panel file rules that mapping out, and
    /// for ten bits a colour.
    pub fn with_mapping(self, mapping: Mapping) -> Result<Self> {
        self.remapped(mapping)?.for_core()
    }

    /// A mode for the jig, which has more outputs and mappings than the library's blocks.
    pub(crate) fn solve_for(
        output: Output,
        panel: &Panel,
        timing: Timing,
        refresh_hz: Option<f64>,
        mapping: Option<Mapping>,
    ) -> Result<Self> {
        Self::solve_for_any_design(output, panel, timing, refresh_hz, mapping)?.for_jig()
    }

    /// The jig's mode wherever it has one, but without the checks that only the jig needs.
    pub(crate) fn solve_for_any_design(
        output: Output,
        panel: &Panel,
        timing: Timing,
        refresh_hz: Option<f64>,
        mapping: Option<Mapping>,
    ) -> Result<Self> {
        let found = search::solve(output, panel, timing, refresh_hz)?;
        let mut mode = Self {
            panel: panel.clone(),
            output,
            mapping: panel.mapping,
            pll: found.pll,
            line_total_clocks: found.line_total_clocks,
            frame_total_lines: found.frame_total_lines,
            lock_time: output.figures().lock_time,
            warnings: Vec::new(),
        };
        mode.warnings = warnings::collect(&mode, timing, refresh_hz);
        mode.remapped(mapping.unwrap_or(panel.mapping))
    }

    /// Fails for a mode that only the jig can drive.
    pub(crate) fn for_core(self) -> Result<Self> {
        ensure!(
            self.output == Output::Direct,
            "the reusable core has only the direct output; leave out --output {}",
            self.output
        );
        ensure!(
            !self.mapping.has_ten_bits(),
            "{} needs five lanes a link, and the reusable core has four; use a 24-bit mapping if \
             the panel takes one",
            self.mapping
        );
        Ok(self)
    }

    fn remapped(mut self, mapping: Mapping) -> Result<Self> {
        self.output.check_mapping(mapping)?;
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

    /// Makes the jig wait longer than the panel asks, and takes back what that mends.
    pub(crate) fn lengthen_wait(&mut self, wait: Wait, to_ms: f64) {
        let stale = Vec::from_iter(self.panel.hasty_waits(self.lock_time));
        self.warnings.retain(|warning| !stale.contains(warning));
        self.panel.power.lengthen(wait, to_ms);
        self.warnings.extend(self.panel.hasty_waits(self.lock_time));
    }

    pub(crate) fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// The frequency on each link's clock pair.
    pub fn link_clock_hz(&self) -> f64 {
        self.output.link_clock(self.pll.output()).0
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
        // Spelled from the PLL, so that 550 is exact.
        self.pll.output().mhz() * (7.0 / self.output.figures().serial_cycles)
    }

    pub(crate) fn within_fpga_rating(&self) -> bool {
        self.link_clock_hz() <= self.output.rated_link_clock().0
    }

    /// The level that selects this mapping, where the panel has a SELLVDS pin.
    pub(crate) fn sellvds_high(&self) -> Option<bool> {
        let is_vesa = self.mapping.is_vesa();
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

    pub(crate) fn canvas(&self) -> Canvas {
        Canvas {
            width: self.panel.width,
            height: self.panel.height,
            links: self.panel.links,
            mapping: self.mapping,
        }
    }

    pub(crate) fn summary(&self) -> Summary {
        Summary {
            panel: Some(self.panel.name.clone()),
            width: self.panel.width,
            height: self.panel.height,
            links: self.panel.links,
            mapping: Some(self.mapping),
            output: Some(self.output),
            link_clock_hz: self.link_clock_hz(),
            line_total_clocks: self.line_total_clocks,
            frame_total_lines: self.frame_total_lines,
            refresh_hz: self.refresh_hz(),
            line_rate_hz: self.line_rate_hz(),
            lane_mbps: self.lane_mbps(),
            serial_clock_hz: self.pll.output().0,
            pll: self.pll,
            within_fpga_rating: self.within_fpga_rating(),
            warnings: self.warnings.clone(),
            assumed: self.panel.source.assumed.clone(),
        }
    }
}
