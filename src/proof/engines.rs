//! The three forms that the jig can be run in: its Rust model, its Verilog and its bitstream.

use crate::failure::Failed;
use crate::gateware::jig::Jig;
use anyhow::Result;
use lvds_jig_bsp::Hertz;
use lvds_jig_bsp::pins::Pinout;
use lvds_jig_bsp::primitives::VERILOG_MODELS;
use lvds_jig_bsp::tool::{Tool, run_logged};
use lvds_jig_bsp::toolchain::Decompiler;
use lvds_jig_sim::Device;
use lvds_jig_sim::pins::{self, INPUTS, Inputs, OSCILLATOR, Pins};
use lvds_jig_sim::verilator::{Testbench, VerilatorEngine};
use std::path::{Path, PathBuf};

pub const VERILATOR: Tool = Tool::new("verilator", "VERILATOR", "verilator make g++");
const MAKE: Tool = Tool::new("make", "MAKE", "make g++");

impl Device for Jig {
    fn drive(&mut self, oscillator: bool, pll_clock: bool, inputs: Inputs) {
        self.clock_100mhz.next = oscillator.into();
        self.serializer.simulate_pll(pll_clock, inputs.pll_lock);
        self.button_n.next = inputs.button_n;
        self.uart_rx.next = inputs.uart_rx;
        self.inverter_err.next = inputs.inverter_err;
    }

    fn pins(&self) -> Pins {
        Pins::default()
            .with_link(0, &self.odd.levels())
            .with_link(1, &self.even.levels())
            .with(pins::PANEL_ENABLE, self.panel_enable.val())
            .with(pins::SELLVDS, self.sellvds.val())
            .with(pins::INVERTER_ENABLE, self.inverter_enable.val())
            .with(pins::BLON, self.blon.val())
            .with(pins::DIMMING, self.dimming.val())
            .with(pins::UART_TX, self.uart_tx.val())
            .with_leds(self.led.val().index() as u8)
    }
}

fn verilator() -> Result<PathBuf> {
    let verilator = VERILATOR.require()?;
    MAKE.require()?;
    Ok(verilator)
}

fn compile(verilator: &Path, testbench: &Testbench, logs: &Path) -> Result<VerilatorEngine> {
    VerilatorEngine::compile(verilator, testbench, |command| {
        run_logged(command, &logs.join("verilator.log"))
    })
}

/// Runs emitted Verilog whose top module is `jig`.
pub fn verilog_engine(verilog: &str, logs: &Path) -> Result<VerilatorEngine> {
    compile(
        &verilator()?,
        &Testbench::around("jig", [verilog, VERILOG_MODELS].concat()),
        logs,
    )
}

/// Runs a bitstream as it would run on a board wired to `pinout`. Also gives the frequency that
/// its PLL's bits select.
pub fn bitstream_engine(
    bitstream: &[u8],
    pinout: &Pinout,
    logs: &Path,
    progress: &dyn Fn(&str),
) -> Result<(VerilatorEngine, Hertz)> {
    let (decompiler, verilator) = (Decompiler::find()?, verilator()?);
    progress("Unpacking and decompiling the bitstream");
    let chip = decompiler.decompile(bitstream, logs)?;
    chip.pll
        .check()
        .map_err(|error| Failed(error.to_string()))?;

    let ball = |signal| pinout.ball(signal).unwrap_or_default();
    if chip.pll_reference != ball(OSCILLATOR) {
        return Err(Failed(format!(
            "the PLL's reference is not the oscillator on ball {}",
            ball(OSCILLATOR)
        ))
        .into());
    }
    let inputs = INPUTS.into_iter().chain([OSCILLATOR]);
    let inputs: String = inputs
        .map(|signal| chip.feed(ball(signal), signal))
        .collect();
    let outputs = Testbench::output_names()
        .filter(|signal| !signal.contains("lane4") && !signal.starts_with("edid"))
        .filter_map(|signal| Some((signal, chip.observe(pinout.ball(signal)?))));
    let testbench = Testbench {
        body: chip.body.clone() + &inputs,
        outputs: outputs.collect(),
        modules: chip.modules.to_owned(),
    };
    progress("Compiling it with Verilator");
    Ok((compile(&verilator, &testbench, logs)?, chip.pll.output()))
}
