//! The board revisions: one for each pin file in `constraints/`.

use crate::output::Output;
use crate::suggest;
use anyhow::{Context, Result, bail};
use lvds_jig_bsp::{board::Board, pins::Pinout};

const PIN_FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/constraints.rs"));
const TRANSMITTER_PIN_FILES: &[(&str, &str)] =
    include!(concat!(env!("OUT_DIR"), "/constraints_transmitter.rs"));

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

/// The board's own pins for an output.
pub fn pinout(board: &Board, output: Output) -> Result<Pinout> {
    let files = match output {
        Output::Direct => PIN_FILES,
        Output::Transmitter => TRANSMITTER_PIN_FILES,
    };
    let found = files.iter().find(|(name, _)| *name == board.name);
    let (_, pcf) = found.with_context(|| {
        format!(
            "the {} has no pins for the {output} output; choose another --board",
            board.title
        )
    })?;
    Pinout::parse(pcf)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::build::pin_file;
    use crate::signal::Signal;
    use rust_hdl::prelude::{Atom, Constraint};
    use rust_hdl_bsp_alchitry_cu::pins;

    #[test]
    fn every_board_passes_the_checks_for_a_users_pin_file() {
        let signals = |board: &Board, output| {
            let mut signals: Vec<String> = pinout(board, output)
                .unwrap()
                .signals()
                .map(String::from)
                .collect();
            signals.sort();
            signals
        };
        let files = PIN_FILES.iter().map(|file| (file, Output::Direct));
        for ((name, pcf), output) in files.chain(
            TRANSMITTER_PIN_FILES
                .iter()
                .map(|file| (file, Output::Transmitter)),
        ) {
            let board = named(name).unwrap();
            pin_file::parse(pcf, &board, &pinout(&board, output).unwrap()).unwrap();
            for name in signals(&board, output) {
                assert!(Signal::named(&name).is_some(), "{name}");
            }
            assert_eq!(
                signals(&board, output),
                signals(&named("cu").unwrap(), output)
            );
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
    fn every_board_names_its_power_pins_and_each_has_one_use() {
        for board in all().unwrap() {
            let lists = [
                &board.ground_pins,
                &board.supply_3v3_pins,
                &board.raw_supply_pins,
            ];
            assert!(lists.iter().all(|pins| !pins.is_empty()));
            let mut seen = std::collections::BTreeSet::new();
            for pin in lists.into_iter().flatten() {
                assert!(seen.insert(pin) && board.ball(pin).is_none(), "{pin}");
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
