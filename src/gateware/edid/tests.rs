use super::*;
use lvds_jig_sim::eeprom::{Eeprom, Lines};
use lvds_jig_sim::{Clocked, Time};

/// The reader and a memory. Every cycle is a microsecond, which the reader allows.
struct Bus {
    reader: Clocked<EdidReader>,
    eeprom: Eeprom,
    now_us: u64,
}

fn contents() -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..256).map(|_| rng.u8(..)).collect()
}

impl Bus {
    fn new(eeprom: Eeprom) -> Self {
        let mut reader = Clocked::new(EdidReader::default(), |b| &mut b.clock);
        (reader.microsecond.next, reader.allowed.next) = (true, true);
        Self {
            reader,
            eeprom,
            now_us: 0,
        }
    }

    fn pulled_low(&self) -> Lines {
        Lines {
            scl: self.reader.scl_low.val(),
            sda: self.reader.sda_low.val(),
        }
    }

    fn run(&mut self, micros: u64) {
        for _ in 0..micros {
            self.now_us += 1;
            let now = Time::from_micros(self.now_us);
            let high = self.eeprom.settle(now, self.pulled_low());
            (self.reader.scl_level.next, self.reader.sda_level.next) = (high.scl, high.sda);
            self.reader.run(1);
        }
    }

    fn is(&self, state: EdidState) -> bool {
        self.reader.state.val().index() == state as usize
    }

    fn start(&mut self, offset: u8) {
        (self.reader.offset.next, self.reader.start.next) = (bits(offset.into()), true);
        self.run(1);
        (self.reader.offset.next, self.reader.start.next) = (bits(0x5a), false);
    }

    /// Gives the microseconds that it took. The bus must be left free, and unharmed.
    #[track_caller]
    fn ends_as(&mut self, state: EdidState) -> u64 {
        let began_us = self.now_us;
        while self.is(EdidState::Reading) {
            assert!(self.now_us - began_us < 100_000, "it never ends");
            self.run(1);
        }
        self.run(2);
        assert!(self.is(state), "{:?}", self.reader.state.val());
        assert_eq!(self.pulled_low(), Lines::default());
        assert_eq!(self.eeprom.complaints(), [""; 0]);
        self.now_us - began_us
    }

    #[track_caller]
    fn reads(&mut self, offset: u8) -> u64 {
        self.start(offset);
        let micros = self.ends_as(EdidState::Done);
        for address in 0..128 {
            self.reader.address.next = bits(address as u64);
            self.run(1);
            let expected = contents()[(usize::from(offset) + address) % 256];
            assert_eq!(self.reader.data.val().index(), usize::from(expected));
        }
        micros
    }
}

#[test]
fn reads_from_each_offset_and_waits_for_a_stretched_clock() {
    let mut bus = Bus::new(Eeprom::holding(&contents()));
    bus.run(50);
    assert!(bus.is(EdidState::NothingRead) && bus.pulled_low() == Lines::default());
    let plain_us = bus.reads(0);
    bus.eeprom.stretch = Time::from_micros(25);
    assert!(bus.reads(0xa7) > plain_us + 128 * 2 * 15);
}

#[test]
fn a_start_during_a_read_changes_nothing() {
    let mut bus = Bus::new(Eeprom::holding(&contents()));
    bus.start(128);
    bus.run(60);
    bus.start(0);
    bus.ends_as(EdidState::Done);
    assert_eq!(bus.reader.data.val().index(), usize::from(contents()[128]));
}

#[test]
fn an_empty_bus_and_each_stuck_line_are_told_apart() {
    let mut bus = Bus::new(Eeprom::absent());
    bus.start(0);
    bus.ends_as(EdidState::NoAnswer);

    let mut bus = Bus::new(Eeprom::holding(&contents()));
    bus.eeprom.stuck.sda = true;
    bus.start(0);
    bus.ends_as(EdidState::SdaStuck);
    bus.eeprom.stuck = Lines {
        scl: true,
        sda: false,
    };
    bus.start(0);
    assert!((32_000..34_000).contains(&bus.ends_as(EdidState::SclStuck)));
}

/// Up to the second byte that is read.
const OPENING_US: u64 = 520;

#[test]
fn a_short_of_sda_at_any_moment_writes_nothing_however_often_it_is_tried() {
    // Later than this the memory is sending, and a short shows only after the last byte.
    for at_us in (0..340).step_by(5).chain([OPENING_US]) {
        let mut bus = Bus::new(Eeprom::holding(&contents()));
        bus.start(0);
        bus.run(at_us);
        bus.eeprom.stuck.sda = true;
        for _ in 0..4 {
            bus.ends_as(EdidState::SdaStuck);
            bus.start(0);
        }
    }
}

#[test]
fn it_is_refused_unless_allowed_and_an_abort_at_any_moment_leaves_the_bus_usable() {
    // Zeros, so that the memory is holding SDA if the abort comes while it sends.
    let mut bus = Bus::new(Eeprom::holding(&[0; 256]));
    bus.reader.allowed.next = false;
    bus.start(0);
    assert_eq!(bus.ends_as(EdidState::Refused), 2);
    for at_us in (0..OPENING_US).step_by(7) {
        bus.reader.allowed.next = true;
        bus.start(0);
        bus.run(at_us);
        bus.reader.allowed.next = false;
        bus.run(1);
        bus.reader.allowed.next = true;
        assert!(bus.ends_as(EdidState::Refused) < 40);
    }
    bus.start(0);
    bus.run(700);
    bus.reader.allowed.next = false;
    bus.ends_as(EdidState::Refused);
    bus.reader.allowed.next = true;
    bus.start(0);
    bus.ends_as(EdidState::Done);
}
