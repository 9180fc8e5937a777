//! The jig as the page works it: one action at a time, and an inspection that lasts between them.

use super::action::{Action, Entry, InspectionNumber};
use super::records;
use super::unsaved::Unsaved;
use crate::client::{Client, Setting, check_fault, check_ready};
use crate::failure::{Failed, Missing, is_missing};
use crate::inspection::record::Record;
use crate::inspection::{Inspection, POWER_OFF_ADVICE, Stop, store};
use crate::patterns::PatternId;
use crate::protocol::Status;
use anyhow::{Error, Result, bail, ensure};
use serde_json::Value;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Which panel and which pattern an entry would land on.
#[derive(Clone, Copy)]
pub struct Place {
    pub inspection: InspectionNumber,
    step: usize,
}

impl Place {
    /// Refuses an entry that was made for any other place.
    pub fn check(
        now: Option<Self>,
        inspection: Option<InspectionNumber>,
        step: usize,
    ) -> Result<Self> {
        let now = now.ok_or_else(no_inspection)?;
        let reason = "the inspection has moved on; look at the panel, and answer again";
        let is_same = step == now.step && inspection.is_none_or(|meant| meant == now.inspection);
        ensure!(is_same, Failed(reason.into()));
        Ok(now)
    }
}

pub struct Station {
    /// Or why the jig is lost.
    client: Result<Client, String>,
    /// The jig's latest reply.
    pub status: Status,
    pub inspection: Option<Inspection>,
    /// Of the one under way, or else of the last.
    pub inspection_number: InspectionNumber,
    /// How long the last verdict can be taken back.
    review: Duration,
    step_began: Instant,
    /// The last inspection, as the list of records would show it.
    pub outcome: Option<Value>,
    pub unsaved: Vec<Unsaved>,
    record_file: PathBuf,
}

impl Station {
    pub fn new(client: Client, status: Status, record_file: PathBuf) -> Self {
        Self {
            client: Ok(client),
            status,
            inspection: None,
            inspection_number: 0,
            review: Duration::ZERO,
            step_began: Instant::now(),
            outcome: None,
            unsaved: Vec::new(),
            record_file,
        }
    }

    pub fn lost(&self) -> Option<&String> {
        self.client.as_ref().err()
    }

    pub fn place(&self) -> Option<Place> {
        Some(Place {
            inspection: self.inspection_number,
            step: self.inspection.as_ref()?.step(),
        })
    }

    /// `None` unless every pattern has its verdict, and the record is not yet final.
    pub fn review_left(&self) -> Option<Duration> {
        let is_answered = self.inspection.as_ref()?.pattern().is_none();
        is_answered.then(|| self.review.saturating_sub(self.step_began.elapsed()))
    }

    /// Ends the review: powers down, and saves the record.
    pub fn complete(&mut self) {
        self.conclude(None);
        self.look();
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
        // A review that is cut short has lost nothing.
        self.conclude(self.review_left().is_none().then(|| reason.into()));
        self.status = self.client()?.power_off()?;
        Ok(())
    }

    fn attempt(&mut self, action: Action, go_on: impl Fn() -> Result<()>) -> Result<()> {
        match action {
            Action::PowerOff => self.shut_down(Stop::Quit)?,
            Action::Cursor { at } => self.status = self.client()?.set(Setting::Cursor(at))?,
            Action::Inspect {
                inspection,
                step,
                with,
            } => {
                self.check_shown()?;
                Place::check(self.place(), inspection, step)?;
                go_on()?;
                self.enter(with)?;
            }
            Action::SaveAgain { inspection } => self.save_again(inspection)?,
            Action::Dismiss { inspection } => self.unsaved_record(inspection)?.is_dismissed = true,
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
                review_s,
            } => {
                self.review = Duration::from_secs(review_s.into());
                self.begin(serial.trim(), operator.trim(), patterns, go_on)?;
            }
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
        self.inspection_number += 1;
        if let Err(error) = lit {
            self.stop_for(error);
        }
        self.look();
        Ok(())
    }

    /// A panel that has just gone dark gets no verdict, and nor does one that showed another pattern.
    fn check_shown(&mut self) -> Result<()> {
        let wanted = self.inspection.as_ref().and_then(Inspection::pattern);
        // A virtual jig has no button, and each question holds up its picture.
        let shown = match self.status.built_for.is_virtual() {
            true => self.status.pattern,
            false => self.client()?.status()?.pattern,
        };
        self.look();
        let has_strayed = self.inspection.is_some() && wanted.is_some_and(|p| Ok(p) != shown);
        let reason =
            "the jig's button had changed the pattern; look at the panel, and answer again";
        ensure!(!has_strayed, Failed(reason.into()));
        Ok(())
    }

    fn enter(&mut self, entry: Entry) -> Result<()> {
        let inspection = self.inspection.as_mut().ok_or_else(no_inspection)?;
        let step = inspection.step();
        match entry {
            Entry::Verdict { passed, note } => inspection.answer(passed, &note)?,
            Entry::Defect { kind, at, note } => {
                check_unmarked(inspection, &kind, at, note.trim())?;
                inspection.mark(&kind, at, &note)?;
            }
            Entry::WithdrawVerdict => inspection.withdraw_answer(),
            Entry::WithdrawDefect => inspection.withdraw_defect(),
            Entry::Finish => {
                let reason = "not every pattern has its verdict; go on, or power off";
                ensure!(inspection.pattern().is_none(), Failed(reason.into()));
                self.complete();
                return Ok(());
            }
        }
        if step == inspection.step() {
            return Ok(());
        }
        self.step_began = Instant::now();
        if self.review_left().is_some_and(|left| left.is_zero()) {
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
        self.outcome = Some(records::summary(&record));
        if let Err(error) = store::append(&record, &self.record_file) {
            let unsaved = Unsaved::new(self.inspection_number, Arc::new(record), &error);
            self.unsaved.push(unsaved);
        }
    }

    fn save_again(&mut self, inspection: InspectionNumber) -> Result<()> {
        let record = self.unsaved_record(inspection)?.record.clone();
        if let Err(error) = store::append(&record, &self.record_file) {
            bail!(Failed(format!(
                "{} still does not take the record: {}; put that right, or download the record",
                self.record_file.display(),
                error.root_cause()
            )));
        }
        self.unsaved.retain(|one| one.inspection != inspection);
        Ok(())
    }

    fn unsaved_record(&mut self, inspection: InspectionNumber) -> Result<&mut Unsaved> {
        let mut all = self.unsaved.iter_mut();
        let found = all.find(|one| one.inspection == inspection);
        found.ok_or_else(|| Failed("that record is not waiting to be saved".into()).into())
    }

    fn client(&mut self) -> Result<&mut Client> {
        let client = self.client.as_mut();
        client.map_err(|words| Missing(words.clone()).into())
    }
}

/// The same mark again, with nothing new to say, is a double tap.
fn check_unmarked(inspection: &Inspection, kind: &str, at: [u32; 2], note: &str) -> Result<()> {
    let pattern = inspection.pattern().map(|pattern| pattern.name);
    let is_marked = inspection.record().defects.iter().any(|marked| {
        marked.kind.eq_ignore_ascii_case(kind)
            && [marked.x, marked.y] == at
            && Some(&*marked.pattern) == pattern
            && (note.is_empty() || note == marked.note)
    });
    let reason = "that defect is marked already; move the crosshair to mark another";
    ensure!(!is_marked, Failed(reason.into()));
    Ok(())
}

fn no_inspection() -> Error {
    Failed("no inspection is under way".into()).into()
}

fn lost_words(error: &Error) -> String {
    format!("{error:#}. {POWER_OFF_ADVICE}")
}
