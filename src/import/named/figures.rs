//! The figures of one timing, in whichever dialect its node has them.

use super::Syntax;
use super::dialects::{ALLWINNER_WHOLE_LINES, ClockUnit, Counting, DIALECTS, Dialect};
use super::tree::{NodeId, Tree};
use super::value::Property;
use crate::import::description::{Axis, Video};
use crate::panel::Figure;
use anyhow::{Error, Result, anyhow, ensure};

/// With fewer of a dialect's names, a node is something else: many have an `x` and a `y`.
const LEAST_NAMES: usize = 3;

#[derive(Clone, Copy)]
pub struct Figures<'a> {
    tree: &'a Tree<'a>,
    node: NodeId,
    pub dialect: &'static Dialect,
}

impl<'a> Figures<'a> {
    /// None for a node that is no timing.
    pub fn of(tree: &'a Tree<'a>, node: NodeId) -> Option<Self> {
        let in_each = DIALECTS.iter().rev().map(|dialect| Self {
            tree,
            node,
            dialect,
        });
        let (names, figures) = in_each
            .map(|it| (it.names_present(), it))
            .max_by_key(|(n, _)| *n)?;
        let is_meant_as_timing = tree.source.syntax == Syntax::DeviceTree
            && (tree.any_of(node, "hactive vactive").is_some()
                || tree.nodes[node].is_named("panel-timing"));
        (names >= LEAST_NAMES || is_meant_as_timing).then_some(figures)
    }

    fn property(&self, names: &str) -> Option<&'a Property<'a>> {
        self.tree.any_of(self.node, names)
    }

    fn names_present(&self) -> usize {
        let names = self.dialect.names();
        names.filter(|names| self.property(names).is_some()).count()
    }

    /// Whether it is only part of a timing: the end of a diff's context, an override of a node in
    /// another file, or code that copies a mode.
    pub fn is_partial(&self) -> bool {
        let Some(width) = self.property(self.dialect.horizontal[0]) else {
            return true;
        };
        let is_code = self.tree.source.syntax == Syntax::C && width.value.contains(['.', '>']);
        let is_cut = !self.tree.nodes[self.node].is_whole;
        let Dialect {
            horizontal,
            vertical,
            counting,
            ..
        } = self.dialect;
        let required = if *counting == Counting::Allwinner {
            3
        } else {
            4
        };
        let mut names = horizontal[..required].iter().chain(&vertical[..required]);
        let lacks_figure =
            self.clock().is_none() || names.any(|name| self.property(name).is_none());
        is_code || (is_cut && lacks_figure)
    }

    pub fn video(&self) -> Result<Video> {
        let pixel_clock_hz = self.clock_hz()?;
        let horizontal = self.axis(self.dialect.horizontal)?;
        let vertical = self.axis(self.dialect.vertical)?;
        Ok(Video {
            pixel_clock_hz,
            horizontal,
            vertical,
        })
    }

    fn missing(&self, name: &str) -> Error {
        let remedy = if self.tree.source.is_diff {
            "a diff shows only the lines near a change, so import the patched file"
        } else {
            "copy the whole timing, or add it from the data sheet"
        };
        let present = self
            .dialect
            .names()
            .filter_map(|names| self.property(names));
        let node = &self.tree.nodes[self.node];
        let first_figure = present.map(|property| property.line).min();
        let line = first_figure
            .filter(|_| node.name.is_empty())
            .unwrap_or(node.line);
        anyhow!("line {line}: this timing has no `{name}`; {remedy}")
    }

    fn required(&self, name: &str) -> Result<&'a Property<'a>> {
        self.property(name).ok_or_else(|| self.missing(name))
    }

    fn clock(&self) -> Option<(&'a Property<'a>, ClockUnit)> {
        let mut clocks = self.dialect.clocks.iter();
        clocks.find_map(|(name, unit)| Some((self.property(name)?, *unit)))
    }

    fn clock_hz(&self) -> Result<Figure> {
        let missing = || self.missing(self.dialect.clocks[0].0);
        let (property, unit) = self.clock().ok_or_else(missing)?;
        // The macro rounds the period down, so its argument is the better figure.
        let (figure, unit) = match property.argument_of("KHZ2PICOS") {
            Some(khz) => (khz.figure()?, ClockUnit::Khz),
            None => (property.figure()?, unit),
        };
        ensure!(
            figure.max > 0.0,
            property.error(
                "is 0, so the driver keeps the clock to itself; import the panel's EDID, \
                or write the data sheet's figure"
            )
        );
        let (hz, unit_name) = match unit {
            ClockUnit::Hz => (figure, "Hz"),
            ClockUnit::Khz => (figure.map(|khz| khz * 1e3), "kHz"),
            ClockUnit::Mhz => (figure.map(|mhz| mhz * 1e6), "MHz"),
            ClockUnit::Picoseconds => (
                Figure::lone((1e9 / figure.typ).round() * 1e3),
                "picoseconds a pixel",
            ),
        };
        ensure!(
            hz.min >= 1e6 && hz.max <= 5e9,
            property.error(format!(
                "is {figure}, which is no panel's clock; write it in {unit_name}"
            ))
        );
        Ok(hz)
    }

    fn axis(&self, names: [&str; 4]) -> Result<Axis> {
        let figure = |index: usize| self.required(names[index])?.figure();
        let count = |index: usize| anyhow::Ok(figure(index)?.typ as u32);
        let active = count(0)?;
        let (front_porch, sync, total) = match self.dialect.counting {
            Counting::Porches => {
                let blanking = [figure(1)?, figure(2)?, figure(3)?];
                let sum = |part: fn(&Figure) -> f64| {
                    f64::from(active) + blanking.iter().map(part).sum::<f64>()
                };
                let total = Figure {
                    min: sum(|figure| figure.min),
                    typ: sum(|figure| figure.typ),
                    max: sum(|figure| figure.max),
                };
                (count(1)?, count(2)?, total)
            }
            Counting::Edges => {
                let complaint =
                    "is out of order; the figures must rise: visible, sync start, sync end";
                let start = self.required(names[1])?;
                return Axis::from_edges([active, count(1)?, count(2)?, count(3)?], None)
                    .ok_or_else(|| start.error(complaint));
            }
            Counting::Allwinner => {
                let mut total = count(1)?;
                let is_vertical = names == self.dialect.vertical;
                if is_vertical
                    && total / 2 > active
                    && self.property(ALLWINNER_WHOLE_LINES).is_none()
                {
                    total /= 2;
                }
                // The hardware sends one clock or line for a width of 0.
                let sync = self
                    .property(names[3])
                    .map_or(Ok(1), Property::number)?
                    .max(1);
                let front_porch = total.saturating_sub(active).saturating_sub(count(2)?);
                (front_porch, sync, Figure::lone(total.into()))
            }
        };
        Ok(Axis {
            active,
            front_porch,
            sync,
            total,
            sync_active_high: None,
        })
    }
}
