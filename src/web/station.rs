//! The jig as the page works it: one action at a time, and an inspection that lasts between them.

use super::action::{Action, Entry};
use super::records;
use crate::client::{Client, Setting, check_fault, check_ready};
use crate::failure::{Failed, Missing, is_missing};
use crate::inspection::record::Record;
use crate::inspection::{Inspection, POWER_OFF_ADVICE, Stop, store};
use crate::patterns::PatternId;
use crate::protocol::Status;
use anyhow::{Error, Result, bail, ensure};
use serde_json::Value;
use std::path::PathBuf;

pub struct Station {
    /// Or why the jig is lost.
    client: Result<Client, String>,
    /// The jig's latest reply.
    pub status: Status,
    pub inspection: Option<Inspection>,
    /// The last inspection, as the list of records would show it.
    pub outcome: Option<Value>,
    /// Records that could not be saved, each with what to do about it.
    pub unsaved: Vec<String>,
    record_file: PathBuf,
}

impl Station {
    pub fn new(client: Client, status: Status, record_file: PathBuf) -> Self {
        Self {
            client: Ok(client),
            status,
            inspection: None,
            outcome: None,
            unsaved: Vec::new(),
            record_file,
        }
    }

    pub fn lost(&self) -> Option<&String> {
        self.client.as_ref().err()
    }

    /// Takes a jig back after it was lost. It is powered down, since nobody has been watching it.
    pub fn regain(&mut self, mut client: Client, status: &Status) {
        self.client = if status.built_for == self.status.built_for {
            let off = client.power_off().map_err(|error| lost_words(&error));
            off.map(|status| {
                self.status = status;
                client
            })
        } else {
            Err(format!(
                "another jig answers now, built for {}; check the supply voltage and the harness, \
                 and start `lvds-jig bench` again",
                status.built_for.panel
            ))
        };
    }

    /// Notices a fault, a press of the button or a lost jig, any of which ends an inspection.
    pub fn look(&mut self) {
        let Ok(client) = &mut self.client else { return };
        let seen = match &self.inspection {
            Some(inspection) => inspection.show(client),
            None => client.status(),
        };
        match seen {
            Ok(status) => self.status = status,
            Err(error) => self.stop_for(error),
        }
    }

    /// `go_on` is asked while the panel powers up, and may end the wait.
    pub fn carry_out(&mut self, action: Action, go_on: impl Fn() -> Result<()>) -> Result<()> {
        let outcome = self.attempt(action, go_on);
        match &outcome {
            Ok(()) => {}
            Err(error) if is_missing(error) => {
                self.stop_for(Missing(format!("{error:#}")).into());
            }
            // It may have got part of the way.
            Err(_) => self.look(),
        }
        outcome
    }

    /// Ends any inspection, and powers down.
    pub fn shut_down(&mut self, reason: Stop) -> Result<()> {
        self.conclude(Some(reason.into()));
        self.status = self.client()?.power_off()?;
        Ok(())
    }

    fn attempt(&mut self, action: Action, go_on: impl Fn() -> Result<()>) -> Result<()> {
        match action {
            Action::PowerOff => self.shut_down(Stop::Quit)?,
            Action::Cursor { at } => self.status = self.client()?.set(Setting::Cursor(at))?,
            Action::Inspect { step, with } => self.enter(step, with)?,
            _ if self.inspection.is_some() => bail!(Failed(
                "an inspection is under way; finish it, or power off".into()
            )),
            Action::PowerOn => self.status = self.client()?.power_on(go_on)?,
            Action::ClearFault => self.status = self.client()?.clear_fault()?,
            Action::Set { to } => self.status = self.client()?.set(to)?,
            Action::Begin {
                serial,
                operator,
                patterns,
            } => self.begin(serial.trim(), operator.trim(), patterns, go_on)?,
        }
        Ok(())
    }

    fn begin(
        &mut self,
        serial: &str,
        operator: &str,
        patterns: Vec<PatternId>,
        go_on: impl Fn() -> Result<()>,
    ) -> Result<()> {
        ensure!(!serial.is_empty(), "give the panel's serial number");
        let record_file = self.record_file.clone();
        store::open_to_append(&record_file)?;
        let client = self.client()?;
        let jig = client.status()?;
        check_fault(&jig)?;
        check_ready(&jig)?;
        let operator = (!operator.is_empty()).then(|| operator.to_owned());
        let mut record = Record::begin(serial.into(), operator, &jig);
        store::start_keeping(&mut record, &record_file);
        let inspection = Inspection::new(record, patterns, &jig);
        let lit = inspection.light(client, go_on);
        (self.inspection, self.outcome) = (Some(inspection), None);
        if let Err(error) = lit {
            self.stop_for(error);
        }
        self.look();
        Ok(())
    }

    fn enter(&mut self, step: usize, entry: Entry) -> Result<()> {
        // A panel that has just gone dark gets no verdict.
        self.look();
        let Some(inspection) = &mut self.inspection else {
            bail!(Failed("no inspection is under way".into()));
        };
        if step != inspection.step() {
            let reason = "the inspection has moved on; look at the panel, and answer again";
            bail!(Failed(reason.into()));
        }
        match entry {
            Entry::Verdict { passed, note } => inspection.answer(passed, &note)?,
            Entry::Defect { kind, at, note } => drop(inspection.mark(&kind, at, &note)?),
            Entry::WithdrawVerdict => inspection.withdraw_answer(),
            Entry::WithdrawDefect => inspection.withdraw_defect(),
        }
        if step == inspection.step() {
            return Ok(());
        }
        if inspection.pattern().is_none() {
            self.conclude(None);
        }
        if self.status.cursor.is_some() {
            // It would hide a row and a column of the next pattern.
            self.client()?.set(Setting::Cursor(None))?;
        }
        self.look();
        Ok(())
    }

    fn stop_for(&mut self, error: Error) {
        let lost = is_missing(&error).then(|| lost_words(&error));
        self.conclude(Some(error));
        if let Some(words) = lost.filter(|_| self.client.is_ok()) {
            self.client = Err(words);
        }
    }

    /// Ends the inspection, if there is one, and saves its record.
    fn conclude(&mut self, stopped_by: Option<Error>) {
        // An inspection never outlasts its jig.
        let (Some(inspection), Ok(client)) = (self.inspection.take(), &mut self.client) else {
            return;
        };
        let record = inspection.finish(client, stopped_by).record;
        if let Err(error) = store::append(&record, &self.record_file) {
            self.unsaved.push(format!("{error:#}"));
        }
        self.outcome = Some(records::summary(&record));
    }

    fn client(&mut self) -> Result<&mut Client> {
        let client = self.client.as_mut();
        client.map_err(|words| Missing(words.clone()).into())
    }
}

fn lost_words(error: &Error) -> String {
    format!("{error:#}. {POWER_OFF_ADVICE}")
}
