use super::console::Bar;
use super::options::DesignOptions;
use crate::build::BITSTREAM;
use crate::simulate::{BitstreamRun, Then};
use anyhow::Result;
use std::path::PathBuf;

/// Run the bitstream itself against a virtual panel, and compare every pixel
#[derive(clap::Args)]
#[command(after_help = "Give it the options that `build` was given.\n\n\
    Example:\n  lvds-jig verify --panel V260B1-L07 --board cu-v2")]
pub struct Args {
    /// The bitstream [default: jig.bin in the output folder]
    #[arg(long, value_name = "FILE")]
    bitstream: Option<PathBuf>,
    /// Keep the real waits and every bit, and go on through backlight, ERR, shutdown and a lost clock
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
    let folder = args.design.out.path(&design.mode);
    let bitstream = BitstreamRun {
        path: args.bitstream.unwrap_or_else(|| folder.join(BITSTREAM)),
        is_full: args.full,
        then: if args.all_patterns {
            Then::EveryPattern
        } else {
            Then::Coords
        },
    };
    bitstream.run(design, &folder, &Bar::start())
}
