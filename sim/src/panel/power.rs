//! The order and the intervals of the power sequence.

use super::{Check, Limits, Report};
use crate::Time;
use crate::pins::{
    self, ALL_LEGS, BLON, DIMMING, INVERTER_ENABLE, LANE_4_LEGS, PANEL_ENABLE, Pins, SELLVDS,
};

/// Video is no pin, so it gets a bit above them all.
const VIDEO: u64 = 1 << 63;
const BACKLIGHT: u64 = INVERTER_ENABLE | BLON | DIMMING;
const WATCHED: u64 = PANEL_ENABLE | VIDEO | BACKLIGHT;

/// When something happened, as far as the pins tell.
#[derive(Clone, Copy)]
pub struct Moment {
    pub earliest: Time,
    pub latest: Time,
}

impl From<Time> for Moment {
    fn from(time: Time) -> Self {
        Self {
            earliest: time,
            latest: time,
        }
    }
}

/// `On` and `Off` say since when.
#[derive(Clone, Copy)]
pub enum Video {
    On(Moment),
    Off(Moment),
    /// The clock has failed. The order still holds, but no wait does.
    Lost,
}

/// The moments that an interval can be counted from. `None` if it has not come in this power-up.
#[derive(Default)]
struct Moments {
    supply_on: Option<Time>,
    video_on: Option<Moment>,
    inverter_on: Option<Time>,
    pwm_on: Option<Time>,
    blon_off: Option<Time>,
    pwm_fell: Option<Time>,
    backlight_off: Option<Time>,
    video_off: Option<Moment>,
}

pub struct PowerWatch {
    sellvds_high: Option<bool>,
    /// Whether a dimming pin that never rises is a fault. Active low, it is full brightness.
    pwm_must_rise: bool,
    /// The legs that may not float on a powered panel.
    legs: u64,
    /// Behind transmitter chips: how long all pairs may float before video, and after it.
    may_float_ms: Option<[f64; 2]>,
    floating_since: Option<Time>,
    was: u64,
    /// Configuration counts as a switching off.
    supply_off: Time,
    moments: Moments,
}

impl PowerWatch {
    pub fn new(limits: &Limits) -> Self {
        let (power, has_chips) = (&limits.power, limits.chip_lock_time.is_some());
        Self {
            legs: limits.used_legs()
                | if has_chips {
                    0
                } else {
                    ALL_LEGS & !LANE_4_LEGS
                },
            may_float_ms: has_chips.then(|| power.longest_without_video_ms()),
            floating_since: None,
            sellvds_high: limits.sellvds_high,
            pwm_must_rise: limits.pwm_active_high && limits.least_duty_percent > 0.0,
            was: 0,
            supply_off: Time(0),
            moments: Moments::default(),
        }
    }

    pub fn observe(&mut self, now: Time, pins: Pins, video: Video, report: &mut Report) {
        if pins.any_high(PANEL_ENABLE) {
            let floating = self.wrongly_floating(now, pins, video);
            report.rule(
                Check::Floating,
                now,
                (floating != 0).then(|| {
                    (
                        pins::name(floating),
                        &"it floats while the panel is powered" as _,
                    )
                }),
            );
            let wrong = self.sellvds_high == Some(!pins.any_high(SELLVDS));
            report.rule(
                Check::Sellvds,
                now,
                wrong.then_some(("sellvds", &"it selects the other mapping")),
            );
        } else {
            self.floating_since = None;
            let high = pins.high & (ALL_LEGS | SELLVDS | BACKLIGHT);
            report.rule(
                Check::Unpowered,
                now,
                (high != 0).then(|| {
                    (
                        pins::name(high),
                        &"it is high while the panel has no supply" as _,
                    )
                }),
            );
        }
        // Without a clock the backlight is timed, so here it need not mind that video is gone.
        let has_video = match video {
            Video::On(_) => true,
            Video::Off(_) => false,
            Video::Lost => pins.any_high(PANEL_ENABLE),
        };
        let is = pins.high & WATCHED | if has_video { VIDEO } else { 0 };
        let was = std::mem::replace(&mut self.was, is);
        if is == was {
            return;
        }
        if was & !is & PANEL_ENABLE != 0 {
            self.supply_off = now;
        }
        if is & !was & DIMMING != 0 && matches!(video, Video::Lost) {
            self.moments.pwm_on.get_or_insert(now);
        }
        self.check_order(now, is, report);
        if let Video::On(video_edge) | Video::Off(video_edge) = video {
            self.going_up(now, is & !was, video_edge, report);
            self.going_down(now, was & !is, is, video_edge, report);
        }
    }

    /// The data sheets forbid keeping the pairs floating on a powered panel. A chip that is locking
    /// or powered down cannot help it, so it gets the time that they allow without video.
    fn wrongly_floating(&mut self, now: Time, pins: Pins, video: Video) -> u64 {
        let floating = self.legs & !pins.driven;
        let Some(may_float_ms) = self.may_float_ms.filter(|_| floating == self.legs) else {
            self.floating_since = None;
            return floating;
        };
        let for_ms = (now - *self.floating_since.get_or_insert(now)).ms();
        let after_video = self.was & PANEL_ENABLE != 0 && self.moments.video_on.is_some();
        let is_kept = for_ms > may_float_ms[usize::from(after_video)];
        if is_kept && !matches!(video, Video::Lost) {
            floating
        } else {
            0
        }
    }

    fn check_order(&self, now: Time, is: u64, report: &mut Report) {
        let dimming_first = self.moments.pwm_on.is_some() || !self.pwm_must_rise;
        let broken = if is & BACKLIGHT != 0 && is & VIDEO == 0 {
            Some((
                pins::name(is & BACKLIGHT),
                &"the backlight is on without video" as _,
            ))
        } else if is & BACKLIGHT != 0 && is & INVERTER_ENABLE == 0 {
            Some((
                pins::name(is & BACKLIGHT),
                &"it is high while the inverter has no supply" as _,
            ))
        } else {
            (is & BLON != 0 && !dimming_first)
                .then_some(("blon", &"it is high before the PWM has started" as _))
        };
        report.rule(Check::PowerOrder, now, broken);
    }

    fn going_up(&mut self, now: Time, rose: u64, video_edge: Moment, report: &mut Report) {
        if rose & PANEL_ENABLE != 0 {
            self.moments = Moments {
                supply_on: Some(now),
                ..Moments::default()
            };
            interval(
                report,
                Check::TimeOff,
                Some(self.supply_off),
                now,
                "panel_enable",
            );
        }
        let moments = &mut self.moments;
        if rose & VIDEO != 0 {
            moments.video_on = Some(video_edge);
            interval(
                report,
                Check::SupplyToVideo,
                moments.supply_on,
                video_edge,
                "odd_clock",
            );
        }
        if rose & INVERTER_ENABLE != 0 {
            moments.inverter_on = Some(now);
            interval(
                report,
                Check::VideoToBacklight,
                moments.video_on,
                now,
                "inverter_enable",
            );
        }
        if rose & DIMMING != 0 && moments.pwm_on.is_none() {
            moments.pwm_on = Some(now);
            interval(
                report,
                Check::InverterToPwm,
                moments.inverter_on,
                now,
                "dimming",
            );
        }
        if rose & BLON != 0 {
            interval(report, Check::PwmToBlon, moments.pwm_on, now, "blon");
        }
    }

    fn going_down(
        &mut self,
        now: Time,
        fell: u64,
        is: u64,
        video_edge: Moment,
        report: &mut Report,
    ) {
        let moments = &mut self.moments;
        if fell & BLON != 0 {
            moments.blon_off = Some(now);
        }
        if fell & DIMMING != 0 {
            moments.pwm_fell = Some(now);
        }
        // Only now is it certain which fall of the PWM was its last.
        if let Some(pwm_off) = moments.pwm_fell.filter(|_| fell & INVERTER_ENABLE != 0) {
            interval(
                report,
                Check::BlonOffToPwmOff,
                moments.blon_off,
                pwm_off,
                "dimming",
            );
            interval(
                report,
                Check::PwmOffToInverterOff,
                Some(pwm_off),
                now,
                "inverter_enable",
            );
        }
        if fell & BACKLIGHT != 0 && is & BACKLIGHT == 0 {
            moments.backlight_off = Some(now);
        }
        if fell & VIDEO != 0 {
            moments.video_off = Some(video_edge);
            interval(
                report,
                Check::BacklightToVideoOff,
                moments.backlight_off,
                video_edge,
                "odd_clock",
            );
        }
        if fell & PANEL_ENABLE != 0 {
            interval(
                report,
                Check::VideoToSupplyOff,
                moments.video_off,
                now,
                "panel_enable",
            );
        }
    }
}

fn interval(
    report: &mut Report,
    check: Check,
    from: Option<impl Into<Moment>>,
    to: impl Into<Moment>,
    lane: &'static str,
) {
    if let Some(from) = from {
        let (from, to): (Moment, Moment) = (from.into(), to.into());
        let ms = (to.earliest - from.latest).ms()..=(to.latest - from.earliest).ms();
        report.measure_somewhere_in(check, ms, to.latest, lane);
    }
}
