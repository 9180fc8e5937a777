use super::divider::Strobes;
use super::shifter::Shifter;
use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::{Settled, wakes_on};
use lvds_jig_bsp::primitives::{Edge, EdgeRegister};
use rust_hdl::prelude::*;

/// The clock lane is high for four slots of seven, across the word boundary.
const CLOCK_WORD: u32 = 0b110_0011;

/// Lanes of one link. It gathers words in twos, since 14 bits fill seven serial cycles.
///
/// Clocks: link for the inputs, serial for the outputs. Latency: two or three link clocks to the
/// shifters. Powers up with every leg low.
#[derive(LogicBlock, Default)]
pub struct LinkLanes {
    pub link_clock: Signal<In, Clock>,
    pub serial_clock: Signal<In, Clock>,
    pub words: Signal<In, Bits<28>>,
    pub send: Signal<In, Bit>,
    pub three_lanes: Signal<In, Bit>,
    pub strobes: Signal<In, Strobes>,
    /// For the pads: both legs of each data lane, then of the clock lane.
    pub rising: Signal<Out, Bits<10>>,
    pub falling: Signal<Out, Bits<10>>,
    completing: DFF<Bit>,
    previous: DFF<Bits<28>>,
    earlier: DFF<Bits<28>>,
    later: DFF<Bits<28>>,
    sending: DFF<Bit>,
    sending_lane3: DFF<Bit>,
    rising_hub: EdgeRegister<Bit>,
    falling_hub: EdgeRegister<Bit>,
    on_rising: Vec<Settled<Shifter>>,
    on_falling: Vec<Settled<Shifter>>,
    legs: Signal<Local, Bits<2>>,
    clock_word: Fixed<Bits<28>>,
    _data_lanes: usize,
}

wakes_on!(LinkLanes: link_clock, serial_clock, words, send, three_lanes, strobes);

impl LinkLanes {
    /// Lanes 0 to 3 and the clock lane, whose word stands where lane 0's would.
    pub fn with_clock() -> Self {
        Self::new(&[0, 1, 2, 3, 0], 4)
    }

    /// Just the last lane of `words`.
    pub fn last_alone() -> Self {
        Self::new(&[3], 1)
    }

    fn new(lanes: &[u32], data_lanes: usize) -> Self {
        let shifters = |edge| {
            lanes
                .iter()
                .map(|lane| Shifter::new(*lane, edge).into())
                .collect()
        };
        Self {
            falling_hub: EdgeRegister::new(Edge::Falling),
            on_rising: shifters(Edge::Rising),
            on_falling: shifters(Edge::Falling),
            clock_word: fixed(CLOCK_WORD),
            _data_lanes: data_lanes,
            ..Self::default()
        }
    }
}

impl Logic for LinkLanes {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, link_clock, completing, previous, earlier, later, sending
        );
        dff_setup!(self, link_clock, sending_lane3);
        self.completing.d.next = self.strobes.val().long_period;
        self.previous.d.next = self.words.val();
        if self.completing.q.val() {
            self.earlier.d.next = self.previous.q.val();
            self.later.d.next = self.words.val();
            self.sending.d.next = self.send.val();
            self.sending_lane3.d.next = self.send.val() & !self.three_lanes.val();
        }

        clock!(self, serial_clock, rising_hub, falling_hub);
        self.rising_hub.d.next = self.strobes.val().load_rising;
        self.falling_hub.d.next = self.strobes.val().load_falling;
        self.rising.next = 0.into();
        self.falling.next = 0.into();
        for i in 0..self.on_rising.len() {
            self.on_rising[i].clock.next = self.serial_clock.val();
            self.on_rising[i].load.next = self.rising_hub.q.val();
            self.on_rising[i].earlier.next = self.earlier.q.val();
            self.on_rising[i].later.next = self.later.q.val();
            self.on_rising[i].send.next = self.sending.q.val();
            self.legs.next = self.on_rising[i].legs.val();
            for leg in 0..2 {
                self.rising.next = self
                    .rising
                    .val()
                    .replace_bit(2 * i + leg, self.legs.val().get_bit(leg));
            }

            self.on_falling[i].clock.next = self.serial_clock.val();
            self.on_falling[i].load.next = self.falling_hub.q.val();
            self.on_falling[i].earlier.next = self.earlier.q.val();
            self.on_falling[i].later.next = self.later.q.val();
            self.on_falling[i].send.next = self.sending.q.val();
            self.legs.next = self.on_falling[i].legs.val();
            for leg in 0..2 {
                self.falling.next = self
                    .falling
                    .val()
                    .replace_bit(2 * i + leg, self.legs.val().get_bit(leg));
            }
        }
        for i in 3..self._data_lanes {
            self.on_rising[i].send.next = self.sending_lane3.q.val();
            self.on_falling[i].send.next = self.sending_lane3.q.val();
        }
        for i in self._data_lanes..self.on_rising.len() {
            self.on_rising[i].earlier.next = self.clock_word.val();
            self.on_rising[i].later.next = self.clock_word.val();
            self.on_falling[i].earlier.next = self.clock_word.val();
            self.on_falling[i].later.next = self.clock_word.val();
        }
    }
}
