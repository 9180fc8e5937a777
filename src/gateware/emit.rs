use anyhow::{Result, anyhow, ensure};
use lvds_jig_bsp::verilog::tidy;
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
    Ok(tidy(&modules.defines()))
}

#[cfg(test)]
mod tests {
    use super::*;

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
