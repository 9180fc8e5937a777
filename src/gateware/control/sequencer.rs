use crate::gateware::settled::wakes_on;
use crate::protocol::Power;
use rust_hdl::prelude::*;

/// The latched faults.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Faults {
    pub clock: Bit,
    pub inverter: Bit,
    pub supply: Bit,
}

/// The power sequence: up in order, and from any point down again in reverse.
///
/// Without a clock there is no video for the backlight's waits to protect, so those steps down
/// take 2.6 us each. With a wrong supply, every step down does.
///
/// Clock: control. Latency: the outputs follow the state by one cycle, free of glitches. Powers
/// up off, at the start of the least time off, since the panel may have been on a moment ago.
#[derive(LogicBlock, Default)]
pub struct Sequencer {
    pub clock: Signal<In, Clock>,
    pub microsecond: Signal<In, Bit>,
    /// While low, the time off does not begin. It never falls.
    pub awake: Signal<In, Bit>,
    /// How long `state` lasts. It is read 16 cycles after `state` changes.
    pub wait_us: Signal<In, Bits<24>>,
    pub wanted: Signal<In, Bit>,
    pub clock_good: Signal<In, Bit>,
    /// Needed to power up.
    pub supply_agrees: Signal<In, Bit>,
    /// The supply has disagreed for longer than a spike.
    pub supply_wrong: Signal<In, Bit>,
    pub inverter_err: Signal<In, Bit>,
    pub clear_fault: Signal<In, Bit>,
    pub supply: Signal<Out, Bit>,
    /// Powers the transmitter chips.
    pub last_stage: Signal<Out, Bit>,
    pub video: Signal<Out, Bit>,
    pub inverter: Signal<Out, Bit>,
    pub pwm: Signal<Out, Bit>,
    pub blon: Signal<Out, Bit>,
    pub faults: Signal<Out, Faults>,
    pub state: Signal<Out, Power>,
    /// This state's wait is over.
    pub waited: Signal<Out, Bit>,
    /// Toggles some fifteen times a second during a wait.
    pub blink: Signal<Out, Bit>,
    present: DFF<Power>,
    entered: DFF<Bit>,
    /// Cycles in this state, up to 256.
    age: DFF<Bits<9>>,
    timing: DFF<Bit>,
    /// Counts down through zero, so that its top bit ends the wait.
    remaining_us: DFF<Bits<25>>,
    over: DFF<Bit>,
    /// A bit for each output that is on, from `supply` in bit 0 to `blon` in bit 5.
    rails: DFF<Bits<6>>,
    keep_on: DFF<Bit>,
    latched: DFF<Faults>,
    /// These two last until the supply is off, even if a fault is cleared on the way.
    skip_backlight_waits: DFF<Bit>,
    skip_all_waits: DFF<Bit>,
    skipping: DFF<Bit>,
    advance: Signal<Local, Bit>,
}

wakes_on!(Sequencer: clock, microsecond, awake, wait_us, wanted, clock_good, supply_agrees, supply_wrong, inverter_err, clear_fault);

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, present, entered, age, timing, remaining_us);
        dff_setup!(self, clock, over, rails, keep_on, latched);
        dff_setup!(self, clock, skip_backlight_waits, skip_all_waits, skipping);
        if self.clear_fault.val() {
            self.latched.d.next.clock = false;
            self.latched.d.next.inverter = false;
            self.latched.d.next.supply = false;
        }
        if !self.rails.q.val().get_bit(0) {
            self.skip_backlight_waits.d.next = false;
            self.skip_all_waits.d.next = false;
        } else {
            if !self.clock_good.val() {
                self.latched.d.next.clock = true;
                self.skip_backlight_waits.d.next = true;
            }
            if self.supply_wrong.val() {
                self.latched.d.next.supply = true;
                self.skip_backlight_waits.d.next = true;
                self.skip_all_waits.d.next = true;
            }
        }
        // ERR means nothing until the inverter's supply has had time to rise.
        if self.rails.q.val().get_bit(4) & self.inverter_err.val() {
            self.latched.d.next.inverter = true;
        }
        self.keep_on.d.next = self.wanted.val()
            & self.clock_good.val()
            & !self.skip_backlight_waits.q.val()
            & !self.latched.q.val().clock
            & !self.latched.q.val().inverter
            & !self.latched.q.val().supply;

        // On the way up a state ends early if power is no longer wanted. On the way down it does not.
        self.advance.next = self.over.q.val() | !self.keep_on.q.val();
        self.skipping.d.next = false;
        match self.present.q.val() {
            Power::Off => {
                self.rails.d.next = 0b000000.into();
                self.advance.next =
                    self.over.q.val() & self.keep_on.q.val() & self.supply_agrees.val();
                if self.advance.val() {
                    self.present.d.next = Power::SupplyOn;
                }
            }
            Power::SupplyOn => {
                self.rails.d.next = 0b000001.into();
                if !self.keep_on.q.val() {
                    self.present.d.next = Power::Off;
                } else if self.over.q.val() {
                    self.present.d.next = Power::Locking;
                }
            }
            Power::Locking => {
                self.rails.d.next = 0b000011.into();
                if !self.keep_on.q.val() {
                    // No video has begun, and a second wait could outlast the limit on the first.
                    self.skip_all_waits.d.next = true;
                    self.present.d.next = Power::VideoOff;
                } else if self.over.q.val() {
                    self.present.d.next = Power::VideoOn;
                }
            }
            Power::VideoOn => {
                self.rails.d.next = 0b000111.into();
                if !self.keep_on.q.val() {
                    self.present.d.next = Power::VideoOff;
                } else if self.over.q.val() {
                    self.present.d.next = Power::InverterOn;
                }
            }
            Power::InverterOn => {
                self.rails.d.next = 0b001111.into();
                if !self.keep_on.q.val() {
                    self.present.d.next = Power::InverterOff;
                } else if self.over.q.val() {
                    self.present.d.next = Power::PwmOn;
                }
            }
            Power::PwmOn => {
                self.rails.d.next = 0b011111.into();
                if !self.keep_on.q.val() {
                    self.present.d.next = Power::PwmOff;
                } else if self.over.q.val() {
                    self.present.d.next = Power::On;
                }
            }
            Power::On => {
                self.rails.d.next = 0b111111.into();
                self.advance.next = !self.keep_on.q.val();
                if !self.keep_on.q.val() {
                    self.present.d.next = Power::BlonOff;
                }
            }
            Power::BlonOff => {
                self.rails.d.next = 0b011111.into();
                self.skipping.d.next = self.skip_backlight_waits.q.val();
                self.advance.next = self.over.q.val();
                if self.over.q.val() {
                    self.present.d.next = Power::PwmOff;
                }
            }
            Power::PwmOff => {
                self.rails.d.next = 0b001111.into();
                self.skipping.d.next = self.skip_backlight_waits.q.val();
                self.advance.next = self.over.q.val();
                if self.over.q.val() {
                    self.present.d.next = Power::InverterOff;
                }
            }
            Power::InverterOff => {
                self.rails.d.next = 0b000111.into();
                self.skipping.d.next = self.skip_backlight_waits.q.val();
                self.advance.next = self.over.q.val();
                if self.over.q.val() {
                    self.present.d.next = Power::VideoOff;
                }
            }
            // VideoOff, and the five codes that are no state: they leave the supply as it is.
            _ => {
                self.rails.d.next = self.rails.q.val() & 1;
                self.skipping.d.next = self.skip_all_waits.q.val();
                self.advance.next = self.over.q.val();
                if self.over.q.val() {
                    self.present.d.next = Power::Off;
                }
            }
        }

        self.entered.d.next = self.advance.val() | !self.awake.val();
        if self.entered.q.val() {
            self.age.d.next = 0.into();
        } else if !self.age.q.val().get_bit(8) {
            self.age.d.next = self.age.q.val() + 1;
        }
        self.timing.d.next =
            !self.entered.q.val() & (self.timing.q.val() | self.age.q.val().get_bit(4));
        if !self.timing.q.val() {
            self.remaining_us.d.next = bit_cast::<25, 24>(self.wait_us.val());
        } else if self.microsecond.val() & !self.remaining_us.q.val().get_bit(24) {
            self.remaining_us.d.next = self.remaining_us.q.val() - 1;
        }
        self.over.d.next = !self.advance.val()
            & !self.entered.q.val()
            & ((self.timing.q.val() & self.remaining_us.q.val().get_bit(24))
                | (self.skipping.q.val() & self.age.q.val().get_bit(8)));

        self.supply.next = self.rails.q.val().get_bit(0);
        self.last_stage.next = self.rails.q.val().get_bit(1);
        self.video.next = self.rails.q.val().get_bit(2);
        self.inverter.next = self.rails.q.val().get_bit(3);
        self.pwm.next = self.rails.q.val().get_bit(4);
        self.blon.next = self.rails.q.val().get_bit(5);
        self.faults.next = self.latched.q.val();
        self.state.next = self.present.q.val();
        self.waited.next = self.over.q.val();
        self.blink.next = self.remaining_us.q.val().get_bit(16);
    }
}
