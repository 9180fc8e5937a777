//! A panel's EDID memory: a 24C02 at I2C address 0x50, which sees only the two lines.
//!
//! It is not write-protected, so a careless master changes its bytes. It also holds the master to
//! the times of I2C's standard mode.

use crate::{I2cDevice, Time};
use std::collections::BTreeSet;

const ADDRESS: u8 = 0x50;
const LEAST_LOW: Time = Time::from_nanos(4700);
const LEAST_HIGH: Time = Time::from_nanos(4000);
const LEAST_PERIOD: Time = Time::from_micros(10);
const LEAST_DATA_SET_UP: Time = Time::from_nanos(250);
const LEAST_BEFORE_START: Time = Time::from_nanos(4700);

/// Something true or false of each line.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Lines {
    pub scl: bool,
    pub sda: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    /// Until the next start.
    Ignoring,
    TakingAddress,
    TakingOffset,
    TakingData,
    Sending,
}

pub struct Eeprom {
    /// Lines that are shorted to ground.
    pub stuck: Lines,
    /// How long it holds SCL low before each byte and each acknowledge.
    pub stretch: Time,
    /// `None` is a bus with only its pull-ups.
    bytes: Option<[u8; 256]>,
    role: Role,
    pointer: u8,
    /// Rising edges of SCL in this byte. The ninth is its acknowledge.
    clocks: u8,
    taken: u8,
    holds_sda: bool,
    holds_scl_until: Time,
    levels: Lines,
    scl_rose: Option<Time>,
    scl_fell: Time,
    sda_moved: Time,
    complaints: BTreeSet<&'static str>,
}

impl I2cDevice for Eeprom {
    fn observe(&mut self, now: Time, scl: bool, sda: bool) -> [bool; 2] {
        if self.levels.scl && !scl {
            self.levels.scl = false;
            self.clock_falls(now);
        }
        if sda != self.levels.sda {
            if self.levels.scl {
                self.start_or_stop(now, sda);
            }
            (self.levels.sda, self.sda_moved) = (sda, now);
        }
        if !self.levels.scl && scl {
            self.levels.scl = true;
            self.clock_rises(now);
        }
        [
            !self.stuck.scl && now >= self.holds_scl_until,
            !self.stuck.sda && !self.holds_sda,
        ]
    }
}

impl Eeprom {
    /// The bytes after `contents` are erased, and any past 256 are dropped.
    pub fn holding(contents: &[u8]) -> Self {
        let bytes = std::array::from_fn(|at| contents.get(at).copied().unwrap_or(0xff));
        Self {
            bytes: Some(bytes),
            ..Self::absent()
        }
    }

    pub fn absent() -> Self {
        Self {
            stuck: Lines::default(),
            stretch: Time::default(),
            bytes: None,
            role: Role::Ignoring,
            pointer: 0,
            clocks: 0,
            taken: 0,
            holds_sda: false,
            holds_scl_until: Time::default(),
            levels: Lines {
                scl: true,
                sda: true,
            },
            scl_rose: None,
            scl_fell: Time::default(),
            sda_moved: Time::default(),
            complaints: BTreeSet::new(),
        }
    }

    /// The levels on a bus that has only this memory, and a master that pulls these lines low.
    pub fn settle(&mut self, now: Time, pulled_low: Lines) -> Lines {
        // Once for the master's change, and once for the memory's answer to it.
        for _ in 0..2 {
            let [scl, sda] = self.observe(now, self.levels.scl, self.levels.sda);
            self.observe(now, scl && !pulled_low.scl, sda && !pulled_low.sda);
        }
        self.levels
    }

    /// Everything that the master has done wrong.
    pub fn complaints(&self) -> Vec<&'static str> {
        self.complaints.iter().copied().collect()
    }

    fn require(&mut self, holds: bool, complaint: &'static str) {
        // With a short, the edges are not the master's.
        if !holds && self.stuck == Lines::default() {
            self.complaints.insert(complaint);
        }
    }

    fn has_been_high(&self, now: Time, least: Time) -> bool {
        self.scl_rose.is_none_or(|rose| now - rose >= least)
    }

    fn start_or_stop(&mut self, now: Time, is_stop: bool) {
        let (role, least) = match is_stop {
            true => (Role::Ignoring, LEAST_HIGH),
            false => (Role::TakingAddress, LEAST_BEFORE_START),
        };
        let is_in_time = self.has_been_high(now, least);
        self.require(is_in_time, "a start or stop comes too soon after the clock");
        (self.role, self.clocks) = (role, 0);
    }

    fn clock_rises(&mut self, now: Time) {
        self.require(now - self.scl_fell >= LEAST_LOW, "SCL is low too briefly");
        let is_slow = self.has_been_high(now, LEAST_PERIOD);
        self.require(is_slow, "SCL is faster than 100 kHz");
        let is_set_up = now - self.sda_moved >= LEAST_DATA_SET_UP;
        self.require(is_set_up, "SDA moves just before the clock");
        self.scl_rose = Some(now);
        if self.role == Role::Ignoring {
            return;
        }
        self.clocks += 1;
        if self.clocks <= 8 {
            self.taken = self.taken << 1 | u8::from(self.levels.sda);
        } else if self.role == Role::Sending && self.levels.sda {
            self.role = Role::Ignoring;
        }
    }

    fn clock_falls(&mut self, now: Time) {
        let is_held = self.has_been_high(now, LEAST_HIGH) && now - self.sda_moved >= LEAST_HIGH;
        self.require(is_held, "SCL is high too briefly");
        self.scl_fell = now;
        self.holds_sda = false;
        if self.role == Role::Ignoring {
            return;
        }
        if self.clocks == 8 {
            self.finish_byte();
        }
        if self.clocks >= 8 && self.role != Role::Ignoring {
            self.holds_scl_until = now + self.stretch;
        }
        self.clocks %= 9;
        if let (Role::Sending, 0..8, Some(bytes)) = (self.role, self.clocks, &self.bytes) {
            self.holds_sda = bytes[usize::from(self.pointer)] << self.clocks & 0x80 == 0;
        }
    }

    fn finish_byte(&mut self) {
        let is_for_another = self.role == Role::TakingAddress && self.taken >> 1 != ADDRESS;
        self.require(!is_for_another, "it addresses another device");
        let Some(bytes) = self.bytes.as_mut().filter(|_| !is_for_another) else {
            self.role = Role::Ignoring;
            return;
        };
        self.holds_sda = self.role != Role::Sending;
        match self.role {
            Role::TakingAddress if self.taken & 1 == 1 => self.role = Role::Sending,
            Role::TakingAddress => self.role = Role::TakingOffset,
            Role::TakingOffset => (self.pointer, self.role) = (self.taken, Role::TakingData),
            Role::TakingData => {
                bytes[usize::from(self.pointer)] = self.taken;
                self.pointer = self.pointer.wrapping_add(1);
                self.complaints.insert("it writes to the memory");
            }
            Role::Sending | Role::Ignoring => self.pointer = self.pointer.wrapping_add(1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Plays `S` (start), `P` (stop), `0` and `1`, with `step_ns` between changes. Gives SDA's
    /// level in each `0` and `1`.
    fn play(eeprom: &mut Eeprom, step_ns: u64, script: &str) -> String {
        let (mut now, mut seen) = (Time::default(), String::new());
        for symbol in script.chars().filter(|symbol| *symbol != ' ') {
            let (first, then) = (matches!(symbol, '0' | 'P'), matches!(symbol, '0' | 'S'));
            let steps = [(true, first), (false, first), (false, then), (true, then)];
            let levels = steps.map(|(scl, sda)| {
                now = now + Time::from_nanos(step_ns);
                eeprom.settle(now, Lines { scl, sda })
            });
            if symbol.is_ascii_digit() {
                seen.push(if levels[1].sda { '1' } else { '0' });
            }
        }
        seen
    }

    #[test]
    fn answers_a_read_from_an_offset() {
        let mut eeprom = Eeprom::holding(&[0, 0x35, 0xc0, 0]);
        let script = "S 101000001 000000011 S 101000011 111111110 111111111 111 P";
        let expected = "101000000 000000010 101000010 001101010 110000001 111";
        assert_eq!(play(&mut eeprom, 5000, script), expected.replace(' ', ""));
        assert_eq!(eeprom.complaints(), [""; 0]);
        assert_eq!(
            play(&mut Eeprom::absent(), 5000, "S 101000001"),
            "101000001"
        );
    }

    #[test]
    fn each_mistake_of_a_master_is_named() {
        for (step_ns, script, complaint) in [
            (5000, "S 101000001 000000001 010101011 P", "it writes"),
            (5000, "S 101000101 P", "another device"),
            (4500, "S 1 S", "too soon after the clock"),
            (2400, "S 11", "faster than 100 kHz"),
            (2200, "S 11", "low too briefly"),
            (1900, "S 11", "high too briefly"),
            (200, "S 10", "just before the clock"),
        ] {
            let mut eeprom = Eeprom::holding(&[]);
            play(&mut eeprom, step_ns, script);
            let complaints = eeprom.complaints().join("; ");
            assert!(complaints.contains(complaint), "{script}: {complaints}");
        }
    }
}
