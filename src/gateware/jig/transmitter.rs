use super::tester::{BoardPins, Tester};
use crate::gateware::Variant;
use crate::gateware::parallel::ParallelStage;
use crate::gateware::settled::Settled;
use lvds_jig_bsp::primitives::{I2cPads, I2cPins};
use rust_hdl::prelude::*;

/// The jig that sends parallel RGB to a transmitter chip on each link.
///
/// Clocks: control from the oscillator, and link from the last stage. Powers up with every pin to
/// the chips low.
#[derive(LogicBlock, Default)]
pub struct TransmitterJig {
    pub board: BoardPins,
    pub edid: I2cPins,
    pub edid_pads: I2cPads,
    pub supply_over_4v: Signal<In, Bit>,
    pub supply_over_7v: Signal<In, Bit>,
    pub odd_d: Signal<Out, Bits<23>>,
    pub odd_d27: Signal<Out, Bit>,
    pub even_d: Signal<Out, Bits<23>>,
    pub even_d27: Signal<Out, Bit>,
    pub tx_hs: Signal<Out, Bit>,
    pub tx_vs: Signal<Out, Bit>,
    pub tx_de: Signal<Out, Bit>,
    pub tx_clock: Signal<Out, Bit>,
    pub odd_tx_enable: Signal<Out, Bit>,
    pub even_tx_enable: Signal<Out, Bit>,
    pub stage: Settled<ParallelStage>,
    tester: Settled<Tester>,
    sense: Signal<Local, Bits<2>>,
}

impl TransmitterJig {
    pub(super) fn new(tester: Tester, edid_pads: I2cPads, variant: &Variant) -> Self {
        Self {
            edid_pads,
            stage: ParallelStage::new(variant.pll).into(),
            tester: tester.into(),
            ..Self::default()
        }
    }
}

impl Logic for TransmitterJig {
    #[hdl_gen]
    fn update(&mut self) {
        BoardPins::link(&mut self.board, &mut self.tester.board);
        I2cPins::link(&mut self.edid, &mut self.edid_pads.pins);
        self.edid_pads.pull_low.next = self.tester.edid_pull_low.val();
        self.tester.edid_levels.next = self.edid_pads.levels.val();
        self.sense.next = 0.into();
        self.sense.next = self.sense.val().replace_bit(0, self.supply_over_4v.val());
        self.tester.supply_sense.next = self.sense.val().replace_bit(1, self.supply_over_7v.val());
        self.tester.locked.next = self.stage.locked.val();
        self.tester.link_clock.next = self.stage.link_clock.val();

        self.stage.clock_100mhz.next = self.board.clock_100mhz.val();
        for link in 0..2 {
            self.stage.words[link].next = self.tester.words[link].val();
            self.stage.send[link].next = self.tester.send[link].val();
        }
        self.stage.three_lanes.next = self.tester.three_lanes.val();
        self.stage.run.next = self.tester.powered.val();

        self.odd_d.next = bit_cast::<23, 24>(self.stage.odd_colour.val());
        self.even_d.next = bit_cast::<23, 24>(self.stage.even_colour.val());
        self.odd_d27.next = self.stage.odd_colour.val().get_bit(23);
        self.even_d27.next = self.stage.even_colour.val().get_bit(23);
        self.tx_hs.next = self.stage.controls.val().get_bit(0);
        self.tx_vs.next = self.stage.controls.val().get_bit(1);
        self.tx_de.next = self.stage.controls.val().get_bit(2);
        self.tx_clock.next = self.stage.chip_clock.val();
        self.odd_tx_enable.next = self.tester.last_stage.val().get_bit(0);
        self.even_tx_enable.next = self.tester.last_stage.val().get_bit(1);
    }
}
