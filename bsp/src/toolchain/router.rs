//! Routed designs: from the cache where it has them, and otherwise from the tools.

use super::Toolchain;
use super::flow::{BITSTREAM, CLOCK_NETS, DELAYS, Flow, LOGS, Sources, TIMING_REPORT};
use crate::Failure::Failed;
use crate::cache::{Cache, Files, Key, Origin};
use crate::image::Image;
use crate::timing::{Analysis, Clocks};
use anyhow::Result;
use std::path::Path;

/// Routes one design with any seed. It synthesizes only when a seed is not in the cache, and once.
pub struct Router<'a> {
    tools: &'a Toolchain,
    sources: Sources<'a>,
    cache: &'a Cache,
    logs: &'a Path,
    flow: Option<Flow<'a>>,
}

/// A placement, whether or not it meets timing.
pub struct Routed {
    pub seed: u32,
    pub origin: Origin,
    files: Files,
}

impl<'a> Router<'a> {
    /// A tool that runs leaves its log in `logs`.
    pub fn new(
        tools: &'a Toolchain,
        sources: Sources<'a>,
        cache: &'a Cache,
        logs: &'a Path,
    ) -> Self {
        Self {
            tools,
            sources,
            cache,
            logs,
            flow: None,
        }
    }

    /// `None` if this seed's placement cannot be routed, which the cache remembers too.
    pub fn route(&mut self, seed: u32, progress: &dyn Fn(&str)) -> Result<Option<Routed>> {
        // The debug form has every field, so that a new one cannot be left out.
        let key = Key::new("routed").with(format!("{seed} {:?}", self.sources));
        let key = self.tools.add_to(key);
        let (files, origin) = self.cache.get_or_make(&key, progress, || {
            let flow = match self.flow.take() {
                Some(flow) => flow,
                None => {
                    progress("Synthesizing");
                    self.tools.synthesize(&self.sources, self.logs)?
                }
            };
            progress(&format!("Placing and routing with seed {seed}"));
            let files = self.flow.insert(flow).place_and_route(seed)?;
            // So that what a failing tool left behind is never kept.
            if files != Files::default() {
                analyse(&files, &self.sources.clocks)?;
                image(&files)?;
            }
            Ok(files)
        })?;
        if files == Files::default() {
            progress(&format!(
                "Seed {seed} gives a placement that nextpnr cannot route"
            ));
            return Ok(None);
        }
        Ok(Some(Routed {
            seed,
            origin,
            files,
        }))
    }
}

impl Routed {
    /// Its timing at these clocks, which may be slower than those that it was routed for.
    pub fn analyse(&self, clocks: &Clocks) -> Result<Analysis> {
        analyse(&self.files, clocks)
    }

    pub fn image(&self) -> Result<Image> {
        image(&self.files)
    }

    /// Each tool's log, by its file's name.
    pub fn logs(&self) -> Result<Vec<(&'static str, &[u8])>> {
        let named = |name| Ok((name, self.files.get(name)?));
        LOGS.into_iter().map(named).collect()
    }
}

fn analyse(files: &Files, clocks: &Clocks) -> Result<Analysis> {
    let nets = serde_json::from_slice(files.get(CLOCK_NETS)?)?;
    let analysis = clocks.analyse(&nets, files.text(TIMING_REPORT)?, files.text(DELAYS)?);
    analysis.map_err(|error| {
        let why = format!("nextpnr's report does not show that timing is met: {error:#}");
        Failed(why).into()
    })
}

fn image(files: &Files) -> Result<Image> {
    Image::parse(files.get(BITSTREAM)?).map_err(|error| {
        let why = format!("icepack's bitstream will not do: {error}; reinstall IceStorm");
        Failed(why).into()
    })
}
