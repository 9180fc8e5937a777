use super::axis_mask::AxisRule;
use super::depth::Deepener;
use super::recipe::{Brush, Recipe};
use crate::gateware::Variant;
use crate::gateware::lookup::Lookup;
use crate::gateware::settled::{Settled, wakes_on};
use crate::gateware::signals::{DeepRgb, Drawing, Picture, Rgb};
use rust_hdl::prelude::*;

/// Looks the chosen pattern up, and gives what stays the same throughout a frame.
///
/// Clock: link. Latency: two cycles for the colours, and one for the rest. Powers up black.
#[derive(LogicBlock, Default)]
pub struct Palette {
    pub clock: Signal<In, Clock>,
    pub picture: Signal<In, Picture>,
    pub drawing: Signal<In, Drawing>,
    /// The `flip` pattern shows its second grey.
    pub flipped: Signal<In, Bit>,
    pub columns: Signal<Out, AxisRule>,
    pub rows: Signal<Out, AxisRule>,
    pub brush: Signal<Out, Brush>,
    pub ink: Signal<Out, DeepRgb>,
    pub paper: Signal<Out, DeepRgb>,
    recipes: Lookup<Recipe, 5>,
    recipe: DFF<Recipe>,
    users_ink: Settled<Deepener>,
    any_paper: Settled<Deepener>,
    chosen_ink: DFF<DeepRgb>,
    chosen_paper: DFF<DeepRgb>,
    grey: Signal<Local, Bits<8>>,
    colour: Signal<Local, Rgb>,
}

wakes_on!(Palette: clock, picture, drawing, flipped);

impl Palette {
    pub fn new(variant: &Variant) -> Self {
        Self {
            recipes: Lookup::of(
                variant
                    .patterns
                    .iter()
                    .map(|pattern| Recipe::new(pattern, variant.has_ten_bits)),
            ),
            ..Self::default()
        }
    }
}

impl Logic for Palette {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, recipe, chosen_ink, chosen_paper);
        self.recipes.address.next = self.picture.val().pattern;
        self.recipe.d.next = self.recipes.data.val();

        self.grey.next = self.picture.val().flip_from;
        if self.flipped.val() {
            self.grey.next = self.picture.val().flip_to;
        }
        self.colour.next.red = self.grey.val();
        self.colour.next.green = self.grey.val();
        self.colour.next.blue = self.grey.val();
        if self.recipe.q.val().solid {
            self.colour.next = self.picture.val().colour;
        } else if self.recipe.q.val().window {
            self.colour.next = self.drawing.val().ink;
        }
        self.users_ink.shallow.next = self.colour.val();
        if self.recipe.q.val().solid | self.recipe.q.val().flip | self.recipe.q.val().window {
            self.chosen_ink.d.next = self.users_ink.deep.val();
        } else if self.picture.val().jeida {
            self.chosen_ink.d.next = self.recipe.q.val().jeida_ink;
        } else {
            self.chosen_ink.d.next = self.recipe.q.val().vesa_ink;
        }

        self.colour.next.red = self.recipe.q.val().paper;
        self.colour.next.green = self.recipe.q.val().paper;
        self.colour.next.blue = self.recipe.q.val().paper;
        if self.recipe.q.val().window {
            self.colour.next = self.drawing.val().paper;
        }
        self.any_paper.shallow.next = self.colour.val();
        self.chosen_paper.d.next = self.any_paper.deep.val();

        self.columns.next = self.recipe.q.val().columns;
        self.rows.next = self.recipe.q.val().rows;
        self.brush.next = self.recipe.q.val().brush;
        self.ink.next = self.chosen_ink.q.val();
        self.paper.next = self.chosen_paper.q.val();
    }
}
