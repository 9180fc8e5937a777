//! The whole jig. Its ports are the signals of the pin files.

use super::JigOptions;
use super::control::Controller;
use super::serial::Serializer;
use super::settled::Settled;
use super::video::{LEAST_FRAME_BLANK_CLOCKS, VideoSource};
use crate::mode::Mode;
use anyhow::{Result, ensure};
use lvds_jig_bsp::primitives::LinkPins;
use rust_hdl::prelude::*;

/// Clocks: control from the oscillator, serial and link from the serializer. Powers up with the
/// enables low and the pairs floating without pull-ups.
#[derive(LogicBlock)]
pub struct Jig {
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
    pub odd: LinkPins,
    pub even: LinkPins,
    pub serializer: Settled<Serializer>,
    control: Settled<Controller>,
    video: Settled<VideoSource>,
}

impl Jig {
    pub fn new(mode: &Mode, options: &JigOptions) -> Result<Self> {
        let blank_clocks = mode.line_total_clocks * (mode.frame_total_lines - mode.panel.height);
        ensure!(
            blank_clocks >= LEAST_FRAME_BLANK_CLOCKS,
            "vertical blanking lasts {blank_clocks} link clocks, and the jig needs \
             {LEAST_FRAME_BLANK_CLOCKS} to change patterns in; raise frame_total_lines"
        );
        Ok(Self {
            clock_100mhz: Signal::default(),
            button_n: Signal::default(),
            uart_rx: Signal::default(),
            inverter_err: Signal::default(),
            uart_tx: Signal::default(),
            panel_enable: Signal::default(),
            sellvds: Signal::default(),
            inverter_enable: Signal::default(),
            blon: Signal::default(),
            dimming: Signal::default(),
            led: Signal::default(),
            odd: LinkPins::default(),
            even: LinkPins::default(),
            serializer: Serializer::new(mode).into(),
            control: Controller::new(mode, options).into(),
            video: VideoSource::new(mode).into(),
        })
    }
}

impl Logic for Jig {
    #[hdl_gen]
    fn update(&mut self) {
        self.control.clock.next = self.clock_100mhz.val();
        self.control.button_n.next = self.button_n.val();
        self.control.uart_rx.next = self.uart_rx.val();
        self.control.inverter_err.next = self.inverter_err.val();
        self.control.locked.next = self.serializer.locked.val();
        self.control.heartbeat.next = self.video.heartbeat.val();
        self.control.frame_toggle.next = self.video.frame_toggle.val();

        self.video.clock.next = self.serializer.link_clock.val();
        self.video.enable.next = self.control.video.val();
        self.video.picture.next = self.control.picture.val();

        self.serializer.clock_100mhz.next = self.clock_100mhz.val();
        self.serializer.words[0].next = self.video.words[0].val();
        self.serializer.words[1].next = self.video.words[1].val();
        self.serializer.send.next = self.video.send.val();
        self.serializer.three_lanes.next = self.video.three_lanes.val();
        // The one register behind both, so that no leg is driven while the supply is off.
        self.serializer.drive.next = self.control.supply.val();
        self.panel_enable.next = self.control.supply.val();

        self.uart_tx.next = self.control.uart_tx.val();
        self.sellvds.next = self.control.sellvds.val();
        self.inverter_enable.next = self.control.inverter.val();
        self.blon.next = self.control.blon.val();
        self.dimming.next = self.control.dimming.val();
        self.led.next = self.control.leds.val();
        LinkPins::link(&mut self.odd, &mut self.serializer.odd);
        LinkPins::link(&mut self.even, &mut self.serializer.even);
    }
}
