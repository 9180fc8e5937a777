//! From Verilog to a bitstream that is known to meet timing, or to none.

pub mod boards;
pub mod core_file;
pub mod design;
pub mod pin_file;
pub mod routing;
pub mod user_design;

use crate::mode::Summary;
use crate::patterns::PatternId;
use crate::text;
use anyhow::Result;
use crc::{CRC_64_XZ, Crc};
use design::Design;
use lvds_jig_bsp::cache::Origin;
use lvds_jig_bsp::timing::Analysis;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::Path;

pub const BITSTREAM: &str = "jig.bin";
pub const REPORT: &str = "report.json";

/// What `report.json` holds. Scripts rely on these keys.
#[derive(Serialize)]
pub struct Report<'a> {
    pub mode: Summary<'a>,
    pub board: &'a str,
    /// Absent for a user's design.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub auto_start: Option<bool>,
    pub seed: u32,
    pub routed: Origin,
    pub timing_met: bool,
    /// Whether the placement would serve any panel. Absent for a user's design.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub top_speed_met: Option<bool>,
    #[serde(flatten)]
    pub analysis: &'a Analysis,
    pub tools: BTreeMap<&'static str, String>,
    /// Absent when there is no bitstream.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checksums: Option<Checksums>,
}

/// They tell a stale or damaged bitstream from a current one.
#[derive(Serialize, Deserialize, PartialEq)]
pub struct Checksums {
    sources: String,
    bitstream: String,
}

impl Checksums {
    pub fn of(verilog: &str, pcf: &str, bitstream: &[u8]) -> Self {
        let sum = |bytes: &[u8]| format!("{:016x}", Crc::<u64>::new(&CRC_64_XZ).checksum(bytes));
        Self {
            sources: sum([verilog, pcf].concat().as_bytes()),
            bitstream: sum(bitstream),
        }
    }
}

fn stored_report(folder: &Path) -> Option<Value> {
    serde_json::from_str(&text::read_file(&folder.join(REPORT)).ok()?).ok()
}

/// The value at a JSON pointer of the report in this folder.
pub fn reported(folder: &Path, pointer: &str) -> Option<Value> {
    stored_report(folder)?.pointer(pointer).cloned()
}

/// Why the folder's bitstream will not do. `None` if it was built, and met timing, from just
/// this design.
pub fn why_stale(folder: &Path, design: &Design) -> Result<Option<String>> {
    let routable = design.routable_verilog()?;
    let (verilog, pcf) = (design.verilog_from(&routable)?, design.pcf());
    let Ok(bitstream) = text::read_file_bytes(&folder.join(BITSTREAM)) else {
        return Ok(Some("is missing".into()));
    };
    let report = stored_report(folder).unwrap_or_default();
    let Ok(stored) = Checksums::deserialize(&report["checksums"]) else {
        return Ok(Some(format!("has no {REPORT} that vouches for it")));
    };
    let wanted = Checksums::of(&verilog, &pcf, &bitstream);
    if stored == wanted {
        return Ok(None);
    }
    if stored.bitstream != wanted.bitstream {
        return Ok(Some("has changed since it was built".into()));
    }
    let is_built = |other: &Design| {
        let verilog = other.verilog_from(&routable);
        verilog.is_ok_and(|verilog| Checksums::of(&verilog, &pcf, &bitstream) == stored)
    };
    let options = other_mode(&report, design)?.or_else(|| other_start(design, is_built));
    Ok(Some(match options {
        Some(options) => format!("was built {options}"),
        None => "was built from other sources: other --pins, an edited panel file, another \
                 release, or `build --design` (flash that with --bitstream)"
            .into(),
    }))
}

fn other_mode(report: &Value, design: &Design) -> Result<Option<String>> {
    let mode = serde_json::to_value(design.mode.summary())?;
    let board = Value::from(design.board.name.as_str());
    let names = [
        ("--panel", &report["mode"]["panel"], &mode["panel"]),
        ("--board", &report["board"], &board),
        ("--output", &report["mode"]["output"], &mode["output"]),
        ("--mapping", &report["mode"]["mapping"], &mode["mapping"]),
    ];
    for (option, built, wanted) in names {
        if built.is_string() && built != wanted {
            return Ok(Some(format!("with {option} {built}, not {wanted}")));
        }
    }
    let timing = |mode: &Value| {
        Some(format!(
            "{:.3} MHz and {:.2} Hz",
            mode["link_clock_hz"].as_f64()? / 1e6,
            mode["refresh_hz"].as_f64()?
        ))
    };
    let timings = timing(&report["mode"]).zip(timing(&mode));
    Ok(timings
        .filter(|(built, wanted)| built != wanted)
        .map(|(built, wanted)| {
            format!("with another --timing or --refresh: {built}, not {wanted}")
        }))
}

/// The report does not name these options, but only the right ones give its checksum.
fn other_start(design: &Design, is_built: impl Fn(&Design) -> bool) -> Option<String> {
    let wanted = &design.options;
    let mut other = design.clone();
    for pattern in PatternId::all() {
        for auto_start in [false, true] {
            (other.options.pattern, other.options.auto_start) = (pattern, auto_start);
            if !is_built(&other) {
                continue;
            }
            let mut differences = Vec::new();
            if pattern != wanted.pattern {
                let (built, wanted) = (pattern, wanted.pattern);
                differences.push(format!("with --pattern {built}, not {wanted}"));
            }
            if auto_start != wanted.auto_start {
                let word = if auto_start { "with" } else { "without" };
                differences.push(format!("{word} --auto-start"));
            }
            return Some(differences.join(", and "));
        }
    }
    None
}
