//! Keeping the panel safe while one bitstream takes another's place.

use super::Args;
use crate::cli::console;
use crate::client::Client;
use crate::client::attached::Attached;
use crate::failure::Failed;
use crate::protocol::{Identity, output_name};
use anyhow::{Context, Result};
use lvds_jig_bsp::board::Board;
use std::io::{self, IsTerminal};

const MAY_BE_ON: &str = "nothing was flashed, because the panel may be on (if its supplies are \
    switched off, add --panel-is-off)";

/// What is known of the bitstream that will be written.
pub struct Incoming {
    pub panel: Option<String>,
    pub output: Option<String>,
    pub may_start_itself: bool,
}

/// Programming resets the FPGA, which would drop every signal of a lit panel at once.
///
/// Gives whether somebody was asked a question, and so had time to change the cables.
pub fn power_down(
    args: &Args,
    board: &Board,
    incoming: &Incoming,
    attached: &Attached,
) -> Result<bool> {
    let Some(path) = &attached.port else {
        return go_on_unknowing("no serial port of a board is listed", args, incoming);
    };
    let mut client = Client::open(path, args.port.patience()).context(MAY_BE_ON)?;
    let Some(status) = client.probe().context(MAY_BE_ON)? else {
        return go_on_unknowing(&format!("No jig answers on {path}"), args, incoming);
    };
    let running = &status.built_for;
    warn_of_another_board(running, board, attached);
    let changes = changes(running, incoming);
    for change in &changes {
        console::warning(format_args!(
            "{change}; check the harness and the supply voltage against `lvds-jig wiring` before \
             you power the panel"
        ));
    }
    let mut has_asked = false;
    if incoming.may_start_itself && !changes.is_empty() {
        console::warning(
            "this bitstream can power whichever panel is connected as soon as it is written, with \
             no press of the button",
        );
        has_asked = confirm(args)?;
    }
    console::progress("Powering the panel down");
    let _bar = console::Bar::start();
    client.power_off().context(MAY_BE_ON)?;
    Ok(has_asked)
}

/// The ways in which the harness that suits the running jig may not suit the new one.
fn changes(running: &Identity, incoming: &Incoming) -> Vec<String> {
    let panel = incoming.panel.as_ref();
    let panel = panel
        .filter(|panel| !running.is_for_panel(panel))
        .map(|panel| {
            let (old, new) = (&running.panel, panel.escape_debug());
            format!("the running jig is for {old}, and this one for {new}")
        });
    let output = incoming.output.as_ref();
    let output = output
        .filter(|output| **output != output_name(running.output))
        .map(|output| {
            let (old, new) = (output_name(running.output), output.escape_debug());
            format!(
                "the running jig has the {old} output, and this one the {new}, whose pins differ"
            )
        });
    panel.into_iter().chain(output).collect()
}

/// A blank board is silent, but so is a design that lights a panel and has no UART.
fn go_on_unknowing(cause: &str, args: &Args, incoming: &Incoming) -> Result<bool> {
    console::warning(format_args!(
        "{cause}, so the panel's state is unknown. A blank board is safe to flash. But another \
         design may be lighting a panel, and flashing would drop its signals out of order: power \
         that panel down first"
    ));
    if incoming.may_start_itself {
        console::warning("this bitstream can then power the panel with no press of the button");
    }
    confirm(args)
}

/// Asks a person at a terminal, and fails unless they agree. A script is not asked.
fn confirm(args: &Args) -> Result<bool> {
    if args.yes || !io::stdin().is_terminal() {
        return Ok(false);
    }
    console::progress("Flash it? [y/N]");
    let mut answer = String::new();
    // An answer that cannot be read is no yes.
    let _ = io::stdin().read_line(&mut answer);
    if matches!(answer.trim().to_lowercase().as_str(), "y" | "yes") {
        return Ok(true);
    }
    let refusal = "nothing was flashed; when the panel is safe, flash again and answer y";
    Err(Failed(refusal.into()).into())
}

/// Only a warning: the running jig may itself be the mistake.
fn warn_of_another_board(running: &Identity, board: &Board, attached: &Attached) {
    let is_revision_known = attached.product.as_ref() == Some(&board.usb_product);
    if !is_revision_known && running.board != board.name {
        console::warning(format_args!(
            "the running jig was built with --board {}, this one with --board {}, and USB does \
             not tell which is right; check the board before you power the panel",
            running.board, board.name
        ));
    }
}
