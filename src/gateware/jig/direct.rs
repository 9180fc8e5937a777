use super::tester::{BoardPins, Tester};
use crate::gateware::Variant;
use crate::gateware::serial::SerialStage;
use crate::gateware::settled::Settled;
use crate::signal::FIFTH_LANES;
use lvds_jig_bsp::primitives::{I2cPads, I2cPins, LinkPins, PadUse, PairPins};
use rust_hdl::prelude::*;

/// The jig whose own pins make the LVDS.
///
/// Clocks: control from the oscillator, serial and link from the last stage. Powers up with the
/// enables low and the pairs floating without pull-ups.
#[derive(LogicBlock, Default)]
pub struct DirectJig {
    pub board: BoardPins,
    pub edid: I2cPins,
    pub edid_pads: I2cPads,
    pub odd: LinkPins,
    pub even: LinkPins,
    pub odd_lane4: PairPins,
    pub even_lane4: PairPins,
    pub stage: Settled<SerialStage>,
    tester: Settled<Tester>,
}

impl DirectJig {
    pub(super) fn new(tester: Tester, edid_pads: I2cPads, variant: &Variant) -> Self {
        let fifth_lane = |[leg, _]: [_; 2]| match (variant.has(leg), variant.has_ten_bits) {
            (false, _) => PadUse::Absent,
            (true, true) => PadUse::Sending,
            (true, false) => PadUse::Low,
        };
        Self {
            edid_pads,
            stage: SerialStage::new(variant.pll, 2, FIFTH_LANES.map(fifth_lane)).into(),
            tester: tester.into(),
            ..Self::default()
        }
    }
}

impl Logic for DirectJig {
    #[hdl_gen]
    fn update(&mut self) {
        BoardPins::link(&mut self.board, &mut self.tester.board);
        I2cPins::link(&mut self.edid, &mut self.edid_pads.pins);
        self.edid_pads.pull_low.next = self.tester.edid_pull_low.val();
        self.tester.edid_levels.next = self.edid_pads.levels.val();
        self.tester.supply_sense.next = 0.into();
        self.tester.locked.next = self.stage.locked.val();
        self.tester.link_clock.next = self.stage.link_clock.val();

        self.stage.clock_100mhz.next = self.board.clock_100mhz.val();
        for link in 0..2 {
            self.stage.words[link].next = self.tester.words[link].val();
            self.stage.fifth_words[link].next = self.tester.fifth_words[link].val();
            self.stage.send[link].next = self.tester.send[link].val();
        }
        self.stage.three_lanes.next = self.tester.three_lanes.val();
        // No leg that can be high is driven while the supply is off. An unused link is held low.
        self.stage.drive[0].next = self.tester.powered.val();
        self.stage.drive[1].next = self.tester.powered.val() | self.tester.single_link.val();
        LinkPins::link(&mut self.odd, &mut self.stage.odd);
        LinkPins::link(&mut self.even, &mut self.stage.even);
        PairPins::link(&mut self.odd_lane4, &mut self.stage.odd_lane4);
        PairPins::link(&mut self.even_lane4, &mut self.stage.even_lane4);
    }
}
