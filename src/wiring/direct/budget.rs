//! What is left of a bit after the panel's set-up and hold and the FPGA's worst case.

use super::network::Network;
use crate::mode::{Mode, Timing};
use crate::output::Output;
use crate::wiring::Remarks;
use crate::wiring::harness::Harness;
use crate::wiring::margins::PanelNeed;
use crate::wiring::wire::{Circuit, Wire};
use lvds_jig_bsp::ice40;
use lvds_jig_bsp::pll::PllSettings;
use serde::Serialize;
use std::collections::BTreeSet;

/// A bit goes out on each edge of the serial clock.
const BITS_A_PERIOD: f64 = 2.0;
/// From one level to the other, at the panel. A straight edge this long costs no less than those
/// that ngspice gives for the networks.
const EDGE_PS: f64 = 600.0;

/// Duty, jitter, skew and edges each come off both sides of the sampling point.
#[derive(Serialize)]
pub struct Budget {
    pub lane_mbps: f64,
    pub bit_ps: f64,
    pub setup_ps: f64,
    pub hold_ps: f64,
    pub duty_ps: f64,
    /// Of the period.
    pub jitter_ps: f64,
    pub phase_jitter_ps: f64,
    pub skew_ps: f64,
    pub edge_ps: f64,
    pub setup_margin_ps: f64,
    pub hold_margin_ps: f64,
    /// Cycle to cycle, on the clock pair.
    pub clock_jitter_ps: f64,
    pub clock_jitter_limit_ps: Option<f64>,
    /// Whether both margins and the clock's jitter are all met.
    pub closes: bool,
    pub verdict: String,
    pub things_to_try: Vec<String>,
    /// What no data sheet bounds, and so is not in the margins.
    pub unbounded: Vec<String>,
}

/// What is the same at every clock.
#[derive(Clone, Copy)]
struct Link {
    need: PanelNeed,
    edge_ps: f64,
    clock_jitter_limit_ps: Option<f64>,
}

impl Link {
    /// The lane rate up to which every setting of the PLL meets set-up and hold. The figures
    /// change with the setting, so it is no one formula.
    fn closing_mbps(self) -> Option<f64> {
        let settings = Output::Direct.pll_settings().into_iter();
        let budgets = settings.map(|pll| Budget::figures(pll, self));
        let met = budgets.take_while(|budget| budget.margin_ps() >= 0.0);
        met.last().map(|fastest| fastest.lane_mbps)
    }
}

impl Budget {
    pub fn new(mode: &Mode, network: &Network, harness: &Harness, remarks: &mut Remarks) -> Self {
        remarks.assume(format!(
            "an edge takes {EDGE_PS} ps at the panel, and the panel follows none of the PLL's \
             phase jitter"
        ));
        // A bit counts only while it is beyond the least swing that the panel takes.
        let (least_mv, swing_mv) = (
            network.limits.differential_mv.min,
            network.worst_case.differential_mv.min,
        );
        let link = Link {
            need: PanelNeed::new(&mode.panel, remarks),
            edge_ps: EDGE_PS / 2.0 * least_mv / swing_mv,
            clock_jitter_limit_ps: mode.panel.input.jitter_ps,
        };
        let mut budget = Self::figures(mode.pll, link);
        budget.verdict = budget.judge(link);
        budget.unbounded = unbounded(harness);
        if !budget.closes {
            budget.things_to_try = budget.advise(mode, link);
        }
        budget
    }

    fn figures(pll: PllSettings, link: Link) -> Self {
        let serial_clock = pll.output();
        let period_ps = 1e12 / serial_clock.0;
        let bit_ps = period_ps / BITS_A_PERIOD;
        let PanelNeed { setup_ps, hold_ps } = link.need;
        let duty_error_ps = ice40::pll_duty_error(serial_clock) * period_ps;
        // The receiver is taken to centre on the mean edge, which halves each of these.
        let duty_ps = duty_error_ps / 2.0;
        let jitter_ps = ice40::pll_period_jitter_ps(serial_clock) / 2.0;
        let phase_jitter_ps = ice40::pll_phase_jitter_ps(pll) / 2.0;
        let lost_ps = duty_ps + jitter_ps + phase_jitter_ps + ice40::BANK_SKEW_PS + link.edge_ps;
        let steady_ps = bit_ps / 2.0 - lost_ps;
        // A link clock is 3.5 serial periods, so a duty error lengthens one and shortens the next.
        let clock_jitter_ps =
            ice40::pll_cycle_to_cycle_jitter_ps(serial_clock) + 2.0 * duty_error_ps;
        Self {
            lane_mbps: serial_clock.mhz() * BITS_A_PERIOD,
            bit_ps,
            setup_ps,
            hold_ps,
            duty_ps,
            jitter_ps,
            phase_jitter_ps,
            skew_ps: ice40::BANK_SKEW_PS,
            edge_ps: link.edge_ps,
            setup_margin_ps: steady_ps - setup_ps,
            hold_margin_ps: steady_ps - hold_ps,
            clock_jitter_ps,
            clock_jitter_limit_ps: link.clock_jitter_limit_ps,
            closes: steady_ps >= setup_ps.max(hold_ps)
                && (link.clock_jitter_limit_ps).is_none_or(|most| clock_jitter_ps <= most),
            verdict: String::new(),
            things_to_try: Vec::new(),
            unbounded: Vec::new(),
        }
    }

    fn margin_ps(&self) -> f64 {
        self.setup_margin_ps.min(self.hold_margin_ps)
    }

    fn judge(&self, link: Link) -> String {
        let margin_ps = self.margin_ps();
        if self.closes {
            return format!("The worst case closes, with {margin_ps:.0} ps to spare.");
        }
        let mut verdict = "The worst case DOES NOT CLOSE.".to_owned();
        if margin_ps < 0.0 {
            let reach = match link.closing_mbps() {
                Some(mbps) => format!("is met at every rate only up to {} Mb/s", mbps.floor()),
                None => "is not met even at the slowest rate".to_owned(),
            };
            verdict += &format!(
                " Set-up or hold is {:.0} ps short, and {reach}.",
                -margin_ps
            );
        }
        let jitter_ps = self.clock_jitter_ps;
        if let Some(most) = self.clock_jitter_limit_ps.filter(|most| jitter_ps > *most) {
            verdict += &format!(
                " The clock's cycle-to-cycle jitter can reach {jitter_ps:.0} ps, and the panel \
                 allows {most} ps."
            );
        }
        if self.bit_ps / 2.0 < self.setup_ps.max(self.hold_ps) {
            verdict + " Even a perfect transmitter would miss it at this rate."
        } else {
            verdict
                + " These are Lattice's limits; a typical chip may do better, by an unknown amount."
        }
    }

    fn advise(&self, mode: &Mode, link: Link) -> Vec<String> {
        // Only a requested frame rate lowers a lone clock.
        let is_lone = mode.panel.timing.link_clock_mhz.is_lone();
        let closing_mbps = link.closing_mbps().unwrap_or_default();
        let closing_hz = (mode.refresh_hz() * closing_mbps / self.lane_mbps).floor();
        let bands = mode.panel.timing.refresh_bands();
        let least_hz = bands.iter().map(|band| band.min).reduce(f64::min);
        let slower_hz = closing_hz.max(least_hz.unwrap_or_default());
        let option = if is_lone {
            format!("--refresh {slower_hz}, if the panel takes that")
        } else {
            "--timing min".to_owned()
        };
        let slower = Mode::solve_for(
            mode.output,
            &mode.panel,
            Timing::Min,
            is_lone.then_some(slower_hz),
            Some(mode.mapping),
        )
        .ok()
        .map(|slowest| Self::figures(slowest.pll, link))
        .filter(|slowest| slowest.lane_mbps < self.lane_mbps)
        .map(|slowest| {
            format!(
                "Build with {option}: {:.0} Mb/s, where the worst-case margin is {:+.0} ps.",
                slowest.lane_mbps,
                slowest.margin_ps()
            )
        });
        let always = [
            "Keep the pairs short and of one length: each 10 mm of difference costs about 50 ps.",
            "Show --pattern coords, where a wrong bit appears as sparkle.",
            "Probe the clock pair with an oscilloscope: its periods alternate if the duty is off.",
        ];
        let chips = Output::Transmitter
            .check_mapping(mode.mapping)
            .is_ok()
            .then(|| "Use --output transmitter, whose chips time the bits.".to_owned());
        let first = slower.into_iter().chain(chips);
        first.chain(always.map(String::from)).collect()
    }
}

fn unbounded(harness: &Harness) -> Vec<String> {
    let balls = Vec::from_iter(harness.through(Circuit::Network).map(Wire::ball));
    let pairs = balls.chunks_exact(2);
    let is_split = |legs: &&[&str]| !ice40::share_io_tile(legs[0], legs[1]);
    let (count, split) = (pairs.len(), pairs.filter(is_split).count());
    let banks = BTreeSet::from_iter(balls.iter().filter_map(|ball| ice40::io_bank(ball))).len();
    let doubts = [
        (split > 0).then(|| {
            format!(
                "The skew between a pair's legs. Lattice asks for both in one I/O tile, and {split} \
                 of the {count} pairs span two I/O tiles."
            )
        }),
        (banks > 1).then(|| {
            format!(
                "The skew between banks. Lattice limits it only inside one, and the pairs are in \
                 {banks} I/O banks."
            )
        }),
        Some("The skew of the Cu's own traces, and of the cable.".to_owned()),
    ];
    doubts.into_iter().flatten().collect()
}
