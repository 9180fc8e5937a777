use crate::gateware::settled::wakes_on;
use rust_hdl::prelude::*;

/// Whether the user wants the panel on, from the button, the UART and `--auto-start`.
///
/// A wish that cannot be met at once is dropped, so that the panel never lights by itself later.
///
/// Clock: control. Latency: one cycle. Powers up not wanted.
#[derive(LogicBlock, Default)]
pub struct PowerSwitch {
    pub clock: Signal<In, Clock>,
    /// Low until the start values are there.
    pub awake: Signal<In, Bit>,
    /// Nothing stands in the way of powering up.
    pub ready: Signal<In, Bit>,
    pub fault: Signal<In, Bit>,
    pub auto_start: Signal<In, Bit>,
    /// An automatic start has happened, or its moment has passed.
    pub start_is_over: Signal<In, Bit>,
    /// These five are one-cycle events.
    pub pressed: Signal<In, Bit>,
    pub clicked: Signal<In, Bit>,
    pub held: Signal<In, Bit>,
    pub asked_on: Signal<In, Bit>,
    pub asked_off: Signal<In, Bit>,
    pub wanted: Signal<Out, Bit>,
    /// What else the button means: one-cycle events.
    pub next_pattern: Signal<Out, Bit>,
    pub clear_fault: Signal<Out, Bit>,
    power: DFF<Bit>,
    starting: DFF<Bit>,
    /// What this press does if it turns out to be a short one.
    may_power: DFF<Bit>,
    may_step: DFF<Bit>,
    stepping: DFF<Bit>,
    clearing: DFF<Bit>,
}

wakes_on!(PowerSwitch: clock, awake, ready, fault, auto_start, start_is_over, pressed, clicked, held, asked_on, asked_off);

impl Logic for PowerSwitch {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, power, starting, may_power, may_step, stepping, clearing
        );
        if self.pressed.val() {
            self.may_power.d.next = !self.power.q.val();
            self.may_step.d.next = self.power.q.val();
        }
        self.clearing.d.next = self.pressed.val() & self.fault.val();
        self.stepping.d.next = self.clicked.val() & self.may_step.q.val();

        if !self.awake.val() {
            self.starting.d.next = self.auto_start.val();
        } else if self.start_is_over.val() | self.held.val() | self.asked_off.val() {
            self.starting.d.next = false;
        }
        if (self.clicked.val() & self.may_power.q.val())
            | self.asked_on.val()
            | self.starting.q.val()
        {
            self.power.d.next = true;
        }
        // Last, so that nothing overrides it.
        if !self.ready.val() | self.held.val() | self.asked_off.val() {
            self.power.d.next = false;
            self.may_power.d.next = false;
        }

        self.wanted.next = self.power.q.val();
        self.next_pattern.next = self.stepping.q.val();
        self.clear_fault.next = self.clearing.q.val();
    }
}
