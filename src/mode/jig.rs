//! What the jig asks of a mode, beyond the panel's ranges. Every command takes its verdict from
//! here, so that none refuses a mode that `plan` has shown.

use super::Mode;
use crate::gateware::control::LEAST_WAIT_RANGE_MS;
use crate::gateware::video::LEAST_FRAME_BLANK_CLOCKS;
use crate::panel::{Backlight, Figure, Load, Wait};
use anyhow::{Result, ensure};
use strum::VariantArray;

/// Decimal figures are not exact in binary.
const ROUNDING_MS: f64 = 1e-9;

impl Mode {
    /// Fails for a mode that only a design of the user's own can drive.
    pub(crate) fn for_jig(mut self) -> Result<Self> {
        let blank_clocks = self.line_total_clocks * (self.frame_total_lines - self.panel.height);
        ensure!(
            blank_clocks >= LEAST_FRAME_BLANK_CLOCKS,
            "vertical blanking lasts {blank_clocks} link clocks, and the jig needs \
             {LEAST_FRAME_BLANK_CLOCKS} to change patterns in; raise frame_total_lines"
        );
        for &wait in Wait::VARIANTS {
            check_range(wait, self.panel.power[wait])?;
        }
        check_pwm(&self.panel.backlight)?;
        self.check_time_to_lock()?;
        self.wait_for_first_line()?;
        Ok(self)
    }

    /// How long video can run unseen. Behind chips it shows only with the first line.
    pub(crate) fn unseen_video_ms(&self) -> f64 {
        if !self.output.figures().has_chips {
            return 0.0;
        }
        let blank_lines = self.frame_total_lines - self.panel.height + 1;
        1e3 * f64::from(blank_lines) / self.line_rate_hz()
    }

    fn check_time_to_lock(&self) -> Result<()> {
        let load = Load::of_panel(&self.panel, self.lock_time);
        let (most_ms, lock_ms) = (load.wait_ms.max, load.lock_ms);
        ensure!(
            load.has_time_to_lock(),
            "{} needs video within {most_ms} ms of its supply, and the {} output's chips may take \
             {lock_ms} ms to lock; check supply_to_video_ms, or use --output direct",
            self.panel.name,
            self.output
        );
        Ok(())
    }

    fn wait_for_first_line(&mut self) -> Result<()> {
        let wait = Wait::VideoToBacklight;
        let needed_ms = (self.unseen_video_ms() * 1e3).ceil() / 1e3;
        let most_ms = self.panel.power[wait].max;
        ensure!(
            has_room(needed_ms, most_ms),
            "{} is at most {most_ms} ms, and on the {} output the first line can take {needed_ms} \
             ms; raise its max, or use --output direct",
            wait.place(),
            self.output
        );
        self.panel.power.lengthen(wait, needed_ms);
        Ok(())
    }
}

fn has_room(least_ms: f64, most_ms: f64) -> bool {
    most_ms - least_ms + ROUNDING_MS >= LEAST_WAIT_RANGE_MS
}

fn check_range(wait: Wait, Figure { min, max, .. }: Figure) -> Result<()> {
    ensure!(
        has_room(min, max),
        "{} allows only {min} to {max} ms, and the jig needs a range of {LEAST_WAIT_RANGE_MS} ms to \
         stay inside it; widen the range, or give one number, which is a least time",
        wait.place()
    );
    Ok(())
}

fn check_pwm(backlight: &Backlight) -> Result<()> {
    let (allowed_hz, driven_hz) = (backlight.pwm_hz, backlight.driven_pwm_hz());
    ensure!(
        allowed_hz.is_lone() || allowed_hz.contains(driven_hz),
        "`pwm_hz` under [backlight] allows only {allowed_hz} Hz, and the jig's period is whole \
         microseconds, which gives {driven_hz:.0} Hz; widen the range, or give one number"
    );
    Ok(())
}
