//! `sim` and `verify`.

use crate::build::build;
use crate::support::{Folder, SMALL_PANEL, expect, succeed};
use std::process::Command;

#[test]
fn sim_needs_no_tool_and_says_when_it_shortens_waits() {
    let small = SMALL_PANEL
        .replace("0.5", "1000")
        .replace("= 40", "= 9")
        .replace("43", "11");
    let folder = Folder::with_file("p.toml", small);
    let said = succeed(&mut folder.without_tools("sim --panel p.toml --pattern coords --out ."));
    assert!(
        said.contains("are shortened") && !said.contains("not reached"),
        "{said}"
    );
    folder.assert_coords("frame.png", (320, 9));
}

#[test]
fn a_missing_tool_exits_3_with_its_install_command() {
    let folder = Folder::with_file("jig.bin", "anything");
    let run = |words| folder.without_tools(words).output().unwrap();
    expect(run("sim --engine verilator"), 3, "apt install verilator");
    expect(
        run("verify --bitstream jig.bin"),
        3,
        "apt install fpga-icestorm",
    );
    expect(run("verify"), 2, "run `lvds-jig build`");
}

#[test]
#[cfg(unix)]
fn a_verilator_that_is_too_old_is_named_and_is_not_the_default() {
    let folder = Folder::with_file("bin/.keep", "");
    folder.write_script(
        "bin/verilator",
        "echo Verilator 4.038 2020-07-11 rev v4.036",
    );
    folder.write_script("bin/make", "");
    let run = |words| folder.without_tools(words).output().unwrap();
    expect(run("sim --engine verilator"), 3, "is too old");
    // An old picture that cannot be removed ends the run just after its engine is chosen.
    folder.write("out/G260J1-L05/frame.png/in-the-way", "");
    expect(run("sim"), 2, "the slower Rust engine runs");
}

#[test]
#[ignore = "needs Verilator and GTKWave"]
fn sim_runs_a_real_size_frame_and_gtkwave_reads_its_waveform() {
    let folder = Folder::new();
    expect(
        folder.run("sim --pattern coords --vcd --out ."),
        0,
        "with Verilator",
    );
    folder.assert_coords("frame.png", (1920, 1200));
    assert!(folder.bytes("jig.vcd").len() < 16_000_000);
    let tool = |name, arguments: &[&str]| {
        succeed(
            Command::new(name)
                .args(arguments)
                .current_dir(folder.path()),
        )
    };
    tool("vcd2fst", &["jig.vcd", "jig.fst"]);
    let read_back = tool("fst2vcd", &["jig.fst"]);
    assert!(read_back.contains(" even_clock_p ") && read_back.lines().count() > 100_000);
}

#[test]
#[ignore = "needs Verilator"]
fn every_data_sheet_panel_passes_sim_behind_transmitter_chips() {
    let folder = Folder::new();
    for panel in folder.data_sheet_panels() {
        let said = folder.stdout(&format!("sim --panel {panel} --output transmitter"));
        assert!(
            said.contains("Chips' time to lock") && !said.contains("not reached"),
            "{said}"
        );
    }
}

// The tests below share three routed designs, and their compiled models, through the cache.

fn build_and_verify(folder: &Folder, options: &str, more: &str) -> String {
    build(folder, options);
    let said = folder.stdout(&format!("verify --out out {options} {more}"));
    assert!(!said.contains("not reached"), "{said}");
    said
}

#[test]
#[ignore = "needs yosys, nextpnr, IceStorm and Verilator"]
fn a_dual_link_and_a_single_link_bitstream_of_either_output_pass_at_real_size() {
    let folder = Folder::new();
    for output in ["direct", "transmitter"] {
        for (panel, size) in [
            ("G260J1-L05 --timing max", (1920, 1200)),
            ("V260B3-P06 --auto-start", (1366, 768)),
        ] {
            let options =
                format!("--panel {panel} --output {output} --board cu-v2 --pattern coords");
            let said = build_and_verify(&folder, &options, "");
            assert!(
                said.contains("1000.010 ms") && said.contains("not simulated"),
                "{said}"
            );
            folder.assert_coords("out/frame.png", size);
        }
    }
}

#[test]
#[ignore = "needs yosys, nextpnr, IceStorm and Verilator"]
fn bitstreams_pass_every_pattern_and_every_fault_with_their_own_waits() {
    // Stated, or the adapter would lengthen it to 65 ms.
    let backlight = "watch_err = true\nsupply_to_pwm_ms = 0.004";
    let folder = Folder::with_file("p.toml", format!("{SMALL_PANEL}{backlight}"));
    folder.write("ten.toml", SMALL_PANEL.replace("vesa-24", "jeida-30"));
    for options in [
        "--panel p.toml --board cu-v2",
        "--panel p.toml --board cu-v2 --output transmitter",
        "--panel ten.toml",
    ] {
        let options = format!("{options} --pattern coords --auto-start");
        let said = build_and_verify(&folder, &options, "--full --all-patterns");
        assert!(
            said.contains("Lost clock to supply off")
                && said.contains("EDID")
                && !said.contains("shortened"),
            "{said}"
        );
    }

    let (_, samples) = folder.picture("out/frame.png");
    assert_eq!(samples.len(), 320 * 40 * 6);
    for (pixel, index) in samples.chunks(6).zip(0..) {
        let (x, y) = (index % 320, index / 320);
        let found = [0, 2, 4].map(|at| u16::from_be_bytes([pixel[at], pixel[at + 1]]) >> 6);
        let parts = [(x, x / 256), (y, y / 256), ((x / 8) ^ (y / 8), x + y)];
        assert_eq!(found, parts.map(|(top, fine)| top % 256 * 4 + fine % 4));
    }
}

#[test]
#[ignore = "needs yosys, nextpnr, IceStorm and Verilator"]
fn a_bitstream_passes_only_as_what_it_was_built_for() {
    let panel = SMALL_PANEL.replace("off_ms = 0.5", "off_ms = 1000");
    let folder = Folder::with_file("p.toml", &panel);
    build_and_verify(&folder, "--panel p.toml --board cu-v2 --auto-start", "");
    let verify =
        |options: &str| folder.run(&format!("verify --out out --auto-start --panel {options}"));
    for (from, to, complaint) in [
        ("181", "182", "181 clocks"),
        ("= 70", "= 60", "Link clock is"),
        ("vesa-24", "jeida-24", "pixel"),
        ("= 1000", "= 1001", "wrong wait: Time off is 1000.010 ms"),
        ("= 1000", "= 900", "wrong wait: Time off is 1000.010 ms"),
        ("= 0.15", "= 0.3", "wrong wait: Backlight to video off"),
    ] {
        folder.write("other.toml", panel.replace(from, to));
        expect(verify("other.toml --board cu-v2"), 1, complaint);
    }
    expect(
        verify("p.toml --board cu"),
        1,
        "violation is at 0.000000 ms",
    );

    let mut damaged = folder.bytes("out/jig.bin");
    damaged[50_000] ^= 1;
    folder.write("out/jig.bin", damaged);
    expect(verify("p.toml --board cu-v2"), 2, "damaged");
}
