//! The engine that runs Verilog: compiled by Verilator, in a process of its own.

use crate::engine::OSCILLATOR_HALF_PERIOD;
use crate::pins::Pins;
use crate::{Engine, Step, Time};
use anyhow::{Context, Result};
use std::fs;
use std::io::{BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use tempfile::TempDir;

pub use crate::testbench::Testbench;

pub struct VerilatorEngine {
    process: Child,
    steps: ChildStdin,
    changes: BufReader<ChildStdout>,
    _scratch: TempDir,
}

impl VerilatorEngine {
    /// Compiles the design, with `run` running the compiler. Latches and implicit nets fail it.
    pub fn compile(
        verilator: &Path,
        testbench: &Testbench,
        run: impl FnOnce(&mut Command) -> Result<()>,
    ) -> Result<Self> {
        // Not under the output folder, whose name may have spaces that make cannot take.
        let scratch =
            tempfile::tempdir().context("cannot make a temporary folder; check TMPDIR")?;
        fs::write(scratch.path().join("bench.v"), testbench.verilog())?;
        fs::write(scratch.path().join("bench.cpp"), include_str!("bench.cpp"))?;
        let jobs = std::thread::available_parallelism()
            .map_or(1, usize::from)
            .min(4);
        run(Command::new(verilator)
            .args([
                "--cc",
                "--exe",
                "--build",
                "-j",
                &jobs.to_string(),
                "--top-module",
                "bench",
            ])
            .args(["-O3", "--x-assign", "0", "--x-initial", "0", "--no-timing"])
            .args([
                "-Wno-fatal",
                "-Wno-WIDTH",
                "-Werror-LATCH",
                "-Werror-IMPLICIT",
            ])
            .args([
                "-MAKEFLAGS",
                "OPT_FAST=-O2",
                "-MAKEFLAGS",
                "OPT_GLOBAL=-O1",
                "-CFLAGS",
            ])
            .arg(format!(
                "-DOSCILLATOR_HALF_PERIOD={}",
                OSCILLATOR_HALF_PERIOD.0
            ))
            .args(["bench.v", "bench.cpp"])
            .current_dir(&scratch))?;
        let mut process = Command::new(scratch.path().join("obj_dir/Vbench"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .context("cannot start the compiled simulation; TMPDIR must allow programs to run")?;
        let (steps, changes) = process
            .stdin
            .take()
            .zip(process.stdout.take())
            .context("no pipes")?;
        Ok(Self {
            process,
            steps,
            changes: BufReader::with_capacity(1 << 16, changes),
            _scratch: scratch,
        })
    }
}

impl Engine for VerilatorEngine {
    fn run(&mut self, step: Step, changed: &mut dyn FnMut(Time, Pins)) -> Result<()> {
        let stopped = "the Verilator simulation stopped unexpectedly";
        let words = [
            step.until.0,
            step.pll_half_period.unwrap_or_default().0,
            step.inputs.bits(),
        ];
        self.steps
            .write_all(words.map(u64::to_ne_bytes).as_flattened())
            .context(stopped)?;
        loop {
            let mut words = [[0; 8]; 4];
            self.changes
                .read_exact(words.as_flattened_mut())
                .context(stopped)?;
            match words.map(u64::from_ne_bytes) {
                [u64::MAX, ..] => return Ok(()),
                [time, high, driven, to_chips] => changed(
                    Time(time),
                    Pins {
                        high,
                        driven,
                        to_chips,
                    },
                ),
            }
        }
    }
}

impl Drop for VerilatorEngine {
    fn drop(&mut self) {
        // It may have ended already, which is just as good.
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
