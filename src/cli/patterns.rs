use super::console;
use crate::patterns::PATTERNS;
use crate::text::table;
use anyhow::Result;

/// List the test patterns, with what each one reveals
#[derive(clap::Args)]
#[command(
    after_help = "The button steps through them in this order, and LEDs 3 to 7 show the number.\n\n\
    Example:\n  lvds-jig patterns"
)]
pub struct Args;

pub fn run(_: Args) -> Result<()> {
    let row = |(number, pattern): (usize, &crate::patterns::Pattern)| {
        [
            number.to_string(),
            pattern.name.to_owned(),
            pattern.reveals.to_owned(),
        ]
    };
    console::result(table(
        &PATTERNS.iter().enumerate().map(row).collect::<Vec<_>>(),
    ))
}
