//! The board's ground and supply pins that a harness can reach.

use super::wire::PinRow;
use lvds_jig_bsp::board::Board;
use serde::Serialize;

#[derive(Serialize)]
pub struct BoardPower {
    pub ground_pins: Vec<String>,
    pub supply_3v3_pins: Vec<String>,
    /// They carry the board's own input, which no part of the harness may meet.
    pub raw_supply_pins: Vec<String>,
    pub raw_supply_volts: String,
}

/// A pin's name is its connector's letter and then its number.
fn split(pin: &str) -> (&str, u32) {
    let connector = pin.trim_end_matches(|c: char| c.is_ascii_digit());
    (connector, pin[connector.len()..].parse().unwrap_or(0))
}

/// Those of `pins` on the same connectors as `beside`.
fn on_connectors_of(pins: &[String], beside: &[&str]) -> Vec<String> {
    let is_near = |pin: &&String| beside.iter().any(|other| split(other).0 == split(pin).0);
    pins.iter().filter(is_near).cloned().collect()
}

/// The one of `pins` that is nearest to `to`, on the same connector if there is one.
pub fn nearest<'a>(pins: &'a [String], to: &str) -> &'a str {
    let (connector, number) = split(to);
    let distance = |pin: &&String| (split(pin).0 != connector, split(pin).1.abs_diff(number));
    pins.iter().min_by_key(distance).map_or("", String::as_str)
}

impl BoardPower {
    pub fn beside(wired_pins: &[&str], board: &Board) -> Self {
        let mut supply_3v3_pins = on_connectors_of(&board.supply_3v3_pins, wired_pins);
        if supply_3v3_pins.is_empty() {
            supply_3v3_pins.clone_from(&board.supply_3v3_pins);
        }
        let mut reached = wired_pins.to_vec();
        reached.extend(supply_3v3_pins.iter().map(String::as_str));
        Self {
            ground_pins: on_connectors_of(&board.ground_pins, wired_pins),
            raw_supply_pins: on_connectors_of(&board.raw_supply_pins, &reached),
            raw_supply_volts: board.raw_supply_volts.clone(),
            supply_3v3_pins,
        }
    }

    /// Each use, with its pins.
    pub fn rows(&self) -> [PinRow; 3] {
        let avoid = format!("Avoid: {} V", self.raw_supply_volts);
        [
            PinRow::new("Ground", self.ground_pins.join(", "), false),
            PinRow::new("3.3 V", self.supply_3v3_pins.join(", "), false),
            PinRow::new(&avoid, self.raw_supply_pins.join(", "), true),
        ]
    }
}
