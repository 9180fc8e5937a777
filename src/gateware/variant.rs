use super::JigOptions;
use crate::mode::Mode;
use crate::output::Output;
use crate::patterns::{PATTERNS, Pattern};
use crate::signal::{OPTIONAL_PAIRS, Signal};
use lvds_jig_bsp::pins::Pinout;
use lvds_jig_bsp::pll::PllSettings;
use std::time::Duration;

/// All that is built into a jig besides its table. The gateware sees nothing else of the panel, the
/// options or the pins, so one variant always gives the same Verilog.
#[derive(Clone, Debug)]
pub struct Variant {
    pub output: Output,
    pub pll: PllSettings,
    pub has_ten_bits: bool,
    pub patterns: &'static [Pattern],
    /// Those of [`OPTIONAL_PAIRS`] that the pin file leaves out.
    pub absent_signals: Vec<Signal>,
    pub debounce: Duration,
    pub long_press: Duration,
    pub uart_bit_cycles: u32,
}

impl Variant {
    pub fn new(mode: &Mode, options: &JigOptions, pinout: &Pinout) -> Self {
        let mut absent_signals = OPTIONAL_PAIRS.concat();
        absent_signals.retain(|signal| pinout.ball(signal).is_none());
        Self {
            output: mode.output,
            pll: mode.pll,
            has_ten_bits: mode.mapping.has_ten_bits(),
            patterns: PATTERNS,
            absent_signals,
            debounce: options.debounce,
            long_press: options.long_press,
            uart_bit_cycles: options.uart_bit_cycles,
        }
    }

    /// For each pattern's number, whether this jig has it.
    pub fn has_patterns(&self) -> Vec<bool> {
        let patterns = self.patterns.iter();
        patterns
            .map(|row| row.is_on_jig(self.has_ten_bits))
            .collect()
    }

    pub fn has(&self, optional_signal: Signal) -> bool {
        !self.absent_signals.contains(&optional_signal)
    }
}
