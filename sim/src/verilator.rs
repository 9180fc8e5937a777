//! The engine that runs Verilog: compiled by Verilator, in a process of its own.

use crate::engine::OSCILLATOR_HALF_PERIOD;
use crate::pins::Pins;
use crate::{Engine, Step, Time};
use anyhow::{Context, Result};
use std::io::{BufReader, ErrorKind, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::{fs, thread};
use tempfile::TempDir;

pub use crate::top_module::TopModule;

const HARNESS: &str = include_str!("bench.cpp");
const MAKEFILE: &str = include_str!("bench.mk");
/// The makefile's target.
const PROGRAM: &str = "simulation";
/// The first that has `--no-timing`.
pub const LEAST_MAJOR_RELEASE: u32 = 5;
/// Latches and implicit nets fail the compilation. Short C++ functions compile soonest.
const OPTIONS: &str = "--cc --exe --build --top-module bench -DPLL_FROM_BENCH \
    -O3 --x-assign 0 --x-initial 0 --no-timing -Wno-fatal -Wno-WIDTH -Werror-LATCH -Werror-IMPLICIT \
    --output-split-cfuncs 1000 -j 2 -MAKEFLAGS --file=../bench.mk";

/// Everything besides the top module and the tools that a compiled program depends on.
pub fn recipe() -> String {
    [OPTIONS, HARNESS, MAKEFILE].concat()
}

/// Not under the output folder, whose name may have spaces that make cannot take.
fn scratch() -> Result<TempDir> {
    tempfile::tempdir().context("cannot make a temporary folder; check TMPDIR")
}

/// Compiles the design to a program for [`VerilatorEngine`], with `run` running the compiler.
pub fn compile(
    verilator: &Path,
    top: &TopModule,
    run: impl FnOnce(&mut Command) -> Result<()>,
) -> Result<Vec<u8>> {
    let scratch = scratch()?;
    fs::write(scratch.path().join("bench.v"), top.verilog())?;
    fs::write(scratch.path().join("bench.cpp"), HARNESS)?;
    fs::write(scratch.path().join("bench.mk"), MAKEFILE)?;
    let half_period = format!("-DOSCILLATOR_HALF_PERIOD={}", OSCILLATOR_HALF_PERIOD.0);
    run(Command::new(verilator)
        .args(OPTIONS.split(' '))
        .args(["-MAKEFLAGS", PROGRAM, "-CFLAGS", &half_period])
        .args(["bench.v", "bench.cpp"])
        .current_dir(&scratch))?;
    Ok(fs::read(scratch.path().join("obj_dir").join(PROGRAM))?)
}

pub struct VerilatorEngine {
    process: Child,
    steps: ChildStdin,
    changes: BufReader<ChildStdout>,
    _scratch: TempDir,
}

impl VerilatorEngine {
    /// Starts a compiled program, with the words that its block RAMs read from files of these names.
    pub fn start(program: &[u8], memories: &[(String, [u16; 256])]) -> Result<Self> {
        let scratch = scratch()?;
        for (name, words) in memories {
            let lines = words.map(|word| format!("{word:04x}\n"));
            fs::write(scratch.path().join(name), lines.concat())?;
        }
        let path = scratch.path().join(PROGRAM);
        fs::write(&path, program)?;
        let mut command = Command::new(&path);
        command.current_dir(&scratch);
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        #[cfg(unix)]
        {
            use std::os::unix::{fs::PermissionsExt, process::CommandExt};
            fs::set_permissions(&path, fs::Permissions::from_mode(0o700))?;
            // Ctrl-C is for its parent, which may still need it. It ends when its input does.
            command.process_group(0);
        }
        let mut process = loop {
            match command.spawn() {
                // A process that another thread is starting has the new file open for a moment.
                Err(error) if error.kind() == ErrorKind::ExecutableFileBusy => thread::yield_now(),
                spawned => break spawned,
            }
        }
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
