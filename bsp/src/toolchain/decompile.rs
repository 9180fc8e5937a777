//! From a bitstream back to Verilog, with IceStorm, and what a simulator needs on top of that.

use crate::pll::PllSettings;
use crate::tool::ToolError::Failed;
use crate::tool::{Tool, run_logged};
use anyhow::{Context, Result, anyhow};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// With what then runs the result, so that one install command is enough.
const PACKAGES: &str = "fpga-icestorm verilator make g++";
const ICEUNPACK: Tool = Tool::new("iceunpack", "ICEUNPACK", PACKAGES);
const ICEBOX_VLOG: Tool = Tool::new("icebox_vlog", "ICEBOX_VLOG", PACKAGES);

/// An I/O cell: its tile's column and row, and which of the tile's two it is.
type Site = [usize; 3];

/// The top PLL's output enters the fabric through this pad's input path. The pad still works as an
/// output, which the Cu V2 needs, but icebox_vlog leaves it out.
const PLL_PAD: (Site, &str) = ([16, 33, 1], "A6");

pub struct Decompiler {
    iceunpack: PathBuf,
    icebox_vlog: PathBuf,
}

pub struct Decompiled {
    /// Module items. The PLL's outputs come from the nets `pll_clock` and `pll_lock`.
    pub body: String,
    /// The modules that `body` may instantiate.
    pub modules: &'static str,
    pub pll: PllSettings,
    /// The ball that the PLL takes its reference from.
    pub pll_reference: String,
    inputs: BTreeSet<String>,
    /// Each output ball, with its output enable.
    outputs: BTreeMap<String, String>,
}

impl Decompiler {
    pub fn find() -> Result<Self> {
        Ok(Self {
            iceunpack: ICEUNPACK.require()?,
            icebox_vlog: ICEBOX_VLOG.require()?,
        })
    }

    pub fn decompile(&self, bitstream: &[u8], logs: &Path) -> Result<Decompiled> {
        let scratch =
            tempfile::tempdir().context("cannot make a temporary folder; check TMPDIR")?;
        fs::write(scratch.path().join("jig.bin"), bitstream)?;
        let mut unpack = Command::new(&self.iceunpack);
        unpack.args(["jig.bin", "jig.asc"]).current_dir(&scratch);
        run_logged(&mut unpack, &logs.join("iceunpack.log")).map_err(|error| {
            match error.downcast() {
                Ok(Failed(why)) => {
                    anyhow!("it is damaged, or no iCE40 bitstream; build it again. {why}")
                }
                Ok(missing) => missing.into(),
                Err(other) => other,
            }
        })?;
        let layout = fs::read_to_string(scratch.path().join("jig.asc"))?;
        anyhow::ensure!(
            layout.lines().any(|line| line == ".device 8k"),
            "it is not for the iCE40HX8K; build it again"
        );

        // -S keeps the comments that say which wires of the chip each net is.
        let mut decompile = Command::new(&self.icebox_vlog);
        decompile
            .args(["-d", "cb132", "-l", "-S", "jig.asc"])
            .current_dir(&scratch);
        let netlist = scratch.path().join("chip.v");
        run_logged(&mut decompile, &netlist)?;
        Decompiled::parse(&fs::read_to_string(netlist)?, &layout).map_err(|error| {
            Failed(format!("it is not this transmitter's bitstream: {error}")).into()
        })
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
        let bits = |name| {
            Ok::<_, anyhow::Error>(u8::from_str_radix(
                port(name)?.rsplit('b').next().unwrap_or(""),
                2,
            )?)
        };
        let is_plain =
            port("FEEDBACK_PATH")? == "\"SIMPLE\"" && port("PLLOUT_SELECT")? == "\"GENCLK\"";
        anyhow::ensure!(
            is_plain,
            "its PLL is not in SIMPLE feedback with a plain output"
        );

        let mut chip = Self {
            body: String::new(),
            modules: crate::primitives::BLOCK_RAM_MODEL,
            pll: PllSettings {
                divr: bits("DIVR")?,
                divf: bits("DIVF")?,
                divq: bits("DIVQ")?,
                filter_range: bits("FILTER_RANGE")?,
            },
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

    /// Copies the netlist. A pad that can float gets its pull-up's level then, in place of `z`.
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
                None if line.starts_with("//") => {}
                None => self.body += &format!("{line}\n"),
            }
        }
    }

    fn add_tristate(&mut self, ball: &str, enable: &str, level: &str, pull_up: bool) {
        self.body += &format!(
            "assign pin_{ball} = {enable} ? {level} : 1'b{};\n",
            u8::from(pull_up)
        );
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
        match (
            output_type,
            net("io_1/D_OUT_1"),
            net("io_global/outclk"),
            net("io_1/OUT_ENB"),
        ) {
            ([false, true, true, false], ..) => {
                self.body += &format!("wire pin_{ball};\n");
                self.add_tristate(ball, "1'b1", rising, false);
            }
            ([true, false, false, false], Some(falling), Some(clock), Some(enable)) => {
                let clock_enable = net("io_global/cen").unwrap_or("1'b1");
                self.body += &format!(
                    "wire pin_{ball};\nreg pad_rising = 0, pad_falling = 0;\n\
                     always @(posedge {clock}) if ({clock_enable}) pad_rising <= {rising};\n\
                     always @(negedge {clock}) if ({clock_enable}) pad_falling <= {falling};\n"
                );
                let level = format!("({clock} ? pad_rising : pad_falling)");
                self.add_tristate(ball, enable, &level, has_pull_up(layout, site));
            }
            // Any other use of it reads as a pin left to its pull-up, which no check passes.
            _ => {}
        }
    }

    /// A module item that puts `signal` on a ball, if the bitstream reads that ball.
    pub fn feed(&self, ball: &str, signal: &str) -> String {
        if self.inputs.contains(ball) {
            format!("assign pin_{ball} = {signal};\n")
        } else {
            String::new()
        }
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
