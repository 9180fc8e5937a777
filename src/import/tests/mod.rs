//! Inputs here are built from timing figures. Each test reads the panel file that comes out.

mod device_tree;
mod dialects;
pub mod edid;
mod hostile;
mod link;
mod modeline;
mod paste;

use super::{Choices, Imported, import};
use crate::panel::{Panel, SyncPulse};

/// Each file of `tests/fixtures/imports`, and its row of `expected.csv`, which is model-labelled.
fn samples() -> Vec<(String, Vec<String>)> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/imports");
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    let table = read("expected.csv");
    let rows = table
        .lines()
        .skip(1)
        .map(|row| Vec::from_iter(row.split(',').map(String::from)));
    rows.map(|row| (read(&row[0]), row)).collect()
}

fn sample(name: &str) -> String {
    samples()
        .into_iter()
        .find(|(_, row)| row[0] == name)
        .unwrap()
        .0
}

#[track_caller]
fn panel(input: impl AsRef<[u8]>) -> Panel {
    imported(input, &Choices::default()).panel
}

#[track_caller]
fn imported(input: impl AsRef<[u8]>, choices: &Choices) -> Imported {
    match import(input.as_ref(), choices) {
        Ok(imported) => imported,
        Err(error) => panic!(
            "{error:#}, in:\n{}",
            String::from_utf8_lossy(input.as_ref())
        ),
    }
}

fn picked(input: impl AsRef<[u8]>, pick: &str) -> Panel {
    let choices = Choices {
        pick: Some(pick.to_owned()),
        ..Choices::default()
    };
    imported(input, &choices).panel
}

#[track_caller]
fn assert_refused(input: impl AsRef<[u8]>, cause: &str) {
    let error = import(input.as_ref(), &Choices::default()).expect_err(cause);
    let message = format!("{error:#}");
    assert!(message.contains(cause), "{cause:?} is not in: {message}");
}

fn assumes(panel: &Panel, words: &str) -> bool {
    let assumed = &panel.source.assumed;
    assumed.iter().any(|guess| guess.contains(words))
}

/// The typical link clock in MHz, line total and frame total.
fn typical(panel: &Panel) -> [f64; 3] {
    let timing = &panel.timing;
    [
        timing.link_clock_mhz,
        timing.line_total_clocks,
        timing.frame_total_lines,
    ]
    .map(|f| f.typ)
}

/// Front porch, length and whether it is active high, for HS and then VS.
fn pulses(panel: &Panel) -> [(u32, u32, bool); 2] {
    let syncs = panel.syncs.unwrap();
    let figures = |pulse: SyncPulse| (pulse.front_porch, pulse.length, pulse.active_high);
    [syncs.horizontal, syncs.vertical].map(figures)
}

/// `replace`, for a piece that must be there.
#[track_caller]
fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "{from:?} is not in the text");
    text.replace(from, to)
}
