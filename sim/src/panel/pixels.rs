//! Tells video from a clock that carries nothing, as transmitter chips send before and after it.

use super::Limits;
use super::power::Moment;
use super::receiver::Word;
use crate::Time;

/// Words that are all low may be blanking or the end of video, and only what follows tells. So
/// they are held back until then, and video's start and end are known to within a blanking.
pub struct PixelGate {
    /// In link clocks, from the last pixel of a frame to the first of the next.
    longest_blank: u64,
    period: Time,
    /// The last word that was not all low, while there is video.
    last_word: Option<Time>,
    held: u64,
    /// When video last began or ended.
    pub edge: Moment,
}

impl PixelGate {
    pub fn new(limits: &Limits) -> Self {
        let planned = limits.planned;
        let blank_lines = planned.frame_total_lines - limits.height as u64;
        let active_clocks = limits.width.div_ceil(limits.links) as u64;
        Self {
            longest_blank: (blank_lines + 1) * planned.line_total_clocks - active_clocks,
            period: Time::from_seconds(1e-6 / planned.link_clock_mhz),
            last_word: None,
            held: 0,
            edge: Time(0).into(),
        }
    }

    pub fn has_video(&self) -> bool {
        self.last_word.is_some()
    }

    /// Passes on the words that turn out to be video.
    pub fn take_word(&mut self, word: &Word, mut pass: impl FnMut(&Word)) {
        if word.links == [0; 2] {
            self.held += 1;
            // Generous, so that a wrong frame total is reported as that.
            if self.held > 2 * self.longest_blank {
                self.end(word.time);
            }
            return;
        }
        if self.last_word.replace(word.time).is_none() {
            self.edge = Moment {
                earliest: word.time - self.blanking(),
                latest: word.time,
            };
            self.held = self.held.min(1);
        }
        for clocks_ago in (1..=std::mem::take(&mut self.held)).rev() {
            pass(&Word {
                time: word.time - Time(word.period.0 * clocks_ago),
                period: word.period,
                links: [0; 2],
            });
        }
        pass(word);
    }

    pub fn end(&mut self, now: Time) {
        if let Some(last) = self.last_word.take() {
            self.edge = Moment {
                earliest: last,
                latest: now.min(last + self.blanking() + self.period),
            };
        }
    }

    fn blanking(&self) -> Time {
        Time(self.period.0 * self.longest_blank)
    }
}
