use crate::gateware::Variant;
use crate::gateware::control::Controller;
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::table::Table;
use crate::gateware::video::VideoSource;
use rust_hdl::prelude::*;

/// The pins that every output has.
#[derive(LogicInterface, Default)]
pub struct BoardPins {
    pub clock_100mhz: Signal<In, Clock>,
    pub button_n: Signal<In, Bit>,
    pub uart_rx: Signal<In, Bit>,
    pub inverter_err: Signal<In, Bit>,
    pub uart_tx: Signal<Out, Bit>,
    pub panel_enable: Signal<Out, Bit>,
    pub sellvds: Signal<Out, Bit>,
    pub inverter_enable: Signal<Out, Bit>,
    pub blon: Signal<Out, Bit>,
    pub dimming: Signal<Out, Bit>,
    pub led: Signal<Out, Bits<8>>,
}

wakes_on!(BoardPins: clock_100mhz, button_n, uart_rx, inverter_err);

/// All of the jig but its last stage: from the button and the UART to each lane's words.
///
/// Clocks: control from the oscillator, and link from the last stage. Latency: that of its two
/// halves. Powers up with the enables low and nothing to send.
#[derive(LogicBlock, Default)]
pub struct Tester {
    pub board: BoardPins,
    /// These three are asynchronous.
    pub edid_levels: Signal<In, Bits<2>>,
    pub supply_sense: Signal<In, Bits<2>>,
    pub locked: Signal<In, Bit>,
    pub link_clock: Signal<In, Clock>,
    /// These four are on the control clock, as the [`Controller`] describes them. `powered` is
    /// the register behind `panel_enable`.
    pub powered: Signal<Out, Bit>,
    pub last_stage: Signal<Out, Bits<2>>,
    pub single_link: Signal<Out, Bit>,
    pub edid_pull_low: Signal<Out, Bits<2>>,
    /// These four are on the link clock, as the [`VideoSource`] describes them.
    pub words: [Signal<Out, Bits<28>>; 2],
    pub fifth_words: [Signal<Out, Bits<28>>; 2],
    pub send: [Signal<Out, Bit>; 2],
    pub three_lanes: Signal<Out, Bit>,
    control: Settled<Controller>,
    video: Settled<VideoSource>,
}

wakes_on!(Tester: board, edid_levels, supply_sense, locked, link_clock);

impl Tester {
    pub fn new(table: &Table, variant: &Variant) -> Self {
        Self {
            control: Controller::new(table, variant).into(),
            video: VideoSource::new(variant).into(),
            ..Self::default()
        }
    }
}

impl Logic for Tester {
    #[hdl_gen]
    fn update(&mut self) {
        self.control.clock.next = self.board.clock_100mhz.val();
        self.control.button_n.next = self.board.button_n.val();
        self.control.uart_rx.next = self.board.uart_rx.val();
        self.control.inverter_err.next = self.board.inverter_err.val();
        self.control.supply_sense.next = self.supply_sense.val();
        self.control.edid_levels.next = self.edid_levels.val();
        self.control.locked.next = self.locked.val();
        self.control.heartbeat.next = self.video.heartbeat.val();
        self.control.frame_toggle.next = self.video.frame_toggle.val();

        self.video.clock.next = self.link_clock.val();
        self.video.control_clock.next = self.board.clock_100mhz.val();
        self.video.load.next = self.control.load.val();
        self.video.enable.next = self.control.video.val();
        self.video.picture.next = self.control.picture.val();
        self.video.drawing.next = self.control.drawing.val();
        self.video.tile_write.next = self.control.tile_write.val();

        self.edid_pull_low.next = self.control.edid_pull_low.val();
        self.powered.next = self.control.supply.val();
        self.last_stage.next = self.control.last_stage.val();
        self.single_link.next = self.control.single_link.val();
        for link in 0..2 {
            self.words[link].next = self.video.words[link].val();
            self.fifth_words[link].next = self.video.fifth_words[link].val();
            self.send[link].next = self.video.send[link].val();
        }
        self.three_lanes.next = self.video.three_lanes.val();

        self.board.uart_tx.next = self.control.uart_tx.val();
        self.board.panel_enable.next = self.control.supply.val();
        self.board.sellvds.next = self.control.sellvds.val();
        self.board.inverter_enable.next = self.control.inverter.val();
        self.board.blon.next = self.control.blon.val();
        self.board.dimming.next = self.control.dimming.val();
        self.board.led.next = self.control.leds.val();
    }
}
