//! Rules that pick columns or rows.

use std::ops::Range;

/// One side of the panel: its width, or its height.
#[derive(Clone)]
pub struct Side {
    pub length: u32,
    pub links: u32,
    /// The user's window along this side.
    pub window: Range<u32>,
}

/// The gateware makes a rule from a short repeat, which it inverts at a few edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    All,
    Even,
    Squares,
    GridLines,
    MiddleHalf,
    MeterPoints,
    /// The columns that the odd link carries.
    OddLink,
    /// The top half on two links, and everything on one.
    TopShare,
    Window,
}

impl Rule {
    /// The rules whose edges depend on the panel, each with the most edges that it can have.
    pub const WITH_EDGES: [(Self, usize); 4] = [
        (Self::GridLines, 1),
        (Self::MiddleHalf, 2),
        (Self::MeterPoints, 6),
        (Self::TopShare, 1),
    ];

    pub fn holds(self, at: u32, side: &Side) -> bool {
        let length = side.length;
        match self {
            Self::All => true,
            Self::Even => at.is_multiple_of(2),
            Self::Squares => at % 32 < 16,
            Self::GridLines => at.is_multiple_of(32) || at + 1 == length,
            Self::MiddleHalf => middle_half(length).contains(&at),
            Self::MeterPoints => [1, 5, 9]
                .iter()
                .any(|tenths| at.abs_diff(length * tenths / 10) <= length / 32),
            Self::OddLink => at.is_multiple_of(side.links),
            Self::TopShare => at < length.div_ceil(side.links),
            Self::Window => side.window.contains(&at),
        }
    }

    /// The repeat holds where these bits of the position are all zero. With `None` it never does.
    pub fn repeat_mask(self) -> Option<u32> {
        match self {
            Self::All | Self::OddLink | Self::TopShare => Some(0),
            Self::Even => Some(1),
            Self::Squares => Some(16),
            Self::GridLines => Some(31),
            Self::MiddleHalf | Self::MeterPoints | Self::Window => None,
        }
    }

    /// The places where the rule departs from its repeat, or returns to it.
    pub fn edges(self, side: &Side) -> Vec<u32> {
        let repeats = |at: u32| self.repeat_mask().is_some_and(|mask| at & mask == 0);
        let mut departed = false;
        let is_edge = |at: &u32| {
            let now = self.holds(*at, side) != repeats(*at);
            std::mem::replace(&mut departed, now) != now
        };
        (0..side.length).filter(is_edge).collect()
    }
}

pub fn middle_half(length: u32) -> Range<u32> {
    length / 4..length - length / 4
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_size_needs_more_edges_than_the_gateware_has() {
        let plain = [Rule::All, Rule::Even, Rule::Squares].map(|rule| (rule, 0));
        for length in (1..300).chain((300..=4096).rev().step_by(37)) {
            for links in [1, 2] {
                let side = Side {
                    length,
                    links,
                    window: 0..0,
                };
                for (rule, most) in Rule::WITH_EDGES.into_iter().chain(plain) {
                    assert!(rule.edges(&side).len() <= most, "{rule:?} over {length}");
                }
            }
        }
    }
}
