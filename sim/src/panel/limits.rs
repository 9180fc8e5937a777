use super::Mapping;
use crate::Time;
use std::ops::RangeInclusive;

/// An allowed range. Its end may be infinite.
pub type Span = RangeInclusive<f64>;

/// What a panel takes. Timing is per link.
#[derive(Clone, Debug)]
pub struct Limits {
    pub width: usize,
    pub height: usize,
    pub links: usize,
    pub mapping: Mapping,
    /// The level that SELLVDS must have, on a panel with that pin.
    pub sellvds_high: Option<bool>,
    pub link_clock_mhz: Span,
    pub line_total_clocks: Span,
    pub frame_total_lines: Span,
    /// Empty where the panel sets no limit.
    pub refresh_hz: Vec<Span>,
    pub planned: Planned,
    /// HS and VS. `None` means that both stay low.
    pub syncs: Option<[SyncLimit; 2]>,
    pub setup_ps: f64,
    pub hold_ps: f64,
    pub jitter_ps: f64,
    pub power: PowerLimits,
    pub pwm_hz: Span,
    pub pwm_active_high: bool,
    pub least_duty_percent: f64,
    /// Where transmitter chips drive the pairs: how long they take to lock.
    pub chip_lock_time: Option<Time>,
}

impl Limits {
    /// Both legs of every pair that the panel has.
    pub(super) fn used_legs(&self) -> u64 {
        let legs = |link| crate::pins::link_legs(link, self.mapping.lanes());
        (0..self.links).map(legs).sum()
    }
}

/// The one mode, of all that the panel takes, that the design is meant to drive.
#[derive(Clone, Copy, Debug)]
pub struct Planned {
    pub link_clock_mhz: f64,
    pub line_total_clocks: u64,
    pub frame_total_lines: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct SyncLimit {
    pub active_high: bool,
    /// For HS, from the line's last pixel. For VS, from the end of the last visible line.
    pub front_porch_clocks: u64,
    pub length_clocks: u64,
}

#[derive(Clone, Debug)]
pub struct PowerLimits {
    pub off_ms: Span,
    pub supply_to_video_ms: Span,
    pub video_to_backlight_ms: Span,
    /// These two also hold in reverse, on the way down.
    pub supply_to_pwm_ms: Span,
    pub pwm_to_blon_ms: Span,
    pub backlight_to_video_off_ms: Span,
    pub video_to_supply_off_ms: Span,
    /// Stands in for the end of the span before video, and of the one after, where it has none.
    pub without_video_ms: [f64; 2],
}

impl PowerLimits {
    /// The longest that a powered panel may be without video: before it, and after it.
    pub fn longest_without_video_ms(&self) -> [f64; 2] {
        let ends = [&self.supply_to_video_ms, &self.video_to_supply_off_ms].map(Span::end);
        std::array::from_fn(|at| match ends[at].is_finite() {
            true => *ends[at],
            false => self.without_video_ms[at],
        })
    }
}
