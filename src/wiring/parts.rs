//! The parts on the supplies and the control lines.

use super::Remarks;
use super::harness::Harness;
use super::supply::SENSE_INPUTS;
use super::switch::Switch;
use super::values::{RESISTOR_TOLERANCE, Span, capacitance, e3_nf_at_least, resistance};
use super::wire::{Circuit, Destination, driver_name};
use crate::mode::Mode;
use crate::panel::{BacklightKind, Load, Panel, USUAL_RISE_MS, Wait};
use lvds_jig_bsp::ice40;
use serde::Serialize;

/// Holds a line low against the FPGA's pull-up, and costs the pin 1.5 mA.
const PULL_DOWN_OHMS: u32 = 2200;
/// With the pull-down it keeps a high inside 2.7 to 3.3 V. SELLVDS allows under 1 kohm.
const DIVIDER_SERIES_OHMS: u32 = 100;
/// Small, so that the inverter's input resistance hardly loads it.
const FILTER_OHMS: u32 = 1000;
const MOST_RIPPLE_MV: f64 = 10.0;
const ERR_PULL_UP_OHMS: u32 = 10_000;
/// Lifts an I2C line of up to 250 pF within the 1 us that the bus allows.
const EDID_PULL_UP_OHMS: u32 = 4700;

#[derive(Serialize)]
pub struct Parts {
    pub pull_down_ohms: u32,
    pub divider_series_ohms: u32,
    /// On a pulled-down line while the FPGA is not configured.
    pub unconfigured_mv: f64,
    pub divider_high_mv: Span,
    pub panel_switch: Switch,
    pub inverter_switch: Option<Switch>,
    pub dimming_filter: Option<Filter>,
    pub err_pull_up_ohms: Option<u32>,
    pub edid_pull_up_ohms: Option<u32>,
    /// How to keep the panel and oneself safe.
    #[serde(skip)]
    pub handling: Vec<&'static str>,
}

#[derive(Serialize)]
pub struct Filter {
    pub ohms: u32,
    pub nanofarads: f64,
    pub carrier_hz: f64,
    pub ripple_mv: f64,
    pub settling_ms: f64,
}

impl Parts {
    pub fn new(mode: &Mode, harness: &Harness, remarks: &mut Remarks) -> Self {
        let panel = &mode.panel;
        let backlight = &panel.backlight;
        if panel.supply.rise_ms.is_none() {
            remarks.assume(format!(
                "the panel's supply must rise in {USUAL_RISE_MS} ms"
            ));
        }
        let panel_switch = Switch::new(&Load::of_panel(panel, mode.lock_time), remarks);
        let inverter_switch = harness.reaches(Destination::InverterSwitch).then(|| {
            remark_on_backlight(panel, remarks);
            Switch::new(&Load::of_backlight(panel), remarks)
        });
        let uses = |circuit| harness.count(circuit) > 0;
        if uses(Circuit::DiodeAndPullUp) {
            remarks.assume("a healthy ERR is at most 0.4 V, and its diode drops at most 0.35 V");
        }
        Self {
            pull_down_ohms: PULL_DOWN_OHMS,
            divider_series_ohms: DIVIDER_SERIES_OHMS,
            unconfigured_mv: ice40::PULL_UP_MOST_UA / 1e3
                * f64::from(PULL_DOWN_OHMS)
                * (1.0 + RESISTOR_TOLERANCE),
            divider_high_mv: Span {
                min: divider_high_mv(-1.0),
                max: divider_high_mv(1.0),
            },
            panel_switch,
            inverter_switch,
            dimming_filter: uses(Circuit::DividerAndFilter).then(|| Filter::new(panel, remarks)),
            err_pull_up_ohms: uses(Circuit::DiodeAndPullUp).then_some(ERR_PULL_UP_OHMS),
            edid_pull_up_ohms: uses(Circuit::PullUp).then_some(EDID_PULL_UP_OHMS),
            handling: handling(backlight.kind),
        }
    }

    /// Each switch's name and what to ask of it.
    pub fn switches(&self) -> Vec<[String; 2]> {
        let inverter = self.inverter_switch.iter();
        let mut switches = vec![["Panel switch".into(), self.panel_switch.describe()]];
        switches.extend(inverter.map(|switch| ["Backlight switch".into(), switch.describe()]));
        switches
    }

    /// The parts of a control line's circuit, and why they are there. None where no wire has it.
    pub fn describe(&self, circuit: Circuit, harness: &Harness) -> Option<String> {
        let supply_pin = harness.supply_pin_near(harness.through(circuit).next()?);
        let pull_down = resistance(self.pull_down_ohms);
        match circuit {
            Circuit::Network | Circuit::Direct => None,
            Circuit::PullUp => self.edid_pull_up_ohms.map(|ohms| {
                format!(
                    "{} from each line to 3.3 V at {supply_pin}. Take the EDID memory's supply \
                     from there too, unswitched, so that `identify` can read it with the panel \
                     off. Leave these lines out if that memory has no supply pin of its own.",
                    resistance(ohms)
                )
            }),
            Circuit::Comparator => Some(format!(
                "A comparator or voltage detector each, whose output is 3.3 V (from \
                 {supply_pin}) while the panel's supply is above about {} V, and 0 V below. Never \
                 let the supply itself reach the board, and never leave these pins floating: to \
                 do without the guard, take both out of the pin file.",
                SENSE_INPUTS
                    .map(|(_, volts)| volts.to_string())
                    .join(" V and ")
            )),
            Circuit::PullDown => Some(format!(
                "{pull_down} to ground, at the far end. Without it the FPGA's pull-up turns that \
                 part on during flashing; with it the line stays under {:.0} mV.",
                self.unconfigured_mv.ceil()
            )),
            Circuit::Divider => Some(format!(
                "{} in series, then {pull_down} to ground. A high is {} mV, and the line is low \
                 during flashing.",
                resistance(self.divider_series_ohms),
                self.divider_high_mv
            )),
            Circuit::DividerAndFilter => self.dimming_filter.as_ref().map(|filter| {
                format!(
                    "The divider, then {} in series and {} to ground. The {} kHz carrier leaves \
                     {:.1} mV of ripple, and a change settles in {:.1} ms.",
                    resistance(filter.ohms),
                    capacitance(filter.nanofarads),
                    filter.carrier_hz / 1e3,
                    filter.ripple_mv,
                    filter.settling_ms
                )
            }),
            Circuit::DiodeAndPullUp => self.err_pull_up_ohms.map(|ohms| {
                format!(
                    "{} from the board pin to 3.3 V at {supply_pin}, and a small Schottky diode \
                     such as a BAT54, anode at the board pin and cathode at ERR. An open ERR and \
                     5 V both read as 3.3 V. Never wire ERR straight to the board. With no ERR \
                     to watch, tie the board pin to ground.",
                    resistance(ohms)
                )
            }),
        }
    }
}

fn handling(kind: BacklightKind) -> Vec<&'static str> {
    let danger = match kind {
        BacklightKind::Inverter | BacklightKind::Lamps | BacklightKind::Unknown => {
            Some("A lamp inverter makes over 1000 V.")
        }
        BacklightKind::Led | BacklightKind::None => None,
    };
    let always = "Plug and unplug only with the supplies off.";
    [always].into_iter().chain(danger).collect()
}

fn remark_on_backlight(panel: &Panel, remarks: &mut Remarks) {
    let (backlight, driver) = (&panel.backlight, driver_name(panel));
    let lead = match backlight.kind {
        BacklightKind::Lamps => "The lamps need an inverter of your own, whose".to_owned(),
        BacklightKind::Unknown => "The panel file does not say what the backlight is. Lamps need \
            an inverter and bare LEDs a constant-current driver, whose"
            .to_owned(),
        _ => format!("The {driver}'s"),
    };
    if backlight.supply_volts.is_none() {
        remarks.warn(format!(
            "{lead} supply voltage is unknown. Add it to the panel file as `supply_volts` under \
             [backlight]."
        ));
    }
    if backlight.rise_ms.is_none() {
        remarks.assume(format!("the {driver} takes any rise time of its supply"));
    }
    if backlight.connector.is_none() || backlight.kind == BacklightKind::Led {
        remarks.assume(format!("the {driver}'s inputs take 3.3 V logic"));
    }
}

/// `drift` is -1 for the lowest level that tolerances allow, and 1 for the highest.
fn divider_high_mv(drift: f64) -> f64 {
    let lower_ohms = f64::from(PULL_DOWN_OHMS) * (1.0 + drift * RESISTOR_TOLERANCE);
    let upper_ohms =
        ice40::OUTPUT_OHMS + f64::from(DIVIDER_SERIES_OHMS) * (1.0 - drift * RESISTOR_TOLERANCE);
    let supply_mv = ice40::IO_VOLTS * 1e3 * (1.0 + drift * ice40::IO_SUPPLY_TOLERANCE);
    supply_mv * lower_ohms / (lower_ohms + upper_ohms)
}

impl Filter {
    fn new(panel: &Panel, remarks: &mut Remarks) -> Self {
        let to_blon_ms = panel.power[Wait::PwmToBlon].typ;
        let carrier_hz = panel.backlight.pwm_hz.typ;
        let drive_ohms = ice40::OUTPUT_OHMS + f64::from(DIVIDER_SERIES_OHMS);
        let total_ohms =
            f64::from(FILTER_OHMS) + 1.0 / (1.0 / drive_ohms + 1.0 / f64::from(PULL_DOWN_OHMS));
        // Ripple is greatest at half duty, where it is V / 4fRC.
        let ripple_mv_at_1_nf = divider_high_mv(0.0) / (4.0 * carrier_hz * total_ohms * 1e-9);
        let nanofarads = e3_nf_at_least(ripple_mv_at_1_nf / MOST_RIPPLE_MV);
        let settling_ms = 5.0 * total_ohms * nanofarads * 1e-6;
        remarks.assume("the analog dimming input draws no current, and takes 0 to 3.3 V");
        if settling_ms > to_blon_ms {
            remarks.warn(format!(
                "The dimming filter takes {settling_ms:.0} ms to settle, and BLON comes after {} \
                 ms. Raise `pwm_hz` or `pwm_to_blon_ms` under [backlight].",
                to_blon_ms
            ));
        }
        Self {
            ohms: FILTER_OHMS,
            nanofarads,
            carrier_hz,
            ripple_mv: ripple_mv_at_1_nf / nanofarads,
            settling_ms,
        }
    }
}
