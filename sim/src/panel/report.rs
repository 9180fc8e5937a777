//! What was measured, beside what is allowed.

use super::checks::{Allowed, allowed};
use super::{Check, Limits, Span};
use crate::Time;
use std::fmt;
use strum::{EnumCount, IntoEnumIterator};

#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    pub check: Check,
    pub time: Time,
    /// The line of the frame, from 0, once a frame has begun.
    pub line: Option<u64>,
    /// The pair or the pin.
    pub lane: &'static str,
    pub what: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self
            .line
            .map_or("before any line".to_owned(), |line| format!("line {line}"));
        write!(f, "at {}, {line}, {}: {}", self.time, self.lane, self.what)
    }
}

struct Gauge {
    check: Check,
    allowed: Allowed,
    /// The least and the most that was seen.
    seen: Option<(f64, f64)>,
    violation: Option<Violation>,
}

pub struct Report {
    gauges: Vec<Gauge>,
    /// The line that the panel is receiving.
    pub(super) line: Option<u64>,
    /// While it is, the chips lose their lock too, which is no further fault.
    pub(super) clock_is_lost: bool,
    /// Where each check's gauge is.
    index: [Option<usize>; Check::COUNT],
}

impl Report {
    pub(super) fn new(limits: &Limits) -> Self {
        let mut report = Self {
            gauges: Vec::new(),
            line: None,
            clock_is_lost: false,
            index: [None; _],
        };
        for (check, allowed) in Check::iter().filter_map(|c| Some((c, allowed(c, limits)?))) {
            report.index[check as usize] = Some(report.gauges.len());
            report.gauges.push(Gauge {
                check,
                allowed,
                seen: None,
                violation: None,
            });
        }
        report
    }

    fn gauge(&mut self, check: Check) -> Option<&mut Gauge> {
        if self.clock_is_lost && check.needs_clock() {
            return None;
        }
        self.gauges.get_mut(self.index[check as usize]?)
    }

    /// For a value that is only known to lie in a range: takes the least of it that is allowed.
    pub(super) fn measure_somewhere_in(
        &mut self,
        check: Check,
        range: Span,
        time: Time,
        lane: &'static str,
    ) {
        if let Some(Allowed::Within(.., spans)) = self.gauge(check).map(|gauge| &gauge.allowed) {
            let value = spans[0].start().max(*range.start()).min(*range.end());
            self.measure(check, value, time, lane);
        }
    }

    pub(crate) fn measure(&mut self, check: Check, value: f64, time: Time, lane: &'static str) {
        let line = self.line;
        let Some(gauge) = self.gauge(check) else {
            return;
        };
        let (least, most) = gauge.seen.unwrap_or((value, value));
        gauge.seen = Some((least.min(value), most.max(value)));
        let Allowed::Within(unit, decimals, spans) = &gauge.allowed else {
            return;
        };
        // Simulated periods are whole femtoseconds, so a clock right at a limit may read just past.
        let slack = value.abs() * 1e-6;
        let inside = |span: &Span| value + slack >= *span.start() && value - slack <= *span.end();
        if gauge.violation.is_none() && !spans.iter().any(inside) {
            let what = format!(
                "{} is {value:.decimals$} {unit}; allowed: {}",
                gauge.check, gauge.allowed
            );
            gauge.violation = Some(Violation {
                check,
                time,
                line,
                lane,
                what,
            });
        }
    }

    /// Notes that a rule was looked at. `broken` gives the lane and what is wrong, if anything is.
    pub fn rule(
        &mut self,
        check: Check,
        time: Time,
        broken: Option<(&'static str, &dyn fmt::Display)>,
    ) {
        let line = self.line;
        let Some(gauge) = self.gauge(check) else {
            return;
        };
        gauge.seen = Some((0.0, 0.0));
        if let Some((lane, what)) = broken.filter(|_| gauge.violation.is_none()) {
            gauge.violation = Some(Violation {
                check,
                time,
                line,
                lane,
                what: what.to_string(),
            });
        }
    }

    /// From now on a lost clock is the simulator's own doing. What must follow it is still checked.
    pub fn allow_lost_clock(&mut self) {
        self.index[Check::ClockLost as usize] = None;
    }

    /// Adds what a comparison of a frame found.
    pub fn picture(&mut self, difference: Option<Violation>) {
        if let Some(gauge) = self.gauge(Check::Picture) {
            gauge.seen = Some((0.0, 0.0));
            gauge.violation = gauge.violation.take().or(difference);
        }
    }

    /// Each check's first violation.
    pub fn violations(&self) -> impl Iterator<Item = &Violation> {
        self.gauges
            .iter()
            .filter_map(|gauge| gauge.violation.as_ref())
    }

    pub fn first_violation(&self) -> Option<&Violation> {
        self.violations().min_by_key(|violation| violation.time)
    }

    /// The checks that apply to this panel but have had nothing to look at.
    pub fn unmeasured(&self) -> Vec<Check> {
        let unseen = self.in_force().filter(|gauge| gauge.seen.is_none());
        unseen.map(|gauge| gauge.check).collect()
    }

    /// A row for each check: its name, what was measured, what is allowed, and the verdict.
    pub fn rows(&self) -> Vec<[String; 4]> {
        self.in_force().map(Gauge::row).collect()
    }

    fn in_force(&self) -> impl Iterator<Item = &Gauge> {
        let applies = |gauge: &&Gauge| gauge.seen.is_some() || !gauge.check.is_occasional();
        self.gauges.iter().filter(applies)
    }
}

impl Gauge {
    fn row(&self) -> [String; 4] {
        let (measured, verdict) = match (self.seen, &self.allowed, self.violation.is_some()) {
            (None, ..) => ("-".to_owned(), "not reached"),
            (_, Allowed::Rule(_), true) => ("no".to_owned(), "FAILED"),
            (_, Allowed::Rule(_), false) => ("yes".to_owned(), "ok"),
            (Some((least, most)), Allowed::Within(unit, decimals, _), failed) => (
                format!("{} {unit}", range_text(least, most, *decimals)),
                if failed { "FAILED" } else { "ok" },
            ),
        };
        [
            self.check.to_string(),
            measured,
            self.allowed.to_string(),
            verdict.to_owned(),
        ]
    }
}

fn range_text(least: f64, most: f64, decimals: usize) -> String {
    let [least, most] = [least, most].map(|value| format!("{value:.decimals$}"));
    if least == most {
        least
    } else {
        format!("{least} to {most}")
    }
}

impl fmt::Display for Allowed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, spans) = match self {
            Self::Rule(rule) => return f.write_str(rule),
            Self::Within(unit, _, spans) => (unit, spans),
        };
        let text = |span: &Span| {
            let [least, most] = [span.start(), span.end()].map(|value| (value * 1e3).round() / 1e3);
            match most {
                f64::INFINITY if least == 0.0 => "any".to_owned(),
                f64::INFINITY => format!("at least {least} {unit}"),
                _ if least == most => format!("{least} {unit}"),
                _ => format!("{least} to {most} {unit}"),
            }
        };
        f.write_str(&spans.iter().map(text).collect::<Vec<_>>().join(" or "))
    }
}
