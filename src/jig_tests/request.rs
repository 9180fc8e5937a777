//! The UART's requests, from the receive pin to the panel's pins and the reply.

use super::live::*;
use super::mini::Mini;
use crate::panel::Mapping;
use crate::patterns::{PATTERNS, Scene};
use crate::remote::protocol::{Outcome, PowerState, Request, Status, frame};
use lvds_jig_sim::pins::*;

#[test]
fn status_tells_what_was_built_and_counts_frames() {
    let mut live = Live::lit(Mini::DUAL, "grid");
    let frames_before = live.bench.panel.frames_begun();
    let status = live.ask(Request::Status);
    let built = &status.built_for;
    assert_eq!(
        (&*built.panel, &*built.board, built.mapping),
        ("Mini", "cu", "vesa-24")
    );
    assert_eq!(
        (
            built.width,
            built.height,
            built.links,
            built.least_duty_percent
        ),
        (40, 9, 2, 20)
    );
    assert_eq!(
        (
            built.link_clock_hz,
            built.line_total_clocks,
            built.frame_total_lines
        ),
        (75_000_000, 25, 11)
    );
    assert_eq!(
        (status.power, status.locked, status.fault, &*status.pattern),
        (PowerState::On, true, false, "grid")
    );
    // The request takes 160 us to send, and a frame 3.67 us.
    assert!(
        (42..=45).contains(&(status.frames - frames_before)),
        "{}",
        status.frames
    );
}

#[test]
fn each_command_reaches_the_pins() {
    let mut live = Live::new(Mini::DUAL, "solid");
    live.tell(Request::Power(true));
    live.until(BLON, true);
    live.tell(Request::Colour([1, 0x80, 0xfe]));
    let solid = Scene {
        colour: [1, 0x80, 0xfe],
        flip: [7, 9],
        ..scene("solid")
    };
    live.assert_showing(solid);
    live.tell(Request::Flip([7, 9]));
    live.tell(Request::Pattern(scene("flip").pattern));
    live.assert_showing(Scene {
        pattern: scene("flip").pattern,
        ..solid
    });
    live.tell(Request::Pattern(scene("coords").pattern));
    live.tell(Request::BrightnessPercent(35));
    assert_eq!(live.tripped(), []);

    for mapping in [Mapping::Jeida24, Mapping::Jeida18, Mapping::Vesa24] {
        live.tell(Request::Mapping(mapping));
        live.design.mode.mapping = mapping;
        live.look_afresh();
        live.assert_showing(scene("coords"));
        assert_eq!(live.is_high(SELLVDS), mapping == Mapping::Vesa24);
        assert_eq!(
            live.is_high(3 * negative_leg(1, 3)),
            mapping != Mapping::Jeida18
        );
    }
    let rows = live.bench.panel.report.rows();
    let duty = rows.iter().find(|row| row[0] == "PWM duty").unwrap();
    assert_eq!(duty[1], "35.0 %");
    live.tell(Request::Swap(true));
    assert_eq!(live.frames().pop().unwrap().pixel(4, 0), [5, 0, 0]);

    live.replies(2);
    let status = live.ask(Request::Power(false));
    assert_eq!(
        (
            status.colour,
            status.flip,
            status.brightness_percent,
            status.swap
        ),
        (solid.colour, [7, 9], 35, true)
    );
    assert!(!status.power_requested && !live.is_high(TO_PANEL));
}

#[test]
fn bad_requests_are_refused_and_change_nothing() {
    let mut live = Live::new(Mini::SINGLE, "bars");
    let before = live.ask(Request::Status);
    let too_far = PATTERNS.len() as u8;
    for (command, value) in [
        (1, 3),
        (2, too_far),
        (2, 32),
        (4, 19),
        (4, 101),
        (4, 178),
        (5, 3),
        (6, 2),
        (9, 1),
        (17, 1),
    ] {
        let outcome = if command > 8 {
            Outcome::UnknownCommand
        } else {
            Outcome::BadValue
        };
        let status = live.ask_raw(&frame(':', &[1, command, value, 0, 0]));
        assert_eq!(
            status,
            Status {
                command,
                outcome,
                ..before.clone()
            }
        );
    }
    let mut rng = fastrand::Rng::with_seed(9);
    let noise: Vec<u8> = (0..100)
        .map(|_| *rng.choice(b":0123456789ABCDEF0101\n\xff").unwrap())
        .collect();
    live.bench.lock_pll(SLOW_PLL_HZ);
    live.bench.send(&noise).unwrap();
    live.bench
        .send(&Request::Power(true).encode().as_bytes()[..11])
        .unwrap();
    assert_eq!(live.ask(Request::Status), before);
}
