use super::cycles_in;
use crate::patterns::PatternId;
use crate::protocol::BAUD;
use std::time::Duration;

/// What a jig is built with, besides its mode.
#[derive(Clone, Debug)]
pub struct JigOptions {
    /// The board's name, which the jig reports.
    pub board: String,
    /// The one shown first.
    pub pattern: PatternId,
    pub auto_start: bool,
    pub debounce: Duration,
    pub long_press: Duration,
    /// Only a simulation changes this, to hurry the UART. It works down to 10.
    pub uart_bit_cycles: u32,
}

impl JigOptions {
    pub fn new(board: &str, pattern: PatternId, auto_start: bool) -> Self {
        Self {
            board: board.to_owned(),
            pattern,
            auto_start,
            debounce: Duration::from_millis(10),
            long_press: Duration::from_millis(1500),
            uart_bit_cycles: cycles_in(BAUD.into()),
        }
    }
}
