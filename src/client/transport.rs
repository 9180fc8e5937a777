//! What carries the UART's bytes: a serial port, or a channel to a jig in this process.

use crate::failure::Missing;
use crate::protocol::BAUD;
use anyhow::Result;
use lvds_jig_bsp::programmer::PERMISSIONS_REMEDY;
use serialport::ErrorKind::{Io, NoDevice};
use serialport::SerialPort;
use std::io::{self, ErrorKind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

/// Another `ctl` holds the port for only a moment.
const BUSY_PAUSES: [Duration; 4] = [Duration::from_millis(50); 4];

pub trait Transport: Send {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()>;
    /// What has come. It is empty after a silence as long as `patience`.
    fn receive(&mut self, patience: Duration) -> io::Result<Vec<u8>>;
}

pub struct Serial(pub Box<dyn SerialPort>);

impl Serial {
    pub fn open(path: &str, patience: Duration) -> Result<Self> {
        let open = || serialport::new(path, BAUD).timeout(patience).open();
        let mut opened = open();
        for pause in BUSY_PAUSES {
            if opened.as_ref().is_err_and(|error| error.kind == NoDevice) {
                thread::sleep(pause);
                opened = open();
            }
        }
        opened.map(Self).map_err(|error| {
            let remedy = match error.kind {
                Io(ErrorKind::PermissionDenied) => PERMISSIONS_REMEDY,
                NoDevice => "close the program that is using it",
                _ => "check that the board is plugged in, and that --port names its serial port",
            };
            Missing(format!("cannot open {path}: {error}; {remedy}")).into()
        })
    }
}

impl Transport for Serial {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    fn receive(&mut self, patience: Duration) -> io::Result<Vec<u8>> {
        let mut bytes = [0; 256];
        self.0.set_timeout(patience)?;
        loop {
            return match self.0.read(&mut bytes) {
                Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
                Ok(count) => Ok(bytes[..count].to_vec()),
                Err(error) if error.kind() == ErrorKind::TimedOut => Ok(Vec::new()),
                // After Ctrl-C there is still a panel to power down.
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => Err(error),
            };
        }
    }
}

/// One end of a line between two threads.
pub struct Channel(Sender<Vec<u8>>, Receiver<Vec<u8>>);

impl Channel {
    pub fn pair() -> [Self; 2] {
        let (there, back) = (mpsc::channel(), mpsc::channel());
        [Self(there.0, back.1), Self(back.0, there.1)]
    }
}

impl Transport for Channel {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let sent = self.0.send(bytes.to_vec());
        sent.map_err(|_| ErrorKind::BrokenPipe.into())
    }

    fn receive(&mut self, patience: Duration) -> io::Result<Vec<u8>> {
        match self.1.recv_timeout(patience) {
            Err(RecvTimeoutError::Disconnected) => Err(ErrorKind::BrokenPipe.into()),
            received => Ok(received.unwrap_or_default()),
        }
    }
}
