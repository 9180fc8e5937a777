//! The table's figures, each declared once for the host that writes it and the gateware that
//! reads it.

use rust_hdl::prelude::*;

/// A value as the bits that Verilog has for it, lowest first.
pub trait Packed: Synth {
    fn pack(self, bits: &mut Vec<bool>);
    fn unpack(bits: &mut impl Iterator<Item = bool>) -> Self;
}

impl Packed for Bit {
    fn pack(self, bits: &mut Vec<bool>) {
        bits.push(self);
    }

    fn unpack(bits: &mut impl Iterator<Item = bool>) -> Self {
        bits.next().unwrap_or_default()
    }
}

impl<const N: usize> Packed for Bits<N> {
    fn pack(self, bits: &mut Vec<bool>) {
        bits.extend((0..N).map(|index| self.get_bit(index)));
    }

    fn unpack(bits: &mut impl Iterator<Item = bool>) -> Self {
        (0..N).fold(Self::default(), |value, index| {
            value.replace_bit(index, Bit::unpack(bits))
        })
    }
}

macro_rules! figures {
    ($(#[$about:meta])* $name:ident { $($(#[$note:meta])* $field:ident: $kind:ty,)+ }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
        pub struct $name {
            $($(#[$note])* pub $field: $kind,)+
        }

        impl Packed for $name {
            fn pack(self, bits: &mut Vec<bool>) {
                $(self.$field.pack(bits);)+
            }

            fn unpack(bits: &mut impl Iterator<Item = bool>) -> Self {
                Self { $($field: Packed::unpack(bits),)+ }
            }
        }
    };
}

figures! {
    /// What the controller knows of the panel, and the settings that it starts with.
    ControlFigures {
        /// For the ticker that makes a hundredth of the PWM's period.
        pwm_reload: Bits<17>,
        pwm_active_high: Bit,
        least_duty_percent: Bits<7>,
        watch_err: Bit,
        has_sellvds: Bit,
        high_is_vesa: Bit,
        two_links: Bit,
        supply_guarded: Bit,
        supply_sense: Bits<2>,
        auto_start: Bit,
        duty_percent: Bits<7>,
        pattern: Bits<5>,
        jeida: Bit,
        three_lanes: Bit,
        window_left: Bits<13>,
        window_top: Bits<13>,
        window_right: Bits<13>,
        window_bottom: Bits<13>,
    }
}

figures! {
    /// A frame's timing. Columns are in pixels, so on two links they count in twos.
    Raster {
        two_links: Bit,
        width: Bits<14>,
        height: Bits<13>,
        column_before_last: Bits<14>,
        last_row: Bits<13>,
        hsync_start: Bits<14>,
        hsync_stop: Bits<14>,
        vsync_start: Bits<13>,
        vsync_stop: Bits<13>,
        hsync_idle: Bit,
        vsync_idle: Bit,
    }
}

figures! {
    /// How the patterns that span the panel are fitted to its width.
    Sweep {
        /// What a ramp of 1,024 levels rises by in a link clock: whole levels, and 24 bits of
        /// fraction, which is exact for any width up to 4,096.
        ramp_levels: Bits<11>,
        ramp_fraction: Bits<24>,
        /// The moving bar's last place, in its own widths.
        last_bar: Bits<8>,
    }
}
