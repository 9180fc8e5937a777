//! `identify` through a pseudo-terminal, with a simulated memory on the pins of a whole jig.

use super::{Cli, Command, identify};
use crate::build::design::Design;
use crate::failure::exit_code;
use crate::import::tests::edid::laptop;
use crate::import::{Choices, Imported, import};
use crate::jig_tests::mini::Mini;
use crate::output::Output;
use crate::protocol::{EdidState, Outcome, Request, Status};
use crate::simulate;
use anyhow::Result;
use clap::Parser;
use lvds_jig_sim::eeprom::Eeprom;
use lvds_jig_sim::pins::{EDID_SCL, PANEL_ENABLE};
use lvds_jig_sim::{Engine, I2cDevice, RustEngine, Simulator, Time};
use serialport::{SerialPort, TTYPort};
use std::cell::RefCell;
use std::io::{Read, Write};
use std::rc::Rc;
use std::thread;
use std::time::Duration;

/// The jig takes this for a running clock, and it is far cheaper to simulate than the real one.
const SLOW_PLL_HZ: f64 = 5e6;
const SLICE: Time = Time::from_micros(50);

/// A memory that the test can still reach once it is on the bench.
#[derive(Clone)]
struct Shared(Rc<RefCell<Eeprom>>);

impl I2cDevice for Shared {
    fn observe(&mut self, now: Time, scl: bool, sda: bool) -> [bool; 2] {
        self.0.borrow_mut().observe(now, scl, sda)
    }
}

struct Desk<E> {
    bench: Simulator<E>,
    memory: Shared,
}

impl<E: Engine> Desk<E> {
    fn new(engine: E, design: &Design) -> Self {
        let mut bench = simulate::bench(engine, design);
        let memory = Shared(Rc::new(Eeprom::absent().into()));
        bench.edid_device = Some(Box::new(memory.clone()));
        bench.lock_pll(SLOW_PLL_HZ);
        bench.run(SLICE + SLICE).unwrap();
        Self { bench, memory }
    }

    fn ask(&mut self, request: Request) -> Status {
        self.bench.send(request.encode_in(2).as_bytes()).unwrap();
        self.bench.run(Time::from_micros(300)).unwrap();
        Status::decode(&self.bench.received()).unwrap()
    }

    /// Each reading finds the next of `memories` on the lines, and then the last.
    fn identify(&mut self, options: &str, memories: Vec<Eeprom>) -> Result<Imported> {
        let (mut port, terminal) = TTYPort::pair().unwrap();
        port.set_timeout(Duration::from_millis(1)).unwrap();
        let words = format!(
            "lvds-jig identify --port {} --timeout-ms 600000 --step-timeout-s 3000 {options}",
            terminal.name().unwrap()
        );
        let Some(Command::Identify(args)) = Cli::parse_from(words.split_whitespace()).command
        else {
            unreachable!()
        };
        let host = thread::spawn(|| identify::identify(args));
        let reading = Request::ReadEdid { offset: 0 }.encode();
        let (mut memories, mut sent) = (memories.into_iter(), Vec::new());
        while !host.is_finished() {
            let mut byte = [0];
            while port.read_exact(&mut byte).is_ok() {
                sent.extend(byte);
                if sent.ends_with(reading.as_bytes())
                    && let Some(memory) = memories.next()
                {
                    self.memory.0.replace(memory);
                }
                self.bench.send(&byte).unwrap();
            }
            self.bench.run(SLICE).unwrap();
            port.write_all(&self.bench.received()).unwrap();
            let pins = self.bench.pins();
            assert!(pins.any_high(EDID_SCL) || !pins.any_high(PANEL_ENABLE));
        }
        assert_eq!(self.memory.0.borrow().complaints(), [""; 0]);
        host.join().unwrap()
    }

    #[track_caller]
    fn fails(&mut self, memories: Vec<Eeprom>, code: u8, cause: &str) {
        let error = self.identify("", memories).unwrap_err();
        assert!(format!("{error:#}").contains(cause), "{error:#}");
        assert_eq!(exit_code(&error), code);
    }
}

fn in_rust(design: &Design) -> Desk<impl Engine + use<>> {
    Desk::new(RustEngine::new(design.jig().unwrap()), design)
}

fn changed(mut edid: Vec<u8>, at: usize, flipped_bits: u8) -> Vec<u8> {
    edid[at] ^= flipped_bits;
    edid
}

#[test]
fn an_empty_bus_a_stuck_data_line_and_a_jig_without_the_lines_are_named() {
    let mut design = Mini::DUAL.design("bars");
    let mut desk = in_rust(&design);
    desk.fails(vec![], 1, "no answer from an EDID memory");
    let mut shorted = Eeprom::holding(&laptop());
    shorted.stuck.sda = true;
    desk.fails(vec![shorted], 1, "SDA, is stuck low");

    let assignments = &mut design.pinout.assignments;
    assignments.retain(|pin| !pin.signal.starts_with("edid"));
    in_rust(&design).fails(vec![], 2, "has no EDID lines");
}

#[test]
fn on_the_transmitter_output_too_a_reading_needs_the_panel_off() {
    let mini = Mini {
        output: Output::Transmitter,
        ..Mini::DUAL
    };
    let mut desk = in_rust(&mini.design("bars"));
    desk.memory.0.replace(Eeprom::holding(&laptop()));
    let read = Request::ReadEdid { offset: 0 };
    assert_eq!(desk.ask(Request::Status).edid, EdidState::NothingRead);
    assert_eq!(desk.ask(read).edid, EdidState::Reading);
    assert_eq!(desk.ask(Request::Power(true)).edid, EdidState::Refused);
    assert_eq!(desk.ask(read).edid, EdidState::Refused);
    assert_eq!(desk.ask(Request::EdidPart(4)).outcome, Outcome::BadValue);
}

#[test]
#[ignore = "needs Verilator"]
fn each_memory_gives_what_import_makes_of_its_bytes_or_a_named_cause() {
    let (design, folder) = (Mini::DUAL.design("bars"), tempfile::tempdir().unwrap());
    let engine = simulate::verilog_engine(&design.verilog().unwrap(), folder.path());
    let mut desk = Desk::new(engine.unwrap(), &design);
    let holding = |edid: &[u8]| Eeprom::holding(edid);
    let imported = |edid: &[u8]| import(edid, &Choices::default()).unwrap().file_text;

    // With the panel lit, a slow memory, and a second block.
    desk.ask(Request::Power(true));
    assert!(desk.bench.pins().any_high(PANEL_ENABLE));
    let mut long = laptop();
    (long[126], long[127]) = (1, long[127].wrapping_sub(1));
    long.extend((0..127).map(|at: u8| at.wrapping_mul(37)));
    long.push(long.iter().copied().fold(0, u8::wrapping_sub));
    let mut slow = holding(&long);
    slow.stretch = Time::from_micros(20);
    let saved = folder.path().join("edid.bin");
    let save = format!("--save {}", saved.display());
    let found = desk.identify(&save, vec![slow]).unwrap();
    assert_eq!(std::fs::read(&saved).unwrap(), long);
    assert_eq!(found.file_text, imported(&long));
    assert!(!desk.bench.pins().any_high(PANEL_ENABLE));
    let again = desk.identify(&save, vec![holding(&laptop())]).unwrap_err();
    assert!(again.to_string().contains("give --save a new file"));
    assert_eq!(std::fs::read(&saved).unwrap(), long);

    let (bad, worse) = (changed(laptop(), 56, 1), changed(laptop(), 57, 1));
    let found = desk.identify("", vec![holding(&bad), holding(&laptop())]);
    assert_eq!(found.unwrap().file_text, imported(&laptop()));
    let bad_header = holding(&changed(laptop(), 1, 0x80));
    let found = desk.identify("--links 2", vec![bad_header]).unwrap();
    assert_eq!((found.panel.width, found.panel.links), (1366, 2));
    desk.fails(
        vec![holding(&bad)],
        1,
        "bad checksum, and two readings agree",
    );
    desk.fails(vec![holding(&bad), holding(&worse)], 1, "the bus is noisy");
    desk.fails(vec![holding(&[])], 1, "is blank");
    let mut shorted = holding(&laptop());
    shorted.stuck.scl = true;
    desk.fails(vec![shorted], 1, "SCL, is stuck low");
}
