use super::{PATTERNS, Pattern};
use crate::panel::Mapping;
use crate::{suggest, text};
use anyhow::{Error, Result, anyhow};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::{fmt, ops::Deref, str::FromStr};

/// A row of [`PATTERNS`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PatternId(u8);

impl PatternId {
    pub const BARS: Self = Self::called("bars");
    pub const SOLID: Self = Self::called("solid");
    pub const FLIP: Self = Self::called("flip");
    pub const COORDS: Self = Self::called("coords");
    pub const WINDOW: Self = Self::called("window");
    pub const TILE: Self = Self::called("tile");

    /// For constants, where a wrong name does not compile.
    pub const fn called(name: &str) -> Self {
        let mut row = 0;
        while !PATTERNS[row]
            .name
            .as_bytes()
            .eq_ignore_ascii_case(name.as_bytes())
        {
            row += 1;
        }
        Self(row as u8)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..PATTERNS.len() as u8).map(Self)
    }

    /// Those of a jig that was built today for this mapping.
    pub fn all_for(mapping: Mapping) -> impl Iterator<Item = Self> {
        Self::all().filter(move |pattern| pattern.is_on_jig(mapping.has_ten_bits()))
    }

    /// Those of release 0.1.0, which every jig has.
    pub fn standard() -> impl Iterator<Item = Self> {
        (0..=Self::COORDS.0).map(Self)
    }

    pub fn numbered(number: u8) -> Option<Self> {
        Self::all().nth(number.into())
    }

    /// In the UART protocol, and on the LEDs.
    pub fn number(self) -> u8 {
        self.0
    }
}

impl Deref for PatternId {
    type Target = Pattern;

    fn deref(&self) -> &Pattern {
        &PATTERNS[usize::from(self.0)]
    }
}

impl FromStr for PatternId {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let wanted = name.trim().to_lowercase().replace("gray", "grey");
        let names = Vec::from_iter(PATTERNS.iter().map(|pattern| pattern.name));
        let found = Self::all().find(|pattern| pattern.name == wanted);
        found.ok_or_else(|| anyhow!("unknown pattern; {}", suggest::remedy(name, &names)))
    }
}

impl fmt::Display for PatternId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl Serialize for PatternId {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(self.name)
    }
}

impl<'de> Deserialize<'de> for PatternId {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        text::parsed(from)
    }
}
