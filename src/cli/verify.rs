use super::console::{self, Bar};
use super::options::DesignOptions;
use super::sim;
use crate::build::BITSTREAM;
use crate::build::design::Design;
use crate::failure::{Failed, is_failed};
use crate::gateware::table::{TABLE_TILE, Table};
use crate::simulate::{self, Compiler, Progress, Script, Session, TableWait, Then};
use crate::text;
use anyhow::{Context, Result, anyhow, ensure};
use lvds_jig_bsp::cache::Cache;
use lvds_jig_bsp::image::Image;
use lvds_jig_bsp::toolchain::Decompiler;
use std::path::PathBuf;

/// Run the bitstream itself against a virtual panel, and compare every pixel
#[derive(clap::Args)]
#[command(after_help = "Give it the options that `build` was given.\n\n\
    Example:\n  lvds-jig verify --panel V260B1-L07 --board cu-v2")]
pub struct Args {
    /// The bitstream [default: jig.bin in the output folder]
    #[arg(long, value_name = "FILE")]
    bitstream: Option<PathBuf>,
    /// Keep the real waits and every bit, and go on through backlight, ERR, shutdown and a lost clock
    #[arg(long)]
    full: bool,
    /// Compare a frame of every pattern, and not just the first one and `coords`
    #[arg(long)]
    all_patterns: bool,
    #[command(flatten)]
    design: DesignOptions,
}

pub fn run(args: Args) -> Result<()> {
    verify(args).map_err(|error| match is_failed(&error) {
        true => Failed(format!(
            "{error:#}\nDo not flash it. If it was built with other options (--panel, --board, \
             --output, --timing, --mapping, --pattern, --auto-start), give those to `verify` too."
        ))
        .into(),
        false => error,
    })
}

fn verify(args: Args) -> Result<()> {
    let mut design = args.design.design()?;
    let path = args
        .bitstream
        .unwrap_or_else(|| args.design.out.path(&design.mode).join(BITSTREAM));
    ensure!(
        path.exists(),
        "there is no bitstream at {}; run `lvds-jig build` with the same options, or give \
         --bitstream",
        path.display()
    );
    let bitstream = text::read_file_bytes(&path)?;
    let folder = args.design.out.create(&design.mode)?;
    sim::remove_frame(&folder)?;
    let decompiler = Decompiler::find()?;
    let compiler = Compiler::find(Cache::of_user(), &folder, &|text| console::progress(text))?;
    let cannot_verify = || format!("cannot verify {}", path.display());
    let mut image = Image::parse(&bitstream)
        .map_err(|why| {
            anyhow!("it is damaged, or no bitstream for this FPGA; build it again ({why})")
        })
        .with_context(cannot_verify)?;
    let pll = image.pll().and_then(|pll| pll.check().map(|()| pll));
    let serial_clock = pll.map_err(|why| Failed(why.to_string()))?.output();

    let table = Table::from_words(image.ram(TABLE_TILE)?);
    let shortened = match table.clone().filter(|_| !args.full) {
        Some(table) => shorten_waits(table, &mut image, &mut design)?,
        None => false,
    };
    let bar = Bar::start();
    let engine = compiler
        .bitstream(&decompiler, &image, &design)
        .with_context(cannot_verify)?;
    let waits = if shortened { "short" } else { "the real" };
    console::progress(format_args!(
        "Running it with {waits} power waits; its PLL bits make {serial_clock}"
    ));
    let script = Script {
        idle_pll: true,
        is_other_design: table.is_none(),
        then: if args.all_patterns {
            Then::EveryPattern
        } else {
            Then::Coords
        },
        // With short waits the whole sequence costs next to nothing.
        whole_sequence: args.full || shortened,
        faults: args.full,
        frame: 0,
    };
    let show = |progress: Progress| sim::show_progress(&bar, progress);
    let mut session = Session::new(engine, &design, script, &show);
    session.run(serial_clock)?;
    bar.finish();
    let note = if args.full {
        None
    } else if shortened {
        Some(
            "The waits above were read from the bitstream's table, and not simulated. The run below \
             had the long ones, and their limits, shortened to 0.1 ms. --full keeps them, and every bit.",
        )
    } else {
        Some("The run stops before the backlight. --full goes on through it and the shutdown.")
    };
    sim::conclude(&session, note, &folder)
}

/// If the panel has long waits: checks the table's against them, and then cuts both. Says whether
/// it did.
fn shorten_waits(table: Table, image: &mut Image, design: &mut Design) -> Result<bool> {
    let waits = simulate::table_waits(table.waits(), design)?;
    if !simulate::shorten_waits(design) {
        return Ok(false);
    }
    let allowed = |wait: &TableWait| {
        let (least, most) = wait.allowed_ms.clone().into_inner();
        format!("{least} to {} ms", (most * 1e3).round() / 1e3)
    };
    let mut rows = vec![["Wait", "In the table", "Allowed", ""].map(String::from)];
    rows.extend(waits.iter().map(|wait| {
        let verdict = if wait.is_right() { "ok" } else { "FAILED" };
        [
            wait.name.into(),
            format!("{:.3} ms", wait.ms),
            allowed(wait),
            verdict.into(),
        ]
    }));
    console::result(format_args!("{}\n", text::table(&rows)))?;
    if let Some(wait) = waits.iter().find(|wait| !wait.is_right()) {
        let (name, ms, allowed) = (wait.name, wait.ms, allowed(wait));
        return Err(Failed(format!(
            "its table has a wrong wait: {name} is {ms:.3} ms; allowed: {allowed}"
        ))
        .into());
    }
    image.set_ram(
        TABLE_TILE,
        table.with_waits(design.table()?.waits()).words(),
    )?;
    Ok(true)
}
