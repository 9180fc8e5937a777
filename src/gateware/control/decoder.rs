use super::request::Request;
use crate::gateware::Variant;
use crate::gateware::fixed::{Fixed, fixed};
use crate::gateware::lookup::Lookup;
use crate::gateware::settled::wakes_on;
use crate::gateware::signals::TileWrite;
use crate::protocol::{Command, FIRST_TILE_PIXEL, Outcome, VERSION_QUESTION};
use rust_hdl::prelude::*;
use strum::IntoEnumIterator;

/// What a reply says of the request that it answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Echo {
    pub command: Bits<8>,
    pub outcome: Bits<2>,
    pub version_2: Bit,
    /// It was a marker that asked whether there is a version 2.
    pub asked_version: Bit,
}

/// Judges each request, and passes on those that may be carried out.
///
/// Clock: control. Latency: one cycle from `valid`. Powers up with nothing to do.
#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub clock: Signal<In, Clock>,
    /// Must be steady for three cycles before `valid`, and one after.
    pub request: Signal<In, Request>,
    pub valid: Signal<In, Bit>,
    /// A request for power is refused while `blocked`, and in version 2 also without a clock.
    /// Version 1 calls that one done, and shows by its flags that it was dropped.
    pub blocked: Signal<In, Bit>,
    pub clock_good: Signal<In, Bit>,
    pub least_duty_percent: Signal<In, Bits<7>>,
    /// Each for one cycle. At other times the command is `Status`, which does nothing.
    pub command: Signal<Out, Command>,
    pub tile_write: Signal<Out, TileWrite>,
    pub echo: Signal<Out, Echo>,
    commands: Lookup<Command, 5>,
    spare_bits: Lookup<Bits<8>, 5>,
    has_pattern: Lookup<Bit, 5>,
    spare: DFF<Bits<8>>,
    named: DFF<Command>,
    is_named: DFF<Bit>,
    is_tile_pixel: DFF<Bit>,
    duty_is_bad: DFF<Bit>,
    value_is_bad: DFF<Bit>,
    verdict: DFF<Bits<2>>,
    doing: DFF<Command>,
    writing: DFF<Bit>,
    last: DFF<Echo>,
    number: Signal<Local, Bits<8>>,
    a: Signal<Local, Bits<8>>,
    out_of_range: Signal<Local, Bit>,
    version_1_commands: Fixed<Bits<8>>,
    version_2_commands: Fixed<Bits<8>>,
    first_tile_pixel: Fixed<Bits<8>>,
    version_question: Fixed<Bits<8>>,
    last_mapping: Fixed<Bits<8>>,
    unknown_command: Fixed<Bits<2>>,
    bad_value: Fixed<Bits<2>>,
    refused: Fixed<Bits<2>>,
}

wakes_on!(Decoder: clock, request, valid, blocked, clock_good, least_duty_percent);

impl Decoder {
    pub fn new(variant: &Variant) -> Self {
        Self {
            commands: Lookup::of(Command::iter()),
            spare_bits: Lookup::of(Command::iter().map(|command| command.spare_bits().to_bits())),
            version_1_commands: fixed(Command::FIRST_OF_VERSION_2 as u8),
            version_2_commands: fixed(Command::iter().len() as u8),
            first_tile_pixel: fixed(FIRST_TILE_PIXEL),
            version_question: fixed(VERSION_QUESTION),
            has_pattern: Lookup::of(variant.has_patterns()),
            // Five lanes cannot become three.
            last_mapping: fixed(2 - u8::from(variant.has_ten_bits)),
            unknown_command: fixed(Outcome::UnknownCommand as u8),
            bad_value: fixed(Outcome::BadValue as u8),
            refused: fixed(Outcome::Faulted as u8),
            ..Self::default()
        }
    }
}

impl Logic for Decoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, named, spare, is_named, is_tile_pixel);
        dff_setup!(self, clock, duty_is_bad, value_is_bad, verdict, doing);
        dff_setup!(self, clock, writing, last);
        self.number.next = self.request.val().command;
        self.a.next = self.request.val().a;
        self.commands.address.next = bit_cast::<5, 8>(self.number.val());
        self.has_pattern.address.next = bit_cast::<5, 8>(self.a.val());
        self.named.d.next = self.commands.data.val();
        self.is_named.d.next = (self.number.val() < self.version_1_commands.val())
            | (self.request.val().version_2 & (self.number.val() < self.version_2_commands.val()));
        self.is_tile_pixel.d.next = self.request.val().version_2
            & ((self.number.val() & 0xc0) == self.first_tile_pixel.val());
        self.duty_is_bad.d.next =
            (self.a.val() < bit_cast::<8, 7>(self.least_duty_percent.val())) | (self.a.val() > 100);

        self.spare_bits.address.next = bit_cast::<5, 8>(self.number.val());
        self.spare.d.next = self.spare_bits.data.val();
        self.out_of_range.next = false;
        match self.named.q.val() {
            Command::Pattern => self.out_of_range.next = !self.has_pattern.data.val(),
            Command::Brightness => self.out_of_range.next = self.duty_is_bad.q.val(),
            Command::Mapping => self.out_of_range.next = self.a.val() > self.last_mapping.val(),
            Command::TileSize => self.out_of_range.next = (self.request.val().b & 0xf8).any(),
            _ => {}
        }
        self.value_is_bad.d.next =
            self.out_of_range.val() | (self.a.val() & self.spare.q.val()).any();
        self.verdict.d.next = 0.into();
        if !self.is_named.q.val() {
            if !self.is_tile_pixel.q.val() {
                self.verdict.d.next = self.unknown_command.val();
            }
        } else if self.value_is_bad.q.val() {
            self.verdict.d.next = self.bad_value.val();
        } else if (self.named.q.val() == Command::Power)
            & self.a.val().get_bit(0)
            & (self.blocked.val() | (self.request.val().version_2 & !self.clock_good.val()))
        {
            self.verdict.d.next = self.refused.val();
        }

        self.doing.d.next = Command::Status;
        self.writing.d.next = self.valid.val() & self.is_tile_pixel.q.val();
        if self.valid.val() {
            self.last.d.next.command = self.number.val();
            self.last.d.next.outcome = self.verdict.q.val();
            self.last.d.next.version_2 = self.request.val().version_2;
            self.last.d.next.asked_version =
                self.number.val().get_bit(7) & (self.a.val() == self.version_question.val());
            if self.is_named.q.val() & !self.verdict.q.val().any() {
                self.doing.d.next = self.named.q.val();
            }
        }
        self.command.next = self.doing.q.val();
        self.tile_write.next.strobe = self.writing.q.val();
        self.tile_write.next.index = bit_cast::<6, 8>(self.number.val());
        self.tile_write.next.red = self.a.val();
        self.tile_write.next.green = self.request.val().b;
        self.tile_write.next.blue = self.request.val().c;
        self.echo.next = self.last.q.val();
    }
}
