//! The open iCE40 toolchain: from Verilog to a bitstream, and back.

mod decompile;
mod flow;
mod lut;
mod netlist;
mod router;
mod version;
mod yowasp;

pub use decompile::{Decompiled, Decompiler};
pub use flow::{Sources, Synthesis};
pub use router::{Routed, Router};
pub use version::release_of;

use crate::Failure::Missing;
use crate::System;
use crate::cache::{Cache, Key};
use crate::tool::Tool;
use anyhow::Result;
use std::collections::BTreeMap;
use std::path::PathBuf;

const YOSYS: Tool = Tool::new("yosys", "YOSYS", "yosys");
const NEXTPNR: Tool = Tool::new("nextpnr-ice40", "NEXTPNR_ICE40", "nextpnr-ice40");
const ICEPACK: Tool = Tool::new("icepack", "ICEPACK", "fpga-icestorm");

pub struct Toolchain {
    yosys: PathBuf,
    nextpnr: PathBuf,
    icepack: PathBuf,
    cache: Cache,
}

impl Toolchain {
    /// Takes each tool from its variable or PATH, and one that is missing or too old from YoWASP
    /// in the user's cache. `may_install` allows fetching that; one that is already there is
    /// always used. `cache` remembers the versions, so that a tool is asked only once.
    pub fn find(may_install: bool, cache: &Cache, progress: &dyn Fn(&str)) -> Result<Self> {
        let (mut absent, mut faults) = (Vec::new(), Vec::new());
        let mut choose = |tool: Tool| -> Result<Option<PathBuf>> {
            let Some(path) = tool.find()? else {
                absent.push(tool);
                return Ok(None);
            };
            let Some(why) = version::why_too_old(tool, &path, cache) else {
                return Ok(Some(path));
            };
            if tool.is_named_by_variable() {
                let variable = tool.variable;
                let remedy = format!("point {variable} at a newer one, or unset it");
                return Err(Missing(format!("{why}; {remedy}")).into());
            }
            faults.push(why);
            Ok(None)
        };
        let (yosys, nextpnr, icepack) = (choose(YOSYS)?, choose(NEXTPNR)?, choose(ICEPACK)?);
        if !absent.is_empty() || !faults.is_empty() {
            fall_back_on_yowasp(&absent, faults, may_install, progress)?;
        }
        let or_yowasp =
            |path: Option<PathBuf>, tool: Tool| path.map_or_else(|| yowasp::program(tool.name), Ok);
        Ok(Self {
            yosys: or_yowasp(yosys, YOSYS)?,
            nextpnr: or_yowasp(nextpnr, NEXTPNR)?,
            icepack: or_yowasp(icepack, ICEPACK)?,
            cache: cache.clone(),
        })
    }

    /// What each tool says of its version. icepack says nothing, so it gets its file's name.
    pub fn versions(&self) -> BTreeMap<&'static str, String> {
        let icepack = self.icepack.file_name().unwrap_or_default();
        [
            (YOSYS.name, version::line(&self.yosys, &self.cache)),
            (NEXTPNR.name, version::line(&self.nextpnr, &self.cache)),
            (ICEPACK.name, icepack.to_string_lossy().into_owned()),
        ]
        .into()
    }

    /// Adds these very tools, and the way that the flow runs them.
    fn add_to(&self, key: Key) -> Key {
        let programs = [&self.yosys, &self.nextpnr, &self.icepack].into_iter();
        programs.fold(key.with(flow::RECIPE), |key, path| key.with_program(path))
    }
}

fn fall_back_on_yowasp(
    absent: &[Tool],
    mut faults: Vec<String>,
    may_install: bool,
    progress: &dyn Fn(&str),
) -> Result<()> {
    let names: Vec<&str> = absent.iter().map(|tool| tool.name).collect();
    let packages: Vec<&str> = absent.iter().map(|tool| tool.debian_package).collect();
    let native = if faults.is_empty() {
        System::THIS.installer(&packages.join(" "))
    } else {
        "a newer release on PATH".to_owned()
    };
    if !absent.is_empty() {
        faults.push(format!("not on PATH: {}", names.join(", ")));
    }
    let faults = faults.join("; ");
    if !may_install && !yowasp::is_installed()? {
        let remedy = format!("{native} mends that, or drop --no-install to get YoWASP's");
        return Err(Missing(format!("{faults}; {remedy}")).into());
    }
    progress(&format!(
        "Using YoWASP's builds ({faults}); {native} gives faster ones"
    ));
    yowasp::install(progress)
}
