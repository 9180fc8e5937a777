//! The virtual jig, as the bench uses it.

use super::Simulation;
use crate::build::boards;
use crate::build::design::Design;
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

/// On the direct output, unless only the transmitter can drive this panel.
pub fn start(
    panel: &Panel,
    engine: EngineChoice,
    logs: &Path,
    progress: &dyn Fn(&str),
) -> Result<Box<dyn Simulation>> {
    let solve = |output| Mode::solve_for(output, panel, Timing::Rated, None, None);
    let mode = solve(Output::Direct).or_else(|error| solve(Output::Transmitter).or(Err(error)))?;
    let board = boards::named(super::VIRTUAL_JIGS_BOARD)?;
    let design = Design {
        options: JigOptions::new(&board.name, PatternId::BARS, false),
        pinout: boards::pinout(&board, mode.output)?,
        mode,
        board,
    };
    let jig = VirtualJig::start(&design, engine, None, logs, progress)?;
    Ok(Box::new(jig))
}

impl Simulation for VirtualJig {
    fn port(&self) -> &str {
        self.port()
    }

    fn is_running(&self) -> bool {
        self.is_running()
    }

    fn is_drawing(&self) -> bool {
        self.is_drawing()
    }

    fn picture_number(&self) -> u64 {
        self.picture_after(0, Duration::ZERO).count
    }

    fn png(&self) -> Result<Vec<u8>> {
        self.picture_after(0, Duration::ZERO).frame.to_png()
    }
}
