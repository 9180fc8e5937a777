//! What a panel asks once its clock is lost: no waits, but everything off soon.

use super::{Check, Report};
use crate::Time;
use crate::pins::{self, ALL_LEGS, BLON, DIMMING, INVERTER_ENABLE, PANEL_ENABLE, Pins};

/// LOCK may be low for less than this without consequence, if the design carries on.
const LOCK_GLITCH: Time = Time::from_micros(50);
const BACKLIGHT: u64 = INVERTER_ENABLE | BLON | DIMMING;

pub struct ClockWatch {
    deadline: Time,
    /// When LOCK last fell, and when it rose again.
    unlocked: Option<(Time, Option<Time>)>,
    /// From the loss until the supply is off.
    lost_at: Option<Time>,
    was: Pins,
}

impl ClockWatch {
    pub fn new(deadline_ms: f64) -> Self {
        Self {
            deadline: Time::from_seconds(deadline_ms / 1e3),
            unlocked: None,
            lost_at: None,
            was: Pins::default(),
        }
    }

    pub fn is_lost(&self) -> bool {
        self.lost_at.is_some()
    }

    pub fn observe_lock(&mut self, now: Time, locked: bool) {
        self.unlocked = match (self.unlocked, locked) {
            (Some((_, None)), _) if !self.was.any_high(PANEL_ENABLE) && locked => None,
            (Some((fell, None)), true) => Some((fell, Some(now))),
            (None | Some((_, Some(_))), false) => Some((now, None)),
            (unchanged, _) => unchanged,
        };
    }

    /// `frozen_at` is when the clock pair last moved, if it has stopped with its legs driven.
    /// Says whether the clock was lost before this moment's pins.
    pub fn observe(
        &mut self,
        now: Time,
        pins: Pins,
        frozen_at: Option<Time>,
        report: &mut Report,
    ) -> bool {
        let was = std::mem::replace(&mut self.was, pins);
        if !was.any_high(PANEL_ENABLE) {
            return false;
        }
        if self.lost_at.is_none() {
            let steps_down = was.high & !pins.high & (BLON | INVERTER_ENABLE | PANEL_ENABLE) != 0
                || was.any_high(ALL_LEGS) && !pins.any_high(ALL_LEGS);
            let unlocked_at = self.unlocked.and_then(|(fell, rose)| {
                let rose = rose.unwrap_or(now);
                let counts = rose - fell > LOCK_GLITCH || steps_down && now - rose < LOCK_GLITCH;
                counts.then_some(fell)
            });
            self.lost_at = frozen_at.or(unlocked_at);
            let why = match frozen_at {
                Some(_) => "the clock stopped on a powered panel",
                None => "the PLL lost its lock on a powered panel",
            };
            let broken = self.lost_at.map(|_| ("odd_clock", &why as _));
            report.rule(Check::ClockLost, self.lost_at.unwrap_or(now), broken);
        }
        let Some(lost_at) = self.lost_at else {
            return false;
        };
        // The PWM may rest low, so only the inverter's supply tells that the backlight is off.
        for (check, rails) in [
            (Check::LostClockToBacklightOff, BACKLIGHT),
            (Check::LostClockToSupplyOff, PANEL_ENABLE),
        ] {
            let is_late = now - lost_at > self.deadline;
            if was.any_high(rails) && (is_late || !pins.any_high(rails)) {
                let pin = pins::name(was.high & rails);
                report.measure(check, (now - lost_at).ms(), now, pin);
            }
        }
        if !pins.any_high(PANEL_ENABLE) {
            self.lost_at = None;
            self.unlocked = self.unlocked.filter(|(_, rose)| rose.is_none());
        }
        true
    }
}
