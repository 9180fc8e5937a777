use super::console;
use super::sitting::{TestOptions, not_blank};
use crate::client::Client;
use crate::files;
use crate::inspection::{Inspection, Operator, csv, dialogue, list, report, store};
use crate::patterns::PatternId;
use anyhow::{Result, ensure};
use clap::ArgGroup;
use std::path::PathBuf;

/// Walk through a panel test and append its result to a record file, or read that file
#[derive(clap::Args)]
#[command(after_help = "Example:
  lvds-jig inspect --panel V260B1-L07 --patterns black,white,grey-ramp
  lvds-jig inspect --report SN-0042 --out SN-0042.html")]
#[command(group(ArgGroup::new("reading").conflicts_with_all(["serial", "operator", "panel", "patterns"])))]
pub struct Args {
    /// The patterns to show, with commas between [default: the standard ones]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    patterns: Vec<PatternId>,
    /// List the file's records, and inspect nothing
    #[arg(long, group = "reading")]
    list: bool,
    /// Print the file's records as CSV, for a spreadsheet
    #[arg(long, group = "reading")]
    csv: bool,
    /// Print one panel's records as an HTML page, with a defect map
    #[arg(long, group = "reading", value_name = "SERIAL", value_parser = not_blank)]
    report: Option<String>,
    /// Write the list, the CSV or the page to this file
    #[arg(long, value_name = "FILE", requires = "reading")]
    out: Option<PathBuf>,
    #[command(flatten)]
    test: TestOptions,
}

pub fn run(args: Args) -> Result<()> {
    let records = &args.test.record;
    let text = match &args.report {
        Some(serial) => report::of_serial(records, serial, console::warning)?,
        None if args.csv => csv::of_file(records, console::warning)?,
        None if args.list => list::of_file(records, console::warning)?,
        None => {
            return conduct(
                &args,
                || args.test.port.open(),
                &mut Operator::at_console()?,
            );
        }
    };
    let Some(out) = &args.out else {
        return console::result(text.trim_end_matches('\n'));
    };
    let name = out.display();
    ensure!(
        out.canonicalize().ok() != records.canonicalize().ok() && !store::holds_records(out),
        "{name} holds records, which would be lost; choose another --out"
    );
    files::write_named(out, &text)
}

pub fn conduct(
    args: &Args,
    open: impl Fn() -> Result<Client>,
    operator: &mut Operator,
) -> Result<()> {
    let sitting = args.test.sitting()?;
    let mut ready = sitting.prepare(open()?, operator)?;
    let inspection = Inspection::new(ready.record, args.patterns.clone(), &ready.jig);
    let finished = dialogue::inspect(&mut ready.client, operator, inspection);
    let record = &finished.record;
    let (answered, planned) = (record.checks.len(), record.planned.len());
    let count = format!("{answered} of {planned} patterns answered");
    sitting.conclude(finished, &count, operator)
}
