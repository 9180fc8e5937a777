//! What each format calls the figures of a timing. A new format is a row here, and rows in
//! `vocabulary` for what it says of the link.

use super::vocabulary::Fact::{self, Depth, HsyncHigh, OtherBus, VsyncHigh};
use super::vocabulary::PARALLEL;

pub struct Dialect {
    /// Completes "Imported from the ...".
    pub kind: &'static str,
    pub clocks: &'static [(&'static str, ClockUnit)],
    pub counting: Counting,
    /// In the order that `counting` gives. A space parts two names of one figure.
    pub horizontal: [&'static str; 4],
    pub vertical: [&'static str; 4],
    /// What holds where the input is silent.
    pub defaults: &'static [Fact],
}

#[derive(Clone, Copy, PartialEq)]
pub enum ClockUnit {
    Hz,
    Khz,
    Mhz,
    /// The period, and not the rate.
    Picoseconds,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Counting {
    /// Visible, front porch, sync, back porch.
    Porches,
    /// Visible, sync start, sync end, total.
    Edges,
    /// Visible, total, sync and back porch together, and the sync, which may be absent.
    Allwinner,
}

use {ClockUnit::*, Counting::*};

/// A node is read in the dialect of which it has the most names, and of those in the first.
pub const DIALECTS: &[Dialect] = &[
    Dialect {
        kind: "device tree node",
        clocks: &[("clock-frequency", Hz)],
        counting: Porches,
        horizontal: ["hactive", "hfront-porch", "hsync-len", "hback-porch"],
        vertical: ["vactive", "vfront-porch", "vsync-len", "vback-porch"],
        defaults: &[],
    },
    Dialect {
        kind: "display_timing",
        clocks: &[("pixelclock", Hz)],
        counting: Porches,
        horizontal: ["hactive", "hfront_porch", "hsync_len", "hback_porch"],
        vertical: ["vactive", "vfront_porch", "vsync_len", "vback_porch"],
        defaults: &[],
    },
    Dialect {
        kind: "drm_display_mode",
        clocks: &[("clock", Khz)],
        counting: Edges,
        horizontal: ["hdisplay", "hsync_start", "hsync_end", "htotal"],
        vertical: ["vdisplay", "vsync_start", "vsync_end", "vtotal"],
        defaults: &[],
    },
    Dialect {
        kind: "frame buffer mode",
        clocks: &[("pixclock", Picoseconds)],
        counting: Porches,
        horizontal: ["xres", "right_margin", "hsync_len", "left_margin"],
        vertical: ["yres", "lower_margin", "vsync_len", "upper_margin"],
        defaults: &[HsyncHigh(false), VsyncHigh(false)],
    },
    Dialect {
        kind: "U-Boot video mode",
        clocks: &[("pclk_khz", Khz), ("pclk", Picoseconds)],
        counting: Porches,
        horizontal: ["x", "ri", "hs", "le"],
        vertical: ["y", "lo", "vs", "up"],
        defaults: &[HsyncHigh(false), VsyncHigh(false), OtherBus(PARALLEL)],
    },
    Dialect {
        kind: "Allwinner settings",
        clocks: &[("lcd_dclk_freq", Mhz)],
        counting: Allwinner,
        horizontal: ["lcd_x", "lcd_ht", "lcd_hbp", "lcd_hspw lcd_hv_hspw"],
        vertical: ["lcd_y", "lcd_vt", "lcd_vbp", "lcd_vspw lcd_hv_vspw"],
        defaults: &[],
    },
    Dialect {
        kind: "Raspberry Pi overlay",
        clocks: &[("clock-frequency", Hz)],
        counting: Porches,
        horizontal: ["hactive", "hfp", "hsync", "hbp"],
        vertical: ["vactive", "vfp", "vsync", "vbp"],
        defaults: &[
            HsyncHigh(true),
            VsyncHigh(true),
            OtherBus(PARALLEL),
            Depth(18),
        ],
    },
    Dialect {
        kind: "Raspberry Pi timings",
        clocks: &[("pixel_freq", Hz)],
        counting: Porches,
        horizontal: [
            "h_active_pixels",
            "h_front_porch",
            "h_sync_pulse",
            "h_back_porch",
        ],
        vertical: [
            "v_active_lines",
            "v_front_porch",
            "v_sync_pulse",
            "v_back_porch",
        ],
        defaults: &[OtherBus(PARALLEL)],
    },
];

/// The A10, A13 and A20 count `lcd_vt` in half lines. Later chips, which count lines, brought these.
pub const ALLWINNER_WHOLE_LINES: &str = "lcd_lvds_if lcd_lvds_colordepth";

/// Settings whose figures go by position, and the names of those positions.
#[rustfmt::skip]
pub const LISTS: &[(&str, &str)] = &[
    ("geometry g", "xres yres"),
    ("timings t", "pixclock left_margin right_margin upper_margin lower_margin hsync_len vsync_len"),
    ("dpi_timings hdmi_timings",
     "h_active_pixels _ h_front_porch h_sync_pulse h_back_porch \
      v_active_lines _ v_front_porch v_sync_pulse v_back_porch _ _ _ _ interlaced pixel_freq"),
];

/// The fields of a `struct fb_videomode`, for one that is written without their names.
pub const FB_VIDEOMODE: &str = "name refresh xres yres pixclock left_margin right_margin \
    upper_margin lower_margin hsync_len vsync_len sync vmode";

/// The delays of panel-simple.c and of Rockchip's device trees, in the order of `Waits`.
pub const WAITS: [&str; 4] = [
    "prepare prepare-delay-ms delay,prepare",
    "enable enable-delay-ms delay,enable",
    "disable disable-delay-ms delay,disable",
    "unprepare unprepare-delay-ms delay,unprepare",
];

impl Dialect {
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        let clocks = self.clocks.iter().map(|(name, _)| *name);
        clocks.chain(self.horizontal).chain(self.vertical)
    }
}
