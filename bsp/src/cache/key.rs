use sha2::{Digest, Sha256};
use std::fs;
use std::path::Path;

/// A hash of everything that an entry depends on, this release included.
#[derive(Clone)]
pub struct Key {
    kind: &'static str,
    hash: Sha256,
}

impl Key {
    /// `kind` starts the entry's file name.
    pub fn new(kind: &'static str) -> Self {
        let hash = Sha256::new();
        Self { kind, hash }.with(env!("CARGO_PKG_VERSION"))
    }

    #[must_use]
    pub fn with(mut self, part: impl AsRef<[u8]>) -> Self {
        // With its length, so that no two lists of parts run together into the same bytes.
        self.hash.update((part.as_ref().len() as u64).to_le_bytes());
        self.hash.update(part);
        self
    }

    /// Stands for a program without running it: its real path, size and time of change.
    #[must_use]
    pub fn with_program(self, program: &Path) -> Self {
        let real = fs::canonicalize(program).unwrap_or_else(|_| program.into());
        let stamp = fs::metadata(&real).map(|file| (file.len(), file.modified().ok()));
        self.with(format!(
            "{:?} {real:?} {:?}",
            program.file_name(),
            stamp.ok()
        ))
    }

    pub(super) fn name(&self) -> String {
        let hash = self.hash.clone().finalize();
        let digits: String = hash.iter().map(|byte| format!("{byte:02x}")).collect();
        format!("{}-{digits}", self.kind)
    }
}
