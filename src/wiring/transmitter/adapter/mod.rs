//! The adapter board of `hardware/adapter`, which has every part of the transmitter output.
//!
//! The figures here are that board's. Its checks compare them with its layout and its simulation.

mod cables;
pub mod page;
#[cfg(test)]
mod tests;
pub mod waits;

use super::budget::{Budget, Layout, TraceLengths};
use super::{Chips, Transmitter};
use crate::mode::Mode;
use crate::panel::Load;
use crate::wiring::harness::Harness;
use crate::wiring::values::Span;
use crate::wiring::wire::{Circuit, Destination};
use crate::wiring::{Jig, Remarks};
use cables::Lead;
use serde::Serialize;

const BOARD: &str = "cu-v2";
/// The neighbouring pins that are ERR and ground.
pub const ERR_AND_GROUND: &str = "pins 4 and 5 of J6";

/// Rounded outwards.
const LAYOUT: Layout = Layout {
    traces: TraceLengths {
        shortest_clock_mm: 41.0,
        longest_clock_mm: 42.0,
        shortest_input_mm: 23.0,
        longest_input_mm: 54.0,
        pair_mismatch_mm: 0.1,
    },
    // Simulated with the traces, which the budget therefore counts twice.
    resistor_lag_ps: 100.0,
    resistor_lead_ps: 400.0,
};

const PANEL_INPUT: SupplyInput = SupplyInput {
    connector: "J7",
    load: "panel",
    ground_pin: 2,
    volts: Span::new(3.0, 13.0),
    most_amps: 3.75,
    rise_ms_at_volts: [(Span::new(0.55, 2.0), 3.0), (Span::new(2.15, 7.6), 13.2)],
    risen_ms: 11.0,
    is_guarded: true,
};

const BACKLIGHT_INPUT: SupplyInput = SupplyInput {
    connector: "J8",
    load: "backlight",
    ground_pin: 3,
    volts: Span::new(9.0, 25.2),
    most_amps: 4.0,
    rise_ms_at_volts: [(Span::new(10.9, 19.0), 9.0), (Span::new(31.0, 49.5), 24.0)],
    risen_ms: 65.0,
    is_guarded: false,
};

/// The carrier that the dimming filter is made for. A slower one leaves more ripple.
const FILTER_CARRIER_HZ: f64 = 100_000.0;

/// A supply's connector, whose pin 1 is positive, with the ratings of the switch behind it.
#[derive(Clone, Copy, Serialize)]
struct SupplyInput {
    connector: &'static str,
    load: &'static str,
    ground_pin: u32,
    volts: Span,
    most_amps: f64,
    /// The switch ramps at a steady rate, so the rise time is a straight line through these.
    #[serde(skip)]
    rise_ms_at_volts: [(Span, f64); 2],
    /// From the enable until the supply is up, at any voltage.
    risen_ms: f64,
    /// Whether the supply guard sees its voltage.
    #[serde(skip)]
    is_guarded: bool,
}

/// An input and its load. A figure is absent where the panel file does not give it.
#[derive(Serialize)]
struct Supply {
    #[serde(flatten)]
    input: SupplyInput,
    load_volts: Option<f64>,
    load_amps: Option<f64>,
    /// From 10 to 90 % of `load_volts`. Absent also where the load does not fit.
    rise_ms: Option<Span>,
    /// False where the load is known to be beyond the input's ratings.
    fits: bool,
}

#[derive(Serialize)]
struct Adapter {
    supplies: Vec<Supply>,
    cables: Vec<Lead>,
    lengths: TraceLengths,
}

#[derive(Serialize)]
pub struct OnAdapter {
    adapter: Adapter,
    #[serde(flatten)]
    transmitter: Transmitter,
}

impl OnAdapter {
    /// None where the adapter does not fit the board or its pins.
    pub fn new(jig: Jig, harness: &Harness, remarks: &mut Remarks) -> Option<Self> {
        if jig.board.name != BOARD {
            return None;
        }
        if jig.has_own_pins {
            remarks.warn(
                "The adapter board is wired for the V2's own pins, so with --pins this describes \
                 a board of your own. Never run a bitstream with other pins under the adapter.",
            );
            return None;
        }
        let panel = &jig.mode.panel;
        let adapter = Adapter {
            supplies: supplies(jig.mode, harness, remarks),
            cables: cables::leads(panel, harness),
            lengths: LAYOUT.traces,
        };
        cables::warn_of_stock_cables(jig.mode, harness, remarks);
        let carrier_hz = panel.backlight.pwm_hz.typ;
        if harness.count(Circuit::DividerAndFilter) > 0 && carrier_hz < FILTER_CARRIER_HZ {
            remarks.warn(format!(
                "The adapter's dimming filter leaves too much ripple at {carrier_hz} Hz. Set \
                 `pwm_hz = {FILTER_CARRIER_HZ}` under [backlight]."
            ));
        }
        let transmitter = Transmitter {
            chips: Chips::new(jig),
            timing: Budget::new(jig.mode, Some(LAYOUT), remarks),
        };
        Some(Self {
            adapter,
            transmitter,
        })
    }
}

fn supplies(mode: &Mode, harness: &Harness, remarks: &mut Remarks) -> Vec<Supply> {
    let panel = Load::of_panel(&mode.panel, mode.lock_time);
    let mut supplies = vec![PANEL_INPUT.feed(&panel, remarks)];
    if harness.reaches(Destination::InverterSwitch) {
        let backlight = Load::of_backlight(&mode.panel);
        supplies.push(BACKLIGHT_INPUT.feed(&backlight, remarks));
    }
    supplies
}

impl SupplyInput {
    /// The ways in which a load is beyond this input's ratings.
    fn faults(self, load: &Load) -> Vec<String> {
        let (name, Span { min, max }) = (self.load, self.volts);
        let volts = load.volts.map(|volts| volts.typ);
        let faults = [
            (volts.filter(|volts| !self.volts.contains(*volts)))
                .map(|volts| format!("takes {min} to {max} V, and the {name} needs {volts} V")),
            load.amps.filter(|amps| *amps > self.most_amps).map(|amps| {
                let most = self.most_amps;
                format!("carries {most} A, and the {name} draws {amps} A")
            }),
        ];
        faults.into_iter().flatten().collect()
    }

    fn feed(self, load: &Load, remarks: &mut Remarks) -> Supply {
        let (volts, amps) = (load.volts.map(|volts| volts.typ), load.amps);
        let (connector, name, faults) = (self.connector, self.load, self.faults(load));
        for fault in &faults {
            remarks.warn(format!(
                "The adapter's {connector} {fault}. Do not feed the {name} through it: it needs a \
                 switch of your own."
            ));
        }
        let fits = faults.is_empty();
        if fits {
            self.check_rise(load, remarks);
        }
        Supply {
            input: self,
            load_volts: volts,
            load_amps: amps,
            rise_ms: volts.filter(|_| fits).map(|volts| self.rise_ms(volts)),
            fits,
        }
    }

    fn rise_ms(self, volts: f64) -> Span {
        let [(low, low_volts), (high, high_volts)] = self.rise_ms_at_volts;
        let share = (volts - low_volts) / (high_volts - low_volts);
        let between = |low: f64, high: f64| low + share * (high - low);
        Span::new(between(low.min, high.min), between(low.max, high.max))
    }

    fn check_rise(self, load: &Load, remarks: &mut Remarks) {
        let name = self.load;
        if let Some((asked, volts)) = load.rise_ms.filter(|ms| !ms.is_lone()).zip(load.volts) {
            let Span { min, max } = self.rise_ms(volts.typ);
            if !(asked.contains(min) && asked.contains(max)) {
                remarks.warn(format!(
                    "The {name}'s supply must rise in {asked} ms, and the adapter's takes {min:.1} \
                     to {max:.1} ms. Measure it before you connect the {name}."
                ));
            }
        }
    }
}
