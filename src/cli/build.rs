use super::console::Bar;
use super::options::DesignOptions;
use crate::build::Builder;
use anyhow::Result;
use lvds_jig_bsp::cache::Cache;
use std::path::PathBuf;

/// Make a bitstream that meets timing: routed once by yosys and nextpnr, then from the cache
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lvds-jig build --panel V260B1-L07 --board cu-v2")]
pub struct Args {
    #[command(flatten)]
    build: BuildOptions,
    /// Build these Verilog files in place of the jig: your own design around `lvds-jig core`
    #[arg(long, value_name = "FILE", num_args = 1..)]
    design: Vec<PathBuf>,
    #[command(flatten)]
    jig: DesignOptions,
}

#[derive(clap::Args)]
pub struct BuildOptions {
    /// Place with this seed alone [default: 1 to 10, until one meets timing]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=i64::from(i32::MAX)))]
    seed: Option<u32>,
    /// Never install YoWASP's builds of missing tools
    #[arg(long)]
    no_install: bool,
    /// Route anew, and neither read nor write the cache of routed designs
    #[arg(long)]
    no_cache: bool,
}

impl BuildOptions {
    pub fn builder<'a>(&self, user: &'a Bar) -> Builder<'a> {
        Builder {
            seed: self.seed,
            may_install: !self.no_install,
            cache: if self.no_cache {
                Cache::none()
            } else {
                Cache::of_user()
            },
            user,
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    let design = match args.design.is_empty() {
        true => args.jig.design()?,
        false => args.jig.own_design()?,
    };
    let bar = Bar::start();
    let (builder, folder) = (args.build.builder(&bar), args.jig.out.path(&design.mode));
    match &args.design[..] {
        [] => builder.build_jig(&design, &folder),
        sources => builder.build_own(sources, &design, &folder),
    }
}
