use crate::gateware::settled::wakes_on;
use crate::gateware::slices::Slices;
use crate::patterns::{Rule, Side};
use crate::protocol::NOWHERE;
use rust_hdl::prelude::*;

/// The edges that come from the table: those of [`Rule::WITH_EDGES`], in that order.
pub const TABLE_EDGES: usize = 10;

/// A [`Rule`] as the gateware follows it.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct AxisRule {
    pub repeats: Bit,
    pub repeat_mask: Bits<5>,
    /// A bit for each edge that inverts the repeat. The window's two follow the table's.
    pub edges: Bits<12>,
    pub skips_second: Bit,
}

impl From<Rule> for AxisRule {
    fn from(rule: Rule) -> Self {
        let owners = Rule::WITH_EDGES.into_iter().chain([(Rule::Window, 2)]);
        let owners = owners.flat_map(|(owner, count)| std::iter::repeat_n(owner, count));
        let edges = owners
            .zip(0..)
            .map(|(owner, bit)| u64::from(owner == rule) << bit);
        Self {
            repeats: rule.repeat_mask().is_some(),
            repeat_mask: rule.repeat_mask().unwrap_or(0).to_bits(),
            edges: bits(edges.sum()),
            skips_second: rule == Rule::OddLink,
        }
    }
}

/// The table's edges for one side of a panel.
pub fn edge_figures(length: u32, links: u32) -> Vec<Bits<13>> {
    let side = Side {
        length,
        links,
        window: 0..0,
    };
    let padded = |(rule, count): (Rule, usize)| {
        let edges = rule
            .edges(&side)
            .into_iter()
            .chain(std::iter::repeat(NOWHERE.into()));
        edges.take(count).map(|edge| edge.to_bits())
    };
    Rule::WITH_EDGES.into_iter().flat_map(padded).collect()
}

/// Says whether a rule holds for a column or a row, and whether the cursor is on it.
///
/// The position must count up from 0 without a gap, since each edge is found by meeting it.
///
/// Clock: link. Latency: three cycles. Right from the first time that `position` is 0.
#[derive(LogicBlock, Default)]
pub struct AxisMask {
    pub clock: Signal<In, Clock>,
    pub position: Signal<In, Bits<14>>,
    /// The position counts in twos, and stands for two pixels.
    pub paired: Signal<In, Bit>,
    /// The rest are steady throughout a frame.
    pub rule: Signal<In, AxisRule>,
    pub edges: [Signal<In, Bits<13>>; TABLE_EDGES],
    pub window_start: Signal<In, Bits<13>>,
    pub window_end: Signal<In, Bits<13>>,
    pub cursor: Signal<In, Bits<13>>,
    /// Bit 0 is for the first pixel, and bit 1 for the second.
    pub chosen: Signal<Out, Bits<2>>,
    pub at_cursor: Signal<Out, Bits<2>>,
    /// A bit for each edge, and the top one for the cursor.
    met: DFF<Bits<13>>,
    at_start: DFF<Bit>,
    phase: DFF<Bits<5>>,
    first_passed: DFF<Bits<12>>,
    second_passed: DFF<Bits<12>>,
    repeating: DFF<Bits<2>>,
    cursor_met: DFF<Bits<2>>,
    verdict: DFF<Bits<2>>,
    cursor_verdict: DFF<Bits<2>>,
    place: Signal<Local, Bits<13>>,
    ignored_bit: Signal<Local, Bits<13>>,
    marks: [Signal<Local, Bits<13>>; 13],
    one_edge: Signal<Local, Bits<13>>,
    meeting: Signal<Local, Bits<13>>,
    /// The edges that lie on the second pixel of a pair.
    on_second: Signal<Local, Bits<13>>,
    earlier: Signal<Local, Bits<12>>,
    pair: Signal<Local, Bits<2>>,
}

wakes_on!(AxisMask: clock, position, paired, rule, edges, window_start, window_end, cursor);

impl Logic for AxisMask {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, met, at_start, phase, first_passed);
        dff_setup!(self, clock, second_passed, repeating, cursor_met, verdict);
        dff_setup!(self, clock, cursor_verdict);

        // First cycle: which edges are in this pixel, or this pair.
        self.ignored_bit.next = 0.into();
        self.ignored_bit.next = self.ignored_bit.val().replace_bit(0, self.paired.val());
        self.place.next = bit_cast::<13, 14>(self.position.val()) | self.ignored_bit.val();
        self.meeting.next = 0.into();
        self.on_second.next = 0.into();
        for i in 0..self.edges.len() {
            self.marks[i].next = self.edges[i].val();
        }
        self.marks[10].next = self.window_start.val();
        self.marks[11].next = self.window_end.val();
        self.marks[12].next = self.cursor.val();
        for i in 0..13 {
            self.one_edge.next = self.marks[i].val();
            self.meeting.next = self.meeting.val().replace_bit(
                i,
                (self.one_edge.val() | self.ignored_bit.val()) == self.place.val(),
            );
            self.on_second.next = self
                .on_second
                .val()
                .replace_bit(i, self.one_edge.val().get_bit(0));
        }
        if !self.paired.val() {
            self.on_second.next = 0.into();
        }
        self.met.d.next = self.meeting.val();
        self.at_start.d.next = !self.position.val().any();
        self.phase.d.next = bit_cast::<5, 14>(self.position.val());

        // Second cycle: which edges each pixel has reached, and the repeat.
        self.earlier.next = self.second_passed.q.val();
        if self.at_start.q.val() {
            self.earlier.next = 0.into();
        }
        self.meeting.next = self.met.q.val() & !self.on_second.val();
        self.first_passed.d.next = self.earlier.val() | bit_cast::<12, 13>(self.meeting.val());
        self.second_passed.d.next = self.earlier.val() | bit_cast::<12, 13>(self.met.q.val());
        self.pair.next = bit_cast::<2, 1>(self.meeting.val().get_bits::<1>(12));
        self.cursor_met.d.next = self.pair.val().replace_bit(
            1,
            self.met.q.val().get_bit(12) & self.on_second.val().get_bit(12),
        );
        self.repeating.d.next = 0.into();
        if self.rule.val().repeats & !(self.phase.q.val() & self.rule.val().repeat_mask).any() {
            self.repeating.d.next = 3.into();
            if self.rule.val().skips_second | (self.rule.val().repeat_mask & 1).any() {
                self.repeating.d.next = 1.into();
            }
        }

        // Third cycle: each of the rule's edges that has been reached inverts the repeat.
        self.pair.next = self
            .pair
            .val()
            .replace_bit(0, (self.first_passed.q.val() & self.rule.val().edges).xor());
        self.pair.next = self.pair.val().replace_bit(
            1,
            (self.second_passed.q.val() & self.rule.val().edges).xor(),
        );
        self.verdict.d.next = self.pair.val() ^ self.repeating.q.val();
        self.cursor_verdict.d.next = self.cursor_met.q.val();
        self.chosen.next = self.verdict.q.val();
        self.at_cursor.next = self.cursor_verdict.q.val();
    }
}
