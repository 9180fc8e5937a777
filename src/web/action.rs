//! What the page can ask for.

use crate::client::Setting;
use crate::patterns::PatternId;
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "kebab-case")]
pub enum Action {
    PowerOn,
    PowerOff,
    ClearFault,
    Cursor {
        at: Option<[u16; 2]>,
    },
    /// Refused during an inspection, whose record says how the jig was set.
    Set {
        to: Setting,
    },
    Begin {
        serial: String,
        #[serde(default)]
        operator: String,
        /// None means the standard ones.
        #[serde(default)]
        patterns: Vec<PatternId>,
    },
    /// `step` is the number of verdicts that the page has seen, so that a key pressed on a page that
    /// is behind never lands on another pattern.
    Inspect {
        step: usize,
        with: Entry,
    },
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Entry {
    Verdict {
        passed: bool,
        #[serde(default)]
        note: String,
    },
    Defect {
        kind: String,
        at: [u32; 2],
        #[serde(default)]
        note: String,
    },
    WithdrawVerdict,
    WithdrawDefect,
}
