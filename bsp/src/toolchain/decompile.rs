//! From a bitstream back to Verilog, with IceStorm, and what a simulator needs on top of that.

use super::lut;
use crate::Failure::Failed;
use crate::cache::{Cache, Files, Key};
use crate::image::{Image, RamTile};
use crate::pll::PllSettings;
use crate::tool::{Tool, run_logged};
use crate::verilog::{Memory, words_of_rows};
use anyhow::{Context, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

/// With what then runs the result, so that one install command is enough.
const PACKAGES: &str = "fpga-icestorm verilator make g++";
const ICEUNPACK: Tool = Tool::new("iceunpack", "ICEUNPACK", PACKAGES);
const ICEBOX_VLOG: Tool = Tool::new("icebox_vlog", "ICEBOX_VLOG", PACKAGES);

const QUICK_ICEBOX: &str = include_str!("quick_icebox.py");

/// An I/O cell: its tile's column and row, and which of the tile's two it is.
type Site = [usize; 3];

/// The top PLL's output enters the fabric through this pad's input path. The pad still works as an
/// output, which the Cu V2 needs, but icebox_vlog leaves it out.
const PLL_PAD: (Site, &str) = ([16, 33, 1], "A6");

pub struct Decompiler {
    iceunpack: PathBuf,
    icebox_vlog: PathBuf,
}

/// A bitstream's logic, without its PLL's dividers and its block RAMs' contents.
pub struct Decompiled {
    /// Module items. The PLL's outputs come from the nets `pll_clock` and `pll_lock`.
    body: String,
    /// The ball that the PLL takes its reference from.
    pub pll_reference: String,
    inputs: BTreeSet<String>,
    /// Each output ball, with its output enable.
    outputs: BTreeMap<String, String>,
    /// Each ball that can float, and whether it has its pull-up on.
    pull_ups: BTreeMap<String, bool>,
}

fn ram_tiles() -> impl Iterator<Item = RamTile> {
    let column = |x| (1..32).step_by(2).map(move |y| RamTile { x, y });
    column(8).chain(column(25))
}

fn memory_file(tile_name: &str) -> String {
    format!("ram_{tile_name}.hex")
}

impl Decompiler {
    pub fn find() -> Result<Self> {
        Ok(Self {
            iceunpack: ICEUNPACK.require()?,
            icebox_vlog: ICEBOX_VLOG.require()?,
        })
    }

    /// IceStorm's text form of a bitstream.
    fn unpack(&self, image: &Image, logs: &Path) -> Result<(TempDir, String)> {
        let scratch =
            tempfile::tempdir().context("cannot make a temporary folder; check TMPDIR")?;
        fs::write(scratch.path().join("jig.bin"), image.to_bytes())?;
        let mut unpack = Command::new(&self.iceunpack);
        unpack.args(["jig.bin", "jig.asc"]).current_dir(&scratch);
        run_logged(&mut unpack, &logs.join("iceunpack.log"))?;
        let layout = fs::read_to_string(scratch.path().join("jig.asc"))?;
        Ok((scratch, layout))
    }

    /// Each block RAM's contents as IceStorm reads them, and not as the code that wrote them does.
    pub fn memories(&self, image: &Image, logs: &Path) -> Result<Vec<Memory>> {
        let (_, layout) = self.unpack(image, logs)?;
        let memory = |RamTile { x, y }| {
            let words = match layout.split_once(&format!(".ram_data {x} {y}\n")) {
                Some((_, rows)) => words_of_rows(rows.lines().take(16))
                    .context("iceunpack's output is cut short; reinstall it")?,
                None => [0; 256],
            };
            Ok((memory_file(&format!("{x}_{y}")), words))
        };
        ram_tiles().map(memory).collect()
    }

    /// Bitstreams that differ only in PLL dividers and block RAM share one entry of the cache.
    pub fn decompile(
        &self,
        image: &Image,
        cache: &Cache,
        logs: &Path,
        progress: &dyn Fn(&str),
    ) -> Result<Decompiled> {
        let foreign = |error| Failed(format!("it is not this transmitter's bitstream: {error}"));
        let mut logic = image.clone();
        ram_tiles().try_for_each(|tile| logic.set_ram(tile, &[0; 256]))?;
        logic.set_pll(PllSettings::all()[0]).map_err(foreign)?;
        let key = Key::new("netlist")
            .with(logic.to_bytes())
            .with_program(&self.iceunpack)
            .with_program(&self.icebox_vlog);
        let (files, _) = cache.get_or_make(&key, progress, || {
            progress("Decompiling the bitstream");
            let (scratch, layout) = self.unpack(&logic, logs)?;
            let netlist = scratch.path().join("chip.v");
            let run = |command: &mut Command| {
                // -S keeps the comments that say which wires of the chip each net is.
                command.args(["-d", "cb132", "-l", "-S", "jig.asc"]);
                run_logged(command.current_dir(&scratch), &netlist)
            };
            // The short cut fails where icebox_vlog is not the Python script that it expects.
            run(Command::new("python3")
                .args(["-c", QUICK_ICEBOX])
                .arg(&self.icebox_vlog))
            .or_else(|_| run(&mut Command::new(&self.icebox_vlog)))?;
            let files = Files::default().with("layout", layout);
            Ok(files.with("netlist", fs::read(netlist)?))
        })?;
        Ok(Decompiled::parse(files.text("netlist")?, files.text("layout")?).map_err(foreign)?)
    }
}

impl Decompiled {
    fn parse(netlist: &str, layout: &str) -> Result<Self> {
        let (header, rest) = netlist.split_once(");\n").context("it has no pins")?;
        let (before, rest) = rest
            .split_once("SB_PLL40_CORE #(")
            .context("it has no PLL")?;
        let (pll, after) = rest.split_once("\n);").context("its PLL is cut short")?;
        let port = |name: &str| {
            let value = pll
                .split(&format!(".{name}("))
                .nth(1)
                .and_then(|rest| rest.split(')').next());
            value.with_context(|| format!("its PLL has no {name}"))
        };
        let is_plain =
            port("FEEDBACK_PATH")? == "\"SIMPLE\"" && port("PLLOUT_SELECT")? == "\"GENCLK\"";
        anyhow::ensure!(
            is_plain,
            "its PLL is not in SIMPLE feedback with a plain output"
        );

        let mut chip = Self {
            body: String::new(),
            pull_ups: BTreeMap::new(),
            pll_reference: port("REFERENCECLK")?.trim_start_matches("pin_").to_owned(),
            inputs: BTreeSet::new(),
            outputs: BTreeMap::new(),
        };
        chip.take_ports(header, before);
        chip.take_items(before.lines().chain(after.lines()), layout);
        chip.add_pll_pad(before, layout);
        let running = format!("{} && !{}", port("RESETB")?, port("BYPASS")?);
        writeln!(
            chip.body,
            "assign {} = pll_clock && {running};",
            port("PLLOUTGLOBAL")?
        )?;
        writeln!(
            chip.body,
            "assign {} = pll_lock && {running};",
            port("LOCK")?
        )?;
        Ok(chip)
    }

    fn take_ports(&mut self, header: &str, declarations: &str) {
        let ports = header.rsplit('(').next().unwrap_or_default().split(", ");
        for (direction, ball) in ports.filter_map(|port| port.split_once(" pin_")) {
            if direction == "input" {
                self.inputs.insert(ball.to_owned());
            } else {
                self.outputs.insert(ball.to_owned(), "1'b1".to_owned());
            }
            // Of several pins on one net, only the first is declared.
            let forms = [format!("\nwire pin_{ball};"), format!("\nreg pin_{ball} ")];
            if !forms.iter().any(|form| declarations.contains(form)) {
                self.body += &format!("wire pin_{ball};\n");
            }
        }
    }

    /// Copies the netlist. A pad that can float gets its resting level then, in place of `z`.
    fn take_items<'a>(&mut self, lines: impl Iterator<Item = &'a str>, layout: &str) {
        let mut site = Site::default();
        for line in lines.filter(|line| !line.is_empty() && *line != "endmodule") {
            if let Some(numbers) = line.strip_prefix("// IO Cell (") {
                let mut numbers = numbers
                    .split([',', ')'])
                    .map(|number| number.trim().parse());
                site = site.map(|_| numbers.next().and_then(Result::ok).unwrap_or_default());
            }
            let tristate = line
                .strip_prefix("assign pin_")
                .and_then(|rest| rest.strip_suffix(" : 1'bz;"));
            let parts = tristate.and_then(|rest| rest.split_once(" = "));
            match parts.and_then(|(ball, rest)| Some((ball, rest.split_once(" ? ")?))) {
                Some((ball, (enable, level))) => {
                    self.add_tristate(ball, enable, level, has_pull_up(layout, site))
                }
                None if line.starts_with("//") || line.starts_with("  .INIT_") => {}
                None => {
                    if let Some(tile) = line.strip_prefix(") ram40_") {
                        let file = memory_file(tile.trim_end_matches(" ("));
                        self.body += &format!("  .CONTENTS(\"{file}\")\n");
                    }
                    self.body += lut::as_table(line).as_deref().unwrap_or(line);
                    self.body.push('\n');
                }
            }
        }
    }

    fn add_tristate(&mut self, ball: &str, enable: &str, level: &str, pull_up: bool) {
        self.body +=
            &format!("wire rest_{ball};\nassign pin_{ball} = {enable} ? {level} : rest_{ball};\n");
        self.pull_ups.insert(ball.to_owned(), pull_up);
        self.outputs.insert(ball.to_owned(), enable.to_owned());
    }

    fn add_pll_pad(&mut self, declarations: &str, layout: &str) {
        let (site, ball) = PLL_PAD;
        let net = |wire: &str| {
            let (before, _) =
                declarations.split_once(&format!("// ({}, {}, '{wire}')", site[0], site[1]))?;
            let declaration = before
                .lines()
                .rfind(|line| line.starts_with("wire ") || line.starts_with("reg "))?;
            declaration.split([' ', ';']).nth(1)
        };
        // PIN_TYPE's bits 5 to 2, which set the output path.
        let output_type =
            [(14, 17), (14, 16), (10, 16), (10, 17)].map(|at| tile_bit(layout, site, at));
        let Some(rising) = net("io_1/D_OUT_0") else {
            return;
        };
        let (clock, falling) = (
            net("io_global/outclk"),
            net("io_1/D_OUT_1").unwrap_or("1'b0"),
        );
        // Any other use of it reads as a pin left to its pull-up, which no check passes.
        let enable = match (&output_type[..2], net("io_1/OUT_ENB")) {
            ([false, true], _) => "1'b1",
            ([true, false], Some(enable)) => enable,
            _ => return,
        };
        let level = match (&output_type[2..], clock) {
            ([true, false], _) => rising.to_owned(),
            ([false, true], Some(_)) => "pad_rising".to_owned(),
            ([false, false], Some(clock)) => format!("({clock} ? pad_rising : pad_falling)"),
            _ => return,
        };
        self.body += &format!("wire pin_{ball};\n");
        if let Some(clock) = clock {
            let clock_enable = net("io_global/cen").unwrap_or("1'b1");
            self.body += &format!(
                "reg pad_rising = 0, pad_falling = 0;\n\
                 always @(posedge {clock}) if ({clock_enable}) pad_rising <= {rising};\n\
                 always @(negedge {clock}) if ({clock_enable}) pad_falling <= {falling};\n"
            );
        }
        self.add_tristate(ball, enable, &level, has_pull_up(layout, site));
    }

    /// The module items, with these signals from outside on these balls.
    pub fn fed(&self, outside: &BTreeMap<&str, String>) -> String {
        let mut body = self.body.clone();
        for ball in &self.inputs {
            if let Some(signal) = outside.get(ball.as_str()) {
                body += &format!("assign pin_{ball} = {signal};\n");
            }
        }
        for (ball, pull_up) in &self.pull_ups {
            let pulled = format!("1'b{}", u8::from(*pull_up));
            let level = outside.get(ball.as_str()).unwrap_or(&pulled);
            body += &format!("assign rest_{ball} = {level};\n");
        }
        body
    }

    pub fn drives(&self, ball: &str) -> bool {
        self.outputs.contains_key(ball)
    }

    /// Expressions for whether a ball is high, and whether it is driven. One that the bitstream
    /// does not drive is high, through the FPGA's pull-up.
    pub fn observe(&self, ball: &str) -> (String, String) {
        match self.outputs.get(ball) {
            Some(enable) => (format!("pin_{ball}"), enable.clone()),
            None => ("1'b1".to_owned(), "1'b0".to_owned()),
        }
    }
}

/// A bit of an I/O tile in IceStorm's text form, by its row and column.
fn tile_bit(layout: &str, [x, y, _]: Site, (row, column): (usize, usize)) -> bool {
    let tile = layout
        .split(&format!(".io_tile {x} {y}\n"))
        .nth(1)
        .unwrap_or_default();
    tile.lines()
        .nth(row)
        .and_then(|bits| bits.as_bytes().get(column))
        == Some(&b'1')
}

/// The REN bit is active low.
fn has_pull_up(layout: &str, site: Site) -> bool {
    !tile_bit(layout, site, if site[2] == 0 { (6, 2) } else { (1, 3) })
}
