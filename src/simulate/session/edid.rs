//! Reading an EDID memory through the design's two pads.

use super::Session;
use crate::protocol::{Request, Status, reply::EDID_PART};
use crate::signal::Signal::EdidScl;
use anyhow::Result;
use lvds_jig_sim::eeprom::Eeprom;
use lvds_jig_sim::panel::Check;
use lvds_jig_sim::{Engine, Time};

const READING_TIME: Time = Time::from_micros(50_000);
/// Longer than a request with the longest reply.
const REPLY_TIME: Time = Time::from_micros(3000);

impl<E: Engine> Session<'_, E> {
    /// With the panel off. It does nothing where the design or its pin file has no EDID lines.
    pub(super) fn read_edid(&mut self) -> Result<()> {
        let has_lines = self.design.pinout.ball(EdidScl).is_some();
        if !has_lines || self.script.is_other_design || self.has_failed() {
            return Ok(());
        }
        let contents = Vec::from_iter((0..EDID_PART.len() as u8).map(|at| at.wrapping_mul(37)));
        self.simulator.edid_device = Some(Box::new(Eeprom::holding(&contents)));
        self.send(Request::ReadEdid { offset: 0 })?;
        self.advance("the EDID", REPLY_TIME)?;
        self.wait_for("the EDID", READING_TIME, |s| !s.simulator.i2c_is_busy())?;
        self.send(Request::EdidPart(0))?;
        self.simulator.run(REPLY_TIME)?;
        let read = Status::decode(&self.simulator.received()).and_then(|status| status.edid_bytes);
        let why = "the bytes that it read are not the memory's";
        let broken = (read != Some(contents)).then_some(("edid_sda", &why as _));
        let now = self.simulator.now();
        self.simulator.panel.report.rule(Check::Edid, now, broken);
        Ok(())
    }
}
