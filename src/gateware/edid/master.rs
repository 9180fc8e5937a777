//! An I2C master that knows one transfer: start, 0x50 to write, the offset, start again, 0x50 to
//! read, 128 bytes, stop.
//!
//! A memory takes any eight clocks after the offset as data to store. So the master reads back
//! each one that it sends, and stops the clock at the first that is held low.

use super::EdidState;
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::synchronizer::Synchronizer;
use rust_hdl::prelude::*;

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Stage {
    Idle,
    Start,
    WriteAddress,
    Offset,
    Restart,
    ReadAddress,
    Data,
    Stop,
}

/// Clock: control. Latency: 11 us a bit, so 13 ms a transfer, and more if the memory stretches the
/// clock. Powers up idle, with both lines released.
#[derive(LogicBlock, Default)]
pub struct I2cMaster {
    pub clock: Signal<In, Clock>,
    pub microsecond: Signal<In, Bit>,
    /// Takes `offset`. It does nothing during a transfer.
    pub start: Signal<In, Bit>,
    pub offset: Signal<In, Bits<8>>,
    /// Low refuses a start, and ends a transfer within two bits.
    pub allowed: Signal<In, Bit>,
    pub scl_level: Signal<In, Bit>,
    pub sda_level: Signal<In, Bit>,
    pub scl_low: Signal<Out, Bit>,
    pub sda_low: Signal<Out, Bit>,
    pub state: Signal<Out, EdidState>,
    /// While high, `byte_read` is the one at `index`.
    pub has_byte: Signal<Out, Bit>,
    pub index: Signal<Out, Bits<7>>,
    pub byte_read: Signal<Out, Bits<8>>,
    scl: Settled<Synchronizer<Bit>>,
    sda: Settled<Synchronizer<Bit>>,
    pulls_scl: DFF<Bit>,
    pulls_sda: DFF<Bit>,
    stage: DFF<Stage>,
    /// The bit of a byte, 0 to 7, then 8 for its acknowledge. In a start, the clocks given so far.
    slot: DFF<Bits<4>>,
    /// Microseconds into a bit. SDA moves at 0, SCL is released at 4, and 5 lasts until SCL is
    /// high. The bit ends at 10, but a start pulls SDA low there and ends at 15.
    phase: DFF<Bits<4>>,
    /// Its top bit sets after 32.8 ms, when SCL counts as stuck.
    stretch_us: DFF<Bits<16>>,
    /// The offset going out, and then each byte coming in.
    shifted: DFF<Bits<8>>,
    count: DFF<Bits<7>>,
    /// From a start until the memory is known to be reading.
    may_be_writing: DFF<Bit>,
    aborting: DFF<Bit>,
    outcome: DFF<EdidState>,
    // What this bit is. They settle in its first microseconds, which keeps the logic shallow.
    is_start: DFF<Bit>,
    memory_drives: DFF<Bit>,
    ends_byte: DFF<Bit>,
    is_last_byte: DFF<Bit>,
    may_clear: DFF<Bit>,
    is_acknowledge: Signal<Local, Bit>,
    is_idle: Signal<Local, Bit>,
    sends_zero: Signal<Local, Bit>,
    /// SDA is low, and neither side should be pulling it.
    is_held: Signal<Local, Bit>,
    gives_way: Signal<Local, Bit>,
    with_new_bit: Signal<Local, Bits<8>>,
}

wakes_on!(I2cMaster: clock, microsecond, start, offset, allowed, scl_level, sda_level);

impl Logic for I2cMaster {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pulls_scl, pulls_sda, stage, slot, phase);
        dff_setup!(self, clock, stretch_us, shifted, count, may_be_writing);
        dff_setup!(self, clock, aborting, outcome, is_start, memory_drives);
        dff_setup!(self, clock, ends_byte, is_last_byte, may_clear);
        clock!(self, clock, scl, sda);
        self.scl.foreign.next = self.scl_level.val();
        self.sda.foreign.next = self.sda_level.val();
        self.is_idle.next = self.stage.q.val() == Stage::Idle;
        self.is_acknowledge.next = self.slot.q.val().get_bit(3);
        self.is_last_byte.d.next = self.count.q.val().all();
        self.is_start.d.next =
            (self.stage.q.val() == Stage::Start) | (self.stage.q.val() == Stage::Restart);
        self.memory_drives.d.next = self.is_acknowledge.val();
        self.sends_zero.next = false;
        match self.stage.q.val() {
            // 1010000, then 0 to write or 1 to read.
            Stage::WriteAddress => {
                self.sends_zero.next =
                    !self.is_acknowledge.val() & (self.slot.q.val() != 0) & (self.slot.q.val() != 2)
            }
            Stage::ReadAddress => {
                self.sends_zero.next = !self.is_acknowledge.val()
                    & (self.slot.q.val() != 0)
                    & (self.slot.q.val() != 2)
                    & (self.slot.q.val() != 7)
            }
            Stage::Offset => {
                self.sends_zero.next = !self.is_acknowledge.val() & !self.shifted.q.val().get_bit(7)
            }
            Stage::Data => {
                self.sends_zero.next = self.is_acknowledge.val() & !self.is_last_byte.q.val();
                self.memory_drives.d.next = !self.is_acknowledge.val();
            }
            Stage::Stop => self.sends_zero.next = true,
            _ => self.memory_drives.d.next = false,
        }
        if (self.stage.q.val() == Stage::ReadAddress) & self.is_acknowledge.val() {
            self.may_be_writing.d.next = false;
        }
        // A read that was cut short can leave the memory holding SDA. Nine clocks free it.
        self.may_clear.d.next = (self.stage.q.val() == Stage::Start)
            & !self.may_be_writing.q.val()
            & (self.slot.q.val() != 9);
        self.ends_byte.d.next = self.is_acknowledge.val() & (self.stage.q.val() != Stage::Start);
        self.is_held.next =
            !self.sda.synced.val() & !self.pulls_sda.q.val() & !self.memory_drives.q.val();
        // An abort waits out an acknowledge, which the memory would otherwise hold for ever.
        self.aborting.d.next = self.aborting.q.val() | !self.allowed.val();
        self.gives_way.next = self.aborting.q.val() & !self.ends_byte.q.val();
        self.with_new_bit.next = self.shifted.q.val() << 1;
        self.with_new_bit.next = self
            .with_new_bit
            .val()
            .replace_bit(0, self.sda.synced.val());

        if self.phase.q.val() != 5 {
            self.stretch_us.d.next = 0.into();
        } else if self.microsecond.val() {
            self.stretch_us.d.next = self.stretch_us.q.val() + 1;
        }
        if self.is_idle.val() {
            self.pulls_sda.d.next = false;
            self.slot.d.next = 0.into();
            self.count.d.next = 0.into();
            self.phase.d.next = 4.into();
            self.aborting.d.next = false;
            self.shifted.d.next = self.offset.val();
            if self.start.val() {
                self.outcome.d.next = EdidState::Refused;
                if self.allowed.val() {
                    self.stage.d.next = Stage::Start;
                }
            }
        } else if self.microsecond.val() {
            self.phase.d.next = self.phase.q.val() + 1;
            if self.phase.q.val() == 0 {
                self.pulls_sda.d.next = self.sends_zero.val();
            }
            if self.phase.q.val() == 4 {
                self.pulls_scl.d.next = false;
            }
            if (self.phase.q.val() == 5) & !self.scl.synced.val() {
                self.phase.d.next = 5.into();
                if self.stretch_us.q.val().get_bit(15) {
                    self.outcome.d.next = EdidState::SclStuck;
                    self.stage.d.next = Stage::Idle;
                }
            }
            if self.phase.q.val() == 15 {
                self.pulls_scl.d.next = true;
                self.slot.d.next = 0.into();
                self.stage.d.next = Stage::ReadAddress;
                if self.stage.q.val() == Stage::Start {
                    self.stage.d.next = Stage::WriteAddress;
                }
            }
            if self.phase.q.val() == 10 {
                if self.stage.q.val() == Stage::Stop {
                    self.stage.d.next = Stage::Idle;
                } else if self.gives_way.val() {
                    self.outcome.d.next = EdidState::Refused;
                    self.stage.d.next = Stage::Idle;
                } else if self.is_held.val() & !self.may_clear.q.val() {
                    self.outcome.d.next = EdidState::SdaStuck;
                    self.stage.d.next = Stage::Idle;
                } else if self.is_start.q.val() & self.sda.synced.val() {
                    self.pulls_sda.d.next = true;
                    self.may_be_writing.d.next = true;
                } else {
                    self.pulls_scl.d.next = true;
                    self.phase.d.next = 0.into();
                    self.slot.d.next = self.slot.q.val() + 1;
                    if self.ends_byte.q.val() {
                        self.slot.d.next = 0.into();
                        match self.stage.q.val() {
                            Stage::WriteAddress => self.stage.d.next = Stage::Offset,
                            Stage::Offset => self.stage.d.next = Stage::Restart,
                            _ => self.stage.d.next = Stage::Data,
                        }
                        if self.sda.synced.val() {
                            // No acknowledge: the memory's, or the master's own after the last byte.
                            self.stage.d.next = Stage::Stop;
                            self.outcome.d.next = EdidState::NoAnswer;
                            if self.stage.q.val() == Stage::Data {
                                self.outcome.d.next = EdidState::Done;
                            }
                        }
                    }
                }
                if self.stage.q.val() == Stage::Data {
                    if self.is_acknowledge.val() {
                        self.count.d.next = self.count.q.val() + 1;
                    }
                }
                if (self.stage.q.val() == Stage::Offset) | (self.stage.q.val() == Stage::Data) {
                    self.shifted.d.next = self.with_new_bit.val();
                }
            }
        }

        self.scl_low.next = self.pulls_scl.q.val();
        self.sda_low.next = self.pulls_sda.q.val();
        self.state.next = EdidState::Reading;
        if self.is_idle.val() {
            self.state.next = self.outcome.q.val();
        }
        self.has_byte.next = (self.stage.q.val() == Stage::Data) & self.is_acknowledge.val();
        self.index.next = self.count.q.val();
        self.byte_read.next = self.shifted.q.val();
    }
}
