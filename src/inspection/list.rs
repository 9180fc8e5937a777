//! The record file as a table for the terminal.

use super::store;
use crate::text::{counted, printable, table};
use anyhow::Result;
use std::path::Path;

/// A longer cell is cut short in the list, or it would widen every row.
const MOST_CELL_CHARACTERS: usize = 300;

pub fn of_file(path: &Path, warn: impl FnMut(String)) -> Result<String> {
    let heads = ["Started", "Serial", "Panel", "Result", "Failed", "Notes"];
    let mut rows = Vec::new();
    store::read(path, warn, |record| {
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
        rows.push((
            record.started(),
            cells.map(|cell| match cell.char_indices().nth(MOST_CELL_CHARACTERS) {
                Some((end, _)) => printable(&cell[..end]) + "…",
                None => printable(cell),
            }),
        ));
    })?;
    // Joined files are in no order, and the last row must be the newest.
    rows.sort_by_key(|(started, _)| *started);
    let rows = rows.into_iter().map(|(_, cells)| cells);
    let rows = Vec::from_iter([heads.map(String::from)].into_iter().chain(rows));
    Ok(table(&rows) + "\n")
}
