use super::wrapped;
use crate::pll::PllSettings;
use rust_hdl::prelude::*;

/// The PLL, making the serial clock from the oscillator.
///
/// Locks within 50 us of configuration. In simulation it does nothing until [`Pll::drive`] is
/// called, because time belongs to the test bench.
#[derive(LogicBlock, Default)]
pub struct Pll {
    pub reference: Signal<In, Clock>,
    pub serial_clock: Signal<Out, Clock>,
    /// Asynchronous to every clock.
    pub locked: Signal<Out, Bit>,
    _settings: PllSettings,
    _has_new_outputs: bool,
}

impl Pll {
    pub fn new(settings: PllSettings) -> Self {
        Self {
            _settings: settings,
            ..Self::default()
        }
    }

    /// The text by which these settings stand in the Verilog.
    pub fn parameters(settings: PllSettings) -> String {
        let PllSettings {
            divr,
            divf,
            divq,
            filter_range,
        } = settings;
        format!(
            ".DIVR(4'd{divr}), .DIVF(7'd{divf}), .DIVQ(3'd{divq}), .FILTER_RANGE(3'd{filter_range})"
        )
    }

    /// Sets the outputs, in simulation.
    pub fn drive(&mut self, clock: bool, locked: bool) {
        self._has_new_outputs |= (self.serial_clock.next.clk, self.locked.next) != (clock, locked);
        self.serial_clock.next = clock.into();
        self.locked.next = locked;
    }

    /// Whether [`Pll::drive`] has changed an output since the design was last simulated.
    pub fn has_new_outputs(&self) -> bool {
        self._has_new_outputs
    }
}

impl Logic for Pll {
    fn update(&mut self) {
        self._has_new_outputs = false;
    }

    fn connect(&mut self) {
        self.serial_clock.connect();
        self.locked.connect();
    }

    // The CORE form leaves the oscillator's pin to the control logic too. The PAD form that would
    // do so, with two outputs, takes the button's site.
    fn hdl(&self) -> Verilog {
        let dividers = Self::parameters(self._settings);
        wrapped(format!(
            "SB_PLL40_CORE #(
    .FEEDBACK_PATH(\"SIMPLE\"),
    {dividers}
) serial_clock_pll (
    .REFERENCECLK(reference), .PLLOUTGLOBAL(serial_clock), .LOCK(locked),
    .RESETB(1'b1), .BYPASS(1'b0)
);"
        ))
    }
}

/// Puts a clock made by a register on a global net. No state; about 3 ns of delay.
#[derive(LogicBlock, Default)]
pub struct GlobalBuffer {
    pub level: Signal<In, Bit>,
    pub link_clock: Signal<Out, Clock>,
}

impl Logic for GlobalBuffer {
    fn update(&mut self) {
        self.link_clock.next = self.level.val().into();
    }

    fn connect(&mut self) {
        self.link_clock.connect();
    }

    fn hdl(&self) -> Verilog {
        let ports = ".USER_SIGNAL_TO_GLOBAL_BUFFER(level), .GLOBAL_BUFFER_OUTPUT(link_clock)";
        wrapped(format!("SB_GB link_clock_buffer ({ports});"))
    }
}
