use super::console::{self, Bar};
use super::options::DesignOptions;
use crate::files;
use crate::import;
use crate::inspection::catch_signals;
use crate::simulate::virtual_jig::{VirtualJig, terminal::Terminal};
use crate::simulate::{self, EngineChoice};
use anyhow::Result;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Duration;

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
    let edid = args
        .edid
        .as_deref()
        .map(import::memory_contents)
        .transpose()?;
    let folder = args.design.out.create(&design.mode)?;
    let engine = EngineChoice::or_fastest(args.engine, console::warning)?;
    simulate::remove_frame(&folder)?;
    let signalled = catch_signals()?;
    let terminal = Terminal::open()?;
    let port = terminal.path().to_owned();

    let bar = Bar::start();
    let started = VirtualJig::start(&design, engine, edid, terminal, &folder, &|text| {
        console::progress(text)
    });
    drop(bar);
    // Ctrl-C ends the compiler too, and that is no error.
    if signalled.load(Ordering::Relaxed) {
        return Ok(());
    }
    let mut jig = started?;
    let frame = folder.join(simulate::FRAME);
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
            files::write(&frame, picture.frame.to_png()?)?;
        }
    }
    jig.stop()
}
