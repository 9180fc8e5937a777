//! Every command that makes or checks a jig judges a panel as `plan` does.

use crate::support::{Folder, SMALL_PANEL, expect};

const ADAPTER: &str = "--board cu-v2 --output transmitter";

#[test]
fn what_plan_refuses_no_command_takes_but_the_core() {
    let tight = SMALL_PANEL
        .replace("width = 320", "width = 28")
        .replace("= 181", "= 15")
        .replace("= 43", "= 41");
    let hasty = SMALL_PANEL.replace("video_ms = 0.1", "video_ms = { max = 0.01 }");
    for (panel, cause) in [(tight, "vertical blanking"), (hasty, "supply_to_video_ms")] {
        let folder = Folder::with_file("p.toml", panel);
        let run = |words| {
            let mut command = folder.without_tools(&format!("{words} --panel p.toml"));
            command.output().unwrap()
        };
        for words in [
            "plan",
            "wiring",
            "verilog",
            "build --no-install",
            "flash --dry-run",
            "verify",
            "sim",
        ] {
            expect(run(words), 2, cause);
        }
        expect(run("core"), 0, "lvds_tx.v");
        expect(run("build --no-install --design absent.v"), 2, "absent.v");
    }
}

#[test]
fn the_adapter_lengthens_a_default_wait() {
    let folder = Folder::new();
    let row = |options: &str| {
        let output = folder.run(&format!("plan --panel M220J1-L01 {options}"));
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        let text = String::from_utf8(output.stdout).unwrap();
        let row = text.lines().find(|row| row.contains("supply to PWM"));
        Vec::from_iter(row.unwrap().split_whitespace().skip(4)).join(" ")
    };
    assert_eq!(row(ADAPTER), "65 ms at least 10");
    assert_eq!(row("--board cu-v2"), "10 ms at least 10");
    assert_eq!(row("--output transmitter"), "10 ms at least 10");
}

#[test]
fn every_command_warns_once_of_a_wait_too_short_for_the_adapter() {
    let folder = Folder::with_file("p.toml", format!("{SMALL_PANEL}supply_to_pwm_ms = 20"));
    // `sim` and `virtual` stop at their missing engine, after the warning.
    for words in [
        "plan",
        "wiring",
        "wiring --json",
        "build --no-install",
        "flash --dry-run",
        "verify",
        "sim --engine verilator",
        #[cfg(unix)]
        "virtual --engine verilator",
    ] {
        let mut command = folder.without_tools(&format!("{words} --panel p.toml {ADAPTER}"));
        let said = String::from_utf8(command.output().unwrap().stderr).unwrap();
        for advice in ["[backlight] to at least 65.", "[power] to at least 21."] {
            assert_eq!(said.matches(advice).count(), 1, "{words}: {said}");
        }
    }
    let plan = folder.json(&format!("plan --json --panel p.toml {ADAPTER}"));
    assert!(plan["warnings"].to_string().contains("at least 65."));
}

#[test]
fn the_help_explains_the_transmitters_default_frame_rate() {
    let folder = Folder::new();
    let help = folder.stdout("plan --help");
    let help = Vec::from_iter(help.split_whitespace()).join(" ");
    assert!(help.contains("59.01 Hz for the V260B1-L07"), "{help}");
    for (options, expected) in [("", "59.01"), ("--refresh 60", "60.01")] {
        let plan = folder.json(&format!(
            "plan --json --panel V260B1-L07 {ADAPTER} {options}"
        ));
        assert_eq!(
            format!("{:.2}", plan["refresh_hz"].as_f64().unwrap()),
            expected
        );
    }
}
