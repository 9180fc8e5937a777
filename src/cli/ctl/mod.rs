mod rows;
mod values;

use super::console;
use super::port::PortOptions;
use crate::client::{Client, POWER_OFF_ADVICE, Setting, check_fault, check_ready};
use crate::failure::is_missing;
use crate::inspection::catch_signals;
use crate::panel::Mapping;
use crate::patterns::{NAMED_TILES, PatternId, Tile};
use crate::protocol::Status;
use crate::text::table;
use anyhow::{Result, bail};
use clap::builder::PossibleValuesParser;
use clap::{Subcommand, ValueEnum};
use rows::Row;
use std::cell::Cell;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use strum::IntoEnumIterator;
use values::{WindowValues, colour, percent, place};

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
        #[arg(ignore_case = true, value_parser = mapping_names())]
        mapping: String,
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
    Window(WindowValues),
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

fn mapping_names() -> PossibleValuesParser {
    let exact = Mapping::ALL.iter().map(|mapping| mapping.name());
    PossibleValuesParser::new(["vesa", "jeida"].into_iter().chain(exact))
}

fn mapping_for(typed: &str, built: Mapping) -> Result<Mapping> {
    Ok(match (typed.to_lowercase().as_str(), built.data_lanes()) {
        ("vesa", 5) => Mapping::Vesa30,
        ("vesa", 4) => Mapping::Vesa24,
        ("vesa", _) => bail!(
            "this jig was built for 18 bits, which have only the jeida-18 mapping; if the panel \
             takes 24 bits and its fourth lane is wired, use `lvds-jig ctl mapping vesa-24`"
        ),
        ("jeida", 5) => Mapping::Jeida30,
        ("jeida", 4) => Mapping::Jeida24,
        ("jeida", _) => Mapping::Jeida18,
        (exact, _) => exact.parse()?,
    })
}

pub fn run(args: Args) -> Result<()> {
    // Only somebody who has no jig yet, and did not ask about power, is spared the warning.
    let may_be_on = Cell::new(matches!(args.action, Action::Power { .. }));
    let text = carry_out(&args, || args.port.open().inspect(|_| may_be_on.set(true)));
    if may_be_on.get() && text.as_ref().is_err_and(is_missing) {
        console::warning(POWER_OFF_ADVICE);
    }
    console::result(text?)
}

/// Gives the text to print, which comes from the jig's reply and never from the request. A value
/// is checked before `open` is called.
pub fn carry_out(args: &Args, open: impl Fn() -> Result<Client>) -> Result<String> {
    let set = |setting| open()?.set(setting);
    let (row, status) = match &args.action {
        Action::Status { json } => return describe(&open()?.status()?, *json),
        Action::Power { state } => {
            // A sequence is never left half way, with nobody told how it ended.
            let signalled = catch_signals()?;
            let status = match state {
                Switch::On => open()?.power_on_unless(|| signalled.load(Ordering::Relaxed))?,
                Switch::Off => open()?.power_off()?,
            };
            (Row::Power, status)
        }
        Action::Clear => (Row::Fault, open()?.clear_fault()?),
        Action::Pattern { pattern } => (Row::Pattern, set(Setting::Pattern(*pattern))?),
        Action::Colour { colour: words } => (Row::Colour, set(Setting::Colour(colour(words)?))?),
        Action::Brightness { percent } => (Row::Brightness, set(Setting::Brightness(*percent))?),
        Action::Swap { state } => (Row::Swap, set(Setting::Swap(*state == Switch::On))?),
        Action::Flip { a, b } => (Row::Flip, set(Setting::Flip([*a, *b]))?),
        Action::Cursor { place: words } => (Row::Cursor, set(Setting::Cursor(place(words)?))?),
        Action::Tile { tile } => (Row::Tile, set(Setting::Tile(Tile::load(tile)?))?),
        Action::Window(typed) => (Row::Window, set(Setting::Window(typed.window()?))?),
        Action::Mapping { mapping } => {
            let mut client = open()?;
            let mapping = mapping_for(mapping, client.status()?.built_for.mapping)?;
            (Row::Mapping, client.set(Setting::Mapping(mapping))?)
        }
    };
    if status.is_off() && row != Row::Power {
        console::progress("The panel is off; `lvds-jig ctl power on` lights it.");
    }
    if row == Row::Swap && status.swap && status.built_for.links == 1 {
        console::warning("this jig drives one link, and swap is meant for two");
    }
    Ok(rows::text([row], &status))
}

fn describe(status: &Status, as_json: bool) -> Result<String> {
    if let Err(fault) = check_fault(status).and_then(|()| check_ready(status)) {
        console::warning(fault);
    }
    Ok(match as_json {
        true => serde_json::to_string_pretty(status)?,
        false => rows::text(Row::iter(), status),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mappings_short_name_never_changes_the_number_of_bits() {
        for &built in Mapping::ALL {
            for typed in ["vesa", "JEIDA"] {
                match mapping_for(typed, built) {
                    Ok(mapping) => assert_eq!(mapping.data_lanes(), built.data_lanes()),
                    Err(error) => {
                        assert_eq!((typed, built), ("vesa", Mapping::Jeida18));
                        assert!(error.to_string().contains("ctl mapping vesa-24"));
                    }
                }
            }
            assert_eq!(mapping_for("vesa-24", built).unwrap(), Mapping::Vesa24);
        }
    }
}
