use super::divider::Divider;
use super::link_lanes::LinkLanes;
use crate::gateware::settled::{Settled, wakes_on};
use lvds_jig_bsp::pll::PllSettings;
use lvds_jig_bsp::primitives::{GlobalBuffer, LinkPins, PadUse, Pads, PairPins, Pll};
use rust_hdl::prelude::*;

/// The direct output's last stage: the PLL, the 7:1 shifters and the pads, for up to five lanes a
/// link. The public [`Serializer`](super::Serializer) is this with four, and describes the ports.
///
/// Clocks: it makes the serial clock and `link_clock`. Latency: under five link clocks. Powers up
/// with every leg low.
#[derive(LogicBlock, Default)]
pub struct SerialStage {
    pub clock_100mhz: Signal<In, Clock>,
    pub link_clock: Signal<Out, Clock>,
    pub locked: Signal<Out, Bit>,
    /// Each of these four is for the odd link and the even.
    pub words: [Signal<In, Bits<28>>; 2],
    /// Lane 4 stands where lane 3 does in `words`.
    pub fifth_words: [Signal<In, Bits<28>>; 2],
    pub send: [Signal<In, Bit>; 2],
    pub drive: [Signal<In, Bit>; 2],
    pub three_lanes: Signal<In, Bit>,
    pub odd: LinkPins,
    pub even: LinkPins,
    pub odd_lane4: PairPins,
    pub even_lane4: PairPins,
    pll: Pll,
    divider: Settled<Divider>,
    buffer: GlobalBuffer,
    lanes: Vec<Settled<LinkLanes>>,
    fifth_lanes: Vec<Settled<LinkLanes>>,
    pads: [Pads<LinkPins>; 2],
    fifth_pads: [Pads<PairPins>; 2],
}

// In simulation the PLL stands in for the oscillator.
wakes_on!(SerialStage: pll, words, fifth_words, send, drive, three_lanes; but not clock_100mhz);

impl SerialStage {
    pub fn new(pll: PllSettings, links: u32, fifth_pads: [PadUse; 2]) -> Self {
        let even_pads = if links == 2 {
            PadUse::Sending
        } else {
            PadUse::Low
        };
        let fifth_lanes = fifth_pads
            .iter()
            .rposition(|pads| *pads == PadUse::Sending)
            .map_or(0, |last| last + 1);
        Self {
            pll: Pll::new(pll),
            lanes: (0..links).map(|_| LinkLanes::with_clock().into()).collect(),
            fifth_lanes: (0..fifth_lanes)
                .map(|_| LinkLanes::last_alone().into())
                .collect(),
            pads: [Pads::new(PadUse::Sending), Pads::new(even_pads)],
            fifth_pads: fifth_pads.map(Pads::new),
            ..Self::default()
        }
    }

    pub fn simulate_pll(&mut self, serial_clock: bool, locked: bool) {
        self.pll.drive(serial_clock, locked);
    }

    /// Puts the divider's registers in any state, as a glitch or a start-up could.
    #[cfg(test)]
    pub fn upset(&mut self, state: u64) {
        self.divider.upset(state);
    }
}

impl Logic for SerialStage {
    #[hdl_gen]
    fn update(&mut self) {
        self.pll.reference.next = self.clock_100mhz.val();
        self.locked.next = self.pll.locked.val();
        self.divider.clock.next = self.pll.serial_clock.val();
        self.buffer.level.next = self.divider.link_level.val();
        self.link_clock.next = self.buffer.link_clock.val();

        for link in 0..2 {
            self.pads[link].clock.next = self.pll.serial_clock.val();
            self.pads[link].drive.next = self.drive[link].val();
            self.pads[link].rising.next = 0.into();
            self.pads[link].falling.next = 0.into();
            self.fifth_pads[link].clock.next = self.pll.serial_clock.val();
            self.fifth_pads[link].drive.next = self.drive[link].val();
            self.fifth_pads[link].rising.next = 0.into();
            self.fifth_pads[link].falling.next = 0.into();
        }
        for link in 0..self.lanes.len() {
            self.lanes[link].link_clock.next = self.buffer.link_clock.val();
            self.lanes[link].serial_clock.next = self.pll.serial_clock.val();
            self.lanes[link].words.next = self.words[link].val();
            self.lanes[link].send.next = self.send[link].val();
            self.lanes[link].three_lanes.next = self.three_lanes.val();
            self.lanes[link].strobes.next = self.divider.strobes.val();
            self.pads[link].rising.next = self.lanes[link].rising.val();
            self.pads[link].falling.next = self.lanes[link].falling.val();
        }
        for link in 0..self.fifth_lanes.len() {
            self.fifth_lanes[link].link_clock.next = self.buffer.link_clock.val();
            self.fifth_lanes[link].serial_clock.next = self.pll.serial_clock.val();
            self.fifth_lanes[link].words.next = self.fifth_words[link].val();
            self.fifth_lanes[link].send.next = self.send[link].val();
            self.fifth_lanes[link].three_lanes.next = false;
            self.fifth_lanes[link].strobes.next = self.divider.strobes.val();
            self.fifth_pads[link].rising.next = self.fifth_lanes[link].rising.val();
            self.fifth_pads[link].falling.next = self.fifth_lanes[link].falling.val();
        }
        LinkPins::link(&mut self.odd, &mut self.pads[0].pins);
        LinkPins::link(&mut self.even, &mut self.pads[1].pins);
        PairPins::link(&mut self.odd_lane4, &mut self.fifth_pads[0].pins);
        PairPins::link(&mut self.even_lane4, &mut self.fifth_pads[1].pins);
    }
}
