//! The Verilog module that puts a design's pins in the order that the engine reads them.

use crate::pins::{CHIP_OUTPUTS, INPUTS, OSCILLATOR, OUTPUTS};
use std::collections::BTreeMap;

const OPEN_DRAIN: [&str; 2] = ["edid_scl", "edid_sda"];
const BUSES: [(&str, usize); 3] = [("led", 8), ("odd_d", 23), ("even_d", 23)];

/// A design, as the inside of a module. That has the oscillator, [`INPUTS`], `pll_clock` and
/// `pll_lock`, and `edid_scl_outside` and `edid_sda_outside` for what the world leaves those at.
pub struct TopModule {
    pub body: String,
    /// For each output that the design has, expressions for whether it is high and whether it is
    /// driven. For an EDID line, the first is its level on the wire.
    pub outputs: BTreeMap<&'static str, (String, String)>,
    /// The modules that `body` instantiates.
    pub modules: String,
}

impl TopModule {
    pub fn output_names() -> impl Iterator<Item = &'static str> {
        OUTPUTS.into_iter().chain(CHIP_OUTPUTS)
    }

    /// For a top module whose ports are signals of the pin files. It may lack any of them.
    pub fn around(top: &str, modules: String) -> Self {
        let header = [format!("module {top}("), format!("module {top} (")]
            .iter()
            .find_map(|start| modules.split_once(start)?.1.split_once(");"))
            .map_or("", |(header, _)| header);
        let words: Vec<&str> = header.split([',', ' ', '\n', '\t']).collect();
        let mut body: String = BUSES
            .map(|(bus, width)| format!("wire [{}:0] {bus};\n", width - 1))
            .concat();
        let whole_ports = INPUTS.into_iter().chain([OSCILLATOR]);
        let mut ports: Vec<String> = whole_ports
            .chain(BUSES.map(|(bus, _)| bus))
            .filter(|port| words.contains(port))
            .map(|port| format!(".{port}({port})"))
            .collect();
        let mut outputs = BTreeMap::new();
        for name in Self::output_names() {
            // A bit that is no part of a bus, such as odd_d[27], is a port with an escaped name.
            let escaped = format!("\\{name} ");
            let in_bus = |(bus, width): (&str, usize)| {
                words.contains(&bus) && (0..width).any(|bit| name == format!("{bus}[{bit}]"))
            };
            let wire = if words.contains(&name) || words.contains(&escaped.trim_end()) {
                body += &format!("wire {escaped};\n");
                ports.push(format!(".{escaped}({escaped})"));
                &escaped
            } else if BUSES.into_iter().any(in_bus) {
                name
            } else {
                continue;
            };
            if OPEN_DRAIN.contains(&name) {
                body +=
                    &format!("pullup({name});\nassign {name} = {name}_outside ? 1'bz : 1'b0;\n");
            }
            let seen = if name.ends_with("_n") || name.ends_with("_p") {
                (format!("{name} === 1'b1"), format!("{name} !== 1'bz"))
            } else {
                (wire.to_owned(), "1'b1".to_owned())
            };
            outputs.insert(name, seen);
        }
        Self {
            body: format!("{body}{top} under_test ({});\n", ports.join(", ")),
            outputs,
            modules,
        }
    }

    /// The module `bench`, and the ones below it.
    pub fn verilog(&self) -> String {
        let seen = |name: &&str| match self.outputs.get(name) {
            Some((high, driven)) => (format!("({high})"), format!("({driven})")),
            None if OPEN_DRAIN.contains(name) => (format!("{name}_outside"), "1'b1".to_owned()),
            None => ("1'b0".to_owned(), "1'b0".to_owned()),
        };
        let (high, driven): (Vec<_>, Vec<_>) = OUTPUTS.iter().rev().map(seen).unzip();
        let to_chips: Vec<_> = CHIP_OUTPUTS.iter().rev().map(|n| seen(n).0).collect();
        let others = ["edid_scl_outside", "edid_sda_outside", "pll_lock"];
        let inputs = INPUTS.iter().chain(&others).enumerate();
        let inputs: String = inputs
            .map(|(bit, name)| format!("wire {name} = inputs[{bit}];\n"))
            .collect();
        format!(
            "module bench (input wire {OSCILLATOR}, pll_clock, input wire [7:0] inputs,\n\
             output wire [{}:0] high, driven, output wire [{}:0] to_chips);\n\
             {inputs}{}\nassign high = {{{}}};\nassign driven = {{{}}};\n\
             assign to_chips = {{{}}};\nendmodule\n{}",
            OUTPUTS.len() - 1,
            CHIP_OUTPUTS.len() - 1,
            self.body,
            high.join(", "),
            driven.join(", "),
            to_chips.join(", "),
            self.modules
        )
    }
}
