use super::console;
use super::options::{BoardOptions, ModeOptions, OutOptions};
use crate::files;
use crate::panel::{PLUGS, Plug};
use crate::suggest;
use crate::wiring::{Wiring, report, svg};
use anyhow::{Context, Result};

/// Show the harness, parts and timing margins for a panel, and draw them in wiring.svg
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lvds-jig wiring --panel V260B1-L07 --board cu-v2 --output transmitter"
)]
pub struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// A common pin-out, for a panel whose file gives none: header-2x15, laptop-30 or laptop-40-led
    #[arg(long, value_name = "NAME", value_parser = plug_named)]
    plug: Option<&'static Plug>,
    #[command(flatten)]
    mode: ModeOptions,
    #[command(flatten)]
    board: BoardOptions,
    #[command(flatten)]
    out: OutOptions,
}

fn plug_named(name: &str) -> Result<&'static Plug> {
    let mut plugs = PLUGS.into_iter();
    let remedy = || suggest::remedy(name, &PLUGS.map(|plug| plug.name));
    let found = plugs.find(|plug| plug.name.eq_ignore_ascii_case(name));
    found.with_context(|| format!("unknown pin-out; {}", remedy()))
}

pub fn run(args: Args) -> Result<()> {
    let mut mode = args.mode.for_jig(&args.board.board)?;
    if let Some(plug) = args.plug {
        mode.panel = mode.panel.with_plug(plug)?;
    }
    let pinout = args.board.pinout(&mode)?;
    let own_pins = args.board.pins.is_some().then_some(&pinout);
    let wiring = Wiring::design(&mode, &args.board.board, own_pins)?;
    let drawing = args.out.create(&mode)?.join("wiring.svg");
    files::write(&drawing, svg::draw(&wiring))?;
    if args.json {
        let is_new = |warning: &&String| !mode.warnings().contains(warning);
        wiring
            .warnings
            .iter()
            .filter(is_new)
            .for_each(console::warning);
        console::json(&wiring)?;
    } else {
        console::result(report::text(&wiring))?;
    }
    console::progress(format_args!("wrote {}", drawing.display()));
    Ok(())
}
