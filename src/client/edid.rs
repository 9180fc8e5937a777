//! Reading a panel's EDID through the jig.

use super::Client;
use crate::failure::Failed;
use crate::protocol::{EdidState, Request, reply::EDID_PART};
use anyhow::{Result, ensure};
use std::thread;
use std::time::{Duration, Instant};

const BLOCK_BYTES: usize = 128;
/// The first block's count of further blocks. Address 0x50 alone reaches only one of them.
const EXTENSION_COUNT_AT: usize = 126;
const POLL_PAUSE: Duration = Duration::from_millis(15);

pub fn has_right_checksum(edid: &[u8]) -> bool {
    let first_block = edid.iter().take(BLOCK_BYTES);
    first_block.fold(0, |sum: u8, byte| sum.wrapping_add(*byte)) == 0
}

impl Client {
    /// The memory's first block, and its second if the first says that there is one.
    ///
    /// It powers the panel down first. A block may have a wrong checksum, but is then known to be
    /// what the memory holds.
    pub fn read_edid(&mut self, progress: &dyn Fn(&str)) -> Result<Vec<u8>> {
        let status = self.status()?;
        ensure!(
            status.built_for.has_edid_lines,
            "the running jig has no EDID lines: its pin file lacks `edid_scl` and `edid_sda`, or \
             an earlier release built it; run `lvds-jig flash`, with any --panel"
        );
        if !status.is_off() {
            progress("Powering the panel down, because its EDID is read only with the supply off");
            self.power_off()?;
        }
        let mut edid = self.read_steady_block(0)?;
        if has_right_checksum(&edid) && edid[EXTENSION_COUNT_AT] > 0 {
            edid.extend(self.read_steady_block(BLOCK_BYTES as u8)?);
        }
        Ok(edid)
    }

    /// A second reading tells a memory that holds a wrong checksum from a noisy bus.
    fn read_steady_block(&mut self, offset: u8) -> Result<Vec<u8>> {
        let first = self.read_block(offset)?;
        if has_right_checksum(&first) {
            return Ok(first);
        }
        let second = self.read_block(offset)?;
        let noisy = "the EDID's checksum is wrong, and two readings differ, so the bus is noisy; \
            shorten the wires, and check the pull-ups and the ground wire";
        ensure!(
            second == first || has_right_checksum(&second),
            Failed(noisy.into())
        );
        Ok(second)
    }

    fn read_block(&mut self, offset: u8) -> Result<Vec<u8>> {
        let began = Instant::now();
        let mut state = self.ask(Request::ReadEdid { offset })?.edid;
        while state == EdidState::Reading && began.elapsed() < self.patience.power_step {
            thread::sleep(POLL_PAUSE);
            state = self.status()?.edid;
        }
        check(state)?;
        let mut block = Vec::new();
        for part in 0..BLOCK_BYTES / EDID_PART.len() {
            let status = self.ask(Request::EdidPart(part as u8))?;
            check(status.edid)?;
            block.extend(status.edid_bytes.into_iter().flatten());
        }
        Ok(block)
    }
}

fn check(state: EdidState) -> Result<()> {
    let cause = match state {
        EdidState::Done => return Ok(()),
        EdidState::NoAnswer => {
            "no answer from an EDID memory at I2C address 0x50. Check that the memory's own supply \
             pin has 3.3 V, and that SCL and SDA are not swapped; `lvds-jig wiring` shows the \
             wires. Many monitor and TV panels have no such memory: use `lvds-jig panels`, or \
             their data sheet"
        }
        EdidState::SclStuck => {
            "the clock line, SCL, is stuck low. Check its pull-up to 3.3 V, the memory's supply, \
             and for a short to ground; `lvds-jig wiring` shows the wires"
        }
        EdidState::SdaStuck => {
            "the data line, SDA, is stuck low. Check its pull-up to 3.3 V, the memory's supply, \
             and for a short to ground or to SCL; then unplug USB for a moment, which resets the \
             memory"
        }
        EdidState::Refused => {
            "the panel was switched on during the reading, which needs its supply off; leave the \
             button alone, and try again"
        }
        EdidState::Reading => {
            "the reading does not finish, because the memory keeps stretching the clock; raise \
             --step-timeout-s, or check the pull-up on SCL"
        }
        EdidState::NothingRead => {
            "the jig restarted during the reading; check the board's USB supply, and try again"
        }
    };
    Err(Failed(cause.into()).into())
}
