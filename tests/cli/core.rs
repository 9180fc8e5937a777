//! `core`, and the two examples from their source to the picture in their bitstreams.

use crate::build::build;
use crate::support::{Folder, expect, succeed};
use std::process::Command;

const EXAMPLE: &str = include_str!("../../examples/coords.v");
const FORMS: [&str; 4] = [
    "--panel V260B1-L07",
    "--panel V260B1-L07 --pixels-per-beat 2",
    "--panel G260J1-L05",
    "--panel G260J1-L05 --pixels-per-beat 2",
];

#[test]
fn the_header_documents_every_port_and_none_has_a_mangled_name() {
    let folder = Folder::new();
    for options in FORMS {
        succeed(&mut folder.without_tools(&format!("core --out . {options}")));
        let verilog = folder.read("lvds_tx.v");
        let (header, module) = verilog.split_once("module lvds_tx(").unwrap();
        let ports: Vec<&str> = module.split(')').next().unwrap().split(',').collect();
        assert!(
            ports.len() > 30 && !ports.concat().contains('$'),
            "{ports:?}"
        );
        for port in ports.iter().filter(|port| !port.contains("_lane")) {
            assert!(header.contains(&format!(" {port}")), "{port}");
        }
    }
    expect(folder.run("core"), 0, "--pixels-per-beat 2 halves");
}

#[test]
#[ignore = "needs Verilator"]
fn each_form_passes_lint_alone() {
    let folder = Folder::new();
    for options in FORMS {
        folder.stdout(&format!("core --out . {options}"));
        let mut lint = Command::new("verilator");
        let output = lint
            .args(["--lint-only", "lvds_tx.v"])
            .current_dir(folder.path())
            .output();
        let output = output.unwrap();
        assert_eq!(String::from_utf8(output.stderr).unwrap(), "");
        assert!(output.status.success());
    }
}

/// Puts an example's power sequence at its top, takes its clock away, and then holds its button.
/// `instance` makes it as `dut`, and `ms` and `going_up` name its two registers.
fn assert_safe_without_a_clock(verilog: &str, instance: &str, [ms, going_up]: [&str; 2]) {
    let bench = format!(
        "module bench; reg clock = 0, locked = 1, button_n = 1; wire blon, inverter;
         always #5 clock = !clock;
         {instance}
         initial begin
             #42 dut.{ms} = 2000; dut.{going_up} = 1;
             #100 $write(blon); locked = 0;
             #11000 $write(blon, inverter, dut.{ms} <= 1025);
             locked = 1; dut.{ms} = 1; button_n = 0;
             #1100000 $write(dut.{going_up}); $finish(0);
         end endmodule\n"
    );
    let folder = Folder::with_file("bench.v", bench + verilog);
    let run = |program, arguments: &[&str]| {
        succeed(
            Command::new(program)
                .args(arguments)
                .current_dir(folder.path()),
        )
    };
    run("iverilog", &["-s", "bench", "-o", "bench", "bench.v"]);
    assert_eq!(run("vvp", &["bench"]), "10010");
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_verilog_example_shuts_down_at_once_without_a_clock_and_a_hold_keeps_it_off() {
    let (own_logic, _) = EXAMPLE.split_once("lvds_tx tx").unwrap();
    assert_safe_without_a_clock(
        &format!("{own_logic}assign locked = bench.locked; endmodule"),
        "coords dut (.clock_100mhz(clock), .button_n(button_n), .inverter_err(1'b0), .blon(blon), \
         .inverter_enable(inverter));",
        ["ms", "going_up"],
    );
}

#[test]
#[ignore = "needs yosys, nextpnr, IceStorm and Verilator"]
fn the_verilog_example_closes_timing_and_draws_its_picture() {
    let folder = Folder::with_file("top.v", EXAMPLE);
    folder.stdout("core --panel V260B1-L07 --out .");
    build(&folder, "--panel V260B1-L07 --design top.v lvds_tx.v");
    folder.stdout("verify --panel V260B1-L07 --pattern coords --out out");
    folder.assert_coords("out/frame.png", (1366, 768));
}

#[test]
#[ignore = "needs yosys, nextpnr, IceStorm and Verilator"]
fn the_rust_example_closes_timing_and_draws_its_picture() {
    let mut example = Command::new(env!("CARGO"));
    example.args(["run", "--quiet", "--example", "coords"]);
    let mut verilog = succeed(&mut example);
    assert_safe_without_a_clock(
        &verilog,
        "coords$power dut (.clock(clock), .button_n(button_n), .inverter_err(1'b0), .locked(locked), \
         .blon(blon), .inverter(inverter));",
        ["ms.q", "going_up.q"],
    );
    // A second of time off would be most of the work, and the Verilog example keeps its own.
    for step_ms in [1000, 1025, 1530, 1680, 2000] {
        let [real, sooner] = [step_ms, step_ms - 980].map(|ms| format!("ms$q >= 32'h{ms:x};"));
        assert!(verilog.contains(&real), "{real}");
        verilog = verilog.replace(&real, &sooner);
    }
    let folder = Folder::with_file("top.v", verilog);
    folder.write_with_20_ms_off("p.toml", "G260J1-L05");
    build(&folder, "--panel p.toml --design top.v");
    folder.stdout("verify --panel p.toml --pattern coords --out out");
    folder.assert_coords("out/frame.png", (1920, 1200));
}

#[test]
#[ignore = "needs yosys, nextpnr and IceStorm"]
fn a_design_that_is_too_slow_or_unsafe_gets_no_bitstream() {
    let folder = Folder::with_file("out/jig.bin", "old");
    folder.stdout("core --panel V260B1-L07 --out .");
    let attempt = |top: String, panel: &str| {
        assert!(top != EXAMPLE || panel != "V260B1-L07");
        folder.write("top.v", top);
        folder.run(&format!(
            "build --panel {panel} --out out --seed 1 --design top.v lvds_tx.v"
        ))
    };
    let slow = EXAMPLE.replace("x[10:3] ^ y[10:3]", "x[7:0] * y[7:0] * x[10:3] * y[10:3]");
    expect(attempt(slow, "V260B1-L07"), 1, "the control clock reaches");
    assert!(!folder.has("out/jig.bin"));
    assert!(
        folder
            .read("out/report.json")
            .contains("\"timing_met\": false")
    );

    let no_blon = EXAMPLE.replace("blon", "lamp");
    expect(attempt(no_blon, "V260B1-L07"), 2, "no port blon");
    let broken = format!("{EXAMPLE}module");
    let place = format!("top.v:{}: ERROR", broken.lines().count());
    expect(attempt(broken + " ;", "V260B1-L07"), 2, &place);
    // As in a rust-hdl design, no header says what it was made for.
    folder.write(
        "lvds_tx.v",
        folder.read("lvds_tx.v").replace("// Panel", "//"),
    );
    expect(
        attempt(EXAMPLE.into(), "V260B1-L07 --timing min"),
        2,
        "PLL makes",
    );
}

#[test]
fn a_core_for_another_panel_and_a_source_in_the_results_place_are_refused() {
    let folder = Folder::with_file("out/jig.v", EXAMPLE);
    folder.stdout("core --panel V260B1-L07 --out .");
    let run = |options: &str| {
        let words = format!("build --no-install --design out/jig.v lvds_tx.v {options}");
        folder.without_tools(&words).output().unwrap()
    };
    expect(
        run("--panel V260B3-P06"),
        2,
        "made for\n// Panel V260B1-L07",
    );
    expect(
        run("--panel V260B1-L07 --out ./out"),
        2,
        "would replace out/jig.v",
    );
    assert_eq!(folder.read("out/jig.v"), EXAMPLE);
    expect(run("--panel V260B1-L07"), 3, "not on PATH");
}
