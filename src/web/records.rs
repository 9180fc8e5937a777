//! Past records, as the page lists them.

use crate::inspection::record::Record;
use crate::inspection::store;
use anyhow::Result;
use serde_json::{Value, json};
use std::collections::VecDeque;
use std::path::Path;

const MOST_ROWS: usize = 200;
const MOST_WARNINGS: usize = 5;

/// The newest records whose serial number, panel or operator holds the text.
pub fn latest(path: &Path, wanted: &str) -> Result<Value> {
    let wanted = wanted.trim().to_lowercase();
    let (mut rows, mut count, mut warnings) = (VecDeque::new(), 0, Vec::new());
    let warn = |warning| {
        if warnings.len() < MOST_WARNINGS {
            warnings.push(warning);
        }
    };
    let take = |record: Record| {
        let holds = |name: &String| name.to_lowercase().contains(&wanted);
        if holds(&record.serial) || holds(&record.jig.panel) || record.operator.iter().any(holds) {
            count += 1;
            rows.push_front(record);
            rows.truncate(MOST_ROWS);
        }
    };
    // The first inspection makes the file.
    if path.exists() {
        store::read(path, warn, take)?;
    }
    let rows: Vec<Value> = rows.iter().map(summary).collect();
    let file = path.display().to_string();
    Ok(json!({ "file": file, "count": count, "rows": rows, "warnings": warnings }))
}

pub fn summary(record: &Record) -> Value {
    json!({
        "started_utc": record.started_utc,
        "serial": record.serial,
        "panel": record.jig.panel,
        "virtual": record.jig.is_virtual,
        "test": record.test_name(),
        "operator": record.operator,
        "result": record.result,
        "stopped": record.stopped.as_ref().map(|stopped| &stopped.detail),
        "failed": record.failures(),
        "defects": record.defects.len(),
    })
}
