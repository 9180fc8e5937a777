//! The three forms that the jig can be run in: its Rust model, its Verilog and its bitstream.

use crate::build::design::Design;
use crate::failure::{Failed, Missing};
use crate::signal::{EDID_LINES, FIFTH_LANES, Signal};
use anyhow::Result;
use lvds_jig_bsp::cache::{Cache, Files, Key};
use lvds_jig_bsp::ice40;
use lvds_jig_bsp::image::Image;
use lvds_jig_bsp::primitives::{BLOCK_RAM_MODEL, VERILOG_MODELS};
use lvds_jig_bsp::tool::{Tool, run_logged};
use lvds_jig_bsp::toolchain::{Decompiler, release_of};
use lvds_jig_bsp::verilog::{Memory, make_generic};
use lvds_jig_sim::pins::{INPUTS, OSCILLATOR};
use lvds_jig_sim::verilator::{self, TopModule, VerilatorEngine};
use lvds_jig_sim::{Engine, Simulator, Time};
use std::path::{Path, PathBuf};

const VERILATOR: Tool = Tool::new("verilator", "VERILATOR", "verilator make g++");
const MAKE: Tool = Tool::new("make", "MAKE", "make g++");

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum EngineChoice {
    /// The rust-hdl model; needs no outside tool
    Rust,
    /// The emitted Verilog
    Verilator,
}

impl EngineChoice {
    /// The user's choice, or else Verilator where it is installed and will do.
    pub fn or_fastest(chosen: Option<Self>, warn: impl Fn(String)) -> Result<Self> {
        if let Some(choice) = chosen {
            return Ok(choice);
        }
        let Some(verilator) = VERILATOR.find()? else {
            return Ok(Self::Rust);
        };
        Ok(match why_unusable(&verilator)? {
            Some(why) => {
                warn(format!("{why}. Until then, the slower Rust engine runs"));
                Self::Rust
            }
            None => Self::Verilator,
        })
    }
}

/// A Verilator that does not name its release gets the chance to work.
fn why_unusable(verilator: &Path) -> Result<Option<String>> {
    Ok(match release_of(verilator, "--version") {
        Some((major, _)) if major < verilator::LEAST_MAJOR_RELEASE => Some(format!(
            "{} is too old (Verilator {major}); install Verilator {} or later",
            verilator.display(),
            verilator::LEAST_MAJOR_RELEASE
        )),
        _ => MAKE.find()?.is_none().then(|| MAKE.absence()),
    })
}

/// An engine that runs this design, with its panel, the right supply and a UART at its speed.
pub fn simulator<E: Engine>(engine: E, design: &Design) -> Simulator<E> {
    let mut simulator = Simulator::new(engine, super::limits(&design.mode));
    let bit_cycles = f64::from(design.options.uart_bit_cycles);
    simulator.set_bit_time(Time::from_seconds(bit_cycles / ice40::OSCILLATOR.0));
    let volts = design.mode.panel.supply.volts.map(|volts| volts.typ);
    simulator.inputs.sense_supply(volts.unwrap_or(0.0));
    simulator
}

/// Turns designs into running simulations, and keeps what it compiles.
pub struct Compiler<'a> {
    verilator: PathBuf,
    cache: Cache,
    logs: &'a Path,
    progress: &'a dyn Fn(&str),
}

impl<'a> Compiler<'a> {
    pub fn find(cache: Cache, logs: &'a Path, progress: &'a dyn Fn(&str)) -> Result<Self> {
        let verilator = VERILATOR.require()?;
        if let Some(why) = why_unusable(&verilator)? {
            return Err(Missing(why).into());
        }
        Ok(Self {
            verilator,
            cache,
            logs,
            progress,
        })
    }

    /// Runs emitted Verilog whose top module is `jig`.
    pub fn verilog(&self, verilog: &str) -> Result<VerilatorEngine> {
        let (generic, memories) = make_generic(verilog);
        let modules = [&generic, VERILOG_MODELS, BLOCK_RAM_MODEL].concat();
        self.start(&TopModule::around("jig", modules), &memories)
    }

    /// Runs a bitstream as it would run on a board that is wired for `design`.
    pub fn bitstream(
        &self,
        decompiler: &Decompiler,
        image: &Image,
        design: &Design,
    ) -> Result<VerilatorEngine> {
        let chip = decompiler.decompile(image, &self.cache, self.logs, self.progress)?;
        let ball = |signal| design.pinout.ball(signal);
        let oscillator_ball = ball(OSCILLATOR).unwrap_or_default();
        if chip.pll_reference != oscillator_ball {
            let why =
                format!("the PLL's reference is not the oscillator on ball {oscillator_ball}");
            return Err(Failed(why).into());
        }
        let inputs = INPUTS.into_iter().chain([OSCILLATOR]);
        let outside = inputs
            .map(|name| (ball(name), name.to_owned()))
            .chain(EDID_LINES.map(|line| (design.pinout.ball(line), format!("{line}_outside"))))
            .filter_map(|(ball, net)| Some((ball?, net)));
        let outputs = TopModule::output_names().filter_map(|signal| {
            let ball = ball(signal)?;
            let (high, driven) = chip.observe(ball);
            let is_among =
                |group: &[Signal]| Signal::named(signal).is_some_and(|s| group.contains(&s));
            if is_among(&EDID_LINES) {
                return chip.drives(ball).then(|| (signal, (high, "1'b1".into())));
            }
            let is_wired =
                !is_among(FIFTH_LANES.as_flattened()) || design.mode.mapping.has_ten_bits();
            is_wired.then_some((signal, (high, driven)))
        });
        let top = TopModule {
            body: chip.fed(&outside.collect()),
            outputs: outputs.collect(),
            modules: BLOCK_RAM_MODEL.to_owned(),
        };
        self.start(&top, &decompiler.memories(image, self.logs)?)
    }

    fn start(&self, top: &TopModule, memories: &[Memory]) -> Result<VerilatorEngine> {
        let key = Key::new("simulation")
            .with(top.verilog())
            .with(verilator::recipe())
            .with_program(&self.verilator);
        let (files, _) = self.cache.get_or_make(&key, self.progress, || {
            (self.progress)("Compiling with Verilator");
            let log = self.logs.join("verilator.log");
            let run = |command: &mut _| run_logged(command, &log);
            let program = verilator::compile(&self.verilator, top, run)?;
            Ok(Files::default().with("program", program))
        })?;
        VerilatorEngine::start(files.get("program")?, memories)
    }
}

/// For tests, which leave the user's cache alone.
#[cfg(test)]
pub fn verilog_engine(verilog: &str, logs: &Path) -> Result<VerilatorEngine> {
    Compiler::find(Cache::none(), logs, &|_| {})?.verilog(verilog)
}
