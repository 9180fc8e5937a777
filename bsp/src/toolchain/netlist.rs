//! What the flow reads from yosys's netlist, and checks in it before placing.

use crate::Hertz;
use crate::pll::PllSettings;
use crate::timing::ClockNets;
use anyhow::{Context, Result, ensure};
use serde_json::Value;

const PLL_CELL: &str = "serial_clock_pll";
const NO_TRANSMITTER: &str =
    "the design has no transmitter in it; instantiate lvds_tx, from `lvds-jig core`";

pub fn top_module(netlist: &str) -> Result<Value> {
    let netlist: Value = serde_json::from_str(netlist).context("cannot read yosys's netlist")?;
    let mut modules = entries(&netlist["modules"]).map(|(_, module)| module);
    let top = modules.find(|module| !module["attributes"]["top"].is_null());
    top.cloned().context("yosys found no top module")
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

/// nextpnr only warns of a pin that the design lacks, and the FPGA then pulls that pin high.
pub fn check_ports(top: &Value, pins: &str, optional: &[String]) -> Result<()> {
    let mut missing: Vec<&str> = pins
        .lines()
        .filter_map(|line| line.strip_prefix("set_io "))
        .filter_map(|line| {
            line.trim_start_matches("-pullup yes ")
                .split([' ', '['])
                .next()
        })
        .filter(|signal| {
            top["ports"][signal].is_null() && !optional.iter().any(|name| name == signal)
        })
        .collect();
    missing.dedup();
    ensure!(
        missing.is_empty(),
        "the top module has no port {}. The FPGA would pull those pins high, which can power the \
         panel; give it every signal of the pin file, and drive unused outputs low",
        missing.join(", ")
    );
    Ok(())
}

/// A core made for a faster mode would otherwise be held to too slow a clock, and pass.
pub fn check_pll(top: &Value, constrained: Hertz) -> Result<()> {
    let parameters = &cell(top, PLL_CELL)?["parameters"];
    let bits = |name: &str| {
        let digits = parameters[name].as_str().unwrap_or_default();
        u8::from_str_radix(digits, 2).with_context(|| format!("the design's PLL has no {name}"))
    };
    let pll = PllSettings {
        divr: bits("DIVR")?,
        divf: bits("DIVF")?,
        divq: bits("DIVQ")?,
        filter_range: bits("FILTER_RANGE")?,
    };
    ensure!(
        pll.output() == constrained,
        "the design's PLL makes {}, and these options ask for {constrained}; give `build` the \
         --panel, --timing and --refresh that the transmitter was made with",
        pll.output()
    );
    Ok(())
}

fn cell<'a>(top: &'a Value, instance: &str) -> Result<&'a Value> {
    let found = entries(&top["cells"]).find(|(name, _)| name.ends_with(instance));
    found.map(|(_, cell)| cell).context(NO_TRANSMITTER)
}

/// Finds the clocks by the primitives that drive them, so that any design's names will do.
pub fn clock_nets(top: &Value) -> Result<ClockNets> {
    let names = |instance: &str, port: &str| -> Result<Vec<String>> {
        let bits = &cell(top, instance)?["connections"][port];
        let named = entries(&top["netnames"]).filter(|(_, net)| net["bits"] == *bits);
        let names: Vec<String> = named.map(|(name, _)| name.clone()).collect();
        ensure!(!names.is_empty(), NO_TRANSMITTER);
        Ok(names)
    };
    Ok(ClockNets {
        serial: names(PLL_CELL, "PLLOUTGLOBAL")?,
        link: names("link_clock_buffer", "GLOBAL_BUFFER_OUTPUT")?,
    })
}
