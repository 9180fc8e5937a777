//! What an input says about a panel, whatever its format. Figures count the whole panel's pixels.

use crate::panel::{Figure, Mapping, Panel, PowerDelays, SyncPulse, Wait};
use anyhow::Result;
use std::fmt;

/// Readers stop soon after this many, which bounds their work on any input.
pub const MOST_ENTRIES: usize = 500;

pub const INTERLACED: &str = "the timing is interlaced, and LVDS panels are progressive; it is \
    probably a TV's input, so take the timing from the data sheet of the panel inside";

/// One timing of one panel, or the reason why it cannot be used.
pub struct Entry {
    /// What `--pick` knows it by. The list shows the first.
    pub names: Vec<String>,
    pub rank: Rank,
    pub description: Result<Description>,
}

/// An entry that outranks all others is taken without asking.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    DisabledAlternative,
    Disabled,
    Alternative,
    NativeOnOtherBus,
    Native,
    NativeOnLvdsOutput,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    pub name: String,
    /// Completes "From ...".
    pub origin: String,
    pub video: Video,
    pub links: Option<u32>,
    pub colour: Colour,
    /// Doubts that belong to no key.
    pub cautions: Vec<String>,
    /// Settings that seem to concern the link, and were not understood.
    pub unread: Vec<String>,
    pub waits: Option<Waits>,
}

/// The panel file's key and its value in ms, for each wait that a driver can state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Waits(pub [(&'static str, f64); 4]);

#[derive(Clone, Debug, PartialEq)]
pub enum Colour {
    Unstated,
    Stated(Mapping),
    Guessed {
        mapping: Mapping,
        reason: String,
    },
    /// A mapping that the jig does not have.
    Unsupported(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Video {
    pub pixel_clock_hz: Figure,
    pub horizontal: Axis,
    pub vertical: Axis,
}

/// In pixels or in lines. The total stands in for the back porch, which can be negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub active: u32,
    pub front_porch: u32,
    pub sync: u32,
    pub total: Figure,
    pub sync_active_high: Option<bool>,
}

impl Rank {
    pub fn native_if(native: bool) -> Self {
        if native {
            Self::Native
        } else {
            Self::Alternative
        }
    }
}

impl Description {
    /// With nothing known but the figures. One without a name is called by its size.
    pub fn new(name: Option<String>, origin: String, video: Video) -> Self {
        let size = || format!("{}x{}", video.horizontal.active, video.vertical.active);
        Self {
            name: name.unwrap_or_else(size),
            origin,
            video,
            links: None,
            colour: Colour::Unstated,
            cautions: Vec::new(),
            unread: Vec::new(),
            waits: None,
        }
    }

    /// Whether the two would drive a panel alike.
    pub fn has_figures_of(&self, other: &Self) -> bool {
        let figures = |it: &Self| (it.video, it.links, it.colour.clone(), it.waits);
        figures(self) == figures(other)
    }
}

impl Waits {
    pub fn of(power: &PowerDelays) -> Self {
        use Wait::*;
        let stated = [SupplyToVideo, VideoToBacklight, BacklightToVideoOff, Off];
        Self(stated.map(|wait| (wait.key(), power[wait].typ)))
    }

    /// A driver's delays are least times, and often leave out what the board takes anyway. So they
    /// only ever lengthen the defaults.
    pub fn at_least(least_ms: [Option<u32>; 4]) -> Self {
        let mut waits = Self::of(&PowerDelays::default());
        for ((_, ms), least_ms) in waits.0.iter_mut().zip(least_ms) {
            *ms = ms.max(least_ms.unwrap_or(0).into());
        }
        waits
    }
}

impl Video {
    /// Without its polarities, which a panel file has whether or not they are known.
    pub fn of(panel: &Panel) -> Self {
        let axis = |active, total: Figure, pulse: Option<SyncPulse>, links: u32| Axis {
            active,
            front_porch: pulse.map_or(0, |pulse| pulse.front_porch * links),
            sync: pulse.map_or(0, |pulse| pulse.length * links),
            total: total.map(|clocks| clocks * f64::from(links)),
            sync_active_high: None,
        };
        let (timing, links, syncs) = (&panel.timing, panel.links, panel.syncs);
        Self {
            pixel_clock_hz: timing
                .link_clock_mhz
                .map(|mhz| (mhz * 1e6).round() * f64::from(links)),
            horizontal: axis(
                panel.width,
                timing.line_total_clocks,
                syncs.map(|s| s.horizontal),
                links,
            ),
            vertical: axis(
                panel.height,
                timing.frame_total_lines,
                syncs.map(|s| s.vertical),
                1,
            ),
        }
    }

    pub fn refresh_hz(&self) -> f64 {
        self.pixel_clock_hz.typ / (self.horizontal.total.typ * self.vertical.total.typ)
    }
}

impl fmt::Display for Video {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (width, height) = (self.horizontal.active, self.vertical.active);
        write!(f, "{width}x{height} at {:.2} Hz", self.refresh_hz())
    }
}

impl Axis {
    /// From positions as X11 counts them. None where they run backwards, but for a pulse that
    /// overruns the total, which real panels have.
    pub fn from_edges(
        [active, sync_start, sync_end, total]: [u32; 4],
        sync_active_high: Option<bool>,
    ) -> Option<Self> {
        Some(Self {
            active,
            front_porch: sync_start.checked_sub(active)?,
            sync: sync_end.checked_sub(sync_start)?,
            total: Figure::lone(total.into()),
            sync_active_high,
        })
    }
}
