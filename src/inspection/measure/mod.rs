//! The optical tests of a data sheet: a picture, a place for the meter and a reading, in turn.

mod meter;
mod procedure;
mod reading;

pub use meter::{Meter, MeterFailed};

use super::dialogue::paragraph;
use super::record::{MEASUREMENT_FORMAT, Measurement, Reading, Record};
use super::{Finished, Operator, Stop, doubt, finish, hide_crosshair, hold};
use crate::client::{Client, Setting};
use crate::panel::{BacklightKind, Panel};
use crate::patterns::{Colour, PatternId, Window};
use crate::protocol::{Power, Request, Status};
use anyhow::{Result, ensure};
use procedure::{Picture, Procedure, Step};
use std::time::{Duration, Instant};

/// The data sheets' figures are for an undimmed backlight.
pub const BRIGHTNESS_PERCENT: u8 = 100;
const GREY: Colour = [128; 3];
/// For a new picture to reach the panel, and for its crystals and the meter to follow.
const SETTLING_TIME: Duration = Duration::from_millis(300);
/// How long the crosshair shows the place for a typed reading.
const AIMING_TIME: Duration = Duration::from_millis(1500);
/// A frame rate further than this from the data sheet's is worth a remark.
const REFRESH_TOLERANCE: f64 = 0.02;

pub struct Setup {
    /// None where no file describes the jig's panel.
    pub panel: Option<Panel>,
    pub meter: Option<Meter>,
    pub with_currents: bool,
    pub has_makers_backlight: bool,
    pub warm_up: Duration,
}

impl Setup {
    /// Why the data sheet's optical limits do not hold for this panel as it is lit.
    fn other_backlight(&self) -> Option<&'static str> {
        match self.panel.as_ref()?.backlight.kind {
            _ if self.has_makers_backlight => None,
            BacklightKind::None => Some("an open cell is specified on its maker's backlight"),
            BacklightKind::Lamps => Some("these lamps are specified with the maker's inverter"),
            _ => None,
        }
    }

    fn remarks(&self, jig: &Status) -> Vec<String> {
        let Some(panel) = &self.panel else {
            return vec!["There are no limits: give this panel's file with --panel.".into()];
        };
        let mut remarks = Vec::from_iter(doubt(&jig.built_for).map(String::from));
        if let Some(reason) = self.other_backlight() {
            remarks.push(format!(
                "The optical limits do not apply, because {reason}. If that is in use, give \
                 --makers-backlight."
            ));
        } else if self.has_makers_backlight {
            remarks.push("The operator states that the backlight is the maker's.".into());
        }
        let (driven_hz, typical_hz) = (
            jig.built_for.refresh_hz(),
            panel.timing.typical_refresh_hz(),
        );
        if (driven_hz / typical_hz - 1.0).abs() > REFRESH_TOLERANCE {
            remarks.push(format!(
                "The jig runs at {driven_hz:.1} Hz, and the data sheet's figures are for \
                 {typical_hz:.0} Hz."
            ));
        }
        if !panel.optical.assumed.is_empty() {
            remarks.push(format!("Assumed: {}.", panel.optical.assumed.join("; ")));
        }
        remarks
    }
}

/// Measures the panel, then powers it down and puts the jig's settings back.
pub fn measure(
    client: &mut Client,
    operator: &mut Operator,
    mut record: Record,
    setup: &Setup,
    jig: &Status,
) -> Finished {
    let sheet = setup.panel.as_ref().map(|panel| panel.optical.clone());
    let sheet = sheet.unwrap_or_default();
    record.format = MEASUREMENT_FORMAT;
    record.jig.brightness_percent = BRIGHTNESS_PERCENT;
    record.measurement = Some(Measurement {
        was_lit: jig.power == Power::On,
        sheet_warm_up_s: sheet.warm_up_minutes.map(|min| 60 * u64::from(min)),
        remarks: setup.remarks(jig),
        ..Measurement::default()
    });
    record.keep();
    let limits_apply = setup.other_backlight().is_none();
    let procedure = Procedure::new(sheet, limits_apply, setup.with_currents);
    let mut walk = Walk {
        client,
        operator,
        setup,
        size: [record.jig.width, record.jig.height],
        has_crosshair: jig.protocol > 1,
        picture: Picture::White,
    };
    let stopped_by = walk.through(&procedure, &mut record).err();
    // The panel goes down whether or not anybody can read this.
    let _ = operator.tell("\nPowering down");
    let finished = finish(record, client, stopped_by);
    if finished.record.powered_off {
        // The record matters more than these, so a failure here must not lose it.
        let _ = restore(client, jig);
    }
    finished
}

fn restore(client: &mut Client, jig: &Status) -> Result<()> {
    let settings = [
        Request::BrightnessPercent(jig.brightness_percent),
        Request::Colour(jig.colour),
    ];
    for request in settings
        .into_iter()
        .chain(jig.window.into_iter().flat_map(Request::window))
        .chain(jig.pattern.map(Request::Pattern))
    {
        client.ask(request)?;
    }
    hide_crosshair(client)
}

impl Picture {
    fn pattern(self) -> PatternId {
        match self {
            Self::White => const { PatternId::called("white") },
            Self::Black => const { PatternId::called("black") },
            Self::Grey => PatternId::SOLID,
            Self::Window => PatternId::WINDOW,
            Self::VerticalStripes => const { PatternId::called("v-stripes") },
            Self::HorizontalStripes => const { PatternId::called("h-stripes") },
        }
    }

    fn hold(self, client: &mut Client) -> Result<()> {
        hold(client, Some(self.pattern())).map(drop)
    }
}

struct Walk<'a> {
    client: &'a mut Client,
    operator: &'a mut Operator,
    setup: &'a Setup,
    size: [u32; 2],
    has_crosshair: bool,
    picture: Picture,
}

impl Walk<'_> {
    fn through(&mut self, procedure: &Procedure, record: &mut Record) -> Result<()> {
        let (steps, measurement) = (&procedure.steps, record.measurement.get_or_insert_default());
        if let Some(seconds) = measurement.sheet_warm_up_s {
            self.operator.tell(&format!(
                "The data sheet asks for {} min of warm-up. The real time, up to the first \
                 reading, is recorded.",
                seconds / 60
            ))?;
        }
        for remark in &measurement.remarks {
            self.operator.tell(remark)?;
        }
        self.operator
            .tell("Powering up, at full brightness. Answer q to quit.")?;
        self.set_up(steps)?;
        self.operator.go_on()?;
        self.client.power_on(|| self.operator.go_on())?;
        let lit_at = Instant::now();
        self.show(Picture::White)?;
        if !self.setup.warm_up.is_zero() {
            let time = humantime::format_duration(self.setup.warm_up);
            self.operator.tell(&format!("Warming up for {time}"))?;
        }
        self.pause(self.setup.warm_up)?;

        for (step, number) in steps.iter().zip(1..) {
            let (name, at) = (step.name(), step.pixel(self.size));
            self.show(step.picture)?;
            let advice = match at {
                Some([x, y]) => format!("Hold the meter square to the panel, on pixel ({x}, {y})."),
                None => "Read the current of the panel's supply, without the backlight's.".into(),
            };
            self.operator.tell(&format!(
                "\n[{number}/{}] {name}\n{}",
                steps.len(),
                paragraph(&advice)
            ))?;
            let value = self.take(step, at)?;
            let seconds = lit_at.elapsed().as_secs();
            let measurement = record.measurement.get_or_insert_default();
            measurement.warm_up_s.get_or_insert(seconds);
            measurement.readings.push(Reading {
                name,
                at,
                value,
                unit: step.unit().symbol().into(),
            });
            measurement.figures = procedure.figures(&measurement.readings);
            record.keep();
        }
        Ok(())
    }

    /// Before power-up, so that a jig with no window is found out before the warm-up and not after.
    fn set_up(&mut self, steps: &[Step]) -> Result<()> {
        let mut requests = vec![
            Request::BrightnessPercent(BRIGHTNESS_PERCENT),
            Request::Colour(GREY),
        ];
        if steps.iter().any(|step| step.picture == Picture::Window) {
            let [width, height] = self.size;
            requests.extend(Request::window(Window {
                ink: [0; 3],
                paper: GREY,
                ..Window::at_start(width, height)
            }));
        }
        for request in requests {
            self.client.ask(request)?;
        }
        self.point_at(None)
    }

    fn show(&mut self, picture: Picture) -> Result<()> {
        let is_new = std::mem::replace(&mut self.picture, picture) != picture;
        picture.hold(self.client)?;
        if is_new && self.setup.meter.is_some() {
            self.pause(SETTLING_TIME)?;
        }
        Ok(())
    }

    /// A person who gives no reading is asked again. A pipe is stopped, or each later reading would
    /// land on the wrong point.
    fn take(&mut self, step: &Step, at: Option<[u32; 2]>) -> Result<f64> {
        loop {
            let value = match self.setup.meter.as_ref().zip(at) {
                Some((meter, at)) => match self.run_meter(meter, at) {
                    Err(error) if error.is::<MeterFailed>() => Err(error),
                    other => Ok(other?),
                },
                None => step.unit().parse(&self.ask_reading(step, at)?),
            };
            match value {
                Ok(value) => return self.picture.hold(self.client).map(|()| value),
                Err(error) if self.operator.is_person => {
                    self.operator.tell(&format!("{error:#}"))?;
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn ask_reading(&mut self, step: &Step, at: Option<[u32; 2]>) -> Result<String> {
        // The crosshair would spoil the reading, so it goes before the question comes.
        if at.is_some() && self.operator.is_person {
            self.point_at(at)?;
            self.pause(AIMING_TIME)?;
            self.point_at(None)?;
        }
        self.ask(&format!("Reading, in {}:", step.unit().symbol()))
    }

    fn run_meter(&mut self, meter: &Meter, at: [u32; 2]) -> Result<f64> {
        if self.operator.is_person {
            self.point_at(Some(at))?;
            self.ask("Press Enter when the meter is in place.")?;
            self.point_at(None)?;
            self.pause(SETTLING_TIME)?;
        }
        let value = meter.read(self.picture.into(), at, || {
            self.operator.go_on()?;
            self.picture.hold(self.client)
        })?;
        self.operator.tell(&format!("  {value} cd/m²"))?;
        Ok(value)
    }

    fn ask(&mut self, question: &str) -> Result<String> {
        let line = self
            .operator
            .ask(question, || self.picture.hold(self.client))?;
        ensure!(
            !["q", "quit"].contains(&line.to_lowercase().as_str()),
            Stop::Quit
        );
        Ok(line)
    }

    fn point_at(&mut self, at: Option<[u32; 2]>) -> Result<()> {
        if self.has_crosshair {
            self.client
                .set(Setting::Cursor(at.map(|at| at.map(|pixel| pixel as u16))))?;
        }
        Ok(())
    }

    fn pause(&mut self, time: Duration) -> Result<()> {
        self.operator.wait(time, || self.picture.hold(self.client))
    }
}
