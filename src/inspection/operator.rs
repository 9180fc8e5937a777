//! The person at the bench, or the pipe that stands in for them.

use crate::text;
use anyhow::{Result, ensure};
use signal_hook::consts::TERM_SIGNALS;
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

/// How often the jig is looked at while the operator thinks.
const WATCH_PERIOD: Duration = Duration::from_millis(200);
const MOST_LINE_BYTES: u64 = 1 << 20;

/// An early end that is the operator's side's doing.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Stop {
    #[error("it was interrupted")]
    Interrupted,
    #[error("the operator quit")]
    Quit,
    #[error("the answers ran out; give the serial number, then a line for each question")]
    EndOfInput,
    #[error("standard output was closed, so nobody could see the questions")]
    OutputClosed,
}

/// From here on, Ctrl-C, a `kill` or a closed terminal only sets this flag, so that there is time to
/// power down.
pub fn catch_signals() -> Result<Arc<AtomicBool>> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in TERM_SIGNALS {
        signal_hook::flag::register(*signal, interrupted.clone())?;
    }
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGHUP, interrupted.clone())?;
    Ok(interrupted)
}

pub struct Operator {
    lines: Receiver<Vec<u8>>,
    screen: Box<dyn Write>,
    interrupted: Arc<AtomicBool>,
    /// A person can be asked again. In a pipe, that would move every answer to another pattern.
    pub is_person: bool,
}

impl Operator {
    pub fn at_console() -> Result<Self> {
        let mut operator = Self::new(io::stdin(), io::stdout());
        operator.is_person = io::stdin().is_terminal();
        operator.interrupted = catch_signals()?;
        Ok(operator)
    }

    pub fn new(answers: impl Read + Send + 'static, screen: impl Write + 'static) -> Self {
        let (sender, lines) = mpsc::sync_channel(0);
        // A read cannot be given up, so it gets a thread that ends with the program.
        thread::spawn(move || {
            let mut answers = BufReader::new(answers);
            loop {
                let mut line = Vec::new();
                let read = answers
                    .by_ref()
                    .take(MOST_LINE_BYTES)
                    .read_until(b'\n', &mut line);
                if read.unwrap_or(0) == 0 || sender.send(line).is_err() {
                    break;
                }
            }
        });
        Self {
            lines,
            screen: Box::new(screen),
            interrupted: Arc::default(),
            is_person: false,
        }
    }

    pub fn go_on(&self) -> Result<()> {
        ensure!(!self.interrupted.load(Ordering::Relaxed), Stop::Interrupted);
        Ok(())
    }

    pub fn tell(&mut self, text: &str) -> Result<()> {
        self.write(&format!("{text}\n"))
    }

    fn write(&mut self, text: &str) -> Result<()> {
        let written = self
            .screen
            .write_all(text::printable_lines(text).as_bytes())
            .and_then(|()| self.screen.flush());
        Ok(written.map_err(|_| Stop::OutputClosed)?)
    }

    /// Lets time pass, and calls `watch` meanwhile.
    pub fn wait(&self, time: Duration, mut watch: impl FnMut() -> Result<()>) -> Result<()> {
        let end = Instant::now() + time;
        while let Some(left) = end.checked_duration_since(Instant::now()) {
            thread::sleep(left.min(WATCH_PERIOD));
            self.go_on()?;
            watch()?;
        }
        Ok(())
    }

    /// Waits for a line, and calls `watch` meanwhile.
    pub fn ask(&mut self, question: &str, mut watch: impl FnMut() -> Result<()>) -> Result<String> {
        self.write(&format!(
            "{question}{}",
            if self.is_person { " " } else { "\n" }
        ))?;
        loop {
            self.go_on()?;
            match self.lines.recv_timeout(WATCH_PERIOD) {
                Ok(line) => {
                    ensure!(
                        (line.len() as u64) < MOST_LINE_BYTES,
                        "an answer is over 1 MB; give one short line for each question"
                    );
                    let line = String::from_utf8(line)
                        .unwrap_or_else(|error| text::decode(error.as_bytes()));
                    return Ok(line.trim_start_matches('\u{feff}').trim().to_owned());
                }
                Err(RecvTimeoutError::Timeout) => watch()?,
                Err(RecvTimeoutError::Disconnected) => {
                    // Ctrl-C also ends the program that feeds a pipe.
                    self.go_on()?;
                    return Err(Stop::EndOfInput.into());
                }
            }
        }
    }
}
