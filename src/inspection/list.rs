//! The record file as a table for the terminal.

use super::store;
use crate::text::{counted, printable, table};
use anyhow::Result;
use std::path::Path;

/// A longer cell is cut short in the list, or it would widen every row.
const MOST_CELL_CHARACTERS: usize = 300;

pub fn of_file(path: &Path, warn: impl FnMut(String)) -> Result<String> {
    let heads = ["Started", "Serial", "Panel", "Result", "Failed", "Notes"];
    let mut rows = store::rows_by_start(path, warn, |record| {
        let notes = [
            record.jig.is_virtual.then(|| "virtual jig".to_owned()),
            record.measurement.as_ref().map(|_| "measurement".into()),
            (!record.defects.is_empty()).then(|| counted(record.defects.len(), "defect")),
        ];
        let cells = [
            &record.started_utc,
            &record.serial,
            &record.jig.panel,
            record.result.name(),
            &record.failures().join(", "),
            &notes
                .into_iter()
                .flatten()
                .chain(record.caveats())
                .collect::<Vec<_>>()
                .join(", "),
        ];
        cells.map(|cell| match cell.char_indices().nth(MOST_CELL_CHARACTERS) {
            Some((end, _)) => printable(&cell[..end]) + "…",
            None => printable(cell),
        })
    })?;
    rows.insert(0, heads.map(String::from));
    Ok(table(&rows) + "\n")
}
