use super::console;
use super::import::{ChoiceOptions, print};
use super::port::PortOptions;
use crate::client::{Client, POWER_OFF_ADVICE};
use crate::failure::is_missing;
use crate::import::{self, Imported};
use anyhow::{Context, Result};
use std::fs::{self, File};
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
    let client = args.port.open()?;
    print(&identify(args, client)?)
}

pub fn identify(args: Args, mut client: Client) -> Result<Imported> {
    let progress = |text: &str| console::progress(text);
    let edid = client.read_edid(&progress);
    if edid.as_ref().is_err_and(is_missing) {
        console::warning(POWER_OFF_ADVICE);
    }
    let edid = edid?;
    if let Some(path) = &args.save {
        save(path, &edid)?;
    }
    import::from_memory(&edid, &args.choices.into())
}

fn save(path: &Path, edid: &[u8]) -> Result<()> {
    let saved = File::create_new(path).and_then(|mut file| {
        // Half an EDID would only stand in the way of the next try.
        file.write_all(edid)
            .inspect_err(|_| drop(fs::remove_file(path)))
    });
    saved.with_context(|| {
        format!(
            "cannot create {}; give --save a new file, in a folder that you can write to",
            path.display()
        )
    })
}
