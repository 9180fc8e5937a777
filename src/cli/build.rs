use super::console;
use super::options::DesignOptions;
use crate::build::design::Design;
use crate::build::routing::{self, SEEDS, Search};
use crate::build::user_design;
use crate::build::{BITSTREAM, Checksums, REPORT, Report};
use crate::failure::Failed;
use crate::text::table;
use anyhow::Result;
use lvds_jig_bsp::cache::{Cache, Origin};
use lvds_jig_bsp::ice40::LOGIC_CELLS;
use lvds_jig_bsp::timing::Analysis;
use lvds_jig_bsp::tool::remove_if_present;
use lvds_jig_bsp::toolchain::{Routed, Synthesis, Toolchain};
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

const VERILOG: &str = "jig.v";

/// Make a bitstream that meets timing: routed once by yosys and nextpnr, then from the cache
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lvds-jig build --panel V260B1-L07 --board cu-v2")]
pub struct Args {
    #[command(flatten)]
    build: BuildOptions,
    /// Build these Verilog files in place of the jig: your own design around `lvds-jig core`
    #[arg(long, value_name = "FILE", num_args = 1..)]
    design: Vec<PathBuf>,
    #[command(flatten)]
    jig: DesignOptions,
}

#[derive(clap::Args)]
pub struct BuildOptions {
    /// Place with this seed alone [default: 1 to 10, until one meets timing]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=i64::from(i32::MAX)))]
    seed: Option<u32>,
    /// Never install YoWASP's builds of missing tools
    #[arg(long)]
    no_install: bool,
    /// Route anew, and neither read nor write the cache of routed designs
    #[arg(long)]
    no_cache: bool,
}

pub fn run(args: Args) -> Result<()> {
    let design = args.jig.design()?;
    let folder = args.jig.out.path(&design.mode);
    if args.design.is_empty() {
        return args.build.build_jig(&design, &folder);
    }
    let verilog = user_design::join(&args.design, &design.mode, &folder.join(VERILOG))?;
    args.build.build(&design, Source::Own(&verilog), &folder)
}

#[derive(Clone, Copy)]
enum Source<'a> {
    /// The Verilog that every panel's jig shares.
    Jig(&'a str),
    /// A user's own design.
    Own(&'a str),
}

impl BuildOptions {
    pub fn build_jig(&self, design: &Design, folder: &Path) -> Result<()> {
        let routable = design.cached_routable_verilog(&self.cache())?;
        self.build(design, Source::Jig(&routable), folder)
    }

    fn cache(&self) -> Cache {
        if self.no_cache {
            Cache::none()
        } else {
            Cache::of_user()
        }
    }

    fn build(&self, design: &Design, source: Source, folder: &Path) -> Result<()> {
        let (verilog, pcf) = match source {
            Source::Jig(routable) => (design.verilog_from(routable)?, design.pcf()),
            Source::Own(verilog) => (verilog.to_owned(), design.board.pcf(&design.pinout)),
        };
        console::create_folder(folder)?;
        let _turn = wait_for_folder(folder);
        // First of all, so that no failure below leaves an old bitstream that looks like the result.
        for name in [BITSTREAM, REPORT] {
            remove_if_present(&folder.join(name))?;
        }
        console::write_file(&folder.join(VERILOG), &verilog)?;
        console::write_file(&folder.join("jig.pcf"), &pcf)?;

        let bar = console::Bar::start();
        let (routed, tools) = self.route(design, source, folder)?;
        bar.finish();
        for (name, log) in routed.logs()? {
            console::write_file(&folder.join(name), log)?;
        }
        let analysis = routed.analyse(&design.clocks())?;
        let misses = analysis.misses();
        let (bitstream, auto_start, top_speed_met) = match source {
            Source::Jig(_) => (
                routing::patched(&routed, design)?,
                Some(design.options.auto_start),
                Some(
                    routed
                        .analyse(&design.top_speed_clocks())?
                        .misses()
                        .is_empty(),
                ),
            ),
            Source::Own(_) => (routed.image()?.to_bytes(), None, None),
        };
        let report = Report {
            mode: design.mode.summary(),
            board: &design.board.name,
            auto_start,
            seed: routed.seed,
            routed: routed.origin,
            timing_met: misses.is_empty(),
            top_speed_met,
            analysis: &analysis,
            tools: tools.versions(),
            checksums: misses
                .is_empty()
                .then(|| Checksums::of(&verilog, &pcf, &bitstream)),
        };
        let json = serde_json::to_string_pretty(&report)? + "\n";
        console::write_file(&folder.join(REPORT), json)?;
        if !misses.is_empty() {
            return Err(Failed(format!(
                "timing is not met, so there is no {BITSTREAM}. With seed {}, {}. Try another \
                 --seed, or a slower mode such as --timing min",
                routed.seed,
                misses.join("; ")
            ))
            .into());
        }
        console::write_file(&folder.join(BITSTREAM), bitstream)?;
        warn_of_duty(&analysis, design);
        console::result(summary(&analysis))?;
        console::result(format_args!(
            "Timing is met with seed {}: {}",
            routed.seed,
            folder.join(BITSTREAM).display()
        ))
    }

    fn route(&self, design: &Design, source: Source, logs: &Path) -> Result<(Routed, Toolchain)> {
        let progress = |text: &str| console::progress(text);
        let cache = match source {
            Source::Jig(_) => self.cache(),
            // A user's design may read files of its own, which no key would cover.
            Source::Own(_) => Cache::none(),
        };
        let tools = Toolchain::find(!self.no_install, &cache, &progress)?;
        progress(&format!(
            "Building {} for the {}",
            design.mode.panel.name(),
            design.board.title
        ));
        let search = Search {
            design,
            tools: &tools,
            cache: &cache,
            seeds: self.seed.map_or(SEEDS, |seed| seed..=seed),
            logs,
            progress: &progress,
        };
        let routed = match source {
            Source::Jig(routable) => search.route_jig(routable)?,
            Source::Own(verilog) => search.route(verilog, Synthesis::Stock)?,
        };
        if routed.origin == Origin::Cached {
            progress("The routed design is from the cache");
        }
        Ok((routed, tools))
    }
}

fn warn_of_duty(analysis: &Analysis, design: &Design) {
    if let Some(limit_mhz) = analysis.exceeded_worst_duty_mhz() {
        console::warning(format_args!(
            "timing is met if the PLL's duty cycle is 50 %. At Lattice's worst, 35 %, the serial \
             clock closes only to {limit_mhz:.1} MHz ({:.0} Mb/s), and this mode needs {}. If the \
             picture is unsteady, use --timing min, a lower --refresh, or --output transmitter",
            2.0 * limit_mhz,
            design.mode.pll.output()
        ));
    }
}

/// Builds into one folder take turns, so that its files are all from one of them. Where the system
/// cannot lock a folder, they do not.
fn wait_for_folder(folder: &Path) -> Option<File> {
    let lock = File::open(folder).ok()?;
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        console::progress(format_args!(
            "Waiting for another build in {}",
            folder.display()
        ));
        lock.lock().ok()?;
    }
    Some(lock)
}

fn summary(analysis: &Analysis) -> String {
    let mut rows = vec![["Timing analysis", "Reached", "Required"].map(String::from)];
    for (clock, mhz) in analysis.required_mhz.iter().rev() {
        rows.push([
            format!("{clock} clock"),
            format!("{:.1} MHz", analysis.fmax_mhz[clock]),
            format!("at least {mhz:.1}"),
        ]);
    }
    for path in &analysis.crossings {
        rows.push([
            path.path.clone(),
            format!("{:.2} ns", path.delay_ns),
            format!("at most {:.2}", path.allowed_ns),
        ]);
    }
    rows.push([
        "logic cells".into(),
        analysis.logic_cells.to_string(),
        format!("at most {LOGIC_CELLS}"),
    ]);
    table(&rows)
}
