use super::network::Resistors;
use super::*;
use crate::mode::{Mode, Timing};
use crate::output::Output;
use crate::panel::{DATA_SHEET_PANELS, Figure, InputLevels, Panel};
use crate::wiring::tests::{MINIMAL, minimal, on_board, rated, warns, words};
use crate::wiring::values::e24_ohms;
use serde_json::{Value, json};

fn network(panel: &Panel) -> Network {
    Network::solve(&panel.input, &mut Remarks::default()).unwrap()
}

fn budget(mode: &Mode) -> Budget {
    match on_board("cu", mode).stage {
        Stage::Direct(direct) => direct.timing,
        _ => panic!("not the direct output"),
    }
}

fn budget_with(tables: &str) -> Budget {
    budget(&rated(Output::Direct, &minimal(tables)))
}

fn range(min: f64, max: f64) -> Figure {
    let typ = (min + max) / 2.0;
    Figure { min, typ, max }
}

/// Swing, common mode and pin current by half circuits, which the solver does not use.
fn by_symmetry(resistors: Resistors, supply_mv: f64) -> [f64; 3] {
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
        let compromises = network(&Panel::load(name).unwrap()).compromises;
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
    let low = network(&minimal("[input]\ndifferential_mv = 100"));
    assert!(low.nominal.differential_mv > 300.0);
    let high = network(&minimal("[input]\ndifferential_mv = 340"));
    assert!(high.worst_case.differential_mv.min >= 340.0);
    let beyond_reach = minimal("[input]\ncommon_mode_volts = 2.0");
    let beyond_reach = on_board("cu", &rated(Output::Direct, &beyond_reach));
    assert!(warns(&beyond_reach, "common mode"));
}

#[test]
fn the_budget_closes_only_where_every_figure_does() {
    let at_500_mbps = budget_with("[input]\nsetup_ps = 600\nhold_ps = 200");
    assert_eq!(at_500_mbps.setup_margin_ps.round(), -596.0);
    assert_eq!(at_500_mbps.hold_margin_ps.round(), -196.0);
    assert!(!at_500_mbps.closes);
    assert!(at_500_mbps.things_to_try[0].contains("--timing min"));

    let tolerant = "[input]\ndifferential_mv = 100\nsetup_ps = 100\nhold_ps = 100";
    assert!(budget_with(tolerant).closes);
    let jittery = budget_with(&format!("{tolerant}\njitter_ps = 200"));
    assert!(!jittery.closes && jittery.verdict.contains("allows 200 ps"));

    let slowest = Mode::solve(&Panel::parse(MINIMAL).unwrap(), Timing::Min, None).unwrap();
    let advice = budget(&slowest).things_to_try.concat();
    assert!(!advice.contains("--timing min"));

    let lone = MINIMAL.replace("{ min = 50.0, typ = 77.0, max = 83.0 }", "77");
    let advice = budget(&rated(Output::Direct, &Panel::parse(&lone).unwrap())).things_to_try;
    assert!(advice[0].contains("--refresh 40"), "{advice:?}");
}

fn timing_at(link_clock_mhz: f64) -> Value {
    let lone = MINIMAL.replace(
        "{ min = 50.0, typ = 77.0, max = 83.0 }",
        &link_clock_mhz.to_string(),
    );
    let (any_rate, _) = lone.split_once("refresh_hz").unwrap();
    let mode = rated(Output::Direct, &Panel::parse(any_rate).unwrap());
    json!(on_board("cu", &mode))["timing"].take()
}

#[test]
fn each_range_of_the_pll_has_its_own_duty_and_jitter() {
    let keys = ["duty_ps", "jitter_ps", "phase_jitter_ps", "clock_jitter_ps"];
    // The phase detector runs at 100, 20, 50 and 100 MHz.
    for (pll_mhz, expected_ps) in [
        (250.0, [300.0, 100.0, 100.0, 1600.0]),
        (160.0, [312.5, 156.25, 137.5, 1875.0]),
        (106.25, [470.6, 235.3, 235.3, 2823.5]),
        (50.0, [1000.0, 225.0, 500.0, 4750.0]),
    ] {
        let timing = timing_at(pll_mhz / 3.5);
        let ps = |key: &str| timing[key].as_f64().unwrap_or_default();
        for (key, expected_ps) in keys.into_iter().zip(expected_ps) {
            assert!((ps(key) - expected_ps).abs() < 0.1, "{key}: {timing}");
        }
        let taken = [
            "setup_ps",
            "duty_ps",
            "jitter_ps",
            "phase_jitter_ps",
            "skew_ps",
            "edge_ps",
        ];
        let left_ps = ps("bit_ps") / 2.0 - taken.map(ps).iter().sum::<f64>();
        assert!(ps("edge_ps") > 50.0 && (left_ps - ps("setup_margin_ps")).abs() < 1e-6);
    }
}

#[test]
fn ten_bits_get_the_advice_to_slow_down_but_not_to_use_chips() {
    let panel = Panel::parse(&MINIMAL.replace("vesa-24", "vesa-30")).unwrap();
    let advice = budget(&rated(Output::Direct, &panel))
        .things_to_try
        .concat();
    assert!(advice.contains("--timing min") && !advice.contains("transmitter"));
}

#[test]
fn pairs_that_span_two_tiles_or_banks_are_disclosed() {
    let mode = rated(Output::Direct, &Panel::load("G260J1-L05").unwrap());
    let [v1, v2] = ["cu", "cu-v2"].map(|board| words(&on_board(board, &mode)));
    assert!(v2.contains("9 of the 10 pairs span two I/O tiles") && v2.contains("2 I/O banks"));
    assert!(!v1.contains("I/O tiles") && !v1.contains("I/O banks"));
}
