//! Text in and out: files read as people save them, and text made safe or lined up for output.

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::{Deserialize, Deserializer};
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::{fmt::Display, str::FromStr};

const MOST_BYTES: u64 = 4_000_000;

pub fn read_bytes(source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() as u64 <= MOST_BYTES,
        "it is over 4 MB, which is too large; check that it is the right file"
    );
    Ok(bytes)
}

pub fn read_file_bytes(path: &Path) -> Result<Vec<u8>> {
    let read = File::open(path)
        .context("check the path")
        .and_then(read_bytes);
    read.with_context(|| format!("cannot read {}", path.display()))
}

pub fn read_file(path: &Path) -> Result<String> {
    Ok(decode(&read_file_bytes(path)?))
}

/// Text with `\n` line ends and plain spaces, whatever its encoding was.
pub fn decode(bytes: &[u8]) -> String {
    // `decode` obeys a byte-order mark before the encoding that it is given.
    let (text, ..) = guess_encoding(bytes).decode(bytes);
    text.replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{a0}', '\u{202f}', '\u{3000}'], " ")
        .replace(['\u{feff}', '\u{200b}'], "")
        .trim_end_matches(['\u{1a}', '\0'])
        .to_owned()
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros_at = |offset: usize| {
        let halves = bytes.iter().skip(offset).step_by(2);
        halves.filter(|byte| **byte == 0).count()
    };
    // UTF-16 without a mark: these files are mostly ASCII, so every other byte is zero.
    let most = bytes.len() / 4;
    if zeros_at(1) > most && zeros_at(0) < most / 4 {
        UTF_16LE
    } else if zeros_at(0) > most && zeros_at(1) < most / 4 {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        encoding_rs::UTF_8
    } else {
        // Figures and keys are ASCII in any code page, and this one decodes every byte.
        WINDOWS_1252
    }
}

/// A user's text as it may stand in a file name: one plain component, never hidden or an option.
pub fn file_name(text: &str) -> String {
    let plain = |c: char| c.is_alphanumeric() || "-_.".contains(c);
    let name: String = text
        .chars()
        .take(60)
        .map(|c| if plain(c) { c } else { '_' })
        .collect();
    match name.trim_matches(['.', '-', '_']) {
        "" => "panel".to_owned(),
        trimmed => trimmed.to_owned(),
    }
}

/// A user's text as it may stand in a Verilog comment or travel over the UART.
pub fn plain_ascii(text: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || " -_.+".contains(c);
    text.chars()
        .map(|c| if plain(c) { c } else { '_' })
        .collect()
}

/// A terminal obeys control characters, and turns text round at a direction mark.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// For one line, such as a serial number from a scanner.
pub fn printable(text: &str) -> String {
    text.replace(is_unprintable, "\u{fffd}")
}

/// For a message, which keeps its line ends and tabs.
pub fn printable_lines(text: &str) -> String {
    text.replace(|c| is_unprintable(c) && !"\n\t".contains(c), "\u{fffd}")
}

/// The same JSON, with escapes for what its own rules let through.
pub fn printable_json(json: &str) -> String {
    let escaped = |c: char| match is_unprintable(c) && c != '\n' {
        true => format!("\\u{:04x}", u32::from(c)),
        false => c.into(),
    };
    json.chars().map(escaped).collect()
}

/// Deserializes a name as a user's own is parsed, with the same remedy for a wrong one.
pub fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(from: D) -> Result<T, D::Error> {
    String::deserialize(from)?
        .parse()
        .map_err(serde::de::Error::custom)
}

/// `1 link`, `2 links`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Rows with their columns lined up.
pub fn table<const COLUMNS: usize>(rows: &[[String; COLUMNS]]) -> String {
    let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    });
    let line = |row: &[String; COLUMNS]| {
        let cells = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:width$}  "));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "# 25 °C\nwidth = 1920\n";
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        let marked = format!("\u{feff}{text}");
        for bytes in [
            marked.as_bytes().to_vec(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            b"# 25 \xb0C\r\nwidth\xa0= 1920\r\n\x1a".to_vec(),
            text.replace('\n', "\r").into_bytes(),
        ] {
            assert_eq!(decode(&bytes), text);
        }
    }

    #[test]
    fn endless_input_is_refused() {
        let error = read_bytes(std::io::repeat(b' ')).unwrap_err();
        assert!(error.to_string().contains("over 4 MB"));
    }

    #[test]
    fn names_cannot_leave_their_folder_or_comment() {
        assert_eq!(file_name("../../etc/x y"), "etc_x_y");
        assert_eq!(file_name(".."), "panel");
        assert_eq!(file_name("G260J1-L05"), "G260J1-L05");
        assert_eq!(plain_ascii("a*/`b\\"), "a___b_");
    }
}
