//! The host's side of the UART to a running jig: requests, retries, and replies that are known to be fresh.

pub mod edid;
pub mod ports;
mod power;
mod setting;
mod transport;

pub use power::{POWER_OFF_ADVICE, check_fault, check_ready};
pub use setting::Setting;
pub use transport::{Channel, Serial, Transport};

use crate::failure::Missing;
use crate::protocol::{Outcome, REPLY_CHARACTERS, Request, Status};
use anyhow::{Result, anyhow, bail};
use std::collections::VecDeque;
use std::process;
use std::time::{Duration, Instant};

const ATTEMPTS: u32 = 5;
/// Ends an attempt on a port that never falls silent.
const MOST_CHARACTERS: usize = 16 * REPLY_CHARACTERS;

#[derive(Clone, Copy)]
pub struct Patience {
    /// The longest silence before a request is sent again.
    pub silence: Duration,
    /// The longest stay in one step of the power sequence.
    pub power_step: Duration,
}

pub struct Client {
    transport: Box<dyn Transport>,
    unread: VecDeque<u8>,
    path: String,
    patience: Patience,
    /// False while a reply to an earlier request may still be on its way.
    in_step: bool,
    marker: u8,
    /// The latest version of the protocol that the jig has said it speaks.
    version: u8,
    has_heard_jig: bool,
    has_answered: bool,
    after_attempt: Box<dyn Fn(bool) + Send>,
}

impl Client {
    pub fn open(path: &str, patience: Patience) -> Result<Self> {
        Ok(Self::over(
            Serial::open(path, patience.silence)?,
            path,
            patience,
        ))
    }

    /// `path` names the transport in messages.
    pub fn over(transport: impl Transport + 'static, path: &str, patience: Patience) -> Self {
        Self {
            transport: Box::new(transport),
            unread: VecDeque::new(),
            path: path.to_owned(),
            patience,
            in_step: false,
            // Any start will do, but one that differs between runs is the least likely to be stale.
            marker: process::id() as u8,
            version: 1,
            has_heard_jig: false,
            has_answered: false,
            after_attempt: Box::new(drop),
        }
    }

    /// `tell` hears at once whether each attempt was answered, long before a request is given up.
    pub fn after_each_attempt(&mut self, tell: impl Fn(bool) + Send + 'static) {
        self.after_attempt = Box::new(tell);
    }

    /// The jig's state, or `None` if nothing on the port sounds like a jig at all.
    pub fn probe(&mut self) -> Result<Option<Status>> {
        match self.exchange(Request::Status)? {
            None if self.has_heard_jig => Err(self.no_answer(Request::Status)),
            status => Ok(status),
        }
    }

    /// Carries out a request, and gives the jig's state after it.
    pub fn ask(&mut self, request: Request) -> Result<Status> {
        let status = self
            .exchange(request)?
            .ok_or_else(|| self.no_answer(request))?;
        match (status.outcome, request) {
            (Outcome::Done, _) => Ok(status),
            (Outcome::Faulted, _) => {
                check_fault(&status)?;
                check_ready(&status)?;
                bail!("the jig was not ready a moment ago, and is now; ask again")
            }
            (Outcome::BadValue, Request::BrightnessPercent(percent)) => bail!(
                "the backlight of {} cannot be set to {percent} %; give {} to 100",
                status.built_for.panel,
                status.built_for.least_duty_percent
            ),
            (Outcome::BadValue, Request::Pattern(pattern))
                if status.protocol > 1 && pattern.needs_ten_bits =>
            {
                bail!(
                    "that pattern needs a ten-bit mapping, and this jig was built for {}",
                    status.built_for.mapping
                )
            }
            _ => bail!(
                "the jig does not know this request, so it was built by another release; run \
                 `lvds-jig flash`"
            ),
        }
    }

    /// Replies name their command but not its values, so two requests can look alike. They come
    /// in order, though: once a new marker is echoed, nothing older can follow.
    fn exchange(&mut self, request: Request) -> Result<Option<Status>> {
        for _ in 0..ATTEMPTS {
            if !self.in_step {
                self.marker = self.marker.wrapping_add(1);
                if let Some(echo) = self.attempt(Request::Marker(self.marker), 1)? {
                    (self.in_step, self.version) = (true, 1 + u8::from(echo.has_version_2));
                }
            }
        }
        if !std::mem::take(&mut self.in_step) {
            return Ok(None);
        }
        // A jig for version 1 answers a later command in version 1, by calling it unknown.
        // Every request is idempotent, so a late reply to an earlier attempt is as good.
        for attempt in 0..ATTEMPTS {
            if let Some(status) = self.attempt(request, self.version)? {
                self.in_step = attempt == 0;
                return Ok(Some(status));
            }
        }
        Ok(None)
    }

    /// Sends once, and reads until its reply, a damaged reply or silence.
    fn attempt(&mut self, request: Request, version: u8) -> Result<Option<Status>> {
        let sent = self.transport.send(request.encode_in(version).as_bytes());
        sent.map_err(|error| self.lost(&error))?;
        let mut reply = Vec::new();
        let mut heard_at = Instant::now();
        let mut characters = 0;
        while characters < MOST_CHARACTERS {
            let Some(byte) = self.read_byte()? else { break };
            if byte == b'=' {
                reply.clear();
            } else if reply.is_empty() {
                // Another design's chatter counts as silence.
                if heard_at.elapsed() > self.patience.silence {
                    break;
                }
                continue;
            }
            reply.push(byte);
            (characters, heard_at) = (characters + 1, Instant::now());
            let digits = reply.iter().filter(|byte| byte.is_ascii_hexdigit());
            self.has_heard_jig |= digits.count() > REPLY_CHARACTERS / 2;
            if byte == b'\n' {
                match Status::decode(&reply) {
                    Some(status) if status.command == request.command() => {
                        self.has_answered = true;
                        (self.after_attempt)(true);
                        return Ok(Some(status));
                    }
                    Some(_) => reply.clear(),
                    None => return Ok(None),
                }
            }
        }
        (self.after_attempt)(false);
        Ok(None)
    }

    fn read_byte(&mut self) -> Result<Option<u8>> {
        if self.unread.is_empty() {
            let received = self.transport.receive(self.patience.silence);
            self.unread = received.map_err(|error| self.lost(&error))?.into();
        }
        Ok(self.unread.pop_front())
    }

    fn lost(&self, error: &std::io::Error) -> anyhow::Error {
        let path = &self.path;
        anyhow!(Missing(format!(
            "the link on {path} is lost: {error}; check the USB cable"
        )))
    }

    fn no_answer(&self, request: Request) -> anyhow::Error {
        let path = &self.path;
        anyhow!(Missing(if self.has_answered {
            format!("the jig on {path} has stopped answering; check the USB cable")
        } else if self.has_heard_jig {
            format!(
                "the replies on {path} cannot be read. The causes, likeliest first:\n  \
                 the link loses bytes: try another USB cable\n  \
                 they come too slowly, as from a virtual jig on a busy machine: raise --timeout-ms\n  \
                 the jig was built by a release with another protocol"
            )
        } else {
            // Programming the board under a lit panel would drop its signals out of order.
            let first_cause = match request {
                Request::Power(false) => "the jig or the link has stalled: check the USB cable",
                _ => "the board holds no jig: run `lvds-jig flash`",
            };
            format!(
                "nothing answers on {path}. The causes, likeliest first:\n  \
                 {first_cause}\n  \
                 it is the wrong port: the board has two, and --port needs the second\n  \
                 the link is slow: raise --timeout-ms"
            )
        }))
    }
}
