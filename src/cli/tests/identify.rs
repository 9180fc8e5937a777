//! `identify`, with a simulated memory on the pins of a whole jig.

use super::parse;
use crate::cli::{Command, identify};
use crate::failure::exit_code;
use crate::import::tests::edid::laptop;
use crate::import::{Choices, Imported, import};
use crate::jig_tests::mini::Mini;
use crate::jig_tests::wired::WiredJig;
use crate::output::Output;
use crate::protocol::{EdidState, Outcome, Request, Status};
use crate::simulate;
use anyhow::Result;
use lvds_jig_sim::eeprom::Eeprom;
use lvds_jig_sim::pins::PANEL_ENABLE;
use lvds_jig_sim::{I2cDevice, Time};
use std::sync::{Arc, Mutex};

/// A memory that the test can still reach once it is on the lines.
#[derive(Clone)]
struct Shared(Arc<Mutex<Eeprom>>);

impl I2cDevice for Shared {
    fn observe(&mut self, now: Time, scl: bool, sda: bool) -> [bool; 2] {
        self.0.lock().unwrap().observe(now, scl, sda)
    }
}

impl WiredJig {
    fn ask(&self, request: Request) -> Status {
        let simulator = &mut self.wires().simulator;
        simulator.send(request.encode_in(2).as_bytes()).unwrap();
        simulator.run(Time::from_micros(300)).unwrap();
        Status::decode(&simulator.received()).unwrap()
    }

    /// Each reading finds the next of `memories` on the lines, and then the last.
    fn identify(&self, options: &str, memories: Vec<Eeprom>) -> Result<Imported> {
        let Command::Identify(args) = parse(&format!("identify {options}")) else {
            unreachable!()
        };
        let memory = Shared(Arc::new(Eeprom::absent().into()));
        let (on_lines, mut memories) = (memory.clone(), memories.into_iter());
        let reading = Request::ReadEdid { offset: 0 }.encode();
        self.wires().simulator.edid_device = Some(Box::new(memory.clone()));
        self.wires().eavesdropper = Box::new(move |line| {
            if line == reading.as_bytes()
                && let Some(next) = memories.next()
            {
                *on_lines.0.lock().unwrap() = next;
            }
        });
        let outcome = identify::identify(args, self.client());
        assert_eq!(memory.0.lock().unwrap().complaints(), [""; 0]);
        outcome
    }

    #[track_caller]
    fn fails(&self, memories: Vec<Eeprom>, code: u8, cause: &str) {
        let error = self.identify("", memories).unwrap_err();
        assert!(format!("{error:#}").contains(cause), "{error:#}");
        assert_eq!(exit_code(&error), code);
    }
}

fn changed(mut edid: Vec<u8>, at: usize, flipped_bits: u8) -> Vec<u8> {
    edid[at] ^= flipped_bits;
    edid
}

#[test]
fn an_empty_bus_a_stuck_data_line_and_a_jig_without_the_lines_are_named() {
    let mut design = Mini::DUAL.design("bars");
    let jig = WiredJig::new(&design);
    jig.fails(vec![], 1, "no answer from an EDID memory");
    let mut shorted = Eeprom::holding(&laptop());
    shorted.stuck.sda = true;
    jig.fails(vec![shorted], 1, "SDA, is stuck low");

    let assignments = &mut design.pinout.assignments;
    assignments.retain(|pin| !pin.signal.starts_with("edid"));
    WiredJig::new(&design).fails(vec![], 2, "has no EDID lines");
}

#[test]
fn on_the_transmitter_output_too_a_reading_needs_the_panel_off() {
    let mini = Mini {
        output: Output::Transmitter,
        ..Mini::DUAL
    };
    let jig = WiredJig::new(&mini.design("bars"));
    jig.wires().simulator.edid_device = Some(Box::new(Eeprom::holding(&laptop())));
    let read = Request::ReadEdid { offset: 0 };
    assert_eq!(jig.ask(Request::Status).edid, EdidState::NothingRead);
    assert_eq!(jig.ask(read).edid, EdidState::Reading);
    assert_eq!(jig.ask(Request::Power(true)).edid, EdidState::Refused);
    assert_eq!(jig.ask(read).edid, EdidState::Refused);
    assert_eq!(jig.ask(Request::EdidPart(4)).outcome, Outcome::BadValue);
}

#[test]
#[ignore = "needs Verilator"]
fn each_memory_gives_what_import_makes_of_its_bytes_or_a_named_cause() {
    let (design, folder) = (Mini::DUAL.design("bars"), tempfile::tempdir().unwrap());
    let engine = simulate::verilog_engine(&design.verilog().unwrap(), folder.path());
    let jig = WiredJig::on(engine.unwrap(), &design);
    let holding = |edid: &[u8]| Eeprom::holding(edid);
    let imported = |edid: &[u8]| import(edid, &Choices::default()).unwrap().file_text;

    // With the panel lit, a slow memory, and a second block.
    jig.ask(Request::Power(true));
    assert!(jig.is_high(PANEL_ENABLE));
    let mut long = laptop();
    (long[126], long[127]) = (1, long[127].wrapping_sub(1));
    long.extend((0..127).map(|at: u8| at.wrapping_mul(37)));
    long.push(long.iter().copied().fold(0, u8::wrapping_sub));
    let mut slow = holding(&long);
    slow.stretch = Time::from_micros(20);
    let saved = folder.path().join("edid.bin");
    let save = format!("--save {}", saved.display());
    let found = jig.identify(&save, vec![slow]).unwrap();
    assert_eq!(std::fs::read(&saved).unwrap(), long);
    assert_eq!(found.file_text, imported(&long));
    assert!(!jig.is_high(PANEL_ENABLE));
    let again = jig.identify(&save, vec![holding(&laptop())]).unwrap_err();
    assert!(again.to_string().contains("give --save a new file"));
    assert_eq!(std::fs::read(&saved).unwrap(), long);

    let (bad, worse) = (changed(laptop(), 56, 1), changed(laptop(), 57, 1));
    let found = jig.identify("", vec![holding(&bad), holding(&laptop())]);
    assert_eq!(found.unwrap().file_text, imported(&laptop()));
    let bad_header = holding(&changed(laptop(), 1, 0x80));
    let found = jig.identify("--links 2", vec![bad_header]).unwrap();
    assert_eq!((found.panel.width, found.panel.links), (1366, 2));
    jig.fails(
        vec![holding(&bad)],
        1,
        "bad checksum, and two readings agree",
    );
    jig.fails(vec![holding(&bad), holding(&worse)], 1, "the bus is noisy");
    jig.fails(vec![holding(&[])], 1, "is blank");
    let mut shorted = holding(&laptop());
    shorted.stuck.scl = true;
    jig.fails(vec![shorted], 1, "SCL, is stuck low");
}
