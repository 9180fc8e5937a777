//! `lvds-jig import`, through the binary and on to `plan`.

use crate::support::Folder;
use serde_json::Value;
use std::fs::File;

const XGA: &str = "Modeline \"XGA\" 65.00 1024 1048 1184 1344 768 771 777 806 -hsync -vsync\n";
const UXGA: &str = "Modeline \"UXGA\" 162 1600 1664 1856 2160 1200 1201 1204 1250 +hsync +vsync\n";

struct Run {
    code: i32,
    stdout: String,
    stderr: String,
}

/// Runs with `input` both as the file `input` and on standard input.
fn run(arguments: &str, input: impl AsRef<[u8]>) -> Run {
    let folder = Folder::with_file("input", input);
    let output = folder
        .command(arguments)
        .stdin(File::open(folder.path().join("input")).unwrap())
        .output()
        .unwrap();
    Run {
        code: output.status.code().unwrap(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

fn plan(options: &str, panel_file: &str) -> Value {
    let planned = run(
        format!("plan --json --panel input {options}").trim(),
        panel_file,
    );
    assert_eq!(planned.code, 0, "{}", planned.stderr);
    serde_json::from_str(&planned.stdout).unwrap()
}

#[test]
fn an_imported_file_plans_and_each_guess_is_told_three_times() {
    let imported = run("import input", XGA);
    assert_eq!(imported.code, 0);
    let mode = plan("", &imported.stdout);
    assert_eq!(
        (&mode["width"], &mode["line_total_clocks"]),
        (&1024.into(), &1344.into())
    );

    let comments = imported.stdout.replace("\n# ", " ");
    let guesses = mode["assumed"].as_array().unwrap();
    assert_eq!(guesses.len(), 4, "links, mapping, sync and power");
    for guess in guesses.iter().map(|guess| guess.as_str().unwrap()) {
        assert!(guess.contains("Check"), "{guess}");
        assert!(imported.stderr.contains(guess), "{guess}");
        assert!(comments.contains(&format!("Assumed: {guess}")), "{guess}");
    }
    assert!(imported.stderr.contains("supply voltage"));
    assert_eq!(
        plan("--mapping jeida-18", &imported.stdout)["mapping"],
        "jeida-18"
    );
}

#[test]
fn options_replace_guesses() {
    let options = "import - --pick xga --links 2 --mapping JEIDA-24 --name Bench";
    let imported = run(options, [UXGA, XGA].concat());
    let mode = plan("", &imported.stdout);
    assert_eq!(
        (&mode["panel"], &mode["mapping"]),
        (&"Bench".into(), &"jeida-24".into())
    );
    assert_eq!(mode["line_total_clocks"], 672);
    assert!(!imported.stderr.contains("links =") && !imported.stderr.contains("mapping ="));
}

#[test]
fn a_ten_bit_panel_imports_and_plans_on_the_direct_output() {
    let imported = run(
        "import -",
        include_str!("../fixtures/imports/bus-format-30.dts"),
    );
    assert!(
        !imported.stderr.contains("for `plan`"),
        "{}",
        imported.stderr
    );
    assert_eq!(plan("", &imported.stdout)["mapping"], "vesa-30");
    let chosen = run("import - --mapping jeida-30", XGA);
    assert_eq!(plan("", &chosen.stdout)["mapping"], "jeida-30");
    let refused = run("plan --panel input --output transmitter", &chosen.stdout);
    assert!(refused.code == 2 && refused.stderr.contains("five lanes"));
}

#[test]
fn a_panel_too_fast_imports_and_the_suggested_rate_works() {
    let imported = run("import -", UXGA);
    assert_eq!(imported.code, 0);
    let refused = run("plan --panel input", &imported.stdout);
    assert_eq!(refused.code, 2);
    for stderr in [&imported.stderr, &refused.stderr] {
        assert!(stderr.contains("--refresh 52 would fit"), "{stderr}");
    }
    assert_eq!(
        plan("--refresh 52", &imported.stdout)["within_fpga_rating"],
        true
    );
}

#[test]
fn the_way_a_file_was_saved_changes_nothing() {
    let windows = format!("\u{feff}# 25 °C\n{XGA}").replace('\n', "\r\n");
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy = [b"# 25 \xb0C\n", XGA.as_bytes()].concat();
    let expected = run("import input", XGA).stdout;
    assert!(expected.contains("width = 1024"));
    for input in [windows.into_bytes(), utf16, legacy] {
        assert_eq!(run("import -", input).stdout, expected);
    }
}

#[test]
fn bad_input_exits_2_and_prints_no_file() {
    for (arguments, input, cause) in [
        ("import absent", String::new(), "cannot read absent"),
        (
            "import input",
            XGA.replace('.', ","),
            "input: line 1: the clock",
        ),
        ("import -", [XGA, UXGA].concat(), "--pick"),
        ("import - --pick 3", [XGA, UXGA].concat(), "matches nothing"),
        ("import - --links 3", XGA.to_owned(), "--links"),
        ("import - --name=", XGA.to_owned(), "--name is empty"),
        ("import -", " ".repeat(4_000_001), "over 4 MB"),
    ] {
        let refused = run(arguments, input);
        assert_eq!(
            (refused.code, refused.stdout.as_str()),
            (2, ""),
            "{arguments}"
        );
        assert!(refused.stderr.contains(cause), "{}", refused.stderr);
    }
}
