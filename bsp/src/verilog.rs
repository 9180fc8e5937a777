//! Every edit of emitted Verilog. One that must match fails if it does not.

use crate::image::RamWords;
use anyhow::{Result, ensure};

/// The name of the file that a block RAM's model reads, and the words for it.
pub type Memory = (String, RamWords);

/// Replaces each text with its partner, in order and wherever it stands. Each must be there.
pub fn replace(verilog: &str, edits: &[(&str, &str)]) -> Result<String> {
    edits
        .iter()
        .try_fold(verilog.to_owned(), |text, (old, new)| {
            ensure!(
                text.contains(old),
                "the emitted Verilog lacks `{old:.60}`; this is a bug in lvds-jig"
            );
            Ok(text.replace(old, new))
        })
}

/// Trims each line, and spells what rust-hdl emits as pin files and synthesis want it. A design
/// need have none of it.
pub fn tidy(verilog: &str) -> String {
    let mut verilog = verilog.to_owned();
    for port in ["odd$lane", "odd$clock_", "even$lane", "even$clock_"] {
        verilog = verilog.replace(port, &port.replace('$', "_"));
    }
    let tidy = |line: &str| as_bit_assignment(line).unwrap_or(line.trim_end().to_owned()) + "\n";
    verilog.lines().map(tidy).collect()
}

/// The Verilog without its comment lines, its PLL's dividers and its block RAMs' contents, so that
/// one compiled simulation serves every panel. That simulation must make the PLL's clock itself.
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

/// Turns ports of `module` into wires of its own, since rust-hdl has no optional ports. What was an
/// input reads low. A name that is no port is passed over.
pub fn without_ports(verilog: &str, module: &str, ports: &[impl ToString]) -> Result<String> {
    let ports = Vec::from_iter(ports.iter().map(ToString::to_string));
    let is_absent = |name: &str| ports.iter().any(|port| port == name);
    let opening = format!("module {module}(");
    ensure!(
        verilog.contains(&opening),
        "the Verilog has no module `{module}`"
    );
    let mut inside = false;
    let rewrite = |line: &str| {
        if let Some(list) = line
            .strip_prefix(&opening)
            .and_then(|rest| rest.strip_suffix(");"))
        {
            inside = true;
            let kept: Vec<&str> = list.split(',').filter(|port| !is_absent(port)).collect();
            return format!("{opening}{});\n", kept.join(","));
        }
        inside &= !line.starts_with("endmodule");
        let words: Vec<&str> = line.trim_end_matches(';').split_whitespace().collect();
        match words[..] {
            ["input", _, port] if inside && is_absent(port) => {
                format!("    wire {port} = 1'b0;\n")
            }
            ["inout" | "output", kind, port] if inside && is_absent(port) => {
                format!("    {kind} {port};\n")
            }
            _ => format!("{line}\n"),
        }
    };
    Ok(verilog.lines().map(rewrite).collect())
}

/// `x = x.replace_bit(i, v)` comes out as 32 bits of masks and shifts, which doubles the time that
/// synthesis takes. This writes it as `x[i] = v`.
fn as_bit_assignment(line: &str) -> Option<String> {
    let (target, value) = line.split_once(" = (")?;
    let masked = value
        .strip_prefix(target.trim_start())?
        .strip_prefix(" & ~(1 << (")?;
    let (index, shifted) = masked.split_once(")) | ((")?;
    let bit = shifted.strip_suffix(&format!(") << ({index})));"))?;
    Some(format!("{target}[{index}] = {bit};"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_that_matches_nothing_fails() {
        assert_eq!(
            replace("a b a", &[("a", "c"), ("b", "d")]).unwrap(),
            "c d c"
        );
        let error = replace("a b", &[("a", "c"), ("gone", "d")]).unwrap_err();
        assert!(error.to_string().contains("lacks `gone`"), "{error}");
        assert!(without_ports("module other(a);", "top", &["a"]).is_err());
    }

    #[test]
    fn only_a_bit_replaced_in_place_becomes_a_bit_assignment() {
        let line = "  x = (x & ~(1 << (2 + 1)) | ((y[0]) << (2 + 1)));";
        assert_eq!(as_bit_assignment(line).unwrap(), "  x[2 + 1] = y[0];");
        assert_eq!(as_bit_assignment(&line.replace("(x &", "(x2 &")), None);
    }

    #[test]
    fn a_port_leaves_only_its_own_module() {
        let module = |name| {
            format!("module {name}(a,b,c);\n    input wire a;\n    inout wire c;\nendmodule\n")
        };
        let stripped = "module top(b);\n    wire a = 1'b0;\n    wire c;\nendmodule\n".to_owned();
        assert_eq!(
            without_ports(&(module("top") + &module("top$x")), "top", &["a", "c", "d"]).unwrap(),
            stripped + &module("top$x")
        );
    }
}
