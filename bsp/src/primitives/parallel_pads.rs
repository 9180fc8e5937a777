//! Pads for a parallel bus and its clock.

use super::wrapped;
use rust_hdl::prelude::*;

/// Two or more output pads, each with its own register.
///
/// Clock: any, on its rising edge. Latency: one cycle. Powers up low, without pull-ups.
#[derive(LogicBlock, Default)]
pub struct OutputPads<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub levels: Signal<In, Bits<N>>,
    /// Each bit must reach a port of the top level with no logic on the way.
    pub pins: Signal<Out, Bits<N>>,
}

impl<const N: usize> Logic for OutputPads<N> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            self.pins.next = self.levels.val();
        }
    }

    fn connect(&mut self) {
        self.pins.connect();
    }

    fn hdl(&self) -> Verilog {
        let pad = |bit: usize| {
            format!(
                "SB_IO #(.PIN_TYPE(6'b010101), .PULLUP(1'b0)) pad{bit} (\n    \
                 .PACKAGE_PIN(pins[{bit}]), .OUTPUT_CLK(clock), .D_OUT_0(levels[{bit}]));\n"
            )
        };
        wrapped((0..N).map(pad).collect())
    }
}

/// A pad that shows its clock inverted, through the same registers as [`OutputPads`] use.
///
/// Clock: any, on both edges. Latency: `run` is read at each falling edge. Powers up low, without
/// a pull-up.
#[derive(LogicBlock, Default)]
pub struct ClockPad {
    pub clock: Signal<In, Clock>,
    /// While low, so is the pin. It starts and stops with whole pulses.
    pub run: Signal<In, Bit>,
    pub pin: Signal<Out, Bit>,
}

impl Logic for ClockPad {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            self.pin.next = false;
        } else if self.clock.neg_edge() {
            self.pin.next = self.run.val();
        }
    }

    fn connect(&mut self) {
        self.pin.connect();
    }

    fn hdl(&self) -> Verilog {
        wrapped(
            "SB_IO #(.PIN_TYPE(6'b010001), .PULLUP(1'b0)) pad (\n    \
             .PACKAGE_PIN(pin), .OUTPUT_CLK(clock), .D_OUT_0(1'b0), .D_OUT_1(run));"
                .into(),
        )
    }
}
