//! A light meter, as a command of the user's that prints one reading.

use super::reading::Unit;
use crate::failure::Missing;
use crate::text;
use anyhow::{Context, Error, Result, anyhow};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

const POLL_PAUSE: Duration = Duration::from_millis(20);
/// What `sh` and `cmd` exit with when there is no such command.
const NOT_FOUND: [i32; 2] = [127, 9009];

/// Marks an error as the meter's, and not the jig's.
#[derive(Debug, thiserror::Error)]
#[error("the --meter command gave no reading")]
pub struct MeterFailed;

pub struct Meter {
    pub command: String,
    pub patience: Duration,
}

/// Ends the command however the wait for it ends.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Meter {
    /// Runs the command in the shell, and calls `watch` until it ends. Its last line is the reading.
    pub fn read(
        &self,
        picture: &str,
        [x, y]: [u32; 2],
        mut watch: impl FnMut() -> Result<()>,
    ) -> Result<f64> {
        let failed = |error: Error| error.context(MeterFailed);
        let [shell, flag] = if cfg!(windows) {
            ["cmd", "/C"]
        } else {
            ["/bin/sh", "-c"]
        };
        let spawned = Command::new(shell)
            .args([flag, &self.command])
            .env("LVDS_JIG_PICTURE", picture)
            .env("LVDS_JIG_X", x.to_string())
            .env("LVDS_JIG_Y", y.to_string())
            // Our own input holds the operator's answers.
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .spawn();
        let mut running = Running(spawned.map_err(|error| failed(error.into()))?);
        let stdout = running.0.stdout.take().context("it has no output")?;
        let reader = thread::spawn(move || text::read_bytes(stdout));
        let started = Instant::now();
        let status = loop {
            // Before the look at the command, so that the panel is known to have been lit.
            watch()?;
            match running.0.try_wait()? {
                Some(status) if reader.is_finished() => break status,
                _ if started.elapsed() > self.patience => {
                    let seconds = self.patience.as_secs();
                    return Err(failed(anyhow!(
                        "it still runs after {seconds} s; make it print one reading and end, or \
                         raise --meter-timeout-s"
                    )));
                }
                _ => thread::sleep(POLL_PAUSE),
            }
        };
        watch()?;
        if status.code().is_some_and(|code| NOT_FOUND.contains(&code)) {
            let cause = "the shell cannot find it; give its full path";
            return Err(failed(Missing(cause.into()).into()));
        }
        let printed = reader.join().ok().and_then(Result::ok);
        let Some(printed) = printed.filter(|_| status.success()) else {
            return Err(failed(anyhow!("it ended with {status}; try it by itself")));
        };
        let printed = text::decode(&printed);
        let last_line = printed.trim_end().lines().last().unwrap_or_default();
        Unit::Nits.parse(last_line).map_err(failed)
    }
}
