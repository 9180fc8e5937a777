//! The panel's supply voltage, and what guards it.

use super::Remarks;
use crate::panel::Panel;
use crate::protocol::SupplyClass;
use crate::signal::Signal;
use lvds_jig_bsp::pins::Pinout;
use serde::Serialize;

/// The inputs that watch the supply, and the voltage above which each is high.
pub const SENSE_INPUTS: [(Signal, f64); 2] = [
    (Signal::SupplyOver4Volts, 4.0),
    (Signal::SupplyOver7Volts, 7.0),
];

/// Whether the gateware checks the supply before it switches it on.
#[derive(Serialize)]
pub struct Guard {
    present: bool,
    pub text: String,
}

/// Each figure is absent where the panel file does not give it.
#[derive(Serialize)]
pub struct PanelSupply {
    pub volts: Option<f64>,
    min_volts: Option<f64>,
    max_volts: Option<f64>,
    absolute_max_volts: Option<f64>,
    /// The panel file may not be the right one.
    #[serde(skip)]
    pub is_unconfirmed: bool,
}

impl PanelSupply {
    pub fn new(panel: &Panel, remarks: &mut Remarks) -> Self {
        let volts = panel.supply.volts;
        if volts.is_none() {
            remarks.warn(
                "Do not power the panel until you have read its supply voltage in its data \
                 sheet: a wrong one destroys it. Add it to the panel file as `volts` under \
                 [supply]. For a built-in panel, `lvds-jig panels show NAME` prints the file.",
            );
        }
        let range = volts.filter(|volts| !volts.is_lone());
        Self {
            volts: volts.map(|volts| volts.typ),
            min_volts: range.map(|volts| volts.min),
            max_volts: range.map(|volts| volts.max),
            absolute_max_volts: panel.supply.absolute_max_volts,
            is_unconfirmed: false,
        }
    }

    pub fn headline(&self) -> String {
        match self.volts {
            Some(volts) if self.is_unconfirmed => format!("UNCONFIRMED SUPPLY: {volts} V?"),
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

impl Guard {
    pub fn new(panel: &Panel, pinout: &Pinout) -> Self {
        let Some(band) = SupplyClass::guarded(panel, pinout) else {
            return Self {
                present: false,
                text:
                    "There is NO SUPPLY GUARD: the jig switches on whatever voltage you connect. \
                       A guard needs the transmitter output, both sense inputs in the pin file \
                       and a voltage in the panel file."
                        .to_owned(),
            };
        };
        let blind_spot = match band {
            SupplyClass::Under4Volts => " No supply at all passes too, so connect it first.",
            SupplyClass::Over7Volts => " A backlight's 24 V passes too.",
            _ => "",
        };
        Self {
            present: true,
            text: format!(
                "The supply guard powers the panel only while its supply is {band}. It goes by \
                 the panel file, and cannot tell which panel is plugged in.{blind_spot}"
            ),
        }
    }
}
