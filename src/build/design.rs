//! A jig for one panel on one board, as the files that the FPGA tools take.

use crate::gateware::jig::Jig;
use crate::gateware::serial::CROSSING_WINDOWS;
use crate::gateware::table::{TABLE_TILE, Table};
use crate::gateware::{JigOptions, Variant};
use crate::mode::Mode;
use crate::text;
use anyhow::Result;
use lvds_jig_bsp::cache::{Cache, Files, Key};
use lvds_jig_bsp::primitives::{BlockRam, Pll};
use lvds_jig_bsp::timing::Clocks;
use lvds_jig_bsp::{board::Board, pins::Pinout, verilog};
use std::env;

#[derive(Clone)]
pub struct Design {
    pub mode: Mode,
    pub options: JigOptions,
    pub board: Board,
    pub pinout: Pinout,
}

impl Design {
    pub fn table(&self) -> Result<Table> {
        Table::new(&self.mode, &self.options, &self.pinout)
    }

    pub fn variant(&self) -> Variant {
        Variant::new(&self.mode, &self.options, &self.pinout)
    }

    pub fn jig(&self) -> Result<Jig> {
        Ok(Jig::new(&self.variant(), &self.table()?))
    }

    /// The whole design, for its panel.
    pub fn verilog(&self) -> Result<String> {
        self.verilog_from(&self.routable_verilog()?)
    }

    /// The design with a blank table and its PLL at the output's top speed. It is the same for
    /// every panel with the same output, optional pins and number of bits.
    pub fn routable_verilog(&self) -> Result<String> {
        self.cached_routable_verilog(&Cache::none())
    }

    /// Emitting the Verilog would be most of a warm build's time, so the cache keeps that too.
    pub fn cached_routable_verilog(&self, cache: &Cache) -> Result<String> {
        const FILE: &str = "jig.v";
        let variant = Variant {
            pll: self.mode.output.top_speed(),
            ..self.variant()
        };
        let emit = || Jig::verilog(&variant, &Table::blank());
        // The gateware is compiled into this program, so the program's file stands for it.
        let Some(program) = env::current_exe().ok().filter(|path| path.is_file()) else {
            return emit();
        };
        let key = Key::new("verilog").with_program(&program);
        let key = key.with(format!("{variant:?}"));
        // Routing says so if the cache cannot be written, and once is enough.
        let make = || Ok(Files::default().with(FILE, emit()?));
        let (files, _) = cache.get_or_make(&key, &|_| (), make)?;
        Ok(files.text(FILE)?.to_owned())
    }

    /// Puts this panel's table and PLL into [`Self::routable_verilog`].
    pub fn verilog_from(&self, routable: &str) -> Result<String> {
        let memory = |table: Table| BlockRam::instance(table.words(), Some(TABLE_TILE));
        let [blank, table] = [Table::blank(), self.table()?].map(memory);
        let [top_speed, pll] = [self.mode.output.top_speed(), self.mode.pll].map(Pll::parameters);
        let body = verilog::replace(routable, &[(&blank, &table), (&top_speed, &pll)])?;
        Ok(format!(
            "// The panel test jig. {}\n{body}",
            made_for(&self.mode)
        ))
    }

    pub fn clocks(&self) -> Clocks {
        let figures = self.mode.output.figures();
        Clocks {
            serial: self.mode.pll.output(),
            // A period is whole serial cycles, so 3.5 is four and three in turn.
            shortest_link_period_cycles: figures.serial_cycles.floor(),
            windows: (!figures.has_chips).then_some(CROSSING_WINDOWS),
        }
    }

    /// What [`Self::routable_verilog`] is routed for.
    pub fn top_speed_clocks(&self) -> Clocks {
        Clocks {
            serial: self.mode.output.top_speed().output(),
            ..self.clocks()
        }
    }

    pub fn pcf(&self) -> String {
        let clocks = self
            .clocks()
            .to_pcf("stage.pll.serial_clock", "stage.buffer.link_clock");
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jig_tests::mini::Mini;
    use crate::output::Output;
    use strum::IntoEnumIterator;

    #[test]
    fn one_routable_design_serves_every_panel_and_becomes_its_whole_design() {
        let other = Mini {
            width: 4096,
            line_total: 4200,
            mapping: "jeida-18",
            top: "sync = 'de-hs-vs'",
            tables: "[supply]\nvolts = 12",
            ..Mini::SINGLE
        };
        for output in Output::iter() {
            let routable = Mini {
                output,
                ..Mini::DUAL
            }
            .design("bars")
            .routable_verilog()
            .unwrap();
            let mut design = Mini { output, ..other }.design("grid");
            design.options.auto_start = true;
            assert!(design.routable_verilog().unwrap() == routable);
            let emitted = Jig::verilog(&design.variant(), &design.table().unwrap()).unwrap();
            assert!(
                emitted != routable && design.verilog_from(&routable).unwrap().ends_with(&emitted)
            );
            assert!(verilog::make_generic(&emitted).0 == verilog::make_generic(&routable).0);
        }
    }

    #[test]
    fn the_cache_gives_each_variant_its_own_verilog() {
        let plain = Mini::DUAL.design("bars");
        let [mut no_edid, mut slow_uart] = [plain.clone(), plain.clone()];
        let assignments = &mut no_edid.pinout.assignments;
        assignments.retain(|pin| !pin.signal.starts_with("edid"));
        slow_uart.options.uart_bit_cycles += 1;
        let mini = |output, mapping| Mini {
            output,
            mapping,
            ..Mini::DUAL
        };
        let designs = [
            plain,
            no_edid,
            slow_uart,
            mini(Output::Direct, "vesa-30").design("bars"),
            mini(Output::Transmitter, "vesa-24").design("bars"),
        ];
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::at(folder.path());
        let emitted = designs.each_ref().map(|d| d.routable_verilog().unwrap());
        for (design, verilog) in designs.iter().zip(&emitted).cycle().take(10) {
            assert!(design.cached_routable_verilog(&cache).unwrap() == *verilog);
        }
        let other_panel = Mini::SINGLE.design("grid");
        assert!(other_panel.cached_routable_verilog(&cache).unwrap() == emitted[0]);
        assert_eq!(folder.path().read_dir().unwrap().count(), designs.len());
    }
}
