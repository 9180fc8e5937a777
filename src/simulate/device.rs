//! The jig's Rust model, with its ports as the board's pins.

use crate::gateware::jig::{BoardPins, DirectJig, Jig, TransmitterJig};
use lvds_jig_bsp::primitives::{I2cPads, LinkPins, PairPins};
use lvds_jig_sim::Device;
use lvds_jig_sim::pins::{self, Inputs, Pins};

impl Device for Jig {
    fn drive(&mut self, oscillator: bool, pll_clock: bool, inputs: Inputs) {
        let board = match self {
            Self::Direct(jig) => {
                jig.stage.simulate_pll(pll_clock, inputs.pll_lock);
                jig.edid_pads.simulate(inputs.edid_scl, inputs.edid_sda);
                &mut jig.board
            }
            Self::Transmitter(jig) => {
                jig.stage.simulate_pll(pll_clock, inputs.pll_lock);
                jig.supply_over_4v.next = inputs.supply_over_4v;
                jig.supply_over_7v.next = inputs.supply_over_7v;
                jig.edid_pads.simulate(inputs.edid_scl, inputs.edid_sda);
                &mut jig.board
            }
        };
        board.clock_100mhz.next = oscillator.into();
        board.button_n.next = inputs.button_n;
        board.uart_rx.next = inputs.uart_rx;
        board.inverter_err.next = inputs.inverter_err;
    }

    fn pins(&self) -> Pins {
        match self {
            Self::Direct(jig) => direct_pins(jig),
            Self::Transmitter(jig) => transmitter_pins(jig),
        }
    }
}

fn board_pins(board: &BoardPins, edid: &I2cPads) -> Pins {
    let [scl, sda] = edid.driven();
    Pins::default()
        .with(pins::EDID_SCL, scl)
        .with(pins::EDID_SDA, sda)
        .with(pins::PANEL_ENABLE, board.panel_enable.val())
        .with(pins::SELLVDS, board.sellvds.val())
        .with(pins::INVERTER_ENABLE, board.inverter_enable.val())
        .with(pins::BLON, board.blon.val())
        .with(pins::DIMMING, board.dimming.val())
        .with(pins::UART_TX, board.uart_tx.val())
        .with_leds(board.led.val().index() as u8)
}

fn direct_pins(jig: &DirectJig) -> Pins {
    let links = [(&jig.odd, &jig.odd_lane4), (&jig.even, &jig.even_lane4)];
    let with_link = |all: Pins, (link, (four, fifth)): (usize, (&LinkPins, &PairPins))| {
        let ([negative, positive], leg) = (fifth.levels(), pins::negative_leg(link, 4));
        all.with_link(link, &four.levels())
            .with(leg, negative)
            .with(leg << 1, positive)
    };
    links
        .into_iter()
        .enumerate()
        .fold(board_pins(&jig.board, &jig.edid_pads), with_link)
}

fn transmitter_pins(jig: &TransmitterJig) -> Pins {
    let inputs = |bus: usize, d27: bool| bus as u32 | (u32::from(d27) << 27);
    board_pins(&jig.board, &jig.edid_pads)
        .with_chip_data(0, inputs(jig.odd_d.val().index(), jig.odd_d27.val()))
        .with_chip_data(1, inputs(jig.even_d.val().index(), jig.even_d27.val()))
        .with_chip_pin(pins::TX_HS, jig.tx_hs.val())
        .with_chip_pin(pins::TX_VS, jig.tx_vs.val())
        .with_chip_pin(pins::TX_DE, jig.tx_de.val())
        .with_chip_pin(pins::TX_CLOCK, jig.tx_clock.val())
        .with_chip_pin(pins::TX_ENABLES[0], jig.odd_tx_enable.val())
        .with_chip_pin(pins::TX_ENABLES[1], jig.even_tx_enable.val())
}
