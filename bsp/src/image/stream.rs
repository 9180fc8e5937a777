//! The commands of a `.bin`, followed to learn where in the file each row of each bank lies.

use anyhow::{Context, Result, bail, ensure};
use crc::{CRC_16_IBM_3740, Crc};
use std::ops::Range;

/// The commands start after this word. What comes before it is a comment.
const SYNC_WORD: [u8; 4] = [0x7e, 0xaa, 0x99, 0x7e];
const CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);
const BANKS: usize = 4;

struct BankSize {
    row_bits: usize,
    rows: usize,
}

const LOGIC: BankSize = BankSize {
    row_bits: 872,
    rows: 272,
};
const RAM: BankSize = BankSize {
    row_bits: 128,
    rows: 256,
};

/// Offsets in the file, by bank and row.
#[derive(Clone)]
pub struct Layout {
    pub logic_rows: Vec<Vec<usize>>,
    /// A bitstream may leave these out.
    pub ram_rows: Vec<Vec<Option<usize>>>,
    /// What each CRC covers. Its two bytes follow.
    checked: Vec<Range<usize>>,
}

/// The part of a bank that the next data fills.
#[derive(Default)]
struct Window {
    bank: usize,
    row_bits: usize,
    first_row: usize,
    rows: usize,
}

struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Layout {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let sync = bytes.windows(4).position(|word| word == SYNC_WORD);
        let at = sync.context("it is not an iCE40 bitstream")? + SYNC_WORD.len();
        let mut reader = Reader { bytes, at };
        let mut logic_rows = vec![vec![None; LOGIC.rows]; BANKS];
        let mut ram_rows = vec![vec![None; RAM.rows]; BANKS];
        let (mut window, mut checked) = (Window::default(), Vec::new());
        let (mut crc_start, mut has_unchecked_data) = (None, false);
        loop {
            let command_at = reader.at;
            // The high half of a command says what it does, and the low half its value's length.
            let command = reader.number(1)?;
            let unknown = || format!("it is damaged: byte {command_at} is no iCE40 command");
            ensure!(command & 0xf <= 2, unknown());
            match (command >> 4, reader.number(command & 0xf)?) {
                (0, memory @ (1 | 3)) => {
                    ensure!(crc_start.is_some(), "it has data that no CRC covers");
                    has_unchecked_data = true;
                    match memory {
                        1 => reader.data(&window, &LOGIC, &mut logic_rows)?,
                        _ => reader.data(&window, &RAM, &mut ram_rows)?,
                    }
                }
                (0, 5) if !has_unchecked_data => crc_start = Some(reader.at),
                // Wake up.
                (0, 6) => break,
                (1, bank) if bank < BANKS => window.bank = bank,
                (2, stored) if command == 0x22 => {
                    let covered = crc_start.take().with_context(unknown)?..reader.at - 2;
                    ensure!(
                        usize::from(CRC.checksum(&bytes[covered.clone()])) == stored,
                        "it is damaged: its CRC is wrong"
                    );
                    checked.push(covered);
                    has_unchecked_data = false;
                }
                // The speed of loading, and warm boot.
                (5 | 9, _) => {}
                (6, last_bit) => window.row_bits = last_bit + 1,
                (7, rows) => window.rows = rows,
                (8, row) => window.first_row = row,
                _ => bail!(unknown()),
            }
        }
        ensure!(!has_unchecked_data, "it has data that no CRC covers");
        let whole = logic_rows.into_iter().map(Option::from_iter);
        Ok(Self {
            logic_rows: Option::from_iter(whole).context("it configures only part of the chip")?,
            ram_rows,
            checked,
        })
    }

    pub fn write_crcs(&self, bytes: &mut [u8]) {
        for covered in &self.checked {
            let crc = CRC.checksum(&bytes[covered.clone()]);
            bytes[covered.end..covered.end + 2].copy_from_slice(&crc.to_be_bytes());
        }
    }
}

impl Reader<'_> {
    fn take(&mut self, count: usize) -> Result<&[u8]> {
        self.at += count;
        let taken = self.bytes.get(self.at - count..self.at);
        taken.context("it is cut short")
    }

    fn number(&mut self, byte_count: usize) -> Result<usize> {
        let bytes = self.take(byte_count)?.iter();
        Ok(bytes.fold(0, |number, byte| number << 8 | usize::from(*byte)))
    }

    fn data(
        &mut self,
        window: &Window,
        size: &BankSize,
        banks: &mut [Vec<Option<usize>>],
    ) -> Result<()> {
        let rows = banks[window.bank].get_mut(window.first_row..window.first_row + window.rows);
        let rows = rows.filter(|_| window.row_bits == size.row_bits);
        for row in rows.context("it is not for the iCE40HX8K")? {
            *row = Some(self.at);
            self.take(size.row_bits / 8)?;
        }
        ensure!(self.number(2)? == 0, "it is damaged: a bank runs over");
        Ok(())
    }
}
