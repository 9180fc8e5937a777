use anyhow::{Result, anyhow, ensure};
use rust_hdl::prelude::*;

/// The Verilog of a rust-hdl design, with its top module called `module`.
///
/// Unlike rust-hdl's own `generate_verilog` it does not panic on a failed check, and it names the
/// ports of the interfaces `odd` and `even` as pin files do: `odd_lane0_n`, not `odd$lane0_n`.
pub fn to_verilog(mut design: impl Block, module: &str) -> Result<String> {
    let is_identifier = module.starts_with(|c: char| c.is_ascii_alphabetic())
        && module
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '_');
    ensure!(
        is_identifier,
        "{module:?} is no Verilog name; use letters, digits and `_`"
    );
    design.connect_all();
    check_all(&design).map_err(|error| anyhow!("the design is not well formed: {error:?}"))?;
    let mut modules = ModuleDefines::default();
    design.accept(module, &mut modules);
    let mut verilog = modules.defines();
    for link in ["odd", "even"] {
        for pair in ["lane", "clock_"] {
            verilog = verilog.replace(&format!("{link}${pair}"), &format!("{link}_{pair}"));
        }
    }
    let tidy = |line: &str| as_bit_assignment(line).unwrap_or(line.trim_end().to_owned()) + "\n";
    Ok(verilog.lines().map(tidy).collect())
}

/// Turns ports of `module` into wires of its own, since rust-hdl has no optional ports. What was an
/// input reads low. A name that is no port is passed over.
pub fn without_ports(verilog: &str, module: &str, ports: &[&str]) -> String {
    let opening = format!("module {module}(");
    let mut inside = false;
    let rewrite = |line: &str| {
        if let Some(list) = line
            .strip_prefix(&opening)
            .and_then(|rest| rest.strip_suffix(");"))
        {
            inside = true;
            let kept: Vec<&str> = list
                .split(',')
                .filter(|port| !ports.contains(port))
                .collect();
            return format!("{opening}{});\n", kept.join(","));
        }
        inside &= !line.starts_with("endmodule");
        let words: Vec<&str> = line.trim_end_matches(';').split_whitespace().collect();
        match words[..] {
            ["input", _, port] if inside && ports.contains(&port) => {
                format!("    wire {port} = 1'b0;\n")
            }
            ["inout" | "output", kind, port] if inside && ports.contains(&port) => {
                format!("    {kind} {port};\n")
            }
            _ => format!("{line}\n"),
        }
    };
    verilog.lines().map(rewrite).collect()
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
            without_ports(&(module("top") + &module("top$x")), "top", &["a", "c", "d"]),
            stripped + &module("top$x")
        );
    }

    #[test]
    fn a_module_name_is_an_identifier() {
        assert!(
            to_verilog(DFF::<Bit>::default(), "flop")
                .unwrap()
                .contains("module flop(")
        );
        assert!(to_verilog(DFF::<Bit>::default(), "a; b").is_err());
    }
}
