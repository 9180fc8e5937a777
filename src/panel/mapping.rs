use crate::suggest;
use anyhow::{Error, Result, anyhow};
use std::{fmt, str::FromStr};

/// Which colour bit travels in which slot of which lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mapping {
    /// Four lanes; the fourth carries the two highest bits of each colour.
    Vesa24,
    /// Four lanes; the fourth carries the two lowest bits of each colour.
    Jeida24,
    /// Three lanes, with the top six bits of each colour.
    Jeida18,
    /// Five lanes, for ten bits a colour; the fifth carries the two highest.
    Vesa30,
    /// Five lanes, for ten bits a colour; the fifth carries the two lowest.
    Jeida30,
}

impl Mapping {
    pub(crate) const ALL: [Self; 5] = [
        Self::Vesa24,
        Self::Jeida24,
        Self::Jeida18,
        Self::Vesa30,
        Self::Jeida30,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Vesa24 => "vesa-24",
            Self::Jeida24 => "jeida-24",
            Self::Jeida18 => "jeida-18",
            Self::Vesa30 => "vesa-30",
            Self::Jeida30 => "jeida-30",
        }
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

impl fmt::Display for Mapping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Mapping {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL
            .into_iter()
            .find(|m| m.name().eq_ignore_ascii_case(name.trim()));
        found.ok_or_else(|| {
            anyhow!(
                "unknown mapping; {}",
                suggest::remedy(name, &Self::ALL.map(Self::name))
            )
        })
    }
}
