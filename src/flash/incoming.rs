//! What is known of the bitstream that will be written.

use crate::build::design::Design;
use crate::build::report::{self, BuildReport};
use crate::build::{BITSTREAM, REPORT};
use crate::output::Output;
use crate::text;
use crate::user::User;
use anyhow::{Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};

/// Every iCE40 bitstream has this word, after its comment.
const SYNC_WORD: [u8; 4] = [0x7e, 0xaa, 0x99, 0x7e];

pub struct Incoming {
    pub file: PathBuf,
    /// Why it must be built first.
    pub stale: Option<String>,
    pub panel: Option<String>,
    pub output: Option<Output>,
    pub may_start_itself: bool,
}

impl Incoming {
    pub fn jig(design: &Design, folder: &Path) -> Result<Self> {
        Ok(Self {
            file: folder.join(BITSTREAM),
            stale: report::why_stale(folder, design)?,
            panel: Some(design.mode.panel.name.clone()),
            output: Some(design.mode.output),
            may_start_itself: design.options.auto_start,
        })
    }

    pub fn users(file: &Path, design: &Design, user: &dyn User) -> Result<Self> {
        let (board, asked) = (&design.board.name, design.mode.panel.name());
        let (bytes, name) = (text::read_file_bytes(file)?, file.display());
        ensure!(
            bytes.windows(SYNC_WORD.len()).any(|word| word == SYNC_WORD),
            "{name} is not an iCE40 bitstream; give the .bin file that `build` or icepack wrote"
        );
        // Beside the file that a link leads to, and beside the link.
        let paths = [fs::canonicalize(file)?, std::path::absolute(file)?];
        let reports = paths
            .iter()
            .filter_map(|path| BuildReport::stored_in(path.parent()?));
        let reports = Vec::from_iter(reports);
        for built in reports.iter().flat_map(|report| &report.board) {
            ensure!(
                built == board,
                "the {REPORT} beside {name} says that it was built for the board {built:?}, not \
                 {board:?}, and their pins differ; give that --board, or build it again"
            );
        }
        let panel = reports.iter().find_map(|report| report.mode.panel.clone());
        if let Some(built) = panel.as_ref().filter(|built| *built != asked) {
            user.warning(&format!(
                "the {REPORT} beside {name} says that it was built for the panel {built:?}, not \
                 {asked:?}; check which one is connected before you power it"
            ));
        }
        Ok(Self {
            file: file.into(),
            stale: None,
            panel,
            output: reports.iter().find_map(|report| report.mode.output),
            may_start_itself: !reports
                .iter()
                .any(|report| report.auto_start == Some(false)),
        })
    }
}
