//! A stand-in for a board, on a pseudo-terminal.

use crc::{CRC_16_IBM_3740, Crc};
use serialport::{SerialPort, TTYPort};
use std::io::{Read, Write};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;

pub const OFF: u8 = 0;
pub const ON: u8 = 5;

#[derive(Default)]
pub struct State {
    pub power: u8,
    pub wanted: bool,
    pub is_stuck: bool,
    pub is_silent: bool,
    pub is_garbled: bool,
    pub requests: usize,
    /// In place of the V260B1-L07.
    pub panel: Option<&'static str>,
    /// A jig of the first release.
    pub has_only_version_1: bool,
    /// Millivolts, and the checksums of the timing and the waits. Released jigs do not send them.
    pub built_from: Option<[u16; 3]>,
    pub has_inverter_fault: bool,
    pub settings: Settings,
    /// Everywhere that the cursor has been.
    pub cursors: Vec<[u16; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub pattern: u8,
    pub brightness: u8,
    pub mapping: u8,
    pub swap: bool,
    pub flip: [u8; 2],
    pub colour: [u8; 3],
    /// Left, top, right and bottom.
    pub window: [u16; 4],
    pub ink_and_paper: [[u8; 3]; 2],
    pub cursor: [u16; 2],
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            pattern: 0,
            brightness: 80,
            mapping: 0,
            swap: false,
            flip: [32, 224],
            colour: [128; 3],
            window: [341, 192, 1025, 576],
            ink_and_paper: [[0; 3], [128; 3]],
            cursor: [8191; 2],
        }
    }
}

/// Speaks the protocol as a V1 built for the V260B1-L07. It is for tests of a whole process,
/// with its signals and exit codes. The crate's own tests use the gateware.
pub struct StandInJig {
    terminal: TTYPort,
    state: Arc<Mutex<State>>,
}

impl StandInJig {
    pub fn new(state: State) -> Self {
        let (mut port, terminal) = TTYPort::pair().unwrap();
        let state = Arc::new(Mutex::new(state));
        let shared = Arc::downgrade(&state);
        thread::spawn(move || {
            while let Some(state) = shared.upgrade() {
                let mut request = [0; 16];
                if port.read_exact(&mut request).is_ok() {
                    let reply = state.lock().unwrap().answer(&request);
                    let _ = port.write_all(reply.as_bytes());
                }
            }
        });
        Self { terminal, state }
    }

    pub fn path(&self) -> String {
        self.terminal.name().unwrap()
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }
}

impl State {
    pub fn lit() -> Self {
        Self {
            power: ON,
            wanted: true,
            ..Self::default()
        }
    }

    /// Says whether the jig has such a command.
    fn obey(&mut self, command: u8, values: [u8; 3]) -> bool {
        let (set, index) = (&mut self.settings, usize::from(command));
        let place = u16::from_be_bytes([values[0], values[1]]);
        match command {
            0 => {}
            1 => self.wanted = values[0] == 1,
            2 => set.pattern = values[0],
            3 => set.colour = values,
            4 => set.brightness = values[0],
            5 => set.mapping = values[0],
            6 => set.swap = values[0] == 1,
            7 => set.flip = [values[0], values[1]],
            8 => self.has_inverter_fault = false,
            _ if self.has_only_version_1 => return false,
            9..=12 => set.window[index - 9] = place,
            13 | 14 => set.ink_and_paper[index - 13] = values,
            15 | 16 => {
                set.cursor[index - 15] = place;
                self.cursors.push(set.cursor);
            }
            _ => return false,
        }
        true
    }

    fn answer(&mut self, request: &[u8]) -> String {
        self.requests += 1;
        if self.is_silent {
            return String::new();
        }
        let byte =
            |at: usize| u8::from_str_radix(str::from_utf8(&request[at..at + 2]).unwrap(), 16);
        let [version, command, a, b, c] = [1, 3, 5, 7, 9].map(|at| byte(at).unwrap());
        if version == 2 && self.has_only_version_1 {
            return String::new();
        }
        let is_known = self.obey(command, [a, b, c]);
        // One step a request, so that only a host that waits sees the end of the sequence.
        if !self.is_stuck && self.power != if self.wanted { ON } else { OFF } {
            self.power = (self.power + 1) % 10;
        }
        let offers_version_2 = !self.has_only_version_1 && command >= 0x80 && a == 2;
        let flags = 1
            | u8::from(self.has_inverter_fault) << 2
            | u8::from(self.wanted) << 3
            | u8::from(self.settings.swap) << 4
            | u8::from(offers_version_2) << 7;
        let set = self.settings;
        let mut bytes = vec![version, command, u8::from(!is_known), self.power, flags];
        bytes.extend([set.pattern, set.brightness, set.mapping]);
        bytes.extend(set.colour);
        bytes.extend(set.flip);
        bytes.resize(16, 0);
        bytes.extend([1, 0, 20]);
        bytes.extend(
            [1366u16, 768, 1500, 794]
                .into_iter()
                .flat_map(u16::to_be_bytes),
        );
        bytes.extend(71_428_571u32.to_be_bytes());
        let panel = self.panel.unwrap_or("V260B1-L07");
        bytes.extend(format!("{:\0<8}{panel:\0<32}", "cu").bytes());
        if version == 2 {
            bytes.extend([0; 3]);
            let places = set.window.into_iter().chain(set.cursor);
            bytes.extend(places.flat_map(u16::to_be_bytes));
            bytes.extend(set.ink_and_paper.as_flattened());
            // The tile's size, the supply and the state of the EDID reader.
            bytes.extend([0; 4]);
            if let Some(figures) = self.built_from {
                bytes.extend(figures.into_iter().flat_map(u16::to_be_bytes).chain([1]));
            }
        }
        let sum = Crc::<u16>::new(&CRC_16_IBM_3740).checksum(&bytes) ^ u16::from(self.is_garbled);
        let hex: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
        format!("={hex}{sum:04X}\n")
    }
}
