//! `ctl` and `inspect` as processes: signals, pipes, exit codes and the record file.

use crate::desk::{Desk, finish, signal};
use crate::http::wait_until;
use crate::stand_in_jig::{OFF, ON};
use crate::support::expect;
use serde_json::json;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Child;

impl Desk {
    /// An inspection that has one answer, and waits with the panel lit for the next.
    fn halfway(&self, options: &str) -> Child {
        let mut child = self.start(&format!("inspect {options}"), b"S1\nf dust\n");
        let lines = BufReader::new(child.stdout.as_mut().unwrap()).lines();
        assert!(
            lines
                .map(Result::unwrap)
                .filter(|line| line == "Pass or fail?")
                .nth(1)
                .is_some()
        );
        assert_eq!(self.jig.state().power, ON);
        child
    }

    #[track_caller]
    fn assert_stopped(&self, cause: &str, is_off: bool) {
        let record = self.last_record();
        assert_eq!(record["result"], "incomplete");
        assert_eq!(record["stopped"]["cause"], cause);
        assert_eq!(
            record["checks"][0],
            json!({"pattern": "bars", "passed": false, "note": "dust"})
        );
        assert_eq!(record["powered_off"], is_off);
        assert_eq!(self.jig.state().power == OFF, is_off);
    }
}

#[test]
fn ctl_finds_the_one_board_and_never_guesses_between_two() {
    let desk = Desk::new();
    expect(desk.run("ctl status", b""), 0, "V260B1-L07: 1366x768");
    let status = || desk.folder.without_tools("ctl status");
    expect(
        status().output().unwrap(),
        3,
        "no board is on any serial port",
    );
    expect(
        status().env("LVDS_JIG_PORTS", "a,b").output().unwrap(),
        2,
        "on a and b",
    );
}

#[test]
fn a_jig_of_the_first_release_is_still_worked() {
    let desk = Desk::new();
    desk.jig.state().has_only_version_1 = true;
    expect(desk.run("ctl mapping jeida", b""), 0, "mapping  jeida-24");
    expect(desk.run("ctl swap on", b""), 0, "swap  on");
    expect(
        desk.run("ctl cursor 1 1", b""),
        2,
        "built by another release",
    );
    expect(desk.run("inspect --patterns red", b"S\np\n"), 0, "S: pass");
    let jig = &desk.last_record()["jig"];
    assert_eq!(
        json!([jig["mapping"], jig["swap"]]),
        json!(["jeida-24", true])
    );
}

#[test]
fn bad_values_never_reach_the_jig() {
    let desk = Desk::new();
    for (words, text) in [
        ("brightness 101", "to 100"),
        ("brightness -1", "to 100"),
        ("colour 1 2 256", "0 to 255"),
        ("colour ffé00", "six hex digits"),
        ("flip 0 256", "0..=255"),
        ("pattern chequer", "did you mean `checker`"),
        ("mapping rgb", "jeida-18"),
    ] {
        expect(desk.run(&format!("ctl {words}"), b""), 2, text);
    }
    assert_eq!(desk.jig.state().requests, 0);
}

#[test]
fn a_power_up_that_stalls_is_withdrawn() {
    let desk = Desk::new();
    desk.jig.state().is_stuck = true;
    expect(
        desk.run("ctl power on --step-timeout-s 1", b""),
        1,
        "does not finish",
    );
    assert!(!desk.jig.state().wanted);
}

#[test]
fn a_record_is_appended_after_a_line_with_no_end() {
    let desk = Desk::new();
    let earlier = include_str!("../fixtures/inspections-format-1.jsonl").to_owned() + r#"{"form"#;
    fs::write(desk.folder.path().join("inspections.jsonl"), &earlier).unwrap();
    let answers = [
        &b"\xef\xbb\xbf007 \"x\"\r\nPASS 25 \xb0C\r\n"[..],
        &b"p\n".repeat(40),
    ]
    .concat();
    expect(
        desk.run("inspect --panel v260b1-l07", &answers),
        0,
        "Dark dots, dust",
    );
    assert!(desk.records().starts_with(&(earlier + "\n{")));
    let record = desk.last_record();
    assert_eq!(
        [&record["serial"], &record["result"]],
        ["007 \"x\"", "pass"]
    );
    assert_eq!(record["checks"][0]["note"], "25 °C");
    assert_eq!(record["checks"][26]["pattern"], "coords");
    assert_eq!(desk.jig.state().power, OFF);
    expect(desk.run("inspect --list", b""), 0, "007 \"x\"");
    expect(
        desk.run("inspect --list", b""),
        0,
        "line 4 of inspections.jsonl is left out",
    );
}

#[test]
fn defects_are_marked_between_answers_and_must_be_on_the_panel() {
    let desk = Desk::new();
    let inspect = |answers: &str| desk.run("inspect --patterns black,red", answers.as_bytes());
    expect(inspect("S\np\nd Dust 1365, 767 a hair\np\n"), 0, "pass");
    assert_eq!(
        desk.last_record()["defects"],
        json!([{"kind": "dust", "x": 1365, "y": 767, "pattern": "red", "note": "a hair"}])
    );
    expect(inspect("S\nd dust 1366 0\n"), 2, "off the panel");
    expect(inspect("S\nd dust -1 0\n"), 2, "no pixel address");
    expect(inspect("S\nd mote 1 1\n"), 2, "bright-dot, dark-dot");
}

#[test]
fn the_panel_stays_off_for_a_bad_file_or_the_wrong_jig() {
    let desk = Desk::new();
    expect(
        desk.run("inspect --record absent/file", b"S\n"),
        2,
        "cannot write absent/file",
    );
    expect(
        desk.run("inspect --panel V260B3-P06", b"S\n"),
        2,
        "built for V260B1-L07",
    );
    // A marker and a status for each run.
    assert_eq!(desk.jig.state().requests, 4);
    expect(desk.run("inspect", b""), 2, "nothing was inspected");
    assert_eq!(desk.records(), "");
}

#[test]
fn ctrl_c_and_its_kin_power_down_and_keep_the_answers() {
    for name in ["INT", "TERM", "HUP"] {
        let desk = Desk::new();
        let child = desk.halfway("");
        signal(&child, name);
        expect(finish(child), 1, "interrupted");
        desk.assert_stopped("interrupted", true);
    }
}

#[test]
fn answers_that_end_early_or_make_no_sense_do_the_same() {
    for (rest, code, cause) in [
        ("", 2, "end-of-input"),
        ("q\n", 1, "quit"),
        ("\np\n", 2, "bad-input"),
    ] {
        let desk = Desk::new();
        expect(
            desk.run("inspect", format!("S1\nf dust\n{rest}").as_bytes()),
            code,
            "1 of 27",
        );
        desk.assert_stopped(cause, true);
    }
}

#[test]
fn a_press_of_the_button_is_undone_while_the_operator_looks() {
    let desk = Desk::new();
    let child = desk.halfway("");
    desk.jig.state().settings.pattern = 2;
    wait_until("black again", || desk.jig.state().settings.pattern == 1);
    child.wait_with_output().unwrap();
}

#[test]
fn a_closed_output_does_the_same() {
    let desk = Desk::new();
    let mut child = desk.halfway("");
    drop(child.stdout.take());
    child.stdin.as_mut().unwrap().write_all(b"p\n").unwrap();
    expect(finish(child), 1, "output was closed");
    desk.assert_stopped("output-closed", true);
}

#[test]
fn a_lost_link_keeps_the_answers_and_warns_that_the_panel_is_on() {
    let desk = Desk::new();
    let child = desk.halfway("--timeout-ms 300");
    desk.jig.state().is_silent = true;
    expect(finish(child), 3, "MAY STILL BE ON");
    desk.assert_stopped("link-lost", false);
}

#[cfg(target_os = "linux")]
#[test]
fn a_record_that_cannot_be_saved_is_printed() {
    let output = Desk::new().run("inspect --patterns red --record /dev/full", b"S9\np\n");
    expect(output, 3, r#"{"format":1,"serial":"S9","result":"pass""#);
}
