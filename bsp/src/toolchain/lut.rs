//! Rewrites a decompiled LUT as the table that it is. icebox_vlog gives nested choices, whose
//! branches take a C++ compiler twice as long, and run slower.

use std::collections::BTreeSet;

/// `None` for any other line of the netlist.
pub fn as_table(line: &str) -> Option<String> {
    let (assignment, rest) = line.split_once("/* LUT ")?;
    let choices = rest.split_once("*/ (")?.1.strip_suffix(");")?;
    let words: Vec<&str> = choices
        .split([' ', '(', ')', ':'])
        .filter(|word| !word.is_empty())
        .collect();
    let is_net = |word: &&str| word.starts_with(char::is_alphabetic);
    let nets: BTreeSet<&str> = words
        .iter()
        .map(|word| word.trim_start_matches('!'))
        .filter(is_net)
        .collect();
    if nets.len() > 4 {
        return None;
    }
    let mut table = 0;
    for row in 0..1 << nets.len() {
        // The first net is the highest bit of the row's number.
        let level = |net: &str| Some(row >> nets.iter().rev().position(|n| *n == net)? & 1 == 1);
        let mut rest = &words[..];
        table |= u32::from(evaluate(&mut rest, &level).filter(|_| rest.is_empty())?) << row;
    }
    let nets = Vec::from_iter(nets).join(", ");
    Some(format!("{assignment}(32'd{table} >> {{{nets}}}) & 1'b1;"))
}

/// Takes one level or one `net ? high low` from the front of `words`.
fn evaluate(words: &mut &[&str], level: &dyn Fn(&str) -> Option<bool>) -> Option<bool> {
    let first = match *words.split_off_first()? {
        "1'b0" => false,
        "1'b1" => true,
        net => level(net.trim_start_matches('!'))? != net.starts_with('!'),
    };
    if words.first() != Some(&"?") {
        return Some(first);
    }
    words.split_off_first();
    let (high, low) = (evaluate(words, level)?, evaluate(words, level)?);
    Some(if first { high } else { low })
}

#[cfg(test)]
mod tests {
    use super::as_table;

    #[test]
    fn choices_become_their_truth_table_and_other_lines_stay() {
        let table = |choices| as_table(&format!("assign n9 = /* LUT    1  2  3 */ {choices};"));
        assert_eq!(
            table("(n2 ? (n1 ? 1'b0 : pin_A1) : !n1)").unwrap(),
            format!(
                "assign n9 = (32'd{} >> {{n1, n2, pin_A1}}) & 1'b1;",
                0b0000_1011
            )
        );
        assert_eq!(table("!n1"), None);
        assert_eq!(table("(n1 & n2)"), None);
    }
}
