//! The `[optical]` table of a panel file: the figures that `lvds-jig measure` compares with.

use super::reader::Section;
use anyhow::Result;
use std::ops::RangeInclusive;

const KEYS: &[&str] = &[
    "warm_up_minutes",
    "centre_luminance_nits",
    "contrast",
    "white_variation",
    "points",
    "crosstalk_percent",
    "white_amps",
    "black_amps",
    "stripes_amps",
    "stripes",
    "assumed",
];
const AMPS: RangeInclusive<f64> = 0.001..=20.0;

/// A row of a data sheet, with its gaps left open: a typical figure is no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Limit {
    pub min: Option<f64>,
    pub typ: Option<f64>,
    pub max: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Optical {
    pub warm_up_minutes: Option<u32>,
    pub centre_luminance_nits: Limit,
    pub contrast: Limit,
    pub white_variation: Limit,
    /// How many points the white variation is taken over: 5, 9 or 13.
    pub points: Option<u32>,
    pub crosstalk_percent: Limit,
    pub white_amps: Limit,
    pub black_amps: Limit,
    pub stripes_amps: Limit,
    pub stripes_are_horizontal: bool,
    /// Apart from the panel's other assumptions, because only a measurement rests on these.
    pub assumed: Vec<String>,
}

pub(super) fn read(root: &Section) -> Result<Optical> {
    let table = root.section("optical", KEYS)?;
    let points = table.whole("points", 0..=u32::MAX)?;
    if let Some(other) = points.filter(|points| ![5, 9, 13].contains(points)) {
        return Err(table.error("points", format!("is {other}; it must be 5, 9 or 13")));
    }
    let stripes = table.choice("stripes", &[("vertical", false), ("horizontal", true)])?;
    Ok(Optical {
        warm_up_minutes: table.whole("warm_up_minutes", 0..=1440)?,
        centre_luminance_nits: limit(&table, "centre_luminance_nits", 1.0..=100_000.0)?,
        contrast: limit(&table, "contrast", 1.0..=10_000_000.0)?,
        white_variation: limit(&table, "white_variation", 1.0..=10.0)?,
        points,
        crosstalk_percent: limit(&table, "crosstalk_percent", 0.0..=100.0)?,
        white_amps: limit(&table, "white_amps", AMPS)?,
        black_amps: limit(&table, "black_amps", AMPS)?,
        stripes_amps: limit(&table, "stripes_amps", AMPS)?,
        stripes_are_horizontal: stripes == Some(true),
        assumed: table.texts("assumed")?.unwrap_or_default(),
    })
}

fn limit(table: &Section, key: &str, range: RangeInclusive<f64>) -> Result<Limit> {
    // As a figure first, which checks the parts' names, ranges and order.
    let Some(figure) = table.figure(key, range.clone())? else {
        return Ok(Limit::default());
    };
    let Ok(parts) = table.section(key, &["min", "typ", "max"]) else {
        let lone = figure.typ;
        let remedy = format!("write {{ min = {lone} }}, {{ typ = {lone} }} or {{ max = {lone} }}");
        return Err(table.error(key, format!("does not say if it is a limit; {remedy}")));
    };
    let part = |name| anyhow::Ok(parts.figure(name, range.clone())?.map(|part| part.typ));
    Ok(Limit {
        min: part("min")?,
        typ: part("typ")?,
        max: part("max")?,
    })
}

#[cfg(test)]
mod tests {
    use crate::Panel;

    const MINIMAL: &str = include_str!("../../tests/fixtures/panel-format-1-minimal.toml");

    fn with(line: &str) -> anyhow::Result<Panel> {
        Panel::parse(&format!("{MINIMAL}\n[optical]\n{line}\n"))
    }

    #[test]
    fn a_typical_figure_makes_no_limit() {
        let contrast = with("contrast = { typ = 3000 }").unwrap().optical.contrast;
        assert_eq!(
            (contrast.min, contrast.typ, contrast.max),
            (None, Some(3000.0), None)
        );
    }

    #[test]
    fn an_unclear_figure_is_refused_with_a_remedy() {
        for (line, remedy) in [
            ("contrast = 800", "write { min = 800 }"),
            ("contrast = { min = 900, typ = 800 }", "min <= typ"),
            ("white_variation = { max = 75 }", "from 1 to 10"),
            ("points = 7", "5, 9 or 13"),
        ] {
            let error = with(line).unwrap_err().to_string();
            assert!(error.contains(remedy), "{error}");
        }
    }
}
