//! Options that several commands share.

use super::console;
use crate::build::design::Design;
use crate::build::{boards, pin_file};
use crate::files;
use crate::gateware::JigOptions;
use crate::mode::{Mode, Timing};
use crate::output::Output;
use crate::panel::{Mapping, Panel};
use crate::patterns::PatternId;
use crate::text;
use crate::wiring::allow_for_adapter;
use anyhow::{Context, Result};
use lvds_jig_bsp::{board::Board, pins::Pinout};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Panel")]
pub struct ModeOptions {
    /// A built-in panel (see `lvds-jig panels`) or a panel file [default: G260J1-L05]
    #[arg(long, value_name = "NAME|FILE")]
    panel: Option<PathBuf>,
    /// Which of the panel's modes to drive
    #[arg(long, value_enum, ignore_case = true, default_value = "rated")]
    timing: Timing,
    /// Aim for this frame rate [default: the panel's typical, or as --timing says]
    #[arg(long, value_name = "HZ", value_parser = frame_rate_hz, allow_negative_numbers = true)]
    refresh: Option<f64>,
    /// vesa-24, jeida-24, jeida-18, vesa-30 or jeida-30, where the panel takes it [default: the panel's]
    #[arg(long)]
    mapping: Option<Mapping>,
    /// What makes the LVDS
    #[arg(long, value_enum, ignore_case = true, default_value = "direct")]
    pub output: Output,
}

fn frame_rate_hz(typed: &str) -> Result<f64> {
    let remedy = "give a number alone, with a decimal point, such as 59.94";
    typed.trim().parse().context(remedy)
}

impl ModeOptions {
    /// The jig's mode on this board, with its warnings printed.
    pub fn for_jig(&self, board: &Board) -> Result<Mode> {
        Ok(warned(allow_for_adapter(self.solve()?.for_jig()?, board)))
    }

    /// The mode of a user's own design, with its warnings printed.
    pub fn for_own_design(&self) -> Result<Mode> {
        self.solve().map(warned)
    }

    fn solve(&self) -> Result<Mode> {
        let panel = Panel::load(self.panel.as_deref().unwrap_or("G260J1-L05".as_ref()))?;
        Mode::solve_for_any_design(self.output, &panel, self.timing, self.refresh, self.mapping)
    }
}

fn warned(mode: Mode) -> Mode {
    mode.warnings().iter().for_each(console::warning);
    mode
}

#[derive(clap::Args)]
#[command(next_help_heading = "Board")]
pub struct BoardOptions {
    /// The board revision: cu or cu-v2
    #[arg(long, value_parser = boards::named, default_value = "cu")]
    pub board: Board,
    /// Your own pin file, in place of the board's
    #[arg(long, value_name = "FILE")]
    pub pins: Option<PathBuf>,
}

impl BoardOptions {
    pub fn pinout(&self, mode: &Mode) -> Result<Pinout> {
        let Some(path) = &self.pins else {
            return boards::pinout(&self.board, mode.output);
        };
        let pinout = pin_file::parse_for(&text::read_file(path)?, &self.board, mode)
            .with_context(|| path.display().to_string())?;
        let warnings = pin_file::warnings(&pinout, &self.board, mode);
        warnings.iter().for_each(console::warning);
        Ok(pinout)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutOptions {
    #[arg(
        long,
        value_name = "DIR",
        help = "The output folder [default: out/<panel>]"
    )]
    out: Option<PathBuf>,
}

impl OutOptions {
    pub fn path(&self, mode: &Mode) -> PathBuf {
        let by_panel = || PathBuf::from("out").join(text::file_name(mode.panel.name()));
        self.out.clone().unwrap_or_else(by_panel)
    }

    pub fn create(&self, mode: &Mode) -> Result<PathBuf> {
        let folder = self.path(mode);
        files::create_folder(&folder)?;
        Ok(folder)
    }
}

/// Everything that decides what is in a jig's bitstream, and where it goes.
#[derive(clap::Args)]
pub struct DesignOptions {
    #[command(flatten)]
    mode: ModeOptions,
    /// The pattern shown first; `lvds-jig patterns` lists them
    #[arg(long, value_name = "NAME", default_value = "bars")]
    pattern: PatternId,
    /// Power the panel without a button press
    #[arg(long)]
    auto_start: bool,
    #[command(flatten)]
    board: BoardOptions,
    #[command(flatten)]
    pub out: OutOptions,
}

impl DesignOptions {
    pub fn names_a_panel(&self) -> bool {
        self.mode.panel.is_some()
    }

    pub fn design(&self) -> Result<Design> {
        self.with_mode(self.mode.for_jig(&self.board.board)?)
    }

    /// For `build --design`, whose power sequence and patterns are the user's.
    pub fn own_design(&self) -> Result<Design> {
        self.with_mode(self.mode.for_own_design()?)
    }

    fn with_mode(&self, mode: Mode) -> Result<Design> {
        Ok(Design {
            options: JigOptions::new(&self.board.board.name, self.pattern, self.auto_start),
            pinout: self.board.pinout(&mode)?,
            mode,
            board: self.board.board.clone(),
        })
    }
}
