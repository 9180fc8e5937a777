//! The bench page: a jig, worked from a browser on the same computer.

mod action;
mod facts;
mod guard;
mod listener;
mod preview;
mod records;
pub mod server;
pub mod simulation;
mod stall;
mod station;
mod unsaved;

pub use action::Action;
pub use facts::Facts;

use crate::client::{Client, check_fault, check_ready};
use crate::failure::Failed;
use crate::inspection::{POWER_OFF_ADVICE, Stop};
use crate::panel::Panel;
use crate::protocol::{Power, Status};
use crate::simulate::virtual_jig::VirtualJig;
use action::Entry;
use anyhow::{Context, Error, Result, bail, ensure};
use serde_json::{Value, json};
use stall::Stall;
use station::{Place, Station};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;
use unsaved::Unsaved;

/// How often the jig is looked at.
const WATCH_PERIOD: Duration = Duration::from_millis(250);

const POWERING_DOWN: &str = "Powering down";

/// A virtual jig has no board, so its pins and its drawing are this one's.
const VIRTUAL_JIGS_BOARD: &str = "cu";

/// A copy of the station's state, which can be read while a slow action holds the station.
struct Snapshot {
    status: Status,
    state: Value,
    place: Option<Place>,
    is_lost: bool,
    unsaved: Vec<Unsaved>,
    activity: Option<&'static str>,
    /// Rises with each copy, so that the page can tell which of two replies is the later.
    version: u64,
}

impl Snapshot {
    fn of(station: &Station, version: u64) -> Self {
        Self {
            status: station.status.clone(),
            state: describe(station),
            place: station.place(),
            is_lost: station.lost().is_some(),
            unsaved: station.unsaved.clone(),
            activity: None,
            version,
        }
    }
}

pub struct Bench {
    facts: Facts,
    record_file: PathBuf,
    simulation: Option<VirtualJig>,
    station: Mutex<Station>,
    snapshot: Mutex<Snapshot>,
    /// Counts requests to power off. Each one cancels every action that came before it.
    power_offs: AtomicU64,
    power_offs_done: AtomicU64,
    stall: Arc<Stall>,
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
        mut client: Client,
        status: Status,
        facts: Facts,
        record_file: PathBuf,
        simulation: Option<VirtualJig>,
        is_closing: Arc<AtomicBool>,
    ) -> Self {
        let stall = Arc::<Stall>::default();
        stall.listen_to(&mut client);
        let station = Station::new(client, status, record_file.clone());
        Self {
            facts,
            record_file,
            simulation,
            snapshot: Mutex::new(Snapshot::of(&station, 0)),
            station: Mutex::new(station),
            power_offs: AtomicU64::new(0),
            power_offs_done: AtomicU64::new(0),
            stall,
            is_closing,
            is_watched: AtomicBool::new(false),
        }
    }

    pub fn act(&self, mut action: Action) -> Result<()> {
        let is_power_off = matches!(action, Action::PowerOff);
        let power_offs = match is_power_off {
            true => self.power_offs.fetch_add(1, SeqCst) + 1,
            false => self.power_offs.load(SeqCst),
        };
        let check_prompt = self.stall.check_from_now();
        let needs_a_prompt_jig = action.needs_a_prompt_jig() && !lock(&self.snapshot).is_lost;
        if needs_a_prompt_jig {
            check_prompt()?;
        }
        // Now, since the pattern that it names may come up while it waits for its turn.
        if let Action::Inspect {
            inspection, step, ..
        } = &mut action
        {
            let place = Place::check(lock(&self.snapshot).place, *inspection, *step)?;
            *inspection = Some(place.inspection);
        }
        let is_entry = matches!(action, Action::Inspect { .. });
        let go_on = || {
            ensure!(!self.is_closing.load(SeqCst), Stop::Interrupted);
            let is_overtaken = self.power_offs.load(SeqCst) != power_offs;
            ensure!(is_power_off || !is_overtaken, Stop::Quit);
            if is_entry { check_prompt() } else { Ok(()) }
        };
        let mut station = lock(&self.station);
        let outcome = go_on().and_then(|()| {
            if needs_a_prompt_jig && station.lost().is_none() {
                check_prompt()?;
            }
            lock(&self.snapshot).activity = match action {
                Action::PowerOn | Action::Begin { .. } => Some("Powering up"),
                Action::Inspect {
                    with: Entry::Finish,
                    ..
                } => Some(POWERING_DOWN),
                _ => None,
            };
            station.carry_out(action, go_on)
        });
        if is_power_off {
            self.power_offs_done.fetch_max(power_offs, SeqCst);
        }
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
            self.stall.listen_to(&mut client);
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
            if station.review_left().is_some_and(|left| left.is_zero()) {
                lock(&self.snapshot).activity = Some(POWERING_DOWN);
                station.complete();
            } else if is_due || is_last_round {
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
        let unsaved = &lock(&self.station).unsaved;
        unsaved.iter().map(|one| one.advice.clone()).collect()
    }

    fn unsaved_records(&self) -> Vec<Unsaved> {
        lock(&self.snapshot).unsaved.clone()
    }

    fn publish(&self, station: &Station) {
        let mut snapshot = lock(&self.snapshot);
        *snapshot = Snapshot::of(station, snapshot.version + 1);
    }

    fn state(&self) -> Value {
        self.is_watched.store(true, SeqCst);
        let snapshot = lock(&self.snapshot);
        let mut state = snapshot.state.clone();
        state["is_decoded"] = self.simulation.is_some().into();
        state["version"] = snapshot.version.into();
        // Also while Power off waits for its turn.
        let is_powering_off = self.power_offs_done.load(SeqCst) < self.power_offs.load(SeqCst);
        let powering_off = is_powering_off.then_some(POWERING_DOWN);
        state["activity"] = powering_off.or(snapshot.activity).into();
        state["is_powering_off"] = is_powering_off.into();
        state["is_stalled"] = (self.stall.is_on() && !snapshot.is_lost).into();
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
    let advice = Vec::from_iter(station.unsaved.iter().map(|unsaved| &*unsaved.advice));
    json!({
        "status": status,
        "power": power,
        "supply": status.supply.map(|sensed| sensed.to_string()),
        "fault": check_fault(status).err().map(|fault| fault.to_string()),
        "obstacle": check_ready(status).err().map(|obstacle| obstacle.to_string()),
        "lost": station.lost(),
        "inspection": station.inspection.as_ref().map(|inspection| inspection.record()),
        "inspection_number": station.inspection_number,
        "review_left_s": station.review_left().map(|left| left.as_secs_f64().ceil()),
        "outcome": station.outcome,
        "unsaved": advice.join("\n"),
        "unsaved_records": Vec::from_iter(station.unsaved.iter().map(Unsaved::describe)),
    })
}
