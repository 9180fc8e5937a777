//! Finds EDIDs in text. The header is known, so it shows where a dump starts and how it is written.

use super::description::{Entry, MOST_ENTRIES};
use super::edid::{self, BLOCK_BYTES, HEADER, LEAST_SOUND_HEADER_BYTES};
use super::one_line;
use anyhow::anyhow;

/// Several EDIDs with their extensions.
const MOST_BYTES: usize = 32 * BLOCK_BYTES;
/// Enough for `MOST_BYTES` with a log's prefix on every row.
const MOST_WORDS: usize = 4 * MOST_BYTES;
const MOST_PREFIX_WORDS: usize = 16;
/// Any run of ff looks like a damaged header, and each try reads a whole dump.
const MOST_DAMAGED_HEADERS: usize = 200;

pub struct Dump {
    pub bytes: Vec<u8>,
    /// The index of the first word after it.
    end: usize,
    /// The line and the word that was no hex, where one ended the dump.
    ended_by: Option<(usize, String)>,
}

#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    line: usize,
    index: usize,
}

#[derive(Clone, Copy)]
enum Notation {
    Bytes,
    /// hexdump and `od -x`
    LittleEndianWords,
    /// od
    OctalWords,
}

/// Rows that start with an offset or a log's prefix, and may end with the bytes as text.
struct Columns {
    prefix_words: usize,
    data_words: usize,
    offsets: Option<Offsets>,
}

#[derive(Clone, Copy)]
struct Offsets {
    radix: u32,
    of_header: usize,
}

pub fn find(text: &str) -> Vec<Dump> {
    let words = words(text);
    let (mut read_up_to, mut damaged_headers) = (0, 0);
    let dumps = (0..words.len()).filter_map(|start| {
        if start < read_up_to {
            return None;
        }
        let (notation, is_damaged) = Notation::of_header(&words[start..])?;
        damaged_headers += usize::from(is_damaged);
        if is_damaged && damaged_headers > MOST_DAMAGED_HEADERS {
            return None;
        }
        let on_line = |word: &&Word| word.line == words[start].line;
        let before = words[..start].iter().rev().take(MOST_PREFIX_WORDS);
        let prefix = &words[start - before.take_while(on_line).count()..start];
        let data = &words[start..words.len().min(start + MOST_WORDS)];
        let mut dump = Dump {
            bytes: Vec::new(),
            end: start,
            ended_by: None,
        };
        match Columns::detect(prefix, data, notation) {
            Some(columns) => dump.read_rows(data, &columns, notation),
            None => dump.read_words(data, notation),
        }
        if is_damaged && !edid::starts_at(&dump.bytes) {
            return None;
        }
        read_up_to = dump.end;
        Some(dump)
    });
    dumps.take(MOST_ENTRIES + 1).collect()
}

/// Letters and digits outside comments, and the `*` that stands for repeated rows.
fn words(text: &str) -> Vec<Word<'_>> {
    let mut words = Vec::new();
    let mut in_comment = false;
    for (whole_line, line) in text.lines().zip(1..) {
        let mut rest = whole_line;
        let mut code = "";
        loop {
            if in_comment {
                let Some((_, after)) = rest.split_once("*/") else {
                    // The text column of a dump can hold a `/*` too, which ends with its row.
                    let code = code.trim_end();
                    in_comment = code.is_empty() || code.ends_with([',', '{']);
                    break;
                };
                rest = after;
            }
            let mut pairs = rest.as_bytes().windows(2);
            let mark = pairs.position(|pair| matches!(pair, b"/*" | b"//" | b"# "));
            (code, rest) = rest.split_at(mark.unwrap_or(rest.len()));
            let found = code.split(|c: char| !c.is_alphanumeric() && c != '*');
            for text in found.filter(|text| !text.is_empty()) {
                let index = words.len();
                words.push(Word { text, line, index });
            }
            in_comment = rest.starts_with("/*");
            if !in_comment {
                break;
            }
            rest = &rest[2..];
        }
    }
    words
}

impl Notation {
    /// With whether the header is damaged.
    fn of_header(words: &[Word]) -> Option<(Self, bool)> {
        let all = [Self::Bytes, Self::LittleEndianWords, Self::OctalWords];
        all.into_iter().find_map(|notation| {
            let words = words.iter().map_while(|word| notation.decode(word.text));
            let sound =
                edid::sound_header_bytes(&Vec::from_iter(words.flatten().take(HEADER.len())));
            (sound >= LEAST_SOUND_HEADER_BYTES).then_some((notation, sound < HEADER.len()))
        })
    }

    fn decode(self, word: &str) -> Option<Vec<u8>> {
        if matches!(self, Self::OctalWords) {
            return Some(u16::from_str_radix(word, 8).ok()?.to_le_bytes().to_vec());
        }
        let marked = ["0x", "0X", "x"].iter().find_map(|m| word.strip_prefix(m));
        let digits = marked.unwrap_or(word).as_bytes();
        let whole_bytes = digits.len().is_multiple_of(2) || (marked.is_some() && digits.len() == 1);
        if digits.is_empty() || !whole_bytes {
            return None;
        }
        let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
        let bytes = digits.chunks(2).take(MOST_BYTES).map(byte);
        let mut bytes: Vec<u8> = bytes.collect::<Option<_>>()?;
        if matches!(self, Self::LittleEndianWords) {
            bytes.reverse();
        }
        Some(bytes)
    }
}

fn rows<'a>(words: &'a [Word]) -> impl Iterator<Item = &'a [Word<'a>]> {
    words.chunk_by(|a, b| a.line == b.line)
}

fn offset(word: &Word, radix: u32) -> Option<usize> {
    usize::from_str_radix(word.text.trim_start_matches("0x"), radix).ok()
}

impl Offsets {
    fn past_header(self, word: &Word) -> Option<usize> {
        offset(word, self.radix)?.checked_sub(self.of_header)
    }
}

impl Columns {
    /// None where only the first row has a prefix, as in a C array.
    fn detect(prefix: &[Word], data: &[Word], notation: Notation) -> Option<Self> {
        let last = prefix.last()?;
        let mut rows = rows(data);
        let first_row = rows.next()?.iter();
        let sizes = first_row.map_while(|word| Some(notation.decode(word.text)?.len()));
        let row_ends: Vec<usize> = sizes
            .scan(0, |bytes, size| {
                *bytes += size;
                Some(*bytes)
            })
            .collect();
        let below = rows.next()?.get(prefix.len() - 1)?;
        // The second row's offset gives the row's length, because its text can look like hex too.
        let by_offset = [16, 8, 10].into_iter().find_map(|radix| {
            let of_header = offset(last, radix)?;
            let offsets = Offsets { radix, of_header };
            let row_bytes = offsets.past_header(below)?;
            let last_word = row_ends.iter().position(|end| *end == row_bytes)?;
            let usual = row_bytes.is_multiple_of(8) || last_word + 1 == row_ends.len();
            usual.then_some((last_word + 1, Some(offsets)))
        });
        let by_log_prefix = (below.text == last.text).then_some((row_ends.len(), None));
        let (data_words, offsets) = by_offset.or(by_log_prefix)?;
        Some(Self {
            prefix_words: prefix.len(),
            data_words,
            offsets,
        })
    }
}

impl Dump {
    pub fn has_base_block(&self) -> bool {
        self.bytes.len() >= BLOCK_BYTES
    }

    /// For a dump that was found in a later part of the input.
    pub fn move_down(&mut self, lines: usize) {
        if let Some((line, _)) = &mut self.ended_by {
            *line += lines;
        }
    }

    pub fn entries(&self) -> Vec<Entry> {
        match &self.ended_by {
            Some((line, word)) if !self.has_base_block() => edid::unusable(anyhow!(
                "line {line}: the EDID is cut short at {} of {BLOCK_BYTES} bytes, where {word:?} \
                 is not hex; copy the dump again, whole",
                self.bytes.len()
            )),
            _ => edid::entries(&self.bytes),
        }
    }

    fn read_words(&mut self, words: &[Word], notation: Notation) {
        for word in words {
            if self.ended_by.is_some() || self.bytes.len() >= MOST_BYTES {
                return;
            }
            match notation.decode(word.text) {
                Some(bytes) => {
                    self.bytes.extend(bytes);
                    self.end = word.index + 1;
                }
                None => self.ended_by = Some((word.line, one_line(word.text))),
            }
        }
    }

    fn read_rows(&mut self, data: &[Word], columns: &Columns, notation: Notation) {
        self.read_words(&data[..columns.data_words], notation);
        let row_bytes = self.bytes.len();
        let mut repeats = false;
        for row in rows(data).skip(1) {
            if row[0].text == "*" {
                repeats = true;
                continue;
            }
            let Some((prefix, words)) = row.split_at_checked(columns.prefix_words) else {
                return;
            };
            if let Some(offsets) = columns.offsets {
                let at = offsets.past_header(&prefix[prefix.len() - 1]).unwrap_or(0);
                while repeats && self.bytes.len() < at.min(MOST_BYTES) {
                    let last_row = self.bytes.len() - row_bytes..;
                    self.bytes.extend_from_within(last_row);
                }
                if at != self.bytes.len() {
                    return;
                }
            }
            repeats = false;
            self.read_words(&words[..words.len().min(columns.data_words)], notation);
        }
    }
}
