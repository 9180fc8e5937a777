use crate::chips::Chips;
use crate::panel::{Limits, VirtualPanel};
use crate::pins::{EDID_SCL, EDID_SDA, Inputs, Pins, UART_TX};
use crate::{Engine, Step, Time, Waveform, uart};
use anyhow::Result;

/// How late an [`I2cDevice`]'s answer may be while the bus is busy, and while it is not. A device
/// has nothing to say before its address has gone by, which takes longer than the second.
const I2C_BUSY_SLICE: Time = Time::from_nanos(500);
const I2C_IDLE_SLICE: Time = Time::from_micros(10);
const I2C_IDLE_AFTER: Time = Time::from_micros(200);

/// Something on the two open-drain EDID lines.
pub trait I2cDevice: Send {
    /// Takes the lines' levels from `now` on, at each change and as time passes. Gives the levels
    /// that it leaves SCL and SDA at: false pulls a line low. They take effect within 0.5 us.
    fn observe(&mut self, now: Time, scl: bool, sda: bool) -> [bool; 2];
}

/// Time as a count of the PLL's edges, which it places as the engines do.
struct PllTime {
    half_period: Time,
    elapsed: Time,
    next_edge: Option<Time>,
}

impl PllTime {
    fn at(&mut self, now: Time, step: Step) -> Time {
        while let Some(edge) = self.next_edge.filter(|edge| *edge <= now) {
            self.elapsed = self.elapsed + self.half_period;
            self.next_edge = step.pll_half_period.map(|half| edge + half);
        }
        self.elapsed
    }
}

/// A design on an engine, with a virtual panel and a host's UART on its pins.
pub struct Simulator<E> {
    pub engine: E,
    pub panel: VirtualPanel,
    pub waveform: Option<Waveform>,
    pub edid_device: Option<Box<dyn I2cDevice>>,
    /// These two take effect with the next [`Simulator::run`].
    pub inputs: Inputs,
    pub pll_half_period: Option<Time>,
    chips: Option<Chips>,
    pll_time: Option<PllTime>,
    receiver: uart::Receiver,
    now: Time,
    pins: Pins,
    last_i2c_change: Time,
}

impl<E: Engine> Simulator<E> {
    /// At the first instant after configuration, with the PLL not yet running.
    pub fn new(engine: E, limits: Limits) -> Self {
        let chips = |lock_time| Chips::new(limits.links, lock_time);
        Self {
            engine,
            chips: limits.chip_lock_time.map(chips),
            panel: VirtualPanel::new(limits),
            pll_time: None,
            waveform: None,
            edid_device: None,
            inputs: Inputs::default(),
            pll_half_period: None,
            receiver: uart::Receiver::default(),
            now: Time(0),
            pins: Pins::default(),
            last_i2c_change: Time(0),
        }
    }

    /// From now on the panel takes every half period of the PLL for this long. It then decodes the
    /// picture whatever the PLL's speed, and its measurements of time mean nothing.
    pub fn time_panel_by_pll(&mut self, half_period: Time) {
        self.pll_time = Some(PllTime {
            half_period,
            elapsed: self.now,
            next_edge: None,
        });
    }

    pub fn i2c_is_busy(&self) -> bool {
        self.now - self.last_i2c_change < I2C_IDLE_AFTER
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// On the transmitter output, the legs are the chips'.
    pub fn pins(&self) -> Pins {
        self.pins
    }

    /// For a design whose UART has been hurried.
    pub fn set_bit_time(&mut self, bit_time: Time) {
        self.receiver.bit_time = bit_time;
    }

    pub fn lock_pll(&mut self, hz: f64) {
        self.inputs.pll_lock = true;
        self.pll_half_period = Some(Time::half_period(hz));
    }

    pub fn run(&mut self, duration: Time) -> Result<()> {
        let end = self.now + duration;
        self.panel.observe_lock(self.now, self.inputs.pll_lock);
        loop {
            let slice = match self.edid_device {
                None => duration,
                Some(_) if self.i2c_is_busy() => I2C_BUSY_SLICE,
                Some(_) => I2C_IDLE_SLICE,
            };
            self.run_until(end.min(self.now + slice))?;
            if self.now == end {
                return Ok(());
            }
        }
    }

    fn run_until(&mut self, until: Time) -> Result<()> {
        let step = Step {
            until,
            inputs: self.inputs,
            pll_half_period: self.pll_half_period,
        };
        let mut last = self.pins;
        if let Some(time) = &mut self.pll_time {
            let first_edge = |half| time.next_edge.unwrap_or(self.now + half);
            time.next_edge = step.pll_half_period.map(first_edge);
        }
        let mut observe = |now, mut pins: Pins| {
            let at_panel = (self.pll_time.as_mut()).map_or(now, |time| time.at(now, step));
            let mut show = |panel: &mut VirtualPanel, now, pins| {
                panel.observe(now, pins);
                if let Some(waveform) = &mut self.waveform {
                    waveform.observe(now, pins, panel.frames_begun() > 0);
                }
            };
            if let Some(chips) = &mut self.chips {
                while let Some((time, pins)) = chips.slot_before(at_panel) {
                    show(&mut self.panel, time, pins);
                }
                pins = chips.observe(at_panel, pins, &mut self.panel.report);
            }
            show(&mut self.panel, at_panel, pins);
            self.receiver.observe(now, pins.any_high(UART_TX));

            let i2c_moved = (self.pins.high ^ pins.high) & (EDID_SCL | EDID_SDA) != 0;
            if let Some(device) = self.edid_device.as_mut()
                && (i2c_moved || now == until)
            {
                [self.inputs.edid_scl, self.inputs.edid_sda] =
                    device.observe(now, pins.any_high(EDID_SCL), pins.any_high(EDID_SDA));
            }
            if i2c_moved {
                self.last_i2c_change = now;
            }
            self.pins = pins;
        };
        self.engine.run(step, &mut |now, pins| {
            last = pins;
            observe(now, pins);
        })?;
        observe(until, last);
        self.now = until;
        Ok(())
    }

    /// Runs for as long as the bytes take on the UART.
    pub fn send(&mut self, bytes: &[u8]) -> Result<()> {
        uart::levels(bytes).try_for_each(|level| {
            self.inputs.uart_rx = level;
            self.run(self.receiver.bit_time)
        })
    }

    /// What the design has sent on the UART since the last call.
    pub fn received(&mut self) -> Vec<u8> {
        self.receiver.take()
    }
}
