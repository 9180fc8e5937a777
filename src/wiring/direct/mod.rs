//! The direct output: each pair is two FPGA pins and five resistors.

mod budget;
mod drawing;
mod network;
mod report;
#[cfg(test)]
mod tests;

use super::harness::Harness;
use super::svg::Canvas;
use super::wire::{Circuit, Destination};
use super::{Jig, Remarks, Stage, Wiring};
use crate::signal::Pair;
use anyhow::Result;
use budget::Budget;
use network::Network;
use serde::Serialize;

const RULES: [&str; 1] = [
    "Put each network at the board's connector, and run 100 ohm twisted pairs of one length from \
     there.",
];

#[derive(Serialize)]
struct Direct {
    network: Network,
    timing: Budget,
}

pub(super) fn design(jig: Jig, remarks: &mut Remarks) -> Result<(Harness, Box<dyn Stage>)> {
    let legs = Pair::all()
        .filter(|pair| jig.uses(*pair))
        .flat_map(Pair::legs);
    let wires = legs.map(|leg| jig.wire(leg, Circuit::Network, Destination::Panel));
    let harness = Harness::new(jig, wires.collect(), remarks);
    let stage = Direct {
        network: Network::solve(&jig.mode.panel.input, remarks)?,
        timing: Budget::new(jig.mode, remarks),
    };
    Ok((harness, Box::new(stage)))
}

impl Stage for Direct {
    fn json(&self) -> serde_json::Value {
        serde_json::json!(self)
    }

    fn report(&self, wiring: &Wiring) -> Vec<String> {
        report::blocks(self, wiring)
    }

    fn draw(&self, canvas: &mut Canvas, top: i32, wiring: &Wiring) -> i32 {
        drawing::draw(canvas, top, self, wiring)
    }
}
