//! What each supply's high-side switch must be rated for.

use super::Remarks;
use super::values::{Span, tenths_at_least};
use crate::panel::Load;
use serde::Serialize;

/// A switch's ratings over what it has to carry.
const RATING_MARGIN: f64 = 1.5;
/// The share of a supply that its switch may drop.
const MOST_DROP: f64 = 0.02;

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

impl Load {
    /// As many times above the least as below the most, and done well before the first signal.
    fn best_rise_ms(&self) -> f64 {
        let in_time_ms = self.first_signal_ms() / 4.0;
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
    pub fn new(load: &Load, remarks: &mut Remarks) -> Self {
        let rise_ms = load.best_rise_ms();
        if rise_ms >= load.first_signal_ms() {
            remarks.warn(format!(
                "The {} gets signals {} ms after its enable, before its supply has risen. \
                 Lengthen {} in the panel file.",
                load.name,
                load.first_signal_ms(),
                load.wait.place()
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

    pub fn describe(&self) -> String {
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
