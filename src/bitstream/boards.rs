//! The board revisions: one for each pin file in `constraints/`.

use crate::suggest;
use anyhow::{Result, bail};
use lvds_jig_bsp::board::Board;

const PIN_FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/constraints.rs"));

pub fn all() -> Result<Vec<Board>> {
    PIN_FILES
        .iter()
        .map(|(name, pcf)| Board::parse(name, pcf))
        .collect()
}

pub fn named(name: &str) -> Result<Board> {
    let names: Vec<&str> = PIN_FILES.iter().map(|(name, _)| *name).collect();
    match all()?
        .into_iter()
        .find(|board| board.name.eq_ignore_ascii_case(name))
    {
        Some(board) => Ok(board),
        None => bail!("unknown board; {}", suggest::remedy(name, &names)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bitstream::pin_file;
    use rust_hdl::prelude::{Atom, Constraint};
    use rust_hdl_bsp_alchitry_cu::pins;

    #[test]
    fn every_board_passes_the_checks_for_a_users_pin_file() {
        let signals = |board: &Board| board.pinout.signals().map(String::from).collect::<Vec<_>>();
        for (name, pcf) in PIN_FILES {
            let board = named(name).unwrap();
            pin_file::parse(pcf, &board).unwrap();
            assert_eq!(signals(&board), signals(&named("cu").unwrap()));
            for line in pcf
                .lines()
                .filter(|line| line.starts_with("set_io") && line.contains('#'))
            {
                let words: Vec<&str> = line.split_whitespace().collect();
                assert_eq!(board.connector_pin(words[2]), Some(words[4]), "{line}");
            }
        }
    }

    #[test]
    fn the_v1_agrees_with_rust_hdls_board_support() {
        let board = named("cu").unwrap();
        for ball in board
            .pinout
            .signals()
            .filter_map(|signal| board.pinout.ball(signal))
        {
            if let Some(pin) = board.connector_pin(ball) {
                assert_eq!(pins::map_alchitry_pin_to_cu_pad(pin), ball);
            }
        }
        let leds = pins::leds()
            .constraints()
            .into_iter()
            .map(|c| (format!("led[{}]", c.index), c));
        let clock = pins::clock()
            .constraints()
            .into_iter()
            .map(|c| ("clock_100mhz".into(), c));
        for (signal, pin) in leds.chain(clock) {
            let Constraint::Location(ball) = pin.constraint else {
                panic!("not a location")
            };
            assert_eq!(board.pinout.ball(&signal), Some(ball.as_str()));
        }
    }
}
