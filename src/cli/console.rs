//! Everything that the program prints. Results go to stdout, the rest to stderr.

use crate::text::{printable_json, printable_lines};
use crate::user::User;
use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use std::cell::Cell;
use std::fmt::{Arguments, Display};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The bar that is on the terminal now, which every other line must keep clear of.
static SHOWN_BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn shown_bar() -> std::sync::MutexGuard<'static, Option<ProgressBar>> {
    SHOWN_BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

fn above_bar<T>(print: impl FnOnce() -> T) -> T {
    let bar = shown_bar().clone();
    match bar {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// The one progress bar of a long command, below its other lines. It shows only the time taken
/// until it is first advanced. Away from a terminal it is a line now and then.
pub struct Bar {
    bar: ProgressBar,
    last_update: Cell<Instant>,
}

impl Bar {
    const STEPS: u64 = 1000;

    pub fn start() -> Self {
        let bar = ProgressBar::no_length().with_style(Self::style("{spinner} {elapsed}"));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
            *shown_bar() = Some(bar.clone());
        }
        Self {
            bar,
            last_update: Cell::new(Instant::now()),
        }
    }

    fn style(template: &str) -> ProgressStyle {
        ProgressStyle::with_template(template).expect("the templates are fixed")
    }
}

impl User for Bar {
    fn result(&self, text: &str) -> Result<()> {
        result(text)
    }

    fn progress(&self, text: &str) {
        progress(text);
    }

    fn warning(&self, text: &str) {
        warning(text);
    }

    fn advance(&self, done: f64, doing: Arguments) {
        let pause_ms = if self.bar.is_hidden() { 10_000 } else { 100 };
        if self.last_update.get().elapsed() < Duration::from_millis(pause_ms) {
            return;
        }
        self.last_update.set(Instant::now());
        if self.bar.is_hidden() {
            return progress(format_args!("  {doing}"));
        }
        if self.bar.length().is_none() {
            self.bar.set_length(Self::STEPS);
            self.bar.set_style(Self::style(
                "{bar:24} {percent:>3} % {elapsed:>3} {wide_msg}",
            ));
        }
        self.bar
            .set_position((done.min(1.0) * Self::STEPS as f64) as u64);
        self.bar.set_message(doing.to_string());
    }

    fn agrees(&self, question: &str) -> Option<bool> {
        io::stdin().is_terminal().then(|| {
            progress(format_args!("{question} [y/N]"));
            let mut answer = String::new();
            // An answer that cannot be read is no yes.
            let _ = above_bar(|| io::stdin().read_line(&mut answer));
            matches!(answer.trim().to_lowercase().as_str(), "y" | "yes")
        })
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        shown_bar().take();
        self.bar.finish_and_clear();
    }
}

/// Prints a line of the result. A reader that has left is no error, and changes no exit code.
pub fn result(text: impl Display) -> Result<()> {
    let mut text = text.to_string();
    if io::stdout().is_terminal() {
        text = printable_lines(&text.replace("\r\n", "\n"));
    }
    match above_bar(|| writeln!(io::stdout(), "{text}")) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

pub fn json(value: &impl Serialize) -> Result<()> {
    result(printable_json(&serde_json::to_string_pretty(value)?))
}

pub fn progress(text: impl Display) {
    // With stderr closed there is nobody to tell.
    let text = printable_lines(&text.to_string());
    let _ = above_bar(|| writeln!(io::stderr(), "{text}"));
}

pub fn warning(text: impl Display) {
    progress(format_args!("warning: {text}"));
}

pub fn error(error: &anyhow::Error) {
    progress(format_args!("error: {error:#}"));
}
