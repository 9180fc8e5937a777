//! A guided panel test: power on, a verdict on each pattern, and power off whatever happens.

mod operator;
pub mod record;

pub use operator::{Operator, Stop};

use crate::failure::{Failed, Missing};
use crate::patterns::PATTERNS;
use crate::remote::protocol::{PowerState, Request, Status};
use crate::remote::{Remote, check_fault};
use anyhow::{Error, Result, bail, ensure};
use record::{Check, Record, Stopped, Verdict};
use std::time::SystemTime;

const TEXT_COLUMNS: usize = 78;
const ANSWERS: &str = "p (pass) or f (fail), either with a note after it, or q (quit)";

pub struct Plan {
    pub serial: String,
    pub operator: Option<String>,
    pub patterns: Vec<u8>,
}

/// There is always a record, whatever went wrong.
pub struct Finished {
    pub record: Record,
    pub stopped_by: Option<Error>,
    pub power_off_error: Option<Error>,
}

pub fn ask_serial(operator: &mut Operator) -> Result<String> {
    loop {
        let serial = operator.ask("Serial number:", || Ok(()))?;
        if !serial.is_empty() {
            return Ok(serial);
        }
        ensure!(
            operator.is_person,
            "the first line is empty; give the serial number there, or with --serial"
        );
    }
}

pub fn inspect(remote: &mut Remote, operator: &mut Operator, plan: Plan, jig: &Status) -> Finished {
    let now = || humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
    let started_utc = now();
    let mut checks = Vec::new();
    let stopped_by = walk(remote, operator, &plan.patterns, &mut checks).err();
    // The panel goes down whether or not anybody can read this.
    let _ = operator.tell("\nPowering down");
    let power_off_error = remote.power_off().err();
    let result = if stopped_by.is_some() {
        Verdict::Incomplete
    } else if checks.iter().all(|check| check.passed) {
        Verdict::Pass
    } else {
        Verdict::Fail
    };
    let name = |number: &u8| PATTERNS[usize::from(*number)].name.to_owned();
    let record = Record {
        format: record::FORMAT,
        serial: plan.serial,
        result,
        stopped: stopped_by.as_ref().map(|error| Stopped {
            cause: cause(error).into(),
            detail: format!("{error:#}"),
        }),
        operator: plan.operator,
        started_utc,
        ended_utc: now(),
        tool_version: env!("CARGO_PKG_VERSION").into(),
        jig: jig.into(),
        planned: plan.patterns.iter().map(name).collect(),
        checks,
        powered_off: power_off_error.is_none(),
    };
    Finished {
        record,
        stopped_by,
        power_off_error,
    }
}

/// These words are part of the record format.
fn cause(error: &Error) -> &'static str {
    match error.downcast_ref() {
        Some(Stop::Interrupted) => "interrupted",
        Some(Stop::Quit) => "quit",
        Some(Stop::EndOfInput) => "end-of-input",
        Some(Stop::OutputClosed) => "output-closed",
        None if error.is::<Missing>() => "link-lost",
        None if error.is::<Failed>() => "fault",
        None => "bad-input",
    }
}

fn walk(
    remote: &mut Remote,
    operator: &mut Operator,
    patterns: &[u8],
    checks: &mut Vec<Check>,
) -> Result<()> {
    operator.tell(&format!("Powering up. Answer {ANSWERS}."))?;
    operator.go_on()?;
    remote.power_on(|| operator.go_on())?;
    for (index, number) in patterns.iter().enumerate() {
        let pattern = &PATTERNS[usize::from(*number)];
        // Also asked while waiting, which undoes a press of the button and notices a fault.
        let mut show = || check_lit(&remote.ask(Request::Pattern(*number))?);
        show()?;
        let advice = textwrap::indent(&textwrap::fill(pattern.reveals, TEXT_COLUMNS), "  ");
        operator.tell(&format!(
            "\n[{}/{}] {}\n{advice}",
            index + 1,
            patterns.len(),
            pattern.name
        ))?;
        let (passed, note) = ask_verdict(operator, &mut show)?;
        checks.push(Check {
            pattern: pattern.name.into(),
            passed,
            note,
        });
    }
    // A panel that went dark under the last question has not passed.
    check_lit(&remote.ask(Request::Status)?)
}

fn check_lit(status: &Status) -> Result<()> {
    check_fault(status)?;
    if status.power != PowerState::On {
        bail!(Failed(
            "the panel went off, by the button or a reset of the board; inspect it again".into()
        ));
    }
    Ok(())
}

fn ask_verdict(
    operator: &mut Operator,
    mut watch: impl FnMut() -> Result<()>,
) -> Result<(bool, String)> {
    loop {
        let line = operator.ask("Pass or fail?", &mut watch)?;
        let ends_word = |c: char| c.is_whitespace() || ":,".contains(c);
        let (word, note) = line.split_once(ends_word).unwrap_or((&line, ""));
        match word.to_lowercase().as_str() {
            "p" | "pass" => return Ok((true, note.trim().into())),
            "f" | "fail" => return Ok((false, note.trim().into())),
            "q" | "quit" => bail!(Stop::Quit),
            _ if operator.is_person => operator.tell(&format!("Answer {ANSWERS}."))?,
            _ => bail!("{word:?} is no answer; give {ANSWERS}"),
        }
    }
}
