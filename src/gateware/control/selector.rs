use crate::protocol::Fields;
use rust_hdl::prelude::*;
use std::collections::BTreeMap;

/// Picks one byte of a reply out of a struct, by the places that `protocol::reply` gives its fields.
///
/// Like rust-hdl's `ROM`, it is a Rust model beside a generated `case`.
///
/// Clock: control. Latency: one cycle. Powers up as zero.
#[derive(LogicBlock, Default)]
pub struct ByteSelector<T: Fields + Synth> {
    pub clock: Signal<In, Clock>,
    pub fields: Signal<In, T>,
    pub index: Signal<In, Bits<8>>,
    /// Zero where these fields have nothing.
    pub data: Signal<Out, Bits<8>>,
}

impl<T: Fields + Synth> Logic for ByteSelector<T> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            self.data.next = self.fields.val().byte(self.index.val().index()).to_bits();
        }
    }

    fn connect(&mut self) {
        self.data.connect();
    }

    fn hdl(&self) -> Verilog {
        let (mut arms, mut offset) = (BTreeMap::<usize, String>::new(), 0);
        for (width, place) in T::PLACES {
            let end = offset + width;
            if let Some((first_byte, bit)) = place {
                for (low, byte) in (offset..end).step_by(8).rev().zip(*first_byte..) {
                    let bits = 8.min(end - low);
                    *arms.entry(byte).or_default() +=
                        &format!("            data[{bit} +: {bits}] <= fields[{low} +: {bits}];\n");
                }
            }
            offset = end;
        }
        let arm = |(byte, copies)| format!("        8'd{byte}: begin\n{copies}        end\n");
        Verilog::Custom(format!(
            "initial data = 8'd0;\nalways @(posedge clock) begin\n    data <= 8'd0;\n    \
             case (index)\n{}        default: ;\n    endcase\nend",
            arms.into_iter().map(arm).collect::<String>()
        ))
    }
}
