//! Decides when simulated time runs, and how fast the PLL does.
//!
//! Nearly all the cost is in the PLL's edges. So the PLL crawls while the jig only talks or waits,
//! races while a picture is owed, and time stands still when neither is so. The
//! panel counts time by the PLL's edges, and decodes all the same.

use super::Shared;
use crate::build::design::Design;
use crate::client::Transport;
use crate::gateware::control::state_waits;
use crate::gateware::video::LEAST_FRAME_BLANK_CLOCKS;
use crate::protocol::Status;
use crate::simulate::session::IDLE_PLL;
use crate::simulate::{self, limits};
use anyhow::Result;
use lvds_jig_sim::eeprom::Eeprom;
use lvds_jig_sim::panel::{Frame, Limits};
use lvds_jig_sim::pins::{BLON, PANEL_ENABLE, SELLVDS};
use lvds_jig_sim::{Engine, Simulator, Time};
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// Time runs in slices, sized to take about this long, so that even the Rust model on a busy
/// machine answers well within a client's timeout.
const SLICE_TAKES: Duration = Duration::from_millis(5);
const SHORTEST_SLICE: Time = Time::from_micros(1);
const LONGEST_SLICE: Time = Time::from_micros(32);
/// A UART that has been quiet for this long has no reply on its way.
const QUIET: Time = Time::from_micros(10);
/// For the jig to load its table and see its clock.
const START_TIME: Time = Time::from_micros(100);
/// How often a resting jig looks whether it should stop.
const REST: Duration = Duration::from_millis(100);
/// One change may take several requests, so drawing waits this long for the next...
const NEXT_REQUEST: Duration = Duration::from_millis(30);
/// ...but a client that never pauses holds a frame up for no longer than this.
const MOST_HOLD_UP: Duration = Duration::from_millis(500);
/// A simulated PLL may pass its top speed, which leaves fewer control cycles to a frame. New
/// settings then take that many more link clocks to arrive, so the blanking must have room.
const OVERCLOCK: u64 = 3;
/// Link clocks that pass in the longest slice, and more.
const PARKING_MARGIN_CLOCKS: u64 = 4000;

pub struct Runner<'a> {
    simulator: Simulator<Box<dyn Engine>>,
    line: Box<dyn Transport>,
    shared: &'a Shared,
    limits: Limits,
    /// How many times its top speed the PLL runs at while drawing.
    overclock: u64,
    top_speed_hz: f64,
    frame_period: Duration,
    /// The whole power sequence, up or down, is over in this time.
    sequence_time: Time,
    sequence_ends: Time,
    talk_ends: Time,
    frames_owed: u32,
    pattern_moves: bool,
    /// Drawing waits until then, and since when it has been waiting.
    draw_from: Instant,
    held_since: Instant,
    slice: Time,
    /// From the client, and not yet sent to the jig.
    waiting: VecDeque<u8>,
    request: Vec<u8>,
    reply: Vec<u8>,
    last_frame: Option<Arc<Frame>>,
    dark: Arc<Frame>,
    other_mapping: bool,
}

impl<'a> Runner<'a> {
    pub fn start(
        engine: Box<dyn Engine>,
        design: &Design,
        edid: Option<Vec<u8>>,
        line: Box<dyn Transport>,
        shared: &'a Shared,
    ) -> Result<Self> {
        let mode = &design.mode;
        let mut for_panel = design.clone();
        // The chips' time is the panel's, which does not keep pace with the jig's waits.
        for_panel.mode.lock_time = Duration::ZERO;
        let mut simulator = simulate::simulator(engine, &for_panel);
        simulator.time_panel_by_pll(Time::half_period(mode.pll.output().0));
        simulator.edid_device = edid.map(|bytes| Box::new(Eeprom::holding(&bytes)) as _);
        simulator.lock_pll(IDLE_PLL.0);
        simulator.run(START_TIME)?;
        let waits: Duration = state_waits(&mode.panel, mode.lock_time).iter().sum();
        let sequence_time = Time::from(waits) + START_TIME;
        let blank_lines = mode.frame_total_lines - mode.panel.height;
        let blank_clocks = u64::from(blank_lines * mode.line_total_clocks);
        let dark = shared.picture().frame.clone();
        Ok(Self {
            sequence_ends: simulator.now() + sequence_time,
            talk_ends: Time(0),
            simulator,
            line,
            shared,
            limits: limits(mode),
            overclock: if blank_clocks >= 2 * OVERCLOCK * u64::from(LEAST_FRAME_BLANK_CLOCKS) {
                OVERCLOCK
            } else {
                1
            },
            top_speed_hz: mode.output.top_speed().output().0,
            frame_period: Duration::from_secs_f64(1.0 / mode.refresh_hz().max(50.0)),
            sequence_time,
            frames_owed: 1,
            pattern_moves: design.options.pattern.moves(),
            draw_from: Instant::now(),
            held_since: Instant::now(),
            slice: SHORTEST_SLICE,
            waiting: VecDeque::new(),
            request: Vec::new(),
            reply: Vec::new(),
            last_frame: None,
            dark,
            other_mapping: false,
        })
    }

    pub fn run(mut self) -> Result<()> {
        while !self.shared.stop.load(Ordering::Relaxed) {
            let now = self.simulator.now();
            let is_talking = now < self.talk_ends || self.simulator.i2c_is_busy();
            let wants_to_draw = self.wants_to_draw();
            if !wants_to_draw {
                self.held_since = Instant::now();
            }
            let is_overdue = self.held_since.elapsed() > MOST_HOLD_UP;
            let pause = if is_talking || is_overdue {
                Duration::ZERO
            } else if wants_to_draw {
                self.draw_from.saturating_duration_since(Instant::now())
            } else if now < self.sequence_ends {
                Duration::ZERO
            } else {
                REST
            };
            if self.waiting.is_empty() {
                self.waiting.extend(self.line.receive(pause)?);
            }
            let has_request = !self.waiting.is_empty();
            if has_request && now >= self.talk_ends {
                self.take_request()?;
            } else if has_request || pause != REST {
                self.run_slice(is_overdue || wants_to_draw && !is_talking)?;
            } else {
                continue;
            }
            self.pass_replies()?;
            self.look_at_panel();
        }
        Ok(())
    }

    fn run_slice(&mut self, is_drawing: bool) -> Result<()> {
        let began = Instant::now();
        let (pll_hz, duration) = if is_drawing {
            let pll_hz = self.top_speed_hz * self.overclock as f64;
            (pll_hz, Time(self.slice.0 / self.overclock))
        } else {
            (IDLE_PLL.0, self.slice)
        };
        self.simulator.lock_pll(pll_hz);
        self.simulator.run(duration)?;
        self.slice = if began.elapsed() > SLICE_TAKES {
            Time(self.slice.0 / 2).max(SHORTEST_SLICE)
        } else {
            (self.slice + SHORTEST_SLICE).min(LONGEST_SLICE)
        };
        Ok(())
    }

    fn wants_to_draw(&self) -> bool {
        let is_parked = self.parking().is_none() || self.is_parked();
        self.simulator.pins().any_high(PANEL_ENABLE)
            && (self.frames_owed > 0 || self.pattern_moves || !is_parked)
    }

    /// The lines to rest in. Settings change after a frame's last line, so from just before it a
    /// new picture costs one frame, and from just after it two. A small frame is not worth it.
    fn parking(&self) -> Option<Range<u64>> {
        let height = self.limits.height as u64;
        let margin = PARKING_MARGIN_CLOCKS.div_ceil(self.limits.planned.line_total_clocks);
        (height > 8 * margin).then(|| height - 2 * margin - height / 40..height - margin)
    }

    fn is_parked(&self) -> bool {
        let place = self.parking().zip(self.simulator.panel.line());
        place.is_some_and(|(lines, line)| lines.contains(&line))
    }

    /// One line at a time, because a client that has grown impatient sends again, and the jig
    /// cannot answer while it is still replying.
    fn take_request(&mut self) -> Result<()> {
        self.simulator.lock_pll(IDLE_PLL.0);
        while let Some(byte) = self.waiting.pop_front() {
            self.simulator.send(&[byte])?;
            match byte {
                b':' => self.request.clear(),
                b'\n' | b'\r' => {
                    self.talk_ends = self.simulator.now() + QUIET;
                    self.note_request();
                    break;
                }
                _ if self.request.len() < 4 => self.request.push(byte),
                _ => {}
            }
        }
        Ok(())
    }

    fn note_request(&mut self) {
        // After the version comes the command. Status is 00, and markers start at 80.
        let changes_nothing = matches!(self.request[..], [_, _, b'0', b'0'] | [_, _, (b'8'..), _]);
        if std::mem::take(&mut self.request).len() < 4 || changes_nothing {
            return;
        }
        self.sequence_ends = self.simulator.now() + self.sequence_time;
        // Up to two frames of the old picture may be on their way to being whole.
        self.frames_owed = match (self.last_frame.is_some(), self.is_parked()) {
            (false, _) if self.simulator.panel.frames_begun() == 0 => 2,
            (_, true) => 2,
            _ => 3,
        };
    }

    fn pass_replies(&mut self) -> Result<()> {
        let bytes = self.simulator.received();
        if bytes.is_empty() {
            return Ok(());
        }
        self.line.send(&bytes)?;
        self.talk_ends = self.simulator.now() + QUIET;
        self.draw_from = Instant::now() + NEXT_REQUEST;
        for byte in bytes {
            self.reply.push(byte);
            if byte == b'\n'
                && let Some(status) = Status::decode(&std::mem::take(&mut self.reply))
            {
                self.pattern_moves = status.pattern.is_ok_and(|shown| shown.moves());
            }
        }
        Ok(())
    }

    fn look_at_panel(&mut self) {
        let pins = self.simulator.pins();
        let is_powered = pins.any_high(PANEL_ENABLE);
        let other_mapping = is_powered && self.limits.sellvds_high == Some(!pins.any_high(SELLVDS));
        if std::mem::replace(&mut self.other_mapping, other_mapping) != other_mapping {
            let mapping = self.limits.mapping;
            self.simulator.panel.select(if other_mapping {
                mapping.other()
            } else {
                mapping
            });
            // The frame that is arriving may have been decoded partly in each.
            self.frames_owed = self.frames_owed.max(2);
        }
        while let Some(frame) = self.simulator.panel.take_frame() {
            if !self
                .last_frame
                .as_ref()
                .is_some_and(|last| last.looks_like(&frame))
            {
                self.last_frame = Some(Arc::new(frame));
            }
            self.frames_owed = self.frames_owed.saturating_sub(1);
            self.held_since = Instant::now();
            if self.pattern_moves {
                self.draw_from = Instant::now() + self.frame_period;
            }
        }
        if !is_powered {
            self.last_frame = None;
            self.frames_owed = self.frames_owed.max(1);
        }
        let is_drawing = is_powered && self.frames_owed > 0;
        self.shared.is_drawing.store(is_drawing, Ordering::Relaxed);
        let lit = self.last_frame.as_ref().filter(|_| pins.any_high(BLON));
        let (shown, mut picture) = (lit.unwrap_or(&self.dark), self.shared.picture());
        if !Arc::ptr_eq(shown, &picture.frame) {
            picture.frame = shown.clone();
            picture.count += 1;
            self.shared.changed.notify_all();
        }
    }
}
