//! Embeds every file in `panels/` and `constraints/`, so that a new panel or board is one new file.

use std::{env, fs, io, path::Path};

fn embed(folder: &str, extension: &str) -> io::Result<()> {
    println!("cargo::rerun-if-changed={folder}");
    let mut paths = fs::read_dir(folder)?
        .map(|entry| std::path::absolute(entry?.path()))
        .collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort_by_key(|path| path.with_extension(""));
    let rows: String = paths
        .iter()
        .map(|path| {
            let name = path.file_stem().unwrap_or_default();
            format!("({name:?}, include_str!({path:?})),")
        })
        .collect();
    let out_dir = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    let table = Path::new(&out_dir).join(format!("{}.rs", folder.replace('/', "_")));
    fs::write(table, format!("&[{rows}]"))
}

fn main() -> io::Result<()> {
    embed("panels", "toml")?;
    embed("panels/linux", "toml")?;
    embed("constraints", "pcf")?;
    embed("constraints/transmitter", "pcf")
}
