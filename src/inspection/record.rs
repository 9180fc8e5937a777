//! Inspection records, one a line of a JSON Lines file. `docs/inspect.md` specifies them.
//!
//! Every later release must read these, so they share no type with the protocol. Keys are never
//! renamed, removed or given a new meaning, and a new key is optional.

use crate::remote::protocol::Status;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

pub const FORMAT: u64 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub struct Record {
    pub format: u64,
    pub serial: String,
    pub result: Verdict,
    /// Why an incomplete inspection ended.
    pub stopped: Option<Stopped>,
    pub operator: Option<String>,
    pub started_utc: String,
    pub ended_utc: String,
    pub tool_version: String,
    pub jig: Jig,
    /// The patterns to be shown. `checks` has those that were answered.
    pub planned: Vec<String>,
    pub checks: Vec<Check>,
    /// Whether the jig confirmed at the end that the panel was off.
    pub powered_off: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Pass,
    Fail,
    Incomplete,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Incomplete => "incomplete",
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Stopped {
    /// Text and not an enum, so that a cause added later does not make a record unreadable.
    pub cause: String,
    pub detail: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Check {
    pub pattern: String,
    pub passed: bool,
    pub note: String,
}

/// How the panel was driven.
#[derive(Debug, Serialize, Deserialize)]
pub struct Jig {
    pub panel: String,
    pub board: String,
    pub width: u32,
    pub height: u32,
    pub links: u32,
    pub link_clock_hz: u64,
    pub line_total_clocks: u32,
    pub frame_total_lines: u32,
    pub mapping: String,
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
            width: built.width.into(),
            height: built.height.into(),
            links: built.links.into(),
            link_clock_hz: built.link_clock_hz.into(),
            line_total_clocks: built.line_total_clocks.into(),
            frame_total_lines: built.frame_total_lines.into(),
            mapping: status.mapping.into(),
            swap: status.swap,
            brightness_percent: status.brightness_percent,
            colour: status.colour,
            flip: status.flip,
        }
    }
}

impl Record {
    fn parse(line: &[u8]) -> Result<Self> {
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        let value: serde_json::Value = serde_json::from_slice(line)
            .context("it is not JSON; keep the file in UTF-8, with one record a line")?;
        let format = value["format"].as_u64().context("it has no format")?;
        ensure!(
            format <= FORMAT,
            "it has format {format}; update lvds-jig to read it"
        );
        Ok(serde_json::from_value(value)?)
    }

    pub fn failed_patterns(&self) -> Vec<&str> {
        let failed = self.checks.iter().filter(|check| !check.passed);
        failed.map(|check| check.pattern.as_str()).collect()
    }

    pub fn append_to(&self, path: &Path) -> Result<()> {
        let mut line = serde_json::to_string(self)? + "\n";
        let mut file = open_to_append(path)?;
        // Benches may share a file. Where locks do not work, one appending write is still whole.
        let _ = file.lock();
        let metadata = file.metadata()?;
        if metadata.len() > 0 {
            let mut last = [0];
            file.seek(SeekFrom::End(-1))?;
            file.read_exact(&mut last)?;
            if last != *b"\n" {
                line.insert(0, '\n');
            }
        }
        file.write_all(line.as_bytes())?;
        if metadata.is_file() {
            file.sync_data()?;
        }
        Ok(())
    }
}

pub fn open_to_append(path: &Path) -> Result<File> {
    let file = File::options()
        .read(true)
        .append(true)
        .create(true)
        .open(path);
    file.with_context(|| format!("cannot write {}; choose another --record", path.display()))
}

/// Each line that is not blank. One bad line does not hide the others.
pub fn read_all(path: &Path) -> Result<Vec<Result<Record>>> {
    let unreadable = || {
        format!(
            "cannot read {}; name the record file with --record",
            path.display()
        )
    };
    let file = File::open(path).with_context(unreadable)?;
    ensure!(file.metadata()?.is_file(), unreadable());
    let mut records = Vec::new();
    for (number, line) in (1..).zip(BufReader::new(file).split(b'\n')) {
        let line = line.with_context(unreadable)?;
        if !line.trim_ascii().is_empty() {
            let place = || format!("line {number} of {} is left out", path.display());
            records.push(Record::parse(&line).with_context(place));
        }
    }
    Ok(records)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Never edit this file: it stands for the records that users already have.
    const FORMAT_1: &str = include_str!("../../tests/fixtures/inspections-format-1.jsonl");

    #[test]
    fn format_1_reads_back_whole() {
        assert_eq!(FORMAT_1.lines().count(), 3);
        for line in FORMAT_1.lines() {
            let record = Record::parse(line.as_bytes()).unwrap();
            assert_eq!(serde_json::to_string(&record).unwrap(), line);
        }
    }

    #[test]
    fn a_later_key_is_passed_over_and_a_later_format_is_named() {
        let line = FORMAT_1.lines().next().unwrap();
        let extended = line.replacen('{', r#"{"lux":300,"#, 1);
        assert_eq!(
            Record::parse(extended.as_bytes()).unwrap().result,
            Verdict::Pass
        );
        let later = line.replace(r#""format":1"#, r#""format":2"#);
        let error = Record::parse(later.as_bytes()).unwrap_err();
        assert!(error.to_string().contains("format 2; update"));
    }
}
