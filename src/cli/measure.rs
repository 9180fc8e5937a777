use super::sitting::{TestOptions, not_blank};
use crate::inspection::Operator;
use crate::inspection::measure::{self, Meter, Setup};
use crate::inspection::record::Measurement;
use crate::text::{counted, table};
use anyhow::{Context, Result};
use clap::value_parser;
use std::time::Duration;

/// Take a data sheet's optical measurements, and show each beside its limit
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lvds-jig measure --serial SN-0042 --warm-up 20 --currents")]
pub struct Args {
    /// A shell command that prints one luminance [default: ask for each reading]
    #[arg(long, value_name = "COMMAND", value_parser = not_blank)]
    meter: Option<String>,
    /// Give up on a --meter command that runs this long
    #[arg(long, value_name = "S", default_value_t = 60, value_parser = value_parser!(u64).range(1..=86_400))]
    meter_timeout_s: u64,
    /// Also ask for the supply current on white, black and stripes
    #[arg(long)]
    currents: bool,
    /// Show white for this long before the first reading
    #[arg(long, value_name = "MINUTES", default_value = "0", value_parser = minutes, allow_negative_numbers = true)]
    warm_up: Duration,
    /// An open cell, or a panel with no inverter, is lit as its data sheet says, so its limits apply
    #[arg(long)]
    makers_backlight: bool,
    #[command(flatten)]
    test: TestOptions,
}

fn minutes(typed: &str) -> Result<Duration> {
    let minutes = typed.trim().replace(',', ".").parse::<f64>().ok();
    let minutes = minutes.filter(|minutes| (0.0..=1440.0).contains(minutes));
    let minutes = minutes.context("give a number of minutes, from 0 to 1440")?;
    Ok(Duration::from_secs((minutes * 60.0).round() as u64))
}

pub fn run(args: Args) -> Result<()> {
    let operator = &mut Operator::at_console()?;
    let sitting = args.test.sitting()?;
    let mut ready = sitting.prepare(args.test.port.open()?, operator)?;
    let setup = Setup {
        panel: ready.panel,
        meter: args.meter.map(|command| Meter {
            command,
            patience: Duration::from_secs(args.meter_timeout_s),
        }),
        with_currents: args.currents,
        has_makers_backlight: args.makers_backlight,
        warm_up: args.warm_up,
    };
    let (client, jig) = (&mut ready.client, &ready.jig);
    let finished = measure::measure(client, operator, ready.record, &setup, jig);
    let measurement = finished.record.measurement.as_ref();
    if let Some(results) = measurement.and_then(results) {
        // A closed output must not cost the record.
        let _ = operator.tell(&results);
    }
    let taken = measurement.map_or(0, |measurement| measurement.readings.len());
    sitting.conclude(finished, &counted(taken, "reading"), operator)
}

fn results(measurement: &Measurement) -> Option<String> {
    let mut rows = vec![["Figure", "Measured", "Data sheet", "Verdict"].map(String::from)];
    rows.extend(measurement.figures.iter().map(|figure| figure.cells()));
    Some(format!("\n{}\n\n{}", table(&rows), measurement.warm_up()?))
}
