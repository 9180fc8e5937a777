//! Keeping the panel safe while one bitstream takes another's place.

use super::{Attached, Flash};
use crate::client::Client;
use crate::failure::Failed;
use crate::protocol::{Identity, output_name};
use anyhow::{Context, Result, ensure};

const MAY_BE_ON: &str = "nothing was flashed, because the panel may be on (if its supplies are \
    switched off, add --panel-is-off)";

impl Flash<'_> {
    /// Programming resets the FPGA, which would drop every signal of a lit panel at once. One
    /// question covers every risk, and comes before the panel is touched.
    ///
    /// Gives whether somebody was asked it, and so had time to change the cables.
    pub(super) fn make_safe(&self, attached: &Attached) -> Result<bool> {
        let mut risks = self.incoming.doubts.clone();
        let mut running = None;
        match &attached.port {
            _ if self.panel_is_off => {}
            None => risks.push(self.unknown_state("no serial port of a board is listed")),
            Some(path) => {
                let mut client = Client::open(path, self.patience).context(MAY_BE_ON)?;
                if let Some(status) = client.probe().context(MAY_BE_ON)? {
                    risks.extend(self.risks_of_change(&status.built_for, attached));
                    running = Some(client);
                } else {
                    risks.push(self.unknown_state(&format!("no jig answers on {path}")));
                }
            }
        }
        risks.iter().for_each(|risk| self.user.warning(risk));
        let has_asked = !risks.is_empty() && self.confirm()?;
        if let Some(mut client) = running {
            self.user.progress("Powering the panel down");
            client.power_off().context(MAY_BE_ON)?;
        }
        Ok(has_asked)
    }

    /// The harness that suits the running jig may not suit the new one. Where no harm can come
    /// before somebody presses the button, it only warns.
    fn risks_of_change(&self, running: &Identity, attached: &Attached) -> Vec<String> {
        const CHECK: &str = "check the harness and the supply voltage against `lvds-jig wiring`";
        self.warn_of_another_board(running, attached);
        let mut risks = Vec::new();
        let difference = match (&self.incoming.jig, &self.incoming.panel) {
            (Some(jig), _) => running.difference(jig),
            (None, Some(new)) if !running.is_for_panel(new) => {
                Some([running.panel.clone(), new.escape_debug().to_string()])
            }
            _ => None,
        };
        if let Some([old, new]) = difference {
            self.user.warning(&format!(
                "the running jig is for {old}, and this one for {new}; {CHECK} before you power \
                 the panel"
            ));
            risks.extend(self.incoming.may_start_itself.then(|| {
                "this bitstream can power whichever panel is connected as soon as it is written, \
                 with no press of the button"
                    .into()
            }));
        }
        if let Some(new) = self.incoming.output
            && running.output != Some(new)
        {
            let old = output_name(running.output);
            risks.push(format!(
                "the running jig has the {old} output, and this one the {new}, whose pins differ: \
                 the old harness's supply enables may get pixel data; {CHECK} first"
            ));
        }
        risks
    }

    /// A blank board is silent, but so is a design that lights a panel and has no UART.
    fn unknown_state(&self, cause: &str) -> String {
        let starts = match self.incoming.may_start_itself {
            true => ". This bitstream can then power the panel with no press of the button",
            false => "",
        };
        format!(
            "{cause}, so the panel's state is unknown. A blank board is safe to flash. But another \
             design may be lighting a panel, and flashing would drop its signals out of order: \
             power that panel down first{starts}"
        )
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
