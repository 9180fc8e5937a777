//! The power waits: cut for simulation, and checked by reading where a bitstream has a table.

use super::session::{PATIENCE, TO_VIDEO};
use crate::build::design::Design;
use crate::gateware::control::time_in;
use crate::gateware::table::Waits;
use crate::protocol::Power;
use anyhow::Result;
use lvds_jig_sim::panel::Span;
use std::time::Duration;

const SHORT_WAIT_MS: f64 = 0.1;

/// Scales each power wait that is long, with its limits, down to 0.1 ms, and the chips' lock time
/// in proportion. Says whether any power wait was long.
pub fn shorten_waits(design: &mut Design) -> bool {
    let mode = &mut design.mode;
    // Behind chips, video shows only with the first line, and the backlight has to wait for that.
    let blank_lines = mode.frame_total_lines - mode.panel.height + 1;
    let blank_ms = 1e3 * f64::from(blank_lines * mode.line_total_clocks) / mode.link_clock_hz();
    let has_chips = mode.output.figures().has_chips;
    let hidden_ms = if has_chips { blank_ms } else { 0.0 };
    let (power, backlight) = (&mut mode.panel.power, &mut mode.panel.backlight);
    let real_to_video_ms = power.supply_to_video_ms.typ;
    let waits = [
        (&mut power.off_ms, 0.0),
        (&mut power.supply_to_video_ms, 0.0),
        (&mut power.video_to_backlight_ms, hidden_ms),
        (&mut power.backlight_to_video_off_ms, 0.0),
        (&mut power.video_to_supply_off_ms, 0.0),
        (&mut backlight.supply_to_pwm_ms, 0.0),
        (&mut backlight.pwm_to_blon_ms, 0.0),
    ];
    let mut shortened = false;
    for (ms, extra_ms) in waits {
        let short_ms = SHORT_WAIT_MS + extra_ms;
        if ms.typ <= 10.0 * SHORT_WAIT_MS + extra_ms {
            continue;
        }
        // Room around the typical figure stays room, for the sequencer's margin of 0.01 ms.
        let room = |limit_ms: f64| {
            if limit_ms == ms.typ {
                0.0
            } else {
                SHORT_WAIT_MS / 2.0
            }
        };
        (ms.min, ms.max) = (short_ms - room(ms.min), short_ms + room(ms.max));
        ms.typ = short_ms;
        shortened = true;
    }
    let to_video_ms = power.supply_to_video_ms.typ;
    if to_video_ms < real_to_video_ms {
        let scale = to_video_ms / real_to_video_ms;
        let lock_us = mode.lock_time.mul_f64(scale).as_micros() as u64;
        mode.lock_time =
            Duration::from_micros(lock_us).min(Duration::from_secs_f64(to_video_ms / 1e3));
    }
    shortened
}

/// A wait in a bitstream's table, beside what the panel allows.
pub struct TableWait {
    pub name: &'static str,
    pub ms: f64,
    pub allowed_ms: Span,
}

impl TableWait {
    pub fn is_right(&self) -> bool {
        self.allowed_ms.contains(&self.ms)
    }
}

/// Holds a table's waits to what a run with the real ones would: the panel's limits, and no more
/// than a millisecond over the plan.
pub fn table_waits(found: Waits, design: &Design) -> Result<Vec<TableWait>> {
    use Power::*;
    let (limits, planned) = (super::limits(&design.mode), design.table()?.waits());
    let (power, lock) = (limits.power, limits.chip_lock_time.unwrap_or_default());
    // Each interval is spent in these of the sequencer's states.
    let intervals: [(_, &[Power], _); 10] = [
        ("Time off", &[Off], power.off_ms),
        ("Supply to video", TO_VIDEO, power.supply_to_video_ms),
        ("Chips' time to lock", &[Locking], lock.ms()..=f64::INFINITY),
        (
            "Video to backlight",
            &[VideoOn],
            power.video_to_backlight_ms,
        ),
        (
            "Inverter supply to PWM",
            &[InverterOn],
            power.supply_to_pwm_ms.clone(),
        ),
        ("PWM to BLON", &[PwmOn], power.pwm_to_blon_ms.clone()),
        ("BLON off to PWM off", &[BlonOff], power.pwm_to_blon_ms),
        ("PWM off to inverter off", &[PwmOff], power.supply_to_pwm_ms),
        (
            "Backlight to video off",
            &[InverterOff],
            power.backlight_to_video_off_ms,
        ),
        (
            "Video to supply off",
            &[VideoOff],
            power.video_to_supply_off_ms,
        ),
    ];
    let applying = intervals
        .into_iter()
        .filter(|(_, states, _)| **states != [Locking] || limits.chip_lock_time.is_some());
    let wait = |(name, states, span): (_, &[Power], Span)| {
        let ms = |waits: Waits| time_in(states, &waits).as_micros() as f64 / 1e3;
        TableWait {
            name,
            ms: ms(found),
            allowed_ms: *span.start()..=span.end().min(ms(planned) + PATIENCE.ms()),
        }
    };
    Ok(applying.map(wait).collect())
}
