//! The jig's signals, which pin files place and `wiring` wires. Each prints as its name there.
//!
//! The virtual panel has its own names, so that it cannot share a mistake in these.

use serde::{Serialize, Serializer};
use strum::{Display, EnumIter, IntoEnumIterator};

#[derive(Clone, Copy, Debug, Default, PartialEq, Display)]
#[strum(serialize_all = "lowercase")]
pub enum Link {
    #[default]
    Odd,
    Even,
}

pub const LINKS: [Link; 2] = [Link::Odd, Link::Even];

#[derive(Clone, Copy, Debug, Default, PartialEq, Display)]
pub enum Lane {
    #[strum(to_string = "lane{0}")]
    Data(usize),
    #[default]
    #[strum(to_string = "clock")]
    Clock,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pair(pub Link, pub Lane);

impl Pair {
    /// In the order of a panel's connector.
    pub fn all() -> impl Iterator<Item = Self> {
        use Lane::*;
        let lanes = [Data(0), Data(1), Data(2), Clock, Data(3), Data(4)];
        LINKS
            .into_iter()
            .flat_map(move |link| lanes.map(|lane| Self(link, lane)))
    }

    pub const fn legs(self) -> [Signal; 2] {
        [Signal::Negative(self), Signal::Positive(self)]
    }
}

impl std::fmt::Display for Pair {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}_{}", self.0, self.1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Display, EnumIter)]
#[strum(serialize_all = "snake_case")]
pub enum Signal {
    #[strum(to_string = "{0}_n")]
    Negative(Pair),
    #[strum(to_string = "{0}_p")]
    Positive(Pair),
    #[strum(to_string = "{0}_d[{1}]")]
    ChipInput(Link, u32),
    #[strum(to_string = "{0}_tx_enable")]
    ChipEnable(Link),
    TxHs,
    TxVs,
    TxDe,
    TxClock,
    PanelEnable,
    Sellvds,
    InverterEnable,
    Blon,
    Dimming,
    InverterErr,
    EdidScl,
    EdidSda,
    #[strum(to_string = "supply_over_4v")]
    SupplyOver4Volts,
    #[strum(to_string = "supply_over_7v")]
    SupplyOver7Volts,
    #[strum(to_string = "clock_100mhz")]
    Oscillator,
    ButtonN,
    UartRx,
    UartTx,
    #[strum(to_string = "led[{0}]")]
    Led(u32),
}

pub const FIFTH_LANES: [[Signal; 2]; 2] = [
    Pair(Link::Odd, Lane::Data(4)).legs(),
    Pair(Link::Even, Lane::Data(4)).legs(),
];
pub const EDID_LINES: [Signal; 2] = [Signal::EdidScl, Signal::EdidSda];
pub const SENSE_LINES: [Signal; 2] = [Signal::SupplyOver4Volts, Signal::SupplyOver7Volts];
/// Signals that a pin file, or a user's design, may leave out: both of a pair, or neither.
pub const OPTIONAL_PAIRS: [[Signal; 2]; 4] =
    [FIFTH_LANES[0], FIFTH_LANES[1], EDID_LINES, SENSE_LINES];

impl Signal {
    pub fn named(name: &str) -> Option<Self> {
        let inputs = |link| (0..28).map(move |bit| Self::ChipInput(link, bit));
        let mut all = Self::iter()
            .chain(Pair::all().flat_map(Pair::legs))
            .chain(LINKS.map(Self::ChipEnable))
            .chain(LINKS.into_iter().flat_map(inputs))
            .chain((0..8).map(Self::Led));
        all.find(|signal| signal.to_string() == name)
    }

    /// Whether it may have the FPGA's pull-up, which on an output would power the panel.
    pub fn may_be_pulled_up(self) -> bool {
        matches!(
            self,
            Self::Oscillator | Self::ButtonN | Self::UartRx | Self::InverterErr
        )
    }

    pub fn is_read(self) -> bool {
        self.may_be_pulled_up() || EDID_LINES.contains(&self) || SENSE_LINES.contains(&self)
    }
}

impl Serialize for Signal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
