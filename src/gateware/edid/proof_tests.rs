//! The formal proof of `properties.sv`, with yosys's `sat`.

use super::I2cMaster;
use crate::gateware::to_verilog;
use std::fs;
use std::process::Command;

/// Asks for one read after another, from a memory whose SDA is shorted to ground from its first
/// acknowledge on. A search of that depth would take minutes.
const SHORTED_BUS: &str = "module shorted_bus(input wire clock);
    reg [9:0] us = 0;
    always @(posedge clock) us <= us + 1;
    properties watched (
        .clock, .microsecond(1'b1), .start(1'b1), .allowed(1'b1), .offset(8'd0),
        .wants_scl_low(1'b0), .wants_sda_low(us > 100)
    );
endmodule";

fn verilog() -> String {
    to_verilog(I2cMaster::default(), "master").unwrap()
}

/// Gives yosys's log.
fn yosys(verilog: &str, properties: &str, top: &str, check: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text| fs::write(folder.path().join(name), text).unwrap();
    write("master.v", verilog);
    write("properties.sv", include_str!("properties.sv"));
    write("shorted_bus.sv", SHORTED_BUS);
    let script = format!(
        "read_verilog master.v; read_verilog -sv -formal {properties} properties.sv shorted_bus.sv; \
         hierarchy -top {top}; proc -norom; flatten; prep -top {top}; \
         select -assert-min 1 t:$assert; {check}"
    );
    let mut yosys = Command::new("yosys");
    let run = yosys.args(["-p", &script]).current_dir(&folder).output();
    let run = run.unwrap();
    let said = String::from_utf8_lossy(&run.stderr);
    assert!(run.status.success(), "{said}");
    String::from_utf8(run.stdout).unwrap()
}

fn is_proved(verilog: &str) -> bool {
    let all = "-DONLY_0X50 -DNO_DATA -DLEMMAS";
    let induction = "sat -prove-asserts -tempinduct -maxsteps 8";
    yosys(verilog, all, "properties", induction).contains("Induction step proven: SUCCESS!")
}

#[test]
#[ignore = "needs yosys"]
fn it_addresses_only_0x50_and_sends_no_bit_after_the_offset() {
    assert!(is_proved(&verilog()));
}

#[test]
#[ignore = "needs yosys"]
fn removing_a_guard_breaks_its_property_on_the_lines_and_the_proof_with_it() {
    let verilog = verilog();
    for (property, guard, without) in [
        ("-DONLY_0X50", "(slot$q != 32'h2);", "(slot$q != 32'h3);"),
        ("-DNO_DATA", "= Stage$Restart;", "= Stage$Offset;"),
        ("-DNO_DATA", " & ~may_be_writing$q", ""),
        ("-DNO_DATA", "is_held = ~sda$synced", "is_held = 1'b0"),
    ] {
        assert!(verilog.contains(guard), "{guard}");
        let fails = |verilog: &str| {
            let run = "sim -clock clock -zinit -n 300";
            yosys(verilog, property, "shorted_bus", run).contains(") failed.")
        };
        let broken = verilog.replace(guard, without);
        assert!(!fails(&verilog) && fails(&broken), "{guard}");
        assert!(!is_proved(&broken), "{guard}");
    }
}
