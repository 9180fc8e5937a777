//! The whole jig: one [`Tester`](tester::Tester), and an output's last stage behind it. Its ports
//! are the signals of that output's pin files.

mod direct;
mod tester;
mod transmitter;

pub use direct::DirectJig;
pub use tester::BoardPins;
pub use transmitter::TransmitterJig;

use super::table::Table;
use super::{JigOptions, emit};
use crate::mode::Mode;
use crate::output::Output;
use anyhow::Result;
use lvds_jig_bsp::pins::Pinout;
use lvds_jig_bsp::primitives::I2cPads;
use rust_hdl::prelude::*;

pub enum Jig {
    Direct(Box<DirectJig>),
    Transmitter(Box<TransmitterJig>),
}

impl Jig {
    /// Of the mode, only the output, the PLL's dividers and whether there are ten bits are built in.
    pub fn new(mode: &Mode, options: &JigOptions, pinout: &Pinout, table: &Table) -> Self {
        let tester = tester::Tester::new(table, options, mode);
        let edid = I2cPads::new(pinout.ball("edid_scl").is_some());
        match mode.output {
            Output::Direct => Self::Direct(Box::new(DirectJig::new(tester, edid, mode, pinout))),
            Output::Transmitter => {
                Self::Transmitter(Box::new(TransmitterJig::new(tester, edid, mode)))
            }
        }
    }

    /// Its top module is `jig`, and has no port for the `absent` signals.
    pub fn verilog(self, absent: &[&str]) -> Result<String> {
        let mut verilog = emit::to_verilog(self, "jig")?.replace("board$", "");
        for line in ["scl", "sda"] {
            verilog = verilog.replace(&format!("edid${line}"), &format!("edid_{line}"));
        }
        for link in ["odd", "even"] {
            verilog = verilog.replace(&format!("{link}_lane4$"), &format!("{link}_lane4_"));
            // The chips' inputs 23 to 26 have no pins of their own, so 27 cannot be in the bus.
            verilog = verilog.replace(&format!("{link}_d27"), &format!("\\{link}_d[27] "));
        }
        Ok(emit::without_ports(&verilog, "jig", absent))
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
