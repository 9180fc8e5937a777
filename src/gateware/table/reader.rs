use super::{Section, TABLE_TILE, Table};
use crate::gateware::crc::Crc;
use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::slices::Slices;
use lvds_jig_bsp::primitives::BlockRam;
use rust_hdl::prelude::*;

/// A digit of the table, and which register it is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Load {
    pub digit: Bits<4>,
    pub control: Bit,
    pub raster: Bit,
    pub sweep: Bit,
    pub columns: Bit,
    pub rows: Bit,
}

/// Reads the whole table once, to load the figures and to check it. From then on it looks up
/// waits and the jig's identity. Nothing can write the table.
///
/// Clock: control. Latency: 20.5 us from `start` to the verdict, and nine cycles for a look-up.
/// Powers up with neither verdict.
#[derive(LogicBlock, Default)]
pub struct TableReader {
    pub clock: Signal<In, Clock>,
    /// Rises once block RAM works, and stays high.
    pub start: Signal<In, Bit>,
    /// The sequencer's state, and a byte's place in a reply.
    pub wait_number: Signal<In, Bits<4>>,
    pub reply_index: Signal<In, Bits<8>>,
    pub load: Signal<Out, Load>,
    /// One of these two rises, and stays high.
    pub good: Signal<Out, Bit>,
    pub bad: Signal<Out, Bit>,
    pub wait_us: Signal<Out, Bits<24>>,
    /// Zero for a byte that is not fixed, and unless the table is good.
    pub identity: Signal<Out, Bits<8>>,
    memory: BlockRam,
    crc: Settled<Crc>,
    /// A word takes eight cycles: four to fetch it, and one for each digit.
    phase: DFF<Bits<3>>,
    /// Its top bit sets when all 256 have been read.
    word_number: DFF<Bits<9>>,
    address: DFF<Bits<8>>,
    word: DFF<Bits<16>>,
    loading: DFF<Load>,
    feeding: DFF<Bit>,
    /// Gives the last digit time to go through the checksum.
    finished: DFF<Bit>,
    judged: DFF<Bit>,
    passed: DFF<Bit>,
    failed: DFF<Bit>,
    looked_up_us: DFF<Bits<24>>,
    fixed_byte: DFF<Bits<8>>,
    reading: Signal<Local, Bit>,
    section: Signal<Local, Bits<8>>,
    digit: Signal<Local, Bits<4>>,
    next_wait: Signal<Local, Bits<24>>,
    control_at: Fixed<Bits<8>>,
    raster_at: Fixed<Bits<8>>,
    sweep_at: Fixed<Bits<8>>,
    columns_at: Fixed<Bits<8>>,
    rows_at: Fixed<Bits<8>>,
    low_waits_at: Fixed<Bits<8>>,
    high_waits_at: Fixed<Bits<8>>,
}

wakes_on!(TableReader: clock, start, wait_number, reply_index);

impl TableReader {
    pub fn new(table: &Table) -> Self {
        Self {
            memory: BlockRam::holding(*table.words()).at(TABLE_TILE),
            control_at: fixed(Section::Control as u8),
            raster_at: fixed(Section::Raster as u8),
            sweep_at: fixed(Section::Sweep as u8),
            columns_at: fixed(Section::Columns as u8),
            rows_at: fixed(Section::Rows as u8),
            low_waits_at: fixed(Section::LowWaits as u8),
            high_waits_at: fixed(Section::HighWaits as u8),
            ..Self::default()
        }
    }
}

impl Logic for TableReader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, word_number, address, word, loading);
        dff_setup!(self, clock, feeding, finished, judged, passed, failed);
        dff_setup!(self, clock, looked_up_us, fixed_byte);
        clock!(self, clock, crc);
        self.memory.read_clock.next = self.clock.val();
        self.memory.read_address.next = self.address.q.val();
        self.memory.write_clock.next = self.clock.val();
        self.memory.write.next = false;
        self.memory.write_address.next = 0.into();
        self.memory.write_data.next = 0.into();
        self.word.d.next = self.memory.read_data.val();
        self.phase.d.next = self.phase.q.val() + 1;
        self.reading.next = !self.word_number.q.val().get_bit(8);
        if !self.start.val() {
            self.phase.d.next = 0.into();
            self.word_number.d.next = 0.into();
        } else if self.reading.val() & self.phase.q.val().all() {
            self.word_number.d.next = self.word_number.q.val() + 1;
        }

        // A word is here three cycles after its address was chosen. Look-ups take turns.
        self.digit.next = 0.into();
        self.next_wait.next = self.looked_up_us.q.val();
        self.address.d.next = self.reply_index.val() & 0x7f;
        match bit_cast::<2, 3>(self.phase.q.val()).index() {
            0 => {
                self.address.d.next =
                    self.low_waits_at.val() | bit_cast::<8, 4>(self.wait_number.val());
                self.digit.next = self.word.q.val().get_bits::<4>(12);
                for i in 0..8 {
                    self.next_wait.next = self
                        .next_wait
                        .val()
                        .replace_bit(i + 16, self.word.q.val().get_bit(i));
                }
            }
            1 => {
                self.address.d.next =
                    self.high_waits_at.val() | bit_cast::<8, 4>(self.wait_number.val());
                self.digit.next = self.word.q.val().get_bits::<4>(8);
                self.fixed_byte.d.next = bit_cast::<8, 16>(self.word.q.val());
                if self.reply_index.val().get_bit(7) {
                    self.fixed_byte.d.next = self.word.q.val().get_bits::<8>(8);
                }
            }
            2 => {
                self.digit.next = self.word.q.val().get_bits::<4>(4);
            }
            _ => {
                self.digit.next = bit_cast::<4, 16>(self.word.q.val());
                self.next_wait.next =
                    (self.next_wait.val() & 0xff0000) | bit_cast::<24, 16>(self.word.q.val());
            }
        }
        self.looked_up_us.d.next = self.next_wait.val();
        if self.reading.val() {
            self.address.d.next = bit_cast::<8, 9>(self.word_number.q.val());
            self.loading.d.next.digit = self.digit.val();
        }
        if !self.passed.q.val() {
            self.fixed_byte.d.next = 0.into();
        }

        self.reading.next = self.reading.val() & self.phase.q.val().get_bit(2);
        self.section.next = bit_cast::<8, 9>(self.word_number.q.val()) & 0xf0;
        self.feeding.d.next = self.reading.val();
        self.loading.d.next.control =
            self.reading.val() & (self.section.val() == self.control_at.val());
        self.loading.d.next.raster =
            self.reading.val() & (self.section.val() == self.raster_at.val());
        self.loading.d.next.sweep =
            self.reading.val() & (self.section.val() == self.sweep_at.val());
        self.loading.d.next.columns =
            self.reading.val() & (self.section.val() == self.columns_at.val());
        self.loading.d.next.rows = self.reading.val() & (self.section.val() == self.rows_at.val());

        self.crc.restart.next = !self.start.val();
        self.crc.feed.next = self.feeding.q.val();
        self.crc.digit.next = self.loading.q.val().digit;
        self.finished.d.next = self.word_number.q.val().get_bit(8);
        self.judged.d.next = self.finished.q.val();
        self.passed.d.next = self.finished.q.val() & !self.crc.sum.val().any();
        self.failed.d.next = self.judged.q.val() & !self.passed.q.val();

        self.load.next = self.loading.q.val();
        self.good.next = self.passed.q.val();
        self.bad.next = self.failed.q.val();
        self.wait_us.next = self.looked_up_us.q.val();
        self.identity.next = self.fixed_byte.q.val();
    }
}
