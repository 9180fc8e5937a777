//! Tests of a panel, by eye and by meter, and their records. Each test powers the panel down and
//! leaves a record, whatever happens.

pub mod csv;
pub mod defect;
pub mod dialogue;
mod journal;
pub mod list;
pub mod measure;
mod operator;
pub mod record;
pub mod report;
mod sitting;
pub mod store;
mod visual;

pub use crate::client::POWER_OFF_ADVICE;
pub use operator::{Operator, Stop, catch_signals};
pub use sitting::Sitting;
pub use visual::Inspection;

use crate::client::{Client, Setting, check_fault};
use crate::failure::{Failed, is_failed, is_missing};
use crate::panel::{Panel, catalogue};
use crate::patterns::PatternId;
use crate::protocol::{Identity, Power, Request, Status};
use anyhow::{Error, Result, bail};
use record::{Record, Stopped, Verdict};

pub struct Finished {
    pub record: Record,
    pub stopped_by: Option<Error>,
    pub power_off_error: Option<Error>,
}

/// What is known of the jig's panel: the one that the user named, which must be it, or else the
/// built-in one of that name, unless the jig was built from an edited copy.
pub fn panel_of(built: &Identity, named: Option<Panel>) -> Result<Option<Panel>> {
    let Some(panel) = named else {
        let built_in = catalogue::text_of(&built.panel).and_then(Panel::parse).ok();
        return Ok(built_in.filter(|panel| built.contradiction(panel).is_none()));
    };
    if let Some(difference) = built.contradiction(&panel) {
        bail!(
            "the jig was built for {difference}; give the --panel that it was built from, or check \
             the supply voltage and the harness, and run `lvds-jig flash` with this one"
        );
    }
    Ok(Some(panel))
}

/// Why a panel file that fits a jig may still be the wrong one.
pub fn doubt(built: &Identity) -> Option<&'static str> {
    built.checksums.is_none().then_some(
        "This jig was flashed by an earlier release, and cannot confirm that it was built from \
         this panel file. Check the supply voltage against the panel's label; `lvds-jig flash` \
         ends the doubt.",
    )
}

/// Powers down, and gives the record its result.
fn finish(mut record: Record, client: &mut Client, stopped_by: Option<Error>) -> Finished {
    let power_off_error = client.power_off().err();
    record.result = if stopped_by.is_some() {
        Verdict::Incomplete
    } else if record.judgements().next().is_none() {
        Verdict::Unjudged
    } else {
        Verdict::of(record.failures().is_empty())
    };
    record.stopped = stopped_by.as_ref().map(|error| Stopped {
        cause: cause(error).into(),
        detail: format!("{error:#}"),
    });
    record.ended_utc = record::now_utc();
    record.powered_off = power_off_error.is_none();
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
        None if error.is::<measure::MeterFailed>() => "meter-failed",
        None if is_missing(error) => "link-lost",
        None if is_failed(error) => "fault",
        None => "bad-input",
    }
}

/// It would hide a row and a column. A jig of the first release has none, and is not asked.
fn hide_crosshair(client: &mut Client) -> Result<()> {
    if client.status()?.cursor.is_some() {
        client.set(Setting::Cursor(None))?;
    }
    Ok(())
}

/// Keeps a pattern up, and fails if the panel is dark. Asked again and again while the operator
/// looks, it undoes a press of the button and notices a fault. It changes nothing needlessly, since
/// a virtual jig draws anew after each change.
fn hold(client: &mut Client, pattern: Option<PatternId>) -> Result<Status> {
    let mut status = client.status()?;
    if let Some(wanted) = pattern.filter(|wanted| Ok(*wanted) != status.pattern) {
        status = client.ask(Request::Pattern(wanted))?;
    }
    check_lit(&status)?;
    Ok(status)
}

fn check_lit(status: &Status) -> Result<()> {
    check_fault(status)?;
    if status.power != Power::On {
        bail!(Failed(
            "the panel went off, by the button or a reset of the board; test it again".into()
        ));
    }
    Ok(())
}
