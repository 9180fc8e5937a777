//! The parts on the supplies and the control lines.

use super::Remarks;
use super::harness::{Circuit, Destination, Harness};
use super::network::{RESISTOR_TOLERANCE, Span};
use super::values::{capacitance, e3_nf_at_least, resistance, tenths_at_least};
use crate::panel::{Backlight, BacklightKind, Figure, Panel, USUAL_RISE_MS};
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
/// A switch's ratings over what it has to carry.
const RATING_MARGIN: f64 = 1.5;
/// The share of a supply that its switch may drop.
const MOST_DROP: f64 = 0.02;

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
}

/// What a high-side switch must be rated for. A figure is absent where its inputs are unknown.
#[derive(Serialize)]
pub struct Switch {
    pub supply_volts: Option<f64>,
    pub rated_volts: Option<f64>,
    pub rated_amps: Option<f64>,
    pub inrush_amps: Option<f64>,
    pub most_milliohms: Option<f64>,
    pub rise_ms: f64,
    pub rise_limits_ms: Option<Span>,
}

#[derive(Serialize)]
pub struct Filter {
    pub ohms: u32,
    pub nanofarads: f64,
    pub carrier_hz: f64,
    pub ripple_mv: f64,
    pub settling_ms: f64,
}

/// What a panel or an inverter asks of its supply.
struct Load {
    name: &'static str,
    volts: Option<Figure>,
    amps: Option<f64>,
    inrush_amps: Option<f64>,
    rise_ms: Option<Figure>,
    /// From the enable to the first signal, which must not reach an unpowered input.
    first_signal_ms: f64,
}

impl Parts {
    pub(super) fn new(panel: &Panel, harness: &Harness, remarks: &mut Remarks) -> Self {
        let backlight = &panel.backlight;
        if panel.supply.rise_ms.is_none() {
            remarks.assume(format!(
                "the panel's supply must rise in {USUAL_RISE_MS} ms"
            ));
        }
        let panel_switch = Switch::new(&Load::of_panel(panel), remarks);
        let inverter_switch = harness.reaches(Destination::InverterSwitch).then(|| {
            remark_on_inverter(backlight, remarks);
            Switch::new(&Load::of_inverter(backlight), remarks)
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
            dimming_filter: uses(Circuit::DividerAndFilter)
                .then(|| Filter::new(backlight, remarks)),
            err_pull_up_ohms: uses(Circuit::DiodeAndPullUp).then_some(ERR_PULL_UP_OHMS),
        }
    }

    /// Each switch's name and what to ask of it.
    pub fn switches(&self) -> Vec<(&'static str, String)> {
        let inverter = self.inverter_switch.iter();
        let mut switches = vec![("Panel switch", self.panel_switch.describe())];
        switches.extend(inverter.map(|switch| ("Inverter switch", switch.describe())));
        switches
    }

    /// The parts of a control line's circuit, and why they are there.
    pub fn describe(&self, circuit: Circuit) -> Option<String> {
        let pull_down = resistance(self.pull_down_ohms);
        match circuit {
            Circuit::Network | Circuit::Direct => None,
            Circuit::PullDown => Some(format!(
                "{pull_down} to ground, at the switch. Without it the FPGA's pull-up turns the \
                 supply on during flashing; with it the line stays under {:.0} mV.",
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
                    "{} from the board pin to the board's 3.3 V, and a small Schottky diode such \
                     as a BAT54, anode at the board pin and cathode at ERR. An open ERR and 5 V \
                     both read as 3.3 V. Never wire ERR straight to the board. With no ERR to \
                     watch, tie the board pin to ground.",
                    resistance(ohms)
                )
            }),
        }
    }
}

fn remark_on_inverter(backlight: &Backlight, remarks: &mut Remarks) {
    let lead = match backlight.kind {
        BacklightKind::Lamps => "The lamps need an inverter of your own, whose",
        _ => "The inverter's or LED driver's",
    };
    if backlight.supply_volts.is_none() {
        remarks.warn(format!(
            "{lead} supply voltage is unknown. Add it to the panel file as `supply_volts` under \
             [backlight]."
        ));
    }
    if backlight.rise_ms.is_none() {
        remarks.assume("the inverter takes any rise time of its supply");
    }
    if backlight.connector.is_none() {
        remarks.assume("the inverter's inputs take 3.3 V logic");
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

impl Load {
    fn of_panel(panel: &Panel) -> Self {
        Self {
            name: "panel",
            volts: panel.supply.volts,
            amps: panel.supply.current_amps,
            inrush_amps: panel.supply.inrush_amps,
            rise_ms: Some(panel.supply.rise_ms.unwrap_or(USUAL_RISE_MS)),
            first_signal_ms: panel.power.supply_to_video_ms.typ,
        }
    }

    fn of_inverter(backlight: &Backlight) -> Self {
        Self {
            name: "inverter",
            volts: backlight.supply_volts.map(Figure::lone),
            amps: backlight.supply_amps,
            inrush_amps: backlight.inrush_amps,
            rise_ms: backlight.rise_ms,
            first_signal_ms: backlight.supply_to_pwm_ms.typ,
        }
    }

    /// As many times above the least as below the most, and done well before the first signal.
    fn best_rise_ms(&self) -> f64 {
        let in_time_ms = self.first_signal_ms / 4.0;
        let Some(limits) = self.rise_ms else {
            return in_time_ms;
        };
        let middle_ms = (limits.min.max(limits.max / 25.0) * limits.max).sqrt();
        tenths_at_least(middle_ms.min(2.0 * in_time_ms)).clamp(limits.min, limits.max)
    }

    /// Never over half of the room below the typical voltage. The other half is the cable's.
    fn most_drop_volts(&self) -> Option<f64> {
        self.volts.map(|volts| match volts.typ - volts.min {
            room if room > 0.0 => (room / 2.0).min(volts.typ * MOST_DROP),
            _ => volts.typ * MOST_DROP,
        })
    }
}

impl Switch {
    fn new(load: &Load, remarks: &mut Remarks) -> Self {
        let rise_ms = load.best_rise_ms();
        if rise_ms >= load.first_signal_ms {
            remarks.warn(format!(
                "The {} gets signals {} ms after its enable, before its supply has risen. \
                 Lengthen that delay in the panel file.",
                load.name, load.first_signal_ms
            ));
        }
        let drop_and_amps = load.most_drop_volts().zip(load.amps);
        Self {
            supply_volts: load.volts.map(|volts| volts.typ),
            rated_volts: load.volts.map(|volts| (volts.max * RATING_MARGIN).ceil()),
            rated_amps: (load.amps).map(|amps| tenths_at_least(amps * RATING_MARGIN)),
            inrush_amps: load.inrush_amps,
            most_milliohms: drop_and_amps.map(|(volts, amps)| (volts / amps * 1e3).floor()),
            rise_ms,
            rise_limits_ms: load.rise_ms.filter(|ms| !ms.is_lone()).map(Span::from),
        }
    }

    fn describe(&self) -> String {
        let known = |figure: Option<f64>, unit: &str, quantity: &str| match figure {
            Some(figure) => format!("{figure} {unit}"),
            None => format!("an unknown {quantity}"),
        };
        let resistance = self
            .most_milliohms
            .map(|most| format!(" At most {most} milliohm when on."));
        let limits = self
            .rise_limits_ms
            .map(|ms| format!(" (limits {} to {} ms)", ms.min, ms.max));
        format!(
            "Switches {}, on the high side, with an active-high 3.3 V enable, slew control and \
             output discharge. It must withstand {}, carry {} and pass {} of inrush.{} Set its \
             rise time to {} ms{}.",
            known(self.supply_volts, "V", "voltage"),
            known(self.rated_volts, "V", "voltage"),
            known(self.rated_amps, "A", "current"),
            known(self.inrush_amps, "A", "amount"),
            resistance.unwrap_or_default(),
            self.rise_ms,
            limits.unwrap_or_default()
        )
    }
}

impl Filter {
    fn new(backlight: &Backlight, remarks: &mut Remarks) -> Self {
        let carrier_hz = backlight.pwm_hz.typ;
        let drive_ohms = ice40::OUTPUT_OHMS + f64::from(DIVIDER_SERIES_OHMS);
        let total_ohms =
            f64::from(FILTER_OHMS) + 1.0 / (1.0 / drive_ohms + 1.0 / f64::from(PULL_DOWN_OHMS));
        // Ripple is greatest at half duty, where it is V / 4fRC.
        let ripple_mv_at_1_nf = divider_high_mv(0.0) / (4.0 * carrier_hz * total_ohms * 1e-9);
        let nanofarads = e3_nf_at_least(ripple_mv_at_1_nf / MOST_RIPPLE_MV);
        let settling_ms = 5.0 * total_ohms * nanofarads * 1e-6;
        remarks.assume("the analog dimming input draws no current, and takes 0 to 3.3 V");
        if settling_ms > backlight.pwm_to_blon_ms.typ {
            remarks.warn(format!(
                "The dimming filter takes {settling_ms:.0} ms to settle, and BLON comes after {} \
                 ms. Raise `pwm_hz` or `pwm_to_blon_ms` under [backlight].",
                backlight.pwm_to_blon_ms.typ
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
