use super::sequencer::{Power, Sequencer, sequence_waits};
use crate::gateware::to_verilog;
use crate::panel::{DATA_SHEET_PANELS, Panel};
use lvds_jig_sim::Clocked;
use std::fs;
use std::process::Command;
use std::time::Duration;

/// Each state has a wait of its own, and a cycle is a microsecond.
const WAITS_US: [u64; 10] = [30, 11, 12, 13, 14, 0, 16, 17, 18, 19];
const STATES: [Power; 10] = {
    use Power::*;
    [
        Off,
        SupplyOn,
        VideoOn,
        InverterOn,
        PwmOn,
        On,
        BlonOff,
        PwmOff,
        InverterOff,
        VideoOff,
    ]
};

fn wanted_on() -> Clocked<Sequencer> {
    let mut sequencer = Clocked::new(Sequencer::new(WAITS_US.map(Duration::from_micros)), |b| {
        &mut b.clock
    });
    (
        sequencer.microsecond.next,
        sequencer.clock_good.next,
        sequencer.wanted.next,
    ) = (true, true, true);
    sequencer
}

/// How many of the five outputs are on. They must be the first ones.
fn rails(sequencer: &Sequencer) -> usize {
    let outputs = [
        &sequencer.supply,
        &sequencer.video,
        &sequencer.inverter,
        &sequencer.pwm,
        &sequencer.blon,
    ];
    let on = outputs.map(|output| output.val());
    assert!(on.is_sorted_by(|earlier, later| earlier >= later), "{on:?}");
    on.iter().filter(|on| **on).count()
}

/// Each number of rails in turn, with the cycles that it lasted.
fn steps(trace: &[usize]) -> Vec<(usize, u64)> {
    trace
        .chunk_by(|a, b| a == b)
        .map(|run| (run[0], run.len() as u64))
        .collect()
}

#[test]
fn goes_up_and_down_with_each_wait_in_its_place() {
    let mut sequencer = wanted_on();
    let mut trace = sequencer.trace(120, rails);
    sequencer.wanted.next = false;
    trace.extend(sequencer.trace(5, rails));
    // A change of mind neither cuts the shutdown short nor skips the time off.
    sequencer.wanted.next = true;
    trace.extend(sequencer.trace(120, rails));
    let expected = [
        (0, 33),
        (1, 14),
        (2, 15),
        (3, 16),
        (4, 17),
        (5, 27),
        (4, 19),
        (3, 20),
        (2, 21),
        (1, 22),
        (0, 33),
    ];
    assert_eq!(steps(&trace)[..11], expected);
}

#[test]
fn every_interruption_in_every_state_ends_in_an_orderly_shutdown() {
    for (state, cause, delay) in STATES
        .into_iter()
        .flat_map(|s| (0..3).flat_map(move |c| [0, 5, 11].map(|d| (s, c, d))))
    {
        let mut sequencer = wanted_on();
        if state as usize > Power::On as usize {
            sequencer.run_until(200, |b| b.blon.val());
            sequencer.wanted.next = false;
        }
        sequencer.run_until(200, |b| b.state.val() == state);
        sequencer.wanted.next = true;
        sequencer.run(delay + 1);
        let watched = [
            false,
            sequencer.supply.val(),
            sequencer.pwm.val() || (state as usize) < Power::On as usize,
        ][cause];
        match cause {
            0 => sequencer.wanted.next = false,
            1 => sequencer.clock_good.next = false,
            _ => sequencer.inverter_err.next = true,
        }
        // With ERR held, the way up goes on as far as the PWM, where ERR starts to count.
        let steps = steps(&sequencer.trace(400, rails));
        let case = format!("{state:?}, cause {cause} after {delay}: {steps:?}");
        let top = steps.iter().map(|(rails, _)| *rails).max().unwrap();
        assert_eq!(steps.last().unwrap().0, 0, "{case}");
        assert!(
            steps
                .windows(2)
                .all(|pair| pair[0].0.abs_diff(pair[1].0) == 1),
            "{case}"
        );
        for pair in steps
            .windows(2)
            .filter(|pair| pair[1].0 < pair[0].0 && pair[1].0 > 0)
        {
            assert!(pair[1].1 > WAITS_US[10 - pair[1].0], "{case}");
        }
        assert!(top < 5 || steps[0].0 >= 4, "{case}");
        if watched {
            assert_eq!(
                [sequencer.clock_fault.val(), sequencer.inverter_fault.val()],
                [cause == 1, cause == 2],
                "{case}"
            );
            (sequencer.clock_good.next, sequencer.inverter_err.next) = (true, false);
            assert_eq!(sequencer.trace(100, rails), [0; 100], "{case}");
            sequencer.clear_fault.next = true;
            sequencer.run_until(200, |b| b.blon.val());
        }
    }
}

#[test]
fn real_waits_keep_clear_of_their_limits() {
    let waits_us = sequence_waits(&Panel::load("V260B1-L07").unwrap()).map(|wait| wait.as_micros());
    let expected_ms = [1000, 25, 500, 150, 320, 0, 320, 150, 150, 25];
    assert_eq!(waits_us, expected_ms.map(|ms| ms * 1000 + 10));
}

/// Runs yosys's `sat` on the properties, and gives its log.
fn sat(verilog: &str, least_off_us: u64, properties: &str, options: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("sequencer.v"), verilog).unwrap();
    fs::write(
        folder.path().join("properties.sv"),
        include_str!("sequencer_properties.sv"),
    )
    .unwrap();
    let script = format!(
        "read_verilog sequencer.v; read_verilog -sv -formal {properties} properties.sv; \
         chparam -set LEAST_OFF_US {least_off_us} properties; prep -flatten -top properties; \
         select -assert-min 1 t:$assert; sat -prove-asserts {options}"
    );
    let run = Command::new("yosys")
        .args(["-p", &script])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        run.status.success(),
        "{}",
        String::from_utf8_lossy(&run.stderr)
    );
    String::from_utf8(run.stdout).unwrap()
}

#[test]
#[ignore = "needs yosys"]
fn the_order_and_the_time_off_are_proved_for_each_panels_real_waits() {
    for (name, _) in DATA_SHEET_PANELS {
        let panel = Panel::load(name).unwrap();
        let verilog = to_verilog(Sequencer::new(sequence_waits(&panel)), "sequencer").unwrap();
        let least_off_us = (panel.power.off_ms.min * 1e3) as u64;
        let log = sat(
            &verilog,
            least_off_us,
            "-DVIDEO -DBACKLIGHT -DTIME_OFF -DLEMMAS",
            "-tempinduct -maxsteps 6",
        );
        assert!(log.contains("Induction step proven: SUCCESS!"), "{name}");
    }
}

#[test]
#[ignore = "needs yosys"]
fn removing_a_guard_gives_a_counterexample() {
    // Waits short enough for a search from power-up to reach every state.
    let verilog = to_verilog(
        Sequencer::new([3, 0, 0, 0, 0, 0, 0, 0, 0, 0].map(Duration::from_micros)),
        "sequencer",
    )
    .unwrap();
    for (property, guard, without) in [
        ("-DVIDEO", "rails$d = 32'h3;", "rails$d = 32'h2;"),
        ("-DBACKLIGHT", "rails$d = 32'h7;", "rails$d = 32'h5;"),
        (
            "-DTIME_OFF",
            "advance = waited & going$q;",
            "advance = going$q;",
        ),
        (
            "-DTIME_OFF",
            "waited = loaded$q & timer$q",
            "waited = timer$q",
        ),
    ] {
        assert!(verilog.contains(guard), "{guard}");
        let search = |verilog: &str| sat(verilog, 3, property, "-seq 24");
        assert!(
            search(&verilog).contains("no model found: SUCCESS!"),
            "{guard}"
        );
        assert!(
            search(&verilog.replace(guard, without)).contains("model found: FAIL!"),
            "{guard}"
        );
    }
}
