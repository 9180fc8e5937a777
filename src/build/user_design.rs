//! The user's own Verilog files, joined into one source for `build --design`.

use crate::build::design::{DO_NOT_EDIT, mode_comment};
use crate::{Mode, text};
use anyhow::{Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};

/// `destination` is where the result will be written.
pub fn join(files: &[PathBuf], mode: &Mode, destination: &Path) -> Result<String> {
    let destination = fs::canonicalize(destination).ok();
    let mut joined = String::new();
    for file in files {
        let (source, shown) = (text::read_file(file)?, file.display());
        ensure!(
            destination.is_none() || fs::canonicalize(file).ok() != destination,
            "the build would replace {shown}; rename that file, or choose another --out"
        );
        if let Some(made_for) = stated_mode(&source) {
            ensure!(
                made_for == mode_comment(mode),
                "{shown} was made for\n{made_for}\nand these options ask for\n{}\nGive `build` the \
                 --panel, --timing, --refresh and --mapping that `core` was given",
                mode_comment(mode)
            );
        }
        // So that yosys names the user's file and line in an error.
        let name = text::file_name(&file.file_name().unwrap_or_default().to_string_lossy());
        joined += &format!("`line 1 \"{name}\" 0\n{source}\n");
    }
    Ok(joined)
}

/// What the header of an emitted file says. Panels often share a clock, so the PLL cannot tell.
fn stated_mode(source: &str) -> Option<String> {
    let (_, rest) = source.split_once(&format!("{DO_NOT_EDIT}\n// Panel "))?;
    let lines: Vec<&str> = rest.lines().take(2).collect();
    Some(format!("// Panel {}", lines.join("\n")))
}
