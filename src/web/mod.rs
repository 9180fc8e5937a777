//! The bench page: a jig, worked from a browser on the same computer.

mod action;
mod facts;
mod guard;
mod preview;
mod records;
pub mod server;
pub mod simulation;
mod station;

pub use action::Action;
pub use facts::Facts;

use crate::client::{Client, check_fault, check_ready};
use crate::failure::Failed;
use crate::inspection::{POWER_OFF_ADVICE, Stop};
use crate::panel::Panel;
use crate::protocol::{Power, Status};
use crate::simulate::virtual_jig::VirtualJig;
use anyhow::{Context, Error, Result, bail, ensure};
use serde_json::{Value, json};
use station::Station;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

/// How often the jig is looked at.
const WATCH_PERIOD: Duration = Duration::from_millis(250);

/// A virtual jig has no board, so its pins and its drawing are this one's.
const VIRTUAL_JIGS_BOARD: &str = "cu";

/// A copy of the station's state, which can be read while a slow action holds the station.
struct Snapshot {
    status: Status,
    state: Value,
    activity: Option<&'static str>,
    /// Rises with each copy, so that the page can tell which of two replies is the later.
    version: u64,
}

pub struct Bench {
    facts: Facts,
    record_file: PathBuf,
    simulation: Option<VirtualJig>,
    station: Mutex<Station>,
    snapshot: Mutex<Snapshot>,
    /// Counts requests to power off. Each one cancels every action that came before it.
    power_offs: AtomicU64,
    is_closing: Arc<AtomicBool>,
    /// A page has asked for the state since the last look at the jig.
    is_watched: AtomicBool,
}

pub fn demo_panel() -> Panel {
    Panel::parse(include_str!("demo.toml")).expect("a test starts it")
}

/// A panic in one request must not stand in the way of powering down.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Bench {
    pub fn new(
        client: Client,
        status: Status,
        facts: Facts,
        record_file: PathBuf,
        simulation: Option<VirtualJig>,
        is_closing: Arc<AtomicBool>,
    ) -> Self {
        let station = Station::new(client, status.clone(), record_file.clone());
        Self {
            facts,
            record_file,
            simulation,
            snapshot: Mutex::new(Snapshot {
                status,
                state: describe(&station),
                activity: None,
                version: 0,
            }),
            station: Mutex::new(station),
            power_offs: AtomicU64::new(0),
            is_closing,
            is_watched: AtomicBool::new(false),
        }
    }

    pub fn act(&self, action: Action) -> Result<()> {
        let is_power_off = matches!(action, Action::PowerOff);
        let power_offs = match is_power_off {
            true => self.power_offs.fetch_add(1, SeqCst) + 1,
            false => self.power_offs.load(SeqCst),
        };
        let go_on = || {
            ensure!(!self.is_closing.load(SeqCst), Stop::Interrupted);
            let is_overtaken = self.power_offs.load(SeqCst) != power_offs;
            ensure!(is_power_off || !is_overtaken, Stop::Quit);
            Ok(())
        };
        let mut station = lock(&self.station);
        let outcome = go_on().and_then(|()| {
            lock(&self.snapshot).activity = match action {
                Action::PowerOn | Action::Begin { .. } => Some("Powering up"),
                Action::PowerOff => Some("Powering down"),
                _ => None,
            };
            station.carry_out(action, go_on)
        });
        self.publish(&station);
        if outcome.as_ref().is_err_and(Error::is::<Stop>) {
            bail!(Failed("that was cancelled, to power off".into()));
        }
        outcome
    }

    /// Watches the jig until the bench is closed, and then powers it down. `reopen` finds a jig that
    /// was lost.
    pub fn run(&self, reopen: impl Fn() -> Result<Client>) -> Result<()> {
        let regain = || {
            // Without the station, since a silent port takes seconds.
            let mut client = reopen()?;
            let status = client.status()?;
            lock(&self.station).regain(client, &status);
            anyhow::Ok(())
        };
        let mut is_last_round = false;
        while !is_last_round {
            thread::sleep(WATCH_PERIOD);
            is_last_round = self.is_closing.load(SeqCst);
            let is_lost = lock(&self.station).lost().is_some();
            if is_lost {
                // Until this works, the page goes on showing why the jig was lost.
                let _ = regain();
            }
            let mut station = lock(&self.station);
            let is_due = match &self.simulation {
                // Nothing happens to it unasked, and each question holds up its picture.
                Some(simulation) => !simulation.is_running(),
                None => self.is_watched.swap(false, SeqCst) || station.inspection.is_some(),
            };
            if is_due || is_last_round {
                station.look();
            }
            self.publish(&station);
        }
        let mut station = lock(&self.station);
        match station.shut_down(Stop::Interrupted) {
            Err(error) if station.lost().is_none() => Err(error).context(POWER_OFF_ADVICE),
            outcome => outcome,
        }
    }

    /// Records that could not be saved, each with what to do about it.
    pub fn unsaved(&self) -> Vec<String> {
        lock(&self.station).unsaved.clone()
    }

    fn publish(&self, station: &Station) {
        let mut snapshot = lock(&self.snapshot);
        *snapshot = Snapshot {
            status: station.status.clone(),
            state: describe(station),
            activity: None,
            version: snapshot.version + 1,
        };
    }

    fn state(&self) -> Value {
        self.is_watched.store(true, SeqCst);
        let snapshot = lock(&self.snapshot);
        let mut state = snapshot.state.clone();
        state["is_decoded"] = self.simulation.is_some().into();
        state["version"] = snapshot.version.into();
        state["activity"] = snapshot.activity.into();
        // A name that changes whenever the picture does.
        let picture = match &self.simulation {
            Some(simulation) => simulation.picture().count,
            None => {
                let still = Status {
                    frames: 0,
                    ..snapshot.status.clone()
                };
                let hasher = BuildHasherDefault::<DefaultHasher>::default();
                hasher.hash_one(json!(still).to_string())
            }
        };
        state["picture"] = format!("{picture:x}").into();
        state["is_drawing"] = self.simulation.iter().any(|s| s.is_drawing()).into();
        state
    }

    fn picture(&self) -> Result<Vec<u8>> {
        let status = lock(&self.snapshot).status.clone();
        match &self.simulation {
            Some(simulation) => simulation.picture().frame.to_png(),
            None => preview::whole(&status),
        }
    }

    fn thumbnail(&self, pattern: &str) -> Result<Vec<u8>> {
        let status = lock(&self.snapshot).status.clone();
        preview::thumbnail(&status, pattern.parse()?)
    }
}

fn describe(station: &Station) -> Value {
    let status = &station.status;
    let power = match status.power {
        Power::Off if status.power_requested => "waiting to go up".to_owned(),
        state => state.to_string(),
    };
    json!({
        "status": status,
        "power": power,
        "supply": status.supply.map(|sensed| sensed.to_string()),
        "fault": check_fault(status).err().map(|fault| fault.to_string()),
        "obstacle": check_ready(status).err().map(|obstacle| obstacle.to_string()),
        "lost": station.lost(),
        "inspection": station.inspection.as_ref().map(|inspection| inspection.record()),
        "outcome": station.outcome,
        "unsaved": station.unsaved.join("\n"),
    })
}
