use crate::{suggest, text};
use anyhow::{Error, Result, anyhow};
use serde::{Deserialize, Deserializer, Serialize};
use std::str::FromStr;
use strum::{Display, IntoStaticStr, VariantArray, VariantNames};

/// Which colour bit travels in which slot of which lane.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Display, IntoStaticStr, VariantArray, VariantNames, Serialize,
)]
#[serde(into = "&str")]
#[non_exhaustive]
pub enum Mapping {
    /// Four lanes; the fourth carries the two highest bits of each colour.
    #[strum(to_string = "vesa-24")]
    Vesa24,
    /// Four lanes; the fourth carries the two lowest bits of each colour.
    #[strum(to_string = "jeida-24")]
    Jeida24,
    /// Three lanes, with the top six bits of each colour.
    #[strum(to_string = "jeida-18")]
    Jeida18,
    /// Five lanes, for ten bits a colour; the fifth carries the two highest.
    #[strum(to_string = "vesa-30")]
    Vesa30,
    /// Five lanes, for ten bits a colour; the fifth carries the two lowest.
    #[strum(to_string = "jeida-30")]
    Jeida30,
}

impl Mapping {
    pub(crate) const ALL: &[Self] = <Self as VariantArray>::VARIANTS;

    pub(crate) fn name(self) -> &'static str {
        self.into()
    }

    pub(crate) fn data_lanes(self) -> usize {
        match self {
            Self::Jeida18 => 3,
            Self::Vesa24 | Self::Jeida24 => 4,
            Self::Vesa30 | Self::Jeida30 => 5,
        }
    }

    pub(crate) fn has_ten_bits(self) -> bool {
        self.data_lanes() == 5
    }

    pub(crate) fn is_vesa(self) -> bool {
        matches!(self, Self::Vesa24 | Self::Vesa30)
    }
}

impl FromStr for Mapping {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let mut all = Self::ALL.iter().copied();
        let remedy = || suggest::remedy(name, <Self as VariantNames>::VARIANTS);
        all.find(|mapping| mapping.name().eq_ignore_ascii_case(name.trim()))
            .ok_or_else(|| anyhow!("unknown mapping; {}", remedy()))
    }
}

impl<'de> Deserialize<'de> for Mapping {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        text::parsed(from)
    }
}
