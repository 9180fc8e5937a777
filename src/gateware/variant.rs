use super::JigOptions;
use crate::mode::Mode;
use crate::output::Output;
use crate::patterns::{PATTERNS, Pattern};
use lvds_jig_bsp::pins::Pinout;
use lvds_jig_bsp::pll::PllSettings;
use std::time::Duration;

/// Signals that a pin file, or a user's design, may leave out: both of a pair, or neither.
pub const OPTIONAL_PAIRS: [[&str; 2]; 4] = [
    ["odd_lane4_n", "odd_lane4_p"],
    ["even_lane4_n", "even_lane4_p"],
    ["edid_scl", "edid_sda"],
    ["supply_over_4v", "supply_over_7v"],
];

/// All that is built into a jig besides its table. The gateware sees nothing else of the panel, the
/// options or the pins, so one variant always gives the same Verilog.
#[derive(Clone, Debug)]
pub struct Variant {
    pub output: Output,
    pub pll: PllSettings,
    pub has_ten_bits: bool,
    pub patterns: &'static [Pattern],
    /// Those of [`OPTIONAL_PAIRS`] that the pin file leaves out.
    pub absent_signals: Vec<&'static str>,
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

    pub fn has(&self, optional_signal: &str) -> bool {
        !self.absent_signals.contains(&optional_signal)
    }
}
