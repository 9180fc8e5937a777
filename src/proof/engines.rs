//! The three forms that the jig can be run in: its Rust model, its Verilog and its bitstream.

use crate::bitstream::design::Design;
use crate::failure::Failed;
use crate::gateware::jig::{BoardPins, DirectJig, Jig, TransmitterJig};
use anyhow::Result;
use lvds_jig_bsp::pins::Pinout;
use lvds_jig_bsp::primitives::{BLOCK_RAM_MODEL, I2cPads, LinkPins, PairPins, VERILOG_MODELS};
use lvds_jig_bsp::tool::{Tool, run_logged};
use lvds_jig_bsp::toolchain::Decompiler;
use lvds_jig_bsp::{Hertz, ice40};
use lvds_jig_sim::pins::{self, INPUTS, Inputs, OSCILLATOR, Pins};
use lvds_jig_sim::verilator::{Testbench, VerilatorEngine};
use lvds_jig_sim::{Bench, Device, Engine, Time};
use std::path::{Path, PathBuf};

pub const VERILATOR: Tool = Tool::new("verilator", "VERILATOR", "verilator make g++");
const MAKE: Tool = Tool::new("make", "MAKE", "make g++");

impl Device for Jig {
    fn drive(&mut self, oscillator: bool, pll_clock: bool, inputs: Inputs) {
        let board = match self {
            Self::Direct(jig) => {
                jig.stage.simulate_pll(pll_clock, inputs.pll_lock);
                jig.edid_pads.simulate(inputs.edid_scl, inputs.edid_sda);
                &mut jig.board
            }
            Self::Transmitter(jig) => {
                jig.stage.simulate_pll(pll_clock, inputs.pll_lock);
                jig.supply_over_4v.next = inputs.supply_over_4v;
                jig.supply_over_7v.next = inputs.supply_over_7v;
                jig.edid_pads.simulate(inputs.edid_scl, inputs.edid_sda);
                &mut jig.board
            }
        };
        board.clock_100mhz.next = oscillator.into();
        board.button_n.next = inputs.button_n;
        board.uart_rx.next = inputs.uart_rx;
        board.inverter_err.next = inputs.inverter_err;
    }

    fn pins(&self) -> Pins {
        match self {
            Self::Direct(jig) => direct_pins(jig),
            Self::Transmitter(jig) => transmitter_pins(jig),
        }
    }
}

fn board_pins(board: &BoardPins, edid: &I2cPads) -> Pins {
    let [scl, sda] = edid.driven();
    Pins::default()
        .with(pins::EDID_SCL, scl)
        .with(pins::EDID_SDA, sda)
        .with(pins::PANEL_ENABLE, board.panel_enable.val())
        .with(pins::SELLVDS, board.sellvds.val())
        .with(pins::INVERTER_ENABLE, board.inverter_enable.val())
        .with(pins::BLON, board.blon.val())
        .with(pins::DIMMING, board.dimming.val())
        .with(pins::UART_TX, board.uart_tx.val())
        .with_leds(board.led.val().index() as u8)
}

fn direct_pins(jig: &DirectJig) -> Pins {
    let links = [(&jig.odd, &jig.odd_lane4), (&jig.even, &jig.even_lane4)];
    let with_link = |all: Pins, (link, (four, fifth)): (usize, (&LinkPins, &PairPins))| {
        let ([negative, positive], leg) = (fifth.levels(), pins::negative_leg(link, 4));
        all.with_link(link, &four.levels())
            .with(leg, negative)
            .with(leg << 1, positive)
    };
    links
        .into_iter()
        .enumerate()
        .fold(board_pins(&jig.board, &jig.edid_pads), with_link)
}

fn transmitter_pins(jig: &TransmitterJig) -> Pins {
    let inputs = |bus: usize, d27: bool| bus as u32 | (u32::from(d27) << 27);
    board_pins(&jig.board, &jig.edid_pads)
        .with_chip_data(0, inputs(jig.odd_d.val().index(), jig.odd_d27.val()))
        .with_chip_data(1, inputs(jig.even_d.val().index(), jig.even_d27.val()))
        .with_chip_pin(pins::TX_HS, jig.tx_hs.val())
        .with_chip_pin(pins::TX_VS, jig.tx_vs.val())
        .with_chip_pin(pins::TX_DE, jig.tx_de.val())
        .with_chip_pin(pins::TX_CLOCK, jig.tx_clock.val())
        .with_chip_pin(pins::TX_ENABLES[0], jig.odd_tx_enable.val())
        .with_chip_pin(pins::TX_ENABLES[1], jig.even_tx_enable.val())
}

/// An engine that runs this design, with its panel and a UART at its speed.
pub fn bench<E: Engine>(engine: E, design: &Design) -> Bench<E> {
    let mut bench = Bench::new(engine, super::limits(&design.mode));
    let bit_cycles = f64::from(design.options.uart_bit_cycles);
    bench.set_bit_time(Time::from_seconds(bit_cycles / ice40::OSCILLATOR.0));
    bench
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
        &Testbench::around("jig", [verilog, VERILOG_MODELS, BLOCK_RAM_MODEL].concat()),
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
