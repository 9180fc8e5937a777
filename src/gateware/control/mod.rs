//! The control clock's blocks. They run from the oscillator, so they outlive the PLL.

mod button;
mod clock_monitor;
mod controller;
mod crc;
mod debouncer;
mod power_on_reset;
mod power_switch;
mod pwm;
mod reply;
mod request;
mod sequencer;
#[cfg(test)]
mod sequencer_tests;
mod settings;
mod status;
mod ticker;
mod uart;
mod waits;

pub use clock_monitor::ClockMonitor;
pub use controller::Controller;
pub use pwm::Pwm;
pub use waits::{sequence_waits, state_waits};

use lvds_jig_bsp::ice40::OSCILLATOR;

/// Control clock cycles in one period of `hz`, to the nearest.
fn cycles_in(hz: f64) -> u32 {
    (OSCILLATOR.0 / hz).round() as u32
}
