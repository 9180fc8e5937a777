//! An entry on disk: a checksum, then each file's name and contents, each after its length.

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;

/// Named files, in memory.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Files(BTreeMap<String, Vec<u8>>);

impl Files {
    #[must_use]
    pub fn with(mut self, name: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.0.insert(name.to_owned(), contents.into());
        self
    }

    pub fn get(&self, name: &str) -> Result<&[u8]> {
        let contents = self.0.get(name).map(Vec::as_slice);
        contents.with_context(|| format!("the cache's entry has no {name}; empty the cache"))
    }

    pub fn text(&self, name: &str) -> Result<&str> {
        Ok(str::from_utf8(self.get(name)?)?)
    }

    pub(super) fn encode(&self, entry_name: &str) -> Vec<u8> {
        let mut body = Vec::new();
        for (name, contents) in &self.0 {
            for field in [name.as_bytes(), contents] {
                body.extend((field.len() as u64).to_le_bytes());
                body.extend_from_slice(field);
            }
        }
        [&checksum(entry_name, &body)[..], &body].concat()
    }

    pub(super) fn decode(bytes: &[u8], entry_name: &str) -> Option<Self> {
        let (stored, mut body) = bytes.split_first_chunk()?;
        if *stored != checksum(entry_name, body) {
            return None;
        }
        let mut files = Self::default();
        while !body.is_empty() {
            let name = str::from_utf8(take_field(&mut body)?).ok()?;
            files = files.with(name, take_field(&mut body)?);
        }
        Some(files)
    }
}

/// It covers the entry's name, so that a sound entry under another key's name is damage too.
fn checksum(entry_name: &str, body: &[u8]) -> [u8; 32] {
    let hash = Sha256::new_with_prefix(entry_name).chain_update(body);
    hash.finalize().into()
}

fn take_field<'a>(body: &mut &'a [u8]) -> Option<&'a [u8]> {
    let (length, rest) = body.split_first_chunk()?;
    let (field, rest) = rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
    *body = rest;
    Some(field)
}
