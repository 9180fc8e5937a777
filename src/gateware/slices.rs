use rust_hdl::prelude::*;

/// Stands in for rust-hdl's own `get_bits`, which shifts by way of a big integer on the heap. It
/// takes `self` by value, so a call finds it first. The Verilog is the same.
pub trait Slices {
    fn get_bits<const WIDTH: usize>(self, lowest: usize) -> Bits<WIDTH>;
}

impl<const N: usize> Slices for Bits<N> {
    #[inline]
    fn get_bits<const WIDTH: usize>(self, lowest: usize) -> Bits<WIDTH> {
        bits((self.to_u64() >> lowest) % (1 << WIDTH))
    }
}
