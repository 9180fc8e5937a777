use super::axis_mask::AxisMask;
use super::recipe::{Recipe, sample};
use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::signals::Rgb;
use crate::panel::Panel;
use crate::patterns::BAR_RULES;
use rust_hdl::prelude::*;

/// Colours one link's pixel. A dual-link panel has two of these, side by side.
///
/// Clock: link. Latency: three cycles from `x` and `y`. Powers up black.
#[derive(LogicBlock, Default)]
pub struct Painter {
    pub clock: Signal<In, Clock>,
    /// The column of this clock's first pixel.
    pub x: Signal<In, Bits<14>>,
    pub y: Signal<In, Bits<14>>,
    /// These two are steady throughout a frame.
    pub recipe: Signal<In, Recipe>,
    pub ink: Signal<In, Rgb>,
    /// These two come one cycle after `x` and `y`.
    pub on_row: Signal<In, Bit>,
    pub on_moving_bar: Signal<In, Bit>,
    pub pixel: Signal<Out, Rgb>,
    columns: Vec<Settled<AxisMask>>,
    bar_columns: [Settled<AxisMask>; 3],
    /// The ramp's level, with 24 bits of fraction: exact for any width up to 4096.
    ramp: DFF<Bits<32>>,
    coords: DFF<Rgb>,
    inked: DFF<Bit>,
    shade: DFF<Rgb>,
    painted: DFF<Rgb>,
    on_column: Signal<Local, Bit>,
    level: Signal<Local, Bits<8>>,
    tile: Signal<Local, Bits<8>>,
    mixed: Signal<Local, Bits<14>>,
    offset: Fixed<Bits<8>>,
    ramp_start: Fixed<Bits<32>>,
    ramp_step: Fixed<Bits<32>>,
}

wakes_on!(Painter: clock, x, y, recipe, ink, on_row, on_moving_bar);

impl Painter {
    /// The painter of the pixel `offset` columns after `x`.
    pub fn new(panel: &Panel, offset: u32, column_sets: &[Vec<bool>]) -> Self {
        let step = panel.links as usize;
        let mask = |set: &[bool]| {
            let own: Vec<bool> = set
                .iter()
                .copied()
                .skip(offset as usize)
                .step_by(step)
                .collect();
            AxisMask::new(&own, step).into()
        };
        let ramp_per_pixel = (1u64 << 32).div_ceil(panel.width.into()) as u32;
        Self {
            columns: column_sets.iter().map(|set| mask(set)).collect(),
            bar_columns: BAR_RULES.map(|rule| mask(&sample(rule, panel.width, panel.links))),
            offset: fixed(offset),
            ramp_start: fixed(ramp_per_pixel * offset),
            ramp_step: fixed(ramp_per_pixel.wrapping_mul(panel.links)),
            ..Self::default()
        }
    }
}

impl Logic for Painter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, ramp, coords, inked, shade, painted);

        // First cycle: everything that follows from the position alone.
        self.on_column.next = false;
        for i in 0..self.columns.len() {
            self.columns[i].clock.next = self.clock.val();
            self.columns[i].position.next = self.x.val();
            if self.recipe.val().column_rule.index() == i {
                self.on_column.next = self.columns[i].chosen.val();
            }
        }
        for i in 0..3 {
            self.bar_columns[i].clock.next = self.clock.val();
            self.bar_columns[i].position.next = self.x.val();
        }
        self.ramp.d.next = self.ramp_start.val();
        if self.x.val().any() {
            self.ramp.d.next = self.ramp.q.val() + self.ramp_step.val();
        }
        self.mixed.next = self.x.val() ^ self.y.val();
        self.tile.next = 0.into();
        self.level.next = 0.into();
        for i in 0..8 {
            self.tile.next = self
                .tile
                .val()
                .replace_bit(i, self.mixed.val().get_bit(i + 3));
            self.level.next = self
                .level
                .val()
                .replace_bit(i, self.ramp.q.val().get_bit(i + 24));
        }
        self.coords.d.next.red = bit_cast::<8, 14>(self.x.val()) | self.offset.val();
        self.coords.d.next.green = bit_cast::<8, 14>(self.y.val());
        self.coords.d.next.blue = self.tile.val();

        // Second cycle: the recipe picks among them.
        if self.recipe.val().moving {
            self.inked.d.next = self.on_moving_bar.val();
        } else if self.on_column.val() != self.on_row.val() {
            self.inked.d.next = self.recipe.val().ink_on_one;
        } else if self.on_row.val() {
            self.inked.d.next = self.recipe.val().ink_on_both;
        } else {
            self.inked.d.next = self.recipe.val().ink_on_neither;
        }
        if !self.recipe.val().ramp {
            self.level.next = 255.into();
        }
        self.shade.d.next.red = self.level.val();
        self.shade.d.next.green = self.level.val();
        self.shade.d.next.blue = self.level.val();
        if self.recipe.val().coords {
            self.shade.d.next = self.coords.q.val();
        }
        if self.recipe.val().bars {
            if !self.bar_columns[0].chosen.val() {
                self.shade.d.next.red = 0.into();
            }
            if !self.bar_columns[1].chosen.val() {
                self.shade.d.next.green = 0.into();
            }
            if !self.bar_columns[2].chosen.val() {
                self.shade.d.next.blue = 0.into();
            }
        }

        // Third cycle: ink or paper.
        if self.inked.q.val() {
            self.painted.d.next.red = self.shade.q.val().red & self.ink.val().red;
            self.painted.d.next.green = self.shade.q.val().green & self.ink.val().green;
            self.painted.d.next.blue = self.shade.q.val().blue & self.ink.val().blue;
        } else {
            self.painted.d.next.red = self.recipe.val().paper;
            self.painted.d.next.green = self.recipe.val().paper;
            self.painted.d.next.blue = self.recipe.val().paper;
        }
        self.pixel.next = self.painted.q.val();
    }
}
