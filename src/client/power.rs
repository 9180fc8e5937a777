//! Switching the panel, and following the jig's power sequence to its end.

use super::Client;
use crate::failure::Failed;
use crate::protocol::{Power, Request, Status};
use anyhow::Result;
use std::thread;
use std::time::{Duration, Instant};

pub const POWER_OFF_ADVICE: &str =
    "THE PANEL MAY STILL BE ON: hold the button for 1.5 s, and see LED 1 dark before you unplug it";
const POLL_PAUSE: Duration = Duration::from_millis(20);
/// Twice round the whole sequence.
const MOST_STEPS: u32 = 20;

/// A latched fault as an error, with what to do about it.
pub fn check_fault(status: &Status) -> Result<()> {
    if status.table_fault {
        return Err(Failed(
            "the jig's table fails its checksum, so it powers nothing; run `lvds-jig flash` again"
                .into(),
        )
        .into());
    }
    let cause = if status.supply_fault {
        "the panel's supply left its range. Check that it is the right one, and strong enough"
    } else if status.inverter_fault {
        "the inverter signalled ERR. Check its supply, the lamp connectors and the ERR wire"
    } else if status.clock_fault {
        "the pixel clock stopped or lost lock. Check the board's USB supply"
    } else {
        return Ok(());
    };
    Err(Failed(format!(
        "the jig has latched a fault: {cause}, then run `lvds-jig ctl clear`"
    ))
    .into())
}

/// What would keep the panel from powering up now, other than a latched fault.
pub fn check_ready(status: &Status) -> Result<()> {
    let obstacle = match status.supply.zip(status.built_for.supply) {
        Some((sensed, wanted)) if sensed != wanted => format!(
            "the jig will not power {}: it takes a supply of {wanted}, and the sense inputs say \
             {sensed}. Connect the right supply",
            status.built_for.panel
        ),
        _ if !status.locked => "the jig's PLL is not locked; check the board's USB supply".into(),
        _ => return Ok(()),
    };
    Err(Failed(obstacle).into())
}

impl Client {
    /// Returns once the backlight is on. `go_on` is asked at each poll, and may end the wait.
    pub fn power_on(&mut self, go_on: impl Fn() -> Result<()>) -> Result<Status> {
        let reached = self.follow(Request::Power(true), Request::Status, |status| {
            go_on()?;
            check_fault(status)?;
            check_ready(status)?;
            if !status.power_requested {
                return Err(
                    Failed("the panel was switched off at the button; ask again".into()).into(),
                );
            }
            Ok(status.power == Power::On)
        });
        if reached.is_err() {
            // A request left standing would light the panel later, when nobody expects it.
            let _ = self.ask(Request::Power(false));
        }
        reached
    }

    /// As [`Self::power_on`], but once `is_interrupted` it goes all the way down again.
    pub fn power_on_unless(&mut self, is_interrupted: impl Fn() -> bool) -> Result<Status> {
        let interrupted = |what: &str| Failed(format!("it was interrupted, {what}"));
        let reached = self.power_on(|| match is_interrupted() {
            true => Err(interrupted("on the way up").into()),
            false => Ok(()),
        });
        if !is_interrupted() {
            return reached;
        }
        self.power_off()?;
        Err(interrupted("and the panel is off again").into())
    }

    /// Returns once the supply is off and nothing asks for it.
    pub fn power_off(&mut self) -> Result<Status> {
        // Asking again at each poll overrides a press of the button on the way down.
        self.follow(Request::Power(false), Request::Power(false), |status| {
            Ok(status.is_off())
        })
    }

    fn follow(
        &mut self,
        first: Request,
        poll: Request,
        has_arrived: impl Fn(&Status) -> Result<bool>,
    ) -> Result<Status> {
        let mut status = self.ask(first)?;
        let (mut steps, mut stepped_at) = (0, Instant::now());
        while !has_arrived(&status)? {
            if stepped_at.elapsed() > self.patience.power_step || steps > MOST_STEPS {
                return Err(Failed(format!(
                    "the power sequence does not finish: the panel is still {}. Hold the button \
                     for 1.5 s; if LED 1 does not go dark, switch the panel's supplies off",
                    status.power
                ))
                .into());
            }
            thread::sleep(POLL_PAUSE);
            let before = status.power;
            status = self.ask(poll)?;
            if status.power != before {
                (steps, stepped_at) = (steps + 1, Instant::now());
            }
        }
        Ok(status)
    }
}
