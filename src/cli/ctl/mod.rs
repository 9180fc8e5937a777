mod rows;
mod values;

use super::console;
use super::port::PortOptions;
use crate::client::{Client, check_fault, check_ready};
use crate::panel::Mapping;
use crate::patterns::{NAMED_TILES, PatternId, Tile, Window};
use crate::protocol::{Power, Request, Status};
use crate::text::table;
use anyhow::{Context, Result, ensure};
use clap::{Subcommand, ValueEnum};
use rows::rows;
use std::path::PathBuf;
use values::{colour, percent, place};

/// Control a running jig over USB, with no rebuild
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lvds-jig ctl power on\n  lvds-jig ctl pattern grey-ramp")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    port: PortOptions,
}

#[derive(Subcommand)]
enum Action {
    /// Show what the jig was built for, and what it is doing
    #[command(after_help = "Example:\n  lvds-jig ctl status --json")]
    Status {
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Power the panel up or down, and wait for the sequence to end
    #[command(after_help = "Example:\n  lvds-jig ctl power on")]
    Power {
        /// Where the sequence should end
        #[arg(ignore_case = true)]
        state: Switch,
    },
    /// Show a test pattern
    #[command(after_help = "Example:\n  lvds-jig ctl pattern checker")]
    Pattern {
        /// `lvds-jig patterns` lists them
        #[arg(value_name = "NAME")]
        pattern: PatternId,
    },
    /// Fill the panel with one colour: the `solid` pattern
    #[command(visible_alias = "color")]
    #[command(
        after_help = "Example:\n  lvds-jig ctl colour ff8000\n  lvds-jig ctl colour 255 128 0"
    )]
    Colour {
        /// Six hex digits, or red, green and blue from 0 to 255
        #[arg(required = true, num_args = 1..=3, allow_negative_numbers = true)]
        colour: Vec<String>,
    },
    /// Set the backlight's duty cycle
    #[command(after_help = "Example:\n  lvds-jig ctl brightness 60")]
    Brightness {
        /// From the panel's least, which `ctl status` shows, to 100
        #[arg(value_parser = percent, allow_negative_numbers = true)]
        percent: u8,
    },
    /// Change the colour mapping, and SELLVDS with it
    #[command(after_help = "Example:\n  lvds-jig ctl mapping jeida")]
    Mapping {
        /// `vesa` and `jeida` keep the number of bits that the jig was built for
        #[arg(ignore_case = true)]
        mapping: MappingChoice,
    },
    /// Exchange the odd and even links
    #[command(after_help = "Example:\n  lvds-jig ctl swap on")]
    Swap {
        /// `on` sends the first pixel on the even link
        #[arg(ignore_case = true)]
        state: Switch,
    },
    /// Show two greys in turn: the `flip` pattern
    #[command(after_help = "Example:\n  lvds-jig ctl flip 0 255")]
    Flip {
        /// The first grey, from 0 to 255
        #[arg(allow_negative_numbers = true)]
        a: u8,
        /// The second grey, from 0 to 255
        #[arg(allow_negative_numbers = true)]
        b: u8,
    },
    /// Show a rectangle on a background: the `window` pattern
    #[command(
        after_help = "Example:\n  lvds-jig ctl window 341 192 684 384 --ink 000000 --paper 808080"
    )]
    #[command(
        allow_negative_numbers = true,
        override_usage = "lvds-jig ctl window <X> <Y> <W> <H> [OPTIONS]"
    )]
    Window {
        /// Its first column, from 0
        x: u16,
        /// Its first row, from 0
        y: u16,
        /// Its width in pixels
        w: u16,
        /// Its height in pixels
        h: u16,
        /// Its colour: six hex digits, or red, green and blue from 0 to 255
        #[arg(long, value_name = "COLOUR", num_args = 1..=3, default_value = "ffffff")]
        ink: Vec<String>,
        /// The background's colour
        #[arg(long, value_name = "COLOUR", num_args = 1..=3, default_value = "000000")]
        paper: Vec<String>,
    },
    /// Put a crosshair over the present pattern, to find a pixel's address
    #[command(after_help = "Example:\n  lvds-jig ctl cursor 683 384\n  lvds-jig ctl cursor off")]
    Cursor {
        /// A column and a row, counted from 0, or `off`
        #[arg(value_name = "X Y|off", required = true, num_args = 1..=2, allow_negative_numbers = true)]
        place: Vec<String>,
    },
    /// Repeat a small picture over the panel: the `tile` pattern
    #[command(after_help = tile_help())]
    Tile {
        /// A named tile, or a PNG of at most 8x8 pixels
        #[arg(value_name = "NAME|FILE")]
        tile: PathBuf,
    },
    /// Clear a latched fault; the panel stays off
    #[command(after_help = "Example:\n  lvds-jig ctl clear")]
    Clear,
}

fn tile_help() -> String {
    let named = NAMED_TILES.map(|tile| [format!("  {}", tile.name), tile.reveals.to_owned()]);
    format!(
        "Named tiles:\n{}\n\nExample:\n  lvds-jig ctl tile flicker-column",
        table(&named)
    )
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Switch {
    On,
    Off,
}

#[derive(Clone, Copy, ValueEnum)]
enum MappingChoice {
    Vesa,
    Jeida,
    #[value(name = "vesa-24")]
    Vesa24,
    #[value(name = "jeida-24")]
    Jeida24,
    #[value(name = "jeida-18")]
    Jeida18,
    #[value(name = "vesa-30")]
    Vesa30,
    #[value(name = "jeida-30")]
    Jeida30,
}

pub fn run(args: Args) -> Result<()> {
    console::result(carry_out(&args)?)
}

/// Gives the text to print, which comes from the jig's reply and never from the request.
pub fn carry_out(args: &Args) -> Result<String> {
    let ask = |request| args.port.open()?.ask(request);
    let set_and_show = |request, pattern| -> Result<Status> {
        let mut client = args.port.open()?;
        client.ask(request)?;
        client.ask(Request::Pattern(pattern))
    };
    let (status, label) = match &args.action {
        Action::Status { json } => {
            let status = ask(Request::Status)?;
            if let Err(fault) = check_fault(&status).and_then(|()| check_ready(&status)) {
                console::warning(fault);
            }
            return Ok(if *json {
                serde_json::to_string_pretty(&status)?
            } else {
                table(&rows(&status))
            });
        }
        Action::Power { state: Switch::On } => (args.port.open()?.power_on(|| Ok(()))?, "power"),
        Action::Power { state: Switch::Off } => (args.port.open()?.power_off()?, "power"),
        Action::Pattern { pattern } => (ask(Request::Pattern(*pattern))?, "pattern"),
        Action::Colour { colour: words } => (
            set_and_show(Request::Colour(colour(words)?), PatternId::SOLID)?,
            "colour",
        ),
        Action::Brightness { percent } => {
            (ask(Request::BrightnessPercent(*percent))?, "brightness")
        }
        Action::Mapping { mapping } => (set_mapping(&mut args.port.open()?, *mapping)?, "mapping"),
        Action::Swap { state } => (ask(Request::Swap(*state == Switch::On))?, "swap"),
        Action::Flip { a, b } => (
            set_and_show(Request::Flip([*a, *b]), PatternId::FLIP)?,
            "flip",
        ),
        Action::Window {
            x,
            y,
            w,
            h,
            ink,
            paper,
        } => {
            let window = Window {
                x: *x,
                y: *y,
                width: *w,
                height: *h,
                ink: colour(ink)?,
                paper: colour(paper)?,
            };
            (args.port.open()?.show_window(window)?, "window")
        }
        Action::Cursor { place: words } => {
            let to = place(words)?;
            (args.port.open()?.move_cursor(to)?, "cursor")
        }
        Action::Tile { tile } => {
            let tile = Tile::load(tile)?;
            (args.port.open()?.show_tile(&tile)?, "tile")
        }
        Action::Clear => {
            let status = ask(Request::ClearFault)?;
            check_fault(&status).context("the fault came straight back")?;
            (status, "fault")
        }
    };
    if status.power == Power::Off && !status.power_requested && label != "power" {
        console::progress("The panel is off; `lvds-jig ctl power on` lights it.");
    }
    if label == "swap" && status.swap && status.built_for.links == 1 {
        console::warning("this jig drives one link, and swap is meant for two");
    }
    let changed = rows(&status).into_iter().filter(|[name, _]| name == label);
    Ok(table(&changed.collect::<Vec<_>>()))
}

fn set_mapping(client: &mut Client, choice: MappingChoice) -> Result<Status> {
    let built: Mapping = client.ask(Request::Status)?.built_for.mapping;
    let mapping = match (choice, built.data_lanes()) {
        (MappingChoice::Vesa30, _) | (MappingChoice::Vesa, 5) => Mapping::Vesa30,
        (MappingChoice::Jeida30, _) | (MappingChoice::Jeida, 5) => Mapping::Jeida30,
        (MappingChoice::Jeida18, _) | (MappingChoice::Jeida, 3) => Mapping::Jeida18,
        (MappingChoice::Vesa | MappingChoice::Vesa24, _) => Mapping::Vesa24,
        (MappingChoice::Jeida | MappingChoice::Jeida24, _) => Mapping::Jeida24,
    };
    ensure!(
        mapping.has_ten_bits() == built.has_ten_bits(),
        "this jig was built for {built}, and cannot send {mapping}; run `lvds-jig flash` with \
         --mapping {mapping}"
    );
    client.ask(Request::Mapping(mapping))
}
