//! What the operator does: press the button, look at the picture, and switch off.

use crate::bitstream::design::Design;
use crate::gateware::control::sequence_waits;
use crate::patterns::{self, PATTERNS, Scene};
use crate::remote::protocol::Request;
use anyhow::Result;
use lvds_jig_bsp::Hertz;
use lvds_jig_sim::panel::{Check, Frame};
use lvds_jig_sim::pins::{BLON, PANEL_ENABLE};
use lvds_jig_sim::{Bench, Engine, Time};
use std::time::{Duration, Instant};

/// The most that the iCE40's PLL takes to lock.
const PLL_LOCK_TIME: Time = Time::from_micros(50);
/// Just fast enough for the jig to count its clock as running.
const IDLE_PLL: Hertz = Hertz::from_mhz(5.0);
const SLICE: Time = Time::from_micros(20);
/// Allowed on top of each wait before the design counts as stuck.
const PATIENCE: Time = Time::from_micros(1000);
const SHORT_WAIT_MS: f64 = 0.1;

/// Scales each power wait that is long, with its limits, down to 0.1 ms, and the button's debounce
/// likewise. Says whether any power wait was long.
pub fn shorten_waits(design: &mut Design) -> bool {
    design.options.debounce = Duration::from_secs_f64(SHORT_WAIT_MS / 1e3);
    design.mode.lock_time = design
        .mode
        .lock_time
        .min(Duration::from_secs_f64(0.4 * SHORT_WAIT_MS / 1e3));
    let (power, backlight) = (
        &mut design.mode.panel.power,
        &mut design.mode.panel.backlight,
    );
    let waits = [
        &mut power.off_ms,
        &mut power.supply_to_video_ms,
        &mut power.video_to_backlight_ms,
        &mut power.backlight_to_video_off_ms,
        &mut power.video_to_supply_off_ms,
        &mut backlight.supply_to_pwm_ms,
        &mut backlight.pwm_to_blon_ms,
    ];
    let mut shortened = false;
    for ms in waits.into_iter().filter(|ms| ms.typ > 10.0 * SHORT_WAIT_MS) {
        // Room around the typical figure stays room, for the sequencer's margin of 0.01 ms.
        let room = |limit_ms: f64| {
            if limit_ms == ms.typ {
                0.0
            } else {
                SHORT_WAIT_MS / 2.0
            }
        };
        (ms.min, ms.max) = (SHORT_WAIT_MS - room(ms.min), SHORT_WAIT_MS + room(ms.max));
        ms.typ = SHORT_WAIT_MS;
        shortened = true;
    }
    shortened
}

#[derive(Clone, Copy, Default)]
pub enum Then {
    #[default]
    Nothing,
    /// Most patterns look the same in either mapping, and this one does not.
    Coords,
    EveryPattern,
}

#[derive(Clone, Copy, Default)]
pub struct Script {
    /// Runs the PLL slowly through the time off, which takes most of the cost out of that wait.
    pub idle_pll: bool,
    /// What to ask for over the UART after the first frame.
    pub then: Then,
    /// Goes on through backlight on and shutdown.
    pub whole_sequence: bool,
    /// The number of the frame to keep.
    pub frame: u32,
}

pub struct Session<'a, E> {
    pub bench: Bench<E>,
    pub kept_frame: Option<Frame>,
    pub frames_compared: u32,
    design: &'a Design,
    script: Script,
    scene: Scene,
    /// A pattern that has been asked for, and may begin with any frame.
    next_scene: Option<Scene>,
    progress: &'a dyn Fn(&str),
    last_progress: Instant,
}

impl<'a, E: Engine> Session<'a, E> {
    pub fn new(engine: E, design: &'a Design, script: Script, progress: &'a dyn Fn(&str)) -> Self {
        Self {
            bench: super::bench(engine, design),
            kept_frame: None,
            frames_compared: 0,
            design,
            script,
            scene: Scene::at_start(design.options.pattern),
            next_scene: None,
            progress,
            last_progress: Instant::now(),
        }
    }

    /// Runs to the end of the script, or to the first violation. The bench's report has the result.
    pub fn run(&mut self, serial_clock: Hertz) -> Result<()> {
        let (mode, script) = (&self.design.mode, self.script);
        let waits = sequence_waits(&mode.panel).map(Time::from);
        let total = |waits: &[Time]| waits.iter().fold(Time(0), |sum, wait| sum + *wait);
        let frames = |count: u32| Time::from_seconds(f64::from(count) / mode.refresh_hz());

        self.power_on(serial_clock, waits[0])?;
        self.wait_for("video", waits[1], |s| s.bench.panel.has_video())?;
        self.wait_for("the first line", frames(1), |s| {
            s.bench.panel.frames_begun() > 0
        })?;
        let mut others = match script.then {
            Then::Nothing => Vec::new(),
            Then::Coords => vec![patterns::named("coords")?],
            Then::EveryPattern => (0..patterns::count_for(mode.mapping) as u8).collect(),
        };
        others.retain(|pattern| *pattern != self.scene.pattern);
        for pattern in others {
            self.show(pattern, frames(3))?;
        }
        // The start of the next frame is what shows a frame's totals.
        let seen = |s: &Self| s.kept_frame.is_some() && s.bench.panel.frames_begun() > 1;
        self.wait_for(
            "a whole frame",
            frames(script.frame.saturating_add(2)),
            seen,
        )?;
        if !script.whole_sequence {
            return Ok(());
        }

        self.wait_for("BLON", total(&waits[2..5]), |s| {
            s.bench.pins().any_high(BLON)
        })?;
        let pwm_periods = Time::from_seconds(3.0 / mode.panel.backlight.driven_pwm_hz());
        let measured = |s: &Self| !s.bench.panel.report.unmeasured().contains(&Check::PwmDuty);
        self.wait_for("a whole PWM period", pwm_periods, measured)?;
        self.send(Request::Power(false))?;
        self.wait_for("shutdown", total(&waits[6..]), |s| {
            !s.bench.pins().any_high(PANEL_ENABLE)
        })?;
        self.advance("the pins to stay low", SLICE)
    }

    fn power_on(&mut self, serial_clock: Hertz, time_off: Time) -> Result<()> {
        const WAITING_FOR: &str = "the panel's supply";
        let full_speed_at = if self.script.idle_pll {
            time_off - PATIENCE
        } else {
            Time(0)
        };
        let press = Time::from(self.design.options.debounce.mul_f64(1.2)) + SLICE;
        // A press counts only once the jig has seen its clock run.
        let pressed_at = PLL_LOCK_TIME + SLICE + SLICE;
        let released_at = if self.design.options.auto_start {
            Time(0)
        } else {
            pressed_at + press
        };
        let volts = self.design.mode.panel.supply.volts;
        self.bench
            .inputs
            .sense_supply(volts.map_or(0.0, |volts| volts.typ));
        self.bench.run(PLL_LOCK_TIME)?;
        loop {
            let now = self.bench.now();
            self.bench.lock_pll(if now < full_speed_at {
                IDLE_PLL.0
            } else {
                serial_clock.0
            });
            self.bench.inputs.button_n = now < pressed_at || now >= released_at;
            if now >= released_at.max(full_speed_at) || self.has_failed() {
                break;
            }
            self.advance(WAITING_FOR, SLICE)?;
        }
        self.wait_for(WAITING_FOR, (time_off - self.bench.now()) + press, |s| {
            s.bench.pins().any_high(PANEL_ENABLE)
        })
    }

    /// Asks for a pattern, and waits for a whole frame of it.
    fn show(&mut self, pattern: u8, due_in: Time) -> Result<()> {
        if self.has_failed() {
            return Ok(());
        }
        self.next_scene = Some(Scene {
            pattern,
            ..self.scene
        });
        self.send(Request::Pattern(pattern))?;
        let what = format!("the {} pattern", PATTERNS[usize::from(pattern)].name);
        self.wait_for(&what, due_in, |s| s.next_scene.is_none())
    }

    fn has_failed(&self) -> bool {
        self.bench.panel.report.first_violation().is_some()
    }

    fn send(&mut self, request: Request) -> Result<()> {
        for byte in request.encode().bytes() {
            self.bench.send(&[byte])?;
            self.compare_frames();
        }
        Ok(())
    }

    fn wait_for(&mut self, what: &str, due_in: Time, done: impl Fn(&Self) -> bool) -> Result<()> {
        let deadline = self.bench.now() + due_in + PATIENCE;
        while !done(self) && !self.has_failed() {
            self.advance(what, SLICE)?;
            let (now, complaint) = (
                self.bench.now(),
                format_args!("still waiting for {what}, which is overdue"),
            );
            self.bench.panel.report.rule(
                Check::Progress,
                now,
                (now > deadline).then_some(("all pins", &complaint)),
            );
        }
        Ok(())
    }

    fn advance(&mut self, waiting_for: &str, duration: Time) -> Result<()> {
        self.bench.run(duration)?;
        self.compare_frames();
        if self.last_progress.elapsed() > Duration::from_secs(3) {
            self.last_progress = Instant::now();
            let line = self
                .bench
                .panel
                .line()
                .map_or(String::new(), |line| format!(", line {line}"));
            (self.progress)(&format!(
                "  {:.1} ms simulated{line}; waiting for {waiting_for}",
                self.bench.now().ms()
            ));
        }
        Ok(())
    }

    fn compare_frames(&mut self) {
        // Nobody reads the replies, and they must not pile up.
        self.bench.received();
        while let Some(frame) = self.bench.panel.take_frame() {
            let compare = |scene: &Scene| {
                frame.difference(|x, y| scene.pixel(&self.design.mode, frame.number, x, y))
            };
            let mut difference = compare(&self.scene);
            if let Some(next) = self.next_scene.filter(|_| frame.number > 0) {
                let from_next = compare(&next);
                if from_next.is_none() {
                    (self.scene, self.next_scene) = (next, None);
                }
                // A frame that is neither pattern is most likely the new one, gone wrong.
                difference = difference.and(from_next);
            }
            let is_kept = frame.number == self.script.frame || difference.is_some();
            if is_kept
                && !self
                    .bench
                    .panel
                    .report
                    .violations()
                    .any(|found| found.check == Check::Picture)
            {
                self.kept_frame = Some(frame);
            }
            self.bench.panel.report.picture(difference);
            self.frames_compared += 1;
        }
    }
}
