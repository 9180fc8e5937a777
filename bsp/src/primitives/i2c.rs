use super::wrapped;
use rust_hdl::prelude::*;

/// The two pins of an I2C bus. Pass them to the top level with `I2cPins::link`, unchanged.
#[derive(LogicInterface, Default)]
pub struct I2cPins {
    pub scl: Signal<InOut, Bit>,
    pub sda: Signal<InOut, Bit>,
}

/// Open-drain pads, which can only pull their lines low. They have no pull-ups of their own.
///
/// No clock and no state. In simulation the lines belong to the test bench: it reads `pull_low`,
/// and gives the rest of the bus to [`I2cPads::simulate`].
#[derive(LogicBlock, Default)]
pub struct I2cPads {
    /// Bit 0 is SCL and bit 1 SDA, in both.
    pub pull_low: Signal<In, Bits<2>>,
    pub levels: Signal<Out, Bits<2>>,
    pub pins: I2cPins,
    _is_present: bool,
    _held_low: Bits<2>,
}

impl I2cPads {
    /// Pads that are not present read as an idle bus, and leave nothing in the netlist.
    pub fn new(is_present: bool) -> Self {
        Self {
            _is_present: is_present,
            ..Self::default()
        }
    }

    /// The levels that everything else on the bus leaves the lines at.
    pub fn simulate(&mut self, scl: bool, sda: bool) {
        self._held_low = bits(u64::from(!scl) | u64::from(!sda) << 1);
    }

    /// SCL and SDA in simulation: low, or `None` where the pad lets its line float.
    pub fn driven(&self) -> [Option<bool>; 2] {
        [0, 1].map(|line| (self._is_present && self.pull_low.val().get_bit(line)).then_some(false))
    }
}

impl Logic for I2cPads {
    fn update(&mut self) {
        self.levels.next = Bits::mask();
        if self._is_present {
            self.levels.next = !(self.pull_low.val() | self._held_low);
        }
    }

    fn connect(&mut self) {
        self.levels.connect();
        self.pins.scl.connect();
        self.pins.sda.connect();
    }

    fn hdl(&self) -> Verilog {
        let pad = |(line, name)| {
            format!(
                "SB_IO #(.PIN_TYPE(6'b101001), .PULLUP(1'b0)) pad_{name} (\n    \
                 .PACKAGE_PIN(pins${name}), .OUTPUT_ENABLE(pull_low[{line}]), .D_OUT_0(1'b0), \
                 .D_IN_0(levels[{line}]));\n"
            )
        };
        wrapped(match self._is_present {
            true => [(0, "scl"), (1, "sda")].map(pad).concat(),
            false => "assign levels = 2'b11;".into(),
        })
    }
}
