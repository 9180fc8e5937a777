//! `lvds_tx.v`: the core as one Verilog file that documents itself.

use crate::build::design::made_for;
use crate::{LvdsTx, Mode, to_verilog};
use anyhow::Result;
use lvds_jig_bsp::primitives::VERILOG_MODELS;
use lvds_jig_bsp::verilog::replace;

/// For rust-hdl's 32-bit literals and whole-module `always` blocks, the empty sync pulses of a
/// DE-only panel, and the pads of an unused link.
const LINT_WAIVERS: [&str; 4] = ["WIDTH", "UNOPTFLAT", "UNSIGNED", "PINMISSING"];

pub fn verilog(mode: &Mode, two_pixels: bool) -> Result<String> {
    let (body, pixel_ports) = if two_pixels {
        let body = to_verilog(LvdsTx::<2>::new(mode), "lvds_tx")?;
        (
            replace(
                &body,
                &[("pixels$0", "left_pixel"), ("pixels$1", "right_pixel")],
            )?,
            "//   in   left_pixel[23:0]   Two neighbouring pixels, each 0xRRGGBB. A frame with an odd\n\
             //   in   right_pixel[23:0]  number of pixels leaves its last right_pixel unused.",
        )
    } else {
        let body = to_verilog(LvdsTx::<1>::new(mode), "lvds_tx")?;
        (
            replace(&body, &[("pixels$0", "pixel")])?,
            "//   in   pixel[23:0]        0xRRGGBB.",
        )
    };
    let header = format!(
        include_str!("core_header.txt"),
        made_for = made_for(mode),
        pixel_ports = pixel_ports,
        beat_rate_mhz = beat_rate_hz(mode, two_pixels) / 1e6,
        queue_pixels = if two_pixels || mode.panel.links == 2 {
            512
        } else {
            256
        },
    );
    let waivers = LINT_WAIVERS.map(|name| format!("/* verilator lint_off {name} */\n"));
    Ok(format!(
        "{header}\n/* verilator lint_save */\n{}{body}\n\
         `ifdef VERILATOR\n`ifndef LVDS_TX_NO_MODELS\n/* verilator lint_off MODDUP */\n\
         {VERILOG_MODELS}`endif\n`endif\n/* verilator lint_restore */\n",
        waivers.concat()
    ))
}

/// The beats a second that leave during a visible line. A source that keeps this up never underruns.
pub fn beat_rate_hz(mode: &Mode, two_pixels: bool) -> f64 {
    mode.link_clock_hz() * f64::from(mode.panel.links) / if two_pixels { 2.0 } else { 1.0 }
}
