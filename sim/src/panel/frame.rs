use super::receiver::Word;
use super::slots::colour_of;
use super::{Check, Limits, Mapping, Violation};
use crate::Time;
use crate::pins::{negative_leg, pair_name};
use anyhow::Result;

/// A picture as the panel received it.
pub struct Frame {
    /// Counted from 0 at the start of video.
    pub number: u32,
    width: usize,
    links: usize,
    mapping: Mapping,
    clock_period: Time,
    line_starts: Vec<Time>,
    pixels: Vec<[u16; 3]>,
}

impl Frame {
    pub(super) fn new(limits: &Limits, number: u32, clock_period: Time) -> Self {
        Self {
            number,
            width: limits.width,
            links: limits.links,
            mapping: limits.mapping,
            clock_period,
            line_starts: vec![Time(0); limits.height],
            pixels: vec![[0; 3]; limits.width * limits.height],
        }
    }

    /// Keeps a word's pixels, from column `x` on. A line that is too long loses its end.
    pub(super) fn store(&mut self, x: usize, y: usize, word: &Word) {
        if x == 0 {
            self.line_starts[y] = word.time;
        }
        let line = &mut self.pixels[y * self.width..][..self.width];
        for (pixel, bits) in line.iter_mut().skip(x).zip(&word.links[..self.links]) {
            *pixel = colour_of(*bits);
        }
    }

    /// Red, green and blue, up to 255 or on ten bits up to 1023. An 18-bit link leaves the two low
    /// bits of each at zero.
    pub fn pixel(&self, x: usize, y: usize) -> [u16; 3] {
        self.pixels[y * self.width + x]
    }

    /// What the panel shows with its backlight off.
    pub fn dark(limits: &Limits) -> Self {
        Self::new(limits, 0, Time(0))
    }

    pub fn looks_like(&self, other: &Self) -> bool {
        self.pixels == other.pixels
    }

    /// The first pixel that is not as `expected` gives it for a column and a row.
    pub fn difference<Level: Into<u16>>(
        &self,
        expected: impl Fn(u32, u32) -> [Level; 3],
    ) -> Option<Violation> {
        let expected = |x: usize, y: usize| expected(x as u32, y as u32).map(Into::into);
        let mut places =
            (0..self.line_starts.len()).flat_map(|y| (0..self.width).map(move |x| (x, y)));
        let (x, y) = places.find(|(x, y)| self.pixel(*x, *y) != expected(*x, *y))?;
        let (found, wanted) = (self.pixel(x, y), expected(x, y));
        let wrong_bits = [0, 1, 2].map(|n| found[n] ^ wanted[n]);
        let lane = self.mapping.lane_of(wrong_bits).unwrap_or(3);
        let digits = if self.mapping.has_ten_bits() { 3 } else { 2 };
        let [found, wanted] =
            [found, wanted].map(|colour| colour.map(|level| format!("{level:0digits$x}")).concat());
        Some(Violation {
            check: Check::Picture,
            time: self.line_starts[y] + Time(self.clock_period.0 * (x / self.links) as u64),
            line: Some(y as u64),
            lane: pair_name(negative_leg(x % self.links, lane)),
            what: format!(
                "pixel {x} of frame {} is #{found}, not #{wanted}",
                self.number
            ),
        })
    }

    /// Eight bits a sample, or for a ten-bit link sixteen, whose top ten are the link's.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder =
            png::Encoder::new(&mut bytes, self.width as u32, self.line_starts.len() as u32);
        encoder.set_color(png::ColorType::Rgb);
        let levels = self.pixels.as_flattened().iter();
        let samples: Vec<u8> = if self.mapping.has_ten_bits() {
            encoder.set_depth(png::BitDepth::Sixteen);
            // Repeating the top bits below keeps full white at full scale.
            let widen = |level: &u16| (level << 6 | level >> 4).to_be_bytes();
            levels.flat_map(widen).collect()
        } else {
            levels.map(|level| *level as u8).collect()
        };
        let mut writer = encoder.write_header()?;
        if self.mapping.has_ten_bits() {
            writer.write_chunk(png::chunk::sBIT, &[10; 3])?;
        }
        writer.write_image_data(&samples)?;
        writer.finish()?;
        Ok(bytes)
    }
}
