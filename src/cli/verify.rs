use super::options::DesignOptions;
use super::{console, sim};
use crate::bitstream::BITSTREAM;
use crate::failure::Failed;
use crate::proof::{self, Script, Session, Then};
use crate::text;
use anyhow::{Context, Result};
use std::path::PathBuf;

/// Run the bitstream itself against a virtual panel, and compare every pixel
#[derive(clap::Args)]
#[command(after_help = "Give it the options that `build` was given.\n\n\
    Example:\n  lvds-jig verify --panel V260B1-L07 --board cu-v2")]
pub struct Args {
    /// The bitstream [default: jig.bin in the output folder]
    #[arg(long, value_name = "FILE")]
    bitstream: Option<PathBuf>,
    /// Go on through backlight on and shutdown, with the real delays
    #[arg(long)]
    full: bool,
    /// Compare a frame of every pattern, and not just the first one and `coords`
    #[arg(long)]
    all_patterns: bool,
    #[command(flatten)]
    design: DesignOptions,
}

pub fn run(args: Args) -> Result<()> {
    let design = args.design.design()?;
    let path = args
        .bitstream
        .unwrap_or_else(|| args.design.out.path(&design.mode).join(BITSTREAM));
    let bitstream = text::read_file_bytes(&path)
        .context("there is no bitstream to verify; run `lvds-jig build` with the same options, or give --bitstream")?;
    let folder = args.design.out.create(&design.mode)?;
    sim::remove_frame(&folder)?;
    let progress = |text: &str| console::progress(text);
    let (engine, serial_clock) =
        proof::bitstream_engine(&bitstream, &design.pinout, &folder, &progress)
            .with_context(|| format!("cannot verify {}", path.display()))?;

    progress(&format!(
        "Running it with the real power delays; its PLL bits make {serial_clock}"
    ));
    let script = Script {
        idle_pll: true,
        then: if args.all_patterns {
            Then::EveryPattern
        } else {
            Then::Coords
        },
        whole_sequence: args.full,
        frame: 0,
    };
    let mut session = Session::new(engine, &design, script, &progress);
    session.run(serial_clock)?;
    let note = "The run stops before the backlight. --full goes on through it and the shutdown.";
    sim::conclude(&session, (!args.full).then_some(note), &folder).map_err(|error| {
        match error.downcast() {
        Ok(Failed(violation)) => Failed(format!(
            "{violation}\nDo not flash it. If it was built with other options (--panel, --board, \
             --timing, --pattern, --auto-start), give those to `verify` too."
        ))
        .into(),
        Err(other) => other,
    }
    })
}
