//! From Verilog to a bitstream that is known to meet timing, or to none.

pub mod boards;
pub mod core_file;
pub mod design;
pub mod pin_file;
pub mod report;
mod routing;
mod user_design;

use crate::failure::Failed;
use crate::files;
use crate::text::table;
use crate::user::User;
use anyhow::{Result, ensure};
use design::Design;
use lvds_jig_bsp::cache::{Cache, Origin};
use lvds_jig_bsp::ice40::LOGIC_CELLS;
use lvds_jig_bsp::timing::Analysis;
use lvds_jig_bsp::tool::remove_if_present;
use lvds_jig_bsp::toolchain::{Routed, Synthesis, Toolchain};
use report::{BuildReport, Checksums, Routing};
use routing::{SEEDS, Search};
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

pub const BITSTREAM: &str = "jig.bin";
pub const REPORT: &str = "report.json";
const VERILOG: &str = "jig.v";

pub struct Builder<'a> {
    /// `None` tries each in turn.
    pub seed: Option<u32>,
    pub may_install: bool,
    pub cache: Cache,
    pub user: &'a dyn User,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    /// The Verilog that every panel's jig shares.
    Jig(&'a str),
    /// A user's own design.
    Own(&'a str),
}

impl Builder<'_> {
    pub fn build_jig(&self, design: &Design, folder: &Path) -> Result<()> {
        let routable = design.cached_routable_verilog(&self.cache)?;
        self.build(design, Source::Jig(&routable), folder)
    }

    pub fn build_own(&self, sources: &[PathBuf], design: &Design, folder: &Path) -> Result<()> {
        let verilog = user_design::join(sources, &design.mode, &folder.join(VERILOG))?;
        self.build(design, Source::Own(&verilog), folder)
    }

    fn build(&self, design: &Design, source: Source, folder: &Path) -> Result<()> {
        let (verilog, pcf) = match source {
            Source::Jig(routable) => (design.verilog_from(routable)?, design.pcf()),
            Source::Own(verilog) => (verilog.to_owned(), design.board.pcf(&design.pinout)),
        };
        files::create_folder(folder)?;
        let _turn = wait_for_folder(folder, self.user);
        // First of all, so that no failure below leaves an old bitstream that looks like the result.
        for name in [BITSTREAM, REPORT] {
            remove_if_present(&folder.join(name))?;
        }
        files::write(&folder.join(VERILOG), &verilog)?;
        files::write(&folder.join("jig.pcf"), &pcf)?;

        let (routed, tools) = self.route(design, source, folder)?;
        for (name, log) in routed.logs()? {
            files::write(&folder.join(name), log)?;
        }
        let analysis = routed.analyse(&design.clocks())?;
        let misses = analysis.misses();
        let is_jig = matches!(source, Source::Jig(_));
        let (bitstream, top_speed_met) = if is_jig {
            let at_top_speed = routed.analyse(&design.top_speed_clocks())?;
            (
                routing::patched(&routed, design)?,
                Some(at_top_speed.misses().is_empty()),
            )
        } else {
            (routed.image()?.to_bytes(), None)
        };
        let (seed, timing_met) = (routed.seed, misses.is_empty());
        let report = BuildReport {
            mode: design.mode.summary(),
            board: Some(design.board.name.clone()),
            auto_start: is_jig.then_some(design.options.auto_start),
            pattern: is_jig.then_some(design.options.pattern),
            routing: Some(Routing {
                seed,
                routed: routed.origin,
                timing_met,
                top_speed_met,
                analysis: analysis.clone(),
                tools: tools.versions(),
            }),
            checksums: timing_met.then(|| Checksums::of(&verilog, &pcf, &bitstream)),
        };
        let json = serde_json::to_string_pretty(&report)? + "\n";
        files::write(&folder.join(REPORT), json)?;
        let (misses, path) = (misses.join("; "), folder.join(BITSTREAM));
        ensure!(
            timing_met,
            Failed(format!(
                "timing is not met, so there is no {BITSTREAM}. With seed {seed}, {misses}. Try \
                 another --seed, or a slower mode such as --timing min"
            ))
        );
        files::write(&path, bitstream)?;
        warn_of_duty(&analysis, design, self.user);
        let (summary, path) = (summary(&analysis), path.display());
        self.user.result(&format!(
            "{summary}\nTiming is met with seed {seed}: {path}"
        ))
    }

    fn route(&self, design: &Design, source: Source, logs: &Path) -> Result<(Routed, Toolchain)> {
        let progress = |text: &str| self.user.progress(text);
        let cache = match source {
            Source::Jig(_) => &self.cache,
            // A user's design may read files of its own, which no key would cover.
            Source::Own(_) => &Cache::none(),
        };
        let tools = Toolchain::find(self.may_install, cache, &progress)?;
        progress(&format!(
            "Building {} for the {}",
            design.mode.panel.name(),
            design.board.title
        ));
        let search = Search {
            design,
            tools: &tools,
            cache,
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

fn warn_of_duty(analysis: &Analysis, design: &Design, user: &dyn User) {
    if let Some(limit_mhz) = analysis.exceeded_worst_duty_mhz() {
        user.warning(&format!(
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
fn wait_for_folder(folder: &Path, user: &dyn User) -> Option<File> {
    let lock = File::open(folder).ok()?;
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        user.progress(&format!(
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
