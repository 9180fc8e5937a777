//! The five resistors that turn two 3.3 V pins into one LVDS pair.
//!
//! Each leg has one in series and, after it, one to ground. The fifth joins the legs.

use crate::panel::{Figure, InputLevels};
use crate::wiring::Remarks;
use crate::wiring::values::{RESISTOR_TOLERANCE, Span, e24_ohms};
use anyhow::{Result, bail};
use lvds_jig_bsp::ice40;
use serde::Serialize;

/// Inside the panel, and also the impedance of the cable.
pub const TERMINATION_OHMS: f64 = 100.0;
/// Assumed: data sheets give only a typical value.
const TERMINATION_TOLERANCE: f64 = 0.10;

const USUAL_DIFFERENTIAL_MV: Figure = Figure {
    min: 200.0,
    typ: 350.0,
    max: 600.0,
};
const USUAL_COMMON_MODE_MV: Figure = Figure {
    min: 1000.0,
    typ: 1200.0,
    max: 1400.0,
};
/// How far inside the panel's differential limits the aim stays, to leave room for tolerance.
const DIFFERENTIAL_HEADROOM: f64 = 1.2;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Resistors {
    pub series_ohms: u32,
    pub across_ohms: u32,
    pub to_ground_ohms: u32,
}

/// The steady state with one pin high and the other low.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Levels {
    pub differential_mv: f64,
    pub common_mode_mv: f64,
    pub pin_ma: f64,
}

/// Either the levels that tolerances can reach, or the levels that are allowed.
#[derive(Debug, Serialize)]
pub struct Bounds<CommonMode = Span> {
    pub differential_mv: Span,
    pub common_mode_mv: CommonMode,
    pub pin_ma: f64,
}

/// A panel that gives only a typical common mode sets no limit on it.
pub type Limits = Bounds<Option<Span>>;

#[derive(Debug, Serialize)]
pub struct Aims {
    pub differential_mv: f64,
    pub common_mode_mv: f64,
    pub source_ohms: f64,
}

#[derive(Debug, Serialize)]
pub struct Network {
    #[serde(flatten)]
    pub resistors: Resistors,
    #[serde(flatten)]
    pub nominal: Levels,
    pub source_ohms: f64,
    pub worst_case: Bounds,
    pub limits: Limits,
    pub aims: Aims,
    /// Each aim that gave way to a limit.
    pub compromises: Vec<String>,
}

/// One figure of a network beside its aim.
struct Miss {
    name: &'static str,
    unit: &'static str,
    value: f64,
    aim: f64,
    /// The share of the aim within which it counts as met.
    allowance: f64,
}

impl Network {
    /// Of the E24 networks that keep every limit at every tolerance, the nearest to the aims.
    pub fn solve(input: &InputLevels, remarks: &mut Remarks) -> Result<Self> {
        let (limits, aims) = requirements(input, remarks);
        let mut best: Option<(f64, Resistors)> = None;
        for resistors in Resistors::candidates() {
            let misses = aims.misses(resistors);
            let cost = misses.iter().map(|miss| miss.size().powi(2)).sum();
            if best.is_none_or(|(least, _)| cost < least)
                && resistors.corners().all(|levels| limits.admit(levels))
            {
                best = Some((cost, resistors));
            }
        }
        let Some((_, resistors)) = best else {
            bail!(limits.impossible());
        };
        let misses = aims.misses(resistors);
        let [_, common_mode, _] = &misses;
        if limits.common_mode_mv.is_none() && common_mode.size() > 3.0 {
            remarks.warn(format!(
                "The network's common mode of {:.0} mV is far from the panel's typical {:.0} mV. \
                 Check that the data sheet allows it.",
                common_mode.value, common_mode.aim
            ));
        }
        let compromises = misses.iter();
        let compromises = compromises.filter(|miss| miss.size() > 1.0);
        remarks.assume(format!(
            "the board's {} V is within {} %, and the panel's termination within {} % of \
             {TERMINATION_OHMS} ohm",
            ice40::IO_VOLTS,
            ice40::IO_SUPPLY_TOLERANCE * 100.0,
            TERMINATION_TOLERANCE * 100.0
        ));
        Ok(Self {
            resistors,
            nominal: resistors.nominal(),
            source_ohms: resistors.source_ohms(),
            worst_case: resistors.worst_case(),
            compromises: compromises.map(|miss| miss.sentence()).collect(),
            limits,
            aims,
        })
    }
}

fn requirements(input: &InputLevels, remarks: &mut Remarks) -> (Limits, Aims) {
    let usual = USUAL_DIFFERENTIAL_MV;
    let differential = match input.differential_mv {
        Some(threshold) if threshold.is_lone() => {
            remarks.assume(format!("the panel takes a swing of up to {} mV", usual.max));
            Span {
                min: threshold.typ,
                max: usual.max,
            }
        }
        Some(range) => range.into(),
        None => {
            remarks.assume(format!("the panel takes a swing of {usual} mV"));
            usual.into()
        }
    };
    let common_mode = match input.common_mode_volts {
        Some(volts) => volts.map(|volts| volts * 1e3),
        None => {
            let usual = USUAL_COMMON_MODE_MV;
            remarks.assume(format!("the panel takes a common mode of {usual} mV"));
            usual
        }
    };
    let aims = Aims {
        differential_mv: (usual.typ.max(differential.min * DIFFERENTIAL_HEADROOM))
            .min(differential.max / DIFFERENTIAL_HEADROOM),
        common_mode_mv: common_mode.typ,
        source_ohms: TERMINATION_OHMS,
    };
    let limits = Limits {
        differential_mv: differential,
        common_mode_mv: (!common_mode.is_lone()).then(|| common_mode.into()),
        pin_ma: ice40::OUTPUT_MOST_MA,
    };
    (limits, aims)
}

impl Resistors {
    fn candidates() -> impl Iterator<Item = Self> {
        e24_ohms(100..=1000).flat_map(|series_ohms| {
            e24_ohms(22..=2200).flat_map(move |across_ohms| {
                // With more to ground, the FPGA's pull-ups would lift an unpowered panel's inputs.
                e24_ohms(22..=3900).map(move |to_ground_ohms| Self {
                    series_ohms,
                    across_ohms,
                    to_ground_ohms,
                })
            })
        })
    }

    fn nominal(self) -> Levels {
        self.levels([0.0; 7])
    }

    /// Every mix of extremes of the five resistors, the termination and the supply.
    fn corners(self) -> impl Iterator<Item = Levels> {
        let extreme = |corner: u8, part| if corner >> part & 1 == 1 { 1.0 } else { -1.0 };
        (0..128).map(move |corner| self.levels(std::array::from_fn(|part| extreme(corner, part))))
    }

    /// Solves the two nodes. Each drift is from -1 to 1 times that part's tolerance.
    fn levels(self, drifts: [f64; 7]) -> Levels {
        let [resistors @ .., termination, supply] = drifts;
        let ohms = |nominal: u32, index: usize| {
            f64::from(nominal) * (1.0 + resistors[index] * RESISTOR_TOLERANCE)
        };
        let supply_mv = ice40::IO_VOLTS * 1e3 * (1.0 + supply * ice40::IO_SUPPLY_TOLERANCE);
        let drive_siemens = |leg| 1.0 / (ice40::OUTPUT_OHMS + ohms(self.series_ohms, leg));
        let shunt_siemens = |leg| drive_siemens(leg) + 1.0 / ohms(self.to_ground_ohms, 2 + leg);
        let bridge_siemens = 1.0 / ohms(self.across_ohms, 4)
            + 1.0 / (TERMINATION_OHMS * (1.0 + termination * TERMINATION_TOLERANCE));

        let low_over_high = bridge_siemens / (bridge_siemens + shunt_siemens(1));
        let load_siemens = shunt_siemens(0) + shunt_siemens(1) * low_over_high;
        let high_mv = supply_mv * drive_siemens(0) / load_siemens;
        let low_mv = high_mv * low_over_high;
        Levels {
            differential_mv: high_mv - low_mv,
            common_mode_mv: (high_mv + low_mv) / 2.0,
            // The low pin sinks less: the resistors to ground take a share.
            pin_ma: (supply_mv - high_mv) * drive_siemens(0),
        }
    }

    /// What a reflection from the panel meets.
    fn source_ohms(self) -> f64 {
        let leg_siemens = 1.0 / (ice40::OUTPUT_OHMS + f64::from(self.series_ohms))
            + 1.0 / f64::from(self.to_ground_ohms);
        1.0 / (leg_siemens / 2.0 + 1.0 / f64::from(self.across_ohms))
    }

    fn worst_case(self) -> Bounds {
        let span = |figure: fn(Levels) -> f64| Span {
            min: self.corners().map(figure).fold(f64::MAX, f64::min),
            max: self.corners().map(figure).fold(f64::MIN, f64::max),
        };
        Bounds {
            differential_mv: span(|levels| levels.differential_mv),
            common_mode_mv: span(|levels| levels.common_mode_mv),
            pin_ma: span(|levels| levels.pin_ma).max,
        }
    }
}

impl Limits {
    fn admit(&self, levels: Levels) -> bool {
        levels.pin_ma <= self.pin_ma
            && self.differential_mv.contains(levels.differential_mv)
            && (self.common_mode_mv).is_none_or(|span| span.contains(levels.common_mode_mv))
    }

    fn impossible(&self) -> String {
        let common_mode = self
            .common_mode_mv
            .map(|span| format!(" and a common mode of {span} mV"));
        format!(
            "no resistor network holds a swing of at least {} and at most {} mV{} at every \
             tolerance, from {} V pins of {} mA; check `differential_mv` (a lone figure is a \
             threshold) and `common_mode_volts` under [input], and if they are right, use an \
             LVDS driver chip",
            self.differential_mv.min,
            self.differential_mv.max,
            common_mode.unwrap_or_default(),
            ice40::IO_VOLTS,
            self.pin_ma
        )
    }
}

impl Aims {
    fn misses(&self, resistors: Resistors) -> [Miss; 3] {
        let levels = resistors.nominal();
        [
            Miss {
                name: "swing",
                unit: "mV",
                value: levels.differential_mv,
                aim: self.differential_mv,
                allowance: 0.10,
            },
            Miss {
                name: "common mode",
                unit: "mV",
                value: levels.common_mode_mv,
                aim: self.common_mode_mv,
                allowance: 0.03,
            },
            Miss {
                name: "source impedance",
                unit: "ohm",
                value: resistors.source_ohms(),
                aim: self.source_ohms,
                allowance: 0.15,
            },
        ]
    }
}

impl Miss {
    /// In allowances. The floor keeps an aim of zero from dividing by it.
    fn size(&self) -> f64 {
        (self.value - self.aim).abs() / (self.aim * self.allowance).max(1.0)
    }

    fn sentence(&self) -> String {
        let Self { name, unit, .. } = self;
        format!(
            "The {name} gave way: it is {:.0} {unit}, not {:.0} {unit}, since no network meets \
             every aim within {} mA a pin and the panel's input range.",
            self.value,
            self.aim,
            ice40::OUTPUT_MOST_MA
        )
    }
}
