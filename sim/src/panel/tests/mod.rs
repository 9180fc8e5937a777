//! A transmitter of the tests' own, which shares no code with the gateware.

mod broken;
mod lost_clock;
mod ten_bits;

use super::*;
use crate::pins::*;

const SLOT_FS: u64 = 2_000_000;

pub fn limits() -> Limits {
    let ms = |us: f64| us * 0.8e-3..=us * 1.5e-3;
    Limits {
        width: 8,
        height: 4,
        links: 2,
        mapping: Mapping::Jeida18,
        sellvds_high: Some(false),
        link_clock_mhz: 60.0..=80.0,
        line_total_clocks: 6.0..=8.0,
        frame_total_lines: 5.0..=7.0,
        refresh_hz: vec![1.0..=2.0, 1.6e6..=1.8e6],
        planned: Planned {
            link_clock_mhz: 1e3 / 14.0,
            line_total_clocks: 7,
            frame_total_lines: 6,
        },
        syncs: None,
        setup_ps: 600.0,
        hold_ps: 600.0,
        jitter_ps: 200.0,
        power: PowerLimits {
            off_ms: ms(10.0),
            supply_to_video_ms: ms(10.0),
            video_to_backlight_ms: ms(10.0),
            supply_to_pwm_ms: ms(10.0),
            pwm_to_blon_ms: ms(10.0),
            backlight_to_video_off_ms: ms(10.0),
            video_to_supply_off_ms: ms(10.0),
            without_video_ms: [50.0; 2],
        },
        pwm_hz: 0.9e6..=1.1e6,
        pwm_active_high: true,
        least_duty_percent: 20.0,
        chip_lock_time: None,
    }
}

#[derive(Clone, Copy)]
struct Transmitter {
    slot_fs: u64,
    clock: [u8; 7],
    /// Width in clocks, line total, height, frame total.
    raster: [u64; 4],
    /// The microseconds before: supply, video, inverter, PWM, BLON, and each of them going off.
    steps_us: [u64; 10],
    /// Period and high time.
    pwm_ns: [u64; 2],
    /// Moves lane 1's changes this much later.
    skew_fs: u64,
    /// Damages the pins, given the slot's number since video began, or `None` without video.
    meddle: fn(&mut Pins, Option<u64>),
    /// Adds to the time of a slot, given its number.
    wander_fs: fn(u64) -> u64,
    /// Turns the number of a clock into its place in the raster.
    stumble: fn(u64) -> u64,
    /// HS and VS at a column and a row.
    syncs: fn(u64, u64) -> [bool; 2],
    /// From which microsecond LOCK is low, and to which.
    unlocked_us: [u64; 2],
}

const GOOD: Transmitter = Transmitter {
    slot_fs: SLOT_FS,
    clock: [1, 1, 0, 0, 0, 1, 1],
    raster: [4, 7, 4, 6],
    steps_us: [10; 10],
    pwm_ns: [1000, 500],
    skew_fs: 0,
    meddle: |_, _| {},
    wander_fs: |_| 0,
    stumble: |clock| clock,
    syncs: |_, _| [false; 2],
    unlocked_us: [0, 0],
};

pub fn picture(x: u32, y: u32) -> [u8; 3] {
    [(x * 28) as u8, (y * 52) as u8, ((x + y) * 20) as u8]
}

impl Transmitter {
    fn legs(&self, slot: u64) -> u64 {
        let [width, line_total, height, frame_total] = self.raster;
        let clock = (self.stumble)(slot / 7) + height * line_total;
        let (x, y) = (clock % line_total, clock / line_total % frame_total);
        let legs_of = |link: usize| {
            let [r, g, b] =
                picture(2 * x as u32 + link as u32, y as u32).map(|byte| u32::from(byte >> 2));
            let [hs, vs] = (self.syncs)(x, y).map(u32::from);
            let bits = r
                | g << 6
                | b << 12
                | hs << 18
                | vs << 19
                | u32::from(x < width && y < height) << 20;
            let level = |lane| {
                if lane == CLOCK_LANE {
                    self.clock[slot as usize % 7].into()
                } else {
                    bits >> (7 * lane as u64 + 6 - slot % 7) & 1
                }
            };
            [0, 1, 2, CLOCK_LANE]
                .map(|lane| negative_leg(link, lane) << level(lane))
                .iter()
                .sum::<u64>()
        };
        legs_of(0) | legs_of(1)
    }

    fn drive(&self, panel: &mut VirtualPanel) {
        let mut at_fs = [0; 10];
        let mut total_fs = 0;
        for (at, us) in at_fs.iter_mut().zip(self.steps_us) {
            total_fs += us * 1_000_000_000;
            *at = total_fs;
        }
        let first_slot = at_fs[1].div_ceil(self.slot_fs);
        let mut last = Pins::default();
        for tick in 0..total_fs / self.slot_fs + 100 {
            let now_fs = tick * self.slot_fs;
            let on = |step: usize| (at_fs[step]..at_fs[9 - step]).contains(&now_fs);
            let slot = on(1).then(|| tick - first_slot);
            let pwm = on(3) && (now_fs - at_fs[3]) / 1_000_000 % self.pwm_ns[0] < self.pwm_ns[1];
            let rails = [
                (on(0), PANEL_ENABLE),
                (on(2), INVERTER_ENABLE),
                (pwm, DIMMING),
                (on(4), BLON),
            ];
            let mut pins = Pins {
                high: slot.map_or(0, |slot| self.legs(slot))
                    | rails
                        .map(|(on, pin)| pin * u64::from(on))
                        .iter()
                        .sum::<u64>(),
                driven: if on(0) { !0 } else { !ALL_LEGS },
                to_chips: 0,
            };
            (self.meddle)(&mut pins, slot);
            let time = Time(now_fs + slot.map_or(0, self.wander_fs));
            let [from_us, to_us] = self.unlocked_us;
            panel.observe_lock(time, !(from_us..to_us).contains(&(now_fs / 1_000_000_000)));
            if self.skew_fs > 0 && slot > Some(0) {
                panel.observe(
                    time,
                    Pins {
                        high: pins.high & !pair(0, 1) | last.high & pair(0, 1),
                        ..pins
                    },
                );
            }
            panel.observe(time + Time(self.skew_fs * u64::from(slot > Some(0))), pins);
            last = pins;
            while let Some(frame) = panel.take_frame() {
                panel.report.picture(frame.difference(picture));
            }
        }
    }

    fn report(&self, limits: Limits) -> Report {
        let mut panel = VirtualPanel::new(limits);
        self.drive(&mut panel);
        panel.report
    }

    fn tripped(&self, limits: Limits) -> Vec<Check> {
        let report = self.report(limits);
        report.violations().map(|found| found.check).collect()
    }
}

#[test]
fn a_good_transmitter_passes_with_everything_measured() {
    let report = GOOD.report(limits());
    assert_eq!(report.first_violation(), None);
    assert_eq!(report.unmeasured(), [Check::Progress]);
    assert_eq!(
        report.rows()[0],
        ["Link clock", "71.429 MHz", "60 to 80 MHz", "ok"]
    );
}

#[test]
fn a_violation_names_its_time_line_and_lane() {
    let meddle = |pins: &mut Pins, slot| pins.high ^= pair(1, 1) * u64::from(slot == Some(23 * 7));
    let report = Transmitter { meddle, ..GOOD }.report(limits());
    let expected = "at 0.020332 ms, line 1, even_lane1: pixel 5 of frame 0 is #8c3470, not #8c3478";
    assert_eq!(report.first_violation().unwrap().to_string(), expected);
}

#[test]
fn sync_pulses_must_be_there_and_keep_their_porches() {
    let sync = |front_porch_clocks, length_clocks| SyncLimit {
        active_high: true,
        front_porch_clocks,
        length_clocks,
    };
    let tripped = |syncs| {
        Transmitter { syncs, ..GOOD }.tripped(Limits {
            syncs: Some([sync(1, 1), sync(7, 7)]),
            ..limits()
        })
    };
    assert_eq!(tripped(|x, y| [x == 5, y == 5]), []);
    assert_eq!(
        tripped(|x, y| [x == 5, (33..40).contains(&(7 * y + x))]),
        []
    );
    assert_eq!(tripped(|_, _| [false; 2]), [Check::Syncs]);
    assert_eq!(tripped(|x, y| [x >= 5, y == 5]), [Check::Syncs]);
    assert_eq!(tripped(|x, y| [x == 4, y == 5]), [Check::SyncPorches]);
    assert_eq!(tripped(|x, y| [x == 6, y == 5]), [Check::SyncPorches]);
    assert_eq!(tripped(|x, y| [x == 5, y == 4]), [Check::SyncPorches]);
}
