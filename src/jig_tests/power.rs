//! The jig at its pins while things happen to it: the button, faults and clock glitches.

use super::live::*;
use super::mini::Mini;
use crate::Mapping;
use crate::output::Output;
use crate::patterns::{PatternId, Scene};
use crate::protocol::{Outcome, Power, Request};
use lvds_jig_sim::Time;
use lvds_jig_sim::panel::Check;
use lvds_jig_sim::pins::*;

#[test]
fn stays_dark_until_asked() {
    let mut live = Live::new(Mini::SINGLE, "white");
    live.run(200);
    assert!(!live.is_high(TO_PANEL | POWER_LED | FAULT_LED) && live.is_high(LOCK_LED));
    // The unused pairs are driven low, so that no pull-up can hold them high.
    assert_eq!(
        live.simulator.pins().driven & ALL_LEGS,
        link_legs(1, 4) | LANE_4_LEGS
    );
}

#[test]
fn the_button_powers_on_steps_through_every_pattern_and_powers_off() {
    let through_chips = Mini {
        output: Output::Transmitter,
        ..Mini::DUAL
    };
    let mut live = Live::lit(through_chips, "bars");
    assert!(live.is_high(POWER_LED));
    for pattern in PatternId::all_for(Mapping::Vesa24).chain([PatternId::BARS]) {
        let leds = live.simulator.pins().high >> (FIRST_LED + 3);
        assert_eq!(leds, u64::from(pattern.number()));
        live.assert_showing(Scene::at_start(pattern));
        live.press(8);
    }
    live.press(60);
    live.until(PANEL_ENABLE, false);
    assert_eq!(
        live.simulator.pins().high >> (FIRST_LED + 3),
        1,
        "a long press is no step"
    );
    live.press(8);
    live.until(BLON, true);
    assert_eq!(live.tripped(), []);
}

#[test]
fn a_pattern_changes_only_between_frames() {
    // The least blanking that a jig can be built with.
    let tight = Mini {
        width: 30,
        line_total: 16,
        frame_total: 10,
        ..Mini::DUAL
    };
    assert!(
        Mini {
            width: 28,
            line_total: 15,
            ..tight
        }
        .planned()
        .is_err()
    );
    let (mut live, mut rng) = (Live::lit(tight, "bars"), fastrand::Rng::with_seed(7));
    live.frames();
    for old_and_new in Vec::from_iter(PatternId::all_for(Mapping::Vesa24)).windows(2) {
        live.simulator
            .run(Time::from_nanos(rng.u64(..2000)))
            .unwrap();
        live.press(8);
        for frame in live.frames() {
            assert!(
                old_and_new
                    .iter()
                    .any(|either| live.shows(&frame, Scene::at_start(*either)))
            );
        }
    }
}

#[test]
fn a_stop_at_any_moment_keeps_every_interval() {
    for start_us in (0..110).step_by(9) {
        let mut live = Live::new(Mini::SINGLE.slow(), "white");
        live.run(25);
        live.tell(Request::Power(true));
        live.run(start_us);
        live.tell(Request::Power(false));
        live.until(PANEL_ENABLE, false);
        live.run(60);
        assert!(!live.is_high(TO_PANEL));
        assert_eq!(live.tripped(), [], "stopped after {start_us} us");
    }
}

#[test]
fn a_fault_shuts_down_in_order_and_stays_until_cleared() {
    for is_inverter in [true, false] {
        let mut live = Live::lit(Mini::DUAL.slow(), "white");
        live.simulator.inputs = Inputs {
            inverter_err: is_inverter,
            pll_lock: is_inverter,
            ..Inputs::default()
        };
        live.run(25);
        live.simulator.inputs = Inputs {
            pll_lock: true,
            ..Inputs::default()
        };
        live.until(PANEL_ENABLE, false);
        let status = live.ask(Request::Power(true));
        assert_eq!(
            (status.outcome, status.power),
            (Outcome::Faulted, Power::Off)
        );
        assert_eq!(
            (status.inverter_fault, status.clock_fault),
            (is_inverter, !is_inverter)
        );
        assert!(live.is_high(FAULT_LED) && !live.is_high(TO_PANEL));

        if is_inverter {
            live.press(8)
        } else {
            live.tell(Request::ClearFault)
        }
        live.run(100);
        assert!(
            !live.is_high(FAULT_LED | TO_PANEL),
            "clearing a fault must not power the panel"
        );
        live.press(8);
        live.until(BLON, true);
        let lost = (!is_inverter).then_some(Check::ClockLost);
        assert_eq!(live.tripped(), lost.as_slice());
    }
}

#[test]
fn err_is_ignored_where_the_panel_has_none() {
    let mut live = Live::lit(
        Mini {
            tables: "[backlight]\nkind = 'none'",
            ..Mini::SINGLE
        },
        "white",
    );
    live.simulator.inputs.inverter_err = true;
    live.run(100);
    assert!(live.is_high(BLON) && !live.is_high(FAULT_LED));
}

#[test]
fn a_clock_that_stops_dead_leaves_nothing_high_once_the_supply_is_off() {
    let mut live = Live::lit(Mini::DUAL, "white");
    live.simulator.pll_half_period = None;
    for pin in [BLON, INVERTER_ENABLE, PANEL_ENABLE] {
        assert!(live.is_high(pin) && live.is_high(ALL_LEGS));
        live.until(pin, false);
    }
    assert!(!live.is_high(TO_PANEL | LOCK_LED) && live.is_high(FAULT_LED));
    assert_eq!(live.tripped(), [Check::ClockLost]);

    live.lock();
    live.press(8);
    live.press(8);
    live.until(PANEL_ENABLE, true);
    assert!(
        !live.is_high(ALL_LEGS),
        "the frozen bits must be gone before the pads drive again"
    );
}

#[test]
fn the_picture_recovers_from_any_state_that_a_glitch_leaves_the_divider_in() {
    let mut live = Live::lit(Mini::DUAL, "coords");
    let mut rng = fastrand::Rng::with_seed(8);
    for state in (0..256).step_by(3) {
        live.simulator.run(Time(rng.u64(..30_000_000))).unwrap();
        live.upset(state);
        // And a burst of runt pulses, or a pause.
        live.simulator.pll_half_period = rng.bool().then(|| Time(rng.u64(100_000..1_000_000)));
        live.simulator.run(Time::from_nanos(rng.u64(1..9))).unwrap();
        live.lock();
        live.run(1);
        live.look_afresh();
        live.run(9);
        let frame = live.frames().pop().unwrap();
        assert!(live.shows(&frame, scene("coords")), "state {state}");
        assert!(
            !live.tripped().contains(&Check::ClockShape)
                && !live.tripped().contains(&Check::LinksInStep)
        );
    }
}

#[test]
fn the_serializer_starts_from_any_phase() {
    for state in (0..256).step_by(13) {
        let mut live = Live::new(Mini::DUAL, "coords");
        live.upset(state);
        live.press(8);
        live.until(ALL_LEGS, true);
        live.assert_showing(scene("coords"));
        assert_eq!(live.tripped(), []);
    }
}
