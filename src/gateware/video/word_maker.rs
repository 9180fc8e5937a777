use super::{BitMapper, Splitter};
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::signals::{Controls, Rgb};
use rust_hdl::prelude::*;

/// The splitter and both links' mappers: from two neighbouring pixels to two links' words.
///
/// Clock: link. Latency: two cycles. Powers up as zero.
#[derive(LogicBlock, Default)]
pub struct WordMaker {
    pub clock: Signal<In, Clock>,
    pub first: Signal<In, Rgb>,
    pub second: Signal<In, Rgb>,
    pub controls: Signal<In, Controls>,
    pub swap: Signal<In, Bit>,
    pub jeida: Signal<In, Bit>,
    pub odd_words: Signal<Out, Bits<28>>,
    pub even_words: Signal<Out, Bits<28>>,
    splitter: Settled<Splitter>,
    mappers: [Settled<BitMapper>; 2],
}

wakes_on!(WordMaker: clock, first, second, controls, swap, jeida);

impl Logic for WordMaker {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, splitter);
        self.splitter.first.next = self.first.val();
        self.splitter.second.next = self.second.val();
        self.splitter.controls.next = self.controls.val();
        self.splitter.swap.next = self.swap.val();
        self.mappers[0].pixel.next = self.splitter.odd_pixel.val();
        self.mappers[1].pixel.next = self.splitter.even_pixel.val();
        for link in 0..2 {
            self.mappers[link].clock.next = self.clock.val();
            self.mappers[link].controls.next = self.splitter.link_controls.val();
            self.mappers[link].jeida.next = self.jeida.val();
        }
        self.odd_words.next = self.mappers[0].words.val();
        self.even_words.next = self.mappers[1].words.val();
    }
}
