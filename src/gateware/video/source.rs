use super::TimingGenerator;
use super::axis_mask::TABLE_EDGES;
use super::depth::LaneSharer;
use super::pattern::PatternGenerator;
use super::tiler::Tiler;
use super::word_maker::WordMaker;
use crate::gateware::Variant;
use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::signals::{Controls, Drawing, Picture, TileWrite};
use crate::gateware::synchronizer::Synchronizer;
use crate::gateware::table::{Load, Loaded, Raster, Sweep};
use lvds_jig_bsp::ice40::OSCILLATOR;
use rust_hdl::prelude::*;

/// Link clocks of vertical blanking in which a new picture is asked for, and arrives: six to drain
/// the pipeline, up to six to go to the control clock and back, and three to look it up.
pub const LEAST_FRAME_BLANK_CLOCKS: u32 = 16;

/// The jig's side of the link clock: timing, pattern, splitter and mappers.
///
/// Clocks: link, and control for the table's figures and the tile. Latency: seven cycles from
/// position to words. Powers up stopped.
#[derive(LogicBlock, Default)]
pub struct VideoSource {
    pub clock: Signal<In, Clock>,
    /// The other inputs are on this clock.
    pub control_clock: Signal<In, Clock>,
    /// Over before `enable` first rises.
    pub load: Signal<In, Load>,
    pub enable: Signal<In, Bit>,
    /// These two change only in answer to `frame_toggle`, or while `enable` is low.
    pub picture: Signal<In, Picture>,
    pub drawing: Signal<In, Drawing>,
    pub tile_write: Signal<In, TileWrite>,
    /// Toggles once the last pixel of a frame is through the mappers.
    pub frame_toggle: Signal<Out, Bit>,
    /// Toggles on every cycle, or on every second one where the clock can be too fast for that.
    pub heartbeat: Signal<Out, Bit>,
    pub words: [Signal<Out, Bits<28>>; 2],
    /// Lane 4 stands where lane 3 does in `words`. Zero without ten bits.
    pub fifth_words: [Signal<Out, Bits<28>>; 2],
    /// For the odd link and the even.
    pub send: [Signal<Out, Bit>; 2],
    pub three_lanes: Signal<Out, Bit>,
    raster: Loaded<Raster, 1>,
    sweep: Loaded<Sweep, 1>,
    column_edges: Loaded<Bits<13>, TABLE_EDGES>,
    row_edges: Loaded<Bits<13>, TABLE_EDGES>,
    running: Synchronizer<Bit>,
    shown: DFF<Picture>,
    timing: Settled<TimingGenerator>,
    tiler: Settled<Tiler>,
    pattern: Settled<PatternGenerator>,
    /// As long as the pattern generator's latency.
    controls: [DFF<Controls>; 5],
    blanking: [DFF<Bit>; 5],
    four_lanes: Settled<WordMaker>,
    sharers: [Settled<LaneSharer>; 2],
    /// Empty without ten bits.
    fifth_lane: Vec<Settled<WordMaker>>,
    frames: DFF<Bit>,
    beat: DFF<Bits<2>>,
    delayed: Signal<Local, Controls>,
    blanking_starts: Signal<Local, Bit>,
    beat_bit: Fixed<Bits<1>>,
    has_ten_bits: Fixed<Bit>,
}

wakes_on!(VideoSource: clock, control_clock, load, enable, picture, drawing, tile_write);

impl VideoSource {
    pub fn new(variant: &Variant) -> Self {
        // Each level must last longer than a control cycle, or every sample of it could read alike.
        let is_too_fast = variant.output.fastest_link_clock() >= OSCILLATOR;
        let extra = usize::from(variant.has_ten_bits);
        Self {
            beat_bit: fixed(is_too_fast),
            pattern: PatternGenerator::new(variant).into(),
            has_ten_bits: Fixed::new(variant.has_ten_bits),
            fifth_lane: (0..extra).map(|_| Settled::default()).collect(),
            ..Self::default()
        }
    }
}

impl Logic for VideoSource {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, control_clock, raster, sweep, column_edges, row_edges);
        self.raster.digit.next = self.load.val().digit;
        self.raster.shift.next = self.load.val().raster;
        self.sweep.digit.next = self.load.val().digit;
        self.sweep.shift.next = self.load.val().sweep;
        self.column_edges.digit.next = self.load.val().digit;
        self.column_edges.shift.next = self.load.val().columns;
        self.row_edges.digit.next = self.load.val().digit;
        self.row_edges.shift.next = self.load.val().rows;

        clock!(
            self, clock, running, shown, timing, tiler, pattern, four_lanes, frames, beat
        );
        self.running.foreign.next = self.enable.val();
        self.shown.d.next = self.picture.val();
        self.timing.raster.next = self.raster.figures[0].val();
        self.timing.run.next = self.running.synced.val();

        self.delayed.next = self.timing.controls.val();
        self.blanking_starts.next = self.timing.blanking_starts.val();
        for i in 0..5 {
            self.controls[i].clock.next = self.clock.val();
            self.controls[i].d.next = self.delayed.val();
            self.delayed.next = self.controls[i].q.val();
            self.blanking[i].clock.next = self.clock.val();
            self.blanking[i].d.next = self.blanking_starts.val();
            self.blanking_starts.next = self.blanking[i].q.val();
        }

        self.tiler.x.next = self.timing.x.val();
        self.tiler.y.next = self.timing.y.val();
        self.tiler.two_links.next = self.raster.figures[0].val().two_links;
        self.tiler.drawing.next = self.drawing.val();
        self.tiler.write_clock.next = self.control_clock.val();
        self.tiler.write.next = self.tile_write.val();
        self.pattern.x.next = self.timing.x.val();
        self.pattern.y.next = self.timing.y.val();
        self.pattern.picture.next = self.shown.q.val();
        self.pattern.drawing.next = self.drawing.val();
        self.pattern.two_links.next = self.raster.figures[0].val().two_links;
        self.pattern.sweep.next = self.sweep.figures[0].val();
        for i in 0..self.row_edges.figures.len() {
            self.pattern.column_edges[i].next = self.column_edges.figures[i].val();
            self.pattern.row_edges[i].next = self.row_edges.figures[i].val();
        }
        self.pattern.run.next = self.running.synced.val();
        self.pattern.next_frame.next = self.blanking_starts.val();

        self.four_lanes.controls.next = self.delayed.val();
        // A single link has only the one pixel, so it has nothing to swap.
        self.four_lanes.swap.next =
            self.shown.q.val().swap & self.raster.figures[0].val().two_links;
        self.four_lanes.jeida.next = self.shown.q.val().jeida;
        for i in 0..2 {
            self.pattern.tile[i].next = self.tiler.pixels[i].val();
            self.sharers[i].pixel.next = self.pattern.pixels[i].val();
            // Eight bits are the top eight of ten, as in JEIDA.
            self.sharers[i].jeida.next = self.shown.q.val().jeida | !self.has_ten_bits.val();
            self.fifth_words[i].next = 0.into();
        }
        self.four_lanes.first.next = self.sharers[0].four_lanes.val();
        self.four_lanes.second.next = self.sharers[1].four_lanes.val();
        self.words[0].next = self.four_lanes.odd_words.val();
        self.words[1].next = self.four_lanes.even_words.val();
        for i in 0..self.fifth_lane.len() {
            self.fifth_lane[i].clock.next = self.clock.val();
            self.fifth_lane[i].first.next = self.sharers[0].fifth_lane.val();
            self.fifth_lane[i].second.next = self.sharers[1].fifth_lane.val();
            self.fifth_lane[i].controls.next = self.delayed.val();
            self.fifth_lane[i].swap.next =
                self.shown.q.val().swap & self.raster.figures[0].val().two_links;
            self.fifth_lane[i].jeida.next = true;
            self.fifth_words[0].next = self.fifth_lane[i].odd_words.val();
            self.fifth_words[1].next = self.fifth_lane[i].even_words.val();
        }
        self.send[0].next = self.running.synced.val();
        self.send[1].next = self.running.synced.val() & self.raster.figures[0].val().two_links;
        self.three_lanes.next = self.shown.q.val().three_lanes;

        self.frames.d.next = self.frames.q.val() ^ self.blanking_starts.val();
        self.frame_toggle.next = self.frames.q.val();
        self.beat.d.next = self.beat.q.val() + 1;
        self.heartbeat.next = self.beat.q.val().get_bit(self.beat_bit.val().index());
    }
}
