use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::wakes_on;
use rust_hdl::prelude::*;

const PERIOD: usize = 32;

/// Says whether a column or a row is in a fixed set, for a position that only counts up from 0.
///
/// The set is a 32-entry table that repeats, inverted between the places where the set departs
/// from it. Clock: link. Latency: one cycle. Right from the first time that `position` is 0.
#[derive(LogicBlock, Default)]
pub struct AxisMask {
    pub clock: Signal<In, Clock>,
    pub position: Signal<In, Bits<14>>,
    pub chosen: Signal<Out, Bit>,
    repeating: DFF<Bit>,
    departed: DFF<Bit>,
    phase: Signal<Local, Bits<5>>,
    repeats: Fixed<Bits<32>>,
    departs_at: Vec<Fixed<Bits<14>>>,
    returns_at: Vec<Fixed<Bits<14>>>,
}

wakes_on!(AxisMask: clock, position);

impl AxisMask {
    /// `set[n]` is the answer for the position `n * step`.
    pub fn new(set: &[bool], step: usize) -> Self {
        let first_period = set.iter().take(PERIOD / step).enumerate();
        let sampled = first_period.fold(0, |table, (n, on)| table | u32::from(*on) << (n * step));
        let changes = |table: u32| {
            let departed = |n: usize| set[n] != (table >> (n * step % PERIOD) & 1 == 1);
            let places = (0..set.len()).filter(|n| *n == 0 || departed(*n) != departed(n - 1));
            places
                .map(|n| ((n * step) as u32, departed(n)))
                .collect::<Vec<_>>()
        };
        let table = [0, u32::MAX, sampled]
            .into_iter()
            .min_by_key(|table| changes(*table).len());
        let table = table.unwrap_or_default();
        let places = |departs: bool| {
            let wanted = changes(table)
                .into_iter()
                .filter(|(_, departed)| *departed == departs);
            wanted.map(|(position, _)| fixed(position)).collect()
        };
        Self {
            repeats: fixed(table),
            departs_at: places(true),
            returns_at: places(false),
            ..Self::default()
        }
    }
}

impl Logic for AxisMask {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, repeating, departed);
        self.phase.next = bit_cast::<5, 14>(self.position.val());
        self.repeating.d.next = self.repeats.val().get_bit(self.phase.val().index());
        for i in 0..self.departs_at.len() {
            if self.position.val() == self.departs_at[i].val() {
                self.departed.d.next = true;
            }
        }
        for i in 0..self.returns_at.len() {
            if self.position.val() == self.returns_at[i].val() {
                self.departed.d.next = false;
            }
        }
        self.chosen.next = self.repeating.q.val() ^ self.departed.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lvds_jig_sim::Clocked;

    #[test]
    fn reproduces_any_set_line_after_line() {
        let mut rng = fastrand::Rng::with_seed(4);
        for step in [1, 2].repeat(30) {
            let set: Vec<bool> = (0..rng.usize(1..90)).map(|_| rng.u8(..4) == 0).collect();
            let mut mask = Clocked::new(AxisMask::new(&set, step), |b| &mut b.clock);
            for (n, expected) in set.iter().enumerate().cycle().take(2 * set.len()) {
                mask.position.next = (n * step).to_bits();
                mask.run(rng.usize(1..3));
                assert_eq!(mask.chosen.val(), *expected);
            }
        }
    }

    #[test]
    fn a_repeating_set_needs_no_comparators_to_speak_of() {
        let stripes: Vec<bool> = (0..4096).map(|x| x % 2 == 0).collect();
        assert_eq!(AxisMask::new(&stripes, 1).departs_at.len(), 0);
    }
}
