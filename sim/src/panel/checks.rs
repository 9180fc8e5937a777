//! Every check, with its name and what it allows.

use super::limits::longest_without_video_ms;
use super::{Limits, Span};
use crate::chips;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    ChipClock,
    ChipDuty,
    ChipEdge,
    ChipSetup,
    ChipHold,
    ChipLock,
    ChipPowerDown,
    ClockFrequency,
    ClockShape,
    ClockJitter,
    Setup,
    Hold,
    ComplementaryLegs,
    LinksInStep,
    UnusedPairs,
    Width,
    Height,
    LineTotal,
    FrameTotal,
    FrameRate,
    SteadyDe,
    Syncs,
    SyncPorches,
    AsPlanned,
    Sellvds,
    Picture,
    Unpowered,
    Floating,
    PowerOrder,
    TimeOff,
    SupplyToVideo,
    VideoToBacklight,
    InverterToPwm,
    PwmToBlon,
    BlonOffToPwmOff,
    PwmOffToInverterOff,
    BacklightToVideoOff,
    VideoToSupplyOff,
    PwmFrequency,
    PwmDuty,
    ClockLost,
    LostClockToBacklightOff,
    LostClockToSupplyOff,
    /// These two are for whoever runs the simulator: an EDID was read right, and what it waited for came.
    Edid,
    Progress,
}

impl Check {
    /// Whether it has anything to look at only in some runs.
    pub(super) fn is_occasional(self) -> bool {
        matches!(
            self,
            Self::LostClockToBacklightOff | Self::LostClockToSupplyOff | Self::Edid
        )
    }

    pub(super) fn needs_clock(self) -> bool {
        matches!(self, Self::ChipClock | Self::ChipDuty | Self::ChipLock)
    }
}

pub enum Allowed {
    /// A figure with this unit and this many decimals, in any of these ranges.
    Within(&'static str, usize, Vec<Span>),
    /// A rule that holds or not.
    Rule(&'static str),
}

pub fn gauges(limits: &Limits) -> Vec<(Check, &'static str, Allowed)> {
    use {Allowed::*, Check::*};
    let within = |unit, decimals, span: &Span| Within(unit, decimals, vec![span.clone()]);
    let exactly = |unit, value: usize| within(unit, 0, &(value as f64..=value as f64));
    let ms = |span: &Span| within("ms", 3, span);
    // A PWM's start and end show only at its edges, so they are known to within a period.
    let period_ms = 1e3 / limits.pwm_hz.start();
    let earlier = |span: &Span| ms(&((span.start() - period_ms).max(0.0)..=*span.end()));
    let later = |span: &Span| ms(&(*span.start()..=span.end() + period_ms));
    let power = &limits.power;
    let any_rate = limits.refresh_hz.is_empty().then_some(0.0..=f64::INFINITY);
    let rates = limits.refresh_hz.iter().cloned().chain(any_rate).collect();
    let (to_pwm, to_blon) = if limits.pwm_active_high {
        (ms(&power.supply_to_pwm_ms), ms(&power.pwm_to_blon_ms))
    } else {
        (
            later(&power.supply_to_pwm_ms),
            earlier(&power.pwm_to_blon_ms),
        )
    };
    let syncs = if limits.syncs.is_some() {
        "the panel's pulses"
    } else {
        "both low"
    };
    let after_loss = 0.0..=longest_without_video_ms(&power.video_to_supply_off_ms);
    let driven = match limits.chip_lock_time {
        Some(_) => "driven, once the chips lock",
        None => "driven",
    };
    let mut gauges = vec![
        (
            ClockFrequency,
            "Link clock",
            within("MHz", 3, &limits.link_clock_mhz),
        ),
        (
            ClockShape,
            "Clock high time",
            within("of 7 slots", 2, &(3.9..=4.1)),
        ),
        (
            ClockJitter,
            "Clock jitter, ideal pins",
            within("ps", 0, &(0.0..=limits.jitter_ps)),
        ),
        (
            Setup,
            "Set-up, ideal pins",
            within("ps", 0, &(limits.setup_ps..=f64::INFINITY)),
        ),
        (
            Hold,
            "Hold, ideal pins",
            within("ps", 0, &(limits.hold_ps..=f64::INFINITY)),
        ),
        (
            ComplementaryLegs,
            "Legs of each pair",
            Rule("complementary"),
        ),
        (LinksInStep, "Both links' clock and DE", Rule("in step")),
        (UnusedPairs, "Unused pairs", Rule("low")),
        (Width, "Visible width", exactly("pixels", limits.width)),
        (Height, "Visible height", exactly("lines", limits.height)),
        (
            LineTotal,
            "Line total",
            within("clocks", 0, &limits.line_total_clocks),
        ),
        (
            FrameTotal,
            "Frame total",
            within("lines", 0, &limits.frame_total_lines),
        ),
        (FrameRate, "Frame rate", Within("Hz", 2, rates)),
        (SteadyDe, "DE", Rule("steady")),
        (Syncs, "HS and VS", Rule(syncs)),
        (SyncPorches, "Sync porches", Rule("the panel's")),
        (AsPlanned, "Clock and totals", Rule("as planned")),
        (
            Sellvds,
            "SELLVDS",
            Rule(if limits.sellvds_high == Some(true) {
                "high"
            } else {
                "low"
            }),
        ),
        (Picture, "Every pixel", Rule("as rendered in software")),
        (Unpowered, "Pins while unpowered", Rule("low or floating")),
        (Floating, "Pairs while powered", Rule(driven)),
        (
            PowerOrder,
            "Backlight",
            Rule("in order, and only with video"),
        ),
        (TimeOff, "Time off", ms(&power.off_ms)),
        (
            SupplyToVideo,
            "Supply to video",
            ms(&power.supply_to_video_ms),
        ),
        (
            VideoToBacklight,
            "Video to backlight",
            ms(&power.video_to_backlight_ms),
        ),
        (InverterToPwm, "Inverter supply to PWM", to_pwm),
        (PwmToBlon, "PWM to BLON", to_blon),
        (
            BlonOffToPwmOff,
            "BLON off to PWM off",
            earlier(&power.pwm_to_blon_ms),
        ),
        (
            PwmOffToInverterOff,
            "PWM off to inverter off",
            later(&power.supply_to_pwm_ms),
        ),
        (
            BacklightToVideoOff,
            "Backlight to video off",
            ms(&power.backlight_to_video_off_ms),
        ),
        (
            VideoToSupplyOff,
            "Video to supply off",
            ms(&power.video_to_supply_off_ms),
        ),
        (
            PwmFrequency,
            "PWM frequency",
            within("Hz", 1, &limits.pwm_hz),
        ),
        (
            PwmDuty,
            "PWM duty",
            within("%", 1, &(limits.least_duty_percent..=100.0)),
        ),
        (ClockLost, "Clock while powered", Rule("never stops")),
        (
            LostClockToBacklightOff,
            "Lost clock to backlight off",
            ms(&after_loss),
        ),
        (
            LostClockToSupplyOff,
            "Lost clock to supply off",
            ms(&after_loss),
        ),
        (Edid, "EDID", Rule("read as the memory holds it")),
        (Progress, "The sequence", Rule("never stalls")),
    ];
    gauges.retain(|(check, ..)| match check {
        LinksInStep => limits.links == 2,
        Sellvds => limits.sellvds_high.is_some(),
        UnusedPairs => limits.links == 1 || limits.mapping == super::Mapping::Jeida18,
        SyncPorches => limits.syncs.is_some(),
        _ => true,
    });
    if let Some(lock_time) = limits.chip_lock_time {
        let at_least = |unit, least: f64| within(unit, 3, &(least..=f64::INFINITY));
        let chips = [
            (
                ChipClock,
                "Chips' clock",
                within("MHz", 3, &chips::CLOCK_MHZ),
            ),
            (
                ChipDuty,
                "Chips' clock duty, ideal pins",
                within("%", 1, &chips::DUTY_PERCENT),
            ),
            (ChipEdge, "Chips' data", Rule("steady as the clock rises")),
            (
                ChipSetup,
                "Chips' set-up, ideal pins",
                at_least("ns", chips::SETUP_NS),
            ),
            (
                ChipHold,
                "Chips' hold, ideal pins",
                at_least("ns", chips::HOLD_NS),
            ),
            (
                ChipLock,
                "Chips' time to lock",
                at_least("ms", lock_time.ms()),
            ),
            (
                ChipPowerDown,
                "Chips while unpowered or unused",
                Rule("powered down"),
            ),
        ];
        gauges.splice(..0, chips);
    }
    gauges
}
