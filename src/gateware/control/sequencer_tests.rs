use super::sequencer::{Faults, Sequencer};
use crate::protocol::Power;
use lvds_jig_sim::Clocked;

/// Each state has a wait of its own, longer than a skipped one. A cycle is a microsecond.
const WAITS_US: [u64; 11] = [430, 311, 312, 313, 314, 0, 316, 317, 318, 319, 320];
/// The cycles that a state lasts beyond its wait, and in all when its wait is skipped.
const EXTRA: u64 = 21;
const SKIPPED: u64 = 259;
const WAY_UP: [Power; 7] = {
    use Power::*;
    [Off, SupplyOn, Locking, VideoOn, InverterOn, PwmOn, On]
};
const WAY_DOWN: [Power; 4] = [
    Power::BlonOff,
    Power::PwmOff,
    Power::InverterOff,
    Power::VideoOff,
];

fn wanted_on() -> Clocked<Sequencer> {
    let mut sequencer = Clocked::new(Sequencer::default(), |b| &mut b.clock);
    sequencer.run(1);
    let inputs = &mut *sequencer;
    for input in [
        &mut inputs.microsecond,
        &mut inputs.awake,
        &mut inputs.clock_good,
        &mut inputs.supply_agrees,
        &mut inputs.wanted,
    ] {
        input.next = true;
    }
    sequencer
}

/// Runs a cycle, and says how many of the six outputs are on. They must be the first ones.
fn step(sequencer: &mut Clocked<Sequencer>) -> usize {
    sequencer.wait_us.next = WAITS_US[sequencer.state.val() as usize].into();
    sequencer.run(1);
    let on = [
        &sequencer.supply,
        &sequencer.last_stage,
        &sequencer.video,
        &sequencer.inverter,
        &sequencer.pwm,
        &sequencer.blon,
    ]
    .map(|output| output.val());
    assert!(on.is_sorted_by(|earlier, later| earlier >= later), "{on:?}");
    on.iter().filter(|on| **on).count()
}

fn trace(sequencer: &mut Clocked<Sequencer>, cycles: usize) -> Vec<usize> {
    (0..cycles).map(|_| step(sequencer)).collect()
}

fn reach(sequencer: &mut Clocked<Sequencer>, state: Power) {
    for _ in 0..4000 {
        if sequencer.state.val() == state {
            return;
        }
        step(sequencer);
    }
    panic!("never in {state:?}");
}

/// Each number of rails in turn, with the cycles that it lasted.
fn steps(trace: &[usize]) -> Vec<(usize, u64)> {
    trace
        .chunk_by(|a, b| a == b)
        .map(|run| (run[0], run.len() as u64))
        .collect()
}

#[test]
fn goes_up_and_down_with_each_wait_in_its_place() {
    let mut sequencer = wanted_on();
    let mut seen = trace(&mut sequencer, 2300);
    sequencer.wanted.next = false;
    seen.extend(trace(&mut sequencer, 5));
    // A change of mind neither cuts the shutdown short nor skips the time off.
    sequencer.wanted.next = true;
    seen.extend(trace(&mut sequencer, 2000));
    let states = WAY_UP.into_iter().chain(WAY_DOWN).chain([Power::Off]);
    let rails = [0, 1, 2, 3, 4, 5, 6, 5, 4, 3, 1, 0];
    for ((state, rails), seen) in states.zip(rails).zip(&steps(&seen)[..12]) {
        assert_eq!(seen.0, rails);
        assert!(
            state == Power::On || seen.1 == WAITS_US[state as usize] + EXTRA,
            "{state:?} {seen:?}"
        );
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Cause {
    Unwanted,
    Clock,
    Inverter,
    Supply,
}

#[test]
fn every_interruption_in_every_state_ends_in_an_orderly_shutdown() {
    for state in WAY_UP.into_iter().chain(WAY_DOWN) {
        for cause in [
            Cause::Unwanted,
            Cause::Clock,
            Cause::Inverter,
            Cause::Supply,
        ] {
            for delay in [1, 17, 300] {
                interrupt(state, cause, delay);
            }
        }
    }
}

fn interrupt(state: Power, cause: Cause, delay: usize) {
    let mut sequencer = wanted_on();
    if WAY_DOWN.contains(&state) {
        reach(&mut sequencer, Power::On);
        sequencer.wanted.next = false;
    }
    reach(&mut sequencer, state);
    sequencer.wanted.next = true;
    trace(&mut sequencer, delay);
    let was_powered = sequencer.supply.val();
    match cause {
        Cause::Unwanted => sequencer.wanted.next = false,
        Cause::Clock => sequencer.clock_good.next = false,
        // With ERR held, the way up goes on as far as the PWM, where ERR starts to count.
        Cause::Inverter => sequencer.inverter_err.next = true,
        Cause::Supply => {
            (sequencer.supply_agrees.next, sequencer.supply_wrong.next) = (false, true)
        }
    }
    let steps = steps(&trace(&mut sequencer, 4500));
    let case = format!("{state:?}, {cause:?} after {delay}: {steps:?}");
    assert_eq!(steps.last().unwrap().0, 0, "{case}");
    for pair in steps.windows(2).filter(|pair| pair[1].0 < pair[0].0) {
        let ((before, _), (rails, cycles)) = (pair[0], pair[1]);
        // Video and the last stage go off together.
        assert!(before - rails == 1 || (before, rails) == (3, 1), "{case}");
        let expected = match (rails, cause) {
            (0, _) => continue,
            (_, Cause::Supply) | (3.., Cause::Clock) => SKIPPED,
            (1, _) if before == 2 => SKIPPED,
            (1, _) => WAITS_US[Power::VideoOff as usize] + EXTRA,
            _ => WAITS_US[11 - rails] + EXTRA,
        };
        assert_eq!(cycles, expected, "{case}");
    }
    assert!(steps[1..].iter().all(|(rails, _)| *rails < 6), "{case}");

    let expected = Faults {
        clock: cause == Cause::Clock && was_powered,
        inverter: cause == Cause::Inverter,
        supply: cause == Cause::Supply && was_powered,
    };
    assert_eq!(sequencer.faults.val(), expected, "{case}");
    if expected != Faults::default() {
        (sequencer.clock_good.next, sequencer.inverter_err.next) = (true, false);
        (sequencer.supply_agrees.next, sequencer.supply_wrong.next) = (true, false);
        assert_eq!(trace(&mut sequencer, 500), [0; 500], "{case}");
        sequencer.clear_fault.next = true;
        reach(&mut sequencer, Power::On);
    }
}
