use super::button::Button;
use super::debouncer::Debouncer;
use super::power_on_reset::PowerOnReset;
use super::power_switch::PowerSwitch;
use super::request::RequestReader;
use super::sequencer::Sequencer;
use super::settings::Settings;
use super::state_waits;
use super::status::StatusReporter;
use super::ticker::Ticker;
use super::{ClockMonitor, Pwm, cycles_in};
use crate::gateware::JigOptions;
use crate::gateware::fixed::Fixed;
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::signals::Picture;
use crate::gateware::synchronizer::Synchronizer;
use crate::mode::Mode;
use crate::remote::protocol;
use rust_hdl::prelude::*;
use std::time::Duration;

/// Longer than the spikes that a lamp's ignition puts on the harness.
const ERR_FILTER: Duration = Duration::from_micros(20);

/// The jig's side of the control clock: user input, power, dimming and the LEDs.
///
/// Clock: control. Latency: `picture` changes four cycles after `frame_toggle`. Powers up with
/// every panel signal low.
#[derive(LogicBlock, Default)]
pub struct Controller {
    pub clock: Signal<In, Clock>,
    /// Every other input is asynchronous.
    pub button_n: Signal<In, Bit>,
    pub uart_rx: Signal<In, Bit>,
    pub inverter_err: Signal<In, Bit>,
    pub locked: Signal<In, Bit>,
    pub heartbeat: Signal<In, Bit>,
    pub frame_toggle: Signal<In, Bit>,
    pub uart_tx: Signal<Out, Bit>,
    pub supply: Signal<Out, Bit>,
    pub video: Signal<Out, Bit>,
    pub sellvds: Signal<Out, Bit>,
    pub inverter: Signal<Out, Bit>,
    pub dimming: Signal<Out, Bit>,
    pub blon: Signal<Out, Bit>,
    pub picture: Signal<Out, Picture>,
    /// Lock, power, fault, then the pattern's number.
    pub leds: Signal<Out, Bits<8>>,
    reset: Settled<PowerOnReset>,
    switch: Settled<PowerSwitch>,
    waits_us: [Fixed<Bits<24>>; 11],
    state: Signal<Local, Bits<4>>,
    ready: DFF<Bit>,
    auto_start: Fixed<Bit>,
    ticker: Settled<Ticker>,
    button: Settled<Button>,
    err_filter: Settled<Debouncer>,
    monitor: Settled<ClockMonitor>,
    reader: Settled<RequestReader>,
    settings: Settled<Settings>,
    sequencer: Settled<Sequencer>,
    pwm: Settled<Pwm>,
    reporter: Settled<StatusReporter>,
    frame: Synchronizer<Bit>,
    last_frame: DFF<Bit>,
    next_frame: DFF<Bit>,
    shown: DFF<Picture>,
    /// The supply and SELLVDS leave from registers of one stage, so neither pin leads or glitches.
    powered: DFF<Bit>,
    selected: DFF<Bit>,
    fault: Signal<Local, Bit>,
    power_led: Signal<Local, Bit>,
    pattern: Signal<Local, Bits<5>>,
    watch_err: Fixed<Bit>,
    has_sellvds: Fixed<Bit>,
    high_is_vesa: Fixed<Bit>,
}

wakes_on!(Controller: clock, button_n, uart_rx, inverter_err, locked, heartbeat, frame_toggle);

impl Controller {
    pub fn new(mode: &Mode, options: &JigOptions) -> Self {
        let panel = &mode.panel;
        Self {
            waits_us: state_waits(panel, Duration::ZERO)
                .map(|wait| Fixed::new(bits(wait.as_micros() as u64))),
            ticker: Ticker::new(cycles_in(1e6)).into(),
            button: Button::new(options.debounce, options.long_press).into(),
            err_filter: Debouncer::new(ERR_FILTER).into(),
            settings: Settings::new(mode, options).into(),
            auto_start: Fixed::new(options.auto_start),
            pwm: Pwm::new(&panel.backlight).into(),
            reporter: StatusReporter::new(&protocol::identity_bytes(mode, &options.board)).into(),
            watch_err: Fixed::new(panel.backlight.watch_err),
            has_sellvds: Fixed::new(panel.sellvds.is_some()),
            high_is_vesa: Fixed::new(panel.sellvds.is_some_and(|pin| pin.high_is_vesa)),
            ..Self::default()
        }
    }
}

impl Logic for Controller {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, last_frame, next_frame, shown, powered, selected, ready
        );
        clock!(
            self, clock, reset, switch, ticker, button, err_filter, monitor, reader, settings,
            sequencer, pwm, reporter, frame
        );
        self.ticker.run.next = true;
        self.button.microsecond.next = self.ticker.tick.val();
        self.button.button_n.next = self.button_n.val();
        self.err_filter.microsecond.next = self.ticker.tick.val();
        self.err_filter.raw.next = self.inverter_err.val();
        self.monitor.locked.next = self.locked.val();
        self.monitor.heartbeat.next = self.heartbeat.val();
        self.reader.rx.next = self.uart_rx.val();

        self.fault.next = self.sequencer.faults.val().clock | self.sequencer.faults.val().inverter;
        self.ready.d.next = self.reset.released.val() & self.monitor.good.val() & !self.fault.val();
        self.button.awake.next = self.reset.released.val();
        self.settings.awake.next = self.reset.released.val();
        self.settings.next_pattern.next = self.switch.next_pattern.val();
        self.settings.request.next = self.reader.request.val();
        self.settings.valid.next = self.reader.valid.val();
        self.settings.ready.next = self.ready.q.val();
        self.switch.awake.next = self.reset.released.val();
        self.switch.ready.next = self.ready.q.val();
        self.switch.fault.next = self.fault.val();
        self.switch.auto_start.next = self.auto_start.val();
        self.switch.start_is_over.next = self.sequencer.supply.val()
            | (self.sequencer.waited.val() & self.reset.lock_is_due.val());
        self.switch.pressed.next = self.button.pressed.val();
        self.switch.clicked.next = self.button.clicked.val();
        self.switch.held.next = self.button.held.val();
        self.switch.asked_on.next = self.settings.asked_on.val();
        self.switch.asked_off.next = self.settings.asked_off.val();

        self.state.next = self.sequencer.state.val().into();
        self.sequencer.wait_us.next = 0.into();
        for i in 0..11 {
            if self.state.val().index() == i {
                self.sequencer.wait_us.next = self.waits_us[i].val();
            }
        }
        self.sequencer.microsecond.next = self.ticker.tick.val();
        self.sequencer.awake.next = self.reset.released.val();
        self.sequencer.wanted.next = self.switch.wanted.val();
        self.sequencer.clock_good.next = self.monitor.good.val();
        self.sequencer.supply_agrees.next = true;
        self.sequencer.supply_wrong.next = false;
        self.sequencer.inverter_err.next = self.err_filter.level.val() & self.watch_err.val();
        self.sequencer.clear_fault.next =
            self.settings.clear_fault.val() | self.switch.clear_fault.val();
        self.pwm.enable.next = self.sequencer.pwm.val();
        self.pwm.duty_percent.next = self.settings.duty_percent.val();

        // The link clock's logic reads `shown` without a synchronizer, so it changes only when
        // that logic has said that it is between frames.
        self.frame.foreign.next = self.frame_toggle.val();
        self.last_frame.d.next = self.frame.synced.val();
        self.next_frame.d.next = self.frame.synced.val() != self.last_frame.q.val();
        if self.next_frame.q.val() | !self.sequencer.video.val() {
            self.shown.d.next = self.settings.picture.val();
        }
        self.powered.d.next = self.sequencer.supply.val();
        self.selected.d.next = self.sequencer.supply.val()
            & self.has_sellvds.val()
            & (self.shown.q.val().jeida != self.high_is_vesa.val());

        self.reporter.start.next = self.reader.valid.val();
        self.reporter.next_frame.next = self.next_frame.q.val();
        self.reporter.command.next = self.settings.command.val();
        self.reporter.outcome.next = self.settings.outcome.val();
        self.reporter.power.next = self.sequencer.state.val();
        self.reporter.flags.next.locked = self.monitor.good.val();
        self.reporter.flags.next.clock_fault = self.sequencer.faults.val().clock;
        self.reporter.flags.next.inverter_fault = self.sequencer.faults.val().inverter;
        self.reporter.flags.next.wanted = self.switch.wanted.val();
        self.reporter.picture.next = self.settings.picture.val();
        self.reporter.duty_percent.next = self.settings.duty_percent.val();

        self.power_led.next = self.sequencer.blon.val()
            | ((self.switch.wanted.val() | self.sequencer.supply.val())
                & self.sequencer.blink.val());
        self.pattern.next = self.settings.picture.val().pattern;
        self.leds.next = 0.into();
        self.leds.next = self.leds.val().replace_bit(0, self.monitor.good.val());
        self.leds.next = self.leds.val().replace_bit(1, self.power_led.val());
        self.leds.next = self.leds.val().replace_bit(2, self.fault.val());
        for i in 0..5 {
            self.leds.next = self
                .leds
                .val()
                .replace_bit(i + 3, self.pattern.val().get_bit(i));
        }

        self.uart_tx.next = self.reporter.tx.val();
        self.supply.next = self.powered.q.val();
        self.video.next = self.sequencer.video.val();
        self.sellvds.next = self.selected.q.val();
        self.inverter.next = self.sequencer.inverter.val();
        self.dimming.next = self.pwm.dimming.val();
        self.blon.next = self.sequencer.blon.val();
        self.picture.next = self.shown.q.val();
    }
}
