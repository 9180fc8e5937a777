//! The 28:4 transmitter chip, from TI's SLLS846C and THine's THC63LVDM83D data sheet, rev. 4.51.

use crate::signal::Lane;
use crate::wiring::values::Span;

/// What differs between the two chips that fit the pads.
pub struct Chip {
    pub name: &'static str,
    pub setup_ps: f64,
    pub hold_ps: f64,
    /// The least share of the clock's period that is high, and the least that is low.
    pub least_pulse_share: f64,
    /// How far a bit's edge may be from its ideal place after the clock pair's, either way.
    pub pulse_position_ps: f64,
}

pub const CHIPS: [Chip; 2] = [
    Chip {
        name: "SN75LVDS83B",
        setup_ps: 2000.0,
        hold_ps: 800.0,
        least_pulse_share: 0.40,
        pulse_position_ps: 100.0,
    },
    Chip {
        name: "THC63LVDM83D",
        setup_ps: 2000.0,
        hold_ps: 0.0,
        least_pulse_share: 0.35,
        pulse_position_ps: 150.0,
    },
];

/// THine gives its pulse position from this clock up. TI gives its own at 100 MHz only.
pub const PULSE_POSITION_FROM_MHZ: f64 = 50.0;

// Both chips have these limits.
pub const SUPPLY_VOLTS: Span = Span::new(3.0, 3.6);
pub const SWING_MV: Span = Span::new(250.0, 450.0);
pub const COMMON_MODE_MV: Span = Span::new(1125.0, 1375.0);
/// At 135 MHz with every bit toggling. It is TI's typical figure, and above THine's most.
pub const SUPPLY_MA: f64 = 105.0;
/// At each supply pin. TI asks for both on VCC, PLLVCC and LVDSVCC, and for the second on IOVCC.
pub const DECOUPLING_NF: [f64; 2] = [100.0, 10.0];

/// TI's names, from pin 1 to pin 56 of the TSSOP.
#[rustfmt::skip]
pub const PIN_NAMES: [&str; 56] = [
    "IOVCC", "D5", "D6", "D7", "GND", "D8", "D9", "D10", "VCC", "D11", "D12", "D13", "GND", "D14",
    "D15", "D16", "CLKSEL", "D17", "D18", "D19", "GND", "D20", "D21", "D22", "D23", "IOVCC", "D24",
    "D25", "GND", "D26", "CLKIN", "SHTDN", "GND", "PLLVCC", "GND", "GND", "Y3P", "Y3M", "CLKOUTP",
    "CLKOUTM", "Y2P", "Y2M", "GND", "LVDSVCC", "Y1P", "Y1M", "Y0P", "Y0M", "GND", "D27", "D0", "D1",
    "GND", "D2", "D3", "D4",
];

/// Each pair, the name of its pins without the M or P, and the inputs that it sends.
pub const PAIRS: [(Lane, &str, &[u32]); 5] = [
    (Lane::Data(0), "Y0", &[0, 1, 2, 3, 4, 6, 7]),
    (Lane::Data(1), "Y1", &[8, 9, 12, 13, 14, 15, 18]),
    (Lane::Data(2), "Y2", &[19, 20, 21, 22, 24, 25, 26]),
    (Lane::Clock, "CLKOUT", &[]),
    (Lane::Data(3), "Y3", &[27, 5, 10, 11, 16, 17, 23]),
];

/// The pins whose name passes a test.
pub fn pins(is_named: impl Fn(&str) -> bool) -> Vec<u32> {
    let numbered = PIN_NAMES.into_iter().zip(1..);
    let found = numbered.filter(|(name, _)| is_named(name));
    found.map(|(_, pin)| pin).collect()
}

/// The pin with this name, which must be in the table.
pub fn pin(name: &str) -> u32 {
    pins(|other| other == name)[0]
}

/// The pair on which an input leaves the chip.
pub fn pair_of(input: &str) -> Option<Lane> {
    let bit = input.strip_prefix('D').and_then(|bit| bit.parse().ok());
    let sends =
        |bits: &[u32]| bit.map_or(input == "CLKIN" && bits.is_empty(), |b| bits.contains(&b));
    let found = PAIRS.into_iter().find(|(.., bits)| sends(bits));
    found.map(|(pair, ..)| pair)
}
