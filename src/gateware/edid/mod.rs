//! Reads a panel's EDID over I2C, on the control clock. It can do nothing else on that bus.

mod master;
#[cfg(test)]
mod proof_tests;
#[cfg(test)]
mod tests;

use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::slices::Slices;
use crate::protocol::EdidState;
use lvds_jig_bsp::primitives::BlockRam;
use master::I2cMaster;
use rust_hdl::prelude::*;

/// Reads 128 bytes from the memory at address 0x50, and keeps them in a block RAM.
///
/// Clock: control. Latency: 13 ms a read, and a cycle from `address` to `data`. Powers up with
/// nothing read and both lines released.
#[derive(LogicBlock, Default)]
pub struct EdidReader {
    pub clock: Signal<In, Clock>,
    pub microsecond: Signal<In, Bit>,
    /// Reads from `offset` on. It does nothing during a read.
    pub start: Signal<In, Bit>,
    pub offset: Signal<In, Bits<8>>,
    /// Low refuses a start, and ends a read within two bits.
    pub allowed: Signal<In, Bit>,
    /// The lines, asynchronous.
    pub scl_level: Signal<In, Bit>,
    pub sda_level: Signal<In, Bit>,
    pub scl_low: Signal<Out, Bit>,
    pub sda_low: Signal<Out, Bit>,
    /// An [`EdidState`].
    pub state: Signal<Out, Bits<3>>,
    pub address: Signal<In, Bits<7>>,
    /// Holds the memory's bytes only while the state is `Done`.
    pub data: Signal<Out, Bits<8>>,
    master: Settled<I2cMaster>,
    bytes: BlockRam,
}

wakes_on!(EdidReader: clock, microsecond, start, offset, allowed, scl_level, sda_level, address);

impl Logic for EdidReader {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, master);
        self.master.microsecond.next = self.microsecond.val();
        self.master.start.next = self.start.val();
        self.master.offset.next = self.offset.val();
        self.master.allowed.next = self.allowed.val();
        self.master.scl_level.next = self.scl_level.val();
        self.master.sda_level.next = self.sda_level.val();
        self.scl_low.next = self.master.scl_low.val();
        self.sda_low.next = self.master.sda_low.val();
        self.state.next = self.master.state.val().into();

        self.bytes.write_clock.next = self.clock.val();
        self.bytes.write.next = self.master.has_byte.val();
        self.bytes.write_address.next = bit_cast::<8, 7>(self.master.index.val());
        self.bytes.write_data.next = bit_cast::<16, 8>(self.master.byte_read.val());
        self.bytes.read_clock.next = self.clock.val();
        self.bytes.read_address.next = bit_cast::<8, 7>(self.address.val());
        self.data.next = self.bytes.read_data.val().get_bits::<8>(0);
    }
}
