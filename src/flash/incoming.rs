//! What is known of the bitstream that will be written.

use crate::build::design::Design;
use crate::build::report::{self, BuildReport};
use crate::build::{BITSTREAM, REPORT};
use crate::gateware::table::{TABLE_TILE, Table};
use crate::output::Output;
use crate::protocol::Identity;
use crate::text;
use crate::user::User;
use anyhow::{Result, anyhow, ensure};
use lvds_jig_bsp::image::Image;
use std::fs;
use std::path::{Path, PathBuf};

pub struct Incoming {
    pub file: PathBuf,
    /// Why it must be built first.
    pub stale: Option<String>,
    pub panel: Option<String>,
    /// What it says of itself, if it is a jig.
    pub jig: Option<Identity>,
    pub output: Option<Output>,
    pub may_start_itself: bool,
    /// Why it may be the wrong bitstream, whatever runs on the board.
    pub doubts: Vec<String>,
}

impl Incoming {
    pub fn jig(design: &Design, folder: &Path, is_panel_named: bool) -> Result<Self> {
        let panel = design.mode.panel.name();
        Ok(Self {
            file: folder.join(BITSTREAM),
            stale: report::why_stale(folder, design)?,
            panel: Some(panel.into()),
            jig: Identity::read(design.table()?.as_built()),
            output: Some(design.mode.output),
            may_start_itself: design.options.auto_start,
            doubts: Vec::from_iter((!is_panel_named).then(|| {
                format!(
                    "no --panel was given, so this jig is for the {panel}, whose timing and waits \
                     may not suit yours; name your panel"
                )
            })),
        })
    }

    pub fn users(file: &Path, design: &Design, user: &dyn User) -> Result<Self> {
        let (board, asked) = (&design.board.name, design.mode.panel.name());
        let (bytes, name) = (text::read_file_bytes(file)?, file.display());
        let image = Image::parse(&bytes).map_err(|why| {
            anyhow!(
                "cannot flash {name}: {why}; give the whole .bin file that `build` or icepack wrote"
            )
        })?;
        // Beside the file that a link leads to, or beside the link.
        let paths = [fs::canonicalize(file)?, std::path::absolute(file)?];
        let mut reports = paths
            .iter()
            .filter_map(|path| BuildReport::stored_in(path.parent()?));
        let report = reports.find(|report| report.vouches_for(&bytes));
        let is_vouched_for = report.is_some();
        let report = report.unwrap_or_default();
        // A jig also names its board and its panel itself.
        let jig = jig_in(&image);
        if let Some(built) = report.board.as_ref().or(jig.as_ref().map(|jig| &jig.board)) {
            ensure!(
                built == board,
                "{name} was built for the board {built:?}, not {board:?}, and their pins differ; \
                 give that --board, or build it again"
            );
        }
        let panel = report
            .mode
            .panel
            .or(jig.as_ref().map(|jig| jig.panel.clone()));
        if let Some(built) = panel.as_ref().filter(|built| *built != asked) {
            user.warning(&format!(
                "{name} was built for the panel {built:?}, not {asked:?}; check which one is \
                 connected before you power it"
            ));
        }
        let unvouched = (!is_vouched_for).then(|| {
            format!(
                "no {REPORT} with its checksum vouches for {name}, so nothing says that it met \
                 timing, that it is for this board and panel, or that it waits for the button; \
                 `lvds-jig verify --bitstream` checks it"
            )
        });
        let output = report
            .mode
            .output
            .or(jig.as_ref().and_then(|jig| jig.output));
        let other_output = output
            .filter(|built| *built != design.mode.output)
            .map(|built| {
                format!(
                    "{name} has the {built} output, whose pins differ from the {} output's; give \
                 --output {built} if the harness is for that",
                    design.mode.output
                )
            });
        let of_that_name = jig.as_ref().filter(|jig| jig.is_for_panel(asked));
        let other_figures = of_that_name
            .and_then(|jig| jig.contradiction(&design.mode.panel))
            .map(|difference| {
                format!(
                    "{name} was built for {difference}; give the --panel that it was built from"
                )
            });
        Ok(Self {
            file: file.into(),
            stale: None,
            output,
            jig,
            panel,
            may_start_itself: report.auto_start != Some(false),
            doubts: [unvouched, other_output, other_figures]
                .into_iter()
                .flatten()
                .collect(),
        })
    }
}

fn jig_in(image: &Image) -> Option<Identity> {
    Identity::read(Table::from_words(image.ram(TABLE_TILE).ok()?)?.as_built())
}
