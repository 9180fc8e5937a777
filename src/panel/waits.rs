//! The waits of the power sequence, and those that no supply keeps up with.

use super::{Backlight, BacklightKind, Figure, Panel};
use std::ops::{Index, IndexMut};
use std::time::Duration;
use strum::{EnumCount, VariantArray};

/// For a panel whose file gives no `rise_ms`.
pub const USUAL_RISE_MS: Figure = Figure {
    min: 0.5,
    typ: 2.0,
    max: 10.0,
};

#[derive(Clone, Copy, Debug, PartialEq, EnumCount, VariantArray)]
pub(crate) enum Wait {
    SupplyToVideo,
    VideoToBacklight,
    BacklightToVideoOff,
    VideoToSupplyOff,
    Off,
    /// These two also hold in reverse, on the way down.
    SupplyToPwm,
    PwmToBlon,
}

impl Wait {
    /// Those under `[power]`. The others are under `[backlight]`.
    pub const UNDER_POWER: &[Self] = Self::VARIANTS.split_at(Self::SupplyToPwm as usize).0;

    /// Its key in a panel file, its title and its default in ms.
    fn row(self) -> (&'static str, &'static str, f64) {
        match self {
            Self::SupplyToVideo => ("supply_to_video_ms", "Supply to video", 25.0),
            Self::VideoToBacklight => ("video_to_backlight_ms", "Video to backlight", 500.0),
            Self::BacklightToVideoOff => {
                ("backlight_to_video_off_ms", "Backlight to video off", 150.0)
            }
            Self::VideoToSupplyOff => ("video_to_supply_off_ms", "Video to supply off", 25.0),
            Self::Off => ("off_ms", "Time off", 1000.0),
            Self::SupplyToPwm => ("supply_to_pwm_ms", "Inverter supply to PWM", 10.0),
            Self::PwmToBlon => ("pwm_to_blon_ms", "PWM to BLON", 10.0),
        }
    }

    pub fn key(self) -> &'static str {
        self.row().0
    }

    /// Where a panel file sets it, for messages.
    pub fn place(self) -> String {
        let table = match Self::UNDER_POWER.contains(&self) {
            true => "power",
            false => "backlight",
        };
        format!("`{}` under [{table}]", self.key())
    }

    pub fn title(self) -> &'static str {
        self.row().1
    }
}

/// Each wait in ms. Indexing gives the panel file's figure, whose `max` is infinite where the file
/// gives none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PowerDelays([Delay; Wait::COUNT]);

#[derive(Clone, Copy, Debug, PartialEq)]
struct Delay {
    ms: Figure,
    is_default: bool,
    /// What the jig's own hardware needs, which is no limit of the panel's.
    needed_ms: f64,
}

impl Default for PowerDelays {
    fn default() -> Self {
        Self(std::array::from_fn(|at| Delay {
            ms: Figure::at_least(Wait::VARIANTS[at].row().2),
            is_default: true,
            needed_ms: 0.0,
        }))
    }
}

impl PowerDelays {
    pub fn state(&mut self, wait: Wait, ms: Figure) {
        self.0[wait as usize] = Delay {
            ms,
            is_default: false,
            needed_ms: 0.0,
        };
    }

    pub fn is_default(&self, wait: Wait) -> bool {
        self.0[wait as usize].is_default
    }

    /// Makes the jig wait at least this long, and leaves the panel's figure as it is.
    pub fn lengthen(&mut self, wait: Wait, to_ms: f64) {
        let needed_ms = &mut self.0[wait as usize].needed_ms;
        *needed_ms = needed_ms.max(to_ms);
    }

    /// The panel's limits, with the time that the jig aims for as `typ`.
    pub fn driven(&self, wait: Wait) -> Figure {
        let Delay { ms, needed_ms, .. } = self.0[wait as usize];
        Figure {
            typ: ms.typ.max(needed_ms),
            ..ms
        }
    }
}

impl Index<Wait> for PowerDelays {
    type Output = Figure;

    fn index(&self, wait: Wait) -> &Figure {
        &self.0[wait as usize].ms
    }
}

impl IndexMut<Wait> for PowerDelays {
    fn index_mut(&mut self, wait: Wait) -> &mut Figure {
        &mut self.0[wait as usize].ms
    }
}

/// What a panel or a backlight asks of its supply. The jig counts from the switch's enable, and
/// cannot see the supply itself.
pub(crate) struct Load {
    pub name: &'static str,
    pub volts: Option<Figure>,
    pub amps: Option<f64>,
    pub inrush_amps: Option<f64>,
    pub rise_ms: Option<Figure>,
    /// From the enable to its signals.
    pub wait: Wait,
    pub wait_ms: Figure,
    /// A chip drives its pairs from when it starts to lock, this long before they carry video.
    pub lock_ms: f64,
}

impl Load {
    pub fn of_panel(panel: &Panel, lock_time: Duration) -> Self {
        Self {
            name: "panel",
            volts: panel.supply.volts,
            amps: panel.supply.current_amps,
            inrush_amps: panel.supply.inrush_amps,
            rise_ms: Some(panel.supply.rise_ms.unwrap_or(USUAL_RISE_MS)),
            wait: Wait::SupplyToVideo,
            wait_ms: panel.power.driven(Wait::SupplyToVideo),
            lock_ms: lock_time.as_secs_f64() * 1e3,
        }
    }

    pub fn of_backlight(panel: &Panel) -> Self {
        let backlight = &panel.backlight;
        Self {
            name: "backlight",
            volts: backlight.supply_volts.map(Figure::lone),
            amps: backlight.supply_amps,
            inrush_amps: backlight.inrush_amps,
            rise_ms: backlight.rise_ms,
            wait: Wait::SupplyToPwm,
            wait_ms: panel.power.driven(Wait::SupplyToPwm),
            lock_ms: 0.0,
        }
    }

    /// From the enable to the first signal, which must not reach an unpowered input.
    pub fn first_signal_ms(&self) -> f64 {
        (self.wait_ms.typ - self.lock_ms).max(0.0)
    }

    /// Whether the longest wait that the load allows covers the chips' lock time.
    pub fn has_time_to_lock(&self) -> bool {
        self.lock_ms == 0.0 || self.lock_ms + 0.1 <= self.wait_ms.max
    }

    fn haste(self) -> Option<String> {
        let Self { name, lock_ms, .. } = self;
        let (key, wait_ms, rise_ms) = (self.wait.key(), self.wait_ms.typ, self.rise_ms?.max);
        let early = match lock_ms > 0.0 {
            true => format!(", less the {lock_ms} ms in which the chips lock,"),
            false => String::new(),
        };
        (wait_ms < rise_ms + lock_ms).then(|| {
            format!(
                "{key} = {wait_ms}{early} is shorter than the rise of the {name}'s supply, which \
                 can take {rise_ms} ms, so signals can reach an unpowered {name}; lengthen the \
                 wait, or give your supply's own rise_ms"
            )
        })
    }
}

impl Panel {
    /// A warning for each wait that can end before its supply has risen.
    pub(crate) fn hasty_waits(&self, lock_time: Duration) -> impl Iterator<Item = String> {
        let loads = [Load::of_panel(self, lock_time), Load::of_backlight(self)];
        loads.into_iter().filter_map(Load::haste)
    }
}

impl Backlight {
    /// Whether there is anything for the jig to switch.
    pub fn is_switched(&self) -> bool {
        self.kind != BacklightKind::None || self.connector.is_some()
    }

    /// The period is whole microseconds: of those nearest, the one inside the panel's range.
    pub fn driven_pwm_hz(&self) -> f64 {
        let nearest_us = (1e6 / self.pwm_hz.typ).round();
        let rates_hz = [0.0, 1.0, -1.0].map(|step| 1e6 / (nearest_us + step));
        let inside = rates_hz.into_iter().find(|hz| self.pwm_hz.contains(*hz));
        inside.unwrap_or(rates_hz[0])
    }
}
