//! `ctl` and `inspect`.

use super::parse;
use crate::cli::{Command, ctl, inspect};
use crate::failure::exit_code;
use crate::inspection::Operator;
use crate::inspection::record::{Record, Verdict};
use crate::inspection::store::tests::read_all;
use crate::jig_tests::live::{Live, SLOW_PLL_HZ};
use crate::jig_tests::mini::Mini;
use crate::jig_tests::wired::WiredJig;
use crate::protocol::{REPLY_CHARACTERS, Request, Status};
use anyhow::Result;
use lvds_jig_sim::pins::{BLON, PANEL_ENABLE};
use serde_json::{Value, json};
use std::io::{self, Write};

fn jig() -> WiredJig {
    let tables = "[backlight]\npwm_hz = 500000\nwatch_err = true";
    WiredJig::new(
        &Mini {
            tables,
            ..Mini::DUAL
        }
        .design("bars"),
    )
}

impl WiredJig {
    fn ctl(&self, words: &str) -> Result<String> {
        let Command::Ctl(args) = parse(&format!("ctl {words}")) else {
            unreachable!()
        };
        ctl::carry_out(&args, || Ok(self.client()))
    }

    fn inspect(&self, words: &str, operator: &mut Operator) -> (Result<()>, Record) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("records");
        let words = format!("inspect {words} --record {}", path.display());
        let Command::Inspect(args) = parse(&words) else {
            unreachable!()
        };
        let outcome = inspect::conduct(&args, || Ok(self.client()), operator);
        (outcome, read_all(&path).0.remove(0))
    }
}

#[test]
fn ctl_sets_everything_and_reads_it_back() {
    let jig = jig();
    for words in [
        "flip 3 250",
        "color 10,20,30",
        "brightness 20",
        "mapping jeida",
        "swap on",
    ] {
        jig.ctl(words).unwrap();
    }
    assert_eq!(jig.ctl("power on").unwrap(), "power  on");
    assert!(jig.is_high(BLON));
    let status: Value = serde_json::from_str(&jig.ctl("status --json").unwrap()).unwrap();
    let expected = json!({
        "power": "on", "locked": true, "fault": false, "pattern": "solid", "colour": [10, 20, 30],
        "flip": [3, 250], "brightness_percent": 20, "mapping": "jeida-24", "swap": true,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&status[key], value, "{key}");
    }
    assert_eq!(status["built_for"]["panel"], "Mini");
    assert_ne!(status["frames"], 0);
    assert_eq!(jig.ctl("power off").unwrap(), "power  off");
    assert!(!jig.is_high(PANEL_ENABLE));
}

#[test]
fn a_stale_reply_to_the_same_command_does_not_hide_a_refusal() {
    let jig = jig();
    jig.wires().earlier = Some(Request::BrightnessPercent(50));

    let error = jig.ctl("brightness 19").unwrap_err();
    assert!(error.to_string().contains("give 20 to 100"), "{error}");
    assert_eq!(exit_code(&error), 2);
}

#[test]
fn lost_bytes_in_either_direction_are_made_good() {
    // The first marker, the second one's reply, and then the request's own reply.
    let jig = jig();
    jig.wires().lost_to_jig = vec![5];
    jig.wires().lost_to_host = vec![40, 2 * REPLY_CHARACTERS + 9];

    assert_eq!(jig.ctl("pattern grid").unwrap(), "pattern  grid");
}

#[test]
fn a_silent_board_is_missing() {
    let jig = jig();
    jig.wires().lost_to_jig = (0..200).collect();

    let error = jig.ctl("status").unwrap_err();
    assert!(
        error.to_string().contains("run `lvds-jig flash`"),
        "{error}"
    );
    assert_eq!(exit_code(&error), 3);
}

#[test]
fn inspect_lights_the_panel_records_the_answers_and_powers_down() {
    let jig = jig();
    let mut operator = Operator::new(&b"A-1\np\nfail: two dots\n"[..], io::sink());
    let (outcome, record) = jig.inspect("--patterns black,white", &mut operator);
    assert_eq!(exit_code(&outcome.unwrap_err()), 1);
    assert_eq!(
        (record.serial.as_str(), record.result),
        ("A-1", Verdict::Fail)
    );
    assert_eq!(record.failures(), ["white"]);
    assert_eq!(record.checks[1].note, "two dots");
    assert!(record.powered_off && !jig.is_high(PANEL_ENABLE));
    assert!(jig.wires().was_lit);
}

#[test]
fn a_fault_ends_an_inspection_and_blocks_power_until_it_is_cleared() {
    /// Breaks the inverter when the second pattern is announced.
    struct Screen(WiredJig);
    impl Write for Screen {
        fn write(&mut self, text: &[u8]) -> io::Result<usize> {
            if text.starts_with(b"\n[2/") {
                self.0.wires().simulator.inputs.inverter_err = true;
            }
            Ok(text.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let jig = jig();
    let (answers, mut keyboard) = io::pipe().unwrap();
    keyboard.write_all(b"p\n").unwrap();
    let mut operator = Operator::new(answers, Screen(jig.clone()));
    let (outcome, record) = jig.inspect("--serial B", &mut operator);
    assert_eq!(exit_code(&outcome.unwrap_err()), 1);
    assert_eq!(
        (record.result, record.checks.len()),
        (Verdict::Incomplete, 1)
    );
    assert_eq!(record.stopped.unwrap().cause, "fault");

    let error = jig.ctl("power on").unwrap_err();
    assert!(
        error.to_string().contains("inverter signalled ERR"),
        "{error}"
    );
    assert_eq!(jig.ctl("clear").unwrap(), "fault  none");
    assert!(!jig.is_high(PANEL_ENABLE));
}

#[test]
fn the_manuals_example_is_what_the_gateware_answers() {
    let manual = include_str!("../../../docs/reference/protocol.md");
    let line = |mark| {
        manual
            .lines()
            .find(|line| line.starts_with(mark))
            .unwrap()
            .to_owned()
            + "\n"
    };
    assert_eq!(
        line(':'),
        Request::Pattern("checker".parse().unwrap()).encode()
    );

    let Command::Flash(args) = parse("flash") else {
        unreachable!()
    };
    let mut live = Live::of(args.design.design().unwrap());
    live.simulator.lock_pll(SLOW_PLL_HZ);
    live.run(50);
    live.simulator.send(line(':').as_bytes()).unwrap();
    let reply = String::from_utf8(live.reply()).unwrap();
    assert_eq!(reply, line('='));
    assert_eq!(reply.len(), REPLY_CHARACTERS);
    assert_eq!(
        Status::decode(reply.as_bytes()).unwrap().pattern,
        Ok("checker".parse().unwrap())
    );
}
