//! Aiming a programmer at the right board, and judging what it says.

use super::*;

#[test]
fn each_programmer_is_aimed_at_the_board_whose_panel_was_powered_down() {
    let (mut flasher, jig) =
        Flasher::with_jig(State::lit(), "=Alchitry Cu@3:18,probe=Dual RS232-HS@3:4");
    let own = format!("{OWN} --timeout-ms 9000");
    expect(flasher.flash(&own), 0, "Flashed");
    assert_eq!(jig.state().power, OFF);
    assert!(
        flasher
            .folder
            .read("calls")
            .contains(" --busdev-num 3:18 /")
    );

    // An openFPGALoader that cannot scan cannot be aimed either.
    flasher.folder.write("scan", "Error parsing options");
    expect(flasher.flash(&own), 2, "unplug all but");
    flasher.ports = format!("first=Alchitry Cu@1:2,{}=Alchitry Cu@1:9", jig.path());
    flasher.install("iceprog", "VERIFY OK\ncdone: high\n", 0);
    let own = format!("{own} --programmer iceprog");
    expect(flasher.flash(&own), 2, "choose the board with --port");
    expect(
        flasher.flash(&format!("{own} --port {}", jig.path())),
        0,
        "Flashed",
    );
    let calls = flasher.folder.read("calls");
    assert!(calls.contains("\niceprog -d d:1/9 /") && calls.lines().count() == 2);
}

#[test]
fn an_openfpgaloader_before_1_0_is_not_aimed_at_bus_0() {
    let (flasher, _jig) = Flasher::with_jig(State::lit(), "=Alchitry Cu@0:5,probe=Probe@0:4");
    let own = format!("{OWN} --timeout-ms 9000");
    let answering = |version: &str| {
        let says = format!("openFPGALoader {version}\n{WRITE}{VERIFY}Done\n");
        flasher.install("openFPGALoader", &says, 0);
        flasher.flash(&own)
    };
    expect(answering("v0.13.1"), 2, "unplug all but");
    assert!(!flasher.folder.read("calls").contains("--verify"));
    expect(answering("v1.0.0"), 0, "Flashed");
    assert!(flasher.folder.read("calls").contains(" --busdev-num 0:5 /"));
}

#[test]
fn the_wrong_board_is_refused_before_its_panel_is_touched() {
    let (mut flasher, jig) = Flasher::with_jig(State::lit(), "=Alchitry Cu V2");
    flasher.refuses(OWN, 2, "use --board cu-v2");
    flasher.ports = jig.path();
    flasher.refuses(&format!("{OWN} --port other"), 2, "would be flashed is on");
    flasher
        .folder
        .write("scan", SCAN_HEADER.to_owned() + &scan_row("Alchitry Cu"));
    flasher.refuses(&format!("{OWN} --board cu-v2"), 2, "use --board cu\n");
    flasher
        .folder
        .write("scan", SCAN_HEADER.to_owned() + &scan_row("Alchitry Au"));
    flasher.refuses(OWN, 2, "calls itself \"Alchitry Au\"");
    assert_eq!(jig.state().requests, 0);
    let unsure = flasher.flash(&format!(
        "{OWN} --any-usb-name --board cu-v2 --timeout-ms 9000"
    ));
    expect(
        unsure,
        0,
        "warning: the running jig was built with --board cu,",
    );
}

#[test]
fn two_boards_are_refused_even_if_one_has_no_port() {
    let (mut flasher, jig) = Flasher::with_jig(State::lit(), ",second");
    flasher.refuses(&format!("{OWN} --port {}", jig.path()), 2, "unplug all but");
    flasher.ports = jig.path();
    flasher.folder.write(
        "scan",
        SCAN_HEADER.to_owned() + &scan_row("Alchitry Cu").repeat(2),
    );
    flasher.refuses(OWN, 2, "unplug all but");
}

#[test]
fn openfpgaloader_is_judged_by_what_it_says() {
    let unable =
        |answer| format!("unable to open ftdi device: {answer}\nError: Failed to claim cable\n");
    let cases = [
        (
            format!("{WRITE}{VERIFY}Done\nReset and Wait for CDONE:\nDone\n"),
            0,
            0,
            "Flashed and verified",
        ),
        (
            format!("{WRITE}{VERIFY}Fail\nVerification failed at 0\nWait for CDONE DONE\n"),
            0,
            1,
            "reports `Fail; Verification failed at 0`",
        ),
        (
            format!("{WRITE}{VERIFY}Done\nWait for CDONE FAIL\n"),
            0,
            1,
            "reports `Wait for CDONE FAIL`",
        ),
        (
            format!("{WRITE}{VERIFY}Reset and Wait for CDONE:\nDone\n"),
            0,
            1,
            "did not verify",
        ),
        (format!("{WRITE}{VERIFY}Done\n"), 9, 1, "exit status: 9"),
        (WRITE.into(), 0, 1, "did not verify"),
        (
            "Error: block protection is set\n".into(),
            0,
            1,
            "--unprotect-flash",
        ),
        (unable("-3 (device not found)"), 1, 3, "finds no board"),
        (unable("-4 (usb_open() failed)"), 1, 3, "flash --udev-rule"),
        (
            unable("-5 (unable to claim usb device)"),
            1,
            3,
            "close other programs",
        ),
    ];
    let flasher = Flasher::new();
    for (says, its_code, code, text) in cases {
        flasher.install("openFPGALoader", &says, its_code);
        expect(flasher.flash(OWN), code, text);
    }
}

#[test]
fn iceprog_serves_only_the_v1() {
    let flasher = Flasher::without_tools();
    flasher.refuses(OWN, 3, "sudo apt install openfpgaloader");
    flasher.install(
        "iceprog",
        "cdone: low\nreading..\n  \rVERIFY OK\ncdone: high\nBye.\n",
        0,
    );
    flasher.refuses(
        &format!("{OWN} --board cu-v2"),
        3,
        "sudo apt install openfpgaloader",
    );
    flasher.refuses(
        &format!("{OWN} --board cu-v2 --programmer iceprog"),
        2,
        "cannot unlock",
    );
    expect(flasher.flash(OWN), 0, "Flashed");
    assert!(
        flasher
            .folder
            .read("calls")
            .starts_with("iceprog -d i:0x0403:0x6010 /")
    );
    flasher.install("iceprog", "cdone: high\nVERIFY OK\ncdone: low\nBye.\n", 0);
    expect(flasher.flash(OWN), 1, "the FPGA did not start");
    flasher.install(
        "iceprog",
        "Found difference between flash and file!\nABORT.\n",
        3,
    );
    expect(flasher.flash(OWN), 1, "reports `Found difference");
    flasher.install(
        "iceprog",
        "Can't find iCE FTDI USB device (device string x).\nABORT.\n",
        2,
    );
    expect(flasher.flash(OWN), 3, "finds no board");
}
