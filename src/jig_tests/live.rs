//! A miniature jig that a test works by hand, with a virtual panel on its pins.

use super::mini::Mini;
use crate::build::design::Design;
use crate::gateware::jig::Jig;
use crate::gateware::table::Table;
use crate::patterns::Scene;
use crate::protocol::{Request, Status};
use crate::simulate::{self, limits};
use lvds_jig_sim::panel::{Check, Frame, VirtualPanel};
use lvds_jig_sim::pins::*;
use lvds_jig_sim::{RustEngine, Simulator, Time};

pub const LOCK_LED: u64 = 1 << FIRST_LED;
pub const POWER_LED: u64 = LOCK_LED << 1;
pub const FAULT_LED: u64 = LOCK_LED << 2;
pub const TO_PANEL: u64 = ALL_LEGS | PANEL_ENABLE | SELLVDS | INVERTER_ENABLE | BLON | DIMMING;

/// Far cheaper to simulate than the real one, for waits in which the picture does not matter.
pub const SLOW_PLL_HZ: f64 = 5e6;

pub struct Live {
    pub design: Design,
    pub simulator: Simulator<RustEngine<Jig>>,
}

impl Live {
    /// Once it has checked its table, with the right supply connected.
    pub fn new(mini: Mini, pattern: &str) -> Self {
        Self::of(mini.design(pattern)).awake()
    }

    /// At the first instant after configuration.
    pub fn of(design: Design) -> Self {
        let table = design.table().unwrap();
        Self::with_table(design, &table)
    }

    pub fn with_table(design: Design, table: &Table) -> Self {
        let jig = Jig::new(&design.variant(), table);
        let simulator = simulate::simulator(RustEngine::new(jig), &design);
        Self { design, simulator }
    }

    pub fn awake(mut self) -> Self {
        self.run(37);
        self.lock();
        self.run(4);
        self
    }

    pub fn lock(&mut self) {
        self.simulator.lock_pll(self.design.mode.pll.output().0);
    }

    /// Puts the divider's registers in any state, as a glitch or a start-up could.
    pub fn upset(&mut self, state: u64) {
        if let Jig::Direct(jig) = &mut self.simulator.engine.device {
            jig.stage.upset(state);
        }
    }

    pub fn lit(mini: Mini, pattern: &str) -> Self {
        let mut live = Self::new(mini, pattern);
        live.press(8);
        live.until(BLON, true);
        live
    }

    pub fn run(&mut self, micros: u64) {
        self.simulator.run(Time::from_micros(micros)).unwrap();
    }

    pub fn press(&mut self, micros: u64) {
        self.simulator.inputs.button_n = false;
        self.run(micros);
        self.simulator.inputs.button_n = true;
        self.run(8);
    }

    /// Runs, and says whether any of these pins was high at any of its microseconds.
    pub fn ever_high(&mut self, mask: u64, micros: u64) -> bool {
        (0..micros).fold(false, |seen, _| {
            self.run(1);
            seen | self.is_high(mask)
        })
    }

    pub fn is_high(&self, mask: u64) -> bool {
        self.simulator.pins().any_high(mask)
    }

    pub fn until(&mut self, mask: u64, high: bool) {
        let deadline = self.simulator.now() + Time::from_micros(400);
        while self.is_high(mask) != high {
            assert!(
                self.simulator.now() < deadline,
                "{} never changed",
                name(mask)
            );
            self.run(1);
        }
    }

    /// Sends a request and waits for it to reach the picture, but not for its reply.
    pub fn tell(&mut self, request: Request) {
        self.simulator.send(request.encode().as_bytes()).unwrap();
        self.run(10);
    }

    pub fn ask_raw(&mut self, line: &str) -> Status {
        self.simulator.send(line.as_bytes()).unwrap();
        Status::decode(&self.reply()).unwrap()
    }

    /// Runs until the UART falls silent, and gives what it sent.
    pub fn reply(&mut self) -> Vec<u8> {
        let mut sent = Vec::new();
        loop {
            self.run(u64::from(self.design.options.uart_bit_cycles) / 2);
            match self.simulator.received() {
                more if more.is_empty() => return sent,
                more => sent.extend(more),
            }
        }
    }

    pub fn ask(&mut self, request: Request) -> Status {
        self.ask_raw(&request.encode_in(2))
    }

    pub fn frames(&mut self) -> Vec<Frame> {
        std::iter::from_fn(|| self.simulator.panel.take_frame()).collect()
    }

    pub fn shows(&self, frame: &Frame, scene: Scene) -> bool {
        frame
            .difference(|x, y| scene.pixel(self.design.mode.canvas(), frame.number, x, y))
            .is_none()
    }

    pub fn assert_showing(&mut self, scene: Scene) {
        self.frames();
        self.run(30);
        let frames = self.frames();
        assert!(frames.len() > 2 && frames[1..].iter().all(|frame| self.shows(frame, scene)));
    }

    pub fn tripped(&self) -> Vec<Check> {
        self.simulator
            .panel
            .report
            .violations()
            .map(|violation| violation.check)
            .collect()
    }

    /// A new panel, which has not seen what came before, and minds only the picture and its timing.
    pub fn look_afresh(&mut self) {
        self.simulator.panel = VirtualPanel::new(limits(&self.design.mode));
    }
}

pub fn scene(name: &str) -> Scene {
    Scene::at_start(name.parse().unwrap())
}
