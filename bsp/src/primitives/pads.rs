use super::wrapped;
use rust_hdl::prelude::*;

/// The ten pins of one link. Pass them to the top level with `LinkPins::link`, unchanged.
#[derive(LogicInterface, Default)]
pub struct LinkPins {
    pub lane0_n: Signal<InOut, Bit>,
    pub lane0_p: Signal<InOut, Bit>,
    pub lane1_n: Signal<InOut, Bit>,
    pub lane1_p: Signal<InOut, Bit>,
    pub lane2_n: Signal<InOut, Bit>,
    pub lane2_p: Signal<InOut, Bit>,
    pub lane3_n: Signal<InOut, Bit>,
    pub lane3_p: Signal<InOut, Bit>,
    pub clock_n: Signal<InOut, Bit>,
    pub clock_p: Signal<InOut, Bit>,
}

/// One more pair, for a fifth lane.
#[derive(LogicInterface, Default)]
pub struct PairPins {
    pub n: Signal<InOut, Bit>,
    pub p: Signal<InOut, Bit>,
}

/// Pins that [`Pads`] can drive.
pub trait Legs: Block + Default {
    /// In the order of the fields.
    const NAMES: &[&str];

    fn each(&mut self) -> impl Iterator<Item = &mut Signal<InOut, Bit>>;
}

fn level(pin: &Signal<InOut, Bit>) -> Option<bool> {
    pin.is_driving_tristate().then(|| pin.val())
}

impl PairPins {
    /// As [`LinkPins::levels`].
    pub fn levels(&self) -> [Option<bool>; 2] {
        [&self.n, &self.p].map(level)
    }
}

impl Legs for PairPins {
    const NAMES: &[&str] = &["n", "p"];

    fn each(&mut self) -> impl Iterator<Item = &mut Signal<InOut, Bit>> {
        [&mut self.n, &mut self.p].into_iter()
    }
}

impl LinkPins {
    /// Each pin's simulated level, in the order of the fields. `None` is a floating pin.
    pub fn levels(&self) -> [Option<bool>; 10] {
        [
            &self.lane0_n,
            &self.lane0_p,
            &self.lane1_n,
            &self.lane1_p,
            &self.lane2_n,
            &self.lane2_p,
            &self.lane3_n,
            &self.lane3_p,
            &self.clock_n,
            &self.clock_p,
        ]
        .map(level)
    }
}

impl Legs for LinkPins {
    const NAMES: &[&str] = &[
        "lane0_n", "lane0_p", "lane1_n", "lane1_p", "lane2_n", "lane2_p", "lane3_n", "lane3_p",
        "clock_n", "clock_p",
    ];

    fn each(&mut self) -> impl Iterator<Item = &mut Signal<InOut, Bit>> {
        [
            &mut self.lane0_n,
            &mut self.lane0_p,
            &mut self.lane1_n,
            &mut self.lane1_p,
            &mut self.lane2_n,
            &mut self.lane2_p,
            &mut self.lane3_n,
            &mut self.lane3_p,
            &mut self.clock_n,
            &mut self.clock_p,
        ]
        .into_iter()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum PadUse {
    Sending,
    /// Driven low at all times, which keeps the FPGA's pull-ups off the pins.
    Low,
    /// The design has no such pins.
    #[default]
    Absent,
}

/// Double-data-rate output pads, for one link or one pair.
///
/// Clock: serial, both edges. Latency: each edge samples its input and shows it for half a cycle.
/// Powers up low, without pull-ups.
#[derive(LogicBlock, Default)]
pub struct Pads<P: Legs> {
    pub clock: Signal<In, Clock>,
    /// The pins float while this is low. It takes no clock, so it works when the PLL has stopped.
    pub drive: Signal<In, Bit>,
    /// A bit for each pin, in the order of the fields of `pins`.
    pub rising: Signal<In, Bits<10>>,
    pub falling: Signal<In, Bits<10>>,
    pub pins: P,
    /// rust-hdl does not count floating or driving as a change, and would stop before the news
    /// reached the top. Counting this down keeps it going for a few passes. Not in the Verilog.
    passes_left: Signal<Local, Bits<4>>,
    _use: PadUse,
    _driven: bool,
    _shown: Bits<10>,
}

impl<P: Legs> Pads<P> {
    pub fn new(pad_use: PadUse) -> Self {
        Self {
            _use: pad_use,
            ..Self::default()
        }
    }

    fn pad_verilog(&self, index: usize) -> String {
        let name = P::NAMES[index];
        let (pin_type, ports) = if self._use == PadUse::Sending {
            let data = format!(".D_OUT_0(rising[{index}]), .D_OUT_1(falling[{index}])");
            (
                "100001",
                format!(".OUTPUT_CLK(clock), .OUTPUT_ENABLE(drive),\n    {data}"),
            )
        } else {
            ("011001", ".D_OUT_0(1'b0)".to_owned())
        };
        format!(
            "SB_IO #(.PIN_TYPE(6'b{pin_type}), .PULLUP(1'b0)) pad_{name} (\n    \
             .PACKAGE_PIN(pins${name}), {ports});\n"
        )
    }
}

impl<P: Legs> Logic for Pads<P> {
    fn update(&mut self) {
        let sending = self._use == PadUse::Sending;
        if sending && self.clock.pos_edge() {
            self._shown = self.rising.val();
        } else if sending && self.clock.neg_edge() {
            self._shown = self.falling.val();
        }
        let driven = (sending && self.drive.val()) || self._use == PadUse::Low;
        if std::mem::replace(&mut self._driven, driven) != driven {
            self.passes_left.next = Bits::mask();
        } else if self.passes_left.val().any() {
            self.passes_left.next = self.passes_left.val() - 1;
        }
        for (index, pin) in self.pins.each().enumerate() {
            pin.set_tristate_is_output(driven);
            pin.next = driven && self._shown.get_bit(index);
        }
    }

    fn connect(&mut self) {
        self.passes_left.connect();
        self.pins.each().for_each(Logic::connect);
    }

    fn hdl(&self) -> Verilog {
        let present = (0..P::NAMES.len()).filter(|_| self._use != PadUse::Absent);
        wrapped(present.map(|index| self.pad_verilog(index)).collect())
    }
}
