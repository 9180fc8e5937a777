//! Programming the board: the right bitstream, on the right board, with the panel off.

mod attached;
mod handover;
mod incoming;

use crate::build::design::Design;
use crate::build::{Builder, boards};
use crate::client::{Patience, ports};
use crate::user::User;
use anyhow::{Result, ensure};
use attached::Attached;
pub use incoming::Incoming;
use lvds_jig_bsp::programmer::{Kind, Programmer};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub struct Flash<'a> {
    pub design: &'a Design,
    pub incoming: Incoming,
    pub programmer: Kind,
    pub port: Option<&'a str>,
    pub patience: Patience,
    /// The user has switched the panel's supplies off, so the running jig is not asked.
    pub panel_is_off: bool,
    /// The user has said yes to every question.
    pub has_consent: bool,
    pub takes_any_usb_name: bool,
    pub user: &'a dyn User,
}

impl Flash<'_> {
    /// A stale jig is first built anew, in `folder`.
    pub fn run(&self, builder: &Builder, folder: &Path) -> Result<()> {
        let (user, file) = (self.user, self.incoming.file.display());
        let programmer = Programmer::find(self.programmer)?;
        let mut attached = self.look_at_usb(&programmer)?;
        if let Some(reason) = &self.incoming.stale {
            user.progress(&format!("Building, because {file} {reason}"));
            builder.build_jig(self.design, folder)?;
            // A build is long enough for somebody to plug in another board.
            attached = self.look_at_usb(&programmer)?;
        }
        let has_asked = self.make_safe(&attached)?;
        ensure!(
            !has_asked || attached == self.look_at_usb(&programmer)?,
            "nothing was flashed, because the devices on USB have changed meanwhile; flash again"
        );
        user.progress(&format!(
            "Writing {file} with {}",
            self.programmer.tool().name
        ));
        let progress = |line: &str| user.progress(&format!("  {line}"));
        programmer.write(
            &self.incoming.file,
            attached.address,
            attached.is_seen,
            &progress,
        )?;
        let board = &self.design.board.title;
        user.result(&format!("Flashed and verified: {file} on the {board}"))
    }

    /// What [`Self::run`] would do.
    pub fn steps(&self) -> Result<String> {
        self.incoming
            .doubts
            .iter()
            .for_each(|doubt| self.user.warning(doubt));
        let tool = self.programmer.tool();
        let program = tool
            .find()?
            .map(PathBuf::into_os_string)
            .unwrap_or_else(|| {
                self.user.warning(&tool.absence());
                tool.name.into()
            });
        let arguments = self.programmer.arguments(&self.incoming.file, None)?;
        let command = Vec::from_iter([program].into_iter().chain(arguments).map(shell_word));
        let (board, file) = (&self.design.board.title, self.incoming.file.display());
        let port = self.port.unwrap_or("its serial port");
        let steps = [
            format!(
                "find the board on USB, check that it is an {board}, and aim the programmer at it"
            ),
            match &self.incoming.stale {
                Some(reason) => format!("build, because {file} {reason}"),
                None => format!("use {file} as it is"),
            },
            match self.panel_is_off {
                true => "take the panel to be off".into(),
                false => format!("power the panel down, if a jig answers on {port}"),
            },
            format!("run: {}", command.join(" ")),
        ];
        Ok(steps.map(|step| format!("Would {step}")).join("\n"))
    }

    fn look_at_usb(&self, programmer: &Programmer) -> Result<Attached> {
        let (board, scanned) = (&self.design.board, programmer.scan_usb());
        let has_scanned = scanned.is_some();
        let can_aim = |address| programmer.can_be_aimed_at(address, has_scanned);
        let scanned = scanned.unwrap_or_default();
        let attached = Attached::choose(ports::list(), scanned, self.port, can_aim)?;
        let Some(product) = &attached.product else {
            return Ok(attached);
        };
        let boards = boards::all()?;
        match boards.iter().find(|known| known.usb_product == *product) {
            Some(found) => ensure!(
                found.name == board.name,
                "the board is an {}, and this bitstream is for the {}, whose pins differ; use --board {}",
                found.title,
                board.title,
                found.name
            ),
            None => ensure!(
                self.takes_any_usb_name,
                "the device on USB calls itself {product:?}, not {:?}; plug in the Cu, or add \
             --any-usb-name if this is one",
                board.usb_product
            ),
        }
        Ok(attached)
    }
}

/// A word as it can be pasted into a shell.
fn shell_word(word: OsString) -> String {
    let word = word.to_string_lossy();
    if word
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "-_./:".contains(c))
    {
        word.into_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
