use super::axis_mask::{AxisMask, TABLE_EDGES};
use super::painter::{Painter, Spot};
use super::palette::Palette;
use super::ramp::Ramp;
use crate::gateware::Variant;
use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::signals::{DeepRgb, Drawing, Picture, Rgb};
use crate::gateware::slices::Slices;
use crate::gateware::table::Sweep;
use crate::patterns::{BAR_PIXELS, FLIP_FRAMES};
use rust_hdl::prelude::*;

/// Draws the test patterns, two neighbouring pixels on every clock.
///
/// Clock: link. Latency: five cycles from `x` and `y`. Powers up black.
#[derive(LogicBlock, Default)]
pub struct PatternGenerator {
    pub clock: Signal<In, Clock>,
    pub x: Signal<In, Bits<14>>,
    pub y: Signal<In, Bits<14>>,
    /// The tile's pixels, three cycles after `x` and `y`.
    pub tile: [Signal<In, Rgb>; 2],
    /// These two must change only between frames.
    pub picture: Signal<In, Picture>,
    pub drawing: Signal<In, Drawing>,
    /// These four come from the table.
    pub two_links: Signal<In, Bit>,
    pub sweep: Signal<In, Sweep>,
    pub column_edges: [Signal<In, Bits<13>>; TABLE_EDGES],
    pub row_edges: [Signal<In, Bits<13>>; TABLE_EDGES],
    /// While low, the moving patterns wait for their first frame.
    pub run: Signal<In, Bit>,
    /// High for one cycle in the blanking before each frame.
    pub next_frame: Signal<In, Bit>,
    /// On a single link only the first means anything.
    pub pixels: [Signal<Out, DeepRgb>; 2],
    palette: Settled<Palette>,
    columns: Settled<AxisMask>,
    rows: Settled<AxisMask>,
    ramp: Settled<Ramp>,
    painters: [Settled<Painter>; 2],
    frame: DFF<Bits<8>>,
    /// The moving bar's place, in its own widths.
    bar: DFF<Bits<8>>,
    /// As long as the latency of the masks and the ramp.
    delayed: [DFF<Spot>; 3],
    spot: Signal<Local, Spot>,
    bar_here: Signal<Local, Bits<8>>,
    flip_frames: Fixed<Bits<8>>,
    bar_shift: Fixed<Bits<4>>,
}

wakes_on!(PatternGenerator: clock, x, y, tile, picture, drawing, two_links, sweep, column_edges, row_edges, run, next_frame);

impl PatternGenerator {
    pub fn new(variant: &Variant) -> Self {
        Self {
            palette: Palette::new(variant).into(),
            flip_frames: fixed(FLIP_FRAMES),
            bar_shift: fixed(BAR_PIXELS.ilog2()),
            ..Self::default()
        }
    }
}

impl Logic for PatternGenerator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, frame, bar);
        clock!(self, clock, palette, columns, rows, ramp);
        // Both counters wait one step before their start, which `next_frame` then takes.
        if !self.run.val() {
            self.frame.d.next = 255.into();
            self.bar.d.next = self.sweep.val().last_bar;
        } else if self.next_frame.val() {
            self.frame.d.next = self.frame.q.val() + 1;
            self.bar.d.next = self.bar.q.val() + 1;
            if self.bar.q.val() == self.sweep.val().last_bar {
                self.bar.d.next = 0.into();
            }
        }
        self.palette.picture.next = self.picture.val();
        self.palette.drawing.next = self.drawing.val();
        self.palette.flipped.next = (self.frame.q.val() & self.flip_frames.val()).any();

        self.columns.position.next = self.x.val();
        self.columns.paired.next = self.two_links.val();
        self.columns.rule.next = self.palette.columns.val();
        self.columns.window_start.next = self.drawing.val().left;
        self.columns.window_end.next = self.drawing.val().right;
        self.columns.cursor.next = self.drawing.val().cursor_x;
        self.rows.position.next = self.y.val();
        self.rows.paired.next = false;
        self.rows.rule.next = self.palette.rows.val();
        self.rows.window_start.next = self.drawing.val().top;
        self.rows.window_end.next = self.drawing.val().bottom;
        self.rows.cursor.next = self.drawing.val().cursor_y;
        for i in 0..self.column_edges.len() {
            self.columns.edges[i].next = self.column_edges[i].val();
            self.rows.edges[i].next = self.row_edges[i].val();
        }
        self.ramp.x.next = self.x.val();
        self.ramp.sweep.next = self.sweep.val();

        self.bar_here.next = self.x.val().get_bits::<8>(self.bar_shift.val().index());
        self.spot.next.x = bit_cast::<11, 14>(self.x.val());
        self.spot.next.y = bit_cast::<11, 14>(self.y.val());
        self.spot.next.on_moving_bar = self.bar_here.val() == self.bar.q.val();
        self.spot.next.ramp_level = 0.into();
        self.spot.next.on_column = false;
        self.spot.next.on_row = false;
        self.spot.next.on_cursor = false;
        for i in 0..3 {
            self.delayed[i].clock.next = self.clock.val();
            self.delayed[i].d.next = self.spot.val();
            self.spot.next = self.delayed[i].q.val();
        }

        self.spot.next.on_row = self.rows.chosen.val().get_bit(0);
        for i in 0..2 {
            self.spot.next.ramp_level = self.ramp.levels[i].val();
            self.spot.next.on_column = self.columns.chosen.val().get_bit(i);
            self.spot.next.on_cursor =
                self.columns.at_cursor.val().get_bit(i) | self.rows.at_cursor.val().get_bit(0);
            self.painters[i].clock.next = self.clock.val();
            self.painters[i].spot.next = self.spot.val();
            self.painters[i].tile.next = self.tile[i].val();
            self.painters[i].brush.next = self.palette.brush.val();
            self.painters[i].ink.next = self.palette.ink.val();
            self.painters[i].paper.next = self.palette.paper.val();
            self.pixels[i].next = self.painters[i].pixel.val();
            self.spot.next.x = self.spot.val().x | 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gateware::video::edge_figures;
    use crate::jig_tests::mini::Mini;
    use crate::patterns::{Colour, PatternId, Scene, Tile, Window};
    use lvds_jig_sim::Clocked;

    #[test]
    fn every_pattern_is_its_software_rendering_at_awkward_widths() {
        let mut rng = fastrand::Rng::with_seed(4);
        for (width, links) in [
            (1, 1),
            (2, 2),
            (7, 1),
            (38, 2),
            (1366, 1),
            (4095, 1),
            (4094, 2),
            (4096, 2),
        ] {
            let design = Mini {
                width,
                height: 2,
                links,
                line_total: 4200,
                mapping: "vesa-30",
                ..Mini::SINGLE
            }
            .design("bars");
            let mut generator =
                Clocked::new(PatternGenerator::new(&design.variant()), |b| &mut b.clock);
            (generator.two_links.next, generator.sweep.next) =
                (links == 2, Sweep::new(width, links));
            for (index, (column, row)) in edge_figures(width, links)
                .into_iter()
                .zip(edge_figures(2, links))
                .enumerate()
            {
                (
                    generator.column_edges[index].next,
                    generator.row_edges[index].next,
                ) = (column, row);
            }
            let tile: Colour = [0x81, 0x42, 0xc3];
            generator
                .tile
                .iter_mut()
                .for_each(|input| input.next = tile.into());
            generator.run(1);
            generator.run.next = true;
            for pattern in PatternId::all() {
                let number = pattern.number();
                let x = rng.u16(..width as u16);
                let window = Window {
                    x,
                    y: 1,
                    width: rng.u16(1..=width as u16 - x),
                    height: 1,
                    ink: [6, 7, 0x88],
                    paper: [0xf9, 10, 11],
                };
                let cursor = [rng.u16(..width as u16), rng.u16(1..9)];
                let scene = Scene {
                    pattern,
                    colour: [1, 0x42, 3],
                    flip: [4, 0xc5],
                    window: Some(window),
                    cursor: Some(cursor),
                    tile: Tile::drawn(1, 1, |_, _| tile),
                };
                generator.picture.next = Picture {
                    pattern: number.to_bits(),
                    colour: scene.colour.into(),
                    flip_from: bits(4),
                    flip_to: bits(0xc5),
                    ..Picture::default()
                };
                generator.drawing.next = Drawing::new(window, Some(cursor), &scene.tile);
                generator.next_frame.next = true;
                generator.run(1);
                generator.next_frame.next = false;
                generator.run(2);
                let places: Vec<(u32, u32)> = (0..2)
                    .flat_map(|y| (0..width).step_by(links as usize).map(move |x| (x, y)))
                    .collect();
                for cycle in 0..places.len() + 4 {
                    let (x, y) = places.get(cycle).copied().unwrap_or((5000, 2));
                    (generator.x.next, generator.y.next) = (x.to_bits(), y.to_bits());
                    generator.run(1);
                    let Some((x, y)) = cycle.checked_sub(4).map(|shown| places[shown]) else {
                        continue;
                    };
                    for link in 0..links {
                        let expected = scene
                            .pixel(design.mode.canvas(), number.into(), x + link, y)
                            .into();
                        assert_eq!(
                            generator.pixels[link as usize].val(),
                            expected,
                            "{number} at {x},{y} of {width}"
                        );
                    }
                }
            }
        }
    }
}
