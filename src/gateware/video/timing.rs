use crate::gateware::settled::wakes_on;
use crate::gateware::signals::Controls;
use crate::gateware::table::Raster;
use rust_hdl::prelude::*;

/// Counts through the frame, for any totals, and makes DE and the syncs.
///
/// Clock: link. Latency: `controls` belongs to the present `x` and `y`. Powers up at the first
/// pixel, and a cycle later waits at the start of vertical blanking, so that a panel gets its
/// clock before its first line.
#[derive(LogicBlock, Default)]
pub struct TimingGenerator {
    pub clock: Signal<In, Clock>,
    /// Steady while `run` is high. Tied to a constant, most of this block's logic falls away.
    pub raster: Signal<In, Raster>,
    pub run: Signal<In, Bit>,
    /// The column of this clock's first pixel. It counts in twos on two links.
    pub x: Signal<Out, Bits<14>>,
    pub y: Signal<Out, Bits<14>>,
    pub controls: Signal<Out, Controls>,
    /// High for the first clock after the frame's last visible line.
    pub blanking_starts: Signal<Out, Bit>,
    column: DFF<Bits<14>>,
    row: DFF<Bits<13>>,
    /// Found a cycle ahead, to keep the comparator off the counters' path.
    line_ends: DFF<Bit>,
    step: Signal<Local, Bits<14>>,
}

wakes_on!(TimingGenerator: clock, raster, run);

impl Logic for TimingGenerator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, column, row, line_ends);
        self.step.next = 1.into();
        if self.raster.val().two_links {
            self.step.next = 2.into();
        }
        self.column.d.next = self.column.q.val() + self.step.val();
        self.line_ends.d.next =
            self.run.val() & (self.column.q.val() == self.raster.val().column_before_last);
        if !self.run.val() {
            self.column.d.next = 0.into();
            self.row.d.next = self.raster.val().height;
        } else if self.line_ends.q.val() {
            self.column.d.next = 0.into();
            self.row.d.next = self.row.q.val() + 1;
            if self.row.q.val() == self.raster.val().last_row {
                self.row.d.next = 0.into();
            }
        }

        self.x.next = self.column.q.val();
        self.y.next = bit_cast::<14, 13>(self.row.q.val());
        self.controls.next.hs = self.raster.val().hsync_idle
            ^ ((self.column.q.val() >= self.raster.val().hsync_start)
                & (self.column.q.val() < self.raster.val().hsync_stop));
        self.controls.next.vs = self.raster.val().vsync_idle
            ^ ((self.row.q.val() >= self.raster.val().vsync_start)
                & (self.row.q.val() < self.raster.val().vsync_stop));
        self.controls.next.de = (self.column.q.val() < self.raster.val().width)
            & (self.row.q.val() < self.raster.val().height);
        self.blanking_starts.next = self.run.val()
            & !self.column.q.val().any()
            & (self.row.q.val() == self.raster.val().height);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jig_tests::mini::Mini;
    use lvds_jig_sim::Clocked;

    /// Two frames from the first visible pixel, a character a clock: 1 is DE, 2 HS and 4 VS.
    fn frames(mini: Mini) -> String {
        let mode = mini.mode();
        let mut timing = Clocked::new(TimingGenerator::default(), |b| &mut b.clock);
        timing.raster.next = Raster::new(&mode);
        timing.run(2);
        timing.run.next = true;
        let blank = mode.line_total_clocks * (mode.frame_total_lines - mode.panel.height);
        timing.run(blank as usize - 1);
        let clocks = 2 * mode.line_total_clocks * mode.frame_total_lines;
        let symbol =
            |c: Controls| (u8::from(c.de) + 2 * u8::from(c.hs) + 4 * u8::from(c.vs)).to_string();
        timing
            .trace(clocks as usize, |b| symbol(b.controls.val()))
            .concat()
    }

    const TINY: Mini = Mini {
        width: 4,
        height: 2,
        line_total: 7,
        frame_total: 5,
        ..Mini::SINGLE
    };

    #[test]
    fn de_only_with_odd_totals_on_one_link_and_two() {
        assert_eq!(
            frames(TINY),
            ("1111000".repeat(2) + &"0".repeat(21)).repeat(2)
        );
        assert_eq!(
            frames(Mini { links: 2, ..TINY }),
            ("1100000".repeat(2) + &"0".repeat(21)).repeat(2)
        );
    }

    #[test]
    fn syncs_follow_their_porches_and_polarity() {
        let timing = "h_front_porch_clocks = 1\nhsync_clocks = 2\nv_front_porch_lines = 1\n\
            vsync_lines = 1\nvsync_active = 'low'";
        let mini = Mini {
            links: 2,
            top: "sync = 'de-hs-vs'",
            timing,
            ..TINY
        };
        assert_eq!(
            frames(mini),
            ["5546644", "5546644", "4446644", "0002200", "4446644"]
                .concat()
                .repeat(2)
        );
    }
}
