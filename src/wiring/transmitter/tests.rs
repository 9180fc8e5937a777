use crate::build::boards;
use crate::mode::{Mode, Timing};
use crate::output::Output;
use crate::panel::{DATA_SHEET_PANELS, Panel};
use crate::wiring::Wiring;
use crate::wiring::tests::{MINIMAL, laptop, minimal, on_board, rated, warns, wire, words};
use serde_json::{Value, json};

fn own_board(panel: &Panel) -> Wiring {
    on_board("cu", &rated(Output::Transmitter, panel))
}

fn built_in(name: &str) -> Wiring {
    own_board(&Panel::load(name).unwrap())
}

fn at_mhz(mhz: f64, tables: &str) -> Value {
    let text = MINIMAL.replace("{ min = 50.0, typ = 77.0, max = 83.0 }", &mhz.to_string());
    let mut panel = Panel::parse(&format!("{text}\n{tables}")).unwrap();
    panel.timing.refresh_hz.clear();
    json!(own_board(&panel))["timing"].take()
}

fn margins_ps(half: &Value) -> [f64; 2] {
    ["setup_margin_ps", "hold_margin_ps"].map(|key| half[key].as_f64().unwrap().round())
}

/// THine's pin table lists the pins by lane, where the code's table, from TI, lists them by number.
#[test]
fn each_input_meets_the_pin_and_lane_of_the_other_makers_table() {
    let lanes = [
        ([51, 52, 54, 55, 56, 3, 4].as_slice(), [48, 47]),
        (&[6, 7, 11, 12, 14, 15, 19], [46, 45]),
        (&[20, 22, 23, 24], [42, 41]),
        (&[50, 2, 8, 10, 16, 18], [38, 37]),
    ];
    let wiring = built_in("G260J1-L05");
    for (link, chip) in [("odd", "U1"), ("even", "U2")] {
        // D0 is pin 51, and the numbers rise from there round the package.
        let mut pins = Vec::from_iter(lanes.iter().flat_map(|(pins, _)| pins.iter().copied()));
        pins.sort_by_key(|pin| (pin + 56 - 51) % 56);
        for (bit, pin) in (0..=22).chain([27]).zip(pins) {
            let input = wire(&wiring, &format!("{link}_d[{bit}]"));
            assert_eq!(
                (&input["chips"], &input["chip_pin"]),
                (&json!([chip]), &json!(pin))
            );
            let lane = lanes.iter().position(|(on, _)| on.contains(&pin)).unwrap();
            let legs = ["n", "p"].map(|leg| wire(&wiring, &format!("{link}_lane{lane}_{leg}")));
            let column = |key| json!(legs.each_ref().map(|leg| &leg[key]));
            assert_eq!(column("chip_pin"), json!(lanes[lane].1));
            assert_eq!(column("panel_pin"), input["reaches_panel_pins"]);
        }
        assert_eq!(wire(&wiring, &format!("{link}_clock_p"))["chip_pin"], 39);
        let enable = wire(&wiring, &format!("{link}_tx_enable"));
        assert_eq!(
            (&enable["chip_pin"], &enable["through"]),
            (&json!(32), &json!("pull_down"))
        );
    }
    for (signal, pin) in [
        ("tx_hs", 27),
        ("tx_vs", 28),
        ("tx_de", 30),
        ("tx_clock", 31),
    ] {
        assert_eq!(wire(&wiring, signal)["chip_pin"], pin);
        assert_eq!(wire(&wiring, signal)["chips"], json!(["U1", "U2"]));
    }
    assert_eq!(
        wire(&wiring, "tx_clock")["reaches_panel_pins"],
        json!([8, 9, 20, 21])
    );
}

#[test]
fn every_pin_of_a_chip_has_exactly_one_use() {
    for wiring in [built_in("V260B1-L07"), own_board(&laptop("laptop-30"))] {
        let chips = json!(wiring)["chips"].take();
        assert_eq!(chips["names"], json!(["U1"]));
        assert!(wire(&wiring, "even_d[0]").is_null());
        let wired = wiring.harness.wires.iter().filter_map(|w| w.chip.as_ref());
        let mut pins = Vec::from_iter(wired.map(|at| json!(at.chip_pin)));
        assert_eq!(chips["supply_pins"], json!([1, 9, 26, 34, 44]));
        assert_eq!(
            [&chips["strap_high_pin"], &chips["strap_low_pin"]],
            [17, 25]
        );
        pins.extend([json!(17), json!(25)]);
        for key in ["supply_pins", "ground_pins", "open_pins"] {
            pins.extend(chips[key].as_array().unwrap().iter().cloned());
        }
        pins.sort_by_key(Value::as_u64);
        assert_eq!(json!(pins), json!(Vec::from_iter(1..=56)));
    }
}

#[test]
fn the_budget_closes_for_every_data_sheet_at_its_typical_and_fastest_modes() {
    for (name, _) in DATA_SHEET_PANELS {
        let panel = Panel::load(name).unwrap();
        for timing in [Timing::Typical, Timing::Max] {
            let mode = Mode::solve_for(Output::Transmitter, &panel, timing, None, None).unwrap();
            for board in ["cu", "cu-v2"] {
                let timing = json!(on_board(board, &mode))["timing"].take();
                assert_eq!(timing["closes"], true, "{name}: {}", timing["verdict"]);
            }
        }
    }
}

#[test]
fn the_margins_are_the_data_sheets_arithmetic() {
    // Half a clock of 6667 ps, less 333 ps of jitter, 590 ps of skew, and 2000 or 800 ps.
    let timing = at_mhz(75.0, "[input]\nsetup_ps = 600\nhold_ps = 500");
    assert_eq!(margins_ps(&timing["fpga_to_chip"]), [3743.0, 4943.0]);
    // Half a bit of 952 ps, less 150 ps of pulse position and the panel's need.
    assert_eq!(margins_ps(&timing["chip_to_panel"]), [202.0, 302.0]);
    // Up to 100 MHz the PLL's jitter is 450 ps.
    assert_eq!(margins_ps(&at_mhz(25.0, "")["fpga_to_chip"])[0], 16960.0);
}

#[test]
fn a_fast_clock_or_a_needy_panel_does_not_close() {
    let fast = at_mhz(100.0, "");
    assert_eq!(fast["closes"], false);
    let advice = fast["things_to_try"].to_string();
    assert!(
        advice.contains("about 95 MHz") && advice.contains("`setup_ps`"),
        "{advice}"
    );
    assert_eq!(
        at_mhz(100.0, "[input]\nsetup_ps = 400\nhold_ps = 400")["closes"],
        true
    );
    assert_eq!(
        at_mhz(75.0, "[input]\nsetup_ps = 400\nhold_ps = 850")["closes"],
        false
    );
}

#[test]
fn what_no_data_sheet_bounds_is_listed() {
    let (dual, single) = (
        words(&built_in("G260J1-L05")),
        words(&built_in("V260B1-L07")),
    );
    let between_chips = "skew between the two chips";
    assert!(dual.contains(between_chips) && !single.contains(between_chips));
    assert!(single.contains("allows 200 ps from cycle to cycle"));
}

#[test]
fn levels_that_the_chips_cannot_promise_are_warned_of() {
    for (name, _) in DATA_SHEET_PANELS {
        let is_low = *name == "M220J1-L01";
        assert_eq!(warns(&built_in(name), "The chips'"), is_low, "{name}");
    }
    for (key, warning) in [
        ("differential_mv = 300", "at least 300 mV"),
        (
            "differential_mv = { min = 100, max = 400 }",
            "100 to 400 mV",
        ),
        (
            "common_mode_volts = { min = 1.2, max = 1.4 }",
            "1200 to 1400",
        ),
    ] {
        assert!(warns(
            &own_board(&minimal(&format!("[input]\n{key}"))),
            warning
        ));
    }
}

#[test]
fn the_guard_needs_this_output_the_sense_inputs_and_a_voltage() {
    let guard = |wiring: &Wiring| {
        let present = json!(wiring)["supply_guard"]["present"] == true;
        assert_eq!(words(wiring).contains("NO SUPPLY GUARD"), !present);
        present.then(|| wiring.supply_guard.text.clone())
    };
    for (panel, band) in [
        (laptop("laptop-30"), "is under 4 V"),
        (Panel::load("V260B1-L07").unwrap(), "is 4 to 7 V"),
        (Panel::load("V260B3-P06").unwrap(), "is over 7 V"),
    ] {
        assert!(guard(&own_board(&panel)).unwrap().contains(band));
        assert!(guard(&on_board("cu", &rated(Output::Direct, &panel))).is_none());
        let board = boards::named("cu").unwrap();
        let mut pins = boards::pinout(&board, Output::Transmitter).unwrap();
        pins.assignments
            .retain(|pin| !pin.signal.starts_with("supply_over"));
        let unsensed = Wiring::design(&rated(Output::Transmitter, &panel), &board, Some(&pins));
        assert!(guard(&unsensed.unwrap()).is_none());
    }
    assert!(guard(&own_board(&minimal(""))).is_none());
}
