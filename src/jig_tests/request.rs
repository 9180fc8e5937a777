//! The UART's requests, from the receive pin to the panel's pins and the reply.

use super::live::*;
use super::mini::Mini;
use crate::gateware::{Variant, jig::Jig};
use crate::output::Output;
use crate::panel::Mapping;
use crate::patterns::{Ink, PATTERNS, Pattern, PatternId, Scene, Tile, Window};
use crate::protocol::{Identity, Outcome, Power, Request, Status, frame};
use lvds_jig_sim::RustEngine;
use lvds_jig_sim::pins::*;

#[test]
fn status_tells_what_was_built_and_counts_frames() {
    let mut live = Live::lit(Mini::DUAL, "grid");
    let frames_before = live.simulator.panel.frames_begun();
    let status = live.ask(Request::Status);
    let built = &status.built_for;
    assert_eq!(
        (&*built.panel, &*built.board, built.mapping),
        ("Mini", "cu", Mapping::Vesa24)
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
        (status.power, status.locked, status.fault, status.pattern),
        (Power::On, true, false, Ok(scene("grid").pattern))
    );
    let mut panel = live.design.mode.panel.clone();
    assert_eq!(built.contradiction(&panel), None);
    panel.checksums.waits ^= 1;
    assert!(built.contradiction(&panel).unwrap().contains("waits"));
    // The request takes 16 us to send, and a frame 3.67 us.
    assert!(
        (3..=6).contains(&(status.frames - frames_before)),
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
    let rows = live.simulator.panel.report.rows();
    let duty = rows.iter().find(|row| row[0] == "PWM duty").unwrap();
    assert_eq!(duty[1], "35.0 %");
    live.tell(Request::Swap(true));
    assert_eq!(live.frames().pop().unwrap().pixel(4, 0), [5, 0, 0]);

    live.reply();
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
    live.simulator.lock_pll(SLOW_PLL_HZ);
    let before = live.ask(Request::Status);
    let needs_ten_bits = scene("lane-4").pattern.number();
    for (command, value) in [
        (1, 3),
        (2, needs_ten_bits),
        (2, 32),
        (4, 19),
        (4, 101),
        (4, 178),
        (5, 3),
        (6, 2),
        (9, 32),
        (16, 255),
        (17, 8),
        (19, 4),
        (20, 1),
        (31, 1),
        (33, 1),
        (0xc0, 1),
    ] {
        let outcome = if command > 19 {
            Outcome::UnknownCommand
        } else {
            Outcome::BadValue
        };
        let status = live.ask_raw(&frame(':', &[2, command, value, 0, 0]));
        assert_eq!(
            status,
            Status {
                command,
                outcome,
                // A reply to that command always has room for its bytes.
                edid_bytes: (command == 19).then_some(vec![0; 32]),
                built_for: match command {
                    // The EDID's bytes take the place of the last ones.
                    19 => Identity {
                        checksums: None,
                        ..before.built_for.clone()
                    },
                    _ => before.built_for.clone(),
                },
                ..before.clone()
            }
        );
    }
    let mut rng = fastrand::Rng::with_seed(9);
    let noise: Vec<u8> = (0..100)
        .map(|_| *rng.choice(b":0123456789ABCDEF0101\n\xff").unwrap())
        .collect();
    live.simulator.send(&noise).unwrap();
    live.simulator
        .send(&Request::Power(true).encode().as_bytes()[..11])
        .unwrap();
    assert_eq!(live.ask(Request::Status), before);
}

#[test]
fn version_1_knows_no_later_command_and_a_marker_tells_of_version_2() {
    let mut live = Live::new(
        Mini {
            mapping: "jeida-30",
            ..Mini::SINGLE
        },
        "bars",
    );
    live.simulator.lock_pll(SLOW_PLL_HZ);
    for command in [9, 0x40] {
        let status = live.ask_raw(&frame(':', &[1, command, 0, 0, 0]));
        assert_eq!(
            (status.protocol, status.outcome, status.mapping),
            (1, Outcome::UnknownCommand, Mapping::Jeida24)
        );
    }
    assert!(!live.ask_raw(&frame(':', &[1, 0x85, 0, 0, 0])).has_version_2);
    assert!(live.ask_raw(&Request::Marker(5).encode()).has_version_2);
    let status = live.ask(Request::Mapping(Mapping::Jeida18));
    assert_eq!(
        (status.outcome, status.mapping),
        (Outcome::BadValue, Mapping::Jeida30)
    );
}

#[test]
fn windows_cursors_and_tiles_are_exact_to_the_pixel() {
    let mut rng = fastrand::Rng::with_seed(13);
    let through_a_chip = Mini {
        output: Output::Transmitter,
        ..Mini::SINGLE
    };
    for (mini, tile_sizes) in [
        (Mini::DUAL, [(3, 2), (8, 1), (1, 5)]),
        (through_a_chip, [(5, 1), (1, 8), (2, 2)]),
    ] {
        let mut live = Live::lit(mini, "window");
        let mut wanted = scene("window");
        for (x, width, (tile_width, tile_height)) in [
            (1, 1, tile_sizes[0]),
            (0, 40, tile_sizes[1]),
            (6, 13, tile_sizes[2]),
        ] {
            let mut colour = || [rng.u8(..), rng.u8(..), rng.u8(..)];
            let window = Window {
                x,
                y: x,
                width,
                height: 9 - x,
                ink: colour(),
                paper: colour(),
            };
            wanted.tile = Tile::drawn(tile_width, tile_height, |_, _| colour());
            (wanted.window, wanted.cursor) = (Some(window), (x > 0).then_some([x + 33, x + 2]));
            let requests = [
                &Request::window(window)[..],
                &Request::cursor(wanted.cursor),
                &Request::tile(&wanted.tile),
            ];
            for request in requests.concat() {
                live.simulator.send(request.encode().as_bytes()).unwrap();
            }
            for name in ["window", "tile"] {
                wanted.pattern = scene(name).pattern;
                live.tell(Request::Pattern(wanted.pattern));
                live.assert_showing(wanted);
            }
        }
        assert_eq!(live.tripped(), []);
        live.simulator.lock_pll(SLOW_PLL_HZ);
        live.reply();
        let status = live.ask(Request::Status);
        assert_eq!(
            status.scene().map(|scene| (scene.pattern, scene.window)),
            Some((wanted.pattern, wanted.window))
        );
        let size = [wanted.tile.width as u8, wanted.tile.height as u8];
        assert_eq!(
            (status.window, status.cursor, status.tile_size),
            (wanted.window, wanted.cursor, Some(size))
        );
    }
}

#[test]
fn a_pattern_appended_after_one_for_ten_bits_reaches_a_24_bit_jig() {
    let orange = Pattern {
        name: "orange",
        ink: Ink::Fixed([255, 128, 0]),
        ..*PatternId::called("white")
    };
    let lane_4 = PatternId::called("lane-4").number();
    let mut live = Live::of(Mini::DUAL.design("tile"));
    let variant = Variant {
        patterns: [&PATTERNS[..=lane_4.into()], &[orange]].concat().leak(),
        ..live.design.variant()
    };
    live.simulator.engine = RustEngine::new(Jig::new(&variant, &live.design.table().unwrap()));
    let mut live = live.awake();
    live.press(8);
    live.until(BLON, true);
    live.press(8);
    live.assert_showing(Scene {
        colour: [255, 128, 0],
        ..scene("solid")
    });
    live.press(8);
    live.assert_showing(scene("bars"));

    live.simulator.lock_pll(SLOW_PLL_HZ);
    let mut ask = |number| live.ask_raw(&frame(':', &[1, 2, number, 0, 0])).outcome;
    assert_eq!(
        [ask(lane_4), ask(lane_4 + 1)],
        [Outcome::BadValue, Outcome::Done]
    );
}
