//! The reusable transmitter at its pins, in all four forms, with sources that misbehave.

use super::equivalence::first_difference;
use super::mini::Mini;
use crate::patterns::Scene;
use crate::simulate::{limits, verilog_engine};
use crate::{LinkPins, LvdsTx, Mode, Rgb, to_verilog};
use lvds_jig_sim::panel::Check;
use lvds_jig_sim::pins::{self, FIRST_LED, Inputs, Pins};
use lvds_jig_sim::{Device, RustEngine, Simulator, Step, Time};
use rust_hdl::prelude::*;

/// More pixels than the queue holds, and so slow that the oscillator can clock them one by one.
const SINGLE: Mini = Mini {
    height: 16,
    frame_total: 18,
    ..Mini::SINGLE
};
const DUAL: Mini = Mini { links: 2, ..SINGLE };
const FRAME_TIME: Time = Time::from_nanos(11_280);

/// A source of `coords` on the oscillator. The button stalls it, ERR ends its frames early, and a low
/// UART line hides its marks. LED 0 is the underrun flag.
#[derive(LogicBlock)]
struct Source<const PIXELS: usize> {
    clock_100mhz: Signal<In, Clock>,
    button_n: Signal<In, Bit>,
    uart_rx: Signal<In, Bit>,
    inverter_err: Signal<In, Bit>,
    uart_tx: Signal<Out, Bit>,
    panel_enable: Signal<Out, Bit>,
    sellvds: Signal<Out, Bit>,
    inverter_enable: Signal<Out, Bit>,
    blon: Signal<Out, Bit>,
    dimming: Signal<Out, Bit>,
    led: Signal<Out, Bits<8>>,
    odd: LinkPins,
    even: LinkPins,
    tx: LvdsTx<PIXELS>,
    x: DFF<Bits<8>>,
    y: DFF<Bits<8>>,
    pixel: Signal<Local, Rgb>,
    column: Signal<Local, Bits<8>>,
    row: Signal<Local, Bits<8>>,
    width: Constant<Bits<8>>,
    height: Constant<Bits<8>>,
}

impl<const PIXELS: usize> Source<PIXELS> {
    fn new(mode: &Mode) -> Self {
        Self {
            clock_100mhz: Signal::default(),
            button_n: Signal::default(),
            uart_rx: Signal::default(),
            inverter_err: Signal::default(),
            uart_tx: Signal::default(),
            panel_enable: Signal::default(),
            sellvds: Signal::default(),
            inverter_enable: Signal::default(),
            blon: Signal::default(),
            dimming: Signal::default(),
            led: Signal::default(),
            odd: LinkPins::default(),
            even: LinkPins::default(),
            tx: LvdsTx::new(mode),
            x: DFF::default(),
            y: DFF::default(),
            pixel: Signal::default(),
            column: Signal::default(),
            row: Signal::default(),
            width: Constant::new(bits(mode.panel.width.into())),
            height: Constant::new(bits(mode.panel.height.into())),
        }
    }
}

impl<const PIXELS: usize> Logic for Source<PIXELS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock_100mhz, x, y);
        self.column.next = self.x.q.val();
        self.row.next = self.y.q.val();
        for i in 0..PIXELS {
            self.pixel.next.red = self.column.val();
            self.pixel.next.green = self.row.val();
            self.pixel.next.blue = (self.column.val() ^ self.row.val()) >> 3;
            self.tx.pixels[i].next = self.pixel.val();
            self.column.next = self.column.val() + 1;
            if self.column.val() == self.width.val() {
                self.column.next = 0.into();
                self.row.next = self.row.val() + 1;
            }
        }
        if self.button_n.val() & self.tx.ready.val() {
            self.x.d.next = self.column.val();
            self.y.d.next = self.row.val();
            if (self.row.val() == self.height.val())
                | (self.inverter_err.val() & (self.row.val() == 5) & (self.column.val() > 6))
            {
                self.x.d.next = 0.into();
                self.y.d.next = 0.into();
            }
        }
        self.tx.pixel_clock.next = self.clock_100mhz.val();
        self.tx.valid.next = self.button_n.val();
        self.tx.start_of_frame.next =
            !self.x.q.val().any() & !self.y.q.val().any() & self.uart_rx.val();

        self.tx.clock_100mhz.next = self.clock_100mhz.val();
        self.tx.panel_powered.next = self.tx.locked.val();
        self.tx.video_enable.next = self.tx.locked.val();
        self.panel_enable.next = self.tx.locked.val();
        self.sellvds.next = self.tx.sellvds.val();
        self.uart_tx.next = true;
        self.inverter_enable.next = false;
        self.blon.next = false;
        self.dimming.next = false;
        self.led.next = 0.into();
        self.led.next = self.led.val().replace_bit(0, self.tx.underrun.val());
        LinkPins::link(&mut self.odd, &mut self.tx.odd);
        LinkPins::link(&mut self.even, &mut self.tx.even);
    }
}

impl<const PIXELS: usize> Device for Source<PIXELS> {
    fn drive(&mut self, oscillator: bool, pll_clock: bool, inputs: Inputs) {
        self.tx.simulate_pll(pll_clock, inputs.pll_lock);
        self.clock_100mhz.next = oscillator.into();
        (self.button_n.next, self.uart_rx.next) = (inputs.button_n, inputs.uart_rx);
        self.inverter_err.next = inputs.inverter_err;
    }

    fn pins(&self) -> Pins {
        Pins::default()
            .with_link(0, &self.odd.levels())
            .with_link(1, &self.even.levels())
            .with(pins::PANEL_ENABLE, self.panel_enable.val())
            .with(pins::SELLVDS, self.sellvds.val())
            .with(pins::INVERTER_ENABLE | pins::BLON | pins::DIMMING, false)
            .with(pins::UART_TX, true)
            .with_leds(self.led.val().index() as u8)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Seen {
    Whole,
    /// Right up to some pixel, and black from there on.
    CutShort,
}

struct Stream<const PIXELS: usize> {
    mode: Mode,
    simulator: Simulator<RustEngine<Source<PIXELS>>>,
}

impl<const PIXELS: usize> Stream<PIXELS> {
    fn new(mini: Mini) -> Self {
        let mode = mini.mode();
        let mut simulator = Simulator::new(RustEngine::new(Source::new(&mode)), limits(&mode));
        simulator.lock_pll(mode.pll.output().0);
        Self { mode, simulator }
    }

    /// Runs until `count` more frames have arrived. `each_step` may change the inputs every 30 ns.
    fn frames(&mut self, count: usize, mut each_step: impl FnMut(&mut Inputs)) -> Vec<Seen> {
        let coords = Scene::at_start("coords".parse().unwrap());
        let (mode, mut seen) = (&self.mode, Vec::new());
        let deadline = self.simulator.now() + Time(FRAME_TIME.0 * (count as u64 + 1));
        while seen.len() < count {
            assert!(self.simulator.now() < deadline, "the frames have stopped");
            each_step(&mut self.simulator.inputs);
            self.simulator.run(Time::from_nanos(30)).unwrap();
            let Some(frame) = self.simulator.panel.take_frame() else {
                continue;
            };
            let places =
                (0..mode.panel.height).flat_map(|y| (0..mode.panel.width).map(move |x| (x, y)));
            let pixel = |(x, y): (u32, u32)| frame.pixel(x as usize, y as usize);
            let rest: Vec<_> = places
                .skip_while(|&(x, y)| pixel((x, y)) == coords.pixel(mode.canvas(), 0, x, y))
                .collect();
            assert!(
                rest.iter().all(|place| pixel(*place) == [0; 3]),
                "misplaced pixels"
            );
            seen.push(if rest.is_empty() {
                Seen::Whole
            } else {
                Seen::CutShort
            });
        }
        // This source keeps none of the power sequence's delays.
        let report = &self.simulator.panel.report;
        let is_delay = |check| [Check::TimeOff, Check::SupplyToVideo].contains(&check);
        assert_eq!(
            report.violations().find(|found| !is_delay(found.check)),
            None
        );
        seen
    }

    fn is_flagged(&self) -> bool {
        self.simulator.pins().any_high(1 << FIRST_LED)
    }
}

fn calm(inputs: &mut Inputs) {
    *inputs = Inputs {
        pll_lock: true,
        ..Inputs::default()
    };
}

fn arrives_whole_despite_gaps<const PIXELS: usize>(mini: Mini) {
    let (mut stream, mut rng) = (Stream::<PIXELS>::new(mini), fastrand::Rng::with_seed(13));
    let seen = stream.frames(3, |inputs| inputs.button_n = rng.u8(..8) > 0);
    assert_eq!(seen, [Seen::Whole; 3]);
    assert!(!stream.is_flagged());
}

#[test]
fn each_form_delivers_every_pixel_of_a_stream_with_gaps() {
    for mapping in ["vesa-24", "jeida-24", "jeida-18"] {
        for mini in [SINGLE, DUAL] {
            arrives_whole_despite_gaps::<1>(Mini { mapping, ..mini });
            arrives_whole_despite_gaps::<2>(Mini { mapping, ..mini });
        }
    }
    // Beats that straddle lines, and a last beat that is half unused.
    let (width, height, top) = (39, 15, "sync = 'de-hs-vs'");
    arrives_whole_despite_gaps::<2>(Mini {
        width,
        height,
        top,
        ..SINGLE
    });
}

fn recovers<const PIXELS: usize>(mini: Mini) {
    use Seen::*;
    let mut stream = Stream::<PIXELS>::new(mini);
    assert_eq!(stream.frames(1, calm), [Whole]);

    // The source stalls with part of a frame in the queue, and then sends the rest too late.
    assert_eq!(
        stream.frames(1, |inputs| inputs.button_n = false),
        [CutShort]
    );
    assert!(stream.is_flagged());
    let mut flagged_steps = 0;
    while stream.is_flagged() {
        calm(&mut stream.simulator.inputs);
        stream.simulator.run(Time::from_nanos(30)).unwrap();
        flagged_steps += 1;
        assert!(flagged_steps < 800, "the flag never falls");
    }
    assert!(flagged_steps > 350, "the flag must outlast a frame");
    assert_eq!(stream.frames(2, calm).last(), Some(&Whole));

    // Frames that end early, on a pixel with no partner. The queue holds up to three of them.
    let seen = stream.frames(3, |inputs| inputs.inverter_err = true);
    assert_eq!((seen[2], stream.is_flagged()), (CutShort, true));
    assert_eq!(stream.frames(5, calm)[3..], [Whole; 2]);

    // A frame that runs on without a mark is dropped, and the next marked one shows.
    let seen = stream.frames(3, |inputs| inputs.uart_rx = false);
    assert_eq!(
        (seen[0], seen[2], stream.is_flagged()),
        (Whole, CutShort, true)
    );
    assert_eq!(stream.frames(3, calm)[1..], [Whole; 2]);
    assert!(!stream.is_flagged());
}

#[test]
fn an_underrun_keeps_the_timing_raises_the_flag_and_ends_with_the_next_frame() {
    for mini in [SINGLE, DUAL] {
        recovers::<1>(mini);
        recovers::<2>(mini);
    }
}

fn agrees<const PIXELS: usize>(mini: Mini) {
    let (mode, logs) = (mini.mode(), tempfile::tempdir().unwrap());
    let verilog = to_verilog(Source::<PIXELS>::new(&mode), "jig").unwrap();
    let mut rng = fastrand::Rng::with_seed(14);
    let mut until = Time(0);
    let step = |_| {
        until = until + Time::from_nanos(rng.u64(10..4000));
        let inputs = Inputs {
            button_n: rng.u8(..6) > 0,
            uart_rx: rng.u8(..20) > 0,
            inverter_err: rng.u8(..40) == 0,
            pll_lock: rng.u8(..100) > 0,
            ..Inputs::default()
        };
        let pll_half_period = Some(Time::half_period(mode.pll.output().0));
        Step {
            until,
            inputs,
            pll_half_period,
        }
    };
    let difference = first_difference(
        RustEngine::new(Source::<PIXELS>::new(&mode)),
        verilog_engine(&verilog, logs.path()).unwrap(),
        (0..300).map(step).collect(),
        |name| name.starts_with("odd_lane2") || name == "led[0]",
    );
    assert_eq!(difference, None);
}

#[test]
#[ignore = "needs Verilator"]
fn the_cores_verilog_agrees_with_its_model_in_the_forms_that_repack_pixels() {
    agrees::<1>(DUAL);
    agrees::<2>(SINGLE);
}
