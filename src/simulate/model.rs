//! `sim`: the jig before it is routed, as its rust-hdl model or its Verilog.

use super::{Compiler, EngineChoice, Script, Session, remove_frame, shorten_waits};
use crate::build::design::Design;
use crate::user::User;
use anyhow::{Context, Result};
use lvds_jig_bsp::cache::Cache;
use lvds_jig_bsp::tool::create_anew;
use lvds_jig_sim::{Engine, RustEngine, Waveform};
use std::path::Path;
use std::time::Duration;

pub struct ModelRun {
    pub engine: EngineChoice,
    pub writes_waveform: bool,
    /// The number of the frame to keep.
    pub frame: u32,
    pub has_real_waits: bool,
}

impl ModelRun {
    pub fn run(&self, mut design: Design, folder: &Path, user: &dyn User) -> Result<()> {
        // The button's debounce is no wait of the panel's, and `verify` has the real one.
        design.options.debounce = Duration::from_micros(100);
        let shortened = !self.has_real_waits && shorten_waits(&mut design);
        remove_frame(folder)?;
        let progress = |text: &str| user.progress(text);
        let engine: Box<dyn Engine> = match self.engine {
            EngineChoice::Rust => {
                progress("Simulating the rust-hdl model");
                Box::new(RustEngine::new(design.jig()?))
            }
            EngineChoice::Verilator => {
                let compiler = Compiler::find(Cache::of_user(), folder, &progress)?;
                let engine = compiler.verilog(&design.verilog()?)?;
                progress("Simulating the emitted Verilog with Verilator");
                Box::new(engine)
            }
        };
        let script = Script {
            idle_pll: true,
            whole_sequence: true,
            frame: self.frame,
            ..Script::default()
        };
        let mut session = Session::new(engine, &design, script, Some(user));
        let vcd = folder.join("jig.vcd");
        let unwritable = || format!("cannot write {}", vcd.display());
        if self.writes_waveform {
            let waveform =
                Waveform::new(create_anew(&vcd)?, design.mode.output.figures().has_chips);
            session.simulator.waveform = Some(waveform.with_context(unwritable)?);
        }
        session.run(design.mode.pll.output())?;
        if let Some(waveform) = session.simulator.waveform.take() {
            waveform.finish().with_context(unwritable)?;
            progress(&format!("Wrote {}", vcd.display()));
        }
        let note = shortened.then_some(
            "Long power waits, and their limits below, are shortened to 0.1 ms. `verify` checks \
             the real ones.",
        );
        session.conclude(note, folder, user)
    }
}
