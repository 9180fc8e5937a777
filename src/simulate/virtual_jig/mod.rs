//! A simulated jig at the far end of a transport, with the picture that its virtual panel decodes.

mod runner;
#[cfg(unix)]
pub mod terminal;

use super::{Compiler, EngineChoice, shorten_waits};
use crate::build::design::Design;
use crate::client::Transport;
use anyhow::{Result, anyhow};
use lvds_jig_bsp::cache::Cache;
use lvds_jig_sim::panel::Frame;
use lvds_jig_sim::{Engine, RustEngine};
use runner::Runner;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// The board's name in its replies, by which any client knows it.
const BOARD: &str = "virtual";
/// Its line has no baud rate, so the UART runs as fast as the gateware can.
const UART_BIT_CYCLES: u32 = 10;
/// The rust-hdl model is built on the stack.
const STACK_BYTES: usize = 16 << 20;

/// What the panel shows: the last frame that it decoded, or black while its backlight is off.
#[derive(Clone)]
pub struct Picture {
    /// From 0, and one more at each change.
    pub count: u64,
    pub frame: Arc<Frame>,
}

struct Shared {
    picture: Mutex<Picture>,
    changed: Condvar,
    is_drawing: AtomicBool,
    stop: AtomicBool,
}

impl Shared {
    fn picture(&self) -> MutexGuard<'_, Picture> {
        self.picture.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// It runs on a thread of its own until it is dropped.
pub struct VirtualJig {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<Result<()>>>,
}

impl VirtualJig {
    /// Returns once the jig answers. `edid` is what the panel's EDID memory holds, if it has one,
    /// and `logs` takes the compiler's log.
    pub fn start(
        design: &Design,
        engine: EngineChoice,
        edid: Option<Vec<u8>>,
        line: impl Transport + 'static,
        logs: &Path,
        progress: &dyn Fn(&str),
    ) -> Result<Self> {
        let mut design = design.clone();
        shorten_waits(&mut design);
        design.options.board = BOARD.to_owned();
        design.options.uart_bit_cycles = UART_BIT_CYCLES;
        let compiled = match engine {
            EngineChoice::Rust => None,
            EngineChoice::Verilator => {
                let compiler = Compiler::find(Cache::of_user(), logs, progress)?;
                Some(compiler.verilog(&design.verilog()?)?)
            }
        };
        let shared = Arc::new(Shared {
            picture: Mutex::new(Picture {
                count: 0,
                frame: Arc::new(Frame::dark(&super::limits(&design.mode))),
            }),
            changed: Condvar::new(),
            is_drawing: AtomicBool::new(false),
            stop: AtomicBool::new(false),
        });
        let for_thread = shared.clone();
        let (ready, is_ready) = mpsc::channel();
        let simulate = move || {
            let engine: Box<dyn Engine> = match compiled {
                Some(engine) => Box::new(engine),
                None => Box::new(RustEngine::new(design.jig()?)),
            };
            let runner = Runner::start(engine, &design, edid, Box::new(line), &for_thread)?;
            ready.send(())?;
            runner.run()
        };
        let thread = thread::Builder::new().stack_size(STACK_BYTES);
        let mut jig = Self {
            shared,
            thread: Some(thread.spawn(simulate)?),
        };
        if is_ready.recv().is_err() {
            jig.stop()?;
        }
        Ok(jig)
    }

    pub fn picture(&self) -> Picture {
        self.shared.picture().clone()
    }

    /// Waits for at most `patience` for a picture whose count is not `seen`, and gives the latest.
    #[cfg_attr(not(unix), allow(dead_code))]
    pub fn picture_after(&self, seen: u64, patience: Duration) -> Picture {
        let is_seen = |picture: &mut Picture| picture.count == seen;
        let waited =
            (self.shared.changed).wait_timeout_while(self.shared.picture(), patience, is_seen);
        waited.unwrap_or_else(PoisonError::into_inner).0.clone()
    }

    /// Whether the picture may still be that of earlier settings.
    pub fn is_drawing(&self) -> bool {
        self.shared.is_drawing.load(Ordering::Relaxed)
    }

    /// False once the simulation has failed. [`Self::stop`] then says why.
    pub fn is_running(&self) -> bool {
        self.thread.as_ref().is_some_and(|t| !t.is_finished())
    }

    pub fn stop(&mut self) -> Result<()> {
        self.shared.stop.store(true, Ordering::Relaxed);
        self.thread.take().map_or(Ok(()), |thread| {
            let panicked = |_| Err(anyhow!("the simulation stopped unexpectedly"));
            thread.join().unwrap_or_else(panicked)
        })
    }
}

impl Drop for VirtualJig {
    fn drop(&mut self) {
        // Whoever wants the reason for a failure calls `stop` first.
        let _ = self.stop();
    }
}
