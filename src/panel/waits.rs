//! The waits of the power sequence: their defaults, and those that no supply keeps up with.

use super::{Backlight, Figure, Panel, PowerDelays};
use std::time::Duration;

/// For a panel whose file gives no `rise_ms`.
pub const USUAL_RISE_MS: Figure = Figure {
    min: 0.5,
    typ: 2.0,
    max: 10.0,
};

impl PowerDelays {
    pub const DEFAULT: Self = Self {
        supply_to_video_ms: Figure::lone(25.0),
        video_to_backlight_ms: Figure::lone(500.0),
        backlight_to_video_off_ms: Figure::lone(150.0),
        video_to_supply_off_ms: Figure::lone(25.0),
        off_ms: Figure::lone(1000.0),
    };
}

impl Panel {
    /// A warning for each wait that can end before its supply has risen. The jig counts from the
    /// switch's enable, and cannot see the supply itself. The output starts its `lock_time` early.
    pub(crate) fn hasty_waits(&self, lock_time: Duration) -> impl Iterator<Item = String> {
        let panel = (
            "supply_to_video_ms",
            self.power.supply_to_video_ms,
            lock_time.as_secs_f64() * 1e3,
            "panel",
            Some(self.supply.rise_ms.unwrap_or(USUAL_RISE_MS)),
        );
        let backlight = (
            "supply_to_pwm_ms",
            self.backlight.supply_to_pwm_ms,
            0.0,
            "backlight",
            self.backlight.rise_ms,
        );
        let supplies = [panel, backlight].into_iter();
        supplies.filter_map(|(key, wait_ms, lock_ms, load, rise_ms)| {
            let (wait_ms, rise_ms) = (wait_ms.typ, rise_ms?.max);
            (wait_ms < rise_ms + lock_ms).then(|| {
let early = if lock_ms > 0.0 { format!(", less the {lock_ms} ms in which the chips lock,") } else { String::new() };
                format!(
                    "{key} = {wait_ms}{early} is shorter than the rise of the {load}'s supply, which can \
                     take {rise_ms} ms, so signals can reach an unpowered {load}; lengthen the \
                     wait, or give your supply's own rise_ms"
                )
            })
        })
    }
}

impl Backlight {
    /// The period is whole microseconds: of those nearest, the one inside the panel's range.
    pub fn driven_pwm_hz(&self) -> f64 {
        let nearest_us = (1e6 / self.pwm_hz.typ).round();
        let rates_hz = [0.0, 1.0, -1.0].map(|step| 1e6 / (nearest_us + step));
        let inside = rates_hz.into_iter().find(|hz| self.pwm_hz.contains(*hz));
        inside.unwrap_or(rates_hz[0])
    }
}
