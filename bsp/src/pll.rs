//! The frequencies that the iCE40's PLL makes from the oscillator, in SIMPLE feedback.

use crate::Hertz;
use crate::ice40::{OSCILLATOR, PLL_OUTPUT, PLL_PHASE_DETECTOR, PLL_VCO};
use anyhow::{Result, ensure};
use serde::Serialize;

/// The PLL's configuration bits, under Lattice's names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct PllSettings {
    pub divr: u8,
    pub divf: u8,
    pub divq: u8,
    pub filter_range: u8,
}

impl PllSettings {
    /// One setting for each frequency that the PLL makes, slowest first.
    ///
    /// Of several with the same output it keeps the fastest phase detector, for the least jitter.
    pub fn all() -> Vec<Self> {
        let mut settings = Vec::new();
        for divr in 0..16 {
            for divf in 0..128 {
                settings.extend((1..=6).map(|divq| Self::new(divr, divf, divq)));
            }
        }
        settings.retain(|setting| setting.broken_limit().is_none());
        settings.sort_by(|a, b| a.output().0.total_cmp(&b.output().0));
        settings.dedup_by_key(|setting| setting.output());
        settings
    }

    fn new(divr: u8, divf: u8, divq: u8) -> Self {
        Self {
            divr,
            divf,
            divq,
            filter_range: loop_filter(divr),
        }
    }

    pub fn output(self) -> Hertz {
        Hertz(self.vco().0 / f64::from(1u32 << self.divq))
    }

    pub(crate) fn phase_detector(self) -> Hertz {
        phase_detector(self.divr)
    }

    fn vco(self) -> Hertz {
        Hertz(OSCILLATOR.0 * (f64::from(self.divf) + 1.0) / (f64::from(self.divr) + 1.0))
    }

    fn broken_limit(self) -> Option<&'static str> {
        let limits = [
            (
                "phase detector",
                PLL_PHASE_DETECTOR,
                phase_detector(self.divr),
            ),
            ("VCO", PLL_VCO, self.vco()),
            ("output", PLL_OUTPUT, self.output()),
        ];
        let broken = limits.iter().find(|(_, range, hz)| !range.contains(hz));
        broken.map(|(name, ..)| *name)
    }

    /// Fails unless a real PLL would lock with these bits.
    pub fn check(self) -> Result<()> {
        if let Some(part) = self.broken_limit() {
            anyhow::bail!("the PLL's {part} is out of range with {self:?}");
        }
        ensure!(
            (1..=6).contains(&self.divq),
            "the PLL has no DIVQ of {}",
            self.divq
        );
        let filter = loop_filter(self.divr);
        ensure!(
            self.filter_range == filter,
            "the PLL's loop filter is {}, and its dividers need {filter}",
            self.filter_range
        );
        Ok(())
    }
}

fn phase_detector(divr: u8) -> Hertz {
    Hertz(OSCILLATOR.0 / (f64::from(divr) + 1.0))
}

/// FILTER_RANGE follows the phase detector's frequency, in the bands that IceStorm documents.
fn loop_filter(divr: u8) -> u8 {
    let band_starts_mhz = [17.0, 26.0, 44.0, 66.0, 101.0];
    let mhz = phase_detector(divr).mhz();
    1 + band_starts_mhz
        .iter()
        .filter(|start| mhz >= **start)
        .count() as u8
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::process::Command;

    #[test]
    fn any_frequency_has_one_setting_within_one_percent() {
        let all = PllSettings::all();
        assert!(all[0].output().mhz() < 17.0);
        assert_eq!(all.last(), Some(&PllSettings::new(1, 10, 1)));
        for pair in all.windows(2) {
            let step = pair[1].output().0 / pair[0].output().0;
            assert!(step > 1.0 && step < 1.02, "{pair:?}");
        }
    }

    #[test]
    fn check_refuses_a_wrong_filter_and_a_slow_vco() {
        let good = PllSettings::new(0, 9, 2);
        assert_eq!((good.output().mhz(), good.filter_range), (250.0, 5));
        good.check().unwrap();
        let stock_filter = PllSettings {
            filter_range: 1,
            ..good
        };
        assert!(
            stock_filter
                .check()
                .unwrap_err()
                .to_string()
                .contains("loop filter")
        );
        assert!(
            PllSettings::new(0, 3, 2)
                .check()
                .unwrap_err()
                .to_string()
                .contains("VCO")
        );
    }

    #[test]
    #[ignore = "needs icepll"]
    fn agrees_with_icepll() {
        for ours in PllSettings::all().into_iter().step_by(23) {
            let mhz = ours.output().mhz().to_string();
            let run = Command::new("icepll")
                .args(["-i", "100", "-o", &mhz])
                .output();
            let text = String::from_utf8(run.unwrap().stdout).unwrap();
            let field = |name: &str| -> u8 {
                let rest = text.split(name).nth(1).unwrap();
                rest.split_whitespace().next().unwrap().parse().unwrap()
            };
            let theirs = PllSettings {
                divr: field("DIVR:"),
                divf: field("DIVF:"),
                divq: field("DIVQ:"),
                filter_range: field("FILTER_RANGE:"),
            };
            assert_eq!(theirs.output(), ours.output());
            theirs.check().unwrap();
        }
    }
}
