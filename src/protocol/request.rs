use super::{FIRST_TILE_PIXEL, NOWHERE, VERSION_QUESTION, frame};
use crate::panel::Mapping;
use crate::patterns::{Colour, PatternId, TILE_SIDE, Tile, Window};
use rust_hdl::prelude::*;
use strum::EnumIter;

/// The order gives the commands' numbers, for the host and the gateware alike.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, EnumIter)]
pub enum Command {
    Status,
    Power,
    Pattern,
    Colour,
    Brightness,
    Mapping,
    Swap,
    Flip,
    ClearFault,
    WindowLeft,
    WindowTop,
    WindowRight,
    WindowBottom,
    WindowInk,
    WindowPaper,
    CursorX,
    CursorY,
    TileSize,
    ReadEdid,
    EdidPart,
}

impl Command {
    pub const FIRST_OF_VERSION_2: Self = Self::WindowLeft;

    /// The bits of its first value that must be zero, or the jig calls that value bad.
    pub fn spare_bits(self) -> u8 {
        use Command::*;
        match self {
            Power | Swap => 0xfe,
            EdidPart => 0xfc,
            TileSize => 0xf8,
            // A coordinate has 13 bits, so its high byte has five.
            Pattern | WindowLeft | WindowTop | WindowRight | WindowBottom | CursorX | CursorY => {
                0xe0
            }
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    Status,
    Power(bool),
    Pattern(PatternId),
    Colour(Colour),
    BrightnessPercent(u8),
    Mapping(Mapping),
    Swap(bool),
    Flip([u8; 2]),
    ClearFault,
    /// One of 128 commands that never do anything. Its echo tells new replies from old ones, and
    /// says whether the jig speaks version 2.
    Marker(u8),
    /// A part of the window, the cursor or the tile: a command's number and its values.
    Drawing(u8, [u8; 3]),
    /// Starts to read 128 bytes of the panel's EDID memory into the jig.
    ReadEdid {
        offset: u8,
    },
    /// Fetches a quarter of those bytes, 0 to 3.
    EdidPart(u8),
}

impl Request {
    fn coordinate(command: Command, at: u16) -> Self {
        let [high, low] = at.to_be_bytes();
        Self::Drawing(command as u8, [high, low, 0])
    }

    /// These set the window. It shows with the `window` pattern.
    pub fn window(window: Window) -> [Self; 6] {
        [
            Self::coordinate(Command::WindowLeft, window.x),
            Self::coordinate(Command::WindowTop, window.y),
            Self::coordinate(Command::WindowRight, window.x.saturating_add(window.width)),
            Self::coordinate(
                Command::WindowBottom,
                window.y.saturating_add(window.height),
            ),
            Self::Drawing(Command::WindowInk as u8, window.ink),
            Self::Drawing(Command::WindowPaper as u8, window.paper),
        ]
    }

    pub fn cursor(at: Option<[u16; 2]>) -> [Self; 2] {
        let [x, y] = at.unwrap_or([NOWHERE; 2]);
        [
            Self::coordinate(Command::CursorX, x),
            Self::coordinate(Command::CursorY, y),
        ]
    }

    /// These set the tile. It shows with the `tile` pattern.
    pub fn tile(tile: &Tile) -> Vec<Self> {
        let places = (0..tile.height).flat_map(|y| (0..tile.width).map(move |x| (x, y)));
        let pixel = |(x, y): (usize, usize)| {
            Self::Drawing(
                FIRST_TILE_PIXEL + (TILE_SIDE * y + x) as u8,
                tile.pixels[y][x],
            )
        };
        let last = [tile.width as u8 - 1, tile.height as u8 - 1, 0];
        places
            .map(pixel)
            .chain([Self::Drawing(Command::TileSize as u8, last)])
            .collect()
    }

    /// The command's number and its three values.
    fn parts(self) -> (u8, [u8; 3]) {
        let one = |command: Command, value: u8| (command as u8, [value, 0, 0]);
        match self {
            Self::Status => one(Command::Status, 0),
            Self::Power(on) => one(Command::Power, on.into()),
            Self::Pattern(pattern) => one(Command::Pattern, pattern.number()),
            Self::Colour(colour) => (Command::Colour as u8, colour),
            Self::BrightnessPercent(percent) => one(Command::Brightness, percent),
            Self::Mapping(mapping) => {
                one(Command::Mapping, super::identity::mapping_number(mapping))
            }
            Self::Swap(on) => one(Command::Swap, on.into()),
            Self::Flip([from, to]) => (Command::Flip as u8, [from, to, 0]),
            Self::ClearFault => one(Command::ClearFault, 0),
            Self::Marker(number) => (0x80 | number, [VERSION_QUESTION, 0, 0]),
            Self::Drawing(command, values) => (command, values),
            Self::ReadEdid { offset } => one(Command::ReadEdid, offset),
            Self::EdidPart(part) => one(Command::EdidPart, part),
        }
    }

    pub fn command(self) -> u8 {
        self.parts().0
    }

    /// The first version of the protocol that has this request.
    pub fn version(self) -> u8 {
        1 + u8::from((Command::FIRST_OF_VERSION_2 as u8..0x80).contains(&self.command()))
    }

    pub fn encode(self) -> String {
        self.encode_in(self.version())
    }

    /// The reply comes in the same version.
    pub fn encode_in(self, version: u8) -> String {
        let (command, [a, b, c]) = self.parts();
        frame(':', &[version, command, a, b, c])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_keep_their_numbers() {
        assert_eq!(Command::EdidPart as u8, 0x13);
        assert_eq!(
            Request::Pattern(PatternId::called("checker")).encode(),
            ":01021000001556\n"
        );
        assert!(Request::ClearFault.encode().starts_with(":0108"));
        assert!(
            Request::cursor(Some([0x123, 7]))[0]
                .encode()
                .starts_with(":020F012300")
        );
    }
}
