//! Whole frames, decoded from the serial pins of the rust-hdl model.

use super::mini::Mini;
use crate::build::design::Design;
use crate::gateware::jig::Jig;
use crate::output::Output;
use crate::panel::{DATA_SHEET_PANELS, Figure, Wait};
use crate::patterns::{PatternId, Scene};
use crate::simulate::{Script, Session, Then, limits, shorten_waits};
use crate::{Mapping, Mode, Panel, Timing};
use lvds_jig_sim::panel::Check;
use lvds_jig_sim::{RustEngine, Simulator, Time};
use strum::IntoEnumIterator;

const WHOLE: Script = Script {
    idle_pll: false,
    is_other_design: false,
    faults: false,
    then: Then::Nothing,
    whole_sequence: true,
    frame: 0,
};
const FIRST_FRAME: Script = Script {
    whole_sequence: false,
    ..WHOLE
};

/// Runs the jig of `built` against the virtual panel of `expected`.
fn run<'a>(built: &Design, expected: &'a Design, script: Script) -> Session<'a, RustEngine<Jig>> {
    let mut session = Session::new(
        RustEngine::new(built.jig().unwrap()),
        expected,
        script,
        None,
    );
    session.run(built.mode.pll.output()).unwrap();
    session
}

fn passing(design: &Design, script: Script) -> Session<'_, RustEngine<Jig>> {
    let session = run(design, design, script);
    assert_eq!(session.simulator.panel.report.first_violation(), None);
    session
}

#[test]
fn each_mapping_and_link_count_passes_every_check() {
    let pairs = Output::iter()
        .flat_map(|output| Mapping::ALL.iter().map(move |mapping| (output, *mapping)));
    for (output, mapping) in
        pairs.filter(|(output, mapping)| output.check_mapping(*mapping).is_ok())
    {
        for mini in [Mini::SINGLE, Mini::DUAL] {
            let design = Mini {
                output,
                mapping: mapping.name(),
                ..mini.slow()
            }
            .design("coords");
            let session = passing(&design, WHOLE);
            assert_eq!(session.simulator.panel.report.unmeasured(), []);
            let expected = match mapping.data_lanes() {
                3 => [36, 8, 4],
                4 => [39, 8, 5],
                _ => [156, 32, 23],
            };
            assert_eq!(session.kept_frame.unwrap().pixel(39, 8), expected);
        }
    }
}

#[test]
fn every_pattern_arrives_as_rendered() {
    for mini in [
        Mini::SINGLE,
        Mini {
            mapping: "jeida-24",
            output: Output::Transmitter,
            ..Mini::DUAL
        },
        Mini {
            mapping: "vesa-30",
            ..Mini::DUAL
        },
        Mini {
            mapping: "jeida-30",
            ..Mini::SINGLE
        },
    ] {
        let design = mini.design("flip");
        let script = Script {
            frame: 17,
            then: Then::EveryPattern,
            ..FIRST_FRAME
        };
        assert!(
            passing(&design, script).frames_compared as usize
                > PatternId::all_for(design.mode.mapping).count()
        );
    }
    assert!(Mini::SINGLE.design("lane-4").jig().is_err());
}

#[test]
fn colours_are_those_of_the_data_sheets_colour_table() {
    let table = [
        ("black", "000"),
        ("red", "100"),
        ("green", "010"),
        ("blue", "001"),
        ("cyan", "011"),
        ("magenta", "101"),
        ("yellow", "110"),
        ("white", "111"),
    ];
    for (name, bits) in table {
        let frame = passing(&Mini::DUAL.slow().design(name), FIRST_FRAME)
            .kept_frame
            .unwrap();
        assert!(
            frame
                .pixel(7, 3)
                .into_iter()
                .eq(bits.bytes().map(|bit| u16::from(bit - b'0') * 255)),
            "{name}"
        );
    }
    for (name, colour) in ["red-ramp", "green-ramp", "blue-ramp"].into_iter().zip(0..) {
        let design = Mini {
            width: 256,
            height: 2,
            line_total: 131,
            frame_total: 3,
            ..Mini::DUAL
        }
        .design(name);
        let frame = passing(&design, FIRST_FRAME).kept_frame.unwrap();
        for level in 0..256 {
            assert_eq!(
                frame.pixel(level, 1),
                [0, 1, 2].map(|c| if c == colour { level as u16 } else { 0 })
            );
        }
    }
}

#[test]
fn random_totals_syncs_and_polarities_pass() {
    let mut rng = fastrand::Rng::with_seed(6);
    for _ in 0..8 {
        let (links, clocks, height) = (rng.u32(1..=2), rng.u32(15..40), rng.u32(1..7));
        let mut level = || if rng.bool() { "high" } else { "low" };
        let timing = format!("hsync_active = '{}'\nvsync_active = '{}'", level(), level());
        let tables = format!("[backlight]\npwm_hz = 300000\npolarity = '{}'", level());
        let mini = Mini {
            width: clocks * links,
            output: Output::from_repr(rng.usize(..2)).unwrap(),
            height,
            links,
            line_total: clocks + rng.u32(1..9),
            frame_total: height + rng.u32(1..5),
            top: if rng.bool() { "sync = 'de-hs-vs'" } else { "" },
            timing: &timing,
            tables: &tables,
            ..Mini::SINGLE.slow()
        };
        passing(&mini.design("coords"), WHOLE);
    }
}

#[test]
fn a_jig_built_for_something_else_fails() {
    let plain = Mini {
        tables: "",
        ..Mini::DUAL
    };
    let expected = plain.design("bars");
    for (built, check) in [
        // Bars are the same bits in either mapping, so it takes the switch to coords to see this.
        (
            Mini {
                mapping: "jeida-24",
                ..plain
            }
            .design("bars"),
            Check::Picture,
        ),
        (
            Mini {
                mapping: "jeida-18",
                ..plain
            }
            .design("bars"),
            Check::ComplementaryLegs,
        ),
        (
            Mini {
                line_total: 26,
                ..plain
            }
            .design("bars"),
            Check::LineTotal,
        ),
        (
            Mini {
                frame_total: 12,
                ..plain
            }
            .design("bars"),
            Check::FrameTotal,
        ),
        (
            Mini {
                top: "sync = 'de-hs-vs'",
                ..plain
            }
            .design("bars"),
            Check::Syncs,
        ),
        (plain.design("grid"), Check::Picture),
    ] {
        let session = run(
            &built,
            &expected,
            Script {
                then: Then::Coords,
                ..FIRST_FRAME
            },
        );
        assert_eq!(
            session
                .simulator
                .panel
                .report
                .first_violation()
                .map(|first| first.check),
            Some(check)
        );
    }
}

#[test]
fn a_jig_that_never_powers_up_fails() {
    let built = Mini::SINGLE.slow().design("bars");
    let mut expected = built.clone();
    expected.options.auto_start = true;
    let session = run(&built, &expected, WHOLE);
    assert!(
        session
            .simulator
            .panel
            .report
            .first_violation()
            .unwrap()
            .what
            .contains("the panel's supply")
    );
    passing(&expected, WHOLE);
}

#[test]
fn each_real_panel_gets_its_first_lines() {
    const LINES: u32 = 3;
    for ((name, _), output) in DATA_SHEET_PANELS.iter().zip(Output::iter().cycle()) {
        let mode = Mode::solve_for(
            output,
            &Panel::load(name).unwrap(),
            Timing::Rated,
            None,
            None,
        )
        .unwrap();
        let mut design = Design {
            mode,
            ..Mini {
                output,
                ..Mini::SINGLE
            }
            .design("coords")
        };
        design.options.auto_start = true;
        assert!(shorten_waits(&mut design));
        let power = &mut design.mode.panel.power;
        power[Wait::VideoToBacklight] = Figure::at_least(5.0);
        // These two are only time to be simulated before the first line.
        (power[Wait::Off], power[Wait::SupplyToVideo]) =
            (Figure::at_least(0.03), Figure::at_least(0.01));
        design.mode.lock_time /= 10;
        // A panel this short hands over its "frame" after the first lines.
        let limits = lvds_jig_sim::panel::Limits {
            height: LINES as usize,
            ..limits(&design.mode)
        };
        let mut simulator = Simulator::new(RustEngine::new(design.jig().unwrap()), limits);
        simulator.lock_pll(design.mode.pll.output().0);
        simulator
            .inputs
            .sense_supply(design.mode.panel.supply.volts.unwrap().typ);
        while simulator.panel.line() < Some(LINES.into()) {
            assert!(simulator.now() < Time::from_micros(3000), "{name}");
            simulator.run(Time::from_micros(10)).unwrap();
        }
        let scene = Scene::at_start(design.options.pattern);
        let frame = simulator.panel.take_frame().unwrap();
        assert_eq!(
            frame.difference(|x, y| scene.pixel(design.mode.canvas(), 0, x, y)),
            None
        );
        assert_eq!(simulator.panel.report.first_violation(), None);
        assert!(
            !simulator
                .panel
                .report
                .unmeasured()
                .contains(&Check::LineTotal)
        );
    }
}

#[test]
fn a_run_with_faults_passes_and_catches_a_jig_that_ignores_err() {
    let design = |output, watch_err| {
        let tables = format!("[backlight]\npwm_hz = 500000\nwatch_err = {watch_err}");
        let mut design = Mini {
            output,
            tables: &tables,
            ..Mini::SINGLE.slow()
        }
        .design("white");
        // Reading an EDID would be most of the work. The tests of `verify --full` do that.
        design
            .pinout
            .assignments
            .retain(|pin| !pin.signal.starts_with("edid"));
        design
    };
    let script = Script {
        idle_pll: true,
        faults: true,
        ..WHOLE
    };
    for output in Output::iter() {
        let watching = design(output, true);
        let rows = passing(&watching, script).simulator.panel.report.rows();
        assert!(rows.iter().any(|row| row[0] == "Lost clock to supply off"));
    }
    let [deaf, watching] = [false, true].map(|watch_err| design(Output::Direct, watch_err));
    let report = run(&deaf, &watching, script).simulator.panel.report;
    assert!(report.first_violation().unwrap().what.contains("after ERR"));
}
