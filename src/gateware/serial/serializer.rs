use super::divider::Divider;
use super::link_lanes::LinkLanes;
use crate::gateware::settled::{Pending, Settled, wakes_on};
use crate::mode::Mode;
use lvds_jig_bsp::primitives::{GlobalBuffer, LinkPins, Pads, Pll};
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
    pll: Pll,
    divider: Settled<Divider>,
    buffer: GlobalBuffer,
    lanes: Vec<Settled<LinkLanes>>,
    pads: [Pads; 2],
}

// In simulation the PLL stands in for the oscillator.
wakes_on!(Serializer: pll, words, send, three_lanes, drive; but not clock_100mhz);

impl Pending for Pll {
    fn is_pending(&self) -> bool {
        self.has_new_outputs()
    }
}

impl Serializer {
    /// A serializer for the mode's clock and number of links.
    pub fn new(mode: &Mode) -> Self {
        let links = mode.panel.links;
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
            pll: Pll::new(mode.pll),
            divider: Settled::default(),
            buffer: GlobalBuffer::default(),
            lanes: (0..links).map(|_| Settled::default()).collect(),
            pads: [Pads::new(true), Pads::new(links == 2)],
        }
    }

    /// Sets the PLL's outputs in a Rust simulation, where the PLL makes no clock of its own. The
    /// serial clock runs at 3.5 times [`Mode::link_clock_hz`].
    pub fn simulate_pll(&mut self, serial_clock: bool, locked: bool) {
        self.pll.drive(serial_clock, locked);
    }
}

impl Logic for Serializer {
    #[hdl_gen]
    fn update(&mut self) {
        self.pll.reference.next = self.clock_100mhz.val();
        self.locked.next = self.pll.locked.val();
        self.divider.clock.next = self.pll.serial_clock.val();
        self.buffer.level.next = self.divider.link_level.val();
        self.link_clock.next = self.buffer.link_clock.val();

        for link in 0..2 {
            self.pads[link].clock.next = self.pll.serial_clock.val();
            self.pads[link].drive.next = self.drive.val();
        }
        for link in 0..self.lanes.len() {
            self.lanes[link].link_clock.next = self.buffer.link_clock.val();
            self.lanes[link].serial_clock.next = self.pll.serial_clock.val();
            self.lanes[link].words.next = self.words[link].val();
            self.lanes[link].send.next = self.send.val();
            self.lanes[link].three_lanes.next = self.three_lanes.val();
            self.lanes[link].long_period.next = self.divider.long_period.val();
            self.lanes[link].load_rising.next = self.divider.load_rising.val();
            self.lanes[link].load_falling.next = self.divider.load_falling.val();
            self.pads[link].rising.next = self.lanes[link].rising.val();
            self.pads[link].falling.next = self.lanes[link].falling.val();
        }
        for link in self.lanes.len()..2 {
            self.pads[link].rising.next = 0.into();
            self.pads[link].falling.next = 0.into();
        }
        LinkPins::link(&mut self.odd, &mut self.pads[0].pins);
        LinkPins::link(&mut self.even, &mut self.pads[1].pins);
    }
}

#[cfg(test)]
impl Serializer {
    /// Puts the divider's registers in any state, as a glitch or a start-up could.
    pub(crate) fn upset(&mut self, state: u64) {
        self.divider.upset(state);
    }
}
