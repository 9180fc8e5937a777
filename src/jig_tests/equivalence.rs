//! The rust-hdl model and the emitted Verilog, under one seeded stimulus.

use super::live::SLOW_PLL_HZ;
use super::mini::Mini;
use super::wired::WiredJig;
use crate::build::design::Design;
use crate::output::Output;
use crate::panel::Mapping;
use crate::patterns::{PATTERNS, PatternId, Tile, Window};
use crate::protocol::{Command, Request};
use crate::simulate::verilog_engine;
use lvds_jig_sim::eeprom::Eeprom;
use lvds_jig_sim::pins::{Inputs, OUTPUTS, Pins};
use lvds_jig_sim::{Engine, RustEngine, Step, Time, uart};

/// Every command, every pattern and each kind of mishap, with random values and timing.
fn stimulus(design: &Design, seed: u64) -> Vec<Step> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let pll = Some(Time::half_period(design.mode.pll.output().0));
    let calm = Inputs {
        pll_lock: true,
        ..Inputs::default()
    };
    let pressed = Inputs {
        button_n: false,
        ..calm
    };
    let click = [pressed, calm].map(|inputs| (Time::from_micros(12), inputs, pll));
    let send = |line: &[u8]| -> Vec<_> {
        let bit = |uart_rx| (Time::from_nanos(100), Inputs { uart_rx, ..calm }, pll);
        uart::levels(line).map(bit).collect()
    };
    let mut requests = [Mapping::Vesa24, Mapping::Jeida24, Mapping::Jeida18]
        .map(Request::Mapping)
        .to_vec();
    requests.extend([
        Request::Colour([rng.u8(..), rng.u8(..), rng.u8(..)]),
        Request::Flip([rng.u8(..), rng.u8(..)]),
        Request::BrightnessPercent(rng.u8(20..100)),
        Request::BrightnessPercent(rng.u8(101..)),
        Request::Swap(true),
        Request::Pattern(PatternId::numbered(rng.u8(..PATTERNS.len() as u8)).unwrap()),
        Request::Drawing(Command::Pattern as u8, [32, 0, 0]),
    ]);
    let mut colour = || [rng.u8(..), rng.u8(..), rng.u8(..)];
    requests.extend(Request::window(Window {
        x: 3,
        y: 1,
        width: 20,
        height: 5,
        ink: colour(),
        paper: colour(),
    }));
    requests.extend(Request::cursor(Some([11, 4])));
    requests.extend(Request::tile(&Tile::drawn(3, 2, |_, _| colour())));
    rng.shuffle(&mut requests);

    let mut steps = vec![(Time::from_micros(37), Inputs::default(), None)];
    for request in [Request::Power(true)].into_iter().chain(requests) {
        steps.extend(send(request.encode().as_bytes()));
    }
    steps.extend(click.repeat(PATTERNS.len()));
    let mut damaged = Request::Power(false).encode().into_bytes();
    damaged[rng.usize(..16)] = rng.u8(..);
    steps.extend(send(&damaged));

    let mut a_while = || Time::from_nanos(rng.u64(45_000..60_000));
    for mishap in [
        (
            a_while(),
            Inputs {
                inverter_err: true,
                ..calm
            },
            pll,
        ),
        (a_while(), Inputs::default(), pll),
        (a_while(), calm, None),
        (Time::from_nanos(20), calm, Some(Time(700_000))),
        (a_while(), pressed, pll),
        (
            a_while(),
            Inputs {
                supply_over_4v: true,
                ..calm
            },
            pll,
        ),
    ] {
        steps.extend([mishap, (a_while(), calm, pll)]);
        // To clear the fault, and to power up again.
        steps.extend(click.repeat(2));
        steps.push((a_while() + a_while(), calm, pll));
    }
    for request in [Request::ClearFault, Request::Power(false)] {
        steps.extend(send(request.encode().as_bytes()));
    }
    steps.push((a_while() + a_while(), calm, pll));

    // With the panel off, the start of a reading. No memory answers, so it ends after the address.
    let slow_pll = Some(Time::half_period(SLOW_PLL_HZ));
    steps.push((Time::from_micros(400), calm, slow_pll));
    steps.extend(send(Request::ReadEdid { offset: 0 }.encode().as_bytes()));
    steps.push((Time::from_micros(400), calm, slow_pll));
    steps.extend(send(Request::EdidPart(0).encode().as_bytes()));
    steps.push((Time::from_micros(300), calm, slow_pll));

    let mut until = Time(0);
    let step = |(duration, inputs, pll_half_period)| {
        until = until + duration;
        Step {
            until,
            inputs,
            pll_half_period,
        }
    };
    steps.into_iter().map(step).collect()
}

/// The time of the first difference between two engines, if any. Where there is none, the steps
/// must have moved each output that `must_move` names.
pub fn first_difference(
    mut rust: impl Engine,
    mut verilog: impl Engine,
    steps: Vec<Step>,
    must_move: impl Fn(&str) -> bool,
) -> Option<Time> {
    let (mut ever_high, mut ever_low) = (0, 0);
    for step in steps {
        let [rust, verilog] = [&mut rust as &mut dyn Engine, &mut verilog].map(|engine| {
            let mut changes: Vec<(Time, Pins)> = Vec::new();
            engine
                .run(step, &mut |time, pins| changes.push((time, pins)))
                .unwrap();
            changes
        });
        if rust != verilog {
            return Some(step.until);
        }
        for (_, pins) in rust {
            (ever_high, ever_low) = (ever_high | pins.high, ever_low | !pins.high);
        }
    }
    for (bit, name) in OUTPUTS.iter().enumerate() {
        let moved = (ever_high & ever_low) >> bit & 1 == 1;
        assert!(moved || !must_move(name), "the stimulus never moves {name}");
    }
    None
}

fn jigs_differ(design: &Design, verilog: &str, seed: u64) -> Option<Time> {
    let logs = tempfile::tempdir().unwrap();
    first_difference(
        RustEngine::new(design.jig().unwrap()),
        verilog_engine(verilog, logs.path()).unwrap(),
        stimulus(design, seed),
        |name| match (
            name.starts_with("odd") || name.starts_with("even"),
            design.mode.output,
        ) {
            (false, _) => true,
            (true, Output::Transmitter) => false,
            (true, Output::Direct) => {
                (design.mode.panel.links == 2 || name.starts_with("odd"))
                    && (design.mode.mapping.has_ten_bits() || !name.contains("lane4"))
            }
        },
    )
}

#[test]
#[ignore = "needs Verilator"]
fn every_output_agrees_on_every_edge() {
    let tables = "[sellvds]\nhigh = 'jeida'\n[backlight]\npwm_hz = 200000\npolarity = 'low'\n[supply]\nvolts = 3.3";
    let other = Mini {
        mapping: "jeida-18",
        top: "sync = 'de-hs-vs'",
        tables,
        ..Mini::SINGLE
    };
    for (mini, seed) in [
        (
            Mini {
                mapping: "vesa-30",
                ..Mini::DUAL
            },
            10,
        ),
        (other, 11),
        (
            Mini {
                output: Output::Transmitter,
                links: 2,
                line_total: 25,
                ..other
            },
            12,
        ),
    ] {
        let design = mini.design("coords");
        assert_eq!(jigs_differ(&design, &design.verilog().unwrap(), seed), None);
    }
}

#[test]
#[ignore = "needs Verilator"]
fn a_changed_operator_a_latch_and_an_implicit_net_each_fail() {
    let design = Mini::DUAL.design("coords");
    let verilog = design.verilog().unwrap();
    let changed = |from, to| {
        assert!(verilog.contains(from), "{from}");
        verilog.replacen(from, to, 1)
    };
    assert!(jigs_differ(&design, &changed("mixed = x ^ y;", "mixed = x | y;"), 10).is_some());
    for (broken, complaint) in [
        (
            changed("blon = control$blon;", "if (button_n) blon = control$blon;"),
            "LATCH",
        ),
        (
            changed(".heartbeat(video$heartbeat)", ".heartbeat(undeclared)"),
            "IMPLICIT",
        ),
    ] {
        let logs = tempfile::tempdir().unwrap();
        let error = verilog_engine(&broken, logs.path()).err().unwrap();
        assert!(error.to_string().contains(complaint), "{error}");
    }
}

#[test]
#[ignore = "needs Verilator"]
fn both_read_an_edid_alike() {
    let (design, logs) = (Mini::DUAL.design("bars"), tempfile::tempdir().unwrap());
    let verilog = verilog_engine(&design.verilog().unwrap(), logs.path()).unwrap();
    let mut edid = Vec::from_iter((0..127).map(|at: u8| at.wrapping_mul(37) * u8::from(at != 126)));
    edid.push(edid.iter().copied().fold(0, u8::wrapping_sub));
    let [in_rust, in_verilog] =
        [WiredJig::new(&design), WiredJig::on(verilog, &design)].map(|jig| {
            jig.wires().simulator.edid_device = Some(Box::new(Eeprom::holding(&edid)));
            let read = jig.client().read_edid(&|_| ()).unwrap();
            (read, jig.wires().simulator.now())
        });
    assert_eq!(in_rust.0, edid);
    assert_eq!(in_rust, in_verilog);
}
