use lvds_jig::rust_hdl::prelude::*;

/// The G260J1-L05's power sequence: one count of milliseconds goes up through the steps, and back
/// down through them. The first stretch is the least time off.
///
/// Clock: the 100 MHz oscillator. Latency: the outputs follow the count by a cycle. Powers up off.
#[derive(LogicBlock, Default)]
pub struct Power {
    pub clock: Signal<In, Clock>,
    pub button_n: Signal<In, Bit>,
    pub inverter_err: Signal<In, Bit>,
    pub locked: Signal<In, Bit>,
    pub supply: Signal<Out, Bit>,
    pub video: Signal<Out, Bit>,
    pub inverter: Signal<Out, Bit>,
    /// Full brightness.
    pub dimming: Signal<Out, Bit>,
    pub blon: Signal<Out, Bit>,
    pressed: BitSynchronizer,
    err: BitSynchronizer,
    cycles: DFF<Bits<17>>,
    tick: DFF<Bit>,
    ms: DFF<Bits<11>>,
    going_up: DFF<Bit>,
    lost_clock: DFF<Bit>,
    steps: [DFF<Bit>; 5],
}

impl Logic for Power {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, cycles, tick, ms, going_up, lost_clock);
        clock!(self, clock, pressed, err);
        for step in 0..5 {
            self.steps[step].clock.next = self.clock.val();
        }
        self.steps[0].d.next = self.ms.q.val() >= 1000;
        self.steps[1].d.next = self.ms.q.val() >= 1025;
        self.steps[2].d.next = self.ms.q.val() >= 1530;
        self.steps[3].d.next = self.ms.q.val() >= 1680;
        self.steps[4].d.next = self.ms.q.val() >= 2000;
        self.supply.next = self.steps[0].q.val();
        self.video.next = self.steps[1].q.val();
        self.inverter.next = self.steps[2].q.val();
        self.dimming.next = self.steps[3].q.val();
        self.blon.next = self.steps[4].q.val();

        self.tick.d.next = self.cycles.q.val() == 99998;
        self.cycles.d.next = self.cycles.q.val() + 1;
        if self.tick.q.val() {
            self.cycles.d.next = 0.into();
            if self.going_up.q.val() & !self.blon.val() {
                self.ms.d.next = self.ms.q.val() + 1;
            } else if !self.going_up.q.val()
                & self.ms.q.val().any()
                & (self.supply.val() | !self.pressed.sig_out.val())
            {
                // A button that is still held keeps the time off from ending, and so cannot restart it.
                self.ms.d.next = self.ms.q.val() - 1;
            }
        }

        // Without a clock the panel must be off within 50 ms, so the count runs down at once.
        self.lost_clock.d.next = self.video.val() & (self.lost_clock.q.val() | !self.locked.val());
        if self.lost_clock.q.val() {
            self.ms.d.next = self.ms.q.val() - 1;
        }

        self.pressed.sig_in.next = !self.button_n.val();
        self.err.sig_in.next = self.inverter_err.val();
        if self.pressed.sig_out.val() & !self.ms.q.val().any() {
            self.going_up.d.next = true;
        }
        if (self.pressed.sig_out.val() & self.blon.val())
            | (self.err.sig_out.val() & self.dimming.val())
            | !self.locked.val()
        {
            self.going_up.d.next = false;
        }
    }
}
