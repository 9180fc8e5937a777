use super::console;
use super::options::{BoardOptions, ModeOptions, OutOptions};
use crate::wiring::{Wiring, report, svg};
use anyhow::Result;

/// Show the harness, parts and timing margins for a panel, and draw them in wiring.svg
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lvds-jig wiring --panel V260B1-L07 --board cu-v2")]
pub struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    mode: ModeOptions,
    #[command(flatten)]
    board: BoardOptions,
    #[command(flatten)]
    out: OutOptions,
}

pub fn run(args: Args) -> Result<()> {
    let mode = args.mode.solve()?;
    let wiring = Wiring::design(&mode, &args.board.board, &args.board.pinout(&mode)?)?;
    let drawing = args.out.create(&mode)?.join("wiring.svg");
    console::write_file(&drawing, svg::draw(&wiring))?;
    if args.json {
        wiring.warnings.iter().for_each(console::warning);
        console::json(&wiring)?;
    } else {
        console::result(report::text(&wiring))?;
    }
    console::progress(format_args!("wrote {}", drawing.display()));
    Ok(())
}
