use super::ticker::Ticker;
use crate::gateware::cycles_in;
use crate::gateware::settled::{Settled, wakes_on};
use crate::panel::Backlight;
use rust_hdl::prelude::*;

/// Backlight dimming: a hundred steps a period, so the duty is exact and 100 % never drops.
///
/// Clock: control. Latency: a new duty starts with the next period, so no pulse is cut or
/// doubled. Low at power-up and while disabled, whatever the polarity.
#[derive(LogicBlock, Default)]
pub struct Pwm {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    /// Anything below the panel's least counts as its least.
    pub duty_percent: Signal<In, Bits<7>>,
    /// These three come from the table. The first is [`Pwm::reload`].
    pub step_reload: Signal<In, Bits<17>>,
    pub least_percent: Signal<In, Bits<7>>,
    pub active_high: Signal<In, Bit>,
    pub dimming: Signal<Out, Bit>,
    steps: Settled<Ticker>,
    step: DFF<Bits<7>>,
    allowed: DFF<Bits<7>>,
    duty: DFF<Bits<7>>,
    started: DFF<Bit>,
    active: DFF<Bit>,
    level: DFF<Bit>,
}

wakes_on!(Pwm: clock, enable, duty_percent, step_reload, least_percent, active_high);

impl Pwm {
    pub fn reload(backlight: &Backlight) -> Bits<17> {
        Ticker::reload(cycles_in(100.0 * backlight.driven_pwm_hz()))
    }
}

impl Logic for Pwm {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, allowed, duty, started, active, level);
        clock!(self, clock, steps);
        self.steps.run.next = self.enable.val();
        self.steps.reload.next = self.step_reload.val();
        self.allowed.d.next = self.duty_percent.val();
        if self.duty_percent.val() < self.least_percent.val() {
            self.allowed.d.next = self.least_percent.val();
        }
        if !self.enable.val() {
            self.step.d.next = 99.into();
            self.started.d.next = false;
        } else if self.steps.tick.val() {
            self.started.d.next = true;
            self.step.d.next = self.step.q.val() + 1;
            if self.step.q.val() == 99 {
                self.step.d.next = 0.into();
                self.duty.d.next = self.allowed.q.val();
            }
        }
        self.active.d.next = self.started.q.val()
            & ((self.step.q.val() < self.duty.q.val()) == self.active_high.val());
        self.level.d.next = self.enable.val() & self.active.q.val();
        self.dimming.next = self.level.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jig_tests::mini::Mini;
    use lvds_jig_sim::Clocked;

    /// A period of 200 cycles.
    fn pwm(polarity: &str) -> Clocked<Pwm> {
        let tables = format!(
            "[backlight]\npwm_hz = 500000\nleast_duty_percent = 20\npolarity = '{polarity}'"
        );
        let panel = Mini {
            tables: &tables,
            ..Mini::SINGLE
        }
        .mode()
        .panel;
        let mut pwm = Clocked::new(Pwm::default(), |b| &mut b.clock);
        pwm.step_reload.next = Pwm::reload(&panel.backlight);
        pwm.least_percent.next = panel.backlight.least_duty_percent.to_bits();
        pwm.active_high.next = panel.backlight.pwm_active_high;
        pwm
    }

    #[test]
    fn duty_is_exact_from_the_least_to_a_true_hundred_in_both_polarities() {
        for (polarity, active) in [("high", true), ("low", false)] {
            let mut pwm = pwm(polarity);
            assert!(!pwm.trace(300, |b| b.dimming.val()).contains(&true));
            pwm.enable.next = true;
            for (asked, cycles) in [
                (0, 40),
                (20, 40),
                (37, 74),
                (99, 198),
                (100, 200),
                (127, 200),
            ] {
                pwm.duty_percent.next = bits(asked);
                pwm.run(210);
                let levels = pwm.trace(600, |b| b.dimming.val());
                assert_eq!(
                    levels.iter().filter(|level| **level == active).count(),
                    3 * cycles
                );
            }
            pwm.enable.next = false;
            assert!(!pwm.trace(300, |b| b.dimming.val()).contains(&true));
        }
    }

    #[test]
    fn changes_at_any_moment_make_only_whole_pulses() {
        let (mut pwm, mut rng, mut levels) = (pwm("high"), fastrand::Rng::with_seed(5), Vec::new());
        pwm.duty_percent.next = bits(30);
        pwm.run(2);
        pwm.enable.next = true;
        for _ in 0..300 {
            levels.extend(pwm.trace(rng.usize(1..150), |b| b.dimming.val()));
            pwm.duty_percent.next = bits(if rng.bool() { 30 } else { 70 });
        }
        let runs: Vec<usize> = levels
            .chunk_by(|a, b| a == b)
            .skip(1)
            .map(<[bool]>::len)
            .collect();
        assert!(
            runs[..runs.len() - 1]
                .chunks_exact(2)
                .all(|period| period == [60, 140] || period == [140, 60])
        );
        assert!(runs.len() > 100);
    }
}
