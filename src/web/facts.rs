//! What the page shows that never changes.

use crate::build::{boards, pin_file};
use crate::inspection::{defect, doubt};
use crate::mode::{Mode, Timing};
use crate::panel::{Mapping, Panel};
use crate::patterns::PatternId;
use crate::protocol::{Identity, Status, output_name};
use crate::wiring::{Wiring, svg};
use anyhow::{Context, Result};
use serde_json::{Value, json};

pub struct Facts {
    pub json: Value,
    pub drawing: Option<String>,
}

impl Facts {
    /// `pins` is the text of the user's pin file.
    pub fn new(status: &Status, panel: Option<&Panel>, pins: Option<&str>) -> Self {
        let built = &status.built_for;
        let drawn = panel
            .context("no built-in panel has this jig's name and figures; start `lvds-jig bench` with its file as --panel")
            .and_then(|panel| draw(built, panel, pins));
        let wiring_note = match &drawn {
            Ok(_) if pins.is_some() => "Drawn for your pin file.".into(),
            Ok(_) => "Drawn for the board's own pins. For a pin file of yours, give --pins.".into(),
            Err(error) => format!("There is no drawing: {error:#}."),
        };
        let patterns: Vec<PatternId> = match status.protocol {
            1 => PatternId::standard().collect(),
            _ => PatternId::all_for(built.mapping).collect(),
        };
        let patterns = patterns
            .iter()
            .map(|p| json!({ "name": p.name, "reveals": p.reveals }));
        let megahertz = f64::from(built.link_clock_hz) / 1e6;
        let json = json!({
            "width": built.width,
            "height": built.height,
            "is_virtual": built.is_virtual(),
            "board": format!("{}, {} output", built.board, output_name(built.output)),
            "mode": format!("{megahertz:.2} MHz, {:.1} Hz", built.refresh_hz()),
            "supply_volts": built.supply_volts.or(panel.and_then(|panel| Some(panel.supply.volts?.typ))),
            "is_supply_certain": doubt(built).is_none(),
            "mappings": mappings(built),
            "patterns": patterns.collect::<Vec<_>>(),
            "defect_kinds": defect::KINDS,
            "has_drawing": drawn.is_ok(),
            "wiring_note": wiring_note,
        });
        Self {
            json,
            drawing: drawn.ok(),
        }
    }
}

fn mappings(built: &Identity) -> Vec<Mapping> {
    let usable = Mapping::ALL.iter().copied();
    let usable = usable.filter(|mapping| mapping.has_ten_bits() == built.mapping.has_ten_bits());
    usable.collect()
}

fn draw(built: &Identity, panel: &Panel, pins: Option<&str>) -> Result<String> {
    let mode = mode_of(built, panel)?;
    let board = boards::named(match built.is_virtual() {
        true => super::VIRTUAL_JIGS_BOARD,
        false => &built.board,
    })?;
    let own_pins = pins.map(|text| pin_file::parse_for(text, &board, &mode));
    let own_pins = own_pins.transpose().context("--pins")?;
    let mut wiring = Wiring::design(&mode, &board, own_pins.as_ref())?;
    if let Some(doubt) = doubt(built) {
        wiring.doubt_supply(doubt);
    }
    Ok(svg::draw(&wiring))
}

/// The drawing's timing budget depends on the clock, so this finds the mode nearest the jig's.
fn mode_of(built: &Identity, panel: &Panel) -> Result<Mode> {
    let output = built
        .output
        .context("this release does not know the jig's output")?;
    let mapping = Some(built.mapping);
    let solve = |timing, refresh_hz| Mode::solve_for(output, panel, timing, refresh_hz, mapping);
    let timings = [Timing::Rated, Timing::Typical, Timing::Min, Timing::Max];
    let tries = timings.map(|timing| [None, Some(built.refresh_hz())].map(|hz| solve(timing, hz)));
    let miss_hz = |mode: &Mode| (mode.link_clock_hz() - f64::from(built.link_clock_hz)).abs();
    let modes = tries.into_iter().flatten().flatten();
    let nearest = modes.min_by(|a, b| miss_hz(a).total_cmp(&miss_hz(b)));
    nearest.map_or_else(|| solve(Timing::Rated, None), Ok)
}
