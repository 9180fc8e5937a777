//! Keeping the panel safe while one bitstream takes another's place.

use super::{Attached, Flash};
use crate::client::Client;
use crate::failure::Failed;
use crate::protocol::{Identity, output_name};
use anyhow::{Context, Result, ensure};

const MAY_BE_ON: &str = "nothing was flashed, because the panel may be on (if its supplies are \
    switched off, add --panel-is-off)";

impl Flash<'_> {
    /// Programming resets the FPGA, which would drop every signal of a lit panel at once.
    ///
    /// Gives whether somebody was asked a question, and so had time to change the cables.
    pub(super) fn power_down(&self, attached: &Attached) -> Result<bool> {
        let Some(path) = &attached.port else {
            return self.go_on_unknowing("no serial port of a board is listed");
        };
        let mut client = Client::open(path, self.patience).context(MAY_BE_ON)?;
        let Some(status) = client.probe().context(MAY_BE_ON)? else {
            return self.go_on_unknowing(&format!("No jig answers on {path}"));
        };
        self.warn_of_another_board(&status.built_for, attached);
        let changes = self.changes(&status.built_for);
        for change in &changes {
            self.user.warning(&format!(
                "{change}; check the harness and the supply voltage against `lvds-jig wiring` \
                 before you power the panel"
            ));
        }
        let mut has_asked = false;
        if self.incoming.may_start_itself && !changes.is_empty() {
            self.user.warning(
                "this bitstream can power whichever panel is connected as soon as it is written, \
                 with no press of the button",
            );
            has_asked = self.confirm()?;
        }
        self.user.progress("Powering the panel down");
        client.power_off().context(MAY_BE_ON)?;
        Ok(has_asked)
    }

    /// The ways in which the harness that suits the running jig may not suit the new one.
    fn changes(&self, running: &Identity) -> Vec<String> {
        let mut changes = Vec::new();
        if let Some(new) = &self.incoming.panel
            && !running.is_for_panel(new)
        {
            let (old, new) = (&running.panel, new.escape_debug());
            changes.push(format!(
                "the running jig is for {old}, and this one for {new}"
            ));
        }
        if let Some(new) = self.incoming.output
            && running.output != Some(new)
        {
            let old = output_name(running.output);
            changes.push(format!(
                "the running jig has the {old} output, and this one the {new}, whose pins differ"
            ));
        }
        changes
    }

    /// A blank board is silent, but so is a design that lights a panel and has no UART.
    fn go_on_unknowing(&self, cause: &str) -> Result<bool> {
        self.user.warning(&format!(
            "{cause}, so the panel's state is unknown. A blank board is safe to flash. But another \
             design may be lighting a panel, and flashing would drop its signals out of order: \
             power that panel down first"
        ));
        if self.incoming.may_start_itself {
            let risk = "this bitstream can then power the panel with no press of the button";
            self.user.warning(risk);
        }
        self.confirm()
    }

    /// Asks a person at a terminal, and fails unless they agree. A script is not asked.
    fn confirm(&self) -> Result<bool> {
        let answer = (!self.has_consent)
            .then(|| self.user.agrees("Flash it?"))
            .flatten();
        let refusal = "nothing was flashed; when the panel is safe, flash again and answer y";
        ensure!(answer != Some(false), Failed(refusal.into()));
        Ok(answer.is_some())
    }

    /// Only a warning: the running jig may itself be the mistake.
    fn warn_of_another_board(&self, running: &Identity, attached: &Attached) {
        let board = &self.design.board;
        let is_revision_known = attached.product.as_ref() == Some(&board.usb_product);
        if !is_revision_known && running.board != board.name {
            self.user.warning(&format!(
                "the running jig was built with --board {}, this one with --board {}, and USB does \
                 not tell which is right; check the board before you power the panel",
                running.board, board.name
            ));
        }
    }
}
