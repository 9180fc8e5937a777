use super::wrapped;
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Edge {
    #[default]
    Rising,
    Falling,
}

/// Plain flip-flops on one edge of a clock, which synthesis may not touch.
///
/// Yosys would merge the copies that shorten a fast path, and move logic onto the flip-flop's
/// slow enable and reset pins. Latency: one cycle. Powers up as zero.
#[derive(LogicBlock, Default)]
pub struct EdgeRegister<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub d: Signal<In, T>,
    pub q: Signal<Out, T>,
    _edge: Edge,
    _site: Option<&'static str>,
}

impl<T: Synth> EdgeRegister<T> {
    pub fn new(edge: Edge) -> Self {
        Self {
            _edge: edge,
            ..Self::default()
        }
    }
}

impl EdgeRegister<Bit> {
    /// The two ends of a path that has half a cycle, fixed in neighbouring tiles. Only a
    /// neighbour is near enough, and the placer does not always find one. One pair a design.
    pub fn half_cycle_pair() -> (Self, Self) {
        let at = |edge, site| Self {
            _site: Some(site),
            ..Self::new(edge)
        };
        (
            at(Edge::Rising, "X5/Y25/lc0"),
            at(Edge::Falling, "X5/Y24/lc0"),
        )
    }
}

impl<T: Synth> Logic for EdgeRegister<T> {
    fn update(&mut self) {
        let clocked = match self._edge {
            Edge::Rising => self.clock.pos_edge(),
            Edge::Falling => self.clock.neg_edge(),
        };
        if clocked {
            self.q.next = self.d.val();
        }
    }

    fn connect(&mut self) {
        self.q.connect();
    }

    fn hdl(&self) -> Verilog {
        let cell = if self._edge == Edge::Rising {
            "SB_DFF"
        } else {
            "SB_DFFN"
        };
        let site = self
            ._site
            .map_or(String::new(), |site| format!(", BEL = \"{site}\""));
        let flop = |bit: usize| {
            let at = if T::BITS == 1 {
                String::new()
            } else {
                format!("[{bit}]")
            };
            format!("(* keep{site} *) {cell} flop{bit} (.C(clock), .D(d{at}), .Q(q{at}));\n")
        };
        if self._site.is_some() && self._edge == Edge::Falling {
            // I3 is the logic cell's fastest input, by 0.13 ns. The router treats the four inputs
            // as alike, except in a cell whose carry is in use, so this one has an idle carry.
            let lut = "wire entered;\n\
                (* keep *) SB_LUT4 #(.LUT_INIT(16'hff00)) entry (\n    \
                .I0(1'b0), .I1(q), .I2(q), .I3(d), .O(entered));\n\
                (* keep *) SB_CARRY idle (.I0(q), .I1(q), .CI(1'b0), .CO());\n";
            return wrapped(lut.to_owned() + &flop(0).replace(".D(d)", ".D(entered)"));
        }
        wrapped((0..T::BITS).map(flop).collect())
    }
}
