//! What runs a design, and the engine that does so in Rust.

use crate::Time;
use crate::clocked::settle;
use crate::pins::{EDID_SCL, EDID_SDA, Inputs, Pins};
use anyhow::Result;
use rust_hdl::prelude::Block;

pub(crate) const OSCILLATOR_HALF_PERIOD: Time = Time::from_nanos(5);

/// A stretch of time with steady inputs.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub until: Time,
    pub inputs: Inputs,
    /// `None` freezes the PLL's output. A new period starts at its next edge.
    pub pll_half_period: Option<Time>,
}

pub trait Engine {
    /// Runs on to `step.until`, and reports the pins at the start and at each change.
    ///
    /// Every engine takes the edges one at a time, the oscillator's first where two coincide, so
    /// that two engines report the very same changes.
    fn run(&mut self, step: Step, changed: &mut dyn FnMut(Time, Pins)) -> Result<()>;
}

impl<E: Engine + ?Sized> Engine for Box<E> {
    fn run(&mut self, step: Step, changed: &mut dyn FnMut(Time, Pins)) -> Result<()> {
        self.as_mut().run(step, changed)
    }
}

/// A rust-hdl design with the board's pins.
pub trait Device: Block {
    /// The two EDID inputs are the lines' levels, with the design's own pull.
    fn drive(&mut self, oscillator: bool, pll_clock: bool, inputs: Inputs);
    /// An open-drain pin floats, or is driven low.
    fn pins(&self) -> Pins;
}

pub struct RustEngine<D> {
    pub device: D,
    now: Time,
    oscillator: bool,
    oscillator_edge: Time,
    pll_clock: bool,
    pll_edge: Option<Time>,
    /// The design's own side of its pins, at the last edge.
    own_pins: Pins,
    reported: Option<Pins>,
}

impl<D: Device> RustEngine<D> {
    pub fn new(device: D) -> Self {
        Self {
            device,
            now: Time(0),
            oscillator: false,
            oscillator_edge: OSCILLATOR_HALF_PERIOD,
            pll_clock: false,
            pll_edge: None,
            own_pins: Pins::default(),
            reported: None,
        }
    }
}

impl<D: Device> Engine for RustEngine<D> {
    fn run(&mut self, step: Step, changed: &mut dyn FnMut(Time, Pins)) -> Result<()> {
        self.pll_edge = step
            .pll_half_period
            .map(|half| self.pll_edge.unwrap_or(self.now + half));
        loop {
            let lines = with_pull_ups(self.own_pins, step.inputs);
            let inputs = Inputs {
                edid_scl: lines.any_high(EDID_SCL),
                edid_sda: lines.any_high(EDID_SDA),
                ..step.inputs
            };
            self.device.drive(self.oscillator, self.pll_clock, inputs);
            settle(&mut self.device);
            self.own_pins = self.device.pins();
            let pins = with_pull_ups(self.own_pins, step.inputs);
            if self.reported.replace(pins) != Some(pins) {
                changed(self.now, pins);
            }

            let pll_edge = self.pll_edge.filter(|edge| *edge < self.oscillator_edge);
            self.now = pll_edge.unwrap_or(self.oscillator_edge);
            if self.now > step.until {
                self.now = step.until;
                return Ok(());
            }
            if pll_edge.is_some() {
                self.pll_clock = !self.pll_clock;
                self.pll_edge = step.pll_half_period.map(|half| self.now + half);
            } else {
                self.oscillator = !self.oscillator;
                self.oscillator_edge = self.now + OSCILLATOR_HALF_PERIOD;
            }
        }
    }
}

/// Puts the EDID lines at their level on the wire, where the design's drive wins.
fn with_pull_ups(pins: Pins, outside: Inputs) -> Pins {
    let lines = [(EDID_SCL, outside.edid_scl), (EDID_SDA, outside.edid_sda)];
    lines.into_iter().fold(pins, |pins, (line, released)| {
        let is_driven = pins.driven & line != 0;
        pins.with(
            line,
            if is_driven {
                pins.any_high(line)
            } else {
                released
            },
        )
    })
}
