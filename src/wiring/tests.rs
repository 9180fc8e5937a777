//! What holds on every output, and helpers for each output's own tests.

use super::values::pin_list;
use super::wire::{Circuit, Destination};
use super::*;
use crate::mode::Timing;
use crate::panel::{DATA_SHEET_PANELS, Figure, Mapping, PLUGS, Panel, catalogue};
use serde_json::{Value, json};
use strum::IntoEnumIterator;

pub const MINIMAL: &str = include_str!("../../tests/fixtures/panel-format-1-minimal.toml");
pub const ONE_PLUG: &str = include_str!("../../tests/fixtures/one-plug-led.toml");

pub fn rated(output: Output, panel: &Panel) -> Mode {
    Mode::solve_for(output, panel, Timing::Rated, None, None).unwrap()
}

pub fn on_board(board: &str, mode: &Mode) -> Wiring {
    Wiring::design(mode, &boards::named(board).unwrap(), None).unwrap()
}

pub fn minimal(tables: &str) -> Panel {
    Panel::parse(&format!("{MINIMAL}\n{tables}")).unwrap()
}

/// A single-link 18-bit panel on a common pin-out.
pub fn laptop(pinout: &str) -> Panel {
    let (top, _) = ONE_PLUG.split_once("[connector]").unwrap();
    Panel::parse(&format!("{top}[connector]\npinout = '{pinout}'")).unwrap()
}

fn direct(panel: &Panel) -> Wiring {
    on_board("cu", &rated(Output::Direct, panel))
}

fn built_in(name: &str) -> Wiring {
    direct(&Panel::load(name).unwrap())
}

fn minimal_with(tables: &str) -> Wiring {
    direct(&minimal(tables))
}

pub fn wire(wiring: &Wiring, signal: &str) -> Value {
    json!(
        wiring
            .harness
            .wires
            .iter()
            .find(|w| w.signal.to_string() == signal)
    )
}

/// The report on one line, so that a search does not depend on where it wraps.
pub fn words(wiring: &Wiring) -> String {
    Vec::from_iter(report::text(wiring).split_whitespace()).join(" ")
}

fn route_of(wiring: &Wiring, signal: &str) -> Option<(Circuit, Destination)> {
    let mut wires = wiring.harness.wires.iter();
    let wire = wires.find(|wire| wire.signal.to_string() == signal)?;
    Some((wire.through, wire.to))
}

pub fn warns(wiring: &Wiring, text: &str) -> bool {
    wiring.warnings.iter().any(|line| line.contains(text))
}

#[test]
fn every_pin_of_a_known_connector_has_exactly_one_use() {
    let sheets = DATA_SHEET_PANELS.iter().map(|(_, text)| *text);
    let mut panels = Vec::from_iter(sheets.map(|text| Panel::parse(text).unwrap()));
    panels.extend(PLUGS.map(|plug| laptop(plug.name)));
    for (panel, output) in panels
        .iter()
        .flat_map(|p| Output::iter().map(move |o| (p, o)))
    {
        let harness = on_board("cu", &rated(output, panel)).harness;
        let plugs = harness.connectors;
        let light = plugs.inverter_connector.filter(|_| plugs.shared_plug);
        let mut pins = Vec::from_iter(harness.wires.iter().filter_map(|wire| wire.panel_pin));
        for other in plugs.panel_connector.into_iter().chain(light) {
            pins.extend([other.supply_pins, other.edid_supply_pins].concat());
            pins.extend([other.ground_pins, other.open_pins].concat());
        }
        pins.sort_unstable();
        assert!(pins.len() >= 30, "{}", panel.name);
        let expected = Vec::from_iter(1..=pins.len() as u32);
        assert_eq!(pins, expected, "{}", panel.name);
    }
}

#[test]
fn the_boards_ground_and_supply_pins_are_named() {
    let on = |board, panel: &Panel| words(&on_board(board, &rated(Output::Direct, panel)));
    let panel = Panel::load("V260B1-L07").unwrap();
    let (v1, v2) = (on("cu", &panel), on("cu-v2", &panel));
    assert!(v1.contains("Ground A4, A10, A16, A22, A29, A35, A41, A47 3.3 V A7, A13,"));
    assert!(v1.contains("to 3.3 V at A32,") && v1.contains("Avoid: 5 V A1, A50"));
    assert!(v2.contains("A79, A80 3.3 V C1, C3, C5, C7, C9, C11, C13, C15 Avoid: 5 to 12 V C2,"));
    assert!(v2.contains("to 3.3 V at C15,"));
    let no_err = minimal("[backlight]\nconnector = { blon = 3 }");
    assert!(on("cu", &no_err).contains("inverter_err A31 plain wire ground, at A29"));
}

#[test]
fn one_plug_is_one_list_of_pins_with_no_talk_of_inverters() {
    for panel in [Panel::parse(ONE_PLUG).unwrap(), laptop("laptop-40-led")] {
        let wiring = direct(&panel);
        let text = words(&wiring).replace("inverter_enable", "");
        assert_eq!(text.matches("Must stay open").count(), 1);
        assert!(text.contains("Backlight supply, 12 V 38-40 Backlight ground 31-33"));
        assert!(text.contains("blon A28 divider panel pin 36"));
        assert!(
            !text.contains("1000 V") && !text.contains("nverter"),
            "{text}"
        );
        assert_eq!(wire(&wiring, "dimming")["panel_pin"], 35);
    }
    assert!(words(&built_in("G260J1-L05")).contains("1000 V"));
    let unsure = direct(&Panel::parse(&ONE_PLUG.replacen("One 40", "A 40", 1)).unwrap());
    assert!(warns(&unsure, "`shared = true`"));
    assert!(words(&unsure).contains("LED driver pin 36"));
}

#[test]
fn a_common_pinout_comes_with_its_caution() {
    for plug in PLUGS {
        assert!(warns(&direct(&laptop(plug.name)), plug.caution));
    }
    let mixed_up = "laptop-30 also has 30 pins, but another pin-out, and may put the supply on \
                    pins 2, 3.";
    assert!(warns(&built_in("V260B1-L07"), mixed_up));
    assert!(warns(&direct(&laptop("laptop-30")), "on pins 26-30"));
}

#[test]
fn edid_lines_are_wired_only_to_a_memory_with_its_own_supply() {
    let wiring = direct(&laptop("laptop-30"));
    assert_eq!(wire(&wiring, "edid_scl")["panel_pin"], 6);
    assert_eq!(wire(&wiring, "edid_sda")["through"], "pull_up");
    let text = words(&wiring);
    assert!(text.contains("EDID supply, 3.3 V 4 ") && text.contains("4.7 kohm from each line"));

    let unsupplied = minimal_with("[connector]\nedid_scl = 2\nedid_sda = 3");
    assert!(warns(&unsupplied, "would feed the unpowered panel"));
    for wiring in [unsupplied, built_in("V260B3-P06")] {
        assert!(wiring.parts.edid_pull_up_ohms.is_none());
        let open_pins = wiring.harness.connectors.panel_connector.unwrap().open_pins;
        assert!(open_pins.contains(&2) && open_pins.contains(&3));
    }
}

#[test]
fn ten_bits_wire_a_fifth_lane_on_each_link() {
    let panel = minimal("[connector]\nodd_lane4 = [22, 23]\neven_lane4 = [37, 38]");
    let solve = |mapping| Mode::solve_for(Output::Direct, &panel, Timing::Rated, None, mapping);
    let ten = on_board("cu", &solve(Some(Mapping::Vesa30)).unwrap());
    assert_eq!(ten.harness.count(Circuit::Network), 24);
    let leg = wire(&ten, "even_lane4_p");
    assert_eq!(
        (&leg["board_pin"], &leg["panel_pin"]),
        (&json!("A49"), &json!(38))
    );
    let eight = on_board("cu", &solve(None).unwrap()).harness;
    assert_eq!(eight.count(Circuit::Network), 20);
    let open_pins = eight.connectors.panel_connector.unwrap().open_pins;
    assert_eq!(open_pins, [22, 23, 37, 38]);
}

#[test]
fn no_panel_from_linux_gets_a_voltage_a_pin_or_a_guard() {
    let mut checked = 0;
    for entry in catalogue::all().filter(|entry| !entry.from_data_sheet) {
        let solve = |output| Mode::solve_for(output, &entry.panel, Timing::Rated, None, None);
        let mode = solve(Output::Transmitter).or_else(|_| solve(Output::Direct));
        let wiring = on_board("cu-v2", &mode.unwrap());
        let text = words(&wiring);
        assert!(text.starts_with("PANEL SUPPLY: UNKNOWN") && text.contains("NO SUPPLY GUARD"));
        assert!(warns(&wiring, "--plug") && warns(&wiring, "constant-current"));
        assert!(wiring.harness.wires.iter().all(|w| w.far_pin().is_none()));
        checked += 1;
    }
    assert!(checked >= 67);
}

#[test]
fn a_plug_with_too_few_lanes_is_doubted() {
    for (name, is_doubted) in [("G101ICE-L01", true), ("B116XW03", false)] {
        let text = catalogue::text_of(name).unwrap().to_owned();
        let panel = Panel::parse(&(text + "\n[connector]\npinout = 'laptop-40-led'")).unwrap();
        let wiring = on_board("cu", &rated(Output::Transmitter, &panel));
        assert_eq!(warns(&wiring, "probably not this panel's"), is_doubted);
    }
}

#[test]
fn three_lanes_leave_the_fourth_open_at_both_ends() {
    let panel = Panel::parse(include_str!(
        "../../tests/fixtures/panel-format-1-every-key.toml"
    ));
    let mode = rated(Output::Direct, &panel.unwrap()).with_mapping(Mapping::Jeida18);
    let wiring = on_board("cu", &mode.unwrap());
    assert_eq!(wiring.harness.count(Circuit::Network), 8);
    assert!(route_of(&wiring, "odd_lane3_p").is_none());
    let open_pins = wiring.harness.connectors.panel_connector.unwrap().open_pins;
    assert_eq!(open_pins, [4, 17, 18, 19]);
}

#[test]
fn a_watched_err_input_never_floats_or_meets_5_volts() {
    let err = |backlight| {
        route_of(
            &minimal_with(&format!("[backlight]\n{backlight}")),
            "inverter_err",
        )
    };
    let protected = Some((Circuit::DiodeAndPullUp, Destination::Inverter));
    let grounded = Some((Circuit::Direct, Destination::Ground));
    assert!(err("") == protected);
    assert!(err("connector = { err = 3 }") == protected);
    assert!(err("connector = { blon = 3 }") == grounded);
    assert!(err("kind = 'none'\nwatch_err = true") == grounded);
    assert!(err("watch_err = false\nconnector = { err = 3 }").is_none());
}

#[test]
fn a_shared_pinout_with_another_supply_is_found_in_the_data() {
    for (name, _) in DATA_SHEET_PANELS {
        let twinned = name.starts_with("V260B");
        assert_eq!(warns(&built_in(name), "same pin-out"), twinned, "{name}");
    }
    assert!(warns(&built_in("V260B3-P06"), "can destroy V260B1-L07"));
    let mut panel = Panel::load("G260J1-L05").unwrap();
    panel.supply.volts = Some(Figure::lone(3.3));
    let wiring = direct(&panel);
    assert!(warns(&wiring, "M220J1-L01 has the same pin-out"));
    assert!(warns(&wiring, "5 V can destroy this panel"));
}

#[test]
fn gaps_in_a_panel_file_are_named() {
    let wiring = minimal_with("[connector]\nodd_lane0 = [1, 2]\nsellvds = 3\nground = [4]");
    assert!(warns(&wiring, "pins for odd_lane1_n, "));
    assert!(warns(&wiring, "the supply are unknown"));
    assert!(warns(&wiring, "SELLVDS is held low"));
    let hasty = minimal_with("[supply]\nrise_ms = { min = 30, max = 50 }");
    assert!(warns(&hasty, "before its supply has risen"));
}

#[test]
fn switches_cover_their_loads_and_rise_in_time() {
    for (name, _) in DATA_SHEET_PANELS {
        let supply = Panel::load(name).unwrap().supply;
        let switch = built_in(name).parts.panel_switch;
        let (volts, amps) = (supply.volts.unwrap(), supply.current_amps.unwrap());
        assert!(switch.rated_volts > supply.absolute_max_volts);
        assert!(switch.rated_amps.unwrap() > amps);
        assert!(volts.contains(volts.typ - amps * switch.most_milliohms.unwrap() / 1e3));
        assert!(supply.rise_ms.unwrap().contains(switch.rise_ms));
    }
    let inverter = built_in("V260B1-L07").parts.inverter_switch.unwrap();
    assert!((30.0..=50.0).contains(&inverter.rise_ms));
    assert!(built_in("V260B3-P06").parts.inverter_switch.is_none());
}

#[test]
fn only_analog_dimming_is_filtered_and_a_slow_carrier_is_flagged() {
    assert!(built_in("V260B1-L07").parts.dimming_filter.is_none());
    assert!(built_in("G260J1-L05").parts.dimming_filter.is_some());
    let slow = minimal_with("[backlight]\ndimming = 'analog'\npwm_hz = 200");
    assert!(warns(&slow, "to settle"));
    assert!(slow.parts.dimming_filter.unwrap().ripple_mv <= 10.0);
}

#[test]
fn pin_lists_join_only_unbroken_runs() {
    assert_eq!(pin_list(&[9, 1, 2, 3, 5, 6]), "1-3, 5, 6, 9");
}
