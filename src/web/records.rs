//! Past records, as the page lists them.

use super::unsaved::Unsaved;
use crate::inspection::record::Record;
use crate::inspection::{csv, store};
use anyhow::Result;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::Path;
use std::time::SystemTime;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const MOST_ROWS: usize = 200;
const MOST_WARNINGS: usize = 5;
/// Letters that Unicode does not split into a plain one and an accent.
#[rustfmt::skip]
const PLAIN_SPELLINGS: [(char, &str); 8] = [
    ('ß', "ss"), ('æ', "ae"), ('œ', "oe"), ('ø', "o"), ('ł', "l"), ('đ', "d"), ('ı', "i"), ('ς', "σ"),
];

/// How well a record fits a search, the worst first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Part,
    WholeName,
    WholeSerial,
}

/// The best fitting and newest records so far. Of two that started together, the later line is the newer.
struct Search {
    wanted: String,
    count: usize,
    best: BTreeMap<(Fit, Option<SystemTime>, usize), Row>,
}

enum Row {
    Saved(Box<Record>),
    Unsaved(Unsaved),
}

impl Row {
    fn record(&self) -> &Record {
        match self {
            Self::Saved(record) => record,
            Self::Unsaved(unsaved) => &unsaved.record,
        }
    }

    fn describe(&self) -> Value {
        let mut row = summary(self.record());
        if let Self::Unsaved(unsaved) = self {
            row["unsaved_inspection"] = unsaved.inspection.into();
        }
        row
    }
}

impl Search {
    fn fit(&self, record: &Record) -> Option<Fit> {
        if self.wanted.is_empty() {
            return Some(Fit::Part);
        }
        let fit = |name: &String, whole| match folded(name) {
            name if name == self.wanted => Some(whole),
            name => name.contains(&self.wanted).then_some(Fit::Part),
        };
        let names = record.operator.iter().chain([&record.jig.panel]);
        let by_name = names.filter_map(|name| fit(name, Fit::WholeName)).max();
        fit(&record.serial, Fit::WholeSerial).max(by_name)
    }

    fn offer(&mut self, row: Row) {
        let Some(fit) = self.fit(row.record()) else {
            return;
        };
        self.count += 1;
        self.best
            .insert((fit, row.record().started(), self.count), row);
        if self.best.len() > MOST_ROWS {
            self.best.pop_first();
        }
    }
}

/// Without its case and its accents.
fn folded(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let letters = text.nfkd().flat_map(char::to_lowercase);
    let bare = letters
        .filter(|letter| !is_combining_mark(*letter))
        .collect();
    let respell = |text: String, (letter, plain): &(char, &str)| text.replace(*letter, plain);
    PLAIN_SPELLINGS.iter().fold(bare, respell)
}

/// The records whose serial number, panel or operator holds the text: exact matches, and then the newest.
pub fn latest(path: &Path, unsaved: &[Unsaved], wanted: &str) -> Result<Value> {
    // First, so that a record which is added meanwhile changes it.
    let stamp = stamp(path);
    let mut search = Search {
        wanted: folded(wanted.trim()),
        count: 0,
        best: BTreeMap::new(),
    };
    let mut warnings = Vec::new();
    let warn = |warning| {
        if warnings.len() < MOST_WARNINGS {
            warnings.push(warning);
        }
    };
    // The first inspection makes the file.
    if path.exists() {
        match store::read(path, warn, |record| search.offer(Row::Saved(record.into()))) {
            Err(error) if !unsaved.is_empty() => warnings.push(format!("{error:#}")),
            read => read?,
        }
    }
    for unsaved in unsaved {
        search.offer(Row::Unsaved(unsaved.clone()));
    }
    Ok(json!({
        "file": path.display().to_string(),
        "stamp": stamp,
        "count": search.count,
        "rows": Vec::from_iter(search.best.values().rev().map(Row::describe)),
        "warnings": warnings,
    }))
}

/// Changes whenever the file does, as when another bench adds to it.
pub fn stamp(path: &Path) -> Value {
    let seen = path
        .metadata()
        .map(|file| (file.len(), file.modified().ok()));
    format!("{:?}", seen.ok()).into()
}

pub fn csv(path: &Path) -> Result<String> {
    match path.exists() {
        true => csv::of_file(path, drop),
        false => Ok(csv::heading()),
    }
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
        "caveats": record.caveats(),
        "defects": record.defects.len(),
    })
}
