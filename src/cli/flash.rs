use super::build::BuildOptions;
use super::console;
use super::options::DesignOptions;
use super::port::PortOptions;
use crate::bitstream::boards;
use crate::bitstream::design::Design;
use crate::bitstream::{self, BITSTREAM, REPORT};
use crate::remote::protocol::Identity;
use crate::remote::{Remote, ports};
use crate::text;
use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use lvds_jig_bsp::board::Board;
use lvds_jig_bsp::programmer::{Kind, Programmer};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

const UDEV_RULE: &str = include_str!("../../udev/60-lvds-jig.rules");
/// Every iCE40 bitstream has this word, after its comment.
const SYNC_WORD: [u8; 4] = [0x7e, 0xaa, 0x99, 0x7e];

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
    #[arg(long, value_enum, ignore_case = true)]
    programmer: Option<ProgrammerChoice>,
    /// Do not use the serial port: you have switched the panel's supplies off yourself
    #[arg(long, conflicts_with = "port")]
    panel_is_off: bool,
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

#[derive(Clone, Copy, ValueEnum)]
enum ProgrammerChoice {
    Openfpgaloader,
    Iceprog,
}

/// What is known of the one board on USB.
struct Attached {
    port: Option<String>,
    is_seen: bool,
    is_revision_known: bool,
}

pub fn run(args: Args) -> Result<()> {
    if args.udev_rule {
        return console::result(UDEV_RULE.trim_end());
    }
    let design = args.design.design()?;
    let asked = args.programmer.map(|choice| match choice {
        ProgrammerChoice::Openfpgaloader => Kind::OpenFpgaLoader,
        ProgrammerChoice::Iceprog => Kind::Iceprog,
    });
    let kind = Kind::choose(asked, &design.board)?;
    let folder = args.design.out.path(&design.mode);
    let (file, stale, panel) = match &args.bitstream {
        Some(file) => (file.clone(), None, check_own_bitstream(file, &design)?),
        None => (
            folder.join(BITSTREAM),
            bitstream::why_stale(&folder, &design)?,
            Some(design.mode.panel.name().to_owned()),
        ),
    };
    if args.dry_run {
        return console::result(steps(&args, &design.board, kind, &file, stale)?);
    }

    let programmer = Programmer::find(kind)?;
    let mut attached = look_at_usb(&args, &design.board, &programmer)?;
    if let Some(reason) = stale {
        console::progress(format_args!(
            "Building, because {} {reason}",
            file.display()
        ));
        args.build.build_jig(&design, &folder)?;
        // A build is long enough for somebody to plug in another board.
        attached = look_at_usb(&args, &design.board, &programmer)?;
    }
    if !args.panel_is_off {
        power_down(&args, &design.board, panel.as_deref(), &attached).context(
            "nothing was flashed, because the panel may be on (if its supplies are switched off, \
             add --panel-is-off)",
        )?;
    }
    console::progress(format_args!(
        "Writing {} with {}",
        file.display(),
        kind.tool().name
    ));
    programmer.write(&file, attached.is_seen, &|line| {
        console::progress(format_args!("  {line}"))
    })?;
    console::result(format_args!(
        "Flashed and verified: {} on the {}",
        file.display(),
        design.board.title
    ))
}

/// Gives the panel that it was built for, where a report says.
fn check_own_bitstream(file: &Path, design: &Design) -> Result<Option<String>> {
    let (board, asked) = (&design.board, design.mode.panel.name());
    let (bytes, name) = (text::read_file_bytes(file)?, file.display());
    ensure!(
        bytes.windows(SYNC_WORD.len()).any(|word| word == SYNC_WORD),
        "{name} is not an iCE40 bitstream; give the .bin file that `build` or icepack wrote"
    );
    let mut panel = None;
    // Beside a link, and beside the file that it leads to.
    for path in [std::path::absolute(file)?, fs::canonicalize(file)?] {
        let reported = |pointer| bitstream::reported(path.parent()?, pointer);
        panel = reported("/mode/panel").or(panel);
        if let Some(built) = reported("/board") {
            ensure!(
                built == board.name,
                "the {REPORT} beside {name} says that it was built for the board {built:?}, not \
                 {:?}, and their pins differ; give that --board, or build it again",
                board.name
            );
        }
    }
    if let Some(built) = panel.as_ref().filter(|built| *built != asked) {
        console::warning(format_args!(
            "the {REPORT} beside {name} says that it was built for the panel {built:?}, not \
             {asked:?}; check which one is connected before you power it"
        ));
    }
    Ok(panel)
}

fn steps(
    args: &Args,
    board: &Board,
    kind: Kind,
    file: &Path,
    stale: Option<String>,
) -> Result<String> {
    let tool = kind.tool();
    let program = tool.find()?.map_or_else(
        || {
            let (name, install) = (tool.name, tool.install_command());
            console::warning(format_args!(
                "{name} is not on PATH; install it with `{install}`"
            ));
            name.into()
        },
        PathBuf::into_os_string,
    );
    let command: Vec<String> = [program]
        .into_iter()
        .chain(kind.arguments(file)?)
        .map(shell_word)
        .collect();
    let port = args.port.port.as_deref().unwrap_or("its serial port");
    let steps = [
        format!(
            "Would check that one board is plugged in, and that it is an {}",
            board.title
        ),
        match stale {
            Some(reason) => format!("Would build, because {} {reason}", file.display()),
            None => format!("Would use {} as it is", file.display()),
        },
        if args.panel_is_off {
            "Would take the panel to be off".into()
        } else {
            format!("Would power the panel down, if a jig answers on {port}")
        },
        format!("Would run: {}", command.join(" ")),
    ];
    Ok(steps.join("\n"))
}

/// A word as it can be pasted into a shell.
fn shell_word(word: OsString) -> String {
    let word = word.to_string_lossy();
    if word
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "-_./:".contains(c))
    {
        word.into_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

fn look_at_usb(args: &Args, board: &Board, programmer: &Programmer) -> Result<Attached> {
    let (listed, scanned) = (ports::list(), programmer.scan_usb());
    // The programmers take the first device with the id. For an iCE40, openFPGALoader ignores
    // both --device and --ftdi-serial, so it cannot be pointed at the owner of a serial port.
    let count = listed.len().max(scanned.len());
    ensure!(
        count <= 1,
        "{count} devices with the board's USB id (0403:6010) are plugged in, and the programmer \
         could write to the wrong one; unplug all but the board to flash"
    );
    let listed = listed.into_iter().next();
    if let Some((given, found)) = args.port.port.as_ref().zip(listed.as_ref()) {
        let real = |path: &str| fs::canonicalize(path).unwrap_or_else(|_| path.into());
        ensure!(
            real(given) == real(&found.path),
            "the board that would be flashed is on {}, not {given}; leave --port out",
            found.path
        );
    }
    let (port, product) = listed.map(|port| (port.path, port.product)).unzip();
    let mut is_revision_known = false;
    for product in product.into_iter().chain(scanned).flatten() {
        match boards::all()?
            .iter()
            .find(|known| known.usb_product == product)
        {
            Some(found) if found.name == board.name => is_revision_known = true,
            Some(found) => bail!(
                "the board is an {}, and this bitstream is for the {}, whose pins differ; use --board {}",
                found.title,
                board.title,
                found.name
            ),
            None => ensure!(
                args.any_usb_name,
                "the device on USB calls itself {product:?}, not {:?}; plug in the Cu, or add \
                 --any-usb-name if this is one",
                board.usb_product
            ),
        }
    }
    Ok(Attached {
        port: args.port.port.clone().or(port),
        is_seen: count == 1,
        is_revision_known,
    })
}

/// Programming resets the FPGA, which would drop every signal of a lit panel at once.
fn power_down(args: &Args, board: &Board, panel: Option<&str>, attached: &Attached) -> Result<()> {
    let Some(path) = &attached.port else {
        console::warning(
            "no serial port of a board is listed, so a lit panel cannot be powered down first",
        );
        return Ok(());
    };
    let mut remote = Remote::open(path, args.port.patience())?;
    let Some(status) = remote.probe()? else {
        console::progress(format_args!(
            "No jig answers on {path}, so there is no panel to power down"
        ));
        return Ok(());
    };
    warn_of_changes(&status.built_for, board, panel, attached);
    console::progress("Powering the panel down");
    remote.power_off().map(drop)
}

fn warn_of_changes(running: &Identity, board: &Board, panel: Option<&str>, attached: &Attached) {
    // Only a warning: the running jig may itself be the mistake.
    if !attached.is_revision_known && running.board != board.name {
        console::warning(format_args!(
            "the running jig was built with --board {}, this one with --board {}, and USB does \
             not tell which is right; check the board before you power the panel",
            running.board, board.name
        ));
    }
    if let Some(panel) = panel.filter(|panel| !running.is_for_panel(panel)) {
        console::warning(format_args!(
            "the running jig is for {}, and this one for {}; check the harness and the \
             supply voltage against `lvds-jig wiring` before you power the panel",
            running.panel,
            panel.escape_debug()
        ));
    }
}
