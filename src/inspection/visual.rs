//! An inspection by eye, a step at a time. `inspect` and the bench page both work it.

use super::record::{Check, Defect, Record};
use super::{Finished, defect, hide_crosshair, hold};
use crate::client::Client;
use crate::panel::Mapping;
use crate::patterns::{Ink, PatternId};
use crate::protocol::Status;
use anyhow::{Context, Error, Result, ensure};

/// What is shown unless the operator chooses. Scripts pipe one answer for each, so later patterns
/// stay out. So does a lane that is not sent, since its pattern is black on a good panel too.
pub fn standard_patterns(mapping: Mapping) -> Vec<PatternId> {
    let is_sent = |pattern: &PatternId| match pattern.ink {
        Ink::Lane(lane) => usize::from(lane) < mapping.data_lanes(),
        _ => true,
    };
    PatternId::standard().filter(is_sent).collect()
}

pub struct Inspection {
    record: Record,
    patterns: Vec<PatternId>,
}

impl Inspection {
    /// With no patterns, it takes the standard ones.
    pub fn new(mut record: Record, mut patterns: Vec<PatternId>, jig: &Status) -> Self {
        if patterns.is_empty() {
            patterns = standard_patterns(jig.mapping);
        }
        record.planned = patterns.iter().map(PatternId::to_string).collect();
        record.keep();
        Self { record, patterns }
    }

    pub fn record(&self) -> &Record {
        &self.record
    }

    /// How many patterns have a verdict.
    pub fn step(&self) -> usize {
        self.record.checks.len()
    }

    /// The pattern that waits for a verdict.
    pub fn pattern(&self) -> Option<PatternId> {
        self.patterns.get(self.step()).copied()
    }

    /// Powers up, with no crosshair left over. `go_on` is asked meanwhile, and may end the wait.
    pub fn light(&self, client: &mut Client, go_on: impl Fn() -> Result<()>) -> Result<()> {
        hide_crosshair(client)?;
        go_on()?;
        client.power_on(go_on)?;
        Ok(())
    }

    /// Shows that pattern, and fails if the panel is dark.
    pub fn show(&self, client: &mut Client) -> Result<Status> {
        hold(client, self.pattern())
    }

    pub fn answer(&mut self, passed: bool, note: &str) -> Result<()> {
        self.record.checks.push(Check {
            pattern: self.pattern_name()?,
            passed,
            note: note.trim().into(),
        });
        self.record.keep();
        Ok(())
    }

    pub fn withdraw_answer(&mut self) {
        self.record.checks.pop();
        self.record.keep();
    }

    /// A defect does not fail its pattern, because every grade of panel allows a few.
    pub fn mark(&mut self, kind: &str, [x, y]: [u32; 2], note: &str) -> Result<&Defect> {
        let (width, height) = (self.record.jig.width, self.record.jig.height);
        ensure!(
            x < width && y < height,
            "({x}, {y}) is off the panel; count from 0, to below {width} and {height}"
        );
        let index = self.record.defects.len();
        self.record.defects.push(Defect {
            kind: defect::named(kind)?.name.into(),
            x,
            y,
            pattern: self.pattern_name()?,
            note: note.trim().into(),
        });
        self.record.keep();
        Ok(&self.record.defects[index])
    }

    pub fn withdraw_defect(&mut self) {
        self.record.defects.pop();
        self.record.keep();
    }

    pub fn finish(self, client: &mut Client, stopped_by: Option<Error>) -> Finished {
        // A panel that went dark under the last question has not passed.
        let stopped_by = stopped_by.or_else(|| self.show(client).err());
        super::finish(self.record, client, stopped_by)
    }

    fn pattern_name(&self) -> Result<String> {
        let pattern = self.pattern().context("every pattern has its verdict")?;
        Ok(pattern.name.into())
    }
}
