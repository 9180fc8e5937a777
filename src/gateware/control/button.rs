use super::debouncer::Debouncer;
use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::{Settled, wakes_on};
use rust_hdl::prelude::*;
use std::time::Duration;

/// Turns the button into one-cycle events.
///
/// Clock: control. Latency: the debounce time. Powers up released. A press that began before then
/// has lasted for an unknown time, so it is not reported as `pressed`.
#[derive(LogicBlock, Default)]
pub struct Button {
    pub clock: Signal<In, Clock>,
    pub microsecond: Signal<In, Bit>,
    pub awake: Signal<In, Bit>,
    pub button_n: Signal<In, Bit>,
    pub pressed: Signal<Out, Bit>,
    /// Released before the press became a long one.
    pub clicked: Signal<Out, Bit>,
    /// The press has become a long one.
    pub held: Signal<Out, Bit>,
    down: Settled<Debouncer>,
    was_down: DFF<Bit>,
    was_ever_up: DFF<Bit>,
    /// Counts down while pressed. Its top bit means a long press.
    remaining_us: DFF<Bits<22>>,
    was_long: DFF<Bit>,
    long_press_us: Fixed<Bits<22>>,
}

wakes_on!(Button: clock, microsecond, awake, button_n);

impl Button {
    pub fn new(debounce: Duration, long_press: Duration) -> Self {
        Self {
            down: Debouncer::new(debounce).into(),
            long_press_us: fixed(long_press.as_micros() as u64),
            ..Self::default()
        }
    }
}

impl Logic for Button {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, was_down, was_ever_up, remaining_us, was_long);
        clock!(self, clock, down);
        self.down.microsecond.next = self.microsecond.val();
        self.down.raw.next = !self.button_n.val();
        self.was_down.d.next = self.down.level.val();
        if self.awake.val() & !self.down.sample.val() {
            self.was_ever_up.d.next = true;
        }
        self.was_long.d.next = self.remaining_us.q.val().get_bit(21);
        if !self.was_down.q.val() {
            self.remaining_us.d.next = self.long_press_us.val();
        } else if self.microsecond.val() & !self.remaining_us.q.val().get_bit(21) {
            self.remaining_us.d.next = self.remaining_us.q.val() - 1;
        }
        self.pressed.next =
            self.down.level.val() & !self.was_down.q.val() & self.was_ever_up.q.val();
        self.clicked.next =
            !self.down.level.val() & self.was_down.q.val() & !self.remaining_us.q.val().get_bit(21);
        self.held.next = self.remaining_us.q.val().get_bit(21) & !self.was_long.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lvds_jig_sim::Clocked;

    #[test]
    fn a_press_is_a_click_or_a_hold_but_never_both() {
        let us = Duration::from_micros;
        let mut button = Clocked::new(Button::new(us(10), us(100)), |b| &mut b.clock);
        (button.microsecond.next, button.awake.next) = (true, true);
        button.run(1);
        for (cycles, expected) in [(5, ""), (50, "pc"), (400, "ph"), (90, "pc")] {
            let mut events = String::new();
            for (level, cycles) in [(false, cycles), (true, 40)] {
                button.button_n.next = level;
                events += &button
                    .trace(cycles, |b| {
                        [("p", &b.pressed), ("c", &b.clicked), ("h", &b.held)]
                            .map(|(name, on)| name.repeat(on.val().into()))
                            .concat()
                    })
                    .concat();
            }
            assert_eq!(events, expected);
        }
    }
}
