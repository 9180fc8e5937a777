use super::SerialStage;
use crate::mode::Mode;
use lvds_jig_bsp::primitives::{LinkPins, PadUse};
use rust_hdl::prelude::*;

/// The 7:1 serializer with its PLL and pads: from words to both legs of every pair.
///
/// Clocks: it makes `link_clock` from the 100 MHz oscillator. Its periods alternate between four
/// and three cycles of the serial clock, so logic on it must meet 7/6 of the link frequency.
/// Latency: under five link clocks. Powers up with every leg low. One a design.
#[derive(LogicBlock)]
pub struct Serializer {
    /// The board's oscillator.
    pub clock_100mhz: Signal<In, Clock>,
    /// Takes one word a lane on each rising edge.
    pub link_clock: Signal<Out, Clock>,
    /// The PLL is locked. Asynchronous.
    pub locked: Signal<Out, Bit>,
    /// The odd and the even link's words, as [`BitMapper`](crate::BitMapper) makes them. On
    /// `link_clock`. A single-link panel uses the first alone.
    pub words: [Signal<In, Bits<28>>; 2],
    /// While low, both legs of every pair are low. On `link_clock`.
    pub send: Signal<In, Bit>,
    /// Holds both legs of lane 3 low, for an 18-bit panel. On `link_clock`.
    pub three_lanes: Signal<In, Bit>,
    /// While low, the pins float. Keep it low while the panel has no supply. It takes no clock, so
    /// drive it from the oscillator's logic, which still runs if the PLL stops.
    pub drive: Signal<In, Bit>,
    /// The link that carries the first pixel.
    pub odd: LinkPins,
    /// The second link. Always low for a single-link panel.
    pub even: LinkPins,
    stage: SerialStage,
}

impl Serializer {
    /// A serializer for the mode's clock and number of links.
    pub fn new(mode: &Mode) -> Self {
        Self {
            clock_100mhz: Signal::default(),
            link_clock: Signal::default(),
            locked: Signal::default(),
            words: Default::default(),
            send: Signal::default(),
            three_lanes: Signal::default(),
            drive: Signal::default(),
            odd: LinkPins::default(),
            even: LinkPins::default(),
            stage: SerialStage::new(mode.pll, mode.panel.links, [PadUse::Absent; 2]),
        }
    }

    /// Sets the PLL's outputs in a Rust simulation, where the PLL makes no clock of its own. The
    /// serial clock runs at 3.5 times [`Mode::link_clock_hz`].
    pub fn simulate_pll(&mut self, serial_clock: bool, locked: bool) {
        self.stage.simulate_pll(serial_clock, locked);
    }
}

impl Logic for Serializer {
    #[hdl_gen]
    fn update(&mut self) {
        self.stage.clock_100mhz.next = self.clock_100mhz.val();
        self.locked.next = self.stage.locked.val();
        self.link_clock.next = self.stage.link_clock.val();
        for link in 0..2 {
            self.stage.words[link].next = self.words[link].val();
            self.stage.fifth_words[link].next = 0.into();
            self.stage.send[link].next = self.send.val();
            self.stage.drive[link].next = self.drive.val();
        }
        self.stage.three_lanes.next = self.three_lanes.val();
        LinkPins::link(&mut self.odd, &mut self.stage.odd);
        LinkPins::link(&mut self.even, &mut self.stage.even);
    }
}
