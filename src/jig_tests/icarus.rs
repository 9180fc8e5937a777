//! The emitted Verilog in a second simulator, which has unknown levels, with the PLL's own model.

use super::mini::Mini;
use crate::output::Output;
use crate::simulate::{Script, Session};
use anyhow::Result;
use lvds_jig_bsp::primitives::{BLOCK_RAM_MODEL, VERILOG_MODELS};
use lvds_jig_sim::pins::Pins;
use lvds_jig_sim::verilator::TopModule;
use lvds_jig_sim::{Engine, Step, Time};
use std::collections::VecDeque;
use std::process::Command;
use strum::IntoEnumIterator;

/// Leaves the inputs at rest for 130 us, and prints each change of the outputs.
const TOP: &str = r#"`timescale 1fs / 1fs
module top;
    reg clock = 0;
    always #5_000_000 clock = !clock;
    wire [39:0] high, driven;
    wire [53:0] to_chips;
    bench bench (clock, 1'b0, 8'b1110_0011, high, driven, to_chips);
    initial $monitor("%h %h %h %h", $time, high, driven, to_chips);
    initial #(64'd130_000_000_000) $finish(0);
endmodule
"#;

struct Recording(VecDeque<(Time, Pins)>);

impl Engine for Recording {
    fn run(&mut self, step: Step, changed: &mut dyn FnMut(Time, Pins)) -> Result<()> {
        while let Some((time, pins)) = self.0.front().filter(|(time, _)| *time <= step.until) {
            changed(*time, *pins);
            self.0.pop_front();
        }
        Ok(())
    }
}

fn record(verilog: &str) -> Recording {
    let folder = tempfile::tempdir().unwrap();
    let top = TopModule::around("jig", [verilog, VERILOG_MODELS, BLOCK_RAM_MODEL].concat());
    std::fs::write(folder.path().join("top.v"), [TOP, &top.verilog()].concat()).unwrap();
    let run = |words: &[&str]| {
        let mut command = Command::new(words[0]);
        let output = command
            .args(&words[1..])
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    };
    run(&["iverilog", "-g2005", "-s", "top", "top.v"]);
    let change = |line: &str| {
        let number = |word| u64::from_str_radix(word, 16).ok();
        let numbers: Option<Vec<u64>> = line.split(' ').map(number).collect();
        let Some(&[time, high, driven, to_chips]) = numbers.as_deref() else {
            panic!("a pin is unknown: {line}");
        };
        (
            Time(time),
            Pins {
                high,
                driven,
                to_chips,
            },
        )
    };
    Recording(run(&["vvp", "a.out"]).lines().map(change).collect())
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn icarus_knows_every_pin_and_its_frames_pass_on_either_output() {
    for output in Output::iter() {
        let mut design = Mini {
            output,
            ..Mini::DUAL
        }
        .design("coords");
        design.options.auto_start = true;
        let recording = record(&design.verilog().unwrap());
        let mut session = Session::new(recording, &design, Script::default(), None);
        session.run(design.mode.pll.output()).unwrap();
        assert_eq!(
            session.simulator.panel.report.first_violation(),
            None,
            "{output}"
        );
        assert!(session.frames_compared > 0);
    }
}
