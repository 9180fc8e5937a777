//! The files that commands leave behind.

use anyhow::{Context, Error, Result};
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::process;

pub fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot create {}; choose another --out", folder.display()))
}

/// Takes the place of whatever has that name, even a link, and only once it is whole. So a reader
/// never sees half a file, and a full disk leaves the old one.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let partial = path.with_file_name(format!(".lvds-jig-{}.partial", process::id()));
    let write = || {
        // One that a killed run of the same number left.
        let _ = fs::remove_file(&partial);
        let mut file = File::create_new(&partial)?;
        file.write_all(contents.as_ref())?;
        if let Some(old) = path.symlink_metadata().ok().filter(Metadata::is_file) {
            file.set_permissions(old.permissions())?;
        }
        fs::rename(&partial, path)
    };
    let written = write().inspect_err(|_| drop(fs::remove_file(&partial)));
    written.with_context(|| unwritable(path))
}

/// For a file that the user named, which may be a link to follow, or a device such as /dev/stdout.
pub fn write_named(path: &Path, contents: &str) -> Result<()> {
    let in_place = || fs::write(path, contents).with_context(|| unwritable(path));
    match fs::canonicalize(path) {
        Ok(real) if real.is_file() && !path.starts_with("/dev") => {
            // A rename would get round the file's own permissions.
            File::options()
                .append(true)
                .open(&real)
                .with_context(|| unwritable(path))?;
            let is_denied = |error: &Error| {
                error
                    .downcast_ref()
                    .is_some_and(|error: &io::Error| error.kind() == ErrorKind::PermissionDenied)
            };
            match write(if path.is_symlink() { &real } else { path }, contents) {
                // Its folder takes no new file, so it can only be written in place.
                Err(error) if is_denied(&error) => in_place(),
                written => written,
            }
        }
        _ if path.symlink_metadata().is_ok() => in_place(),
        _ => write(path, contents),
    }
}

fn unwritable(path: &Path) -> String {
    format!("cannot write {}; choose another --out", path.display())
}
