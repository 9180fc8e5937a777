use super::session::PATIENCE;
use crate::mode::Mode;
use crate::panel::{Figure, Mapping, Panel, Wait};
use lvds_jig_sim::chips::LOCK_TIME;
use lvds_jig_sim::panel::{self, Limits, Planned, PowerLimits, Span, SyncLimit};

/// The longest that data sheets usually allow a powered panel to be without video.
const USUAL_WITHOUT_VIDEO_MS: f64 = 50.0;

/// What the virtual panel is to enforce: the panel file's limits, and this mode.
pub fn limits(mode: &Mode) -> Limits {
    let panel = &mode.panel;
    let (timing, backlight) = (&panel.timing, &panel.backlight);
    let span = |figure: Figure| figure.min..=figure.max;
    let delay = |wait| allowed_ms(panel, wait);
    let link_clock_mhz = mode.link_clock_hz() / 1e6;
    let stated_mhz = timing.link_clock_mhz.with_tolerance();
    Limits {
        width: panel.width as usize,
        height: panel.height as usize,
        links: panel.links as usize,
        mapping: match mode.mapping {
            Mapping::Vesa30 => panel::Mapping::Vesa30,
            Mapping::Jeida30 => panel::Mapping::Jeida30,
            Mapping::Vesa24 => panel::Mapping::Vesa24,
            Mapping::Jeida24 => panel::Mapping::Jeida24,
            Mapping::Jeida18 => panel::Mapping::Jeida18,
        },
        sellvds_high: mode.sellvds_high(),
        // A lone clock sets no least, and the user may have asked for less with --refresh.
        link_clock_mhz: if timing.link_clock_mhz.is_lone() {
            stated_mhz.min.min(link_clock_mhz)..=stated_mhz.max
        } else {
            span(stated_mhz)
        },
        line_total_clocks: span(timing.line_total_clocks),
        frame_total_lines: span(timing.frame_total_lines),
        refresh_hz: timing.refresh_bands().into_iter().map(span).collect(),
        planned: Planned {
            link_clock_mhz,
            line_total_clocks: mode.line_total_clocks.into(),
            frame_total_lines: mode.frame_total_lines.into(),
        },
        syncs: mode.syncs().map(|syncs| {
            [
                (syncs.horizontal, 1),
                (syncs.vertical, mode.line_total_clocks),
            ]
            .map(|(pulse, clocks)| SyncLimit {
                active_high: pulse.active_high,
                front_porch_clocks: (pulse.front_porch * clocks).into(),
                length_clocks: (pulse.length * clocks).into(),
            })
        }),
        setup_ps: panel.input.setup_ps.unwrap_or(0.0),
        hold_ps: panel.input.hold_ps.unwrap_or(0.0),
        jitter_ps: panel.input.jitter_ps.unwrap_or(f64::INFINITY),
        power: PowerLimits {
            off_ms: delay(Wait::Off),
            supply_to_video_ms: delay(Wait::SupplyToVideo),
            video_to_backlight_ms: delay(Wait::VideoToBacklight),
            supply_to_pwm_ms: delay(Wait::SupplyToPwm),
            pwm_to_blon_ms: delay(Wait::PwmToBlon),
            backlight_to_video_off_ms: delay(Wait::BacklightToVideoOff),
            video_to_supply_off_ms: delay(Wait::VideoToSupplyOff),
            without_video_ms: [Wait::SupplyToVideo, Wait::VideoToSupplyOff]
                .map(|wait| without_video_ms(panel, wait)),
        },
        pwm_hz: pwm_span(backlight.pwm_hz),
        pwm_active_high: backlight.pwm_active_high,
        least_duty_percent: backlight.least_duty_percent.into(),
        chip_lock_time: (mode.output.figures().has_chips)
            .then(|| LOCK_TIME.min(mode.lock_time.into())),
    }
}

pub fn allowed_ms(panel: &Panel, wait: Wait) -> Span {
    let ms = panel.power[wait];
    ms.min..=ms.max
}

/// Where the file sets no most, it still allows the wait that it asks for.
fn without_video_ms(panel: &Panel, wait: Wait) -> f64 {
    USUAL_WITHOUT_VIDEO_MS.max(panel.power.driven(wait).typ + PATIENCE.ms())
}

/// A lone frequency means the nearest whose period is a whole number of microseconds.
fn pwm_span(hz: Figure) -> Span {
    if !hz.is_lone() {
        return hz.min..=hz.max;
    }
    let (period_us, tolerant) = (1e6 / hz.typ, hz.with_tolerance());
    tolerant.min.min(1e6 / period_us.ceil())..=tolerant.max.max(1e6 / period_us.floor())
}
