//! The power waits: cut for simulation, and checked by reading where a bitstream has a table.

use super::limits::allowed_ms;
use super::session::{PATIENCE, TO_VIDEO};
use crate::build::design::Design;
use crate::gateware::control::{STEPS, time_in};
use crate::gateware::table::Waits;
use crate::panel::Wait;
use crate::protocol::Power;
use anyhow::Result;
use lvds_jig_sim::panel::Span;
use std::time::Duration;
use strum::VariantArray;

const SHORT_WAIT_MS: f64 = 0.1;

/// Scales each power wait that is long, with its limits, down to 0.1 ms, and the chips' lock time
/// in proportion. Says whether any power wait was long.
pub fn shorten_waits(design: &mut Design) -> bool {
    let mode = &mut design.mode;
    let unseen_video_ms = mode.unseen_video_ms();
    let power = &mut mode.panel.power;
    let real_to_video_ms = power[Wait::SupplyToVideo].typ;
    let mut shortened = false;
    for &wait in Wait::VARIANTS {
        let ms = power.driven(wait);
        let extra_ms = match wait {
            Wait::VideoToBacklight => unseen_video_ms,
            _ => 0.0,
        };
        if ms.typ <= 10.0 * SHORT_WAIT_MS + extra_ms {
            continue;
        }
        // Room around the typical figure stays room, for the sequencer's margins.
        let shorten = |limit_ms: f64| match limit_ms - ms.typ {
            room_ms if room_ms == 0.0 || room_ms.is_infinite() => SHORT_WAIT_MS + room_ms,
            room_ms => SHORT_WAIT_MS + (SHORT_WAIT_MS / 2.0).copysign(room_ms),
        };
        power.state(wait, ms.map(|limit_ms| shorten(limit_ms) + extra_ms));
        shortened = true;
    }
    let to_video_ms = power[Wait::SupplyToVideo].typ;
    if to_video_ms < real_to_video_ms {
        let scale = to_video_ms / real_to_video_ms;
        let lock_us = mode.lock_time.mul_f64(scale).as_micros() as u64;
        // It must end before the wait can, whatever room that has.
        let most = Duration::from_secs_f64(to_video_ms / 2.0 / 1e3);
        mode.lock_time = Duration::from_micros(lock_us).min(most);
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

/// A warning for each wait of a table that the panel allows, but the jig's own hardware may not.
pub fn short_for_hardware(found: Waits, design: &Design) -> Vec<String> {
    let power = &design.mode.panel.power;
    let lengthened = |&(state, wait): &(Power, Option<Wait>)| {
        let (wait, ms) = (wait?, found[state as usize].as_secs_f64() * 1e3);
        let planned_ms = power.driven(wait).typ;
        // The way down has the same waits, but no supply rises then.
        let is_on_way_up = (state as usize) < Power::On as usize;
        (is_on_way_up && (power[wait].typ..planned_ms).contains(&ms)).then(|| {
            format!(
                "the bitstream waits {ms:.3} ms for {}, which the panel allows, but this board and \
                 output need {planned_ms} ms; build it again",
                wait.place()
            )
        })
    };
    STEPS.iter().filter_map(lengthened).collect()
}

/// Holds a table's waits to what a run with the real ones would: the panel's limits, and no more
/// than a millisecond over the plan.
pub fn table_waits(found: Waits, design: &Design) -> Result<Vec<TableWait>> {
    let (mode, planned) = (&design.mode, design.table()?.waits());
    let mut rows = Vec::new();
    let mut add = |name, states: &[Power], span: Span| {
        let ms = |waits: Waits| time_in(states, &waits).as_micros() as f64 / 1e3;
        rows.push(TableWait {
            name,
            ms: ms(found),
            allowed_ms: *span.start()..=span.end().min(ms(planned) + PATIENCE.ms()),
        });
    };
    for (state, wait) in STEPS {
        let Some(wait) = wait else { continue };
        let span = allowed_ms(&mode.panel, wait);
        match state {
            Power::SupplyOn => {
                add(wait.title(), TO_VIDEO, span);
                if let Some(lock) = super::limits(mode).chip_lock_time {
                    add(
                        "Chips' time to lock",
                        &[Power::Locking],
                        lock.ms()..=f64::INFINITY,
                    );
                }
            }
            Power::BlonOff => add("BLON off to PWM off", &[state], span),
            Power::PwmOff => add("PWM off to inverter off", &[state], span),
            _ => add(wait.title(), &[state], span),
        }
    }
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::build::boards;
    use crate::jig_tests::mini::Mini;
    use crate::output::Output;
    use crate::wiring::allow_for_adapter;

    #[test]
    fn a_table_from_before_the_adapters_wait_passes_with_a_warning() {
        let earlier = Mini {
            output: Output::Transmitter,
            ..Mini::DUAL
        }
        .design("bars");
        let mode = allow_for_adapter(earlier.mode.clone(), &boards::named("cu-v2").unwrap());
        let mut design = Design {
            mode,
            ..earlier.clone()
        };
        for (built, wait_us, warnings) in [(&earlier, 10, 1), (&design, 65_010, 0)] {
            let waits = built.table().unwrap().waits();
            assert_eq!(waits[Power::InverterOn as usize].as_micros(), wait_us);
            let rows = table_waits(waits, &design).unwrap();
            assert!(rows.iter().all(TableWait::is_right));
            assert_eq!(short_for_hardware(waits, &design).len(), warnings);
        }
        assert!(shorten_waits(&mut design));
        let waits = design.table().unwrap().waits();
        assert_eq!(waits[Power::InverterOn as usize].as_micros(), 110);
    }
}
