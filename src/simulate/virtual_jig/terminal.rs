//! The pseudo-terminal that stands in for the board's serial port.

use crate::client::{Serial, Transport};
use crate::failure::Missing;
use anyhow::Result;
use serialport::{SerialPort, TTYPort};
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::OpenOptionsExt;
use std::time::Duration;

pub struct Terminal {
    jig_end: Serial,
    /// Held open, so that the terminal outlasts each client.
    client_end: File,
    path: String,
}

impl Terminal {
    pub fn open() -> Result<Self> {
        let open = || {
            let (jig_end, client_end) = TTYPort::pair()?;
            let path = client_end.name().unwrap_or_default();
            let not_controlling = rustix::fs::OFlags::NOCTTY.bits() as i32;
            let mut options = OpenOptions::new();
            let options = options.read(true).custom_flags(not_controlling);
            io::Result::Ok(Self {
                jig_end: Serial(Box::new(jig_end)),
                client_end: options.open(&path)?,
                path,
            })
        };
        open().map_err(|error| {
            Missing(format!(
                "cannot make a pseudo-terminal: {error}; check that /dev/pts is mounted"
            ))
            .into()
        })
    }

    pub fn path(&self) -> &str {
        &self.path
    }
}

impl Transport for Terminal {
    fn receive(&mut self, patience: Duration) -> io::Result<Vec<u8>> {
        let bytes = self.jig_end.receive(patience)?;
        if !bytes.is_empty() || !patience.is_zero() {
            // A client claims the port for itself, and the claim would last as long as the terminal
            // and shut every later one out.
            rustix::termios::ioctl_tiocnxcl(&self.client_end)?;
        }
        Ok(bytes)
    }

    /// What nobody reads is lost once the terminal is full, as on a real port.
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.jig_end.0.set_timeout(Duration::ZERO)?;
        // One at a time, since the terminal only tells whether it has room for one.
        for byte in bytes {
            match self.jig_end.send(&[*byte]) {
                Err(error) if error.kind() == ErrorKind::TimedOut => break,
                written => written?,
            }
        }
        Ok(())
    }
}
