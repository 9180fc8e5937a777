//! Keeping the panel safe while its bitstream is replaced.

use super::*;

#[test]
fn a_jig_that_does_not_confirm_off_is_not_flashed() {
    let (flasher, jig) = Flasher::with_jig(
        State {
            is_stuck: true,
            ..State::lit()
        },
        "",
    );
    flasher.refuses(
        &format!("{OWN} --step-timeout-s 1 --timeout-ms 9000"),
        1,
        "is still on",
    );
    jig.state().is_garbled = true;
    for part in ["cannot be read", "raise --timeout-ms"] {
        flasher.refuses(&format!("{OWN} --timeout-ms 9000"), 3, part);
    }
    expect(
        flasher.flash(&format!("{OWN} --panel-is-off")),
        0,
        "Flashed",
    );
    Flasher::new().refuses(&format!("{OWN} --port no-such-port"), 3, "panel may be on");
}

#[test]
fn a_board_without_a_jig_is_flashed() {
    let (flasher, _jig) = Flasher::with_jig(
        State {
            is_silent: true,
            ..State::default()
        },
        "",
    );
    expect(
        flasher.flash(&format!("{OWN} --timeout-ms 5")),
        0,
        "so the panel's state is unknown",
    );
    let without_port = Flasher::new().flash(OWN);
    expect(without_port, 0, "so the panel's state is unknown");
}

#[test]
fn at_a_terminal_an_unknown_state_is_asked_about() {
    let silent = State {
        is_silent: true,
        ..State::default()
    };
    let (with_port, _jig) = Flasher::with_jig(silent, "");
    for flasher in [with_port, Flasher::new()] {
        flasher.vouch(json!({}));
        let words = format!("{OWN} --timeout-ms 5");
        for answer in ["\n", "no\n", "\x04"] {
            expect(flasher.answer(&words, answer), 1, "nothing was flashed");
            assert_eq!(flasher.folder.read("calls"), "");
        }
        expect(flasher.answer(&words, " Y\n"), 0, "Flash it? [y/N]");
        for option in ["--yes", "--panel-is-off"] {
            expect(
                flasher.answer(&format!("{words} {option}"), "n\n"),
                0,
                "Flashed",
            );
        }
    }
}

#[test]
fn at_a_terminal_auto_start_for_another_panel_is_asked_about() {
    let (flasher, jig) = Flasher::with_jig(State::lit(), "=Alchitry Cu");
    let flash = |options: &str, answer| {
        flasher.pretend_to_build(options);
        flasher.answer(&format!("--out out --timeout-ms 9000 {options}"), answer)
    };
    expect(
        flash("--auto-start --panel G260J1-L05", "n\n"),
        1,
        "as soon as it is written",
    );
    assert!(jig.state().power != OFF && flasher.folder.read("calls").is_empty());
    expect(
        flash("--auto-start --panel G260J1-L05", "yes\n"),
        0,
        "Flashed",
    );
    assert_eq!(jig.state().power, OFF);
    expect(flash("--panel G260J1-L05", "n\n"), 0, "Flashed");
    expect(
        flash("--auto-start --panel V260B1-L07", "n\n"),
        0,
        "Flashed",
    );

    let other_output = flash("--panel V260B1-L07 --output transmitter", "n\n");
    expect(
        other_output,
        1,
        "the direct output, and this one the transmitter",
    );

    // A file is taken to start by itself, unless its report says otherwise.
    let own = format!("{OWN} --timeout-ms 9000");
    for (auto_start, code) in [(None, 1), (Some(false), 0)] {
        flasher.vouch(json!({"mode": {"panel": "G260J1-L05"}, "auto_start": auto_start}));
        expect(flasher.answer(&own, "n\n"), code, "is for V260B1-L07");
    }
}

#[test]
fn with_no_panel_named_a_person_is_asked_and_a_script_is_warned() {
    let flasher = Flasher::new();
    flasher.pretend_to_build("");
    let words = "--out out --panel-is-off";
    expect(flasher.answer(words, "n\n"), 1, "no --panel");
    assert_eq!(flasher.folder.read("calls"), "");
    expect(flasher.flash(words), 0, "no --panel");
    expect(
        flasher.answer(&format!("{words} --panel G260J1-L05"), "n\n"),
        0,
        "Flashed",
    );
}

#[test]
fn a_panel_of_the_same_name_with_another_voltage_is_another_panel() {
    let twelve_volts = State {
        built_from: Some([12_000, 0, 0]),
        ..State::lit()
    };
    let (flasher, _jig) = Flasher::with_jig(twelve_volts, "=Alchitry Cu");
    let options = "--panel V260B1-L07 --auto-start";
    flasher.pretend_to_build(options);
    let words = format!("--out out --timeout-ms 9000 {options}");
    expect(
        flasher.answer(&words, "n\n"),
        1,
        "is for 12 V, and this one for 5 V",
    );
}

#[test]
fn a_file_for_the_other_output_is_asked_about_even_with_no_jig_to_compare() {
    let flasher = Flasher::new();
    flasher.vouch(json!({"mode": {"output": "transmitter"}}));
    let words = format!("{OWN} --panel-is-off");
    expect(
        flasher.answer(&words, "n\n"),
        1,
        "has the transmitter output",
    );
    expect(
        flasher.answer(&format!("{words} --output transmitter"), "n\n"),
        0,
        "Flashed",
    );
}
