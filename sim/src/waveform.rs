//! A VCD file of the pins, of bounded size.

use crate::Time;
use crate::pins::{ALL_LEGS, CHIP_OUTPUTS, OUTPUTS, Pins, TX_CLOCK, TX_DATA};
use std::collections::VecDeque;
use std::io::{self, Write};
use vcd::{IdCode, TimescaleUnit, Value, Writer};

/// Each change takes at most some 100 bytes, so a file stays under 16 MB.
const MOST_CHANGES: usize = 150_000;
const CHANGES_AT_EACH_END: usize = 2000;
const CHANGES_OF_PICTURE: usize = 50_000;
/// Changes are written this many late, so that a window can open before the event that opens it.
const LOOK_BACK: usize = 100;

const FAST_PINS: u128 = joined(ALL_LEGS, TX_DATA | TX_CLOCK);

/// One mask for [`OUTPUTS`] and then [`CHIP_OUTPUTS`].
const fn joined(outputs: u64, to_chips: u64) -> u128 {
    (outputs & ((1 << OUTPUTS.len()) - 1)) as u128 | (to_chips as u128) << OUTPUTS.len()
}

/// Writes the slow pins for the whole run, and the pairs in windows: as video starts, for the
/// first visible lines, and as it stops. Between the windows the pairs read `x`, and so do the
/// chips' clock and data.
pub struct Waveform {
    writer: Writer<Box<dyn Write + Send>>,
    codes: Vec<IdCode>,
    written: Vec<Option<Value>>,
    waiting: VecDeque<(Time, Pins)>,
    window: usize,
    budget: usize,
    saw_picture: bool,
    legs_were_low: bool,
    error: Option<io::Error>,
}

impl Waveform {
    pub fn new(file: impl Write + Send + 'static, has_chips: bool) -> io::Result<Self> {
        let mut writer = Writer::new(Box::new(io::BufWriter::new(file)) as Box<dyn Write + Send>);
        writer.comment("The pairs read x where they are left out to keep this file small.")?;
        writer.timescale(1, TimescaleUnit::PS)?;
        writer.add_module("jig")?;
        let add = |name: &&str| writer.add_wire(1, &name.replace(['[', ']'], ""));
        let names = OUTPUTS
            .iter()
            .chain(CHIP_OUTPUTS.iter().filter(|_| has_chips));
        let codes: Vec<IdCode> = names.map(add).collect::<io::Result<_>>()?;
        writer.upscope()?;
        writer.enddefinitions()?;
        Ok(Self {
            writer,
            written: vec![None; codes.len()],
            codes,
            waiting: VecDeque::new(),
            window: CHANGES_AT_EACH_END,
            budget: MOST_CHANGES,
            saw_picture: false,
            legs_were_low: true,
            error: None,
        })
    }

    pub(crate) fn observe(&mut self, now: Time, pins: Pins, picture_began: bool) {
        if picture_began && !std::mem::replace(&mut self.saw_picture, true) {
            self.window = CHANGES_OF_PICTURE;
        }
        let legs_are_low = !pins.any_high(ALL_LEGS);
        if std::mem::replace(&mut self.legs_were_low, legs_are_low) != legs_are_low {
            self.window = self.window.max(CHANGES_AT_EACH_END);
        }
        self.waiting.push_back((now, pins));
        if self.waiting.len() > LOOK_BACK {
            self.write_oldest();
        }
    }

    fn write_oldest(&mut self) {
        let Some((now, pins)) = self.waiting.pop_front() else {
            return;
        };
        let hidden = if self.window == 0 { FAST_PINS } else { 0 };
        self.window = self.window.saturating_sub(1);
        if self.budget > 0 && self.error.is_none() {
            self.error = self.write(now, pins, hidden).err();
        }
    }

    fn write(&mut self, now: Time, pins: Pins, hidden: u128) -> io::Result<()> {
        let mut stamped = false;
        let (driven, high) = (joined(pins.driven, !0), joined(pins.high, pins.to_chips));
        for (bit, (code, written)) in self.codes.iter().zip(&mut self.written).enumerate() {
            let value = match [hidden, driven, high].map(|mask| mask >> bit & 1) {
                [1, _, _] => Value::X,
                [_, 0, _] => Value::Z,
                [_, _, high] => Value::from(high == 1),
            };
            if written.replace(value) != Some(value) {
                if !std::mem::replace(&mut stamped, true) {
                    self.writer.timestamp(now.ps() as u64)?;
                    self.budget -= 1;
                }
                self.writer.change_scalar(*code, value)?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        while !self.waiting.is_empty() {
            self.write_oldest();
        }
        self.error.map_or(Ok(()), Err)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pins::{BLON, DIMMING};

    fn record(changes: u64, high: impl Fn(u64) -> u64) -> String {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut waveform = Waveform::new(file.reopen().unwrap(), false).unwrap();
        for n in 0..changes {
            waveform.observe(
                Time::from_nanos(n),
                Pins {
                    high: high(n),
                    driven: !0,
                    to_chips: 0,
                },
                n > 9000,
            );
        }
        waveform.finish().unwrap();
        std::fs::read_to_string(file.path()).unwrap()
    }

    #[test]
    fn keeps_late_slow_pins_and_stays_bounded_whatever_toggles() {
        let legs = |n: u64| 0x555555 << (n % 2);
        let text = record(500_000, |n| legs(n) | if n > 400_000 { BLON } else { 0 });
        assert!(text.contains("\n#8950000\n") && !text.contains("\n#70000000\n"));
        assert!(text.contains("\n#400001000\n"));
        let mut parser = vcd::Parser::new(text.as_bytes());
        assert!(
            parser
                .parse_header()
                .unwrap()
                .find_var(&["jig", "blon"])
                .is_some()
        );
        assert!(parser.all(|command| command.is_ok()));
        assert!(record(900_000, |n| (ALL_LEGS | DIMMING) * (n % 2)).len() < 16_000_000);
    }
}
