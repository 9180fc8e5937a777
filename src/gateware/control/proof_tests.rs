//! The formal proof of `properties.sv`, by induction in yosys.

use super::Controller;
use crate::gateware::table::Table;
use crate::gateware::{JigOptions, to_verilog};
use crate::jig_tests::mini::Mini;
use std::fs;
use std::process::Command;

/// The cycles that the induction looks back over: enough for a wait to be looked up.
const DEPTH: u32 = 12;

fn controller() -> String {
    let mut design = Mini::DUAL.design("bars");
    // The board's own debounce and baud rate, and not a simulation's.
    design.options = JigOptions::new("cu", design.options.pattern, false);
    let controller = Controller::new(&Table::blank(), &design.variant());
    to_verilog(controller, "controller").unwrap()
}

/// Whether the properties hold in the first cycles, and then follow from those before.
fn is_proved(verilog: &str) -> bool {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("controller.v"), verilog).unwrap();
    fs::write(
        folder.path().join("properties.sv"),
        include_str!("properties.sv"),
    )
    .unwrap();
    // `check` fails if a name in the properties is joined to nothing.
    let script = format!(
        "read_verilog controller.v; read_verilog -sv -formal properties.sv; \
         hierarchy -top properties; proc; flatten; memory; opt -keepdc; wreduce; dffunmap; \
         check -assert; select -assert-min 20 t:$assert; \
         sat -prove-asserts -tempinduct -initsteps {} -maxsteps {DEPTH}",
        DEPTH - 1
    );
    let run = Command::new("yosys")
        .args(["-p", &script])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        run.status.success(),
        "{}",
        String::from_utf8_lossy(&run.stderr)
    );
    String::from_utf8(run.stdout)
        .unwrap()
        .contains("Induction step proven: SUCCESS!")
}

#[test]
#[ignore = "needs yosys"]
fn the_controller_is_safe_for_any_waits_and_any_inputs() {
    assert!(is_proved(&controller()));
}

#[test]
#[ignore = "needs yosys"]
fn with_a_guard_removed_the_proof_fails() {
    let verilog = controller();
    for (guard, without) in [
        (
            "advance = over$q & keep_on$q & supply_agrees;",
            "advance = keep_on$q & supply_agrees;",
        ),
        ("skipping$d = skip_backlight_waits$q;", "skipping$d = 0;"),
        ("if (~ready | held | asked_off)", "if (held | asked_off)"),
        ("| held | asked_off)", "| held)"),
    ] {
        assert!(verilog.contains(guard), "{guard}");
        assert!(
            !is_proved(&verilog.replacen(guard, without, 1)),
            "{without}"
        );
    }
}
