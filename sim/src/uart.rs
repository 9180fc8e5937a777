//! The host's end of the UART: 1 Mbaud, eight data bits, no parity, one stop bit.

use crate::Time;

pub const BIT_TIME: Time = Time::from_micros(1);

/// The line's level in each bit time.
pub fn levels(bytes: &[u8]) -> impl Iterator<Item = bool> {
    bytes.iter().flat_map(|byte| {
        let framed = 0x200 | u16::from(*byte) << 1;
        (0..10).map(move |bit| framed >> bit & 1 == 1)
    })
}

pub struct Receiver {
    pub bit_time: Time,
    is_low: bool,
    /// When to sample next, during a byte.
    sample_at: Option<Time>,
    sampled: u32,
    framed: u16,
    bytes: Vec<u8>,
}

impl Default for Receiver {
    fn default() -> Self {
        Self {
            bit_time: BIT_TIME,
            is_low: false,
            sample_at: None,
            sampled: 0,
            framed: 0,
            bytes: Vec::new(),
        }
    }
}

impl Receiver {
    /// The line is at `level` from `now` on.
    pub fn observe(&mut self, now: Time, level: bool) {
        while let Some(at) = self.sample_at.filter(|at| *at < now) {
            self.framed |= u16::from(!self.is_low) << self.sampled;
            self.sampled += 1;
            self.sample_at = (self.sampled < 10).then_some(at + self.bit_time);
            if self.sampled == 10 && self.framed & 0x201 == 0x200 {
                self.bytes.push((self.framed >> 1) as u8);
            }
        }
        if self.sample_at.is_none() && !self.is_low && !level {
            (self.sampled, self.framed) = (0, 0);
            self.sample_at = Some(now + Time(self.bit_time.0 / 2));
        }
        self.is_low = !level;
    }

    /// The bytes received since the last call.
    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.bytes)
    }
}
