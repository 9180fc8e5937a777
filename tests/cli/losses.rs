//! No result is lost, no panel is left on in silence, and no text works the terminal.

use crate::desk::{Desk, finish, signal};
use crate::http::wait_until;
use crate::stand_in_jig::{OFF, ON, State};
use crate::support::{Folder, expect};
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Output};

const RECORDS: &str = include_str!("../fixtures/inspections-format-1.jsonl");

fn wait_for_line(child: &mut Child, start: &str) {
    let mut lines = BufReader::new(child.stdout.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().starts_with(start)));
}

/// With a limit on the size of files, in blocks of 512 bytes, which stands for a full disk.
fn on_a_full_disk(blocks: usize, command: &Command) -> Output {
    let script = format!("trap '' XFSZ; ulimit -f {blocks}; echo p | \"$0\" \"$@\"");
    let mut shell = Command::new("/bin/sh");
    shell
        .args(["-c", &script])
        .arg(command.get_program())
        .args(command.get_args());
    shell.envs(
        command
            .get_envs()
            .filter_map(|(name, value)| Some((name, value?))),
    );
    shell
        .current_dir(command.get_current_dir().unwrap())
        .output()
        .unwrap()
}

fn file_count(folder: &Folder) -> usize {
    folder.path().read_dir().unwrap().count()
}

#[test]
fn ctrl_c_during_power_on_powers_down_and_says_so() {
    let desk = Desk::with(State {
        is_stuck: true,
        ..State::default()
    });
    let child = desk.start("ctl power on --step-timeout-s 3600", b"");
    wait_until("the request", || desk.jig.state().wanted);
    signal(&child, "INT");
    expect(finish(child), 1, "the panel is off");
    assert!(!desk.jig.state().wanted && desk.jig.state().power == OFF);
}

#[test]
fn ctl_warns_that_a_silent_jigs_panel_may_be_on() {
    let desk = Desk::with(State {
        is_silent: true,
        ..State::lit()
    });
    for words in ["power off", "power on", "status", "pattern red"] {
        let output = desk.run(&format!("ctl {words} --timeout-ms 5"), b"");
        let advises_flashing = String::from_utf8_lossy(&output.stderr).contains("flash");
        assert!(!(advises_flashing && words == "power off"));
        expect(output, 3, "MAY STILL BE ON");
    }
    expect(
        desk.run("ctl power off --port gone", b""),
        3,
        "MAY STILL BE ON",
    );
}

#[test]
fn a_test_that_cannot_begin_says_that_the_panel_is_or_may_be_on() {
    let desk = Desk::with(State::lit());
    expect(
        desk.run("inspect --panel V260B3-P06", b""),
        2,
        "the panel is on",
    );
    desk.jig.state().is_silent = true;
    for command in ["inspect", "measure", "identify", "bench"] {
        expect(
            desk.run(&format!("{command} --timeout-ms 5"), b""),
            3,
            "MAY STILL BE ON",
        );
    }
}

#[test]
fn a_meters_prompt_shows_while_it_waits() {
    let desk = Desk::new();
    let mut command = desk.command("measure --serial S");
    let mut child = command
        .args(["--meter", "printf 'Press:' >&2; /bin/sleep 600"])
        .spawn()
        .unwrap();
    let mut prompt = [0; 6];
    child
        .stderr
        .as_mut()
        .unwrap()
        .read_exact(&mut prompt)
        .unwrap();
    signal(&child, "INT");
    expect(finish(child), 1, "interrupted");
    assert_eq!(&prompt, b"Press:");
}

#[test]
fn a_killed_test_is_listed_as_incomplete_with_its_answers_and_only_once() {
    for (words, answers, question, kept) in [
        ("inspect", "p\nd dust 1 2\nf hair\n", "[3/", "black: hair"),
        ("measure", "480\n0.6\n", "[3/", "800"),
    ] {
        let desk = Desk::new();
        let mut child = desk.start(&format!("{words} --serial KILLED"), answers.as_bytes());
        wait_for_line(&mut child, question);
        let listed = || desk.folder.stdout("inspect --csv");
        assert!(!listed().contains("KILLED"), "it is still under way");
        signal(&child, "KILL");
        finish(child);
        assert_eq!(desk.jig.state().power, ON);
        assert!(
            listed().contains("incomplete") && listed().contains(kept),
            "{}",
            listed()
        );

        expect(
            desk.run("inspect --serial NEXT --patterns red", b"p\n"),
            0,
            "NEXT: pass",
        );
        assert_eq!(listed().matches("KILLED").count(), 1);
        assert!(desk.records().contains(r#""cause":"killed""#));
        assert_eq!(
            (desk.records().lines().count(), file_count(&desk.folder)),
            (2, 1)
        );
    }
}

#[test]
fn a_full_disk_leaves_no_half_record_and_the_record_is_kept_beside_the_file() {
    let desk = Desk::new();
    let padded = RECORDS.to_owned() + &"\n".repeat(8092 - RECORDS.len());
    desk.folder.write("inspections.jsonl", &padded);
    let inspect = desk.command("inspect --serial FULL --patterns red");
    assert_ne!(on_a_full_disk(16, &inspect).status.code(), Some(0));
    assert_eq!(desk.records(), padded);
    let listing = desk.folder.stdout("inspect --list");
    assert!(
        listing
            .lines()
            .any(|row| row.contains("FULL") && row.contains("pass"))
    );
}

#[test]
fn out_replaces_a_file_whole_or_not_at_all_and_never_one_with_records() {
    let folder = Folder::with_file("inspections.jsonl", RECORDS.repeat(20));
    folder.write("old.csv", "old");
    let output = on_a_full_disk(1, &folder.command("inspect --csv --out old.csv"));
    expect(output, 2, "cannot write old.csv");
    assert_eq!(
        (folder.read("old.csv"), file_count(&folder)),
        ("old".into(), 2)
    );

    for kept in [
        RECORDS.replace(r#""format":1"#, r#""format":9"#),
        RECORDS[..60].into(),
    ] {
        folder.write("kept", &kept);
        expect(folder.run("inspect --csv --out kept"), 2, "holds records");
        assert_eq!(folder.read("kept"), kept);
    }
    folder.stdout(&format!("inspect --csv --out {}", "n".repeat(250)));
    std::os::unix::fs::symlink("old.csv", folder.path().join("link")).unwrap();
    folder.stdout("inspect --csv --out link");
    assert!(folder.read("old.csv").contains("serial,panel"));
    assert!(
        folder
            .stdout("inspect --csv --out /dev/stdout")
            .contains("serial,panel")
    );
}

#[test]
fn a_meter_that_times_out_is_ended_with_all_that_it_started() {
    let desk = Desk::new();
    let mut command = desk.command("measure --serial S --meter-timeout-s 1");
    command.args(["--meter", "/bin/sleep 600 2>&- & echo $! > pid; wait"]);
    expect(command.output().unwrap(), 2, "still runs");
    let mut ps = Command::new("ps");
    ps.args(["-o", "stat=", "-p", desk.folder.read("pid").trim()]);
    wait_until("the meter's end", || {
        matches!(ps.output().unwrap().stdout.trim_ascii(), [] | [b'Z', ..])
    });
}

#[test]
fn a_wrong_record_file_gets_a_few_warnings() {
    let folder = Folder::with_file("inspections.jsonl", "no record\n".repeat(5000));
    let output = folder.run("inspect --list");
    assert!(output.stderr.len() < 5000);
    expect(output, 0, "4980 more lines");
}

#[test]
fn no_serial_number_and_no_meter_can_work_the_terminal() {
    let desk = Desk::new();
    let mut meter = desk.command("measure --serial A\u{202e}B");
    meter.args([
        "--meter",
        r"printf '\033[2Jhello\n' >&2; printf '\033]0;x\007'",
    ]);
    let mut outputs = vec![meter.output().unwrap()];
    for option in [
        "--list",
        "--csv",
        "--report A\u{202e}B",
        "--patterns red --serial \u{202e} --record /dev/full",
    ] {
        outputs.push(desk.run(&format!("inspect {option}"), b"p\n"));
    }
    assert!(String::from_utf8_lossy(&outputs[0].stderr).contains("hello"));
    for output in outputs {
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(!said.contains(['\u{202e}', '\x1b', '\x07']), "{said:?}");
    }
    assert!(desk.records().contains("A\u{202e}B"));
}
