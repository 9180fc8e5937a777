use super::console;
use super::options::{ModeOptions, OutOptions};
use crate::build::core_file;
use crate::files;
use anyhow::Result;
use clap::value_parser;
use lvds_jig_bsp::ice40::OSCILLATOR;

/// Write the transmitter alone as lvds_tx.v, for a design of your own
#[derive(clap::Args)]
#[command(after_help = "The file's header documents its ports.\n\n\
    Example:\n  lvds-jig core --panel G260J1-L05 --pixels-per-beat 2")]
pub struct Args {
    /// 1, or 2 for a source that cannot reach the pixel rate
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u8).range(1..=2))]
    pixels_per_beat: u8,
    #[command(flatten)]
    mode: ModeOptions,
    #[command(flatten)]
    out: OutOptions,
}

pub fn run(args: Args) -> Result<()> {
    let (mode, two_pixels) = (
        args.mode.for_own_design()?.for_core()?,
        args.pixels_per_beat == 2,
    );
    let beat_rate_hz = core_file::beat_rate_hz(&mode, two_pixels);
    if beat_rate_hz > OSCILLATOR.0 {
        console::warning(format_args!(
            "this panel takes {:.1} million pixels a second, more than the board's oscillator \
             can clock one at a time; --pixels-per-beat 2 halves the rate",
            beat_rate_hz / 1e6
        ));
    }
    let verilog = core_file::verilog(&mode, two_pixels)?;
    let path = args.out.create(&mode)?.join("lvds_tx.v");
    files::write(&path, verilog)?;
    console::result(path.display())
}
