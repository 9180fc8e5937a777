//! What the operator does: press the button, look at the picture, and switch off.

mod edid;
mod pictures;
mod power;
mod verdict;

use crate::build::design::Design;
use crate::gateware::control::{state_waits, time_in};
use crate::gateware::table::Waits;
use crate::patterns::{PatternId, Scene};
use crate::protocol::Power;
use crate::protocol::Request;
use crate::user::User;
use anyhow::Result;
use lvds_jig_bsp::Hertz;
use lvds_jig_sim::panel::{Check, Frame};
use lvds_jig_sim::pins::{BLON, PANEL_ENABLE};
use lvds_jig_sim::{Engine, Simulator, Time};

/// Just fast enough for the jig to count its clock as running.
pub const IDLE_PLL: Hertz = Hertz::from_mhz(5.0);
const SLICE: Time = Time::from_micros(20);
/// Allowed on top of each wait before the design counts as stuck.
pub const PATIENCE: Time = Time::from_micros(1000);

/// The sequencer's states from the supply to video, from there to BLON, and on the way down.
pub const TO_VIDEO: &[Power] = &[Power::SupplyOn, Power::Locking];
const TO_BLON: &[Power] = &[Power::VideoOn, Power::InverterOn, Power::PwmOn];
const TO_OFF: &[Power] = &[
    Power::BlonOff,
    Power::PwmOff,
    Power::InverterOff,
    Power::VideoOff,
];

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
    /// Not today's jig, but a user's design or an older release. It may power on as the button
    /// goes down, and has only the first release's patterns.
    pub is_other_design: bool,
    /// What to ask for over the UART after the first frame.
    pub then: Then,
    /// Goes on through backlight on and shutdown.
    pub whole_sequence: bool,
    /// Then powers up again for each of ERR and a lost clock, and last reads an EDID.
    pub faults: bool,
    /// The number of the frame to keep.
    pub frame: u32,
}

pub struct Session<'a, E> {
    pub simulator: Simulator<E>,
    pub kept_frame: Option<Frame>,
    pub frames_compared: u32,
    design: &'a Design,
    script: Script,
    scene: Scene,
    /// A pattern that has been asked for, and may begin with any frame.
    next_scene: Option<Scene>,
    user: Option<&'a dyn User>,
    waits: Waits,
    /// An estimate of the whole run.
    total: Time,
}

impl<'a, E: Engine> Session<'a, E> {
    pub fn new(engine: E, design: &'a Design, script: Script, user: Option<&'a dyn User>) -> Self {
        Self {
            simulator: super::simulator(engine, design),
            kept_frame: None,
            frames_compared: 0,
            design,
            script,
            scene: Scene::at_start(design.options.pattern),
            next_scene: None,
            user,
            waits: state_waits(&design.mode.panel, design.mode.lock_time),
            total: Time(0),
        }
    }

    /// Runs to the end of the script, or to the first violation. The simulator's report has the result.
    pub fn run(&mut self, serial_clock: Hertz) -> Result<()> {
        let (mode, script) = (&self.design.mode, self.script);
        let frames = |count: u32| Time::from_seconds(f64::from(count) / mode.refresh_hz());
        let mut others = match script.then {
            Then::Nothing => Vec::new(),
            Then::Coords => vec![PatternId::COORDS],
            Then::EveryPattern if script.is_other_design => PatternId::standard().collect(),
            Then::EveryPattern => PatternId::all_for(mode.mapping).collect(),
        };
        others.retain(|pattern| *pattern != self.scene.pattern);
        self.total = self.estimate(frames(script.frame.max(others.len() as u32) + 1));

        self.press_button(serial_clock)?;
        self.wait_for("the first line", self.time_in(TO_VIDEO) + frames(1), |s| {
            s.simulator.panel.frames_begun() > 0
        })?;
        let draws = matches!(script.then, Then::EveryPattern) && !script.is_other_design;
        for pattern in others {
            if draws {
                self.prepare_drawing(pattern)?;
            }
            let what = format!("the {pattern} pattern");
            let next = Scene {
                pattern,
                ..self.scene
            };
            self.show(next, Request::Pattern(pattern), &what, frames(3))?;
        }
        if draws {
            self.show_cursor(frames(3))?;
        }
        // The start of the next frame is what shows a frame's totals.
        let seen = |s: &Self| s.kept_frame.is_some() && s.simulator.panel.frames_begun() > 1;
        self.wait_for(
            "a whole frame",
            frames(script.frame.saturating_add(2)),
            seen,
        )?;
        if !script.whole_sequence {
            return Ok(());
        }

        self.wait_for_pin(BLON, true, "BLON", self.time_in(TO_BLON))?;
        let pwm_periods = Time::from_seconds(3.0 / mode.panel.backlight.driven_pwm_hz());
        let measured = |s: &Self| {
            !s.simulator
                .panel
                .report
                .unmeasured()
                .contains(&Check::PwmDuty)
        };
        self.wait_for("a whole PWM period", pwm_periods, measured)?;
        if script.faults {
            self.inject_faults(serial_clock)?;
            self.read_edid()?;
        } else {
            self.send(Request::Power(false))?;
            self.wait_for_pin(PANEL_ENABLE, false, "shutdown", self.time_in(TO_OFF))?;
        }
        self.advance("the pins to stay low", SLICE)
    }

    fn time_in(&self, states: &[Power]) -> Time {
        time_in(states, &self.waits).into()
    }

    fn estimate(&self, pictures: Time) -> Time {
        let [off, to_video, to_blon, to_off] =
            [&[Power::Off], TO_VIDEO, TO_BLON, TO_OFF].map(|states| self.time_in(states));
        let to_picture = off.max(self.press().end + self.debounce()) + to_video;
        if !self.script.whole_sequence {
            return to_picture + pictures;
        }
        let once = to_picture + pictures.max(to_blon) + to_off;
        match (
            self.script.faults,
            self.design.mode.panel.backlight.watch_err,
        ) {
            (false, _) => once,
            (true, false) => once + off + to_video + to_blon,
            (true, true) => once + off + to_video + to_blon + off + to_video + to_video,
        }
    }

    fn wait_for_pin(&mut self, pin: u64, high: bool, what: &str, due_in: Time) -> Result<()> {
        self.wait_for(what, due_in, |s| s.simulator.pins().any_high(pin) == high)
    }

    fn has_failed(&self) -> bool {
        self.simulator.panel.report.first_violation().is_some()
    }

    fn send(&mut self, request: Request) -> Result<()> {
        for byte in request.encode().bytes() {
            self.simulator.send(&[byte])?;
            self.compare_frames();
        }
        Ok(())
    }

    fn wait_for(&mut self, what: &str, due_in: Time, done: impl Fn(&Self) -> bool) -> Result<()> {
        let deadline = self.simulator.now() + due_in + PATIENCE;
        while !done(self) && !self.has_failed() {
            self.advance(what, SLICE)?;
            let (now, complaint) = (
                self.simulator.now(),
                format_args!("still waiting for {what}, which is overdue"),
            );
            self.simulator.panel.report.rule(
                Check::Progress,
                now,
                (now > deadline).then_some(("all pins", &complaint)),
            );
        }
        Ok(())
    }

    fn advance(&mut self, waiting_for: &str, duration: Time) -> Result<()> {
        self.simulator.run(duration)?;
        self.compare_frames();
        if let Some(user) = self.user {
            let now_ms = self.simulator.now().ms();
            let doing = format_args!("{now_ms:.1} ms simulated; waiting for {waiting_for}");
            user.advance(now_ms / self.total.ms(), doing);
        }
        Ok(())
    }
}
