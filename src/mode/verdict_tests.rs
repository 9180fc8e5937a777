//! What is planned can be built, and keeps to the limits that the virtual panel enforces.

use super::*;
use crate::build::design::Design;
use crate::gateware::table::Waits;
use crate::jig_tests::mini::Mini;
use crate::protocol::Power;
use crate::simulate::{limits, shorten_waits};
use fastrand::Rng;
use lvds_jig_sim::panel::Span;

const TIMINGS: [Timing; 4] = [Timing::Rated, Timing::Typical, Timing::Min, Timing::Max];
/// From the sequencer to the pins, at the slowest link clock.
const WAY_TO_PINS_MS: f64 = 0.004;

fn panel(width: u32, height: u32, links: u32, rest: &str) -> Panel {
    let text = format!(
        "format = 1\nname = 'P'\nmapping = 'vesa-24'\nwidth = {width}\nheight = {height}\n\
         links = {links}\n[timing]\n{rest}"
    );
    Panel::parse(&text).unwrap()
}

fn with_tables(tables: &str) -> Panel {
    let timing = "link_clock_mhz = 30\nline_total_clocks = 1000\nframe_total_lines = 500";
    panel(800, 480, 1, &format!("{timing}\n{tables}"))
}

fn plan(output: Output, panel: &Panel, timing: Timing) -> Result<Design> {
    let mode = Mode::solve_for(output, panel, timing, None, None)?;
    let mini = Mini {
        output,
        ..Mini::SINGLE
    };
    Ok(Design {
        mode,
        ..mini.design("bars")
    })
}

fn ms_in(states: &[Power], waits: Waits) -> f64 {
    crate::gateware::control::time_in(states, &waits).as_micros() as f64 / 1e3
}

#[test]
fn a_panel_is_planned_exactly_when_some_totals_leave_the_jig_its_blanking() {
    let mut rng = Rng::with_seed(17);
    let (mut planned, mut refused) = (0, 0);
    for case in 0..80 {
        let links = rng.u32(1..=2);
        let (clocks, height) = match case % 10 {
            0 => (4096 / links, 4096),
            _ => (rng.u32(1..16), rng.u32(1..9)),
        };
        let (line, frame) = (clocks + rng.u32(1..3), height + rng.u32(1..3));
        let (most_line, most_frame) = (line + rng.u32(..4), frame + rng.u32(..3));
        let ranges = format!(
            "link_clock_mhz = {}\n\
             line_total_clocks = {{ min = {line}, typ = {line}, max = {most_line} }}\n\
             frame_total_lines = {{ min = {frame}, typ = {frame}, max = {most_frame} }}",
            rng.choice(["50", "{ min = 49, max = 51 }"]).unwrap()
        );
        let panel = panel(clocks * links, height, links, &ranges);
        let timing = rng.choice(TIMINGS).unwrap();
        let core = Mode::solve(&panel, timing, None).unwrap();
        let has_room = most_line * (most_frame - height) >= 16;
        match plan(Output::Direct, &panel, timing) {
            Ok(design) => {
                let totals = |mode: &Mode| (mode.line_total_clocks, mode.frame_total_lines);
                let (line, frame) = totals(&design.mode);
                assert!(line * (frame - height) >= 16, "{timing:?}: {ranges}");
                assert!(line <= most_line && frame <= most_frame, "{ranges}");
                assert_eq!(totals(&core), (line, frame));
                design.table().unwrap();
                planned += 1;
            }
            Err(error) => {
                assert!(!has_room, "{timing:?}: {ranges}: {error}");
                assert!(error.to_string().contains("raise frame_total_lines"));
                refused += 1;
            }
        }
    }
    assert!(planned >= 30 && refused >= 10, "{planned} and {refused}");
}

/// A wait in any of the forms that a file may give it, and the most that it states.
fn random_wait(rng: &mut Rng) -> (String, f64) {
    let mut step = || {
        rng.choice([0.0, 0.005, 0.02, 0.05, 0.7, 10.1, 70.0])
            .unwrap()
    };
    let min = step();
    let typ = min + step();
    let max = typ + step();
    match rng.u8(..6) {
        0 => (format!("{typ}"), f64::INFINITY),
        1 => (format!("{{ min = {min}, typ = {typ} }}"), f64::INFINITY),
        2 => (format!("{{ max = {max} }}"), max),
        3 => (format!("{{ min = {min}, max = {max} }}"), max),
        4 => (format!("{{ typ = {typ}, max = {max} }}"), max),
        _ => (format!("{{ min = {min}, typ = {typ}, max = {max} }}"), max),
    }
}

#[test]
fn a_planned_wait_keeps_the_files_limits_and_the_virtual_panels() {
    use Power::*;
    type Limit = fn(lvds_jig_sim::panel::PowerLimits) -> Span;
    let waits: [(&str, &[Power], Limit); 6] = [
        ("[power]\nsupply_to_video_ms", &[SupplyOn, Locking], |it| {
            it.supply_to_video_ms
        }),
        ("[power]\nvideo_to_backlight_ms", &[VideoOn], |it| {
            it.video_to_backlight_ms
        }),
        ("[power]\nbacklight_to_video_off_ms", &[InverterOff], |it| {
            it.backlight_to_video_off_ms
        }),
        ("[power]\nvideo_to_supply_off_ms", &[VideoOff], |it| {
            it.video_to_supply_off_ms
        }),
        ("[backlight]\nsupply_to_pwm_ms", &[InverterOn], |it| {
            it.supply_to_pwm_ms
        }),
        ("[backlight]\npwm_to_blon_ms", &[PwmOn], |it| {
            it.pwm_to_blon_ms
        }),
    ];
    let mut rng = Rng::with_seed(18);
    let (mut planned, mut refused) = (0, 0);
    for (key, states, limit) in waits.into_iter().cycle().take(150) {
        let (figure, most_ms) = random_wait(&mut rng);
        let tables = format!("{key} = {figure}");
        let output = rng.choice([Output::Direct, Output::Transmitter]).unwrap();
        let mut design = match plan(output, &with_tables(&tables), Timing::Rated) {
            Ok(design) => design,
            Err(error) => {
                let name = key.lines().last().unwrap();
                assert!(most_ms.is_finite(), "{tables}: {error}");
                assert!(error.to_string().contains(name), "{tables}: {error}");
                refused += 1;
                continue;
            }
        };
        planned += 1;
        assert_eq!(
            *limit(limits(&design.mode).power).end(),
            most_ms,
            "{tables}"
        );
        for _real_and_then_short in 0..2 {
            let waits = design.table().unwrap().waits();
            let (ms, allowed) = (ms_in(states, waits), limit(limits(&design.mode).power));
            for at_pins_ms in [ms - WAY_TO_PINS_MS, ms + WAY_TO_PINS_MS] {
                assert!(allowed.contains(&at_pins_ms), "{output}, {tables}: {ms} ms");
            }
            let around_video = [&[SupplyOn, Locking][..], &[VideoOff]];
            let longest_ms = limits(&design.mode).power.longest_without_video_ms();
            for (states, longest_ms) in around_video.into_iter().zip(longest_ms) {
                assert!(ms_in(states, waits) < longest_ms, "{output}, {tables}");
            }
            // Behind chips the panel sees video only with the first line, after 20 blank ones.
            let hidden_ms = if output == Output::Direct { 0.0 } else { 0.67 };
            assert!(ms_in(&[VideoOn], waits) > hidden_ms, "{tables}");
            shorten_waits(&mut design);
        }
    }
    assert!(planned >= 80 && refused >= 10, "{planned} and {refused}");
}

#[test]
fn what_only_the_jig_cannot_keep_is_refused_for_it_alone() {
    for (tables, remedy) in [
        ("[power]\nsupply_to_video_ms = { max = 0.01 }", "widen"),
        (
            "[power]\nvideo_to_backlight_ms = { min = 50, typ = 50, max = 50 }",
            "one number",
        ),
        (
            "[backlight]\npwm_hz = { min = 30000, max = 30200 }",
            "30303 Hz",
        ),
    ] {
        let panel = with_tables(tables);
        let error = plan(Output::Direct, &panel, Timing::Rated).err().unwrap();
        assert!(error.to_string().contains(remedy), "{error}");
        Mode::solve(&panel, Timing::Rated, None).unwrap();
    }
    let off = with_tables("[power]\noff_ms = { min = 50, typ = 50, max = 50 }");
    plan(Output::Direct, &off, Timing::Rated).unwrap();
}

#[test]
fn a_need_that_no_transmitter_meets_is_foretold() {
    for (setup_ps, is_foretold) in [(2300, false), (2400, true)] {
        let panel = with_tables(&format!("[input]\nsetup_ps = {setup_ps}"));
        let mode = plan(Output::Direct, &panel, Timing::Rated).unwrap().mode;
        assert_eq!(mode.warnings().concat().contains("`sim`"), is_foretold);
    }
}
