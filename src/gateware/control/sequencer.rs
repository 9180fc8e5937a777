use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::wakes_on;
use crate::panel::{Figure, Panel};
use rust_hdl::prelude::*;
use std::time::Duration;

/// Keeps a wait clear of its limits. It covers the way from here to the pins, which at the
/// slowest link clock takes some 3 us, and the tick that a wait starts in.
const MARGIN_MS: f64 = 0.01;

/// Each state is named for the step that began it. The order gives the protocol's numbers.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Power {
    Off,
    SupplyOn,
    VideoOn,
    InverterOn,
    PwmOn,
    On,
    BlonOff,
    PwmOff,
    InverterOff,
    VideoOff,
}

/// How long the sequencer stays in each state, in the order of [`Power`].
pub fn sequence_waits(panel: &Panel) -> [Duration; 10] {
    let (power, backlight) = (&panel.power, &panel.backlight);
    let wait = |ms: Figure| {
        let padded_ms = (ms.typ + MARGIN_MS)
            .min(ms.max - MARGIN_MS)
            .max(ms.min + MARGIN_MS);
        Duration::from_micros((padded_ms * 1e3).round() as u64)
    };
    [
        power.off_ms,
        power.supply_to_video_ms,
        power.video_to_backlight_ms,
        backlight.supply_to_pwm_ms,
        backlight.pwm_to_blon_ms,
        Figure::lone(0.0),
        backlight.pwm_to_blon_ms,
        backlight.supply_to_pwm_ms,
        power.backlight_to_video_off_ms,
        power.video_to_supply_off_ms,
    ]
    .map(wait)
}

/// The power sequence: up in order, and from any point down again in reverse.
///
/// Clock: control. Latency: the outputs follow the state by one cycle, free of glitches. Powers
/// up off, at the start of the least time off, since the panel may have been on a moment ago.
#[derive(LogicBlock, Default)]
pub struct Sequencer {
    pub clock: Signal<In, Clock>,
    pub microsecond: Signal<In, Bit>,
    pub wanted: Signal<In, Bit>,
    pub clock_good: Signal<In, Bit>,
    pub inverter_err: Signal<In, Bit>,
    pub clear_fault: Signal<In, Bit>,
    pub supply: Signal<Out, Bit>,
    pub video: Signal<Out, Bit>,
    pub inverter: Signal<Out, Bit>,
    pub pwm: Signal<Out, Bit>,
    pub blon: Signal<Out, Bit>,
    pub clock_fault: Signal<Out, Bit>,
    pub inverter_fault: Signal<Out, Bit>,
    pub state: Signal<Out, Power>,
    /// What is left of this state's wait. The top bit sets when it is over.
    pub remaining_us: Signal<Out, Bits<25>>,
    /// Low for the first cycle in a state, in which the timer is loaded.
    pub timing: Signal<Out, Bit>,
    present: DFF<Power>,
    timer: DFF<Bits<25>>,
    loaded: DFF<Bit>,
    /// A bit for each output that is on, from `supply` in bit 0 to `blon` in bit 4.
    rails: DFF<Bits<5>>,
    going: DFF<Bit>,
    lost_clock: DFF<Bit>,
    lost_inverter: DFF<Bit>,
    waited: Signal<Local, Bit>,
    advance: Signal<Local, Bit>,
    load_us: Signal<Local, Bits<25>>,
    waits_us: [Fixed<Bits<25>>; 10],
}

wakes_on!(Sequencer: clock, microsecond, wanted, clock_good, inverter_err, clear_fault);

impl Sequencer {
    pub fn new(waits: [Duration; 10]) -> Self {
        Self {
            waits_us: waits.map(|wait| fixed(wait.as_micros() as u64)),
            ..Self::default()
        }
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            present,
            timer,
            loaded,
            rails,
            going,
            lost_clock,
            lost_inverter
        );
        if self.clear_fault.val() {
            self.lost_clock.d.next = false;
            self.lost_inverter.d.next = false;
        }
        if self.rails.q.val().get_bit(0) & !self.clock_good.val() {
            self.lost_clock.d.next = true;
        }
        // ERR means nothing until the inverter's supply has had time to rise.
        if self.rails.q.val().get_bit(3) & self.inverter_err.val() {
            self.lost_inverter.d.next = true;
        }
        self.going.d.next = self.wanted.val()
            & self.clock_good.val()
            & !self.lost_clock.q.val()
            & !self.lost_inverter.q.val();

        self.waited.next = self.loaded.q.val() & self.timer.q.val().get_bit(24);
        self.advance.next = self.waited.val();
        match self.present.q.val() {
            Power::Off => {
                self.rails.d.next = 0b00000.into();
                self.load_us.next = self.waits_us[0].val();
                self.advance.next = self.waited.val() & self.going.q.val();
                if self.advance.val() {
                    self.present.d.next = Power::SupplyOn;
                }
            }
            Power::SupplyOn => {
                self.rails.d.next = 0b00001.into();
                self.load_us.next = self.waits_us[1].val();
                self.advance.next = self.waited.val() | !self.going.q.val();
                if !self.going.q.val() {
                    self.present.d.next = Power::Off;
                } else if self.waited.val() {
                    self.present.d.next = Power::VideoOn;
                }
            }
            Power::VideoOn => {
                self.rails.d.next = 0b00011.into();
                self.load_us.next = self.waits_us[2].val();
                self.advance.next = self.waited.val() | !self.going.q.val();
                if !self.going.q.val() {
                    self.present.d.next = Power::VideoOff;
                } else if self.waited.val() {
                    self.present.d.next = Power::InverterOn;
                }
            }
            Power::InverterOn => {
                self.rails.d.next = 0b00111.into();
                self.load_us.next = self.waits_us[3].val();
                self.advance.next = self.waited.val() | !self.going.q.val();
                if !self.going.q.val() {
                    self.present.d.next = Power::InverterOff;
                } else if self.waited.val() {
                    self.present.d.next = Power::PwmOn;
                }
            }
            Power::PwmOn => {
                self.rails.d.next = 0b01111.into();
                self.load_us.next = self.waits_us[4].val();
                self.advance.next = self.waited.val() | !self.going.q.val();
                if !self.going.q.val() {
                    self.present.d.next = Power::PwmOff;
                } else if self.waited.val() {
                    self.present.d.next = Power::On;
                }
            }
            Power::On => {
                self.rails.d.next = 0b11111.into();
                self.load_us.next = self.waits_us[5].val();
                self.advance.next = !self.going.q.val();
                if !self.going.q.val() {
                    self.present.d.next = Power::BlonOff;
                }
            }
            Power::BlonOff => {
                self.rails.d.next = 0b01111.into();
                self.load_us.next = self.waits_us[6].val();
                if self.waited.val() {
                    self.present.d.next = Power::PwmOff;
                }
            }
            Power::PwmOff => {
                self.rails.d.next = 0b00111.into();
                self.load_us.next = self.waits_us[7].val();
                if self.waited.val() {
                    self.present.d.next = Power::InverterOff;
                }
            }
            Power::InverterOff => {
                self.rails.d.next = 0b00011.into();
                self.load_us.next = self.waits_us[8].val();
                if self.waited.val() {
                    self.present.d.next = Power::VideoOff;
                }
            }
            // VideoOff, and the six codes that are no state: they leave the supply as it is.
            _ => {
                self.rails.d.next = self.rails.q.val() & 1;
                self.load_us.next = self.waits_us[9].val();
                if self.waited.val() {
                    self.present.d.next = Power::Off;
                }
            }
        }

        self.loaded.d.next = !self.advance.val();
        if !self.loaded.q.val() {
            self.timer.d.next = self.load_us.val();
        } else if self.microsecond.val() & !self.timer.q.val().get_bit(24) {
            self.timer.d.next = self.timer.q.val() - 1;
        }

        self.supply.next = self.rails.q.val().get_bit(0);
        self.video.next = self.rails.q.val().get_bit(1);
        self.inverter.next = self.rails.q.val().get_bit(2);
        self.pwm.next = self.rails.q.val().get_bit(3);
        self.blon.next = self.rails.q.val().get_bit(4);
        self.clock_fault.next = self.lost_clock.q.val();
        self.inverter_fault.next = self.lost_inverter.q.val();
        self.state.next = self.present.q.val();
        self.remaining_us.next = self.timer.q.val();
        self.timing.next = self.loaded.q.val();
    }
}
