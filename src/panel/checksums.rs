//! What a jig keeps of a panel file's figures, so that it can be told from an edited copy.

use super::{Figure, Panel, Wait};
use crc::{CRC_16_IBM_3740, Crc};
use strum::VariantArray;

/// Flashed jigs hold these, so their definition, on the protocol's page, must stay.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Checksums {
    pub timing: u16,
    pub waits: u16,
}

impl Checksums {
    pub fn of(panel: &Panel) -> Self {
        let timing = &panel.timing;
        let ranges = [
            timing.link_clock_mhz,
            timing.line_total_clocks,
            timing.frame_total_lines,
        ];
        Self {
            timing: checksum(ranges.iter().chain(&timing.refresh_hz)),
            waits: checksum(Wait::VARIANTS.iter().map(|wait| &panel.power[*wait])),
        }
    }
}

fn checksum<'a>(figures: impl Iterator<Item = &'a Figure>) -> u16 {
    let numbers = figures.flat_map(|figure| [figure.min, figure.typ, figure.max]);
    let bytes = numbers.flat_map(|number| ((number * 1e3).round() as u32).to_be_bytes());
    Crc::<u16>::new(&CRC_16_IBM_3740).checksum(&Vec::from_iter(bytes))
}
