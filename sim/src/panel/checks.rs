//! Every check, with its name and what it allows.

use super::{Limits, Mapping, Span};
use strum::{Display, EnumCount, EnumIter};

// Each is the stricter of the two chips' data sheets.
const CHIP_CLOCK_MHZ: Span = 10.0..=135.0;
const CHIP_DUTY_PERCENT: Span = 40.0..=60.0;
const CHIP_SETUP_NS: f64 = 2.0;
const CHIP_HOLD_NS: f64 = 0.8;

/// In the order of the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumCount, EnumIter)]
pub enum Check {
    #[strum(to_string = "Chips' clock")]
    ChipClock,
    #[strum(to_string = "Chips' clock duty, ideal pins")]
    ChipDuty,
    #[strum(to_string = "Chips' data")]
    ChipEdge,
    #[strum(to_string = "Chips' set-up, ideal pins")]
    ChipSetup,
    #[strum(to_string = "Chips' hold, ideal pins")]
    ChipHold,
    #[strum(to_string = "Chips' time to lock")]
    ChipLock,
    #[strum(to_string = "Chips while unpowered or unused")]
    ChipPowerDown,
    #[strum(to_string = "Link clock")]
    ClockFrequency,
    #[strum(to_string = "Clock high time")]
    ClockShape,
    #[strum(to_string = "Clock jitter, ideal pins")]
    ClockJitter,
    #[strum(to_string = "Set-up, ideal pins")]
    Setup,
    #[strum(to_string = "Hold, ideal pins")]
    Hold,
    #[strum(to_string = "Legs of each pair")]
    ComplementaryLegs,
    #[strum(to_string = "Both links' clock and DE")]
    LinksInStep,
    #[strum(to_string = "Unused pairs")]
    UnusedPairs,
    #[strum(to_string = "Visible width")]
    Width,
    #[strum(to_string = "Visible height")]
    Height,
    #[strum(to_string = "Line total")]
    LineTotal,
    #[strum(to_string = "Frame total")]
    FrameTotal,
    #[strum(to_string = "Frame rate")]
    FrameRate,
    #[strum(to_string = "DE")]
    SteadyDe,
    #[strum(to_string = "HS and VS")]
    Syncs,
    #[strum(to_string = "Sync porches")]
    SyncPorches,
    #[strum(to_string = "Clock and totals")]
    AsPlanned,
    #[strum(to_string = "SELLVDS")]
    Sellvds,
    #[strum(to_string = "Every pixel")]
    Picture,
    #[strum(to_string = "Pins while unpowered")]
    Unpowered,
    #[strum(to_string = "Pairs while powered")]
    Floating,
    #[strum(to_string = "Backlight")]
    PowerOrder,
    #[strum(to_string = "Time off")]
    TimeOff,
    #[strum(to_string = "Supply to video")]
    SupplyToVideo,
    #[strum(to_string = "Video to backlight")]
    VideoToBacklight,
    #[strum(to_string = "Inverter supply to PWM")]
    InverterToPwm,
    #[strum(to_string = "PWM to BLON")]
    PwmToBlon,
    #[strum(to_string = "BLON off to PWM off")]
    BlonOffToPwmOff,
    #[strum(to_string = "PWM off to inverter off")]
    PwmOffToInverterOff,
    #[strum(to_string = "Backlight to video off")]
    BacklightToVideoOff,
    #[strum(to_string = "Video to supply off")]
    VideoToSupplyOff,
    #[strum(to_string = "PWM frequency")]
    PwmFrequency,
    #[strum(to_string = "PWM duty")]
    PwmDuty,
    #[strum(to_string = "Clock while powered")]
    ClockLost,
    #[strum(to_string = "Lost clock to backlight off")]
    LostClockToBacklightOff,
    #[strum(to_string = "Lost clock to supply off")]
    LostClockToSupplyOff,
    /// These two are for whoever runs the simulator: an EDID was read right, and what it waited for came.
    #[strum(to_string = "EDID")]
    Edid,
    #[strum(to_string = "The sequence")]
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

/// None where the check does not apply to this panel.
pub fn allowed(check: Check, limits: &Limits) -> Option<Allowed> {
    use {Allowed::*, Check::*};
    let within = |unit, decimals, span: &Span| Within(unit, decimals, vec![span.clone()]);
    let exactly = |unit, value: usize| within(unit, 0, &(value as f64..=value as f64));
    let ms = |span: &Span| within("ms", 3, span);
    // A PWM's start and end show only at its edges, so they are known to within a period.
    let period_ms = 1e3 / limits.pwm_hz.start();
    let earlier = |span: &Span| ms(&((span.start() - period_ms).max(0.0)..=*span.end()));
    let later = |span: &Span| ms(&(*span.start()..=span.end() + period_ms));
    let power = &limits.power;
    let at_least = |unit, decimals, least: f64| within(unit, decimals, &(least..=f64::INFINITY));
    let chip_lock_time = limits.chip_lock_time;
    Some(match check {
        ChipClock | ChipDuty | ChipEdge | ChipSetup | ChipHold | ChipPowerDown
            if chip_lock_time.is_none() =>
        {
            return None;
        }
        ChipClock => within("MHz", 3, &CHIP_CLOCK_MHZ),
        ChipDuty => within("%", 1, &CHIP_DUTY_PERCENT),
        ChipEdge => Rule("steady as the clock rises"),
        ChipSetup => at_least("ns", 3, CHIP_SETUP_NS),
        ChipHold => at_least("ns", 3, CHIP_HOLD_NS),
        ChipLock => at_least("ms", 3, chip_lock_time?.ms()),
        ChipPowerDown => Rule("powered down"),
        ClockFrequency => within("MHz", 3, &limits.link_clock_mhz),
        ClockShape => within("of 7 slots", 2, &(3.9..=4.1)),
        ClockJitter => within("ps", 0, &(0.0..=limits.jitter_ps)),
        Setup => at_least("ps", 0, limits.setup_ps),
        Hold => at_least("ps", 0, limits.hold_ps),
        ComplementaryLegs => Rule("complementary"),
        LinksInStep if limits.links == 2 => Rule("in step"),
        UnusedPairs if limits.links == 1 || limits.mapping == Mapping::Jeida18 => Rule("low"),
        SyncPorches if limits.syncs.is_some() => Rule("the panel's"),
        LinksInStep | UnusedPairs | SyncPorches => return None,
        Width => exactly("pixels", limits.width),
        Height => exactly("lines", limits.height),
        LineTotal => within("clocks", 0, &limits.line_total_clocks),
        FrameTotal => within("lines", 0, &limits.frame_total_lines),
        FrameRate if limits.refresh_hz.is_empty() => at_least("Hz", 2, 0.0),
        FrameRate => Within("Hz", 2, limits.refresh_hz.clone()),
        SteadyDe => Rule("steady"),
        Syncs if limits.syncs.is_some() => Rule("the panel's pulses"),
        Syncs => Rule("both low"),
        AsPlanned => Rule("as planned"),
        Sellvds => Rule(if limits.sellvds_high? { "high" } else { "low" }),
        Picture => Rule("as rendered in software"),
        Unpowered => Rule("low or floating"),
        Floating if chip_lock_time.is_some() => Rule("driven, once the chips lock"),
        Floating => Rule("driven"),
        PowerOrder => Rule("in order, and only with video"),
        TimeOff => ms(&power.off_ms),
        SupplyToVideo => ms(&power.supply_to_video_ms),
        VideoToBacklight => ms(&power.video_to_backlight_ms),
        InverterToPwm if limits.pwm_active_high => ms(&power.supply_to_pwm_ms),
        PwmToBlon if limits.pwm_active_high => ms(&power.pwm_to_blon_ms),
        InverterToPwm | PwmOffToInverterOff => later(&power.supply_to_pwm_ms),
        PwmToBlon | BlonOffToPwmOff => earlier(&power.pwm_to_blon_ms),
        BacklightToVideoOff => ms(&power.backlight_to_video_off_ms),
        VideoToSupplyOff => ms(&power.video_to_supply_off_ms),
        PwmFrequency => within("Hz", 1, &limits.pwm_hz),
        PwmDuty => within("%", 1, &(limits.least_duty_percent..=100.0)),
        ClockLost => Rule("never stops"),
        LostClockToBacklightOff | LostClockToSupplyOff => {
            ms(&(0.0..=power.longest_without_video_ms()[1]))
        }
        Edid => Rule("read as the memory holds it"),
        Progress => Rule("never stalls"),
    })
}
