use super::harness::{Circuit, Destination};
use super::values::{e24_ohms, pin_list};
use super::*;
use crate::bitstream::boards;
use crate::mode::Timing;
use crate::panel::{DATA_SHEET_PANELS, Figure, InputLevels, Mapping, Panel};

const MINIMAL: &str = include_str!("../../tests/fixtures/panel-format-1-minimal.toml");

fn design_mode(mode: &Mode) -> Wiring {
    let board = boards::named("cu").unwrap();
    Wiring::design(mode, &board, &board.pinout).unwrap()
}

fn rated(panel: &Panel) -> Mode {
    Mode::solve(panel, Timing::Rated, None).unwrap()
}

fn built_in(name: &str) -> Wiring {
    design_mode(&rated(&Panel::load(name).unwrap()))
}

fn minimal_with(tables: &str) -> Wiring {
    design_mode(&rated(
        &Panel::parse(&format!("{MINIMAL}\n{tables}")).unwrap(),
    ))
}

fn route_of(wiring: &Wiring, signal: &str) -> Option<(Circuit, Destination)> {
    let mut wires = wiring.harness.wires.iter();
    let wire = wires.find(|wire| wire.from.signal == signal)?;
    Some((wire.through, wire.to))
}

fn warns(wiring: &Wiring, text: &str) -> bool {
    wiring.warnings.iter().any(|line| line.contains(text))
}

fn range(min: f64, max: f64) -> Figure {
    let typ = (min + max) / 2.0;
    Figure { min, typ, max }
}

/// Swing, common mode and pin current by half circuits, which the solver does not use.
fn by_symmetry(resistors: network::Resistors, supply_mv: f64) -> [f64; 3] {
    let drive = f64::from(resistors.series_ohms) + 20.0;
    let ground = f64::from(resistors.to_ground_ohms);
    let half = 1.0 / (1.0 / ground + 2.0 / f64::from(resistors.across_ohms) + 2.0 / 100.0);
    let swing = supply_mv * half / (drive + half);
    let common = supply_mv / 2.0 * ground / (drive + ground);
    [swing, common, (supply_mv - common - swing / 2.0) / drive]
}

#[test]
fn any_solved_network_is_e24_and_keeps_the_limits() {
    let mut rng = fastrand::Rng::with_seed(4);
    let (mut solved, mut refused) = (0, 0);
    for _ in 0..60 {
        let least_mv = 50.0 + rng.f64() * 350.0;
        let swing = range(least_mv, least_mv + 50.0 + rng.f64() * 500.0);
        let least_volts = 0.3 + rng.f64() * 1.3;
        let common = range(least_volts, least_volts + 0.05 + rng.f64() * 0.6);
        let input = InputLevels {
            differential_mv: Some(swing),
            common_mode_volts: Some(common),
            ..InputLevels::default()
        };
        let Ok(network) = Network::solve(&input, &mut Remarks::default()) else {
            refused += 1;
            continue;
        };
        solved += 1;
        let (resistors, nominal) = (network.resistors, network.nominal);
        for ohms in [
            resistors.series_ohms,
            resistors.across_ohms,
            resistors.to_ground_ohms,
        ] {
            assert_eq!(e24_ohms(ohms..=ohms).count(), 1);
        }
        let stated = [
            nominal.differential_mv,
            nominal.common_mode_mv,
            nominal.pin_ma,
        ];
        for (stated, expected) in stated.iter().zip(by_symmetry(resistors, 3300.0)) {
            assert!((stated - expected).abs() < 1e-6, "{network:?}");
        }
        for supply_mv in [3135.0, 3465.0] {
            let [swing_mv, common_mv, pin_ma] = by_symmetry(resistors, supply_mv);
            assert!(swing.contains(swing_mv), "{network:?}");
            assert!(common.contains(common_mv / 1e3), "{network:?}");
            assert!(pin_ma <= 8.0, "{network:?}");
            assert!(network.worst_case.differential_mv.contains(swing_mv));
        }
    }
    assert!(solved >= 20 && refused >= 5, "{solved} and {refused}");
}

#[test]
fn any_usual_common_mode_is_reached() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..20 {
        let volts = 0.7 + rng.f64() * 0.7;
        let input = InputLevels {
            common_mode_volts: Some(Figure::lone(volts)),
            ..InputLevels::default()
        };
        let network = Network::solve(&input, &mut Remarks::default()).unwrap();
        let error = network.nominal.common_mode_mv / (volts * 1e3) - 1.0;
        assert!(error.abs() < 0.05, "{network:?}");
    }
}

#[test]
fn only_the_low_common_mode_panel_needs_a_compromise() {
    for (name, _) in DATA_SHEET_PANELS {
        let compromises = built_in(name).network.compromises;
        if *name == "M220J1-L01" {
            assert_eq!(compromises.len(), 1);
            assert!(compromises[0].starts_with("The swing gave way"));
        } else {
            assert_eq!(compromises, [""; 0], "{name}");
        }
    }
}

#[test]
fn a_lone_swing_is_a_threshold_and_a_lone_common_mode_an_aim() {
    let low = minimal_with("[input]\ndifferential_mv = 100").network;
    assert!(low.nominal.differential_mv > 300.0);
    let high = minimal_with("[input]\ndifferential_mv = 340").network;
    assert!(high.worst_case.differential_mv.min >= 340.0);
    let beyond_reach = minimal_with("[input]\ncommon_mode_volts = 2.0");
    assert!(warns(&beyond_reach, "common mode"));
}

#[test]
fn every_pin_of_a_built_in_connector_has_exactly_one_use() {
    for (name, _) in DATA_SHEET_PANELS {
        let harness = built_in(name).harness;
        let other = harness.panel_connector.unwrap();
        let mut pins = [other.supply_pins, other.ground_pins, other.open_pins].concat();
        pins.extend(harness.wires.iter().filter_map(|wire| wire.panel_pin));
        pins.sort_unstable();
        assert!(pins.len() >= 30, "{name}");
        assert_eq!(pins, Vec::from_iter(1..=pins.len() as u32), "{name}");
    }
}

#[test]
fn three_lanes_leave_the_fourth_open_at_both_ends() {
    let panel = Panel::parse(include_str!(
        "../../tests/fixtures/panel-format-1-every-key.toml"
    ));
    let mode = rated(&panel.unwrap()).with_mapping(Mapping::Jeida18);
    let wiring = design_mode(&mode.unwrap());
    assert_eq!(wiring.harness.count(Circuit::Network), 8);
    assert!(route_of(&wiring, "odd_lane3_p").is_none());
    let open_pins = wiring.harness.panel_connector.unwrap().open_pins;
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
    let wiring = design_mode(&rated(&panel));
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
fn the_budget_closes_only_where_every_figure_does() {
    let at_500_mbps = minimal_with("[input]\nsetup_ps = 600\nhold_ps = 200").timing;
    assert_eq!(at_500_mbps.setup_margin_ps.round(), -290.0);
    assert_eq!(at_500_mbps.hold_margin_ps.round(), 110.0);
    assert!(!at_500_mbps.closes);
    assert!(at_500_mbps.things_to_try[0].contains("--timing min"));

    let tolerant = "[input]\nsetup_ps = 200\nhold_ps = 200";
    assert!(minimal_with(tolerant).timing.closes);
    let jittery = minimal_with(&format!("{tolerant}\njitter_ps = 200")).timing;
    assert!(!jittery.closes && jittery.verdict.contains("allows 200 ps"));

    let slowest = Mode::solve(&Panel::parse(MINIMAL).unwrap(), Timing::Min, None).unwrap();
    let advice = design_mode(&slowest).timing.things_to_try.concat();
    assert!(!advice.contains("--timing min"));

    let lone = MINIMAL.replace("{ min = 50.0, typ = 77.0, max = 83.0 }", "77");
    let advice = design_mode(&rated(&Panel::parse(&lone).unwrap()))
        .timing
        .things_to_try;
    assert!(advice[0].contains("--refresh 40"), "{advice:?}");
}

#[test]
fn pin_lists_join_only_unbroken_runs() {
    assert_eq!(pin_list(&[9, 1, 2, 3, 5, 6]), "1-3, 5, 6, 9");
}
