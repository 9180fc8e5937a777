use super::console;
use super::port::PortOptions;
use crate::client::{Client, POWER_OFF_ADVICE};
use crate::files;
use crate::inspection::{catch_signals, panel_of, store};
use crate::panel::Panel;
use crate::simulate::{EngineChoice, virtual_jig::VirtualJig};
use crate::text;
use crate::web::{Action, Bench, Facts, demo_panel, server, simulation};
use anyhow::{Context, Result, ensure};
use clap::value_parser;
use std::path::PathBuf;
use std::sync::Arc;

/// Serve a page that works the jig, runs inspections and lists their records
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lvds-jig bench --virtual")]
pub struct Args {
    /// Simulate a jig and its panel, in place of a board
    #[arg(long = "virtual", conflicts_with = "port")]
    is_virtual: bool,
    /// What --virtual runs [default: verilator where it is installed]
    #[arg(long, value_enum, ignore_case = true, requires = "is_virtual")]
    engine: Option<EngineChoice>,
    /// The jig's panel [default: the built-in one that the jig names; with --virtual, a small one]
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
    let mut named = args.panel.as_ref().map(Panel::load).transpose()?;
    let pins = args.pins.as_deref().map(text::read_file).transpose()?;
    let (simulation, mut client) = if args.is_virtual {
        let (jig, client) = simulate(named.get_or_insert_with(demo_panel), args.engine)?;
        (Some(jig), client)
    } else {
        let no_jig = "no jig to serve (`lvds-jig bench --virtual` needs none)";
        (None, args.port.open().context(no_jig)?)
    };
    let status = client
        .status()
        .inspect_err(|_| console::warning(POWER_OFF_ADVICE))?;
    let panel = panel_of(&status.built_for, named)?;
    let facts = Facts::new(&status, panel.as_ref(), pins.as_deref());
    let (record_file, is_closing) = (args.record.clone(), catch_signals()?);
    let bench = Bench::new(client, status, facts, record_file, simulation, is_closing);
    let bench = Arc::new(bench);

    console::result(server::start(bench.clone(), args.http_port)?)?;
    console::progress("Open that address in a browser. Ctrl-C powers the panel down and ends.");
    if args.is_virtual {
        // A real panel is only ever powered by hand. If this fails, the page says why.
        let _ = bench.act(Action::PowerOn);
    }
    let closed = bench.run(|| {
        // A simulation that has stopped stays so, and no board may take its place.
        ensure!(!args.is_virtual, "the simulation has stopped");
        args.port.open()
    });
    let unsaved = bench.unsaved();
    unsaved.iter().for_each(console::warning);
    closed?;
    ensure!(unsaved.is_empty(), "not every record was saved");
    Ok(())
}

fn simulate(panel: &Panel, engine: Option<EngineChoice>) -> Result<(VirtualJig, Client)> {
    let engine = EngineChoice::or_fastest(engine, console::warning)?;
    let logs = PathBuf::from("out").join(text::file_name(panel.name()));
    if engine == EngineChoice::Verilator {
        files::create_folder(&logs)?;
    }
    simulation::start(panel, engine, &logs, &|text| console::progress(text))
}
