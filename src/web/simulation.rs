//! The virtual jig, as the page uses it.

use crate::build::boards;
use crate::build::design::Design;
use crate::client::{Channel, Client, Patience};
use crate::gateware::JigOptions;
use crate::mode::{Mode, Timing};
use crate::output::Output;
use crate::panel::Panel;
use crate::patterns::PatternId;
use crate::simulate::EngineChoice;
use crate::simulate::virtual_jig::VirtualJig;
use anyhow::Result;
use std::path::Path;
use std::time::Duration;

/// A simulation loses no bytes, but on a busy computer it is slow.
const PATIENCE: Patience = Patience {
    silence: Duration::from_secs(10),
    power_step: Duration::from_secs(600),
};

/// On the direct output, unless only the transmitter can drive this panel.
pub fn start(
    panel: &Panel,
    engine: EngineChoice,
    logs: &Path,
    progress: &dyn Fn(&str),
) -> Result<(VirtualJig, Client)> {
    let solve = |output| Mode::solve_for(output, panel, Timing::Rated, None, None);
    let mode = solve(Output::Direct).or_else(|error| solve(Output::Transmitter).or(Err(error)))?;
    let board = boards::named(super::VIRTUAL_JIGS_BOARD)?;
    let design = Design {
        options: JigOptions::new(&board.name, PatternId::BARS, false),
        pinout: boards::pinout(&board, mode.output)?,
        mode,
        board,
    };
    let [host_end, jig_end] = Channel::pair();
    let jig = VirtualJig::start(&design, engine, None, jig_end, logs, progress)?;
    Ok((
        jig,
        Client::over(host_end, "the virtual jig's line", PATIENCE),
    ))
}
