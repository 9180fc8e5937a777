//! The board's pins, which are all that crosses from a design to the simulated hardware.

/// Each output's name in the pin files, by its bit in [`Pins::high`].
#[rustfmt::skip]
pub const OUTPUTS: [&str; 40] = [
    "odd_lane0_n", "odd_lane0_p", "odd_lane1_n", "odd_lane1_p", "odd_lane2_n", "odd_lane2_p",
    "odd_lane3_n", "odd_lane3_p", "odd_lane4_n", "odd_lane4_p", "odd_clock_n", "odd_clock_p",
    "even_lane0_n", "even_lane0_p", "even_lane1_n", "even_lane1_p", "even_lane2_n", "even_lane2_p",
    "even_lane3_n", "even_lane3_p", "even_lane4_n", "even_lane4_p", "even_clock_n", "even_clock_p",
    "panel_enable", "sellvds", "inverter_enable", "blon", "dimming", "uart_tx",
    "edid_scl", "edid_sda",
    "led[0]", "led[1]", "led[2]", "led[3]", "led[4]", "led[5]", "led[6]", "led[7]",
];

/// The outputs to the transmitter chips, by their bits in [`Pins::to_chips`].
#[rustfmt::skip]
pub const CHIP_OUTPUTS: [&str; 54] = [
    "odd_d[0]", "odd_d[1]", "odd_d[2]", "odd_d[3]", "odd_d[4]", "odd_d[5]", "odd_d[6]", "odd_d[7]",
    "odd_d[8]", "odd_d[9]", "odd_d[10]", "odd_d[11]", "odd_d[12]", "odd_d[13]", "odd_d[14]",
    "odd_d[15]", "odd_d[16]", "odd_d[17]", "odd_d[18]", "odd_d[19]", "odd_d[20]", "odd_d[21]",
    "odd_d[22]", "odd_d[27]",
    "even_d[0]", "even_d[1]", "even_d[2]", "even_d[3]", "even_d[4]", "even_d[5]", "even_d[6]",
    "even_d[7]", "even_d[8]", "even_d[9]", "even_d[10]", "even_d[11]", "even_d[12]", "even_d[13]",
    "even_d[14]", "even_d[15]", "even_d[16]", "even_d[17]", "even_d[18]", "even_d[19]",
    "even_d[20]", "even_d[21]", "even_d[22]", "even_d[27]",
    "tx_hs", "tx_vs", "tx_de", "tx_clock", "odd_tx_enable", "even_tx_enable",
];

pub const OSCILLATOR: &str = "clock_100mhz";

/// The other inputs' names in the pin files, in the order that an engine is given them.
pub const INPUTS: [&str; 5] = [
    "button_n",
    "uart_rx",
    "inverter_err",
    "supply_over_4v",
    "supply_over_7v",
];

/// Masks for [`Pins::high`] and [`Pins::driven`].
pub const ALL_LEGS: u64 = (1 << 24) - 1;
pub const LANE_4_LEGS: u64 = pair(0, 4) | pair(1, 4);
pub const PANEL_ENABLE: u64 = 1 << 24;
pub const SELLVDS: u64 = 1 << 25;
pub const INVERTER_ENABLE: u64 = 1 << 26;
pub const BLON: u64 = 1 << 27;
pub const DIMMING: u64 = 1 << 28;
pub const UART_TX: u64 = 1 << 29;
pub const EDID_SCL: u64 = 1 << 30;
pub const EDID_SDA: u64 = 1 << 31;
pub const FIRST_LED: u32 = 32;

/// Masks for [`Pins::to_chips`].
pub const TX_DATA: u64 = (1 << 51) - 1;
pub const TX_HS: u64 = 1 << 48;
pub const TX_VS: u64 = 1 << 49;
pub const TX_DE: u64 = 1 << 50;
pub const TX_CLOCK: u64 = 1 << 51;
pub const TX_ENABLES: [u64; 2] = [1 << 52, 1 << 53];

/// The lane number of a link's clock pair.
pub(crate) const CLOCK_LANE: usize = 5;

/// The mask of a pair's negative leg. The positive leg is the next bit up.
pub const fn negative_leg(link: usize, lane: usize) -> u64 {
    1 << (12 * link + 2 * lane)
}

pub(crate) const fn positive_leg(link: usize, lane: usize) -> u64 {
    negative_leg(link, lane) << 1
}

pub const fn pair(link: usize, lane: usize) -> u64 {
    3 * negative_leg(link, lane)
}

/// Both legs of a link's clock and of its first `lanes` data lanes.
pub fn link_legs(link: usize, lanes: usize) -> u64 {
    let lanes = (0..lanes).chain([CLOCK_LANE]);
    lanes.map(|lane| pair(link, lane)).sum()
}

/// The name of the lowest pin in a mask.
pub fn name(mask: u64) -> &'static str {
    OUTPUTS[mask.trailing_zeros() as usize]
}

/// The name of the lowest pin in a mask for [`Pins::to_chips`].
pub fn chip_pin_name(mask: u64) -> &'static str {
    CHIP_OUTPUTS[mask.trailing_zeros() as usize]
}

/// The name of the pair that the lowest leg in a mask belongs to.
pub(crate) fn pair_name(mask: u64) -> &'static str {
    let leg = name(mask);
    &leg[..leg.len() - 2]
}

/// Every output at one moment. A pin that floats, or that the design lacks, is low here unless
/// something pulls it up. An engine reports the two EDID lines at their level on the wire.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    pub high: u64,
    pub driven: u64,
    pub to_chips: u64,
}

impl Pins {
    /// Sets one pin. `None` leaves it floating.
    pub fn with(mut self, pin: u64, level: impl Into<Option<bool>>) -> Self {
        let level = level.into();
        self.high = self.high & !pin | if level == Some(true) { pin } else { 0 };
        self.driven = self.driven & !pin | if level.is_some() { pin } else { 0 };
        self
    }

    /// Sets a link from the negative and positive leg of four or five lanes, and then of its clock.
    pub fn with_link(self, link: usize, levels: &[Option<bool>]) -> Self {
        let lanes = (0..levels.len() / 2 - 1).chain([CLOCK_LANE]);
        let legs = lanes.flat_map(|lane| [negative_leg(link, lane), positive_leg(link, lane)]);
        legs.zip(levels)
            .fold(self, |pins, (leg, level)| pins.with(leg, *level))
    }

    pub fn with_leds(mut self, leds: u8) -> Self {
        self.high = self.high & !(0xff << FIRST_LED) | u64::from(leds) << FIRST_LED;
        self.driven |= 0xff << FIRST_LED;
        self
    }

    /// Sets one of the `TX_` pins.
    pub fn with_chip_pin(mut self, pin: u64, high: bool) -> Self {
        self.to_chips = self.to_chips & !pin | if high { pin } else { 0 };
        self
    }

    /// Sets a link's own data pins, from bit N for the chip's input DN.
    pub fn with_chip_data(mut self, link: usize, inputs: u32) -> Self {
        let pins = u64::from(inputs & 0x7f_ffff | (inputs >> 27 & 1) << 23);
        self.to_chips = self.to_chips & !(0xff_ffff << (24 * link)) | pins << (24 * link);
        self
    }

    /// What a link's chip has on its inputs, with DN in bit N. D23 is grounded.
    pub fn chip_inputs(self, link: usize) -> u32 {
        let own = (self.to_chips >> (24 * link)) as u32;
        let shared = (self.to_chips / TX_HS) as u32 & 0b111;
        own & 0x7f_ffff | shared << 24 | (own >> 23 & 1) << 27
    }

    pub fn any_high(self, mask: u64) -> bool {
        self.high & mask != 0
    }
}

/// What the world does to a design, besides its clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inputs {
    pub button_n: bool,
    pub uart_rx: bool,
    pub inverter_err: bool,
    pub supply_over_4v: bool,
    pub supply_over_7v: bool,
    /// These two are false while something outside pulls the line low.
    pub edid_scl: bool,
    pub edid_sda: bool,
    pub pll_lock: bool,
}

impl Inputs {
    /// Sets the two sense inputs as a panel supply of this voltage would.
    pub fn sense_supply(&mut self, volts: f64) {
        (self.supply_over_4v, self.supply_over_7v) = (volts > 4.0, volts > 7.0);
    }

    /// [`INPUTS`] from bit 0, then SCL, SDA and LOCK.
    pub(crate) fn bits(self) -> u64 {
        let levels = [
            self.button_n,
            self.uart_rx,
            self.inverter_err,
            self.supply_over_4v,
            self.supply_over_7v,
            self.edid_scl,
            self.edid_sda,
            self.pll_lock,
        ];
        let from_top = levels.into_iter().rev();
        from_top.fold(0, |bits, level| bits << 1 | u64::from(level))
    }
}

impl Default for Inputs {
    fn default() -> Self {
        Self {
            button_n: true,
            uart_rx: true,
            inverter_err: false,
            supply_over_4v: false,
            supply_over_7v: false,
            edid_scl: true,
            edid_sda: true,
            pll_lock: false,
        }
    }
}
