//! The jig's last stage: how its words become LVDS.
//!
//! The figures that differ between the outputs are in [`Figures`]. The code that differs starts
//! from a `match` on [`Output`], so the compiler lists what a new one must bring.

use crate::panel::Mapping;
use anyhow::{Result, ensure};
use lvds_jig_bsp::{Hertz, ice40, pll::PllSettings};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;
use std::time::Duration;
use strum::{Display, EnumIter, FromRepr};

pub struct Figures {
    /// The PLL's cycles in one link clock, on average.
    pub serial_cycles: f64,
    link_clock: RangeInclusive<Hertz>,
    /// What sets the slowest link clock and the fastest, for messages.
    pub slowest_limiter: &'static str,
    pub speed_limiter: &'static str,
    /// Whether chips make the pairs, so that no pin of the FPGA toggles above its rating.
    pub has_chips: bool,
    has_fifth_lane: bool,
    /// How long the last stage must be powered before what it sends counts as video.
    pub lock_time: Duration,
}

const DIRECT: Figures = Figures {
    // Seven bits a link clock, sent on both edges of the PLL's.
    serial_cycles: 3.5,
    link_clock: Hertz(0.0)..=Hertz(f64::INFINITY),
    slowest_limiter: "the PLL's",
    speed_limiter: "the iCE40's PLL",
    has_chips: false,
    has_fifth_lane: true,
    lock_time: Duration::ZERO,
};

const TRANSMITTER: Figures = Figures {
    // Halving it gives the chips the 50 % duty that the PLL does not promise.
    serial_cycles: 2.0,
    // The SN75LVDS83B's slowest clock, and the fastest that the jig's logic is routed for.
    link_clock: Hertz::from_mhz(10.0)..=Hertz::from_mhz(112.5),
    slowest_limiter: "the transmitter chips'",
    speed_limiter: "the transmitter output",
    has_chips: true,
    has_fifth_lane: false,
    // The THC63LVDM83D's longest. The SN75LVDS83B's data sheet gives only a typical 6 us.
    lock_time: Duration::from_millis(10),
};

/// The order gives the numbers in the UART protocol.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumIter, FromRepr, Serialize, Deserialize,
)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
pub enum Output {
    /// The FPGA serializes, and its pins drive each pair through resistors
    #[default]
    Direct,
    /// The FPGA sends parallel RGB to one SN75LVDS83B or THC63LVDM83D a link
    Transmitter,
}

impl Output {
    pub fn figures(self) -> &'static Figures {
        match self {
            Self::Direct => &DIRECT,
            Self::Transmitter => &TRANSMITTER,
        }
    }

    /// The link clock that a frequency of the PLL makes.
    pub fn link_clock(self, pll: Hertz) -> Hertz {
        Hertz(pll.0 / self.figures().serial_cycles)
    }

    /// Every setting of the PLL that this output can use, slowest first.
    pub fn pll_settings(self) -> Vec<PllSettings> {
        let mut settings = PllSettings::all();
        settings.retain(|pll| {
            self.figures()
                .link_clock
                .contains(&self.link_clock(pll.output()))
        });
        settings
    }

    pub fn top_speed(self) -> PllSettings {
        *self
            .pll_settings()
            .last()
            .expect("the PLL serves each output")
    }

    pub fn fastest_link_clock(self) -> Hertz {
        self.link_clock(self.top_speed().output())
    }

    /// The fastest link clock at which no pin of the FPGA toggles above its rating.
    pub fn rated_link_clock(self) -> Hertz {
        match self.figures().has_chips {
            true => *self.figures().link_clock.end(),
            false => self.link_clock(ice40::PIN_RATING),
        }
    }

    pub fn check_mapping(self, mapping: Mapping) -> Result<()> {
        ensure!(
            self.figures().has_fifth_lane || !mapping.has_ten_bits(),
            "{mapping} needs five lanes a link, and the transmitter output's chips have four; use \
             --output direct, or a 24-bit --mapping if the panel takes one"
        );
        Ok(())
    }
}
