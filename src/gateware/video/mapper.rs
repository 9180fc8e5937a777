use crate::gateware::settled::wakes_on;
use crate::gateware::signals::{Controls, Rgb};
use crate::gateware::slices::Slices;
use rust_hdl::prelude::*;

/// Puts one link's pixel and controls into the slots of its four lanes.
///
/// Both mappings fill lanes 0 to 2 with six bits of red, green and blue and then the controls,
/// and lane 3 with the other two bits of each. VESA's six are the low ones, JEIDA's the high.
///
/// Clock: link. Latency: one cycle. Powers up as zero.
#[derive(LogicBlock, Default)]
pub struct BitMapper {
    /// The link clock.
    pub clock: Signal<In, Clock>,
    /// The pixel.
    pub pixel: Signal<In, Rgb>,
    /// DE and the syncs.
    pub controls: Signal<In, Controls>,
    /// High for jeida-24 and jeida-18, low for vesa-24.
    pub jeida: Signal<In, Bit>,
    /// Lane n is bits 7n + 6 down to 7n, and its highest bit is sent first.
    pub words: Signal<Out, Bits<28>>,
    mapped: DFF<Bits<28>>,
    slots: Signal<Local, Bits<28>>,
    colours: [Signal<Local, Bits<8>>; 3],
    colour: Signal<Local, Bits<8>>,
    /// Its bits for lanes 0 to 2, and for lane 3.
    main: Signal<Local, Bits<6>>,
    extra: Signal<Local, Bits<2>>,
}

wakes_on!(BitMapper: clock, pixel, controls, jeida);

impl Logic for BitMapper {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, mapped);
        self.colours[0].next = self.pixel.val().red;
        self.colours[1].next = self.pixel.val().green;
        self.colours[2].next = self.pixel.val().blue;
        self.slots.next = 0.into();
        for c in 0..3 {
            self.colour.next = self.colours[c].val();
            self.main.next = self.colour.val().get_bits::<6>(0);
            self.extra.next = self.colour.val().get_bits::<2>(6);
            if self.jeida.val() {
                self.main.next = self.colour.val().get_bits::<6>(2);
                self.extra.next = self.colour.val().get_bits::<2>(0);
            }
            for i in 0..6 {
                self.slots.next = self
                    .slots
                    .val()
                    .replace_bit(6 * c + i, self.main.val().get_bit(i));
            }
            for i in 0..2 {
                self.slots.next = self
                    .slots
                    .val()
                    .replace_bit(21 + 2 * c + i, self.extra.val().get_bit(i));
            }
        }
        self.slots.next = self.slots.val().replace_bit(18, self.controls.val().hs);
        self.slots.next = self.slots.val().replace_bit(19, self.controls.val().vs);
        self.slots.next = self.slots.val().replace_bit(20, self.controls.val().de);
        self.mapped.d.next = self.slots.val();
        self.words.next = self.mapped.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::panel::Mapping;
    use crate::patterns::lane_colour;
    use lvds_jig_sim::Clocked;

    /// The transmitter input behind each slot of each lane, from the G260J1-L05's section 5.1.
    const INPUTS: [[usize; 7]; 4] = [
        [7, 6, 4, 3, 2, 1, 0],
        [18, 15, 14, 13, 12, 9, 8],
        [26, 25, 24, 22, 21, 20, 19],
        [23, 17, 16, 11, 10, 5, 27],
    ];
    /// Each transmitter input's signal, as VESA/JEIDA, from the V260B1-L07's section 5.5.
    const SIGNALS: &str = "0:R0/R2 1:R1/R3 2:R2/R4 3:R3/R5 4:R4/R6 6:R5/R7 7:G0/G2 8:G1/G3 \
        9:G2/G4 12:G3/G5 13:G4/G6 14:G5/G7 15:B0/B2 18:B1/B3 19:B2/B4 20:B3/B5 21:B4/B6 22:B5/B7 \
        26:DE/DE 27:R6/R0 5:R7/R1 10:G6/G0 11:G7/G1 16:B6/B0 17:B7/B1 24:HS/HS 25:VS/VS";

    fn words(colour: [u8; 3], controls: Controls, jeida: bool) -> usize {
        let mut mapper = Clocked::new(BitMapper::default(), |b| &mut b.clock);
        (mapper.pixel.next, mapper.controls.next, mapper.jeida.next) =
            (colour.into(), controls, jeida);
        mapper.run(1);
        mapper.words.val().index()
    }

    #[test]
    fn each_signal_lands_in_the_data_sheets_slot() {
        for entry in SIGNALS.split(' ') {
            let (input, names) = entry.split_once(':').unwrap();
            let place = INPUTS
                .as_flattened()
                .iter()
                .position(|i| *i == input.parse::<usize>().unwrap());
            let (lane, slot) = (place.unwrap() / 7, place.unwrap() % 7);
            for (name, jeida) in names.split('/').zip([false, true]) {
                let byte = |letter| {
                    name.strip_prefix(letter)
                        .map_or(0, |bit: &str| 1 << bit.parse::<u8>().unwrap())
                };
                let controls = Controls {
                    de: name == "DE",
                    hs: name == "HS",
                    vs: name == "VS",
                };
                assert_eq!(
                    words(['R', 'G', 'B'].map(byte), controls, jeida),
                    1 << (7 * lane + 6 - slot),
                    "{name}"
                );
            }
        }
    }

    #[test]
    fn a_lane_pattern_fills_its_lane_and_no_other() {
        for (mapping, jeida) in [(Mapping::Vesa24, false), (Mapping::Jeida24, true)] {
            let filled = [0, 1, 2, 3].map(|lane| {
                words(
                    lane_colour(lane, mapping).map(|level| (level >> 2) as u8),
                    Controls::default(),
                    jeida,
                )
            });
            assert_eq!(filled, [0x7f, 0x7f << 7, 0x0f << 14, 0x3f << 21]);
        }
    }
}
