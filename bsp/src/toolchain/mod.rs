//! The open iCE40 toolchain: from Verilog to a bitstream, and back.

mod decompile;
mod flow;
mod netlist;
mod yowasp;

pub use decompile::{Decompiled, Decompiler};
pub use flow::{Flow, Routed, Synthesis};

use crate::tool::Tool;
use crate::tool::ToolError::Missing;
use anyhow::Result;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::{Command, Stdio};

const TOOLS: [Tool; 3] = [
    Tool::new("yosys", "YOSYS", "yosys"),
    Tool::new("nextpnr-ice40", "NEXTPNR_ICE40", "nextpnr-ice40"),
    Tool::new("icepack", "ICEPACK", "fpga-icestorm"),
];

pub struct Toolchain {
    yosys: PathBuf,
    nextpnr: PathBuf,
    icepack: PathBuf,
}

impl Toolchain {
    /// Takes each tool from its variable or PATH, and the missing ones from YoWASP in the user's
    /// cache. `may_install` allows fetching that; one that is already there is always used.
    pub fn find(may_install: bool, progress: &dyn Fn(&str)) -> Result<Self> {
        let mut paths = Vec::new();
        let mut missing = Vec::new();
        for tool in TOOLS {
            let found = tool.find()?;
            missing.extend(found.is_none().then_some(tool));
            paths.push(found);
        }
        if !missing.is_empty() {
            let names = missing
                .iter()
                .map(|tool| tool.name)
                .collect::<Vec<_>>()
                .join(", ");
            let packages = missing
                .iter()
                .map(|tool| tool.debian_package)
                .collect::<Vec<_>>();
            let install = format!("`sudo apt install {}`", packages.join(" "));
            if !may_install && !yowasp::is_installed()? {
                let remedy =
                    format!("install with {install}, or drop --no-install to get YoWASP's");
                return Err(Missing(format!("not on PATH: {names}; {remedy}")).into());
            }
            progress(&format!(
                "Not on PATH: {names}. Using YoWASP's builds; {install} gives faster ones."
            ));
            yowasp::install(progress)?;
        }
        let mut path = |index: usize| {
            paths[index]
                .take()
                .map_or_else(|| yowasp::program(TOOLS[index].name), Ok)
        };
        Ok(Self {
            yosys: path(0)?,
            nextpnr: path(1)?,
            icepack: path(2)?,
        })
    }

    /// What each tool says of its version. icepack says nothing, so it gets its file's name.
    pub fn versions(&self) -> BTreeMap<&'static str, String> {
        let ask = |program: &PathBuf| {
            let said = Command::new(program)
                .arg("-V")
                .stdin(Stdio::null())
                .output();
            let text = said
                .map(|said| [said.stdout, said.stderr].concat())
                .unwrap_or_default();
            String::from_utf8_lossy(&text)
                .lines()
                .next()
                .unwrap_or("unknown")
                .trim()
                .to_owned()
        };
        let icepack = self
            .icepack
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        [
            ("yosys", ask(&self.yosys)),
            ("nextpnr-ice40", ask(&self.nextpnr)),
            ("icepack", icepack),
        ]
        .into()
    }
}
