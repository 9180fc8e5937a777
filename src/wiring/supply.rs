//! The panel's supply voltage, and the panels that it could be mistaken for.

use super::Remarks;
use crate::panel::{Connector, DATA_SHEET_PANELS, Panel};
use anyhow::Result;
use serde::Serialize;

/// Each figure is absent where the panel file does not give it.
#[derive(Serialize)]
pub struct PanelSupply {
    pub volts: Option<f64>,
    min_volts: Option<f64>,
    max_volts: Option<f64>,
    absolute_max_volts: Option<f64>,
}

impl PanelSupply {
    pub fn new(panel: &Panel, remarks: &mut Remarks) -> Result<Self> {
        let built_in = DATA_SHEET_PANELS.iter().map(|(_, text)| Panel::parse(text));
        warn_of_look_alikes(panel, &built_in.collect::<Result<Vec<_>>>()?, remarks);
        let volts = panel.supply.volts;
        if volts.is_none() {
            remarks.warn(
                "Do not power the panel until you have read its supply voltage in its data \
                 sheet: a wrong one destroys it. Add it to the panel file as `volts` under \
                 [supply].",
            );
        }
        let range = volts.filter(|volts| !volts.is_lone());
        Ok(Self {
            volts: volts.map(|volts| volts.typ),
            min_volts: range.map(|volts| volts.min),
            max_volts: range.map(|volts| volts.max),
            absolute_max_volts: panel.supply.absolute_max_volts,
        })
    }

    pub fn headline(&self) -> String {
        match self.volts {
            Some(volts) => format!("PANEL SUPPLY: {volts} V"),
            None => "PANEL SUPPLY: UNKNOWN".to_owned(),
        }
    }

    pub fn limits(&self) -> String {
        let mut sentences = Vec::new();
        if let Some((min, max)) = self.min_volts.zip(self.max_volts) {
            sentences.push(format!("Works from {min} to {max} V."));
        }
        if let Some(most) = self.absolute_max_volts {
            sentences.push(format!("Over {most} V can destroy it."));
        }
        sentences.push(match self.volts {
            Some(_) => "Measure it before you plug the panel in.".to_owned(),
            None => "The panel file does not give the voltage.".to_owned(),
        });
        sentences.join(" ")
    }
}

fn warn_of_look_alikes(panel: &Panel, others: &[Panel], remarks: &mut Remarks) {
    let Some(ours) = &panel.connector else {
        return;
    };
    let mut same_size = Vec::new();
    for other in others {
        let (Some(theirs), Some(their_volts)) = (&other.connector, other.supply.volts) else {
            continue;
        };
        let name = &other.name;
        if !same_pinout(ours, theirs) {
            if highest_pin(ours) == highest_pin(theirs) {
                same_size.push(format!("{name} ({} V)", their_volts.typ));
            }
        } else if let Some(volts) = panel.supply.volts.filter(|v| v.typ != their_volts.typ) {
            let (ours, theirs) = (volts.typ, their_volts.typ);
            let victim = if ours < theirs { "this panel" } else { name };
            remarks.warn(format!(
                "{name} has the same pin-out but takes {theirs} V, not {ours} V. {} V can \
                 destroy {victim}: read the label on the panel itself.",
                ours.max(theirs)
            ));
        }
    }
    if !same_size.is_empty() {
        remarks.warn(format!(
            "A harness for {} also has {} pins, but another pin-out. Never swap them.",
            same_size.join(" or "),
            highest_pin(ours)
        ));
    }
}

/// Whether one harness would serve both: no signal moves, and the supply lands on a supply pin.
fn same_pinout(a: &Connector, b: &Connector) -> bool {
    let covers = |a: &Connector, b: &Connector| b.signals.iter().all(|s| a.signals.contains(s));
    (covers(a, b) || covers(b, a)) && a.supply.iter().any(|pin| b.supply.contains(pin))
}

fn highest_pin(connector: &Connector) -> u32 {
    let signals = connector.signals.iter().map(|(_, pin)| pin);
    let rest = [&connector.supply, &connector.ground, &connector.open];
    let pins = signals.chain(rest.into_iter().flatten());
    pins.copied().max().unwrap_or(0)
}
