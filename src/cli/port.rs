//! Options of the commands that talk to a running jig.

use crate::client::{Client, Patience, ports};
use anyhow::Result;
use clap::value_parser;
use std::time::Duration;

#[derive(clap::Args)]
#[command(next_help_heading = "Serial port")]
pub struct PortOptions {
    /// The jig's serial port [default: found by its USB id]
    #[arg(long, global = true, value_name = "PATH")]
    pub port: Option<String>,
    /// Send a request again after this much silence
    #[arg(long, global = true, value_name = "MS", default_value_t = 250, value_parser = value_parser!(u64).range(1..=600_000))]
    timeout_ms: u64,
    /// Give up when one step of the power sequence takes this long
    // The gateware's timer holds at most 16.8 s.
    #[arg(long, global = true, value_name = "S", default_value_t = 20, value_parser = value_parser!(u64).range(1..=86_400))]
    step_timeout_s: u64,
}

impl PortOptions {
    pub fn patience(&self) -> Patience {
        Patience {
            silence: Duration::from_millis(self.timeout_ms),
            power_step: Duration::from_secs(self.step_timeout_s),
        }
    }

    pub fn open(&self) -> Result<Client> {
        let path = self
            .port
            .clone()
            .map_or_else(|| ports::only(ports::list()), Ok)?;
        Client::open(&path, self.patience())
    }
}
