//! The gateware as a client's transport. Simulated time passes only while the client talks.

use super::live::SLOW_PLL_HZ;
use crate::build::design::Design;
use crate::client::{Client, Patience, Transport};
use crate::protocol::Request;
use crate::simulate;
use lvds_jig_sim::pins::{BLON, EDID_SCL, PANEL_ENABLE};
use lvds_jig_sim::{Engine, RustEngine, Simulator, Time};
use std::io;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

/// A jig that sends nothing for this long is silent.
const SLICE: Time = Time::from_micros(20);

type Eavesdropper = Box<dyn FnMut(&[u8]) + Send>;

/// What a test does to the simulation, and sees of it.
pub struct Wires {
    pub simulator: Simulator<Box<dyn Engine + Send>>,
    /// Bytes that never arrive, by their count from the start.
    pub lost_to_jig: Vec<usize>,
    pub lost_to_host: Vec<usize>,
    /// Sent just ahead of the host's next bytes, as if by an earlier run.
    pub earlier: Option<Request>,
    /// Sees each line on its way to the jig.
    pub eavesdropper: Eavesdropper,
    pub was_lit: bool,
    sent: usize,
    received: usize,
}

#[derive(Clone)]
pub struct WiredJig(Arc<Mutex<Wires>>);

impl WiredJig {
    pub fn new(design: &Design) -> Self {
        Self::on(RustEngine::new(design.jig().unwrap()), design)
    }

    pub fn on(engine: impl Engine + Send + 'static, design: &Design) -> Self {
        let mut simulator = simulate::simulator(Box::new(engine) as _, design);
        simulator.lock_pll(SLOW_PLL_HZ);
        simulator.run(Time::from_micros(50)).unwrap();
        Self(Arc::new(Mutex::new(Wires {
            simulator,
            lost_to_jig: Vec::new(),
            lost_to_host: Vec::new(),
            earlier: None,
            eavesdropper: Box::new(|_| ()),
            was_lit: false,
            sent: 0,
            received: 0,
        })))
    }

    pub fn wires(&self) -> MutexGuard<'_, Wires> {
        self.0.lock().unwrap()
    }

    pub fn client(&self) -> Client {
        let hour = Duration::from_secs(3600);
        let patience = Patience {
            silence: hour,
            power_step: hour,
        };
        Client::over(self.clone(), "the wires", patience)
    }

    pub fn is_high(&self, mask: u64) -> bool {
        self.wires().simulator.pins().any_high(mask)
    }
}

impl Wires {
    fn run(&mut self) {
        self.simulator.run(SLICE).unwrap();
        let pins = self.simulator.pins();
        self.was_lit |= pins.any_high(BLON);
        assert!(pins.any_high(EDID_SCL) || !pins.any_high(PANEL_ENABLE));
    }
}

impl Transport for WiredJig {
    fn send(&mut self, line: &[u8]) -> io::Result<()> {
        let wires = &mut *self.wires();
        if let Some(request) = wires.earlier.take() {
            wires.simulator.send(request.encode().as_bytes()).unwrap();
            wires.run();
        }
        (wires.eavesdropper)(line);
        for byte in line {
            if !wires.lost_to_jig.contains(&wires.sent) {
                wires.simulator.send(&[*byte]).unwrap();
            }
            wires.sent += 1;
        }
        Ok(())
    }

    fn receive(&mut self, _: Duration) -> io::Result<Vec<u8>> {
        let wires = &mut *self.wires();
        wires.run();
        let mut bytes = wires.simulator.received();
        bytes.retain(|_| {
            wires.received += 1;
            !wires.lost_to_host.contains(&(wires.received - 1))
        });
        Ok(bytes)
    }
}
