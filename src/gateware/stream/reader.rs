use super::Entry;
use crate::gateware::fixed::Fixed;
use crate::gateware::signals::{Controls, Rgb};
use rust_hdl::prelude::*;

/// Takes pixels from the queue as the panel's timing calls for them. The timing never waits: once
/// a pixel is missing, the rest of the frame is black, and entries are dropped up to the next mark.
///
/// Clock: link. Latency: two cycles from the timing to the outputs. Powers up black, looking for a
/// frame's mark.
#[derive(LogicBlock, Default)]
pub struct Reader {
    pub clock: Signal<In, Clock>,
    /// These three are the timing generator's.
    pub run: Signal<In, Bit>,
    pub timing: Signal<In, Controls>,
    pub blanking_starts: Signal<In, Bit>,
    pub head: Signal<In, Entry>,
    pub has_head: Signal<In, Bit>,
    pub pop: Signal<Out, Bit>,
    pub left: Signal<Out, Rgb>,
    pub right: Signal<Out, Rgb>,
    pub controls: Signal<Out, Controls>,
    /// High from a missing pixel to the end of the next frame that misses none.
    pub underrun: Signal<Out, Bit>,
    due: DFF<Controls>,
    sent: DFF<Controls>,
    frame_over: DFF<Bit>,
    /// The next pixel due is a frame's first.
    fresh: DFF<Bit>,
    /// Every pixel of this frame so far was there.
    showing: DFF<Bit>,
    missed: DFF<Bit>,
    /// The head's left pixel has gone, on a single link that takes its two in turn.
    half_gone: DFF<Bit>,
    shown_left: DFF<Rgb>,
    shown_right: DFF<Rgb>,
    at_mark: Signal<Local, Bit>,
    fits: Signal<Local, Bit>,
    in_halves: Fixed<Bit>,
}

impl Reader {
    pub fn new(in_halves: bool) -> Self {
        Self {
            in_halves: Fixed::new(in_halves),
            ..Self::default()
        }
    }
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, due, sent, frame_over, fresh, showing, missed);
        dff_setup!(self, clock, half_gone, shown_left, shown_right);
        self.due.d.next = self.timing.val();
        self.due.d.next.de = self.timing.val().de & self.run.val();
        self.sent.d.next = self.due.q.val();
        self.frame_over.d.next = self.blanking_starts.val() | !self.run.val();

        self.at_mark.next = self.head.val().starts_frame & !self.half_gone.q.val();
        self.fits.next = self.showing.q.val() & !self.at_mark.val();
        if self.fresh.q.val() {
            self.fits.next = self.at_mark.val();
        }
        self.pop.next = false;
        if self.has_head.val() {
            if self.due.q.val().de & self.fits.val() {
                self.half_gone.d.next = self.in_halves.val() & !self.half_gone.q.val();
                self.pop.next = !self.in_halves.val() | self.half_gone.q.val();
            } else if !self.showing.q.val() & !self.at_mark.val() {
                self.half_gone.d.next = false;
                self.pop.next = true;
            }
        }
        if self.due.q.val().de {
            self.fresh.d.next = false;
            self.showing.d.next = self.has_head.val() & self.fits.val();
            self.missed.d.next = self.missed.q.val() | !self.has_head.val() | !self.fits.val();
        }
        if self.frame_over.q.val() {
            self.fresh.d.next = true;
            self.showing.d.next = false;
            self.missed.d.next = self.missed.q.val() & !self.showing.q.val() & self.run.val();
        }

        self.shown_left.d.next = self.head.val().left;
        if self.half_gone.q.val() {
            self.shown_left.d.next = self.head.val().right;
        }
        self.shown_right.d.next = self.head.val().right;
        self.left.next = self.shown_left.q.val();
        if !self.showing.q.val() {
            self.left.next.red = 0.into();
            self.left.next.green = 0.into();
            self.left.next.blue = 0.into();
        }
        self.right.next = self.left.val();
        if self.showing.q.val() {
            self.right.next = self.shown_right.q.val();
        }
        self.controls.next = self.sent.q.val();
        self.underrun.next = self.missed.q.val();
    }
}
