use super::{Entry, fifo::Fifo, packer::Packer, reader::Reader};
use crate::gateware::control::ClockMonitor;
use crate::gateware::fixed::Fixed;
use crate::gateware::serial::Serializer;
use crate::gateware::signals::Rgb;
use crate::gateware::synchronizer::Synchronizer;
use crate::gateware::table::Raster;
use crate::gateware::video::{BitMapper, Splitter, TimingGenerator};
use crate::{Mapping, Mode};
use lvds_jig_bsp::primitives::LinkPins;
use rust_hdl::prelude::*;

/// The whole core: from a stream of `PIXELS` pixels a beat, 1 or 2, to the LVDS pins.
///
/// The stream is each frame's visible pixels, left to right and top to bottom, with no blanking.
/// The core makes the panel's timing, and has a queue of at least 256 pixels. If a pixel is
/// late, or a mark early, the rest of that frame is black and the picture resumes with the next
/// marked frame. Pixels beyond a frame's last are dropped.
///
/// It does not sequence the panel's power. The design around it must.
///
/// Clocks: `pixel_clock` for the stream, and its own two from `clock_100mhz`. Latency: some twelve
/// link clocks at least, and as long as it takes the frame to start. Powers up with the used pairs
/// floating and the queue empty. One a design.
#[derive(LogicBlock)]
pub struct LvdsTx<const PIXELS: usize> {
    /// The board's oscillator.
    pub clock_100mhz: Signal<In, Clock>,
    /// The core's clocks are locked and running. On `clock_100mhz`.
    pub locked: Signal<Out, Bit>,
    /// High only while the panel has its supply: the pairs float while it is low. It takes no
    /// clock, so drive it from a register on `clock_100mhz`, which runs even if the PLL stops.
    pub panel_powered: Signal<In, Bit>,
    /// Starts video, with a vertical blanking. While low, both legs of every pair are low. From a
    /// register on any clock.
    pub video_enable: Signal<In, Bit>,
    /// For the panel's SELLVDS pin: the level for this mapping, and low while it is unpowered.
    pub sellvds: Signal<Out, Bit>,
    /// The clock of the stream and of `underrun`. It need not be related to any other.
    pub pixel_clock: Signal<In, Clock>,
    /// A beat is offered. It is taken on an edge where `ready` is high too.
    pub valid: Signal<In, Bit>,
    /// There is room for a beat. It does not depend on `valid`, and is low until `locked`.
    pub ready: Signal<Out, Bit>,
    /// Marks the beat that holds a frame's top left pixel.
    pub start_of_frame: Signal<In, Bit>,
    /// The beat's pixels, from left to right.
    pub pixels: [Signal<In, Rgb>; PIXELS],
    /// High from a missing pixel to the end of the next frame that misses none.
    pub underrun: Signal<Out, Bit>,
    /// The link that carries each line's first pixel.
    pub odd: LinkPins,
    /// The second link. Always low for a single-link panel.
    pub even: LinkPins,
    packer: Packer,
    queue: Fifo<Entry>,
    running: Synchronizer<Bit>,
    timing: TimingGenerator,
    reader: Reader,
    splitter: Splitter,
    odd_mapper: BitMapper,
    even_mapper: BitMapper,
    serializer: Serializer,
    starved: Synchronizer<Bit>,
    awake: Synchronizer<Bit>,
    heartbeat: DFF<Bit>,
    monitor: ClockMonitor,
    raster: Fixed<Raster>,
    jeida: Fixed<Bit>,
    three_lanes: Fixed<Bit>,
    sellvds_high: Fixed<Bit>,
}

impl<const PIXELS: usize> LvdsTx<PIXELS> {
    /// A core for the mode's panel, clock, totals and mapping.
    pub fn new(mode: &Mode) -> Self {
        const { assert!(PIXELS == 1 || PIXELS == 2, "a beat has one pixel or two") };
        let links = mode.panel.links as usize;
        Self {
            clock_100mhz: Signal::default(),
            locked: Signal::default(),
            panel_powered: Signal::default(),
            video_enable: Signal::default(),
            sellvds: Signal::default(),
            pixel_clock: Signal::default(),
            valid: Signal::default(),
            ready: Signal::default(),
            start_of_frame: Signal::default(),
            pixels: std::array::from_fn(|_| Signal::default()),
            underrun: Signal::default(),
            odd: LinkPins::default(),
            even: LinkPins::default(),
            packer: Packer::new(PIXELS < links),
            queue: Fifo::default(),
            running: Synchronizer::default(),
            timing: TimingGenerator::default(),
            raster: Fixed::new(Raster::new(mode)),
            reader: Reader::new(PIXELS > links),
            splitter: Splitter::default(),
            odd_mapper: BitMapper::default(),
            even_mapper: BitMapper::default(),
            serializer: Serializer::new(mode),
            starved: Synchronizer::default(),
            awake: Synchronizer::default(),
            heartbeat: DFF::default(),
            monitor: ClockMonitor::default(),
            jeida: Fixed::new(mode.mapping != Mapping::Vesa24),
            three_lanes: Fixed::new(mode.mapping == Mapping::Jeida18),
            sellvds_high: Fixed::new(mode.sellvds_high() == Some(true)),
        }
    }

    /// Sets the PLL's outputs in a Rust simulation, as [`Serializer::simulate_pll`] does.
    pub fn simulate_pll(&mut self, serial_clock: bool, locked: bool) {
        self.serializer.simulate_pll(serial_clock, locked);
    }
}

impl<const PIXELS: usize> Logic for LvdsTx<PIXELS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, pixel_clock, packer, starved, awake);
        // Block RAM does not work for some microseconds after configuration.
        self.awake.foreign.next = self.monitor.good.val();
        self.queue.open.next = self.awake.synced.val();
        self.ready.next = self.queue.has_room.val();
        self.packer.taken.next = self.valid.val() & self.queue.has_room.val();
        self.packer.beat.next.starts_frame = self.start_of_frame.val();
        self.packer.beat.next.left = self.pixels[0].val();
        for last in (PIXELS - 1)..PIXELS {
            self.packer.beat.next.right = self.pixels[last].val();
        }
        self.queue.write_clock.next = self.pixel_clock.val();
        self.queue.push.next = self.packer.push.val();
        self.queue.tail.next = self.packer.entry.val();
        self.starved.foreign.next = self.reader.underrun.val();
        self.underrun.next = self.starved.synced.val();

        self.queue.read_clock.next = self.serializer.link_clock.val();
        self.running.clock.next = self.serializer.link_clock.val();
        self.timing.clock.next = self.serializer.link_clock.val();
        self.reader.clock.next = self.serializer.link_clock.val();
        self.splitter.clock.next = self.serializer.link_clock.val();
        self.odd_mapper.clock.next = self.serializer.link_clock.val();
        self.even_mapper.clock.next = self.serializer.link_clock.val();
        self.heartbeat.clock.next = self.serializer.link_clock.val();

        self.running.foreign.next = self.video_enable.val();
        self.timing.raster.next = self.raster.val();
        self.timing.run.next = self.running.synced.val();
        self.reader.run.next = self.running.synced.val();
        self.reader.timing.next = self.timing.controls.val();
        self.reader.blanking_starts.next = self.timing.blanking_starts.val();
        self.reader.head.next = self.queue.head.val();
        self.reader.has_head.next = self.queue.has_head.val();
        self.queue.pop.next = self.reader.pop.val();

        self.splitter.first.next = self.reader.left.val();
        self.splitter.second.next = self.reader.right.val();
        self.splitter.controls.next = self.reader.controls.val();
        self.splitter.swap.next = false;
        self.odd_mapper.pixel.next = self.splitter.odd_pixel.val();
        self.odd_mapper.controls.next = self.splitter.link_controls.val();
        self.odd_mapper.jeida.next = self.jeida.val();
        self.even_mapper.pixel.next = self.splitter.even_pixel.val();
        self.even_mapper.controls.next = self.splitter.link_controls.val();
        self.even_mapper.jeida.next = self.jeida.val();

        self.serializer.clock_100mhz.next = self.clock_100mhz.val();
        self.serializer.words[0].next = self.odd_mapper.words.val();
        self.serializer.words[1].next = self.even_mapper.words.val();
        self.serializer.send.next = self.running.synced.val();
        self.serializer.three_lanes.next = self.three_lanes.val();
        self.serializer.drive.next = self.panel_powered.val();
        self.sellvds.next = self.panel_powered.val() & self.sellvds_high.val();
        LinkPins::link(&mut self.odd, &mut self.serializer.odd);
        LinkPins::link(&mut self.even, &mut self.serializer.even);

        self.heartbeat.d.next = !self.heartbeat.q.val();
        self.monitor.clock.next = self.clock_100mhz.val();
        self.monitor.locked.next = self.serializer.locked.val();
        self.monitor.heartbeat.next = self.heartbeat.q.val();
        self.locked.next = self.monitor.good.val();
    }
}
