//! The search over PLL settings and totals, and the reasons why it can come up empty.

use super::Timing;
use crate::gateware::video::LEAST_FRAME_BLANK_CLOCKS;
use crate::output::Output;
use crate::panel::{Figure, Panel, TimingLimits};
use anyhow::{Error, Result, anyhow, bail, ensure};
use lvds_jig_bsp::{Hertz, pll::PllSettings};
use strum::IntoEnumIterator;

/// A requested frame rate is met when the mode is within this share of it.
pub const REFRESH_TOLERANCE: f64 = 0.01;
/// Modes this near the aim count as equally good, so that the most typical totals win.
const EQUALLY_NEAR_HZ: f64 = 0.01;
/// Few panels take a faster clock than this on one link.
const ONE_LINK_MOST_MHZ: f64 = 100.0;

#[derive(Clone, Copy)]
pub struct Candidate {
    pub pll: PllSettings,
    pub line_total_clocks: u32,
    pub frame_total_lines: u32,
    refresh_hz: f64,
}

/// Leaves the jig its vertical blanking wherever the panel's ranges allow that.
pub fn solve(
    output: Output,
    panel: &Panel,
    timing: Timing,
    refresh_hz: Option<f64>,
) -> Result<Candidate> {
    let with_blanking = |clocks| solve_with_blanking(output, panel, timing, refresh_hz, clocks);
    with_blanking(LEAST_FRAME_BLANK_CLOCKS).or_else(|_| with_blanking(0))
}

fn solve_with_blanking(
    output: Output,
    panel: &Panel,
    timing: Timing,
    refresh_hz: Option<f64>,
    least_blank_clocks: u32,
) -> Result<Candidate> {
    // Behind chips every mode is inside the rating, so it need not leave the typical one.
    if output.figures().has_chips
        && timing == Timing::Rated
        && let Ok(typical) = solve_with_blanking(
            output,
            panel,
            Timing::Typical,
            refresh_hz,
            least_blank_clocks,
        )
    {
        return Ok(typical);
    }
    let limits = &panel.timing;
    let search = Search {
        output,
        panel,
        bands: limits.refresh_bands(),
        aim_hz: refresh_hz.unwrap_or(limits.typical_refresh_hz()),
        least_blank_clocks,
    };
    if refresh_hz.is_some() {
        search.check_request()?;
    }
    if limits.link_clock_mhz.is_lone() {
        return search.at_lone_clock(timing, refresh_hz.is_some());
    }

    let clocks = search.clocks_within(limits.link_clock_mhz);
    ensure!(!clocks.is_empty(), search.no_clock());
    let mut modes = search.best_at_each(&clocks);
    ensure!(!modes.is_empty(), search.no_mode(&clocks));
    if refresh_hz.is_some() && !modes.iter().any(|mode| search.meets_aim(mode)) {
        return Err(search.out_of_reach(&modes));
    }
    if refresh_hz.is_some() && timing != Timing::Rated {
        modes.retain(|mode| search.meets_aim(mode));
    }
    let slowest = modes[0];
    Ok(match timing {
        Timing::Min => slowest,
        Timing::Max => modes[modes.len() - 1],
        Timing::Rated => {
            modes.retain(|mode| search.is_rated(mode));
            search.best(modes).unwrap_or(slowest)
        }
        Timing::Typical => match search.with_typical_totals(&clocks, refresh_hz.is_some()) {
            Some(mode) => mode,
            None if refresh_hz.is_some() || !search.typical_totals_have_blanking() => {
                search.best(modes).unwrap_or(slowest)
            }
            None => bail!(
                "no link clock that the PLL makes gives {} a frame rate of {} Hz with its typical \
                 totals; --timing rated or --timing max would work",
                panel.name,
                search.bands_text()
            ),
        },
    })
}

fn least_by<T>(items: impl IntoIterator<Item = T>, cost: impl Fn(&T) -> (f64, f64)) -> Option<T> {
    let costed = items.into_iter().map(|item| (cost(&item), item));
    let least = costed.min_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    least.map(|(_, item)| item)
}

struct Search<'a> {
    output: Output,
    panel: &'a Panel,
    bands: Vec<Figure>,
    aim_hz: f64,
    least_blank_clocks: u32,
}

impl Search<'_> {
    fn limits(&self) -> &TimingLimits {
        &self.panel.timing
    }

    fn clock_hz(&self, pll: PllSettings) -> f64 {
        self.output.link_clock(pll.output()).0
    }

    fn clocks_within(&self, mhz: Figure) -> Vec<PllSettings> {
        let mut clocks = self.output.pll_settings();
        clocks.retain(|pll| mhz.contains(self.output.link_clock(pll.output()).mhz()));
        clocks
    }

    fn is_rated(&self, mode: &Candidate) -> bool {
        self.clock_hz(mode.pll) <= self.output.rated_link_clock().0
    }

    fn in_band(&self, refresh_hz: f64) -> bool {
        self.bands.is_empty() || self.bands.iter().any(|band| band.contains(refresh_hz))
    }

    fn meets_aim(&self, mode: &Candidate) -> bool {
        (mode.refresh_hz / self.aim_hz - 1.0).abs() <= REFRESH_TOLERANCE
    }

    /// The least frame total that has enough blanking with this line total.
    fn least_frame(&self, line: f64) -> f64 {
        f64::from(self.panel.height) + (f64::from(self.least_blank_clocks) / line).ceil()
    }

    fn typical_totals_have_blanking(&self) -> bool {
        let limits = self.limits();
        limits.frame_total_lines.typ >= self.least_frame(limits.line_total_clocks.typ)
    }

    fn candidate(&self, pll: PllSettings, line: f64, frame: f64) -> Option<Candidate> {
        let refresh_hz = self.clock_hz(pll) / (line * frame);
        (self.in_band(refresh_hz) && frame >= self.least_frame(line)).then_some(Candidate {
            pll,
            line_total_clocks: line as u32,
            frame_total_lines: frame as u32,
            refresh_hz,
        })
    }

    /// The mode nearest the aim, and of those the one with the most typical totals.
    fn best(&self, modes: impl IntoIterator<Item = Candidate>) -> Option<Candidate> {
        let off_typical = |total: u32, limit: Figure| (f64::from(total) / limit.typ - 1.0).abs();
        least_by(modes, |mode| {
            let line = off_typical(mode.line_total_clocks, self.limits().line_total_clocks);
            let frame = off_typical(mode.frame_total_lines, self.limits().frame_total_lines);
            (
                (mode.refresh_hz - self.aim_hz).abs().max(EQUALLY_NEAR_HZ),
                line + frame,
            )
        })
    }

    /// The best totals for each clock that has any.
    fn best_at_each(&self, clocks: &[PllSettings]) -> Vec<Candidate> {
        let (lines, frames) = (
            self.limits().line_total_clocks,
            self.limits().frame_total_lines,
        );
        // The nearest rate in each band, for a clock that cannot reach the aim itself.
        let mut rates_hz: Vec<f64> = self
            .bands
            .iter()
            .map(|band| self.aim_hz.clamp(band.min, band.max))
            .collect();
        if rates_hz.is_empty() {
            rates_hz.push(self.aim_hz);
        }
        let at_clock = |pll: PllSettings| {
            let totals = (lines.min as u32..=lines.max as u32)
                .map(f64::from)
                .flat_map(|line| {
                    let exact = rates_hz
                        .iter()
                        .map(move |rate_hz| self.clock_hz(pll) / (line * rate_hz));
                    let whole = exact.flat_map(|frame| [frame.floor(), frame.ceil()]);
                    let least = frames.min.max(self.least_frame(line)).min(frames.max);
                    whole.map(move |frame| (line, frame.clamp(least, frames.max)))
                });
            self.best(totals.filter_map(|(line, frame)| self.candidate(pll, line, frame)))
        };
        clocks.iter().copied().filter_map(at_clock).collect()
    }

    fn typical_frame_clocks(&self) -> f64 {
        self.limits().line_total_clocks.typ * self.limits().frame_total_lines.typ
    }

    fn with_typical_totals(&self, clocks: &[PllSettings], requested: bool) -> Option<Candidate> {
        let limits = self.limits();
        let wanted_hz = if requested {
            self.aim_hz * self.typical_frame_clocks()
        } else {
            limits.link_clock_mhz.typ * 1e6
        };
        let (line, frame) = (limits.line_total_clocks.typ, limits.frame_total_lines.typ);
        let modes = clocks
            .iter()
            .filter_map(|pll| self.candidate(*pll, line, frame));
        least_by(modes, |mode| {
            ((self.clock_hz(mode.pll) - wanted_hz).abs(), 0.0)
        })
        .filter(|mode| !requested || self.meets_aim(mode))
    }

    /// A lone clock means the nearest that the PLL makes. It gives no least frequency, so a
    /// requested frame rate may lower it, but never raise it.
    fn at_lone_clock(&self, timing: Timing, requested: bool) -> Result<Candidate> {
        let nominal = self.limits().link_clock_mhz.with_tolerance();
        let distance = |pll: &PllSettings| ((self.clock_hz(*pll) - nominal.typ * 1e6).abs(), 0.0);
        let nearest = Vec::from_iter(least_by(self.clocks_within(nominal), distance));
        let typical = self.with_typical_totals(&nearest, requested);
        let at_nominal = typical
            .filter(|_| timing == Timing::Typical)
            .or_else(|| self.best_at_each(&nearest).pop());
        match at_nominal {
            Some(mode) if !requested || self.meets_aim(&mode) => Ok(mode),
            _ if requested => {
                let slower = self.clocks_within(Figure {
                    min: 0.0,
                    ..nominal
                });
                ensure!(!slower.is_empty(), self.no_clock());
                let modes = self.best_at_each(&slower);
                ensure!(!modes.is_empty(), self.no_mode(&slower));
                let on_aim = modes.iter().copied().filter(|mode| self.meets_aim(mode));
                let rated = on_aim
                    .clone()
                    .filter(|mode| timing == Timing::Rated && self.is_rated(mode));
                let best = self.best(rated).or_else(|| self.best(on_aim));
                best.ok_or_else(|| self.out_of_reach(&modes))
            }
            _ if nearest.is_empty() => Err(self.no_clock()),
            _ => Err(self.no_mode(&nearest)),
        }
    }

    fn bands_text(&self) -> String {
        let bands = self.limits().refresh_hz.iter().map(Figure::to_string);
        bands.collect::<Vec<_>>().join(" or ")
    }

    fn check_request(&self) -> Result<()> {
        let aim_hz = self.aim_hz;
        ensure!(
            aim_hz.is_finite() && aim_hz > 0.0,
            "--refresh {aim_hz} is no frame rate; give one in Hz, such as --refresh 60"
        );
        ensure!(
            self.in_band(aim_hz),
            "--refresh {aim_hz} is outside the frame rate limits of {}; {} Hz would work",
            self.panel.name,
            self.bands_text()
        );
        Ok(())
    }

    fn no_clock(&self) -> Error {
        let (name, clock) = (&self.panel.name, self.limits().link_clock_mhz);
        let fastest = self.output.fastest_link_clock();
        let slowest = self
            .output
            .link_clock(self.output.pll_settings()[0].output());
        let needs = format!("{name} needs a link clock of {clock} MHz");
        let figures = self.output.figures();
        if clock.max < slowest.mhz() {
            let or_direct = if figures.has_chips {
                ", or use --output direct"
            } else {
                ""
            };
            return anyhow!(
                "{needs}, and {} slowest is {slowest}; check link_clock_mhz{or_direct}",
                figures.slowest_limiter
            );
        }
        if clock.min <= fastest.mhz() {
            return anyhow!(
                "{needs}, and the PLL makes none in that range; widen it, or give one figure to \
                 get the nearest"
            );
        }
        let rate_at = |clock: Hertz| (clock.0 / self.typical_frame_clocks()).floor();
        let (rated_hz, most_hz) = (rate_at(self.output.rated_link_clock()), rate_at(fastest));
        let fits = match figures.has_chips {
            false => format!(
                "--refresh {rated_hz} would fit the iCE40's pin rating, and up to {most_hz} Hz its PLL"
            ),
            true => format!("--refresh {most_hz} would fit"),
        };
        let remedy = if clock.is_lone() && self.in_band(rated_hz) {
            fits
        } else if clock.is_lone() && self.in_band(most_hz) {
            format!("--refresh {most_hz} would fit")
        } else {
            format!("{fits}, but only if the panel file's link_clock_mhz and refresh_hz allow it")
        };
        let hint = if self.panel.links == 1 && clock.typ > ONE_LINK_MOST_MHZ {
            ". A panel this fast usually has two links: then set links = 2, and halve \
             link_clock_mhz and line_total_clocks"
                .to_owned()
        } else {
            self.whole_panel_clock_hint()
        };
        let other = Output::iter().find(|other| clock.min <= other.fastest_link_clock().mhz());
        let other = other.map_or(String::new(), |other| {
            format!(". --output {other} reaches that clock")
        });
        let limiter = self.output.figures().speed_limiter;
        anyhow!("{needs}, and {limiter} stops at {fastest}. {remedy}{other}{hint}")
    }

    fn whole_panel_clock_hint(&self) -> String {
        super::per_link::whole_panel_clock(self.panel)
            .map_or(String::new(), |hint| format!(". Note that {hint}"))
    }

    fn no_mode(&self, clocks: &[PllSettings]) -> Error {
        let TimingLimits {
            line_total_clocks: line,
            frame_total_lines: frame,
            ..
        } = self.limits();
        anyhow!(
            "the link clocks that {} and the PLL share make {:.2} to {:.2} Hz with its totals, but \
             its refresh_hz is {}; check these figures against the data sheet{}",
            self.panel.name,
            self.clock_hz(clocks[0]) / (line.max * frame.max),
            self.clock_hz(clocks[clocks.len() - 1]) / (line.min * frame.min),
            self.bands_text(),
            self.whole_panel_clock_hint()
        )
    }

    fn out_of_reach(&self, modes: &[Candidate]) -> Error {
        let nearest_hz = self
            .best(modes.iter().copied())
            .map_or(0.0, |mode| mode.refresh_hz);
        let (name, clock) = (&self.panel.name, self.limits().link_clock_mhz);
        let fastest = self.output.fastest_link_clock();
        let limit = if self.aim_hz < nearest_hz {
            format!("a slower link clock or larger totals than {name} and the PLL allow")
        } else if clock.max > fastest.mhz() {
            format!(
                "a link clock above {fastest}, where {} stops",
                self.output.figures().speed_limiter
            )
        } else {
            format!("a link clock above the {} MHz that {name} takes", clock.max)
        };
        anyhow!(
            "--refresh {} needs {limit}; the nearest that would work is --refresh {nearest_hz:.1}",
            self.aim_hz
        )
    }
}
