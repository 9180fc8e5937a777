use super::console;
use super::options::DesignOptions;
use crate::files;
use anyhow::Result;

/// Emit the jig as Verilog, with its pin file; needs no outside tool
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lvds-jig verilog --panel V260B1-L07 --pattern grid")]
pub struct Args {
    #[command(flatten)]
    design: DesignOptions,
}

pub fn run(args: Args) -> Result<()> {
    let design = args.design.design()?;
    let files = [("jig.v", design.verilog()?), ("jig.pcf", design.pcf())];
    let folder = args.design.out.create(&design.mode)?;
    for (name, text) in files {
        let path = folder.join(name);
        files::write(&path, text)?;
        console::result(path.display())?;
    }
    Ok(())
}
