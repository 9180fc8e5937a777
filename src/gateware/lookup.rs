use super::settled::Pending;
use rust_hdl::prelude::*;
use std::ops::{Deref, DerefMut};

/// rust-hdl's `ROM` with a default, and evaluated only when its address changes.
///
/// It is made of logic, and has no clock and no latency. Past its last entry it gives the default.
pub struct Lookup<T: Synth, const ADDRESS_BITS: usize>(ROM<T, ADDRESS_BITS>);

impl<T: Synth, const N: usize> Lookup<T, N> {
    pub fn of(entries: impl IntoIterator<Item = T>) -> Self {
        let mut rom = ROM::from(entries.into_iter());
        rom.update_all();
        Self(rom)
    }
}

impl<T: Synth, const N: usize> Default for Lookup<T, N> {
    fn default() -> Self {
        Self::of([])
    }
}

impl<T: Synth, const N: usize> Deref for Lookup<T, N> {
    type Target = ROM<T, N>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T: Synth, const N: usize> DerefMut for Lookup<T, N> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<T: Synth, const N: usize> Logic for Lookup<T, N> {
    fn update(&mut self) {}
}

impl<T: Synth, const N: usize> Block for Lookup<T, N> {
    fn connect_all(&mut self) {
        self.0.connect_all();
    }

    #[inline]
    fn update_all(&mut self) {
        if self.0.address.is_pending() || self.0.has_changed() {
            self.0.update_all();
        }
    }

    fn has_changed(&self) -> bool {
        self.0.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
}
