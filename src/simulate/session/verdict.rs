use super::Session;
use crate::failure::Failed;
use crate::files;
use crate::simulate::FRAME;
use crate::text::{counted, table};
use crate::user::User;
use anyhow::Result;
use std::path::Path;

impl<E> Session<'_, E> {
    /// Gives what the virtual panel measured, saves its picture, and fails on a violation.
    pub fn conclude(&self, note: Option<&str>, folder: &Path, user: &dyn User) -> Result<()> {
        let report = &self.simulator.panel.report;
        if let Some(note) = note {
            user.result(&format!("{note}\n"))?;
        }
        let mut rows = vec![["Virtual panel", "Measured", "Allowed", ""].map(String::from)];
        rows.extend(report.rows());
        user.result(&table(&rows))?;
        if let Some(frame) = &self.kept_frame {
            let path = folder.join(FRAME);
            files::write(&path, frame.to_png()?)?;
            user.result(&format!(
                "\nFrame {} as received: {}",
                frame.number,
                path.display()
            ))?;
        }
        match report.first_violation() {
            Some(violation) => Err(Failed(format!("the first violation is {violation}")).into()),
            None => user.result(&format!(
                "No violation in simulation, with {} compared.",
                counted(self.frames_compared as usize, "frame")
            )),
        }
    }
}
