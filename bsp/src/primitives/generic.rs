//! Takes out of emitted Verilog what differs between panels, so that one compiled simulation
//! serves them all.

use crate::image::RamWords;

/// The name of the file that a block RAM's model reads, and the words for it.
pub type Memory = (String, RamWords);

/// The Verilog without its comment lines, its PLL's dividers and its block RAMs' contents. It is
/// for a bench that makes the PLL's clock itself.
pub fn make_generic(verilog: &str) -> (String, Vec<Memory>) {
    let mut memories = Vec::new();
    let mut generic = String::new();
    for line in verilog.lines().filter(|line| !line.starts_with("//")) {
        let ram = line.split_once(".INIT_0(").and_then(|(before, rest)| {
            let (rows, after) = rest.split_once("))")?;
            let rows = rows.split("256'h").skip(1);
            Some((before, words_of_rows(rows)?, after))
        });
        if let Some((before, words, after)) = ram {
            let name = format!("ram_{}.hex", memories.len());
            generic += &format!("{before}.CONTENTS(\"{name}\")){after}");
            memories.push((name, words));
        } else if line.trim_start().starts_with(".DIVR(") && line.ends_with(')') {
            generic += ".DIVR(0)";
        } else {
            generic += line;
        }
        generic.push('\n');
    }
    (generic, memories)
}

/// From sixteen rows that each start with 64 hex digits, the highest word first.
pub(crate) fn words_of_rows<'a>(rows: impl Iterator<Item = &'a str>) -> Option<RamWords> {
    let word =
        |row: &str, index: usize| u16::from_str_radix(row.get(4 * index..)?.get(..4)?, 16).ok();
    let words = rows.flat_map(|row| (0..16).rev().map(move |index| word(row, index)));
    words.collect::<Option<Vec<u16>>>()?.try_into().ok()
}
