//! Whatever goes wrong, and whatever is pressed, the panel is powered only when that is safe and
//! has just been asked for.

use super::live::*;
use super::mini::Mini;
use crate::client::{check_fault, check_ready};
use crate::output::Output;
use crate::panel::{Figure, Wait};
use crate::protocol::{Outcome, Power, Request, SupplyClass};
use lvds_jig_sim::Time;
use lvds_jig_sim::panel::Check;
use lvds_jig_sim::pins::*;

const SINGLE: Mini = Mini::SINGLE.slow();
const DUAL: Mini = Mini::DUAL.slow();
const CHIPS: Mini = Mini {
    output: Output::Transmitter,
    ..DUAL
};

#[test]
fn a_lost_clock_does_not_wait_for_the_backlights_long_steps() {
    for (mini, keeps_running) in [(DUAL, false), (SINGLE, true), (CHIPS, false)] {
        let mut design = mini.design("white");
        let power = &mut design.mode.panel.power;
        power[Wait::BacklightToVideoOff] = Figure::at_least(150.0);
        power[Wait::VideoToSupplyOff] = Figure {
            min: 0.0,
            typ: 0.05,
            max: 0.05,
        };
        let mut live = Live::of(design).awake();
        live.press(8);
        live.until(BLON, true);
        if keeps_running {
            live.simulator.inputs.pll_lock = false;
        } else {
            live.simulator.pll_half_period = None;
        }
        live.run(50);
        assert!(!live.is_high(TO_PANEL) && live.is_high(FAULT_LED));
        assert_eq!(live.tripped(), [Check::ClockLost]);
    }
}

#[test]
fn a_glitch_of_lock_is_ridden_out() {
    let mut live = Live::lit(SINGLE, "white");
    for nanos in [10, 500, 2000] {
        live.simulator.inputs.pll_lock = false;
        live.simulator.run(Time::from_nanos(nanos)).unwrap();
        live.lock();
        assert!(!live.ever_high(FAULT_LED, 10) && live.is_high(BLON));
    }
    assert_eq!(live.tripped(), []);
}

#[test]
fn a_hold_never_powers_the_panel() {
    let mut live = Live::new(SINGLE, "white");
    live.run(40);
    live.simulator.inputs.button_n = false;
    assert!(!live.ever_high(TO_PANEL, 70));
    live.simulator.inputs.button_n = true;
    assert!(!live.ever_high(TO_PANEL, 30));

    // Nor does the end of one that began before configuration.
    let mut design = SINGLE.design("white");
    design.options.debounce *= 15;
    design.options.long_press *= 15;
    let mut live = Live::of(design);
    live.simulator.inputs.button_n = false;
    let mut live = live.awake();
    live.run(20);
    live.simulator.inputs.button_n = true;
    assert!(!live.ever_high(TO_PANEL, 100));
}

#[test]
fn no_request_is_kept_for_when_the_clock_returns() {
    for way in [
        "click",
        "uart",
        "press across the return",
        "auto-start",
        "during the time off",
    ] {
        let mut design = SINGLE.design("white");
        design.options.auto_start = way == "auto-start";
        design.mode.panel.power[Wait::Off] = Figure::at_least(0.08);
        let mut live = Live::of(design);
        live.run(40);
        match way {
            "click" => live.press(8),
            "uart" => {
                assert_eq!(live.ask(Request::Power(true)).outcome, Outcome::Faulted);
                let old = live.ask_raw(&Request::Power(true).encode_in(1));
                assert_eq!((old.outcome, old.power_requested), (Outcome::Done, false));
            }
            "auto-start" => live.run(130),
            "during the time off" => {
                live.lock();
                live.run(3);
                live.tell(Request::Power(true));
                live.simulator.pll_half_period = None;
                live.run(4);
            }
            _ => {
                live.simulator.inputs.button_n = false;
                live.run(8);
            }
        }
        live.simulator.lock_pll(SLOW_PLL_HZ * 10.0);
        live.run(8);
        live.simulator.inputs.button_n = true;
        assert!(!live.ever_high(TO_PANEL, 100), "{way}");
        live.press(8);
        live.until(PANEL_ENABLE, true);
    }
}

#[test]
fn an_automatic_start_waits_for_the_reset_the_table_and_the_time_off() {
    let mut design = SINGLE.design("white");
    design.options.auto_start = true;
    let mut live = Live::of(design);
    live.lock();
    assert!(!live.ever_high(TO_PANEL, 15 + 20 + 40));
    live.until(BLON, true);
    live.press(60);
    live.until(PANEL_ENABLE, false);
    assert!(!live.ever_high(TO_PANEL, 60), "it starts only once");
}

#[test]
fn a_damaged_table_powers_nothing_and_shows_as_a_fault() {
    for mini in [DUAL, CHIPS] {
        let mut design = mini.design("white");
        design.options.auto_start = true;
        let table = design.table().unwrap().with_flipped_bit(16 * 0xd0);
        let mut live = Live::with_table(design, &table).awake();
        live.simulator.lock_pll(SLOW_PLL_HZ);
        for _ in 0..2 {
            live.press(8);
        }
        assert!(!live.ever_high(TO_PANEL, 60) && live.is_high(FAULT_LED));
        live.ask(Request::ClearFault);
        let status = live.ask(Request::Power(true));
        assert_eq!(
            (status.outcome, status.power),
            (Outcome::Faulted, Power::Off)
        );
        assert!(
            check_fault(&status)
                .unwrap_err()
                .to_string()
                .contains("checksum")
        );
        assert_eq!(live.simulator.pins().to_chips, 0);
    }
}

fn taking(volts: f64) -> Live {
    let mut design = CHIPS.design("white");
    design.mode.panel.supply.volts = Some(Figure::lone(volts));
    design.mode.panel.power[Wait::BacklightToVideoOff] = Figure::at_least(150.0);
    design.mode.panel.power[Wait::VideoToSupplyOff] = Figure::at_least(25.0);
    design.options.auto_start = true;
    Live::of(design)
}

#[test]
fn a_wrong_supply_is_refused_from_every_source() {
    use SupplyClass::*;
    for (takes, sense, class) in [
        (5.0, (true, true), Over7Volts),
        (5.0, (false, false), Under4Volts),
        (12.0, (false, true), Impossible),
        (3.3, (true, false), Over4Volts),
    ] {
        let mut live = taking(takes);
        (
            live.simulator.inputs.supply_over_4v,
            live.simulator.inputs.supply_over_7v,
        ) = sense;
        live.simulator.lock_pll(SLOW_PLL_HZ);
        assert!(!live.ever_high(TO_PANEL, 170));
        live.press(8);
        assert!(!live.ever_high(TO_PANEL, 10) && live.is_high(FAULT_LED));
        let status = live.ask(Request::Power(true));
        assert_eq!(
            (status.outcome, status.supply),
            (Outcome::Faulted, Some(class))
        );
        assert!(
            check_ready(&status)
                .unwrap_err()
                .to_string()
                .contains("Connect the right supply")
        );

        live.simulator.inputs.sense_supply(takes);
        assert!(!live.ever_high(TO_PANEL, 20) && !live.is_high(FAULT_LED));
        live.press(8);
        assert!(live.is_high(PANEL_ENABLE));
    }
}

#[test]
fn a_supply_that_changes_is_switched_off_in_microseconds_but_a_spike_is_not() {
    let mut live = taking(5.0).awake();
    live.until(BLON, true);
    for (micros, stays_on) in [(2, true), (3, false)] {
        live.simulator.inputs.sense_supply(12.0);
        live.run(micros);
        live.simulator.inputs.sense_supply(5.0);
        live.run(11);
        assert_eq!(live.is_high(TO_PANEL), stays_on);
    }
    assert!(!live.tripped().contains(&Check::PowerOrder) && live.simulator.pins().to_chips == 0);
    let status = live.ask(Request::Power(true));
    assert!(status.supply_fault && status.fault && status.outcome == Outcome::Faulted);
}

#[test]
fn without_both_sense_inputs_or_a_voltage_there_is_no_guard() {
    let mut no_pins = taking(5.0).design;
    no_pins
        .pinout
        .assignments
        .retain(|pin| !pin.signal.starts_with("supply_"));
    for design in [no_pins, CHIPS.design("white")] {
        let mut live = Live::of(design).awake();
        live.simulator.inputs.sense_supply(12.0);
        live.press(8);
        live.until(PANEL_ENABLE, true);
        live.simulator.lock_pll(SLOW_PLL_HZ);
        assert_eq!(live.ask(Request::Status).built_for.supply, None);
    }
}
