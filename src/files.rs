//! The files that commands leave in their output folder.

use anyhow::{Context, Result};
use lvds_jig_bsp::tool::create_anew;
use std::fs;
use std::io::Write;
use std::path::Path;

pub fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot create {}; choose another --out", folder.display()))
}

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    create_anew(path)?
        .write_all(contents.as_ref())
        .with_context(|| format!("cannot write {}", path.display()))
}

/// So that a reader never sees half a file.
pub fn replace_whole(path: &Path, contents: &[u8]) -> Result<()> {
    let partial = path.with_extension(format!("{}.partial", std::process::id()));
    write(&partial, contents)?;
    fs::rename(&partial, path).with_context(|| format!("cannot replace {}", path.display()))
}
