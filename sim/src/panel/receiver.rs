//! The LVDS receiver: from legs to words, aligned by the clock lane alone.

use super::{Check, Limits, Mapping, Report};
use crate::Time;
use crate::pins::{self, ALL_LEGS, CLOCK_LANE, Pins, negative_leg, positive_leg};

const CLOCK: u64 = positive_leg(0, CLOCK_LANE);
const CLOCK_NAME: &str = "odd_clock";
/// The clock rises at the start of this slot, and stays high into the next word.
const SLOT_AT_CLOCK_RISE: usize = 5;
/// A clock that has not risen for this many of its longest periods has stopped.
const LOST_AFTER_PERIODS: f64 = 4.0;

/// One link clock's worth of data.
pub struct Word {
    pub time: Time,
    pub period: Time,
    /// Each link's bits, decoded as `slots` describes.
    pub links: [u64; 2],
}

pub struct Receiver {
    /// For each lane in use, the decoded bits of each seven that it can carry, first slot on top.
    decoded: Vec<[u64; 128]>,
    links: usize,
    /// The negative legs of the pairs that the panel has.
    used_pairs: u64,
    /// Legs that have no business being high.
    stray_legs: u64,
    lost_after: Time,
    planned_mhz: f64,
    legs: u64,
    /// While there is video: when the clock last rose, or the first leg did.
    last_activity: Option<Time>,
    /// The legs at each change since the clock last rose.
    changes: Vec<(Time, u64)>,
    last_period: Option<Time>,
    /// The legs in the first five slots of the next word, once they have come.
    begun: Option<[u64; SLOT_AT_CLOCK_RISE]>,
}

fn decoding(mapping: Mapping) -> Vec<[u64; 128]> {
    let decode = |slots: &Vec<u64>| {
        std::array::from_fn(|bits| {
            let high = (0..7).filter(|slot| bits >> (6 - slot) & 1 == 1);
            high.map(|slot| slots[slot]).sum()
        })
    };
    mapping.slots().iter().map(decode).collect()
}

impl Receiver {
    pub fn new(limits: &Limits) -> Self {
        // A chip drives all four lanes, and an unused one carries zeros.
        let chip_zeros = match limits.chip_lock_time {
            Some(_) => (0..limits.links).map(|link| negative_leg(link, 3)).sum(),
            None => 0,
        };
        let slowest_mhz = limits
            .link_clock_mhz
            .start()
            .min(limits.planned.link_clock_mhz);
        Self {
            used_pairs: limits.used_legs() & (ALL_LEGS / 3),
            stray_legs: ALL_LEGS & !limits.used_legs() & !chip_zeros,
            links: limits.links,
            lost_after: Time::from_seconds(LOST_AFTER_PERIODS / (slowest_mhz * 1e6)),
            planned_mhz: limits.planned.link_clock_mhz,
            decoded: decoding(limits.mapping),
            legs: 0,
            last_activity: None,
            changes: Vec::new(),
            last_period: None,
            begun: None,
        }
    }

    pub fn select(&mut self, mapping: Mapping) {
        self.decoded = decoding(mapping);
    }

    pub fn has_clock(&self) -> bool {
        self.last_activity.is_some()
    }

    /// When the clock last moved, if it has stopped without the legs going low.
    pub fn frozen_at(&self, now: Time) -> Option<Time> {
        self.last_activity
            .filter(|last| now - *last > self.lost_after)
    }

    /// Takes the legs as no signal at all.
    pub fn ignore(&mut self, pins: Pins) {
        self.legs = pins.high & ALL_LEGS;
        (self.last_activity, self.last_period, self.begun) = (None, None, None);
        self.changes.clear();
    }

    pub fn observe(&mut self, now: Time, pins: Pins, report: &mut Report) -> Option<Word> {
        let legs = pins.high & ALL_LEGS;
        let before = std::mem::replace(&mut self.legs, legs);
        let used_legs = self.used_pairs * 3;
        let stray = legs & self.stray_legs;
        report.rule(
            Check::UnusedPairs,
            now,
            (stray != 0).then(|| (pins::pair_name(stray), &"an unused pair is high" as _)),
        );

        let is_idle = legs & used_legs == 0;
        if is_idle || self.frozen_at(now).is_some() {
            self.ignore(pins);
        }
        if is_idle || legs == before {
            return None;
        }
        self.check_legs(now, legs, report);
        if before & used_legs == 0 {
            // Video may start anywhere in a word, so this is no clock edge to measure from.
            self.last_activity = Some(now);
            return None;
        }
        let clock_rose = legs & !before & CLOCK != 0;
        let word = (clock_rose && !self.changes.is_empty()).then(|| self.sample(now, report));
        if clock_rose {
            self.last_activity = Some(now);
            self.changes.clear();
        }
        if clock_rose || !self.changes.is_empty() {
            self.changes.push((now, legs));
        }
        word.flatten()
    }

    fn check_legs(&self, now: Time, legs: u64, report: &mut Report) {
        let alike = !(legs ^ legs >> 1) & self.used_pairs;
        let broken =
            (alike != 0).then(|| (pins::pair_name(alike), &"both legs are at one level" as _));
        report.rule(Check::ComplementaryLegs, now, broken);
        let apart = (legs & CLOCK != 0) != (legs & positive_leg(1, CLOCK_LANE) != 0);
        report.rule(
            Check::LinksInStep,
            now,
            apart.then_some(("even_clock", &"the two links' clocks differ")),
        );
    }

    /// Samples the middle of each slot of the clock period that ends `now`.
    fn sample(&mut self, now: Time, report: &mut Report) -> Option<Word> {
        let start = self.changes[0].0;
        let period = now - start;
        self.check_clock(now, period, report);
        self.check_eye(period, report);

        let mut changes = self.changes.iter().peekable();
        let mut legs = 0;
        let [sixth, seventh, next @ ..]: [u64; 7] = std::array::from_fn(|nth| {
            let middle = start + Time(period.0 * (2 * nth as u64 + 1) / 14);
            while let Some((_, changed)) = changes.next_if(|(time, _)| *time <= middle) {
                legs = *changed;
            }
            legs
        });
        let begun = self.begun.replace(next)?;
        let mut links = [0; 2];
        for (link, word) in links.iter_mut().enumerate().take(self.links) {
            for (lane, decoded) in self.decoded.iter().enumerate() {
                let leg = positive_leg(link, lane);
                let slots = begun.iter().chain([&sixth, &seventh]);
                *word |=
                    decoded[slots.fold(0, |bits, legs| bits << 1 | usize::from(legs & leg != 0))];
            }
        }
        Some(Word {
            time: start,
            period,
            links,
        })
    }

    fn check_clock(&mut self, now: Time, period: Time, report: &mut Report) {
        let mhz = 1e6 / period.ps();
        report.measure(Check::ClockFrequency, mhz, now, CLOCK_NAME);
        let planned = self.planned_mhz;
        let what = format_args!("the link clock is {mhz:.3} MHz, and the plan says {planned:.3}");
        report.rule(
            Check::AsPlanned,
            now,
            ((mhz / planned - 1.0).abs() > 1e-5).then_some((CLOCK_NAME, &what)),
        );
        let fell = self.changes.iter().find(|(_, legs)| legs & CLOCK == 0);
        let high = fell.map_or(now, |(time, _)| *time) - self.changes[0].0;
        report.measure(
            Check::ClockShape,
            7.0 * high.ps() / period.ps(),
            now,
            CLOCK_NAME,
        );
        if let Some(last) = self.last_period.replace(period) {
            report.measure(
                Check::ClockJitter,
                (period.ps() - last.ps()).abs(),
                now,
                CLOCK_NAME,
            );
        }
    }

    /// Measures the data changes that come nearest to a sampling point, before it and after it.
    fn check_eye(&self, period: Time, report: &mut Report) {
        let data_legs = (self.used_pairs * 3)
            & !(3 * (negative_leg(0, CLOCK_LANE) | negative_leg(1, CLOCK_LANE)));
        let (start, slot_ps) = (self.changes[0].0, period.ps() / 7.0);
        let mut nearest: [Option<(f64, Time, u64)>; 2] = [None; 2];
        for pair in self.changes.windows(2) {
            let (time, moved) = (pair[1].0, (pair[0].1 ^ pair[1].1) & data_legs);
            let hold_ps = ((time - start).ps() / slot_ps + 0.5).fract() * slot_ps;
            for (worst, margin_ps) in nearest.iter_mut().zip([slot_ps - hold_ps, hold_ps]) {
                if moved != 0 && worst.is_none_or(|(least_ps, ..)| margin_ps < least_ps) {
                    *worst = Some((margin_ps, time, moved));
                }
            }
        }
        for (check, worst) in [Check::Setup, Check::Hold].into_iter().zip(nearest) {
            if let Some((margin_ps, time, moved)) = worst {
                report.measure(check, margin_ps, time, pins::pair_name(moved));
            }
        }
    }
}
