//! A meter's reading, as people type it and as meters print it.

use anyhow::{Context, Result, bail, ensure};

const NITS_PER_FOOT_LAMBERT: f64 = 3.426_259;
/// Far below what any meter resolves. It keeps every ratio finite.
const LEAST: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Nits,
    Amps,
}

impl Unit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Nits => "cd/m²",
            Self::Amps => "A",
        }
    }

    /// What one of the typed unit is in this one.
    fn factor(self, typed: &str) -> Option<f64> {
        let typed = typed.to_lowercase().replace('²', "2").replace('㎡', "m2");
        let typed = typed.replace(|c: char| !c.is_alphanumeric(), "");
        match (self, typed.as_str()) {
            (Self::Nits, "" | "cdm2" | "cdm" | "cdqm" | "cd" | "nt" | "nit" | "nits") => Some(1.0),
            (Self::Nits, "mcdm2") => Some(1e-3),
            (Self::Nits, "kcdm2") => Some(1e3),
            (Self::Nits, "fl" | "ftl") => Some(NITS_PER_FOOT_LAMBERT),
            (Self::Amps, "" | "a" | "amp" | "amps") => Some(1.0),
            (Self::Amps, "ma") => Some(1e-3),
            _ => None,
        }
    }

    /// One number above zero, with a decimal point or comma, and perhaps a unit after it.
    pub fn parse(self, text: &str) -> Result<f64> {
        let (most, remedy) = match self {
            Self::Nits => (1e6, "give a luminance such as 352.5, in cd/m², nit or fL"),
            Self::Amps => (20.0, "give a current such as 0.59 A or 590 mA"),
        };
        let shown: String = text.chars().take(40).collect();
        let text = text.trim().replace(',', ".").replace('−', "-");
        let is_numeric = |c: char| c.is_ascii_digit() || "+-.eE".contains(c);
        let (number, unit) = text.split_at(text.find(|c| !is_numeric(c)).unwrap_or(text.len()));
        let number: f64 = number
            .parse()
            .ok()
            .with_context(|| format!("{shown:?} is not a number; {remedy}"))?;
        let Some(factor) = self.factor(unit) else {
            bail!("{shown:?} is not one number with a known unit; {remedy}");
        };
        let value = number * factor;
        ensure!(
            value >= LEAST,
            "{shown:?} is not above zero; use a finer range of the meter, and {remedy}"
        );
        ensure!(value <= most, "{shown:?} is too large; {remedy}");
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use super::Unit::*;

    #[test]
    fn a_comma_an_exponent_and_a_unit_are_understood() {
        for (unit, text, value) in [
            (Nits, "352", 352.0),
            (Nits, " 0,35 cd/m² ", 0.35),
            (Nits, "352.5cd/m^2", 352.5),
            (Nits, "+3.525E+02\u{a0}Nits", 352.5),
            (Nits, "100 fL", 342.6259),
            (Nits, "250 mcd/m2", 0.25),
            (Amps, "590mA", 0.59),
            (Amps, "1,3 A", 1.3),
        ] {
            let read = unit.parse(text).unwrap();
            assert!((read - value).abs() < 1e-9, "{text}: {read}");
        }
    }

    #[test]
    fn what_is_no_reading_says_why() {
        for (unit, text, cause) in [
            (Nits, "0,0", "not above zero"),
            (Nits, "−4", "not above zero"),
            (Nits, "1e-320", "not above zero"),
            (Nits, "", "not a number"),
            (Nits, "bright", "not a number"),
            (Nits, "inf", "not a number"),
            (Nits, "NaN", "not a number"),
            (Nits, "1,234.5", "not a number"),
            (Nits, "1 234", "not one number"),
            (Nits, "350 lx", "known unit"),
            (Nits, "1e999", "too large"),
            (Amps, "590", "590 mA"),
        ] {
            let error = unit.parse(text).unwrap_err().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }

    #[test]
    fn any_text_gives_an_error_or_a_usable_number() {
        let mut random = fastrand::Rng::with_seed(13);
        let parts = [
            "0", "7", "99", ".", ",", "e", "-", " ", "²", "nit", "mA", "é",
        ];
        for _ in 0..5000 {
            let length = random.usize(..7);
            let text: String = (0..length).filter_map(|_| random.choice(parts)).collect();
            if let Ok(value) = Nits.parse(&text) {
                assert!(value > 0.0 && (1e6 / value).is_finite(), "{text}");
            }
        }
    }
}
