use super::console;
use super::port::PortOptions;
use crate::bench::{Bench, Facts, server};
use crate::inspection::{catch_signals, panel_of, store};
use crate::panel::Panel;
use crate::remote::protocol::Request;
use crate::text;
use anyhow::{Result, ensure};
use clap::value_parser;
use std::path::PathBuf;
use std::sync::Arc;

/// Serve a page that works the jig, runs inspections and lists their records
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lvds-jig bench --panel V260B1-L07")]
pub struct Args {
    /// The jig's panel [default: the built-in one that the jig names]
    #[arg(long, value_name = "NAME|FILE")]
    panel: Option<PathBuf>,
    /// The pin file that the jig was built with, for the wiring drawing
    #[arg(long, value_name = "FILE")]
    pins: Option<PathBuf>,
    /// The JSON Lines file to list and append to
    #[arg(long, value_name = "FILE", default_value = store::USUAL_FILE)]
    record: PathBuf,
    /// The page's port on 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "NUMBER", value_parser = value_parser!(u16).range(1024..))]
    http_port: Option<u16>,
    #[command(flatten)]
    port: PortOptions,
}

pub fn run(args: Args) -> Result<()> {
    let named = args.panel.as_ref().map(Panel::load).transpose()?;
    let pins = args.pins.as_deref().map(text::read_file).transpose()?;
    let open = || args.port.open();
    let mut remote = open()?;
    let status = remote.ask(Request::Status)?;
    let panel = panel_of(&status.built_for, named)?;
    let facts = Facts::new(&status, panel.as_ref(), pins.as_deref());
    let (record_file, is_closing) = (args.record.clone(), catch_signals()?);
    let bench = Bench::new(remote, status, facts, record_file, None, is_closing);
    let bench = Arc::new(bench);

    console::result(server::start(bench.clone(), args.http_port)?)?;
    console::progress("Open that address in a browser. Ctrl-C powers the panel down and ends.");
    let closed = bench.run(open);
    let unsaved = bench.unsaved();
    unsaved.iter().for_each(console::warning);
    closed?;
    ensure!(unsaved.is_empty(), "not every record was saved");
    Ok(())
}
