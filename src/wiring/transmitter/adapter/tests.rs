use super::LAYOUT;
use crate::build::boards;
use crate::mode::{Mode, Timing};
use crate::output::Output;
use crate::panel::{Mapping, Panel};
use crate::wiring::Wiring;
use crate::wiring::tests::{laptop, minimal, on_board, rated, warns, words};
use serde_json::json;

fn on_adapter(panel: &Panel) -> Wiring {
    on_board("cu-v2", &rated(Output::Transmitter, panel))
}

fn built_in(name: &str) -> Wiring {
    on_adapter(&Panel::load(name).unwrap())
}

#[track_caller]
fn assert_says(wiring: &Wiring, lines: &[&str]) {
    let text = words(wiring);
    for line in lines {
        assert!(text.contains(line), "no {line:?} in: {text}");
    }
}

#[test]
fn each_cable_leads_from_the_adapters_pin_to_the_panels() {
    assert_says(
        &built_in("G260J1-L05"),
        &[
            "J7 Panel supply: 5 V, at least 3.2 A.",
            "J8 Backlight supply: 24 V, at least 3.65 A.",
            "J4 pins 1-3 panel supply panel pins 27-30",
            "J4 pins 5, 6, 13, 14, 25, 26 ground",
            "J4 pin 7 odd_lane0_n panel pin 1 ",
            "J4 pin 28 even_clock_p panel pin 21",
            "J6 pin 3 dimming inverter pin 13",
            "J6 pin 4 inverter_err inverter pin 11",
            "J9 pins 1, 2 backlight supply inverter pins 1-5",
        ],
    );
    assert_says(
        &on_adapter(&laptop("laptop-40-led")),
        &[
            "J5 pin 3 EDID supply panel pin 4 J5 pin 4 edid_scl panel pin 6",
            "J6 pin 2 dimming panel pin 35",
            "J9 pins 1, 2 backlight supply panel pins 38-40",
        ],
    );
    let no_err = on_adapter(&minimal("[backlight]\nconnector = { blon = 3 }"));
    assert_says(&no_err, &["J6 pin 4 inverter_err J6 pin 5", "J7 Nothing"]);
    let bare = built_in("V260B3-P06");
    assert_says(&bare, &["J5 pin 1 sellvds panel pin 21", "J8, J9 Nothing"]);
    assert!(!words(&bare).contains("edid"));
}

#[test]
fn a_stock_cable_is_warned_of_only_where_it_lacks_a_wire() {
    let lacks_sellvds = |name, mapping| {
        let panel = Panel::load(name).unwrap();
        let mode = Mode::solve_for(Output::Transmitter, &panel, Timing::Rated, None, mapping);
        warns(&on_board("cu-v2", &mode.unwrap()), "no SELLVDS wire")
    };
    assert!(lacks_sellvds("V260B1-L07", Some(Mapping::Vesa24)));
    assert!(lacks_sellvds("V260B3-P06", Some(Mapping::Jeida24)));
    assert!(!lacks_sellvds("V260B1-L07", None) && !lacks_sellvds("G260J1-L05", None));
    assert!(warns(
        &on_adapter(&laptop("laptop-40-led")),
        "no backlight pins"
    ));
    assert!(warns(&on_adapter(&laptop("laptop-30")), "no EDID pins"));
    assert!(warns(&on_adapter(&minimal("")), "Do not try a stock cable"));
}

#[test]
fn a_load_beyond_the_adapters_ratings_is_turned_away() {
    for name in ["G260J1-L05", "V260B1-L07", "V260H1-PE1"] {
        assert!(!warns(&built_in(name), "adapter's"), "{name}");
    }
    for (tables, warning, refusal) in [
        ("[supply]\nvolts = 18", "needs 18 V", "J7 Nothing: the"),
        (
            "[supply]\nvolts = 5\ncurrent_amps = 4",
            "draws 4 A",
            "J7 Nothing: the",
        ),
        (
            "[backlight]\nsupply_volts = 5",
            "needs 5 V",
            "J8 Nothing: the",
        ),
        (
            "[supply]\nvolts = 5\nrise_ms = { min = 0.1, max = 0.4 }",
            "Measure it",
            "",
        ),
        (
            "[backlight]\ndimming = 'analog'\npwm_hz = 1000",
            "ripple",
            "",
        ),
        (
            "[backlight]\nsupply_to_pwm_ms = 10",
            "[backlight] to at least 65.",
            "",
        ),
        (
            "[power]\nsupply_to_video_ms = 4",
            "[power] to at least 21.",
            "",
        ),
        (
            "[backlight]\nsupply_to_pwm_ms = { min = 10, max = 40 }",
            "allows at most 40 ms",
            "",
        ),
        (
            "[power]\nsupply_to_video_ms = 15",
            "[power] to at least 21.",
            "",
        ),
    ] {
        let wiring = on_adapter(&minimal(tables));
        assert!(warns(&wiring, warning), "{tables}");
        assert_says(&wiring, &[refusal]);
    }
}

#[test]
fn a_default_wait_is_no_cause_for_a_warning() {
    for panel in [minimal(""), minimal("[backlight]\nrise_ms = 40")] {
        let wiring = on_adapter(&panel);
        assert!(!warns(&wiring, "supply_to_pwm_ms"), "{:?}", wiring.warnings);
    }
}

#[test]
fn a_watched_err_that_may_have_no_wire_is_to_be_grounded() {
    let is_told = |panel| warns(&on_adapter(&panel), "ground it: join pins 4 and 5 of J6");
    assert!(is_told(minimal("")));
    assert!(is_told(minimal("[backlight]\nconnector = { blon = 3 }")));
    assert!(!is_told(minimal("[backlight]\nconnector = { err = 3 }")));
    assert!(!is_told(minimal("[backlight]\nwatch_err = false")));
    let own_harness = on_board("cu", &rated(Output::Direct, &minimal("")));
    assert!(warns(&own_harness, "ground it: join board pin A31 to A29"));
}

#[test]
fn the_traces_and_resistors_count_against_the_budget_and_own_pins_leave_the_adapter_out() {
    let mode = rated(Output::Transmitter, &Panel::load("G260J1-L05").unwrap());
    let board = boards::named("cu-v2").unwrap();
    let pins = boards::pinout(&board, Output::Transmitter).unwrap();
    let own = Wiring::design(&mode, &board, Some(&pins)).unwrap();
    assert!(warns(&own, "a board of your own"));
    let (own, adapter) = (json!(own), json!(on_board("cu-v2", &mode)));
    assert!(own["adapter"].is_null());
    let mm = |key: &str| adapter["adapter"]["lengths"][key].as_f64().unwrap();
    for (margin, mismatch_mm, resistor_ps) in [
        (
            "fpga_to_chip/setup",
            mm("longest_input_mm") - mm("shortest_clock_mm"),
            LAYOUT.resistor_lag_ps,
        ),
        (
            "fpga_to_chip/hold",
            mm("longest_clock_mm") - mm("shortest_input_mm"),
            LAYOUT.resistor_lead_ps,
        ),
        ("chip_to_panel/setup", mm("pair_mismatch_mm"), 0.0),
    ] {
        let key = format!("/timing/{margin}_margin_ps");
        let [without, with] = [&own, &adapter].map(|w| w.pointer(&key).unwrap().as_f64().unwrap());
        let taken_ps = 7.0 * mismatch_mm + resistor_ps;
        assert!(mismatch_mm > 0.0 && (without - with - taken_ps).abs() < 1e-6);
    }
}
