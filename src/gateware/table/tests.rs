use super::*;
use crate::jig_tests::mini::Mini;
use lvds_jig_sim::Clocked;
use rust_hdl::prelude::*;

fn table() -> Table {
    let waits =
        std::array::from_fn(|state| Duration::from_micros(16_000_010 - 1_234_567 * state as u64));
    let table = Mini::DUAL.design("bars").table().unwrap().with_waits(waits);
    assert_eq!(table.waits(), waits);
    table
}

fn read(table: &Table) -> Clocked<TableReader> {
    let mut reader = Clocked::new(TableReader::new(table), |b| &mut b.clock);
    reader.run(3);
    reader.start.next = true;
    reader.run_until(2060, |b| b.good.val() || b.bad.val());
    reader
}

#[test]
fn any_flipped_bit_fails_the_checksum_and_so_does_a_blank_table() {
    let mut rng = fastrand::Rng::with_seed(11);
    let bits = [0, 4095]
        .into_iter()
        .chain(std::iter::repeat_with(|| rng.usize(..4096)).take(30));
    for spoilt in bits
        .map(|bit| table().with_flipped_bit(bit))
        .chain([Table::blank()])
    {
        assert_eq!(Table::from_words(*spoilt.words()), None);
        let mut reader = read(&spoilt);
        assert_eq!(
            reader.trace(20, |b| (b.good.val(), b.bad.val())),
            [(false, true); 20]
        );
    }
    assert_eq!(Table::from_words(*table().words()), Some(table()));
}

#[test]
fn looks_up_each_wait_within_nine_cycles() {
    let (mut table, mut rng) = (table(), fastrand::Rng::with_seed(12));
    table.0[..128].fill_with(|| rng.u16(..));
    let table = table.sealed();
    let mut reader = read(&table);
    for _ in 0..200 {
        let (state, index) = (rng.usize(..11), rng.usize(..256));
        (reader.wait_number.next, reader.reply_index.next) = (state.to_bits(), index.to_bits());
        reader.run(9);
        assert!(reader.good.val() && !reader.bad.val());
        assert_eq!(
            reader.wait_us.val().index() as u128,
            table.waits()[state].as_micros()
        );
        assert_eq!(
            reader.identity.val().index(),
            usize::from(table.words()[index % 128].to_le_bytes()[index / 128])
        );
        reader.run(rng.usize(..4));
    }
}
