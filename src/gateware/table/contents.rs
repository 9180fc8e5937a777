//! From a mode and its options to the table's figures.

use super::{ControlFigures, Raster, Section, Sweep, Table};
use crate::gateware::JigOptions;
use crate::gateware::control::{Pwm, state_waits};
use crate::gateware::video::edge_figures;
use crate::mode::Mode;
use crate::panel::{Mapping, SyncPulse};
use crate::patterns::{BAR_PIXELS, Window};
use crate::protocol::{Fields, SupplyClass, reply::AsBuilt};
use crate::signal::Signal::EdidScl;
use anyhow::{Result, ensure};
use lvds_jig_bsp::pins::Pinout;
use rust_hdl::prelude::*;

impl Table {
    pub fn new(mode: &Mode, options: &JigOptions, pinout: &Pinout) -> Result<Self> {
        let panel = &mode.panel;
        ensure!(
            options.pattern.is_on_jig(mode.mapping.has_ten_bits()),
            "the {} pattern needs a ten-bit mapping, and this is {}; choose another --pattern",
            options.pattern,
            mode.mapping
        );
        let guard = SupplyClass::guarded(panel, pinout);
        let mut table = Self::blank();
        let has_edid_lines = pinout.ball(EdidScl).is_some();
        let built = AsBuilt::new(mode, &options.board, guard, has_edid_lines);
        for (index, word) in table.0[..128].iter_mut().enumerate() {
            *word = u16::from_le_bytes([built.byte(index), built.byte(128 + index)]);
        }
        table.set(
            Section::Control,
            [ControlFigures::new(mode, options, guard)],
        );
        table.set(Section::Raster, [Raster::new(mode)]);
        table.set(Section::Sweep, [Sweep::new(panel.width, panel.links)]);
        table.set(Section::Columns, edge_figures(panel.width, panel.links));
        table.set(Section::Rows, edge_figures(panel.height, panel.links));
        Ok(table.with_waits(state_waits(panel, mode.lock_time)))
    }
}

impl ControlFigures {
    pub fn new(mode: &Mode, options: &JigOptions, guard: Option<SupplyClass>) -> Self {
        let (panel, backlight) = (&mode.panel, &mode.panel.backlight);
        let window = Window::at_start(panel.width, panel.height);
        Self {
            pwm_reload: Pwm::reload(backlight),
            pwm_active_high: backlight.pwm_active_high,
            least_duty_percent: backlight.least_duty_percent.to_bits(),
            watch_err: backlight.watch_err,
            has_sellvds: panel.sellvds.is_some(),
            high_is_vesa: panel.sellvds.is_some_and(|pin| pin.high_is_vesa),
            two_links: panel.links == 2,
            supply_guarded: guard.is_some(),
            supply_sense: guard.map_or(0, |class| class as u8).to_bits(),
            auto_start: options.auto_start,
            duty_percent: backlight.start_duty_percent.to_bits(),
            pattern: options.pattern.number().to_bits(),
            jeida: !mode.mapping.is_vesa(),
            three_lanes: mode.mapping == Mapping::Jeida18,
            window_left: window.x.to_bits(),
            window_top: window.y.to_bits(),
            window_right: (window.x + window.width).to_bits(),
            window_bottom: (window.y + window.height).to_bits(),
        }
    }
}

impl Raster {
    pub fn new(mode: &Mode) -> Self {
        let (panel, syncs) = (&mode.panel, mode.syncs());
        // Without a pulse the stretch is empty, and the level stays low.
        let stretch = |pulse: Option<SyncPulse>, visible: u32, step: u32| {
            pulse.map_or((0, 0, false), |pulse| {
                let start = visible + pulse.front_porch * step;
                (start, start + pulse.length * step, !pulse.active_high)
            })
        };
        let (hsync_start, hsync_stop, hsync_idle) = stretch(
            syncs.map(|syncs| syncs.horizontal),
            panel.width,
            panel.links,
        );
        let (vsync_start, vsync_stop, vsync_idle) =
            stretch(syncs.map(|syncs| syncs.vertical), panel.height, 1);
        Self {
            two_links: panel.links == 2,
            width: panel.width.to_bits(),
            height: panel.height.to_bits(),
            column_before_last: ((mode.line_total_clocks - 2) * panel.links).to_bits(),
            last_row: (mode.frame_total_lines - 1).to_bits(),
            hsync_start: hsync_start.to_bits(),
            hsync_stop: hsync_stop.to_bits(),
            vsync_start: vsync_start.to_bits(),
            vsync_stop: vsync_stop.to_bits(),
            hsync_idle,
            vsync_idle,
        }
    }
}

impl Sweep {
    pub fn new(width: u32, links: u32) -> Self {
        let per_clock = (1024u64 << 24).div_ceil(width.into()) * u64::from(links);
        Self {
            ramp_levels: bits(per_clock >> 24),
            ramp_fraction: bits(per_clock & 0xff_ffff),
            last_bar: ((width - 1) / BAR_PIXELS).to_bits(),
        }
    }
}
