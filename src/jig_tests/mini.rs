//! Miniature panels, whose whole frames and power sequences simulate in moments.

use crate::build::boards;
use crate::build::design::Design;
use crate::gateware::JigOptions;
use crate::output::Output;
use crate::{Mode, Panel, Timing};
use std::time::Duration;

/// A miniature panel with a power sequence of microseconds.
#[derive(Clone, Copy)]
pub struct Mini<'a> {
    pub output: Output,
    pub width: u32,
    pub height: u32,
    pub links: u32,
    pub link_clock_mhz: u32,
    pub line_total: u32,
    pub frame_total: u32,
    pub mapping: &'a str,
    /// More lines for the top of the file and for `[timing]`, and more tables.
    pub top: &'a str,
    pub timing: &'a str,
    pub tables: &'a str,
}

impl Mini<'_> {
    pub const SINGLE: Mini<'static> = Mini {
        output: Output::Direct,
        width: 40,
        height: 9,
        links: 1,
        link_clock_mhz: 75,
        line_total: 47,
        frame_total: 11,
        mapping: "vesa-24",
        top: "",
        timing: "",
        tables: "[sellvds]\nhigh = 'vesa'\n[backlight]\npwm_hz = 500000",
    };
    pub const DUAL: Mini<'static> = Mini {
        links: 2,
        line_total: 25,
        ..Mini::SINGLE
    };

    /// A wait costs half as much to simulate, and a frame lasts four times as long.
    pub const fn slow(self) -> Self {
        Self {
            link_clock_mhz: 20,
            ..self
        }
    }

    pub fn mode(self) -> Mode {
        self.planned().unwrap()
    }

    pub fn planned(self) -> anyhow::Result<Mode> {
        let Mini {
            output,
            width,
            height,
            links,
            link_clock_mhz,
            line_total,
            frame_total,
            mapping,
            top,
            timing,
            tables,
        } = self;
        let text = format!(
            "format = 1\nname = 'Mini'\nwidth = {width}\nheight = {height}\nlinks = {links}\n\
             mapping = '{mapping}'\n{top}\n\
             [timing]\nlink_clock_mhz = {link_clock_mhz}\nline_total_clocks = {line_total}\n\
             frame_total_lines = {frame_total}\n{timing}\n\
             [power]\nsupply_to_video_ms = 0.005\nvideo_to_backlight_ms = 0.02\n\
             backlight_to_video_off_ms = 0.015\nvideo_to_supply_off_ms = 0.01\noff_ms = 0.03\n\
             {tables}"
        );
        let panel = Panel::parse(&text).unwrap();
        let mut mode = Mode::solve_for(output, &panel, Timing::Rated, None, None)?;
        mode.lock_time = mode.lock_time.min(Duration::from_micros(4));
        Ok(mode)
    }

    pub fn design(self, pattern: &str) -> Design {
        let board = boards::named("cu").unwrap();
        let options = JigOptions {
            debounce: Duration::from_micros(3),
            long_press: Duration::from_micros(40),
            uart_bit_cycles: 10,
            ..JigOptions::new(&board.name, pattern.parse().unwrap(), false)
        };
        Design {
            mode: self.mode(),
            options,
            pinout: boards::pinout(&board, self.output).unwrap(),
            board,
        }
    }
}
