//! `ctl` and `inspect` against the simulated gateware, through a pseudo-terminal.

use super::{Cli, Command, ctl, exit_code, inspect};
use crate::build::design::Design;
use crate::gateware::jig::Jig;
use crate::inspection::Operator;
use crate::inspection::record::{Record, Verdict};
use crate::inspection::store::tests::read_all;
use crate::jig_tests::mini::Mini;
use crate::protocol::{REPLY_CHARACTERS, Request, Status};
use crate::simulate;
use anyhow::Result;
use clap::Parser;
use lvds_jig_sim::pins::{BLON, PANEL_ENABLE, Pins};
use lvds_jig_sim::{RustEngine, Simulator, Time};
use serde_json::{Value, json};
use serialport::{SerialPort, TTYPort};
use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// The jig takes this for a running clock, and it is far cheaper to simulate than the real one.
const SLOW_PLL_HZ: f64 = 5e6;
const SLICE: Time = Time::from_micros(50);

fn bench(design: &Design) -> Simulator<RustEngine<Jig>> {
    let mut bench = simulate::bench(RustEngine::new(design.jig().unwrap()), design);
    bench.lock_pll(SLOW_PLL_HZ);
    bench.run(Time::from_micros(50)).unwrap();
    bench
}

/// What a test does to the simulation, and sees of it.
#[derive(Default)]
struct Wires {
    /// Bytes that never arrive, by their count from the start.
    lost_to_jig: Vec<usize>,
    lost_to_host: Vec<usize>,
    /// Sent just ahead of the host's next bytes, as if by an earlier run.
    earlier: Option<Request>,
    inverter_err: bool,
    pins: Pins,
    was_lit: bool,
    stop: bool,
}

struct Simulated {
    terminal: TTYPort,
    wires: Arc<Mutex<Wires>>,
    thread: Option<JoinHandle<()>>,
}

impl Simulated {
    fn new(wires: Wires) -> Self {
        let (mut port, terminal) = TTYPort::pair().unwrap();
        port.set_timeout(Duration::from_millis(1)).unwrap();
        let wires = Arc::new(Mutex::new(wires));
        let shared = wires.clone();
        let thread = thread::spawn(move || {
            let tables = "[backlight]\npwm_hz = 500000\nwatch_err = true";
            let mut bench = bench(
                &Mini {
                    tables,
                    ..Mini::DUAL
                }
                .design("bars"),
            );
            let (mut to_jig, mut to_host, mut is_busy) = (0.., 0.., false);
            loop {
                let mut bytes = [0; 64];
                let count = port.read(&mut bytes).unwrap_or(0);
                let mut wires = shared.lock().unwrap();
                if wires.stop {
                    return;
                }
                // Time stands still while the line is quiet, which leaves the cores to other tests.
                if count == 0 && !is_busy {
                    continue;
                }
                bench.inputs.inverter_err = wires.inverter_err;
                if let Some(request) = wires.earlier.take() {
                    bench.send(request.encode().as_bytes()).unwrap();
                    bench.run(SLICE).unwrap();
                }
                for (byte, index) in bytes[..count].iter().zip(&mut to_jig) {
                    if !wires.lost_to_jig.contains(&index) {
                        bench.send(&[*byte]).unwrap();
                    }
                }
                bench.run(SLICE).unwrap();
                wires.pins = bench.pins();
                wires.was_lit |= wires.pins.any_high(BLON);
                let sent = bench.received();
                is_busy = !sent.is_empty();
                for (byte, index) in sent.into_iter().zip(&mut to_host) {
                    if !wires.lost_to_host.contains(&index) {
                        port.write_all(&[byte]).unwrap();
                    }
                }
                drop(wires);
                thread::yield_now();
            }
        });
        Self {
            terminal,
            wires,
            thread: Some(thread),
        }
    }

    fn parse(&self, words: &str) -> Command {
        let port = self.terminal.name().unwrap();
        let patient = (!words.contains("--timeout-ms")).then_some("--timeout-ms=60000");
        let words = ["lvds-jig"].into_iter().chain(words.split(' '));
        let cli = Cli::try_parse_from(words.chain(["--port", &port]).chain(patient));
        cli.unwrap().command.unwrap()
    }

    fn ctl(&self, words: &str) -> Result<String> {
        let Command::Ctl(args) = self.parse(&format!("ctl {words}")) else {
            unreachable!()
        };
        ctl::carry_out(&args)
    }

    fn inspect(&self, words: &str, operator: &mut Operator) -> (Result<()>, Record) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("records");
        let words = format!("inspect {words} --record {}", path.display());
        let Command::Inspect(args) = self.parse(&words) else {
            unreachable!()
        };
        let outcome = inspect::conduct(&args, operator);
        (outcome, read_all(&path).0.remove(0))
    }

    fn is_high(&self, mask: u64) -> bool {
        self.wires.lock().unwrap().pins.any_high(mask)
    }
}

impl Drop for Simulated {
    fn drop(&mut self) {
        if let Ok(mut wires) = self.wires.lock() {
            wires.stop = true;
        }
        self.thread.take().map(JoinHandle::join);
    }
}

#[test]
fn ctl_sets_everything_and_reads_it_back() {
    let jig = Simulated::new(Wires::default());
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
    let jig = Simulated::new(Wires {
        earlier: Some(Request::BrightnessPercent(50)),
        ..Wires::default()
    });
    let error = jig.ctl("brightness 19").unwrap_err();
    assert!(error.to_string().contains("give 20 to 100"), "{error}");
    assert_eq!(exit_code(&error), 2);
}

#[test]
fn lost_bytes_in_either_direction_are_made_good() {
    // The first marker, the second one's reply, and then the request's own reply.
    let jig = Simulated::new(Wires {
        lost_to_jig: vec![5],
        lost_to_host: vec![40, 2 * REPLY_CHARACTERS + 9],
        ..Wires::default()
    });
    assert_eq!(
        jig.ctl("pattern grid --timeout-ms 1500").unwrap(),
        "pattern  grid"
    );
}

#[test]
fn a_silent_board_is_missing() {
    let jig = Simulated::new(Wires {
        lost_to_jig: (0..200).collect(),
        ..Wires::default()
    });
    let error = jig.ctl("status --timeout-ms 20").unwrap_err();
    assert!(
        error.to_string().contains("run `lvds-jig flash`"),
        "{error}"
    );
    assert_eq!(exit_code(&error), 3);
}

#[test]
fn inspect_lights_the_panel_records_the_answers_and_powers_down() {
    let jig = Simulated::new(Wires::default());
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
    assert!(jig.wires.lock().unwrap().was_lit);
}

#[test]
fn a_fault_ends_an_inspection_and_blocks_power_until_it_is_cleared() {
    /// Breaks the inverter when the second pattern is announced.
    struct Screen(Arc<Mutex<Wires>>);
    impl Write for Screen {
        fn write(&mut self, text: &[u8]) -> io::Result<usize> {
            if text.starts_with(b"\n[2/") {
                self.0.lock().unwrap().inverter_err = true;
            }
            Ok(text.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let jig = Simulated::new(Wires::default());
    let (answers, mut keyboard) = io::pipe().unwrap();
    keyboard.write_all(b"p\n").unwrap();
    let mut operator = Operator::new(answers, Screen(jig.wires.clone()));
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
    let manual = include_str!("../../docs/reference/protocol.md");
    let line = |mark| {
        manual
            .lines()
            .find(|line| line.starts_with(mark))
            .unwrap()
            .to_owned()
            + "\n"
    };
    assert_eq!(line(':'), Request::Pattern(16).encode());

    let cli = Cli::parse_from(["lvds-jig", "flash"]);
    let Some(Command::Flash(args)) = cli.command else {
        unreachable!()
    };
    let mut bench = bench(&args.design.design().unwrap());
    bench.send(line(':').as_bytes()).unwrap();
    bench.run(Time::from_micros(1600)).unwrap();
    let reply = String::from_utf8(bench.received()).unwrap();
    assert_eq!(reply, line('='));
    assert_eq!(reply.len(), REPLY_CHARACTERS);
    assert_eq!(Status::decode(reply.as_bytes()).unwrap().pattern, "checker");
}
