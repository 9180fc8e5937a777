//! The kinds of defect that an operator can mark.

use anyhow::{Result, anyhow};
use serde::Serialize;

#[derive(Serialize)]
pub struct Kind {
    /// As records hold it.
    pub name: &'static str,
    pub title: &'static str,
}

const fn kind(name: &'static str, title: &'static str) -> Kind {
    Kind { name, title }
}

/// The bench page gives these the keys from 1 up, so new ones go at the end.
pub const KINDS: &[Kind] = &[
    kind("bright-dot", "Bright dot"),
    kind("dark-dot", "Dark dot"),
    kind("row", "Row"),
    kind("column", "Column"),
    kind("blotch", "Blotch"),
    kind("dust", "Dust"),
    kind("scratch", "Scratch"),
    kind("other", "Other"),
];

pub fn named(name: &str) -> Result<&'static Kind> {
    let found = KINDS
        .iter()
        .find(|kind| kind.name.eq_ignore_ascii_case(name));
    found.ok_or_else(|| {
        let names: Vec<&str> = KINDS.iter().map(|kind| kind.name).collect();
        anyhow!("{name:?} is no kind of defect; give {}", names.join(", "))
    })
}
