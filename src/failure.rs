//! Which kind an error is. One with no kind is bad input.

use anyhow::Error;
pub use lvds_jig_bsp::Failure::{self, Failed, Missing};
use std::io::{self, ErrorKind};

pub fn is_missing(error: &Error) -> bool {
    matches!(error.downcast_ref(), Some(Missing(_)))
}

pub fn is_failed(error: &Error) -> bool {
    matches!(error.downcast_ref(), Some(Failed(_)))
}

/// No input is at fault then, and no check has failed.
fn is_disk_full(error: &Error) -> bool {
    let mut causes = error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| {
        matches!(
            cause.kind(),
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded
        )
    })
}

pub fn exit_code(error: &Error) -> u8 {
    match error.downcast_ref::<Failure>() {
        Some(Failed(_)) => 1,
        Some(Missing(_)) => 3,
        None if is_disk_full(error) => 3,
        None => 2,
    }
}
