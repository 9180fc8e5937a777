//! A user's pin file, checked against the jig's signals and the board.

use super::boards;
use crate::mode::Mode;
use crate::output::Output;
use crate::signal::{FIFTH_LANES, LINKS, Lane, Link, OPTIONAL_PAIRS, Pair, Signal};
use crate::suggest;
use anyhow::{Context, Result, bail, ensure};
use lvds_jig_bsp::board::Board;
use lvds_jig_bsp::ice40::{PLL_BALL, io_bank};
use lvds_jig_bsp::pins::{Assignment, Pinout};
use std::collections::BTreeMap;
use strum::IntoEnumIterator;

/// Reads a user's pin file, and checks that it can serve this mode on this board.
pub fn parse_for(pcf: &str, board: &Board, mode: &Mode) -> Result<Pinout> {
    let defaults = boards::pinout(board, mode.output)?;
    check_output(&Pinout::parse(pcf)?, board, &defaults, mode.output)?;
    let pinout = parse(pcf, board, &defaults)?;
    let fifth_lanes = &FIFTH_LANES[..mode.panel.links as usize];
    for [negative, positive] in fifth_lanes.iter().filter(|_| mode.mapping.has_ten_bits()) {
        ensure!(
            pinout.ball(negative).is_some(),
            "{} needs a fifth lane; add `{negative}` and `{positive}`, whose defaults are balls {} and {}",
            mode.mapping,
            defaults.ball(negative).unwrap_or_default(),
            defaults.ball(positive).unwrap_or_default()
        );
    }
    Ok(pinout)
}

/// What is allowed in a pin file, but may not work.
pub fn warnings(pinout: &Pinout, board: &Board, mode: &Mode) -> Vec<String> {
    let disputed = pinout.assignments.iter().filter_map(|assignment| {
        let Assignment { signal, ball, .. } = assignment;
        let (pin, rival) = (board.connector_pin(ball)?, board.rival_connector_pin(ball)?);
        Some(format!(
            "sources disagree on where ball {ball} (`{signal}`) is on the {}: Alchitry's say \
             connector pin {pin}, which `wiring` names, and LiteX says {rival}; find it with a \
             meter before you wire it, or choose another ball",
            board.title
        ))
    });
    let links = &LINKS[..mode.panel.links as usize];
    let split = links
        .iter()
        .filter_map(|link| split_link(*link, pinout, mode));
    disputed.chain(split).collect()
}

/// A warning if the pairs that this link uses are not all in one I/O bank.
fn split_link(link: Link, pinout: &Pinout, mode: &Mode) -> Option<String> {
    let lanes = (0..mode.mapping.data_lanes()).map(Lane::Data);
    let mut signals_by_bank: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    for signal in lanes
        .chain([Lane::Clock])
        .flat_map(|lane| Pair(link, lane).legs())
    {
        // The transmitter output has no pairs.
        let bank = io_bank(pinout.ball(signal)?)?;
        signals_by_bank
            .entry(bank)
            .or_default()
            .push(signal.to_string());
    }
    let main_bank = *signals_by_bank.iter().max_by_key(|(_, all)| all.len())?.0;
    signals_by_bank.remove(&main_bank);
    let strays = signals_by_bank
        .iter()
        .map(|(bank, signals)| format!("`{}` in bank {bank}", signals.join("`, `")));
    let strays = strays.collect::<Vec<_>>().join(" and ");
    (!strays.is_empty()).then(|| {
        format!(
            "the {link} link's pins span I/O banks, with {strays} and the rest in bank \
             {main_bank}. Lattice bounds skew only within a bank, so the timing budget does not \
             hold; move them into one bank"
        )
    })
}

fn check_output(pinout: &Pinout, board: &Board, defaults: &Pinout, output: Output) -> Result<()> {
    let known_to = |known: &Pinout| {
        pinout
            .signals()
            .filter(|signal| known.ball(signal).is_some())
            .count()
    };
    for other in Output::iter() {
        ensure!(
            known_to(&boards::pinout(board, other)?) <= known_to(defaults),
            "its signals are those of the {other} output; give --output {other}, or start from the \
             jig.pcf that `lvds-jig verilog --output {output}` writes"
        );
    }
    Ok(())
}

/// Checks a pin file against the board, and against the signals of its `defaults`.
pub fn parse(pcf: &str, board: &Board, defaults: &Pinout) -> Result<Pinout> {
    let mut pinout = Pinout::parse(pcf)?;
    let signals: Vec<&str> = defaults.signals().collect();
    for (index, assignment) in pinout.assignments.iter().enumerate() {
        check(assignment, &signals, &pinout.assignments[..index])
            .and_then(|()| check_ball(assignment, board, defaults))
            .with_context(|| format!("line {}", assignment.line))?;
    }
    let missing: Vec<&str> = signals
        .iter()
        .copied()
        .filter(|signal| pinout.ball(signal).is_none() && is_needed(signal, &pinout))
        .collect();
    if let Some(first) = missing.first() {
        bail!(
            "missing signal {}; every signal needs a line, such as `set_io {first} {}`",
            missing.join(", "),
            defaults.ball(first).unwrap_or_default()
        );
    }
    // The order of the lines must not change the bitstream.
    let rank = |signal: &str| signals.iter().position(|known| *known == signal);
    pinout
        .assignments
        .sort_by_key(|assignment| rank(&assignment.signal));
    Ok(pinout)
}

fn is_needed(signal: &str, pinout: &Pinout) -> bool {
    let pair = Signal::named(signal)
        .and_then(|signal| OPTIONAL_PAIRS.iter().find(|pair| pair.contains(&signal)));
    pair.is_none_or(|pair| pair.iter().any(|half| pinout.ball(half).is_some()))
}

fn check(assignment: &Assignment, signals: &[&str], earlier: &[Assignment]) -> Result<()> {
    let Assignment { signal, ball, .. } = assignment;
    ensure!(
        signals.contains(&signal.as_str()),
        "unknown signal {signal:?}; {}",
        suggest::remedy(signal, signals)
    );
    for other in earlier {
        let line = other.line;
        ensure!(
            other.signal != *signal,
            "`{signal}` is also on line {line}; keep one of them"
        );
        ensure!(
            other.ball != *ball,
            "ball {ball} is used twice: by `{signal}`, and by `{}` on line {line}; \
                 move one of them to a free ball",
            other.signal
        );
    }
    ensure!(
        !assignment.pull_up || Signal::named(signal).is_some_and(Signal::may_be_pulled_up),
        "a pull-up on `{signal}` would feed an unpowered panel, or misreport its supply; remove \
         `-pullup yes`"
    );
    Ok(())
}

fn check_ball(assignment: &Assignment, board: &Board, defaults: &Pinout) -> Result<()> {
    let Assignment { signal, ball, .. } = assignment;
    ensure!(
        !(ball == PLL_BALL && Signal::named(signal).is_some_and(Signal::is_read)),
        "ball {ball} cannot be an input, because the PLL needs its input path; give `{signal}` \
         another ball, such as its default, {}",
        defaults.ball(signal).unwrap_or_default()
    );
    if board.connector_pin(ball).is_some() {
        return Ok(());
    }
    let is_led = |name: &str| matches!(Signal::named(name), Some(Signal::Led(_)));
    match defaults
        .assignments
        .iter()
        .find(|default| default.ball == *ball)
    {
        Some(owner) if owner.signal == *signal => Ok(()),
        Some(owner) if is_led(&owner.signal) && is_led(signal) => Ok(()),
        Some(owner) => bail!(
            "ball {ball} is wired to `{}` on the {}; give `{signal}` a ball on a connector",
            owner.signal,
            board.title
        ),
        None => {
            let remedy = match board.ball(ball) {
                Some(real) => format!("{ball} is a connector pin, whose ball is {real}"),
                None => format!("its default is {}", defaults.ball(signal).unwrap_or("")),
            };
            bail!(
                "unknown ball {ball:?} for `{signal}`: the {} brings no such ball to a \
                     connector; {remedy}",
                board.title
            )
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Mapping;
    use crate::jig_tests::mini::Mini;

    const PCF: &str = "set_io blon C5\nset_io dimming D5\nset_io button_n P8\n\
        #: title Test board\n#: connector A28=C5 A30=D5 A2=M1\n";

    fn parse(pcf: &str) -> Result<String> {
        let board = Board::parse("test", PCF).unwrap();
        Ok(board.pcf(&super::parse(pcf, &board, &board.pinout)?))
    }

    #[test]
    fn order_case_spaces_and_clock_lines_change_nothing() {
        let untidy = "  SET_IO  -nowarn Button_N\tp8 \r\nset_frequency x 1\nset_io dimming d5#x\n\
            set_io -pullup no blon c5";
        assert_eq!(parse(untidy).unwrap(), parse(PCF).unwrap());
        assert!(
            parse(&PCF.replace("blon C5", "blon M1"))
                .unwrap()
                .contains("M1 # connector A2")
        );
    }

    #[test]
    fn each_mistake_is_named_with_its_line() {
        for (to, expected) in [
            ("set_io dimming Z9", "line 2: unknown ball \"Z9\""),
            (
                "set_io dimming A30",
                "A30 is a connector pin, whose ball is D5",
            ),
            ("set_io dimming C5", "line 2: ball C5 is used twice"),
            ("", "missing signal dimming"),
            ("set_io diming D5", "did you mean `dimming`"),
            ("set_io blon D5", "`blon` is also on line 1"),
            ("set_io dimming P8", "ball P8 is wired to `button_n`"),
            (
                "set_io -pullup yes dimming D5",
                "would feed an unpowered panel",
            ),
            ("set_io dimming", "line 2: expected one signal and one ball"),
            ("set_pin dimming D5", "unknown command"),
        ] {
            let error = parse(&PCF.replace("set_io dimming D5", to)).unwrap_err();
            assert!(format!("{error:#}").contains(expected), "{to}: {error:#}");
        }
    }

    #[test]
    fn a_file_must_suit_the_output_and_the_mapping() {
        let board = boards::named("cu").unwrap();
        let checked = |pcf: &str, output, mapping| {
            let mut mode = Mini::DUAL.mode();
            (mode.output, mode.mapping) = (output, mapping);
            parse_for(pcf, &board, &mode).map_err(|error| error.to_string())
        };
        let released = include_str!("../../tests/fixtures/pins-format-1.pcf");
        assert!(checked(released, Output::Direct, Mapping::Vesa24).is_ok());
        let parallel = board.pcf(&boards::pinout(&board, Output::Transmitter).unwrap());
        let half = format!("{released}set_io edid_scl A3");
        for (pcf, output, mapping, expected) in [
            (
                released,
                Output::Transmitter,
                Mapping::Vesa24,
                "give --output direct",
            ),
            (
                &parallel,
                Output::Direct,
                Mapping::Vesa24,
                "give --output transmitter",
            ),
            (
                released,
                Output::Direct,
                Mapping::Vesa30,
                "add `odd_lane4_n`",
            ),
            (
                &half,
                Output::Direct,
                Mapping::Vesa24,
                "missing signal edid_sda",
            ),
        ] {
            let error = checked(pcf, output, mapping).unwrap_err();
            assert!(error.contains(expected), "{error}");
        }
    }

    /// The V1's own pins with one signal moved: the refusal, or the warnings.
    fn moved(signal: &str, ball: &str, mode: &Mode) -> Result<String> {
        let board = boards::named("cu").unwrap();
        let mut pinout = boards::pinout(&board, mode.output).unwrap();
        pinout.assignments.retain(|kept| kept.signal != signal);
        let pcf = format!("{}set_io {signal} {ball}", board.pcf(&pinout));
        Ok(warnings(&parse_for(&pcf, &board, mode)?, &board, mode).join("\n"))
    }

    #[test]
    fn the_plls_ball_takes_only_an_output() {
        let mode = Mini::DUAL.mode();
        for input in ["inverter_err", "uart_rx", "edid_sda", "edid_scl"] {
            let error = format!("{:#}", moved(input, "A6", &mode).unwrap_err());
            assert!(error.contains("ball A6 cannot be an input"), "{error}");
        }
        assert_eq!(moved("blon", "A6", &mode).unwrap(), "");
    }

    #[test]
    fn a_disputed_ball_and_a_link_across_banks_are_warned_of() {
        let mut mode = Mini::DUAL.mode();
        for (ball, pin, rival) in [("L9", 11, 12), ("P10", 39, 38), ("P9", 40, 39)] {
            let warning = moved("blon", ball, &mode).unwrap();
            let both = format!("pin C{pin}, which `wiring` names, and LiteX says C{rival};");
            assert!(warning.contains(&both), "{warning}");
        }
        let warning = moved("even_clock_p", "B14", &mode).unwrap();
        assert!(warning.contains("`even_clock_p` in bank 1 and the rest in bank 3"));
        // Pairs that carry nothing may be anywhere.
        assert_eq!(moved("odd_lane4_p", "B14", &mode).unwrap(), "");
        mode.panel.links = 1;
        assert_eq!(moved("even_clock_p", "B14", &mode).unwrap(), "");
    }

    #[test]
    fn no_boards_own_pins_earn_a_warning() {
        let mut mode = Mini::DUAL.mode();
        for board in boards::all().unwrap() {
            for output in Output::iter() {
                (mode.output, mode.mapping) = (output, Mapping::Vesa30);
                let pinout = boards::pinout(&board, output).unwrap();
                assert_eq!(warnings(&pinout, &board, &mode), [""; 0]);
            }
        }
    }

    #[test]
    fn mutated_files_are_refused_or_round_trip() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let mut bytes = PCF.as_bytes().to_vec();
            for _ in 0..rng.usize(1..4) {
                let at = rng.usize(..bytes.len());
                bytes[at] = rng.u8(..);
            }
            if let Ok(written) = parse(&String::from_utf8_lossy(&bytes)) {
                assert_eq!(parse(&written).unwrap(), written);
            }
        }
    }
}
