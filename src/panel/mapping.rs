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
}

impl Mapping {
    /// In the order of their numbers in the UART protocol.
    pub(crate) const ALL: [Self; 3] = [Self::Vesa24, Self::Jeida24, Self::Jeida18];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Vesa24 => "vesa-24",
            Self::Jeida24 => "jeida-24",
            Self::Jeida18 => "jeida-18",
        }
    }

    pub(crate) fn data_lanes(self) -> usize {
        if self == Self::Jeida18 { 3 } else { 4 }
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
