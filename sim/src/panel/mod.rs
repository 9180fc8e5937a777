//! The virtual panel. It sees only pins, rebuilds the picture from them, and measures everything
//! that a panel file limits.

mod checks;
mod dimming;
mod frame;
mod limits;
mod lost_clock;
mod pixels;
mod power;
mod raster;
mod receiver;
mod report;
mod slots;
#[cfg(test)]
pub(crate) mod tests;

pub use checks::Check;
pub use frame::Frame;
pub use limits::{Limits, Planned, PowerLimits, Span, SyncLimit};
pub use report::{Report, Violation};
pub use slots::Mapping;

use crate::Time;
use crate::pins::Pins;
use dimming::DimmingMeter;
use lost_clock::ClockWatch;
use pixels::PixelGate;
use power::{PowerWatch, Video};
use raster::Raster;
use receiver::Receiver;

pub struct VirtualPanel {
    pub report: Report,
    receiver: Receiver,
    /// Only behind transmitter chips.
    gate: Option<PixelGate>,
    raster: Raster,
    clock: ClockWatch,
    power: PowerWatch,
    dimming: DimmingMeter,
}

impl VirtualPanel {
    pub fn new(limits: Limits) -> Self {
        Self {
            report: Report::new(&limits),
            receiver: Receiver::new(&limits),
            gate: limits.chip_lock_time.map(|_| PixelGate::new(&limits)),
            clock: ClockWatch::new(limits.power.longest_without_video_ms()[1]),
            power: PowerWatch::new(&limits),
            dimming: DimmingMeter::new(&limits),
            raster: Raster::new(limits),
        }
    }

    /// The pins are like this from `now` on. Repeating them lets the panel see time pass.
    pub fn observe(&mut self, now: Time, pins: Pins) {
        let frozen_at = self.receiver.frozen_at(now);
        let is_lost = self.clock.observe(now, pins, frozen_at, &mut self.report);
        self.report.clock_is_lost = self.clock.is_lost();
        if is_lost {
            self.receiver.ignore(pins);
        } else {
            self.receive(now, pins);
        }
        if let Some(gate) = self.gate.as_mut().filter(|_| !self.receiver.has_clock()) {
            gate.end(now);
        }
        let video = if is_lost {
            Video::Lost
        } else {
            let edge = self.gate.as_ref().map_or(now.into(), |gate| gate.edge);
            if self.has_video() {
                Video::On(edge)
            } else {
                Video::Off(edge)
            }
        };
        if !matches!(video, Video::On(_)) {
            self.raster.lose_video(&mut self.report);
        }
        self.power.observe(now, pins, video, &mut self.report);
        self.dimming.observe(now, pins, &mut self.report);
    }

    fn receive(&mut self, now: Time, pins: Pins) {
        let report = &mut self.report;
        match (self.receiver.observe(now, pins, report), &mut self.gate) {
            (Some(word), Some(gate)) => {
                gate.take_word(&word, |word| self.raster.take_word(word, report))
            }
            (Some(word), None) => self.raster.take_word(&word, report),
            (None, _) => {}
        }
    }

    /// The one thing that it is told and does not see. A PLL without its lock runs at any
    /// frequency, where a simulated one keeps its own, so that counts as a lost clock too.
    pub fn observe_lock(&mut self, now: Time, locked: bool) {
        self.clock.observe_lock(now, locked);
    }

    /// Decodes in this mapping from now on.
    pub fn select(&mut self, mapping: Mapping) {
        self.receiver.select(mapping);
    }

    pub fn has_video(&self) -> bool {
        self.receiver.has_clock() && self.gate.as_ref().is_none_or(PixelGate::has_video)
    }

    /// How many frames have had their first pixel since video started.
    pub fn frames_begun(&self) -> u32 {
        self.raster.frames_begun()
    }

    /// The line that it is receiving, from 0, once a frame has begun.
    pub fn line(&self) -> Option<u64> {
        self.report.line
    }

    /// The oldest whole frame not yet taken. The panel keeps only so many.
    pub fn take_frame(&mut self) -> Option<Frame> {
        self.raster.take_frame()
    }
}
