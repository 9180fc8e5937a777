//! The jig's last stage: how its words become LVDS.
//!
//! Everything that differs between the outputs starts from a `match` on [`Output`], so the
//! compiler lists what a new one must bring.

use crate::panel::Mapping;
use anyhow::{Result, ensure};
use lvds_jig_bsp::{Hertz, ice40, pll::PllSettings};
use serde::Serialize;
use std::ops::RangeInclusive;
use std::time::Duration;
use strum::{Display, EnumIter, FromRepr};

/// The SN75LVDS83B's slowest clock, and the fastest that the jig's logic is routed for.
const TRANSMITTER_LINK_CLOCK: RangeInclusive<Hertz> =
    Hertz::from_mhz(10.0)..=Hertz::from_mhz(112.5);
/// The THC63LVDM83D's longest. The SN75LVDS83B's data sheet gives only a typical 6 us.
const TRANSMITTER_LOCK_TIME: Duration = Duration::from_millis(10);

/// The order gives the numbers in the UART protocol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumIter, FromRepr, Serialize)]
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
    /// The link clock that a frequency of the PLL makes.
    pub fn link_clock(self, pll: Hertz) -> Hertz {
        match self {
            // Seven bits a link clock, sent on both edges of the PLL's.
            Self::Direct => Hertz(pll.0 / 3.5),
            // Halving it gives the chips the 50 % duty that the PLL does not promise.
            Self::Transmitter => Hertz(pll.0 / 2.0),
        }
    }

    /// Every setting of the PLL that this output can use, slowest first.
    pub fn pll_settings(self) -> Vec<PllSettings> {
        let mut settings = PllSettings::all();
        settings.retain(|pll| match self {
            Self::Direct => true,
            Self::Transmitter => TRANSMITTER_LINK_CLOCK.contains(&self.link_clock(pll.output())),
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

    /// What sets [`Self::fastest_link_clock`], for messages.
    pub fn speed_limiter(self) -> &'static str {
        match self {
            Self::Direct => "the iCE40's PLL",
            Self::Transmitter => "the transmitter output",
        }
    }

    /// The fastest link clock at which no pin of the FPGA toggles above its rating.
    pub fn rated_link_clock(self) -> Hertz {
        match self {
            Self::Direct => self.link_clock(ice40::PIN_RATING),
            Self::Transmitter => *TRANSMITTER_LINK_CLOCK.end(),
        }
    }

    /// How long the last stage must be powered before what it sends counts as video.
    pub fn lock_time(self) -> Duration {
        match self {
            Self::Direct => Duration::ZERO,
            Self::Transmitter => TRANSMITTER_LOCK_TIME,
        }
    }

    pub fn check_mapping(self, mapping: Mapping) -> Result<()> {
        ensure!(
            self == Self::Direct || !mapping.has_ten_bits(),
            "{mapping} needs five lanes a link, and the transmitter output's chips have four; use \
             --output direct, or a 24-bit --mapping if the panel takes one"
        );
        Ok(())
    }
}
