use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::wakes_on;
use crate::gateware::signals::Controls;
use crate::mode::Mode;
use crate::panel::SyncPulse;
use rust_hdl::prelude::*;

/// Counts through the frame, for any totals, and makes DE and the syncs.
///
/// Clock: link. Latency: `controls` belongs to the present `x` and `y`. Powers up at the first
/// pixel, and a cycle later waits at the start of vertical blanking, so that a panel gets its
/// clock before its first line.
#[derive(LogicBlock, Default)]
pub struct TimingGenerator {
    pub clock: Signal<In, Clock>,
    pub run: Signal<In, Bit>,
    /// The column of this clock's first pixel. It counts in twos on two links.
    pub x: Signal<Out, Bits<14>>,
    pub y: Signal<Out, Bits<14>>,
    pub controls: Signal<Out, Controls>,
    /// High for the first clock after the frame's last visible line.
    pub blanking_starts: Signal<Out, Bit>,
    column: DFF<Bits<14>>,
    row: DFF<Bits<14>>,
    hsync: SyncWindow,
    vsync: SyncWindow,
    step: Fixed<Bits<14>>,
    width: Fixed<Bits<14>>,
    height: Fixed<Bits<14>>,
    last_column: Fixed<Bits<14>>,
    last_row: Fixed<Bits<14>>,
}

wakes_on!(TimingGenerator: clock, run);

impl TimingGenerator {
    pub fn new(mode: &Mode) -> Self {
        let (panel, syncs) = (&mode.panel, mode.syncs());
        Self {
            hsync: SyncWindow::new(
                syncs.map(|syncs| syncs.horizontal),
                panel.width,
                panel.links,
            ),
            vsync: SyncWindow::new(syncs.map(|syncs| syncs.vertical), panel.height, 1),
            step: fixed(panel.links),
            width: fixed(panel.width),
            height: fixed(panel.height),
            last_column: fixed((mode.line_total_clocks - 1) * panel.links),
            last_row: fixed(mode.frame_total_lines - 1),
            ..Self::default()
        }
    }
}

impl Logic for TimingGenerator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, column, row);
        self.column.d.next = self.column.q.val() + self.step.val();
        if !self.run.val() {
            self.column.d.next = 0.into();
            self.row.d.next = self.height.val();
        } else if self.column.q.val() == self.last_column.val() {
            self.column.d.next = 0.into();
            self.row.d.next = self.row.q.val() + 1;
            if self.row.q.val() == self.last_row.val() {
                self.row.d.next = 0.into();
            }
        }

        self.x.next = self.column.q.val();
        self.y.next = self.row.q.val();
        self.hsync.position.next = self.column.q.val();
        self.vsync.position.next = self.row.q.val();
        self.controls.next.hs = self.hsync.level.val();
        self.controls.next.vs = self.vsync.level.val();
        self.controls.next.de =
            (self.column.q.val() < self.width.val()) & (self.row.q.val() < self.height.val());
        self.blanking_starts.next =
            self.run.val() & !self.column.q.val().any() & (self.row.q.val() == self.height.val());
    }
}

/// A sync signal's level at a position, or always low. No clock and no state.
#[derive(LogicBlock, Default)]
struct SyncWindow {
    position: Signal<In, Bits<14>>,
    level: Signal<Out, Bit>,
    start: Fixed<Bits<14>>,
    stop: Fixed<Bits<14>>,
    idle: Fixed<Bit>,
}

impl SyncWindow {
    fn new(pulse: Option<SyncPulse>, visible: u32, step: u32) -> Self {
        let start = pulse.map_or(0, |pulse| visible + pulse.front_porch * step);
        Self {
            start: fixed(start),
            stop: fixed(start + pulse.map_or(0, |pulse| pulse.length * step)),
            idle: Fixed::new(pulse.is_some_and(|pulse| !pulse.active_high)),
            ..Self::default()
        }
    }
}

impl Logic for SyncWindow {
    #[hdl_gen]
    fn update(&mut self) {
        self.level.next = self.idle.val()
            ^ ((self.position.val() >= self.start.val()) & (self.position.val() < self.stop.val()));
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
        let mut timing = Clocked::new(TimingGenerator::new(&mode), |b| &mut b.clock);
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
