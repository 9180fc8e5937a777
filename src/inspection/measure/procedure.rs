//! What to read and where, and the data sheet's figures that follow from the readings.

use super::reading::Unit;
use crate::inspection::record::{Figure, Reading, quantity};
use crate::panel::optical::{Limit, Optical};
use strum::{Display, IntoStaticStr};

/// Percent of the width and of the height. The sheets' drawings were not to hand, so all assumed.
type Point = [f64; 2];
const CENTRE: Point = [50.0, 50.0];
const QUARTERS: [Point; 4] = [[25.0, 25.0], [75.0, 25.0], [25.0, 75.0], [75.0, 75.0]];
#[rustfmt::skip]
const GRID: [Point; 8] = [
    [10.0, 10.0], [50.0, 10.0], [90.0, 10.0],
    [10.0, 50.0],               [90.0, 50.0],
    [10.0, 90.0], [50.0, 90.0], [90.0, 90.0],
];
/// Halfway from each side of the window to the panel's edge.
const BESIDE_WINDOW: [Point; 4] = [[50.0, 12.5], [12.5, 50.0], [87.5, 50.0], [50.0, 87.5]];

#[derive(Clone, Copy, Debug, PartialEq, Display, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Picture {
    White,
    Black,
    Grey,
    /// Black over the middle half of the width and the height, on that grey.
    #[strum(to_string = "grey with a black window")]
    Window,
    #[strum(to_string = "vertical stripes")]
    VerticalStripes,
    #[strum(to_string = "horizontal stripes")]
    HorizontalStripes,
}

/// One reading: of luminance at a point, or else of the supply current.
pub struct Step {
    pub picture: Picture,
    pub point: Option<Point>,
}

impl Step {
    pub fn unit(&self) -> Unit {
        self.point.map_or(Unit::Amps, |_| Unit::Nits)
    }

    pub fn name(&self) -> String {
        let picture = self.picture;
        match self.point {
            Some(CENTRE) => format!("{picture}, centre"),
            Some([across, down]) => format!("{picture}, {across} % across, {down} % down"),
            None => format!("{picture}, supply current"),
        }
    }

    pub fn pixel(&self, [width, height]: [u32; 2]) -> Option<[u32; 2]> {
        let part = |percent: f64, length: u32| (percent * f64::from(length) / 100.0) as u32;
        let [across, down] = self.point?;
        Some([part(across, width), part(down, height)])
    }
}

pub struct Procedure {
    pub steps: Vec<Step>,
    sheet: Optical,
    /// False where the data sheet's backlight is not the one in use.
    optical_limits_apply: bool,
}

impl Procedure {
    /// Readings that are compared with each other come together, so the meter need not move.
    pub fn new(sheet: Optical, optical_limits_apply: bool, with_currents: bool) -> Self {
        let light = |picture, point| Step {
            picture,
            point: Some(point),
        };
        let mut steps = vec![light(Picture::White, CENTRE), light(Picture::Black, CENTRE)];
        let others = match sheet.points {
            Some(9) => GRID.to_vec(),
            Some(13) => [&QUARTERS[..], &GRID].concat(),
            _ => QUARTERS.to_vec(),
        };
        steps.extend(others.into_iter().map(|point| light(Picture::White, point)));
        if sheet.crosstalk_percent != Limit::default() {
            for point in BESIDE_WINDOW {
                steps.extend([Picture::Grey, Picture::Window].map(|p| light(p, point)));
            }
        }
        if with_currents {
            let pictures = [Picture::White, Picture::Black, stripes(&sheet)];
            steps.extend(pictures.map(|picture| Step {
                picture,
                point: None,
            }));
        }
        Self {
            steps,
            sheet,
            optical_limits_apply,
        }
    }

    /// Each figure whose readings are all there. `readings` are those of the first steps.
    pub fn figures(&self, readings: &[Reading]) -> Vec<Figure> {
        let read = |picture, unit| -> Vec<Option<f64>> {
            let steps = self.steps.iter().enumerate();
            let wanted = steps.filter(|(_, step)| (step.picture, step.unit()) == (picture, unit));
            let value = |(index, _)| readings.get(index).map(|reading: &Reading| reading.value);
            wanted.map(value).collect()
        };
        let first = |picture, unit| *read(picture, unit).first()?;
        let all = |picture| -> Option<Vec<f64>> { read(picture, Unit::Nits).into_iter().collect() };
        let white = first(Picture::White, Unit::Nits);
        let contrast = || Some(white? / first(Picture::Black, Unit::Nits)?);
        let variation = || {
            let points = all(Picture::White)?.into_iter();
            Some(points.clone().reduce(f64::max)? / points.reduce(f64::min)?)
        };
        let crosstalk = || {
            let pairs = all(Picture::Grey)?.into_iter().zip(all(Picture::Window)?);
            let changes = pairs.map(|(without, with)| (with - without).abs() / without * 100.0);
            changes.reduce(f64::max)
        };
        let amps = |picture| first(picture, Unit::Amps);
        let (sheet, applies) = (&self.sheet, self.optical_limits_apply);
        #[rustfmt::skip]
        let rows = [
            (quantity::LUMINANCE, white, Unit::Nits.symbol(), sheet.centre_luminance_nits, applies),
            (quantity::CONTRAST, contrast(), "", sheet.contrast, applies),
            (quantity::VARIATION, variation(), "", sheet.white_variation, applies),
            (quantity::CROSSTALK, crosstalk(), "%", sheet.crosstalk_percent, applies),
            (quantity::WHITE_CURRENT, amps(Picture::White), "A", sheet.white_amps, true),
            (quantity::BLACK_CURRENT, amps(Picture::Black), "A", sheet.black_amps, true),
            (quantity::STRIPES_CURRENT, amps(stripes(sheet)), "A", sheet.stripes_amps, true),
        ];
        let figure = |(name, value, unit, limit, applies): (&str, Option<f64>, &str, Limit, _)| {
            let value = without_float_error(value?);
            Some(Figure {
                name: name.into(),
                value,
                unit: unit.into(),
                min: limit.min,
                typ: limit.typ,
                max: limit.max,
                passed: admits(limit, value).filter(|_| applies),
            })
        };
        rows.into_iter().filter_map(figure).collect()
    }
}

fn stripes(sheet: &Optical) -> Picture {
    if sheet.stripes_are_horizontal {
        Picture::HorizontalStripes
    } else {
        Picture::VerticalStripes
    }
}

/// Readings that are exactly on a limit must pass, whatever binary arithmetic makes of them.
fn without_float_error(value: f64) -> f64 {
    format!("{value:.9e}").parse().unwrap_or(value)
}

fn admits(Limit { min, max, .. }: Limit, value: f64) -> Option<bool> {
    min.or(max)?;
    Some(min.is_none_or(|min| value >= min) && max.is_none_or(|max| value <= max))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Panel;

    fn procedure(panel: &str) -> Procedure {
        Procedure::new(Panel::load(panel).unwrap().optical, true, true)
    }

    fn figures(panel: &str, values: &[f64]) -> Vec<(f64, Option<bool>)> {
        let reading = |value: &f64| Reading {
            name: String::new(),
            at: None,
            value: *value,
            unit: String::new(),
        };
        let readings: Vec<Reading> = values.iter().map(reading).collect();
        let figures = procedure(panel).figures(&readings);
        figures.iter().map(|f| (f.value, f.passed)).collect()
    }

    #[test]
    fn each_panel_has_its_sheets_points_and_stripes() {
        for (panel, whites, greys, last) in [
            ("G260J1-L05", 13, 0, Picture::VerticalStripes),
            ("M220J1-L01", 9, 0, Picture::VerticalStripes),
            ("V260B1-L07", 5, 4, Picture::VerticalStripes),
            ("V260B3-P06", 5, 0, Picture::VerticalStripes),
            ("V260H1-PE1", 5, 0, Picture::HorizontalStripes),
        ] {
            let steps = procedure(panel).steps;
            let places = |picture| {
                let steps = steps.iter().filter(|step| step.picture == picture);
                let pixels = steps.filter_map(|step| step.pixel([1920, 1200]));
                pixels.collect::<std::collections::HashSet<_>>().len()
            };
            assert_eq!(
                (places(Picture::White), places(Picture::Grey)),
                (whites, greys)
            );
            assert_eq!(steps.last().unwrap().picture, last);
        }
    }

    #[test]
    fn a_panel_exactly_on_every_limit_passes() {
        let whites = [420.0, 0.7, 400.1, 520.13, 450.0, 450.0];
        let greys = [70.1, 72.904, 70.0, 70.0, 70.0, 69.0, 70.0, 71.0];
        let readings = [&whites[..], &greys, &[2.0, 1.3, 0.1]].concat();
        let pass = Some(true);
        assert_eq!(
            figures("V260B1-L07", &readings),
            [
                (420.0, pass),
                (600.0, pass),
                (1.3, pass),
                (4.0, pass),
                (2.0, None),
                (1.3, pass),
                (0.1, None)
            ]
        );
    }

    #[test]
    fn a_figure_waits_for_all_its_readings() {
        assert_eq!(
            figures("V260B1-L07", &[399.0, 1.0, 100.0]),
            [(399.0, Some(false)), (399.0, Some(false))]
        );
        assert_eq!(
            figures("V260B3-P06", &[300.0, 3.0]),
            [(300.0, None), (100.0, None)]
        );
    }
}
