use super::console::{self, Bar};
use super::options::DesignOptions;
use crate::failure::Failed;
use crate::simulate::{self, Compiler, EngineChoice, Progress, Script, Session};
use crate::text::{counted, table};
use anyhow::{Context, Result};
use lvds_jig_bsp::cache::Cache;
use lvds_jig_bsp::tool::{create_anew, remove_if_present};
use lvds_jig_sim::{Engine, RustEngine, Waveform};
use std::path::Path;
use std::time::Duration;

pub const FRAME: &str = "frame.png";

/// Simulate the whole jig against a virtual panel, and save the picture that it receives
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lvds-jig sim --panel V260B1-L07 --pattern grid --vcd")]
pub struct Args {
    /// What to run [default: verilator where it is installed]
    #[arg(long, value_enum, ignore_case = true)]
    engine: Option<EngineChoice>,
    /// Also write the pins to jig.vcd, for GTKWave
    #[arg(long)]
    vcd: bool,
    /// Which frame to save, from 0, for a pattern that moves
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u32).range(..10_000))]
    frame: u32,
    /// Keep the panel's long power waits, which takes far longer
    #[arg(long)]
    real_waits: bool,
    #[command(flatten)]
    design: DesignOptions,
}

pub fn run(args: Args) -> Result<()> {
    let mut design = args.design.design()?;
    // The button's debounce is no wait of the panel's, and `verify` has the real one.
    design.options.debounce = Duration::from_micros(100);
    let shortened = !args.real_waits && simulate::shorten_waits(&mut design);
    let folder = args.design.out.create(&design.mode)?;
    let choice = EngineChoice::or_fastest(args.engine)?;
    remove_frame(&folder)?;
    let bar = Bar::start();
    let engine: Box<dyn Engine> = match choice {
        EngineChoice::Rust => {
            console::progress("Simulating the rust-hdl model");
            Box::new(RustEngine::new(design.jig()?))
        }
        EngineChoice::Verilator => {
            let compiler =
                Compiler::find(Cache::of_user(), &folder, &|text| console::progress(text))?;
            let engine = compiler.verilog(&design.verilog()?)?;
            console::progress("Simulating the emitted Verilog with Verilator");
            Box::new(engine)
        }
    };

    let script = Script {
        idle_pll: true,
        whole_sequence: true,
        frame: args.frame,
        ..Script::default()
    };
    let show = |progress: Progress| show_progress(&bar, progress);
    let mut session = Session::new(engine, &design, script, &show);
    let vcd = folder.join("jig.vcd");
    let unwritable = || format!("cannot write {}", vcd.display());
    if args.vcd {
        session.simulator.waveform = Some(
            Waveform::new(create_anew(&vcd)?, design.mode.output.figures().has_chips)
                .with_context(unwritable)?,
        );
    }
    session.run(design.mode.pll.output())?;
    bar.finish();
    if let Some(waveform) = session.simulator.waveform.take() {
        waveform.finish().with_context(unwritable)?;
        console::progress(format_args!("Wrote {}", vcd.display()));
    }
    let note = shortened.then_some(
        "Long power waits, and their limits below, are shortened to 0.1 ms. `verify` checks the \
         real ones.",
    );
    conclude(&session, note, &folder)
}

pub fn show_progress(bar: &Bar, progress: Progress) {
    let (now_ms, waiting_for) = (progress.now.ms(), progress.waiting_for);
    bar.advance(
        now_ms / progress.total.ms(),
        format_args!("{now_ms:.1} ms simulated; waiting for {waiting_for}"),
    );
}

/// So that a run that gets no picture does not leave an earlier run's.
pub fn remove_frame(folder: &Path) -> Result<()> {
    remove_if_present(&folder.join(FRAME))
}

/// Prints what the virtual panel measured, saves its picture, and fails on a violation.
pub fn conclude<E>(session: &Session<E>, note: Option<&str>, folder: &Path) -> Result<()> {
    let report = &session.simulator.panel.report;
    if let Some(note) = note {
        console::result(format_args!("{note}\n"))?;
    }
    let mut rows = vec![["Virtual panel", "Measured", "Allowed", ""].map(String::from)];
    rows.extend(report.rows());
    console::result(table(&rows))?;
    if let Some(frame) = &session.kept_frame {
        let path = folder.join(FRAME);
        console::write_file(&path, frame.to_png()?)?;
        console::result(format_args!(
            "\nFrame {} as received: {}",
            frame.number,
            path.display()
        ))?;
    }
    match report.first_violation() {
        Some(violation) => Err(Failed(format!("the first violation is {violation}")).into()),
        None => console::result(format_args!(
            "No violation in simulation, with {} compared.",
            counted(session.frames_compared as usize, "frame")
        )),
    }
}
