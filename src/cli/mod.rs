//! The command line: one file a command.

mod bench;
mod build;
mod console;
mod core;
mod ctl;
mod flash;
mod identify;
mod import;
mod inspect;
mod measure;
mod options;
mod panels;
mod patterns;
mod plan;
mod port;
mod sim;
mod sitting;
#[cfg(test)]
mod tests;
mod verify;
mod verilog;
#[cfg(unix)]
mod virtual_jig;
mod wiring;

use crate::failure::exit_code;
use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use std::io;
use std::process::ExitCode;

/// Test an LVDS LCD panel with an Alchitry Cu: from the panel's name to a checked bitstream.
#[derive(Parser)]
#[command(after_help = AFTER_HELP)]
#[command(name = "lvds-jig", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    verilog: verilog::Args,
}

const AFTER_HELP: &str = "\
Example:
  lvds-jig build --panel V260B1-L07

With no command, it runs `verilog`.
Exit codes: 0 done, 1 a check failed, 2 bad input, 3 a tool, the board or disk space is missing.";

#[derive(Subcommand)]
enum Command {
    Panels(panels::Args),
    Patterns(patterns::Args),
    Plan(plan::Args),
    Verilog(verilog::Args),
    Build(build::Args),
    Sim(sim::Args),
    Verify(verify::Args),
    #[cfg(unix)]
    Virtual(virtual_jig::Args),
    Wiring(wiring::Args),
    Flash(flash::Args),
    Ctl(ctl::Args),
    Inspect(inspect::Args),
    Measure(measure::Args),
    Bench(bench::Args),
    Import(import::Args),
    Identify(identify::Args),
    Core(core::Args),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  lvds-jig completions bash > ~/.local/share/bash-completion/completions/lvds-jig"
    )]
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

/// Runs the `lvds-jig` program. Not part of the library's API.
pub fn run() -> ExitCode {
    let cli = Cli::parse();
    match dispatch(cli.command.unwrap_or(Command::Verilog(cli.verilog))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::error(&error);
            ExitCode::from(exit_code(&error))
        }
    }
}

fn dispatch(command: Command) -> Result<()> {
    match command {
        Command::Panels(args) => panels::run(args),
        Command::Patterns(args) => patterns::run(args),
        Command::Plan(args) => plan::run(args),
        Command::Verilog(args) => verilog::run(args),
        Command::Build(args) => build::run(args),
        Command::Sim(args) => sim::run(args),
        Command::Verify(args) => verify::run(args),
        #[cfg(unix)]
        Command::Virtual(args) => virtual_jig::run(args),
        Command::Import(args) => import::run(args),
        Command::Identify(args) => identify::run(args),
        Command::Wiring(args) => wiring::run(args),
        Command::Flash(args) => flash::run(args),
        Command::Ctl(args) => ctl::run(args),
        Command::Inspect(args) => inspect::run(args),
        Command::Measure(args) => measure::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Core(args) => core::run(args),
        Command::Completions { shell } => {
            // Through a buffer, because the generator panics on a closed pipe.
            let mut script = io::Cursor::new(Vec::new());
            clap_complete::generate(shell, &mut Cli::command(), "lvds-jig", &mut script);
            console::result(String::from_utf8_lossy(script.get_ref()).trim_end())
        }
    }
}
