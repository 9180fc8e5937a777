//! What carries the UART's bytes: a serial port, or a channel to a jig in this process.

use super::ports;
use crate::failure::Missing;
use crate::protocol::BAUD;
use anyhow::Result;
use lvds_jig_bsp::System;
use serialport::ErrorKind::{Io, NoDevice};
use serialport::SerialPort;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{fs, thread};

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
        // Not on Windows, where resolving a name opens the port.
        let device = cfg!(unix).then(|| fs::canonicalize(path).ok()).flatten();
        let device = device.unwrap_or_else(|| path.into());
        let baud = baud_rate(System::THIS, &device);
        let open = || serialport::new(path, baud).timeout(patience).open();
        let mut opened = open();
        for pause in BUSY_PAUSES {
            if opened.as_ref().is_err_and(|error| error.kind == NoDevice) {
                thread::sleep(pause);
                opened = open();
            }
        }
        if opened.is_ok() {
            ports::lower_latency(&device);
        }
        opened.map(Self).map_err(|error| {
            let remedy = remedy(System::THIS, error.kind, || is_listed(path));
            Missing(format!("cannot open {path}: {error}; {remedy}")).into()
        })
    }
}

/// macOS refuses to set a pseudo-terminal's speed, and for 0 the serialport crate does not try.
fn baud_rate(system: System, device: &Path) -> u32 {
    let number = device.to_str().and_then(|it| it.strip_prefix("/dev/ttys"));
    match number.map(str::parse::<u32>) {
        Some(Ok(_)) if system == System::MacOs => 0,
        _ => BAUD,
    }
}

fn remedy(
    system: System,
    error: serialport::ErrorKind,
    is_listed: impl Fn() -> bool,
) -> &'static str {
    match error {
        Io(ErrorKind::PermissionDenied) => system.permissions_remedy(),
        // On Windows the crate says the same of a port that is busy and of one that is not there.
        NoDevice if system != System::Windows || is_listed() => {
            "close the program that is using it"
        }
        _ => "check that the board is plugged in, and that --port names its serial port",
    }
}

fn is_listed(com_port: &str) -> bool {
    let name = com_port.trim_start_matches(r"\\.\");
    let ports = serialport::available_ports().unwrap_or_default();
    ports
        .iter()
        .any(|port| port.port_name.eq_ignore_ascii_case(name))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_pseudo_terminal_on_macos_gets_no_baud_rate() {
        for (system, device, expected) in [
            (System::MacOs, "/dev/ttys003", 0),
            (System::MacOs, "/dev/cu.usbserial-FT1", BAUD),
            (System::MacOs, "/dev/tty.usbserial-1", BAUD),
            (System::Linux, "/dev/ttys003", BAUD),
            (System::Linux, "/dev/pts/3", BAUD),
            (System::Windows, "COM4", BAUD),
        ] {
            assert_eq!(baud_rate(system, device.as_ref()), expected, "{device}");
        }
    }

    #[test]
    fn a_missing_com_port_is_not_called_busy() {
        for (system, is_listed, expected) in [
            (System::Windows, false, "plugged in"),
            (System::Windows, true, "close the program"),
            (System::Linux, false, "close the program"),
        ] {
            assert!(remedy(system, NoDevice, || is_listed).contains(expected));
        }
    }
}
