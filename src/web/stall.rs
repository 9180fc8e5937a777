//! Whether the jig is missing replies, which must be known while a request to it is still waiting.

use crate::client::Client;
use crate::failure::Failed;
use anyhow::{Result, ensure};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

#[derive(Default)]
pub struct Stall {
    is_on: AtomicBool,
    missed_replies: AtomicU64,
}

impl Stall {
    pub fn listen_to(self: &Arc<Self>, client: &mut Client) {
        let stall = self.clone();
        client.after_each_attempt(move |was_answered| {
            stall.is_on.store(!was_answered, SeqCst);
            let missed = u64::from(!was_answered);
            stall.missed_replies.fetch_add(missed, SeqCst);
        });
    }

    pub fn is_on(&self) -> bool {
        self.is_on.load(SeqCst)
    }

    /// Gives a check that fails if the jig has been stalled at any time from now on.
    pub fn check_from_now(&self) -> impl Fn() -> Result<()> {
        let (missed_before, was_on) = (self.missed_replies.load(SeqCst), self.is_on());
        move || {
            let reason = "that was not taken, because the jig missed a reply; look at the panel, and \
                          try again. If the link is only slow, raise --timeout-ms";
            let has_missed = was_on || self.missed_replies.load(SeqCst) != missed_before;
            ensure!(!has_missed, Failed(reason.into()));
            Ok(())
        }
    }
}
