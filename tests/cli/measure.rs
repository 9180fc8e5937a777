//! `measure` as a process: readings from a pipe, a terminal or a command.

use crate::desk::{Desk, finish, signal};
use crate::http::wait_until;
use crate::stand_in_jig::{OFF, State};
use crate::support::expect;
use serde_json::{Value, json};
use serialport::{SerialPort, TTYPort};
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::process::{Output, Stdio};

/// White and black at the centre, four more whites, and four greys without and with the window.
const GOOD: &str = "480|0,6 cd/m²|450|400nit|470|440|100|102|100|97|100|100|100|101";

fn desk_for(panel: &'static str) -> Desk {
    Desk::with(State {
        panel: Some(panel),
        ..State::default()
    })
}

fn measure(desk: &Desk, options: &str, readings: &str) -> Output {
    let lines = readings.replace('|', "\n") + "\n";
    desk.run(&format!("measure --serial S {options}"), lines.as_bytes())
}

/// Each figure's value and verdict.
fn figures(desk: &Desk) -> Value {
    let record = desk.last_record();
    let figures = record["measurement"]["figures"].as_array().unwrap().iter();
    figures.map(|f| json!([f["value"], f["passed"]])).collect()
}

#[test]
fn each_reading_is_taken_on_its_own_picture_at_full_brightness() {
    let desk = desk_for("V260B1-L07");
    desk.run("ctl window 1 2 3 4 --ink ff0000", b"");
    desk.run("ctl colour 1 2 3", b"");
    desk.run("ctl cursor 5 5", b"");
    let before = desk.jig.state().settings;
    let mut child = desk.start("measure --serial S --currents", b"");
    let mut said = BufReader::new(child.stdout.take().unwrap()).lines();
    let readings = format!("{GOOD}|2000 mA|1.3|0.9");
    let [black, white, solid, stripes, window] = [1, 2, 9, 14, 28];
    let pictures = [
        &[white, black, white, white, white, white][..],
        &[solid, window].repeat(4),
        &[white, black, stripes],
    ];
    for (reading, picture) in readings.split('|').zip(pictures.concat()) {
        assert!(said.any(|line| line.unwrap().starts_with("Reading, in")));
        let now = desk.jig.state().settings;
        assert_eq!((now.pattern, now.brightness), (picture, 100));
        assert_eq!((now.colour, now.cursor), ([128; 3], [8191; 2]));
        assert_eq!(now.window, [341, 192, 1025, 576]);
        assert_eq!(now.ink_and_paper, [[0; 3], [128; 3]]);
        writeln!(child.stdin.as_mut().unwrap(), "{reading}").unwrap();
    }
    let rest: Vec<String> = said.map(Result::unwrap).collect();
    let row = "contrast          800        at least 600, typical 800  pass";
    assert!(rest.contains(&row.into()), "{rest:#?}");
    assert!(finish(child).status.success());

    let expected = json!([
        [480.0, true],
        [800.0, true],
        [1.2, true],
        [3.0, true],
        [2.0, null],
        [1.3, true],
        [0.9, null]
    ]);
    assert_eq!(figures(&desk), expected);
    let record = desk.last_record();
    assert_eq!(record["result"], "pass");
    assert_eq!(record["measurement"]["sheet_warm_up_s"], 3600);
    assert_eq!(
        record["measurement"]["readings"][3]["at"],
        json!([1024, 192])
    );
    let mut after = desk.jig.state().settings;
    after.cursor = before.cursor;
    assert_eq!((after, desk.jig.state().power), (before, OFF));
}

#[test]
fn a_broken_limit_fails_the_panel() {
    let desk = desk_for("V260B1-L07");
    let output = measure(&desk, "", &GOOD.replace("|97|", "|95.9|"));
    expect(output, 1, "the panel failed on crosstalk");
    assert_eq!(desk.last_record()["result"], "fail");
}

#[test]
fn an_open_cell_is_held_to_optical_limits_only_on_its_makers_backlight() {
    let desk = desk_for("V260B3-P06");
    let uneven = "300|3|100|300|300|300";
    expect(measure(&desk, "", uneven), 0, "limit does not apply");
    assert_eq!(desk.last_record()["result"], "unjudged");
    let output = measure(&desk, "--makers-backlight", uneven);
    expect(output, 1, "failed on white-variation\n");
    let output = measure(&desk, "--currents", &format!("{uneven}|0.51|0.3|0.4"));
    expect(output, 1, "failed on white-current\n");
}

#[test]
fn a_panel_of_your_own_has_the_limits_of_its_file() {
    let desk = desk_for("Mine");
    let file = desk.folder.stdout("panels show V260B1-L07");
    let file = file.replace("\"V260B1-L07\"", "\"Mine\"");
    desk.folder
        .write("mine.toml", file.replace("min = 400", "min = 490"));
    expect(measure(&desk, "", GOOD), 0, "file with --panel");
    let output = measure(&desk, "--panel mine.toml", GOOD);
    expect(output, 1, "failed on centre-luminance");
}

#[test]
fn a_pipe_stops_at_a_bad_reading_and_keeps_those_before_it() {
    for (rest, code, cause) in [
        ("|0|450", 2, "bad-input"),
        ("|-450|450", 2, "bad-input"),
        ("|bright|450", 2, "bad-input"),
        ("", 2, "end-of-input"),
        ("|q", 1, "quit"),
    ] {
        let desk = desk_for("V260B1-L07");
        let output = measure(&desk, "", &format!("480|0.6{rest}"));
        expect(output, code, "incomplete, with 2 reading");
        assert_eq!(desk.last_record()["stopped"]["cause"], cause);
        assert_eq!(figures(&desk), json!([[480.0, true], [800.0, true]]));
        assert_eq!(desk.jig.state().power, OFF);
    }
}

#[test]
fn a_terminal_is_shown_the_place_and_asked_again() {
    let desk = desk_for("V260B1-L07");
    let (mut keyboard, terminal) = TTYPort::pair().unwrap();
    keyboard.write_all(b"0\n480\nq\n").unwrap();
    let mut command = desk.command("measure --serial S");
    command.stdin(File::open(terminal.name().unwrap()).unwrap());
    expect(command.output().unwrap(), 1, "\"0\" is not above zero");
    assert_eq!(figures(&desk), json!([[480.0, true]]));
    let state = desk.jig.state();
    assert!(state.cursors.contains(&[683, 384]) && state.settings.cursor == [8191; 2]);
}

#[test]
fn a_meter_command_is_told_each_place_and_the_warm_up_is_recorded() {
    let desk = desk_for("V260B3-P06");
    let script = "echo ready; [ $LVDS_JIG_PICTURE = black ] && echo 0,5 || echo $LVDS_JIG_X nit";
    desk.folder.write_script("meter", script);
    let output = measure(&desk, "--meter ./meter --warm-up 0,02", "");
    expect(output, 0, "short of the data sheet's 60 min");
    let variation = 3.002932551; // 1024 over 341
    let expected = json!([[683.0, null], [1366.0, null], [variation, null]]);
    assert_eq!(figures(&desk), expected);
    assert!(desk.last_record()["measurement"]["warm_up_s"].as_u64() >= Some(1));
}

#[test]
fn a_meter_that_fails_or_hangs_leaves_the_panel_off() {
    for (meter, script, code, said) in [
        ("./absent", "", 3, "cannot find it"),
        ("./meter", "echo 300; exit 4", 2, "exit status: 4"),
        ("./meter", "echo OVER", 2, "\"OVER\" is not a number"),
        (
            "./meter --meter-timeout-s 1",
            "exec /bin/sleep 2 2>&-",
            2,
            "still runs after 1 s",
        ),
    ] {
        let desk = desk_for("V260B1-L07");
        desk.folder.write_script("meter", script);
        expect(measure(&desk, &format!("--meter {meter}"), ""), code, said);
        assert_eq!(desk.last_record()["stopped"]["cause"], "meter-failed");
        assert_eq!(desk.jig.state().power, OFF);
    }
}

#[test]
fn ctrl_c_ends_a_warm_up() {
    let desk = desk_for("V260B1-L07");
    let mut command = desk.command("measure --serial S --warm-up 2");
    let child = command.stdout(Stdio::null()).spawn().unwrap();
    wait_until("white", || desk.jig.state().settings.pattern == 2);
    signal(&child, "INT");
    expect(finish(child), 1, "interrupted");
    assert_eq!(desk.jig.state().power, OFF);
}

#[test]
fn a_jig_with_no_window_is_found_out_before_power_up() {
    let desk = Desk::new();
    desk.jig.state().has_only_version_1 = true;
    expect(measure(&desk, "", GOOD), 2, "lvds-jig flash");
    assert_eq!(desk.last_record()["measurement"]["readings"], json!([]));
}
