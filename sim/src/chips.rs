//! The 28:4 transmitter chips (SN75LVDS83B or THC63LVDM83D), one a link, from their pin table.

#[cfg(test)]
mod tests;

use crate::Time;
use crate::panel::{Check, Report};
use crate::pins::*;

/// The THC63LVDM83D's longest. The SN75LVDS83B gives only a typical figure, of 6 us.
pub const LOCK_TIME: Time = Time::from_micros(10_000);

/// The input DN that each of Y0 to Y3 sends in each slot, in the order of sending.
const INPUT_IN_SLOT: [[u32; 7]; 4] = [
    [7, 6, 4, 3, 2, 1, 0],
    [18, 15, 14, 13, 12, 9, 8],
    [26, 25, 24, 22, 21, 20, 19],
    [23, 17, 16, 11, 10, 5, 27],
];
const CLOCK_IN_SLOT: [u32; 7] = [1, 1, 0, 0, 0, 1, 1];
/// A clock with no rising edge for this many of its periods has stopped.
const STOPPED_AFTER_PERIODS: u64 = 4;

/// Turns the FPGA's parallel pins into pairs, and checks what the chips ask of their inputs.
///
/// A chip's pairs float while it is powered down, and until its lock time has passed. If its
/// clock stops they keep their levels, and it has to lock again.
pub struct Chips {
    links: usize,
    lock_time: Time,
    /// The FPGA's pins as last seen.
    pins: Pins,
    rose: Option<Time>,
    fell: Option<Time>,
    period: Option<Time>,
    /// When data last changed in this clock period, and on which pins.
    data_change: Option<(Time, u64)>,
    chips: [Chip; 2],
    /// The slot of the sampled words that goes out next.
    next_slot: usize,
    legs: Pins,
}

#[derive(Default)]
struct Chip {
    /// Since when it has had both its enable and its clock.
    locking_since: Option<Time>,
    has_had_data: bool,
    /// The inputs at the last rising edge, if it was locked by then.
    sampled: Option<u32>,
}

impl Chips {
    pub fn new(links: usize, lock_time: Time) -> Self {
        Self {
            links,
            lock_time,
            pins: Pins::default(),
            rose: None,
            fell: None,
            period: None,
            data_change: None,
            chips: Default::default(),
            next_slot: 7,
            legs: Pins::default(),
        }
    }

    /// The next change of the pairs that is due before `now`, with the other pins as they were.
    /// Take all of these before [`Chips::observe`].
    pub fn slot_before(&mut self, now: Time) -> Option<(Time, Pins)> {
        let slot = self.next_slot;
        let time = self.rose? + Time(self.period?.0 * slot as u64 / 7);
        (slot < 7 && time < now).then(|| {
            self.send_slot();
            (time, self.at_panel())
        })
    }

    /// The FPGA's pins are like this from `now` on. Gives them with the chips' pairs as the legs.
    pub fn observe(&mut self, now: Time, pins: Pins, report: &mut Report) -> Pins {
        let before = std::mem::replace(&mut self.pins, pins);
        self.check_power_down(now, report);
        let stopped = (self.rose.zip(self.period))
            .is_some_and(|(rose, period)| (now - rose).0 > STOPPED_AFTER_PERIODS * period.0);
        if stopped || pins.to_chips & (TX_ENABLES[0] | TX_ENABLES[1]) == 0 {
            (self.rose, self.fell, self.period, self.data_change) = (None, None, None, None);
            self.chips = Default::default();
        }
        for (link, enable) in TX_ENABLES.into_iter().enumerate() {
            if pins.to_chips & enable == 0 {
                self.chips[link] = Chip::default();
                self.legs.high &= !(0xfff << (12 * link));
                self.legs.driven &= !(0xfff << (12 * link));
            }
        }

        let moved = before.to_chips ^ pins.to_chips;
        let unused_data = if self.links == 1 { 0xff_ffff << 24 } else { 0 };
        let data = moved & TX_DATA & !unused_data;
        let clock_rose = moved & pins.to_chips & TX_CLOCK != 0;
        if data != 0 {
            self.check_data_change(now, data, clock_rose, report);
        }
        if clock_rose {
            self.check_clock(now, report);
            self.sample(now, before, report);
        } else if moved & TX_CLOCK != 0 {
            self.fell = Some(now);
        }
        self.at_panel()
    }

    fn at_panel(&self) -> Pins {
        Pins {
            high: self.pins.high & !ALL_LEGS | self.legs.high,
            driven: self.pins.driven & !ALL_LEGS | self.legs.driven,
            ..self.pins
        }
    }

    fn check_power_down(&self, now: Time, report: &mut Report) {
        let (must_be_low, why) = match (self.pins.any_high(PANEL_ENABLE), self.links) {
            (false, _) => (
                TX_ENABLES[0] | TX_ENABLES[1],
                "it is high while the panel has no supply",
            ),
            (true, 1) => (TX_ENABLES[1], "it is high on an unused link"),
            (true, _) => (0, ""),
        };
        let high = self.pins.to_chips & must_be_low;
        let broken = (high != 0).then(|| (chip_pin_name(high), &why as _));
        report.rule(Check::ChipPowerDown, now, broken);
    }

    fn check_data_change(&mut self, now: Time, data: u64, clock_rose: bool, report: &mut Report) {
        let Some(rose) = self.rose else {
            return;
        };
        let pin = chip_pin_name(data);
        let why = "it changes as tx_clock rises, which is when the chips sample it";
        report.rule(Check::ChipEdge, now, clock_rose.then_some((pin, &why)));
        if !clock_rose {
            report.measure(Check::ChipHold, (now - rose).ps() / 1e3, now, pin);
            self.data_change = Some((now, data));
        }
    }

    fn check_clock(&mut self, now: Time, report: &mut Report) {
        if let Some((changed, data)) = self.data_change.take() {
            let setup_ns = (now - changed).ps() / 1e3;
            report.measure(Check::ChipSetup, setup_ns, now, chip_pin_name(data));
        }
        if let Some((rose, fell)) = self.rose.replace(now).zip(self.fell) {
            let period = *self.period.insert(now - rose);
            let duty_percent = 100.0 * (fell - rose).ps() / period.ps();
            report.measure(Check::ChipClock, 1e6 / period.ps(), now, "tx_clock");
            report.measure(Check::ChipDuty, duty_percent, now, "tx_clock");
        }
    }

    fn sample(&mut self, now: Time, before_edge: Pins, report: &mut Report) {
        for (link, chip) in self.chips.iter_mut().enumerate() {
            if self.pins.to_chips & TX_ENABLES[link] == 0 {
                continue;
            }
            let locking_for = now - *chip.locking_since.get_or_insert(now);
            let inputs = before_edge.chip_inputs(link);
            if inputs != 0 && !std::mem::replace(&mut chip.has_had_data, true) {
                let enable = chip_pin_name(TX_ENABLES[link]);
                report.measure(Check::ChipLock, locking_for.ms(), now, enable);
            }
            let is_locked = locking_for >= self.lock_time && self.period.is_some();
            chip.sampled = is_locked.then_some(inputs);
        }
        self.next_slot = 7;
        if self.chips.iter().any(|chip| chip.sampled.is_some()) {
            self.next_slot = 0;
            self.send_slot();
        }
    }

    fn send_slot(&mut self) {
        let slot = self.next_slot;
        self.next_slot += 1;
        for (link, chip) in self.chips.iter().enumerate() {
            let Some(inputs) = chip.sampled else {
                continue;
            };
            let mut legs = negative_leg(link, CLOCK_LANE) << CLOCK_IN_SLOT[slot];
            for (lane, row) in INPUT_IN_SLOT.iter().enumerate() {
                legs |= negative_leg(link, lane) << (inputs >> row[slot] & 1);
            }
            let own = (0xfff << (12 * link)) & !LANE_4_LEGS;
            self.legs.high = self.legs.high & !own | legs;
            self.legs.driven |= own;
        }
    }
}
