use super::console;
use super::options::DesignOptions;
use crate::failure::Failed;
use crate::proof::{self, Script, Session, VERILATOR};
use crate::text::table;
use anyhow::{Context, Result};
use lvds_jig_bsp::tool::{create_anew, remove_if_present};
use lvds_jig_sim::{Engine, RustEngine, Waveform};
use std::path::Path;

const FRAME: &str = "frame.png";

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

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineChoice {
    /// The rust-hdl model; needs no outside tool
    Rust,
    /// The emitted Verilog
    Verilator,
}

pub fn run(args: Args) -> Result<()> {
    let mut design = args.design.design()?;
    let shortened = !args.real_waits && proof::shorten_waits(&mut design);
    let folder = args.design.out.create(&design.mode)?;
    let choice = match args.engine {
        Some(choice) => choice,
        None if VERILATOR.find()?.is_some() => EngineChoice::Verilator,
        None => EngineChoice::Rust,
    };
    remove_frame(&folder)?;
    let engine: Box<dyn Engine> = match choice {
        EngineChoice::Rust => {
            console::progress("Simulating the rust-hdl model");
            Box::new(RustEngine::new(design.jig()?))
        }
        EngineChoice::Verilator => {
            console::progress("Compiling the emitted Verilog with Verilator");
            Box::new(proof::verilog_engine(&design.verilog()?, &folder)?)
        }
    };

    let script = Script {
        whole_sequence: true,
        frame: args.frame,
        ..Script::default()
    };
    let mut session = Session::new(engine, &design, script, &|text| console::progress(text));
    let vcd = folder.join("jig.vcd");
    let unwritable = || format!("cannot write {}", vcd.display());
    if args.vcd {
        session.bench.waveform =
            Some(Waveform::new(create_anew(&vcd)?, false).with_context(unwritable)?);
    }
    session.run(design.mode.pll.output())?;
    if let Some(waveform) = session.bench.waveform.take() {
        waveform.finish().with_context(unwritable)?;
        console::progress(format_args!("Wrote {}", vcd.display()));
    }
    let note = shortened.then_some(
        "Long power waits, and their limits below, are shortened to 0.1 ms. `verify --full` checks \
         the real ones.",
    );
    conclude(&session, note, &folder)
}

/// So that a run that gets no picture does not leave an earlier run's.
pub fn remove_frame(folder: &Path) -> Result<()> {
    remove_if_present(&folder.join(FRAME))
}

/// Prints what the virtual panel measured, saves its picture, and fails on a violation.
pub fn conclude<E>(session: &Session<E>, note: Option<&str>, folder: &Path) -> Result<()> {
    let report = &session.bench.panel.report;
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
            "No violation in simulation, with {} frame(s) compared.",
            session.frames_compared
        )),
    }
}
