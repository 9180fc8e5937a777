//! The built-in panels, and the ways to find one.

use super::Panel;
use crate::suggest;
use anyhow::{Result, bail};
use std::sync::LazyLock;

/// Name and text of each file in `panels/`. Only these know their supply and pin-out.
pub const DATA_SHEET_PANELS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/panels.rs"));
/// The same for `panels/linux/`, whose figures are those of Linux's panel-simple.c.
const LINUX_PANELS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/panels_linux.rs"));

/// Linux's sizes are whole millimetres, and makers round theirs.
const DIAGONAL_SLACK_INCHES: f64 = 0.25;

pub struct BuiltIn {
    pub panel: Panel,
    pub from_data_sheet: bool,
    /// Which of its figures are only guesses.
    pub links_assumed: bool,
    pub sync_levels_assumed: bool,
    text: &'static str,
}

fn files() -> impl Iterator<Item = &'static (&'static str, &'static str)> {
    DATA_SHEET_PANELS.iter().chain(LINUX_PANELS)
}

/// Those from data sheets first, and then by name.
pub fn all() -> impl Iterator<Item = BuiltIn> {
    files().map(|(name, text)| {
        let panel = Panel::parse(text).expect("a test reads every built-in panel");
        // The file format has no keys for these, only sentences under `assumed`.
        let assumes = |words| panel.source.assumed.iter().any(|what| what.contains(words));
        BuiltIn {
            links_assumed: assumes("links = "),
            sync_levels_assumed: assumes("active low"),
            from_data_sheet: is_from_data_sheet(name),
            panel,
            text,
        }
    })
}

pub fn is_from_data_sheet(name: &str) -> bool {
    let mut names = DATA_SHEET_PANELS.iter();
    names.any(|(known, _)| known.eq_ignore_ascii_case(name.trim()))
}

/// Labels, drivers and device trees punctuate a model number each in their own way.
fn plain(name: &str) -> String {
    name.to_lowercase().replace(['-', '_', ',', ' ', '\t'], "")
}

/// The file of the panel with this name or `compatible`.
pub fn text_of(name: &str) -> Result<&'static str> {
    let wanted = plain(name);
    if let Some((_, text)) = files().find(|(known, _)| plain(known) == wanted) {
        return Ok(text);
    }
    let is_wanted = |compatible: &String| {
        let model = compatible.rsplit(',').next().unwrap_or_default();
        plain(compatible) == wanted || plain(model) == wanted
    };
    if let Some(found) = all().find(|known| known.panel.compatible.iter().any(is_wanted)) {
        return Ok(found.text);
    }
    bail!(
        "unknown panel {name:?}. {}`lvds-jig panels WORDS` searches the built-in ones, and \
         --panel also takes the path of a panel file",
        did_you_mean(name)
    )
}

pub fn with_compatible(compatible: &str) -> Option<&'static BuiltIn> {
    static ALL: LazyLock<Vec<BuiltIn>> = LazyLock::new(|| all().collect());
    let is_wanted = |known: &String| known.eq_ignore_ascii_case(compatible);
    ALL.iter()
        .find(|known| known.panel.compatible.iter().any(is_wanted))
}

/// A sentence and a space, or nothing where no name is near.
pub fn did_you_mean(name: &str) -> String {
    let model = name.rsplit(',').next().unwrap_or_default();
    let mut near = suggest::near(model, files().map(|(name, _)| *name));
    near.truncate(3);
    if near.is_empty() {
        return String::new();
    }
    format!("Did you mean {}? ", near.join(" or "))
}

/// The panels that match every word.
pub fn search(words: &str) -> Vec<BuiltIn> {
    let words = words.to_lowercase().replace('×', "x").replace(" x ", "x");
    let words = words.split_whitespace();
    let words = Vec::from_iter(words.filter(|word| !is_inch_mark(word)));
    let matches_all = |known: &BuiltIn| words.iter().all(|word| matches(&known.panel, word));
    all().filter(matches_all).collect()
}

fn is_inch_mark(text: &str) -> bool {
    ["\"", "”", "″", "in", "inch", "-inch", "inches"].contains(&text)
}

fn matches(panel: &Panel, word: &str) -> bool {
    let (width, height) = (panel.width, panel.height);
    let unit = word.trim_start_matches(|c: char| c.is_ascii_digit() || ".,".contains(c));
    let number = word[..word.len() - unit.len()].replace(',', ".");
    let inches = number.parse::<f64>().ok();
    // A short number is in half of all model numbers, so it can only mean the diagonal.
    let inches = inches.filter(|inches| *inches < 100.0 && !word.starts_with('0'));
    if let Some(inches) = inches.filter(|_| unit.is_empty() || is_inch_mark(unit)) {
        return panel.diagonal_inches.is_some_and(|diagonal| {
            (diagonal - inches).abs() <= DIAGONAL_SLACK_INCHES
                || [diagonal.floor(), diagonal.round()].contains(&inches)
        });
    }
    let sizes = [
        format!("{width}x{height}"),
        width.to_string(),
        height.to_string(),
    ];
    let mut names = [&panel.name]
        .into_iter()
        .chain(&panel.maker)
        .chain(&panel.compatible);
    sizes.iter().any(|size| size == word) || names.any(|name| plain(name).contains(&plain(word)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mode::{Mode, Timing};
    use crate::output::Output;
    use std::collections::HashMap;
    use strum::IntoEnumIterator;

    #[test]
    fn every_built_in_panel_plans_and_guesses_no_voltage_or_pin() {
        let mut names = HashMap::new();
        assert_eq!(LINUX_PANELS.len(), 67);
        for ((file_name, _), built_in) in files().zip(all()) {
            let panel = &built_in.panel;
            assert_eq!(panel.name, *file_name);
            for name in panel.compatible.iter().chain([&panel.name]) {
                assert_eq!(*names.entry(plain(name)).or_insert(file_name), file_name);
            }
            let known = [panel.supply.volts.is_some(), panel.connector.is_some()];
            assert_eq!(known, [built_in.from_data_sheet; 2], "{file_name}");
            assert_eq!(panel.compatible.is_empty(), built_in.from_data_sheet);
            assert!(panel.maker.is_some() && panel.diagonal_inches.is_some());
            assert!(
                (50.0..=85.0).contains(&panel.timing.typical_refresh_hz()),
                "{file_name}"
            );
            assert_eq!(panel.hasty_waits(Default::default()).next(), None);
            let plans = |output| Mode::solve_for(output, panel, Timing::Rated, None, None).is_ok();
            assert!(Output::iter().any(plans), "{file_name}");
        }
    }
}
