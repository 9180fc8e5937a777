//! Commands against the simulated gateware.

mod control;
mod identify;

use super::{Cli, Command};
use clap::Parser;

fn parse(words: &str) -> Command {
    let words = ["lvds-jig"].into_iter().chain(words.split_whitespace());
    Cli::try_parse_from(words).unwrap().command.unwrap()
}
