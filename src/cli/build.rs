use super::console;
use super::options::DesignOptions;
use crate::bitstream::design::Design;
use crate::bitstream::routing::{SEEDS, Search};
use crate::bitstream::user_design;
use crate::bitstream::{BITSTREAM, Checksums, REPORT, Report};
use crate::text::table;
use anyhow::Result;
use lvds_jig_bsp::cache::Cache;
use lvds_jig_bsp::ice40::LOGIC_CELLS;
use lvds_jig_bsp::timing::Analysis;
use lvds_jig_bsp::tool::ToolError::Failed;
use lvds_jig_bsp::tool::remove_if_present;
use lvds_jig_bsp::toolchain::{Synthesis, Toolchain};
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

const VERILOG: &str = "jig.v";

/// Make a bitstream that meets timing, with yosys, nextpnr and icepack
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
    let pins = design.board.pcf(&design.pinout);
    args.build
        .build(&design, &verilog, &pins, Synthesis::Stock, &folder)
}

impl BuildOptions {
    pub fn build_jig(&self, design: &Design, folder: &Path) -> Result<()> {
        self.build(
            design,
            &design.verilog()?,
            &design.pcf(),
            Synthesis::Quick,
            folder,
        )
    }

    fn build(
        &self,
        design: &Design,
        verilog: &str,
        pcf: &str,
        synthesis: Synthesis,
        folder: &Path,
    ) -> Result<()> {
        let progress = |text: &str| console::progress(text);
        console::create_folder(folder)?;
        let _turn = wait_for_folder(folder);
        // First of all, so that no failure below leaves an old bitstream that looks like the result.
        for name in [BITSTREAM, REPORT] {
            remove_if_present(&folder.join(name))?;
        }
        console::write_file(&folder.join(VERILOG), verilog)?;
        console::write_file(&folder.join("jig.pcf"), pcf)?;

        // A user's design may read files of its own, which no key would cover.
        let cache = if self.no_cache || synthesis == Synthesis::Stock {
            Cache::none()
        } else {
            Cache::of_user()
        };
        let tools = Toolchain::find(!self.no_install, &cache, &progress)?;
        progress(&format!(
            "Building {} for the {}",
            design.mode.panel.name(),
            design.board.title
        ));
        let search = Search {
            tools: &tools,
            cache: &cache,
            seeds: self.seed.map_or(SEEDS, |seed| seed..=seed),
            logs: folder,
            progress: &progress,
        };
        let routed = search.route(design, verilog, synthesis)?;
        for (name, log) in routed.logs()? {
            console::write_file(&folder.join(name), log)?;
        }
        let analysis = routed.analyse(&design.clocks())?;
        let misses = analysis.misses();
        let packed = misses.is_empty().then_some(routed.image()?.to_bytes());

        let report = Report {
            mode: design.mode.summary(),
            board: &design.board.name,
            auto_start: (synthesis == Synthesis::Quick).then_some(design.options.auto_start),
            seed: routed.seed,
            routed: routed.origin,
            timing_met: misses.is_empty(),
            analysis: &analysis,
            tools: tools.versions(),
            checksums: packed
                .as_ref()
                .map(|bitstream| Checksums::of(verilog, pcf, bitstream)),
        };
        console::write_file(
            &folder.join(REPORT),
            serde_json::to_string_pretty(&report)? + "\n",
        )?;
        let Some(bitstream) = packed else {
            let (seed, misses) = (routed.seed, misses.join("; "));
            let remedy = "Try another --seed, or a slower mode such as --timing min";
            return Err(Failed(format!("timing is not met, so there is no {BITSTREAM}. With seed {seed}, {misses}. {remedy}")).into());
        };
        console::write_file(&folder.join(BITSTREAM), bitstream)?;
        if let Some(limit_mhz) = analysis.exceeded_worst_duty_mhz() {
            console::warning(format_args!(
                "timing is met if the PLL's duty cycle is 50 %. At Lattice's worst, 35 %, the serial \
                 clock closes only to {limit_mhz:.1} MHz ({:.0} Mb/s), and this mode needs {}. If the \
                 picture is unsteady, use --timing min, a lower --refresh, or --output transmitter",
                2.0 * limit_mhz,
                design.mode.pll.output()
            ));
        }
        console::result(summary(&analysis))?;
        console::result(format_args!(
            "Timing is met with seed {}: {}",
            routed.seed,
            folder.join(BITSTREAM).display()
        ))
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
