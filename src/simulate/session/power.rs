//! Powering up, and the faults that must power down.

use super::{IDLE_PLL, PATIENCE, SLICE, Session, TO_BLON, TO_OFF, TO_VIDEO};
use crate::protocol::Power;
use crate::protocol::Request;
use anyhow::Result;
use lvds_jig_bsp::Hertz;
use lvds_jig_sim::pins::{BLON, PANEL_ENABLE};
use lvds_jig_sim::{Engine, Time};
use std::ops::Range;

/// The most that the iCE40's PLL takes to lock.
const PLL_LOCK_TIME: Time = Time::from_micros(50);
const SUPPLY: &str = "the panel's supply";

impl<E: Engine> Session<'_, E> {
    /// Each of ERR, a request and a lost clock shuts the panel down. It starts lit.
    pub(super) fn inject_faults(&mut self, serial_clock: Hertz) -> Result<()> {
        let to_off = self.time_in(TO_OFF);
        if self.design.mode.panel.backlight.watch_err {
            self.simulator.inputs.inverter_err = true;
            self.wait_for_pin(BLON, false, "BLON to fall after ERR", Time(0))?;
            self.wait_for_pin(PANEL_ENABLE, false, "shutdown after ERR", to_off)?;
            self.simulator.inputs.inverter_err = false;
            // ERR has taken the whole way down, so the request need not wait for the backlight.
            self.power_on_again(serial_clock)?;
        }
        self.send(Request::Power(false))?;
        self.wait_for_pin(PANEL_ENABLE, false, "shutdown", to_off)?;

        self.power_on_again(serial_clock)?;
        self.wait_for_pin(BLON, true, "BLON", self.time_in(TO_BLON))?;
        if self.has_failed() {
            return Ok(());
        }
        self.simulator.panel.report.allow_lost_clock();
        self.simulator.pll_half_period = None;
        // The panel reports a late shutdown long before this is over.
        let due_in = to_off + Time::from_micros(50_000);
        self.wait_for_pin(PANEL_ENABLE, false, "shutdown after a lost clock", due_in)
    }

    /// From the moment that the supply has gone off, to video.
    fn power_on_again(&mut self, serial_clock: Hertz) -> Result<()> {
        let due_at = self.simulator.now() + self.time_in(&[Power::Off]);
        for request in [Request::ClearFault, Request::Power(true)] {
            self.send(request)?;
        }
        self.idle_until(due_at - PATIENCE, serial_clock)?;
        self.wait_for_pin(PANEL_ENABLE, true, SUPPLY, due_at - self.simulator.now())?;
        let frame = Time::from_seconds(1.0 / self.design.mode.refresh_hz());
        let due_in = self.time_in(TO_VIDEO) + frame;
        self.wait_for("video", due_in, |s| s.simulator.panel.has_video())
    }

    pub(super) fn debounce(&self) -> Time {
        self.design.options.debounce.into()
    }

    /// When the button is down. A press counts only once the jig has seen its clock run.
    pub(super) fn press(&self) -> Range<Time> {
        let start = PLL_LOCK_TIME + SLICE + SLICE;
        let length = Time::from(self.design.options.debounce.mul_f64(1.05)) + SLICE;
        start..start + length
    }

    pub(super) fn press_button(&mut self, serial_clock: Hertz) -> Result<()> {
        let (press, time_off) = (self.press(), self.time_in(&[Power::Off]));
        let is_pressed = !self.design.options.auto_start;
        let due_at = time_off.max(if is_pressed {
            press.end + self.debounce()
        } else {
            Time(0)
        });
        let full_speed_at = if self.script.is_other_design {
            time_off
        } else {
            due_at
        } - PATIENCE;
        self.simulator.run(PLL_LOCK_TIME)?;
        if is_pressed {
            for (until, button_n) in [(press.start, true), (press.end, false)] {
                self.simulator.inputs.button_n = button_n;
                self.idle_until(until.min(full_speed_at), serial_clock)?;
                self.run_until(until)?;
            }
            self.simulator.inputs.button_n = true;
        }
        self.idle_until(full_speed_at, serial_clock)?;
        self.wait_for_pin(PANEL_ENABLE, true, SUPPLY, due_at - self.simulator.now())
    }

    /// Leaves the PLL at its full speed.
    fn idle_until(&mut self, until: Time, serial_clock: Hertz) -> Result<()> {
        if self.script.idle_pll {
            self.simulator.lock_pll(IDLE_PLL.0);
            self.run_until(until)?;
        }
        self.simulator.lock_pll(serial_clock.0);
        Ok(())
    }

    fn run_until(&mut self, until: Time) -> Result<()> {
        while self.simulator.now() < until && !self.has_failed() {
            self.advance(SUPPLY, SLICE.min(until - self.simulator.now()))?;
        }
        Ok(())
    }
}
