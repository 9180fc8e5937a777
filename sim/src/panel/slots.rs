//! What each slot of each lane means to a receiver.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mapping {
    Vesa24,
    Jeida24,
    Jeida18,
    Vesa30,
    Jeida30,
}

/// A row for each lane, in the order of arrival.
const VESA: [&str; 5] = [
    "G0 R5 R4 R3 R2 R1 R0",
    "B1 B0 G5 G4 G3 G2 G1",
    "DE VS HS B5 B4 B3 B2",
    "-- B7 B6 G7 G6 R7 R6",
    "-- B9 B8 G9 G8 R9 R8",
];
const JEIDA_24: [&str; 4] = [
    "G2 R7 R6 R5 R4 R3 R2",
    "B3 B2 G7 G6 G5 G4 G3",
    "DE VS HS B7 B6 B5 B4",
    "-- B1 B0 G1 G0 R1 R0",
];
const JEIDA_30: [&str; 5] = [
    "G4 R9 R8 R7 R6 R5 R4",
    "B5 B4 G9 G8 G7 G6 G5",
    "DE VS HS B9 B8 B7 B6",
    "-- B3 B2 G3 G2 R3 R2",
    "-- B1 B0 G1 G0 R1 R0",
];

/// A decoded word has 16 bits each for red, green and blue, from the bottom, and these above them.
pub const HS: u64 = 1 << 48;
pub const VS: u64 = 1 << 49;
pub const DE: u64 = 1 << 50;

pub fn colour_of(word: u64) -> [u16; 3] {
    [0, 16, 32].map(|shift| (word >> shift) as u16)
}

fn mask_of(name: &str) -> u64 {
    match name.as_bytes() {
        b"HS" => HS,
        b"VS" => VS,
        b"DE" => DE,
        [b'R', bit] => 1 << (bit - b'0'),
        [b'G', bit] => 1 << (16 + bit - b'0'),
        [b'B', bit] => 1 << (32 + bit - b'0'),
        _ => 0,
    }
}

impl Mapping {
    fn rows(self) -> &'static [&'static str] {
        match self {
            Self::Vesa24 => &VESA[..4],
            Self::Jeida24 => &JEIDA_24,
            Self::Jeida18 => &JEIDA_24[..3],
            Self::Vesa30 => &VESA,
            Self::Jeida30 => &JEIDA_30,
        }
    }

    pub fn lanes(self) -> usize {
        self.rows().len()
    }

    /// The one that a panel takes with its SELLVDS pin at the other level.
    pub fn other(self) -> Self {
        match self {
            Self::Vesa24 => Self::Jeida24,
            Self::Jeida24 | Self::Jeida18 => Self::Vesa24,
            Self::Vesa30 => Self::Jeida30,
            Self::Jeida30 => Self::Vesa30,
        }
    }

    pub fn has_ten_bits(self) -> bool {
        self.lanes() == 5
    }

    /// For each lane in use, the bit of a decoded word that each slot carries.
    pub(super) fn slots(self) -> Vec<Vec<u64>> {
        let slots = |row: &&str| row.split(' ').map(mask_of).collect();
        self.rows().iter().map(slots).collect()
    }

    /// The first lane that carries any of these bits of red, green and blue.
    pub(super) fn lane_of(self, bits: [u16; 3]) -> Option<usize> {
        let carries = |slot: &u64| (0..3).any(|n| colour_of(*slot)[n] & bits[n] != 0);
        self.slots()
            .iter()
            .position(|lane| lane.iter().any(carries))
    }
}
