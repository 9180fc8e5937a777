//! What the page can ask for.

use crate::client::Setting;
use crate::patterns::PatternId;
use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

const ON_THE_PANEL: &str = "a whole number of pixels that fits the panel";
/// The numbers that people type: where each is, its name, the most that its type holds, and a remedy.
#[rustfmt::skip]
const TYPED_NUMBERS: [(&str, &str, u16, &str); 7] = [
    ("/to/window/x", "the window's x", u16::MAX, ON_THE_PANEL),
    ("/to/window/y", "the window's y", u16::MAX, ON_THE_PANEL),
    ("/to/window/width", "the window's width", u16::MAX, ON_THE_PANEL),
    ("/to/window/height", "the window's height", u16::MAX, ON_THE_PANEL),
    ("/at/0", "the crosshair's x", u16::MAX, ON_THE_PANEL),
    ("/at/1", "the crosshair's y", u16::MAX, ON_THE_PANEL),
    ("/to/brightness", "the brightness", u8::MAX as u16, "a whole per cent, up to 100"),
];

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
        /// How long the last verdict can be taken back, before the record is saved.
        #[serde(default)]
        review_s: u16,
    },
    /// `inspection` and `step` are what the page showed when the key was pressed, so that it never
    /// lands on another panel or pattern.
    Inspect {
        /// None means the one under way when the request comes.
        inspection: Option<InspectionNumber>,
        step: usize,
        with: Entry,
    },
    SaveAgain {
        inspection: InspectionNumber,
    },
    /// Takes away the banner of a record that was not saved, and keeps the record.
    Dismiss {
        inspection: InspectionNumber,
    },
}

/// Counts the inspections since the server started, from 1.
pub type InspectionNumber = u64;

impl Action {
    pub fn parse(json: &[u8]) -> Result<Self> {
        let value: Value = serde_json::from_slice(json).context("this is no action")?;
        for (place, name, most, remedy) in TYPED_NUMBERS {
            if let Some(given) = value.pointer(place) {
                let fits = given.as_u64().is_some_and(|given| given <= u64::from(most));
                ensure!(fits, "{name} cannot be {given}; give {remedy}");
            }
        }
        serde_json::from_value(value).context("this is no action")
    }

    /// Power off waits for a jig that has stalled. Anything else would happen when nobody expects it.
    pub fn needs_a_prompt_jig(&self) -> bool {
        !matches!(
            self,
            Self::PowerOff | Self::SaveAgain { .. } | Self::Dismiss { .. }
        )
    }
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
    /// Cuts the review short.
    Finish,
}
