//! Records as CSV, one row each, that a spreadsheet opens without running anything.

use super::record::{Record, quantity};
use super::store;
use crate::text::is_unprintable;
use anyhow::Result;
use std::path::Path;

/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_MARKS: &str = "=+-@＝＋－＠";
/// Where a spreadsheet that is set to another separator would start a new cell.
const SEPARATORS: &str = ",;\t\r\n";

type Column = (&'static str, fn(&Record) -> String);

const COLUMNS: &[Column] = &[
    ("serial", |r| r.serial.clone()),
    ("panel", |r| r.jig.panel.clone()),
    ("test", |r| r.test_name().into()),
    ("result", |r| r.result.name().into()),
    ("virtual", |r| r.jig.is_virtual.to_string()),
    ("operator", |r| r.operator.clone().unwrap_or_default()),
    ("started_utc", |r| r.started_utc.clone()),
    ("ended_utc", |r| r.ended_utc.clone()),
    ("stopped", |r| {
        r.stopped.iter().map(|stop| &*stop.cause).collect()
    }),
    ("failed", |r| r.failures().join(", ")),
    ("notes", |r| {
        let noted = r.checks.iter().filter(|check| !check.note.is_empty());
        let notes = noted.map(|check| format!("{}: {}", check.pattern, check.note));
        let remarks = r.measurement.iter().flat_map(|m| m.remarks.clone());
        notes.chain(remarks).collect::<Vec<_>>().join(" | ")
    }),
    ("defect_count", |r| r.defects.len().to_string()),
    ("defects", |r| {
        let defects = r.defects.iter().map(ToString::to_string);
        defects.collect::<Vec<_>>().join(" | ")
    }),
    ("warm_up_s", |r| {
        let seconds = r.measurement.as_ref().and_then(|m| m.warm_up_s);
        seconds.map_or_else(String::new, |seconds| seconds.to_string())
    }),
    ("centre_luminance_nits", |r| figure(r, quantity::LUMINANCE)),
    ("contrast", |r| figure(r, quantity::CONTRAST)),
    ("white_variation", |r| figure(r, quantity::VARIATION)),
    ("crosstalk_percent", |r| figure(r, quantity::CROSSTALK)),
    ("white_amps", |r| figure(r, quantity::WHITE_CURRENT)),
    ("black_amps", |r| figure(r, quantity::BLACK_CURRENT)),
    ("stripes_amps", |r| figure(r, quantity::STRIPES_CURRENT)),
    ("output", |r| r.jig.output.clone().unwrap_or_default()),
    ("caveats", |r| r.caveats().join(", ")),
];

fn figure(record: &Record, name: &str) -> String {
    let found = record.figures().iter().find(|figure| figure.name == name);
    found.map_or_else(String::new, |figure| figure.value.to_string())
}

/// With a byte-order mark, without which Excel reads UTF-8 as a code page.
pub fn heading() -> String {
    let names: Vec<&str> = COLUMNS.iter().map(|(name, _)| *name).collect();
    format!("\u{feff}{}\r\n", names.join(","))
}

pub fn of_file(path: &Path, warn: impl FnMut(String)) -> Result<String> {
    let rows = store::rows_by_start(path, warn, |record| {
        let cells = COLUMNS.iter().map(|(_, read)| cell(&read(record)));
        cells.collect::<Vec<_>>().join(",")
            + "
"
    })?;
    Ok(heading() + &rows.concat())
}

/// Quoted, with an apostrophe before whatever could start a formula.
fn cell(text: &str) -> String {
    let mut cell = String::from('"');
    let mut may_start_cell = true;
    for c in text.chars() {
        if may_start_cell && FORMULA_MARKS.contains(c) {
            cell.push('\'');
        }
        let is_skipped = c.is_whitespace() || c.is_control() || c == '"';
        may_start_cell = SEPARATORS.contains(c) || (may_start_cell && is_skipped);
        match c {
            '"' => cell.push_str("\"\""),
            // One record stays one line, and a terminal gets nothing to obey.
            '\t' | '\r' | '\n' => cell.push(' '),
            _ if is_unprintable(c) => cell.push('\u{fffd}'),
            _ => cell.push(c),
        }
    }
    cell + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_text_becomes_a_formula_under_any_separator() {
        for (text, written) in [
            ("V260B1-L07", r#""V260B1-L07""#),
            ("=1+1", r#""'=1+1""#),
            ("\t -2", r#""  '-2""#),
            ("＠SUM(A1)", r#""'＠SUM(A1)""#),
            ("a;+b,\"=c\"", r#""a;'+b,""'=c""""#),
            ("two\r\n=lines", r#""two  '=lines""#),
        ] {
            assert_eq!(cell(text), written);
        }
    }
}
