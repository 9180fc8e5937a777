//! Choosing a placement that meets timing, and making a panel's bitstream from it.

use super::design::Design;
use crate::failure::Failed;
use crate::gateware::table::TABLE_TILE;
use crate::signal::OPTIONAL_PAIRS;
use anyhow::Result;
use lvds_jig_bsp::cache::Cache;
use lvds_jig_bsp::timing::Clocks;
use lvds_jig_bsp::toolchain::{Routed, Router, Sources, Synthesis, Toolchain};
use std::ops::RangeInclusive;
use std::path::Path;

/// The seeds that a build tries, in turn.
pub const SEEDS: RangeInclusive<u32> = 1..=10;
/// After this many seeds have missed the top speed, one that is fast enough for the panel will do.
const TRIES_FOR_TOP_SPEED: usize = 3;

pub struct Search<'a> {
    pub design: &'a Design,
    pub tools: &'a Toolchain,
    pub cache: &'a Cache,
    pub seeds: RangeInclusive<u32>,
    /// The folder for the tools' logs.
    pub logs: &'a Path,
    pub progress: &'a dyn Fn(&str),
}

impl Search<'_> {
    /// Routes the jig that every panel shares, at the output's top speed. Only if no seed of that
    /// is fast enough for this panel does it route the panel's own Verilog, at its own speed.
    pub fn route_jig(&self, routable: &str) -> Result<Routed> {
        let (needed, top) = (self.design.clocks(), self.design.top_speed_clocks());
        if needed.serial == top.serial {
            return self.route(routable, Synthesis::Quick);
        }
        let pins = self.pins();
        let mut router = self.router(routable, Synthesis::Quick, &pins, top);
        let mut fast_enough = None;
        for (seed, tries) in self.seeds.clone().zip(1..) {
            let Some(routed) = router.route(seed, self.progress)? else {
                continue;
            };
            if self.closes(&routed, &top, "the top speed")? {
                return Ok(routed);
            }
            if fast_enough.is_none() && routed.analyse(&needed)?.misses().is_empty() {
                fast_enough = Some(routed);
            }
            if fast_enough.is_some() && tries >= TRIES_FOR_TOP_SPEED {
                break;
            }
        }
        (self.progress)("These pins do not close at the top speed, so this mode's will have to do");
        match fast_enough {
            Some(routed) => Ok(routed),
            None => self.route(&self.design.verilog_from(routable)?, Synthesis::Quick),
        }
    }

    /// The first seed that meets the design's own timing, or else the last one that routed.
    pub fn route(&self, verilog: &str, synthesis: Synthesis) -> Result<Routed> {
        let (pins, clocks) = (self.pins(), self.design.clocks());
        let mut router = self.router(verilog, synthesis, &pins, clocks);
        let mut last = None;
        for seed in self.seeds.clone() {
            match router.route(seed, self.progress)? {
                Some(routed) if self.closes(&routed, &clocks, "timing")? => return Ok(routed),
                routed => last = routed.or(last),
            }
        }
        last.ok_or_else(|| {
            Failed("nextpnr cannot route the design; try another --seed".into()).into()
        })
    }

    fn pins(&self) -> String {
        self.design.board.pcf(&self.design.pinout)
    }

    fn router<'a>(
        &'a self,
        verilog: &'a str,
        synthesis: Synthesis,
        pins: &'a str,
        clocks: Clocks,
    ) -> Router<'a> {
        let sources = Sources {
            verilog,
            synthesis,
            pins,
            optional: Vec::from_iter(OPTIONAL_PAIRS.iter().flatten().map(ToString::to_string)),
            clocks,
        };
        Router::new(self.tools, sources, self.cache, self.logs)
    }

    fn closes(&self, routed: &Routed, clocks: &Clocks, goal: &str) -> Result<bool> {
        let misses = routed.analyse(clocks)?.misses().join("; ");
        if !misses.is_empty() {
            (self.progress)(&format!("Seed {} misses {goal}: {misses}", routed.seed));
        }
        Ok(misses.is_empty())
    }
}

/// A routed jig, with this design's table and PLL written into it.
pub fn patched(routed: &Routed, design: &Design) -> Result<Vec<u8>> {
    let mut image = routed.image()?;
    image.set_ram(TABLE_TILE, design.table()?.words())?;
    image.set_pll(design.mode.pll)?;
    Ok(image.to_bytes())
}
