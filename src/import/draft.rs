//! From a description to a panel file's figures: per link, with each gap filled by a recorded guess.

use super::description::{Axis, Colour, Description, Video, Waits};
use super::{Choices, one_line};
use crate::panel::{
    Figure, HSYNC_KEYS, MOST_PIXELS, MOST_TOTAL, Mapping, SyncPulse, Syncs, VSYNC_KEYS,
};
use anyhow::{Result, bail, ensure};

const TWO_LINKS_FROM_WIDTH: u32 = 1400;
/// The one narrower size whose panels have two links.
const SXGA: (u32, u32) = (1280, 1024);
/// A clock that makes a frame rate outside these is probably in the wrong unit.
const USUAL_REFRESH_HZ: std::ops::RangeInclusive<f64> = 20.0..=250.0;
/// Most single-link receivers stop here.
const USUAL_MOST_LINK_CLOCK_HZ: f64 = 85e6;
/// Half of one of these widths, at its height, is no size that panels are made in.
const DUAL_LINK_SIZES: [(u32, u32); 8] = [
    (1280, 1024),
    (1400, 1050),
    (1440, 900),
    (1600, 900),
    (1600, 1200),
    (1680, 1050),
    (1920, 1080),
    (1920, 1200),
];

pub struct Draft {
    pub name: String,
    pub origin: String,
    pub video: Video,
    pub links: u32,
    pub mapping: Mapping,
    pub link_clock_mhz: Figure,
    pub line_total_clocks: Figure,
    pub frame_total_lines: Figure,
    pub syncs: Option<Syncs>,
    pub waits: Option<Waits>,
    pub guesses: Guesses,
}

#[derive(Default)]
pub struct Guesses(pub Vec<Guess>);

pub struct Guess {
    /// The panel file's key that it concerns.
    pub key: &'static str,
    /// What is assumed, why, and how to check it.
    pub text: String,
}

/// The names that differ between the two directions.
struct Direction {
    sync_name: &'static str,
    period: &'static str,
    unit: &'static str,
    total_key: &'static str,
    sync_keys: [&'static str; 3],
}

const HORIZONTAL: Direction = Direction {
    sync_name: "HS",
    period: "line",
    unit: "pixels",
    total_key: "line_total_clocks",
    sync_keys: HSYNC_KEYS,
};

const VERTICAL: Direction = Direction {
    sync_name: "VS",
    period: "frame",
    unit: "lines",
    total_key: "frame_total_lines",
    sync_keys: VSYNC_KEYS,
};

impl Draft {
    pub fn new(description: Description, choices: &Choices) -> Result<Self> {
        let Description { video, .. } = description;
        let name = choices.name.as_deref().map_or(description.name, one_line);
        ensure!(!name.is_empty(), "--name is empty; give the panel's model");
        HORIZONTAL.check(&video.horizontal)?;
        VERTICAL.check(&video.vertical)?;

        let mut guesses = Guesses::default();
        for caution in description.cautions {
            guesses.add("name", caution);
        }
        for setting in &description.unread {
            guesses.add(
                "name",
                format!(
                    "{setting} changes nothing for this panel, although it seems to concern an \
                     LVDS link and was not taken in. Check what it does in its driver"
                ),
            );
        }
        let silence = if description.unread.is_empty() {
            "the input does not say"
        } else {
            "no setting that was understood gives it"
        };
        let links = links(
            choices.links.or(description.links),
            &video,
            silence,
            &mut guesses,
        )?;
        let mapping = mapping(choices.mapping, description.colour, silence, &mut guesses)?;
        check_for_figures_per_link(&video, links, &mut guesses);
        let line_total_clocks = HORIZONTAL.total(&video.horizontal, links, &mut guesses);
        let frame_total_lines = VERTICAL.total(&video.vertical, 1, &mut guesses);
        let syncs = syncs(&video, links, &mut guesses);
        let power = match description.waits {
            Some(_) => {
                "the power sequence: each wait is the longer of the driver's and the default"
            }
            None => "the default power sequence, because the input gives none",
        };
        let check = "Check the delays that `plan` prints against the data sheet";
        guesses.add("power", format!("{power}. {check}"));
        let per_link_mhz = |hz: f64| hz / (1e6 * f64::from(links));
        Ok(Self {
            name,
            origin: description.origin,
            video,
            links,
            mapping,
            link_clock_mhz: video.pixel_clock_hz.map(per_link_mhz),
            line_total_clocks,
            frame_total_lines,
            syncs,
            waits: description.waits,
            guesses,
        })
    }
}

impl Guesses {
    fn add(&mut self, key: &'static str, text: impl Into<String>) {
        let text = text.into();
        self.0.push(Guess { key, text });
    }
}

/// The clock is no guide: there are single-link panels at 100 MHz and dual-link ones at 88.
fn links(stated: Option<u32>, video: &Video, silence: &str, guesses: &mut Guesses) -> Result<u32> {
    let width = video.horizontal.active;
    let wide = width >= TWO_LINKS_FROM_WIDTH;
    let is_sxga = (width, video.vertical.active) == SXGA;
    let links = stated.unwrap_or(if wide || is_sxga { 2 } else { 1 });
    ensure!(
        width.is_multiple_of(links),
        "the width of {width} is odd, so two links cannot share it; check it, or give --links 1"
    );
    if stated.is_none() {
        let (rule, doubt) = if wide {
            ("from 1400 up mostly have two links", "")
        } else if is_sxga {
            ("of 1280 and 1024 lines mostly have two links", "")
        } else if video.pixel_clock_hz.typ > USUAL_MOST_LINK_CLOCK_HZ {
            (
                "under 1400 mostly have one link",
                ", though few at so fast a clock",
            )
        } else {
            ("under 1400 mostly have one link", "")
        };
        let other = 3 - links;
        guesses.add(
            "links",
            format!(
                "links = {links}, because {silence} and panels with a width \
                 {rule}{doubt}. Check the connector's pin-out, which has one clock pair a link; \
                 if it differs, import again with --links {other}"
            ),
        );
    }
    Ok(links)
}

fn mapping(
    chosen: Option<Mapping>,
    colour: Colour,
    silence: &str,
    guesses: &mut Guesses,
) -> Result<Mapping> {
    match (chosen, colour) {
        (Some(mapping), _) | (None, Colour::Stated(mapping)) => Ok(mapping),
        (None, Colour::Unstated) => {
            let reason = format!("{silence}, and this is the commonest");
            let colour = Colour::Guessed {
                mapping: Mapping::Vesa24,
                reason,
            };
            self::mapping(None, colour, silence, guesses)
        }
        (None, Colour::Guessed { mapping, reason }) => {
            guesses.add(
                "mapping",
                format!(
                    "mapping = {mapping}, because {reason}. Check the data sheet: three data \
                     pairs a link mean jeida-18, four mean vesa-24 or jeida-24, and five vesa-30 \
                     or jeida-30. A wrong one breaks a grey ramp into bands; --mapping tries another"
                ),
            );
            Ok(mapping)
        }
        (None, Colour::Unsupported(name)) => bail!(
            "the jig has no mapping for {name}; if the panel also takes one of {}, give that with \
             --mapping",
            <Mapping as strum::VariantNames>::VARIANTS.join(", ")
        ),
    }
}

/// These formats count the whole panel, but data sheets count one link, and people copy them.
fn check_for_figures_per_link(video: &Video, links: u32, guesses: &mut Guesses) {
    let (width, height) = (video.horizontal.active, video.vertical.active);
    let refresh_hz = video.refresh_hz();
    if DUAL_LINK_SIZES.contains(&(2 * width, height)) {
        guesses.add(
            "width",
            format!(
                "width = {width} is the whole panel's, although it looks like a width per link. \
                 Check whether the panel is {}x{height}; if so, double the input's clock and \
                 horizontal figures and import again",
                2 * width
            ),
        );
    } else if links == 2 && (23.0..33.0).contains(&refresh_hz) {
        guesses.add(
            "link_clock_mhz",
            format!(
                "the input's clock is the whole panel's, although it makes only \
                 {refresh_hz:.1} Hz and looks like a clock per link. Check the data sheet; if \
                 so, double link_clock_mhz"
            ),
        );
    } else if !USUAL_REFRESH_HZ.contains(&refresh_hz) {
        guesses.add(
            "link_clock_mhz",
            format!(
                "the input's clock is right, although it makes {refresh_hz:.1} frames a second. \
                 Check its unit, and the data sheet"
            ),
        );
    }
}

/// The system that the input came from sends both syncs, so the panel is known to bear them.
fn syncs(video: &Video, links: u32, guesses: &mut Guesses) -> Option<Syncs> {
    if video.horizontal.sync == 0 && video.vertical.sync == 0 {
        guesses.add(
            "sync",
            "sync = de-only, because both sync pulses have no length. Check that the data sheet \
             has a DE mode",
        );
        return None;
    }
    guesses.add(
        "sync",
        "sync = de-hs-vs, because the input has sync pulses and most panels use or ignore them. \
         Check the data sheet: if HS and VS must be held low, write de-only",
    );
    Some(Syncs {
        horizontal: HORIZONTAL.pulse(&video.horizontal, links, guesses),
        vertical: VERTICAL.pulse(&video.vertical, 1, guesses),
    })
}

impl Direction {
    fn check(&self, axis: &Axis) -> Result<()> {
        let Self { period, unit, .. } = self;
        let (active, total) = (axis.active, axis.total.typ);
        ensure!(
            (1..=MOST_PIXELS).contains(&active),
            "a {period} has {active} visible {unit}, and the jig drives 1 to {MOST_PIXELS}; \
             check the figure against the data sheet"
        );
        ensure!(
            total > f64::from(active),
            "a {period} has {active} visible {unit} in a total of {total}, which leaves no \
             blanking; check the porches against the data sheet"
        );
        ensure!(
            total <= f64::from(MOST_TOTAL),
            "a {period} has a total of {total} {unit}, and the jig counts to {MOST_TOTAL}; check \
             the porches against the data sheet"
        );
        Ok(())
    }

    /// A range is rounded inwards, and cut to what the jig can count.
    fn total(&self, axis: &Axis, links: u32, guesses: &mut Guesses) -> Figure {
        let share = |pixels: f64| pixels / f64::from(links);
        let least = share(axis.active.into()) + 1.0;
        let min = share(axis.total.min).ceil().max(least);
        let max = share(axis.total.max).floor().clamp(min, MOST_TOTAL.into());
        let typ = share(axis.total.typ).ceil().min(max);
        if typ != share(axis.total.typ) {
            guesses.add(
                self.total_key,
                format!(
                    "{} = {typ}, rounded, because two links cannot share the odd line total of \
                     {} pixels. Check that the data sheet's range includes it",
                    self.total_key, axis.total.typ
                ),
            );
        }
        Figure { min, typ, max }
    }

    /// The total is what the panel's timing controller counts, so the pulse gives way to it.
    fn pulse(&self, axis: &Axis, links: u32, guesses: &mut Guesses) -> SyncPulse {
        let (sync_name, period) = (self.sync_name, self.period);
        let [_, length_key, level_key] = self.sync_keys;
        let blank = axis.total.typ as u32 - axis.active;
        let blank_per_link = blank.div_ceil(links);
        let front_porch = (axis.front_porch / links).min(blank_per_link - 1);
        let length = (axis.sync.div_ceil(links)).clamp(1, blank_per_link - front_porch);
        let overrun = (axis.front_porch.saturating_add(axis.sync)).saturating_sub(blank);
        let reason = if overrun > 0 {
            Some(format!(
                "the input's back porch is negative (-{overrun}), so {sync_name} is shortened to \
                 end with the {period}"
            ))
        } else {
            (axis.sync == 0).then(|| format!("the input's {sync_name} pulse has no length"))
        };
        if let Some(reason) = reason {
            guesses.add(
                length_key,
                format!(
                    "{length_key} = {length}, because {reason}. Check the data sheet's least \
                     pulse width; a panel in DE mode has none"
                ),
            );
        }
        if axis.sync_active_high.is_none() {
            guesses.add(
                level_key,
                format!(
                    "{level_key} = low, because no polarity was read from the input. Check the data \
                     sheet's timing diagram; a panel in DE mode takes either"
                ),
            );
        }
        SyncPulse {
            front_porch,
            length,
            active_high: axis.sync_active_high.unwrap_or(false),
        }
    }
}
