//! A light meter, as a command of the user's that prints one reading.

use super::reading::Unit;
use crate::failure::Missing;
use crate::text;
use anyhow::{Context, Error, Result, anyhow};
use std::io::{self, Read, Write};
use std::process::{Child, ChildStderr, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

const POLL_PAUSE: Duration = Duration::from_millis(20);
const LAST_WORDS_TIME: Duration = Duration::from_millis(200);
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

/// Ends the command, and all that it has started, if the wait for it ends early.
struct Running {
    shell: Child,
    has_ended: bool,
}

impl Drop for Running {
    fn drop(&mut self) {
        if !self.has_ended {
            end_with_children(&self.shell);
        }
        let _ = self.shell.kill();
        let _ = self.shell.wait();
    }
}

#[cfg(unix)]
fn shell(command: &str) -> Command {
    let mut shell = Command::new("/bin/sh");
    std::os::unix::process::CommandExt::process_group(shell.args(["-c", command]), 0);
    shell
}

#[cfg(unix)]
fn end_with_children(shell: &Child) {
    use rustix::process::{Pid, Signal, kill_process_group};
    let _ = kill_process_group(Pid::from_child(shell), Signal::KILL);
}

/// cmd does not undo the quoting that `arg` would add. With /S it drops just the outer quotes.
#[cfg(windows)]
fn shell(command: &str) -> Command {
    let mut shell = Command::new("cmd");
    std::os::windows::process::CommandExt::raw_arg(&mut shell, format!("/S /C \"{command}\""));
    shell
}

#[cfg(windows)]
fn end_with_children(shell: &Child) {
    let mut taskkill = Command::new("taskkill");
    let _ = taskkill
        .args(["/T", "/F", "/PID", &shell.id().to_string()])
        .output();
}

/// Passes on what the meter says to its user, with nothing in it that a terminal would obey.
fn relay(mut said: ChildStderr) {
    let mut piece = [0; 4096];
    // Not by lines, since a prompt has no line end.
    while let Ok(count @ 1..) = said.read(&mut piece) {
        let text = String::from_utf8_lossy(&piece[..count])
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let _ = write!(io::stderr(), "{}", text::printable_lines(&text));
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
        let spawned = shell(&self.command)
            .env("LVDS_JIG_PICTURE", picture)
            .env("LVDS_JIG_X", x.to_string())
            .env("LVDS_JIG_Y", y.to_string())
            // Our own input holds the operator's answers.
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn();
        let mut running = Running {
            shell: spawned.map_err(|error| failed(error.into()))?,
            has_ended: false,
        };
        let stdout = running.shell.stdout.take().context("it has no output")?;
        let reader = thread::spawn(move || text::read_bytes(stdout));
        let stderr = running.shell.stderr.take().context("it has no output")?;
        let relayer = thread::spawn(|| relay(stderr));
        let started = Instant::now();
        let status = loop {
            // Before the look at the command, so that the panel is known to have been lit.
            watch()?;
            match running.shell.try_wait()? {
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
        running.has_ended = true;
        // Its last words should come first, but a helper that it leaves running must hold nothing up.
        let ended = Instant::now();
        while !relayer.is_finished() && ended.elapsed() < LAST_WORDS_TIME {
            thread::yield_now();
        }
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
