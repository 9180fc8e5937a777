use super::request::Request;
use crate::gateware::JigOptions;
use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::wakes_on;
use crate::gateware::signals::{Picture, Rgb};
use crate::mode::Mode;
use crate::panel::Mapping;
use crate::patterns::{PATTERNS, START_COLOUR, START_FLIP};
use rust_hdl::prelude::*;

/// What the user has asked for, by button or by UART. It only asks: the sequencer decides.
///
/// Clock: control. Latency: two cycles. Takes its start values until it is awake.
#[derive(LogicBlock, Default)]
pub struct Settings {
    pub clock: Signal<In, Clock>,
    /// Low until the start values may load.
    pub awake: Signal<In, Bit>,
    pub next_pattern: Signal<In, Bit>,
    /// Must be steady for a cycle before and after `valid`.
    pub request: Signal<In, Request>,
    pub valid: Signal<In, Bit>,
    /// While low, a request for power is refused.
    pub ready: Signal<In, Bit>,
    pub asked_on: Signal<Out, Bit>,
    pub asked_off: Signal<Out, Bit>,
    pub clear_fault: Signal<Out, Bit>,
    pub picture: Signal<Out, Picture>,
    pub duty_percent: Signal<Out, Bits<7>>,
    /// The last request's command, and its outcome by the protocol's numbers.
    pub command: Signal<Out, Bits<8>>,
    pub outcome: Signal<Out, Bits<2>>,
    chosen: DFF<Picture>,
    duty: DFF<Bits<7>>,
    verdict: DFF<Bits<2>>,
    /// Bit n is high for a cycle to carry out command n.
    doing: DFF<Bits<9>>,
    last_command: DFF<Bits<8>>,
    last_verdict: DFF<Bits<2>>,
    a: Signal<Local, Bits<8>>,
    colour: Signal<Local, Rgb>,
    start_picture: Fixed<Picture>,
    start_duty: Fixed<Bits<7>>,
    least_duty: Fixed<Bits<8>>,
    last_pattern: Fixed<Bits<5>>,
}

wakes_on!(Settings: clock, awake, next_pattern, request, valid, ready);

impl Settings {
    pub fn new(mode: &Mode, options: &JigOptions) -> Self {
        let backlight = &mode.panel.backlight;
        Self {
            start_picture: Fixed::new(Picture {
                pattern: options.pattern.to_bits(),
                colour: START_COLOUR.into(),
                flip_from: START_FLIP[0].to_bits(),
                flip_to: START_FLIP[1].to_bits(),
                jeida: mode.mapping != Mapping::Vesa24,
                three_lanes: mode.mapping == Mapping::Jeida18,
                swap: false,
            }),
            start_duty: fixed(backlight.start_duty_percent),
            least_duty: fixed(backlight.least_duty_percent),
            last_pattern: fixed(PATTERNS.len() as u64 - 1),
            ..Self::default()
        }
    }
}

impl Logic for Settings {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            chosen,
            duty,
            verdict,
            doing,
            last_command,
            last_verdict
        );

        // Outcomes: 0 done, 1 unknown command, 2 bad value, 3 refused because of a fault.
        self.a.next = self.request.val().a;
        self.verdict.d.next = 0.into();
        match self.request.val().command.index() {
            0 => {}
            1 => {
                if (self.a.val() & 254).any() {
                    self.verdict.d.next = 2.into();
                } else if self.a.val().get_bit(0) & !self.ready.val() {
                    self.verdict.d.next = 3.into();
                }
            }
            2 => {
                if self.a.val() > bit_cast::<8, 5>(self.last_pattern.val()) {
                    self.verdict.d.next = 2.into();
                }
            }
            3 => {}
            4 => {
                if (self.a.val() < self.least_duty.val()) | (self.a.val() > 100) {
                    self.verdict.d.next = 2.into();
                }
            }
            5 => {
                if (self.a.val() & 252).any() | (self.a.val() == 3) {
                    self.verdict.d.next = 2.into();
                }
            }
            6 => {
                if (self.a.val() & 254).any() {
                    self.verdict.d.next = 2.into();
                }
            }
            7 => {}
            8 => {}
            _ => self.verdict.d.next = 1.into(),
        }
        self.doing.d.next = 0.into();
        if self.valid.val() {
            self.last_command.d.next = self.request.val().command;
            self.last_verdict.d.next = self.verdict.q.val();
            if !self.verdict.q.val().any() {
                self.doing.d.next = bits::<9>(1) << bit_cast::<4, 8>(self.request.val().command);
            }
        }

        if self.next_pattern.val() {
            self.chosen.d.next.pattern = self.chosen.q.val().pattern + 1;
            if self.chosen.q.val().pattern == self.last_pattern.val() {
                self.chosen.d.next.pattern = 0.into();
            }
        }

        if self.doing.q.val().get_bit(2) {
            self.chosen.d.next.pattern = bit_cast::<5, 8>(self.a.val());
        }
        self.colour.next.red = self.a.val();
        self.colour.next.green = self.request.val().b;
        self.colour.next.blue = self.request.val().c;
        if self.doing.q.val().get_bit(3) {
            self.chosen.d.next.colour = self.colour.val();
        }
        if self.doing.q.val().get_bit(4) {
            self.duty.d.next = bit_cast::<7, 8>(self.a.val());
        }
        if self.doing.q.val().get_bit(5) {
            self.chosen.d.next.jeida = self.a.val().get_bit(0) | self.a.val().get_bit(1);
            self.chosen.d.next.three_lanes = self.a.val().get_bit(1);
        }
        if self.doing.q.val().get_bit(6) {
            self.chosen.d.next.swap = self.a.val().get_bit(0);
        }
        if self.doing.q.val().get_bit(7) {
            self.chosen.d.next.flip_from = self.a.val();
            self.chosen.d.next.flip_to = self.request.val().b;
        }

        if !self.awake.val() {
            self.chosen.d.next = self.start_picture.val();
            self.duty.d.next = self.start_duty.val();
        }

        self.asked_on.next = self.doing.q.val().get_bit(1) & self.a.val().get_bit(0);
        self.asked_off.next = self.doing.q.val().get_bit(1) & !self.a.val().get_bit(0);
        self.clear_fault.next = self.doing.q.val().get_bit(8);
        self.picture.next = self.chosen.q.val();
        self.duty_percent.next = self.duty.q.val();
        self.command.next = self.last_command.q.val();
        self.outcome.next = self.last_verdict.q.val();
    }
}
