//! What is left of a bit after the panel's set-up and hold and the FPGA's worst case.

use crate::mode::{Mode, Timing};
use crate::output::Output;
use crate::wiring::Remarks;
use crate::wiring::margins::PanelNeed;
use lvds_jig_bsp::ice40;
use serde::Serialize;

/// A bit goes out on each edge of the serial clock.
const BITS_A_PERIOD: f64 = 2.0;
/// Of a bit, on each side. The receiver is taken to centre on the mean edge, which halves both.
const DUTY_SHARE: f64 = ice40::PLL_DUTY_ERROR * BITS_A_PERIOD / 2.0;
const JITTER_SHARE: f64 = ice40::PLL_PERIOD_JITTER_UI * BITS_A_PERIOD / 2.0;
/// A link clock is 3.5 serial periods, so a duty error lengthens one and shortens the next.
const CLOCK_JITTER_UI: f64 = ice40::PLL_CYCLE_TO_CYCLE_JITTER_UI + 2.0 * ice40::PLL_DUTY_ERROR;

/// Duty, jitter and skew each come off both sides of the sampling point.
#[derive(Serialize)]
pub struct Budget {
    pub lane_mbps: f64,
    pub bit_ps: f64,
    pub setup_ps: f64,
    pub hold_ps: f64,
    pub duty_ps: f64,
    pub jitter_ps: f64,
    pub skew_ps: f64,
    pub setup_margin_ps: f64,
    pub hold_margin_ps: f64,
    /// Cycle to cycle, on the clock pair.
    pub clock_jitter_ps: f64,
    pub clock_jitter_limit_ps: Option<f64>,
    /// Whether both margins and the clock's jitter are all met.
    pub closes: bool,
    pub verdict: String,
    pub things_to_try: Vec<String>,
}

impl Budget {
    pub fn new(mode: &Mode, remarks: &mut Remarks) -> Self {
        let need = PanelNeed::new(&mode.panel, remarks);
        if mode.pll.output() <= ice40::PLL_FIGURES_HOLD_ABOVE {
            remarks.assume(format!(
                "the PLL's duty and jitter are no worse at {} than above {}",
                mode.pll.output(),
                ice40::PLL_FIGURES_HOLD_ABOVE
            ));
        }
        let mut budget = Self::figures(mode, need);
        budget.verdict = budget.judge();
        if !budget.closes {
            budget.things_to_try = budget.advise(mode, need);
        }
        budget
    }

    fn figures(mode: &Mode, need: PanelNeed) -> Self {
        let input = &mode.panel.input;
        let bit_ps = 1e6 / mode.lane_mbps();
        let PanelNeed { setup_ps, hold_ps } = need;
        let (duty_ps, jitter_ps) = (DUTY_SHARE * bit_ps, JITTER_SHARE * bit_ps);
        let steady_ps = bit_ps / 2.0 - duty_ps - jitter_ps - ice40::BANK_SKEW_PS;
        let clock_jitter_ps = CLOCK_JITTER_UI * BITS_A_PERIOD * bit_ps;
        Self {
            lane_mbps: mode.lane_mbps(),
            bit_ps,
            setup_ps,
            hold_ps,
            duty_ps,
            jitter_ps,
            skew_ps: ice40::BANK_SKEW_PS,
            setup_margin_ps: steady_ps - setup_ps,
            hold_margin_ps: steady_ps - hold_ps,
            clock_jitter_ps,
            clock_jitter_limit_ps: input.jitter_ps,
            closes: steady_ps >= setup_ps.max(hold_ps)
                && input.jitter_ps.is_none_or(|most| clock_jitter_ps <= most),
            verdict: String::new(),
            things_to_try: Vec::new(),
        }
    }

    fn margin_ps(&self) -> f64 {
        self.setup_margin_ps.min(self.hold_margin_ps)
    }

    /// The fastest lane rate that meets set-up and hold.
    fn closing_mbps(&self) -> f64 {
        let need_ps = self.setup_ps.max(self.hold_ps);
        1e6 * (0.5 - DUTY_SHARE - JITTER_SHARE) / (need_ps + self.skew_ps)
    }

    fn judge(&self) -> String {
        let margin_ps = self.margin_ps();
        if self.closes {
            return format!("The worst case closes, with {margin_ps:.0} ps to spare.");
        }
        let mut verdict = "The worst case DOES NOT CLOSE.".to_owned();
        if margin_ps < 0.0 {
            verdict += &format!(
                " Set-up or hold is {:.0} ps short, and is met only up to {:.0} Mb/s.",
                -margin_ps,
                self.closing_mbps().floor()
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

    fn advise(&self, mode: &Mode, need: PanelNeed) -> Vec<String> {
        // Only a requested frame rate lowers a lone clock.
        let is_lone = mode.panel.timing.link_clock_mhz.is_lone();
        let closing_hz = (mode.refresh_hz() * self.closing_mbps() / self.lane_mbps).floor();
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
        .map(|slowest| Self::figures(&slowest, need))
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
