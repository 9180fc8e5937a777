//! The direct output: each pair is two FPGA pins and five resistors.

mod budget;
pub mod drawing;
mod network;
pub mod report;
#[cfg(test)]
mod tests;

use super::harness::Harness;
use super::wire::{Circuit, Destination};
use super::{Jig, Remarks, Stage};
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
pub struct Direct {
    network: Network,
    timing: Budget,
}

pub(super) fn design(jig: Jig, remarks: &mut Remarks) -> Result<(Harness, Stage)> {
    let legs = Pair::all()
        .filter(|pair| jig.uses(*pair))
        .flat_map(Pair::legs);
    let wires = legs.map(|leg| jig.wire(leg, Circuit::Network, Destination::Panel));
    let harness = Harness::new(jig, wires.collect(), remarks);
    let network = Network::solve(&jig.mode.panel.input, remarks)?;
    let timing = Budget::new(jig.mode, &network, &harness, remarks);
    let stage = Direct { network, timing };
    Ok((harness, Stage::Direct(Box::new(stage))))
}
