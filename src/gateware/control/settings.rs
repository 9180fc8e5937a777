use super::request::Request;
use crate::gateware::Variant;
use crate::gateware::fixed::Fixed;
use crate::gateware::lookup::Lookup;
use crate::gateware::settled::wakes_on;
use crate::gateware::signals::{Drawing, Picture, Rgb};
use crate::gateware::table::ControlFigures;
use crate::patterns::{START_COLOUR, START_FLIP, Tile, Window};
use crate::protocol::Command;
use rust_hdl::prelude::*;

/// What the user has chosen to see, by button or by UART. None of it is timing, or a wait.
///
/// Clock: control. Latency: one cycle. Powers up as zero, and takes its start values as it wakes.
#[derive(LogicBlock, Default)]
pub struct Settings {
    pub clock: Signal<In, Clock>,
    /// Rises once, when the figures are known to be good.
    pub awake: Signal<In, Bit>,
    pub figures: Signal<In, ControlFigures>,
    pub next_pattern: Signal<In, Bit>,
    /// A command that has been judged, and the request that has its values.
    pub command: Signal<In, Command>,
    pub request: Signal<In, Request>,
    pub picture: Signal<Out, Picture>,
    pub drawing: Signal<Out, Drawing>,
    was_awake: DFF<Bit>,
    starting: DFF<Bit>,
    chosen: DFF<Picture>,
    drawn: DFF<Drawing>,
    a: Signal<Local, Bits<8>>,
    colour: Signal<Local, Rgb>,
    coordinate: Signal<Local, Bits<13>>,
    /// The start values that are the same for every panel.
    start_picture: Fixed<Picture>,
    start_drawing: Fixed<Drawing>,
    /// The button's next pattern after each. After the last it is 0.
    after: Lookup<Bits<5>, 5>,
}

wakes_on!(Settings: clock, awake, figures, next_pattern, command, request);

impl Settings {
    pub fn new(variant: &Variant) -> Self {
        let has = variant.has_patterns();
        let after = |number| (number + 1..has.len()).find(|next| has[*next]).unwrap_or(0);
        Self {
            start_picture: Fixed::new(Picture {
                colour: START_COLOUR.into(),
                flip_from: START_FLIP[0].to_bits(),
                flip_to: START_FLIP[1].to_bits(),
                ..Picture::default()
            }),
            start_drawing: Fixed::new(Drawing::new(
                Window::at_start(0, 0),
                None,
                &Tile::at_start(),
            )),
            after: Lookup::of((0..has.len()).map(|number| after(number).to_bits())),
            ..Self::default()
        }
    }
}

impl Logic for Settings {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, was_awake, starting, chosen, drawn);
        self.after.address.next = self.chosen.q.val().pattern;
        if self.next_pattern.val() {
            self.chosen.d.next.pattern = self.after.data.val();
        }

        self.a.next = self.request.val().a;
        self.colour.next.red = self.a.val();
        self.colour.next.green = self.request.val().b;
        self.colour.next.blue = self.request.val().c;
        self.coordinate.next = bit_cast::<13, 8>(self.a.val()) << 8;
        self.coordinate.next = self.coordinate.val() | bit_cast::<13, 8>(self.request.val().b);
        match self.command.val() {
            Command::Pattern => self.chosen.d.next.pattern = bit_cast::<5, 8>(self.a.val()),
            Command::Colour => self.chosen.d.next.colour = self.colour.val(),
            Command::Brightness => {
                self.chosen.d.next.brightness_percent = bit_cast::<7, 8>(self.a.val())
            }
            Command::Mapping => {
                self.chosen.d.next.jeida = self.a.val().get_bit(0) | self.a.val().get_bit(1);
                self.chosen.d.next.three_lanes = self.a.val().get_bit(1);
            }
            Command::Swap => self.chosen.d.next.swap = self.a.val().get_bit(0),
            Command::Flip => {
                self.chosen.d.next.flip_from = self.a.val();
                self.chosen.d.next.flip_to = self.request.val().b;
            }
            Command::WindowLeft => self.drawn.d.next.left = self.coordinate.val(),
            Command::WindowTop => self.drawn.d.next.top = self.coordinate.val(),
            Command::WindowRight => self.drawn.d.next.right = self.coordinate.val(),
            Command::WindowBottom => self.drawn.d.next.bottom = self.coordinate.val(),
            Command::WindowInk => self.drawn.d.next.ink = self.colour.val(),
            Command::WindowPaper => self.drawn.d.next.paper = self.colour.val(),
            Command::CursorX => self.drawn.d.next.cursor_x = self.coordinate.val(),
            Command::CursorY => self.drawn.d.next.cursor_y = self.coordinate.val(),
            Command::TileSize => {
                self.drawn.d.next.tile_last_column = bit_cast::<3, 8>(self.a.val());
                self.drawn.d.next.tile_last_row = bit_cast::<3, 8>(self.request.val().b);
            }
            _ => {}
        }

        self.was_awake.d.next = self.awake.val();
        self.starting.d.next = self.awake.val() & !self.was_awake.q.val();
        if self.starting.q.val() {
            self.chosen.d.next = self.start_picture.val();
            self.chosen.d.next.pattern = self.figures.val().pattern;
            self.chosen.d.next.jeida = self.figures.val().jeida;
            self.chosen.d.next.three_lanes = self.figures.val().three_lanes;
            self.drawn.d.next = self.start_drawing.val();
            self.drawn.d.next.left = self.figures.val().window_left;
            self.drawn.d.next.top = self.figures.val().window_top;
            self.drawn.d.next.right = self.figures.val().window_right;
            self.drawn.d.next.bottom = self.figures.val().window_bottom;
            self.chosen.d.next.brightness_percent = self.figures.val().duty_percent;
        }

        self.picture.next = self.chosen.q.val();
        self.drawing.next = self.drawn.q.val();
    }
}
