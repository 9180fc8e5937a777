use super::console;
use super::port::PortOptions;
use crate::failure::Failed;
use crate::inspection::record::{self, Verdict};
use crate::inspection::{self, Finished, Operator, Plan, Stop};
use crate::panel::{Mapping, Panel};
use crate::patterns::{self, Ink, PATTERNS};
use crate::remote::protocol::{Request, Status};
use crate::remote::{Remote, check_fault};
use crate::text::table;
use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};

const POWER_OFF_ADVICE: &str =
    "THE PANEL MAY STILL BE ON: hold the button for 1.5 s, and see LED 1 dark before you unplug it";

/// Walk through a panel test, and append its result to a record file
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lvds-jig inspect --panel V260B1-L07 --patterns black,white,grey-ramp"
)]
pub struct Args {
    /// The panel's serial number [default: ask]
    #[arg(long, value_name = "TEXT", value_parser = not_blank)]
    serial: Option<String>,
    /// Who inspects, for the record
    #[arg(long, value_name = "NAME", value_parser = not_blank)]
    operator: Option<String>,
    /// Refuse to power up unless the jig was built for this panel
    #[arg(long, value_name = "NAME|FILE")]
    panel: Option<PathBuf>,
    /// The patterns to show, with commas between [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = patterns::named)]
    patterns: Vec<u8>,
    /// The JSON Lines file to append to
    #[arg(long, value_name = "FILE", default_value = "inspections.jsonl")]
    record: PathBuf,
    /// List the file's records, and inspect nothing
    #[arg(long, conflicts_with_all = ["serial", "operator", "panel", "patterns"])]
    list: bool,
    #[command(flatten)]
    port: PortOptions,
}

fn not_blank(text: &str) -> Result<String> {
    ensure!(!text.trim().is_empty(), "it is blank; give some text");
    Ok(text.trim().to_owned())
}

pub fn run(args: Args) -> Result<()> {
    if args.list {
        return list(&args.record);
    }
    conduct(&args, &mut Operator::at_console()?)
}

pub fn conduct(args: &Args, operator: &mut Operator) -> Result<()> {
    let panel = args.panel.as_ref().map(Panel::load).transpose()?;
    let mut remote = args.port.open()?;
    let jig = remote.ask(Request::Status)?;
    if let Some(panel) = panel {
        ensure!(
            jig.built_for.is_for_panel(panel.name()),
            "the jig was built for {}, not {}; check the supply voltage and the harness, and run \
             `lvds-jig flash` with this --panel",
            jig.built_for.panel,
            panel.name()
        );
    }
    check_fault(&jig)?;
    record::open_to_append(&args.record)?;

    let (serial, jig) = match identify(args, &mut remote, operator, jig) {
        Ok(identified) => identified,
        Err(error) => {
            // It may have been lit before this began.
            if remote.power_off().is_err() {
                console::warning(POWER_OFF_ADVICE);
            }
            return Err(classify(error).context("nothing was inspected or recorded"));
        }
    };
    let plan = Plan {
        serial,
        operator: args.operator.clone(),
        patterns: if args.patterns.is_empty() {
            every_pattern(&jig)
        } else {
            args.patterns.clone()
        },
    };
    conclude(
        inspection::inspect(&mut remote, operator, plan, &jig),
        &args.record,
        operator,
    )
}

/// The serial number, and the jig as it is once that has been typed.
fn identify(
    args: &Args,
    remote: &mut Remote,
    operator: &mut Operator,
    jig: Status,
) -> Result<(String, Status)> {
    let built = &jig.built_for;
    operator.tell(&format!(
        "This jig drives {} ({}x{}).",
        built.panel, built.width, built.height
    ))?;
    if jig.swap || jig.mapping != built.mapping {
        console::warning("`ctl` has changed the mapping or the swap; the record will say so");
    }
    match &args.serial {
        Some(serial) => Ok((serial.clone(), jig)),
        None => Ok((
            inspection::ask_serial(operator)?,
            remote.ask(Request::Status)?,
        )),
    }
}

/// But for a lane that is not sent, whose pattern is black on a good panel too.
fn every_pattern(jig: &Status) -> Vec<u8> {
    let lanes = jig.mapping.parse().map_or(usize::MAX, Mapping::data_lanes);
    let shown = (0..)
        .zip(PATTERNS)
        .filter(|(_, pattern)| match pattern.ink {
            Ink::Lane(lane) => usize::from(lane) < lanes,
            _ => true,
        });
    shown.map(|(number, _)| number).collect()
}

/// Too few answers are bad input. Any other stop is a check that did not pass.
fn classify(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref::<Stop>() {
        Some(stop) if *stop != Stop::EndOfInput => Failed(stop.to_string()).into(),
        _ => error,
    }
}

fn conclude(finished: Finished, path: &Path, operator: &mut Operator) -> Result<()> {
    let Finished {
        record,
        stopped_by,
        power_off_error,
    } = finished;
    if power_off_error.is_some() {
        console::warning(POWER_OFF_ADVICE);
    }
    let line = serde_json::to_string(&record)?;
    record.append_to(path).with_context(|| {
        format!(
            "the record was not saved; add this line to {} yourself:\n{line}\n",
            path.display()
        )
    })?;
    // The record is safe, so a closed output no longer matters.
    let _ = operator.tell(&format!(
        "{}: {}, with {} of {} patterns answered. Recorded in {}",
        printable(&record.serial),
        record.result.name(),
        record.checks.len(),
        record.planned.len(),
        path.display()
    ));
    if let Some(error) = stopped_by.map(classify) {
        return Err(error.context("the inspection is incomplete"));
    }
    if let Some(error) = power_off_error {
        return Err(error);
    }
    if record.result == Verdict::Fail {
        bail!(Failed(format!(
            "the panel failed on {}",
            record.failed_patterns().join(", ")
        )));
    }
    Ok(())
}

/// Scanners put control characters in serial numbers, and a terminal would obey them.
fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

fn list(path: &Path) -> Result<()> {
    let mut rows = vec![["Started", "Serial", "Panel", "Result", "Failed"].map(String::from)];
    for read in record::read_all(path)? {
        match read {
            Ok(record) => {
                let failed = record.failed_patterns().join(", ");
                let result = record.result.name();
                rows.push(
                    [
                        &record.started_utc,
                        &record.serial,
                        &record.jig.panel,
                        result,
                        &failed,
                    ]
                    .map(printable),
                );
            }
            Err(error) => console::warning(format_args!("{error:#}")),
        }
    }
    console::result(table(&rows))
}
