//! A parallel source of the tests' own, right at first and then broken in one way for each check.

use crate::panel::tests::{limits, picture};
use crate::panel::{Check, Limits, Mapping, Report};
use crate::pins::*;
use crate::{Engine, Simulator, Step, Time};

/// The data sheets' VESA column: what goes on each input, from D0.
const VESA_INPUTS: &str =
    "R0 R1 R2 R3 R4 R7 R5 G0 G1 G2 G6 G7 G3 G4 G5 B0 B6 B7 B1 B2 B3 B4 B5 -- -- -- -- R6";

/// Time goes in ticks, of which a clock period has 28.
#[derive(Clone, Copy)]
struct Source {
    tick_fs: u64,
    high_ticks: u64,
    /// Counted from the clock's rise.
    data_tick: u64,
    /// When each of these rises and falls, in microseconds.
    supply_us: [u64; 2],
    enables_us: [[u64; 2]; 2],
    pixels_us: [u64; 2],
    backlight_us: [u64; 2],
    clock_stops_us: u64,
    next_tick: u64,
}

const GOOD: Source = Source {
    tick_fs: 500_000,
    high_ticks: 14,
    data_tick: 14,
    supply_us: [10, 100],
    enables_us: [[12, 98]; 2],
    pixels_us: [20, 90],
    backlight_us: [30, 80],
    clock_stops_us: 1000,
    next_tick: 0,
};

impl Source {
    fn pins(&self, tick: u64) -> Pins {
        let is_on = |[from, to]: [u64; 2], tick: u64| {
            (from..to).contains(&(tick * self.tick_fs / 1_000_000_000))
        };
        let [lit, dark] = self.backlight_us;
        let pwm = is_on([lit + 10, dark - 10], tick)
            && (tick * self.tick_fs / 500_000_000).is_multiple_of(2);
        let mut pins = Pins::default()
            .with(PANEL_ENABLE, is_on(self.supply_us, tick))
            .with(INVERTER_ENABLE, is_on([lit, dark], tick))
            .with(DIMMING, pwm)
            .with(BLON, is_on([lit + 20, dark - 20], tick))
            .with_chip_pin(TX_ENABLES[0], is_on(self.enables_us[0], tick))
            .with_chip_pin(TX_ENABLES[1], is_on(self.enables_us[1], tick));

        let tick = tick.min(self.clock_stops_us * 1_000_000_000 / self.tick_fs);
        pins = pins.with_chip_pin(TX_CLOCK, tick % 28 < self.high_ticks);
        let clock = (tick + 28 - self.data_tick) / 28;
        let first_clock = self.pixels_us[0] * 1_000_000_000 / self.tick_fs / 28;
        // It starts with the two lines of vertical blanking.
        let place = clock.saturating_sub(first_clock) + 4 * 7;
        let (x, y) = (place % 7, place / 7 % 6);
        if !is_on(self.pixels_us, clock * 28) || x >= 4 || y >= 4 {
            return pins;
        }
        for link in 0..2 {
            let colour = picture(2 * x as u32 + link as u32, y as u32);
            let level = |name: &str| {
                let channel = "RGB".find(&name[..1])?;
                Some(u32::from(colour[channel]) >> (name.as_bytes()[1] - b'0') & 1)
            };
            let inputs = VESA_INPUTS.split(' ').enumerate();
            let bits = inputs.map(|(input, name)| level(name).unwrap_or(0) << input);
            pins = pins.with_chip_data(link, bits.sum());
        }
        pins.with_chip_pin(TX_DE, true)
    }

    fn report(self, links: usize) -> Report {
        let limits = Limits {
            links,
            width: 4 * links,
            mapping: Mapping::Vesa24,
            chip_lock_time: Some(Time::from_micros(6)),
            ..limits()
        };
        let mut simulator = Simulator::new(self, limits);
        simulator.inputs.pll_lock = true;
        for _ in 0..110 {
            simulator.run(Time::from_micros(1)).unwrap();
            while let Some(frame) = simulator.panel.take_frame().filter(|_| links == 2) {
                simulator.panel.report.picture(frame.difference(picture));
            }
        }
        simulator.panel.report
    }

    fn tripped(self, links: usize) -> Vec<Check> {
        let report = self.report(links);
        report.violations().map(|found| found.check).collect()
    }
}

impl Engine for Source {
    fn run(&mut self, step: Step, changed: &mut dyn FnMut(Time, Pins)) -> anyhow::Result<()> {
        while self.next_tick * self.tick_fs <= step.until.0 {
            changed(
                Time(self.next_tick * self.tick_fs),
                self.pins(self.next_tick),
            );
            self.next_tick += 1;
        }
        Ok(())
    }
}

#[test]
fn a_good_source_passes_with_everything_measured_wherever_its_pixels_stop() {
    for stop_us in [89, 90, 91] {
        let pixels_us = [20, stop_us];
        let report = Source { pixels_us, ..GOOD }.report(2);
        assert_eq!(report.first_violation(), None);
        assert_eq!(report.unmeasured(), [Check::Progress]);
    }
}

#[test]
fn every_check_of_the_chips_is_tripped_alone_by_a_source_broken_for_it() {
    let enables = |us| Source {
        enables_us: [us; 2],
        ..GOOD
    };
    let data_at = |data_tick| Source { data_tick, ..GOOD };
    let high_for = |high_ticks| Source { high_ticks, ..GOOD };
    for (check, source) in [
        (Check::ChipEdge, data_at(0)),
        (Check::ChipHold, data_at(1)),
        (Check::ChipSetup, data_at(25)),
        (Check::ChipDuty, high_for(11)),
        (Check::ChipDuty, high_for(17)),
        (Check::ChipPowerDown, enables([9, 98])),
    ] {
        assert_eq!(source.tripped(2), [check]);
    }
    let ticks_of = |tick_fs| Source { tick_fs, ..GOOD };
    let pixels = |pixels_us| Source { pixels_us, ..GOOD };
    let one_chip_late = Source {
        enables_us: [[12, 98], [13, 98]],
        ..GOOD
    };
    for (check, source, links) in [
        (Check::ChipClock, ticks_of(260_000), 2),
        (Check::ChipClock, ticks_of(3_600_000), 2),
        (Check::ChipLock, enables([15, 98]), 2),
        (Check::ChipPowerDown, enables([12, 101]), 2),
        (Check::ChipPowerDown, GOOD, 1),
        (Check::Floating, enables([30, 98]), 2),
        (Check::Floating, one_chip_late, 2),
        // The clock alone is no video.
        (Check::SupplyToVideo, pixels([27, 90]), 2),
        (Check::PowerOrder, pixels([20, 70]), 2),
        (Check::BacklightToVideoOff, pixels([20, 86]), 2),
        (Check::VideoToSupplyOff, pixels([20, 94]), 2),
    ] {
        let tripped = source.tripped(links);
        assert!(tripped.contains(&check), "{check:?} is not in {tripped:?}");
    }
}

#[test]
fn a_single_link_leaves_the_other_chip_powered_down() {
    let enables_us = [[12, 98], [0, 0]];
    assert_eq!(Source { enables_us, ..GOOD }.tripped(1), []);
}

#[test]
fn a_clock_that_stops_at_the_chips_is_a_lost_clock_and_no_more() {
    let source = Source {
        clock_stops_us: 33,
        backlight_us: [30, 36],
        enables_us: [[12, 38]; 2],
        supply_us: [10, 40],
        ..GOOD
    };
    assert_eq!(source.tripped(2), [Check::ClockLost]);
}
