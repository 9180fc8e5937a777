//! The whole jig: one [`Tester`](tester::Tester), and an output's last stage behind it. Its ports
//! are the signals of that output's pin files.

mod direct;
mod tester;
mod transmitter;

pub use direct::DirectJig;
pub use tester::BoardPins;
pub use transmitter::TransmitterJig;

use super::table::Table;
use super::{Variant, emit};
use crate::output::Output;
use crate::signal::Signal::EdidScl;
use anyhow::Result;
use lvds_jig_bsp::primitives::I2cPads;
use lvds_jig_bsp::verilog::{replace, without_ports};
use rust_hdl::prelude::*;

pub enum Jig {
    Direct(Box<DirectJig>),
    Transmitter(Box<TransmitterJig>),
}

impl Jig {
    pub fn new(variant: &Variant, table: &Table) -> Self {
        let tester = tester::Tester::new(table, variant);
        let edid = I2cPads::new(variant.has(EdidScl));
        match variant.output {
            Output::Direct => Self::Direct(Box::new(DirectJig::new(tester, edid, variant))),
            Output::Transmitter => {
                Self::Transmitter(Box::new(TransmitterJig::new(tester, edid, variant)))
            }
        }
    }

    /// Its top module is `jig`, and has no port for an absent signal.
    pub fn verilog(variant: &Variant, table: &Table) -> Result<String> {
        let shared = [
            ("board$", ""),
            ("edid$scl", "edid_scl"),
            ("edid$sda", "edid_sda"),
        ];
        let own = match variant.output {
            Output::Direct => [("odd_lane4$", "odd_lane4_"), ("even_lane4$", "even_lane4_")],
            // The chips' inputs 23 to 26 have no pins of their own, so 27 cannot be in the bus.
            Output::Transmitter => [("odd_d27", "\\odd_d[27] "), ("even_d27", "\\even_d[27] ")],
        };
        let emitted = emit::to_verilog(Self::new(variant, table), "jig")?;
        let renamed = replace(&emitted, &[&shared[..], &own].concat())?;
        without_ports(&renamed, "jig", &variant.absent_signals)
    }
}

macro_rules! either {
    ($jig:expr, $top:ident => $call:expr) => {
        match $jig {
            Jig::Direct($top) => $call,
            Jig::Transmitter($top) => $call,
        }
    };
}

impl Logic for Jig {
    fn update(&mut self) {}
}

impl Block for Jig {
    fn connect_all(&mut self) {
        either!(self, top => top.connect_all())
    }

    fn update_all(&mut self) {
        either!(self, top => top.update_all())
    }

    fn has_changed(&self) -> bool {
        either!(self, top => top.has_changed())
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        either!(self, top => top.accept(name, probe))
    }
}
