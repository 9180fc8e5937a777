use super::console::{self, Bar};
use super::options::DesignOptions;
use super::sim;
use crate::inspection::catch_signals;
use crate::simulate::EngineChoice;
use crate::simulate::virtual_jig::{VirtualJig, terminal::Terminal};
use crate::{import, text};
use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

const EDID_BLOCK_BYTES: usize = 128;
/// How soon a signal is noticed.
const PATIENCE: Duration = Duration::from_millis(100);

/// Run a simulated jig behind a serial port, for `ctl`, `inspect`, `identify` and `measure`
#[derive(clap::Args)]
#[command(
    after_help = "It prints its port, and keeps the panel's picture in frame.png until Ctrl-C.\n\n\
    Example:\n  lvds-jig virtual --panel V260B1-L07\n  lvds-jig ctl power on --port /dev/pts/3"
)]
pub struct Args {
    /// What to run [default: verilator where it is installed]
    #[arg(long, value_enum, ignore_case = true)]
    engine: Option<EngineChoice>,
    /// Give the panel an EDID memory with these bytes, in binary or as a hex dump
    #[arg(long, value_name = "FILE")]
    edid: Option<PathBuf>,
    #[command(flatten)]
    design: DesignOptions,
}

pub fn run(args: Args) -> Result<()> {
    let design = args.design.design()?;
    let edid = args.edid.as_deref().map(read_edid).transpose()?;
    let folder = args.design.out.create(&design.mode)?;
    let engine = EngineChoice::or_fastest(args.engine)?;
    sim::remove_frame(&folder)?;
    let signalled = catch_signals()?;
    let terminal = Terminal::open()?;
    let port = terminal.path().to_owned();

    let bar = Bar::start();
    let started = VirtualJig::start(&design, engine, edid, terminal, &folder, &|text| {
        console::progress(text)
    });
    bar.finish();
    // Ctrl-C ends the compiler too, and that is no error.
    if signalled.load(Ordering::Relaxed) {
        return Ok(());
    }
    let mut jig = started?;
    let frame = folder.join(sim::FRAME);
    console::result(&port)?;
    console::progress(format_args!(
        "A virtual jig for {}, with its power waits cut. Try `lvds-jig ctl power on --port {port}`.\n\
         Its picture goes to {}. Ctrl-C stops it.",
        design.mode.panel.name(),
        frame.display()
    ));
    let mut written = 0;
    while jig.is_running() && !signalled.load(Ordering::Relaxed) {
        let picture = jig.picture_after(written, PATIENCE);
        if std::mem::replace(&mut written, picture.count) != picture.count {
            replace_whole(&frame, &picture.frame.to_png()?)?;
        }
    }
    jig.stop()
}

/// Binary is taken as it is, so that a damaged EDID can be tried too.
fn read_edid(path: &Path) -> Result<Vec<u8>> {
    let bytes = text::read_file_bytes(path)?;
    let is_binary =
        !bytes.is_empty() && bytes.len().is_multiple_of(EDID_BLOCK_BYTES) && !bytes.is_ascii();
    let dumped = import::dumped_edid(&text::decode(&bytes));
    dumped.or(is_binary.then_some(bytes)).with_context(|| {
        format!(
            "{} holds no EDID; give its {EDID_BLOCK_BYTES}-byte blocks in binary, or as a hex dump",
            path.display()
        )
    })
}

/// So that a viewer never reads half a file.
fn replace_whole(path: &Path, contents: &[u8]) -> Result<()> {
    let partial = path.with_extension(format!("{}.partial", std::process::id()));
    console::write_file(&partial, contents)?;
    fs::rename(&partial, path).with_context(|| format!("cannot replace {}", path.display()))
}
