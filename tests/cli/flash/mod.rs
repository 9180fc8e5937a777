//! `lvds-jig flash` through the binary, with stand-ins for the programmers and the jig.

mod handover;
mod programmers;

use crate::stand_in_jig::{OFF, StandInJig, State};
use crate::support::{Folder, expect, succeed};
use crc::{CRC_16_IBM_3740, CRC_64_XZ, Crc};
use serde_json::{Value, json};
use serialport::{SerialPort, TTYPort};
use std::fs;
use std::io::{Read, Write};
use std::process::{Command, Output};

const OWN: &str = "--bitstream own.bin";
const WRITE: &str = "Parse file DONE\n\rWriting: [==] 100.00%\nDone\n";
const VERIFY: &str = "Verifying write (May take time)\n\rRead flash : [==] 100.00%\n";
const SCAN_HEADER: &str =
    "Bus device vid:pid       probe type      manufacturer serial               product\n";

/// A whole bitstream for the HX8K, with every bit clear.
fn bitstream() -> Vec<u8> {
    let mut body = b"\x62\x03\x67\x72\x01\x10\x82\0\0".to_vec();
    for bank in 0..4 {
        body.extend([0x11, bank, 0x01, 0x01]);
        body.resize(body.len() + 872 / 8 * 272 + 2, 0);
    }
    body.push(0x22);
    let crc = Crc::<u16>::new(&CRC_16_IBM_3740).checksum(&body);
    let start = b"\xff\0\0\xff\x7e\xaa\x99\x7e\x01\x05";
    [start, &body[..], &crc.to_be_bytes(), b"\x01\x06\0"].concat()
}

fn checksum(bytes: &[u8]) -> String {
    format!("{:016x}", Crc::<u64>::new(&CRC_64_XZ).checksum(bytes))
}

fn scan_row(product: &str) -> String {
    format!(
        "001 004    0x0403:0x6010 FTDI2232        Alchitry     FT1234               {product}\n"
    )
}

struct Flasher {
    folder: Folder,
    ports: String,
}

impl Flasher {
    fn without_tools() -> Self {
        let folder = Folder::new();
        fs::create_dir(folder.path().join("bin")).unwrap();
        let flasher = Self {
            folder,
            ports: String::new(),
        };
        flasher.folder.write("own.bin", bitstream());
        flasher.folder.write("scan", SCAN_HEADER);
        flasher
    }

    fn new() -> Self {
        let flasher = Self::without_tools();
        flasher.install(
            "openFPGALoader",
            &format!("{WRITE}{VERIFY}Done\nWait for CDONE DONE\n"),
            0,
        );
        flasher
    }

    fn with_jig(state: State, product: &str) -> (Self, StandInJig) {
        let (mut flasher, jig) = (Self::new(), StandInJig::new(state));
        flasher.ports = jig.path() + product;
        (flasher, jig)
    }

    fn install(&self, name: &str, says: &str, code: i32) {
        self.folder.write("says", says);
        let script = format!(
            "PATH=/usr/bin:/bin\n\
             [ \"$1\" = --scan-usb ] && echo > scanned && exec cat scan\n\
             echo {name} \"$@\" >> calls\ncat says\nexit {code}\n"
        );
        self.folder.write_script(&format!("bin/{name}"), &script);
    }

    fn flash(&self, words: &str) -> Output {
        let mut command = self.folder.without_tools(&format!("flash {words}"));
        command.env("LVDS_JIG_PORTS", &self.ports).output().unwrap()
    }

    /// Flashes with a terminal as standard input, at which `answer` has been typed.
    fn answer(&self, words: &str, answer: &str) -> Output {
        let (mut keyboard, terminal) = TTYPort::pair().unwrap();
        // As a shell leaves it: a line at a time, and Ctrl-D ends the input.
        let open = || fs::File::open(terminal.name().unwrap()).unwrap();
        succeed(Command::new("stty").arg("icanon").stdin(open()));
        keyboard.write_all(answer.as_bytes()).unwrap();
        let mut command = self.folder.without_tools(&format!("flash {words}"));
        command.env("LVDS_JIG_PORTS", &self.ports).stdin(open());
        command.output().unwrap()
    }

    #[track_caller]
    fn refuses(&self, words: &str, code: i32, text: &str) {
        expect(self.flash(words), code, text);
        assert_eq!(self.folder.read("calls"), "");
    }

    /// Leaves this report beside `own.bin`, with that file's checksum.
    fn vouch(&self, mut report: Value) {
        report["checksums"] = json!({"sources": "", "bitstream": checksum(&bitstream())});
        self.folder.write("report.json", report.to_string());
    }

    /// Leaves in `out` what a build with these options would.
    fn pretend_to_build(&self, options: &str) {
        let emitted = self
            .folder
            .without_tools(&format!("verilog --out out {options}"))
            .output();
        assert!(emitted.unwrap().status.success());
        let sources = self.folder.read("out/jig.v") + &self.folder.read("out/jig.pcf");
        let checksums =
            json!({"sources": checksum(sources.as_bytes()), "bitstream": checksum(&bitstream())});
        let mode = json!({"output": "direct"});
        let report = json!({
            "mode": mode, "board": "cu", "checksums": checksums,
            "auto_start": options.contains("--auto-start"),
            "pattern": if options.contains("--pattern black") { "black" } else { "bars" },
        });
        self.folder.write("out/report.json", report.to_string());
        self.folder.write("out/jig.bin", bitstream());
    }
}

#[test]
fn a_current_bitstream_is_written_after_the_panel_is_down() {
    let (flasher, jig) = Flasher::with_jig(State::lit(), "=Alchitry Cu");
    flasher.pretend_to_build("");
    expect(
        flasher.flash("--out out --timeout-ms 9000"),
        0,
        "running jig is for V260B1-L07, and this one for G260J1",
    );
    assert_eq!(jig.state().power, OFF);
    let calls = flasher.folder.read("calls");
    assert!(
        calls.starts_with("openFPGALoader -b ice40_generic --verify /"),
        "{calls}"
    );
    assert!(calls.ends_with("/out/jig.bin\n") && calls.lines().count() == 1);
}

#[test]
fn a_stale_bitstream_is_never_written_and_the_reason_is_given() {
    let flasher = Flasher::new();
    flasher.refuses("--out out --dry-run", 0, "out/jig.bin is missing");
    flasher.pretend_to_build("--pattern black --auto-start");
    flasher.refuses(
        "--out out --dry-run --board cu-v2",
        0,
        r#"--board "cu", not "cu-v2""#,
    );
    flasher.refuses(
        "--out out --dry-run --output transmitter",
        0,
        r#"--output "direct", not "transmitter""#,
    );
    flasher.folder.write("out/jig.bin", "damaged");
    flasher.refuses(
        "--out out --dry-run --pattern black --auto-start",
        0,
        "has changed since",
    );
    flasher.folder.write("out/jig.bin", bitstream());
    // The build itself stops, for want of yosys.
    flasher.refuses(
        "--out out --no-install",
        3,
        "with --pattern black, not bars, and with --auto-start",
    );
}

#[test]
fn a_progress_bar_is_drawn_only_at_a_terminal() {
    const ERASE_LINE: &str = "\x1b[2K";
    let flasher = Flasher::new();
    let piped = flasher.flash(OWN);
    assert!(!String::from_utf8_lossy(&piped.stderr).contains(ERASE_LINE));

    let (mut screen, terminal) = TTYPort::pair().unwrap();
    let stderr = fs::File::create(terminal.name().unwrap()).unwrap();
    let mut command = flasher.folder.without_tools(&format!("flash {OWN}"));
    succeed(command.env("TERM", "xterm").stderr(stderr));
    let mut shown = String::new();
    // The terminal stays open, so this ends by timing out.
    screen.read_to_string(&mut shown).unwrap_err();
    let (_, writing) = shown.split_once("Writing own.bin").unwrap();
    assert!(writing.contains(" 0s") && writing.contains("Verifying write"));
    assert!(writing.ends_with(ERASE_LINE), "{writing:?}");
}

#[test]
fn a_dry_run_touches_nothing() {
    let (flasher, jig) = Flasher::with_jig(State::lit(), "");
    flasher.refuses("--dry-run --out it's", 0, r"/it'\''s/jig.bin'");
    assert_eq!(
        (jig.state().requests, flasher.folder.read("scanned")),
        (0, String::new())
    );
    assert!(!flasher.folder.path().join("it's").exists());
}

#[test]
fn a_users_file_must_be_a_bitstream_for_this_board() {
    let flasher = Flasher::new();
    flasher.refuses("--bitstream scan", 2, "not an iCE40 bitstream");
    flasher.refuses("--bitstream absent.bin", 2, "cannot read absent.bin");
    flasher.vouch(json!({"board": "cu-v2"}));
    flasher.refuses(OWN, 2, r#"built for the board "cu-v2""#);
    expect(
        flasher.flash(&format!("{OWN} --board cu-v2")),
        0,
        "on the Alchitry Cu V2",
    );
}

#[test]
fn a_damaged_file_is_never_written() {
    let (flasher, whole) = (Flasher::new(), bitstream());
    let mut flipped = whole.clone();
    flipped[5000] ^= 1;
    for (bytes, cause) in [
        (&whole[..60_000], "cut short"),
        (&whole[4..8], "cut short"),
        (&flipped, "CRC is wrong"),
    ] {
        flasher.folder.write("own.bin", bytes);
        flasher.refuses(&format!("{OWN} --yes --panel-is-off"), 2, cause);
    }
}

#[test]
fn a_report_vouches_only_for_the_file_whose_checksum_it_has() {
    let (flasher, _jig) = Flasher::with_jig(State::lit(), "=Alchitry Cu");
    let words = format!("{OWN} --panel V260B1-L07 --timeout-ms 9000");
    let report = json!({"mode": {"panel": "V260B1-L07"}, "board": "cu", "auto_start": false});
    let asks = || expect(flasher.answer(&words, "n\n"), 1, "vouches for own.bin");
    asks();
    flasher.folder.write("report.json", report.to_string());
    asks();
    flasher.vouch(report);
    flasher
        .folder
        .write("own.bin", [&bitstream()[..], &[0]].concat());
    asks();
    assert_eq!(flasher.folder.read("calls"), "");
    expect(flasher.flash(&words), 0, "vouches for own.bin");
    flasher.folder.write("own.bin", bitstream());
    expect(flasher.answer(&words, "n\n"), 0, "Flashed");
}

#[test]
fn a_users_file_for_another_panel_is_warned_of() {
    let (flasher, _jig) = Flasher::with_jig(State::lit(), "=Alchitry Cu");
    flasher.vouch(json!({"mode": {"panel": "V260B3-P06"}}));
    flasher.refuses(
        &format!("{OWN} --dry-run"),
        0,
        r#"for the panel "V260B3-P06", not "G260J1-L05""#,
    );
    let output = flasher.flash(&format!("{OWN} --panel V260B3-P06 --timeout-ms 9000"));
    assert!(!String::from_utf8_lossy(&output.stderr).contains("report.json"));
    expect(output, 0, "is for V260B1-L07, and this one for V260B3-P06");
}

#[test]
fn the_udev_rule_comes_with_the_binary() {
    Flasher::without_tools().refuses(
        "--udev-rule",
        0,
        include_str!("../../../udev/60-lvds-jig.rules"),
    );
}
