//! A test under way, kept in a file beside the record file, so that `kill -9` loses no answer.
//!
//! Its process holds a lock on it, which the system drops however that process ends. So a journal
//! that nobody holds is a test that never reached the record file.

use super::record::Record;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process;
use std::time::SystemTime;

const EXTENSION: &str = "unfinished";
/// Each line is the whole record, so older lines are dropped once they take this much.
const MOST_BYTES: u64 = 4 << 20;

/// Where locks do not work, every journal is read and none is moved.
#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    ToRead,
    ToMove,
}

#[derive(Debug)]
pub struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    pub fn create(record_file: &Path) -> io::Result<Self> {
        let mut name = fs::canonicalize(record_file)?.into_os_string();
        let nanos = SystemTime::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_nanos();
        name.push(format!(".{nanos}-{}.{EXTENSION}", process::id()));
        let file = File::options().append(true).create_new(true).open(&name)?;
        // Where locks do not work, a test is listed as incomplete while it is under way.
        let _ = file.lock();
        Ok(Self {
            path: name.into(),
            file,
        })
    }

    /// Adds a line, so that a write which is cut short leaves the one before it.
    pub fn keep(&self, line: &str) -> io::Result<()> {
        if self.file.metadata()?.len() > MOST_BYTES {
            self.file.set_len(0)?;
        }
        (&self.file).write_all(format!("\n{line}").as_bytes())?;
        self.file.sync_data()
    }

    /// Once its record is in the record file. One that stays behind is known as a duplicate.
    pub fn discard(&self) {
        let _ = fs::remove_file(&self.path);
    }

    /// The record file's journals that nobody holds, oldest first, each with its last whole record.
    pub fn abandoned(record_file: &Path, claim: Claim) -> Vec<(Self, Record)> {
        let open = |path: PathBuf| {
            // NFS gives a sole lock only on a file that is open for writing.
            let opened = File::options()
                .read(true)
                .write(claim == Claim::ToMove)
                .open(&path);
            let (mut file, mut bytes) = (opened.ok()?, Vec::new());
            let is_free = match claim {
                Claim::ToRead => !matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)),
                Claim::ToMove => file.try_lock().is_ok(),
            };
            // Whoever held it until a moment ago may have saved and removed it.
            if !is_free || !path.exists() {
                return None;
            }
            file.read_to_end(&mut bytes).ok()?;
            let text = String::from_utf8_lossy(&bytes);
            let record = text
                .lines()
                .rev()
                .find_map(|line| Record::parse(line).ok())?;
            Some((Self { path, file }, record))
        };
        paths_beside(record_file)
            .into_iter()
            .flatten()
            .filter_map(open)
            .collect()
    }
}

fn paths_beside(record_file: &Path) -> Option<Vec<PathBuf>> {
    let record_file = fs::canonicalize(record_file).ok()?;
    let entries = record_file.parent()?.read_dir().ok()?;
    let mut paths = Vec::from_iter(entries.flatten().map(|entry| entry.path()));
    paths.retain(|path| {
        path.extension() == Some(EXTENSION.as_ref())
            && path.with_extension("").with_extension("") == record_file
            && path.is_file()
    });
    paths.sort();
    Some(paths)
}
