//! Choosing a placement that meets timing.

use super::design::Design;
use super::pin_file::OPTIONAL_PAIRS;
use anyhow::Result;
use lvds_jig_bsp::cache::Cache;
use lvds_jig_bsp::toolchain::{Routed, Router, Sources, Synthesis, Toolchain};
use std::ops::RangeInclusive;
use std::path::Path;

/// The seeds that a build tries, in turn.
pub const SEEDS: RangeInclusive<u32> = 1..=10;

pub struct Search<'a> {
    pub tools: &'a Toolchain,
    pub cache: &'a Cache,
    pub seeds: RangeInclusive<u32>,
    /// The folder for the tools' logs.
    pub logs: &'a Path,
    pub progress: &'a dyn Fn(&str),
}

impl Search<'_> {
    /// The first seed that meets the design's own timing, or else the last one tried.
    pub fn route(&self, design: &Design, verilog: &str, synthesis: Synthesis) -> Result<Routed> {
        let (pins, clocks) = (design.board.pcf(&design.pinout), design.clocks());
        let sources = Sources {
            verilog,
            synthesis,
            pins: &pins,
            optional: OPTIONAL_PAIRS.as_flattened(),
            clocks,
        };
        let mut router = Router::new(self.tools, sources, self.cache, self.logs);
        let (mut seed, last) = self.seeds.clone().into_inner();
        loop {
            let routed = router.route(seed, self.progress)?;
            let misses = routed.analyse(&clocks)?.misses();
            if misses.is_empty() || seed >= last {
                return Ok(routed);
            }
            (self.progress)(&format!("Seed {seed} misses timing: {}", misses.join("; ")));
            seed += 1;
        }
    }
}
