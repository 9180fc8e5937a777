//! yosys, nextpnr and icepack, in a scratch folder under fixed names: no path of the user's ever
//! reaches a script, and the bitstream does not depend on where it is built.

use super::Toolchain;
use super::netlist::{check_pll, check_ports, clock_nets, top_module};
use crate::timing::{Analysis, ClockNets, Clocks};
use crate::tool::ToolError::Failed;
use crate::tool::run_logged;
use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

#[derive(Clone, Copy, PartialEq)]
pub enum Synthesis {
    /// For a design without block RAM. It runs the middle passes of `synth_ice40` once each,
    /// where that script repeats them for a gain of a few cells, and takes a third of the time.
    Quick,
    /// Plain `synth_ice40`.
    Stock,
}

/// For the cache's key: no change to a script or an option here can be forgotten there.
pub(super) const RECIPE: &str = concat!(include_str!("flow.rs"), include_str!("../timing.rs"));

const QUICK_PASSES: &str = "opt_expr -mux_bool; opt_clean -purge; wreduce; opt_expr -fine; \
    opt_merge; opt_dff; opt_clean -purge; memory -nomap; memory_map; \
    techmap -map +/cmp2lut.v -D LUT_WIDTH=4; alumacc; opt_expr -fine -mux_undef; \
    opt_clean -purge; ice40_wrapcarry; techmap -map +/techmap.v -map +/ice40/arith_map.v; \
    opt_expr -mux_undef -mux_bool; opt_merge; opt_clean -purge; opt_dff";

/// A synthesized design, ready to be placed with any seed.
pub struct Flow<'a> {
    tools: &'a Toolchain,
    clocks: Clocks,
    nets: ClockNets,
    scratch: TempDir,
    logs: PathBuf,
}

pub struct Routed {
    pub seed: u32,
    pub analysis: Analysis,
    layout: Vec<u8>,
}

impl Toolchain {
    /// `pins` is the `set_io` lines, of which the design may lack the `optional` signals. Each
    /// tool's log goes in `logs`.
    pub fn synthesize(
        &self,
        verilog: &str,
        synthesis: Synthesis,
        pins: &str,
        optional: &[&str],
        clocks: Clocks,
        logs: &Path,
    ) -> Result<Flow<'_>> {
        let scratch = tempfile::Builder::new()
            .prefix(".lvds-jig-")
            .tempdir_in(logs);
        let scratch = scratch
            .with_context(|| format!("cannot write in {}; choose another --out", logs.display()))?;
        fs::write(scratch.path().join("jig.v"), verilog)?;
        let middle = match synthesis {
            Synthesis::Quick => format!("{QUICK_PASSES}; synth_ice40 -run map_ffs:"),
            Synthesis::Stock => "synth_ice40 -run coarse:".to_owned(),
        };
        // Newer yosys leaves $scopeinfo cells, which older nextpnr cannot read.
        let script = format!(
            "read_verilog -noautowire jig.v; synth_ice40 -run :coarse; \
             select -assert-none t:$dlatch; {middle}; delete t:$scopeinfo; write_json jig.json"
        );
        let mut yosys = Command::new(&self.yosys);
        run_logged(
            yosys.args(["-p", &script]).current_dir(&scratch),
            &logs.join("yosys.log"),
        )?;

        let top = top_module(&read(&scratch, "jig.json")?)?;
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
            clocks,
            nets,
            scratch,
            logs: logs.to_owned(),
        })
    }
}

impl Flow<'_> {
    pub fn place_and_route(&self, seed: u32) -> Result<Routed> {
        let mut nextpnr = Command::new(&self.tools.nextpnr);
        nextpnr
            .args([
                "--hx8k",
                "--package",
                "cb132",
                "--json",
                "jig.json",
                "--pcf",
                "jig.pcf",
            ])
            .args([
                "--asc",
                "jig.asc",
                "--report",
                "report.json",
                "--sdf",
                "jig.sdf",
            ])
            .args([
                "--freq",
                "100",
                "--timing-allow-fail",
                "--seed",
                &seed.to_string(),
            ]);
        run_logged(
            nextpnr.current_dir(&self.scratch),
            &self.logs.join("nextpnr.log"),
        )?;
        let (report, sdf) = (
            read(&self.scratch, "report.json")?,
            read(&self.scratch, "jig.sdf")?,
        );
        let analysis = self
            .clocks
            .analyse(&self.nets, &report, &sdf)
            .map_err(|error| {
                Failed(format!(
                    "nextpnr's report does not show that timing is met: {error:#}"
                ))
            })?;
        Ok(Routed {
            seed,
            analysis,
            layout: read(&self.scratch, "jig.asc")?.into_bytes(),
        })
    }

    pub fn pack(&self, routed: &Routed) -> Result<Vec<u8>> {
        fs::write(self.scratch.path().join("jig.asc"), &routed.layout)?;
        let mut icepack = Command::new(&self.tools.icepack);
        icepack
            .args(["jig.asc", "jig.bin"])
            .current_dir(&self.scratch);
        run_logged(&mut icepack, &self.logs.join("icepack.log"))?;
        fs::read(self.scratch.path().join("jig.bin")).map_err(|error| not_written("jig.bin", error))
    }
}

fn read(scratch: &TempDir, name: &str) -> Result<String> {
    fs::read_to_string(scratch.path().join(name)).map_err(|error| not_written(name, error))
}

fn not_written(name: &str, error: std::io::Error) -> anyhow::Error {
    Failed(format!(
        "a tool reported success but left no {name} ({error}); see its log"
    ))
    .into()
}
