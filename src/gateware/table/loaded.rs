use super::figures::Packed;
use rust_hdl::prelude::*;

/// A register of `N` figures, which the table's reader shifts in a hex digit at a time.
///
/// It keeps the last bits that it was given. Like rust-hdl's `DFF`, it is a Rust model beside two
/// lines of Verilog, because the HDL subset cannot shift a struct.
///
/// Clock: control. Latency: one cycle. Powers up as zero, and shows rubbish while it is loaded.
#[derive(LogicBlock)]
pub struct Loaded<T: Packed, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub shift: Signal<In, Bit>,
    pub digit: Signal<In, Bits<4>>,
    pub figures: [Signal<Out, T>; N],
    /// Lowest first.
    _bits: Vec<bool>,
}

impl<T: Packed, const N: usize> Default for Loaded<T, N> {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            shift: Signal::default(),
            digit: Signal::default(),
            figures: std::array::from_fn(|_| Signal::default()),
            _bits: vec![false; N * T::BITS],
        }
    }
}

impl<T: Packed, const N: usize> Logic for Loaded<T, N> {
    fn update(&mut self) {
        if self.shift.val() && self.clock.pos_edge() {
            self._bits.rotate_right(4);
            for (index, bit) in self._bits[..4].iter_mut().enumerate() {
                *bit = self.digit.val().get_bit(index);
            }
            let mut bits = self._bits.iter().copied();
            for figure in &mut self.figures {
                figure.next = T::unpack(&mut bits);
            }
        }
    }

    fn connect(&mut self) {
        self.figures.iter_mut().for_each(Logic::connect);
    }

    fn hdl(&self) -> Verilog {
        let top = self._bits.len() - 1;
        let figure = |n: usize| {
            format!(
                "assign figures${n} = held[{} +: {}];\n",
                n * T::BITS,
                T::BITS
            )
        };
        let code = format!(
            "reg [{top}:0] held = 0;\n\
             always @(posedge clock) if (shift) held <= {{held[{}:0], digit}};\n{}",
            top - 4,
            (0..N).map(figure).collect::<String>()
        );
        Verilog::Wrapper(Wrapper {
            code,
            cores: String::new(),
        })
    }
}
