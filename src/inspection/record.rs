//! Records of inspections and measurements. `docs/reference/records.md` specifies them.
//!
//! Every later release must read these, so they share no type with the protocol. Keys are never
//! renamed, removed or given a new meaning, and a new key is optional. Most words are text and not
//! enums, so that one added later does not make a record unreadable.

use super::journal::Journal;
use super::visual::standard_patterns;
use crate::panel::Mapping;
use crate::protocol::{Status, output_name};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::fmt;
use std::ops::Not;
use std::sync::Arc;
use std::time::SystemTime;
use strum::IntoStaticStr;

pub const INSPECTION_FORMAT: u64 = 1;
/// Its own format, so that a release that knows only inspections cannot take it for one.
pub const MEASUREMENT_FORMAT: u64 = 2;

/// The names of a measurement's figures.
pub mod quantity {
    pub const LUMINANCE: &str = "centre-luminance";
    pub const CONTRAST: &str = "contrast";
    pub const VARIATION: &str = "white-variation";
    pub const CROSSTALK: &str = "crosstalk";
    pub const WHITE_CURRENT: &str = "white-current";
    pub const BLACK_CURRENT: &str = "black-current";
    pub const STRIPES_CURRENT: &str = "stripes-current";
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Record {
    pub format: u64,
    pub serial: String,
    pub result: Verdict,
    /// Why an incomplete test ended.
    pub stopped: Option<Stopped>,
    pub operator: Option<String>,
    pub started_utc: String,
    pub ended_utc: String,
    pub tool_version: String,
    pub jig: Jig,
    /// The patterns to be shown. `checks` has those that were answered.
    pub planned: Vec<String>,
    pub checks: Vec<Check>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub defects: Vec<Defect>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub measurement: Option<Measurement>,
    /// Whether the jig confirmed at the end that the panel was off.
    pub powered_off: bool,
    /// Where it is kept until `store::append` has saved it.
    #[serde(skip)]
    pub(super) journal: Option<Arc<Journal>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Verdict {
    Pass,
    Fail,
    Incomplete,
    /// Measured, with no limit to hold it to.
    Unjudged,
}

impl Verdict {
    pub fn of(passed: bool) -> Self {
        if passed { Self::Pass } else { Self::Fail }
    }

    pub fn name(self) -> &'static str {
        self.into()
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Stopped {
    pub cause: String,
    pub detail: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Check {
    pub pattern: String,
    pub passed: bool,
    pub note: String,
}

/// At a pixel, counted from 0 at the top left.
#[derive(Debug, Serialize, Deserialize)]
pub struct Defect {
    pub kind: String,
    pub x: u32,
    pub y: u32,
    pub pattern: String,
    pub note: String,
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, x, y, .. } = self;
        write!(f, "{kind} at ({x}, {y}) on {}", self.pattern)?;
        match self.note.as_str() {
            "" => Ok(()),
            note => write!(f, ": {note}"),
        }
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Measurement {
    /// From backlight on to the first reading.
    pub warm_up_s: Option<u64>,
    /// The panel was on before the measurement began, so its warm-up was longer than `warm_up_s`.
    pub was_lit: bool,
    pub sheet_warm_up_s: Option<u64>,
    pub readings: Vec<Reading>,
    pub figures: Vec<Figure>,
    /// What was assumed, and how the conditions differed from the data sheet's.
    pub remarks: Vec<String>,
}

impl Measurement {
    fn short_warm_up(&self) -> Option<String> {
        let minutes = self.warm_up_s? / 60;
        let at_least = if self.was_lit { "at least " } else { "" };
        match self.sheet_warm_up_s.map(|seconds| seconds / 60) {
            Some(asked) if minutes < asked => {
                Some(format!("warm-up {at_least}{minutes} of {asked} min"))
            }
            None if minutes == 0 && !self.was_lit => Some("no warm-up".into()),
            _ => None,
        }
    }

    /// The real warm-up beside the data sheet's, as a sentence.
    pub fn warm_up(&self) -> Option<String> {
        let seconds = self.warm_up_s?;
        let at_least = if self.was_lit { "at least " } else { "" };
        let asked = match self.sheet_warm_up_s {
            Some(asked) if seconds < asked => {
                format!(", short of the data sheet's {} min", asked / 60)
            }
            Some(asked) => format!("; the data sheet asks for {} min", asked / 60),
            None => String::new(),
        };
        Some(format!(
            "The warm-up was {at_least}{} min {} s{asked}.",
            seconds / 60,
            seconds % 60
        ))
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Reading {
    pub name: String,
    /// The pixel under the meter. A current has none.
    pub at: Option<[u32; 2]>,
    pub value: f64,
    pub unit: String,
}

/// A result beside its row of the data sheet.
#[derive(Debug, Serialize, Deserialize)]
pub struct Figure {
    pub name: String,
    pub value: f64,
    pub unit: String,
    pub min: Option<f64>,
    pub typ: Option<f64>,
    pub max: Option<f64>,
    /// None where there is no limit, or where it does not apply.
    pub passed: Option<bool>,
}

impl Figure {
    /// The name, the value, the data sheet's row and the verdict, for people.
    pub fn cells(&self) -> [String; 4] {
        let sheet = [
            ("at least", self.min),
            ("at most", self.max),
            ("typical", self.typ),
        ];
        let sheet = sheet.map(|(words, figure)| Some(format!("{words} {}", figure?)));
        let verdict = match self.passed {
            Some(passed) => Verdict::of(passed).name(),
            None if self.min.or(self.max).is_some() => "limit does not apply",
            None => "no limit",
        };
        let value = format!("{} {}", rounded(self.value), self.unit);
        [
            self.name.replace('-', " "),
            value.trim_end().into(),
            sheet.into_iter().flatten().collect::<Vec<_>>().join(", "),
            verdict.into(),
        ]
    }
}

/// To five significant digits, which is finer than any light meter.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.4e}").parse().unwrap_or(value)
}

/// How the panel was driven.
#[derive(Debug, Serialize, Deserialize)]
pub struct Jig {
    pub panel: String,
    pub board: String,
    #[serde(rename = "virtual", default, skip_serializing_if = "Not::not")]
    pub is_virtual: bool,
    /// Absent in the records of release 0.1.1 and before.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub output: Option<String>,
    pub width: u32,
    pub height: u32,
    pub links: u32,
    pub link_clock_hz: u64,
    pub line_total_clocks: u32,
    pub frame_total_lines: u32,
    pub mapping: String,
    /// Only where `mapping` had been changed from it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub built_mapping: Option<String>,
    pub swap: bool,
    pub brightness_percent: u8,
    pub colour: [u8; 3],
    pub flip: [u8; 2],
}

impl From<&Status> for Jig {
    fn from(status: &Status) -> Self {
        let built = &status.built_for;
        Self {
            panel: built.panel.clone(),
            board: built.board.clone(),
            is_virtual: built.is_virtual(),
            output: Some(output_name(built.output)),
            width: built.width.into(),
            height: built.height.into(),
            links: built.links.into(),
            link_clock_hz: built.link_clock_hz.into(),
            line_total_clocks: built.line_total_clocks.into(),
            frame_total_lines: built.frame_total_lines.into(),
            mapping: status.mapping.to_string(),
            built_mapping: (status.mapping != built.mapping).then(|| built.mapping.to_string()),
            swap: status.swap,
            brightness_percent: status.brightness_percent,
            colour: status.colour,
            flip: status.flip,
        }
    }
}

pub fn now_utc() -> String {
    humantime::format_rfc3339_seconds(SystemTime::now()).to_string()
}

impl Record {
    /// An inspection that starts now, and is incomplete until it is told otherwise.
    pub fn begin(serial: String, operator: Option<String>, jig: &Status) -> Self {
        Self {
            format: INSPECTION_FORMAT,
            serial,
            result: Verdict::Incomplete,
            stopped: None,
            operator,
            started_utc: now_utc(),
            ended_utc: String::new(),
            tool_version: env!("CARGO_PKG_VERSION").into(),
            jig: jig.into(),
            planned: Vec::new(),
            checks: Vec::new(),
            defects: Vec::new(),
            measurement: None,
            powered_off: false,
            journal: None,
        }
    }

    /// Writes it to its journal, as it should read if nothing more is ever heard of it.
    pub(super) fn keep(&self) {
        let Some(journal) = &self.journal else { return };
        let mut kept = json!(self);
        if self.ended_utc.is_empty() {
            let detail =
                "the program was killed, or the computer stopped, and the panel was left on";
            kept["stopped"] = json!({ "cause": "killed", "detail": detail });
            kept["ended_utc"] = now_utc().into();
        }
        // A disk that takes nothing is reported when the record is saved.
        let _ = journal.keep(&kept.to_string());
    }

    pub fn parse(line: &str) -> Result<Self> {
        // The way through a `Value` is several times slower, but it can say what is wrong.
        let direct = serde_json::from_str::<Self>(line).ok();
        if let Some(record) = direct.filter(|record| record.format <= MEASUREMENT_FORMAT) {
            return Ok(record);
        }
        let value: serde_json::Value = serde_json::from_str(line)
            .context("it is not JSON; keep each record whole, on a line of its own")?;
        let format = value["format"].as_u64().context("it has no format")?;
        ensure!(
            format <= MEASUREMENT_FORMAT,
            "it has format {format}; update lvds-jig to read it"
        );
        Ok(serde_json::from_value(value)?)
    }

    /// What "newest" goes by, since files get joined. `None`, the oldest, if it cannot be read.
    pub fn started(&self) -> Option<SystemTime> {
        let parse = |text: &str| humantime::parse_rfc3339_weak(text).ok();
        // A spreadsheet or a script may have written it with an offset, such as +02:00.
        let with_offset = || {
            let (local, offset) = self
                .started_utc
                .split_at_checked(self.started_utc.len().checked_sub(6)?)?;
            let (sign, hours_and_minutes) = offset.split_at_checked(1)?;
            let ahead = parse(&format!("1970-01-01T{hours_and_minutes}:00"))?
                .duration_since(SystemTime::UNIX_EPOCH)
                .ok()?;
            match sign {
                "+" => parse(local)?.checked_sub(ahead),
                "-" => parse(local)?.checked_add(ahead),
                _ => None,
            }
        };
        with_offset().or_else(|| parse(&self.started_utc))
    }

    pub fn test_name(&self) -> &'static str {
        match self.measurement {
            Some(_) => "measurement",
            None => "inspection",
        }
    }

    pub fn result_in_words(&self) -> String {
        let jig = if self.jig.is_virtual {
            " on a virtual jig"
        } else {
            ""
        };
        format!("{}{jig}", self.result.name())
    }

    /// The ways in which it was less than the whole test, so that its pass is not taken for one.
    pub fn caveats(&self) -> Vec<String> {
        let shortfall = match &self.measurement {
            Some(measurement) => measurement.short_warm_up(),
            None => {
                let standard =
                    standard_patterns(self.jig.mapping.parse().unwrap_or(Mapping::Vesa24));
                let is_planned = |name: &str| self.planned.iter().any(|planned| planned == name);
                let count = standard
                    .iter()
                    .filter(|pattern| is_planned(pattern.name))
                    .count();
                (count < standard.len())
                    .then(|| format!("only {count} of {} patterns", standard.len()))
            }
        };
        let swap = self.jig.swap.then(|| "links swapped".into());
        let mapping = self
            .jig
            .built_mapping
            .as_ref()
            .map(|built| format!("{} for {built}", self.jig.mapping));
        [shortfall, mapping, swap].into_iter().flatten().collect()
    }

    pub fn figures(&self) -> &[Figure] {
        self.measurement.as_ref().map_or(&[], |m| &m.figures)
    }

    /// The name of each pattern or figure that was judged, and whether it passed.
    pub fn judgements(&self) -> impl Iterator<Item = (&str, bool)> {
        let checks = self.checks.iter().map(|c| (c.pattern.as_str(), c.passed));
        let figures = self.figures().iter();
        checks.chain(figures.filter_map(|f| Some((f.name.as_str(), f.passed?))))
    }

    pub fn failures(&self) -> Vec<&str> {
        let failed = self.judgements().filter(|(_, passed)| !passed);
        failed.map(|(name, _)| name).collect()
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// Never edit these files: they stand for the records that users already have.
    pub const FORMAT_1: &str = include_str!("../../tests/fixtures/inspections-format-1.jsonl");
    const DEFECTS: &str = include_str!("../../tests/fixtures/inspections-format-1-defects.jsonl");
    pub const FORMAT_2: &str = include_str!("../../tests/fixtures/inspections-format-2.jsonl");

    #[test]
    fn every_format_reads_back_whole() {
        for (file, count) in [(FORMAT_1, 3), (DEFECTS, 1), (FORMAT_2, 2)] {
            assert_eq!(file.lines().count(), count);
            for line in file.lines() {
                let record = Record::parse(line).unwrap();
                assert_eq!(serde_json::to_string(&record).unwrap(), line);
            }
        }
    }

    #[test]
    fn a_later_key_is_passed_over_and_a_later_format_is_named() {
        let line = FORMAT_1.lines().next().unwrap();
        let extended = line.replacen('{', r#"{"lux":300,"#, 1);
        assert_eq!(Record::parse(&extended).unwrap().result, Verdict::Pass);
        let later = line.replace(r#""format":1"#, r#""format":3"#);
        let error = Record::parse(&later).unwrap_err();
        assert!(error.to_string().contains("format 3; update"));
    }
}
