//! How long the sequencer stays in each state.

use crate::gateware::table::Waits;
use crate::panel::{Figure, Panel, Wait};
use crate::protocol::Power;
use std::time::Duration;

/// Keeps a wait clear of its least. It covers the way from here to the pins, which at the slowest
/// link clock takes some 3 us, and the tick that a wait starts in.
const MARGIN_MS: f64 = 0.01;
/// After a lost clock, the time to notice that and to put the backlight out counts too.
const MARGIN_BELOW_MOST_MS: f64 = 0.02;
/// The narrowest range that a wait is sure to stay inside.
pub const LEAST_WAIT_RANGE_MS: f64 = MARGIN_MS + MARGIN_BELOW_MOST_MS;

/// The steps that a panel sees, in the order of [`Power`], and the wait that each lasts.
pub const STEPS: [(Power, Option<Wait>); 10] = [
    (Power::Off, Some(Wait::Off)),
    (Power::SupplyOn, Some(Wait::SupplyToVideo)),
    (Power::VideoOn, Some(Wait::VideoToBacklight)),
    (Power::InverterOn, Some(Wait::SupplyToPwm)),
    (Power::PwmOn, Some(Wait::PwmToBlon)),
    (Power::On, None),
    (Power::BlonOff, Some(Wait::PwmToBlon)),
    (Power::PwmOff, Some(Wait::SupplyToPwm)),
    (Power::InverterOff, Some(Wait::BacklightToVideoOff)),
    (Power::VideoOff, Some(Wait::VideoToSupplyOff)),
];

fn sequence_waits(panel: &Panel) -> [Duration; 10] {
    let padded = |ms: Figure| {
        let padded_ms = (ms.typ + MARGIN_MS)
            .min(ms.max - MARGIN_BELOW_MOST_MS)
            .max(ms.min + MARGIN_MS);
        Duration::from_micros((padded_ms * 1e3).round() as u64)
    };
    STEPS.map(|(_, wait)| {
        padded(wait.map_or(Figure::at_least(0.0), |wait| panel.power.driven(wait)))
    })
}

/// The last stage locks at the end of the wait for video, so that the supply has risen first.
pub fn state_waits(panel: &Panel, lock_time: Duration) -> Waits {
    let mut waits = [lock_time; 11];
    waits[..10].copy_from_slice(&sequence_waits(panel));
    waits[Power::SupplyOn as usize] = waits[Power::SupplyOn as usize].saturating_sub(lock_time);
    waits
}

pub fn time_in(states: &[Power], waits: &Waits) -> Duration {
    states.iter().map(|state| waits[*state as usize]).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn real_waits_keep_clear_of_their_limits() {
        let mut panel = Panel::load("V260B1-L07").unwrap();
        let waits_us = sequence_waits(&panel).map(|wait| wait.as_micros());
        let expected_ms = [1000, 25, 500, 150, 320, 0, 320, 150, 150, 25];
        assert_eq!(waits_us, expected_ms.map(|ms| ms * 1000 + 10));
        panel.power[Wait::VideoToSupplyOff].typ = 50.0;
        assert_eq!(sequence_waits(&panel)[9].as_micros(), 49_980);
    }

    #[test]
    fn the_lock_time_comes_out_of_the_wait_for_video() {
        let panel = Panel::load("V260B1-L07").unwrap();
        for (lock_ms, before_us) in [(10, 15_010), (30, 0)] {
            let waits = state_waits(&panel, Duration::from_millis(lock_ms));
            assert_eq!(
                (waits[1].as_micros(), waits[10].as_millis()),
                (before_us, lock_ms.into())
            );
        }
    }
}
