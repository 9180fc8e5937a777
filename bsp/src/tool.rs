//! Finding and running outside programs.

use crate::Failure::{Failed, Missing};
use crate::System;
use anyhow::{Context, Result};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;
use std::{env, thread};

const WATCH_PAUSE: Duration = Duration::from_millis(100);

/// An outside program, and where a user gets it.
#[derive(Clone, Copy, Debug)]
pub struct Tool {
    pub name: &'static str,
    /// The environment variable that overrides its path.
    pub variable: &'static str,
    pub debian_package: &'static str,
}

impl Tool {
    pub const fn new(
        name: &'static str,
        variable: &'static str,
        debian_package: &'static str,
    ) -> Self {
        Self {
            name,
            variable,
            debian_package,
        }
    }

    /// Its absolute path. A variable that names no program is an error, never a fallback.
    pub fn find(self) -> Result<Option<PathBuf>> {
        let Some(named) = env::var_os(self.variable).filter(|value| !value.is_empty()) else {
            return Ok(locate(self.name.as_ref()));
        };
        let path = locate(&named).ok_or_else(|| {
            Missing(format!(
                "{0} is set to {named:?}, which is not a program; point it at {1}, or unset {0} \
                 and install {1} with {2}",
                self.variable,
                self.name,
                self.installer()
            ))
        })?;
        Ok(Some(path))
    }

    pub(crate) fn is_named_by_variable(self) -> bool {
        env::var_os(self.variable).is_some_and(|value| !value.is_empty())
    }

    pub fn require(self) -> Result<PathBuf> {
        Ok(self.find()?.ok_or_else(|| Missing(self.absence()))?)
    }

    pub fn absence(self) -> String {
        let (name, install) = (self.name, self.installer());
        format!("{name} is not on PATH; install it with {install}")
    }

    pub fn installer(self) -> String {
        System::THIS.installer(self.debian_package)
    }
}

fn locate(program: &OsStr) -> Option<PathBuf> {
    // Tools run inside the output folder, where a relative path would mean something else.
    std::path::absolute(which::which(program).ok()?).ok()
}

/// Runs a command with all its output in `log`. A failure quotes the lines that explain it.
pub fn run_logged(command: &mut Command, log: &Path) -> Result<()> {
    let status = start(command, log)?.wait()?;
    check(command, status, log)
}

/// As [`run_logged`], but stops a command whose log so far shows that it will never end. Says
/// whether it ended by itself.
pub fn run_watched(command: &mut Command, log: &Path, is_stuck: fn(&str) -> bool) -> Result<bool> {
    let mut child = start(command, log)?;
    loop {
        thread::sleep(WATCH_PAUSE);
        if let Some(status) = child.try_wait()? {
            return check(command, status, log).map(|()| true);
        }
        if fs::read(log).is_ok_and(|text| is_stuck(&String::from_utf8_lossy(&text))) {
            child.kill().and_then(|()| child.wait())?;
            return Ok(false);
        }
    }
}

fn start(command: &mut Command, log: &Path) -> Result<Child> {
    let file = create_anew(log)?;
    let started = command
        .stdin(Stdio::null())
        .stdout(file.try_clone()?)
        .stderr(file)
        .spawn();
    let program = Path::new(command.get_program()).display();
    started
        .map_err(|error| Missing(format!("cannot start {program}: {error}; reinstall it")).into())
}

fn check(command: &Command, status: ExitStatus, log: &Path) -> Result<()> {
    let program = Path::new(command.get_program()).display();
    if status.success() {
        return Ok(());
    }
    let text = String::from_utf8_lossy(&fs::read(log)?).into_owned();
    let lines: Vec<&str> = text
        .lines()
        .filter(|line| !line.trim().is_empty())
        .collect();
    let first_error = lines
        .iter()
        .position(|line| line.to_lowercase().contains("error"));
    let from = first_error.unwrap_or(lines.len().saturating_sub(4));
    let excerpt = lines[from..lines.len().min(from + 4)].join("\n  ");
    let log = log.display();
    Err(Failed(format!(
        "{program} failed ({status}):\n  {excerpt}\nThe whole log is {log}"
    ))
    .into())
}

/// Creates a file in place of whatever has its name, so that a link there is never written through.
pub fn create_anew(path: &Path) -> Result<File> {
    remove_if_present(path)?;
    File::create_new(path)
        .with_context(|| format!("cannot write {}; choose another --out", path.display()))
}

pub fn remove_if_present(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(error)
            .with_context(|| format!("cannot replace {}; choose another --out", path.display())),
        _ => Ok(()),
    }
}
