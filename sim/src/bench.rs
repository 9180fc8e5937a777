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
pub trait I2cDevice {
    /// Takes the lines' levels from `now` on, at each change and as time passes. Gives the levels
    /// that it leaves SCL and SDA at: false pulls a line low. They take effect within 0.5 us.
    fn observe(&mut self, now: Time, scl: bool, sda: bool) -> [bool; 2];
}

/// A design on an engine, with a virtual panel and a host's UART on its pins.
pub struct Bench<E> {
    pub engine: E,
    pub panel: VirtualPanel,
    pub waveform: Option<Waveform>,
    pub edid_device: Option<Box<dyn I2cDevice>>,
    /// These two take effect with the next [`Bench::run`].
    pub inputs: Inputs,
    pub pll_half_period: Option<Time>,
    chips: Option<Chips>,
    receiver: uart::Receiver,
    now: Time,
    pins: Pins,
    last_i2c_change: Time,
}

impl<E: Engine> Bench<E> {
    /// At the first instant after configuration, with the PLL not yet running.
    pub fn new(engine: E, limits: Limits) -> Self {
        let chips = |lock_time| Chips::new(limits.links, lock_time);
        Self {
            engine,
            chips: limits.chip_lock_time.map(chips),
            panel: VirtualPanel::new(limits),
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
                Some(_) if self.now - self.last_i2c_change < I2C_IDLE_AFTER => I2C_BUSY_SLICE,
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
        let mut observe = |now, mut pins: Pins| {
            let mut show = |panel: &mut VirtualPanel, now, pins| {
                panel.observe(now, pins);
                if let Some(waveform) = &mut self.waveform {
                    waveform.observe(now, pins, panel.frames_begun() > 0);
                }
            };
            if let Some(chips) = &mut self.chips {
                while let Some((time, pins)) = chips.slot_before(now) {
                    show(&mut self.panel, time, pins);
                }
                pins = chips.observe(now, pins, &mut self.panel.report);
            }
            show(&mut self.panel, now, pins);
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
