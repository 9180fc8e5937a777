//! Structs whose fields each have a place in a reply, for the host and the gateware alike.

use crate::patterns::Rgb;
use rust_hdl::prelude::*;

/// A value in as few bytes as hold it, high byte first.
pub trait Field: Copy {
    const WIDTH_BITS: usize;
    const BYTES: usize = Self::WIDTH_BITS.div_ceil(8);

    fn byte(self, index: usize) -> u8;
    /// Drops any bits above its width.
    fn from_bytes(byte: impl Fn(usize) -> u8) -> Self;
}

impl Field for Bit {
    const WIDTH_BITS: usize = 1;

    fn byte(self, _: usize) -> u8 {
        self.into()
    }

    fn from_bytes(byte: impl Fn(usize) -> u8) -> Self {
        byte(0) & 1 == 1
    }
}

impl<const N: usize> Field for Bits<N> {
    const WIDTH_BITS: usize = N;

    fn byte(self, index: usize) -> u8 {
        self.to_u32().to_be_bytes()[4 - Self::BYTES + index]
    }

    fn from_bytes(byte: impl Fn(usize) -> u8) -> Self {
        let number = (0..Self::BYTES).fold(0, |high, index| high << 8 | u64::from(byte(index)));
        bits(number % (1 << N))
    }
}

impl<const N: usize> Field for [u8; N] {
    const WIDTH_BITS: usize = 8 * N;

    fn byte(self, index: usize) -> u8 {
        self[index]
    }

    fn from_bytes(byte: impl Fn(usize) -> u8) -> Self {
        std::array::from_fn(byte)
    }
}

impl Field for Rgb {
    const WIDTH_BITS: usize = 24;

    fn byte(self, index: usize) -> u8 {
        [self.red, self.green, self.blue][index].to_u8()
    }

    fn from_bytes(byte: impl Fn(usize) -> u8) -> Self {
        [0, 1, 2].map(byte).into()
    }
}

pub trait Fields: Copy {
    /// Each field's width in bits, and the byte and the bit that it starts at, if it has a place.
    const PLACES: &[(usize, Option<(usize, usize)>)];

    /// A field with no place is zero.
    fn read(reply: &[u8]) -> Self;
    /// What these fields put in one byte of a reply.
    fn byte(&self, index: usize) -> u8;
}

/// Declares a struct whose fields are `name: Type = BYTE` or, for a flag, `= BYTE bit BIT`.
macro_rules! fields {
    ($(#[$about:meta])* $name:ident {
        $($(#[$note:meta])* $field:ident: $kind:ty $(= $byte:literal $(bit $bit:literal)?)?,)+
    }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct $name {
            $($(#[$note])* pub $field: $kind,)+
        }

        impl Fields for $name {
            const PLACES: &[(usize, Option<(usize, usize)>)] = &[$(
                (<$kind>::WIDTH_BITS, [$(($byte, 0 $(+ $bit)?))?].first().copied()),
            )+];

            fn read(reply: &[u8]) -> Self {
                // A jig of an earlier release sends fewer bytes, and the rest count as zero.
                let byte = |index: usize| reply.get(index).copied().unwrap_or_default();
                let mut fields = Self::default();
                $($(fields.$field = Field::from_bytes(|n| byte($byte + n) $(>> $bit)?);)?)+
                fields
            }

            fn byte(&self, index: usize) -> u8 {
                let mut byte = 0;
                $($(if ($byte..$byte + <$kind>::BYTES).contains(&index) {
                    byte |= self.$field.byte(index - $byte) $(<< $bit)?;
                })?)+
                byte
            }
        }
    };
}
pub(super) use fields;
