//! The reply's layout. The gateware sends by it, the table is filled by it, and the host reads by it.
//!
//! A field never moves. A new one goes after the last, up to byte 255, and lengthens version 2's
//! reply.

use super::fields::{Field, Fields, fields};
use crate::patterns::Rgb;
use rust_hdl::prelude::*;
use std::ops::Range;

pub const VERSION_1_BYTES: usize = 71;
pub const PANEL_BYTES: usize = 32;
/// In the reply that fetches a part of the EDID, these bytes are that part, and the last.
pub const EDID_PART: Range<usize> = 96..128;

fields! {
    /// What the jig is doing.
    #[derive(LogicStruct)]
    State {
        version: Bits<8> = 0,
        command: Bits<8> = 1,
        outcome: Bits<8> = 2,
        power: Bits<8> = 3,
        locked: Bit = 4 bit 0,
        clock_fault: Bit = 4 bit 1,
        inverter_fault: Bit = 4 bit 2,
        power_requested: Bit = 4 bit 3,
        supply_fault: Bit = 4 bit 5,
        table_fault: Bit = 4 bit 6,
        has_version_2: Bit = 4 bit 7,
        pattern: Bits<8> = 5,
        mapping: Bits<8> = 7,
        frames: Bits<24> = 13,
        supply_sense: Bits<2> = 94,
        edid_state: Bits<8> = 95,
    }
}

fields! {
    /// What the user has chosen to see.
    #[derive(LogicStruct)]
    Picture {
        pattern: Bits<5>,
        jeida: Bit,
        three_lanes: Bit,
        swap: Bit = 4 bit 4,
        brightness_percent: Bits<7> = 6,
        colour: Rgb = 8,
        flip_from: Bits<8> = 11,
        flip_to: Bits<8> = 12,
    }
}

fields! {
    /// The rest of what the user has chosen: the window, the cursor and the tile's size.
    #[derive(LogicStruct)]
    Drawing {
        /// The window's first column and row, and the first ones beyond it.
        left: Bits<13> = 74,
        top: Bits<13> = 76,
        right: Bits<13> = 78,
        bottom: Bits<13> = 80,
        cursor_x: Bits<13> = 82,
        cursor_y: Bits<13> = 84,
        ink: Rgb = 86,
        paper: Rgb = 89,
        tile_last_column: Bits<3> = 92,
        tile_last_row: Bits<3> = 93,
    }
}

fields! {
    /// What is fixed when the bitstream is built. The table holds it.
    AsBuilt {
        links: Bits<8> = 16,
        mapping: Bits<8> = 17,
        least_duty_percent: Bits<8> = 18,
        width: Bits<16> = 19,
        height: Bits<16> = 21,
        line_total_clocks: Bits<16> = 23,
        frame_total_lines: Bits<16> = 25,
        link_clock_hz: Bits<32> = 27,
        board: [u8; 8] = 31,
        panel: [u8; PANEL_BYTES] = 39,
        output: Bits<8> = 71,
        has_ten_bits: Bit = 72 bit 0,
        has_supply_guard: Bit = 72 bit 1,
        has_edid_lines: Bit = 72 bit 2,
        guarded_sense: Bits<2> = 73,
        /// Zero where the panel file does not say.
        supply_millivolts: Bits<16> = 96,
        timing_checksum: Bits<16> = 98,
        waits_checksum: Bits<16> = 100,
        /// The three above are there. They are not on a jig of release 0.1.1.
        has_file_figures: Bit = 102 bit 0,
    }
}

/// The bits of a reply that each field takes, counted from bit 0 of byte 0.
fn taken_bits() -> impl Iterator<Item = Range<usize>> {
    let all = [
        State::PLACES,
        Picture::PLACES,
        Drawing::PLACES,
        AsBuilt::PLACES,
    ];
    all.into_iter().flatten().filter_map(|(width, place)| {
        let start = place.map(|(byte, bit)| 8 * byte + bit)?;
        Some(
            start
                ..start
                    + if *width == 1 {
                        1
                    } else {
                        width.next_multiple_of(8)
                    },
        )
    })
}

pub fn version_2_bytes() -> usize {
    taken_bits().fold(0, |most, taken| most.max(taken.end.div_ceil(8)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_fields_share_a_bit_and_all_fit_the_index() {
        let mut all = Vec::from_iter(taken_bits());
        all.sort_by_key(|taken| taken.start);
        assert!(
            all.windows(2).all(|pair| pair[0].end <= pair[1].start),
            "{all:?}"
        );
        assert!((EDID_PART.start..=256).contains(&version_2_bytes()));
    }
}
