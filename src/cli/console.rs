//! Everything that the program prints or writes. Results go to stdout, the rest to stderr.

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use lvds_jig_bsp::tool::create_anew;
use serde::Serialize;
use std::cell::Cell;
use std::fmt::Display;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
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

    /// `done` goes from 0 to 1. It is cheap to call often.
    pub fn advance(&self, done: f64, doing: impl Display) {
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

    pub fn finish(&self) {
        shown_bar().take();
        self.bar.finish_and_clear();
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.finish();
    }
}

/// Prints a line of the result. A reader that has left is no error, and changes no exit code.
pub fn result(text: impl Display) -> Result<()> {
    match above_bar(|| writeln!(io::stdout(), "{text}")) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

pub fn json(value: &impl Serialize) -> Result<()> {
    result(serde_json::to_string_pretty(value)?)
}

pub fn progress(text: impl Display) {
    // With stderr closed there is nobody to tell.
    let _ = above_bar(|| writeln!(io::stderr(), "{text}"));
}

pub fn warning(text: impl Display) {
    progress(format_args!("warning: {text}"));
}

pub fn error(error: &anyhow::Error) {
    progress(format_args!("error: {error:#}"));
}

pub fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot create {}; choose another --out", folder.display()))
}

pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    create_anew(path)?
        .write_all(contents.as_ref())
        .with_context(|| format!("cannot write {}", path.display()))
}
