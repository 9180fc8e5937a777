//! What `inspect` and `measure` do before and after the test itself.

use super::record::{Record, Verdict};
use super::{Finished, Operator, POWER_OFF_ADVICE, Stop, dialogue, panel_of, store};
use crate::client::{Client, check_fault};
use crate::failure::Failed;
use crate::panel::Panel;
use crate::protocol::Status;
use crate::text::printable;
use anyhow::{Result, bail};
use std::path::Path;

pub struct Sitting<'a> {
    /// `None` is asked for.
    pub serial: Option<String>,
    pub operator: Option<String>,
    /// The jig must have been built for it.
    pub panel: Option<Panel>,
    pub record_file: &'a Path,
    pub warn: fn(&str),
}

/// A test that may power up: the jig is the right one, and the record can be saved.
pub struct Ready {
    pub client: Client,
    pub jig: Status,
    pub panel: Option<Panel>,
    pub record: Record,
}

impl Sitting<'_> {
    pub fn prepare(&self, mut client: Client, operator: &mut Operator) -> Result<Ready> {
        let jig = client
            .status()
            .inspect_err(|_| (self.warn)(POWER_OFF_ADVICE))?;
        let checked = panel_of(&jig.built_for, self.panel.clone()).and_then(|panel| {
            check_fault(&jig)?;
            store::open_to_append(self.record_file)?;
            Ok(panel)
        });
        if checked.is_err() && jig.power_requested {
            (self.warn)(
                "the panel is on, as it was before; `lvds-jig ctl power off` switches it off",
            );
        }
        let panel = checked?;
        match self.identify(&mut client, operator, jig) {
            Ok((serial, jig)) => {
                let mut record = Record::begin(serial, self.operator.clone(), &jig);
                store::start_keeping(&mut record, self.record_file)
                    .inspect(|text| (self.warn)(text));
                Ok(Ready {
                    record,
                    client,
                    jig,
                    panel,
                })
            }
            Err(error) => {
                // It may have been lit before this began.
                if client.power_off().is_err() {
                    (self.warn)(POWER_OFF_ADVICE);
                }
                Err(classify(error).context("nothing was inspected or recorded"))
            }
        }
    }

    /// The serial number, and the jig as it is once that has been typed.
    fn identify(
        &self,
        client: &mut Client,
        operator: &mut Operator,
        jig: Status,
    ) -> Result<(String, Status)> {
        let built = &jig.built_for;
        operator.tell(&format!(
            "This jig drives {} ({}x{}).",
            built.panel, built.width, built.height
        ))?;
        if jig.swap || jig.mapping != built.mapping {
            (self.warn)("`ctl` has changed the mapping or the swap; the record will say so");
        }
        match &self.serial {
            Some(serial) => Ok((serial.clone(), jig)),
            None => Ok((dialogue::ask_serial(operator)?, client.status()?)),
        }
    }

    /// Saves the record, says what it holds, and turns its result into the exit code.
    pub fn conclude(&self, finished: Finished, count: &str, operator: &mut Operator) -> Result<()> {
        let record = &finished.record;
        if finished.power_off_error.is_some() {
            (self.warn)(POWER_OFF_ADVICE);
        }
        store::append(record, self.record_file)?;
        // The record is safe, so a closed output no longer matters.
        let _ = operator.tell(&format!(
            "{}: {}, with {count}. Recorded in {}",
            printable(&record.serial),
            record.result_in_words(),
            self.record_file.display()
        ));
        if let Some(error) = finished.stopped_by.map(classify) {
            return Err(error.context(format!("the {} is incomplete", record.test_name())));
        }
        if let Some(error) = finished.power_off_error {
            return Err(error);
        }
        if record.result == Verdict::Fail {
            let failures = record.failures().join(", ");
            bail!(Failed(format!("the panel failed on {failures}")));
        }
        Ok(())
    }
}

/// Too few answers are bad input. Any other stop is a check that did not pass.
fn classify(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref::<Stop>() {
        Some(stop) if *stop != Stop::EndOfInput => Failed(stop.to_string()).into(),
        _ => error,
    }
}
