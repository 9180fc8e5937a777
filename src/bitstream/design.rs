//! A jig for one panel on one board, as the files that the FPGA tools take.

use crate::gateware::JigOptions;
use crate::gateware::jig::Jig;
use crate::gateware::serial::CROSSING_WINDOWS;
use crate::gateware::to_verilog;
use crate::mode::Mode;
use crate::text;
use anyhow::Result;
use lvds_jig_bsp::timing::Clocks;
use lvds_jig_bsp::{board::Board, pins::Pinout};

#[derive(Clone)]
pub struct Design {
    pub mode: Mode,
    pub options: JigOptions,
    pub board: Board,
    pub pinout: Pinout,
}

impl Design {
    pub fn jig(&self) -> Result<Jig> {
        Jig::new(&self.mode, &self.options)
    }

    pub fn verilog(&self) -> Result<String> {
        let body = to_verilog(self.jig()?, "jig")?;
        Ok(format!(
            "// The panel test jig. {}\n{body}",
            made_for(&self.mode)
        ))
    }

    pub fn clocks(&self) -> Clocks {
        Clocks {
            serial: self.mode.pll.output(),
            windows: CROSSING_WINDOWS,
        }
    }

    pub fn pcf(&self) -> String {
        let clocks = self.clocks().to_pcf(
            "serializer.pll.serial_clock",
            "serializer.buffer.link_clock",
        );
        self.board.pcf(&self.pinout) + &clocks
    }
}

/// The rest of a Verilog file's opening comment.
pub fn made_for(mode: &Mode) -> String {
    let version = env!("CARGO_PKG_VERSION");
    format!(
        "Made by lvds-jig {version}: {DO_NOT_EDIT}\n{}",
        mode_comment(mode)
    )
}

pub const DO_NOT_EDIT: &str = "do not edit.";

/// `build --design` compares this with files that earlier releases wrote, so its form must stay.
pub fn mode_comment(mode: &Mode) -> String {
    let panel = &mode.panel;
    format!(
        "// Panel {}: {}x{}, {} link(s), {}.\n\
         // Link clock {:.3} MHz, {} clocks a line, {} lines a frame, {:.2} Hz.",
        text::plain_ascii(&panel.name),
        panel.width,
        panel.height,
        panel.links,
        mode.mapping,
        mode.link_clock_hz() / 1e6,
        mode.line_total_clocks,
        mode.frame_total_lines,
        mode.refresh_hz()
    )
}
