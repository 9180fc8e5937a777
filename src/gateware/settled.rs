//! Makes simulation skip the blocks that have nothing to do.

use lvds_jig_bsp::primitives::Pll;
use rust_hdl::prelude::*;
use std::cell::Cell;
use std::ops::{Deref, DerefMut};

/// Far more passes than the deepest block needs. Only a combinational loop reaches it.
const MOST_PASSES: usize = 100;

/// One pass carries a clock edge to a block's registers, and one finds that none has changed.
const QUIET_PASSES: usize = 2;

thread_local! {
    /// Counts the runs in which a register changed, so that a block knows of those inside it.
    static STIRS: Cell<u64> = const { Cell::new(0) };
}

/// An input, or a block, that has been given a value which it has not yet taken in.
pub trait Pending {
    /// The inputs that a block has named.
    #[cfg(test)]
    const WAKES_ON: &[&str] = &[];

    fn is_pending(&self) -> bool;

    /// The input called `clock`, if there is one, and whether any other input is pending.
    fn clock_and_news(&mut self) -> Option<(&mut Signal<In, Clock>, bool)> {
        None
    }

    /// rust-hdl would spend a whole pass on the old values first.
    fn take_in(&mut self) {}
}

impl<T: Synth> Pending for Signal<In, T> {
    #[inline]
    fn is_pending(&self) -> bool {
        self.next != self.val()
    }

    #[inline]
    fn take_in(&mut self) {
        self.update_all();
    }
}

impl<P: Pending, const N: usize> Pending for [P; N] {
    fn is_pending(&self) -> bool {
        self.iter().any(P::is_pending)
    }

    fn take_in(&mut self) {
        self.iter_mut().for_each(P::take_in);
    }
}

impl Pending for Pll {
    fn is_pending(&self) -> bool {
        self.has_new_outputs()
    }
}

/// Lets a block be [`Settled`]. It must list every input of the block, which tests check.
///
/// A block whose first input is `clock` dozes, so it may use only that clock's rising edge.
macro_rules! wakes_on {
    ($block:ty: both edges of $($input:ident),+) => {
        wakes_on!($block, [$($input),+] [],);
    };
    ($block:ty: clock $(, $input:ident)*) => {
        wakes_on!($block, [clock $(, $input)*] [], #[inline] fn clock_and_news(&mut self) -> Option<(&mut Signal<In, Clock>, bool)> {
            let has_news = false $(|| $crate::gateware::settled::Pending::is_pending(&self.$input))*;
            Some((&mut self.clock, has_news))
        });
    };
    ($block:ty: $($input:ident),+ $(; but not $idle:ident)?) => {
        wakes_on!($block, [$($input),+] [$($idle)?],);
    };
    ($block:ty, [$($input:ident),+] [$($idle:ident)?], $($more:tt)*) => {
        impl $crate::gateware::settled::Pending for $block {
            $($more)*

            #[cfg(test)]
            const WAKES_ON: &[&str] = &[$(stringify!($input),)+ $(stringify!($idle))?];

            #[inline]
            fn is_pending(&self) -> bool {
                $($crate::gateware::settled::Pending::is_pending(&self.$input))||+
            }

            #[inline]
            fn take_in(&mut self) {
                $($crate::gateware::settled::Pending::take_in(&mut self.$input);)+
            }
        }
    };
}
pub(super) use wakes_on;

/// A block that is simulated only when one of its inputs changes, and then until it is at rest.
///
/// rust-hdl otherwise evaluates the whole design on every pass of every edge of any clock. The
/// Verilog is that of the block itself.
pub struct Settled<B> {
    block: B,
    ran: bool,
    never_ran: bool,
    /// Clock edges in a row that changed nothing. After a whole cycle of them no later one will,
    /// until another input changes, so the block dozes. It does so with its clock high, because it
    /// can catch up on a falling edge at any time.
    quiet_edges: u8,
    /// While it dozes: its clock is at the other level than the one that it last saw.
    has_missed_an_edge: bool,
}

impl<B: Block + Pending> Settled<B> {
    fn wake(&mut self) {
        let mut has_news = true;
        if let Some((clock, news)) = self.block.clock_and_news() {
            has_news = news || self.never_ran;
            let (seen, now) = (clock.val(), clock.next);
            if self.quiet_edges >= 2 && seen.clk && !has_news {
                (self.has_missed_an_edge, self.ran) = (seen != now, false);
                return;
            }
            if std::mem::take(&mut self.has_missed_an_edge) && seen == now {
                // The news comes with a rising edge, which it can see only from the low level.
                clock.next = false.into();
                self.settle();
                self.block.clock_and_news().expect("it has a clock").0.next = now;
            }
        }
        let stirs = STIRS.get();
        self.settle();
        let is_quiet = !has_news && STIRS.get() == stirs;
        self.quiet_edges = if is_quiet { self.quiet_edges + 1 } else { 0 };
    }

    fn settle(&mut self) {
        self.never_ran = false;
        self.block.take_in();
        if !simulate(&mut self.block, QUIET_PASSES) {
            STIRS.set(STIRS.get() + 1);
            assert!(simulate(&mut self.block, MOST_PASSES), "combinational loop");
        }
    }
}

impl<B: Block + Pending> From<B> for Settled<B> {
    fn from(block: B) -> Self {
        #[cfg(test)]
        assert_eq!(
            tests::unlisted_inputs(&block),
            [""; 0],
            "missing from `wakes_on!`"
        );
        Self {
            block,
            ran: false,
            never_ran: true,
            quiet_edges: 0,
            has_missed_an_edge: false,
        }
    }
}

impl<B: Block + Pending + Default> Default for Settled<B> {
    fn default() -> Self {
        B::default().into()
    }
}

impl<B> Deref for Settled<B> {
    type Target = B;

    fn deref(&self) -> &B {
        &self.block
    }
}

impl<B> DerefMut for Settled<B> {
    fn deref_mut(&mut self) -> &mut B {
        &mut self.block
    }
}

impl<B: Block> Logic for Settled<B> {
    fn update(&mut self) {}
}

impl<B: Block + Pending> Block for Settled<B> {
    fn connect_all(&mut self) {
        self.block.connect_all();
    }

    #[inline]
    fn update_all(&mut self) {
        self.ran = self.never_ran || self.block.is_pending() || self.has_missed_an_edge;
        if self.ran {
            self.wake();
        }
    }

    fn has_changed(&self) -> bool {
        self.ran
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.block.accept(name, probe);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rust_hdl::core::atom::AtomKind;

    #[derive(Default)]
    struct Inputs {
        depth: usize,
        interface: Option<String>,
        names: Vec<String>,
    }

    impl Probe for Inputs {
        fn visit_start_scope(&mut self, _: &str, _: &dyn Block) {
            self.depth += 1;
        }

        fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
            self.depth -= 1;
        }

        fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
            self.interface = Some(name.to_owned());
        }

        fn visit_end_namespace(&mut self, _: &str, _: &dyn Block) {
            self.interface = None;
        }

        fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
            if self.depth == 1 && signal.kind() == AtomKind::InputParameter {
                // An array's elements are `name$0`, `name$1` and so on.
                let field = self.interface.as_deref().unwrap_or(name).split('$').next();
                self.names.extend(field.map(String::from));
            }
        }
    }

    /// The simulation would miss their changes without a sign.
    pub fn unlisted_inputs<B: Block + Pending>(block: &B) -> Vec<String> {
        let mut inputs = Inputs::default();
        block.accept("block", &mut inputs);
        inputs
            .names
            .retain(|name| !B::WAKES_ON.contains(&name.as_str()));
        inputs.names
    }

    wakes_on!(DFF<Bits<3>>: clock);

    #[test]
    fn a_forgotten_input_is_found() {
        assert_eq!(unlisted_inputs(&DFF::<Bits<3>>::default()), ["d"]);
    }
}
