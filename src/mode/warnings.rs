//! What is legal about a mode but worth knowing.

use super::per_link::{whole_panel_clock, whole_panel_line_total, width_per_link};
use super::search::REFRESH_TOLERANCE;
use super::{Mode, Timing};
use lvds_jig_bsp::ice40;

/// A beat slower than this shows as bands that roll over the picture.
const VISIBLE_BEAT_KHZ: f64 = 2.0;

pub fn collect(mode: &Mode, timing: Timing, refresh_hz: Option<f64>) -> Vec<String> {
    let requested = refresh_hz.and_then(|hz| missed_request(mode, hz));
    let checks = [
        above_rating(mode, timing, refresh_hz),
        no_other_clock(mode, timing, refresh_hz),
        requested,
        below_lone_clock(mode),
        lamp_beat(mode),
        unmeetable_need(mode),
        whole_panel_clock(&mode.panel),
        width_per_link(&mode.panel),
        whole_panel_line_total(&mode.panel),
    ];
    let of_mode = checks.into_iter().flatten();
    of_mode
        .chain(mode.panel.hasty_waits(mode.lock_time))
        .collect()
}

fn above_rating(mode: &Mode, timing: Timing, refresh_hz: Option<f64>) -> Option<String> {
    if mode.within_fpga_rating() {
        return None;
    }
    let frame_clocks = mode.link_clock_hz() / mode.refresh_hz();
    let remedy = if mode.panel.timing.link_clock_mhz.is_lone() {
        let rated_hz = (mode.output.rated_link_clock().0 / frame_clocks).floor();
        format!("--refresh {rated_hz} stays inside it, if the panel takes that")
    } else if timing == Timing::Min && refresh_hz.is_some() {
        "the panel has no slower mode at this frame rate".to_owned()
    } else if matches!(timing, Timing::Rated | Timing::Min) {
        "the panel has no slower mode".to_owned()
    } else {
        "--timing rated is as near to it as the panel allows".to_owned()
    };
    Some(format!(
        "{:.0} Mb/s a lane is above the iCE40's pin rating of {:.0} Mb/s; {remedy}",
        mode.lane_mbps(),
        ice40::PIN_RATING.mhz() * 2.0
    ))
}

fn no_other_clock(mode: &Mode, timing: Timing, refresh_hz: Option<f64>) -> Option<String> {
    let is_lone = mode.panel.timing.link_clock_mhz.is_lone();
    (is_lone && timing == Timing::Min && refresh_hz.is_none()).then(|| {
        "the panel file gives one link clock, so --timing min is no slower; --refresh lowers it"
            .to_owned()
    })
}

fn missed_request(mode: &Mode, requested_hz: f64) -> Option<String> {
    ((mode.refresh_hz() / requested_hz - 1.0).abs() > REFRESH_TOLERANCE).then(|| {
        format!(
            "{:.2} Hz is the nearest to {requested_hz} Hz that the iCE40's pin rating allows; \
             --timing typical goes above the rating to reach it",
            mode.refresh_hz()
        )
    })
}

fn below_lone_clock(mode: &Mode) -> Option<String> {
    let stated = mode.panel.timing.link_clock_mhz;
    let mhz = mode.link_clock_hz() / 1e6;
    (!stated.with_tolerance().contains(mhz)).then(|| {
        format!(
            "the link clock is lowered to {mhz:.2} MHz from the panel file's {stated} MHz; check \
             the least clock and frame rate in the panel's data sheet"
        )
    })
}

fn unmeetable_need(mode: &Mode) -> Option<String> {
    let input = &mode.panel.input;
    let needs_ps = [input.setup_ps, input.hold_ps].into_iter().flatten();
    let (need_ps, half_bit_ps) = (needs_ps.reduce(f64::max)?, 0.5e6 / mode.lane_mbps());
    (need_ps > half_bit_ps).then(|| {
        format!(
            "the panel needs {need_ps} ps of set-up or hold, and half a bit is {half_bit_ps:.0} ps, \
             so `sim` and `verify` will fail this mode; check setup_ps and hold_ps, or choose a \
             slower mode"
        )
    })
}

fn lamp_beat(mode: &Mode) -> Option<String> {
    let lamp_khz = mode.panel.backlight.lamp_khz?;
    let line_khz = mode.line_rate_hz() / 1e3;
    let beats = |(line_harmonic, lamp_harmonic): (f64, f64)| {
        let lowest = lamp_khz.min * lamp_harmonic - VISIBLE_BEAT_KHZ;
        let highest = lamp_khz.max * lamp_harmonic + VISIBLE_BEAT_KHZ;
        (lowest..=highest).contains(&(line_khz * line_harmonic))
    };
    let harmonics = [(1.0, 1.0), (2.0, 1.0), (3.0, 1.0), (1.0, 2.0), (1.0, 3.0)];
    harmonics.into_iter().any(beats).then(|| {
        format!(
            "the line rate of {line_khz:.1} kHz can beat with the lamps ({lamp_khz} kHz) and show \
             as rolling bands; another --refresh moves it"
        )
    })
}
