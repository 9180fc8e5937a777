//! How the time to read a record file grows with its length: `cargo bench --bench records`.

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const COUNTS: [u32; 3] = [1_000, 10_000, 100_000];
const RUNS: usize = 3;
const PATTERNS: usize = 27;
const EXAMPLE: &str = include_str!("../tests/fixtures/inspections-format-1-defects.jsonl");

/// Whole inspections with two defects each. Notepad's "Unicode" is UTF-16 with CRLF.
fn write_records(path: &Path, count: u32, as_notepad: bool) -> Result<()> {
    let mut record: Value = serde_json::from_str(EXAMPLE)?;
    for key in ["planned", "checks"] {
        record[key] = json!(vec![&record[key][0]; PATTERNS]);
    }
    let mut file = BufWriter::new(File::create(path)?);
    if as_notepad {
        file.write_all(&[0xff, 0xfe])?;
    }
    for number in 0..count {
        record["serial"] = json!(format!("SN-{number}"));
        if as_notepad {
            let line = format!("{record}\r\n");
            let bytes: Vec<u8> = line.encode_utf16().flat_map(u16::to_le_bytes).collect();
            file.write_all(&bytes)?;
        } else {
            writeln!(file, "{record}")?;
        }
    }
    Ok(file.flush()?)
}

fn median_seconds(path: &Path, option: &str) -> Result<f64> {
    let mut times = Vec::new();
    for _ in 0..RUNS {
        let start = Instant::now();
        let output = Command::new(env!("CARGO_BIN_EXE_lvds-jig"))
            .args(["inspect", option, "--record"])
            .arg(path)
            .stdout(Stdio::null())
            .output()?;
        times.push(start.elapsed().as_secs_f64());
        let said = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success() && said.is_empty(), "{said}");
    }
    times.sort_by(f64::total_cmp);
    Ok(times[RUNS / 2])
}

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|word| word == "--bench") {
        return Ok(());
    }
    let file = tempfile::NamedTempFile::new()?;
    println!("Median of {RUNS} runs. The time for each record should not grow with the file.");
    for (encoding, options) in [
        ("UTF-8", &["--list", "--csv", "--report=SN-7"][..]),
        ("UTF-16", &["--list"]),
    ] {
        for count in COUNTS {
            write_records(file.path(), count, encoding == "UTF-16")?;
            let megabytes = file.as_file().metadata()?.len() as f64 / 1e6;
            for option in options {
                let seconds = median_seconds(file.path(), option)?;
                let each_us = seconds * 1e6 / f64::from(count);
                println!(
                    "{count:>7} records, {megabytes:>3.0} MB of {encoding:<7}{option:<14}\
                     {seconds:>6.2} s {each_us:>4.0} us each"
                );
            }
        }
    }
    Ok(())
}
