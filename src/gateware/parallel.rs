//! The transmitter output's last stage: from words to the chips' inputs.

use super::fixed::{Fixed, fixed};
use super::settled::{Settled, wakes_on};
use crate::gateware::slices::Slices;
use lvds_jig_bsp::pll::PllSettings;
use lvds_jig_bsp::primitives::{ClockPad, Edge, EdgeRegister, GlobalBuffer, OutputPads, Pll};
use rust_hdl::prelude::*;

/// The chip's input behind each bit of a word: lane 0 first, and within a lane the last slot first.
const INPUT_OF_BIT: [u32; 28] = [
    0, 1, 2, 3, 4, 6, 7, 8, 9, 12, 13, 14, 15, 18, 19, 20, 21, 22, 24, 25, 26, 27, 5, 10, 11, 16,
    17, 23,
];

/// The PLL, the link clock and the pads to both chips.
///
/// Every pin leaves from its pad's own register, so the skew between them does not depend on
/// placement. Data changes as `chip_clock` falls, half a period from the edge that samples it.
///
/// Clocks: it makes `link_clock` by halving the PLL's. Latency: one link clock. Powers up with
/// every pin low.
#[derive(LogicBlock, Default)]
pub struct ParallelStage {
    pub clock_100mhz: Signal<In, Clock>,
    pub link_clock: Signal<Out, Clock>,
    /// Asynchronous.
    pub locked: Signal<Out, Bit>,
    /// These three are on `link_clock`. While `send` is low, so is that link's data.
    pub words: [Signal<In, Bits<28>>; 2],
    pub send: [Signal<In, Bit>; 2],
    pub three_lanes: Signal<In, Bit>,
    /// Lets `chip_clock` run. From a register on any clock.
    pub run: Signal<In, Bit>,
    /// The pins: D0 to D22 and then D27 of each chip, and HS, VS and DE for both.
    pub odd_colour: Signal<Out, Bits<24>>,
    pub even_colour: Signal<Out, Bits<24>>,
    pub controls: Signal<Out, Bits<3>>,
    pub chip_clock: Signal<Out, Bit>,
    pll: Pll,
    half: EdgeRegister<Bit>,
    buffer: GlobalBuffer,
    /// A synchronizer on the edge at which the clock's pad reads it.
    unsettled: EdgeRegister<Bit>,
    running: EdgeRegister<Bit>,
    inputs: [Settled<ChipInputs>; 2],
    colour_pads: [OutputPads<24>; 2],
    control_pads: OutputPads<3>,
    clock_pad: ClockPad,
}

// In simulation the PLL stands in for the oscillator.
wakes_on!(ParallelStage: pll, words, send, three_lanes, run; but not clock_100mhz);

impl ParallelStage {
    pub fn new(pll: PllSettings) -> Self {
        Self {
            pll: Pll::new(pll),
            unsettled: EdgeRegister::new(Edge::Falling),
            running: EdgeRegister::new(Edge::Falling),
            inputs: [ChipInputs::new().into(), ChipInputs::new().into()],
            ..Self::default()
        }
    }

    pub fn simulate_pll(&mut self, clock: bool, locked: bool) {
        self.pll.drive(clock, locked);
    }
}

impl Logic for ParallelStage {
    #[hdl_gen]
    fn update(&mut self) {
        self.pll.reference.next = self.clock_100mhz.val();
        self.locked.next = self.pll.locked.val();
        self.half.clock.next = self.pll.serial_clock.val();
        self.half.d.next = !self.half.q.val();
        self.buffer.level.next = self.half.q.val();
        self.link_clock.next = self.buffer.link_clock.val();

        self.unsettled.clock.next = self.buffer.link_clock.val();
        self.unsettled.d.next = self.run.val();
        self.running.clock.next = self.buffer.link_clock.val();
        self.running.d.next = self.unsettled.q.val();
        self.clock_pad.clock.next = self.buffer.link_clock.val();
        self.clock_pad.run.next = self.running.q.val();
        self.chip_clock.next = self.clock_pad.pin.val();

        for link in 0..2 {
            self.inputs[link].words.next = self.words[link].val();
            self.inputs[link].send.next = self.send[link].val();
            self.inputs[link].three_lanes.next = self.three_lanes.val();
            self.colour_pads[link].clock.next = self.buffer.link_clock.val();
            self.colour_pads[link].levels.next = self.inputs[link].colour.val();
        }
        self.control_pads.clock.next = self.buffer.link_clock.val();
        self.control_pads.levels.next = self.inputs[0].controls.val();
        self.odd_colour.next = self.colour_pads[0].pins.val();
        self.even_colour.next = self.colour_pads[1].pins.val();
        self.controls.next = self.control_pads.pins.val();
    }
}

/// Deals one link's words to the inputs that the chip sends in those slots. No clock and no state.
#[derive(LogicBlock, Default)]
struct ChipInputs {
    words: Signal<In, Bits<28>>,
    send: Signal<In, Bit>,
    three_lanes: Signal<In, Bit>,
    colour: Signal<Out, Bits<24>>,
    controls: Signal<Out, Bits<3>>,
    sent: Signal<Local, Bits<28>>,
    /// The bit of a word for each bit of `colour`, and for HS.
    sources: [Fixed<Bits<5>>; 24],
    hs: Fixed<Bits<5>>,
}

wakes_on!(ChipInputs: words, send, three_lanes);

impl ChipInputs {
    fn new() -> Self {
        let source =
            |input| fixed(INPUT_OF_BIT.iter().take_while(|at| **at != input).count() as u8);
        Self {
            sources: std::array::from_fn(|pad| source(if pad == 23 { 27 } else { pad as u32 })),
            hs: source(24),
            ..Self::default()
        }
    }
}

impl Logic for ChipInputs {
    #[hdl_gen]
    fn update(&mut self) {
        self.sent.next = self.words.val();
        if !self.send.val() {
            self.sent.next = 0.into();
        } else if self.three_lanes.val() {
            self.sent.next = self.words.val() & 0x1fffff;
        }
        self.colour.next = 0.into();
        for i in 0..24 {
            self.colour.next = self
                .colour
                .val()
                .replace_bit(i, self.sent.val().get_bit(self.sources[i].val().index()));
        }
        self.controls.next = self.sent.val().get_bits::<3>(self.hs.val().index());
    }
}
