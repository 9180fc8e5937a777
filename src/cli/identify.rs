use super::console;
use super::import::{ChoiceOptions, print};
use super::port::PortOptions;
use crate::client::edid::has_right_checksum;
use crate::failure::Failed;
use crate::import::Imported;
use anyhow::{Context, Result, ensure};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Read the panel's EDID through the jig, with its supply off, and print a panel file
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lvds-jig identify > my-panel.toml

A jig for any panel will do. It needs only four wires. To see their pins on your board, run
`lvds-jig wiring` for a panel with an EDID memory, such as `--panel B116XW03`.")]
pub struct Args {
    /// Also keep the EDID's bytes in this new file, which `import` can read
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    choices: ChoiceOptions,
    #[command(flatten)]
    port: PortOptions,
}

pub fn run(args: Args) -> Result<()> {
    print(&identify(args)?)
}

pub fn identify(args: Args) -> Result<Imported> {
    let progress = |text: &str| console::progress(text);
    let edid = args.port.open()?.read_edid(&progress)?;
    if let Some(path) = &args.save {
        save(path, &edid)?;
    }
    let blank = "the memory at I2C address 0x50 is blank, so this panel has no EDID; use \
        `lvds-jig panels`, or its data sheet";
    ensure!(
        edid.iter().any(|byte| *byte != edid[0]),
        Failed(blank.into())
    );
    // The importer goes first, because it can mend a header that the checksum vouches for.
    let imported = args.choices.import(&edid);
    let damaged = "the EDID has a bad checksum, and two readings agree, so the fault is in the \
        panel's memory and any figure may be wrong; keep its bytes with --save to look at them, \
        or use `lvds-jig panels` or the data sheet";
    ensure!(
        imported.is_ok() || has_right_checksum(&edid),
        Failed(damaged.into())
    );
    imported.context("the panel's EDID")
}

fn save(path: &Path, edid: &[u8]) -> Result<()> {
    let saved = File::create_new(path).and_then(|mut file| file.write_all(edid));
    saved.with_context(|| {
        format!(
            "cannot create {}; give --save a new file, in a folder that you can write to",
            path.display()
        )
    })
}
