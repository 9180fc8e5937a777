//! The record file: appended to, and read a line at a time however an editor has saved it.

use super::journal::{Claim, Journal};
use super::record::Record;
use crate::text;
use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde_json::{Value, json};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::str::Utf8Chunk;

pub const USUAL_FILE: &str = "inspections.jsonl";
/// A file that is no record file would otherwise get a warning for every line.
const MOST_WARNINGS: usize = 20;
const MOST_WARNING_CHARACTERS: usize = 400;
/// What editors and crashes leave around a line: byte-order marks, Ctrl-Z and zeros.
const PADDING: [char; 3] = ['\u{feff}', '\u{1a}', '\0'];

pub fn open_to_append(path: &Path) -> Result<File> {
    let file = File::options()
        .read(true)
        .append(true)
        .create(true)
        .open(path);
    file.with_context(|| format!("cannot write {}; choose another --record", path.display()))
}

/// Gives a new record its journal, after saving those that earlier tests left. Without one the test
/// can go on, so that failure is only a warning.
pub fn start_keeping(record: &mut Record, path: &Path) -> Option<String> {
    if !path.is_file() {
        return None;
    }
    let mut abandoned = Journal::abandoned(path, Claim::ToMove);
    let is_read = abandoned.is_empty()
        || each_line(path, drop, |_, line| {
            Record::parse(line).map(|saved| drop_saved(&mut abandoned, &saved))
        })
        .is_ok();
    if is_read {
        for (journal, record) in abandoned {
            if append(&record, path).is_ok() {
                journal.discard();
            }
        }
    }
    match Journal::create(path) {
        Ok(journal) => record.journal = Some(journal.into()),
        Err(error) => {
            return Some(format!(
                "cannot write beside {}: {error}; if this program is killed, its answers are lost",
                path.display()
            ));
        }
    }
    None
}

/// A test can end between saving its record and removing its journal.
fn drop_saved(abandoned: &mut Vec<(Journal, Record)>, saved: &Record) {
    abandoned.retain(|(journal, kept)| {
        let is_saved = kept.started_utc == saved.started_utc && json!(kept) == json!(saved);
        if is_saved {
            journal.discard();
        }
        !is_saved
    });
}

/// Adds a line in the encoding of the file's end, so that the editor that saved it still opens it.
pub fn append(record: &Record, path: &Path) -> Result<()> {
    let line = serde_json::to_string(record)?;
    record.keep();
    append_line(&line, path).with_context(|| {
        format!(
            "the record was not saved; add this line to {} yourself:\n{}\n",
            path.display(),
            text::printable_json(&line)
        )
    })?;
    record.journal.iter().for_each(|journal| journal.discard());
    Ok(())
}

fn append_line(line: &str, path: &Path) -> Result<()> {
    let mut file = open_to_append(path)?;
    // Benches may share a file. Where locks do not work, one appending write is still whole.
    let _ = file.lock();
    let metadata = file.metadata()?;
    let mut end = vec![0; metadata.len().min(2) as usize];
    if !end.is_empty() {
        file.seek(SeekFrom::End(-(end.len() as i64)))?;
        file.read_exact(&mut end)?;
    }
    let mut start = Vec::new();
    file.rewind()?;
    (&file).take(end.len() as u64).read_to_end(&mut start)?;
    // Both ends must agree: a crash can leave a zero at the end of any file.
    let encoding = Some(encoding_at(&end))
        .filter(|encoding| *encoding == encoding_at(&start))
        .unwrap_or(UTF_8);
    let is_at_line_start = end.is_empty() || end.ends_with(&encode("\n", encoding));
    let gap = if is_at_line_start { "" } else { "\n" };
    let mut written = file.write_all(&encode(&format!("{gap}{line}\n"), encoding));
    if metadata.is_file() {
        written = written.and_then(|()| file.sync_data());
        if written.is_err() {
            // Half a record helps nobody, and in UTF-16 it could put every later one out of step.
            // Windows cuts no file through a handle that appends.
            let _ = file.set_len(metadata.len()).or_else(|_| {
                drop(file);
                File::options()
                    .write(true)
                    .open(path)?
                    .set_len(metadata.len())
            });
        }
    }
    Ok(written?)
}

/// A line starts and ends in ASCII, so two bytes there tell UTF-16 from the rest.
fn encoding_at(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

fn encode(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    if encoding == UTF_16LE {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else if encoding == UTF_16BE {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    } else {
        text.into()
    }
}

/// Gives each record to `take`, in the file's order, and then those that never reached it. One bad
/// line does not hide the others: it goes to `warn`.
pub fn read(path: &Path, warn: impl FnMut(String), take: impl FnMut(Record)) -> Result<()> {
    read_with_damage(path, warn, take, |_, _| {})
}

/// What `row` makes of each record, oldest first. Joined files are in no order.
pub fn rows_by_start<Row>(
    path: &Path,
    warn: impl FnMut(String),
    row: impl Fn(&Record) -> Row,
) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    read(path, warn, |record| {
        rows.push((record.started(), row(&record)))
    })?;
    rows.sort_by_key(|(started, _)| *started);
    Ok(rows.into_iter().map(|(_, row)| row).collect())
}

/// As `read`, and gives `left_out` the number and the text of every bad line.
pub fn read_with_damage(
    path: &Path,
    mut warn: impl FnMut(String),
    mut take: impl FnMut(Record),
    mut left_out: impl FnMut(usize, &str),
) -> Result<()> {
    let (mut abandoned, mut warnings) = (Journal::abandoned(path, Claim::ToRead), 0);
    let warn_of_a_few = |warning: String| {
        warnings += 1;
        if warnings <= MOST_WARNINGS {
            warn(warning.chars().take(MOST_WARNING_CHARACTERS).collect());
        }
    };
    each_line(path, warn_of_a_few, |number, line| {
        let record = Record::parse(line).inspect_err(|_| left_out(number, line))?;
        drop_saved(&mut abandoned, &record);
        take(record);
        Ok(())
    })?;
    if warnings > MOST_WARNINGS {
        let (more, name) = (warnings - MOST_WARNINGS, path.display());
        warn(format!(
            "{more} more lines of {name} are left out; check that it is the record file"
        ));
    }
    abandoned.into_iter().for_each(|(_, record)| take(record));
    Ok(())
}

fn each_line(
    path: &Path,
    mut warn: impl FnMut(String),
    mut take: impl FnMut(usize, &str) -> Result<()>,
) -> Result<()> {
    let name = path.display();
    let unreadable = || format!("cannot read {name}; name the record file with --record");
    // Before it is opened, because opening a pipe would wait.
    ensure!(
        path.metadata().with_context(unreadable)?.is_file(),
        unreadable()
    );
    let mut file = BufReader::new(File::open(path).with_context(unreadable)?);
    let (mut number, mut has_guessed) = (0, false);
    while let Some((text, is_guess)) = next_line(&mut file).with_context(unreadable)? {
        if is_guess && !std::mem::replace(&mut has_guessed, true) {
            warn(format!(
                "line {} of {name} is not valid UTF-8, so its accented letters, and those of \
                 lines like it, are a guess; save the file as UTF-8",
                number + 1
            ));
        }
        // A lone carriage return ends a line too. JSON has none inside a string.
        for line in text.trim_end().split('\r') {
            number += 1;
            let line = line.trim_matches(|c: char| c.is_whitespace() || PADDING.contains(&c));
            if line.is_empty() {
                continue;
            }
            if let Err(error) = take(number, line) {
                warn(format!("line {number} of {name} is left out: {error:#}"));
            }
        }
    }
    Ok(())
}

/// Whether replacing this file would lose a record, even a damaged one or one of a later format.
pub fn holds_records(path: &Path) -> bool {
    let mut found = false;
    let look = |_, line: &str| {
        found = found
            || line.starts_with("{\"format\"")
            || serde_json::from_str(line).is_ok_and(|object: Value| !object["format"].is_null());
        Ok(())
    };
    each_line(path, drop, look).is_ok() && found
}

/// A line, and whether its letters are a guess. Each line has its own encoding, since
/// release 0.1.0 appends UTF-8 to a file in any other.
fn next_line(file: &mut BufReader<File>) -> io::Result<Option<(String, bool)>> {
    let mut bytes = Vec::new();
    file.by_ref().take(2).read_to_end(&mut bytes)?;
    if bytes.is_empty() {
        return Ok(None);
    }
    file.seek_relative(-(bytes.len() as i64))?;
    let mut encoding = encoding_at(&bytes);
    bytes.clear();
    if encoding == UTF_8 {
        file.read_until(b'\n', &mut bytes)?;
        // One stray byte among good UTF-8 letters is damage, and no sign of a code page.
        let is_plain = |chunk: Utf8Chunk| chunk.valid().is_ascii();
        if !bytes.is_ascii() && bytes.utf8_chunks().all(is_plain) {
            encoding = WINDOWS_1252;
        }
    } else {
        let line_end = encode("\n", encoding);
        // The byte of a line end is also half of many other characters.
        while !bytes.ends_with(&line_end) && file.read_until(b'\n', &mut bytes)? > 0 {
            let rest_of_character = bytes.len() as u64 % 2;
            let mut rest = file.by_ref().take(rest_of_character);
            rest.read_to_end(&mut bytes)?;
        }
    }
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes);
    let is_guess = is_damaged || encoding == WINDOWS_1252;
    Ok(Some((text.into_owned(), is_guess)))
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::inspection::record::tests::{FORMAT_1, FORMAT_2};
    use std::fs;

    /// The file's records, and its warnings.
    pub fn read_all(path: &Path) -> (Vec<Record>, Vec<String>) {
        let (mut records, mut warnings) = (Vec::new(), Vec::new());
        let take = |record| records.push(record);
        read(path, |warning| warnings.push(warning), take).unwrap();
        (records, warnings)
    }

    fn as_text(records: &[Record]) -> String {
        let line = |record| serde_json::to_string(record).unwrap() + "\n";
        records.iter().map(line).collect()
    }

    #[test]
    fn a_file_that_an_editor_saved_is_read_whole_and_stays_in_its_encoding() {
        // In UTF-16, each of these characters holds the byte of a line end.
        let plain =
            format!("{FORMAT_1}{FORMAT_2}").replace("亮点", "上\u{a15}\u{100}\u{a15}\u{a0}");
        let first = FORMAT_1.lines().next().unwrap();
        let file = tempfile::NamedTempFile::new().unwrap();
        for encoding in [UTF_8, UTF_16LE, UTF_16BE] {
            for mark in ["", "\u{feff}"] {
                for (line_end, last) in [("\n", "\n"), ("\r\n", ""), ("\r", "\r\n\r\n\u{1a}")] {
                    let saved = format!("{mark}{}{last}", plain.trim_end().replace('\n', line_end));
                    fs::write(&file, encode(&saved, encoding)).unwrap();
                    append_line(first, file.path()).unwrap();

                    let (records, warnings) = read_all(file.path());
                    assert_eq!(warnings, [""; 0], "{encoding:?} {line_end:?}");
                    assert_eq!(as_text(&records), format!("{plain}{first}\n"));
                    let added = encode(&format!("\n{first}\n"), encoding);
                    assert!(fs::read(&file).unwrap().ends_with(&added));
                }
            }
        }
    }

    #[test]
    fn utf_8_that_an_earlier_release_appended_to_utf_16_is_read() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let saved = encode(&format!("\u{feff}{FORMAT_1}"), UTF_16LE);
        fs::write(&file, [&saved, &b"\n"[..], FORMAT_1.as_bytes()].concat()).unwrap();
        assert_eq!(as_text(&read_all(file.path()).0), FORMAT_1.repeat(2));
    }

    #[test]
    fn a_code_page_is_guessed_with_one_warning() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let text = FORMAT_1.replace("亮点", "dot").repeat(2);
        fs::write(&file, WINDOWS_1252.encode(&text).0).unwrap();
        let (records, warnings) = read_all(file.path());
        assert_eq!(as_text(&records), text);
        assert_eq!(warnings.len(), 1);
        assert!(warnings[0].starts_with("line 2 of"), "{warnings:?}");
    }

    #[test]
    fn a_stray_byte_spoils_no_other_letter() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let (before, after) = FORMAT_1.split_once("spare").unwrap();
        fs::write(
            &file,
            [before.as_bytes(), b"\xff", after.as_bytes()].concat(),
        )
        .unwrap();
        let (records, warnings) = read_all(file.path());
        assert_eq!(as_text(&records), FORMAT_1.replace("spare", "\u{fffd}"));
        assert_eq!(warnings.len(), 1);
    }

    #[test]
    fn damage_to_one_line_costs_no_other() {
        let mut random = fastrand::Rng::with_seed(13);
        let file = tempfile::NamedTempFile::new().unwrap();
        let line = FORMAT_1.lines().next().unwrap().len();
        for _ in 0..200 {
            let mut bytes = FORMAT_1.as_bytes().to_vec();
            for _ in 0..5 {
                bytes[random.usize(2..line)] = random.u8(1..);
            }
            fs::write(&file, bytes).unwrap();
            let others = FORMAT_1.split_once('\n').unwrap().1;
            assert!(as_text(&read_all(file.path()).0).ends_with(others));
        }
    }
}
