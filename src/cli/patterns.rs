use super::console;
use crate::patterns::PatternId;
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
    let row = |pattern: PatternId| {
        [
            pattern.number().to_string(),
            pattern.to_string(),
            pattern.reveals.into(),
        ]
    };
    console::result(table(&Vec::from_iter(PatternId::all().map(row))))
}
