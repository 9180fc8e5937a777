use super::button::Button;
use super::debouncer::Debouncer;
use super::decoder::Decoder;
use super::power_on_reset::PowerOnReset;
use super::power_switch::PowerSwitch;
use super::request::RequestReader;
use super::sequencer::Sequencer;
use super::settings::Settings;
use super::status::StatusReporter;
use super::supply_guard::SupplyGuard;
use super::ticker::Ticker;
use super::{ClockMonitor, Pwm};
use crate::gateware::edid::EdidReader;
use crate::gateware::fixed::Fixed;
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::signals::{Drawing, Picture, TileWrite};
use crate::gateware::synchronizer::Synchronizer;
use crate::gateware::table::{ControlFigures, Load, Loaded, Table, TableReader};
use crate::gateware::{Variant, cycles_in};
use crate::protocol::{Command, reply::State};
use rust_hdl::prelude::*;
use std::time::Duration;

/// Longer than the spikes that a lamp's ignition puts on the harness.
const ERR_FILTER: Duration = Duration::from_micros(20);

/// The jig's side of the control clock: the table, user input, power, dimming, the EDID and the LEDs.
///
/// Clock: control. Latency: `picture` changes four cycles after `frame_toggle`. Powers up with
/// every panel signal low, and keeps them so until the table has passed its check, after 36 us.
#[derive(LogicBlock, Default)]
pub struct Controller {
    pub clock: Signal<In, Clock>,
    /// Every other input is asynchronous.
    pub button_n: Signal<In, Bit>,
    pub uart_rx: Signal<In, Bit>,
    pub inverter_err: Signal<In, Bit>,
    /// Bit 0 says that the panel's supply is over 4 V, and bit 1 that it is over 7 V.
    pub supply_sense: Signal<In, Bits<2>>,
    pub locked: Signal<In, Bit>,
    pub heartbeat: Signal<In, Bit>,
    pub frame_toggle: Signal<In, Bit>,
    /// Bit 0 is SCL and bit 1 SDA, in both.
    pub edid_levels: Signal<In, Bits<2>>,
    pub edid_pull_low: Signal<Out, Bits<2>>,
    pub uart_tx: Signal<Out, Bit>,
    pub supply: Signal<Out, Bit>,
    /// Powers the last stage of the odd link, in bit 0, and of the even link.
    pub last_stage: Signal<Out, Bits<2>>,
    /// The even link is known to be unused.
    pub single_link: Signal<Out, Bit>,
    pub video: Signal<Out, Bit>,
    pub sellvds: Signal<Out, Bit>,
    pub inverter: Signal<Out, Bit>,
    pub dimming: Signal<Out, Bit>,
    pub blon: Signal<Out, Bit>,
    pub load: Signal<Out, Load>,
    pub picture: Signal<Out, Picture>,
    pub drawing: Signal<Out, Drawing>,
    pub tile_write: Signal<Out, TileWrite>,
    /// Lock, power, fault, then the pattern's number.
    pub leds: Signal<Out, Bits<8>>,
    reset: Settled<PowerOnReset>,
    lookup: Settled<TableReader>,
    loaded: Loaded<ControlFigures, 1>,
    ticker: Settled<Ticker>,
    button: Settled<Button>,
    err_filter: Settled<Debouncer>,
    monitor: Settled<ClockMonitor>,
    guard: Settled<SupplyGuard>,
    reader: Settled<RequestReader>,
    decoder: Settled<Decoder>,
    settings: Settled<Settings>,
    switch: Settled<PowerSwitch>,
    sequencer: Settled<Sequencer>,
    pwm: Settled<Pwm>,
    reporter: Settled<StatusReporter>,
    edid: Settled<EdidReader>,
    /// The quarter of the EDID that a reply carries.
    edid_part: DFF<Bits<2>>,
    blocked: DFF<Bit>,
    frame: Settled<Synchronizer<Bit>>,
    last_frame: DFF<Bit>,
    next_frame: DFF<Bit>,
    showing: DFF<Bit>,
    shown: DFF<Picture>,
    drawn: DFF<Drawing>,
    /// The supply and SELLVDS leave from registers of one stage, so neither pin leads or glitches.
    powered: DFF<Bit>,
    selected: DFF<Bit>,
    one_link: DFF<Bit>,
    figures: Signal<Local, ControlFigures>,
    a: Signal<Local, Bits<8>>,
    edid_address: Signal<Local, Bits<7>>,
    fault: Signal<Local, Bit>,
    power_led: Signal<Local, Bit>,
    pattern: Signal<Local, Bits<5>>,
    microsecond_reload: Fixed<Bits<17>>,
    blank_state: Fixed<State>,
}

wakes_on!(Controller: clock, button_n, uart_rx, inverter_err, supply_sense, locked, heartbeat, frame_toggle, edid_levels);

impl Controller {
    pub fn new(table: &Table, variant: &Variant) -> Self {
        Self {
            lookup: TableReader::new(table).into(),
            button: Button::new(variant.debounce, variant.long_press).into(),
            err_filter: Debouncer::new(ERR_FILTER).into(),
            reader: RequestReader::new(variant.uart_bit_cycles).into(),
            decoder: Decoder::new(variant).into(),
            settings: Settings::new(variant).into(),
            reporter: StatusReporter::new(variant.uart_bit_cycles).into(),
            microsecond_reload: Fixed::new(Ticker::reload(cycles_in(1e6))),
            ..Self::default()
        }
    }
}

impl Logic for Controller {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, blocked, last_frame, next_frame, showing, shown, drawn, powered, selected,
            one_link, edid_part
        );
        clock!(
            self, clock, reset, lookup, loaded, ticker, button, err_filter, monitor, guard, reader,
            decoder, settings, switch, sequencer, pwm, reporter, edid, frame
        );
        self.lookup.start.next = self.reset.released.val();
        self.lookup.wait_number.next = self.sequencer.state.val().into();
        self.lookup.reply_index.next = self.reporter.index.val();
        self.loaded.shift.next = self.lookup.load.val().control;
        self.loaded.digit.next = self.lookup.load.val().digit;
        self.figures.next = self.loaded.figures[0].val();

        self.ticker.run.next = true;
        self.ticker.reload.next = self.microsecond_reload.val();
        self.button.microsecond.next = self.ticker.tick.val();
        self.button.awake.next = self.reset.released.val();
        self.button.button_n.next = self.button_n.val();
        self.err_filter.microsecond.next = self.ticker.tick.val();
        self.err_filter.raw.next = self.inverter_err.val();
        self.monitor.locked.next = self.locked.val();
        self.monitor.heartbeat.next = self.heartbeat.val();
        self.guard.sense.next = self.supply_sense.val();
        self.guard.expected.next = self.figures.val().supply_sense;
        self.guard.guarded.next = self.figures.val().supply_guarded;
        self.reader.rx.next = self.uart_rx.val();

        self.fault.next = self.sequencer.faults.val().clock
            | self.sequencer.faults.val().inverter
            | self.sequencer.faults.val().supply;
        self.blocked.d.next = !self.lookup.good.val() | self.guard.wrong.val() | self.fault.val();
        self.decoder.request.next = self.reader.request.val();
        self.decoder.valid.next = self.reader.valid.val();
        self.decoder.blocked.next = self.blocked.q.val();
        self.decoder.clock_good.next = self.monitor.good.val();
        self.decoder.least_duty_percent.next = self.figures.val().least_duty_percent;
        self.settings.awake.next = self.lookup.good.val();
        self.settings.figures.next = self.figures.val();
        self.settings.next_pattern.next = self.switch.next_pattern.val();
        self.settings.command.next = self.decoder.command.val();
        self.settings.request.next = self.reader.request.val();

        self.a.next = self.reader.request.val().a;
        self.switch.awake.next = self.lookup.good.val();
        self.switch.ready.next =
            self.lookup.good.val() & self.monitor.good.val() & !self.blocked.q.val();
        self.switch.fault.next = self.fault.val();
        self.switch.auto_start.next = self.figures.val().auto_start;
        self.switch.start_is_over.next = self.sequencer.supply.val()
            | (self.sequencer.waited.val() & self.reset.lock_is_due.val());
        self.switch.pressed.next = self.button.pressed.val();
        self.switch.clicked.next = self.button.clicked.val();
        self.switch.held.next = self.button.held.val();
        self.switch.asked_on.next =
            (self.decoder.command.val() == Command::Power) & self.a.val().get_bit(0);
        self.switch.asked_off.next =
            (self.decoder.command.val() == Command::Power) & !self.a.val().get_bit(0);

        self.sequencer.microsecond.next = self.ticker.tick.val();
        self.sequencer.awake.next = self.lookup.good.val();
        self.sequencer.wait_us.next = self.lookup.wait_us.val();
        self.sequencer.wanted.next = self.switch.wanted.val();
        self.sequencer.clock_good.next = self.monitor.good.val();
        self.sequencer.supply_agrees.next = self.guard.agrees.val();
        self.sequencer.supply_wrong.next = self.guard.wrong.val();
        self.sequencer.inverter_err.next =
            self.err_filter.level.val() & self.figures.val().watch_err;
        self.sequencer.clear_fault.next =
            (self.decoder.command.val() == Command::ClearFault) | self.switch.clear_fault.val();
        self.pwm.enable.next = self.sequencer.pwm.val();
        self.pwm.duty_percent.next = self.settings.picture.val().brightness_percent;
        self.pwm.step_reload.next = self.figures.val().pwm_reload;
        self.pwm.least_percent.next = self.figures.val().least_duty_percent;
        self.pwm.active_high.next = self.figures.val().pwm_active_high;

        // The link clock's logic reads `shown` and `drawn` without a synchronizer, so they change
        // only when that logic has said that it is between frames.
        self.frame.foreign.next = self.frame_toggle.val();
        self.last_frame.d.next = self.frame.synced.val();
        self.next_frame.d.next = self.frame.synced.val() != self.last_frame.q.val();
        self.showing.d.next =
            (self.frame.synced.val() != self.last_frame.q.val()) | !self.sequencer.video.val();
        if self.showing.q.val() {
            self.shown.d.next = self.settings.picture.val();
            self.drawn.d.next = self.settings.drawing.val();
        }
        self.powered.d.next = self.sequencer.supply.val();
        self.selected.d.next = self.sequencer.supply.val()
            & self.figures.val().has_sellvds
            & (self.shown.q.val().jeida != self.figures.val().high_is_vesa);
        self.one_link.d.next = self.lookup.good.val() & !self.figures.val().two_links;

        self.edid.microsecond.next = self.ticker.tick.val();
        self.edid.start.next = self.decoder.command.val() == Command::ReadEdid;
        self.edid.offset.next = self.a.val();
        self.edid.allowed.next = !self.switch.wanted.val() & !self.powered.q.val();
        self.edid.scl_level.next = self.edid_levels.val().get_bit(0);
        self.edid.sda_level.next = self.edid_levels.val().get_bit(1);
        self.edid_pull_low.next = bit_cast::<2, 1>(self.edid.scl_low.val().into());
        if self.edid.sda_low.val() {
            self.edid_pull_low.next = self.edid_pull_low.val() | 0b10;
        }
        if self.decoder.command.val() == Command::EdidPart {
            self.edid_part.d.next = bit_cast::<2, 8>(self.a.val());
        }
        self.edid_address.next = bit_cast::<7, 8>(self.reporter.index.val());
        for i in 0..2 {
            self.edid_address.next = self
                .edid_address
                .val()
                .replace_bit(i + 5, self.edid_part.q.val().get_bit(i));
        }
        self.edid.address.next = self.edid_address.val();
        self.reporter.edid_byte.next = self.edid.data.val();

        self.reporter.start.next = self.reader.valid.val();
        self.reporter.next_frame.next = self.next_frame.q.val();
        self.reporter.echo.next = self.decoder.echo.val();
        self.reporter.power.next = self.sequencer.state.val();
        self.reporter.state.next = self.blank_state.val();
        self.reporter.state.next.locked = self.monitor.good.val();
        self.reporter.state.next.clock_fault = self.sequencer.faults.val().clock;
        self.reporter.state.next.inverter_fault = self.sequencer.faults.val().inverter;
        self.reporter.state.next.power_requested = self.switch.wanted.val();
        self.reporter.state.next.supply_fault = self.sequencer.faults.val().supply;
        self.reporter.state.next.table_fault = self.lookup.bad.val();
        self.reporter.state.next.supply_sense = self.guard.sensed.val();
        self.reporter.state.next.edid_state = bit_cast::<8, 3>(self.edid.state.val());
        self.reporter.picture.next = self.settings.picture.val();
        self.reporter.drawing.next = self.settings.drawing.val();
        self.reporter.identity.next = self.lookup.identity.val();

        self.power_led.next = self.sequencer.blon.val()
            | ((self.switch.wanted.val() | self.sequencer.supply.val())
                & self.sequencer.blink.val());
        self.fault.next = self.fault.val()
            | self.lookup.bad.val()
            | (self.lookup.good.val() & self.guard.wrong.val());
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
        self.last_stage.next = 0.into();
        if self.sequencer.last_stage.val() & self.one_link.q.val() {
            self.last_stage.next = 0b01.into();
        } else if self.sequencer.last_stage.val() {
            self.last_stage.next = 0b11.into();
        }
        self.single_link.next = self.one_link.q.val();
        self.video.next = self.sequencer.video.val();
        self.sellvds.next = self.selected.q.val();
        self.inverter.next = self.sequencer.inverter.val();
        self.dimming.next = self.pwm.dimming.val();
        self.blon.next = self.sequencer.blon.val();
        self.load.next = self.lookup.load.val();
        self.picture.next = self.shown.q.val();
        self.drawing.next = self.drawn.q.val();
        self.tile_write.next = self.decoder.tile_write.val();
    }
}
