//! The user's cache of what slow tools have made, such as routed designs.
//!
//! An entry is one file that holds several named ones. It appears by a rename and is read only if
//! its checksum holds, so no crash or second process can yield a wrong result. Trouble with the
//! cache is never an error: the tools run instead.

mod entry;
mod key;
#[cfg(test)]
mod tests;

pub use entry::Files;
pub use key::Key;

use anyhow::Result;
use serde::Serialize;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{cmp::Reverse, env};

const FOLDER_VARIABLE: &str = "LVDS_JIG_CACHE";
/// Beyond either bound, the entries that were used longest ago go.
const MOST_BYTES: u64 = 200_000_000;
const MOST_ENTRIES: usize = 200;
/// A lock or a half-written entry of this age was left by a process that was killed.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);

// The folder may hold the user's own files too, so only names with these endings are ever removed.
const ENTRY: &str = ".lvds-jig-entry";
const LOCK: &str = ".lvds-jig-lock";
const PARTIAL: &str = ".lvds-jig-partial";

#[derive(Clone, Debug)]
pub struct Cache {
    folder: Option<PathBuf>,
    most_bytes: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    Cached,
    Fresh,
}

/// This program's folder in the system's place for caches.
pub(crate) fn default_folder() -> Option<PathBuf> {
    Some(dirs::cache_dir()?.join("lvds-jig"))
}

impl Cache {
    /// The folder that `LVDS_JIG_CACHE` names, or else the user's.
    pub fn of_user() -> Self {
        let named = env::var_os(FOLDER_VARIABLE).filter(|value| !value.is_empty());
        let folder = named.map(PathBuf::from).or_else(default_folder);
        folder.map_or_else(Self::none, Self::at)
    }

    pub fn at(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: Some(folder.into()),
            ..Self::none()
        }
    }

    /// Finds nothing, and keeps nothing.
    pub fn none() -> Self {
        Self {
            folder: None,
            most_bytes: MOST_BYTES,
        }
    }

    /// The entry for `key`, made and kept if there is no sound one. An error is not kept.
    ///
    /// Of several processes that want one entry, one makes it while the others wait.
    pub fn get_or_make(
        &self,
        key: &Key,
        progress: &dyn Fn(&str),
        make: impl FnOnce() -> Result<Files>,
    ) -> Result<(Files, Origin)> {
        let Some(folder) = &self.folder else {
            return Ok((make()?, Origin::Fresh));
        };
        let name = key.name();
        let path = folder.join(name.clone() + ENTRY);
        if let Some(files) = load(&path, &name) {
            return Ok((files, Origin::Cached));
        }
        let turn = Turn::wait(folder, &name, progress);
        if let Some(files) = load(&path, &name) {
            return Ok((files, Origin::Cached));
        }
        let files = make()?;
        if let Err(error) = store(folder, &path, &files.encode(&name)) {
            progress(&format!(
                "Cannot write to the cache in {} ({error}), so the next run will be as slow; set \
                 {FOLDER_VARIABLE} to a folder that you can write to",
                folder.display()
            ));
        }
        drop(turn);
        self.trim(folder);
        Ok((files, Origin::Fresh))
    }

    fn trim(&self, folder: &Path) {
        let mut entries = Vec::new();
        for file in fs::read_dir(folder).into_iter().flatten().flatten() {
            let Ok((bytes, used)) = file.metadata().and_then(|m| Ok((m.len(), m.modified()?)))
            else {
                continue;
            };
            let is_a = |ending| file.file_name().to_string_lossy().ends_with(ending);
            let is_old = used.elapsed().is_ok_and(|age| age > ABANDONED_AFTER);
            if is_a(ENTRY) {
                entries.push((Reverse(used), bytes, file.path()));
            } else if is_old && (is_a(LOCK) || is_a(PARTIAL)) {
                let _ = fs::remove_file(file.path());
            }
        }
        entries.sort();
        let mut total_bytes = 0;
        for (newer, (_, bytes, path)) in entries.into_iter().enumerate() {
            total_bytes += bytes;
            if total_bytes > self.most_bytes || newer >= MOST_ENTRIES {
                let _ = fs::remove_file(path);
            }
        }
    }
}

fn load(path: &Path, name: &str) -> Option<Files> {
    let files = Files::decode(&fs::read(path).ok()?, name)?;
    // The time of the last change stands for the last use. A read-only cache still serves.
    let opened = File::options().write(true).open(path);
    let _ = opened.and_then(|file| file.set_modified(SystemTime::now()));
    Some(files)
}

fn store(folder: &Path, path: &Path, bytes: &[u8]) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut partial = tempfile::Builder::new()
        .suffix(PARTIAL)
        .tempfile_in(folder)?;
    partial.write_all(bytes)?;
    partial.persist(path)?;
    Ok(())
}

/// The turn to make one entry. It only saves work: two that make it at once are still safe.
struct Turn {
    path: PathBuf,
    _locked: File,
}

impl Turn {
    fn wait(folder: &Path, name: &str, progress: &dyn Fn(&str)) -> Option<Self> {
        fs::create_dir_all(folder).ok()?;
        let path = folder.join(name.to_owned() + LOCK);
        let mut options = File::options();
        let options = options.create(true).write(true).truncate(false);
        let file = options.open(&path).ok()?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            progress("Waiting for another lvds-jig, which is making the same thing");
            file.lock().ok()?;
        }
        Some(Self {
            path,
            _locked: file,
        })
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}
