//! The printed parts, simulated in ngspice against the panel files' own limits.
//!
//! The figures that the solver uses are written out again here, so that a slip in its copy shows.

use crate::support::Folder;
use lvds_jig_bsp::ice40::PIN_CAPACITANCE_PF;
use serde_json::Value;
use std::fs;
use std::ops::RangeInclusive;
use std::process::Command;

const OUTPUT_OHMS: f64 = 20.0;
const SUPPLY_VOLTS: [f64; 2] = [3.135, 3.465];
const STEP_PS: usize = 10;
/// Assumed: the pins' edge time, the receiver's capacitance, and 0.1 and 0.5 m of cable.
const EDGE_PS: f64 = 400.0;
const RECEIVER_PF: f64 = 3.0;
const CABLE_PS: [f64; 2] = [500.0, 2500.0];

/// A panel's input limits, and the network that `wiring --json` gives it.
#[derive(Clone)]
struct Case {
    wiring: Value,
    swing_mv: RangeInclusive<f64>,
    common_mode_mv: RangeInclusive<f64>,
    window_ps: f64,
}

/// Runs a circuit, and returns a row for each point with a column for each probe.
fn simulate(circuit: &str, analysis: &str, probes: &[String]) -> Vec<Vec<f64>> {
    let writes: String = probes
        .iter()
        .enumerate()
        .map(|(index, probe)| format!("wrdata {index}.txt {probe}\n"))
        .collect();
    let deck = format!("jig\n{circuit}\n.control\n{analysis}\n{writes}quit\n.endc\n.end\n");
    let bench = Folder::with_file("deck.cir", &deck);
    let output = Command::new("ngspice")
        .args(["-b", "deck.cir"])
        .current_dir(bench.path())
        .output()
        .expect("these tests need ngspice on the PATH");
    let column = |index| -> Vec<f64> {
        let path = bench.path().join(format!("{index}.txt"));
        let text = fs::read_to_string(path).unwrap_or_else(|_| panic!("{output:?}"));
        let values = text.lines().filter_map(|l| l.split_whitespace().nth(1));
        values.map(|value| value.parse().unwrap()).collect()
    };
    let columns: Vec<Vec<f64>> = (0..probes.len()).map(column).collect();
    assert!(!columns[0].is_empty(), "{output:?}");
    (0..columns[0].len())
        .map(|row| columns.iter().map(|column| column[row]).collect())
        .collect()
}

fn number(value: &Value, pointer: &str) -> f64 {
    value.pointer(pointer).and_then(Value::as_f64).unwrap()
}

fn within(name: &str, value: f64, range: &RangeInclusive<f64>) -> Result<(), String> {
    let fault = || format!("{name} is {value:.2}, outside {range:?}");
    range.contains(&value).then_some(()).ok_or_else(fault)
}

impl Case {
    fn new(panel: &str, timing: &str) -> Self {
        let bench = Folder::new();
        let file = bench.stdout(&format!("panels show {panel}"));
        let file = toml_edit::Document::parse(file).unwrap();
        let input = &file["input"];
        let float =
            |item: &toml_edit::Item| item.as_float().or(item.as_integer().map(|n| n as f64));
        let limit = |key: &str, end: &str| input[key].get(end).and_then(float);
        let common_mode = |end, share: f64| {
            // Where a data sheet gives only a typical value, 10 % is taken as its range.
            let typical = float(&input["common_mode_volts"]).map(|volts| volts * share);
            typical.or(limit("common_mode_volts", end)).unwrap() * 1e3
        };
        Self {
            wiring: bench.wiring(&format!("--panel {panel} --timing {timing}")),
            swing_mv: limit("differential_mv", "min").unwrap()
                ..=limit("differential_mv", "max").unwrap_or(600.0),
            common_mode_mv: common_mode("min", 0.9)..=common_mode("max", 1.1),
            window_ps: float(&input["setup_ps"]).unwrap() + float(&input["hold_ps"]).unwrap(),
        }
    }

    fn with(&self, ohms: [u32; 3]) -> Self {
        let mut case = self.clone();
        let keys = ["series_ohms", "across_ohms", "to_ground_ohms"];
        for (key, ohms) in keys.into_iter().zip(ohms) {
            case.wiring["network"][key] = ohms.into();
        }
        case
    }

    /// From the ideal sources at `dp` and `dn` to the legs `p` and `n`, all named with `id`.
    fn network(&self, id: usize, scales: [f64; 5]) -> String {
        let [series, across, ground] = ["series", "across", "to_ground"]
            .map(|part| number(&self.wiring, &format!("/network/{part}_ohms")));
        let leg = |leg: char, series_scale: f64, ground_scale: f64| {
            let node = format!("{leg}{id}");
            format!(
                "Ro{node} d{node} pin{node} {OUTPUT_OHMS}\nCo{node} pin{node} 0 {PIN_CAPACITANCE_PF}p\n\
                 Rs{node} pin{node} {node} {}\nRg{node} {node} 0 {}\n",
                series * series_scale,
                ground * ground_scale
            )
        };
        let legs = leg('p', scales[0], scales[1]) + &leg('n', scales[2], scales[3]);
        format!("{legs}Ra{id} p{id} n{id} {}\n", across * scales[4])
    }

    /// The range of swing, common mode and pin current over every corner.
    fn corners(&self) -> [(f64, f64); 3] {
        let (mut circuit, mut probes) = (String::new(), Vec::new());
        for id in 0..128 {
            let high = |bit: usize| id >> bit & 1;
            circuit += &self.network(id, std::array::from_fn(|bit| [0.99, 1.01][high(bit)]));
            let (volts, ohms) = (SUPPLY_VOLTS[high(5)], [90, 110][high(6)]);
            circuit +=
                &format!("Vp{id} dp{id} 0 {volts}\nVn{id} dn{id} 0 0\nRt{id} p{id} n{id} {ohms}\n");
            probes.push(format!("1000*v(p{id},n{id})"));
            probes.push(format!("500*(v(p{id})+v(n{id}))"));
            probes.push(format!("1000*abs(i(Vp{id}))"));
        }
        let values = simulate(&circuit, "op", &probes).remove(0);
        [0, 1, 2].map(|figure| {
            let values = values.iter().skip(figure).step_by(3);
            values.fold((f64::MAX, f64::MIN), |(a, b), v| (a.min(*v), b.max(*v)))
        })
    }

    fn check_corners(&self) -> Result<(), String> {
        let [swing, common_mode, current] = self.corners();
        for (name, (least, most), range) in [
            ("swing", swing, &self.swing_mv),
            ("common mode", common_mode, &self.common_mode_mv),
            ("pin current", current, &(0.0..=8.0)),
        ] {
            within(name, least, range)?;
            within(name, most, range)?;
        }
        Ok(())
    }

    /// For how long every bit is inside the panel's limits, at the far end of a cable.
    fn eye_ps(&self, cable_ps: f64, weakest: bool) -> f64 {
        let bit_ps = 1e6 / number(&self.wiring, "/timing/lane_mbps");
        let prbs7 = std::iter::successors(Some(0x7f_u8), |s| Some(s << 1 | (s >> 6 ^ s >> 5) & 1));
        let bits: Vec<bool> = prbs7.take(127).map(|state| state & 1 == 1).collect();
        let (volts, up, down, ohms) = match weakest {
            true => (SUPPLY_VOLTS[0], 1.01, 0.99, 90),
            false => (SUPPLY_VOLTS[1], 0.99, 1.01, 110),
        };
        let mut circuit = self.network(0, [up, down, up, down, down]);
        for (leg, high_for) in [('p', true), ('n', false)] {
            circuit += &format!("V{leg} d{leg}0 0 PWL(\n");
            for (index, bit) in bits.iter().enumerate() {
                let level = if *bit == high_for { volts } else { 0.0 };
                let start = index as f64 * bit_ps;
                circuit += &format!(
                    "+ {}p {level} {}p {level}\n",
                    start + EDGE_PS,
                    start + bit_ps
                );
            }
            circuit += &format!(
                "+ )\nT{leg} {leg}0 0 r{leg} 0 Z0=50 TD={cable_ps}p\nCr{leg} r{leg} 0 {RECEIVER_PF}p\n"
            );
        }
        circuit += &format!("Rt rp rn {ohms}\n.options minbreak=5p");
        let end_ps = (bits.len() + 4) as f64 * bit_ps;
        let probes = ["1000*v(rp,rn)", "500*(v(rp)+v(rn))"].map(String::from);
        let analysis = format!("tran {STEP_PS}p {end_ps}p\nlinearize");
        let samples = simulate(&circuit, &analysis, &probes);
        let is_clean = |offset_ps: &usize| {
            bits.iter().enumerate().all(|(index, bit)| {
                let at_ps = index as f64 * bit_ps + cable_ps + *offset_ps as f64;
                let sample = &samples[(at_ps / STEP_PS as f64).round() as usize];
                let swing_mv = if *bit { sample[0] } else { -sample[0] };
                self.swing_mv.contains(&swing_mv) && self.common_mode_mv.contains(&sample[1])
            })
        };
        let offsets = (0..2 * bit_ps as usize).step_by(STEP_PS);
        let clean: Vec<usize> = offsets.filter(is_clean).collect();
        let runs = clean.chunk_by(|a, b| a + STEP_PS == *b);
        runs.map(|run| run[run.len() - 1] - run[0])
            .max()
            .unwrap_or(0) as f64
    }

    fn narrowest_eye_ps(&self) -> f64 {
        let eyes = CABLE_PS.map(|ps| [true, false].map(|weakest| self.eye_ps(ps, weakest)));
        eyes.into_iter().flatten().fold(f64::MAX, f64::min)
    }
}

#[test]
#[ignore = "needs ngspice"]
fn every_network_keeps_its_limits_at_every_tolerance_and_is_as_printed() {
    for panel in Folder::new().data_sheet_panels() {
        let case = Case::new(&panel, "rated");
        assert_eq!(case.check_corners(), Ok(()), "{panel}");
        let [swing, common_mode, current] = case.corners();
        for (key, simulated) in [
            ("differential_mv/min", swing.0),
            ("differential_mv/max", swing.1),
            ("common_mode_mv/min", common_mode.0),
            ("common_mode_mv/max", common_mode.1),
            ("pin_ma", current.1),
        ] {
            let printed = number(&case.wiring, &format!("/network/worst_case/{key}"));
            assert!((printed / simulated - 1.0).abs() < 1e-4, "{panel}: {key}");
        }
        let probed = case.network(0, [1.0; 5]) + "Vp dp0 0 0\nVn dn0 0 0\nI1 n0 p0 1";
        let source_ohms = simulate(&probed, "op", &["v(p0,n0)".into()])[0][0];
        let printed = number(&case.wiring, "/network/source_ohms");
        assert!((printed - source_ohms).abs() < 0.01 && (85.0..=115.0).contains(&source_ohms));
    }
}

#[test]
#[ignore = "needs ngspice"]
fn every_eye_is_open_for_set_up_and_hold_at_the_real_bit_rates() {
    for panel in Folder::new().data_sheet_panels() {
        for timing in ["rated", "max"] {
            let case = Case::new(&panel, timing);
            let eye_ps = case.narrowest_eye_ps();
            let bit_ps = number(&case.wiring, "/timing/bit_ps");
            println!("{panel} {timing}: open for {eye_ps} of {bit_ps:.0} ps");
            assert!((case.window_ps..bit_ps).contains(&eye_ps));
            assert!(bit_ps - eye_ps <= 2.0 * number(&case.wiring, "/timing/edge_ps"));
        }
    }
}

#[test]
#[ignore = "needs ngspice"]
fn wrong_networks_fail() {
    let case = Case::new("V260B3-P06", "rated");
    for (ohms, fault) in [
        ([240, 150, 1_000_000], "common mode"),
        ([220, 150, 680], "pin current"),
        ([240, 47, 680], "swing"),
    ] {
        let error = case.with(ohms).check_corners().unwrap_err();
        assert!(error.starts_with(fault), "{error}");
    }
    // This one passes at rest. It is so near the threshold that edges close its eye.
    let marginal = Case::new("V260B3-P06", "max").with([430, 360, 1200]);
    assert_eq!(marginal.check_corners(), Ok(()));
    assert!(marginal.narrowest_eye_ps() < marginal.window_ps);
}

#[test]
#[ignore = "needs ngspice"]
fn control_lines_are_at_safe_levels() {
    let wiring = Folder::new().wiring("--panel G260J1-L05");
    let part = |key: &str| number(&wiring, &format!("/parts/{key}"));
    let (series, pull_down) = (part("divider_series_ohms"), part("pull_down_ohms"));
    let pull_up = part("err_pull_up_ohms");
    for volts in SUPPLY_VOLTS {
        // The diode is a small Schottky: 0.25 V at 0.3 mA.
        let circuit = format!(
            "Vio io 0 {volts}\n.model schottky D(IS=30n N=1.05 RS=2)\n\
             Iup 0 flashing 128u\nR1 flashing 0 {pull_down}\n\
             R2 io high {}\nR3 high 0 {pull_down}\n\
             R4 io healthy {pull_up}\nD4 healthy e4 schottky\nV4 e4 0 0.4\n\
             R5 io at5v {pull_up}\nD5 at5v e5 schottky\nV5 e5 0 5.5\n\
             R6 io open {pull_up}\nD6 open e6 schottky\nR7 e6 0 1G",
            series + OUTPUT_OHMS
        );
        let expected = [
            ("flashing", 0.0..=0.4),
            ("high", 2.7..=3.3),
            ("healthy", 0.0..=0.8),
            ("at5v", 2.0..=volts + 0.05),
            ("open", 2.0..=volts),
        ];
        for (node, range) in expected {
            let level = simulate(&circuit, "op", &[format!("v({node})")])[0][0];
            assert_eq!(within(node, level, &range), Ok(()));
        }
    }

    let period = 1.0 / part("dimming_filter/carrier_hz");
    let settled = part("dimming_filter/settling_ms") / 1e3 * 2.0;
    let circuit = format!(
        "V1 pin 0 PULSE(0 3.3 0 1n 1n {} {period})\nR1 pin a {}\nR2 a 0 {pull_down}\n\
         R3 a out {}\nC1 out 0 {}n",
        period / 2.0,
        series + OUTPUT_OHMS,
        part("dimming_filter/ohms"),
        part("dimming_filter/nanofarads")
    );
    let analysis = format!(
        "tran {} {} {settled}",
        period / 20.0,
        settled + 3.0 * period
    );
    let mut levels_mv = simulate(&circuit, &analysis, &["1000*v(out)".into()]).concat();
    levels_mv.sort_by(f64::total_cmp);
    let ripple_mv = levels_mv[levels_mv.len() - 1] - levels_mv[0];
    assert!((ripple_mv - part("dimming_filter/ripple_mv")).abs() < 0.5 && ripple_mv < 10.0);
    assert!((1500.0..1650.0).contains(&levels_mv[0]));
}
