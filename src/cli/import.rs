use super::console;
use crate::import::{self, Choices, Imported};
use crate::mode::{Mode, Timing};
use crate::output::Output;
use crate::panel::Mapping;
use crate::text;
use anyhow::{Context, Result};
use std::io::{self, IsTerminal};
use std::path::PathBuf;

/// Turn an EDID, a device tree, a driver's timing, a modeline or a diff into a panel file
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lvds-jig import /sys/class/drm/card0-LVDS-1/edid > my-panel.toml
  xrandr --verbose | lvds-jig import - > my-panel.toml
  lvds-jig import board.dts --pick 2 --links 2 > my-panel.toml
  lvds-jig import panel-simple.c --pick auo,g133han01 > my-panel.toml

Each guess is marked in the file and on stderr, with how to check it.")]
pub struct Args {
    /// The input, or - for standard input; its content tells the format
    #[arg(value_name = "FILE|-")]
    file: PathBuf,
    #[command(flatten)]
    choices: ChoiceOptions,
}

/// What the user knows better than the input.
#[derive(clap::Args)]
pub struct ChoiceOptions {
    /// The number of LVDS links, 1 or 2 [default: the input's, or a guess from the width]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=2))]
    links: Option<u32>,
    /// vesa-24, jeida-24, jeida-18, vesa-30 or jeida-30 [default: the input's, or a guess]
    #[arg(long)]
    mapping: Option<Mapping>,
    /// Which panel or timing to take, where the input has several
    #[arg(long, value_name = "NUMBER|NAME")]
    pick: Option<String>,
    /// The panel's name in the file [default: the input's]
    #[arg(long)]
    name: Option<String>,
}

impl From<ChoiceOptions> for Choices {
    fn from(typed: ChoiceOptions) -> Self {
        Self {
            links: typed.links,
            mapping: typed.mapping,
            name: typed.name,
            pick: typed.pick,
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    let (input, input_name) = if args.file.as_os_str() == "-" {
        if io::stdin().is_terminal() {
            console::progress("Paste the input, then end it with Ctrl-D (Ctrl-Z on Windows).");
        }
        let input = text::read_bytes(io::stdin()).context("cannot read standard input")?;
        (input, "standard input".to_owned())
    } else {
        let input = text::read_file_bytes(&args.file)?;
        (input, args.file.display().to_string())
    };
    print(&import::import(&input, &args.choices.into()).context(input_name)?)
}

/// The panel file, and on stderr what to check in it.
pub fn print(imported: &Imported) -> Result<()> {
    console::result(&imported.file_text)?;

    if let Some(alternatives) = &imported.alternatives {
        console::progress(format_args!("note: {alternatives}"));
    }
    for guess in &imported.panel.source.assumed {
        console::warning(format_args!("assumed: {guess}"));
    }
    console::warning(
        "the supply voltage and the connector's pin-out are unknown, and are never guessed; take \
         them from the data sheet before you wire the panel",
    );
    // The file is right even where the FPGA cannot keep up with it.
    if let Err(error) = Mode::solve_for(Output::Direct, &imported.panel, Timing::Rated, None, None)
    {
        console::warning(format_args!("for `plan` and `build`: {error:#}"));
    }
    Ok(())
}
