use super::build::BuildOptions;
use super::console::{self, Bar};
use super::options::DesignOptions;
use super::port::PortOptions;
use crate::flash::{Flash, Incoming};
use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lvds_jig_bsp::programmer::Kind;
use std::path::PathBuf;
use strum::VariantNames;

const UDEV_RULE: &str = include_str!("../../udev/60-lvds-jig.rules");

/// Program the board: build if need be, power the panel down, write and verify
#[derive(clap::Args)]
#[command(after_help = "Give it the options that `build` was given.\n\n\
    Example:\n  lvds-jig flash --panel V260B1-L07 --board cu-v2")]
pub struct Args {
    /// Print the steps, and take none of them
    #[arg(long)]
    dry_run: bool,
    /// Write this file in place of the jig, such as the result of `build --design`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["pattern", "auto_start", "seed", "pins"])]
    bitstream: Option<PathBuf>,
    /// The programmer [default: openFPGALoader, or else iceprog on a V1]
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(Kind::VARIANTS).try_map(|name| name.parse::<Kind>()))]
    programmer: Option<Kind>,
    /// Do not talk to the running jig: you have switched the panel's supplies off yourself
    #[arg(long)]
    panel_is_off: bool,
    /// At a terminal, go on without asking where the panel could be harmed
    #[arg(long, short)]
    yes: bool,
    /// Accept a USB product string that is no Cu's, as after its EEPROM was erased
    #[arg(long)]
    any_usb_name: bool,
    /// Print the udev rule that gives access to the board, and stop
    #[arg(long, exclusive = true)]
    udev_rule: bool,
    #[command(flatten)]
    build: BuildOptions,
    #[command(flatten)]
    pub design: DesignOptions,
    #[command(flatten)]
    port: PortOptions,
}

pub fn run(args: Args) -> Result<()> {
    if args.udev_rule {
        return console::result(UDEV_RULE.trim_end());
    }
    let design = args.design.design()?;
    let (folder, bar) = (args.design.out.path(&design.mode), Bar::start());
    let flash = Flash {
        design: &design,
        programmer: Kind::choose(args.programmer, &design.board)?,
        incoming: match &args.bitstream {
            Some(file) => Incoming::users(file, &design, &bar)?,
            None => Incoming::jig(&design, &folder, args.design.names_a_panel())?,
        },
        port: args.port.port.as_deref(),
        patience: args.port.patience(),
        panel_is_off: args.panel_is_off,
        has_consent: args.yes,
        takes_any_usb_name: args.any_usb_name,
        user: &bar,
    };
    match args.dry_run {
        true => console::result(flash.steps()?),
        false => flash.run(&args.build.builder(&bar), &folder),
    }
}
