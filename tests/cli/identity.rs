//! A panel file is trusted for its figures, and not for its name.

use crate::bench::Server;
use crate::desk::Desk;
use crate::stand_in_jig::State;
use crate::support::expect;
use crc::{CRC_16_IBM_3740, Crc};
use serde_json::{Value, json};

const READINGS: &[u8] = b"480\n0.6\n450\n400\n470\n440\n100\n102\n100\n97\n100\n100\n100\n101\n";

/// As the protocol's page defines it.
fn checksum(figures: &[[f64; 3]]) -> u16 {
    let thousandths = figures.iter().flatten().map(|x| (x * 1e3).round() as u32);
    let bytes = Vec::from_iter(thousandths.flat_map(u32::to_be_bytes));
    Crc::<u16>::new(&CRC_16_IBM_3740).checksum(&bytes)
}

/// A jig built from the V260B1-L07's file with this voltage, and in `12v.toml` such a file.
fn built_for(millivolts: Option<u16>) -> Desk {
    let timing = [
        [60.0, 74.0, 82.0],
        [1442.0, 1572.0, 1936.0],
        [778.0, 795.0, 888.0],
        [57.0, 60.0, 63.0],
        [47.0, 50.0, 53.0],
    ];
    let waits = [
        [0.0, 25.0, 50.0],
        [500.0, 500.0, f64::INFINITY],
        [150.0, 150.0, f64::INFINITY],
        [0.0, 25.0, 50.0],
        [1000.0, 1000.0, f64::INFINITY],
        [100.0, 150.0, 300.0],
        [300.0, 320.0, 500.0],
    ];
    let desk = Desk::with(State {
        built_from: millivolts.map(|mv| [mv, checksum(&timing), checksum(&waits)]),
        ..State::default()
    });
    let twelve = [
        ("volts = { min = 4.5, typ = 5.0, max = 5.5 }", "volts = 12"),
        ("absolute_max_volts = 6.0", "absolute_max_volts = 13.5"),
    ];
    desk.edit("12v.toml", &twelve);
    desk
}

impl Desk {
    fn edit(&self, name: &str, changes: &[(&str, &str)]) {
        let mut file = self.folder.stdout("panels show V260B1-L07");
        for (from, to) in changes {
            assert!(file.contains(from), "{from}");
            file = file.replacen(from, to, 1);
        }
        self.folder.write(name, file);
    }

    /// The page's facts, and its drawing.
    fn page(&self, options: &str) -> (Value, String) {
        let server = Server::start(self.command(&format!("bench {options}")));
        (server.get("facts").json(), server.get("wiring.svg").text())
    }
}

#[test]
fn a_copy_with_another_voltage_gets_nothing_of_the_built_in_panels() {
    let desk = built_for(Some(12_000));
    let (facts, drawing) = desk.page("");
    assert_eq!(
        json!([facts["supply_volts"], facts["is_supply_certain"]]),
        json!([12.0, true])
    );
    assert!(!drawing.contains("5 V"));
    expect(
        desk.run("measure --serial S", READINGS),
        0,
        "There are no limits",
    );
    assert!(desk.page("--panel 12v.toml").1.contains("12 V"));
}

#[test]
fn a_file_that_contradicts_the_jig_is_refused_but_its_optical_limits_are_its_own() {
    let desk = built_for(Some(5000));
    desk.edit("size.toml", &[("width = 1366", "width = 1360")]);
    desk.edit("timing.toml", &[("max = 888", "max = 880")]);
    desk.edit("waits.toml", &[("\noff_ms = 1000", "\noff_ms = 2000")]);
    for (file, text) in [
        ("12v", "12 V"),
        ("size", "1360x768"),
        ("timing", "timing"),
        ("waits", "waits"),
    ] {
        for command in ["inspect --serial S", "measure --serial S", "bench"] {
            let words = format!("{command} --panel {file}.toml");
            expect(desk.run(&words, b""), 2, text);
        }
    }
    assert_eq!(desk.records(), "");
    desk.edit(
        "dim.toml",
        &[("{ min = 400, typ = 500 }", "{ min = 490, typ = 500 }")],
    );
    let output = desk.run("measure --serial S --panel dim.toml", READINGS);
    expect(output, 1, "failed on centre-luminance");
    assert_eq!(desk.page("").0["is_supply_certain"], true);
}

#[test]
fn a_released_jig_is_worked_but_its_voltage_is_not_shown_as_certain() {
    let desk = built_for(None);
    for options in ["", "--panel 12v.toml"] {
        let (facts, drawing) = desk.page(options);
        assert_eq!(facts["is_supply_certain"], false);
        assert!(drawing.contains("UNCONFIRMED"));
    }
    expect(
        desk.run("measure --serial S", READINGS),
        0,
        "cannot confirm",
    );
    desk.edit("size.toml", &[("width = 1366", "width = 1360")]);
    expect(desk.run("inspect --panel size.toml", b""), 2, "1360x768");
}

#[test]
fn a_record_names_the_output_and_a_lesser_test_is_no_plain_pass() {
    let desk = built_for(Some(5000));
    desk.run("inspect --serial FEW --patterns red,red,blue", b"p\np\np\n");
    desk.run("inspect --serial ALL", &b"p\n".repeat(27));
    desk.run("measure --serial COLD", READINGS);
    desk.run("ctl mapping jeida", b"");
    desk.run("inspect --serial REMAPPED", &b"p\n".repeat(27));
    assert_eq!(desk.last_record()["jig"]["output"], "direct");
    for option in ["--list", "--csv"] {
        let listing = desk.folder.stdout(&format!("inspect {option}"));
        let row = |serial| listing.lines().find(|row| row.contains(serial)).unwrap();
        assert!(row("FEW").contains("only 2 of 27 patterns"), "{listing}");
        assert!(
            row("REMAPPED").contains("jeida-24 for vesa-24"),
            "{listing}"
        );
        assert!(row("COLD").contains("warm-up 0 of"), "{listing}");
        assert!(
            row("ALL").contains("pass") && !row("ALL").contains(" of "),
            "{listing}"
        );
    }
    assert!(desk.folder.stdout("inspect --csv").contains("\"direct\""));
}
