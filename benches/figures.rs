//! The figures of `docs/reference/figures.md`, measured through the release program.
//!
//! `cargo bench --bench figures` takes all of them. Words after `--` narrow that: the parts
//! `timing`, `size`, `build`, `sim`, `verify` and `virtual`, an output, a board, and a number, which
//! is the first of the ten seeds. With `LVDS_JIG_BASELINE` set to an earlier release's program,
//! `verify` and the core's size are measured beside that one's.

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use std::ffi::OsString;
use std::fmt::Display;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};
use tempfile::TempDir;

const PARTS: [&str; 6] = ["timing", "size", "build", "sim", "verify", "virtual"];
const OUTPUTS: [&str; 2] = ["direct", "transmitter"];
const BOARDS: [&str; 2] = ["cu", "cu-v2"];
const SEEDS: u32 = 10;
const QUICK_RUNS: usize = 11;
const BASELINE: &str = "222 MHz, the median of racerxdl/LVDS-7-to-1-Serializer with four lanes and \
    nothing else, over ten seeds with yosys 0.23 and nextpnr 0.4 (not measured by this run)";
const WVGA_PANEL: &str = "format = 1\nname = 'WVGA'\nwidth = 800\nheight = 480\nlinks = 1\n\
    mapping = 'vesa-24'\n[timing]\nlink_clock_mhz = 33.3\nline_total_clocks = 1056\n\
    frame_total_lines = 525";

struct Run {
    seconds: f64,
    peak_mb: f64,
    stdout: Vec<u8>,
}

/// A program, in an empty folder with an empty cache of its own.
struct Workspace {
    program: OsString,
    folder: TempDir,
}

impl Workspace {
    fn new() -> Result<Self> {
        Self::with(env!("CARGO_BIN_EXE_lvds-jig").into())
    }

    /// An earlier release, if one is named.
    fn baseline() -> Result<Option<Self>> {
        let workspace = |program| Self::with(std::path::absolute(program)?.into());
        env::var_os("LVDS_JIG_BASELINE").map(workspace).transpose()
    }

    fn with(program: OsString) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        Ok(Self { program, folder })
    }

    /// A missed timing target is a result, and any other failure an error.
    fn run(&self, words: &str) -> Result<Run> {
        let start = Instant::now();
        let output = Command::new("time")
            .args(["--quiet", "--format=%M", "--output=peak_kib"])
            .arg(&self.program)
            .args(words.split(' '))
            .env("LVDS_JIG_CACHE", self.folder.path().join("cache"))
            .current_dir(&self.folder)
            .output()
            .context("cannot run GNU time; install it with `sudo apt install time`")?;
        let seconds = start.elapsed().as_secs_f64();
        let said = String::from_utf8_lossy(&output.stderr);
        let is_result = output.status.success() || said.contains("timing is not met");
        ensure!(is_result, "`lvds-jig {words}` failed: {said}");
        let peak_kib = fs::read_to_string(self.folder.path().join("peak_kib"))?;
        Ok(Run {
            seconds,
            peak_mb: peak_kib.trim().parse::<f64>()? * 1024.0 / 1e6,
            stdout: output.stdout,
        })
    }

    /// Gives the seconds that it took, and its report.
    fn build(&self, options: &str) -> Result<(f64, Value)> {
        let run = self.run(&format!("build --no-install --out . {options}"))?;
        let report = fs::read(self.folder.path().join("report.json"))?;
        Ok((run.seconds, serde_json::from_slice(&report)?))
    }
}

/// The least, the median and the most.
fn summary(mut values: Vec<f64>) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    let last = values.len() - 1;
    let median = f64::midpoint(values[last / 2], values[values.len() / 2]);
    [values[0], median, values[last]]
}

fn spread(values: Vec<f64>, decimals: usize) -> String {
    let [least, median, most] = summary(values);
    format!("{median:.decimals$} ({least:.decimals$} to {most:.decimals$})")
}

fn row(name: &str, measured: impl Display, target: impl Display) {
    println!("  {name:<38}{measured:<30}{target}");
}

fn timing(output: &str, board: &str, first_seed: u32) -> Result<()> {
    let (workspace, seeds) = (Workspace::new()?, first_seed..=first_seed + SEEDS - 1);
    // The slowest mode, so that a seed which misses the top speed is reported and not routed again.
    let options = format!("--no-cache --timing min --output {output} --board {board}");
    let builds = seeds
        .clone()
        .map(|seed| workspace.build(&format!("{options} --seed {seed}")));
    let cannot_route = |error: &anyhow::Error| error.to_string().contains("cannot route");
    let builds = builds.filter(|built| !built.as_ref().is_err_and(cannot_route));
    let (seconds, reports): (Vec<f64>, Vec<Value>) = builds.collect::<Result<_>>()?;
    let figure = |pointer: &str, decimals| {
        let values = reports
            .iter()
            .map(|report| report.pointer(pointer)?.as_f64());
        let values = values.collect::<Option<_>>();
        anyhow::Ok(spread(values.context("report.json has changed")?, decimals))
    };
    println!("\nTiming analysis of the {output} output on --board {board}, seeds {seeds:?}");
    println!("Median (range), with {}", reports[0]["tools"]);
    let closed = reports
        .iter()
        .filter(|report| report["top_speed_met"] == true);
    row(
        "seeds that close at the top speed",
        closed.count(),
        "at least 9",
    );
    let clocks = reports[0]["fmax_mhz"].as_object();
    for clock in clocks.context("report.json has changed")?.keys() {
        let target = match (output, clock.as_str()) {
            ("direct", "serial") => "at least 300",
            ("direct", "link") => "at least 91.7",
            ("transmitter", "link") => "at least 90, and 112 if it can",
            (_, "control") => "at least 100",
            _ => "",
        };
        let measured = figure(&format!("/fmax_mhz/{clock}"), 1)?;
        row(&format!("{clock}, MHz"), measured, target);
    }
    row("logic cells", figure("/logic_cells", 0)?, "under 4000");
    row("cold build, s", spread(seconds, 1), "");
    if output == "direct" {
        println!("Baseline for the serial clock: {BASELINE}");
    }
    Ok(())
}

/// The look-up tables and flip-flops of `core`, as yosys maps it on its own.
fn core_cells(workspace: &Workspace) -> Result<String> {
    workspace.run("core --out .")?;
    let script = "synth_ice40 -top lvds_tx -json core.json";
    let yosys = Command::new("yosys")
        .args(["-q", "-p", script, "lvds_tx.v"])
        .current_dir(&workspace.folder)
        .output()
        .context("cannot run yosys; install it with `sudo apt install yosys`")?;
    let said = String::from_utf8_lossy(&yosys.stderr);
    ensure!(yosys.status.success(), "yosys failed: {said}");
    let netlist: Value =
        serde_json::from_slice(&fs::read(workspace.folder.path().join("core.json"))?)?;
    let cells = netlist["modules"]["lvds_tx"]["cells"].as_object();
    let cells = cells.context("yosys gave no cells")?;
    let count = |prefix| {
        let kinds = cells.values().filter_map(|cell| cell["type"].as_str());
        kinds.filter(|kind| kind.starts_with(prefix)).count()
    };
    let (tables, flip_flops) = (count("SB_LUT4"), count("SB_DFF"));
    Ok(format!("{tables} LUTs, {flip_flops} flip-flops"))
}

/// The designs that `timing` does not cover. Both are for the direct output.
fn sizes() -> Result<()> {
    println!("\nSize");
    let workspace = Workspace::new()?;
    row("`core` for the G260J1-L05", core_cells(&workspace)?, "");
    if let Some(baseline) = Workspace::baseline()? {
        row("the same, by the baseline", core_cells(&baseline)?, "");
    }
    fs::write(workspace.folder.path().join("p.toml"), WVGA_PANEL)?;
    let (_, report) = workspace.build("--panel p.toml --mapping vesa-30")?;
    row("the ten-bit jig, logic cells", &report["logic_cells"], "");
    row(
        "whether it closes at the top speed",
        &report["top_speed_met"],
        "",
    );
    Ok(())
}

fn builds(output: &str) -> Result<()> {
    let workspace = Workspace::new()?;
    let (cold_seconds, _) = workspace.build(&format!("--output {output}"))?;
    let panels: Vec<Value> = serde_json::from_slice(&workspace.run("panels --json")?.stdout)?;
    let (mut warm_seconds, mut routed_anew) = (Vec::new(), 0);
    for name in panels.iter().filter_map(|panel| panel["name"].as_str()) {
        let options = format!("--output {output} --panel {name}");
        // Some panels are too fast for an output, or have too many bits.
        if workspace.run(&format!("plan {options}")).is_ok() {
            match workspace.build(&options)? {
                (seconds, report) if report["routed"] == "cached" => warm_seconds.push(seconds),
                _ => routed_anew += 1,
            }
        }
    }
    ensure!(!warm_seconds.is_empty(), "no build came from the cache");
    let ([.., slowest], count) = (summary(warm_seconds.clone()), warm_seconds.len());
    println!("\n`build --output {output}`: once cold, then each built-in panel that it can drive");
    row("cold, s", format!("{cold_seconds:.1}"), "");
    let warm = spread(warm_seconds, 3);
    row(&format!("warm, {count} panels, s"), warm, "at most 0.3");
    let gain = format!("{:.0}", cold_seconds / slowest);
    row("cold over the slowest warm", gain, "at least 30");
    row("panels that needed their own routing", routed_anew, "");
    for command in ["verilog", "plan"] {
        let words = format!("{command} --timing max --output {output}");
        let runs = (0..QUICK_RUNS).map(|_| Ok(workspace.run(&words)?.seconds));
        let measured = spread(runs.collect::<Result<_>>()?, 3);
        let name = format!("{command}, {QUICK_RUNS} runs, s");
        row(&name, measured, "at most 0.3");
    }
    Ok(())
}

fn show(name: &str, run: &Run, target: &str) {
    let measured = format!("{:.1} s, {:.0} MB", run.seconds, run.peak_mb);
    row(name, measured, target);
}

fn simulations(output: &str) -> Result<()> {
    println!("\n`sim --output {output}`, cold, on the G260J1-L05: time, and the largest process");
    for (engine, most_seconds) in [("verilator", 30), ("rust", 180)] {
        let run = Workspace::new()?.run(&format!("sim --output {output} --engine {engine}"))?;
        show(engine, &run, &format!("at most {most_seconds} s, 500 MB"));
    }
    Ok(())
}

fn verifications(output: &str) -> Result<()> {
    println!("\n`verify --output {output}`: time, and the largest process");
    let verify = |workspace: &Workspace, options: &str| {
        workspace.build(options)?;
        workspace.run(&format!("verify --out . {options}"))
    };
    let workspace = Workspace::new()?;
    let cold = verify(&workspace, &format!("--output {output} --panel G260J1-L05"))?;
    show("G260J1-L05, cold", &cold, "at most 500 MB");
    let next = verify(&workspace, &format!("--output {output} --panel M220J1-L01"))?;
    show("M220J1-L01, the same size, next", &next, "faster than cold");
    if let Some(baseline) = Workspace::baseline()?.filter(|_| output == "direct") {
        let before = verify(&baseline, "--panel G260J1-L05")?;
        show("G260J1-L05, by the baseline", &before, "");
        let gain = format!("{:.1}", before.seconds / cold.seconds);
        row("baseline over cold", gain, "at least 3");
    }
    Ok(())
}

fn virtual_jig(output: &str) -> Result<()> {
    /// For the jig to come to rest, as it does while someone looks at the picture.
    const LOOKING: Duration = Duration::from_secs(5);
    println!("\n`virtual --output {output}` with Verilator, on an 800x480 panel");
    let workspace = Workspace::new()?;
    fs::write(workspace.folder.path().join("p.toml"), WVGA_PANEL)?;
    let mut jig = Command::new(&workspace.program)
        .args(
            format!("virtual --engine verilator --panel p.toml --out . --output {output}")
                .split(' '),
        )
        .env("LVDS_JIG_CACHE", workspace.folder.path().join("cache"))
        .current_dir(&workspace.folder)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let mut lines = BufReader::new(jig.stdout.take().context("no pipe")?).lines();
    let port = lines
        .next()
        .context("`virtual` failed; is Verilator installed?")??;
    let picture = || fs::read(workspace.folder.path().join("frame.png")).ok();
    let seconds_to_show = |request: &str| {
        let (before, start) = (picture(), Instant::now());
        workspace.run(&format!("ctl {request} --port {port}"))?;
        while picture() == before {
            ensure!(
                start.elapsed() < 20 * LOOKING,
                "`ctl {request}` shows nothing"
            );
            thread::sleep(Duration::from_millis(10));
        }
        let seconds = start.elapsed().as_secs_f64();
        thread::sleep(LOOKING);
        Ok(seconds)
    };
    let patterns = ["grid", "coords", "checker", "grey-ramp", "white"];
    let measured: Result<Vec<f64>> = seconds_to_show("power on").and_then(|_| {
        let show = |name| seconds_to_show(&format!("pattern {name}"));
        patterns.into_iter().map(show).collect()
    });
    Command::new("sh")
        .args(["-c", &format!("kill {}", jig.id())])
        .status()?;
    jig.wait()?;
    row(
        "`ctl pattern` to frame.png, s",
        spread(measured?, 2),
        "at most 2",
    );
    Ok(())
}

fn main() -> Result<()> {
    let mut words: Vec<String> = env::args().skip(1).collect();
    // `cargo test --all-targets` runs this too, without the flag and unoptimised.
    if !words.iter().any(|word| word == "--bench") {
        return Ok(());
    }
    let first_seed = words.iter().find_map(|word| word.parse::<u16>().ok());
    words.retain(|word| word != "--bench" && word.parse::<u16>().is_err());
    let known = [&PARTS[..], &OUTPUTS, &BOARDS].concat();
    if let Some(word) = words.iter().find(|word| !known.contains(&word.as_str())) {
        bail!("unknown word {word:?}; give a seed, or any of {known:?}");
    }
    let chosen = |all: &[&'static str]| {
        let is_named = |name: &&str| words.iter().any(|word| word == name);
        let named: Vec<&str> = all.iter().copied().filter(is_named).collect();
        if named.is_empty() {
            all.to_vec()
        } else {
            named
        }
    };
    for part in chosen(&PARTS) {
        for output in chosen(&OUTPUTS) {
            match part {
                "timing" => chosen(&BOARDS)
                    .into_iter()
                    .try_for_each(|board| timing(output, board, first_seed.unwrap_or(1).into()))?,
                "size" if output == "direct" => sizes()?,
                "size" => {}
                "build" => builds(output)?,
                "sim" => simulations(output)?,
                "verify" => verifications(output)?,
                _ => virtual_jig(output)?,
            }
        }
    }
    Ok(())
}
