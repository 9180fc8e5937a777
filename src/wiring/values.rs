//! Component values that can be bought, and how figures are written.

use crate::panel::Figure;
use serde::Serialize;
use std::ops::RangeInclusive;

pub const RESISTOR_TOLERANCE: f64 = 0.01;

const E24: [u32; 24] = [
    10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91,
];

/// The E24 resistors in a range, between 10 ohm and 91 kohm.
pub fn e24_ohms(range: RangeInclusive<u32>) -> impl Iterator<Item = u32> {
    (0..4)
        .flat_map(|decade| E24.map(|value| value * 10_u32.pow(decade)))
        .filter(move |ohms| range.contains(ohms))
}

/// The smallest E3 capacitor of at least this value, from 10 nF up.
pub fn e3_nf_at_least(least_nf: f64) -> f64 {
    (0..9)
        .flat_map(|decade| [10.0, 22.0, 47.0].map(|value| value * 10_f64.powi(decade)))
        .find(|nf| *nf >= least_nf)
        .unwrap_or(least_nf)
}

pub fn resistance(ohms: u32) -> String {
    if ohms < 1000 {
        format!("{ohms} ohm")
    } else {
        format!("{} kohm", f64::from(ohms) / 1e3)
    }
}

pub fn capacitance(nf: f64) -> String {
    if nf < 1000.0 {
        format!("{nf} nF")
    } else {
        format!("{} uF", nf / 1e3)
    }
}

pub fn tenths_at_least(value: f64) -> f64 {
    // A product that is a whole tenth but for rounding must not go up to the next.
    (value * 10.0 * (1.0 - 1e-12)).ceil() / 10.0
}

/// Pins in order, with runs of three or more joined: `1-5, 7, 8`.
pub fn pin_list(pins: &[u32]) -> String {
    let mut pins = pins.to_vec();
    pins.sort_unstable();
    let runs = pins.chunk_by(|a, b| a + 1 == *b).flat_map(|run| match run {
        [first, _, .., last] => vec![format!("{first}-{last}")],
        _ => run.iter().map(u32::to_string).collect(),
    });
    runs.collect::<Vec<_>>().join(", ")
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Span {
    pub min: f64,
    pub max: f64,
}

impl Span {
    pub const fn new(min: f64, max: f64) -> Self {
        Self { min, max }
    }

    pub fn contains(self, value: f64) -> bool {
        (self.min..=self.max).contains(&value)
    }
}

impl From<Figure> for Span {
    fn from(Figure { min, max, .. }: Figure) -> Self {
        Self { min, max }
    }
}

impl std::fmt::Display for Span {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.0} to {:.0}", self.min, self.max)
    }
}
