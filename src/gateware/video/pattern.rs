use super::axis_mask::AxisMask;
use super::painter::Painter;
use super::recipe::{Cookbook, Recipe};
use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::lookup::Lookup;
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::signals::{Picture, Rgb};
use crate::panel::Panel;
use crate::patterns::{BAR_PIXELS, FLIP_FRAMES};
use rust_hdl::prelude::*;

/// Draws the test patterns, a pixel a link on every clock.
///
/// Clock: link. Latency: three cycles from `x` and `y`, and as many from `picture`, which must
/// change only between frames. Powers up black.
#[derive(LogicBlock, Default)]
pub struct PatternGenerator {
    pub clock: Signal<In, Clock>,
    pub x: Signal<In, Bits<14>>,
    pub y: Signal<In, Bits<14>>,
    pub picture: Signal<In, Picture>,
    /// While low, the moving patterns wait for their first frame.
    pub run: Signal<In, Bit>,
    /// High for one cycle in the blanking before each frame.
    pub next_frame: Signal<In, Bit>,
    /// Both are the same pixel on a single link.
    pub first: Signal<Out, Rgb>,
    pub second: Signal<Out, Rgb>,
    cookbook: Lookup<Recipe, 5>,
    recipe: DFF<Recipe>,
    ink: DFF<Rgb>,
    frame: DFF<Bits<8>>,
    bar: DFF<Bits<14>>,
    on_bar: DFF<Bit>,
    rows: Vec<Settled<AxisMask>>,
    painters: Vec<Settled<Painter>>,
    grey: Signal<Local, Bits<8>>,
    on_row: Signal<Local, Bit>,
    flip_frames: Fixed<Bits<8>>,
    bar_pixels: Fixed<Bits<14>>,
    within_bar: Fixed<Bits<14>>,
    last_bar: Fixed<Bits<14>>,
}

wakes_on!(PatternGenerator: clock, x, y, picture, run, next_frame);

impl PatternGenerator {
    pub fn new(panel: &Panel) -> Self {
        let book = Cookbook::new(panel.width, panel.height, panel.links);
        let painter = |offset| Painter::new(panel, offset, &book.column_sets).into();
        Self {
            cookbook: Lookup::of(book.recipes.iter().copied()),
            rows: book
                .row_sets
                .iter()
                .map(|set| AxisMask::new(set, 1).into())
                .collect(),
            painters: (0..panel.links).map(painter).collect(),
            flip_frames: fixed(FLIP_FRAMES),
            bar_pixels: fixed(BAR_PIXELS),
            within_bar: fixed(BAR_PIXELS - 1),
            last_bar: fixed((panel.width - 1) / BAR_PIXELS * BAR_PIXELS),
            ..Self::default()
        }
    }
}

impl Logic for PatternGenerator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, recipe, ink, frame, bar, on_bar);
        // Both counters wait one step before their start, which `next_frame` then takes.
        if !self.run.val() {
            self.frame.d.next = 255.into();
            self.bar.d.next = self.last_bar.val();
        } else if self.next_frame.val() {
            self.frame.d.next = self.frame.q.val() + 1;
            self.bar.d.next = self.bar.q.val() + self.bar_pixels.val();
            if self.bar.q.val() == self.last_bar.val() {
                self.bar.d.next = 0.into();
            }
        }
        self.on_bar.d.next =
            (self.x.val() | self.within_bar.val()) == (self.bar.q.val() | self.within_bar.val());

        self.cookbook.address.next = self.picture.val().pattern;
        self.recipe.d.next = self.cookbook.data.val();
        self.grey.next = self.picture.val().flip_from;
        if (self.frame.q.val() & self.flip_frames.val()).any() {
            self.grey.next = self.picture.val().flip_to;
        }
        if self.recipe.q.val().solid {
            self.ink.d.next = self.picture.val().colour;
        } else if self.recipe.q.val().flip {
            self.ink.d.next.red = self.grey.val();
            self.ink.d.next.green = self.grey.val();
            self.ink.d.next.blue = self.grey.val();
        } else if self.picture.val().jeida {
            self.ink.d.next = self.recipe.q.val().jeida_ink;
        } else {
            self.ink.d.next = self.recipe.q.val().vesa_ink;
        }

        self.on_row.next = false;
        for i in 0..self.rows.len() {
            self.rows[i].clock.next = self.clock.val();
            self.rows[i].position.next = self.y.val();
            if self.recipe.q.val().row_rule.index() == i {
                self.on_row.next = self.rows[i].chosen.val();
            }
        }
        for i in 0..self.painters.len() {
            self.painters[i].clock.next = self.clock.val();
            self.painters[i].x.next = self.x.val();
            self.painters[i].y.next = self.y.val();
            self.painters[i].recipe.next = self.recipe.q.val();
            self.painters[i].ink.next = self.ink.q.val();
            self.painters[i].on_row.next = self.on_row.val();
            self.painters[i].on_moving_bar.next = self.on_bar.q.val();
            self.second.next = self.painters[i].pixel.val();
        }
        self.first.next = self.painters[0].pixel.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jig_tests::mini::Mini;
    use crate::patterns::{PATTERNS, Scene};
    use lvds_jig_sim::Clocked;

    #[test]
    fn every_pattern_is_its_software_rendering_at_awkward_widths() {
        for (width, links) in [(1, 1), (2, 2), (1366, 1), (4095, 1), (4094, 2)] {
            let mode = Mini {
                width,
                height: 3,
                links,
                line_total: 4200,
                ..Mini::SINGLE
            }
            .mode();
            let mut generator = Clocked::new(PatternGenerator::new(&mode.panel), |b| &mut b.clock);
            generator.run(1);
            generator.run.next = true;
            for number in 0..PATTERNS.len() as u8 {
                let scene = Scene {
                    pattern: number,
                    colour: [1, 2, 3],
                    flip: [4, 5],
                };
                generator.picture.next = Picture {
                    pattern: number.to_bits(),
                    colour: scene.colour.into(),
                    flip_from: bits(4),
                    flip_to: bits(5),
                    ..Picture::default()
                };
                generator.next_frame.next = true;
                generator.run(1);
                generator.next_frame.next = false;
                generator.run(2);
                let places: Vec<(u32, u32)> = (0..3)
                    .flat_map(|y| (0..width).step_by(links as usize).map(move |x| (x, y)))
                    .collect();
                for (cycle, (x, y)) in places.iter().enumerate() {
                    (generator.x.next, generator.y.next) = (x.to_bits(), y.to_bits());
                    generator.run(1);
                    let Some((x, y)) = cycle.checked_sub(2).map(|shown| places[shown]) else {
                        continue;
                    };
                    let expected =
                        [x, x + links - 1].map(|x| scene.pixel(&mode, number.into(), x, y).into());
                    assert_eq!(
                        [generator.first.val(), generator.second.val()],
                        expected,
                        "{number} at {x},{y}"
                    );
                }
            }
        }
    }
}
