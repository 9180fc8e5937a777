use super::console::{self, Bar};
use super::options::DesignOptions;
use crate::simulate::{EngineChoice, ModelRun};
use anyhow::Result;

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
    let design = args.design.design()?;
    let folder = args.design.out.create(&design.mode)?;
    let model = ModelRun {
        engine: EngineChoice::or_fastest(args.engine, console::warning)?,
        writes_waveform: args.vcd,
        frame: args.frame,
        has_real_waits: args.real_waits,
    };
    model.run(design, &folder, &Bar::start())
}
