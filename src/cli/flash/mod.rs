mod handover;

use super::build::BuildOptions;
use super::console;
use super::options::DesignOptions;
use super::port::PortOptions;
use crate::build::boards;
use crate::build::design::Design;
use crate::build::{self, BITSTREAM, REPORT};
use crate::client::attached::Attached;
use crate::client::ports;
use crate::text;
use anyhow::{Result, ensure};
use clap::ValueEnum;
use handover::Incoming;
use lvds_jig_bsp::board::Board;
use lvds_jig_bsp::programmer::{Kind, Programmer};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

const UDEV_RULE: &str = include_str!("../../../udev/60-lvds-jig.rules");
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

#[derive(Clone, Copy, ValueEnum)]
enum ProgrammerChoice {
    Openfpgaloader,
    Iceprog,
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
    let (file, stale, incoming) = match &args.bitstream {
        Some(file) => (file.clone(), None, check_own_bitstream(file, &design)?),
        None => (
            folder.join(BITSTREAM),
            build::why_stale(&folder, &design)?,
            Incoming {
                panel: Some(design.mode.panel.name().to_owned()),
                output: Some(design.mode.output.to_string()),
                may_start_itself: design.options.auto_start,
            },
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
        let has_asked = handover::power_down(&args, &design.board, &incoming, &attached)?;
        ensure!(
            !has_asked || attached == look_at_usb(&args, &design.board, &programmer)?,
            "nothing was flashed, because the devices on USB have changed meanwhile; flash again"
        );
    }
    console::progress(format_args!(
        "Writing {} with {}",
        file.display(),
        kind.tool().name
    ));
    let bar = console::Bar::start();
    programmer.write(&file, attached.address, attached.is_seen, &|line| {
        console::progress(format_args!("  {line}"))
    })?;
    bar.finish();
    console::result(format_args!(
        "Flashed and verified: {} on the {}",
        file.display(),
        design.board.title
    ))
}

fn check_own_bitstream(file: &Path, design: &Design) -> Result<Incoming> {
    let (board, asked) = (&design.board, design.mode.panel.name());
    let (bytes, name) = (text::read_file_bytes(file)?, file.display());
    ensure!(
        bytes.windows(SYNC_WORD.len()).any(|word| word == SYNC_WORD),
        "{name} is not an iCE40 bitstream; give the .bin file that `build` or icepack wrote"
    );
    let (mut panel, mut output, mut waits_for_a_request) = (None, None, false);
    // Beside a link, and beside the file that it leads to.
    for path in [std::path::absolute(file)?, fs::canonicalize(file)?] {
        let reported = |pointer| build::reported(path.parent()?, pointer);
        let text = |pointer| Some(reported(pointer)?.as_str()?.to_owned());
        panel = text("/mode/panel").or(panel);
        output = text("/mode/output").or(output);
        waits_for_a_request |= reported("/auto_start").is_some_and(|value| value == false);
        if let Some(built) = text("/board") {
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
    Ok(Incoming {
        panel,
        output,
        may_start_itself: !waits_for_a_request,
    })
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
        .chain(kind.arguments(file, None)?)
        .map(shell_word)
        .collect();
    let port = args.port.port.as_deref().unwrap_or("its serial port");
    let steps = [
        format!(
            "Would find the board on USB, check that it is an {}, and aim the programmer at it",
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
    let scanned = programmer.scan_usb();
    let can_aim = programmer.can_be_aimed(scanned.is_some());
    let asked_port = args.port.port.as_deref();
    let attached = Attached::choose(
        ports::list(),
        scanned.unwrap_or_default(),
        asked_port,
        can_aim,
    )?;
    let Some(product) = &attached.product else {
        return Ok(attached);
    };
    let boards = boards::all()?;
    match boards.iter().find(|known| known.usb_product == *product) {
        Some(found) => ensure!(
            found.name == board.name,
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
    Ok(attached)
}
