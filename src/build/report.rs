//! `report.json`: what a bitstream was built from, and whether it still is that bitstream.

use super::design::Design;
use super::{BITSTREAM, REPORT};
use crate::mode::Summary;
use crate::patterns::PatternId;
use crate::text;
use anyhow::Result;
use crc::{CRC_64_XZ, Crc};
use lvds_jig_bsp::cache::Origin;
use lvds_jig_bsp::timing::Analysis;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;

/// Scripts rely on these keys. A report of an earlier release lacks some.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct BuildReport {
    pub mode: Summary,
    pub board: Option<String>,
    /// These two are absent for a user's design.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub auto_start: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pattern: Option<PatternId>,
    #[serde(flatten, skip_deserializing)]
    pub routing: Option<Routing>,
    /// Absent when there is no bitstream.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checksums: Option<Checksums>,
}

#[derive(Serialize)]
pub struct Routing {
    pub seed: u32,
    pub routed: Origin,
    pub timing_met: bool,
    /// Whether the placement would serve any panel. Absent for a user's design.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub top_speed_met: Option<bool>,
    #[serde(flatten)]
    pub analysis: Analysis,
    pub tools: BTreeMap<&'static str, String>,
}

/// They tell a stale or damaged bitstream from a current one.
#[derive(Serialize, Deserialize, PartialEq)]
pub struct Checksums {
    sources: String,
    bitstream: String,
}

impl Checksums {
    pub fn of(verilog: &str, pcf: &str, bitstream: &[u8]) -> Self {
        Self {
            sources: sum([verilog, pcf].concat().as_bytes()),
            bitstream: sum(bitstream),
        }
    }
}

fn sum(bytes: &[u8]) -> String {
    format!("{:016x}", Crc::<u64>::new(&CRC_64_XZ).checksum(bytes))
}

impl BuildReport {
    /// Only a build that met timing leaves checksums.
    pub fn vouches_for(&self, bitstream: &[u8]) -> bool {
        self.checksums
            .as_ref()
            .is_some_and(|sums| sums.bitstream == sum(bitstream))
    }

    pub fn stored_in(folder: &Path) -> Option<Self> {
        serde_json::from_str(&text::read_file(&folder.join(REPORT)).ok()?).ok()
    }

    /// The options in which it differs from this design, as far as it names them.
    fn other_options(&self, design: &Design) -> Option<String> {
        fn other<T: PartialEq + Display>(
            option: &str,
            built: Option<T>,
            wanted: T,
        ) -> Option<String> {
            let [built, wanted] =
                [built.filter(|built| *built != wanted)?, wanted].map(|name| name.to_string());
            Some(format!("with {option} {built:?}, not {wanted:?}"))
        }
        let (built, mode, options) = (&self.mode, &design.mode, &design.options);
        let [was, wanted] = [built, &mode.summary()].map(|mode| {
            format!(
                "{:.3} MHz and {:.2} Hz",
                mode.link_clock_hz / 1e6,
                mode.refresh_hz
            )
        });
        let timing = (built.refresh_hz > 0.0 && was != wanted)
            .then(|| format!("with another --timing or --refresh: {was}, not {wanted}"));
        let pattern = self.pattern.filter(|built| *built != options.pattern);
        let auto_start = self.auto_start.filter(|built| *built != options.auto_start);
        let start = [
            pattern.map(|built| format!("with --pattern {built}, not {}", options.pattern)),
            auto_start.map(|had| format!("{} --auto-start", if had { "with" } else { "without" })),
        ];
        let start = start
            .into_iter()
            .flatten()
            .reduce(|first, second| first + ", and " + &second);
        other("--panel", built.panel.as_deref(), mode.panel.name())
            .or(other("--board", self.board.as_ref(), &design.board.name))
            .or(other("--output", built.output, mode.output))
            .or(other("--mapping", built.mapping, mode.mapping))
            .or(timing)
            .or(start)
    }
}

/// Why the folder's bitstream will not do. `None` if it was built, and met timing, from just
/// this design.
pub fn why_stale(folder: &Path, design: &Design) -> Result<Option<String>> {
    let (verilog, pcf) = (design.verilog()?, design.pcf());
    let Ok(bitstream) = text::read_file_bytes(&folder.join(BITSTREAM)) else {
        return Ok(Some("is missing".into()));
    };
    let report = BuildReport::stored_in(folder).unwrap_or_default();
    let wanted = Checksums::of(&verilog, &pcf, &bitstream);
    Ok(Some(
        match (&report.checksums, report.other_options(design)) {
            (None, _) => format!("has no {REPORT} that vouches for it"),
            (Some(stored), _) if *stored == wanted => return Ok(None),
            (Some(stored), _) if stored.bitstream != wanted.bitstream => {
                "has changed since it was built".into()
            }
            (_, Some(options)) => format!("was built {options}"),
            (_, None) => {
                "was built from other sources: other --pins, an edited panel file, another \
                      release, or `build --design` (flash that with --bitstream)"
                    .into()
            }
        },
    ))
}
