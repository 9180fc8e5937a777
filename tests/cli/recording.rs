//! One real run of the tools on the default jig, with every file that passed between them.

use crate::support::{Folder, succeed};
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub struct Recording {
    /// Its `out` is what `build --no-cache` left.
    pub folder: Folder,
    /// `jig.json`, `jig.asc`, `jig.sdf`, nextpnr's `report.json`, and `jig.bin` before patching.
    pub kept: PathBuf,
}

impl Recording {
    pub fn get() -> &'static Self {
        static RECORDING: OnceLock<Recording> = OnceLock::new();
        RECORDING.get_or_init(|| {
            // A static is never dropped, so each run takes the place of the last one's.
            let place = Path::new(env!("CARGO_TARGET_TMPDIR")).join("recording");
            let _ = fs::remove_dir_all(&place);
            fs::create_dir_all(&place).unwrap();
            let folder = Folder::inside(&place);
            folder.write("bin/.keep", "");
            let script = "icepack \"$@\" && cp -r . ../../kept";
            folder.write_script("bin/icepack", script);
            let mut command = folder.command("build --no-cache --out out");
            succeed(command.env("ICEPACK", folder.path().join("bin/icepack")));
            let kept = folder.path().join("kept");
            Self { folder, kept }
        })
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&fs::read(self.kept.join(name)).unwrap()).unwrap()
    }

    /// nextpnr's report with `LIMIT` in place of the serial clock's limit, and that limit.
    pub fn report_template(&self) -> (String, String) {
        let mut report = self.json("report.json");
        let mut clocks = report["fmax"].as_object_mut().unwrap().values_mut();
        let serial = clocks.find(|clock| clock["constraint"].as_f64() > Some(270.0));
        let limit = std::mem::replace(&mut serial.unwrap()["achieved"], "LIMIT".into());
        let template = report.to_string().replace("\"LIMIT\"", "LIMIT");
        (template, limit.to_string())
    }

    /// The netlist with another DIVR, DIVF, DIVQ and FILTER_RANGE.
    pub fn netlist_with_pll(&self, values: [u8; 4]) -> String {
        let mut netlist = self.json("jig.json");
        let cells = netlist["modules"]["jig"]["cells"].as_object_mut().unwrap();
        let pll = cells
            .values_mut()
            .find(|cell| cell["type"] == "SB_PLL40_CORE");
        let parameters = &mut pll.unwrap()["parameters"];
        for (name, value) in ["DIVR", "DIVF", "DIVQ", "FILTER_RANGE"].iter().zip(values) {
            parameters[name] = format!("{value:b}").into();
        }
        netlist.to_string()
    }
}
