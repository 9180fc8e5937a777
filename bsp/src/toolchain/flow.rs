//! yosys, nextpnr and icepack, in a scratch folder under fixed names: no path of the user's ever
//! reaches a script, and the bitstream does not depend on where it is built.

use super::netlist::{check_pll, check_ports, clock_nets, top_module};
use super::{Toolchain, version};
use crate::Failure::Failed;
use crate::cache::Files;
use crate::timing::{ClockNets, Clocks};
use crate::tool::{run_logged, run_watched};
use anyhow::{Context, Result, anyhow};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Synthesis {
    /// For a design without block RAM. It runs the middle passes of `synth_ice40` once each,
    /// where that script repeats them for a gain of a few cells, and takes a third of the time.
    Quick,
    /// Plain `synth_ice40`, for a user's design.
    Stock,
}

/// For the cache's key: no change to a script or an option here can be forgotten there.
pub(super) const RECIPE: &str = concat!(include_str!("flow.rs"), include_str!("netlist.rs"));

const QUICK_PASSES: &str = "opt_expr -mux_bool; opt_clean -purge; wreduce; opt_expr -fine; \
    opt_merge; opt_dff; opt_clean -purge; memory -nomap; memory_map; \
    techmap -map +/cmp2lut.v -D LUT_WIDTH=4; alumacc; opt_expr -fine -mux_undef; \
    opt_clean -purge; ice40_wrapcarry; techmap -map +/techmap.v -map +/ice40/arith_map.v; \
    opt_expr -mux_undef -mux_bool; opt_merge; opt_clean -purge; opt_dff";

/// Newer yosys maps to LUTs with ABC9, and has no option against it. YoWASP's 0.71 then crashes on
/// the jig. These passes map with plain ABC, as older releases do by themselves.
const PLAIN_ABC_PASSES: &str = "abc -dress -lut 4; ice40_wrapcarry -unwrap; \
    techmap -map +/ice40/ff_map.v; clean; opt_lut -tech ice40; synth_ice40 -run map_cells:";
const PLAIN_ABC_PASSES_FROM_YOSYS: (u32, u32) = (0, 40);

/// What the tools are given.
#[derive(Debug)]
pub struct Sources<'a> {
    pub verilog: &'a str,
    pub synthesis: Synthesis,
    /// The `set_io` lines.
    pub pins: &'a str,
    /// The signals of `pins` that the design may lack.
    pub optional: Vec<String>,
    pub clocks: Clocks,
}

// What one run of the flow leaves.
pub(super) const LOGS: [&str; 3] = ["yosys.log", "nextpnr.log", "icepack.log"];
pub(super) const BITSTREAM: &str = "jig.bin";
pub(super) const TIMING_REPORT: &str = "report.json";
pub(super) const DELAYS: &str = "jig.sdf";
pub(super) const CLOCK_NETS: &str = "clock_nets.json";

/// A synthesized design, ready to be placed with any seed.
pub(super) struct Flow<'a> {
    tools: &'a Toolchain,
    nets: ClockNets,
    scratch: TempDir,
    logs: PathBuf,
}

impl Toolchain {
    /// Each tool's log goes in `logs`.
    pub(super) fn synthesize(&self, sources: &Sources, logs: &Path) -> Result<Flow<'_>> {
        let &Sources {
            verilog,
            synthesis,
            pins,
            ref optional,
            clocks,
        } = sources;
        let scratch = tempfile::Builder::new()
            .prefix(".lvds-jig-")
            .tempdir_in(logs);
        let scratch = scratch
            .with_context(|| format!("cannot write in {}; choose another --out", logs.display()))?;
        fs::write(scratch.path().join("jig.v"), verilog)?;
        let middle = match synthesis {
            Synthesis::Quick => format!("{QUICK_PASSES}; synth_ice40 -run map_ffs:map_luts"),
            Synthesis::Stock => "synth_ice40 -run coarse:map_luts".to_owned(),
        };
        let release = version::release(&version::line(&self.yosys, &self.cache));
        let end = if release >= Some(PLAIN_ABC_PASSES_FROM_YOSYS) {
            PLAIN_ABC_PASSES
        } else {
            "synth_ice40 -run map_luts:"
        };
        // Newer yosys leaves $scopeinfo cells, which older nextpnr cannot read.
        let script = format!(
            "read_verilog -noautowire jig.v; synth_ice40 -run :coarse; \
             select -assert-none t:$dlatch; {middle}; {end}; delete t:$scopeinfo; \
             write_json jig.json"
        );
        let mut yosys = Command::new(&self.yosys);
        run_logged(
            yosys.args(["-p", &script]).current_dir(&scratch),
            &logs.join("yosys.log"),
        )
        .map_err(|error| match error.downcast_ref() {
            // The faults of a user's design are bad input, and no failure of the tool.
            Some(Failed(why)) if synthesis == Synthesis::Stock => anyhow!(
                "{why}\nCorrect the design, and name all of its files, lvds_tx.v too, after --design"
            ),
            _ => error,
        })?;

        let top = top_module(str::from_utf8(&read(scratch.path(), "jig.json")?)?)?;
        let nets = clock_nets(&top)?;
        check_ports(&top, pins, optional)?;
        check_pll(&top, clocks.serial)?;
        let constraints = clocks.to_pcf(&nets.serial[0], &nets.link[0]);
        fs::write(
            scratch.path().join("jig.pcf"),
            pins.to_owned() + &constraints,
        )?;
        Ok(Flow {
            tools: self,
            nets,
            scratch,
            logs: logs.to_owned(),
        })
    }
}

impl Flow<'_> {
    /// The bitstream, what its timing is judged from, and the logs.
    /// There are no files if the placement cannot be routed.
    pub fn place_and_route(&self, seed: u32) -> Result<Files> {
        let nextpnr = format!(
            "--hx8k --package cb132 --json jig.json --pcf jig.pcf --asc jig.asc \
             --report {TIMING_REPORT} --sdf {DELAYS} --freq 100 --timing-allow-fail --seed {seed}"
        );
        let mut nextpnr = self.command(&self.tools.nextpnr, &nextpnr);
        if !run_watched(
            &mut nextpnr,
            &self.logs.join("nextpnr.log"),
            router_is_stuck,
        )? {
            return Ok(Files::default());
        }
        let icepack = format!("jig.asc {BITSTREAM}");
        let mut icepack = self.command(&self.tools.icepack, &icepack);
        run_logged(&mut icepack, &self.logs.join("icepack.log"))?;

        let mut files = Files::default().with(CLOCK_NETS, serde_json::to_vec(&self.nets)?);
        for name in [BITSTREAM, TIMING_REPORT, DELAYS] {
            files = files.with(name, read(self.scratch.path(), name)?);
        }
        for name in LOGS {
            files = files.with(name, read(&self.logs, name)?);
        }
        Ok(files)
    }

    fn command(&self, program: &Path, words: &str) -> Command {
        let mut command = Command::new(program);
        command.args(words.split(' ')).current_dir(&self.scratch);
        command
    }
}

/// With some placements nextpnr's router rips up the same few wires for ever. Each row of its
/// progress is a thousand steps, and ends with the wires that remain.
fn router_is_stuck(log: &str) -> bool {
    const ROWS_WITHOUT_PROGRESS: usize = 50;
    let remaining = |row: &str| row.split('|').nth(3)?.trim().parse::<u32>().ok();
    let counts: Vec<u32> = log.lines().filter_map(remaining).collect();
    let (earlier, lately) = counts.split_at(counts.len().saturating_sub(ROWS_WITHOUT_PROGRESS));
    earlier
        .iter()
        .min()
        .is_some_and(|least| lately.iter().all(|count| count >= least))
}

fn read(folder: &Path, name: &str) -> Result<Vec<u8>> {
    fs::read(folder.join(name)).map_err(|error| {
        let why = format!("a tool reported success but left no {name} ({error}); see its log");
        Failed(why).into()
    })
}
