//! The control clock's blocks. They run from the oscillator, so they outlive the PLL.

mod button;
mod clock_monitor;
mod controller;
mod debouncer;
mod decoder;
mod power_on_reset;
mod power_switch;
#[cfg(test)]
mod proof_tests;
mod pwm;
mod reply;
mod request;
mod selector;
mod sequencer;
#[cfg(test)]
mod sequencer_tests;
mod settings;
mod status;
mod supply_guard;
mod ticker;
mod uart;
mod waits;

pub use clock_monitor::ClockMonitor;
pub use controller::Controller;
pub use pwm::Pwm;
pub use waits::{LEAST_WAIT_RANGE_MS, STEPS, state_waits, time_in};
